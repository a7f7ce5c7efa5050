"""What is worked out once about ranges, and kept for the many formulas that read them."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any, TypeVar

from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.book import keys_between
from xlsurvival.hosts.headless.grid import Grid
from xlsurvival.hosts.headless.series import Vector
from xlsurvival.hosts.headless.shapes import Region, check_size
from xlsurvival.hosts.headless.sieve import Sieve
from xlsurvival.hosts.headless.totals import SHORT, Digest, Totals, digest_of, merged

_Kept = TypeVar("_Kept")
_LEAST_ROOM = 1_000_000  # cells
_AN_ENTRY = 20  # what any entry costs, in cells


class Slab:
    """The same rows of several ranges. `top` and `bottom` are those of the first."""

    def __init__(self, vectors: list[Vector], top: int, bottom: int) -> None:
        self.vectors, self.top, self.bottom = vectors, top, bottom

    @cached_property
    def sieve(self) -> Sieve:
        return Sieve(*self.vectors)


class Indexes:
    """All is kept until it takes several times the room of the workbook's own cells, and is then dropped at once."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._kept: dict[Hashable, Any] = {}
        self._by_column: dict[tuple[str, int] | None, list[Hashable]] = defaultdict(list)
        self._size = 0
        self._room = _LEAST_ROOM + 4 * sum(
            len(sheet.formulas) + sum(map(len, sheet.constants.values())) for sheet in grid.book.sheets.values()
        )

    def get(self, key: Hashable) -> Any:
        return self._kept.get(key)

    def keep(self, key: Hashable, value: _Kept, size: int = 0, areas: Iterable[Region] = ()) -> _Kept:
        """Keep what takes the room of `size` cells. Unless `areas` say what it is made from, any change ends it."""
        if self._size > self._room:
            self._kept.clear()
            self._by_column.clear()
            self._size = 0
        self._kept[key] = value
        self._size += size + _AN_ENTRY
        columns: list[Any] = [(area.sheet, column) for area in areas for column in range(area.left, area.right + 1)]
        for column in (columns or [None]) if self._grid.book.iteration else ():
            self._by_column[column].append(key)
        return value

    def forget(self, area: Region) -> None:
        """Cells that were final are to be calculated again, as only those of an iteration are."""
        for column in (None, *((area.sheet, at) for at in range(area.left, area.right + 1))):
            for key in self._by_column.pop(column, ()):
                self._kept.pop(key, None)

    def series(self, area: Region) -> Vector:
        """The cells of an area, row after row."""
        self._grid.require(area)
        return self._vector(area)

    def _vector(self, area: Region) -> Vector:
        if (vector := self._kept.get(area)) is None:
            check_size(*area.shape)
            cells = self._grid.peek(area)
            vector = self.keep(area, Vector(cells, self._grid.book.date1904), len(cells), [area])
        return vector

    def slabs(self, areas: Sequence[Region]) -> list[tuple[Slab, int, int]]:
        """Ranges of one shape as stretches of a few slabs, each from one place up to another.

        Ranges that grow or move down their columns share slabs. Where the columns are still being calculated, each new
        slab takes in those before it that are not much longer, so that there are never many.
        """
        for area in areas:
            self._grid.require(area)
        _, top, left, bottom, right = areas[0]
        if left < right or bottom - top < SHORT:
            key: Hashable = tuple(areas)
            slab = self._kept.get(key) or self.keep(key, self._slab(areas, top, bottom), 0, areas)
            return [(slab, 0, len(slab.vectors[0].cells))]
        key = "slabs", *[(area.sheet, area.left, area.top - top) for area in areas]
        chains: list[list[Slab]] = self._kept.get(key) or self.keep(key, [], 0, areas)
        place = bisect_right(chains, top, key=lambda chain: chain[0].top)
        chain = chains[place - 1] if place else []
        if not chain or bottom > chain[-1].bottom:
            above, below = map(min, zip(*map(self._grid.settled, areas), strict=True)) if chains else (0, 0)
            if not chain or top > chain[-1].bottom + 1:
                start, chain = top - above, []
                chains.insert(bisect_right(chains, start, key=lambda chain: chain[0].top), chain)
            else:
                start = chain[-1].bottom + 1
            while chain and chain[-1].bottom - chain[-1].top < 2 * (bottom + below - start + 1):
                start = chain.pop().top
            chain.append(self._slab(areas, start, bottom + below))
        return [
            (slab, max(top - slab.top, 0), min(bottom, slab.bottom) - slab.top + 1)
            for slab in chain
            if slab.top <= bottom and top <= slab.bottom
        ]

    def _slab(self, areas: Sequence[Region], top: int, bottom: int) -> Slab:
        first = areas[0].top
        parts = {area: area._replace(top=area.top + top - first, bottom=area.top + bottom - first) for area in areas}
        vectors = {area: self._vector(part) for area, part in parts.items()}
        self._size += len(vectors[areas[0]].cells)
        return Slab([vectors[area] for area in areas], top, bottom)

    def digest(
        self, area: Region, view: Callable[[Region], list[Scalar]] | None = None, label: Hashable = None
    ) -> Digest:
        """Of the cells of an area, or of those that a `view`, known by its `label`, picks from it."""
        grid, read = self._grid, view or self._grid.peek
        grid.require(area)
        sheet, top, left, bottom, right = area = grid.in_use(area)
        if bottom - top < SHORT:
            return digest_of(read(area))
        digests = [
            self._totals(sheet, column, read, label).between(top, bottom + 1)
            for column in keys_between(grid.columns[sheet], left, right)
        ]
        if len(digests) == 1:
            return digests[0]
        return digest_of(read(area)) if sum(bool(each.error) for each in digests) > 1 else merged(digests)

    def _totals(self, sheet: str, column: int, read: Callable[[Region], list[Scalar]], label: Hashable) -> Totals:
        if (totals := self._kept.get(key := (sheet, column, label))) is None:
            totals = Totals(lambda start, stop: digest_of(read(Region(sheet, start, column, stop - 1, column))))
            self.keep(key, totals, 0, [Region(sheet, 1, column, 1, column)])
        return totals
