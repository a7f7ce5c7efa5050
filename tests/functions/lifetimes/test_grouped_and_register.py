from datetime import date

import numpy as np
import pytest
from support.cells import assert_error, column_of

from xlsurvival import call
from xlsurvival.core.curves import Weibull


def by_label(rows):
    return {label: list(column) for label, *column in zip(*rows, strict=True)}


def test_a_grouped_table_with_uneven_intervals_in_any_order():
    table = by_label(call("GROUPED_LIFETABLE", [2, 10, 0], [40, None, 10], [20, 10, 20]))
    assert (table["Age"], table["Entering"], table["At risk"]) == ([0, 2, 10], [100, 70, 10], [90, 60, 5])
    assert table["Survival"] == pytest.approx([1, 8 / 9, 8 / 27])
    assert table["Standard error"][1] == pytest.approx(np.sqrt(8 / 9 * 1 / 9 / 90))
    assert table["Hazard"] == pytest.approx([10 / 85 / 2, 40 / 40 / 8, ""])
    assert call("GROUPED_LIFETABLE", [2, 10, 0], [40, 0, 10], [20, 10, 20], "Median") == pytest.approx(2 + 8 * 21 / 32)


def test_a_grouped_table_ends_where_its_units_do():
    records = [0, 5, 10, 20, 40], [2, 1, 0, 0, 0], [0, 7, 0, 0, 0]
    assert column_of(call("GROUPED_LIFETABLE", *records, "Age")) == [0, 5, 10]
    assert_error(call("GROUPED_LIFETABLE", *records, "Median"), "#N/A")
    assert call("CURVE_SURVIVAL", call("GROUPED_LIFETABLE", *records, "Curve"), 5) == pytest.approx(0.8)


def test_doubts_about_a_grouped_table():
    notes = call("GROUPED_LIFETABLE", [1, 5, 5, 9], [2, 1, 1, 3], None, "Notes")
    assert all(words in notes for words in ("added up", "starts at age 1", "No unit is censored"))
    assert_error(call("GROUPED_LIFETABLE", [0], [4]), "#VALUE!", "no end")
    assert_error(call("GROUPED_LIFETABLE", [0, 1], [0, 0]), "#VALUE!", "Every count is 0")


def test_years_follow_the_half_year_convention():
    installed, removed = [1988, 1995, 2024, 2024, 1990], [2014, "In service", None, 2024, 2000]
    table = by_label(call("REGISTER_AGES", installed, removed, 2024, [1, 2, 3, 4, 5], options="observed_from=2000"))
    assert table == {
        "Age": [26, 29.5, 0.5, 0.25, 10],
        "Retired": [1, 0, 0, 1, 1],
        "Entry age": [11.5, 4.5, 0, 0, 9.5],
        "Quantity": [1, 2, 3, 4, 5],
        "Vintage": installed,
        "In service": [0, 2, 3, 0, 0],
    }
    assert by_label(call("REGISTER_AGES", installed, removed, date(2024, 12, 31)))["Age"] == table["Age"]


def test_years_with_a_survey_in_mid_year():
    ages = call("REGISTER_AGES", [2000, 2000, 2024], [None, 2024, None], date(2024, 7, 1), None, "Age")
    assert column_of(ages) == [24, 23.75, 0.25]


def test_dates_give_exact_ages_and_the_first_day_of_the_records_counts():
    installed, removed = [date(1990, 3, 1), date(2010, 6, 15)], [date(2000, 1, 1), None]
    table = by_label(call("REGISTER_AGES", installed, removed, date(2020, 6, 15), options="observed_from=2000"))
    assert table["Age"] == pytest.approx([3593 / 365.25, 3653 / 365.25])
    assert table["Vintage"] == [1990, 2010]
    assert call("KAPLAN_MEIER", table["Age"], table["Retired"], table["Entry age"], None, "Retirements") == 1


def test_a_register_of_years_that_starts_late_gives_back_the_true_curve():
    random, truth = np.random.default_rng(0), Weibull(12, 2.5)
    start = random.uniform(1985, 2025, 60_000)
    end = start + truth.quantile(random.random(len(start)))
    installed, removed = np.floor(start[end >= 2020]), np.where(end < 2025, np.floor(end), np.nan)[end >= 2020]

    def median(options):
        register = (installed, removed, 2024, None)
        columns = [call("REGISTER_AGES", *register, label, options) for label in ("Age", "Retired", "Entry age")]
        return call("LIFE_FIT", *columns, None, "Median")

    assert median("observed_from=2020") == pytest.approx(truth.median, rel=0.01)
    assert median(None) > 1.2 * truth.median  # the units that went before the records began are missing
    assert "before 2020" in call("REGISTER_AGES", installed, removed, 2024, None, "Notes")


@pytest.mark.parametrize("count", [5, 60, 2000])
@pytest.mark.parametrize("shape", [0.8, 2, 8])
def test_a_complete_register_is_not_suspected_of_starting_late(count, shape):
    for seed in range(15):
        random = np.random.default_rng(seed)
        start = random.uniform(1960, 2025, count)
        end = start + 35 * random.weibull(shape, count)
        removed = np.where(end < 2025, np.floor(end), np.nan)
        notes = call("REGISTER_AGES", np.floor(start), removed, 2024, None, "Notes")
        # Five units may all be gone by chance, and then look like a register of removed units alone.
        assert notes == "" or (not np.isnan(removed).any() and notes.startswith("No unit is in service"))
