import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import oh

from xlsurvival import CellError, call
from xlsurvival.core import mortality
from xlsurvival.core.curves import IOWA_TYPES, Iowa, Tabulated
from xlsurvival.core.errors import InputError


def paper(curve, actual=None, result=None, **named):
    answer = call("CM_RETIRE", oh.VINTAGES, oh.BALANCES, 2008, curve, actual, result=result, **named)
    return [row[0] for row in answer] if isinstance(answer, list) and len(answer[0]) == 1 else answer


def test_table_3():
    assert paper("10-S1", result="Retirement rate") == pytest.approx(oh.S1_RATES, abs=1e-4)
    assert paper("10-S1", result="Retired", options="whole_units") == [14, 14, 12, 12, 12, 10, 7, 3, 0]  # 84.1 in all
    assert np.round(paper("10-S1", result="Retired")).tolist() == oh.S1_RETIRED


def test_table_2_but_for_its_misprint():
    rates = paper("10-S0", result="Retirement rate")
    assert rates[1:] == pytest.approx(oh.S0_RATES[1:], abs=1e-4)
    assert rates[0] == pytest.approx(0.1004, abs=5e-5)
    assert call("IOWA_RR", "S0", 10, 8.5) == pytest.approx(oh.S0_RATES[0], abs=1e-4)
    assert paper("10-S0", result="Total retired") == pytest.approx(114.40, abs=0.005)
    assert np.round(paper("10-S0", result="Retired")).sum() == 115
    assert paper("10-S0", result="Total retired", options="whole_units") == 114


@pytest.mark.parametrize(("curve", "life"), [("S0", 9.874993), ("10-S0", 9.874993), ("S1", 8.753498)])
def test_the_lives_that_retire_117(curve, life):
    assert paper(curve, 117, "Average life") == pytest.approx(life, abs=5e-7)
    assert paper(paper(curve, 117, "Curve"), result="Total retired") == pytest.approx(117, rel=1e-11)
    assert paper(curve, 117, "Notes") == ""


def test_columns_and_money():
    assert paper("S0", 117)[0] == ["Vintage", "Balance", "Retirement rate", "Retired", "Ending balance"]
    header, *rows = paper("S0", 117, unit_costs=oh.UNIT_COSTS, options="whole_units=yes")
    assert header[5:] == ["Balance in money", "Retired in money", "Ending balance in money"]
    table = np.array(rows)
    assert table[:, 5].tolist() == oh.BALANCE_DOLLARS
    assert table[:, 3].sum() == 117
    assert table[:, 6:].tolist() == (table[:, 3:5] * np.array(oh.UNIT_COSTS)[:, None]).tolist()
    assert paper("S0", 117, "Total balance in money", unit_costs=oh.UNIT_COSTS) == 281_140
    assert paper("S0", 117, "Retired in money").code == "#N/A"


def test_closed_forms():
    # Exponential: the old vintage keeps q squared and the new one q, where q = exp(-0.5 / life).
    life = call("CM_RETIRE", [2000, 2008], [100, 100], 2008, "EXPONENTIAL(scale=3)", 29, result="Average life")
    assert life == pytest.approx(-0.5 / math.log(0.9), rel=1e-10)
    # O1 is a straight line to twice the life: the rate from age 4.5 is 1 / (2 life - 4.5).
    assert call("CM_RETIRE", [2003], [100], 2008, "O1", 8, result="Average life") == pytest.approx(8.5, rel=1e-10)


def test_new_plant_bears_what_a_logistic_curve_retires_at_age_0():
    curve = "LOGISTIC(location=4, scale=2)"
    retired = call("CM_RETIRE", [2008], [1], 2008, curve, result="Total retired")
    assert retired == pytest.approx(1 / (1 + math.exp(3.5 / 2)))
    error = call("CM_RETIRE", [2008], [100], 2008, curve, 1, result="Total retired")
    assert (error.code, "At every life" in error.message) == ("#NUM!", True)


@pytest.mark.parametrize("name", [name for name in IOWA_TYPES if name != "SQ"])
def test_every_iowa_curve_gives_back_its_life(name):
    vintages = np.arange(1960, 2021)
    balances = 100 * 1.03 ** (vintages - 1960) * Iowa(name, 23.4).survival(np.maximum(2019.5 - vintages, 0))
    actual = mortality.retire(vintages, balances, 2020, Iowa(name, 23.4)).retired.sum()
    assert mortality.retire(vintages, balances, 2020, name, actual).average_life == pytest.approx(23.4, rel=1e-9)


@pytest.mark.parametrize(
    "curve",
    [
        "WEIBULL(scale=9, shape=2, delay=1)",
        "LOGNORMAL(mu=2, sigma=0.6)",
        "GOMPERTZ(scale=4, shape=0.1)",
        "LOGISTIC(location=12, scale=2)",
        [[0, 100], [5, 80], [12, 30], [20, 0]],
    ],
)
def test_any_curve_is_stretched(curve):
    solved = paper(curve, 117, "Curve")
    assert paper(solved, result="Total retired") == pytest.approx(117, rel=1e-10)


def test_a_square_curve_retires_the_oldest_first():
    assert paper("SQ", 200, "Retired") == pytest.approx([120, 80, 0, 0, 0, 0, 0, 0, 0])
    error = paper("SQ", 200, "Average life")
    assert error.code == "#NUM!"
    assert "steps past it at a life of 7.5" in error.message
    assert error.message in paper("SQ", 200, "Notes")


def test_a_run_of_matching_lives():
    assert paper("SQ", 260, "Average life") == 7
    assert "from 6.5 to 7.5" in paper("SQ", 260, "Notes")
    assert paper("7.2-SQ", 260, "Average life") == 7.2
    wide = ([1950, 2000], [10, 50], 2008, "SQ", 10)
    assert call("CM_RETIRE", *wide, result="Retired") == [[10], [0]]
    assert "from 8.5 to 58.5" in call("CM_RETIRE", *wide, result="Average life").message


@pytest.mark.parametrize(("actual", "retired"), [(0, [0] * 9), (3230, oh.BALANCES)])
def test_nothing_or_everything_retires(actual, retired):
    assert paper("10-S0", actual, "Retired") == retired
    assert paper("10-S0", actual, "Average life").code == "#NUM!"
    assert paper("10-S0", actual, "Curve").code == "#NUM!"


def test_of_several_lives_the_nearest_is_taken():
    # Half goes by age 1 and the rest from 9 to 10, so plant aged 4.5 to 5.5 is at risk at short and at long lives.
    curve = Tabulated.from_points([0, 1, 9, 10], [1, 0.5, 0.5, 0])
    lives = [mortality.retire([2003], [100], 2008, curve.with_life(life), 5) for life in (3, 20, 60)]
    assert [found.average_life for found in lives] == pytest.approx([5.5 / 9.05 * 5, 4.5 * 5 * 19 / 18, 61.25])
    assert all("Several lives" in found.notes[0] for found in lives)


def test_notes():
    assert "outlived" in call("CM_RETIRE", [1950, 2005], [5, 50], 2008, "10-S0", result="Notes")
    assert "duplicates" in call("CM_RETIRE", [2005, 2005], [5, 50], 2008, "10-S0", result="Notes")
    assert "same measure" in paper("10-S0", 2000, "Notes")
    assert "stand-in" in paper("~R5", 117, "Notes")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"actual": 3231}, "actual: 3,231 retirements are more than the 3,230 of plant"),
        ({"actual": -1}, "actual: -1"),
        ({"actual": None}, 'curve: "S0" is a curve type with no life'),
        ({"curve": "S9"}, "not a known Iowa curve"),
        ({"curve": [[0, 1], [20, 0.4]]}, "curve: The table stops at age 20"),
        ({"year": 2007}, "vintages, row 9: Vintage 2008 is later"),
        ({"balances": oh.BALANCES[1:]}, "equal length"),
        ({"balances": [*oh.BALANCES[:8], -1]}, "balances, row 9"),
        ({"balances": [*oh.BALANCES[:8], CellError("#REF!")]}, "balances, row 9: This cell holds the error #REF!"),
        ({"actual": 117.5, "options": "whole_units"}, "actual: 117.5 is not a whole number"),
    ],
)
def test_bad_input(change, words):
    good = {"vintages": oh.VINTAGES, "balances": oh.BALANCES, "year": 2008, "curve": "S0", "actual": 117}
    [[error, reason]] = call("CM_RETIRE", **good | change)
    assert error.code == "#VALUE!"
    assert words in reason


def test_python_api():
    found = mortality.retire(oh.VINTAGES, oh.BALANCES, 2008, "S0", 117)
    assert list(found.to_frame()) == ["vintage", "balance", "retirement_rate", "retired", "ending_balance"]
    with pytest.raises(InputError, match="whole year"):
        mortality.retire([2000.5], [1], 2008, Iowa("S0", 10))


@given(
    st.dictionaries(st.integers(1900, 2008), st.integers(0, 10_000), min_size=1, max_size=12),
    st.sampled_from(IOWA_TYPES),
    st.floats(0, 1),
    st.booleans(),
)
def test_the_total_is_met_whatever_the_order(plant, name, share, whole):
    vintages, balances = np.array(list(plant.items())).T
    actual = round(share * balances.sum())
    found = mortality.retire(vintages, balances, 2008, Iowa(name, 20), actual, whole_units=whole)
    assert found.retired.sum() == pytest.approx(actual, rel=1e-10, abs=1e-9)
    assert np.all((found.retired >= 0) & (found.ending_balance >= 0))
    assert not whole or np.all(found.retired % 1 == 0)
    turned = mortality.retire(vintages[::-1], balances[::-1], 2008, Iowa(name, 20), actual, whole_units=whole)
    assert turned.retired[::-1].tolist() == found.retired.tolist()
