"""The one quadrature: Chebyshev polynomials on panels. An integral is worked out once, and then read at any point."""

from collections.abc import Callable
from functools import cache

import numpy as np

from xlsurvival.core.checks import Floats
from xlsurvival.core.errors import NoAnswerError
from xlsurvival.core.numerics.tolerances import LAST_DIGIT, NO_WIDTH, ROUNDING, SETTLED, SMALLEST

_MOST_SAMPLES = 30_000_000
_CHUNK = 8192


def ladder(end: float) -> Floats:
    """Rising times that halve from `end` down to almost nothing, so that they suit any unit and any spread."""
    times = np.ldexp(end, np.arange(-2000, 1))
    return times[times >= min(end, SMALLEST)]


def subdivided(left: Floats, right: Floats, parts: int) -> Floats:
    """For each interval, a row of the points that cut it into equal parts, with both its ends."""
    points = left[:, None] + (right - left)[:, None] * (np.arange(parts + 1) / parts)
    points[:, -1] = right
    return points


@cache
def _rule(degree: int) -> tuple[Floats, Floats, Floats]:
    """Chebyshev points on 0 to 1, and the matrices from values there to two series.

    The first is that of the function. The second is that of its mean from 0 up to a point, which gives a short
    integral to full relative precision.
    """
    from numpy.polynomial import chebyshev

    points = -np.cos(np.pi * np.arange(degree + 1) / degree)
    series = np.linalg.inv(chebyshev.chebvander(points, degree))
    means = np.zeros_like(series)
    for order, term in enumerate(np.eye(degree + 1)):
        means[: order + 1, order] = chebyshev.chebdiv(chebyshev.chebint(term, lbnd=-1), [1, 1])[0]
    return (points + 1) / 2, np.asarray(series.T), (means @ series).T


@cache
def graded_rule() -> tuple[Floats, Floats]:
    """Points from 0 to 1 and their weights, on panels that halve toward 0. They suit a function with a root there."""
    (points, _, to_means), edges = _rule(16), np.append(0.0, ladder(1.0)[-40:])
    return (edges[:-1, None] + np.outer(np.diff(edges), points)).ravel(), np.kron(np.diff(edges), to_means.sum(axis=1))


class Integral:
    """The integral of a function that is nowhere negative, from the first of `edges` to any point up to the last.

    The function is matched by a polynomial on each panel between edges, and a panel is cut up until it is matched to
    about 12 digits. Both ends of a panel are sampled, so a steep fall cannot hide in it. Give corners as edges.
    `noise` is the rounding error of a function that is not exact to its own last digits where it is tiny.
    """

    def __init__(
        self,
        function: Callable[[Floats], Floats],
        edges: Floats,
        degree: int = 16,
        noise: float = 0.0,
        tolerance: float = ROUNDING,
    ) -> None:
        self._function, self._noise = function, max(noise, SMALLEST)
        left, right = edges[:-1], edges[1:]
        starts, series = [], []
        samples, most = 0, min(1_000_000 + 1_000 * len(left), _MOST_SAMPLES)
        while len(left):
            samples += len(left) * (degree + 1)
            if samples > most:
                raise NoAnswerError("This varies too fast to integrate. Check the curve, the aging and their units.")
            rough = np.empty(len(left), dtype=bool)
            for at in range(0, len(left), _CHUNK):
                part = slice(at, at + _CHUNK)
                means, rough[part] = self._fit(left[part], right[part], degree, tolerance)
                starts.append(left[part][~rough[part]])
                series.append(means[~rough[part]])
            parts = 2 if rough.sum() > 16 else 8
            points = subdivided(left[rough], right[rough], parts)
            # A narrower panel holds less of the whole, so it may be matched less closely.
            left, right, tolerance = points[:, :-1].ravel(), points[:, 1:].ravel(), tolerance * parts
        order = np.argsort(start := np.concatenate(starts), kind="stable")
        self.edges = np.append(start[order], edges[-1])
        self._series = np.concatenate(series)[order]
        self._areas = np.maximum(self._series.sum(axis=1), 0.0) * np.diff(self.edges)
        self._before = np.concatenate([[0.0], np.cumsum(self._areas)])
        self.total = float(self._before[-1])

    def _fit(self, left: Floats, right: Floats, degree: int, tolerance: float) -> tuple[Floats, Floats]:
        points, to_series, to_means = _rule(degree)
        width = right - left
        values = self._function(np.minimum(left[:, None] + width[:, None] * points, right[:, None]))
        highest = values.max(axis=1)
        if not np.isfinite(highest).all():
            raise NoAnswerError("The numbers are too large to compute with. Check them and their units.")
        rounding = LAST_DIGIT * (highest - values.min(axis=1)) * (right / np.maximum(width, NO_WIDTH))
        misfit = np.abs(values @ to_series[:, -2:]).max(axis=1)
        return values @ to_means, misfit > tolerance * highest + rounding + self._noise

    def _within(self, point: Floats) -> tuple[Floats, Floats]:
        """The panel of each point, and the integral from that panel's start."""
        from numpy.polynomial.chebyshev import chebval

        flat = np.minimum(point, self.edges[-1]).ravel()
        panel = np.minimum(np.searchsorted(self.edges, flat, side="right"), len(self._areas)) - 1
        along = flat - self.edges[panel]
        place = 2 * along / np.maximum(self.edges[panel + 1] - self.edges[panel], NO_WIDTH) - 1
        for at in range(0, len(flat), _CHUNK):
            part = slice(at, at + _CHUNK)
            along[part] *= chebval(place[part], self._series[panel[part]].T, tensor=False)
        return panel.reshape(np.shape(point)), np.clip(along, 0.0, self._areas[panel]).reshape(np.shape(point))

    def to(self, point: Floats) -> Floats:
        """The integral up to each point."""
        panel, part = self._within(point)
        return np.asarray(self._before[panel] + part)

    def beyond(self, point: Floats) -> Floats:
        """The integral from each point on, keeping its precision where it is tiny."""
        panel, part = self._within(point)
        return np.asarray(np.maximum(np.cumsum(self._areas[::-1])[::-1][panel] - part, 0.0))

    def reaching(self, amount: Floats) -> Floats:
        """The point at which the integral reaches each amount.

        The integral's slope is the function, so Newton's step is the excess over that. A step that would leave the
        bracket halves it instead. SciPy's solvers take one amount at a time before version 1.15.
        """
        amount = np.minimum(amount, self.total)
        panel = np.clip(np.searchsorted(self._before, amount), 1, len(self._areas)) - 1
        low, high = self.edges[panel], self.edges[panel + 1]
        point = low + (high - low) * np.clip(np.nan_to_num((amount - self._before[panel]) / self._areas[panel]), 0, 1)
        for _ in range(60):
            excess = self.to(point) - amount
            low, high = np.where(excess < 0, point, low), np.where(excess > 0, point, high)
            step = point - excess / self._function(point)
            point, last = np.where((step >= low) & (step <= high), step, (low + high) / 2), point
            if np.all((np.abs(point - last) <= SETTLED * point) | (np.abs(excess) <= LAST_DIGIT * amount)):
                break
        return np.asarray(point)
