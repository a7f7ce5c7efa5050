"""Curves as filings write them."""

import csv
import re

import pytest
from support.cells import assert_error, heard

from xlsurvival import IOWA_TYPES, Candidates, Iowa, call, iowa_fit
from xlsurvival.core.errors import InputError
from xlsurvival.sheet.reading.curve_text import parse_curve_or_type


def read(text):
    found = parse_curve_or_type(text)
    return found.text if isinstance(found, Iowa) else found.shape.name


@pytest.mark.parametrize(
    ("text", "curve"),
    [
        ("200-SC", "200-O1"),
        ("SC", "O1"),
        ("R2 *", "R2"),
        ("55-R2.5**", "55-R2.5"),
        ("40 - R2.5 (a)", "40-R2.5"),
        ("50 R1 (2)", "50-R1"),
        ("65-S1 [b], (c)", "65-S1"),
        ("SQUARE (a)", "SQ"),
        ("SQ - Amortized", "SQ"),
        ("15-SQ (Amortized)", "15-SQ"),
        ("Iowa Type L5", "L5"),
        ("S5.0", "S5"),
        ("R2-75", "75-R2"),
        ("55-year R2.5", "55-R2.5"),
        ("60•R2.5", "60-R2.5"),
        ("37-R1 .5", "37-R1.5"),
        ("40-~L5", "40-L5"),
    ],
)
def test_what_names_a_curve_is_read(text, curve):
    assert read(text) == curve


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Iowa Type R5", "Write ~R5"),
        ("13-L4 *", "your own table"),
        ("60-SO", 'slip for "60-S0" or "60-SQ"'),
        ("45-SI.5 (a)", 'slip for "45-S1.5"'),
        ("2S-SQ", 'slip for "25-SQ".'),
        ("75-50.5", 'slip for "75-S0.5"'),
        ("R.05", 'slip for "R0.5"'),
        ("Forecast", "not a survivor curve: it marks plant that retires on a set date"),
        ("Life Span - 2030", "final_year"),
        ("Fully accrued", "nothing left to accrue"),
        ("SL", "it is a method"),
        ("35", "a number with no type"),
    ],
)
def test_the_rest_says_what_it_is(text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read(text)


def test_every_filed_cell_is_read_or_explained(shared_data):
    outcomes = dict.fromkeys(["read", "stand-in", "scanning slip", "not a survivor curve"], 0)
    with (shared_data / "filed_curve_texts.csv").open(encoding="utf-8") as file:
        for text, rows in list(csv.reader(file))[1:]:
            try:
                curve, outcome = read(text), "read"
                assert set(re.findall(r"[1-9]\d*", curve.replace("O1", "") if "SC" in text else curve)) == set(
                    re.findall(r"[1-9]\d*", text)
                )
            except InputError as error:
                outcome = next(kind for kind in list(outcomes)[1:] if kind in error.problem)
            outcomes[outcome] += int(rows)
    assert sum(outcomes.values()) == 10_803
    assert outcomes == {"read": 9553, "stand-in": 90, "scanning slip": 107, "not a survivor curve": 1053}


def test_what_was_passed_over_is_a_note_and_no_warning():
    for text, words in (("55-R2 *", "life-span"), ("200-SC", "model-recalled"), ("10-SQ Amortized", "technique")):
        notes, warnings = heard("CURVE_STATS", text, "Notes")
        assert words in notes
        assert not warnings


def test_l5_has_its_own_constants():
    assert Iowa("L5").survival([60, 80, 100, 130]) == pytest.approx([0.995958, 0.903824, 0.469389, 0.048667], abs=6e-7)
    assert Iowa("L5").remaining_life([80, 100]) == pytest.approx([22.931, 13.333], abs=6e-4)
    assert "L5" in IOWA_TYPES
    assert "~L5" not in IOWA_TYPES


def test_its_old_name_gives_it_wherever_a_type_is_taken():
    ages = [30, 36, 38, 40, 41, 43, 47, 52]
    assert call("IOWA_RL", "~L5", 40, 32) == call("CURVE_REMAINING_LIFE", "40-~L5", 32) == call("IOWA_RL", "L5", 40, 32)
    assert call("CURVE_STATS", "PH(40-~L5, factor=2)", "Notes") == ""
    assert call("LIFE_FIT", ages, result="Model", options="model=~L5") == "Iowa L5"
    assert call("CM_RETIRE", [1985, 1990], [50, 60], 2024, "~L5", 9, result="Curve").endswith("-L5")
    assert list(iowa_fit(ages, Iowa("L5", 40).survival(ages), candidates=Candidates(["~L5"])).type) == ["L5"]
    assert_error(call("IOWA_PS", "~L3", 40, 32), "#VALUE!", "needs no stand-in")


def test_the_stand_in_for_l4_is_the_mean_of_its_neighbours_at_one_spread():
    ages = [50, 80, 100, 120, 160]
    squeezed = (
        Iowa(name).survival([100 + (age - 100) / by for age in ages]) for name, by in (("L3", 0.7005), ("L5", 1.4275))
    )
    assert Iowa("~L4").survival(ages) == pytest.approx(sum(squeezed) / 2)
    low, middle, high = (call("CURVE_STATS", f"100-{name}", "Standard deviation") for name in ("L3", "~L4", "L5"))
    assert middle == pytest.approx((low * high) ** 0.5, rel=1e-3)
