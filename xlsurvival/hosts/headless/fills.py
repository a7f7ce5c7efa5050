"""Find the formulas that are filled down, so that each is parsed once and can be calculated as a column."""

import re
from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import repeat
from typing import NamedTuple

from xlsurvival.hosts.files.address import LAST_ROW, column_number
from xlsurvival.hosts.headless.book import Formula, LoadedBook
from xlsurvival.hosts.headless.shapes import Region
from xlsurvival.hosts.headless.syntax import moving_edges

_SHORTEST = 3  # of a column that is worth calculating as one
_FIXED_ROW = re.compile(r"\$[0-9]{1,7}")


@dataclass(eq=False, slots=True)
class Fill:
    """Formulas of one kind, one below the other, each of which is `text` moved by `shift` and by its place among them.

    It is `whole` while they may still be calculated as a column.
    """

    formulas: list[Formula]
    text: str
    shift: tuple[int, int]
    whole: bool = False

    @property
    def area(self) -> Region:
        return self.formulas[0].area.resized(len(self.formulas), 1)

    def shift_of(self, formula: Formula) -> tuple[int, int]:
        return self.shift[0] + formula.area.top - self.formulas[0].area.top, self.shift[1]


class _Pattern(NamedTuple):
    """A formula without its place. `key` is the same for all that are filled from its `text`, down or across."""

    key: tuple[object, ...]
    text: str
    template: str
    rows: list[int]

    def below(self) -> Iterator[str]:
        """The formula as it reads in each row further down."""
        if not self.rows:
            return repeat(self.template.format())
        return map(self.template.format, *(range(row + 1, LAST_ROW + 1) for row in self.rows))


def _pattern(formula: str, row: int, column: int, loose: frozenset[int]) -> _Pattern:
    key: list[object] = []
    text: list[str] = []
    template: list[str] = []
    rows, done = [], 0
    for edge in moving_edges(formula, loose):
        before, place, done = formula[done : edge.start()], edge[0].lstrip("$"), edge.end()
        key += before, place.isdigit(), int(place) - row if place.isdigit() else column_number(place) - column
        text += before, place
        template += _literal(before), edge[0].replace(place, "{}") if place.isdigit() else place
        rows += [int(place)] if place.isdigit() else []
    rest = formula[done:]
    return _Pattern((*key, rest), "".join(text) + rest, "".join(template) + _literal(rest), rows)


def _literal(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")


def _loose(formula: str, below: str) -> frozenset[int]:
    """The places of the rows that have a $ and yet go up by one, as they do in formulas that a program wrote."""
    pairs = zip(_FIXED_ROW.finditer(formula), _FIXED_ROW.findall(below), strict=False)
    return frozenset(row.start() for row, next_row in pairs if int(next_row[1:]) == int(row[0][1:]) + 1)


def fills_of(book: LoadedBook, arrays: Container[Formula]) -> Iterator[Fill]:
    """Every formula of a workbook is in one fill. Each of the `arrays` has its own.

    So has every formula of a book that is not calculated by columns, and it keeps its own text.
    """
    if not book.by_columns or book.watched:
        yield from (Fill([formula], formula.text, formula.shift) for formula in book.formulas())
        return
    pattern_of = cache(_pattern)
    models: dict[object, tuple[str, int, int]] = {}
    for sheet in book.sheets.values():
        columns: dict[int, list[Formula]] = defaultdict(list)
        for (_, column), formula in sheet.formulas.items():
            columns[column].append(formula)
        edges = {
            row
            for table in book.tables.values()
            if table.area.sheet == sheet.name
            for row in (table.area.top, table.area.bottom + 1)
        }
        for column, formulas in columns.items():
            start = 0
            while start < len(formulas):
                first = formulas[start]
                row, left = first.area.top - first.shift[0], column - first.shift[1]
                below = "" if first.shared or start + 1 == len(formulas) else formulas[start + 1].text
                pattern = pattern_of(first.text, row, left, _loose(first.text, below))
                stop = start + 1 if first in arrays or first.held else _end(formulas, start, pattern, arrays, edges)
                text, row, left = models.setdefault(pattern.key, (pattern.text, row, left))
                whole = stop - start >= _SHORTEST and first.kind != "data table"
                yield Fill(formulas[start:stop], text, (first.area.top - row, column - left), whole)
                start = stop


def _end(formulas: list[Formula], start: int, pattern: _Pattern, arrays: Container[Formula], edges: set[int]) -> int:
    """The place of the first formula that does not go on from those above it. None goes on over a table's edge."""
    first, texts = formulas[start], pattern.below()
    top, (down, across) = first.area.top - start, first.shift
    for place in range(start + 1, len(formulas)):
        formula = formulas[place]
        if first.shared:
            follows = formula.text == first.text and formula.shift == (down + place - start, across)
        else:
            follows = formula.text == next(texts, None) and not formula.shared
        if not follows or formula.area.top != top + place or formula.kind != first.kind:
            return place
        if formula.held or formula in arrays or top + place in edges:
            return place
    return len(formulas)
