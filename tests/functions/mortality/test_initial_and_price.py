import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import oh

from xlsurvival import call
from xlsurvival.core import mortality
from xlsurvival.core.curves import IOWA_TYPES, Iowa

YEARS = [2004, 2005, 2006, 2007]


def spread(balance=1000, curve=None, additions=None, options=None):
    return dict(call("CM_INITIAL", YEARS, balance, 2008, curve, additions, "Table", options)[1:])


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (None, {2004: 250, 2005: 250, 2006: 250, 2007: 250}),
        ("split=2005; older_share=0.1", {2004: 100, 2005: 300, 2006: 300, 2007: 300}),
        ("split=2006; share=70%", {2004: 150, 2005: 150, 2006: 350, 2007: 350}),
        ("share=0.8", {2004: 200, 2005: 200, 2006: 200, 2007: 200, 2003: 200}),
        (
            "split=2006; older_share=0.2; share=0.5; lump_vintage=1990",
            {2004: 100, 2005: 100, 2006: 250, 2007: 250, 1990: 300},
        ),
        ("split=2007; share=0; whole_units", {2004: 334, 2005: 333, 2006: 333, 2007: 0}),
    ],
)
def test_equal_shares_groups_and_lumps(options, expected):
    assert spread(options=options) == pytest.approx(expected)


def test_by_a_curve_in_closed_form():
    # O1 at a life of 5 keeps 1 - age / 10, and the ages on 1 January 2008 are 3.5, 2.5, 1.5 and 0.5.
    additions, kept = [100, 200, 300, 400], [65, 150, 255, 380]
    assert list(spread(850, "O1", additions).values()) == pytest.approx(kept)
    assert call("CM_INITIAL", YEARS, 850, 2008, "O1", additions, "Average life") == pytest.approx(5, rel=1e-10)
    assert list(spread(1000, "O1", additions, "share=0.85").values()) == pytest.approx([*kept, 150])
    assert list(spread(425, "5-O1", additions, "solve_life=no").values()) == pytest.approx(np.array(kept) / 2)
    assert list(spread(320, "5-O1").values()) == pytest.approx([65, 75, 85, 95])


def test_a_square_curve_keeps_the_newest():
    assert list(spread(750, "SQ", [100, 200, 300, 400]).values()) == pytest.approx([0, 50, 300, 400])


@pytest.mark.parametrize("name", IOWA_TYPES)
def test_every_curve_gives_back_its_life(name):
    vintages = np.arange(1950, 2020)
    additions = 50 + 40 * np.sin(vintages)
    kept = additions * Iowa(name, 31).survival(2019.5 - vintages)
    found = mortality.age_balance(vintages, kept.sum(), 2020, name, additions)
    assert found.curve.average_life == pytest.approx(31, rel=1e-9)
    assert found.balance == pytest.approx(kept, abs=1e-7)


def test_doubts_are_noted():
    assert "2001 to 2006" in call("CM_INITIAL", [2000, 2007], 10, 2008, result="Notes")
    assert "than was added" in call("CM_INITIAL", YEARS, 9, 2008, "5-O1", [1] * 4, "Notes", "solve_life=no")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"year": 2007}, "for a balance at 31 December 2007, give the year 2008"),
        ({"vintages": [2004, 2004]}, "vintages, row 2: Vintage 2004 is given twice"),
        ({"options": "share=80"}, "For 80% give 0.8"),
        ({"options": "split=2006"}, "need a split and a share"),
        ({"options": "split=2006; share=0.7; older_share=0.4"}, "add up to 110.0%"),
        ({"options": "split=2004; share=0.7"}, "one group empty"),
        ({"options": "share=0.7; lump_vintage=2005"}, "not before the earliest"),
        ({"curve": "R2"}, "no life"),
        ({"additions": [1] * 4}, "spread by a curve"),
        ({"curve": "R2", "additions": [1] * 4}, "more than the 4 ever added"),
        ({"curve": "0.1-SQ"}, "Nothing of these vintages survives"),
    ],
)
def test_bad_initial(change, words):
    [[_, reason]] = call("CM_INITIAL", **{"vintages": YEARS, "balance": 1000, "year": 2008} | change)
    assert words in reason


@given(st.integers(1, 10**9), st.integers(1, 60), st.floats(0, 1), st.sampled_from([None, Iowa("L1", 12)]))
def test_the_balance_is_kept(balance, count, share, curve):
    found = mortality.age_balance(range(2000 - count, 2000), balance, 2000, curve, share=share, whole_units=True)
    assert found.balance.sum() == balance
    assert np.all(found.balance >= 0)


def test_tables_5_and_6():
    table = call("CM_PRICE", oh.VINTAGES, oh.S0_RETIRED, oh.UNIT_COSTS)
    assert table[0] == ["Vintage", "Units", "Unit cost", "Money"]
    assert [row[3] for row in table[1:]] == oh.RETIRED_DOLLARS
    left = np.subtract(oh.BALANCES, oh.S0_RETIRED)
    for units, dollars in ((oh.S0_RETIRED, 9_539), (oh.BALANCES, 281_140), (left, 271_601)):
        assert call("CM_PRICE", oh.VINTAGES, units, oh.UNIT_COSTS, result="Total money") == dollars
    back = call("CM_PRICE", oh.VINTAGES, oh.BALANCE_DOLLARS, oh.UNIT_COSTS, None, "Units", "to=units")
    assert back == [[units] for units in oh.BALANCES]


def test_a_price_list_is_looked_up():
    prices = [["Vintage", "Cost"], [2001, 7], [2000, 5], [2001, 7]]
    assert call("CM_PRICE", [2001, 2000, 2001, 1999], [1, 2, -3, 0], None, prices, "Money") == [[7], [10], [-21], [0]]
    assert call("CM_PRICE", [2001, 2000], [1, 3], None, prices, "Average unit cost") == 5.5
    rounded = call("CM_PRICE", [2001, 2000], [10, 7], None, prices, "Table", "to=units; whole_units")
    assert rounded[1:] == [[2001, 2, 7, 10], [2000, 1, 5, 7]]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((None, None), "Give either"),
        (([1, 1], [[2000, 1]]), "not both"),
        ((None, [[2000, 1]]), "no unit cost for 2001"),
        ((None, [[2000, 1], [2001, 2], [2001, 3]]), "price_list, row 3: Vintage 2001 has two unit costs"),
        (([1, 0], None, None, "to=units"), "row 2: The unit cost of vintage 2001 is 0"),
    ],
)
def test_bad_price(arguments, words):
    assert words in call("CM_PRICE", [2000, 2001], [5, 5], *arguments)[0][1]
