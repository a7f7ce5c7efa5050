"""Nachlas and Cassady's Tables 1 and 2, from their equations.

The expected values come from an ODE solve at a tolerance of 1e-12. Only Case I agrees with the printed Table 2.
"""

import pytest

from xlsurvival import call

CURVE = "WEIBULL(scale=1000, shape=2)"
# Table 1's row; availability at 511; best tau; availability there; equivalent age at 100
CASES = {
    "I-1": ([1.25, 0, 0, 0, "–", 0], 0.9607510, 510.655, 0.9607510, 100),
    "II-1": ([1.25, 0, 0, 7.5, 0.25, 0], 0.9203551, 277.960, 0.9301232, 183.772500),
    "II-2": ([1.20, 0, 0, 6.0, 0.25, -0.8], 0.9545132, 453.376, 0.9553094, 114.463853),
    "III-1": ([1.25, 0, 0.20, 7.5, 0.25, 0], 0.9158567, 252.959, 0.9270929, 192.159795),
    "III-2": ([1.20, 0, 0.25, 6.0, 0.25, -0.8], 0.9522182, 428.286, 0.9533234, 119.801891),
    "IV-1": ([1.25, 0.6, 0.20, 7.5, 0.25, 0], 0.8106873, 127.148, 0.8868389, 281.852907),
    "IV-2": ([1.20, 0.7, 0.25, 6.0, 0.25, -0.8], 0.8031038, 126.653, 0.8972642, 225.816834),
}


@pytest.mark.parametrize("case", CASES)
def test_each_maintenance_row(case):
    row, nominal, tau, best, age = CASES[case]
    assert call("PM_AVAILABILITY", CURVE, 511, 50, 10, [row]) == pytest.approx(nominal, abs=5e-8)
    assert call("PM_TAU_OPT", CURVE, 50, 10, [row]) == pytest.approx(tau, abs=5e-4)
    assert call("PM_TAU_OPT", CURVE, 50, 10, [row], "availability") == pytest.approx(best, abs=5e-8)
    assert call("EQUIV_AGE", [row], 100) == pytest.approx(age, abs=5e-7)
    assert call("EQUIV_TIME", [row], age) == pytest.approx(100, abs=1e-6)


def test_the_whole_of_table_1_is_a_fleet():
    table = [row for row, *_ in CASES.values()]
    taus = call("PM_TAU_OPT", CURVE, 50, 10, table)
    assert taus == [[pytest.approx(case[2], abs=5e-4)] for case in CASES.values()]
    assert call("PM_AVAILABILITY", CURVE, taus, 50, 10, table) == [
        [pytest.approx(case[3], abs=5e-8)] for case in CASES.values()
    ]


@pytest.mark.parametrize("unit", [1e-6, 1 / 8760, 3600, 1e9])
def test_the_close_call_of_case_iii_holds_in_any_unit_of_time(unit):
    curve = call("CURVE_WEIBULL", 1000 * unit, 2)
    tau = call("PM_TAU_OPT", curve, 50 * unit, 10 * unit, [[1.25, 0, 0.2, 7.5, 0.25 / unit, 0]])
    assert tau / unit == pytest.approx(252.959, abs=5e-4)
