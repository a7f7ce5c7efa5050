import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import oh

from xlsurvival import call
from xlsurvival.core import mortality
from xlsurvival.core.curves import IOWA_TYPES, Iowa, Logistic, Tabulated, Weibull
from xlsurvival.core.mortality import Adjustment, Band, Segment

YEARS = np.arange(1980, 2020)
ADDITIONS = np.random.default_rng(1).integers(50, 500, len(YEARS)).astype(float)
SMALL = {"years": [2008, 2009], "additions": [100, 0], "curve": "5-O1", "opening": [[2005, 300], [2007, 100]]}


def true_survivors(curve):
    """Each vintage's additions times survival at each year's end, with nothing chained from year to year."""
    ages = YEARS - YEARS[:, None] + 0.5
    return ADDITIONS[:, None] * curve.survival(np.maximum(ages, 0)) * (ages > 0)


def yearly_retirements(survivors):
    return np.maximum(ADDITIONS - np.diff(survivors.sum(axis=0), prepend=0), 0).round(10)


def small(result, **change):
    return call("CM_SIMULATE", **SMALL | change, result=result)


def test_the_papers_year():
    arguments = [2008], [810], "S0", [117], list(zip(oh.VINTAGES[:-1], oh.BALANCES[:-1], strict=True))
    assert call("CM_SIMULATE", *arguments)[1] == pytest.approx([2008, 2420, 810, 117, 0, 3113, 9.874993], abs=5e-7)
    assert call("CM_SIMULATE", *arguments, result="Average life") == pytest.approx(9.874993, abs=5e-7)


@pytest.mark.parametrize(
    "curve",
    [Iowa(name, 12) for name in IOWA_TYPES]
    + [Weibull(14, 2.2, 1), Logistic(12, 3), Tabulated.from_points([0, 8, 15, 25], [1, 0.8, 0.3, 0])],
    ids=lambda curve: curve.text[:10],
)
def test_data_that_follow_one_curve_give_back_its_life(curve):
    survivors = true_survivors(curve)
    start = curve.name if isinstance(curve, Iowa) and curve.name != "~O2" else curve.scaled(1.1)
    run = mortality.simulate(YEARS, ADDITIONS, start, yearly_retirements(survivors))
    assert run.curve.average_life == pytest.approx(curve.average_life, rel=1e-7)
    assert run.indicated_life[15:] == pytest.approx(curve.average_life, rel=1e-7)
    assert run.plant.survivors == pytest.approx(survivors, abs=1e-5)
    assert mortality.simulate(YEARS, ADDITIONS, curve).plant.survivors == pytest.approx(survivors, abs=1e-9)


@pytest.mark.parametrize("whole", [False, True])
def test_units_with_random_lives_give_back_the_life(whole):
    random = np.random.default_rng(7)
    placed = np.repeat(YEARS, ADDITIONS.astype(int))
    gone = np.floor(placed + 0.5 + 15 * random.weibull(2.5, len(placed)))
    retired = [np.count_nonzero(gone == year) for year in YEARS]
    run = mortality.simulate(YEARS, ADDITIONS, Weibull(20, 2.5), retired, whole_units=whole)
    assert run.curve.scale == pytest.approx(15, rel=0.015)
    assert run.plant.retired.sum(axis=0) == pytest.approx(retired)


def test_whole_units_do_not_pass_over_small_vintages():
    opening = [1978, 1979], [3, 10_000]
    run = mortality.simulate(YEARS, 0 * YEARS, Weibull(20, 1), None, opening, whole_units=True)
    exact = np.outer(opening[1], np.exp(-np.arange(1, 41) / 20))
    assert np.abs(run.plant.survivors - exact).max() < 1.5


def test_segments_change_the_curve():
    # Exponential curves retire the same share at every age.
    segments = [["From", "Curve"], [2009, "EXPONENTIAL(scale=2)"], [2000, "EXPONENTIAL(scale=10)"]]
    ending = small("Ending balance", curve=segments, additions=[0, 0])
    assert np.ravel(ending) == pytest.approx(400 * np.exp([-0.1, -0.6]))
    assert small("Average life", curve=segments).code == "#NUM!"
    for same in ([[2008, "5-O1"]], [["2008", "O1-5"]], [[2007, 2008, 2009], ["R2", "5-O1", "5-O1"]]):
        assert small("all", curve=same) == small("all")
    assert np.ravel(small("Retired", curve=[["Age", "O1 surviving"], [0, 100], [10, 0]])) == pytest.approx(
        np.ravel(small("Retired"))
    )


def test_bands_with_shares_are_solved_apart():
    lives = small("Lives", retirements=[50, 40], bands=[[2000, "O1", 0.8], [2007, "R3", 0.2]])
    assert [row[:2] for row in lives[1:]] == [[2008, 2000], [2008, 2007], [2009, 2000], [2009, 2007]]
    assert [row[3] for row in lives[1:]] == pytest.approx([40, 10, 32, 8])
    assert lives[1][4] == pytest.approx(5)  # 40 / 300 = 1 / (2 life - 2.5)
    assert lives[2][5].endswith("-R3")
    composite = small("Indicated life", retirements=[50, 40], bands=[[2000, "O1", 0.8], [2007, "R3", 0.2]])[0][0]
    assert composite == pytest.approx(500 / (300 / 5 + 200 / lives[2][4]))


def test_older_plant_takes_the_share_left_and_sets_change_by_year():
    bands = [[2007, None, 0.2, None], [2007, None, 0.5, 2009]]
    assert [row[3] for row in small("Lives", retirements=[50, 40], bands=bands)[1:]] == pytest.approx([40, 10, 20, 20])


def test_bands_without_shares_keep_their_lives_in_proportion():
    survivors = np.where(YEARS[:, None] < 2000, true_survivors(Iowa("R2", 20)), true_survivors(Iowa("L1", 10)))
    run = mortality.simulate(
        YEARS, ADDITIONS, Iowa("R2", 30), yearly_retirements(survivors), bands=[Band(2000, Iowa("L1", 15))]
    )
    assert [band.life for band in run.band_years[-2:]] == pytest.approx([20, 10])
    assert run.plant.survivors == pytest.approx(survivors, abs=1e-6)


def test_a_forecast_follows_recorded_years():
    # In 2009 the curve's own life of 5 retires 1 / 6.5 of the 2005 vintage.
    assert small("Retired", retirements=[40, "Forecast"], opening=[[2005, 300]], additions=[0, 0]) == [
        [40],
        [pytest.approx(40)],
    ]


def test_a_year_without_retirements_has_no_life():
    assert small("Indicated life", retirements=[0, 40])[0][0].code == "#N/A"
    assert "In 2008: Nothing retires" in small("Notes", retirements=[0, 40])
    assert small("Average life", retirements=[0, 40]) > 5


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([[2008, 50, "sale"]], [270, 90, 90]),
        ([[2008, -50, "Sale", 2005]], [250, 100, 100]),
        ([[2008, -50, "transfer", 2005, 0.2], [2008, -50, "transfer", 2008, 0.8]], [290, 100, 60]),
        ([[2008, 49, "transfer", None, None, "5-O1"]], [313, 117, 119]),  # survival 0.65, 0.85 and 0.95
        ([[2008, 40, "sale", 1990], [2008, 70, "transfer", 1990]], [30, 300, 100, 100]),
    ],
)
def test_adjustments(rows, expected):
    survivors = small("Survivors", retirements=[0, 0], adjustments=rows)
    assert [row[1] for row in survivors[1:]] == pytest.approx(expected)


def test_ledger_matrices_and_money():
    change = {"curve": "3-SQ", "adjustments": [[2008, 10, "sale", 2007], [2009, -5, "transfer", 2008]]}
    assert small("Ledger", **change) == [
        ["Vintage", "Year", "Amount", "Kind"],
        [2005, 2008, 300, "balance"],
        [2007, 2008, 100, "balance"],
        [2008, 2008, 100, "addition"],
        [2005, 2008, 300, "retirement"],
        [2007, 2008, 10, "sale"],
        [2009, 2009, 0, "addition"],
        [2008, 2009, -5, "transfer"],
    ]
    change |= {"unit_costs": [[2005, 2], [2007, 3], [2008, 4], [2009, 5]], "additions": [100, 1]}
    assert small("Retirement matrix", **change)[:2] == [["Vintage", 2008, 2009], [2005, 300, 0]]
    assert small("Survivor matrix in money", **change)[2:] == [[2007, 270, 270], [2008, 400, 380], [2009, "", 5]]
    assert [row[7:] for row in small("all", **change)[1:]] == [[600, 670], [0, 655]]
    assert small("Ledger in money", **change)[1] == [2005, 2008, 600, "balance"]


def test_the_initial_table_is_an_opening_and_a_run_can_be_continued():
    opening = call("CM_INITIAL", [2000, 2007], 400, 2008)
    assert opening[-1][0] == "Notes"
    first = small("Survivors", opening=opening, years=[2008], additions=[100], retirements=[50])
    second = small("Survivors", opening=first, years=[2009], additions=[0], retirements=[40])
    assert second == small("Survivors", opening=opening, years=[2009, 2008], additions=[0, 100], retirements=[40, 50])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"years": [2008, 2010]}, "years: The year 2009 is missing"),
        ({"retirements": [10, 600]}, "retirements, row 2: 600 retirements in 2009 are more than the 490"),
        ({"retirements": [10, None]}, "retirements, row 2: This cell is blank"),
        ({"curve": "R2"}, "no life"),
        ({"curve": [[2009, "5-R2"]]}, "No curve is given for 2008"),
        ({"curve": [[2008, "5-R2"], [2009, "5-R9"]]}, "curve, row 2"),
        ({"curve": [[2008, "R5"]]}, "Write ~R5"),
        ({"opening": [[2008, 5]]}, "Give it among the additions"),
        ({"opening": [[2005, 0]], "additions": [0, 0]}, "no plant in any year"),
        ({"years": [2998, 2999], "opening": [[1500, 5]]}, "past the limit"),
        ({"bands": [[2000, "R2", 0.5], [2007, "R2", 0.6]]}, "add up to 110.00%"),
        ({"bands": [[2000, "R2", 50]]}, "For 50% give 0.5"),
        ({"bands": [[2000, "R2", 0.5], [2007, "R2", None]]}, "bands, row 2: Some bands have a share"),
        ({"bands": [[2000, "R2", 0.9]], "retirements": [10, 10]}, "In 2008 the shares leave to plant older"),
        ({"bands": [[2009, "R2", 0.1]], "retirements": [10, 10]}, "In 2008 band 2009 gets 1 retirements"),
        ({"bands": [[2007, "R2"]], "retirements": [10, 10]}, "Give every curve a life, or none"),
        ({"adjustments": [[2011, 5, "sale"]]}, "outside the years"),
        ({"adjustments": [[2008, 500, "sale", 2007]]}, "takes 500 from vintage 2007"),
        ({"adjustments": [[2008, 5, "sale", 2007, 0.5]]}, "add up to 50.00%"),
        ({"adjustments": [[2008, 5, "sale"], [2009, -5, "sale"]]}, "both signs"),
        ({"adjustments": [[2008, 5, "gift"]]}, "Give transfer or sale"),
        ({"unit_costs": [[2005, 1]]}, "no unit cost for 2007 to 2008"),
    ],
)
def test_bad_input(change, words):
    [[error, reason]] = small(None, **change)
    assert error.code == "#VALUE!"
    assert words in reason


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from(IOWA_TYPES), st.sampled_from(IOWA_TYPES), st.booleans())
def test_plant_is_conserved_in_every_year_and_vintage(seed, older, newer, whole):
    random = np.random.default_rng(seed)
    years = np.arange(2000, 2012)
    additions, retirements = random.integers(400, 900, 12), random.integers(0, 400, 12) * (random.random(12) > 0.2)
    opening = np.arange(1990, 2000), random.integers(20, 300, 10)
    adjustments = [
        Adjustment(2003, 37, "sale"),
        Adjustment(2005, 55, vintage=1985),
        Adjustment(2007, 21, curve=Iowa("L0", 30)),
        Adjustment(2009, -13),
    ]
    curves = [Segment(2000, Iowa(older, 15)), Segment(2006, Iowa(newer, 9))]
    bands = [Band(1998, Iowa(newer, 11), None, 2002), Band(2008, None, 0.9, 2011), Band(1980, None, 0.1, 2011)]
    run = mortality.simulate(years, additions, curves, retirements, opening, bands, adjustments, whole_units=whole)

    ledger = run.plant.ledger().to_frame()
    ledger["amount"] *= ledger.kind.map({"balance": 1, "addition": 1, "transfer": 1, "retirement": -1, "sale": -1})
    rolled = ledger.pivot_table("amount", "vintage", "year", "sum", fill_value=0).cumsum(axis=1)
    assert rolled.to_numpy() == pytest.approx(run.plant.survivors, abs=1e-8)
    assert run.plant.retired.sum(axis=0) == pytest.approx(retirements, abs=1e-8)
    changes = np.bincount([3, 5, 7, 9], [-37, 55, 21, -13], 12)
    assert run.ending_balance == pytest.approx(opening[1].sum() + np.cumsum(additions - retirements + changes))
    assert min(run.plant.survivors.min(), run.plant.retired.min()) >= 0
    assert not whole or np.all(ledger.amount % 1 == 0)
