"""The best curve in bands of experience years, and the quick search that they rest on."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import clean_data as clean
from support.cells import assert_error, column_of, warned
from support.plant import additions_of, columns_of, ledger_of

import xlsurvival
from xlsurvival import call
from xlsurvival.core.curves import Iowa

STEADY = columns_of(ledger_of(Iowa("R2", 18), additions_of(1985, 2024), 2024))


def bands(ledger, options):
    return call("RR_BANDS", *ledger, None, options)[1:]


def rising():
    """Plant that retires by 12-S1 until 2004, and by 20-S1 from then on."""
    rows = []
    for vintage, held in additions_of(1960, 2024).items():
        rows.append((vintage, vintage, held, "addition"))
        for year in range(vintage, 2025):
            start, end = Iowa("S1", 12 if year < 2005 else 20).survival(
                [max(year - vintage - 0.5, 0), year - vintage + 0.5]
            )
            retired = held * (1 - end / start) if start else held
            rows.append((vintage, year, retired, "retirement"))
            held -= retired
    return columns_of(rows)


def test_bands_roll_and_shrink_back_from_the_last_year():
    found = bands(STEADY, "width=15; step=10; bands=rolling, shrinking, 1990-1999; curves=R")
    assert [(band, first, last) for band, first, last, *_ in found if band != "Notes" and first] == [
        *(("Rolling", first, first + 14) for first in (1990, 2000, 2010)),
        *(("Shrinking", first, 2024) for first in (1985, 1990, 2000, 2010)),
        ("Given", 1990, 1999),
    ]
    assert [row[3:5] for row in found[:8]] == [["R2", pytest.approx(18, rel=1e-4)]] * 8


def test_a_life_that_rises_shows_in_the_bands():
    lives = call("RR_BANDS", *rising(), "Life", "bands=1985-2004, 2000-2009, 2015-2024; curves=S1")
    before, across, after = column_of(lives)
    assert (before, after) == pytest.approx((12, 20), rel=0.002)
    assert 13 < across < 19


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from(["", "life_step=1", "weighted=no; min_exposure=0.01; life_step=1"]))
def test_a_band_has_the_fit_of_its_life_table(seed, fitting):
    ledger = list(clean.ledger(np.random.default_rng(seed))[1].values())
    for _, first, last, name, life, residual, *_ in bands(ledger, f"bands=1990-2009, 2015-2024; {fitting}")[:2]:
        band = f"experience_from={first:.0f}; experience_to={last:.0f}"
        table = [call("RR_LIFETABLE", *ledger, label, band) for label in ("Age", "Surviving", "Exposures")]
        best = call("IOWA_FIT", *table, None, fitting or None)[1]
        assert [name, life, residual] == [best[1], pytest.approx(best[2], rel=1e-5), pytest.approx(best[3], rel=1e-6)]


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from(["L0", "S3", "R1.5", "R4", "O1"]))
def test_a_whole_year_life_is_the_best_of_all_whole_years(seed, name):
    table = clean.life_table(np.random.default_rng(seed))[1]
    ages, surviving = table["ages"], table["surviving"]
    squares = {life: np.sum((Iowa(name, life).survival(ages) - surviving) ** 2) for life in range(1, 400)}
    life = call("IOWA_FIT", ages, surviving, None, "Best life", f"curves={name}; life_step=1")
    assert squares[life] == pytest.approx(min(squares.values()), rel=1e-9)


def test_a_band_with_nothing_to_fit_or_a_short_table_says_so():
    ledger = [2000, 2000, 2000], [2000, 2015, 2024], [1000, 50, 50], ["addition", "retirement", "retirement"]
    empty, short = bands(ledger, "bands=2000-2009, 2000-2024")[:2]
    assert (empty[3:5], empty[-1]) == (["", ""], "no retirements to fit")
    assert "short table" in short[-1]
    assert_error(call("RR_BANDS", *ledger, None, "bands=2000-2009"), "#NUM!", "2000 to 2024")


@pytest.mark.parametrize(
    ("options", "words"),
    [("bands=2020-2010", "ends before it starts"), ("bands=moving", "not a band"), ("step=0", "step")],
)
def test_a_faulty_band_is_named(options, words):
    assert_error(call("RR_BANDS", *STEADY, None, options), "#VALUE!", words)


def test_a_width_is_idle_beside_given_bands():
    assert '"width" changes nothing' in warned("RR_BANDS", *STEADY, None, "bands=2000-2020; width=5")


def test_python_takes_bands_as_text_or_as_a_list():
    ledger = xlsurvival.plant_ledger(*STEADY)
    forms = "rolling, 1990-2009", ["rolling", (1990, 2009)]
    assert xlsurvival.band_fits(ledger, forms[0]).to_frame().equals(xlsurvival.band_fits(ledger, forms[1]).to_frame())
