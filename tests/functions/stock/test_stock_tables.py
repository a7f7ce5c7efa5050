"""STOCK_MODEL, STOCK_ADJUST and STOCK_BINS."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.cells import assert_error, column_of
from support.stock import exact, fit, noisy, shipments, weibull

from xlsurvival import call

SHIPPED = shipments()


def test_the_papers_example():
    """Of 100,000 boilers shipped from 1990 to 2000, 80,000 are found in 2010: four in five survive."""
    shipped = [[year, 100_000 / 11] for year in range(1990, 2001)]
    header, row, *_ = call("STOCK_MODEL", shipped, [[0, 1], [9, 0.8], [30, 0.8]], None, [[2010, 10, 20, 81_000, 500]])
    assert header == ["Year", "Age bin", "Modeled", "Observed", "Standard error", "Residual", "Weighted residual"]
    assert row == pytest.approx([2010, "10 to 20", 80_000, 81_000, 500, 1000, 2])


@pytest.mark.parametrize(
    "curve", ["WEIBULL(scale=20, shape=2, delay=1.5)", "25-R2", "10-SQ", "LOGISTIC(location=12, scale=4)"]
)
@pytest.mark.parametrize("offset", [0, 0.5])
def test_the_model_is_equations_6_and_7(curve, offset):
    survival = dict(enumerate(column_of(call("CURVE_SURVIVAL", curve, np.arange(60) + offset))))
    stock, bins = exact(SHIPPED, survival.get)
    options = f"age={'mid-year' if offset else 'whole'}; year=2009"
    modeled = column_of(call("STOCK_MODEL", SHIPPED, curve, stock, bins, "Modeled", options))
    assert modeled == pytest.approx([row[-1] for row in stock + bins], rel=1e-12)
    every_year = {year: units for year, _, units in call("STOCK_MODEL", SHIPPED, curve, None, None, "Table", options)}
    assert [every_year[year] for year, _ in stock] == pytest.approx(modeled[: len(stock)])
    _, *by_age = call("STOCK_MODEL", SHIPPED, curve, None, None, "By age", options)
    assert by_age[3][:4] == [3, 2006, dict(SHIPPED)[2006], survival[3]]
    assert sum(row[4] for row in by_age) == pytest.approx(every_year[2009])


def test_the_model_gives_the_fits_error():
    stock, bins = (noisy(rows, 0.03, np.random.default_rng(1)) for rows in exact(SHIPPED, weibull(20, 2, 2)))
    found = fit(SHIPPED, stock, bins)
    error = call("STOCK_MODEL", SHIPPED, found["Curve"], stock, bins, "Weighted error")
    assert error == pytest.approx(found["Weighted error"])


def test_the_share_of_older_stock_is_that_of_level_shipments():
    level = [[year, 100] for year in range(2000, 2011)]
    notes = call("STOCK_MODEL", level, "20-SQ", [[2010, 1100, 1]], result="Notes")
    assert "45% of the stock of 2010" in notes  # 9 of 20 years' shipments
    assert call("STOCK_MODEL", level, "10-SQ", [[2010, 1000, 1]], result="Notes") == ""
    assert "not counted" in call("STOCK_MODEL", level, "10-SQ", result="Notes")


def test_a_curve_that_stops_early_is_not_extended():
    assert_error(call("STOCK_MODEL", SHIPPED, [[0, 1], [20, 0.5]]), "#N/A", "stops at age 20")


def test_table_1():
    changes, factor = [-0.30, -0.12, 0.05, 0.01, 0.003], 0.7 * 0.88 * 1.05 * 1.01 * 1.003
    _, row = call("STOCK_ADJUST", [[2009, 1000, 20]], changes)
    assert row == pytest.approx([2009, 1000 * factor, 20 * factor])
    assert call("STOCK_ADJUST", [[2009, 1000]], changes, result="Overall change") == pytest.approx(factor - 1)
    assert call("STOCK_ADJUST", [[2009, 1000]]) == [["Year", "Units"], [2009, 1000]]


def test_adjustments_by_period():
    series = [[1979, 100], [1980, 100], [1990, 100]]
    chain = [0.07, 0.1, "-50%"], ["Others", "Others", None], [1980, 1990, None], [1989, None, None]
    header, *rows = call("STOCK_ADJUST", series, *chain, "Steps")
    assert header == ["Year", "Unadjusted", "After Others", "After Adjustment 3", "Factor"]
    assert np.array(rows)[:, 2:] == pytest.approx(np.array([[100, 50, 0.5], [107, 53.5, 0.535], [110, 55, 0.55]]))
    assert "covers no year" in call("STOCK_ADJUST", series, 0.1, "Late", 2000, result="Notes")
    assert_error(call("STOCK_ADJUST", series, [0.1, 0.2], ["A", "A"]), "#VALUE!", "names, row 2", "twice")
    assert_error(call("STOCK_ADJUST", series, 0.1, "A", 1990, 1980), "#VALUE!", "before the first")


@pytest.mark.parametrize("change", [-30, 5, 1.05, -1])
def test_a_percent_or_a_factor_is_not_a_change(change):
    assert_error(call("STOCK_ADJUST", [[2009, 1000]], [0.1, change]), "#VALUE!", "changes, row 2", "fraction")


def bins_of(*arguments, **named):
    return call("STOCK_BINS", *arguments, result="Table", **named)[1:]


def test_responses_become_bins():
    ages = ["less than 2", "2 to 4 years", "5-9", "20 years or more", "10 to 19", "Don't know", None, "5-9"]
    weights, shared, quantity = [10, 20, 60, 30, 10, 15, 10, 999], [None, None, 2, *[None] * 5], [*[None] * 7, 0]
    rows = bins_of([2001] * 8, ages, weights, shared, quantity, bins=[0, 5, 10, 20])
    spread = 125 / 100
    assert [row[:3] for row in rows] == [[2001, 0, 4], [2001, 5, 9], [2001, 10, 19], [2001, 20, ""]]
    assert [row[3] / spread for row in rows] == pytest.approx([30, 30, 10, 30])
    assert [row[4] / spread for row in rows] == pytest.approx([math.hypot(10, 20), 30, 10, 30])
    scaled = ([2001] * 8, ages, weights, shared, quantity, [[2003, 1400], [2000, 800]])
    assert [row[3] for row in bins_of(*scaled)] == pytest.approx([100, 200, 300, 100, 300])
    assert bins_of(*scaled, options="design_effect=4")[0][4] == pytest.approx(200)
    assert "interpolated for 2001" in call("STOCK_BINS", *scaled, result="Notes")


def test_an_answer_is_never_split():
    """The paper's surveys ask about 10 to 19 years until 2005, and in two bins in 2009."""
    years, ages = [2005] * 3 + [2009] * 4, ["0-9", "10-19", "20+", "0-9", "10-14", "15-19", "20+"]
    _, *shares = call("STOCK_BINS", years, ages, bins=["under 10", "10-14", "15-19", "20+"], result="Shares")
    assert [row[1] for row in shares] == ["0 to 9", "10 to 19", "20+", "0 to 9", "10 to 14", "15 to 19", "20+"]
    assert "span age 15" in call("STOCK_BINS", years, ages, bins=[10, 15, 20], result="Notes")


def test_an_exact_age_that_nobody_gave_is_an_empty_bin():
    rows = bins_of([2000] * 3, [3, 5.9, 5])
    assert [row[1:] for row in rows] == [[3, 3, 1, 1], [4, 4, 0, 1], [5, 5, 2, math.sqrt(2)]]


@given(st.lists(st.tuples(st.integers(0, 40) | st.none(), st.integers(1, 9)), max_size=30))
def test_bins_keep_every_unit_and_a_weight_is_repeated_rows(responses):
    ages, weights = zip((7, 1), *responses, strict=True)
    units = [row[3] for row in bins_of([2000] * len(ages), ages, weights, bins=[5, 10, 20])]
    repeated = [age for age, weight in zip(ages, weights, strict=True) for _ in range(weight)]
    assert sum(units) == pytest.approx(sum(weights))
    assert [row[3] for row in bins_of([2000] * len(repeated), repeated, bins=[5, 10, 20])] == pytest.approx(units)


def test_a_simulated_survey_gives_back_its_life():
    random, survival = np.random.default_rng(3), weibull(14, 2.5, 1)
    in_use = np.array([dict(SHIPPED)[2013 - age] * survival(age) for age in range(60)])
    ages = [None if random.random() < 0.1 else age for age in random.choice(60, 8000, p=in_use / in_use.sum())]
    stock = call("STOCK_ADJUST", [[2013, in_use.sum() / 0.8]], -0.2)
    bins = call("STOCK_BINS", [2013] * 8000, ages, stock=stock, bins=[0, 5, 10, 15, 20])
    found = fit(SHIPPED, None, bins)
    assert found["Mean lower"] < 1 + 14 * math.gamma(1.4) < found["Mean upper"] < found["Mean lower"] + 1.5
    assert "poor" not in found["Notes"]


@pytest.mark.parametrize(
    ("code", "words", "arguments"),
    [
        ("#VALUE!", ["ages, row 2", "old-ish"], ([2000] * 2, [5, "old-ish"])),
        ("#VALUE!", ["ages, row 2", "not an age"], ([2000] * 2, [5, -2])),
        ("#VALUE!", ["ages, row 2", "too old"], ([2000] * 2, [5, 1995])),
        ("#VALUE!", ["ages, row 2", "both ends one answer"], ([2000] * 2, ["0-5", "5-10"])),
        ("#VALUE!", ["shared_by, row 1"], ([2000] * 2, [5, 6], None, [0.5, 1])),
        ("#VALUE!", ["stock", "survey of 2000"], ([2000] * 2, [5, 6], None, None, None, [[2005, 10]])),
        ("#NUM!", ["row 2", "No unit of 2001"], ([2000, 2001], [5, "unknown"])),
    ],
)
def test_bad_responses(code, words, arguments):
    assert_error(call("STOCK_BINS", *arguments), code, *words)


def test_a_factor_in_the_place_of_a_change_is_suspected():
    assert "If it is a factor, give -0.12" in call("STOCK_ADJUST", [[2009, 1000]], [0.7, 0.88], result="Notes")
