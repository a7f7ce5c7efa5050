"""The global minimum of what a cycle costs over how long it lasts.

Cost and length both grow with the replacement age, so between two ages the ratio is at least the first's cost over the
second's length. That bound rules out most ages for certain, however many local minima there are. Among the rest, each
minimum is found where the marginal cost crosses the ratio, which places it to the last digits even where it is flat.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlsurvival.core.checks import Floats, Mask
from xlsurvival.core.curves import Aged, SurvivorCurve
from xlsurvival.core.numerics.quadrature import ladder, subdivided
from xlsurvival.core.numerics.tolerances import IMMATERIAL, NEGLIGIBLE, NO_WIDTH, ROUNDING, SETTLED

# A replacement forestalls a failure at that very age, so a cycle is read this little before it.
JUST_BEFORE = 1 - ROUNDING
_TIE, _BESIDE = 1 + 10 * ROUNDING, 100 * ROUNDING  # ratios that are one, and how far from a corner an age is at it
_ENOUGH_INTERVALS, _MOST_TURNS, _MOST_MINIMA = 50, 100_000, 2_000


@dataclass(frozen=True)
class Cycle:
    """A cycle's figures, against the age at which it is cut short.

    Attributes:
        totals: Its cost and its length.
        marginal: The cost that a little more length adds, for each unit of length.
    """

    totals: Callable[[Floats], tuple[Floats, Floats]]
    marginal: Callable[[Floats], Floats]

    def ratio(self, age: Floats) -> Floats:
        cost, length = self.totals(age)
        return cost / length


@dataclass
class _Search:
    """A search, and the lowest ratio that it has seen, with its age."""

    cycle: Cycle
    lowest: float = np.inf
    age: float = np.nan

    def look(self, points: Floats) -> tuple[Floats, Mask]:
        """The ratio at rows of rising ages, and which of the intervals between them the bound cannot rule out."""
        cost, length = self.cycle.totals(points)
        ratio = np.fmin(cost / length, np.inf)
        if ratio.min(initial=np.inf) < self.lowest:
            self.lowest, self.age = float(ratio.min()), float(points.flat[ratio.argmin()])
        return ratio, (cost[:, :-1] / length[:, 1:] <= self.lowest * _TIE) & (self.lowest < np.inf)

    def narrowed(self, left: Floats, right: Floats) -> tuple[Floats, Floats]:
        """The parts of the intervals that may hold the minimum, cut finely."""
        parts = 1
        for _ in range(12):
            points = subdivided(left, right, parts)
            possible = self.look(points)[1]
            left, right = points[:, :-1][possible], points[:, 1:][possible]
            if np.all(right - left < IMMATERIAL * right) or (len(left) > _ENOUGH_INTERVALS and parts > 1):
                break
            parts = max(4 * _ENOUGH_INTERVALS // len(left), 2)
        return left, right

    def turning(self, left: Floats, right: Floats) -> Floats:
        """The ages in the intervals at which the ratio stops falling."""
        while len(left):
            points = subdivided(left, right, max(64 // len(left), 2))
            ratio, possible = self.look(points)
            falling = self.cycle.marginal(points) < ratio
            turns = falling[:, :-1] & ~falling[:, 1:] & possible
            lowest = np.argsort(ratio[:, :-1][turns])[:_MOST_MINIMA]
            left, right = points[:, :-1][turns][lowest], points[:, 1:][turns][lowest]
            if np.all(right - left <= 10 * SETTLED * right + NO_WIDTH):
                break
        return left


def local_minima(cycle: Cycle, curve: SurvivorCurve, end: float) -> Floats:
    """Those ages below `end` at which the ratio has a local minimum that may be the global one."""
    search, ages = _Search(cycle), ladder(end)
    at_end = search.look(ages[None, :-40:-3][:, ::-1])[0][0, -1]
    # No cycle is longer than its age or cheaper than one cut short at once, which rules out the earliest ages.
    ages = ages[~(ages < cycle.totals(np.zeros(1))[0] / search.lowest / 4)]
    left, right = search.narrowed(ages[:-1], ages[1:])
    if not len(left):
        return left
    corners = _corners(curve, left[0], right[-1], search.age)
    # The marginal cost may jump at a corner, so each is looked at from both sides.
    inside = np.concatenate([corners, corners / JUST_BEFORE**2])
    inside = inside[(inside > left[0]) & (inside < right[np.maximum(np.searchsorted(left, inside) - 1, 0)])]
    if len(inside):
        left, right = search.narrowed(np.sort(np.append(left, inside)), np.sort(np.append(right, inside)))
    ages = search.turning(left, right)
    # Ripples too fine to follow can hide every turn. The best age seen is then as good as any.
    if search.lowest * (1 + NEGLIGIBLE) < cycle.ratio(ages).min(initial=at_end):
        ages = np.append(ages, search.age)
    return _snapped(cycle, ages, corners)


def _corners(curve: SurvivorCurve, start: float, end: float, guess: float) -> Floats:
    """The ages, in order, at which the hazard may jump or turn."""
    if not isinstance(curve, Aged):
        return curve.breakpoints
    period = curve.aging.period
    if period < end:
        # More turns than this are left only where each cycle is a faint ripple. Those near the best age so far will do.
        reach = max(_MOST_TURNS / 2 / len(curve.aging.turns(0.0, period)), 2.0) * period
        start, end = max(start, guess - reach), min(end, guess + reach)
    return np.unique(np.concatenate([curve.own_corners(end), curve.aging.turns(start, max(start, end))]))


def _snapped(cycle: Cycle, ages: Floats, corners: Floats) -> Floats:
    """The ages, with each that lies at a corner given exactly."""
    if not len(ages) or not len(corners):
        return ages
    nearest = corners[np.minimum(np.searchsorted(corners, ages * (1 - _BESIDE)), len(corners) - 1)]
    nearest = np.where(np.abs(nearest - ages) <= _BESIDE * ages, nearest, ages)
    return np.where(cycle.ratio(nearest) <= cycle.ratio(ages) * (1 + NEGLIGIBLE), nearest, ages)
