import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special
from support.cells import assert_error, column_of

from xlsurvival import call
from xlsurvival.core.curves import Exponential, Gompertz, Iowa, Logistic, Lognormal, Tabulated, Weibull
from xlsurvival.core.depreciation import depreciation_schedule

VINTAGES, COSTS = [1985, 1995, 2005, 2015, 2024], [120_000, 340_000, 510_000, 760_000, 295_000]
CURVES = [
    Iowa("R3", 12),
    Iowa("L0", 9),
    Iowa("S6", 11.3),
    Iowa("SQ", 7),
    Iowa("~O4", 8),
    Weibull(10, 2.5, 1),
    Logistic(12, 3),
    Tabulated.from_points([0, 3, 10, 16], [1, 0.95, 0.3, 0]),
]


def schedule(curve, result=None, options=None, salvage=None, reserve=None, vintages=VINTAGES, costs=COSTS):
    found = call("DEPR_SCHEDULE", vintages, costs, 2024, curve, salvage, reserve, result, options)
    return np.array(column_of(found)) if isinstance(found, list) and len(found[0]) == 1 else found


def filed(folder, name):
    with (folder / f"fortisbc_{name}.csv").open() as stream:
        return np.array([[float(cell) for cell in row] for row in list(csv.reader(stream))[1:]])


def test_the_filed_square_curve_schedule(shared_data):
    rows, (totals,) = filed(shared_data, "391_20_accrual_5SQ"), filed(shared_data, "391_20_totals")
    arguments = rows[:, 0], rows[:, 1], 2009, "5-SQ", 0, totals[2]
    options = "rounding=study; min_remaining_life=1"
    ours = np.array(call("DEPR_SCHEDULE", *arguments, None, options)[1:])
    assert np.abs(ours - rows).max() <= 1
    assert list(ours[:, 5]) == list(rows[:, 5])
    found = dict(call("DEPR_SCHEDULE", *arguments, "Summary", options))
    assert found["Total accrual"] == pytest.approx(totals[4], abs=2)
    assert (round(found["Composite remaining life"], 1), round(found["Rate"] * 100, 2)) == tuple(totals[5:])


def test_the_filed_iowa_schedule(shared_data):
    """The file holds only some vintages, so their own allocated reserves stand for the book reserve."""
    rows = filed(shared_data, "350_10_accrual_75R3")
    ours = call("DEPR_SCHEDULE", rows[:, 0], rows[:, 1], 2009, "75-R3", 0, rows[:, 3].sum(), None, "rounding=study")
    exact = call("DEPR_SCHEDULE", rows[:, 0], rows[:, 1], 2009, "75-R3", result="Remaining life")
    assert column_of(exact) == pytest.approx(rows[:, 5], abs=0.006)
    assert np.abs(np.array(ours[1:]) - rows).max() <= 1


def test_a_schedule_worked_on_paper():
    """10-SQ at ages 7.5 and 2.5, with net salvage of -20%: bases 1200 and 2400, and a book reserve of 80%."""
    table = schedule("10-SQ", None, None, -0.2, 1200, [2017, 2022], [1000, 2000])
    assert table[0] == [
        *("Vintage", "Cost", "Theoretical reserve", "Allocated reserve"),
        *("Future accruals", "Remaining life", "Annual accrual"),
    ]
    expected = [[2017, 1000, 900, 720, 480, 2.5, 192], [2022, 2000, 600, 480, 1920, 7.5, 256]]
    assert np.array(table[1:]) == pytest.approx(np.array(expected))
    found = dict(schedule("10-SQ", "Summary", None, -0.2, 1200, [2017, 2022], [1000, 2000]))
    assert [found[name] for name in ("Total accrual", "Rate", "Composite remaining life", "Reserve imbalance")] == (
        pytest.approx([448, 448 / 3000, 2400 / 448, -300])
    )


def test_whole_life_and_its_true_up():
    assert schedule("55-R2.5", "Rate", "technique=whole life", -0.2, 1000) == pytest.approx(1.2 / 55)
    assert schedule("55-R2.5", "Rate", None, -0.2) == pytest.approx(1.2 / 55)
    shortfall = schedule("55-R2.5", "Total theoretical reserve", None, -0.2) - 400_000
    trued = schedule("55-R2.5", "Total accrual", "technique=whole-life; true_up_years=10", -0.2, 400_000)
    assert trued == pytest.approx(sum(COSTS) * 1.2 / 55 + shortfall / 10)


def test_an_amortized_vintage_stops_when_it_is_written_off():
    vintages = list(range(2017, 2025))
    accruals = schedule("5-SQ", "Annual accrual", "technique=amortisation", vintages=vintages, costs=[1000] * 8)
    assert accruals == pytest.approx([0, 0, 0, 100, 200, 200, 200, 200])


def test_an_expired_vintage_stays_in_the_totals():
    plant = {"vintages": [2000, 2022], "costs": [1000, 2000]}
    assert np.array(schedule("10-SQ", "Table", reserve=1300, **plant)[1:]) == pytest.approx(
        np.array([[2000, 1000, 1000, 1000, 0, 0, 0], [2022, 2000, 500, 300, 1700, 7.5, 1700 / 7.5]])
    )
    assert schedule("10-SQ", "Annual accrual", reserve=600, **plant) == pytest.approx([400, 2000 / 7.5])
    assert "Vintages 2000 (33.3% of cost)" in schedule("10-SQ", "Notes", **plant)


def test_a_vintage_with_moments_to_live_does_not_blow_up_the_rate():
    found = schedule("10.500001-SQ", "Annual accrual", reserve=1200, vintages=[2014, 2022], costs=[1000, 2000])
    assert found[0] == pytest.approx(1000 / 10.5)


def test_an_excess_over_the_base_is_spread_over_the_others():
    """Theoretical reserves of 950, 450 and 50. The first is full at 1000, and the rest share 900 as 9 to 1."""
    plant = {"vintages": [2015, 2020, 2024], "costs": [1000] * 3}
    assert schedule("10-SQ", "Allocated reserve", reserve=1900, **plant) == pytest.approx([1000, 810, 90])
    assert schedule("10-SQ", "Allocated reserve", reserve=2600, **plant) == pytest.approx([1000, 1000, 600])
    assert schedule("10-SQ", "Rate", reserve=3500, **plant) == 0
    assert "exceeds the depreciable base by 500" in schedule("10-SQ", "Notes", reserve=3500, **plant)
    assert_error(schedule("10-SQ", "Composite remaining life", reserve=3500, **plant), "#NUM!", "fully accrued")


@given(
    st.lists(st.tuples(st.integers(1990, 2024), st.sampled_from([0, 1, 35.5, 1e3, 7e6])), min_size=1, max_size=12),
    st.sampled_from([*CURVES, Exponential(9), Weibull(9, 0.6)]),
    st.sampled_from(["ALG", "ELG"]),
    st.floats(-1.5, 0.9),
    st.floats(-0.2, 1),
)
def test_the_reserve_is_conserved_and_capped(plant, curve, procedure, salvage, share):
    vintages, costs = np.array([*plant, (2020, 10)]).T
    base = costs * (1 - salvage)
    found = depreciation_schedule(vintages, costs, 2024, curve, salvage, share * base.sum(), procedure=procedure)
    assert found.allocated_reserve.sum() == pytest.approx(share * base.sum(), abs=1e-9 * base.sum())
    assert np.all(found.allocated_reserve <= base * (1 + 1e-12))
    assert found.allocated_reserve + found.future_accruals == pytest.approx(base)
    assert np.all((found.annual_accrual > 0) | (found.future_accruals <= 1e-9 * base))


def test_equal_life_group_meets_its_closed_forms():
    age = 2024.5 - np.array(VINTAGES)

    def rates(curve):
        return schedule(curve, "Annual accrual", "procedure=ELG") / COSTS

    straight = np.log(60 / age) / (60 - age)
    assert rates("30-O1") == pytest.approx(straight, rel=1e-12)
    assert schedule("30-O1", "Remaining life", "procedure=ELG") == pytest.approx(1 / straight - age, rel=1e-12)
    assert schedule("30-O1", "Theoretical reserve", "procedure=ELG") == pytest.approx(age * straight * COSTS, rel=1e-12)
    assert rates("EXPONENTIAL(scale=8)") == pytest.approx(np.exp(age / 8) * special.exp1(age / 8) / 8, rel=1e-11)
    assert rates("47.3-SQ") == pytest.approx(np.full(5, 1 / 47.3), rel=1e-12)


@pytest.mark.parametrize("curve", [*CURVES[:3], Weibull(20, 80), Lognormal(2, 1.5), Gompertz(4, 0.02)], ids=str)
def test_equal_life_group_against_quadrature(curve):
    ages = np.array([0.5, 4.5, 12.5])
    found = depreciation_schedule(2024.5 - ages, np.ones(3), 2024, curve, procedure="ELG")
    for age, accrual in zip(ages, found.annual_accrual, strict=True):
        edges = np.unique(np.maximum([age, *curve.quantile([1e-9, 0.5, 0.99, 1 - 1e-13]), *curve.breakpoints], age))
        parts = (
            integrate.quad(lambda u: curve.density(np.exp(u)), *np.log(edges[at : at + 2]), epsrel=1e-10)[0]
            for at in range(len(edges) - 1)
        )
        assert accrual == pytest.approx(sum(parts) / curve.survival(age), rel=1e-7)


def test_yearly_slices_worked_on_paper():
    """2-O1 at age 0.5 has 7/8 left: 2/8 each with lives of 1, 2 and 3 years, and 1/8 with 4."""
    found = schedule("2-O1", "Rate", "procedure=ELG; slices=yes", vintages=[2024], costs=[1])
    assert found == pytest.approx((2 / 1 + 2 / 2 + 2 / 3 + 1 / 4) / 7)


@pytest.mark.parametrize("curve", CURVES, ids=str)
@pytest.mark.parametrize("settings", [{}, {"procedure": "ELG"}, {"procedure": "ELG", "slices": True}], ids=str)
@pytest.mark.parametrize("final_year", [None, 2009])
def test_each_procedure_recovers_exactly_the_base_over_a_vintages_life(curve, settings, final_year):
    """A vintage of 1000 with net salvage of -30%. Its accruals, from the schedule of each year-end, come to 1300.

    Between two year-ends, each unit accrues at the rate of its life (ELG) or of the average life (ALG) for as long as
    it stays. That is added up here from the curve alone, and must be what the schedule says is no longer to come.
    """
    edges = np.unique(np.concatenate([np.arange(0, 160, 1 / 256), curve.breakpoints, curve.breakpoints - 1e-9]))
    shares, lives = -np.diff(curve.survival(edges)), (edges[1:] + edges[:-1]) / 2
    lives = np.maximum(np.round(lives), 1e-9) if settings.get("slices") else lives
    lives = np.minimum(lives, final_year - 2000 if final_year else np.inf)
    for year in range(2000, final_year or 2040, 2):
        age = year - 1999.5
        if curve.survival(age) < 1e-9:
            break
        found = depreciation_schedule(
            [2000], [1000 * curve.survival(age)], year, curve, -0.3, final_year=final_year, **settings
        )
        written_off_over = lives if settings else shares @ lives
        accrued = 1300 * np.sum(shares * np.minimum(lives, age) / written_off_over)
        accrued += 1300 * curve.failure(0) if settings else 0
        assert accrued + found.future_accruals[0] == pytest.approx(1300, rel=1e-4)
        yearly = 1300 * np.sum((shares / written_off_over)[lives > age])
        assert found.total_accrual == pytest.approx(yearly, rel=1e-4)


@pytest.mark.parametrize("procedure", ["ALG", "ELG"])
@pytest.mark.parametrize("curve", [Iowa("R3", 12), Iowa("SQ", 7), Iowa("O1", 6)], ids=str)
def test_remaining_life_books_recover_exactly_the_base_from_a_wrong_start(curve, procedure):
    """Keep the books: accrue each year as the last study says, never past the base, and charge what retires."""
    balance, reserve, accrued = 1000.0, -150.0, -150.0
    for year in range(2000, 2030):
        found = depreciation_schedule([2000], [balance], year, curve, -0.3, reserve, procedure=procedure)
        retired = balance * float(curve.retirement_rate(year - 1999.5))
        accrual = min(found.total_accrual, found.future_accruals[0])
        accrued, reserve, balance = accrued + accrual, reserve + accrual - 1.3 * retired, balance - retired
        if balance < 1e-9:
            break
    assert balance < 1e-9
    assert accrued == pytest.approx(1300, rel=1e-12)


def test_life_span():
    """For O1, the area up to age t is t - t**2 / 4L."""
    span, age = 2040.0 - np.array(VINTAGES), 2024.5 - np.array(VINTAGES)
    area, so_far = (t - t**2 / 400 for t in (span, age))
    detail = np.array(schedule("100-O1", "Detail", "final_year=2040")[1:])
    assert detail[:, 2] == pytest.approx(area)
    assert schedule("100-O1", "Remaining life", "final_year=2040") == pytest.approx((area - so_far) / (1 - age / 200))
    assert schedule("500-SQ", "Remaining life", "final_year=2040; final_month=12") == pytest.approx([16] * 5)


@pytest.mark.parametrize("procedure", ["ALG", "ELG"])
def test_a_table_that_stops_early_serves_only_a_life_span_within_it(procedure):
    stub, options = [[0, 1], [60, 0.7]], f"procedure={procedure}"
    within = f"{options}; final_year=2040"
    assert schedule(stub, "Rate", within) == pytest.approx(schedule("100-O1", "Rate", within))
    assert_error(schedule(stub, "Rate", options), "#N/A", "stops at age 60")
    assert_error(schedule(stub, "Rate", f"{options}; final_year=2050"), "#N/A", "stops at age 60")


def test_a_percent_for_a_fraction_never_passes_silently():
    for percent in (-20, 5, 1):
        assert_error(schedule("55-R2.5", "Rate", salvage=percent), "#VALUE!", f"give {percent / 100:g}")
    assert_error(schedule("55-R2.5", "Rate", salvage=-250), "#VALUE!", "net_salvage", 'the text "-250%"')
    assert "If -1% is meant" in schedule("55-R2.5", "Notes", salvage=-1)
    assert schedule("55-R2.5", "Rate", salvage="-250%") == pytest.approx(3.5 / 55)
    assert schedule("55-R2.5", "Rate", salvage="(20%)") == pytest.approx(1.2 / 55)


def test_bad_input():
    assert_error(schedule("55-R2.5", vintages=[2020, 2025], costs=[1, 1]), "#VALUE!", "vintages, row 2", "after")
    assert_error(schedule("55-R2.5", vintages=[2020, 2021], costs=[1, -1]), "#VALUE!", "costs, row 2")
    assert_error(schedule("R2.5"), "#VALUE!", "no life")
    assert_error(schedule("55-R2.5", options="final_year=2024"), "#VALUE!", "final_year", "not after")
    assert_error(schedule("55-R2.5", options="true_up_years=5"), "#VALUE!", "whole life")
    assert "debit" in schedule("55-R2.5", "Notes", reserve=-600_000)


@pytest.mark.parametrize(
    ("curve", "options", "reserve", "words"),
    [
        ("WEIBULL(scale=30, shape=0.8)", None, None, "reserves are negative"),
        ("WEIBULL(scale=27718, shape=3)", None, None, "days or hours"),
        ("20-SQ", "technique=whole life", None, "goes on accruing"),
        ("55-R2", "technique=amortization", 500, "changes no accrual"),
    ],
)
def test_a_surprising_schedule_says_why(curve, options, reserve, words):
    assert words in schedule(curve, "Notes", options, reserve=reserve)


def test_a_few_cents_that_outlive_the_curve_earn_no_note():
    assert schedule("20-SQ", "Notes", vintages=[1960, 2020], costs=[0.03, 1e6]) == ""
    assert "outlived" in schedule("20-SQ", "Notes", vintages=[1960, 2020], costs=[30, 1e6])
