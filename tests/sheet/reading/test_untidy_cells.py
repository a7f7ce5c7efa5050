"""Each ordinary form of untidy data gives the clean result; each ambiguous one, a message that names the cause."""

from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from support.cells import assert_error

from xlsurvival import CellError, Context, call

INSTALLED, REMOVED, QUANTITY = [1980, 1976, 1984, 1990], [None, 1983, 1989, None], [1200, 30, 2500, 4]
CLEAN = call("LIFETABLE", INSTALLED, REMOVED, 1995, QUANTITY)
ROWS = list(zip(INSTALLED, REMOVED, QUANTITY, strict=True))
HEADER, BLANK = ("Installed", "Removed", "Units"), (None, "", " ")


def table(rows):
    installed, removed, quantity = ([[cell] for cell in column] for column in zip(*rows, strict=True))
    return call("LIFETABLE", installed, removed, 1995, quantity)


@pytest.mark.parametrize(
    "rows",
    [
        [HEADER, *ROWS],
        [("Heat pumps, 1995 survey", None, None), BLANK, HEADER, ("(year)", None, None), *ROWS],
        [("Account 364.10", None, None), ("In service", "Retired", "Total"), *ROWS],
        [BLANK, *ROWS[:2], BLANK, *ROWS[2:], *[BLANK] * 1000],
        [HEADER, *ROWS[:2], HEADER, *ROWS[2:]],
        [*ROWS, ("Total", None, 3734)],
        [*ROWS[:2], ("Subtotal:", None, 1230), *ROWS[2:], ("GRAND TOTAL", None, 3734), ("Source: survey", None, None)],
        [*ROWS, (None, None, 3734)],
        [*ROWS, ("Notes", "Something is doubtful.", ""), ("", "And more.", "")],
        ROWS[::-1],
        [(1980, None, 1000), (1980, None, 200), *ROWS[1:]],
        [(f" {year}\u00a0", gone and f"{gone}.0", Decimal(count)) for year, gone, count in ROWS],
    ],
)
def test_layouts(rows):
    assert table(rows) == CLEAN


def test_rows_for_columns_and_python_containers():
    assert (
        call("LIFETABLE", [["Installed", *INSTALLED]], [["Removed", *REMOVED]], [[1995]], [["N", *QUANTITY]]) == CLEAN
    )
    removed = pd.Series(REMOVED, dtype="Int64")
    assert call("LIFETABLE", np.array(INSTALLED), removed, np.int64(1995), pd.Series(QUANTITY)) == CLEAN
    assert call("LIFETABLE", INSTALLED, REMOVED, quantity=QUANTITY, survey_date="1995") == CLEAN


@pytest.mark.parametrize("word", ["Still in use", "IN SERVICE", "n/a", "N/A", "-", "–", " in-service ", "Active"])
def test_words_for_a_survivor(word):
    assert table([(year, gone or word, count) for year, gone, count in ROWS]) == CLEAN


@pytest.mark.parametrize(
    "texts",
    [
        ["1,200", "30", "2,500", "4"],
        ["1 200", "30", "2\u202f500", "4"],
        ["1.200,00", "30,00", "2.500,00", "4,00"],
        ["$1,200.00", "$ 30", "$2,500", "4.0"],
        ["1'200", "30 €", "EUR 2500", "400%"],
        ["1,200", 30, "2.5E3", "4.0"],
    ],
)
def test_numbers_as_text(texts):
    assert call("LIFETABLE", INSTALLED, REMOVED, 1995, texts) == CLEAN


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([("19B0", None, None), *ROWS[1:]], ["installed, row 1", '"19B0"']),
        ([HEADER, ("l98O", None, None), *ROWS[1:]], ["installed, row 2"]),
        ([HEADER, ("lost", None, None), *ROWS[1:]], ["installed, row 2"]),
        ([("approx 1980", None, None), *ROWS[1:]], ["installed, row 1"]),
        ([("unknown", None, None), *ROWS[1:]], ["installed, row 1"]),
        ([("sometime", "Still in use", None), *ROWS[1:]], ["installed, row 1"]),
        ([(CellError("#REF!"), None, None), *ROWS[1:]], ["installed, row 1", "#REF!"]),
        ([*ROWS, (1985, "#N/A", 1)], ["removed, row 5"]),
        ([*ROWS, (1985, "sold", 1)], ["removed, row 5", "Still in use"]),
        ([*ROWS, (1985, "Total loss", 1)], ["removed, row 5"]),
        ([*ROWS, (1985, 0, 1)], ["removed, row 5"]),
        ([*ROWS, (19850, None, 1)], ["installed, row 5", "reads as a date"]),
        ([*ROWS, (85, None, 1)], ["installed, row 5"]),
        ([*ROWS, (None, 1990, 1)], ["installed, row 5", "blank"]),
        ([*ROWS, (None, None, 3733)], ["installed, row 5", "blank"]),
        ([*ROWS, (1985, None, None)], ["quantity, row 5", "blank"]),
        ([*ROWS, (1985, None, True)], ["quantity, row 5", "TRUE"]),
        ([*ROWS, (1985, None, "(3)")], ["quantity, row 5", "0 or more"]),
        ([*ROWS, (1985, None, "1.234")], ["quantity, row 5", "1.234 or 1234"]),
        ([(1985, None, "1,234.5"), (1985, None, "1,23")], ["quantity, row 2", "decimal mark"]),
        ([(80, 85, 1)], ["survey_date", "four digits"]),
        ([HEADER, BLANK], ["installed", "no data"]),
    ],
)
def test_faults_name_their_row(rows, words):
    assert_error(table(rows), "#VALUE!", *words)


def test_an_assumed_thousands_comma_is_noted():
    assert "read as thousands" in call("LIFETABLE", [1980], [1990], 1995, ["1,234"], "Notes")
    assert_error(call("IOWA_PS", "R2", "9,875", 3), "#VALUE!", "life", "9875 or 9.875")


DAYS = [date(2001, 2, 3), date(2003, 12, 25), date(1999, 7, 1)], [date(2010, 1, 13), None, date(2004, 5, 6)]


def by_day(form, context=None):
    installed, removed = ([day and form(day) for day in days] for days in DAYS)
    return call("LIFETABLE", installed, removed, form(date(2015, 6, 30)), None, "Table", "step=day", context=context)


@pytest.mark.parametrize(
    "form",
    [
        lambda day: (day - date(1899, 12, 30)).days + 0.75,
        lambda day: str((day - date(1899, 12, 30)).days),
        lambda day: datetime(day.year, day.month, day.day, 13, 30),
        lambda day: int(f"{day:%Y%m%d}"),
        pd.Timestamp,
        np.datetime64,
        *(
            lambda day, pattern=pattern: day.strftime(pattern)
            for pattern in (
                *("%Y-%m-%d", "%Y-%m-%dT08:00:00Z", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y 1:05 PM", "%d.%m.%Y"),
                *("%d-%b-%Y", "%d-%b-%y", "%B %d, %Y", "%A, %d %B %Y", "%m/%d/%y", "%Y%m%d"),
            )
        ),
    ],
)
def test_dates(form):
    assert by_day(form) == by_day(lambda day: day)


def test_the_1904_system():
    serial = (date(2001, 2, 3) - date(1904, 1, 1)).days
    data = [serial], [date(2001, 2, 13)], date(2005, 1, 1), None, "Mean", "unit=day"
    assert call("REPLACEMENT_AGES", *data, context=Context(date1904=True)) == pytest.approx(10)


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (["01/02/2003", "03/04/2005"], ["row 1", "day-first or month-first"]),
        (["13/02/2003", "02/13/2005"], ["row 1", "both orders"]),
        (["13/02/2003", "31/02/2005"], ["row 2", "not a year or a date"]),
    ],
)
def test_doubtful_dates_are_refused(texts, words):
    assert_error(call("LIFETABLE", texts, [None, None], date(2020, 1, 1)), "#VALUE!", "installed", *words)


def test_two_digit_years_are_noted():
    assert "1930 to 2029" in call("LIFETABLE", ["13/02/95"], [None], date(2020, 1, 1), None, "Notes")


POINTS = [[0, 1], [10, 0.6], [30, 0]]


@pytest.mark.parametrize(
    "curve",
    [
        [["Pole curve", None], ["Age", "Surviving"], *POINTS, [None, None]],
        [[0, 10, 30], [100, 60, 0]],
        [["Age", 0, 10, 30], ["Surviving", "100%", "60 %", "0%"]],
        [[None, *point, None] for point in POINTS[::-1]],
        [["10,0", "0,6"], ["30", "0"]],
        pd.DataFrame(POINTS),
    ],
)
def test_tables(curve):
    assert call("CURVE_SURVIVAL", curve, 20) == pytest.approx(0.3)


def test_a_fault_in_a_table_names_the_row_of_the_selection():
    assert_error(
        call("CURVE_SURVIVAL", [["Age", "S"], [0, 1], [None, None], [5, 0.4], [9, 0.5]], 1), "#VALUE!", "row 5"
    )
    assert_error(call("CURVE_SURVIVAL", [[0, 5, 9], [1, "x", 0]], 1), "#VALUE!", "curve, column 2, surviving")
    assert_error(call("CURVE_SURVIVAL", [[0, 1, 2]] * 3, 1), "#VALUE!", "3 columns", "age, surviving")


VINTAGES, COSTS = [1985, 1995, 2005], [1000, 2000, 3000]


@pytest.mark.parametrize(
    "top",
    [
        [("As of December 31, 2024", None), ("Vintage", "Cost")],
        [("Account 364", None), (datetime(2024, 12, 31), None), ("Poles", None), ("Vintage", "Cost")],
        [(None, 2024), ("Vintage", "Cost"), (None, "($000)")],
        [("Vintage", "Cost"), ("(1)", "(2)")],
        *([("Vintage", header)] for header in ("($000)", "$'000", "at 12/31/2024", "31 Dec 2024")),
    ],
)
def test_the_headings_of_a_filed_schedule(top):
    vintages, costs = zip(*top, *zip(VINTAGES, COSTS, strict=True), strict=True)
    clean = call("DEPR_SCHEDULE", VINTAGES, COSTS, 2024, "55-R2.5")
    assert call("DEPR_SCHEDULE", vintages, costs, 2024, "55-R2.5") == clean


@pytest.mark.parametrize(
    "top", [[(1975, None)], [("Vintage", "Cost"), (1975, None)], [("Vintage", "Cost"), (None, "(5)")]]
)
def test_a_record_with_a_gap_is_no_title(top):
    vintages, costs = zip(*top, *zip(VINTAGES, COSTS, strict=True), strict=True)
    assert_error(call("DEPR_SCHEDULE", vintages, costs, 2024, "55-R2.5"), "#VALUE!", f"row {len(top)}", "blank")


def test_survivors_above_a_header_are_no_titles():
    assert_error(table([(1980, None, 5), ("abc", "def", "ghi"), *ROWS]), "#VALUE!", "row 2")


@pytest.mark.parametrize("end", [date(9999, 12, 31), "12/31/9999", 2958465, 99991231, "NULL"])
def test_what_databases_hold_for_a_survivor(end):
    installed, gone = [date(1980, 1, 5), date(1981, 2, 6)], date(1990, 3, 7)
    clean = call("LIFETABLE", installed, [gone, None], date(1995, 1, 1))
    assert call("LIFETABLE", installed, [gone, end], date(1995, 1, 1)) == clean


def test_age_bins_with_dates_for_years_are_not_read_sideways():
    shipments, bins = [[year, 100] for year in range(2010, 2025)], [[0, 2, 290], [3, 5, 200], [6, None, 90]]
    clean = call("STOCK_MODEL", shipments, "6-R2", None, [[2024, *row] for row in bins])
    assert call("STOCK_MODEL", shipments, "6-R2", None, [[date(2024, 12, 31), *row] for row in bins]) == clean


def test_a_closing_row_of_a_life_table_needs_no_exposures():
    points = [0, 0.5, 1.5, 2.5, 3.5], [100, 99, 80, 40, 5]
    assert call("IOWA_FIT", *points, [9, 8, 7, 5, None]) == call("IOWA_FIT", *points, [9, 8, 7, 5, 0])
    assert_error(call("IOWA_FIT", *points, [9, None, 7, 5, 0]), "#VALUE!", "exposures, row 2", "blank")


@pytest.mark.parametrize("first", ["ten", "I2", "x"])
def test_a_worded_age_beside_a_flag_is_a_faulty_record_and_no_header(first):
    flags = ["Retired", "Retired", "Active", "Retired"]
    assert "ages, row 1" in call("KAPLAN_MEIER", [first, 3, 5, 8], flags, result="Units").message
    assert call("KAPLAN_MEIER", ["Age", 3, 5, 8], flags, result="Units") == 3
    assert call("KAPLAN_MEIER", [first, 3, 5, 8], ["Status", *flags[1:]], result="Units") == 3


def test_fiscal_years_are_years():
    def rate(vintages):
        return call("DEPR_SCHEDULE", vintages, [100, 200], 2024, "55-R2.5", result="Rate")

    assert rate(["FY1985", "fy 1995"]) == rate([1985, 1995]) > 0
