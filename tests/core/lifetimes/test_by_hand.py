"""Conventions of the likelihood, on records small enough to work by hand."""

import numpy as np
import pytest

from xlsurvival.core.curves import Weibull
from xlsurvival.core.lifetimes import Sample, life_fit, rank_models


def test_an_iowa_type_counts_as_two_parameters_only_where_it_was_chosen():
    """O1 spreads lives evenly up to twice its life, so for ages 2, 4 and 6 the best density is 1/6."""
    assert life_fit([2, 4, 6], "O1").aic == pytest.approx(2 * 1 + 6 * np.log(6))
    chosen = next(fit for fit in rank_models([2, 4, 6], iowa=True).fits if fit.model == "Iowa O1")
    assert chosen.aic == pytest.approx(2 * 3 + 6 * np.log(6))


@pytest.mark.parametrize(("delay", "parameters"), [(0, 2), (4, 2), ("free", 3)])
def test_a_delay_is_a_parameter_only_where_it_is_fitted(delay, parameters):
    ages = Weibull(10, 3, 5).quantile(np.arange(0.5, 40) / 40)
    fit = life_fit(ages, delay=delay)
    assert fit.aic == pytest.approx(2 * parameters - 2 * np.log(fit.curve.density(ages)).sum())


def test_a_unit_was_in_service_when_it_entered():
    """All enter at 5, and half are gone by 10. That they were not seen in service since 0 changes nothing."""
    sample = Sample.from_intervals([0, 10], [10, np.nan], entry_ages=[5, 5], quantity=[50, 50])
    assert life_fit(sample, "exponential").curve.median == pytest.approx(5)


@pytest.mark.parametrize("spread", [0.01, 0.5, 3])
def test_a_long_record_reaches_the_same_peak(spread):
    """With no survivors, a lognormal curve's parameters are the mean and the spread of the logarithms."""
    logs = np.random.default_rng(2).normal(3, spread, 20_000)
    curve = life_fit(np.exp(logs), "lognormal").curve
    assert (curve.mu, curve.sigma) == pytest.approx((logs.mean(), logs.std()), rel=1e-12)
