"""Single values that stand far from their fellows, as a slip of the keyboard does."""

from collections.abc import Iterator

import numpy as np

from xlsurvival.core.checks import Floats
from xlsurvival.core.doubts import Caution
from xlsurvival.core.years import years_text

_FELLOWS = 20
_STRAY_SHARE = 0.03
_UNLIKELY = 0.01
_SPIKE = 4


def stray_ages(age: Floats, units: Floats, argument: str) -> Iterator[str]:
    """The few oldest ages, if they are twice the next and far beyond what the tail below them leads up to.

    The square roots of lives have a tail no heavier than an exponential one, for a Weibull shape of 0.5 or more. The
    gaps between the highest of those, each times its rank, are then alike and independent.
    """
    most = max(int(_STRAY_SHARE * len(age)), 1 + (len(age) >= _FELLOWS))
    if len(age) < 6 or np.count_nonzero(age > age.max() / 2) > most:
        return
    seen = age[units > 0]
    highest = min(most + _FELLOWS + 1, len(seen))
    top = np.sort(np.partition(seen, -highest)[-highest:])[::-1]
    gaps = -np.diff(np.sqrt(top)) * np.arange(1, highest)
    for count in np.flatnonzero(top[:-1] >= 2 * top[1:])[::-1] + 1:
        below, rows = gaps[count : min(count + _FELLOWS, max(len(seen) * 3 // 4, count + 4))], age >= top[count - 1]
        if (
            count > most
            or len(below) < 4
            or not top[count]
            or units[rows].sum() > max(_STRAY_SHARE * units.sum(), most)
        ):
            continue
        if (below.sum() / (below.sum() + gaps[count - 1])) ** len(below) < _UNLIKELY:
            wording = (
                f"{argument}, <rows>: {top[count - 1]:g} is far beyond the other ages, which end at {top[count]:g}, "
                "and sways the life. Check it for a slip, a placeholder date or another unit of time."
            )
            yield Caution.about(argument, np.flatnonzero(rows & (units > 0)), wording)
            return


def stray_amounts(years: Floats, amounts: Floats, argument: str) -> Iterator[str]:
    """Years of a series that should be smooth, whose amount is several times those on both sides, or a small part."""
    order = years.argsort()
    series = amounts[order]
    jumps = (series[1:] > _SPIKE * series[:-1]) | (series[:-1] > _SPIKE * series[1:])
    if not jumps.any() or len(np.unique(years)) < max(len(years), 3):
        return
    with np.errstate(all="ignore"):
        logs = np.log(series)
        steps = np.diff(logs)
        # At each end the one neighbour must serve, so the series must be steady there.
        rise, fall = np.append(-steps[0], steps), np.append(-steps, steps[-1])
        calm = np.ones(len(logs), dtype=bool)
        calm[[0, -1]] = np.abs(steps[[1, -2]]) < np.log(2)
        high, low = np.minimum(rise, fall) > np.log(_SPIKE), np.maximum(rise, fall) < -np.log(_SPIKE + 1)
        low[0] = False  # a product's first year is often a small one
        stray = (high | low) & calm & np.isfinite(rise + fall)
    if stray.any():
        rows = order[stray]
        size = "several times" if high[stray][0] else "a small part of"
        wording = (
            f"{argument}, <rows>: the figure for {years_text(years[rows])} is {size} those of the years beside it. "
            "Check it for a slipped digit or another unit."
        )
        yield Caution.about(argument, rows, wording)
