"""Equation 5 and its derivatives, for many Weibull curves at once.

A point is (life, log shape, delay), where `life` is the log of the median less the delay. The data tie the median far
more tightly than the scale, so the error's valleys are nearly straight in these terms.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from xlsurvival.core.checks import Floats
from xlsurvival.core.curves import Weibull
from xlsurvival.core.numerics.arithmetic import product
from xlsurvival.core.numerics.tolerances import ROUNDING, TINY
from xlsurvival.core.stock.history import BLOCK_ROWS

LIFE, SHAPE, DELAY, ERROR = range(4)
LOG_LOG_2 = float(np.log(np.log(2)))
# The change in `life` over which the residuals are taken to be linear in it.
LINEAR = 0.05

SHAPES = (0.2, 50.0)
_SHORTEST, _LONGEST = 0.01, 100.0  # the median less the delay: in years, and as a multiple of the ages seen


def clip(values: Any, low: Any, high: Any) -> Floats:
    """As np.clip, which is several times slower on short arrays."""
    return np.minimum(np.maximum(values, low), high)  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Objective:
    """The sum of squares of `design @ survival(ages) - target`.

    Attributes:
        lower: The least value of each coordinate of a point.
        upper: The greatest. A coordinate is fixed where the two are equal.
        floors: A bound on the error from below, given that survival is 1 at the first 0, 1, 2 ... ages.
        unit: What the sum must be multiplied by to give the weighted error.
    """

    design: Floats
    target: Floats
    ages: Floats
    lower: Floats
    upper: Floats
    floors: Floats
    unit: float

    @classmethod
    def of(
        cls, design: Floats, target: Floats, ages: Floats, min_delay: float, delay: float | None, shape: float | None
    ) -> "Objective":
        """The objective of weighted data, with the delay or shape fixed if given. It takes `design` over."""
        size = float(max(design.max(), target.max()))
        design /= size
        target, floors = target / size, np.zeros(len(ages))
        for at in range(0, len(target), BLOCK_ROWS):
            rows = slice(at, at + BLOCK_ROWS)
            floors += (np.maximum(design[rows].cumsum(axis=1) - target[rows, None], 0) ** 2).sum(axis=0)
        if len(target) > len(ages) + 1:  # the same sums of squares from fewer rows
            triangle = np.asarray(np.linalg.qr(np.column_stack([design, target]), mode="r"))
            design, target = triangle[:, :-1], triangle[:, -1]
        shapes = SHAPES if shape is None else (shape, shape)
        delays = (min_delay, ages[-1]) if delay is None else (delay, delay)
        lower, upper = np.array([np.log([_SHORTEST, _LONGEST * len(ages)]), np.log(shapes), delays]).T
        return cls(design, target, ages, lower, upper, np.append(0.0, floors), size * size)

    @cached_property
    def free(self) -> Any:
        """Which coordinates are fitted."""
        return self.lower < self.upper

    @cached_property
    def rounding(self) -> float:
        """A sum so small that rounding alone could give it."""
        return (ROUNDING / 10) ** 2 * float(self.target @ self.target)

    def expand(self, points: Floats, *, curvature: bool = True) -> Floats:
        """For each point a 4-by-4 matrix M, such that the sum after a small step s is (s, 1) M (s, 1).

        A step in `life` is the relative change in the median less the delay. Without `curvature` the residuals are
        taken as linear in the step, as for standard errors.
        """
        worn = self.ages - points[:, DELAY, None]
        worn[new := worn <= 0] = 1.0
        shape = np.exp(points[:, SHAPE, None])
        # The derivatives of the log of the cumulative hazard; then those of survival, and survival itself.
        slopes, parts = np.empty((3, *worn.shape)), np.empty((4, *worn.shape))
        slopes[LIFE] = -shape
        np.multiply(shape, np.log(worn) - points[:, LIFE, None], out=slopes[SHAPE])
        np.divide(slopes[LIFE], worn, out=slopes[DELAY])
        log_survival = -np.exp(clip(slopes[SHAPE], -60.0, 4.5) + LOG_LOG_2)
        log_survival[new] = 0.0
        fall = np.exp(log_survival, out=parts[ERROR]) * log_survival
        np.multiply(slopes, fall, out=parts[:ERROR])
        mapped = product(parts, self.design.T)
        mapped[ERROR] -= self.target
        matrix: Floats = mapped.transpose(1, 0, 2) @ mapped.transpose(1, 2, 0)
        if not curvature:
            return matrix

        # Second derivatives count by the residuals on the valley's floor, where `life` is at its best. Those on its
        # steep sides would swamp the slight curvature along it.
        shift = clip(-matrix[:, LIFE, ERROR] / (matrix[:, LIFE, LIFE] + TINY), -LINEAR, LINEAR)[:, None]
        pull = product(mapped[ERROR] + shift * mapped[LIFE], self.design) * fall
        gradient = matrix[:, :ERROR, ERROR] + shift * matrix[:, :ERROR, LIFE]
        bend = (slopes * (pull * (1 + log_survival))).transpose(1, 0, 2) @ slopes.transpose(1, 2, 0)
        bend[:, SHAPE] += gradient
        bend[:, ::2, SHAPE] += gradient[:, ::2]
        bend[:, LIFE, LIFE] -= gradient[:, LIFE]
        bend[:, DELAY, DELAY] += (pull * slopes[DELAY] / worn).sum(axis=1)
        near = (np.abs(shift) < LINEAR) & (bend[:, LIFE, :1] > -0.9 * matrix[:, LIFE, :1])
        matrix[:, :ERROR, :ERROR] += bend * near[:, :, None]
        return matrix


def eliminate(matrix: Floats, coordinate: int, curvature: Floats) -> tuple[Floats, Floats]:
    """Put one coordinate of (s, 1) M (s, 1) at its best for any step in the others. M runs along the first two axes.

    Its derivative is 0 where its step is minus the sum of `per` times each other step, with `per` its row over its
    curvature. Putting that step in leaves a smaller quadratic in the others. Returns `per` and its matrix.
    """
    per = matrix[coordinate] / curvature
    return per, matrix - per[:, None] * matrix[coordinate]


def curve_at(point: Floats, shape: float | None = None) -> Weibull:
    """The curve of a point. A fixed `shape` is kept to its last digit."""
    shape = shape or float(np.exp(point[SHAPE]))
    return Weibull(float(np.exp(point[LIFE] - LOG_LOG_2 / shape)), shape, float(point[DELAY]))
