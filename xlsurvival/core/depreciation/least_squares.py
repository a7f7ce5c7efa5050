"""The curves that lie closest to life tables. A study has thousands of tables, all at the ages 0, 0.5, 1.5 and so on.

So every curve is tabulated once at those ages, for lives 4% apart. With F the tabulated share retired, y the observed
one and w the weights, the misfit is w F^2 - 2 (w y) F + w y^2: two products of matrices scan all curves against many
tables. The scan only says where to look. Each life is then solved on the curve itself.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from xlsurvival.core.checks import Floats
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.depreciation.search import SQUARE, Candidates, Trial, rough_survival, shape_trials
from xlsurvival.core.numerics.life_search import COARSE, dips

_LIVES = 0.1 * np.exp(COARSE * np.arange(315))
_MOST_AGES, _AGES_AT_ONCE = 256, 64


class FitPoints(NamedTuple):
    """The points of a life table that are fitted, with weights that add up to 1."""

    age: Floats
    share: Floats
    weight: Floats

    def misfit(self, fitted: Floats) -> Floats:
        """The weighted mean square difference from survival at these ages, which run along the last axis."""
        return np.asarray((fitted - self.share) ** 2 @ self.weight)


def _ages(count: int) -> Floats:
    return np.asarray(np.maximum(np.arange(count) - 0.5, 0.0))


def _is_tabulated(candidates: Candidates, points: FitPoints) -> bool:
    low, high = candidates.bounds(points.age)
    usual = np.all((points.age % 1 == 0.5) | (points.age == 0)) and points.age[-1] < _MOST_AGES - 1
    return bool(usual and _LIVES[0] <= low and 2 * low < high <= _LIVES[-1])


@lru_cache(maxsize=4)
def _tabulated(
    types: tuple[str, ...], own: tuple[tuple[str, SurvivorCurve], ...], count: int
) -> tuple[dict[str, SurvivorCurve], Floats, Floats]:
    """The shapes; and their shares retired, and the squares of those, with a row for each age."""
    shapes = Candidates(types, dict(own)).shapes()
    retired = np.hstack([1 - rough_survival(shape)(_ages(count)[:, None] / _LIVES) for shape in shapes.values()])
    return shapes, retired, retired**2


@lru_cache(maxsize=20_000)
def _survival(shape: SurvivorCurve, life: int, count: int) -> Floats:
    return shape.survival(_ages(count) / life)


def _room(points: FitPoints) -> int:
    return (math.ceil(float(points.age[-1])) // _AGES_AT_ONCE + 1) * _AGES_AT_ONCE


def _scan(candidates: Candidates, tables: Sequence[FitPoints]) -> tuple[dict[str, SurvivorCurve], Floats]:
    """The shapes, and the misfit for each table, shape and life."""
    own = tuple((candidates.own or {}).items())
    shapes, retired, squares = _tabulated(tuple(candidates.types), own, max(map(_room, tables)))
    count = max(math.ceil(each.age[-1]) for each in tables) + 1
    weights, gone = np.zeros((2, len(tables), count))
    for row, each in enumerate(tables):
        at = np.ceil(each.age).astype(np.intp)
        weights[row, at], gone[row, at] = each.weight, 1 - each.share
    misfits = weights @ squares[:count] - (2 * weights * gone) @ retired[:count]
    return shapes, (misfits + np.sum(weights * gone**2, axis=1)[:, None]).reshape(len(tables), len(shapes), -1)


def _solver(candidates: Candidates, points: FitPoints) -> tuple[slice, Callable[[str, SurvivorCurve, Floats], Trial]]:
    """The scanned lives that are within bounds, and what solves one shape from its misfits at those."""
    low, high = candidates.bounds(points.age)
    within = slice(*np.searchsorted(_LIVES, [low, high]))
    edges, rows, count = [low, *_LIVES[within], high], np.ceil(points.age).astype(np.intp), _room(points)

    def solve(name: str, shape: SurvivorCurve, scanned: Floats) -> Trial:
        if candidates.life_step != 1 or shape == SQUARE:
            return shape_trials(candidates, name, shape, points.age, points.misfit)[0]

        @cache
        def misfit(life: int) -> float:
            return float(points.misfit(_survival(shape, life, count)[rows]))

        found = []
        for dip in dips(scanned):
            left, right = math.floor(edges[dip]), math.ceil(edges[dip + 2])
            while left < right:  # halve the whole years between the dip's neighbours, by the sign of the slope
                middle = (left + right) // 2
                left, right = (left, middle) if misfit(middle) < misfit(middle + 1) else (middle + 1, right)
            found.append((misfit(left), float(left)))
        least, life = min(found)
        return Trial(name, life, shape.with_life(life), least, life in (low, high))

    return within, solve


def every_curve(candidates: Candidates, points: FitPoints) -> list[Trial]:
    """Each curve at its best life, best first."""
    shapes = candidates.shapes()
    if candidates.life_step == 1 and _is_tabulated(candidates, points):
        (shapes, (scanned,)), (within, solve) = _scan(candidates, [points]), _solver(candidates, points)
        found = [solve(name, shape, row[within]) for (name, shape), row in zip(shapes.items(), scanned, strict=True)]
    else:
        found = [shape_trials(candidates, *each, points.age, points.misfit)[0] for each in shapes.items()]
    return sorted(found, key=lambda trial: trial.misfit)


def best_curves(candidates: Candidates, tables: Sequence[FitPoints]) -> list[Trial]:
    """The first of `every_curve` for each table. A curve is solved only if its scan leaves it a chance."""
    if not tables or not all(_is_tabulated(candidates, each) for each in tables):
        return [every_curve(candidates, each)[0] for each in tables]
    shapes, scans = _scan(candidates, tables)
    names, found = list(shapes), []
    for points, scan in zip(tables, scans, strict=True):
        within, solve = _solver(candidates, points)
        scanned = scan[:, within]
        # Between its points a scan falls no further than it rises to the next, as `dips` has it.
        floors = np.min(np.minimum(scanned[:, 1:], scanned[:, :-1]) - np.abs(np.diff(scanned)), axis=1)
        solved: list[tuple[float, int, Trial]] = []
        for at in np.argsort(floors).tolist():
            if solved and floors[at] > min(solved)[0]:
                break
            trial = solve(names[at], shapes[names[at]], scanned[at])
            solved.append((trial.misfit, at, trial))
        found.append(min(solved)[2])
    return found
