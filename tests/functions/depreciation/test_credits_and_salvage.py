"""A schedule with credit vintages, negative accruals, two net salvages, and its rate in two parts."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.cells import assert_error, column_of, warned

from xlsurvival import call

VINTAGES = [1975, 1990, 2005, 2015, 2024]


def figure(label, costs, curve="50-R3", salvage=0, reserve=None, options=None, vintages=VINTAGES):
    found = call("DEPR_SCHEDULE", vintages, costs, 2024, curve, salvage, reserve, label, options)
    return np.array(column_of(found)) if isinstance(found, list) else found


def test_a_credit_counts_against_the_rest():
    """On 50-SQ the theoretical reserves are 690 and -39, and the books hold twice that."""
    given = [1000, -100], "50-SQ", 0, 651 / 2, None, [1990, 2005]
    assert figure("Allocated reserve", *given) == pytest.approx([345, -19.5])
    assert figure("Total accrual", *given) == pytest.approx(655 / 15.5 - 80.5 / 30.5)


@given(
    st.lists(st.floats(1e4, 1e6), min_size=5, max_size=5),
    st.integers(0, 4),
    st.floats(0, 0.999),
    st.sampled_from(["50-R3", "25-L1", "40-SQ"]),
)
def test_with_a_credit_the_reserve_is_still_allocated_whole_and_the_rest_recovered(costs, at, share, curve):
    costs[at] = -0.3 * min(costs)
    base = 1.2 * sum(costs)
    given = costs, curve, -0.2, share * base
    assert figure("Allocated reserve", *given).sum() == pytest.approx(share * base, abs=1e-3)
    assert figure("Total future accruals", *given) == pytest.approx((1 - share) * base, abs=1e-3)


def test_contributions_are_the_mirror_of_plant():
    costs = np.array([100, 200, 300, 400, 500.0])
    assert figure("Annual accrual", -costs, reserve=-400) == pytest.approx(
        -figure("Annual accrual", costs, reserve=400)
    )
    assert "negative in all" in warned("DEPR_SCHEDULE", VINTAGES, -costs, 2024, "50-R3")
    assert_error(call("DEPR_SCHEDULE", [2000, 2001], [5, -5], 2024, "50-R3"), "#VALUE!", "row 2", "cancel")


def test_the_negative_accrual_that_alabama_power_filed():
    """Account 392.4 returns 880,713 over 17.85 years as 49,353, on a life that it shows rounded."""
    given = [2e6], "22.35-SQ", 0, 2_880_713
    assert figure("Total accrual", *given, "negative_accruals=yes", [2020]) == pytest.approx(-49_353, rel=0.005 / 17.85)
    assert figure("Total accrual", *given, None, [2020]) == 0


def test_an_excess_goes_back_over_the_composite_remaining_life():
    given = [100, 200, 300, 400, 500], "50-R3", 0
    life = figure("Composite remaining life", *given)
    assert figure("Total accrual", *given, 1600, "negative_accruals=yes") == pytest.approx(-100 / life)


def test_interim_and_terminal_salvage_are_weighted_by_what_retires_when():
    """On 50-O1, plant of age 19.5 loses 10.5 of its 80.5 before June 2035."""
    given = [1000], "50-O1", -0.3, None, "final_year=2035; terminal_salvage=-5%", [2005]
    interim = 10.5 / 80.5
    assert figure("Interim retirements", *given) == pytest.approx(1000 * interim)
    weighted = -0.3 * interim - 0.05 * (1 - interim)
    assert figure("Net salvage", *given) == pytest.approx(weighted)
    assert figure("Rate", *given) == pytest.approx(
        figure("Rate", *given[:2], weighted, None, "final_year=2035", [2005])
    )


@pytest.mark.parametrize(
    ("salvage", "options", "life", "removal"),
    [
        (-0.4, None, 1000 * 1000 / 1400, 400 * 1000 / 1400),
        (-0.4, "gross_salvage=0.1", 900 * 1000 / 1400, 500 * 1000 / 1400),
        (-0.4, "removal_reserve=100", 700, 300),
        (0.1, None, 500, 0),
    ],
)
def test_the_rate_is_split_into_life_and_removal(salvage, options, life, removal):
    given = [1000], "20-SQ", salvage, 400, options, [2020]
    assert [figure(f"{part} accrual", *given) for part in ("Life", "Removal")] == pytest.approx(
        [life / 15.5, removal / 15.5]
    )
    assert figure("Life rate", *given) + figure("Removal rate", *given) == pytest.approx(figure("Rate", *given))


def test_the_summary_keeps_its_released_size():
    found = call("DEPR_SCHEDULE", [2020], [1000], 2024, "20-SQ", result="Summary")
    assert [label for label, _ in found][7:] == ["Total future accruals", "Notes"]
