"""Sums, counts and extremes of any stretch of a column, in a time that hardly grows with its length.

Every sum is exact until it is rounded, once. So it does not depend on how its cells were grouped.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from xlsurvival import CellError
from xlsurvival.hosts.files.xlsx import Scalar

SHORT = 64
"""So few cells are quicker read than indexed."""
_LEAF = SHORT // 2
_BEFORE_INDEXING = 8  # about so many readings cost what an index does


class Digest(NamedTuple):
    """What is known of some cells.

    Attributes:
        terms: Numbers that have the sum of theirs.
        extremes: Numbers that have their least and their greatest.
        numbers: How many hold a number.
        filled: How many hold anything.
        error: The first among them.
    """

    terms: list[float]
    extremes: list[float]
    numbers: int
    filled: int
    error: CellError | None

    @property
    def total(self) -> float:
        try:
            return math.fsum(self.terms)
        except (OverflowError, ValueError):
            return math.inf


def digest_of(cells: Sequence[Scalar]) -> Digest:
    numbers = [cell for cell in cells if type(cell) is float]
    filled = len(cells) - (cells.count(None) if len(numbers) < len(cells) else 0)
    error = next((cell for cell in cells if type(cell) is CellError), None) if filled > len(numbers) else None
    return Digest(numbers, numbers, len(numbers), filled, error)


def merged(digests: Iterable[Digest]) -> Digest:
    terms: list[float] = []
    extremes: list[float] = []
    numbers, filled, error = 0, 0, None
    for each in digests:
        terms += each[0]
        extremes += each[1]
        numbers, filled, error = numbers + each[2], filled + each[3], error or each[4]
    return Digest(terms, extremes, numbers, filled, error)


def _shortened(digest: Digest) -> Digest:
    """The same with a few terms: the rounded sum, then what that leaves, until nothing is left."""
    rest, terms, extremes = list(digest.terms), [], digest.extremes
    if math.isfinite(digest.total):
        while part := math.fsum(rest):
            terms.append(part)
            rest.append(-part)
        digest = digest._replace(terms=terms)
    return digest._replace(extremes=[min(extremes), max(extremes)]) if extremes else digest


class Totals:
    """Keeps the digests of aligned stretches, each twice as long as the last, of which any stretch needs few.

    `read` digests the cells from one place up to another. Only cells that were asked about are ever read, so the rest
    need not be final yet.
    """

    def __init__(self, read: Callable[[int, int], Digest]) -> None:
        self._read = read
        self._known: dict[tuple[int, int], Digest] = {}
        self._asked = 0

    def between(self, start: int, stop: int) -> Digest:
        self._asked += 1
        first, last = -(-start // _LEAF), stop // _LEAF
        if stop - start <= SHORT or self._asked <= _BEFORE_INDEXING:
            return self._read(start, stop)
        before, after, size = [self._read(start, first * _LEAF)], [self._read(last * _LEAF, stop)], _LEAF
        while first < last:
            if first & 1:
                before.append(self._stretch(size, first))
            if last & 1:
                after.append(self._stretch(size, last - 1))
            first, last, size = (first + 1) >> 1, last >> 1, size * 2
        return merged(before + after[::-1])

    def _stretch(self, size: int, index: int) -> Digest:
        if (known := self._known.get((size, index))) is None:
            if size == _LEAF:
                known = self._read(index * size, (index + 1) * size)
            else:
                known = merged([self._stretch(size // 2, 2 * index), self._stretch(size // 2, 2 * index + 1)])
            known = self._known[size, index] = _shortened(known)
        return known
