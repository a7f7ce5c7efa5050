"""Standard errors and confidence limits of a stock fit."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from xlsurvival.core.checks import Floats
from xlsurvival.core.numerics.tolerances import SETTLED, TINY
from xlsurvival.core.stock.objective import DELAY, ERROR, LIFE, LOG_LOG_2, SHAPE, Objective, clip, eliminate
from xlsurvival.core.stock.search import Minima, valley

# Residuals this unlikely under the given standard errors, as too large or too small, do not come from them.
_UNLIKELY = 0.01
# No count is known better than this share of itself, so that a parameter without effect never seems exact.
_FINEST = 1e-7
_PLACES = (1 - np.cos(np.linspace(0, np.pi, 21))) / 2
_MOST_STEPS, _NEAR_ENOUGH = 12, 0.01
_LOOSE = 2.0  # the upper limit of the shape over its lower limit
_SOUGHT = np.repeat([1, 3, 4], 2)  # the places of the shape, mean and median among the figures, once for each limit


class Figures(NamedTuple):
    """One number for each figure of a fit."""

    scale: float
    shape: float
    delay: float
    mean: float
    median: float


@dataclass(frozen=True)
class Scatter:
    """How far the observations stray from the truth.

    Attributes:
        variance: That of one weighted observation, in the objective's terms. NaN if nothing tells it.
        freedom: Degrees of freedom of that variance; infinite if it is known.
        too_large: The residuals are larger than the given standard errors allow.
        too_small: They are far smaller.
    """

    variance: float
    freedom: float
    too_large: bool = False
    too_small: bool = False

    @classmethod
    def of(cls, objective: Objective, least: float, freedom: int, relative: bool) -> "Scatter":
        """Standard errors are trusted, but widened to the residuals. `relative` ones only weight the rows."""
        if not freedom:
            return cls(np.nan if relative else 1 / objective.unit, np.inf)
        if relative:
            return cls(least / freedom, freedom)
        chance = special.chdtrc(freedom, least * objective.unit)
        too_small = chance > 1 - _UNLIKELY and least * objective.unit < 0.01 * freedom
        variance = max(least / freedom, 1 / objective.unit)
        return cls(variance, freedom if chance < _UNLIKELY else np.inf, chance < _UNLIKELY, too_small)

    def usable(self, objective: Objective) -> float:
        """The variance, kept above zero and NaN."""
        return float(np.fmax(self.variance, _FINEST**2 * (objective.target @ objective.target) / len(objective.target)))

    def allowance(self, objective: Objective, confidence: float) -> float:
        """How far above its least the sum may be, for a curve inside the limits."""
        tail = (1 - confidence) / 2
        quantile = special.ndtri(tail) if self.freedom == np.inf else special.stdtrit(self.freedom, tail)
        return float(quantile**2 * self.usable(objective))


def _figures(points: Floats) -> Floats:
    """The figures of points, along a new first axis."""
    life, shape, delay = np.exp(points[..., LIFE]), np.exp(points[..., SHAPE]), points[..., DELAY]
    scale = life * np.exp(-LOG_LOG_2 / shape)
    return np.array([scale, shape, delay, delay + scale * special.gamma(1 + 1 / shape), delay + life])


def _gradients(figures: Floats) -> Floats:
    """The derivatives of each figure by each coordinate: an array of (point, coordinate, figure)."""
    scale, shape, delay, mean, median = figures
    gradients = np.zeros((len(scale), 3, 5))
    by_life, by_shape, by_delay = gradients.transpose(1, 2, 0)
    by_life[0], by_life[3], by_life[4] = scale, mean - delay, median - delay
    by_shape[0], by_shape[1] = scale * LOG_LOG_2 / shape, shape
    by_shape[3] = (mean - delay) * (LOG_LOG_2 - special.digamma(1 + 1 / shape)) / shape
    by_delay[2:] = 1
    return gradients


def standard_errors(objective: Objective, best: Floats, scatter: Scatter) -> Figures:
    """By the delta method. A delay that was fitted counts as free even where it rests on its bound."""
    variance, free = scatter.usable(objective), objective.free
    information = objective.expand(best[None], curvature=False)[0, :ERROR, :ERROR][free][:, free]
    # The bounds alone keep the error finite for a parameter that has no effect.
    information += np.diag(variance / (objective.upper - objective.lower)[free] ** 2 + SETTLED * information.diagonal())
    gradients = _gradients(_figures(best[None]))[0, free]
    variances = variance * (gradients * np.linalg.solve(information, gradients)).sum(axis=0)
    return Figures(*np.sqrt(np.abs(variances)).tolist())


def confidence_limits(objective: Objective, minima: Minima, allowance: float) -> tuple[Figures, Figures]:
    """Profile limits: the least and greatest figures of the curves within `allowance` of the least sum.

    Where the data leave the shape or the delay loose, that region is long and may have parts far from every minimum,
    so it is then searched from a grid as well. The ranges of the scale and the delay are only those met on the way.
    """
    lower, upper = _walk(objective, minima, allowance)
    if upper.shape <= _LOOSE * lower.shape and upper.delay - lower.delay <= lower.median / 2:
        return lower, upper
    grid = valley(objective, 1.5 * upper.median)
    grid = grid._replace(errors=np.maximum(grid.errors, minima.errors.min()))
    least, most = _walk(objective, minima.joined(grid), allowance)
    return Figures(*map(min, lower, least)), Figures(*map(max, upper, most))


def _walk(objective: Objective, minima: Minima, allowance: float) -> tuple[Figures, Figures]:
    """From each start, one point for each limit walks to the edge of the region, within its own stretch of delay.

    So the limits heed the kinks, the bound on the delay and rival minima.
    """
    ceiling = minima.errors.min() + allowance
    order = np.argsort(minima.errors)
    order = order[minima.errors[order] <= ceiling + 2 * allowance]
    basins = 100 * minima.low[order] + np.round(minima.points[order, SHAPE])
    order = order[np.unique(basins, return_index=True)[1]].repeat(len(_SOUGHT))
    points, low, high = minima.points[order], minima.low[order], minima.high[order]
    limit = np.arange(len(order)) % len(_SOUGHT)
    figure, sign = _SOUGHT[limit], limit % 2 * 2.0 - 1
    radius, heading = np.ones(len(order)), np.zeros(len(order))
    lower = upper = centre = _figures(minima.best)
    for _ in range(_MOST_STEPS):
        matrices, figures, rows = objective.expand(points, curvature=False), _figures(points), np.arange(len(points))
        inside = figures[:, matrices[:, ERROR, ERROR] <= ceiling + _NEAR_ENOUGH * allowance]
        lower, upper = np.fmin(lower, inside.min(axis=1, initial=np.inf)), np.fmax(upper, inside.max(axis=1, initial=0))
        aim = _gradients(figures)[rows, :, figure] * sign[:, None]
        trial, room = _to_edge(objective, points, matrices, ceiling, aim, radius, low, high)
        hoped, record = _figures(trial)[figure, rows], np.where(sign > 0, upper[figure], lower[figure])
        beyond = sign * (hoped - record) + np.abs(hoped - figures[figure, rows]) / 2
        turn = trial[:, SHAPE] - points[:, SHAPE]
        radius = np.where(turn * heading < 0, np.minimum(radius, np.abs(turn - heading)) / 2, radius)
        go = (beyond > _NEAR_ENOUGH * np.abs(record - centre[figure])) & (room > 0)
        if not len(going := go.nonzero()[0]):
            break
        points, low, high, figure, sign, radius, heading = (
            part[going] for part in (trial, low, high, figure, sign, radius, turn)
        )
    return Figures(*lower.tolist()), Figures(*upper.tolist())


def _to_edge(
    objective: Objective,
    points: Floats,
    matrices: Floats,
    ceiling: float,
    aim: Floats,
    radius: Floats,
    low: Floats,
    high: Floats,
) -> tuple[Floats, Floats]:
    """The points farthest along `aim` at which the linear model gives the sum `ceiling`, and the room below that.

    Eliminating the life and then the shape leaves a parabola in the delay, which is tried at a few places between its
    roots. At each, the room that is left is an ellipse in shape and life. Its farthest point lies along the aim over
    the curvature. The shape is held to its bounds and to the radius, and the life takes up the room that this spares.
    """
    whole, (_, shape, delay) = matrices.transpose(1, 2, 0).copy()[..., None], points.T[..., None]
    life_aim, shape_aim, delay_aim = aim.T[..., None]
    life_per, lifeless = eliminate(whole, LIFE, life_curvature := whole[LIFE, LIFE] + TINY)
    shape_curvature = np.maximum(lifeless[SHAPE, SHAPE], SETTLED * whole[SHAPE, SHAPE] + TINY)
    shape_curvature = shape_curvature if objective.free[SHAPE] else np.full_like(shape, 1 / TINY)
    shape_per, parabola = eliminate(lifeless, SHAPE, shape_curvature)
    (bend, slope), room = parabola[DELAY, DELAY:], ceiling - parabola[ERROR, ERROR]
    bend = np.maximum(bend, TINY)
    half = np.sqrt(np.maximum(slope * slope + bend * room, 0))
    first, last = (clip((side - slope) / bend, low[:, None] - delay, high[:, None] - delay) for side in (-half, half))
    by_delay = first + (last - first) * _PLACES
    room = np.maximum(room - by_delay * (2 * slope + bend * by_delay), 0)
    centre, net_aim = -shape_per[ERROR] - shape_per[DELAY] * by_delay, shape_aim - life_aim * life_per[SHAPE]
    reach = np.sqrt(room / (life_aim**2 / life_curvature + net_aim**2 / shape_curvature + TINY))
    by_shape = clip(centre + net_aim / shape_curvature * reach, -radius[:, None], radius[:, None])
    by_shape = clip(shape + by_shape, objective.lower[SHAPE], objective.upper[SHAPE]) - shape
    spare = np.maximum(room - shape_curvature * (by_shape - centre) ** 2, 0)
    alone = np.sign(life_aim) * np.sqrt(spare / life_curvature) - life_per[ERROR]
    by_life = clip(alone - life_per[SHAPE] * by_shape - life_per[DELAY] * by_delay, -0.6, 1.5)
    best = np.arange(len(points)), (life_aim * by_life + shape_aim * by_shape + delay_aim * by_delay).argmax(axis=1)
    step = np.array([np.log1p(by_life[best]), by_shape[best], by_delay[best]]).T
    return clip(points + step, objective.lower, objective.upper), room.max(axis=1)
