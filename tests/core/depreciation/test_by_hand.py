"""Conventions of a study, on accounts small enough to work by hand."""

import numpy as np
import pytest
from scipy.integrate import quad

from xlsurvival.core.curves import Iowa, Weibull
from xlsurvival.core.depreciation import Candidates, depreciation_schedule, plant_ledger, spr_fit
from xlsurvival.core.depreciation.account import simulated_additions


@pytest.mark.parametrize("procedure", ["ALG", "ELG"])
@pytest.mark.parametrize("life", range(3, 21))
def test_a_vintage_with_just_half_a_year_left_bears_its_share_of_a_shortfall(life, procedure):
    """Whichever way its remaining life of 0.5 is rounded. The book reserve is half of the theoretical one."""
    theoretical = np.array([life - 0.5, 1.5]) * 1000 / life
    curve, book = Iowa("SQ", life), theoretical.sum() / 2
    schedule = depreciation_schedule([2025 - life, 2023], [1000, 1000], 2024, curve, 0, book, procedure=procedure)
    assert schedule.allocated_reserve == pytest.approx(theoretical / 2)


def test_a_vintage_with_less_left_bears_it_last():
    """At ages 4.5 and 1.5 of 4.9 years, the theoretical reserves are 450 and 150."""
    schedule = depreciation_schedule([2020, 2023], [490, 490], 2024, Iowa("SQ", 4.9), 0, 500)
    assert schedule.allocated_reserve == pytest.approx([450, 50])


def test_a_study_rounds_the_reserve_ratio_to_five_places():
    schedule = depreciation_schedule([2024], [1_000_000], 2024, Iowa("SQ", 3), study_rounding=True)
    assert schedule.theoretical_reserve.tolist() == [166_670]


def test_tested_years_are_counted_back_from_the_last():
    fit = spr_fit(
        range(2015, 2025), [100] + [0] * 9, 97.5 - 5 * np.arange(10), interval=4, candidates=Candidates(["O1"])
    )
    assert fit.comparison.year.tolist() == [2016, 2020, 2024]


def test_a_simulation_adds_transfers_in_and_leaves_transfers_out_to_retire():
    ledger = plant_ledger([2020] * 3, [2020, 2021, 2022], [100, 30, -20], ["addition", "transfer", "transfer"])
    added, notes = simulated_additions(ledger)
    assert (added.tolist(), len(notes)) == ([100, 30, 0], 1)


def test_the_last_slice_has_half_a_year_left_and_bears_its_share():
    """At age 11.5 all that is left of a 6-O1 curve is the group that lives 12 years."""
    arguments = [2013, 2020], [1000, 1000], 2024, Iowa("O1", 6), 0
    theoretical = depreciation_schedule(*arguments, procedure="ELG", slices=True).theoretical_reserve
    schedule = depreciation_schedule(*arguments, theoretical.sum() / 2, procedure="ELG", slices=True)
    assert theoretical[0] == pytest.approx(1000 * 11.5 / 12)
    assert schedule.allocated_reserve == pytest.approx(theoretical / 2)


@pytest.mark.parametrize(
    ("curve", "age", "end"), [(Iowa("S0", 26), 50.5, 52), (Iowa("S0", 38), 64.5, 76), (Weibull(11, 3.4), 64.5, 68)]
)
def test_equal_life_groups_keep_their_digits_near_the_end_of_a_curve(curve, age, end):
    """The rate is the survivors' mean of 1 / life, here by SciPy's quadrature of the density."""
    rate = quad(lambda life: curve.density(life) / curve.survival(age) / life, age, end, epsabs=0, epsrel=1e-13)[0]
    schedule = depreciation_schedule([2024.5 - age], [1000], 2024, curve, procedure="ELG")
    assert schedule.remaining_life == pytest.approx([1 / rate - age], rel=1e-9)
