from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.cells import assert_error, column_of

from xlsurvival import CellError, call
from xlsurvival.core.life_table import life_table
from xlsurvival.core.service_ages import service_ages
from xlsurvival.templates.hiller import INSTALLED, PRINTED_TABLE, REMOVED

PAPER = INSTALLED, REMOVED, 1995
TRUE_MEDIAN = 15 * np.log(2) ** (1 / 2.5)


def register(size=60_000):
    """Dates of units whose lives are Weibull(15, 2.5), surveyed at the end of 2020."""
    random = np.random.default_rng(1)
    installed = np.datetime64("1985-01-01") + random.integers(0, 13_149, size)
    removed = installed + np.round(random.weibull(2.5, size) * 15 * 365.25).astype(int)
    survey = np.datetime64("2020-12-31")
    return installed, np.where(removed <= survey, removed, np.datetime64("NaT", "D")), survey


def years(dates):
    return np.where(np.isnat(dates), np.nan, dates.astype("M8[Y]").astype(int) + 1970)


def test_hillers_table_2():
    header, *rows = call("LIFETABLE", *PAPER)
    assert header[:7] == [
        "Age",
        "Removed",
        "Cumulative removed",
        "Censored",
        "Entering",
        "Conditional survival",
        "Survival",
    ]
    for row, printed in zip(rows, PRINTED_TABLE, strict=True):
        assert all(figure is None or round(cell, 2) == figure for cell, figure in zip(row, printed, strict=False))
    exact = [0.942857, 0.882028, 0.746331, 0.580480, 0.464384, 0.331703]
    assert [rows[age][6] for age in (5, 7, 8, 11, 13, 14)] == pytest.approx(exact, abs=5e-7)
    assert call("LIFETABLE", *PAPER, None, "median life") == pytest.approx(12.69, abs=0.005)
    assert call("LIFETABLE", *PAPER, None, "Mean age at replacement") == 9.625


def test_greenwoods_error_is_binomial_without_censoring():
    errors = column_of(
        call("LIFETABLE", [2000] * 10, [2001] * 3 + [2002] * 5 + [2003] * 2, 2010, None, "Standard error")
    )
    assert errors == pytest.approx([0, np.sqrt(0.7 * 0.3 / 10), np.sqrt(0.2 * 0.8 / 10), 0])


def test_the_curve_feeds_another_function():
    curve = call("LIFETABLE", *PAPER, None, "Curve")
    assert call("CURVE_SURVIVAL", curve, 8) == pytest.approx(0.746331, abs=5e-7)


def test_the_summary_and_figure_4():
    summary = dict(call("LIFE_SUMMARY", *PAPER))
    assert [summary[label] for label in ("Units", "Removed", "Still in use")] == [20, 8, 12]
    assert summary["Median age at replacement"] == 9.5
    assert summary["Median lower"] < summary["Median life"]
    assert summary["Mean life"].code == "#N/A"
    replaced = column_of(call("REPLACEMENT_AGES", *PAPER, None, "Replaced"))
    assert {age: count for age, count in enumerate(replaced) if count} == {5: 1, 7: 1, 8: 2, 11: 2, 13: 1, 14: 1}


@pytest.mark.parametrize("step", ["year", "month", "day", 2])
def test_with_dates_the_median_is_unbiased_at_any_step(step):
    assert call("LIFETABLE", *register(), None, "Median life", f"step={step}") == pytest.approx(TRUE_MEDIAN, abs=0.08)


def test_with_years_the_mid_year_option_removes_the_half_year_bias():
    installed, removed, _ = register()
    data = years(installed), years(removed), 2020, None, "Median life"
    assert call("LIFETABLE", *data, "survey=year-end") == pytest.approx(TRUE_MEDIAN - 0.5, abs=0.08)
    assert call("LIFETABLE", *data, "age=mid-year; survey=year-end") == pytest.approx(TRUE_MEDIAN, abs=0.08)


@pytest.mark.parametrize("dated", [True, False])
def test_records_that_start_late_need_observed_from(dated):
    installed, removed, survey = register()
    known = ~(removed < np.datetime64("2014-01-01"))
    data = (
        (installed[known], removed[known], survey) if dated else (years(installed[known]), years(removed[known]), 2020)
    )
    options = "" if dated else "age=mid-year; survey=year-end"
    assert call("LIFETABLE", *data, None, "Median life", options) > TRUE_MEDIAN + 2
    corrected = call("LIFETABLE", *data, None, "Median life", f"{options}; observed_from=2014")
    assert corrected == pytest.approx(TRUE_MEDIAN, abs=0.12)


def test_late_entry_worked_out():
    # The 1990 units are seen from age 5; the one removed in 1992 was never on record.
    data = [1990, 1990, 1990, 1994], [1992, 1996, None, 1996], 1997, None
    assert column_of(call("LIFETABLE", *data, "Entering", "observed_from=1995")) == [0, 1, 1, 0, 0, 2, 2, 1]
    notes = call("LIFETABLE", *data, "Notes", "observed_from=1995")
    assert "left out: 1" in notes
    assert "No unit was observed in 2 rows" in notes


def test_a_row_ends_on_the_anniversary_and_ages_come_in_any_unit():
    data = [date(2003, 3, 1)] * 2, [date(2008, 3, 1), date(2008, 3, 2)], date(2010, 1, 1), None
    assert column_of(call("LIFETABLE", *data, "Removed")) == [0, 0, 0, 0, 0, 1, 1]
    assert call("LIFETABLE", *data, "Age", "step=month; unit=month")[-1] == [61]
    assert call("LIFETABLE", *data, "Age", "step=day; unit=day")[-1] == [1828]
    assert call("REPLACEMENT_AGES", *data, "Mean", "unit=day") == pytest.approx(1827.5)


units = st.lists(st.tuples(st.integers(1980, 2000), st.none() | st.integers(0, 9), st.integers(1, 4)), min_size=1)


@given(units, st.randoms(), st.sampled_from(["", "step=2"]))
def test_a_quantity_equals_repeated_rows_in_any_order(rows, random, options):
    rows = [(year, life if life is None else year + life, count) for year, life, count in rows]
    installed, removed, quantity = zip(*rows, strict=True)
    repeated = [row[:2] for row in rows for _ in range(row[2])]
    random.shuffle(repeated)
    expected = call("LIFETABLE", *zip(*repeated, strict=True), 2010, None, None, options)
    assert call("LIFETABLE", installed, removed, 2010, quantity, None, options) == expected
    assert expected[1][4] == sum(quantity)


def test_a_median_beyond_the_data_is_not_available_and_noted():
    data = [2000, 2000, 2000], [2005, None, None], 2010
    assert_error(call("LIFETABLE", *data, None, "Median life"), "#N/A", "66.7%")
    assert call("LIFETABLE", *data)[-1][0] == "Notes"


def test_ignore_later_gives_the_study_as_it_stood():
    earlier = [
        (year, gone if gone in range(1991) else None) for year, gone in zip(*PAPER[:2], strict=True) if year <= 1990
    ]
    expected = call("LIFETABLE", *zip(*earlier, strict=True), 1990, None, "Table")
    assert call("LIFETABLE", INSTALLED, REMOVED, 1990, None, "Table", "ignore_later") == expected


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((["Installed", 1990, None, 1991], ["Removed", 1992, None, 1989], 1995), ["removed, row 4", "before"]),
        (([1990, 1996], [None, None], 1995), ["installed, row 2", "after the survey"]),
        (([1990, 1991], [1999, None], 1995), ["removed, row 1", "ignore_later"]),
        (([1990, 1991, 1992], [1993, None], 1995), ["removed", "2 rows", "installed has 3"]),
        (([1990, 1991], [CellError("#N/A"), None], 1995), ["removed, row 1", "#N/A"]),
        (([1990, 1991], [None, None], 1995, [1, -1]), ["quantity, row 2"]),
        (([1990, 1991], [None, None], None), ["survey_date", "blank"]),
        (([date(1990, 1, 1)], [None], 1995), ["survey_date", "DATE(1995,12,31)"]),
        (([1990], [None], 1995, None, None, "step=month"), ["step", "only years"]),
    ],
)
def test_bad_input(arguments, words):
    result = call("LIFETABLE", *arguments)
    assert_error(result, "#VALUE!", *words)
    assert result[0][1] == result[0][0].message


def test_the_python_api_takes_pandas_columns():
    frame = pd.DataFrame(
        {"in": pd.to_datetime(["2000-06-01", "2001-06-01"]), "out": pd.to_datetime(["2002-01-01", None])}
    )
    table = life_table(service_ages(frame["in"], frame["out"], date(2004, 1, 1))).to_frame()
    assert list(table["survival"]) == [1, 1, 0.5, 0.5]
    with pytest.raises(ValueError, match="removed, row 1"):
        service_ages([2000], [1999], 2005)


@pytest.mark.parametrize("late", ["", "observed_from=2005"])
def test_two_options_make_it_agree_with_kaplan_meier_on_register_ages(late):
    random = np.random.default_rng(3)
    installed = random.integers(1980, 2021, 2000).astype(float)
    removed = np.floor(installed + random.random(2000) + 15 * random.weibull(2.5, 2000))
    units = installed, np.where(removed > 2020, np.nan, removed), 2020
    curve = call("LIFETABLE", *units, None, "Curve", f"age=mid-year; survey=year-end; {late}")
    ages = [call("REGISTER_AGES", *units, None, label, late) for label in ("Age", "Retired", "Entry age")]
    for age, survival in curve[:30]:
        assert call("KAPLAN_MEIER", *ages, None, "Survival", f"at={age}") == pytest.approx(survival)


def test_a_survey_date_that_a_register_of_years_cannot_use_is_noted():
    def notes(day, options=None):
        return call("LIFETABLE", INSTALLED, REMOVED, day, None, "Notes", options)

    assert "survey=year-end" in notes(date(1995, 12, 31))
    assert "counts as at the end of 1995" in notes(date(1995, 3, 1), "survey=year-end")
    assert notes(1995) == notes(date(1995, 7, 1)) == notes(date(1995, 12, 31), "survey=year-end") == ""


def test_removals_that_were_never_recorded_are_suspected_as_register_ages_suspects_them():
    random = np.random.default_rng(0)
    installed = random.integers(1960, 2024, 3000).astype(float)
    removed = installed + np.round(30 * random.weibull(2.5, 3000))
    every = installed, np.where(removed > 2024, np.nan, removed)
    kept = [column[removed >= 2010] for column in every]
    note = call("LIFETABLE", *kept, 2024, result="Notes")
    assert "No removal is on record before 2010" in note
    assert note == call("REGISTER_AGES", *kept, 2024, result="Notes")
    assert call("LIFETABLE", *kept, 2024, None, "Notes", "observed_from=2010") == ""
    assert call("LIFETABLE", *every, 2024, result="Notes") == ""


def test_steps_in_words():
    units = [date(1990, 1, 5), date(1990, 3, 9)], [date(1991, 2, 6), None], date(1992, 1, 1), None, "Age"
    assert call("LIFETABLE", *units, "step=quarter") == call("LIFETABLE", *units, "step=0.25")
    assert call("LIFETABLE", *units, "step=months") == call("LIFETABLE", *units, "step=month")
