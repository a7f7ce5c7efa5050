"""Places on a sheet."""

from dataclasses import dataclass, replace


def position(cell: str) -> tuple[int, int]:
    from xlsxwriter.utility import xl_cell_to_rowcol

    return xl_cell_to_rowcol(cell)  # type: ignore[no-any-return]


def span(place: str) -> tuple[int, int, int, int]:
    first, _, last = place.partition(":")
    return *position(first), *position(last or first)


def a1(row: int, column: int, absolute: bool = False) -> str:
    from xlsxwriter.utility import xl_rowcol_to_cell

    return str(xl_rowcol_to_cell(row, column, absolute, absolute))


@dataclass(frozen=True)
class Area:
    """Where a table's body lies. `top` and `left` count from 0, and `headers` name its columns."""

    sheet: str
    top: int
    left: int
    height: int
    headers: tuple[str, ...]

    def _reference(self, row: int, header: str) -> str:
        return a1(self.top + row, self.left + self.headers.index(header), absolute=True)

    @property
    def _prefix(self) -> str:
        return "'" + self.sheet.replace("'", "''") + "'!"

    def rows(self, first: int, height: int) -> "Area":
        """Some of its rows."""
        return replace(self, top=self.top + first, height=height)

    def cell(self, header: str, row: int = 0) -> str:
        """One cell of a column, for use on any sheet. Row -1 is the header."""
        return self._prefix + self._reference(row, header)

    def column(self, header: str, last: str | None = None) -> str:
        """A column's whole room, or that of the columns from `header` to `last`."""
        return f"{self.cell(header)}:{self._reference(self.height - 1, last or header)}"
