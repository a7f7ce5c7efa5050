import csv

import numpy as np
import pytest
from scipy import integrate
from support.cells import assert_error, column_of

from xlsurvival import call
from xlsurvival.core.curves import IOWA_TYPES, Iowa
from xlsurvival.core.curves.iowa_constants import EQUATIONS, HALVES, Pearson1, Power

AGES = [7.5, 6.5, 5.5, 4.5, 3.5, 2.5, 1.5, 0.5, 0]


def test_the_rates_of_oh_et_al():
    # Tables 2 and 3. Table 2 prints the next interval's rate, 0.1142, for its oldest vintage.
    s0 = [0.1004, 0.0880, 0.0765, 0.0656, 0.0551, 0.0444, 0.0330, 0.0199, 0.0035]
    s1 = [0.1171, 0.0960, 0.0766, 0.0586, 0.0421, 0.0271, 0.0142, 0.0046, 0.0002]
    assert column_of(call("IOWA_RR", "S0", 10, AGES)) == pytest.approx(s0, abs=1e-4)
    assert column_of(call("IOWA_RR", "S1", 10, AGES)) == pytest.approx(s1, abs=1e-4)
    assert call("IOWA_RR", "S0", 10, 8.5) == pytest.approx(0.1142, abs=1e-4)


def test_the_filed_remaining_lives(shared_data):
    with open(shared_data / "fortisbc_350_10_accrual_75R3.csv") as file:
        rows = list(csv.DictReader(file))
    ages = [2009.5 - int(row["vintage"]) for row in rows]
    filed = [float(row["remaining_life"]) for row in rows]
    assert column_of(call("IOWA_RL", "R3", 75, ages)) == pytest.approx(filed, abs=0.006)


def test_the_table_made_by_quadrature(shared_data):
    with open(shared_data.parent / "iowa" / "percent_surviving.csv") as file:
        names, *rows = csv.reader(file)
    ages, *columns = np.array(rows, dtype=float).T
    for name, percents in zip(names[1:], columns, strict=True):
        assert column_of(call("IOWA_PS", name, 100, ages)) == pytest.approx(percents / 100, abs=6e-7), name


@pytest.mark.parametrize("name", [name for name, terms in EQUATIONS.items() if not isinstance(terms[0], Power)])
def test_the_closed_form_is_the_integral_of_pearsons_frequency(name):
    x = np.linspace(-10, 40, 500_001)
    frequency = np.zeros_like(x)
    for term in EQUATIONS[name]:
        d = x - term.c
        if isinstance(term, Pearson1):
            frequency += term.y0 * np.maximum(1 + d / term.a1, 0) ** term.m1 * np.maximum(1 - d / term.a2, 0) ** term.m2
        else:
            side = {"left": d < 0, "right": d >= 0, "both": True}[term.side]
            frequency += term.y0 * np.maximum(1 - d**2 / term.a_squared, 0) ** term.m * side
    retired = integrate.cumulative_trapezoid(frequency, x, initial=0)
    assert retired[-1] == pytest.approx(100, abs=0.007)
    assert Iowa(name).failure(100 + 10 * x[::5000]) == pytest.approx(retired[::5000] / retired[-1], abs=1e-7)


@pytest.mark.parametrize("name", IOWA_TYPES)
def test_the_mean_is_the_average_life(name):
    assert Iowa(name).mean == pytest.approx(100, abs=0.007)
    assert call("IOWA_PS", name, 30, 0) == 1
    assert call("IOWA_PS", name, 30, Iowa(name, 30).max_age * 1.000001) == 0


@pytest.mark.parametrize("name", HALVES)
def test_a_half_curve_is_the_mean_of_its_neighbours(name):
    ages = np.arange(0, 300, 7)
    assert Iowa(name).survival(ages) == pytest.approx(sum(Iowa(whole).survival(ages) for whole in HALVES[name]) / 2)


def test_the_square_curve():
    assert column_of(call("IOWA_PS", "SQ", 5, [0, 4.99, 5, 6])) == [1, 1, 0, 0]
    assert column_of(call("IOWA_RR", "SQ", 5, [3.5, 4.5, 5.5])) == [0, 1, 1]
    assert column_of(call("IOWA_RL", "SQ", 5, [0.5, 4.5, 7])) == pytest.approx([4.5, 0.5, 0])


def test_a_stand_in_must_be_asked_for_and_is_noted():
    assert_error(call("IOWA_PS", "R5", 40, 30), "#VALUE!", "~R5", "your own table")
    assert call("IOWA_TABLE", "~R5", 40, "Curve") == "40-~R5"
    assert "stand-in" in call("IOWA_TABLE", "~R5", 40, "Notes")
    listed = {row[0]: row[2] for row in call("IOWA_CURVES")[1:]}
    assert all((status == "Stand-in") == name.startswith("~") for name, status in listed.items())


@pytest.mark.parametrize("table", [[[0, 100], [200, 0]], [["Age", "Surviving"], [0, 1], [1, 0.5], [2, 0]]])
def test_a_users_own_table_as_percents_or_fractions(table):
    assert call("IOWA_PS", table, 10, 5) == pytest.approx(0.75)
    assert call("IOWA_RL", table, 10, 5) == pytest.approx(7.5)


def test_a_table_against_years_is_not_taken_for_percents_of_life():
    assert_error(call("IOWA_PS", [[0, 100], [60, 0]], 30, 5), "#VALUE!", "curve", "percent of average life")


def test_the_whole_table_chains():
    header, *rows = call("IOWA_TABLE", "R2.5", 20)
    age, surviving, retired, rate, remaining, probable = np.array(rows).T
    assert header[:2] == ["Age", "Surviving"]
    assert list(age[:3]) == [0, 0.5, 1.5]
    assert surviving[-1] == 0 < surviving[-2]
    assert surviving[1:] == pytest.approx(np.cumprod(1 - rate)[:-1])
    assert retired.sum() == pytest.approx(1)
    assert rate == pytest.approx(column_of(call("IOWA_RR", "R2.5", 20, age)))
    assert probable[0] == remaining[0] == pytest.approx(20, abs=0.001)
    assert column_of(call("IOWA_TABLE", "O1", 10, "Age", "step=5; half_year=no")) == [0, 5, 10, 15, 20]
