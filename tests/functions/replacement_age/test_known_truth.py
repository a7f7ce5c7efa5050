"""Seeded simulations. Run as a script, this prints the tables of docs/age-at-replacement.md."""

import numpy as np
import pytest

from xlsurvival import call
from xlsurvival.core.replacement_age import ReplacedUnits, compare, fit

MEDIAN, SCALE = 14.0, 2.5
# Units, yearly growth and logistic scale of each group, and whether the ages are whole years.
PAIRS = {
    "exact ages": ((30, 0, SCALE), (30, 0, SCALE), False),
    "whole years, unequal sizes": ((164, 0, SCALE), (39, 0, SCALE), True),
    "the small group weighted": ((164, 0, SCALE), (39, 0.05, SCALE), True),
    "one growing, one shrinking": ((164, 0.05, SCALE), (39, -0.02, SCALE), True),
    "the small group more spread": ((164, 0, 1.5), (39, 0, 3), True),
}


def survey(random, units, growth, scale, whole, median=MEDIAN):
    """Replacements where installations grow: an age is seen in proportion to the size of its vintage."""
    grid = np.arange(0.005, 60, 0.01)
    seen = np.cumsum(np.exp(-growth * grid) / np.cosh((grid - median) / scale / 2) ** 2)
    ages = np.interp(random.random(units), seen / seen[-1], grid + 0.005)
    ages = ages.round() if whole else ages
    return ReplacedUnits.of(ages, np.exp(growth * ages))


def rejections(first, second, whole, trials, resamples=99):
    """How often the permutation test and the paper's reject at 5%, and how often the 90% limits hold 0."""
    random, found = np.random.default_rng(1), []
    for seed in range(trials):
        pair = compare(survey(random, *first, whole), survey(random, *second, whole))
        lower, upper = pair.bootstrap_limits(0.9, resamples, seed)
        found.append([pair.permutation_p_value(resamples, seed) <= 0.05, pair.paper_p_value <= 0.05, lower < 0 < upper])
    return np.mean(found, axis=0)


def coverage(units, growth, whole, trials, resamples=99):
    """How often the bootstrap's 90% limits, the paper's and the sample median's hold the true median."""
    random, found = np.random.default_rng(2), []
    for seed in range(trials):
        fitted = fit(survey(random, units, growth, SCALE, whole))
        limits = fitted.bootstrap_limits(0.9, resamples, seed), fitted.paper_limits(), fitted.sample_limits()
        found.append([lower < MEDIAN < upper for lower, upper in limits])
    return np.mean(found, axis=0)


def growing_population_medians(surveys):
    """Follow every heater of a territory whose homes grow 5% a year, and survey those replaced in its last year.

    Returns the mean fitted and sample medians: unweighted, weighted, and of as many surveys of a stable population.
    """
    random = np.random.default_rng(3)
    built = 2000 + np.log(random.random(1_500_000)) / 0.05
    years = np.arange(1940, 2000)
    homes = np.column_stack([years, np.searchsorted(np.sort(built), years + 0.5)])
    installed, ages = built, []
    while len(installed):
        removed = installed + np.abs(random.logistic(MEDIAN, SCALE, len(installed)))
        ages.append((removed - installed)[np.floor(removed) == 1999])
        installed = removed[removed < 2000]
    medians = []
    for sample in random.choice(np.concatenate(ages), (surveys, 200)).round():
        weights = call("POPULATION_WEIGHTS", sample, 1999, homes)
        stable = np.abs(random.logistic(MEDIAN, SCALE, len(sample))).round()
        fits = [fit(ReplacedUnits.of(*given)) for given in ([sample], [sample, np.ravel(weights)], [stable])]
        medians.append([[each.median, each.sample_median] for each in fits])
    return np.mean(medians, axis=0)


def test_weighting_removes_the_bias_of_a_growing_population():
    unweighted, weighted, stable = growing_population_medians(600)
    assert np.all(unweighted < MEDIAN - 0.7)
    assert weighted[1] == pytest.approx(MEDIAN, abs=0.07)
    # Lives cannot fall below 0 as a logistic curve's do, which lifts the fitted median even of a stable population.
    assert weighted == pytest.approx(stable, abs=0.1)


@pytest.mark.parametrize("pair", PAIRS)
def test_the_permutation_test_rejects_about_5_percent_of_equal_pairs(pair):
    permutation, paper, held = rejections(*PAIRS[pair], trials=400)
    assert permutation == pytest.approx(0.05, abs=0.027)  # 2.5 standard errors
    assert held == pytest.approx(0.9, abs=0.04)
    assert paper > 0.12


def test_the_permutation_test_finds_a_real_difference():
    random = np.random.default_rng(4)
    pairs = [(survey(random, 164, 0, SCALE, True), survey(random, 39, 0.05, SCALE, True, 10)) for _ in range(50)]
    assert np.mean([compare(*pair).permutation_p_value(99) <= 0.05 for pair in pairs]) > 0.85


@pytest.mark.parametrize(("units", "growth"), [(164, 0), (39, 0.05)])
def test_the_limits_hold_the_median_about_90_percent_of_the_time(units, growth):
    assert coverage(units, growth, True, 400)[[0, 2]] == pytest.approx(0.9, abs=0.04)


if __name__ == "__main__":
    print("Fitted and sample median; unweighted, weighted, stable:", growing_population_medians(2000).round(2))
    for name, pair in PAIRS.items():
        print(f"{name}: permutation, paper, limits:", rejections(*pair, 2000, 199))
    for case in [(39, 0, True), (39, 0.05, True), (164, 0, True), (164, 0, False), (1000, 0, True)]:
        print(f"{case}: bootstrap, paper, sample:", coverage(*case, 2000, 199))
