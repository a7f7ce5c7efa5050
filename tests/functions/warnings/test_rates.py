"""How often each warning is given, on data with its fault and on clean data. docs/warnings.md quotes these rates."""

import re

import numpy as np
import pytest
from support.cells import heard
from support.clean_data import CLEAN
from support.faulty_data import FAULTS

from tools.reference import ROOT
from xlsurvival import CellError
from xlsurvival.functions import find
from xlsurvival.sheet.report import LONGEST_IN_ARRAY

RUNS = 100
QUOTED = dict(
    re.findall(r"^\| ([^|]+) \|.* (\d+)% \|$", (ROOT / "docs" / "warnings.md").read_text("utf-8"), flags=re.M)
)


def outcomes(make):
    for seed in range(RUNS):
        name, given = make(np.random.default_rng(seed))
        yield heard(name, **given, **({"result": "Warnings"} if find(name).results else {}))


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_caught_nine_times_in_ten(name):
    make, words = FAULTS[name]
    found = list(outcomes(make))
    answered = [warnings for result, warnings in found if not isinstance(result, CellError)]
    rate = 100 * np.mean([any(words in each for each in warnings) for warnings in answered])
    assert len(answered) > 0.8 * RUNS
    assert rate >= 90
    assert rate == pytest.approx(int(QUOTED[name]), abs=0.5)
    assert max(len(each) for warnings in answered for each in warnings) <= LONGEST_IN_ARRAY


@pytest.mark.parametrize("name", CLEAN)
def test_clean_data_seldom_get_any_warning(name):
    found = [list(outcomes(make)) for make in CLEAN[name]]
    assert not [result for each in found for result, _ in each if isinstance(result, CellError)]
    worst = max(100 * np.mean([bool(warnings) for _, warnings in each]) for each in found)
    assert worst <= 5
    assert worst == pytest.approx(int(QUOTED[name]), abs=0.5)


def test_the_manual_quotes_no_other_rate():
    assert set(QUOTED) == {*FAULTS, *CLEAN}
