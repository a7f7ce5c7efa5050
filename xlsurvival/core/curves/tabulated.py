"""A survivor curve given as a table of points."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core.checks import Floats, Indices, column, positive, require, same_length
from xlsurvival.core.curves.base import SurvivorCurve
from xlsurvival.core.errors import InputError, NotReachedError
from xlsurvival.core.numerics.digits import number_text
from xlsurvival.core.numerics.tolerances import ROUNDING


def refuse_fractions(percents: Floats, argument: str) -> None:
    """Refuse percents surviving that fall at once from over 50 to 1 or less, as where some cells hold fractions."""
    if np.all((percents > 50) | (percents <= 1)):
        problem = "{:g} looks like a fraction among percents. Give all as fractions or all as percents."
        require((percents > 1) | (percents < 0.05), argument, problem, percents)


@dataclass(frozen=True, eq=False)
class Tabulated(SurvivorCurve):
    """Straight lines between points that start at age 0. Build one with `from_points`.

    A table that stops above zero is never extended: what depends on later ages raises NotReachedError.

    Attributes:
        ages: Rising ages.
        shares: The share surviving at each.
        stated_life: The average life that the table stands for, where that is given and not taken from its area.
    """

    ages: Floats
    shares: Floats
    stated_life: float | None = None

    @classmethod
    def from_points(cls, ages: ArrayLike, surviving: ArrayLike) -> "Tabulated":
        """A curve through points in any order, with survival as fractions or as percents."""
        age, share = column(ages, "curve.age", minimum=0), column(surviving, "curve.surviving", minimum=0)
        same_length(ages=age, surviving=share)
        require(share <= 100 + ROUNDING, "curve.surviving", "{:g} is above 100%. Give the share surviving.", share)
        if share.max() > 1 + ROUNDING:
            require(
                (share < share.max()) | (share > 2),
                "curve.surviving",
                "{:g} is above 1, yet too small for percents that start near 100. Give shares of 1 or less.",
                share,
            )
            refuse_fractions(share, "curve.surviving")
            share = share / 100
        order = np.lexsort((-share, age))
        age, share = age[order], np.minimum(share[order], 1.0)
        rises, repeats = np.diff(share) > ROUNDING, np.diff(age) == 0
        for faulty, problem in (
            (rises, "Survival rises at age {:g}. Give the share still in service, which can only fall with age."),
            (repeats & (np.diff(share) != 0), "Age {:g} is given twice with different survival. Keep one row."),
        ):
            if faulty.any():
                at = int(np.argmax(faulty)) + 1
                raise InputError(problem.format(age[at]), "curve", int(order[at]))
        keep = np.concatenate([[True], ~repeats & (share[:-1] > 0)])
        age, share = age[keep], np.minimum.accumulate(share[keep])
        if age[0] > 0:
            age, share = np.concatenate([[0.0], age]), np.concatenate([[1.0], share])
        if len(age) < 2:
            raise InputError("A curve needs survival at an age above 0. Give age and share surviving.", "curve")
        return cls(age, share)

    @classmethod
    def from_percent_of_life(cls, percents: ArrayLike, surviving: ArrayLike) -> "Tabulated":
        """A type curve, tabulated as Iowa curves are against age as a percent of life. Its life is 100."""
        curve = cls.from_points(percents, surviving)
        area = float(curve.area_to(curve.max_age))
        if area < 2:  # cells formatted as percents hold fractions
            curve, area = curve.scaled(100), area * 100
        if area > 103 or (area < 97 and not curve.stops_early):
            raise InputError(
                f"This table's average life is {area:.4g}% of the life, not 100%. "
                "Give age as a percent of average life in its first column.",
                "curve",
            )
        return cls(curve.ages, curve.shares, 100.0)

    @property
    def text(self) -> str:
        points = (f"{number_text(age)}={number_text(share)}" for age, share in zip(self.ages, self.shares, strict=True))
        return f"TABLE({'; '.join(points)})"

    def scaled(self, factor: float) -> "Tabulated":
        positive(float(self.ages[-1]) * factor, "life")
        return Tabulated(self.ages * factor, self.shares, self.stated_life and self.stated_life * factor)

    @property
    def average_life(self) -> float:
        return self.stated_life or self.mean

    @property
    def max_age(self) -> float:
        return float(self.ages[-1])

    @property
    def stops_early(self) -> bool:
        return bool(self.shares[-1] > 0)

    @property
    def breakpoints(self) -> Floats:
        return self.ages[1:]

    def _not_reached(self) -> NotReachedError:
        return NotReachedError(
            f"The table stops at age {self.max_age:g} with {self.shares[-1]:.2%} surviving, short of this answer. "
            "Extend it down to 0, or fit a curve to it.",
            "curve",
        )

    def _segment(self, age: Floats) -> tuple[Floats, Indices]:
        """Each age, held to the table's end, and the point that starts its segment."""
        if self.stops_early and np.any(age > self.max_age * (1 + ROUNDING)):
            raise self._not_reached()
        held = np.minimum(age, self.max_age)
        return held, np.minimum(np.searchsorted(self.ages, held, side="right"), len(self.ages) - 1) - 1

    @cached_property
    def _strips(self) -> Floats:
        return np.diff(self.ages) * (self.shares[:-1] + self.shares[1:]) / 2

    def _survival(self, age: Floats) -> Floats:
        return np.asarray(np.interp(self._segment(age)[0], self.ages, self.shares))

    def _density(self, age: Floats) -> Floats:
        slopes = (self.shares[:-1] - self.shares[1:]) / np.diff(self.ages)
        return np.where(self._survival(age) > 0, slopes[self._segment(age)[1]], 0.0)

    def _area_to(self, age: Floats) -> Floats:
        held, start = self._segment(age)
        before = np.concatenate([[0.0], np.cumsum(self._strips)])[start]
        return before + (held - self.ages[start]) * (self.shares[start] + self._survival(held)) / 2

    def _area_beyond(self, age: Floats) -> Floats:
        if self.stops_early:
            raise self._not_reached()
        held, start = self._segment(age)
        after = np.concatenate([np.cumsum(self._strips[::-1])[::-1], [0.0]])[start + 1]
        return after + (self.ages[start + 1] - held) * (self.shares[start + 1] + self._survival(held)) / 2

    def _quantile(self, share: Floats) -> Floats:
        level = 1 - share
        end = np.searchsorted(-self.shares, -level - ROUNDING)
        if np.any(end == len(self.ages)):
            raise self._not_reached()
        start = np.maximum(end - 1, 0)
        along = np.minimum((self.shares[start] - level) / (self.shares[start] - self.shares[end]), 1.0)
        return np.where(end == 0, 0.0, self.ages[start] + along * (self.ages[end] - self.ages[start]))


@dataclass(frozen=True, eq=False)
class NamedTable(Tabulated):
    """A type curve from a firm's own table. It keeps the table's name at any life."""

    name: str = ""

    def scaled(self, factor: float) -> "NamedTable":
        plain = super().scaled(factor)
        return NamedTable(plain.ages, plain.shares, plain.stated_life, self.name)
