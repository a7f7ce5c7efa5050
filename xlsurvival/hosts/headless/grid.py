"""The cells of a workbook during one pass of calculation."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

from xlsurvival import CellError
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.book import Columns, Formula, LoadedBook, filled, keys_between
from xlsurvival.hosts.headless.series import Vector
from xlsurvival.hosts.headless.shapes import Matrix, Region, check_size, flat


class Waiting(Exception):
    """An area was read before the formulas that fill it were calculated."""

    def __init__(self, area: Region) -> None:
        self.area = area


class Grid:
    """Values as they stand, and the formulas still due. `expected` is the area that each array is thought to fill."""

    def __init__(self, book: LoadedBook, expected: dict[Formula, Region]) -> None:
        self.book = book
        self.expected = expected
        self.spills: dict[Region, Region] = {}
        self.changes: dict[tuple[str, int], list[int]] = {}  # for each column that is watched, its rows newly filled
        self.columns: dict[str, Columns] = {name: defaultdict(dict) for name in book.sheets}
        self._errors: dict[str, Columns] = {name: defaultdict(dict) for name in book.sheets}
        self._due: dict[str, dict[int, list[int]]] = {name: defaultdict(list) for name in book.sheets}
        self._arrays_due: dict[str, dict[int, dict[Formula, Region]]] = {
            name: defaultdict(dict) for name in book.sheets
        }
        self.series = lru_cache(maxsize=32)(lambda area: Vector(flat(self.rows(area))))  # once read, it is final
        self.height = self.width = 1  # nothing on any sheet is expected beyond these
        for name, sheet in book.sheets.items():
            for column, values in sheet.constants.items():
                self.columns[name][column] = dict(values)
                if errors := {row: value for row, value in values.items() if isinstance(value, CellError)}:
                    self._errors[name][column].update(errors)
                self.height, self.width = max(self.height, max(values, default=1)), max(self.width, column)
            for row, column in sorted(sheet.formulas, reverse=True):
                self._due[name][column].append(-row)  # negated, so that the usual next one is the cheap one to remove
                self.height, self.width = max(self.height, row), max(self.width, column)
        for formula, area in expected.items():
            self.height, self.width = max(self.height, area.bottom), max(self.width, area.right)
            for column in range(area.left, area.right + 1):
                self._arrays_due[area.sheet][column][formula] = area

    def next_due(self, area: Region) -> Formula | None:
        """A formula not yet calculated that fills part of `area`."""
        due, arrays = self._due[area.sheet], self._arrays_due[area.sheet]
        for column in keys_between(due, area.left, area.right):
            rows = due[column]
            place = bisect_left(rows, 1 - area.top) - 1
            if place >= 0 and -rows[place] <= area.bottom:
                return self.book.sheets[area.sheet].formulas[-rows[place], column]
        for column in keys_between(arrays, area.left, area.right):
            for formula, reach in arrays[column].items():
                if reach.top <= area.bottom and area.top <= reach.bottom:
                    return formula
        return None

    def require(self, area: Region) -> None:
        if self.next_due(area):
            raise Waiting(area)

    def fill(self, formula: Formula, area: Region, values: dict[tuple[int, int], Scalar]) -> None:
        """Put in the result of a formula, which covers `area`."""
        sheet = area.sheet
        rows = self._due[sheet][area.left]
        del rows[bisect_left(rows, -area.top)]
        if reach := self.expected.get(formula):
            for column in range(reach.left, reach.right + 1):
                del self._arrays_due[sheet][column][formula]
        if formula.kind != "plain" or area.shape != (1, 1):
            self.spills[formula.anchor] = area
        for (row, column), value in values.items():
            self.columns[sheet][column][row] = value
            if isinstance(value, CellError):
                self._errors[sheet][column][row] = value
            if (sheet, column) in self.changes:
                self.changes[sheet, column].append(row)

    def cell(self, area: Region) -> Scalar:
        """The value of the first cell of an area."""
        self.require(area if area.shape == (1, 1) else area.resized(1, 1))
        return self.columns[area.sheet].get(area.left, {}).get(area.top)

    def rows(self, area: Region) -> Matrix:
        check_size(*area.shape)
        self.require(area)
        columns, numbers = self.columns[area.sheet], range(area.top, area.bottom + 1)
        values = (map(columns.get(column, {}).get, numbers) for column in range(area.left, area.right + 1))
        return list(map(list, zip(*values, strict=True)))

    def last_filled(self, area: Region) -> tuple[int, int]:
        """The last row and the last column of `area` that hold something; at least its first."""
        self.require(area)
        row, column = area.top, area.left
        for place in filled(self.columns[area.sheet], area):
            row, column = max(row, place[0]), place[1]
        return row, column

    def errors(self, area: Region) -> Iterator[Scalar]:
        errors = self._errors[area.sheet]
        for column in keys_between(errors, area.left, area.right):
            yield from (error for row, error in errors[column].items() if area.top <= row <= area.bottom)
