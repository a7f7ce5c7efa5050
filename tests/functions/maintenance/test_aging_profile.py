"""AGING_PROFILE: equations 1 to 4."""

import numpy as np
import pytest

from xlsurvival import call
from xlsurvival.core.aging import aging_from_measures

TIMES = ["Hour", 0, 8, 16]
LOG = [["Load", "Temperature"], [70, 20], [90, 30], [50, 35]]
TABLE = [["Temperature", 10, -1], ["temperature", 20, 0], [2, 30, 1], [2, 40, 5]]
GOOD = {"times": TIMES, "measures": LOG, "nominal": [[70, 20]], "sensitivities": [[0.05, None]], "base": 2}


def profile(**changes):
    return call("AGING_PROFILE", **GOOD | {"tables": TABLE} | changes)


def test_linear_and_tabulated_effects_add_in_the_exponent():
    # Exponents 0, 1 + 1 and -1 + 3, and then -1 for the vintage.
    rows = profile(vintage_effect=-1, options="repeat=24")
    assert rows == [["Time", "Aging rate"], [0, 0.5], [8, 2], [16, 2], [24, "repeat"]]
    assert call("EQUIV_AGE", rows, 56) == 2 * 36 + 4
    assert profile(vintage_effect=-1, options="repeat=24", result="Mean rate") == 1.5
    assert profile(result="Details")[1:] == [[0, 0, 1, 0], [8, 2, 4, 8], [16, 2, 4, 40]]


def test_what_follows_the_last_reading():
    assert call("EQUIV_AGE", profile(), 17).code == "#N/A"
    assert call("EQUIV_AGE", profile(options="hold"), 17) == 44
    assert call("EQUIV_AGE", profile(options="repeat=16"), 17) == 41


def test_a_unit_that_is_off_does_not_age():
    assert profile(measures=[*LOG[:2], ["OFF", None], LOG[3]], result="Aging rate") == [[1], [0], [4]]


def test_order_spare_cells_and_direction_change_nothing():
    wide = [[*LOG[at], None] for at in (0, 3, 1)] + [[None] * 3, [*LOG[2], None]]
    assert (
        profile(
            times=["Hour", 16, 0, None, 8], measures=wide, nominal=[70, 20, None], sensitivities=[0.05, "table", None]
        )
        == profile()
    )
    assert profile(times=[TIMES], measures=[list(row) for row in zip(*LOG, strict=True)]) == profile()


def test_a_finely_logged_cycle_gives_the_papers_case_iii_2():
    cycle = 8 * np.pi
    times = np.arange(2000) * cycle / 2000
    measures = np.column_stack([np.full(2000, 1.25), 20 + 12 * np.sin((times + cycle / 4000) / 4)])
    log = call("AGING_PROFILE", times, measures, [1, 20], [1, 0.5], 1.2, -0.8, options=[["repeat", cycle]])
    assert call("EQUIV_AGE", log, 100) == pytest.approx(119.801891, abs=1e-5)
    assert call("PM_TAU_OPT", "WEIBULL(scale=1000, shape=2)", 50, 10, log) == pytest.approx(428.286, abs=0.02)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"measures": LOG[1:]}, "measures: This has fewer rows"),
        ({"measures": [*LOG[1:], [1, 20]]}, "measures: Its row 1 has readings but no time"),
        ({"measures": [*LOG[:3], [None, 20]]}, "measures, row 4, measure 1: This cell is blank"),
        ({"measures": [*LOG[:3], [50, 41]]}, "measures, row 4: Measure 2 is 41, outside its table"),
        ({"measures": [*LOG[:3], [5e4, 20]]}, "measures, row 4: These readings give an exponent"),
        ({"nominal": [70], "sensitivities": [0.05]}, "for 2 measures"),
        ({"nominal": [70, 25]}, "effect of 0 at its nominal value, 25"),
        ({"sensitivities": [[0.05, 0.1]]}, "sensitivities, column 2: This measure has a table too"),
        ({"tables": None}, "sensitivities, column 2: This is blank"),
        ({"tables": [*TABLE, ["Damp", 1, 1]]}, 'tables, row 5, measure: "Damp"'),
        ({"tables": [*TABLE, [2, 30, 2]]}, "two effects at 30"),
        ({"times": ["Hour", 1, 8, 16]}, "times, row 2: The log starts at 1"),
        ({"options": "repeat=12"}, "times, row 4: 16 is after the log closes at 12"),
        ({"options": "repeat=24; hold"}, "both"),
    ],
)
def test_bad_input_is_refused_with_its_place(changes, words):
    [[error, reason]] = profile(**changes)
    assert error.code == "#VALUE!"
    assert words in reason


def test_the_python_result_is_a_frame():
    frame = aging_from_measures([0, 2], [5, 6], [5], [1], 3, ending="hold").to_frame()
    assert frame.to_dict("list") == {"time": [0, 2], "exponent": [0, 1], "rate": [1, 3], "age": [0, 2]}
