"""Sum and count the rows that meet criteria, without a look at every row for every formula.

The rows are grouped once by the columns that are tested for equality. A group is sorted by a column that is tested
against bounds, if those keep changing. Any other criterion is tried on every row, once for each distinct one.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from xlsurvival import CellError
from xlsurvival.core.checks import Indices, Mask
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.operators import COMPARISONS
from xlsurvival.hosts.headless.series import Vector, has_wildcard
from xlsurvival.hosts.headless.totals import SHORT, Digest, Totals
from xlsurvival.hosts.headless.values import identity, order

ORDERS = ("<", "<=", ">", ">=")
_NOTHING = Digest([], [], 0, 0, None)
_KEPT_SUBSETS = 8


class Criterion(NamedTuple):
    """A comparison, or "" if none is written, and the value to compare with. `key` is that value as `Vector.keys`."""

    symbol: str
    value: Scalar
    key: Any

    @property
    def is_equality(self) -> bool:
        return self.symbol in ("", "=") and self.value != "" and not has_wildcard(self.value)

    @property
    def is_bound(self) -> bool:
        return self.symbol in ORDERS and type(self.value) is float


def _meets(series: Vector, criterion: Criterion) -> Mask:
    """Which cells meet a criterion that is neither an equality nor a comparison with a number."""
    symbol, value, _ = criterion
    found = np.zeros(len(series.cells), dtype=bool)
    if symbol in ORDERS:
        if isinstance(value, str | bool) and value != "":
            places, keys, *_ = series.of_type(type(value))
            found[places] = [COMPARISONS[symbol](each, order(value)) for each in keys]
        return found
    if isinstance(value, str) and has_wildcard(value):
        groups = series.matching(value)
    else:
        wanted = [identity(value)] if value != "" else [None] if symbol else [None, ""]
        groups = [series.places.get(each, []) for each in wanted]
    for places in groups:
        found[places] = True
    return ~found if symbol == "<>" else found


class _Group:
    """Some rows, in their order or in that of a column."""

    def __init__(self, values: Vector, places: Indices) -> None:
        self.values, self.places = values, places
        self.totals = Totals(lambda start, stop: values.digest(places[start:stop]))
        self.subsets: dict[tuple[tuple[Vector, Criterion], ...], _Group] = {}
        self._sorted: dict[Vector, tuple[list[float], Totals]] = {}
        self._asked = 0

    def within(self, start: int, stop: int, column: Vector | None, bounds: Sequence[Criterion]) -> Digest:
        """Of its rows from `start` up to `stop`, those that lie within the bounds."""
        whole = stop - start == len(self.values.cells)
        first, last = (0, len(self.places)) if whole else self.places.searchsorted((start, stop)).tolist()
        if column is None:
            return self.totals.between(first, last)
        self._asked += 1
        if whole and self._asked > 2 and len(self.places) > SHORT and not self.values.has_errors:
            return self._bisected(column, bounds)
        places = self.places[first:last]
        for bound in bounds:
            places = places[COMPARISONS[bound.symbol](column.rounded[places], bound.key)]
        return self.values.digest(places)

    def _bisected(self, column: Vector, bounds: Sequence[Criterion]) -> Digest:
        if column not in self._sorted:
            places = self.places[~np.isnan(column.rounded[self.places])]
            places = places[np.argsort(column.rounded[places], kind="stable")]
            self._sorted[column] = column.rounded[places].tolist(), _Group(self.values, places).totals
        keys, totals = self._sorted[column]
        first, last = 0, len(keys)
        for symbol, _, key in bounds:
            edge = (bisect_left if symbol in ("<", ">=") else bisect_right)(keys, key)
            first, last = (first, min(last, edge)) if symbol[0] == "<" else (max(first, edge), last)
        return totals.between(first, last) if first < last else _NOTHING


class Sieve:
    """Columns of equal length: the `values`, and those that are tested, one for each criterion."""

    def __init__(self, values: Vector, *tested: Vector) -> None:
        self.values, self._tested = values, tested
        self._places: dict[tuple[Vector, ...], dict[tuple[Any, ...], Any]] = {}
        self._groups: dict[tuple[Any, ...], _Group] = {}
        self._meets = lru_cache(_KEPT_SUBSETS)(_meets)
        self._last: Sequence[Criterion] = ()

    def digest(self, criteria: Sequence[Criterion], start: int, stop: int) -> Digest:
        """Of the values from `start` up to `stop`, those whose rows meet every criterion."""
        equal, keys, others = [], [], []
        for column, criterion in zip(self._tested, criteria, strict=True):
            if criterion.is_equality:
                equal.append(column)
                keys.append(criterion.key)
            else:
                others.append((column, criterion))
        if (group := self._group(tuple(equal), tuple(keys))) is None:
            return _NOTHING
        if not others:
            return group.within(start, stop, None, ())
        bounded = sorted((pair for pair in others if pair[1].is_bound), key=lambda pair: pair[1] not in self._last)
        self._last, varying = criteria, bounded[-1][0] if bounded else None
        if rest := tuple(pair for pair in others if pair[0] is not varying or not pair[1].is_bound):
            group = self._subset(group, rest)
        return group.within(start, stop, varying, [bound for column, bound in bounded if column is varying])

    def error(self, start: int, stop: int) -> CellError | None:
        """The first among those values, whatever the criteria."""
        everything = self._group((), ()) if self.values.has_errors else None
        return everything.within(start, stop, None, ()).error if everything else None

    def _group(self, columns: tuple[Vector, ...], keys: tuple[Any, ...]) -> _Group | None:
        if (group := self._groups.get((columns, keys))) is None:
            if columns not in self._places:
                self._places[columns] = found = defaultdict(list)
                for place, key in enumerate(zip(*(column.keys for column in columns), strict=True)):
                    found[key].append(place)
            if (
                places := self._places[columns].get(keys) if columns else np.arange(len(self.values.cells))
            ) is not None:
                group = self._groups[columns, keys] = _Group(self.values, np.asarray(places))
        return group

    def _subset(self, group: _Group, tests: tuple[tuple[Vector, Criterion], ...]) -> _Group:
        if (subset := group.subsets.pop(tests, None)) is None:
            places = group.places
            for column, criterion in tests:
                if type(criterion.value) is float:
                    places = places[COMPARISONS[criterion.symbol](column.rounded[places], criterion.key)]
                else:
                    places = places[self._meets(column, criterion)[places]]
            subset = _Group(self.values, places)
        group.subsets[tests] = subset
        if len(group.subsets) > _KEPT_SUBSETS:
            del group.subsets[next(iter(group.subsets))]
        return subset
