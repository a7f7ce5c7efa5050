import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.cells import assert_error, column_of
from support.plant import additions_of, columns_of, ledger_of, unaged

from xlsurvival import call
from xlsurvival.core.curves import IOWA_TYPES, Iowa, Weibull
from xlsurvival.core.depreciation import Candidates, iowa_fit, spr_fit

AGES = np.maximum(np.arange(42) - 0.5, 0)
ADDITIONS = additions_of(1970, 2020)


def summary(name, *arguments, **named):
    return dict(call(name, *arguments, result="Summary", **named))


@pytest.mark.parametrize("name", IOWA_TYPES)
def test_a_ledger_gives_back_every_curve_and_its_life(name):
    life = 21 if name == "SQ" else 21.37
    rows = ledger_of(Iowa(name, life), ADDITIONS, 2020)
    table = [call("RR_LIFETABLE", *columns_of(rows), label) for label in ("Age", "Surviving", "Exposures")]
    for found in (summary("IOWA_FIT", *table), summary("SPR_FIT", *unaged(rows))):
        assert found["Best type"] == name
        assert found["Best life"] == pytest.approx(life, rel=1e-7)
        assert call("CURVE_SURVIVAL", found["Curve"], 15) == pytest.approx(Iowa(name, life).survival(15), abs=1e-6)


@pytest.mark.parametrize("name", ["L0", "S-0.5", "R3", "S6", "SQ", "~O4"])
def test_period_retirements_give_back_the_curve(name):
    history = unaged(ledger_of(Iowa(name, 17), ADDITIONS, 2020))
    found = summary("SPR_FIT", *history, options="method=retirements; from=2006")
    assert (found["Best type"], found["Best life"]) == (name, pytest.approx(17, rel=1e-7))


@pytest.mark.parametrize("start", [1970, 2005])
def test_the_ledger_of_computed_mortality_feeds_the_life_table_unchanged(start):
    """From the first addition, and from opening balances. The simulation is told the type, but not the life."""
    curve = Iowa("R2", 21.37)
    years, added, balances = unaged(ledger_of(curve, ADDITIONS, 2020))
    retired = (np.array(added) - np.diff(balances, prepend=0))[start - 1970 :]
    opening = [
        [year, amount * float(curve.survival(start - year - 0.5))] for year, amount in ADDITIONS.items() if year < start
    ]
    history = years[start - 1970 :], added[start - 1970 :], "R2", retired, opening or None
    ledger = columns_of(call("CM_SIMULATE", *history, result="Ledger"))
    table = [call("RR_LIFETABLE", *ledger, label) for label in ("Age", "Surviving", "Exposures")]
    found = summary("IOWA_FIT", *table)
    assert (found["Best type"], found["Best life"]) == ("R2", pytest.approx(21.37, rel=1e-6))
    assert call("RR_LIFETABLE", *ledger, "Balance") == pytest.approx(balances[-1])
    assert call("RR_LIFETABLE", *ledger, "Notes") == ""


def noisy_table(seed):
    rng = np.random.default_rng(seed)
    curve = Iowa(rng.choice(IOWA_TYPES[:-1]), rng.uniform(8, 70))
    ratios = np.minimum(curve.retirement_rate(AGES[:-1]) * rng.gamma(0.7, 1 / 0.7, 41) + 1e-4, 1)
    surviving = np.concatenate([[1], np.cumprod(1 - ratios)])
    return surviving, (surviving + 0.01) * np.linspace(1, 0.02, 42)


@pytest.mark.parametrize("seed", range(4))
def test_no_life_on_a_dense_grid_fits_better(seed):
    surviving, exposures = noisy_table(seed)
    weights = exposures if seed % 2 else np.ones(42)
    fit = iowa_fit(AGES, surviving, weights, candidates=Candidates(["O1", "R0.5", "L2", "S6", "SQ", "~O2"]))
    assert list(fit.residual) == sorted(fit.residual)
    weights = np.append(weights[0], weights[:-1])
    for name, life, residual in zip(fit.type, fit.life, fit.residual, strict=True):
        lives = np.concatenate([[life], np.geomspace(2, 400, 600), life * np.linspace(0.97, 1.03, 200)])
        errors = np.sqrt(np.average((Iowa(name, 1).survival(AGES / lives[:, None]) - surviving) ** 2, 1, weights))
        assert residual == pytest.approx(errors[0], rel=1e-12)
        assert residual <= errors.min() * (1 + 1e-10)


def test_a_straight_line_has_its_closed_form():
    """For O1, 1 - S = age / 2L, so least squares gives 1 / 2L = sum(w a (1 - S)) / sum(w a a)."""
    age, surviving, weight = np.array([0, 1, 2, 3.0]), np.array([1, 0.93, 0.88, 0.77]), np.array([9, 7, 4, 1.0])
    before = np.array([0, 9, 7, 4])
    life = np.sum(before * age**2) / np.sum(before * age * (1 - surviving)) / 2
    assert call("IOWA_FIT", age, surviving, weight, "Best life", "curves=O1") == pytest.approx(life, rel=1e-7)


def test_the_table_lists_every_curve():
    table = call("IOWA_FIT", AGES, Iowa("~R5", 25).survival(AGES))
    assert table[0] == ["Rank", "Type", "Life", "Residual measure", "Remark"]
    assert sorted(row[1] for row in table[1:-1]) == sorted(IOWA_TYPES)
    assert table[1][4] == "stand-in"
    assert "stand-in" in table[-1][1]
    chosen = call("IOWA_FIT", AGES, Iowa("~R5", 25).survival(AGES), None, "Type", "curves=r, S2,5; stand_ins=no")
    assert sorted(column_of(chosen)) == ["R0.5", "R1", "R1.5", "R2", "R2.5", "R3", "R3.5", "R4", "S2.5"]


@pytest.mark.parametrize("options", ["t_cut=30", "min_exposure=0.01", "min_exposure=1%; weighted=no"])
def test_a_cut_drops_an_erratic_tail(options):
    surviving = np.where(AGES < 30, Iowa("R2", 27).survival(AGES), 0.4)
    exposures = np.where(AGES < 29, 1000.0, 9.0)
    found = summary("IOWA_FIT", AGES, surviving, exposures, options=f"curves=R; {options}")
    assert (found["Best type"], found["Best life"], found["Last age"]) == ("R2", pytest.approx(27), 29.5)
    assert summary("IOWA_FIT", AGES, surviving, options="curves=R")["Best life"] > 28


def test_whole_lives_and_limits():
    surviving = Iowa("R2", 27.4).survival(AGES)
    assert call("IOWA_FIT", AGES, surviving, None, "Curve", "curves=R; life_step=1") == "27-R2"
    assert call("IOWA_FIT", AGES, surviving, None, "Curve", "curves=R2; life_step=4") == "28-R2"
    held = summary("IOWA_FIT", AGES, surviving, options="curves=R2; max_life=20")
    assert (held["Curve"], "limit of the search" in held["Notes"]) == ("20-R2", True)
    fixed = summary("IOWA_FIT", AGES, surviving, options="curves=R3; min_life=30; max_life=30")
    assert fixed["Best residual"] == pytest.approx(np.sqrt(np.mean((Iowa("R3", 30).survival(AGES) - surviving) ** 2)))


def test_a_short_table_is_flagged():
    options = "curves=L, R"
    assert "too short to tell curves apart" in call(
        "IOWA_FIT", AGES, Iowa("R2", 110).survival(AGES), None, "Notes", options
    )
    assert call("IOWA_FIT", AGES, Iowa("R2", 30).survival(AGES), None, "Notes", options) == ""
    assert_error(call("IOWA_FIT", AGES, np.ones(42)), "#NUM!", "Nothing has retired")
    assert_error(call("IOWA_FIT", AGES, np.linspace(1, 0, 42), None, None, "from_age=99"), "#NUM!", "Nothing has")


def test_own_curves():
    steep = [[0, 100, 100], [80, 100, 60], [120, 0, 40], [200, None, 0]]
    own = [["Percent of life", "R5", "R1"], *steep]
    surviving = np.interp(AGES, [0, 20, 30], [1, 1, 0])
    found = summary("IOWA_FIT", AGES, surviving, options="curves=R", own_curves=own)
    assert (found["Best type"], found["Best life"]) == ("R5", pytest.approx(25))
    assert call("CURVE_SURVIVAL", found["Curve"], 22) == pytest.approx(0.8)
    assert call("IOWA_FIT", AGES, surviving, None, "Type", "curves=own", own) == [["R5"], ["R1 (own)"]]
    assert call("IOWA_FIT", AGES, surviving, None, "Type", "curves=own", steep) == [["Own 1"], ["Own 2"]]
    own[3][1] = "x"
    assert_error(call("IOWA_FIT", AGES, surviving, own_curves=own), "#VALUE!", "own_curves, row 4", "R5")


def test_any_curve_can_be_a_candidate():
    fit = iowa_fit(AGES, Weibull(20, 3).survival(AGES), candidates=Candidates(["R2"], {"W3": Weibull(1, 3)}))
    assert (fit.type[0], fit.curve.scale) == ("W3", pytest.approx(20))


@settings(max_examples=10)
@given(st.integers(0, 1000), st.sampled_from([1e-3, 12, 8760]))
def test_units_percents_and_order_change_nothing(seed, unit):
    surviving, exposures = noisy_table(seed)
    order, few = np.random.default_rng(seed).permutation(42), Candidates(["L1", "R3"])
    plain = iowa_fit(AGES, surviving, exposures, candidates=few)
    other = iowa_fit(AGES[order] * unit, surviving[order] * 100, exposures[order] * 1e6, candidates=few)
    assert other.residual == pytest.approx(plain.residual, rel=1e-8)
    assert other.life / unit == pytest.approx(plain.life, rel=1e-5)


@pytest.mark.parametrize(
    ("ages", "surviving", "words"),
    [
        ([0, 1, 2, 3], [1, 0.9, 80, 0.5], ("surviving, row 3", "above 100%")),
        ([0, 1, 2, 3], [100, 0.9, 80, 50], ("surviving, row 3", "rises")),
        ([0, 1, 2, 3], [0, 0.05, 0.1, 0.2], ("row 1", "not the share retired")),
        ([0, 1, 1, 3], [1, 0.9, 0.8, 0.5], ("ages, row 3", "twice")),
        ([0, -1, 2, 3], [1, 0.9, 0.8, 0.5], ("ages, row 2",)),
    ],
)
def test_bad_tables(ages, surviving, words):
    assert_error(call("IOWA_FIT", ages, surviving), "#VALUE!", *words)


def test_the_three_indices_by_their_definitions():
    years, added, balances = unaged(ledger_of(Iowa("L1", 40), ADDITIONS, 2020))
    header, row = call("SPR_FIT", years, added, balances, "Table", "curves=R3; from=2000; interval=5")
    found = dict(zip(header, row, strict=True))

    def error(life):
        curve, tested = Iowa("R3", life), range(2000, 2021, 5)
        simulated = [sum(a * curve.survival(y - v + 0.5) for v, a in ADDITIONS.items() if v <= y) for y in tested]
        return np.sqrt(np.mean((np.array(simulated) - balances[30::5]) ** 2))

    least = error(found["Life"])
    assert least < min(error(found["Life"] + 0.001), error(found["Life"] - 0.001))
    assert found["Conformance index"] == pytest.approx(np.mean(balances[30::5]) / least)
    assert found["Index of variation"] == pytest.approx(1000 * least / np.mean(balances[30::5]))
    assert found["Retirement experience index"] == pytest.approx(1 - Iowa("R3", found["Life"]).survival(50.5))


def test_period_retirements_match_the_total():
    history = unaged(ledger_of(Iowa("L1", 25), ADDITIONS, 2020))
    fit = spr_fit(*history, method="retirements", band=(2011, 2020), candidates=Candidates(["R3"]))
    assert fit.comparison.simulated.sum() == pytest.approx(fit.comparison.actual.sum(), rel=1e-7)
    assert fit.comparison.actual.sum() == pytest.approx(history[2][-11] + sum(history[1][-10:]) - history[2][-1])


def test_early_balances_may_be_unknown_and_rows_unsorted():
    years, added, balances = unaged(ledger_of(Iowa("S1", 22), ADDITIONS, 2020))
    balances[:35] = [None] * 35
    found = summary("SPR_FIT", years[::-1], added[::-1], balances[::-1], options="curves=S")
    assert (found["Best type"], found["Best life"], found["Notes"]) == ("S1", pytest.approx(22), "")


def test_steady_growth_cannot_tell_curves_apart():
    history = unaged(ledger_of(Iowa("S1", 12), {year: 1.1 ** (year - 1950) for year in range(1950, 2021)}, 2020))
    assert "cannot tell the curves apart" in call("SPR_FIT", *history, "Notes", "from=2012")


def test_histories_that_cannot_be_simulated():
    years, added, balances = unaged(ledger_of(Iowa("S1", 22), ADDITIONS, 2020))
    assert_error(call("SPR_FIT", years[30:], added[30:], balances[30:]), "#VALUE!", "unknown age", "earlier")
    assert "placed in 1972" in call("SPR_FIT", years[2:], added[2:], balances[2:], "Notes", "curves=S1")
    gap = [column[:9] + column[11:] for column in (years, added, balances)]
    assert_error(call("SPR_FIT", *gap), "#VALUE!", "no row for 1979 to 1980")
    assert_error(call("SPR_FIT", [*years[:-1], 2000], added, balances), "#VALUE!", "row 51", "twice")
    assert_error(call("SPR_FIT", years, added, balances, None, "from=2020"), "#NUM!", "any curve")
    assert_error(call("SPR_FIT", years, added, np.cumsum(added)), "#NUM!", "no retirements")


def test_turnover_worked_on_paper():
    """In 2023, 250 is all of 2023's 100, 2022's 0 and 2021's 120, and 30 of 2020's 80."""
    history = [2020, 2021, 2022, 2023], [80, 120, 0, 100], [80, 180, None, 250]
    assert column_of(call("TURNOVER_LIFE", *history, "Turnover period")) == ["", 1.75, "", 3.375]
    assert call("TURNOVER_LIFE", *history, "Turnover life") == 3.375
    assert_error(call("TURNOVER_LIFE", [2020, 2021], [5, 5], [100, 101], "Turnover life"), "#N/A", "earlier additions")


def test_turnover_is_the_life_of_a_steady_account_and_flags_growth():
    steady = unaged(ledger_of(Iowa("R2", 20), dict.fromkeys(range(1950, 2021), 100), 2020))
    assert summary("TURNOVER_LIFE", *steady) == {"Turnover life": pytest.approx(20, abs=0.01), "Notes": ""}
    assert call("TURNOVER_LIFE", *(column[40:] for column in steady), "Turnover life") == pytest.approx(20, abs=0.01)
    growing = unaged(ledger_of(Iowa("R2", 20), {year: 1.06 ** (year - 1950) for year in range(1950, 2021)}, 2020))
    found = summary("TURNOVER_LIFE", *growing)
    assert found["Turnover life"] < 19
    assert "+6.0%" in found["Notes"]


def test_retirements_in_the_place_of_balances_are_suspected():
    added = np.random.default_rng(0).uniform(50, 150, 50)
    retired = np.convolve(added, np.full(30, 1 / 30))[:50]
    assert "not retirements" in call("SPR_FIT", range(1970, 2020), added, retired, "Notes", "method=retirements")


@pytest.mark.parametrize("method", ["balances", "retirements"])
def test_opening_plant_is_spread_back_to_the_first_vintage(method):
    history = unaged(ledger_of(Iowa("R2", 30), dict.fromkeys(range(1950, 1995), 900) | additions_of(1995, 2024), 2024))
    late = [column[45:] for column in history]
    best = call("SPR_FIT", *late, None, f"first_vintage=1950; method={method}")[1]
    assert best[1:3] == ["R2", pytest.approx(30, rel=1e-3)]
    assert_error(call("SPR_FIT", *late), "#VALUE!", "first_vintage")
