"""The global minimum of equation 5, with no starting values.

The error has a kink wherever the delay crosses the age of a year's shipments, and is smooth in between. So each
stretch of delay between two ages is a problem of its own, and Newton's method solves all of them at once. SciPy's
solvers take one at a time, which misses the benchmark many times over.
"""

import functools
from typing import NamedTuple

import numpy as np

from xlsurvival.core.checks import Floats
from xlsurvival.core.numerics.arithmetic import product
from xlsurvival.core.numerics.tolerances import NEGLIGIBLE, ROUNDING, TINY
from xlsurvival.core.stock.objective import DELAY, ERROR, LIFE, LINEAR, LOG_LOG_2, SHAPE, Objective, clip, eliminate

_GRID_SHAPES = np.array([0.5, 1.0, 2.0, 4.0, 9.0])
_GRID_LIVES, _GRID_DELAYS = 18, 4
_GRID_CELLS = 30_000  # worked on at a time, which keeps temporary arrays small
_MOST_STRETCHES, _MOST_STEPS = 128, 60
# Starts for a second look: places within a stretch and, where a curve falls too fast to be smooth, shapes.
_PLACES = np.array([0.0, 0.3, 0.7, 0.97])
_SHARP_SHAPES = (0.25, 0.7, 2.0, 6.0)
_SHARP_STRETCHES = 10
_VALLEY_SHAPES, _VALLEY_STRETCHES, _HALVINGS, _POLISHES = 12, 24, 10, 3


class Minima(NamedTuple):
    """Local minima: the point, the sum there, and the two ends of its stretch of delay."""

    points: Floats
    errors: Floats
    low: Floats
    high: Floats

    @property
    def best(self) -> Floats:
        return np.asarray(self.points[self.errors.argmin()])

    def joined(self, other: "Minima") -> "Minima":
        return Minima(*map(np.concatenate, zip(self, other, strict=True)))


def find_minima(objective: Objective) -> Minima:
    """A minimum in each stretch that could hold the least one. Those far above the least are found only roughly."""
    first, last, ages = objective.lower[DELAY], objective.upper[DELAY], objective.ages
    edges = np.concatenate([[first], ages[(ages > first) & (ages < last)], [last]])
    _, attained = _grid(objective, edges[:1], _GRID_SHAPES)
    stretches = max(int(np.count_nonzero(_floor(objective, edges[:-1]) <= 3 * attained)), 1)
    low, high = edges[:stretches], edges[1 : stretches + 1]

    stride = -(-stretches // _MOST_STRETCHES)
    middle = (low + high)[::stride] / 2
    share = -(-len(middle) // _GRID_DELAYS)
    starts = _grid(objective, middle[::share], _GRID_SHAPES)[0][np.arange(len(middle)) // share]
    found = _descend(objective, _moved(starts, middle), np.array([low, high])[:, ::stride], np.inf)

    # A curve that falls within a year or two slips between whole ages, and has many minima.
    order = np.argsort(found.errors)[:_SHARP_STRETCHES]
    life, shape = np.exp(found.points[order, :DELAY].T)
    sharp = ((life < 1.5 * shape) | (shape < 1)) & (found.errors[order] <= 1.1 * found.errors.min())
    if sharp.any() and found.errors.min() > objective.rounding:
        chosen = np.unique(clip(order[:, None] * stride + [-1, 0], 0, stretches - 1)).astype(np.intp)
        delays, ends = _within(low[chosen], high[chosen])
        starts = np.concatenate([_grid(objective, delays, np.array([shape]))[0] for shape in _SHARP_SHAPES])
        found = found.joined(_descend(objective, starts, np.tile(ends, len(_SHARP_SHAPES)), found.errors.min()))

    # A stretch may hold a second minimum, so look again around the best, for as long as that finds a better one.
    seen: set[int] = set()
    while (at := int(np.searchsorted(low, found.low[found.errors.argmin()]))) not in seen:
        seen.add(at)
        near, least = slice(max(at - stride, 0), at + stride + 1), found.errors.min()
        delays, ends = _within(low[near], high[near])
        found = found.joined(
            _descend(objective, _moved(found.best[None].repeat(len(delays), axis=0), delays), ends, least)
        )
        if found.errors.min() >= least * (1 - 100 * ROUNDING) - objective.rounding:
            break
    return found


def valley(objective: Objective, longest_delay: float) -> Minima:
    """The best life at each point of a grid over all shapes and the delays up to the longest."""
    first, ages = objective.lower[DELAY], objective.ages
    last = max(min(objective.upper[DELAY], longest_delay), first)
    edges = np.concatenate([[first], ages[(ages > first) & (ages < last)], [last]])
    stride = -(-(len(edges) - 1) // _VALLEY_STRETCHES)
    delays, (low, high) = _within(edges[:-1:stride], edges[1::stride])
    shapes = np.unique(np.linspace(objective.lower[SHAPE], objective.upper[SHAPE], _VALLEY_SHAPES))
    return functools.reduce(Minima.joined, (Minima(*_best_lives(objective, s, delays), low, high) for s in shapes))


def _best_lives(objective: Objective, log_shape: float, delays: Floats) -> tuple[Floats, Floats]:
    """Points and their sums. Bisection matches the weighted total, which grows with the life; then Newton's method."""
    weights, total = objective.target @ objective.design, objective.target @ objective.target
    log_worn = np.log(np.maximum(objective.ages - delays[:, None], TINY))
    span = objective.upper[LIFE] - objective.lower[LIFE]
    life = np.full(len(delays), objective.lower[LIFE] + span / 2)
    for step in span / 2.0 ** np.arange(2, _HALVINGS + 2):
        log_hazard = clip(np.exp(log_shape) * (log_worn - life[:, None]), -60.0, 4.5) + LOG_LOG_2
        life += np.where(np.exp(-np.exp(log_hazard)) @ weights < total, step, -step)
    trial = points = np.column_stack([life, np.full(len(delays), log_shape), delays])
    errors = np.full(len(delays), np.inf)
    for _ in range(_POLISHES + 1):
        matrices = objective.expand(trial, curvature=False)
        better = matrices[:, ERROR, ERROR] < errors
        points, errors = np.where(better[:, None], trial, points), np.fmin(matrices[:, ERROR, ERROR], errors)
        shift = np.log1p(clip(-matrices[:, LIFE, ERROR] / (matrices[:, LIFE, LIFE] + TINY), -0.5, 1.0))
        trial = clip(trial + shift[:, None] * np.eye(3)[LIFE], objective.lower, objective.upper)
    return points, errors


def _floor(objective: Objective, delays: Floats) -> Floats:
    return objective.floors[objective.ages.searchsorted(delays, side="right")]


def _within(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Several delays in each stretch, and the ends of the stretch of each."""
    places = _PLACES if high[0] > low[0] else _PLACES[:1]
    return (low[:, None] + (high - low)[:, None] * places).ravel(), np.array([low, high]).repeat(len(places), axis=1)


def _moved(points: Floats, delays: Floats) -> Floats:
    """Points at other delays, with about the same median."""
    life = np.exp(points[:, LIFE])
    return np.array([np.log(np.maximum(life + points[:, DELAY] - delays, life / 3)), points[:, SHAPE], delays]).T


@functools.cache
def _grid_lives(ages: int) -> Floats:
    return np.linspace(np.log(0.2), np.log(3 * ages), _GRID_LIVES)


def _grid(objective: Objective, delays: Floats, shapes: Floats) -> tuple[Floats, float]:
    """A start for each delay, and a sum that some curve attains. Residuals are interpolated between the lives tried."""
    share = max(_GRID_CELLS // (len(shapes) * _GRID_LIVES * max(objective.design.shape)), 1)
    if len(delays) > share:
        parts = [_grid(objective, delays[at : at + share], shapes) for at in range(0, len(delays), share)]
        return np.concatenate([starts for starts, _ in parts]), min(attained for _, attained in parts)
    log_shapes = np.log(shapes) if objective.free[SHAPE] else objective.lower[SHAPE, None]
    shapes = np.exp(log_shapes)[:, None]
    lives = _grid_lives(len(objective.ages))
    powers = np.maximum(objective.ages - delays[:, None, None], 0.0) ** shapes
    survival = powers[:, :, None] * -np.exp(LOG_LOG_2 - shapes * lives)[:, :, None]
    np.exp(np.maximum(survival, -60.0, out=survival), out=survival)
    residuals = product(survival.reshape(-1, _GRID_LIVES, len(objective.ages)), objective.design.T)
    residuals -= objective.target
    sums = np.einsum("kij,kij->ki", residuals, residuals)
    slope = np.einsum("kij,kij->ki", residuals[:, :-1], residuals[:, 1:]) - sums[:, :-1]
    size = np.abs(sums[:, 1:] - sums[:, :-1] - 2 * slope)
    along = clip(-slope / (size + TINY), 0, 1)
    best = (sums[:, :-1] + along * (2 * slope + along * size)).reshape(len(delays), -1).argmin(axis=1)
    shape, life = np.divmod(best, _GRID_LIVES - 1)
    beyond = along.reshape(len(delays), -1)[np.arange(len(delays)), best] * (lives[1] - lives[0])
    return np.array([lives[life] + beyond, log_shapes[shape], delays]).T, float(sums.min())


def _descend(objective: Objective, points: Floats, ends: Floats, rival: float) -> Minima:
    """Newton's method in a trust region, from every point at once. A point that cannot catch up is left behind.

    Each step is the best for the sum's quadratic model within a radius. It is kept if the sum falls. The radius doubles
    where the fall is at least a quarter of what the model promised, and otherwise shrinks to a third of the step.
    """
    low, high = ends
    points = clip(points, objective.lower, objective.upper)
    matrices = objective.expand(points)
    levels = _level(objective, points, matrices)
    radii, floors, rounding = np.ones(len(points)), _floor(objective, low), objective.rounding
    live = np.arange(len(points))
    for _ in range(_MOST_STEPS):
        matrix, radius = matrices.take(live, axis=0), radii[live]
        trial, expected, length = _step(objective, points.take(live, axis=0), matrix, radius, low[live], high[live])
        error, best = matrix[:, ERROR, ERROR], min(rival, matrices[:, ERROR, ERROR].min())
        gain, behind = np.abs(error - expected), error - best
        hopeful = behind * radius <= gain * np.where(behind < 0.1 * best, 100, 10)
        go = hopeful & (gain > ROUNDING * error + rounding) & (floors[live] <= best)
        if not (going := np.count_nonzero(go)):
            break
        if going < len(go):
            live, trial, expected, length, radius, error = (
                part[go] for part in (live, trial, expected, length, radius, error)
            )
        matrix, before = objective.expand(trial), levels[live]
        level = _level(objective, trial, matrix)
        better = (level < before) | (matrix[:, ERROR, ERROR] < error)
        as_expected = before - level + 0.1 * (error - before) + rounding >= 0.25 * np.abs(before - expected)
        radii[live] = np.where(better & as_expected, np.minimum(radius * 2, 1), clip(length, radius / 10, radius) / 3)
        kept = slice(None) if np.count_nonzero(better) == len(better) else better
        moved = live[kept]
        points[moved], matrices[moved], levels[moved] = trial[kept], matrix[kept], level[kept]
    return Minima(points, matrices[:, ERROR, ERROR], low, high)


def _level(objective: Objective, points: Floats, matrices: Floats) -> Floats:
    """The sum on the valley's floor beside each point. Judging steps by it lets them follow a narrow, bent valley."""
    curvature, slope = matrices[:, LIFE, LIFE] + TINY, matrices[:, LIFE, ERROR]
    down, up = objective.lower[LIFE] - points[:, LIFE], objective.upper[LIFE] - points[:, LIFE]
    shift = clip(-slope / curvature, np.maximum(down, -LINEAR), np.minimum(up, LINEAR))
    return np.asarray(matrices[:, ERROR, ERROR] + shift * (2 * slope + curvature * shift))


def _step(
    objective: Objective, points: Floats, matrices: Floats, radius: Floats, low: Floats, high: Floats
) -> tuple[Floats, Floats, Floats]:
    """The next points, the sums expected there, and the lengths of the steps.

    Eliminating the life and then the shape leaves a parabola in the delay. On the way back each step is held to its
    bounds and to the radius. If that cuts the shape's step short, the delay is solved again with the shape held.
    """
    (life, shape, delay), whole = points.T, matrices.transpose(1, 2, 0).copy()
    lower, upper = objective.lower, objective.upper
    pinned = life == np.where(whole[LIFE, ERROR] > 0, lower[LIFE], upper[LIFE])
    life_per, lifeless = eliminate(whole, LIFE, np.where(pinned, np.inf, whole[LIFE, LIFE] + TINY))
    shape_curvature = np.maximum(lifeless[SHAPE, SHAPE], NEGLIGIBLE * np.abs(whole[SHAPE, SHAPE]) + TINY)
    shape_per, parabola = eliminate(lifeless, SHAPE, shape_curvature)
    # With a shape near 1 or below, the slope is lost at the top of the stretch, so that end is only approached.
    room = (high - delay) * np.where(shape > 0.2, 1.0, 0.95)
    delay_box = np.maximum(low - delay, -radius), np.minimum(room, radius)
    by_delay = clip(-parabola[DELAY, ERROR] / np.maximum(parabola[DELAY, DELAY], TINY), *delay_box)
    wanted = -shape_per[ERROR] - shape_per[DELAY] * by_delay
    by_shape = clip(wanted, np.maximum(lower[SHAPE] - shape, -radius), np.minimum(upper[SHAPE] - shape, radius))
    if np.count_nonzero(cut := by_shape != wanted):
        slope = -lifeless[DELAY, ERROR] - lifeless[SHAPE, DELAY] * by_shape
        by_delay = np.where(cut, clip(slope / np.maximum(lifeless[DELAY, DELAY], TINY), *delay_box), by_delay)
    root = np.sqrt(radius)
    by_life = clip(-life_per[ERROR] - life_per[SHAPE] * by_shape - life_per[DELAY] * by_delay, -0.8 * root, 2 * root)
    step = np.array([by_life, by_shape, by_delay, np.ones(len(points))]).T
    moved = np.array([life + np.log1p(by_life), shape + by_shape, np.maximum(delay + by_delay, low)]).T
    length = np.maximum(np.maximum(np.abs(by_shape), np.abs(by_delay)), by_life * by_life)
    return clip(moved, lower, upper), np.einsum("ki,kij,kj->k", step, matrices, step), length
