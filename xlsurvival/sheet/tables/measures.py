"""How a log of measures of use and of ambient conditions is read."""

from dataclasses import dataclass
from typing import Annotated, TypeAlias

import numpy as np

from xlsurvival.core.checks import Floats, Mask
from xlsurvival.core.errors import InputError
from xlsurvival.sheet.reading import words
from xlsurvival.sheet.reading.cells import Cells, Reading
from xlsurvival.sheet.reading.kinds import Number
from xlsurvival.sheet.reading.layouts import Block


@dataclass(frozen=True)
class Readings:
    """A log of measures.

    Attributes:
        values: A row for each time and a column for each measure.
        running: Whether the unit runs at each time.
        names: Each measure's header, as it is compared; empty where it has none.
    """

    values: Floats
    running: Mask
    names: list[str]


def _readings(cells: Cells, name: str, reading: Reading) -> Readings:
    """The measures in the rows, or columns, in which the argument `times` has its records."""
    along, rows = reading.places[name] = reading.places["times"]
    cells = cells if along == "row" else cells.transposed()
    if len(cells) <= rows[-1]:
        raise InputError(f"This has fewer {along}s than times. Select the same {along}s in each.", name)
    used = np.flatnonzero(~cells[rows].blank.all(axis=0))
    cells = cells[:, : used[-1] + 1 if len(used) else 1]
    timeless = np.setdiff1d(np.flatnonzero(~np.isnan(cells.numbers).all(axis=1)), rows)
    if len(timeless):
        problem = f"Its {along} {timeless[0] + 1} has readings but no time. Select the same {along}s in each."
        raise InputError(problem, name)
    log = cells[rows]
    idle = [code for code, cell in log.distinct().items() if isinstance(cell, str) and words.key(cell) == "off"]
    running = np.asarray(~np.isin(log.codes, idle).any(axis=1))
    values = np.empty(log.shape)
    for at in range(log.shape[1]):
        parsed = Number(words={"off": 0.0}).read(log[:, at], reading)
        if (faulty := parsed.bad | (parsed.blank & running)).any():
            row = int(faulty.argmax())
            problem = parsed.problem(row) if parsed.bad[row] else 'This cell is blank. Fill it in, or write "off".'
            raise InputError(problem, f"{name}.measure {at + 1}", row)
        values[:, at] = parsed.values
    header = cells[rows[0] - 1 : rows[0]].rows()[0] if rows[0] else [None] * log.shape[1]
    return Readings(values, running, [words.key(cell) if isinstance(cell, str) else "" for cell in header])


Measures: TypeAlias = Annotated[Readings, Block(_readings, "table")]
