"""Past a limit a function refuses, without first taking the memory that the work would need."""

import os
import subprocess
import sys

import pytest

from tools.reference import ROOT
from xlsurvival.core import limits

CALLS = {
    "rows": '"LIFETABLE", range(3_000_000), range(3_000_000), 2000',
    "cells": '"CURVE_SURVIVAL", [[0.0] * 16_384] * 1_000_000, 5',
    "result size": '"IOWA_PS", "R2", [list(range(1, 16_000))], list(range(1_000_000))',
    "table rows": '"IOWA_TABLE", "R2", 1e12',
    "steps": '"LIFETABLE", [1990.5], [1999], 2000, None, None, "step=1e-9"',
    "distinct cases": '"PM_TAU_OPT", "30-R2", list(range(2, 200_000)), 1',
    "horizon": '"RETIRE_FORECAST", [2000], [100], 2020, "30-R2", 1e9',
    "oscillations": '"EQUIV_AGE", [[1.25, 0.6, 1e-9, 7.5, 1000, 0]], 1e9',
    "resamples": '"LOGISTIC_LIFEFIT", [3, 5, 8, 9, 12], None, None, "resamples=1e9"',
}


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
@pytest.mark.parametrize("what", CALLS)
def test_refused_under_a_cap_on_memory(what):
    code = f"""
import resource
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
from xlsurvival import call
result = call({CALLS[what]})
print((result[0][0] if isinstance(result, list) else result).message)
"""
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env=one_thread)
    assert "past the limit" in done.stdout or "or less" in done.stdout, done.stdout + done.stderr


def test_the_manual_states_every_limit():
    manual = (ROOT / "docs" / "inputs.md").read_text("utf-8")
    for name, limit in vars(limits).items():
        assert not name.isupper() or f"| {limit:,} | `{name}` |" in manual, name
