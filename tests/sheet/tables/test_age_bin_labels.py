from datetime import date

import pytest
from support.cells import assert_error

from xlsurvival import call

SHIPPED = [[year, 100 + year % 7] for year in range(1970, 2011)]
AGES = [(0, 1), (2, 4), (5, 9), (10, 19), (20, None)]
UNITS = [200, 290, 450, 600, 150]
CLEAN = [[2010, *ages, units, 9] for ages, units in zip(AGES, UNITS, strict=True)]


def read(bins):
    return call("STOCK_MODEL", SHIPPED, "15-R2", None, bins, "Table")


@pytest.mark.parametrize("count", [3, 4, 5])
@pytest.mark.parametrize("width", [1, 2])
@pytest.mark.parametrize(
    "labels",
    [
        ["less than 2", "2 to 4 years", "5 to 9 years", "10 to 19 years", "20 years or more"],
        ["Less than 2 years old", "2–4", "5 - 9 yrs", "10 through 19", "20+"],
        ["<2", "Aged 2-4", "5 to under 10", "10-19", "over 19"],
    ],
)
def test_labels_are_the_same_as_two_ages(labels, width, count):
    clean = [row[: 3 + width] for row in CLEAN[:count]]
    rows = [[2010, label, *row[3:]] for label, row in zip(labels, clean, strict=False)]
    header = ["Year", "Age of boiler", "Units", "Standard error"][: 2 + width]
    blank = [None] * len(header)
    forms = {
        "plain": rows,
        "untidy": [["Survey of 2010", *blank[1:]], header, *rows, blank, [2010, "Total", 1690, *blank[3:]]],
        "across": [list(line) for line in zip(header, *rows, strict=True)],
        "empty last age": [["Year", "First age", "Last age", *header[2:]], *([*r[:2], None, *r[2:]] for r in rows)],
        "empty columns beside": [[None, *row, None] for row in rows],
    }
    for name, form in forms.items():
        assert read(form) == read(clean), name


def test_one_column_of_single_ages():
    clean = read([[2010, 0, 0, 99], [2010, 1, 1, 98], [2010, 2, None, 900]])
    assert read([[2010, 0, 99], [2010, 1, 98], [2010, "2+", 900]]) == clean
    assert read([["Year", "Age", "Units", "Error"], [2010, 0, 99, None], [2010, 1, 98, None]]) == clean[:3]
    assert read([[2010, 0, 99, 5], [2010, "1 year", 98, 5], [2010, "2+", 900, 5]])[3][:4] == clean[3][:4]


@pytest.mark.parametrize("last", [[20, "and over"], [20, "+"], ["20+", None], ["20", ""]])
@pytest.mark.parametrize("width", [4, 5])
def test_an_open_bin_among_numbers(last, width):
    assert read([row[:width] for row in (*CLEAN[:4], [2010, *last, 150, 9])]) == read([row[:width] for row in CLEAN])


@pytest.mark.parametrize(
    ("label", "words"),
    [
        ("Don't know", "STOCK_BINS"),
        ("9 to 5", "younger age first"),
        ("5 to 9 months", "not an age"),
        (date(2020, 5, 9), "not an age"),
        (43960, "became a date"),
        (5.5, "whole age"),
    ],
)
def test_a_bad_label_names_its_row(label, words):
    rows = [["Year", "Age", "Units"], [2010, "0 to 4", 490], [2010, label, 450], [2010, "10+", 750]]
    assert_error(read(rows), "#VALUE!", "age_bins, row 3", words)
