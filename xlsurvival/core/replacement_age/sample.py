"""A sample of ages at replacement, and the regression of its log odds on age, for many resamples at once."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlsurvival.core import limits
from xlsurvival.core.checks import (
    Floats,
    Indices,
    Mask,
    check_choice,
    check_confidence,
    column,
    positive,
    require,
    same_length,
)
from xlsurvival.core.errors import InputError, NoAnswerError
from xlsurvival.core.numerics.tolerances import NEGLIGIBLE, VANISHING
from xlsurvival.core.strays import stray_ages

Rounding: TypeAlias = Literal["nearest", "down", "up"]
Counts: TypeAlias = NDArray[np.int64]

# Of the units recorded at an age, the share that in truth lived beyond it.
BEYOND: dict[str, float] = {"nearest": 0.5, "down": 1.0, "up": 0.0}
LEAST_POINTS = 3
_FEW_UNITS = 20
_MOST_UNITS = 400_000_000
_BATCH_CELLS = 100_000


class Lines(NamedTuple):
    """Regressions of log odds on age: one, or one for each resample. The first three run along the distinct ages.

    Attributes:
        used: The ages that are points of the regression.
        spread: The sum of squares of those ages about their mean.
        variance: Of the median, by the delta method, with units and not points as the independent observations.
    """

    used: Mask
    surviving: Floats
    log_odds: Floats
    points: Any
    mean_age: Any
    mean_log_odds: Any
    spread: Any
    slope: Any
    median: Any
    variance: Any


def rounded(ages: Floats, step: float, rounding: Rounding) -> Floats:
    """Ages as whole numbers of steps."""
    steps = np.round(ages / step, 9)
    return np.ceil(steps) if rounding == "up" else np.floor(steps + 1 - BEYOND[rounding])


def _before(values: Floats) -> Floats:
    sums = np.zeros_like(values)
    np.cumsum(values[..., :-1], axis=-1, out=sums[..., 1:])
    return sums


def _after(values: Floats) -> Floats:
    return _before(values[..., ::-1])[..., ::-1]


@dataclass(frozen=True, eq=False)
class ReplacedUnits:
    """Units that are alike in age and weight, counted together and in order of age. Build one with `of`."""

    age: Floats
    weight: Floats
    count: Counts
    rounding: Rounding
    notes: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        ages: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        counts: bool | None = None,
        rounding: Rounding = "nearest",
        step: float | None = None,
        prefix: str = "",
    ) -> "ReplacedUnits":
        """A sample from one row for each unit, or from a tally.

        Args:
            ages: Ages at replacement.
            weights: Each row's weight. Rows of weight 0 are left out.
            counts: Whether the weights are numbers of units. By default they are if all are whole.
            rounding: How the ages were, or with `step` are to be, rounded. Exact ages count as "nearest".
            step: Round the ages to multiples of this first.
            prefix: Goes before the arguments' names in messages.
        """
        age = column(ages, f"{prefix}ages", minimum=0)
        weight = np.ones(len(age)) if weights is None else column(weights, f"{prefix}weights", minimum=0)
        same_length(**{f"{prefix}ages": age, f"{prefix}weights": weight})
        check_choice(rounding, BEYOND, "rounding")
        require(age < 1e50, f"{prefix}ages", "{:g} is too large for an age. Use a larger unit.", age)
        require(weight.max() > 0, f"{prefix}weights", "All the weights are 0. Give weights above 0, or none.")
        too_light = "{:g} is next to nothing beside the other weights. Give 0 to leave the row out."
        require((weight == 0) | (weight > VANISHING * weight.max()), f"{prefix}weights", too_light, weight)
        if step is not None:
            require(age.max() < 1e15 * positive(step, "step"), "step", "Give a longer step.")
        notes = _weight_notes(age, weight) if counts is None else []
        notes += stray_ages(age, np.sign(weight) if np.any(weight % 1) else weight, f"{prefix}ages")
        if counts or (counts is None and np.all(weight % 1 == 0)):
            problem = "{:g} is not a whole number of units. Correct it, or give the option `counts=False`."
            require(weight % 1 == 0, f"{prefix}weights", problem, weight)
            remedy = "If these are weights and not counts, give the option `counts=False`."
            limits.check_limit(np.minimum(weight, 1e100).sum(), _MOST_UNITS, "units", remedy, f"{prefix}weights")
            count, weight = weight.astype(np.int64), np.ones(len(age))
        else:
            count, weight = (weight > 0).astype(np.int64), weight / weight.max()
        age = age if step is None else rounded(age, step, rounding) * step
        weight = weight / np.average(weight[count > 0])
        sample = cls.tally(age[count > 0], weight[count > 0], count[count > 0], rounding, tuple(notes))[0]
        if sample.line.points < LEAST_POINTS or not sample.line.spread > VANISHING:
            raise NoAnswerError(
                f"A line needs at least {LEAST_POINTS} different ages with survival between 0 and 1. Give more units.",
                f"{prefix}ages",
            )
        return sample

    @classmethod
    def tally(
        cls, age: Floats, weight: Floats, count: Counts, rounding: Rounding, notes: tuple[str, ...] = ()
    ) -> tuple["ReplacedUnits", Indices]:
        """Rows that are alike added up, and where each row went."""
        kinds, place = np.unique(age + 1j * weight, return_inverse=True)
        return cls(kinds.real, kinds.imag, np.bincount(place, count).astype(np.int64), rounding, notes), place

    @cached_property
    def _starts(self) -> Indices:
        return np.flatnonzero(np.diff(self.age, prepend=-1.0))

    @property
    def ages(self) -> Floats:
        """The distinct ages."""
        return self.age[self._starts]

    @property
    def units(self) -> int:
        return int(self.count.sum())

    @property
    def worth(self) -> float:
        """How many units of equal weight would tell as much: Kish's effective sample size."""
        return float(self.units**2 / (self.count @ self.weight**2))

    @cached_property
    def line(self) -> Lines:
        """The sample's own regression."""
        return self.regress(self.count)

    @property
    def doubts(self) -> list[str]:
        """What makes any fit to this sample doubtful."""
        if (worth := self.worth) >= _FEW_UNITS - NEGLIGIBLE:
            return list(self.notes)
        size = f"{self.units} units" if worth > self.units - 0.5 else f"weights worth {worth:.0f} equal units"
        return [*self.notes, f"With only {size}, limits and tests are rough. About 100 units are advised."]

    def regress(self, counts: Counts) -> Lines:
        """The regression for each line of `counts`. One that has under two points holds NaN."""
        age, beyond = self.ages, BEYOND[self.rounding]
        mass = np.add.reduceat(counts * self.weight, self._starts, axis=-1)
        squares = np.add.reduceat(counts * self.weight**2, self._starts, axis=-1)
        total = mass.sum(axis=-1, keepdims=True)
        alive, gone = (_after(mass) + beyond * mass) / total, (_before(mass) + (1 - beyond) * mass) / total
        used = (mass > 0) & (alive > 0) & (gone > 0)
        with np.errstate(all="ignore"):
            log_odds = np.where(used, np.log(alive / gone), 0.0)
            points = used.sum(axis=-1, keepdims=True)
            mean_age = (used * age).sum(axis=-1, keepdims=True) / points
            mean_log_odds = log_odds.sum(axis=-1, keepdims=True) / points
            apart = used * (age - mean_age)
            spread = (apart**2).sum(axis=-1, keepdims=True)
            slope = (apart * log_odds).sum(axis=-1, keepdims=True) / spread
            median = mean_age - mean_log_odds / slope
            # How the median moves with each point's survival, and so with a unit at each age.
            pull = np.where(used, (1 / points + (median - mean_age) * apart / spread) / (-slope * alive * gone), 0.0)
            influence = _before(pull * gone) - _after(pull * alive) + pull * (beyond * gone - (1 - beyond) * alive)
            variance = (squares * influence**2).sum(axis=-1, keepdims=True) / total**2
        singles = (each[..., 0] for each in (points, mean_age, mean_log_odds, spread, slope, median, variance))
        return Lines(used, alive, log_odds, *singles)

    def batches(self, resamples: int) -> Iterator[int]:
        """The resamples in batches that each need little memory."""
        usable = isinstance(resamples, Integral) and resamples >= 1
        require(usable, "resamples", "{} cannot be used. Give a whole number, 1 or more.", str(resamples))
        limits.check_limit(resamples, limits.RESAMPLES, "resamples", "Ask for fewer.", "resamples")
        remedy = "Group the ages, as with `step=1`, or give fewer resamples."
        limits.check_limit(resamples * len(self.age), limits.RESAMPLED_CELLS, "resampled ages", remedy, "resamples")
        size = max(_BATCH_CELLS // len(self.age), 1)
        return (min(size, resamples - done) for done in range(0, resamples, size))

    def bootstrap(self, resamples: int, random: np.random.Generator) -> tuple[Floats, Floats]:
        """The median and its variance in each resample of the units, drawn with replacement."""
        draws = (random.multinomial(self.units, self.count / self.units, size) for size in self.batches(resamples))
        medians, variances = zip(*((lines.median, lines.variance) for lines in map(self.regress, draws)), strict=True)
        return np.concatenate(medians), np.concatenate(variances)


def _weight_notes(age: Floats, weight: Floats) -> list[str]:
    """Notes where the weights' meaning had to be guessed and the ages suggest the other one."""
    is_tally = len(np.unique(age)) == len(age)
    if np.any(weight % 1):
        if is_tally and not np.any(age % 1):
            return ["Each row is resampled as one unit. If the rows are a tally of many, give one row for each unit."]
    elif weight.max() > 1 and not is_tally:
        return ["Whole weights are read as numbers of units. If each row is one unit, give the option `counts=False`."]
    return []


def reach(estimate: float, variance: float, resampled: tuple[Floats, Floats], confidence: float) -> float:
    """Half the width of the symmetric bootstrap-t interval. A resample that gives no line counts as far out."""
    check_confidence(confidence)
    with np.errstate(all="ignore"):
        distances = np.abs(resampled[0] - estimate) / np.sqrt(resampled[1])
    rank = int(np.ceil(confidence * (len(distances) + 1) - NEGLIGIBLE))
    if rank > len(distances):
        raise InputError("These are too few for this confidence. Give more resamples.", "resamples")
    distance = np.sort(distances)[max(rank, 1) - 1]
    if not np.isfinite(distance):
        raise NoAnswerError("Too many resamples have a single age, so there are no limits. Give more units.")
    return float(distance * np.sqrt(variance))
