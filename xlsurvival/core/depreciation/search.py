"""Each curve's best life, for any measure of misfit that depends on survival at fixed ages.

An Iowa curve is scanned through a table of it, and only the best lives are solved on the curve itself.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats, positive, require
from xlsurvival.core.curves import IOWA_TYPES, Iowa, SurvivorCurve
from xlsurvival.core.doubts import Caution, graded
from xlsurvival.core.errors import InputError
from xlsurvival.core.numerics.life_search import Misfit, dips, minima
from xlsurvival.core.numerics.tolerances import IMMATERIAL, NEGLIGIBLE

AT_LIMIT, STAND_IN = "life at the limit of the search", "stand-in"
SQUARE = Iowa("SQ", 1.0)
_BLOCK = 50_000
_FAR_APART = 3


@dataclass(frozen=True)
class Candidates:
    """The curves and lives that a fit may choose among.

    Args:
        types: The built-in Iowa types to try.
        own: Further shapes, by name. Their own lives do not matter.
        min_life: The shortest life. By default a quarter of the youngest age.
        max_life: The longest life. By default 100 times the oldest age.
        life_step: Lives are multiples of this, such as 1 for whole years.

    Returns:
        The `candidates` of `iowa_fit` and `spr_fit`.

    References:
        Oh, Rhee and Cho (2009), section 2.2.1, lists the types.

    Examples:
        >>> import xlsurvival
        >>> whole_years = xlsurvival.Candidates(["O1"], life_step=1)
        >>> xlsurvival.iowa_fit([0, 5, 10], [1, 0.76, 0.49], candidates=whole_years).curve.text
        '10-O1'
    """

    types: Sequence[str] = IOWA_TYPES
    own: Mapping[str, SurvivorCurve] | None = None
    min_life: float | None = None
    max_life: float | None = None
    life_step: float | None = None

    def shapes(self) -> dict[str, SurvivorCurve]:
        """Each curve with a life of 1, by name."""
        require(isinstance(self.types, Collection) and not isinstance(self.types, str), "types", "Give a list.")
        named = isinstance(own := self.own or {}, Mapping) and all(isinstance(c, SurvivorCurve) for c in own.values())
        require(named, "own_curves", "Give curves by their names, as a dict.")
        shapes: dict[str, SurvivorCurve] = {each.name: each for each in (Iowa(name, 1.0) for name in self.types)}
        limits.check_limit(len(own), limits.OWN_CURVES, "curves", "Select fewer.", "own_curves")
        for name, curve in own.items():
            if curve.stops_early:
                raise InputError(f'The table of "{name[:40]}" stops above zero. Extend it down to 0.', "own_curves")
            shapes[f"{name} (own)" if name.upper() in IOWA_TYPES else name] = curve.with_life(1.0)
        if not shapes:
            raise InputError("No curve is left to fit. Name some, or give your own.", "types")
        return shapes

    def bounds(self, ages: Floats) -> tuple[float, float]:
        """The shortest and the longest life to try."""
        oldest = float(ages.max())
        low = max(float(ages[ages > 0].min()) / 4, oldest / 1e4) if self.min_life is None else self.min_life
        high = oldest * 100 if self.max_life is None else self.max_life
        if not oldest * NEGLIGIBLE < positive(low, "min_life") <= positive(high, "max_life") < oldest * 1e9:
            raise InputError(f"Lives from {low:g} to {high:g} cannot be searched. Check min_life and max_life.")
        if self.life_step is not None:
            step = positive(self.life_step, "life_step")
            low, high = np.ceil(low / step - NEGLIGIBLE) * step, np.floor(high / step + NEGLIGIBLE) * step
            if not 0 < low <= high < np.inf:
                raise InputError("No multiple of this lies between the shortest and longest life.", "life_step")
        return low, high


@dataclass(frozen=True)
class Trial:
    """One curve at one life."""

    name: str
    life: float
    curve: SurvivorCurve
    misfit: float
    at_limit: bool

    @property
    def remarks(self) -> list[str]:
        stand_in = isinstance(self.curve, Iowa) and self.curve.is_stand_in
        return [remark for remark, holds in ((STAND_IN, stand_in), (AT_LIMIT, self.at_limit)) if holds]


def trials(candidates: Candidates, ages: Floats, misfit: Misfit) -> Iterator[list[Trial]]:
    """For each curve, the lives at which `misfit` has its deepest minima, best first.

    `misfit` takes survival with the ages along the last axis.
    """
    return (shape_trials(candidates, name, shape, ages, misfit) for name, shape in candidates.shapes().items())


def shape_trials(candidates: Candidates, name: str, shape: SurvivorCurve, ages: Floats, misfit: Misfit) -> list[Trial]:
    """The `trials` of one curve."""
    low, high = candidates.bounds(ages)
    exact = partial(_misfits, shape.survival, ages, misfit)
    if square := shape == SQUARE:
        lives = np.clip(_between(ages), low, high)
        lives = lives[dips(exact(lives))]
    else:
        lives = np.array(list(minima(partial(_misfits, rough_survival(shape), ages, misfit), exact, low, high)))
    if step := candidates.life_step:
        lives = np.clip(np.concatenate([np.floor(lives / step), np.ceil(lives / step)]) * step, low, high)
        lives = np.array([float(f"{life:.15g}") for life in lives])
    values = exact(lives)
    at_limit = (lives <= low * (1 + IMMATERIAL)) | (lives >= high * (1 - IMMATERIAL)) | (square & (lives > ages.max()))
    at_limit &= low < high
    order = np.argsort(values, kind="stable")
    return [Trial(name, lives[at], shape.with_life(lives[at]), values[at], at_limit[at]) for at in order]


def rough_survival(shape: SurvivorCurve) -> Callable[[Floats], Floats]:
    """The survival of a curve with a life of 1, in a form that is quick enough to scan."""
    return _table(shape.name) if isinstance(shape, Iowa) else shape.survival


@cache
def _table(name: str) -> Callable[[Floats], Floats]:
    curve = Iowa(name, 1.0)
    ratios = np.linspace(0, curve.max_age, 1025)
    shares = curve.survival(ratios)
    return lambda ratio: np.asarray(np.interp(ratio, ratios, shares))


def _misfits(survival: Callable[[Floats], Floats], ages: Floats, misfit: Misfit, lives: Floats) -> Floats:
    rows = max(_BLOCK // len(ages), 1)
    return np.concatenate([misfit(survival(ages / lives[at : at + rows, None])) for at in range(0, len(lives), rows)])


def _between(ages: Floats) -> Floats:
    """A square curve fits alike at every life between two ages, so it is given the middle."""
    edges = np.unique(np.append(ages, 0.0))
    edges = np.append(edges, 2 * edges[-1] - edges[-2])
    return np.asarray(edges[1:] + edges[:-1]) / 2


def about_as_good(errors: Floats, tie: float) -> int:
    """How many of a ranking fit about as well as the first. `errors` are root mean squares; under `tie`, all alike."""
    return int(np.count_nonzero(errors <= errors[0] * 1.25 + tie))


def winner_doubts(ranked: Sequence[Trial], close: int) -> Iterator[str]:
    """What to say of a ranking, of which the first `close` fit about equally well."""
    best = ranked[0]
    if isinstance(best.curve, Iowa):
        yield from best.curve.notes
    remedy = "Choose the curve by judgement, or from like plant."
    if best.at_limit:
        yield Caution(
            f"The best life, {best.life:.4g}, is at the limit of the search, so the data do not settle it. "
            f"Widen min_life and max_life if you gave them. {remedy}"
        )
    lives = [trial.life for trial in ranked[:close]]
    if max(lives) > 1.25 * min(lives):
        note = (
            f"The data cannot tell the curves apart: {len(lives)} fit about equally well, with lives from "
            f"{min(lives):,.1f} to {max(lives):,.1f}. {remedy}"
        )
        yield graded(note, max(lives) > _FAR_APART * min(lives))
