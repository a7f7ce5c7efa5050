"""Ten times the usual input may cost each table function at most 12 times the time and the memory."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks.harness import Row, duration, measure, peak_bytes
from benchmarks.scaling_cases import CASES, FIXED_INPUT, Case
from xlsurvival import CellError, call
from xlsurvival.functions import catalogue
from xlsurvival.sheet.reading.layouts import Column

MOST = 12
TARGET = f"at most {MOST} times"


def without_a_case() -> list[str]:
    """The functions that take records or give a table, and that nothing here measures."""
    covered = {case.function for case in CASES} | FIXED_INPUT
    return [
        function.name
        for function in catalogue()
        if function.name not in covered
        and (function.results or any(isinstance(argument.layout, Column) for argument in function.arguments))
    ]


def job(case: Case, size: int) -> Any:
    """The call, on rows of cells as a host would pass them."""
    arguments = case.arguments(size, np.random.default_rng(0))
    cells = [each.reshape(len(each), -1).tolist() if isinstance(each, np.ndarray) else each for each in arguments]
    return partial(call, case.function, *cells, **({"options": case.options} if case.options else {}))


def failure(answer: Any) -> str | None:
    """Why a call gave no answer. A refusal is quick at any size, and must not pass for good scaling."""
    first = answer[0][0] if isinstance(answer, list) else answer
    return first.message if isinstance(first, CellError) else None


def _row(case: Case) -> Row:
    jobs = {"usual": job(case, case.size), "tenfold": job(case, 10 * case.size)}
    times, answers = measure(jobs, budget=1.0)
    peaks = {name: peak_bytes(each) for name, each in jobs.items()}
    slower, larger = times["tenfold"] / times["usual"], peaks["tenfold"] / peaks["usual"]
    problem = failure(answers["usual"]) or failure(answers["tenfold"])
    tenfold, usual = (f"{duration(times[name])}, {peaks[name] / 1e6:.2f} MB" for name in ("tenfold", "usual"))
    return Row(
        f"`{case.function}`{f' with `{case.options}`' if case.options else ''}, {10 * case.size:,} {case.unit}",
        tenfold,
        f"a tenth as many: {usual}",
        f"failed: {problem}" if problem else f"{slower:.1f} times the time, {larger:.1f} times the memory",
        TARGET,
        not problem and max(slower, larger) <= MOST,
    )


def run() -> Iterator[Row]:
    for name in without_a_case():
        yield Row(f"`{name}`", "", "", "it has no case in scaling_cases.py", TARGET, False)
    yield from map(_row, CASES)
