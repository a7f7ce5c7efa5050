import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from support.cells import assert_error
from support.stock import cars_2016, cars_2021, exact, fit, noisy, shipments, surviving, weibull

from xlsurvival import CellError, call
from xlsurvival.core.errors import InputError, NoAnswerError
from xlsurvival.core.stock import AgeBins, FitSettings, YearSeries, fit_stock

SHIPPED = shipments()
BOILERS = 28.5, 2.39, 1.0  # the paper's "All Data" row
STOCK, BINS = exact(SHIPPED, weibull(*BOILERS))
PARAMETERS = "Scale", "Shape", "Delay"


def surveys(seed, curve=(20, 2.2, 4.5), share=0.02):
    random = np.random.default_rng(seed)
    stock, bins = exact(SHIPPED, weibull(*curve))
    return noisy(stock, share / 2, random), noisy(bins, share, random)


def residuals_of(stock, bins):
    """Equation 5's residuals, written apart from the package. They take arrays of parameters too."""
    rows = [[year, 0, None, *rest] for year, *rest in stock or []] + (bins or [])
    design = np.array([[surviving(SHIPPED, age.__eq__, *row[:3]) for age in range(60)] for row in rows])
    units, errors = np.array([row[3:] for row in rows]).T

    def residuals(parameters):
        scale, shape, delay = np.asarray(parameters)[..., None]
        return (np.exp(-((np.maximum(np.arange(60) - delay, 0) / scale) ** shape)) @ design.T - units) / errors

    return residuals


@pytest.mark.parametrize("country", ["Germany", "Netherlands"])
def test_cars(shared_data, country):
    expected = json.loads((shared_data / "expected.json").read_text())
    published = fit(*cars_2016(shared_data, country), options="delay=0")
    for label, value in expected["cars_2016_published"][country].items():
        assert published[label.capitalize()] == pytest.approx(value, abs=0.0011)
    binned = fit(*cars_2021(shared_data, country))
    for label, value in expected["cars_2021_six_bins"][country].items():
        assert binned[label.capitalize().replace("_", " ")] == pytest.approx(value, abs=6e-5, rel=1e-7)
    assert ("exceeds its shipments" in binned["Notes"]) == (country == "Netherlands")
    by_year = fit(*cars_2021(shared_data, country, [(age, age) for age in range(52)]))
    assert by_year["Median"] == pytest.approx(binned["Median"], rel=0.05)


def test_poland_is_refused(shared_data):
    shipped, _, bins = cars_2021(shared_data, "Poland")
    total = [[2021, sum(row[3] for row in bins)]]
    for data in ((shipped, None, bins), cars_2016(shared_data, "Poland"), (shipped, total, None)):
        for options in (None, "delay=0", "delay=1; shape=2"):
            refusal = call("WEIBULL_STOCKFIT", *data, options=options)
            assert_error(refusal, "#NUM!", "No survivor curve fits", "imports")


@pytest.mark.parametrize("seed", range(40))
def test_exact_stock_gives_back_its_curve(seed):
    random = np.random.default_rng(seed)
    truth = random.uniform(5, 40), np.exp(random.uniform(np.log(0.7), np.log(6))), random.uniform(1, 12)
    truth = (*truth[:2], round(truth[2])) if seed % 4 == 0 else truth  # on a kink
    shipped = shipments(seed)
    stock, bins = exact(shipped, weibull(*truth))
    for data in ((stock, None), (None, bins), (stock, bins)):
        found = fit(shipped, *data)
        assert [found[label] for label in PARAMETERS] == pytest.approx(truth, rel=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_no_worse_than_differential_evolution(seed):
    shape = (0.7, 1.0, 1.4, 3.0)[seed % 4]
    stock, bins = surveys(seed, (14, shape, 2.5 + seed / 2), 0.04)
    data = ((stock, bins), (stock, None), (None, bins))[seed % 3]
    residuals = residuals_of(*data)
    rival = optimize.differential_evolution(
        lambda parameters: (residuals(parameters) ** 2).sum(axis=-1),
        [(1, 100), (0.3, 10), (1, 25)],
        seed=seed,
        tol=1e-7,
        vectorized=True,
        updating="deferred",
        polish=False,
    )
    found = fit(SHIPPED, *data)
    error = (residuals([found[label] for label in PARAMETERS]) ** 2).sum()
    assert found["Weighted error"] == pytest.approx(error, rel=1e-9)
    assert error <= rival.fun * (1 + 1e-9)


def test_the_papers_mean_and_median_and_the_curve_text():
    found = fit(SHIPPED, STOCK, BINS)
    assert (round(found["Mean"], 1), round(found["Median"], 2)) == (26.3, 25.45)
    assert call("CURVE_SURVIVAL", found["Curve"], found["Median"]) == pytest.approx(0.5, abs=1e-12)
    assert found["Observations"] == len(STOCK) + len(BINS)


def test_standard_errors_are_those_of_least_squares():
    data = surveys(1)
    found, residuals = fit(SHIPPED, *data, options="errors=relative"), residuals_of(*data)
    start, zeros = [found[label] for label in PARAMETERS], np.zeros(found["Observations"])
    best, covariance = optimize.curve_fit(lambda _, *parameters: residuals(parameters), zeros, zeros, start)
    assert [found[f"{label} standard error"] for label in PARAMETERS] == pytest.approx(
        np.sqrt(covariance.diagonal()), rel=2e-3
    )
    for label, figure in (("Mean", stats.weibull_min.mean), ("Median", stats.weibull_min.median)):
        slope = optimize.approx_fprime(best, lambda at, of=figure: of(at[1], at[2], at[0]))
        assert found[f"{label} standard error"] == pytest.approx(np.sqrt(slope @ covariance @ slope), rel=2e-3)


@pytest.mark.parametrize("confidence", [0.8, 0.95])
def test_the_limits_are_where_the_profile_crosses_the_quantile(confidence):
    data = surveys(2, BOILERS, 0.05)
    found, residuals = fit(SHIPPED, *data, options=f"confidence={confidence}"), residuals_of(*data)
    variance = max(1, found["Weighted error"] / (found["Observations"] - 3))
    for label, figure in (("Mean", stats.weibull_min.mean), ("Median", stats.weibull_min.median)):
        for side in ("lower", "upper"):

            def held(free, life=found[f"{label} {side}"], of=figure):
                return residuals([(life - free[1]) / of(free[0]), *free])

            rise = 2 * optimize.least_squares(held, [2.2, 2], bounds=(1, 20)).cost - found["Weighted error"]
            assert rise == pytest.approx(stats.chi2.ppf(confidence, 1) * variance, rel=0.03)


@pytest.mark.parametrize("seed", range(4))
def test_on_weak_data_the_limits_hold_the_curves_far_from_the_best(seed):
    stock = noisy(exact(SHIPPED, weibull(6, 3, 8))[0], 0.15, np.random.default_rng(seed))
    found, (years, units, errors), (sold, shipped) = fit(SHIPPED, stock), np.transpose(stock), np.transpose(SHIPPED)
    ages = np.arange(60)
    design = np.array([np.interp(year - ages, sold, shipped, left=0) for year in years])
    grid = np.meshgrid(np.geomspace(0.5, 40, 60), np.geomspace(0.6, 10, 12), np.arange(1, 16, 0.5))
    scale, shape, delay = (part.reshape(-1, 1) for part in grid)
    sums = (((stats.weibull_min.sf(ages, shape, delay, scale) @ design.T - units) / errors) ** 2).sum(axis=1)
    inside = stats.weibull_min.mean(shape, delay, scale)[sums <= found["Weighted error"] + stats.chi2.ppf(0.95, 1)]
    assert len(inside) > 100
    assert found["Mean lower"] <= inside.min() * 1.01
    assert found["Mean upper"] >= inside.max() / 1.01


@pytest.mark.parametrize("curve", [BOILERS, (12, 1.6, 4.4)])
def test_the_limits_cover_the_truth_as_often_as_they_claim(curve):
    random = np.random.default_rng(5)
    stock, bins = exact(SHIPPED, weibull(*curve))
    truth = stats.weibull_min(curve[1], curve[2], curve[0])
    covered = []
    for _ in range(150):
        found = fit(SHIPPED, noisy(stock, 0.02, random), noisy(bins, 0.07, random), options="confidence=0.8")
        lives = {"Mean": truth.mean(), "Median": truth.median()}
        covered.append([found[f"{label} lower"] < life < found[f"{label} upper"] for label, life in lives.items()])
    assert np.mean(covered, axis=0) == pytest.approx([0.82, 0.82], abs=0.09)


@settings(max_examples=15)
@given(st.integers(0, 99), st.integers(-9, 9), st.integers(-400, 400), st.booleans())
def test_order_unit_and_calendar_change_nothing(seed, power, shift, with_errors):
    random = np.random.default_rng(seed)
    stock, bins = ([row if with_errors else row[:-1] for row in rows] for rows in surveys(seed))

    def moved(rows, counts):
        rows = [[row[0] + shift, *row[1:counts], *(cell * 10.0**power for cell in row[counts:])] for row in rows]
        return [rows[at] for at in random.permutation(len(rows))]

    before, after = fit(SHIPPED, stock, bins), fit(moved(SHIPPED, 1), moved(stock, 1), moved(bins, 3))
    for label in (*PARAMETERS, "Mean standard error", "Mean upper"):
        assert after[label] == pytest.approx(before[label], rel=1e-3 if label == "Mean upper" else 1e-4)


def test_options():
    late = exact(SHIPPED, lambda age: weibull(18, 2, 0.3)(age + 0.5))
    found = fit(SHIPPED, *late, options="age=mid-year; min_delay=0")
    assert [found[label] for label in PARAMETERS] == pytest.approx([18, 2, 0.3], rel=1e-6)
    fixed = fit(SHIPPED, STOCK, BINS, options="delay=3.5; shape=2.1")
    assert (fixed["Delay"], fixed["Shape"], fixed["Delay standard error"]) == (3.5, 2.1, 0)
    assert fit(SHIPPED, STOCK, BINS, options="min_delay=2.5")["Delay"] == 2.5
    stock, bins = surveys(3)
    within = [[row for row in rows if 1991 <= row[0] <= 2005] for rows in (stock, bins)]
    assert fit(SHIPPED, stock, bins, options="from=1991; to=2005") == fit(SHIPPED, *within)


def test_one_total_is_enough_with_the_shape_and_delay_fixed():
    found = fit(SHIPPED, STOCK[-1:], options="delay=1; shape=2.39")
    assert found["Scale"] == pytest.approx(28.5)
    assert found["Mean lower"].code == "#N/A"
    assert "Nothing checks" in found["Notes"]
    with_error = fit(SHIPPED, [[*STOCK[-1], 0.01 * STOCK[-1][1]]], options="delay=1; shape=2.39")
    assert 25 < with_error["Mean lower"] < with_error["Mean"] < with_error["Mean upper"] < 28


def test_ratios_a_little_above_one_pass():
    ones = [[year, 1] for year in range(2000, 2013)]
    ratios = [[2012, age, age, weibull(5, 3, 1)(age) * (1.06 if age < 3 else 1), 1] for age in range(13)]
    assert fit(ones, None, ratios)["Median"] == pytest.approx(5.42, abs=0.1)


def test_many_short_periods():
    shipped = [[month, 1000 + 5 * month + 200 * (month % 7)] for month in range(400)]
    survival = weibull(60, 2.5, 150.3)
    bins = [[399, first, first + 9, surviving(shipped, survival, 399, first, first + 9)] for first in range(0, 400, 10)]
    found = fit(shipped, None, bins)
    assert [found[label] for label in PARAMETERS] == pytest.approx([60, 2.5, 150.3], rel=1e-5)


def test_sound_data_have_no_notes():
    small_start = [[year, units * min((year - 1953) / 10, 1) ** 3] for year, units in SHIPPED]
    random = np.random.default_rng(0)
    stock, bins = exact(small_start, weibull(15, 2, 4))
    assert fit(small_start, noisy(stock, 0.005, random), noisy(bins, 0.01, random))["Notes"] == ""


@pytest.mark.parametrize(
    ("words", "data"),
    [
        ("delay is on its lower bound of 1", (SHIPPED, *exact(SHIPPED, weibull(20, 2, 0)))),
        ("shape is on its bound of 0.2", (SHIPPED, *exact(SHIPPED, lambda age: 0.4 if age > 3 else 1))),
        ("shipped before 1954 is not modeled", (SHIPPED, STOCK, BINS)),
        ("square root of its count", (SHIPPED, STOCK)),
        ("Those of age_bins", (SHIPPED, surveys(0, BOILERS)[0], BINS)),
        ("The fit is poor", (SHIPPED, surveys(0, (25, 2, 1))[0], surveys(0, (18, 2, 1))[1])),
        ("do not determine the shape", (SHIPPED, surveys(0, (15, 5, 5), 0.06)[0])),
        ("The life is extrapolated", (SHIPPED, *exact(SHIPPED, weibull(70, 3, 2)))),
        ("errors=relative", (SHIPPED, [[*row, 1e5] for row in STOCK])),
        ("no shipments behind it", (SHIPPED, [[1950, 5000], *STOCK])),
        ("were added up", ([[1954, 10], *SHIPPED], STOCK)),
        ("Age 20 is in no bin", (SHIPPED, None, [[year, first + (first == 20), *rest] for year, first, *rest in BINS])),
    ],
)
def test_notes(words, data):
    assert words in fit(*data)["Notes"]


@pytest.mark.parametrize(
    ("words", "data"),
    [
        ("nothing had retired", exact(SHIPPED, lambda age: 1)),
        ("No survivor curve fits", ([[year, units / 1000] for year, units in STOCK], None)),
        ("No survivor curve fits", ([[year, units * 1000] for year, units in STOCK], None)),
        ("not shares", (STOCK, [[*row[:3], 20] for row in BINS])),
        ("all zero", ([[year, 0] for year, _ in STOCK], None)),
        ("3 parameters need", (STOCK[:2], None)),
        ("older than the delay", (None, [[2000, 0, 1, 1000]])),
        ("years of the shipments", ([[1900, 5]], None)),
        ("do not determine the life", (None, surveys(0, (60, 1.2, 1), 0.1)[1][-5:])),
    ],
)
def test_meaningless_answers_are_errors(words, data):
    assert_error(call("WEIBULL_STOCKFIT", SHIPPED, *data, "Mean"), "#NUM!", words)


@pytest.mark.parametrize(
    ("words", "data"),
    [
        (["no survey"], (SHIPPED,)),
        (["shipments", "no row for 1984"], (SHIPPED[:30] + SHIPPED[31:], STOCK)),
        (["shipments", "no row for 2013"], (SHIPPED[:-1], STOCK)),
        (["shipments", "no row for 2014", "2999"], (SHIPPED, [*STOCK, [2999, 5]])),
        (["stock, row 26", "1974 is given twice"], (SHIPPED, [["Year", "Units"], *STOCK, STOCK[0]])),
        (["age_bins, row 2", "overlap"], (SHIPPED, None, [[2000, 0, 5, 9], [2000, 5, 10, 9]])),
        (["age_bins, row 1, last age", "below the first"], (SHIPPED, None, [[2000, 9, 5, 9], [2000, 10, 12, 9]])),
        (["stock, row 1, standard error", "infinite weight"], (SHIPPED, [[2000, 5, 0], [2001, 5, 1]])),
        (["stock, row 2, units", "#REF!"], (SHIPPED, [[2000, 5], [2001, CellError("#REF!")]])),
        (["shipments, row 1, units"], ([[1954, -5], *SHIPPED[1:]], STOCK)),
        (["other units"], (SHIPPED, [[2000, 1e308], [2001, 1]])),
        (["options, shape", "0.2 to 50"], (SHIPPED, STOCK, None, None, "shape=100")),
    ],
)
def test_bad_input(words, data):
    assert_error(call("WEIBULL_STOCKFIT", *data), "#VALUE!", *words)


def test_scenarios_are_the_fits_of_their_data():
    stock, bins = surveys(4)
    header, *rows = call("STOCK_SCENARIOS", SHIPPED, stock, bins)
    expected = [fit(SHIPPED, stock, bins, options=years) for years in ("to=1999", "from=2000", "from=2006")]
    expected += [fit(SHIPPED, stock), fit(SHIPPED, None, bins), fit(SHIPPED, stock, bins)]
    assert [row[1:-1] for row in rows] == [[found[label] for label in header[1:-1]] for found in expected]


def test_a_scenario_without_an_answer_says_why():
    *_, recent, _, binned, whole = call("STOCK_SCENARIOS", SHIPPED, STOCK, options="split=1990; recent=2010")
    assert (recent[0], recent[1], binned[1]) == ("Surveys after 2010", "", "")
    assert "3 parameters need" in recent[-1]
    assert binned[-1] == "Not fitted. There are no such data."
    assert whole[1] == pytest.approx(28.5)
    assert_error(call("STOCK_SCENARIOS", SHIPPED, STOCK[:2]), "#NUM!", "3 parameters")


def test_the_python_interface():
    shipped, bins = YearSeries(*np.transpose(SHIPPED)), AgeBins(*np.array(BINS, dtype=float).T)
    found = fit_stock(shipped, age_bins=bins, settings=FitSettings(delay=1))
    assert found.curve.shape == pytest.approx(2.39)
    assert found.to_frame().loc[0, "scale"] == pytest.approx(28.5)
    with pytest.raises(NoAnswerError, match="No survey falls"):
        fit_stock(shipped, age_bins=bins, from_year=2020)
    with pytest.raises(InputError, match="equal length"):
        fit_stock(shipped, YearSeries([2000, 2001], [5]))


def test_a_long_history_gives_back_its_curve():
    """At this size the design and the grid of starts are worked through in blocks."""
    shipped = [[1700 + year, units] for year, units in enumerate(np.random.default_rng(0).uniform(800, 1200, 300))]
    bins = [
        [year, first, last, surviving(shipped, weibull(15, 2.4, 3.5), year, first, last)]
        for year in range(1900, 2000, 2)
        for first, last in ((0, 4), (5, 9), (10, 19), (20, None))
    ]
    found = fit(shipped, None, bins)
    assert [found[name] for name in ("Scale", "Shape", "Delay")] == pytest.approx([15, 2.4, 3.5], rel=1e-6)
