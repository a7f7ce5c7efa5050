from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xlsurvival import CellError, call
from xlsurvival.core.errors import InputError
from xlsurvival.sheet.arguments import NetSalvage
from xlsurvival.sheet.dispatch import INTERNAL
from xlsurvival.sheet.reading.cells import Reading, as_cells
from xlsurvival.sheet.reading.curve_text import parse_curve_or_type
from xlsurvival.sheet.reading.dates import read_dates
from xlsurvival.sheet.reading.kinds import Flag
from xlsurvival.sheet.reading.numbers import read_numbers
from xlsurvival.sheet.reading.words import age_bin


@pytest.mark.parametrize(
    ("text", "number"),
    {
        "(1,234.50)": -1234.5,
        "($1,234.50)": -1234.5,
        "$(12)": -12,
        "-$12": -12,
        "12-": -12,
        "−0,5": -0.5,
        "(20%)": -0.2,
        "58 %": 0.58,
        "1.234.567,8": 1234567.8,
        "12,34,567": 1234567,
        ".5": 0.5,
        "0,125": 0.125,
        "1e-3": 0.001,
        "$ -": 0,
    }.items(),
)
def test_numbers(text, number):
    assert read_numbers([text], amounts=True) == ([number], None)


@pytest.mark.parametrize(
    "text", ["1 2", "1,2,3", "--1", "(-1)", "1.2.3", "10²", "nan", "inf", "1_000", "5k", "1/2", "3-4"]
)
def test_what_is_not_a_number(text):
    assert "not a number" in read_numbers([text])[0][0]


@pytest.mark.parametrize(
    ("label", "ages"),
    {
        "2 to 4 years": (2, 4),
        "5–9 Years Old": (5, 9),
        "20+": (20, None),
        "20 years or more": (20, None),
        "Over 20": (21, None),
        "less than 2": (0, 1),
        "<2 yrs": (0, 1),
        "5 to under 10": (5, 9),
        "7": (7, 7),
        "Don't know": None,
    }.items(),
)
def test_age_bins(label, ages):
    assert age_bin(label) == ages


@pytest.mark.parametrize(
    "cells",
    [["Yes", "NO"], [True, False], [1, 0], ["1", "0"], ["Retired", "still in use"], ["F", "S"], ["T", "F"], ["y", "-"]],
)
def test_yes_and_no(cells):
    parsed = Flag().read(as_cells(cells).flat(), Reading())
    assert list(parsed.values) == [True, False]
    assert not parsed.bad.any()


@pytest.mark.parametrize("cell", ["F", 2, "maybe"])
def test_neither_yes_nor_no(cell):
    assert Flag().read(as_cells([cell]).flat(), Reading()).bad.all()


def test_a_percent_is_not_taken_for_a_fraction():
    def salvage(cell):
        return NetSalvage.__metadata__[0].read(as_cells(cell), "net_salvage", Reading())

    assert [salvage(cell) for cell in (-0.2, "(20%)", -1.5, "-250%")] == [-0.2, -0.2, -1.5, -2.5]
    for cell in (-20, "-20", -2, 20, 1, "120%"):
        with pytest.raises(InputError, match="fraction"):
            salvage(cell)
    assert "0.95" in call("LIFETABLE", [1990], [1995], 2000, None, "Lower", "confidence=95").message


def near(*pieces):
    return st.lists(st.sampled_from(pieces) | st.text(max_size=2), max_size=9).map("".join)


@settings(max_examples=400)
@given(
    near("WEIBULL(", "TABLE(", "PH(", ")", "scale=", "shape=", "=", "55", "1e999", "0", "-", "R", "SQ", ".5", ";", "~")
)
def test_any_curve_text_is_read_or_refused(text):
    with suppress(InputError):
        assert parse_curve_or_type(text) is not None


@settings(max_examples=400)
@given(
    near("step", "age", "unit", "observed_from", "ignore_later", "=", ";", ",", "1990", "1e-9", "month", "0", "-", "%")
)
def test_any_options_are_read_or_refused(text):
    result = call("LIFETABLE", [1990, 1990], [1995, 1996], 2000, None, "Mean age at replacement", text)
    assert isinstance(result, float) or (isinstance(result, CellError) and INTERNAL not in result.message)


@settings(max_examples=400)
@given(st.lists(near("2001", "0000", "13", "02", "7", "99999", "/", "-", ".", " ", "Mar", "T10:00", "th"), max_size=3))
def test_any_date_text_is_read_or_refused(texts):
    assert all(found is None or isinstance(found, date | str) for found in read_dates(texts)[0])
    assert all(isinstance(found, float | str) for found in read_numbers(texts)[0])


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_number_reads_back_exactly(number):
    assert read_numbers([repr(number)]) == ([number], None)
