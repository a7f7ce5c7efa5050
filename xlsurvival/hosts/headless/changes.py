"""Put other values into a workbook before it is calculated, as pasting would."""

import numbers
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

import numpy as np

from xlsurvival import CellError
from xlsurvival.core.errors import InputError
from xlsurvival.hosts.files.address import LAST_COLUMN, LAST_ROW
from xlsurvival.hosts.files.xlsx import Scalar, to_serial
from xlsurvival.hosts.headless.book import LoadedBook, check_cells, filled
from xlsurvival.hosts.headless.shapes import Matrix, Region
from xlsurvival.sheet.reading.cells import is_blank


def to_scalar(value: Any, date1904: bool) -> Scalar:
    """A Python value as a cell holds it."""
    if isinstance(value, str | CellError):
        return value or None
    if is_blank(value):
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, date):
        return to_serial(value if isinstance(value, datetime) else datetime.combine(value, time()), date1904)
    if isinstance(value, numbers.Real | Decimal):
        return float(value) if np.isfinite(float(value)) else CellError("#NUM!", "An infinite number was given.")
    raise InputError(f"No cell can hold {value!r}. Give numbers, text, booleans or dates.")


def to_rows(values: Any, date1904: bool) -> Matrix:
    """Rows of Python values as rows of cells. A flat list is a column."""
    lines = values.to_numpy() if hasattr(values, "to_numpy") else values
    rows = (line if isinstance(line, list | tuple | np.ndarray) else [line] for line in lines)
    return [[to_scalar(value, date1904) for value in row] for row in rows]


def paste(book: LoadedBook, area: Region, values: Any) -> None:
    """Clear `area`, then fill it with one value, or put in rows from its first cell, however far they reach."""
    sheet = book.sheets[area.sheet]
    if isinstance(values, list | tuple | range) or np.ndim(values):
        rows = to_rows(values, book.date1904)
    elif (value := to_scalar(values, book.date1904)) is not None:
        check_cells(area.shape[0] * area.shape[1])
        rows = [[value] * area.shape[1]] * area.shape[0]
    else:
        rows = []
    pasted = area.resized(max(len(rows), 1), max(map(len, rows), default=1))
    if pasted.bottom > LAST_ROW or pasted.right > LAST_COLUMN:
        raise InputError(f"The rows given for {area} run off the sheet.")
    for cleared in (area, pasted):
        for row, column in list(filled(sheet.constants, cleared)):
            del sheet.constants[column][row]
            sheet.pasted[row, column] = None
        for place in [place for place in sheet.formulas if cleared.overlap((*place, *place))]:
            sheet.pasted |= dict.fromkeys([place, *(sheet.formulas.pop(place).stored.keys() - sheet.pasted.keys())])
    for row, cells in enumerate(rows, area.top):
        for column, cell in enumerate(cells, area.left):
            if cell is not None:
                sheet.constants[column][row] = sheet.pasted[row, column] = cell
    for table in book.tables.values():  # a table grows to take in what is pasted over its end
        if table.area.meets(pasted) and not table.totals:
            table.area = table.area._replace(bottom=max(table.area.bottom, pasted.bottom))
