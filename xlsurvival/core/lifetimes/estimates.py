"""A fitted curve, and the errors and limits of whatever is read from it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats, column, one_number, positive
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.errors import NoAnswerError
from xlsurvival.core.frames import DataFrame, Framed
from xlsurvival.core.lifetimes.laws import Law
from xlsurvival.core.numerics.tolerances import NEGLIGIBLE, SMALLEST

Figure: TypeAlias = Callable[[SurvivorCurve], Any]
_NUDGE = 1e-5


class Estimate(NamedTuple):
    """A figure, its standard error and its confidence limits. What the data do not give is NaN."""

    value: float
    standard_error: float
    lower: float
    upper: float


@dataclass(frozen=True)
class SurvivalBand(Framed):
    """Fitted survival, with the confidence limits at each age."""

    age: Floats
    survival: Floats
    lower: Floats
    upper: Floats


class Uncertainty(ABC):
    """How far a fitted curve may be from the truth."""

    @abstractmethod
    def life(self, figure: Figure) -> Estimate:
        """A length of life that is read from the curve."""

    @abstractmethod
    def survival(self, age: Floats) -> tuple[Floats, Floats]:
        """The lower and upper limits of survival."""


class DeltaMethod(Uncertainty):
    """Normal limits from the observed information, each on a scale that keeps it among the possible values."""

    def __init__(
        self, build: Callable[[Floats], SurvivorCurve], theta: Floats, information: Floats, law: Law, z: float
    ) -> None:
        self.curve, self.law, self.z = build(theta), law, z
        strengths, directions = np.linalg.eigh(information)
        self.neighbours = [(build(theta - _NUDGE * way), build(theta + _NUDGE * way)) for way in directions.T]
        self.deviations = strengths**-0.5

    def _error(self, figure: Figure) -> Any:
        slopes = np.array([figure(above) - figure(below) for below, above in self.neighbours]) / (2 * _NUDGE)
        return np.hypot.reduce(slopes.T * self.deviations, axis=-1, initial=0.0)

    def signed(self, figure: Figure) -> Estimate:
        """A figure that may have either sign."""
        value, error = float(figure(self.curve)), float(self._error(figure))
        return Estimate(value, error, value - self.z * error, value + self.z * error)

    def life(self, figure: Figure) -> Estimate:
        """Any figure above 0, whose limits are those of its logarithm."""
        value, logarithm = float(figure(self.curve)), self.signed(lambda curve: np.log(figure(curve)))
        return Estimate(value, value * logarithm.standard_error, *np.exp(logarithm[2:]).tolist())

    def parameters(self, names: Iterable[str]) -> dict[str, Estimate]:
        return {name: (self.signed if name in ("mu", "location") else self.life)(attrgetter(name)) for name in names}

    def survival(self, age: Floats) -> tuple[Floats, Floats]:
        def standard(curve: SurvivorCurve) -> Floats:
            return self.law.z_at(curve.log_survival(age))

        centre, reach = standard(self.curve), self.z * self._error(standard)
        reach = np.where(np.isinf(centre), 0.0, np.where(np.isnan(reach), np.inf, reach))
        return np.exp(self.law.log_survival(centre + reach)[0]), np.exp(self.law.log_survival(centre - reach)[0])


@dataclass(frozen=True)
class LifeFit(Framed):
    """A survivor curve fitted by maximum likelihood.

    Attributes:
        model: The family, such as "Weibull" or "Iowa R2.5".
        curve: The fitted curve.
        parameters: The fitted parameters, by the curve's own names for them.
        log_likelihood: At the maximum, with densities in the unit of the ages.
        fitted: How many things were chosen to suit the data.
        notes: Whatever makes the answer doubtful.
    """

    model: str
    curve: SurvivorCurve
    parameters: Mapping[str, Estimate]
    log_likelihood: float
    fitted: int
    uncertainty: Uncertainty
    notes: tuple[str, ...] = ()

    @property
    def aic(self) -> float:
        """Akaike's criterion. Among fits to the same records, the lowest is best."""
        return 2 * (self.fitted - self.log_likelihood)

    @property
    def mean(self) -> Estimate:
        with np.errstate(all="ignore"):
            return self.uncertainty.life(lambda curve: curve.mean)

    @property
    def median(self) -> Estimate:
        return self.quantile(0.5)

    def quantile(self, share: float) -> Estimate:
        """The age by which a share of the units have retired."""
        with np.errstate(all="ignore"):
            return self.uncertainty.life(lambda curve: curve.quantile(one_number(share, "share")))

    def survival(self, ages: ArrayLike) -> SurvivalBand:
        age = column(ages, "ages", minimum=0)
        with np.errstate(all="ignore"):
            return SurvivalBand(age, self.curve.survival(age), *self.uncertainty.survival(age))

    def survival_table(self, step: float | None = None, to: float | None = None) -> SurvivalBand:
        """Survival at each `step` of age up to `to`: by default 40 to 100 round steps, until 99% have retired."""
        last = float(self.curve.quantile(0.99)) if to is None else positive(to, "to")
        if not SMALLEST < last < 1 / SMALLEST:
            raise NoAnswerError("This curve has no natural last age. Give one with the option `to=`.")
        rounded = 10 ** np.floor(np.log10(last / 100)) * np.array([1, 2, 5, 10])
        width = rounded[np.argmax(rounded * 100 >= last)] if step is None else positive(step, "step")
        limits.check_limit(last / width, limits.TABLE_ROWS, "rows", "Give a longer step.", "step")
        return self.survival(np.arange(np.ceil(last / width - NEGLIGIBLE) + 1) * width)

    def columns(self) -> dict[str, Any]:
        rows = zip(*self.parameters.values(), self.mean, self.median, strict=True)
        return dict(zip(Estimate._fields, map(np.array, rows), strict=True))

    def to_frame(self) -> DataFrame:
        """The parameters, the mean and the median, one row each, with their errors and limits."""
        return super().to_frame().set_axis([*self.parameters, "mean", "median"])
