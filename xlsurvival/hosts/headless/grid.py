"""The cells of a workbook during one pass of calculation."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from xlsurvival import CellError
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.book import Columns, Formula, LoadedBook, filled, keys_between
from xlsurvival.hosts.headless.shapes import Matrix, Region, check_size, folded
from xlsurvival.hosts.headless.totals import SHORT


class Waiting(Exception):
    """An area was read before the formulas that fill it were calculated."""

    def __init__(self, area: Region) -> None:
        self.area = area


class Grid:
    """Values as they stand, and the formulas still due. `expected` is the area that each array is thought to fill.

    Attributes:
        columns: The cells of each sheet, and of those stored for links, as "[1]Rates". One that is due is absent.
        used: The last row and column of each sheet that is expected to be in use. `height` and `width` are of all.
        doubt: Why a value that was read may be stale, or "". Whoever wants to know clears it before reading.
    """

    def __init__(self, book: LoadedBook, expected: dict[Formula, Region]) -> None:
        self.book = book
        self.expected = expected
        self.spills: dict[Region, Region] = {}
        self.changes: dict[tuple[str, int], list[int]] = {}  # for each column that is watched, its rows newly filled
        self.columns: dict[str, Columns] = defaultdict(lambda: defaultdict(dict))
        self.used: dict[str, tuple[int, int]] = defaultdict(lambda: (1, 1))
        self.doubt = ""
        self._errors: dict[str, Columns] = defaultdict(lambda: defaultdict(dict))
        self._held_errors: dict[int, CellError] = {}
        # Rows are negated, so that the usual next one is the cheap one to remove.
        self._due: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        self._arrays_due: dict[str, dict[int, dict[Formula, Region]]] = defaultdict(lambda: defaultdict(dict))
        self._stale: dict[str, dict[int, list[tuple[int, str]]]] = {}
        self._linked: dict[str, str] = {}
        for name, sheet in book.sheets.items():
            self._take(name, sheet.constants)
            for row, column in sheet.formulas:
                self._due[name][column].append(-row)
            for column, rows in self._due[name].items():
                rows.sort()
                self._reach(name, -rows[0], column)
        for number, link in book.links.items():
            for name, columns in link.sheets.items():
                self._take(number + name, columns)
                self._linked[number + name] = f"It depends on the values stored for the link to {link.file}."
        for formula, area in expected.items():
            self._reach(area.sheet, area.bottom, area.right)
            self._expect(formula)
        self.height, self.width = map(max, zip((1, 1), *self.used.values(), strict=True))

    def _take(self, sheet: str, constants: Columns) -> None:
        for column, values in constants.items():
            self.columns[sheet][column] = dict(values)
            self._note_errors(sheet, column, values)
            self._reach(sheet, max(values, default=1), column)

    def _reach(self, sheet: str, row: int, column: int) -> None:
        self.used[sheet] = max(self.used[sheet][0], row), max(self.used[sheet][1], column)

    def _expect(self, formula: Formula) -> None:
        if area := self.expected.get(formula):
            for column in range(area.left, area.right + 1):
                self._arrays_due[area.sheet][column][formula] = area

    def _note_errors(self, sheet: str, column: int, values: dict[int, Scalar]) -> None:
        if CellError in map(type, values.values()):
            errors = {row: value for row, value in values.items() if type(value) is CellError}
            self._errors[sheet][column].update(errors)
            self._held_errors.update((id(error), error) for error in errors.values())

    def own_copy(self, error: CellError) -> CellError:
        """An error that was worked out once for many formulas is each one's own, unless it came from a cell."""
        return error if id(error) in self._held_errors else replace(error)

    def next_due(self, area: Region) -> Formula | None:
        """A formula not yet calculated that fills part of `area`."""
        sheet, top, left, bottom, right = area
        due, arrays = self._due[sheet], self._arrays_due[sheet]
        for column in (left,) if left == right else keys_between(due, left, right):
            if rows := due.get(column):
                place = bisect_left(rows, 1 - top) - 1
                if place >= 0 and -rows[place] <= bottom:
                    return self.book.sheets[sheet].formulas[-rows[place], column]
        for column in keys_between(arrays, left, right) if arrays else ():
            for formula, reach in arrays[column].items():
                if reach.top <= bottom and top <= reach.bottom:
                    return formula
        return None

    def settled(self, area: Region) -> tuple[int, int]:
        """How many rows above and below part of one column, in which nothing is due, are in use and final too."""
        sheet, top, column, bottom, _ = area
        rows = self._due[sheet].get(column, [])
        place = bisect_left(rows, -top)
        above = [0, *(-row for row in rows[place : place + 1])]
        below = [max(self.used[sheet][0], bottom) + 1, *(-row for row in rows[max(place - 1, 0) : place])]
        for reach in self._arrays_due[sheet].get(column, {}).values():
            above.append(reach.bottom) if reach.bottom < top else below.append(reach.top)
        return top - max(above) - 1, min(below) - bottom - 1

    def require(self, area: Region) -> None:
        """Every reading of cells starts here."""
        if self.next_due(area):
            raise Waiting(area)
        if (self._stale or self._linked) and not self.doubt:
            self.doubt = self._linked.get(area.sheet) or next((why for *_, why in self.stale_in(area, 1)), "")

    def stale_in(self, area: Region, most: int) -> Iterator[tuple[int, int, str]]:
        """The row, column and reason of each cell that may be stale, and at `most` so many of each column."""
        columns = self._stale.get(area.sheet, {})
        for column in keys_between(columns, area.left, area.right):
            first = bisect_left(columns[column], (area.top,))
            yield from ((row, column, why) for row, why in columns[column][first : first + most] if row <= area.bottom)

    def fill(self, formula: Formula, area: Region, values: dict[tuple[int, int], Scalar], doubt: str = "") -> None:
        """Put in the result of a formula, which covers `area`, and why it may be stale."""
        sheet = area.sheet
        rows = self._due[sheet][area.left]
        del rows[bisect_left(rows, -area.top)]
        if reach := self.expected.get(formula):
            for column in range(reach.left, reach.right + 1):
                del self._arrays_due[sheet][column][formula]
        if not area.is_cell:
            self.spills[formula.anchor] = area
        columns = self.columns[sheet]
        for (row, column), value in values.items():
            columns[column][row] = value
            if type(value) is CellError:
                self._errors[sheet][column][row] = self._held_errors[id(value)] = value
            if self.changes and (sheet, column) in self.changes:
                self.changes[sheet, column].append(row)
            if doubt:
                insort(self._stale.setdefault(sheet, {}).setdefault(column, []), (row, doubt))

    def fill_down(self, area: Region, values: dict[int, Scalar]) -> None:
        """Put in, by row, the results of formulas that stand one in each cell of `area`. Any left out stay due."""
        sheet, top, column, bottom, _ = area
        rows = self._due[sheet][column]
        first, last = bisect_left(rows, -bottom), bisect_left(rows, 1 - top)
        rows[first:last] = [row for row in rows[first:last] if -row not in values] if last - first > len(values) else []
        self.columns[sheet][column].update(values)
        self._note_errors(sheet, column, values)
        if (sheet, column) in self.changes:
            self.changes[sheet, column] += values

    def reopen(self, formula: Formula, places: Sequence[tuple[int, int]]) -> None:
        """Undo `fill`."""
        sheet, top, left, *_ = formula.area
        insort(self._due[sheet][left], -top)
        self._expect(formula)
        self.spills.pop(formula.anchor, None)
        for row, column in places:
            del self.columns[sheet][column][row]
            self._errors[sheet][column].pop(row, None)
            if (sheet, column) in self.changes:
                self.changes[sheet, column].append(row)
            stale = self._stale.get(sheet, {}).get(column, [])
            del stale[bisect_left(stale, (row,)) : bisect_left(stale, (row + 1,))]

    def cell(self, area: Region) -> Scalar:
        """The value of the first cell of an area."""
        value = self.columns[area.sheet][area.left].get(area.top)
        if value is None or self._stale or self._linked:
            self.require(area if area.is_cell else area.resized(1, 1))
        return value

    def cells(self, area: Region) -> list[Scalar]:
        """The values of an area, row after row."""
        check_size(*area.shape)
        self.require(area)
        return self.peek(area)

    def peek(self, area: Region) -> list[Scalar]:
        """As `cells`, for an index, which answers only for the parts that were required."""
        columns, rows = self.columns[area.sheet], range(area.top, area.bottom + 1)
        if area.left == area.right:
            return list(map(columns[area.left].get, rows))
        lines = [columns.get(column, {}) for column in range(area.left, area.right + 1)]
        return [line.get(row) for row in rows for line in lines]

    def rows(self, area: Region) -> Matrix:
        """The blank rows below the last value are all one list, which must not be changed."""
        height, width = area.shape
        if height <= SHORT:
            return folded(self.cells(area), width)
        check_size(height, width)
        self.require(area)
        columns = self.columns[area.sheet]
        ends = (_last_row(columns[column], area) for column in keys_between(columns, area.left, area.right))
        bottom = max(ends, default=area.top)
        return folded(self.peek(area._replace(bottom=bottom)), width) + [[None] * width] * (area.bottom - bottom)

    def in_use(self, area: Region, spare: int = 0) -> Region:
        """An area cut short, `spare` rows and columns past those in use on its sheet. Its first cell stays."""
        sheet, top, left, bottom, right = area
        height, width = self.used[sheet]
        if bottom <= height and right <= width:
            return area
        return Region(sheet, top, left, min(bottom, max(height + spare, top)), min(right, max(width + spare, left)))

    def last_filled(self, area: Region) -> tuple[int, int]:
        """The last row and the last column of `area` that hold something; at least its first."""
        self.require(area)
        columns = self.columns[area.sheet]
        ends = {column: _last_row(columns[column], area) for column in keys_between(columns, area.left, area.right)}
        held = [column for column, row in ends.items() if row in columns[column]]
        return max(ends.values(), default=area.top), max(held, default=area.left)

    def errors(self, area: Region) -> list[Scalar]:
        """The errors in an area, row after row."""
        errors = self._errors[area.sheet]
        return [errors[column][row] for row, column in sorted(filled(errors, area))]


def _last_row(values: dict[int, Scalar], area: Region) -> int:
    """The last row of an area in which a column holds something, or else its first."""
    if area.bottom in values or len(values) > area.shape[0]:
        return next(filter(values.__contains__, range(area.bottom, area.top, -1)), area.top)
    return max(filter(range(area.top, area.bottom).__contains__, values), default=area.top)
