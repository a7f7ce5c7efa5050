"""Find the formulas that are filled down, so that each is parsed once and can be calculated as a column."""

from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import dataclass

from xlsurvival.hosts.headless.book import Formula, LoadedBook
from xlsurvival.hosts.headless.shapes import Region
from xlsurvival.hosts.headless.syntax import Pattern, pattern_of

_SHORTEST = 3  # of a column that is worth calculating as one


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


def fills_of(book: LoadedBook, arrays: Container[Formula]) -> Iterator[Fill]:
    """Every formula of a workbook is in one fill. Each of the `arrays` has its own.

    So has every formula of a book that is not calculated by columns, and it keeps its own text.
    """
    if not book.by_columns or book.watched:
        yield from (Fill([formula], formula.text, formula.shift) for formula in book.formulas())
        return
    patterns: dict[tuple[str, int, int], Pattern] = {}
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
                written = first.text, first.area.top - first.shift[0], column - first.shift[1]
                pattern = patterns.get(written) or patterns.setdefault(written, pattern_of(*written))
                stop = start + 1 if first in arrays or first.held else _end(formulas, start, pattern, arrays, edges)
                text, row, left = models.setdefault(pattern.key, written)
                whole = stop - start >= _SHORTEST and first.kind != "data table"
                yield Fill(formulas[start:stop], text, (first.area.top - row, column - left), whole)
                start = stop


def _end(formulas: list[Formula], start: int, pattern: Pattern, arrays: Container[Formula], edges: set[int]) -> int:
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
