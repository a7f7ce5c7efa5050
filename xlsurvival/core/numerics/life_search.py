"""The one search for a life: scan the whole range, and then solve inside what the scan has bracketed.

A life is wanted where a misfit is least, or where a total or a likelihood crosses a level. Either may happen at several
lives, some of them close together, so no solver is ever started blind. SciPy is imported late, as Excel waits for it.
"""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from xlsurvival.core.checks import Floats, Indices
from xlsurvival.core.numerics.tolerances import LAST_DIGIT, NEGLIGIBLE, SMALLEST

# Takes an array, and gives one number for each of its rows or elements.
Misfit: TypeAlias = Callable[[Floats], Floats]

COARSE, _FINE, _NUDGE = 0.04, 0.002, 1e-5  # steps in the logarithm of the life
_AT_AN_END = 1e-7  # as near as `lowest` comes to an end of its bracket
_MOST_DIPS = 4


def crossing(function: Callable[[float], float], start: float, end: float) -> float:
    """Where a function changes sign between two points, to the last digit."""
    from scipy.optimize import brentq

    return float(brentq(function, start, end, xtol=SMALLEST, rtol=LAST_DIGIT, maxiter=500, disp=False))


def lowest(function: Callable[[float], float], low: float, high: float, unit: float = 1.0) -> float:
    """Where a function is lowest between two points, to a negligible part of `unit`."""
    from scipy.optimize import minimize_scalar

    return float(
        minimize_scalar(function, bounds=(low, high), method="bounded", options={"xatol": unit * NEGLIGIBLE}).x
    )


def dips(values: Floats) -> Indices:
    """The local minima of a scan that could, between its points, be the deepest."""
    padded = np.concatenate([values[:1], values, values[-1:]])
    before, after = padded[:-2], padded[2:]
    dips = values < after
    dips[-1] = True
    dips &= values <= before
    found = np.flatnonzero(dips & (2 * values - np.maximum(before, after) <= values.min()))
    return found[np.argsort(values[found], kind="stable")[:_MOST_DIPS]]


def minima(rough: Misfit, exact: Misfit, low: float, high: float) -> Iterator[float]:
    """The lives from `low` to `high` at which a misfit has its deepest minima. `rough` is a quicker form of it."""
    coarse = np.geomspace(low, high, int(np.log(high / low) / COARSE) + 2)
    for centre in coarse[dips(rough(coarse))]:
        fine = np.unique(np.clip(centre * np.exp(_FINE * np.arange(-32, 33)), low, high))
        values = rough(fine)
        for at in dips(values):
            start = fine[at] * np.exp(_FINE * _vertex(values[at - 1 : at + 2])) if 0 < at < len(fine) - 1 else np.nan
            life = _newton(exact, start)
            yield life if low < life < high else _bracketed(exact, fine[at], low, high)


def _vertex(values: Floats) -> float:
    """Where the parabola through three evenly spaced values is lowest, in steps from the middle one; or NaN."""
    before, middle, after = values.tolist()
    bend = before - 2 * middle + after
    return float((before - after) / (2 * bend)) if bend > 0 else np.nan


def _newton(exact: Misfit, life: float) -> float:
    """The minimum beside a life, or NaN where the misfit is not smooth enough for that.

    Near its minimum the misfit is a parabola in the logarithm of the life. Three values from one call place it, and
    a step or two reach it. `lowest` needs a dozen calls for each curve, which misses the benchmark.
    """
    for _ in range(3 if life > 0 else 0):
        step = _NUDGE * _vertex(exact(life * np.exp([-_NUDGE, 0, _NUDGE])))
        if not abs(step) < _FINE:
            break
        life *= np.exp(step)
        if abs(step) < 2 * _NUDGE:
            return life
    return np.nan


def _bracketed(exact: Misfit, life: float, low: float, high: float) -> float:
    """The minimum near a life. The table's own error can put it just outside the first bracket."""
    for reach in (_FINE, 16 * _FINE, 256 * _FINE):
        ends = np.clip(life * np.exp([-reach, reach]), low, high)
        best = life + lowest(lambda offset: exact(np.array([life + offset]))[0], ends[0] - life, ends[1] - life, life)
        nearest = ends[np.argmin(np.abs(ends - best))]
        if abs(nearest - best) > life * _AT_AN_END:
            break
        if nearest in (low, high):
            return float(nearest)
    return float(best)
