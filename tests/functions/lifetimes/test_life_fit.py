"""The parametric families, against scipy's distributions, closed forms and inputs that trip other libraries."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from support.cells import assert_error
from support.lifetimes import simulated, units

from xlsurvival import CellError, call
from xlsurvival.core.curves import Exponential, Gompertz, Logistic, Lognormal, Weibull
from xlsurvival.core.lifetimes import Sample, life_fit

# Each model's true curve, and scipy's distribution for the fitted parameters in their order.
FAMILIES = {
    "weibull": (Weibull(30, 2.5), lambda shape, scale: stats.weibull_min(shape, scale=scale)),
    "lognormal": (Lognormal(3, 0.6), lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu))),
    "exponential": (Exponential(12), lambda scale: stats.expon(scale=scale)),
    "logistic": (Logistic(25, 4), stats.logistic),
    "gompertz": (Gompertz(8, 0.03), lambda scale, shape: stats.gompertz(shape, scale=scale)),
}
FAMILIES["delay"] = Weibull(20, 3, 10), lambda shape, scale, delay: stats.weibull_min(shape, delay, scale)


def fit(*records, options=None):
    return dict(call("LIFE_FIT", *records, options=options))


def mixed_records(curve, late):
    """Lower, upper and entry ages and quantities, with exact ages, intervals, survivors and first inspections."""
    age, retired, entry = simulated(curve, 240, seed=3, late=late)
    kind = np.arange(len(age)) % 4
    lower = np.where(retired & (kind == 1), np.maximum(np.floor(age / 5) * 5, entry), age)
    upper = np.where(retired, np.where(kind == 1, np.ceil(age / 5) * 5, age), np.inf)
    early = retired & (kind == 2) & (age < curve.quantile(0.3))
    return np.where(early, entry, lower), np.where(early, curve.quantile(0.3), upper), entry, 1.0 + (kind == 3)


def log_likelihood(law, lower, upper, entry, quantity):
    with np.errstate(all="ignore"):
        between = np.log(np.where(lower > 0, law.sf(lower), 1) - law.sf(upper))
    return quantity @ (np.where(lower == upper, law.logpdf(lower), between) - np.where(entry > 0, law.logsf(entry), 0))


def slopes(function, point, steps):
    return np.array([(function(point + step) - function(point - step)) / (2 * step.sum()) for step in np.diag(steps)])


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize("model", FAMILIES)
def test_every_family_is_at_the_peak_of_scipys_likelihood_with_its_curvature(model, late):
    truth, law = FAMILIES[model]
    records = mixed_records(truth, late)
    sample = Sample.from_intervals(*records)
    found = life_fit(sample, delay="free") if model == "delay" else life_fit(sample, model)
    best, errors = np.array([estimate[:2] for estimate in found.parameters.values()]).T

    def height(parameters):
        return log_likelihood(law(*parameters), *records)

    def gradient(parameters):
        return slopes(height, parameters, errors * 3e-4)

    assert found.log_likelihood == pytest.approx(height(best), rel=1e-10)
    assert np.abs(gradient(best) * errors).max() < 1e-5
    covariance = np.linalg.inv(-slopes(gradient, best, errors * 3e-4))
    assert errors == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)
    tilt = slopes(lambda parameters: law(*parameters).median(), best, errors * 1e-3)
    assert found.median.standard_error == pytest.approx(np.sqrt(tilt @ covariance @ tilt), rel=1e-3)
    assert abs(found.median.value - truth.median) < 3 * found.median.standard_error


def test_the_exponential_has_its_closed_form():
    found = fit(*units("2, 5, 9+, 14"), [0, 1, 3, 4], options="model=exponential; confidence=0.9")
    scale, reach = 22 / 3, np.exp(stats.norm.ppf(0.95) / np.sqrt(3))
    labels = "Scale", "Scale standard error", "Scale lower", "Scale upper", "Median upper"
    expected = scale, scale / np.sqrt(3), scale / reach, scale * reach, scale * reach * np.log(2)
    assert [found[label] for label in labels] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(("model", "link"), [("lognormal", stats.norm), ("logistic", stats.logistic)])
def test_limits_of_survival_at_the_median_follow_from_the_error_of_the_centre(model, link):
    found = life_fit(Sample.from_ages(*simulated(FAMILIES[model][0], 40, seed=2)), model)
    centre, spread = found.parameters.values()
    band, reach = found.survival(found.median.value), stats.norm.ppf(0.975) * centre.standard_error / spread.value
    assert (band.lower[0], band.upper[0]) == pytest.approx((link.sf(reach), link.sf(-reach)), rel=1e-7)


def test_limits_cover_the_truth_about_as_often_as_they_say():
    truth, covered = Weibull(30, 2.5), []
    for seed in range(300):
        found = life_fit(Sample.from_ages(*simulated(truth, 150, seed, late=True)), confidence=0.9)
        band = found.survival(20)
        limits = found.parameters["shape"][2:], found.median[2:], (band.lower[0], band.upper[0])
        values = truth.shape, truth.median, truth.survival(20)
        covered.append([low < value < high for value, (low, high) in zip(values, limits, strict=True)])
    assert np.mean(covered, axis=0) == pytest.approx(0.9, abs=0.05)


@pytest.mark.parametrize(
    ("text", "quantity", "shape", "scale"),
    [
        ("4+, 6, 9+, 11+", None, 2.373317, 14.57159),
        ("2, 3, 7, 8+", [1, 1, 1, 500], 1.201634, 566.3517),
        ("0+, 2, 3, 5, 8", None, 2.123457, 5.112669),
    ],
)
def test_small_inputs_with_an_answer(text, quantity, shape, scale):
    found = fit(*units(text), None, quantity)
    assert (found["Shape"], found["Scale"]) == pytest.approx((shape, scale), rel=1e-6)


@pytest.mark.parametrize("factor", [1, 1e-6, 1e9, 1e-200, 1e200])
def test_any_unit_of_time(factor):
    ages, retired = units("2, 3, 5, 8, 9+, 12+")
    found = fit(np.array(ages) * factor, retired)
    assert (found["Shape"], found["Scale"] / factor) == pytest.approx((1.360284, 9.22078), rel=1e-6)


def test_limits_of_survival_far_beyond_the_data_stay_between_0_and_1():
    found = fit(*units("2, 3, 7, 8+"), None, [1, 1, 1, 50], options="at=40")
    figures = [found[label] for label in ("Survival", "Survival lower", "Survival upper")]
    assert figures == pytest.approx([0.66006, 0.00671, 0.96610], abs=5e-6)
    assert "depend on the choice of model" in found["Notes"]


@pytest.mark.parametrize("model", ["weibull", "lognormal", "logistic", "gompertz", "iowa", "best"])
@pytest.mark.parametrize(
    "text", ["4+, 6+, 9+, 11", "3+, 5+, 8+", "7, 7, 7, 7", "7, 7.000000000000001, 7+", "0, 0", "5"]
)
def test_records_with_no_finite_estimate(text, model):
    assert_error(call("LIFE_FIT", *units(text), options=f"model={model}"), "#NUM!", "finite estimate")


@pytest.mark.parametrize(
    ("lower", "upper", "entry", "quantity"),
    [
        ([0, 0], [3, 8], None, None),  # all had retired when first seen
        ([2, 4], [3, 8], [2, 4], None),  # likewise, after entering late
        ([0, 5], [5, None], None, [3, 7]),  # one inspection gives one point of the curve
        ([0, 5], [5, 10], None, [3, 7]),
        ([2, 3, 4], [6, 7, 8], None, None),  # one age lies in every interval
        ([0, 5, 0, 10], [5, None, 10, None], None, [6, 4, 3, 7]),  # fewer found retired at the later inspection
        ([10.1, 10.2, 900], [10.1, 10.2, None], [10, 10, 10], None),  # the hazard falls faster than any Weibull's
    ],
)
def test_inspections_with_no_finite_estimate(lower, upper, entry, quantity):
    assert_error(call("LIFE_FIT_INTERVAL", lower, upper, entry, quantity), "#NUM!", "finite")


def test_a_falling_hazard_has_no_gompertz_fit_and_the_ranking_says_so():
    records = simulated(Weibull(10, 0.5), 80, seed=0)
    assert_error(call("LIFE_FIT", *records, options="model=gompertz"), "#NUM!", "does not rise")
    assert call("LIFE_FIT", *records, result="Ranking")[-1] == ["Gompertz", "", "", "", "", "No estimate exists"]


@pytest.mark.parametrize("model", ["weibull", "lognormal", "exponential", "L0"])
def test_a_retirement_at_age_zero_is_one_before_the_next_age_on_record(model):
    found = fit([0, 2, 3, 5, 8], options=f"model={model}")
    same = dict(call("LIFE_FIT_INTERVAL", [0, 2, 3, 5, 8], [2, 2, 3, 5, 8], options=f"model={model}"))
    assert (found["Curve"], found["Units"]) == (same["Curve"], 5)
    assert "before 2" in found["Notes"]


def test_tight_ages_and_far_outliers():
    tight = np.array([1000.001, 1000.002, 1000.004, 1000.007])
    found = fit(tight, options="model=lognormal")
    assert (found["Mu"], found["Sigma"]) == pytest.approx((np.log(tight).mean(), np.log(tight).std()), rel=1e-7)
    ages, counts = np.array([1e-9, 9, 10, 11, 1e7]), np.array([1, 1e6, 1e6, 1e6, 1])

    def score(shape):
        weights = counts * ages**shape
        return 1 / shape + np.average(np.log(ages), weights=counts) - np.average(np.log(ages), weights=weights)

    assert fit(ages, None, None, counts)["Shape"] == pytest.approx(optimize.brentq(score, 0.1, 10), rel=1e-8)


def test_narrow_intervals_tend_to_exact_ages():
    ages = np.array([2.0, 3, 5, 8, 13])
    for width in (1e-4, 2e-6, 1e-9):
        assert call("LIFE_FIT_INTERVAL", ages, ages * (1 + width), result="Shape") == pytest.approx(fit(ages)["Shape"])


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(st.integers(0, 9), st.integers(1, 30), st.booleans(), st.integers(1, 3)), min_size=3, max_size=12
    ),
    st.sampled_from(["model=weibull", "model=lognormal", "model=logistic", "model=gompertz", "model=R2", "delay=free"]),
    st.sampled_from([1e-6, 1 / 12, 1e9]),
    st.randoms(),
)
def test_unit_order_and_repeated_rows_change_nothing(records, options, factor, random):
    entry, span, retired, quantity = map(np.array, zip(*records, strict=True))
    rows = np.repeat(np.arange(len(entry)), quantity).tolist()
    random.shuffle(rows)
    first = call("LIFE_FIT", entry + span, retired, entry, quantity, options=options)
    second = call("LIFE_FIT", (entry + span)[rows] * factor, retired[rows], entry[rows] * factor, options=options)
    if isinstance(first[0][0], CellError):
        assert_error(second, "#NUM!")
        return
    for label in ("Median", "Median standard error"):
        value = dict(first)[label]
        assert dict(second)[label] == (value if isinstance(value, CellError) else pytest.approx(value * factor, 1e-5))


@pytest.mark.parametrize("options", [*(f"model={name}" for name in [*list(FAMILIES)[:5], "R2.5"]), "delay=free"])
def test_the_curve_feeds_other_functions(options):
    found = fit(*simulated(Weibull(20, 3, 10), 100, seed=5), options=f"{options}; at=24")
    assert call("CURVE_SURVIVAL", found["Curve"], 24) == found["Survival"]
    assert found["Survival lower"] < found["Survival"] < found["Survival upper"]


def test_the_tables():
    records = units("4.2, 7.5, 9.1, 10.8, 12+, 12.6, 14.3, 15+, 15+, 17.9")
    found = fit(*records, options="at=10")
    table = call("LIFE_FIT", *records, result="Survival table", options="step=5; to=20")
    assert [row[0] for row in table] == ["Age", 0, 5, 10, 15, 20]
    assert table[1][1:] == [1, 1, 1]
    assert table[3][1:] == [found["Survival"], found["Survival lower"], found["Survival upper"]]
    table = call("LIFE_FIT", *records, result="Survival table")
    assert 40 < len(table) <= 102
    assert table[-1][1] <= 0.01 < table[-2][1]
    shape = call("LIFE_FIT", *records, result="Estimates")[1]
    assert shape == ["Shape", *(found[f"Shape{part}"] for part in ("", " standard error", " lower", " upper"))]
    assert life_fit(Sample.from_ages(*records)).to_frame().loc["shape"].tolist() == shape[1:]


def test_survivors_of_an_inspection_may_be_blank_or_in_words():
    fits = [
        call("LIFE_FIT_INTERVAL", ["From", None, 5, 10], ["To", 5, 10, end], None, ["Units", 2, 9, 20], "Curve")
        for end in (None, "Still in use", "-", "Inf", np.inf)
    ]
    # Two parameters meet two points of the curve exactly.
    assert call("CURVE_SURVIVAL", fits[0], [5, 10]) == [[pytest.approx(29 / 31)], [pytest.approx(20 / 31)]]
    assert len(set(fits)) == 1


@pytest.mark.parametrize(
    ("result", "options", "code", "word"),
    [
        (None, "model=gamma", "#VALUE!", "lognormal"),
        (None, "model=SQ", "#VALUE!", "no likelihood"),
        (None, "model=R5", "#VALUE!", "~R5"),
        (None, "model=lognormal; delay=1", "#VALUE!", "Only a Weibull"),
        (None, "model=iowa; delay=free", "#VALUE!", "Only a Weibull"),
        (None, "delay=-1", "#VALUE!", "0 or more"),
        (None, "confidence=95", "#VALUE!", "fraction"),
        ("Shape", "model=lognormal", "#N/A", "Shape"),
        ("Survival table", "step=1e-9", "#VALUE!", "limit"),
    ],
)
def test_bad_options(result, options, code, word):
    assert_error(call("LIFE_FIT", [2, 3, 5, 8], result=result, options=options), code, word)


def test_a_reversed_interval_is_named():
    assert_error(call("LIFE_FIT_INTERVAL", ["From", 1, 6], ["To", 2, 5]), "#VALUE!", "upper_ages, row 3")
