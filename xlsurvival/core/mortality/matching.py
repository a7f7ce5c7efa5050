"""Stretch a curve until it retires a given total.

The total need not fall steadily as the life grows: a square curve steps, and a curve whose hazard dips can meet one
total at several lives. So all lives are scanned before one is refined.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from xlsurvival.core.checks import Floats, Indices
from xlsurvival.core.curves import Iowa, SurvivorCurve
from xlsurvival.core.curves.numerical import gone_by
from xlsurvival.core.doubts import Caution, graded
from xlsurvival.core.errors import InputError, NoAnswerError
from xlsurvival.core.numerics.life_search import crossing
from xlsurvival.core.numerics.tolerances import IMMATERIAL, NEGLIGIBLE, ROUNDING

# A curve, or the name of an Iowa type whose life is still to be found.
CurveOrName: TypeAlias = SurvivorCurve | str

_LIVES = np.concatenate([np.logspace(-6, -0.5, 12), np.geomspace(0.5, 2000, 420), np.logspace(3.5, 15, 24)])
_FAR = 5  # a stated life is only a first guess
_FAR_FEWER = 40
_LIKELY_LIVES = 1, 250
_BESIDE = 1e-4  # a life that still matches this far to one side is one of a run
_CLOSE = 1.05  # matching lives within this ratio of each other count as one answer


def with_own_life(curve: CurveOrName, remedy: str) -> SurvivorCurve:
    """A curve that is to be used as it stands, which a bare type cannot be."""
    if isinstance(curve, str):
        raise InputError(f'"{curve}" is a curve type with no life. Add one, as in "10-{curve}", {remedy}.', "curve")
    return curve


def shape_of(curve: CurveOrName, life: float = 1.0) -> SurvivorCurve:
    """A curve or a bare type at a given life."""
    if isinstance(curve, str):
        return Iowa(curve, life)
    if curve.stops_early:
        raise InputError(
            f"The table stops at age {curve.max_age:g} with plant surviving, so it has no life to vary. "
            "Extend it down to 0, or fit a curve to it.",
            "curve",
        )
    return curve.with_life(life)


def stated_life(curve: CurveOrName) -> float:
    """A curve's own life; NaN for a bare type, or a table that stops above zero."""
    return math.nan if isinstance(curve, str) or curve.stops_early else curve.average_life


class Rates:
    """The share of plant that a curve retires in each of some age intervals, as the curve is stretched."""

    def __init__(self, curve: SurvivorCurve, start: Floats, end: Floats) -> None:
        self.curve, self.start, self.end, self.gone = curve, start, end, gone_by(curve)

    @classmethod
    def in_one_year(cls, curve: SurvivorCurve, years_old: Floats) -> "Rates":
        """The half-year intervals of vintages placed `years_old` years before the experience year."""
        return cls(curve, np.maximum(years_old - 0.5, 0.0), years_old + 0.5)

    def at(self, stretch: float | Floats = 1.0, rows: Indices | slice = slice(None)) -> Floats:
        """The rates of the intervals `rows`, with one line of them for each stretch."""
        start = self.start[rows]
        ages, where = np.unique(np.concatenate([start, self.end[rows]]), return_inverse=True)
        ages = ages / np.asarray(stretch)[..., None]
        past = ages > self.gone
        ages[past] = 0.0
        logs = np.where(past, -np.inf, self.curve.log_survival(ages))[..., where]
        # New plant is all exposed, also to what a curve retires at age 0 itself.
        before, after = np.where(start > 0, logs[..., : len(start)], 0.0), logs[..., len(start) :]
        with np.errstate(invalid="ignore"):
            return np.where(before > -np.inf, 0.0 - np.expm1(np.minimum(after - before, 0.0)), 1.0)

    @cached_property
    def scan(self) -> Floats:
        """The rates at every life that is scanned."""
        return self.at(_LIVES)


@dataclass(frozen=True)
class Match:
    """Rates that retire the total.

    Attributes:
        rates: The share retired of each amount of plant.
        life: The stretch that gives them, or NaN where no single one does.
        doubt: Why there is no life or, where there is one, what makes it doubtful.
    """

    rates: Floats
    life: float
    doubt: str = ""


class Matcher:
    """Finds the one stretch of several curves at which they retire a total.

    Args:
        parts: Each curve's rates, and the intervals in which it has plant.
        plant: The amounts in those intervals, part after part.
        total: How much of it must retire.
    """

    def __init__(self, parts: Sequence[tuple[Rates, Indices]], plant: Floats, total: float) -> None:
        self.parts, self.total = parts, total
        whole = float(plant.sum())
        self.weights = plant / whole if whole else plant
        self.target = min(total / whole, 1.0) if whole else 0.0
        self.tolerance = ROUNDING * (self.target + 0.01)

    def _rates(self, life: float) -> Floats:
        return np.concatenate([rates.at(life, rows) for rates, rows in self.parts])

    def _excess(self, life: float) -> float:
        excess = float(self._rates(life) @ self.weights) - self.target
        return excess if abs(excess) > self.tolerance else 0.0

    def match(self, stated: float = math.nan, near: float = math.nan) -> Match:
        """The match. A `stated` life is kept if it fits; of several, the nearest to it or else to `near` is taken."""
        if not 2 * self.tolerance < self.target < 1 - 2 * self.tolerance:
            doubt = "Nothing retires" if self.target < 0.5 else "All the plant retires"
            rate = 1.0 if self.target > 0.5 else self.target
            return Match(np.full(len(self.weights), rate), math.nan, f"{doubt}, which points to no one life.")
        if stated > 0 and not self._excess(stated):
            return self._exact(stated)
        short, long, doubt = self._bracket(stated if stated > 0 else near)
        life = crossing(self._excess, short, long)
        if self._excess(life):
            return self._across_a_step(life)
        if self._excess(life * (1 - _BESIDE)) and self._excess(life * (1 + _BESIDE)):
            return self._exact(life, doubt)
        short, long = (crossing(lambda at: 1 if self._excess(at) else -1, life, end) for end in (short, long))
        doubt = f"Every life from {short:.4g} to {long:.4g} gives this total"
        if long > max(short + 1 + IMMATERIAL, short * _CLOSE):
            return Match(self._exact(life).rates, math.nan, f"{doubt}. Give the curve with the life that you mean.")
        middle = round((short + long) / 2, 9)
        return self._exact(life if self._excess(middle) else middle, f"{doubt}; the middle one is shown.")

    def _bracket(self, near: float) -> tuple[float, float, str]:
        """Two scanned lives with the answer between them."""
        excess = np.concatenate([rates.scan[:, rows] for rates, rows in self.parts], axis=1) @ self.weights
        excess -= self.target
        clear = np.flatnonzero(np.abs(excess) > 1.5 * self.tolerance)
        crossings = np.flatnonzero(np.diff(np.sign(excess[clear])))
        if not len(crossings):
            way = "more" if excess[-1] > 0 else "less"
            raise NoAnswerError(
                f"At every life this curve retires {way} than {self.total:,.10g}. Use another.", "curve"
            )
        short, long = _LIVES[clear[crossings]], _LIVES[clear[crossings + 1]]
        if len(crossings) == 1:
            return short[0], long[0], ""
        lives = np.sqrt(short * long)
        several = f"Several lives, from about {lives[0]:.3g} to {lives[-1]:.3g}, give this total"
        if near > 0:
            chosen = int(np.argmin(np.abs(np.log(lives / near))))
            return short[chosen], long[chosen], f"{several}; the nearest to {near:.4g} is used."
        if lives[-1] > lives[0] * _CLOSE:
            raise NoAnswerError(f"{several}. Give the curve with a life, and the nearest is used.", "curve")
        return short[len(lives) // 2], long[len(lives) // 2], f"{several}; the middle one is used."

    def _exact(self, life: float, doubt: str = "") -> Match:
        """The rates at a life, with the last digits of the total put right on those that are neither 0 nor 1."""
        rates = self._rates(life)
        give = rates * (1 - rates)
        if (room := float(give @ self.weights)) > 10 * self.tolerance:
            rates = rates + give * (self.target - rates @ self.weights) / room
        return Match(rates, life, doubt)

    def _across_a_step(self, life: float) -> Match:
        """Where the total jumps past the target, the plant that makes the jump retires in part."""
        more, less = self._rates(life * (1 - NEGLIGIBLE)), self._rates(life * (1 + NEGLIGIBLE))
        step = float((more - less) @ self.weights)
        part = np.clip((self.target - less @ self.weights) / step, 0, 1) if step else 0.0
        doubt = f"No life gives exactly this total: the curve steps past it at a life of {life:.4g}."
        return Match(less + part * (more - less), math.nan, f"{doubt} The oldest plant is retired first.")


def match_one(curve: CurveOrName, intervals: Rates, plant: Floats, total: float) -> Match:
    """Solve one curve's life, given `intervals` of its shape, and doubt a life far from the curve's own."""
    stated = stated_life(curve)
    found = Matcher([(intervals, np.arange(len(plant)))], plant, total).match(stated)
    # A narrow curve needs little stretching to retire a hundredth as much.
    tiny = stated > 0 and 0 < _FAR_FEWER * total < intervals.at(stated) @ plant
    if not found.doubt and (tiny or found.life > 2 * stated or found.life < stated / 2):
        doubt = (
            f"The life that matches, {found.life:.4g}, is far from the curve's own {stated:.4g}. "
            "Check that all amounts are in the same measure."
        )
        return Match(found.rates, found.life, graded(doubt, tiny or not stated / _FAR < found.life < stated * _FAR))
    if not found.doubt and not stated > 0 and (found.life > _LIKELY_LIVES[1] or found.life < _LIKELY_LIVES[0]):
        doubt = Caution(
            f"The life that matches is {found.life:.4g} years. Check that all amounts are in the same measure."
        )
        return Match(found.rates, found.life, doubt)
    return found
