"""Whether two samples have the same median life."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from xlsurvival.core.checks import Floats, require
from xlsurvival.core.doubts import prefixed
from xlsurvival.core.errors import NoAnswerError
from xlsurvival.core.frames import Framed
from xlsurvival.core.numerics.tolerances import NEGLIGIBLE, ROUNDING
from xlsurvival.core.replacement_age.fitting import LogisticFit, fit
from xlsurvival.core.replacement_age.sample import LEAST_POINTS, Counts, ReplacedUnits, reach


@dataclass(frozen=True)
class LogisticComparison(Framed):
    """Two fits, and the paper's test of them.

    Attributes:
        difference: The first median less the second.
        paper_t: The t statistic of the first group's dummy variable, in one regression through both groups' points.
        paper_p_value: Two-sided. It takes the points to be independent, which they are not, and is far too small.
    """

    first: LogisticFit
    second: LogisticFit
    difference: float
    paper_t: float
    paper_p_value: float
    degrees_of_freedom: int
    notes: tuple[str, ...]

    def bootstrap_limits(self, confidence: float = 0.9, resamples: int = 2000, seed: int = 1) -> tuple[float, float]:
        """Limits for the difference from resampling each group's units."""
        random = np.random.default_rng(seed)
        one, other = (each.sample.bootstrap(resamples, random) for each in (self.first, self.second))
        variance = self.first.standard_error**2 + self.second.standard_error**2
        half = reach(self.difference, variance, (one[0] - other[0], one[1] + other[1]), confidence)
        return self.difference - half, self.difference + half

    def permutation_p_value(self, resamples: int = 2000, seed: int = 1) -> float:
        """The two-sided chance of so large a difference if the units, with their weights, are dealt out afresh.

        Each difference is divided by its own standard error. That keeps the test's level where the groups differ in
        spread or in weighting, and so are not interchangeable even though their medians are equal.
        """
        small, large = sorted((self.first.sample, self.second.sample), key=lambda sample: sample.units)
        age, weight = np.append(small.age, large.age), np.append(small.weight, large.weight)
        pool, place = ReplacedUnits.tally(age, weight, np.append(small.count, large.count), small.rounding)

        def distances(dealt: Counts) -> Floats:
            one, other = pool.regress(dealt), pool.regress(pool.count - dealt)
            fitted = (one.points >= LEAST_POINTS) & (other.points >= LEAST_POINTS)
            return np.asarray(
                np.abs(one.median - other.median)[fitted] / np.sqrt((one.variance + other.variance)[fitted])
            )

        own = np.bincount(place[: len(small.age)], small.count, len(pool.age)).astype(np.int64)
        observed, random = distances(own[None])[0], np.random.default_rng(seed)
        deals = (random.multivariate_hypergeometric(pool.count, small.units, size) for size in pool.batches(resamples))
        found = np.concatenate([distances(dealt) for dealt in deals])
        if not len(found):
            raise NoAnswerError("No permutation left both groups enough different ages. Give more units or resamples.")
        return float(1 + np.count_nonzero(found >= observed - NEGLIGIBLE)) / (1 + len(found))


def compare(first: ReplacedUnits, second: ReplacedUnits) -> LogisticComparison:
    """Fit both samples, and test their difference as the paper does.

    Args:
        first: The units of one kind.
        second: Those of the other.

    Returns:
        The same as `xlsurvival.logistic_compare`.

    References:
        Robison, Cohan and True, "Hypothesis Test".

    Examples:
        >>> round(compare(ReplacedUnits.of([8, 11, 14, 17]), ReplacedUnits.of([5, 8, 11, 14])).difference, 6)
        3.0
    """
    fits = fit(first), fit(second)
    first, second = fits[0].sample, fits[1].sample
    require(first.rounding == second.rounding, "second", "Round the ages of both samples in the same way.")
    one, other = first.line, second.line
    spread = one.spread + other.spread
    slope = (one.slope * one.spread + other.slope * other.spread) / spread
    shift = one.mean_log_odds - other.mean_log_odds - slope * (one.mean_age - other.mean_age)
    residuals = np.concatenate(
        [
            (each.line.log_odds - each.line.mean_log_odds - slope * (each.ages - each.line.mean_age))[each.line.used]
            for each in (first, second)
        ]
    )
    freedom = len(residuals) - 3
    leverage = 1 / one.points + 1 / other.points + (one.mean_age - other.mean_age) ** 2 / spread
    error = np.sqrt(residuals @ residuals / freedom * leverage)
    t = float(shift / error) if error > ROUNDING else np.nan
    notes = tuple(
        prefixed(f"{name} group: ", note)
        for name, each in zip(("First", "Second"), fits, strict=True)
        for note in each.notes
    )
    p_value = float(2 * special.stdtr(freedom, -abs(t)))
    return LogisticComparison(*fits, fits[0].median - fits[1].median, t, p_value, freedom, notes)
