import numpy as np
import pytest
from scipy import stats
from support.cells import assert_error
from support.lifetimes import simulated

from xlsurvival import call
from xlsurvival.core import limits
from xlsurvival.core.curves import IOWA_TYPES, Exponential, Gompertz, Iowa, Logistic, Lognormal, Weibull
from xlsurvival.core.lifetimes import Sample, life_fit
from xlsurvival.core.lifetimes.iowa import IowaSearch

TYPES = [name for name in IOWA_TYPES if name != "SQ"]


def exact_inspections(curve):
    """What eight inspections of 10,000 units would find, with no chance in it."""
    ages = np.append(0, curve.quantile([0.02, 0.1, 0.25, 0.4, 0.6, 0.75, 0.9, 0.97]))
    return ages, [*ages[1:], None], None, -np.diff([1, *curve.survival(ages[1:]), 0]) * 1e4


def heights(name, lives, age, retired, entry):
    with np.errstate(all="ignore"):
        curves = [Iowa(name, life) for life in lives]
        terms = [np.where(retired, each.density(age), each.survival(age)) / each.survival(entry) for each in curves]
        return np.nan_to_num(np.log(terms).sum(axis=1), nan=-np.inf)


@pytest.mark.parametrize("name", TYPES)
def test_each_type_gives_back_its_life(name):
    found = call("LIFE_FIT_INTERVAL", *exact_inspections(Iowa(name, 37)), "Average life", f"model={name}")
    assert found == pytest.approx(37, rel=1e-6)


@pytest.mark.parametrize("name", ["L1", "S-0.5", "R2.5", "S5"])
def test_the_true_type_ranks_first(name):
    header, first, *rest = call("LIFE_FIT_INTERVAL", *exact_inspections(Iowa(name, 37)), None, "model=iowa")
    assert header == ["Model", "AIC above best", "Log-likelihood", "Mean", "Median", "Curve"]
    assert first[:2] == [f"Iowa {name}", 0]
    assert 0 < rest[0][1] <= rest[1][1] <= rest[2][1]


@pytest.mark.parametrize("name", ["L0", "L2", "S0", "R0.5", "R3", "O1", "~O2"])
@pytest.mark.parametrize("seed", [0, 1, 2])
def test_no_life_on_a_fine_grid_is_better(name, seed):
    records = simulated(Iowa("R1", 40), 14, seed, late=seed > 0)
    found = life_fit(Sample.from_ages(*records), name)
    assert found.log_likelihood == pytest.approx(heights(name, [found.curve.life], *records)[0])
    assert found.log_likelihood >= heights(name, np.geomspace(15, 100, 200), *records).max() - 1e-7


def test_limits_are_those_of_the_likelihood_ratio():
    records = simulated(Iowa("R2", 40), 400, seed=4, late=True)
    found = life_fit(Sample.from_ages(*records), "R2")
    life = found.parameters["life"]
    drops = found.log_likelihood - heights("R2", life[2:], *records)
    assert 2 * drops == pytest.approx(stats.chi2.ppf(0.95, 1), rel=1e-6)
    assert life.standard_error == pytest.approx((life.upper - life.lower) / 3.92, rel=0.02)
    band = found.survival(30)
    assert (band.lower[0], band.upper[0]) == pytest.approx([float(Iowa("R2", each).survival(30)) for each in life[2:]])


def test_a_straight_line_ends_at_the_oldest_retirement():
    assert call("LIFE_FIT", [3, 9, 14, 30], result="Average life", options="model=O1") == pytest.approx(15, rel=1e-6)


@pytest.mark.parametrize("name", ["L1", "R2.5"])
def test_condensing_many_ages_keeps_the_life(name):
    sample = Sample.from_ages(*simulated(Weibull(40, 3), 6000, seed=0, late=True))
    with np.errstate(all="ignore"):
        in_full = IowaSearch(name, sample)
    found = life_fit(sample, name)
    assert found.curve.life == pytest.approx(in_full.curve.life, rel=2e-6)
    assert found.log_likelihood == pytest.approx(in_full.log_likelihood, abs=1e-3)


def test_a_type_too_narrow_for_the_records():
    assert_error(call("LIFE_FIT", [1, 20, 60], options="model=S6"), "#NUM!", "No life lets Iowa S6")


def test_records_that_a_range_of_lives_fit_perfectly():
    assert_error(call("LIFE_FIT_INTERVAL", [5], [50], options="model=S6"), "#NUM!", "do not settle")


def test_a_type_can_be_fitted_to_one_retirement_and_a_stand_in_says_so():
    found = dict(call("LIFE_FIT", [4, 6, 9, 11], [0, 0, 0, 1], options="model=~r5"))
    assert found["Average life lower"] < found["Average life"] < found["Average life upper"]
    assert "stand-in" in found["Notes"]


def test_too_many_intervals_are_refused_before_the_search():
    lower = np.linspace(1, 50, limits.TABLE_ROWS // len(TYPES) + 1)
    assert_error(call("LIFE_FIT_INTERVAL", lower, lower + 1, options="model=iowa"), "#VALUE!", "different intervals")


@pytest.mark.parametrize(
    "curve",
    [Weibull(30, 2.5), Lognormal(3, 0.6), Exponential(12), Logistic(25, 4), Gompertz(8, 0.03), Iowa("L2", 30)],
    ids=str,
)
def test_best_finds_the_true_family(curve):
    records = exact_inspections(curve)
    model = "Iowa L2" if isinstance(curve, Iowa) else type(curve).__name__
    ranking = call("LIFE_FIT_INTERVAL", *records, "Ranking")
    assert ranking[1][0] == model
    assert ranking[1][-1] == call("LIFE_FIT_INTERVAL", *records, "Curve", "model=best")


def test_a_close_ranking_says_so():
    assert "hardly tell" in call("LIFE_FIT", [4, 7, 9, 11, 12, 15], result="Notes", options="model=best")
