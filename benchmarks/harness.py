"""Measure two ways of doing one job, check that they agree, and judge the ratio against a target.

A benchmark is a module of this folder with a function `run()` that yields `Row`s.
"""

import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from xlsurvival.sheet.memory import forget_all

Job: TypeAlias = Callable[[], Any]

_SAMPLE_SECONDS = 0.02
_FEWEST_SAMPLES, _MOST_SAMPLES = 3, 15
# A process inherits its parent's peak, which other benchmarks have raised. So a small one starts the command.
_MEASURED = """
import os, subprocess, sys
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:]).pid, 0)
print(status, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


@dataclass(frozen=True)
class Row:
    """One line of the table, as it is printed, and whether the target was met."""

    work: str
    ours: str
    against: str
    outcome: str
    target: str
    met: bool


def processor_time() -> float:
    """Seconds of processor time of this process and its finished children. Other programs hardly change it."""
    import resource

    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


clock: Callable[[], float] = time.perf_counter


def _sample(job: Job, calls: int) -> float:
    start = clock()
    for _ in range(calls):
        forget_all()  # or a fit would be recalled, not made
        job()
    return (clock() - start) / calls


def measure(jobs: Mapping[str, Job], budget: float = 2.0) -> tuple[dict[str, float], dict[str, Any]]:
    """Each job's best time for one call, in seconds, and its answer.

    Every job is called once untimed. The jobs are then sampled in turn, so that a slow spell of the machine falls on
    all alike: 3 to 15 times each, as `budget` seconds for each allow. A sample of a quick job is many calls.
    """
    answers = {name: job() for name, job in jobs.items()}
    best = {name: max(_sample(job, 1), 1e-7) for name, job in jobs.items()}
    calls = {name: max(1, int(_SAMPLE_SECONDS / seconds)) for name, seconds in best.items()}
    for taken in range(1, _MOST_SAMPLES):
        for name, job in jobs.items():
            if taken < _FEWEST_SAMPLES or taken * calls[name] * best[name] < budget:
                best[name] = min(best[name], _sample(job, calls[name]))
    return best, answers


def peak_bytes(job: Job) -> int:
    """The most memory that Python and numpy hold at once for one call."""
    forget_all()
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def run_measured(command: Sequence[str]) -> tuple[str, float, int]:
    """What a command prints, or "" if it fails; its processor time; and the peak bytes of its largest process."""
    printed = subprocess.run([sys.executable, "-c", _MEASURED, *command], capture_output=True, text=True).stdout
    output, _, last = printed.rstrip().rpartition("\n")
    status, seconds, most = last.split()
    return output if status == "0" else "", float(seconds), int(most) * (1 if sys.platform == "darwin" else 1024)


def close(rtol: float) -> Callable[[Any, Any], bool]:
    """A test that two answers, each a number or an array, have one shape and are equal to a relative tolerance."""
    return lambda ours, theirs: np.shape(ours) == np.shape(theirs) and np.allclose(ours, theirs, rtol=rtol, atol=0)


def duration(seconds: float) -> str:
    """A time to three figures, in a unit that suits it."""
    size, unit = next((size, unit) for size, unit in ((1, "s"), (1e-3, "ms"), (0, "µs")) if seconds >= size * 0.9995)
    return f"{seconds / (size or 1e-6):.3g} {unit}"


def race(
    work: str,
    ours: Job,
    peers: Mapping[str, Job],
    *,
    agree: Callable[[Any, Any], bool],
    times_as_fast: float | None = None,
    at_most: float | None = None,
) -> Row:
    """Time our job against the fastest of its peers.

    Args:
        work: What is done, for the table.
        ours: Does it our way, and returns the answer.
        peers: The other ways, by name.
        agree: Whether our answer and a peer's are the same. If any peer's is not, the target is missed.
        times_as_fast: The target, as the least that the peer's time over ours may be.
        at_most: The target instead, as the most that our time over the peer's may be.
    """
    if (times_as_fast is None) == (at_most is None):
        raise TypeError("give either times_as_fast or at_most")
    times, answers = measure({"": ours, **peers})
    our_time = times.pop("")
    speed = min(times.values()) / our_time
    if at_most is not None:
        outcome, target, met = f"{1 / speed:.2f} times the time", f"at most {at_most:g} times", 1 / speed <= at_most
    else:
        target = "faster" if times_as_fast == 1 else f"{times_as_fast:g} times as fast"
        outcome, met = f"{speed:,.1f} times as fast", speed >= (times_as_fast or 0)
    if differing := [name for name in peers if not agree(answers[""], answers[name])]:
        outcome, met = f"{outcome}, but the answer differs from that of {' and '.join(differing)}", False
    against = "; ".join(f"{name} {duration(times[name])}" for name in sorted(times, key=times.__getitem__))
    return Row(work, duration(our_time), against, outcome, target, met)
