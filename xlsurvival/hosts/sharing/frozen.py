"""A call's result as it stands in a formula once the call is frozen."""

from xlsurvival import CellError
from xlsurvival.core.errors import InputError
from xlsurvival.hosts.files.address import LAST_ROW, box_name, on_sheet
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.shapes import Contents, Matrix, as_rows, flat, shape
from xlsurvival.native.definition import array, literal, quoted

_LONGEST_TEXT = 255  # that a formula can hold in one piece
_FIRST_ROW = 4


def _constant(cell: Scalar) -> str:
    if isinstance(cell, CellError):
        return cell.code
    if isinstance(cell, str):
        return quoted(cell)
    return str(cell).upper() if isinstance(cell, bool) else literal(cell or 0.0)


def _fits_an_array(cell: Scalar) -> bool:
    """Not every program reads an error or a quotation mark in an array constant."""
    return not isinstance(cell, CellError) and not (isinstance(cell, str) and (_is_long(cell) or '"' in cell))


def _is_long(text: str) -> bool:
    return len(text.encode("utf-16-le", "surrogatepass")) > 2 * _LONGEST_TEXT


class FrozenValues:
    """Spells results for formulas. Those too large for one go to a sheet, one below another, each once.

    Attributes:
        blocks: What that sheet is to hold: each result's first row, a line to head it, and its rows.
    """

    def __init__(self, sheet: str) -> None:
        self.sheet = sheet
        self.blocks: list[tuple[int, str, Matrix]] = []
        self._places: dict[str, str] = {}

    def spelled(self, result: Contents, longest: int, heading: str) -> str:
        """A constant of at most `longest` characters, or else a reference."""
        rows = as_rows(result)
        cells = flat(rows)
        text = array(map(_constant, row) for row in rows)
        if len(cells) == 1 and not (isinstance(cells[0], str) and (_is_long(cells[0]) or len(text) > longest)):
            return f"({text[1:-1]})" if text.startswith("{-") else text[1:-1]
        if len(text) <= longest and all(map(_fits_an_array, cells)):
            return text
        if text not in self._places:
            top = self.blocks[-1][0] + len(self.blocks[-1][2]) + 2 if self.blocks else _FIRST_ROW + 1
            height, width = shape(rows)
            if top + height > LAST_ROW:
                raise InputError("The results to be frozen have more rows than a sheet. Split the workbook.")
            self.blocks.append((top, heading, rows))
            self._places[text] = on_sheet(self.sheet, box_name((top, 1, top + height - 1, width), "$"))
        return self._places[text]
