"""Inputs that give a believable wrong number, with the right answers. The files in generated/ are made up."""

import csv
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.cells import assert_error, column_of, heard, warned

from xlsurvival import CellError, InputError, call, run_study
from xlsurvival.core.doubts import rows_text
from xlsurvival.functions import catalogue
from xlsurvival.hosts.headless import evaluate
from xlsurvival.sheet.report import Report

FILES = Path(__file__).parent / "generated"
AGES, FLAGS = [4.2, 7.5, 9.1, 10.8, 12, 12.6, 14.3, 15, 15, 17.9], [1, 1, 1, 1, 0, 1, 1, 0, 0, 1]
PLANT = [1985, 1995, 2005, 2015, 2023], [120_000, 340_000, 510_000, 760_000, 295_000], 2024


def columns(name):
    with (FILES / f"{name}.csv").open() as file:
        return [list(column) for column in zip(*csv.reader(file), strict=True)]


def nested(data, result="Mean", survey="2024", options=""):
    """A fit to a register, in one formula, and its warnings."""
    picks = (f'REGISTER_AGES(A:A,B:B,{survey},,"{label}","{options}")' for label in ("Age", "Retired", "Entry age"))
    with warnings.catch_warnings(record=True, action="always") as said:
        found = evaluate(f'=LIFE_FIT({",".join(picks)},,"{result}")', data)
    return found, " ".join(str(each.message) for each in said)


def test_the_last_interval_of_a_life_table_is_fitted(tmp_path):
    ledger = columns("last_interval")[1:]
    table = [call("RR_LIFETABLE", *ledger, label) for label in ("Age", "Surviving", "Exposures")]
    for options in (None, "weighted=no", "min_exposure=0.01"):
        assert call("IOWA_FIT", *table, "Curve", options) == "20-SQ"
        assert call("IOWA_FIT", *table, "Last age", options) == 20.5
    assert "95.0% surviving" not in call("IOWA_FIT", *table, "Notes")
    assert run_study(FILES / "last_interval.csv", tmp_path / "study.xlsx").accounts[0].curve.text == "20-SQ"


def test_removed_units_alone():
    mean, said = nested(FILES / "removed_only.csv")
    assert mean == pytest.approx(7.2, abs=0.05)
    assert "No unit is in service" in said
    assert "observed_from" not in said
    assert "No unit is in service" in nested(FILES / "removed_only.csv", "Warnings")[0]
    for name in ("LIFETABLE", "LIFE_SUMMARY"):
        assert "No unit is in service" in call(name, *columns("removed_only"), 2024, None, "Warnings")
    assert warned("REPLACEMENT_AGES", *columns("removed_only"), 2024) == ""


def test_a_fleet_that_is_long_gone_needs_no_survivors():
    assert warned("LIFETABLE", [1950, 1951, 1953, 1955, 1956], [1961, 1970, 1959, 1981, 1972], 2024) == ""


def test_two_ways_of_failing():
    (ages,) = columns("two_modes")
    for model in ("weibull", "best", "iowa", "lognormal"):
        assert "misses the records" in warned("LIFE_FIT", ages, result="Median", options=f"model={model}")
    assert call("KAPLAN_MEIER", ages, result="Median") == pytest.approx(17.4, abs=0.1)


def test_placeholder_dates_are_named_by_their_rows():
    mean, said = nested(FILES / "placeholder_1900.csv", survey="DATE(2024,12,31)")
    assert mean == pytest.approx(28.4, abs=0.05)
    assert "installed, rows 502 to 506: 1900-01-01" in said
    assert "observed_from" not in said
    rest = [row for row in zip(*columns("placeholder_1900"), strict=True) if not row[0].startswith("1900")]
    assert nested(rest, survey="DATE(2024,12,31)") == (pytest.approx(22.3, abs=0.05), "")


@pytest.mark.parametrize(("null", "first"), [("1970-01-01", 1950), ("1900-01-01", 1895), ("1920-03-04", 1980)])
def test_other_placeholders(null, first):
    days = np.datetime64(f"{first}-01-02") + np.random.default_rng(0).integers(0, (2020 - first) * 365, 400)
    installed = ["Title", None, "Installed", *map(str, days[:200]), *[null] * 6, *map(str, days[200:])]
    said = warned("REGISTER_AGES", installed, [None] * len(installed), "2024-12-31")
    assert f"rows 204 to 209: {null}" in said


def test_dates_that_are_all_new_years_day_are_no_placeholders():
    installed = [f"{year}-01-01" for year in np.random.default_rng(0).integers(1890, 2020, 3000)]
    assert warned("REGISTER_AGES", installed, [None] * 3000, "2024-12-31") == ""


def test_late_records():
    mean, said = nested(FILES / "late_records.csv")
    assert mean == pytest.approx(33.2, abs=0.05)
    assert '"observed_from=2015"' in said
    assert nested(FILES / "late_records.csv", options="observed_from=2015") == (pytest.approx(27.2, abs=0.05), "")


@pytest.mark.parametrize("name", ["LIFE_FIT", "KAPLAN_MEIER", "LOGISTIC_LIFEFIT"])
def test_a_stray_age_is_named_by_its_row_or_column(name):
    ages = np.random.default_rng(0).normal(10, 2, 60).tolist()
    ages = ["Age", *ages[:30], None, 90, *ages[30:]]
    assert "ages, row 33: 90 is far beyond" in warned(name, ages)
    assert "ages, column 33: 90" in warned(name, [ages])


@pytest.mark.parametrize(
    "arguments",
    [
        ("IOWA_RL", "R3", 75, 1998),
        ("IOWA_PS", "SQ", 10, 2019.5),
        ("IOWA_RR", "L0", 200, 1898),
        ("PERCENT_GOOD", "15-R3", 2019, 0.07),
        ("CURVE_SURVIVAL", "WEIBULL(scale=28, shape=2.4)", 2005),
        ("CURVE_REMAINING_LIFE", [[0, 1], [30, 0]], 1990),
        ("LIFE_FIT", [1898, 1975, 1982, 1990, 2004, 2011]),
        ("LIFE_FIT_INTERVAL", [0, 0, 0, 0], [1975, 1982, 1990, 2004]),
    ],
)
def test_calendar_years_are_no_ages(arguments):
    assert_error(call(*arguments), "#VALUE!", "calendar year")


def test_such_figures_stay_valid_where_they_can_be_ages():
    assert heard("IOWA_RL", "O1", 5000, 1998) == (pytest.approx((10_000 - 1998) / 2), ())
    assert heard("IOWA_PS", "R3", 75, [0, 1000, 2000, 3000]) == ([[1], [0], [0], [0]], ())
    assert warned("LIFE_FIT", ["Hours", 1975, 1982, 1990, 2004, 2011]) == ""
    assert "calendar year" in warned("CURVE_SURVIVAL", "LOGNORMAL(mu=3, sigma=0.8)", 2019)
    assert [type(cell) for cell in column_of(call("IOWA_RL", "R3", 75, [5, 1998, 10]))] == [float, CellError, float]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("LIFE_FIT", ["Age", *AGES], ["Failed", *FLAGS], ["Quantity", *[2] * 10]), "missing comma"),
        (("KAPLAN_MEIER", ["Age", *AGES], ["Failed", *FLAGS], ["Qty", *[2] * 10]), "missing comma"),
        (("LIFE_FIT", ["Age", *AGES], ["Failed", *FLAGS], None, ["Entry age", *[2] * 10]), "belong to entry_ages"),
        (("GROUPED_LIFETABLE", ["Age", 0, 5], ["Censored", 1, 2], ["Retired", 3, 4]), "order of the columns"),
        (("NET_SALVAGE", ["Year", 2020], ["Retired", 90], ["Cost of removal", 30], ["Salvage", 5]), "order of the"),
        (("SPR_FIT", ["Year", 2020], ["Ending balance", 90], ["Additions", 100]), "order of the columns"),
        (("STOCK_ADJUST", [["Year", "Std error", "Units"], [2009, 140, 8900], [2011, 150, 9100]]), "order of the"),
        (("LIFE_FIT", ["Age", *AGES], ["CNSR", *FLAGS]), "marks a survivor"),
    ],
)
def test_a_header_that_says_otherwise(arguments, words):
    assert_error(call(*arguments), "#VALUE!", words)


@pytest.mark.parametrize(
    "headers", [("Age retired", "Status", "Age"), ("Retired at age", "Event", "Start"), ("t", "d", "e")]
)
def test_headers_that_only_sound_alike(headers):
    assert (
        warned("LIFE_FIT", *([header, *cells] for header, cells in zip(headers, (AGES, FLAGS, [2] * 10), strict=True)))
        == ""
    )


@pytest.mark.parametrize("header", ["Cost ($)", "Original cost", "Length (ft)", "kW"])
def test_limits_count_units(header):
    amounts = [header, *range(1000, 1010)]
    assert "too narrow" in warned("LIFE_FIT", ["Age", *AGES], ["Failed", *FLAGS], None, amounts)
    assert "too narrow" in warned("LIFETABLE", ["In", *range(2000, 2010)], ["Out", 2023, *[None] * 9], 2024, amounts)


@pytest.mark.parametrize("marked", [["9+", "12+"], [">9", "> 12"], ["9,0 +", "12.0+"]])
@pytest.mark.parametrize("flags", [None, [1, 1, 1, 1, 0, 0], [1, 1, 1, 1, None, None]])
def test_an_age_with_a_plus_is_a_survivors(marked, flags):
    assert call("LIFE_FIT", [2, 3, 5, 8, *marked], flags, result="Scale") == pytest.approx(9.22078, abs=5e-6)
    assert call("KAPLAN_MEIER", [*marked, 2, 3, 5, 8], flags and flags[::-1], result="Retirements") == 4


def test_where_a_plus_cannot_be_one():
    ages = [2, 3, 5, 8, "9+", "12+"]
    assert_error(call("LIFE_FIT", ages, [1] * 6), "#VALUE!", "row 5", "marked as a survivor's")
    assert_error(call("LOGISTIC_LIFEFIT", ages), "#VALUE!", "row 5", "LIFE_FIT")
    assert_error(call("LIFE_FIT_INTERVAL", [0, 5], [5, "5+"]), "#VALUE!", "leave the upper one blank")
    assert call("GROUPED_LIFETABLE", [0, 5, "10+"], [1, 2, 0], [0, 0, 1], "Age") == [[0], [5], [10]]


@pytest.mark.parametrize(
    "arguments",
    [
        ("RETIRE_FORECAST", *PLANT, "{}"),
        ("DEPR_SCHEDULE", *PLANT, "{}"),
        ("CM_RETIRE", *PLANT, "{}"),
        ("CM_INITIAL", PLANT[0], 900, 2024, "{}"),
        ("CM_SIMULATE", [2020, 2021], [5, 6], "{}"),
        ("STOCK_MODEL", [[2020, 5], [2021, 6]], "{}"),
        ("PERCENT_GOOD", "{}", 5, 0.07),
    ],
    ids=lambda arguments: arguments[0],
)
def test_a_curve_in_days_where_years_are_needed(arguments):
    def with_curve(curve):
        return warned(*(curve if each == "{}" else each for each in arguments))

    assert "is taken as years" in with_curve(days := "WEIBULL(scale=3650, shape=2)")
    assert with_curve(call("CURVE_ALT", days, 365.25)) == with_curve("200-SC") == ""


def test_the_unit_that_discounting_assumes():
    def plan(scale, more="", result="Tau"):
        return heard(
            "PM_COST_OPT", f"WEIBULL(scale={scale}, shape=3)", 5, 1, None, result, f"discount_rate=0.05;{more}"
        )

    assert '"units_per_year=12"' in plan(120)[1][0]
    assert plan(120, "units_per_year=12") == (pytest.approx(12 * plan(10)[0]), ())
    assert plan(120, "units_per_year=1") == (plan(120)[0], ())
    assert "taken to be in years" in plan(24, result="Notes")[0]
    assert "in years" in warned("PM_COST", "WEIBULL(scale=120, shape=3)", 60, 5, 1, None, "discount_rate=0.05")


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        (("CURVE_WEIBULL", 2.5, 1000), ("CURVE_WEIBULL", 1000, 2.5)),
        (("CURVE_WEIBULL", 2.39, 28.5, 1), ("CURVE_WEIBULL", 28.5, 2.39, 1)),
        (("CURVE_STATS", "WEIBULL(scale=2.5, shape=1000)"), ("CURVE_STATS", "WEIBULL(scale=5, shape=9)")),
        (("CURVE_STATS", "WEIBULL(scale=12,345, shape=2)"), ("CURVE_STATS", "WEIBULL(scale=12,345, shape=2,5)")),
        (("CURVE_SURVIVAL", "8,766-R3", 5), ("CURVE_SURVIVAL", "8,766-R2,5", 5)),
        (("CURVE_LOGNORMAL", 20, 5), ("CURVE_LOGNORMAL", 3, 0.25)),
        (("CURVE_EXPONENTIAL", 0.04), ("CURVE_EXPONENTIAL", 25)),
        (("CURVE_LOGISTIC", 3.5, 18), ("CURVE_LOGISTIC", 18, 3.5)),
        (("CURVE_GOMPERTZ", 0.02, 12), ("CURVE_GOMPERTZ", 12, 0.02)),
        (("PERCENT_GOOD", "15-R3", 5, 0.5), ("PERCENT_GOOD", "15-R3", 5, "50%")),
        (("PERCENT_GOOD", "15-R3", 5, 0.0007), ("PERCENT_GOOD", "15-R3", 5, 0.07, 0.5, 0.5)),
        (
            ("TURNOVER_LIFE", [2020, 2021, 2022], [90, 190, 280], [80, 95, 99]),
            ("TURNOVER_LIFE", [2020, 2021, 2022], [80, 95, 99], [80, 170, 250]),
        ),
        (("LIFE_FIT", ["Install date", *AGES]), ("LIFE_FIT", ["Age at date", *AGES])),
        (
            ("DEPR_SCHEDULE", ["Year", 2020], ["NBV", 5], 2024, "9-R3"),
            ("DEPR_SCHEDULE", ["Year", 2020], ["Cost", 5], 2024, "9-R3"),
        ),
        (
            ("NET_SALVAGE", ["Year", 2020], ["Retired ($)", 90], ["Salvage ($000)", 1], ["Removal", 5]),
            ("NET_SALVAGE", ["Year", 2020], ["Retired ($000)", 90], ["Salvage ($000)", 1], ["Removal", 5]),
        ),
    ],
)
def test_what_could_be_meant_is_answered_with_a_warning(wrong, right):
    assert warned(*wrong)
    assert warned(*right) == ""


def test_the_restricted_mean_stops_at_the_age_given():
    def mean(at):
        return call("KAPLAN_MEIER", [2, 4, 6, 8, 10], [1, 1, 0, 1, 0], None, None, "Restricted mean", f"at={at}")

    assert [mean(at) for at in (0, 1, 2, 5, 10)] == pytest.approx([0, 1, 2, 4.2, 6.6])
    assert_error(mean(11), "#N/A", "records stop at age 10")
    assert call("KAPLAN_MEIER", [2, 4], result="Restricted mean", options="at=9") == 3


def test_a_row_of_units_under_the_header():
    assert evaluate('=LIFE_SUMMARY(B:B,C:C,DATE(2024,12,31),D:D,"Units")', FILES / "register_units_row.csv") == 7429
    assert call("KAPLAN_MEIER", ["Age", "years", 3, 5], ["Failed", "y/n", 1, 0], result="Units") == 2
    assert_error(call("KAPLAN_MEIER", ["Age", "years", 3, 5], ["Censored", "0/1", 1, 0]), "#VALUE!", "marks a survivor")


@pytest.mark.parametrize(
    "text",
    ["Installed Removed\n2001 2010\n2003\n2004 2019\n", "Age   Failed\n3.5   yes\n7     no\n", "1 0\n2 1\n3 1\n"],
)
def test_a_file_separated_by_spaces(text, tmp_path):
    (path := tmp_path / "data.txt").write_text(text)
    with pytest.raises(InputError, match="separated by spaces"):
        evaluate("=COUNT(A:A)", path)


@pytest.mark.parametrize(
    "text", ["Unit cost\n1 200\n3 400\n", "Date installed\n31 Dec 2001\n1 May 2003\n", "Age bin\n2 to 4\n5 years\n"]
)
def test_one_column_with_spaces_in_its_cells(text, tmp_path):
    (path := tmp_path / "data.txt").write_text(text)
    assert evaluate("=COUNTA(A:A)", path) == 3


def test_a_column_that_is_wholly_blank():
    assert_error(call("KAPLAN_MEIER", [3, 5, 8], [None] * 3), "#VALUE!", "Text to Columns")


def test_every_function_with_results_has_warnings_and_no_example_gives_one():
    for function in catalogue():
        assert not function.results or "Warnings" in [each.label for each in function.results]
        with warnings.catch_warnings(action="error"):
            evaluate(function.example)


def test_notes_give_the_warnings_first_and_the_table_marks_them():
    arguments = [8, 9, 9, 10, 10, 11, 11, 12, 90], None, None, None
    grave, notes = (call("LIFE_FIT", *arguments, label) for label in ("Warnings", "Notes"))
    assert notes.startswith(grave)
    assert "few retirements" in notes.removeprefix(grave)
    assert "few retirements" not in grave
    assert dict(call("LIFE_FIT", *arguments))["Notes"].startswith("Warning: ages, row 9")
    assert Report({"Mean": 1.0}, notes=["A detail."]).pick("Warnings") == ""


def test_a_fleet_names_the_assets_that_have_a_warning():
    fleet = "PM_TAU_OPT", ["40-R3", "30-R2", "50-R4"], [0.1, 0.1, 0.01], 0.05, None
    assert warned(*fleet).startswith("In row 3: Preventive")
    assert [bool(cell) for cell in column_of(call(*fleet, "Warnings"))] == [False, False, True]
    assert call(*fleet, "all")[0][-1] == "Notes"
    assert "more warnings" in warned("CURVE_WEIBULL", 2, list(range(100, 200)))


@given(st.lists(st.integers(0, 60), min_size=1, unique=True).map(sorted))
def test_rows_are_named_or_counted(positions):
    text = rows_text(positions).partition(" ")[2].replace(" and ", ", ")
    parts = [part.split() for part in text.split(", ")]
    named = [row for part in parts if part[-1] != "more" for row in range(int(part[0]), int(part[-1]) + 1)]
    assert named == [position + 1 for position in positions[: len(named)]]
    assert len(named) + sum(int(part[0]) for part in parts if part[-1] == "more") == len(positions)


@given(st.integers(0, 10**6), st.integers(12, 60), st.integers(0, 40))
def test_any_block_pasted_again_at_the_end_is_found(seed, length, start):
    ages = np.random.default_rng(seed).weibull(3, 100).tolist()
    assert f"rows 101 to {100 + length} repeat" in warned("KAPLAN_MEIER", ages + ages[start : start + length])
