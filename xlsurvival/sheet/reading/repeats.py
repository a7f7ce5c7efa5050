"""Records that count twice: copies of others, and a total that passes for a record."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlsurvival.core.checks import Indices
from xlsurvival.core.doubts import Caution
from xlsurvival.core.numerics.tolerances import NEGLIGIBLE
from xlsurvival.sheet.reading.cells import Cells

Prints: TypeAlias = NDArray[np.uint64]

# So many rows in the same order, so many of them different, do not come again by chance.
_RUN, _DIFFERENT = 12, 7
_SHORT = 1000  # rows, among which any two that are alike are quickly found
_ODD = np.uint64(0x9E3779B97F4A7C15)


def row_prints(columns: Sequence[Prints]) -> Prints:
    """A number for each row, which only rows that are alike share."""
    prints = np.zeros(len(columns[0]), dtype=np.uint64)
    for column in columns:
        prints ^= column
        prints ^= prints >> np.uint64(32)
        prints *= _ODD
    return prints


def _prints(columns: Sequence[Cells]) -> Prints:
    texts = [cells.codes.astype(np.uint64) for cells in columns if len(cells.others) > 1]
    return row_prints([*(cells.numbers.view(np.uint64) for cells in columns), *texts])


def repeat_doubts(name: str, keys: Sequence[Cells], amounts: Sequence[Cells], by_year: bool) -> Iterator[str]:
    """A warning on rows that repeat others.

    Args:
        name: The argument by which the rows are known.
        keys: The columns that say what each record is about.
        amounts: Those that count it.
        by_year: Whether a record is a year's, so that even one repeated row may be a slip.
    """
    if len(keys[0]) < 4:
        return
    prints = _prints([*keys, *amounts])
    if len(prints) <= _SHORT and len(set(prints.tolist())) == len(prints):
        return
    rows = _second_copy(prints)
    if not len(rows) and by_year and amounts:
        rows = _repeated_years(prints, _prints(keys), amounts)
    if len(rows):
        same = "repeats an earlier row" if len(rows) == 1 else "repeat earlier rows"
        wording = f"{name}: <rows> {same} exactly, as if pasted twice. All were counted. Delete any that is a copy."
        yield Caution.about(name, rows, wording)


def total_doubts(name: str, amounts: Sequence[Cells]) -> Iterator[str]:
    """A warning on a last row whose amount is the sum of four or more different ones above it."""
    for numbers in (cells.numbers for cells in amounts):
        if abs(numbers[:-1].sum() - numbers[-1]) < NEGLIGIBLE * abs(numbers[-1]) and len(np.unique(numbers)) > 4:
            wording = f"{name}: <rows> is the sum of those above it, like a total, but was counted. Leave out a total."
            yield Caution.about(name, [len(numbers) - 1], wording)
            return


def _second_copy(prints: Prints) -> Indices:
    """The later of two like blocks, one of which starts or ends the records; or, if all are doubled, the doubles."""
    size = len(prints)
    for copies in (2, 3):
        part = size // copies
        whole = size % copies == 0 and prints[0] == prints[part] and np.array_equal(prints[part:], prints[:-part])
        if whole and len(np.unique(prints[:part])) >= 3:
            return np.arange(part, size)
    for backwards in (False, True):
        ordered = prints[::-1] if backwards else prints
        if size < 2 * _RUN or len(np.unique(ordered[:_RUN])) < _DIFFERENT:
            continue
        starts = np.flatnonzero(ordered[_RUN : size - _RUN + 1] == ordered[0]) + _RUN
        for step in range(1, _RUN):
            starts = starts[ordered[starts + step] == ordered[step]]
        if len(starts):
            length = int(np.append(ordered[starts[0] :] == ordered[: size - starts[0]], False).argmin())
            return np.arange(length) + (size - length if backwards else starts[0])
    if size % 2 == 0 and not np.bitwise_xor.reduce(prints):  # then every row has its double, as after sorting
        order = np.argsort(prints, kind="stable")
        if np.array_equal(prints[order[::2]], prints[order[1::2]]) and len(np.unique(prints)) >= _RUN:
            return order[1::2]
    return np.empty(0, dtype=np.intp)


def _repeated_years(prints: Prints, keys: Prints, amounts: Sequence[Cells]) -> Indices:
    """Rows that repeat both a year and its amounts, among rows that otherwise seldom share either."""
    distinct, first = np.unique(prints, return_index=True)
    rows = np.setdiff1d(np.arange(len(prints)), first, assume_unique=True)
    rows = rows[np.any([np.nan_to_num(cells.numbers[rows]) != 0 for cells in amounts], axis=0)]
    if not len(rows):
        return rows
    seldom = len(np.unique(keys)) >= 0.9 * len(distinct) and len(np.unique(_prints(amounts))) >= 0.7 * len(distinct)
    return rows if seldom and len(distinct) > 2 else rows[:0]
