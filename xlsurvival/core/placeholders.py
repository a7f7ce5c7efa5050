"""Dates and vintages that stand for "not known", and a year of study that has not come."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats, Indices, Mask
from xlsurvival.core.doubts import Caution
from xlsurvival.core.years import is_to_come

# What databases hold for a date that nobody entered.
_NULL_DAYS = "1753-01-01 1800-01-01 1899-12-30 1899-12-31 1900-01-01 1901-01-01 1904-01-01 1970-01-01"
_NULL_YEARS = 1753.0, 1800.0, 1899.0, 1900.0
_STALE = 5
_LEAST_GAP, _THINNING = 20, 6


def placeholder_doubts(start: Floats, keep: Mask, year: float) -> list[str]:
    """Installations that stand far before all the rest, or pile up on a date that databases use for none.

    Args:
        start: Years, or days from 1970.
        keep: The rows that count.
        year: The length of a year in that scale.
    """
    kept, dated = start if keep.all() else start[keep], year > 1
    first = kept.min()
    if kept.max() - first > limits.TABLE_ROWS * year or (not dated and first < _NULL_YEARS[0] - 300):
        return []  # these are periods, and not years
    rows = np.bincount(((kept - first) / year).astype(np.intp))
    years, so_far = np.flatnonzero(rows), np.cumsum(rows[rows > 0])[:-1]
    apart = np.diff(years) >= np.maximum(_LEAST_GAP, 0.6 * (years[-1] - years[1:]))
    few = (so_far <= 0.02 * len(kept)) | ((so_far <= 0.2 * len(kept)) & (np.arange(len(so_far)) < 2))
    # The rest must run over several years, or the register is a few batches and no more.
    breaks = np.flatnonzero(apart & few & (np.arange(len(so_far), 0, -1) >= 5))
    ends = [years[at] for at in breaks if years[at + 1] - years[at] >= _THINNING * _tail(rows[years[at + 1] :])]
    stray = keep & (start < first + (ends[-1] + 1) * year) if len(ends) else np.zeros(len(start), dtype=bool)
    for null in np.array(_NULL_DAYS.split(), dtype="M8[D]").astype(float) if dated else _NULL_YEARS:
        if first <= null and (pile := np.count_nonzero(kept == null)):
            near = np.count_nonzero(np.abs(kept - null) <= 10 * year) - pile
            # Where dates are only years, as 1 January, each year has a pile.
            alike = np.count_nonzero(np.isin(kept, null + np.array([-365, 365, 730]))) if dated else near / 4
            if (not near and pile < len(kept) and null != 0) or pile >= 3 + 3 * alike + near / 100:
                stray |= keep & (start == null)
    if not stray.any() or stray.sum() == len(kept):
        return []
    shown = np.datetime64(int(start[stray].min()), "D") if dated else f"{start[stray].min():g}"
    wording = (
        f"installed, <rows>: {shown} stands apart from the other installations, like a placeholder or a slip, and "
        "distorts the life. Give the true dates, or leave those units out."
    )
    return [Caution.about("installed", np.flatnonzero(stray), wording)]


def _tail(rows: Indices) -> float:
    """The years by which the oldest ten of the rows in each year lie, on average, before the next.

    A fleet that grew fast thins out toward its start, with gaps of about this size.
    """
    oldest = np.searchsorted(np.cumsum(rows), np.arange(min(11, rows.sum())), side="right")
    return float(oldest[-1] - oldest[:-1].mean())


def vintage_doubts(vintages: Floats, amounts: ArrayLike, year: float = 0) -> Iterator[str]:
    """A vintage such as 1900 with no other near it; and a `year` that has not come, long after the newest vintage."""
    for null in _NULL_YEARS:
        if vintages.min() <= null < vintages.max():
            pile = vintages == null
            alone = np.count_nonzero(np.abs(vintages - null) < _LEAST_GAP) == np.count_nonzero(pile)
            if alone and np.sum(pile * amounts) > 0.001 * np.sum(np.broadcast_to(amounts, pile.shape)):
                yield Caution(
                    f"The vintage {null:.0f} stands apart from the others, like a placeholder for plant of unknown "
                    "age, but counts as truly that old. Give that plant its vintages, estimated if need be."
                )
    if is_to_come(year) and year - vintages.max() >= _STALE:
        yield Caution(
            f"The year {year:.0f} has not come, and the newest vintage is {vintages.max():.0f}, so all the plant is "
            "taken to be that much older. Give the year at which these balances stand."
        )
