"""Read columns of years or dates that are too long to hold, and remember on which days anything was posted."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlsurvival.sheet.reading.cells import Cells, Reading, as_cells
from xlsurvival.sheet.reading.dates import read_dates
from xlsurvival.sheet.reading.kinds import Parsed, by_code
from xlsurvival.sheet.reading.moments import FIRST_SERIAL, Moment, Year
from xlsurvival.study.reading.shapes import Posting

_CONTEXT, _MOST_DATES = 200, 200_000


@dataclass
class YearColumns:
    """What the chunks so far have shown of a file's years."""

    notes: list[str] = field(default_factory=list)
    _context: dict[str, Sequence[Any]] = field(default_factory=dict)
    _dates: dict[Any, float] = field(default_factory=dict)
    _posted: set[Any] = field(default_factory=set)

    def begin_table(self) -> None:
        self._context.clear()

    def with_dates(self, name: str, cells: Cells, postings: Sequence[Posting]) -> Cells:
        """The column with its date text as numbers such as 20011231."""
        if name == "adjusted":  # a row that corrects nothing may have a 0
            return cells.without((cells.numbers == 0) | cells.saying(lambda text: not text.strip("0- ")))
        dated = {code: day for code, cell in cells.distinct().items() if (day := self._date(cell))}
        if len(self._posted) < _MOST_DATES and any(name == each.year for each in postings):
            self._posted.update(
                cell.date() if isinstance(cell, datetime) else cell for cell in cells.distinct().values()
            )
            self._posted.update(np.unique(np.floor(cells.numbers[cells.numbers >= FIRST_SERIAL])).tolist())
        numbers = by_code(cells, dated)
        return Cells(numbers, np.where(np.isnan(numbers), cells.codes, 0), cells.others)

    def read(self, name: str, cells: Cells, reading: Reading) -> Parsed:
        """A chunk's years, read behind the table's first rows so that every chunk is held to the same form."""
        context = self._context.setdefault(name, [cells.cell(at) for at in np.flatnonzero(~cells.blank)[:_CONTEXT]])
        ahead = as_cells([*context, None]).flat()
        codes = np.where(cells.codes > 0, cells.codes + len(ahead.others), 0)
        joined = Cells(
            np.append(ahead.numbers, cells.numbers), np.append(ahead.codes, codes), ahead.others + cells.others
        )
        return Year(survivors=name == "retired").read(joined, reading)

    def _date(self, cell: Any) -> float:
        """0 for a cell that is no date text. Each text is read only once."""
        if (number := self._dates.get(cell)) is None:
            (day,), note = read_dates([cell], any_order=True) if isinstance(cell, str) else ([None], None)
            number = day.year * 1e4 + day.month * 100 + day.day if isinstance(day, date) else 0.0
            self.notes = self.notes or [note] * bool(note)  # type: ignore[list-item]
            if len(self._dates) < _MOST_DATES:
                self._dates[cell] = number
        return number

    def days(self) -> NDArray[np.datetime64]:
        """The distinct days with a posting, as far as they are sure. There are none if the file has only years."""
        if not 0 < len(self._posted) < _MOST_DATES:
            return np.empty(0, dtype="M8[D]")
        days = Moment(survivors=True).read(as_cells(list(self._posted)).flat(), Reading()).values
        return np.unique(days[~np.isnat(days)]) if days.dtype.kind == "M" else np.empty(0, dtype="M8[D]")
