"""PM_TAU_OPT, PM_COST_OPT and the policies behind them."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlsurvival import CellError, call
from xlsurvival.core.curves import ProportionalHazards, Weibull
from xlsurvival.core.maintenance import best_cost
from xlsurvival.sheet.reading.curve_text import parse_curve

NEVER = "run to failure"
WEAR = "WEIBULL(scale=1000, shape=2)"


def weibull(scale, shape, delay=0):
    return call("CURVE_WEIBULL", scale, shape, delay)


def test_the_reference_replacement_ages(shared_data):
    cases = json.loads((shared_data / "expected.json").read_text())["age_replacement"]
    assert len(cases) == 5
    for case in cases:
        costs, expected = (case["cost_failure"], case["cost_planned"]), case["reference"]
        found = dict(call("PM_COST_OPT", weibull(case["scale"], case["shape"]), *costs, None, "all"))
        assert [found["Tau"], found["Cost rate"]] == pytest.approx(
            [expected["age"], expected["cost_rate"]], rel=1e-9, abs=0
        )
        # The same curve in a form that takes the general search.
        plan = best_cost(ProportionalHazards(Weibull(case["scale"], case["shape"]), 1), *costs)
        assert [plan.tau, plan.cost_rate] == pytest.approx([expected["age"], expected["cost_rate"]], rel=1e-8, abs=0)


def test_small_inputs_on_which_other_libraries_go_wrong():
    assert call("PM_COST_OPT", [weibull(10, 1), weibull(10, 0.8), weibull(10, 3)], [5, 5, 1], 1) == [[NEVER]] * 3
    assert call("PM_COST_OPT", weibull(0.8, 2.5), 5, 1) == pytest.approx(0.394438, abs=5e-7)
    assert call("PM_COST_OPT", weibull(1e6, 2.5), 5, 1) == pytest.approx(493_046.96, abs=5e-3)


def test_discounting_against_relife():
    """ReLife 3.0.0: compute_optimal_ar and asymptotic_expected_net_present_value, at a continuous 5%."""
    options = "discount_rate=5%; compounding=continuous"
    found = dict(call("PM_COST_OPT", weibull(40, 3), 5, 1, None, "all", options))
    assert [found["Tau"], found["Present value"]] == pytest.approx([22.91387416, 0.96892111], rel=1e-8)
    assert call("PM_COST_OPT", weibull(40, 3), 1, 5, options=f"{options}; minimal_repair") == pytest.approx(77.80335344)


def test_a_yearly_rate_on_a_square_curve_in_hours():
    found = dict(call("PM_COST_OPT", "87600-SQ", 500, 100, None, "all", "discount_rate=0.07; units_per_year=8760"))
    assert found["Tau"] == 87600
    assert found["Present value"] == pytest.approx(100 / (1.07**10 - 1))
    assert found["Saving"] == pytest.approx(0.8)


@given(
    shape=st.floats(1.05, 40),
    delay=st.sampled_from([0, 0.5, 4]),
    failure=st.floats(1.05, 1e5),
    force=st.sampled_from([0, 1e-9, 0.3, 3]),
    unit=st.sampled_from([1e-9, 1, 1e12]),
    minimal=st.booleans(),
)
def test_the_weibull_shortcuts_agree_with_the_general_search_in_any_unit(shape, delay, failure, force, unit, minimal):
    curve = Weibull(1, shape, delay)
    quick = best_cost(curve, failure, 1, force=force, minimal_repair=minimal)
    general = best_cost(
        ProportionalHazards(curve.scaled(unit), 1), failure, 1, force=force / unit, minimal_repair=minimal
    )
    assert general.cost_rate * unit == pytest.approx(quick.cost_rate, rel=1e-8, abs=1e-11 * failure)
    assert general.tau / unit == pytest.approx(quick.tau, rel=1e-6, abs=0)


def dense_costs(curve, failure, force, minimal, ages):
    """The cost rate, with a planned cost of 1, as sums over a fine grid of survival alone."""
    logs, middle = curve.log_survival(ages), np.exp(-force * (ages[1:] + ages[:-1]) / 2)
    running = np.ones_like(ages) if minimal else np.exp(logs)
    failures = np.diff(-logs if minimal else 1 - running, prepend=0) * np.append(1, middle)
    cost = failure * np.cumsum(failures) + running * np.exp(-force * ages)
    return cost[1:] / np.cumsum((running[1:] + running[:-1]) / 2 * middle * np.diff(ages))


@pytest.mark.parametrize(("force", "minimal"), [(0, False), (0.08, False), (0, True), (0.08, True)])
@pytest.mark.parametrize(
    "text",
    [
        "10-R2.5",
        "10-L0",
        "LOGISTIC(location=10, scale=4)",
        "LOGNORMAL(mu=2, sigma=0.3)",
        "GOMPERTZ(scale=4, shape=0.05)",
        "WEIBULL(scale=10, shape=0.8, delay=6)",
        "TABLE(0=1; 2=0.99; 3=0.9; 9=0.89; 10=0.5; 14=0.45; 15=0)",
        "PH(10-S1, factor=0.4)",
        "AGED(10-S2, base=1.25, a=0.6, b=0.2, c=7.5, d=5, e=-2)",
        "AGED(WEIBULL(scale=10, shape=2.5), 0=3; 0.3=0; 0.8=1; 1=repeat)",
        "AGED(EXPONENTIAL(scale=10), 0=0.2; 4=3; 5=0.5; 7=4; 7=hold)",
    ],
)
def test_no_age_on_a_dense_grid_beats_the_optimum(text, force, minimal):
    curve = parse_curve(text)
    ages = np.linspace(0, min(curve.max_age * 0.999, 30), 6001)
    costs = dense_costs(curve, 6, force, minimal, ages)
    options = f"discount_rate={force}; compounding=continuous; minimal_repair={minimal}"
    found = dict(call("PM_COST_OPT", text, 6, 1, None, "all", options))
    assert costs.min() * (1 - 1e-3) <= found["Cost rate"] <= costs.min() * (1 + 1e-5)
    assert found["Tau"] == pytest.approx(ages[1 + costs.argmin()], abs=0.02)
    rates = call("PM_COST", text, [found["Tau"], ages[3000]], 6, 1, None, options)
    assert rates == [[pytest.approx(found["Cost rate"], rel=1e-9)], [pytest.approx(costs[2999], rel=1e-4)]]


def test_availability_against_a_simulation():
    """Lives are drawn in equivalent age, and run at a rate of 2 for the first 100 hours and of 0.5 after."""
    ages = 1000 * np.random.default_rng(1).weibull(2, 400_000)
    lives = np.where(ages < 200, ages / 2, 100 + (ages - 200) * 2)
    up, down = np.minimum(lives, 700).sum(), np.where(lives < 700, 50, 10).sum()
    found = call("PM_AVAILABILITY", WEAR, 700, 50, 10, [[0, 2], [100, 0.5], [100, "hold"]])
    assert found == pytest.approx(up / (up + down), abs=1e-4)


def test_an_optimum_at_a_corner_is_given_exactly():
    curves = ["10-SQ", weibull(10, 0.5, 7), "TABLE(0=1; 5=0.95; 10=0.3; 20=0)"]
    assert call("PM_TAU_OPT", curves, 5, 1) == [[10], [7], [5]]
    assert call("PM_AVAILABILITY", "10-SQ", [0, 10, 10.001, NEVER], 5, 1) == [
        [pytest.approx(share)] for share in (0, 10 / 11, 10 / 15, 10 / 15)
    ]
    row = [[1.25, 0.6, 0.2, 7.5, 0.25, 0]]
    tau = call("PM_TAU_OPT", "1000-SQ", 5, 1, row)
    assert tau == pytest.approx(call("EQUIV_TIME", row, 1000), rel=1e-12)
    assert call("PM_AVAILABILITY", "1000-SQ", tau, 5, 1, row) == pytest.approx(tau / (tau + 1))


def test_running_to_failure():
    found = dict(call("PM_TAU_OPT", "EXPONENTIAL(scale=90)", 10, 1, None, "all"))
    assert [found[label] for label in ("Tau", "Availability", "Failures per cycle")] == [NEVER, pytest.approx(0.9), 1]
    assert call("PM_TAU_OPT", ["LOGNORMAL(mu=0, sigma=1.5)", "LOGISTIC(location=1, scale=5)"], 2, 1) == [[NEVER]] * 2
    assert call("PM_TAU_OPT", WEAR, 50, 10, [[0, 1], [600, 0], [600, "hold"]], "Availability") == 1
    for aging, rate in ((None, 0.5), ([[0, 3], [1, 1], [2, "repeat"]], 1)):
        found = dict(call("PM_COST_OPT", "EXPONENTIAL(scale=10)", 5, 1, aging, "all", "minimal_repair"))
        assert [found["Tau"], found["Cost rate"]] == [NEVER, pytest.approx(rate)]


def test_minimal_repair_may_be_best_after_very_many_failures():
    tau = call("PM_COST_OPT", "GOMPERTZ(scale=1, shape=1)", 1, 1e5, options="minimal_repair")
    assert (tau - 1) * math.exp(tau) + 1 == pytest.approx(1e5)


def test_a_slight_gain_is_noted():
    assert "less than 0.1%" in call("PM_COST_OPT", weibull(10, 1.2), 2, 1, None, "Notes")
    assert call("PM_COST_OPT", weibull(10, 3), 5, 1, None, "Notes") == ""


def test_data_that_stop_early_give_an_optimum_only_if_they_reach_well_past_it():
    ages = np.arange(0, 1501, 10.0)
    table = np.column_stack([ages, Weibull(1000, 2).survival(ages)])
    assert call("PM_TAU_OPT", table, 50, 10) == 510
    assert "stop at 1500" in call("PM_TAU_OPT", table, 50, 10, None, "Notes")
    assert call("PM_TAU_OPT", table[:40], 50, 10).code == call("PM_AVAILABILITY", table, NEVER, 50, 10).code == "#N/A"
    # Each shift has its own local optimum, and the last one logged is not the answer.
    shifts = [[time, 2 if time % 24 == 0 else 0.1] for time in range(0, 133, 12)]
    error = call("PM_TAU_OPT", WEAR, 50, 10, shifts)
    assert (error.code, error.message[:27]) == ("#N/A", "aging: The data stop at 132")


def test_a_cycle_far_too_fast_to_follow_acts_as_its_mean_rate():
    tau = call("PM_TAU_OPT", WEAR, 50, 10, [[0, 3], [1e-7, 1], [2e-7, "repeat"]])
    assert tau == pytest.approx(510.655 / 2, rel=1e-3)


def test_one_bad_asset_spoils_only_its_own_row():
    header, good, bad, blank = call("PM_COST_OPT", [weibull(1000, 2.5), "55-X", None], [5, 5, None], 1, None, "all")
    assert (header[0], good[0]) == ("Tau", pytest.approx(493.046957597))
    assert isinstance(bad[0], CellError)
    assert "curve, row 2" in bad[-1]
    assert set(blank) == {""}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("PM_TAU_OPT", WEAR, 50, 0), "pm_time"),
        (("PM_TAU_OPT", WEAR, -1, 10), "repair_time"),
        (("PM_TAU_OPT", WEAR, 1e20, 1), "all but free"),
        (("PM_AVAILABILITY", WEAR, "soon", 50, 10), NEVER),
        (("PM_COST_OPT", WEAR, 5, 1, None, None, "discount_rate=5"), "For 5% give 0.05"),
        (("PM_COST_OPT", WEAR, 5, 1, None, None, "discount_rate=0.05"), "units_per_year"),
    ],
)
def test_bad_input(arguments, words):
    assert words in call(*arguments).message
