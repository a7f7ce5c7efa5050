"""What a survivor curve says of the plant that has reached an age."""

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core.checks import Floats, check_choice, floats, from_zero, non_negative, require
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.curves.doubts import CALENDAR
from xlsurvival.core.curves.numerical import gone_by, integrate
from xlsurvival.core.numerics.arithmetic import ratio
from xlsurvival.core.numerics.tolerances import LAST_DIGIT

PROCEDURES = ("ALG", "ELG")
_GONE = 1e-250  # a share surviving below this is none
_FOREVER = 1e12
_MOST_SLICES = 5_000


def average_life_group(curve: SurvivorCurve, age: Floats, horizon: float) -> tuple[Floats, Floats]:
    """The remaining life and the average life of each vintage, if all that is left retires in `horizon` years."""
    if np.isinf(horizon):
        return curve.remaining_life(age), np.full(len(age), curve.average_life)
    both, alive = np.array([age, age + horizon]), curve.survival(age)
    so_far, life = curve.area_to(both)
    ahead = life - so_far
    if not curve.stops_early and np.any(old := alive < 0.5):  # each difference loses its digits at one end of the curve
        ahead[old] = np.subtract(*curve.area_beyond(both[:, old]))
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


def vintage_remaining_life(
    curve: SurvivorCurve, age: ArrayLike, years_to_final: float | None = None, procedure: str = "ALG"
) -> Floats:
    """The years over which a vintage's future accruals are recovered, as `depreciation_schedule` finds them.

    Args:
        curve: Its survivor curve; with `years_to_final`, that of its interim retirements.
        age: Its age, in years. At 31 December, this year's plant is 0.5.
        years_to_final: The years from the study until all that is left retires.
        procedure: "ALG" (average life group) or "ELG" (equal life group).

    Returns:
        The remaining life at each age, and 0 where nothing survives.

    References:
        FortisBC's filed schedule for account 350.10. Equal life group and life span follow model-recalled practice:
        see docs/depreciation.md.

    Examples:
        >>> import xlsurvival
        >>> print(f"{xlsurvival.vintage_remaining_life('50-O1', 20, 10):.4f}")
        9.3750
    """
    check_choice(procedure, PROCEDURES, "procedure")
    given = from_zero(age, "age")
    horizon = np.inf if years_to_final is None else non_negative(years_to_final, "years_to_final")
    problem = "{:g} looks like a calendar year. Give the years from the study until then, such as 5.5."
    require(not CALENDAR[0] <= horizon < 3000, "years_to_final", problem, horizon)
    problem = "An equal life group has no rate at age 0. Give 0.5 for the plant of the study year."
    require((given > 0) | (procedure == "ALG"), "age", problem)
    ages, row = np.unique(given, return_inverse=True)
    remaining = average_life_group(curve, ages, horizon)[0]
    if procedure == "ELG" and len(ages):
        remaining = equal_life_group(curve, ages, horizon, slices=False)
    return remaining[row].reshape(given.shape)[()]


def interim_share(curve: SurvivorCurve, age: Floats, horizon: float) -> Floats:
    """The share of each vintage that retires by the curve within `horizon` years, and so before the final date."""
    if np.isinf(horizon):
        return np.ones(len(age))
    alive = curve.survival(age)
    return 1 - ratio(curve.survival(age + horizon), alive * (alive > _GONE), 0.0)


def percent_good(
    curve: SurvivorCurve,
    age: ArrayLike,
    rate: float,
    salvage: float = 0.0,
    minimum: float = 0.0,
    income_decline: float = 0.0,
) -> Floats:
    """The share of its value new that plant keeps: the present worth of its remaining life over that of its whole life.

    Args:
        curve: Its survivor curve.
        age: Its age, in years.
        rate: The yearly rate of return. At 0 the answer is remaining life over probable life.
        salvage: The share of the value new that is left at the end.
        minimum: The least share to give.
        income_decline: The share by which income has fallen at the average life. It falls in a straight line.

    Returns:
        The share at each age, as a fraction.

    References:
        California's Assessors' Handbook 582: a(remaining life) / a(age + remaining life), where a is the annuity
        factor, times a factor for the decline in income.

    Examples:
        >>> import xlsurvival
        >>> print(f"{xlsurvival.percent_good('20-SQ', 5, 0.1):.4f}")
        0.8934
    """
    for share, argument in (
        (rate, "rate"),
        (salvage, "salvage"),
        (minimum, "minimum"),
        (income_decline, "income_decline"),
    ):
        require(0 <= share <= 1, argument, "{:g} is not a fraction from 0 to 1. For 10% give 0.1.", share)
    remaining = curve.remaining_life(age)
    lives = remaining, remaining + floats(age, "age")
    left, whole = (-np.expm1(-np.log1p(rate) * life) for life in lives) if rate > LAST_DIGIT else lives
    income = np.maximum(1 - income_decline * floats(age, "age") / curve.average_life, 0.0) if income_decline else 1.0
    return np.maximum(salvage + (1 - salvage) * ratio(left, whole, 0.0) * income, minimum)
