"""The company's accrual against a proposed one, and the remaining life of a schedule that users keep themselves."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.cells import assert_error, column_of, warned

from xlsurvival import call

PLANT = [1985, 1995, 2005, 2015, 2024], [120_000, 340_000, 510_000, 760_000, 295_000], 2024
CURVES = st.sampled_from(["50-R3", "30-L0", "45-SQ", "70-S1.5", "WEIBULL(scale=40, shape=2)"])
SIDES = st.tuples(
    CURVES,
    st.floats(-0.9, 0.3),
    st.floats(1e5, 2e6),
    st.fixed_dictionaries(
        {
            "procedure": st.sampled_from(["ALG", "ELG"]),
            "technique": st.sampled_from(["remaining life", "whole life"]),
            "final_year": st.integers(2026, 2200),
        }
    ),
)


def test_the_causes_worked_on_paper():
    """Plant of 1,000 at age 4.5. Each step is (base - reserve) / remaining life, and the last is base / life."""
    steps = [(1200 - 400) / 5.5, (1200 - 400) / 15.5, (1100 - 400) / 15.5, (1100 - 300) / 15.5, 1100 / 20]
    arguments = [2020], [1000], 2024, "10-SQ", "20-SQ", -0.2, -0.1, 400, 300
    table = call("DEPR_COMPARE", *arguments, None, "proposed_technique=whole life")[1:5]
    assert [row[0] for row in table] == ["Life and curve", "Net salvage", "Reserve", "Procedure"]
    assert [row[1] for row in table] == pytest.approx(np.diff(steps))
    assert [row[2] for row in table] == pytest.approx(steps[1:])


@given(SIDES, SIDES)
def test_the_causes_add_up_to_the_difference_between_two_schedules(company, proposed):
    def options(side, prefix=""):
        return "; ".join(f"{prefix}{name}={value}" for name, value in side[3].items())

    accruals = [
        call("DEPR_SCHEDULE", *PLANT, *side[:3], "Total accrual", options(side)) for side in (company, proposed)
    ]
    both = [each for pair in zip(company[:3], proposed[:3], strict=True) for each in pair]
    changes = call("DEPR_COMPARE", *PLANT, *both, "Change", f"{options(company)}; {options(proposed, 'proposed_')}")
    assert accruals[0] + sum(column_of(changes)) == pytest.approx(accruals[1], abs=1e-6)


def test_what_is_not_proposed_stays_the_companys():
    assert column_of(call("DEPR_COMPARE", *PLANT, "50-R3", None, -0.4, None, 6e5, None, "Change")) == [0] * 4


def test_each_curves_squared_differences_from_the_observed_table():
    observed = [[0, 1], [10, 0.8], [20, 0.7]]
    found = dict(call("DEPR_COMPARE", *PLANT, "20-O1", "50-O1", *[None] * 4, "Summary", None, observed))
    assert (found["Company squares"], found["Proposed squares"]) == pytest.approx((0.05**2 + 0.2**2, 2 * 0.1**2))


def test_a_warning_says_whose_choice_it_is_about():
    assert warned("DEPR_COMPARE", *PLANT, "50-R3", None, 0, 0, 6e5, 600).startswith("Proposed: The book reserve")


@given(CURVES, st.sampled_from(["ALG", "ELG"]), st.none() | st.integers(2025, 2080))
def test_a_vintages_remaining_life_is_the_schedules(curve, procedure, final):
    options = f"procedure={procedure}" + (f"; final_year={final}" if final else "")
    scheduled = call("DEPR_SCHEDULE", *PLANT, curve, None, None, "Remaining life", options)
    own = call("DEPR_REMAINING_LIFE", curve, [2024.5 - each for each in PLANT[0]], final and final - 2024.5, procedure)
    assert column_of(own) == pytest.approx(column_of(scheduled), rel=1e-9)


def test_remaining_lives_in_closed_form():
    assert call("DEPR_REMAINING_LIFE", "50-O1", 20) == pytest.approx(40)
    assert call("DEPR_REMAINING_LIFE", "50-O1", 20, 10) == pytest.approx(10 - 10**2 / 160)
    assert call("DEPR_REMAINING_LIFE", "50-O1", 20, None, "ELG") == pytest.approx(80 / np.log(5) - 20)
    assert call("DEPR_REMAINING_LIFE", "10-SQ", 12) == 0


def test_a_final_year_given_for_the_years_until_it_is_refused():
    assert_error(call("DEPR_REMAINING_LIFE", "50-R3", 20, 2045), "#VALUE!", "years_to_final", "calendar year")
