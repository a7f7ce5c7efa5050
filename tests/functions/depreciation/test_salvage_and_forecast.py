import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.cells import assert_error, column_of

from xlsurvival import call
from xlsurvival.core.curves import Iowa, Logistic, Weibull
from xlsurvival.core.depreciation import retirement_forecast

HISTORY = [2020, 2021, 2022, 2023], [100, 0, 900, 200], [10, None, 40, 20], [60, 30, 130, 70]


def salvage(label, options=None, history=HISTORY):
    return call("NET_SALVAGE", *history, label, options)


def test_net_salvage_worked_on_paper():
    assert column_of(salvage("Net ratio")) == [-0.5, "", -0.1, -0.25]
    assert column_of(salvage("Moving average")) == ["", "", -170 / 1000, -170 / 1100]
    assert column_of(salvage("Average since")) == [-220 / 1200, -170 / 1100, -140 / 1100, -0.25]
    assert dict(salvage("Summary")) == {
        "Net salvage": -220 / 1200,
        "Gross salvage": 70 / 1200,
        "Cost of removal": 290 / 1200,
        "Latest average": -170 / 1100,
        "Notes": "",
    }
    assert salvage("Net salvage", "from=2021; to=2022") == -120 / 900
    assert_error(salvage("Latest average", "window=5"), "#N/A", "window")
    assert_error(salvage("Net salvage", "from=2021; to=2021"), "#NUM!", "Nothing retired")


def test_net_salvage_as_ledgers_book_it():
    booked = [2023, 2020, 2022, 2021, 2022], [-200, -100, -500, 0, -400], [-20, -10, -40, 0, 0], [70, 60, 0, 30, 130]
    assert salvage("Table", history=booked) == salvage("Table")
    assert "minus sign" in salvage("Notes", history=booked)


def test_a_window_counts_calendar_years():
    gapped = [2010, 2020, 2021], [100, 100, 100], [0, 0, 0], [90, 10, 20]
    assert salvage("Latest average", history=gapped) == -0.15
    assert "2011 to 2019" in salvage("Notes", history=gapped)


def forecast(label, curve, horizon, options=None, plant=([2020, 2023], [1000, 500])):
    return column_of(call("RETIRE_FORECAST", *plant, 2024, curve, horizon, label, options))


def test_a_square_curve_forecast_worked_on_paper():
    assert forecast("Year", "5-SQ", 3) == [2025, 2026, 2027]
    assert forecast("Retirements", "5-SQ", 9) == [1000, 0, 0, 500, 0, 0, 0, 0, 0]
    assert forecast("Closing balance", "5-SQ", 5) == [500, 500, 500, 0, 0]
    assert forecast("Replacements", "5-SQ", 9, "replace=yes") == [1000, 0, 0, 500, 0, 1000, 0, 0, 500]
    shorter = forecast("Replacements", "5-SQ", 7, "replace; replacement_curve=3-SQ")
    assert shorter == [1000, 0, 0, 1500, 0, 0, 1500]
    assert forecast("Retirements", "5-SQ", 9, "replace; final_year=2027") == [1000, 0, 1500]


def test_inflation_prices_each_replacement_from_the_plant_it_replaces():
    options, rise = "replace=yes; inflation=3%", 1.03**5
    assert forecast("Replacements", "5-SQ", 6, options) == pytest.approx(
        [1000 * rise, 0, 0, 500 * rise, 0, 1000 * rise**2]
    )
    assert forecast("Retirements", "5-SQ", 6, options) == pytest.approx([1000, 0, 0, 500, 0, 1000 * rise])
    assert_error(call("RETIRE_FORECAST", 2020, 1, 2024, "5-SQ", 5, None, "replace; inflation=3"), "#VALUE!", "fraction")


def test_a_constant_hazard_and_the_steady_state():
    assert forecast("Closing balance", "EXPONENTIAL(scale=8)", 4) == pytest.approx(1500 * np.exp(-np.arange(1, 5) / 8))
    assert forecast("Replacements", "12-L1", 200, "replace=yes")[-1] == pytest.approx(1500 / 12, rel=1e-3)


def test_replacements_agree_with_a_simulation_of_units():
    rng, curve, units = np.random.default_rng(1), Weibull(6, 1.3), 200_000
    lives = 6 * rng.weibull(1.3, 2 * units)
    when = np.floor(lives[lives > 2.5][:units] - 2.5)
    counts = np.zeros(10)
    while len(when := when[when < 10]):
        counts += np.bincount(when.astype(int), minlength=10)
        when = when + np.round(6 * rng.weibull(1.3, len(when)))
    found = retirement_forecast([2022], [units], 2024, curve, 10, replace=True)
    assert found.replacements == pytest.approx(counts, rel=0.02)


@given(
    st.lists(st.tuples(st.integers(1960, 2024), st.floats(1, 1e6)), min_size=1, max_size=10),
    st.sampled_from([Iowa("R3", 12), Iowa("SQ", 7), Iowa("L0", 20), Logistic(4, 3), Weibull(5, 9)]),
)
def test_plant_is_conserved(plant, curve):
    vintages, balances = np.array(plant).T
    assert retirement_forecast(vintages, balances, 2024, curve, 100).retirements.sum() == pytest.approx(balances.sum())
    renewed = retirement_forecast(vintages, balances, 2024, curve, 30, replace=True)
    assert renewed.closing_balance == pytest.approx(np.full(30, balances.sum()))


def test_plant_that_has_outlived_its_curve_is_noted():
    assert "Vintages 2020 have outlived" in call("RETIRE_FORECAST", [2020, 2023], [9, 5], 2024, "3-SQ", 2, "Notes")


def test_percent_good():
    """California's Assessors' Handbook 582 prints 89.33% for 15 of 20 years at 10%, from rounded factors."""
    assert call("PERCENT_GOOD", "20-SQ", 5, 0.1) == pytest.approx((1 - 1.1**-15) / (1 - 1.1**-20))
    assert call("PERCENT_GOOD", "20-SQ", 5, "10%") == pytest.approx(0.8933, abs=0.00015)
    assert column_of(call("PERCENT_GOOD", "20-SQ", [0, 5, 20, 30], 0)) == [1, 0.75, 0, 0]
    assert call("PERCENT_GOOD", "10-O1", 4, 0) == pytest.approx(8 / 12)
    assert column_of(call("PERCENT_GOOD", "20-SQ", [5, 19, 30], 0, 0.1, 0.12)) == pytest.approx([0.775, 0.145, 0.12])
    assert_error(call("PERCENT_GOOD", "20-SQ", 5, 10), "#VALUE!", "rate", "fraction")


def test_negative_salvage_with_no_removal_may_be_a_net_cost():
    assert_error(call("NET_SALVAGE", [2020, 2021], [100, 100], [-20, -30], [None, 0]), "#VALUE!", "salvage", "net cost")
