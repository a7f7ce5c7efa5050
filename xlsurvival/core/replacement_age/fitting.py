"""The logistic survivor curve of one sample."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats, positive
from xlsurvival.core.curves import Logistic
from xlsurvival.core.doubts import graded
from xlsurvival.core.errors import NoAnswerError, NotReachedError
from xlsurvival.core.frames import Framed
from xlsurvival.core.lifetimes.likelihood import LAW_FAMILIES, Likelihood
from xlsurvival.core.lifetimes.sample import Sample
from xlsurvival.core.numerics.arithmetic import sums
from xlsurvival.core.product_limit import deviate
from xlsurvival.core.replacement_age.sample import BEYOND, ReplacedUnits, reach, rounded

_MANY_UNITS = 400
_MATERIAL = 0.025  # of the median
_FAR_LIKELIER, _APART = 4.0, 0.8  # in log-likelihood, and in standard errors


@dataclass(frozen=True)
class Points(Framed):
    """The points of the regression: the paper's Figures 1 and 6."""

    age: Floats
    surviving: Floats
    fitted_surviving: Floats
    log_odds: Floats
    fitted_log_odds: Floats


@dataclass(frozen=True)
class Distribution(Framed):
    """The share replaced at each whole step of age: the paper's Figure 2."""

    age: Floats
    replaced: Floats
    fitted_replaced: Floats


@dataclass(frozen=True)
class LogisticFit(Framed):
    """The line log odds of survival = intercept + slope * age, which crosses zero at the median.

    Attributes:
        standard_error: Of the median, by the delta method.
        sample_median: The age at which the sample's own survival is one half, with no curve.
    """

    median: float
    standard_error: float
    intercept: float
    slope: float
    r_squared: float
    sample_median: float
    curve: Logistic
    sample: ReplacedUnits
    notes: tuple[str, ...]

    def points(self) -> Points:
        """Observed and fitted survival at the ages of the regression."""
        line = self.sample.line
        age = self.sample.ages[line.used]
        fitted = self.intercept + self.slope * age
        return Points(age, line.surviving[line.used], self.curve.survival(age), line.log_odds[line.used], fitted)

    def distribution(self, step: float = 1.0) -> Distribution:
        """Observed and fitted shares by age, from 0 to the oldest. Ages are rounded by the sample's own rule."""
        sample = self.sample
        remedy = "Give a longer step, as in `step=100`."
        limits.check_limit(sample.age[-1] / positive(step, "step"), limits.TABLE_ROWS, "rows", remedy, "ages")
        steps = rounded(sample.age, step, sample.rounding).astype(np.intp)
        replaced = sums(steps, sample.count * sample.weight) / sample.units
        age = np.arange(len(replaced), dtype=np.float64) * step
        fitted = np.diff(self.curve.failure(age + BEYOND[sample.rounding] * step), prepend=0.0)
        return Distribution(age, replaced, fitted)

    def paper_limits(self, confidence: float = 0.9) -> tuple[float, float]:
        """The paper's limits for the median: the two ages at which the prediction band crosses zero."""
        line, points = self.sample.line, self.points()
        scatter = np.sum((points.log_odds - points.fitted_log_odds) ** 2) / (line.points - 2)
        band = deviate(confidence) ** 2 * scatter
        steepness = self.slope**2 - band / line.spread
        if not steepness > 0:
            raise NoAnswerError(
                "The points scatter so widely that the band does not cross zero twice. Give more units."
            )
        half = np.sqrt(band * (steepness * (1 + 1 / line.points) + line.mean_log_odds**2 / line.spread)) / steepness
        middle = line.mean_age - line.mean_log_odds * self.slope / steepness
        return max(float(middle - half), 0.0), float(middle + half)

    def bootstrap_limits(self, confidence: float = 0.9, resamples: int = 2000, seed: int = 1) -> tuple[float, float]:
        """Limits for the median from resampling the units."""
        resampled = self.sample.bootstrap(resamples, np.random.default_rng(seed))
        half = reach(self.median, self.standard_error**2, resampled, confidence)
        return max(self.median - half, 0.0), self.median + half

    def sample_limits(self, confidence: float = 0.9) -> tuple[float, float]:
        """Woodruff's limits for the sample median, which hold whatever the shape of the curve."""
        surviving = self.sample.line.surviving
        margin = deviate(confidence) * 0.5 / np.sqrt(self.sample.worth)
        if surviving[0] < 0.5 + margin or surviving[-1] > 0.5 - margin:
            raise NotReachedError("A limit for the sample median lies beyond the sample's ages. Give more units.")
        lower, upper = np.interp([-0.5 - margin, margin - 0.5], -surviving, self.sample.ages)
        return float(lower), float(upper)


def fit(sample: ReplacedUnits | ArrayLike) -> LogisticFit:
    """Regress the log odds of the sample's survival on age, by ordinary least squares.

    Args:
        sample: The units, or their bare ages.

    Returns:
        The same as `xlsurvival.logistic_fit`.

    References:
        Robison, Cohan and True, "Curve Fitting".

    Examples:
        >>> round(fit([8, 11, 14, 17, 20]).median, 6)
        14.0
    """
    sample = sample if isinstance(sample, ReplacedUnits) else ReplacedUnits.of(sample)
    line = sample.line
    median, slope, error = float(line.median), float(line.slope), float(np.sqrt(line.variance))
    if not (median > 0 and slope < 0):
        raise NoAnswerError("The fitted line crosses one half at no age above 0. Try `life_fit` with another model.")
    curve = Logistic(median, -1 / slope)
    r_squared = min(float(slope**2 * line.spread / np.sum((line.log_odds[line.used] - line.mean_log_odds) ** 2)), 1.0)
    sample_median = float(np.interp(-0.5, -line.surviving, sample.ages))
    notes = sample.doubts
    if r_squared < 0.9:
        notes.append(
            f"The log odds are far from a line (R squared {r_squared:.2f}). Look for stray ages in the Points."
        )
    skewed = _is_skewed(sample, error)
    if skewed or abs(median - sample_median) > max(0.01 * sample_median, 2 * error):
        note = (
            f"The ages are skewed, or their tails are not logistic, so the fitted median, {median:.3g}, and its limits "
            f"may be off. Quote the Sample median, {sample_median:.3g}, with Sample lower and Sample upper, which hold "
            "whatever the shape."
        )
        notes.append(graded(note, skewed))
    elif sample.units > max(_MANY_UNITS, 10 * line.points):
        notes.append(
            f"With {sample.units:,} units at only {line.points} ages, the few in the tails steer the line, and its "
            "bootstrap limits may be too narrow. Quote the Sample median with its limits."
        )
    if (at_once := float(curve.failure(0.0))) > 0.05:
        notes.append(f"The fitted curve has {at_once:.0%} of the units replaced at age 0.")
    return LogisticFit(median, error, -median * slope, slope, r_squared, sample_median, curve, sample, tuple(notes))


def _is_skewed(sample: ReplacedUnits, error: float) -> bool:
    """Whether a skewed curve is far likelier than a logistic one, and has its mean well apart from its median.

    The line's median follows the mean of such a curve, and so is off by about that much.
    """
    ages = np.maximum(sample.age, sample.age[sample.age > 0][0] / 4)
    records = Sample.from_ages(ages, quantity=sample.count * sample.weight * sample.worth / sample.units)
    fits = []
    with np.errstate(all="ignore"), suppress(NoAnswerError):
        for name in ("Logistic", "Weibull", "Lognormal"):
            likelihood = Likelihood(next(family for family in LAW_FAMILIES if family.name == name), records)
            peak = likelihood.maximum()
            fits.append((peak.value, likelihood.curve(peak.theta)))
    if len(fits) < 2:
        return False
    height, curve = max(fits[1:], key=lambda fit: fit[0])
    apart = abs(curve.mean - curve.median) > max(_APART * error, _MATERIAL * curve.median)
    return bool(apart and height > fits[0][0] + _FAR_LIKELIER)
