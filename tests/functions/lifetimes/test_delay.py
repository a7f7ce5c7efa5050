import numpy as np
import pytest
from scipy import stats
from support.cells import assert_error
from support.lifetimes import simulated

from xlsurvival import call
from xlsurvival.core.curves import Weibull
from xlsurvival.core.lifetimes import Sample, life_fit


def test_a_fixed_delay_shifts_the_ages():
    delayed = dict(
        call("LIFE_FIT", [3, 11, 12, 14, 19, 30], [0, 1, 1, 1, 0, 1], [0, 0, 4, 12, 0, 0], options="delay=10")
    )
    shifted = dict(call("LIFE_FIT", [1, 2, 4, 9, 20], [1, 1, 1, 0, 1], [0, 0, 2, 0, 0]))
    for label in ("Shape", "Scale upper", "Log-likelihood", "Median standard error"):
        assert delayed[label] == pytest.approx(shifted[label], rel=1e-8)
    assert delayed["Median"] == pytest.approx(shifted["Median"] + 10)
    assert delayed["Curve"].endswith("delay=10)")
    assert (delayed["Delay"], shifted["Delay"]) == (10, 0)


def test_a_fixed_delay_must_come_before_the_first_retirement():
    assert_error(call("LIFE_FIT", [11, 12, 14], options="delay=11"), "#VALUE!", "first retirement, 11")


@pytest.mark.parametrize("factor", [1, 1e-6, 1e9])
def test_an_unbounded_likelihood_is_no_estimate(factor):
    assert_error(call("LIFE_FIT", np.array([11, 12, 14, 19, 30]) * factor, options="delay=free"), "#NUM!", "unbounded")


@pytest.mark.parametrize("shape", [1.3, 2, 4])
def test_a_known_delay_is_recovered(shape):
    found = life_fit(Sample.from_ages(*simulated(Weibull(20, shape, 8), 3000, seed=0)), delay="free", confidence=0.999)
    for name, value in {"shape": shape, "scale": 20, "delay": 8}.items():
        assert found.parameters[name].lower < value < found.parameters[name].upper
    assert found.parameters["delay"].upper - found.parameters["delay"].lower < 1.5 * shape


def test_the_limits_of_the_delay_are_those_of_the_likelihood_ratio():
    sample = Sample.from_ages(*simulated(Weibull(20, 2.5, 15), 200, seed=1))
    found = life_fit(sample, delay="free")
    for limit in found.parameters["delay"][2:]:
        drop = found.log_likelihood - life_fit(sample, delay=limit).log_likelihood
        assert 2 * drop == pytest.approx(stats.chi2.ppf(0.95, 1), rel=1e-6)


def test_the_lower_limit_of_survival_does_not_plunge_at_the_delay():
    found = life_fit(Sample.from_ages(*simulated(Weibull(20, 2.5, 15), 200, seed=1)), delay="free")
    band = found.survival(found.curve.delay + np.array([-5, 0, 1e-6, 0.01, 0.1, 1, 5, 20]))
    assert np.all(np.diff(band.lower) <= 0)
    assert 0.9 < band.lower[0] < 1
    assert np.all((band.lower <= band.survival) & (band.survival <= band.upper))


def test_a_delay_on_its_bound_says_so():
    ages = [3, 14, 17, 18, 19, 20, 21]
    found = dict(call("LIFE_FIT", ages, options="delay=free"))
    assert (found["Delay"], found["Curve"]) == (0, call("LIFE_FIT", ages, result="Curve"))
    assert "bound" in found["Notes"]


def test_two_points_of_a_curve_cannot_fix_three_parameters():
    found = call("LIFE_FIT_INTERVAL", [0, 5, 10], [5, 10, None], None, [2, 9, 20], options="delay=free")
    assert_error(found, "#NUM!", "one delay from another")


def test_exact_inspection_counts_give_back_their_curve():
    ages = np.array([0, 10, 14, 20, 30, np.inf])
    counts = -np.diff(Weibull(12, 1.8, 7).survival(ages)) * 1000
    curve = life_fit(Sample.from_intervals(ages[:-1], ages[1:], None, counts), delay="free").curve
    assert (curve.scale, curve.shape, curve.delay) == pytest.approx((12, 1.8, 7), rel=1e-7)
