"""Whatever the cells hold, every function gives a value or an error with a reason."""

import math
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.examples import example_arguments

from xlsurvival import CellError, call
from xlsurvival.functions import catalogue
from xlsurvival.sheet.dispatch import INTERNAL

NUMBERS = [
    0,
    1,
    -1,
    0.5,
    2,
    7,
    100,
    1e-9,
    1e-300,
    5e-324,
    1e9,
    1e15,
    1e300,
    1.7e308,
    -1e300,
    1500,
    1999,
    2008,
    2999,
    45000,
]
TEXTS = [
    *(
        "",
        " ",
        "x",
        "Total",
        "Notes",
        "19B0",
        "n/a",
        "yes",
        "20%",
        "1,234",
        "20+",
        "1/2/2003",
        "=1+1",
        "\x00",
        "é" * 300,
    ),
    *("R2", "SQ", "~O4", "5-SQ", "1e-9-S6", "1e9-L0", "run to failure", "addition", "retirement", "balance"),
    *(
        "WEIBULL(scale=1, shape=0.001)",
        "WEIBULL(scale=1e300, shape=1e9, delay=1e300)",
        "LOGISTIC(location=-50, scale=1)",
    ),
    *("LOGNORMAL(mu=700, sigma=40)", "GOMPERTZ(scale=1e-9, shape=1e-300)", "TABLE(0=1; 5=0.8)", "TABLE(0=0; 1=0)"),
]
cells = st.one_of(
    st.sampled_from(NUMBERS),
    st.sampled_from(TEXTS),
    st.sampled_from([None, True, CellError("#N/A"), datetime(2001, 2, 3), math.nan, math.inf]),
    st.floats(-10, 3000),
    st.text(max_size=4),
)
ranges = st.integers(1, 6).flatmap(lambda n: st.lists(st.lists(cells, min_size=n, max_size=n), min_size=1, max_size=4))


def spoil(draw, value):
    """An argument of the example, with its cells or its length changed."""
    if not isinstance(value, list):
        return draw(cells | ranges)
    rows = [list(row) for row in value]
    row, column = draw(st.integers(0, len(rows) - 1)), draw(st.integers(0, len(rows[0]) - 1))
    match draw(st.sampled_from(["cell", "cell", "column", "scale", "all"])):
        case "cell":
            rows[row][column] = draw(cells)
        case "column":
            same = draw(cells)
            rows = [[*each[:column], same, *each[column + 1 :]] for each in rows]
        case "scale":
            factor = draw(st.sampled_from(NUMBERS))
            for each in rows:
                each[column] = each[column] * factor if isinstance(each[column], float | int) else each[column]
        case _:
            return draw(cells | ranges)
    return rows


@st.composite
def calls(draw, function):
    """Mostly the example with a fault or two, since wholly random cells seldom get past the reading."""
    names = [argument.name for argument in function.arguments]
    given_ = dict.fromkeys(names) | dict(zip(names, example_arguments(function), strict=False))
    if keep := draw(st.sampled_from([0, 0, 0, 1, 2, 3])):
        given_ = {name: value[:keep] if isinstance(value, list) else value for name, value in given_.items()}
    for name in draw(st.lists(st.sampled_from(names), max_size=2, unique=True)) if names else ():
        given_[name] = spoil(draw, given_[name])
    if function.results and draw(st.booleans()):
        given_["result"] = draw(st.sampled_from([result.label for result in function.results]))
    if function.options and draw(st.booleans()):
        options = st.sampled_from([option.name for option in function.options])
        given_["options"] = [[name, draw(cells)] for name in draw(st.lists(options, min_size=1, max_size=2))]
    return given_


@pytest.mark.parametrize("function", catalogue(), ids=lambda function: function.name)
@settings(max_examples=settings().max_examples * 2)
@given(data=st.data())
def test_a_value_or_a_reason(function, data):
    result = call(function.name, **data.draw(calls(function)))
    rows = result if isinstance(result, list) else [[result]]
    assert rows
    assert len(set(map(len, rows))) == 1
    for cell in (cell for row in rows for cell in row):
        assert type(cell) in (float, int, str, bool, CellError)
        if isinstance(cell, float):
            assert math.isfinite(cell)
        elif isinstance(cell, str) and isinstance(result, list):
            assert len(cell) <= 255
        elif isinstance(cell, CellError):
            assert cell.code in ("#VALUE!", "#NUM!", "#N/A")
            assert len(cell.message) > 10
            assert INTERNAL not in cell.message, cell.message
