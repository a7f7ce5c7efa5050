"""The aging argument, EQUIV_AGE and EQUIV_TIME."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special

from xlsurvival import CellError, call
from xlsurvival.core import limits
from xlsurvival.core.aging import AgingFormula, AgingProfile
from xlsurvival.core.errors import InputError

ROW = [1.25, 0, 0, 7.5, 0.25, 0]
SHIFTS = [[0, 2], [8, 0.5], [16, 0]]


@given(
    base=st.floats(0.7, 2),
    a=st.floats(0, 1.2),
    b=st.floats(-0.1, 0.1),
    c=st.floats(-6, 6),
    d=st.floats(-1, 1),
    e=st.floats(-2, 2),
    time=st.floats(1e-9, 40),
)
def test_the_formula_agrees_with_quadpack_and_inverts(base, a, b, c, d, e, time):
    rate = lambda t: base ** (b * t**a + c * math.sin(d * t) + e)  # noqa: E731
    expected = integrate.quad(rate, 0, time, epsabs=0, epsrel=1e-10, limit=200, full_output=True)[0]
    aging = AgingFormula(base, a, b, c, d, e)
    assert aging.age(time) == pytest.approx(expected, rel=1e-8, abs=0)
    assert aging.time(aging.age(time)) == pytest.approx(time, rel=1e-8, abs=0)
    assert aging.stretched(7.0).age(7 * time) == pytest.approx(7 * expected, rel=1e-8, abs=0)


def test_closed_forms():
    cycles = 1e9 * 2 * math.pi / 0.25
    assert call("EQUIV_AGE", [ROW], cycles) == pytest.approx(cycles * special.i0(7.5 * math.log(1.25)), rel=1e-12)
    assert call("EQUIV_AGE", [[math.e, 1, 0.5, 0, None, 0]], 900) == pytest.approx(2 * math.expm1(450), rel=1e-11)
    assert call("EQUIV_AGE", [[2, 0, 1, 0, "-", 2]], 10) == pytest.approx(80)


def test_aging_that_dies_away_never_reaches_some_ages():
    fading = [[math.e, 1, -0.5, 0, None, 0]]
    assert call("EQUIV_AGE", fading, 1e200) == pytest.approx(2)
    (reached,), (never,) = call("EQUIV_TIME", fading, [1, 3])
    assert reached == pytest.approx(2 * math.log(2))
    assert never.code == "#NUM!"


def test_an_answer_does_not_depend_on_what_was_asked_before():
    row = [[1.25, 0.6, 0.01, 7.5, 0.25, 0.1]]
    first = call("EQUIV_AGE", row, 77.7)
    call("EQUIV_AGE", row, 5000)
    assert call("EQUIV_AGE", row, 77.7) == pytest.approx(first, rel=1e-13)


@pytest.mark.parametrize(
    "aging",
    [
        ROW,
        [["α k0", "a", "b", "c", "d", "e"], ROW],
        [list(pair) for pair in zip(["base", *"abcde"], ROW, strict=True)],
        [["1,25", "–", None, "7,5", "0,25", None]],
    ],
)
def test_the_forms_of_a_row(aging):
    assert call("EQUIV_AGE", aging, 100) == pytest.approx(183.7725)


def test_a_header_over_a_fleet_does_not_shift_its_rows():
    header, first, second = call(
        "EQUIV_AGE", [list("Babcde"), [2, 0, 1, 0, 0, 0], [3, 0, 1, 0, 0, 0]], ["Time", 10, 100]
    )
    assert isinstance(header[0], CellError)
    assert first + second == pytest.approx([20, 300])


def test_a_log_is_extended_only_as_its_last_row_says():
    times = [4, 24, 28, 2400]
    assert call("EQUIV_AGE", [*SHIFTS, [24, "Repeat"]], times) == [[8], [20], [28], [2000]]
    assert call("EQUIV_AGE", [*SHIFTS[:2], [12, "hold"]], times) == [[8], [24], [26], [1212]]
    for closing in (None, "end", 7):
        known, last, beyond, _ = call("EQUIV_AGE", [*SHIFTS, [24, closing]], times)
        assert known + last == [8, 20]
        assert beyond[0].code == "#N/A"
        assert '"repeat"' in beyond[0].message
    assert call("EQUIV_TIME", [*SHIFTS, [24, None]], 20.1).code == "#N/A"


def test_an_age_is_reached_before_the_idle_time_that_follows_it():
    assert call("EQUIV_TIME", [*SHIFTS, [24, "repeat"]], [0, 20, 22, 40]) == [[0], [16], [25], [40]]


def test_an_untidy_log():
    untidy = [["Shift log", None], ["Hour", "Rate"], [24, "repeat"], [8, "0.5"], [None, None], [0, 2], [16, 0], [0, 2]]
    across = [[0, 4, 8, 12, 16, 24], [2, 2, 0.5, 0.5, 0, "repeat"]]
    assert call("EQUIV_AGE", untidy, 28) == call("EQUIV_AGE", across, 28) == 28


@pytest.mark.parametrize(
    ("aging", "words"),
    [
        (2, "Select six cells"),
        ([ROW[:5]], "1 by 5"),
        ([[1, *ROW], [2, *ROW]], "2 by 7"),
        ([[1.25, 0, 0, 7.5, "-", 0]], "d is missing"),
        ([[1.25, None, 0.2, 0, 0, 0]], "a is missing"),
        ([[0, 0, 0, 0, 0, 0]], "For base"),
        ([[1.25, -1, 1, 0, 0, 0]], "For a"),
        ([[1.25, 0, 0, 7500, 1, 0]], "Check their order"),
        ([[1.25, 0, CellError("#REF!"), 0, 0, 0]], "#REF!"),
        (CellError("#DIV/0!"), "#DIV/0!"),
        ([[1, 2], [5, "hold"]], "row 1, time: The log starts at 1"),
        ([[0, 2], [5, None], [9, 1]], "row 2, rate"),
        ([[0, 2], [5, -1], [9, 1]], "row 2, rate"),
        ([[0, 2], [5, "repeat"], [9, 1]], "row 2, rate"),
        ([[9, "hold"], [0, 2], [0, 3]], "row 3, time: 0 is given twice"),
        ([[0, 2], [0, "repeat"]], "covers no time"),
        ([[0, 0], [9, "repeat"]], "never ages"),
    ],
)
def test_bad_aging_is_refused_with_its_place(aging, words):
    error = call("EQUIV_AGE", aging, 1)
    assert error.code == "#VALUE!"
    assert error.message.startswith("aging")
    assert words in error.message


def test_the_limit_on_oscillations():
    row = [[1.25, 0.5, 1e-9, 7.5, 2 * math.pi, 0]]
    assert call("EQUIV_AGE", row, 20_000) == pytest.approx(20_000 * special.i0(7.5 * math.log(1.25)))
    for error in (
        call("EQUIV_AGE", row, limits.OSCILLATIONS + 1),
        call("EQUIV_TIME", row, 1e12),
        call("PM_TAU_OPT", "1e9-R2", 50, 10, row),
        call("PM_TAU_OPT", "1e9-SQ", 50, 10, [ROW]),
    ):
        assert "aging oscillations is past the limit of 100,000" in error.message


def test_python_users_get_the_same_checks():
    with pytest.raises(InputError, match="length of its cycle"):
        AgingProfile.from_log([0, 1], [1, 2], ending="repeat")
    with pytest.raises(InputError, match="time, row 2"):
        AgingFormula(2).age([1, np.nan])
