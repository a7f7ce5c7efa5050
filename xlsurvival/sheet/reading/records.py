"""Columns that belong together, row by row, freed of headings, blank rows and totals."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlsurvival.core.checks import Indices, same_length
from xlsurvival.core.errors import InputError
from xlsurvival.sheet.reading.cells import Cells, Reading
from xlsurvival.sheet.reading.kinds import Flag, Kind, Number, like_years
from xlsurvival.sheet.reading.moments import FIRST_SERIAL, Year
from xlsurvival.sheet.reading.sifting import Strip, sift


@dataclass(frozen=True)
class Field:
    """One column of a set of records.

    Attributes:
        name: Its key among the values, and its name in messages.
        kind: How its cells are read.
        optional: It may be left out, or left wholly blank, and is then None.
        blank: The value of a blank cell in a record. Without one, such a cell is an error.
    """

    name: str
    kind: Kind
    optional: bool = False
    blank: Any = None

    @property
    def needed(self) -> bool:
        """Whether every record must have a value here."""
        return not self.optional and self.blank is None


class NoRecordsError(InputError):
    """A selection holds nothing but headings and blanks."""


def direction(cells: Cells, name: str) -> str:
    """Whether the records of one argument stand in a "row" each or in a "column" each. A block is refused."""
    if min(cells.shape) > 1:
        raise InputError(f"This has {cells.shape[1]:,} columns. Select one column, or one row.", name)
    return "column" if cells.shape[1] > 1 else "row"


def read_records(
    columns: Sequence[tuple[Field, Cells]], reading: Reading, prefix: str = ""
) -> tuple[dict[str, Any], Indices]:
    """The values of each column, and the position in the selection of each record.

    An InputError raised here has the position in the selection as its index, and `prefix` before the field's name.
    """
    same_length(**{prefix + field.name: cells for field, cells in columns})
    rows, header, totals = sift([Strip(field.kind, cells, field.needed) for field, cells in columns])
    if not len(rows):
        first = prefix.rstrip(".") or columns[0][0].name
        raise NoRecordsError(
            "The selection holds no data, only text or blanks. Select the cells with the numbers.", first
        )

    span = slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] + 1 == len(rows) else rows
    values: dict[str, Any] = {}
    faults = []
    for field, cells in columns:
        parsed = field.kind.read(cells[span], reading)
        if field.optional and parsed.blank.all() and not isinstance(field.kind, Flag):
            values[field.name] = None
            continue
        faulty = parsed.bad if field.blank is not None else parsed.bad | parsed.blank
        if faulty.any():
            at = int(np.argmax(faulty))
            problem = (
                parsed.problem(at) if parsed.bad[at] else "This cell is blank. Fill it in, or clear its whole row."
            )
            faults.append(InputError(problem, prefix + field.name, int(rows[at])))
        elif objection := field.kind.objection(_header_of(cells, header), parsed):
            faults.append(InputError(objection, prefix + field.name))
        elif field.blank is not None and field.blank == field.blank:  # a blank that means NaN is NaN already
            parsed.values = np.where(parsed.blank, field.blank, parsed.values)
        values[field.name] = parsed.values
    if faults:
        raise min(faults, key=lambda fault: fault.index or 0)
    _refuse_swapped(columns, values, span, prefix)
    if len(totals) and totals[-1] > rows[-1]:
        reading.notes += _unequal_total(columns, values, rows, totals)
    return values, rows


def _header_of(cells: Cells, row: int | None) -> str:
    return "" if row is None else str(cells.cell(row) or "")


def _refuse_swapped(columns: Sequence[tuple[Field, Cells]], values: dict[str, Any], span: Any, prefix: str) -> None:
    """Amounts in the place of years pass for date serials, so the years in the place of the amounts must tell."""
    key, years = columns[0]
    if not isinstance(key.kind, Year) or not np.all(years.numbers[span] >= FIRST_SERIAL):
        return
    for field, _ in columns[1:]:
        if isinstance(field.kind, Number) and values[field.name] is not None and like_years(values[field.name]):
            problem = f"These look like calendar years, and {key.name} does not. Check the order of the columns."
            raise InputError(problem, prefix + field.name)


def _unequal_total(
    columns: Sequence[tuple[Field, Cells]], values: dict[str, Any], rows: Indices, totals: Indices
) -> list[str]:
    """A note if no amount in the closing total is the sum of all the records, or of the last group of them."""
    notes = []
    for field, cells in columns:
        stated, amounts = cells.numbers[totals[-1]], values[field.name]
        if isinstance(field.kind, Number) and field.kind.amount and amounts is not None and not np.isnan(stated):
            whole, group = np.nansum(amounts), np.nansum(amounts[rows > totals[:-1].max(initial=-1)])
            if min(abs(stated - whole), abs(stated - group)) <= min(len(rows) / 2, 0.01 * abs(stated)):  # rounding
                return []
            notes.append(
                f"The total under {field.name.replace('_', ' ')} says {stated:,.10g}, but the rows add up to "
                f"{whole:,.10g}. Check that all of them are selected."
            )
    return notes[:1]
