"""The likelihood of the parametric families, and its maximum.

In each family z = a + exp(b) * x follows a standard law, where x is age or its logarithm, centred and scaled. So one
search on (a, b), with exact derivatives, fits them all, and behaves alike in every unit of time.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from xlsurvival.core.checks import Floats
from xlsurvival.core.curves import Exponential, Gompertz, Logistic, Lognormal, SurvivorCurve, Weibull
from xlsurvival.core.errors import InputError, NoAnswerError
from xlsurvival.core.lifetimes.laws import Law, Normal, Slopes, SmallestExtreme, StandardLogistic
from xlsurvival.core.lifetimes.sample import Group, Sample
from xlsurvival.core.numerics.arithmetic import dot
from xlsurvival.core.numerics.tolerances import SMALLEST

_BLOCK = 8192  # records at a time, so that every temporary array stays in the processor's cache
_CONVERGED = 1e-8
# With less information than this from each retirement, in some direction, the likelihood is flat to within rounding.
FLAT = 1e-8
_LIMITS = {"gtol": FLAT / 100, "maxiter": 150}


@dataclass(frozen=True)
class LawFamily:
    """A family of curves in which (y - location) / scale follows a law.

    Attributes:
        name: As results show it.
        law: The standard distribution.
        build: The curve with a location and a scale.
        parameters: The names of the curve's fitted parameters.
        no_maximum: What it means, as a rule, when the likelihood has no maximum.
        logarithmic: Whether y is the logarithm of age, and not age itself.
        cut_at_zero: Whether the law's share below age 0 is discarded, and not counted as retired at 0.
    """

    name: str
    law: Law
    build: Callable[[float, float], SurvivorCurve]
    parameters: tuple[str, ...]
    no_maximum: str
    logarithmic: bool = True
    cut_at_zero: bool = False


_FALLING = 'as when retirements thin out fast with age. Try `model="exponential"`, or add records of young units.'
_NOT_RISING = 'as when the risk of retirement does not rise with age. Try `model="weibull"`.'
WEIBULL = LawFamily(
    "Weibull", SmallestExtreme(), lambda at, by: Weibull(float(np.exp(at)), 1 / by), ("shape", "scale"), _FALLING
)
LAW_FAMILIES = (
    WEIBULL,
    LawFamily("Lognormal", Normal(), Lognormal, ("mu", "sigma"), _FALLING),
    LawFamily(
        "Exponential",
        SmallestExtreme(),
        lambda at, _: Exponential(float(np.exp(at))),
        ("scale",),
        "as when every unit had retired by its first inspection. Add records of units seen in service.",
    ),
    LawFamily("Logistic", StandardLogistic(), Logistic, ("location", "scale"), _NOT_RISING, logarithmic=False),
    LawFamily(
        "Gompertz",
        SmallestExtreme(),
        lambda at, by: Gompertz(by, float(np.exp(-at / by))),
        ("scale", "shape"),
        _NOT_RISING,
        logarithmic=False,
        cut_at_zero=True,
    ),
)


class Point(NamedTuple):
    """The free ones of (a, b), and there the log-likelihood, its gradient and the observed information."""

    theta: Floats
    value: float
    gradient: Floats
    information: Floats


class Likelihood:
    """One family's log-likelihood for a sample that has retirements, none of them exactly at age 0."""

    def __init__(self, family: LawFamily, sample: Sample, axis: tuple[float, float] | None = None) -> None:
        """`axis` is the centre and the unit of x, where they must be those of another likelihood."""
        self.family, self.sample = family, sample
        self.free = len(family.parameters)
        retired, censored, entered, within = sample.retired, sample.censored, sample.entered, sample.within
        if not censored.age.all():
            censored = censored.where(censored.age > 0)
        if family.cut_at_zero and sample.first_entry == 0:
            from_new = sample.retirements + censored.weight.sum() - entered.weight.sum()
            entered = Group(np.append(entered.age, 0.0), np.append(entered.weight, from_new))
        y = np.log if family.logarithmic else np.array
        exact, upper = y(retired.age), y(within.upper)
        total = dot(exact, retired.weight)
        span = float(y(sample.oldest) - y(sample.first_retirement)) or (1 if family.logarithmic else sample.oldest)
        centre = (total + dot(upper, within.weight)) / sample.retirements
        self.axis = centre, unit = axis or (centre, span / 4 if self.free == 2 else 1.0)
        self.exact_units = float(retired.weight.sum())
        self.constant = -self.exact_units * np.log(unit) - (total if family.logarithmic else 0.0)

        def placed(values: Floats) -> Floats:
            values -= centre
            values /= unit
            return values

        self.retired = Group(placed(exact), retired.weight)
        self.censored = Group(placed(y(censored.age)), censored.weight)
        self.entered = Group(placed(y(entered.age)), entered.weight)
        self.open = (within.lower == 0) & (not family.cut_at_zero)
        self.lower, self.upper = np.where(self.open, 0.0, placed(y(within.lower))), placed(upper)

    def curve(self, theta: Floats) -> SurvivorCurve:
        centre, unit = self.axis
        scale = unit * float(np.exp(-theta[1])) if self.free == 2 else unit
        try:
            return self.family.build(centre - float(theta[0]) * scale, scale)
        except InputError:
            problem = f"The {self.family.name} curve for these ages has parameters beyond the range of a number."
            raise NoAnswerError(f"{problem} Check the ages, or try another model.") from None

    def at(self, theta: Floats) -> Point:
        law, b = self.family.law, theta[1] if self.free == 2 else 0.0
        a, slope = theta[0], np.exp(b)
        sums = _sums(law.log_density, self.retired, a, slope) + _sums(law.log_survival, self.censored, a, slope)
        sums += self._interval_sums(a, slope) - _sums(law.log_survival, self.entered, a, slope)
        value, by_a, by_b, by_aa, by_ab, by_bb = sums * slope ** np.array([0, 0, 1, 0, 1, 2])
        gradient = np.array([by_a, by_b + self.exact_units])
        information = -np.array([[by_aa, by_ab], [by_ab, by_bb + by_b]])
        value += self.exact_units * b + self.constant
        return Point(theta, float(value), gradient[: self.free], information[: self.free, : self.free])

    def _interval_sums(self, a: float, slope: float) -> Floats:
        law, sums = self.family.law, np.zeros(6)
        for start in range(0, len(self.upper), _BLOCK):
            rows = slice(start, start + _BLOCK)
            lower, upper, weight = self.lower[rows], self.upper[rows], self.sample.within.weight[rows]
            low, high = np.where(self.open[rows], -np.inf, a + slope * lower), a + slope * upper
            chance = law.log_between(low, high)
            by_a = by_slope = np.zeros(len(weight))
            for sign, z, x in ((-1, low, lower), (1, high, upper)):
                density, tilt, _ = law.log_density(z)
                first = sign * np.exp(density - chance)
                sums += _weighted((0 * x, first, np.where(first == 0, 0.0, first * tilt)), x, weight)
                by_a, by_slope = by_a + first, by_slope + first * x
            sums += (
                np.array([chance, 0 * by_a, 0 * by_a, -by_a * by_a, -by_a * by_slope, -by_slope * by_slope]) @ weight
            )
        return sums

    def maximum(self) -> Point:
        """The peak, by SciPy's trust region. Rounding in the value stops that early, so Newton's step finishes it."""
        from scipy.optimize import minimize

        family, events = self.family, self.sample.retirements
        surviving = np.log1p(-np.clip(events / self.sample.units, SMALLEST, 0.5))
        highest = max(x.max(initial=0) for x in (self.retired.age, self.censored.age, self.lower))
        # Each pass over a long record is dear, so its search starts from the retirements' spread and stops sooner.
        stride = len(self.retired.age) // _BLOCK + 1
        slope = 1 / np.clip(self.retired.age[::stride].std(), 0.2, 1) if stride > 1 and self.free == 2 else 1.0
        start = [float(family.law.z_at(surviving)) - max(slope * highest - 4, 0), np.log(slope)][: self.free]

        @cache
        def point(*theta: float) -> Point:
            found = self.at(np.array(theta))
            usable = np.isfinite(found.value + found.gradient.sum() + found.information.sum())
            return found if usable else Point(found.theta, -np.inf, 0 * found.theta, 0 * np.eye(self.free))

        def loss(theta: Floats) -> tuple[float, Floats]:
            return point(*theta).value / -events, point(*theta).gradient / -events

        def curvature(theta: Floats) -> Floats:
            return point(*theta).information / events

        def newton(theta: Floats) -> tuple[Floats, bool]:
            """The step to the peak, or NaN where the likelihood is flat; and whether it is the last one needed."""
            peaked = np.linalg.eigvalsh(curvature(theta))[0] > FLAT
            step = np.linalg.solve(point(*theta).information, point(*theta).gradient) if peaked else np.nan * theta
            return np.asarray(step), bool(np.abs(step).max() < _CONVERGED * (1 + np.abs(theta).max()))

        def stop(theta: Floats) -> None:
            if stride > 1 and newton(theta)[1]:
                raise StopIteration

        theta = minimize(loss, start, method="trust-exact", jac=True, hess=curvature, callback=stop, options=_LIMITS).x
        for _ in range(3):
            step, last = newton(theta)
            if last:
                return point(*theta)._replace(theta=theta + step)
            theta = theta + step
        raise NoAnswerError(f"No finite {family.name} estimate exists: the likelihood has no peak, {family.no_maximum}")


def _weighted(slopes: Slopes, x: Floats, weight: Floats) -> list[float]:
    """A term's value, its derivatives in a and the slope, and its three second derivatives, each summed."""
    value, first, second = slopes
    moment = weight * x
    return [value @ weight, first @ weight, first @ moment, second @ weight, second @ moment, second @ (moment * x)]


def _sums(term: Callable[[Floats], Slopes], group: Group, a: float, slope: float) -> Floats:
    sums = np.zeros(6)
    for start in range(0, len(group.age), _BLOCK):
        x = group.age[start : start + _BLOCK]
        sums += _weighted(term(a + slope * x), x, group.weight[start : start + _BLOCK])
    return sums
