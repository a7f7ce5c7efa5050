"""What a survivor curve says of the plant that has reached an age."""

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core.checks import Floats, floats, require
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.curves.numerical import gone_by, integrate
from xlsurvival.core.numerics.arithmetic import ratio
from xlsurvival.core.numerics.tolerances import LAST_DIGIT

_GONE = 1e-250  # a share surviving below this is none
_FOREVER = 1e12
_MOST_SLICES = 5_000


def average_life_group(curve: SurvivorCurve, age: Floats, horizon: float) -> tuple[Floats, Floats]:
    """The remaining life and the average life of each vintage, if all that is left retires in `horizon` years."""
    if np.isinf(horizon):
        return curve.remaining_life(age), np.full(len(age), curve.average_life)
    cut, alive = age + horizon, curve.survival(age)
    life = curve.area_to(cut)
    ahead = life - curve.area_to(age)
    if not curve.stops_early:  # each difference loses its digits at one end of the curve
        ahead = np.where(alive < 0.5, curve.area_beyond(age) - curve.area_beyond(cut), ahead)
    return np.clip(ratio(ahead, alive * (alive > _GONE), 0.0), 0, horizon), life


def equal_life_group(curve: SurvivorCurve, ages: Floats, horizon: float, slices: bool) -> Floats:
    """The remaining life at each of the rising `ages`, when every unit is written off over its own life.

    The rate at age x is the integral of dF(t) / t beyond x, over S(x). By parts, the share not yet accrued is
    1 - x rate = x / S(x) times the integral of S(t) / t**2, which needs no density and so suits curves that jump.
    With `slices`, all that retires within half a year of a whole age has that life.
    """
    alive = curve.survival(ages)
    end = np.inf if curve.stops_early else min(curve.max_age, gone_by(curve)) + slices
    top = min(ages[-1] + horizon, _FOREVER, end)
    ends, sliced_to = np.minimum([ages, ages + horizon], top), min(_MOST_SLICES * slices, top)
    smooth = integrate(curve, lambda age, logs: np.exp(logs) / np.maximum(age, ages[0]) ** 2, top, edges=ends.ravel())
    # Within a slice survival is level, so its part of the integral is exact.
    edges = np.unique(np.clip(np.append(ends, np.arange(sliced_to + 1)), ends.min(), max(sliced_to, ends.min())))
    steps = np.append(curve.survival(np.floor(edges[:-1]) + 0.5) * -np.diff(1 / edges), 0.0)
    first, last = smooth.beyond(np.maximum(ends, sliced_to)) + np.interp(ends, edges, np.cumsum(steps[::-1])[::-1])
    unaccrued = np.clip(ratio(ages * (first - last), alive * (alive > _GONE), 0.0), 0, 1 - LAST_DIGIT)
    return ages * unaccrued / (1 - unaccrued)


def percent_good(
    curve: SurvivorCurve, age: ArrayLike, rate: float, salvage: float = 0.0, minimum: float = 0.0
) -> Floats:
    """The share of its value new that plant keeps: the present worth of its remaining life over that of its whole life.

    Args:
        curve: Its survivor curve.
        age: Its age, in years.
        rate: The yearly rate of return. At 0 the answer is remaining life over probable life.
        salvage: The share of the value new that is left at the end.
        minimum: The least share to give.

    Returns:
        The share at each age, as a fraction.

    References:
        California's Assessors' Handbook 582: a(remaining life) / a(age + remaining life), where a is the annuity
        factor.

    Examples:
        >>> import xlsurvival
        >>> print(f"{xlsurvival.percent_good('20-SQ', 5, 0.1):.4f}")
        0.8934
    """
    for share, argument in ((rate, "rate"), (salvage, "salvage"), (minimum, "minimum")):
        require(0 <= share <= 1, argument, "{:g} is not a fraction from 0 to 1. For 10% give 0.1.", share)
    remaining = curve.remaining_life(age)
    lives = remaining, remaining + floats(age, "age")
    left, whole = (-np.expm1(-np.log1p(rate) * life) for life in lives) if rate > LAST_DIGIT else lives
    return np.maximum(salvage + (1 - salvage) * ratio(left, whole, 0.0), minimum)
