"""How a log of measures of use and of ambient conditions is read."""

from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias

import numpy as np

from xlsurvival.core.checks import Floats, Mask, require
from xlsurvival.core.errors import InputError
from xlsurvival.sheet.reading import words
from xlsurvival.sheet.reading.cells import Cells, Reading
from xlsurvival.sheet.reading.kinds import Number, Text
from xlsurvival.sheet.reading.layouts import Block, Column, table
from xlsurvival.sheet.reading.records import Field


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
    running = np.asarray(~log.saying(lambda text: words.key(text) == "off").any(axis=1))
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
Nominal: TypeAlias = Annotated[Floats, Column(Number(), group="measures")]
Sensitivities: TypeAlias = Annotated[Floats, Column(Number(words={"table": np.nan}), blank=np.nan, group="measures")]
Effects: TypeAlias = Annotated[
    dict[str, Any], table(Field("measure", Text()), Field("value", Number()), Field("effect", Number()))
]


def by_measure(tables: dict[str, Any], measures: Readings) -> dict[int, tuple[Floats, Floats]]:
    """Each table of effects, by the position of the measure that its rows name."""
    names = measures.names
    known = {str(at + 1): at for at in range(len(names))}
    known |= {name: at for at, name in enumerate(names) if names.count(name) == 1}
    found = np.array([known.get(words.key(name), -1) for name in tables["measure"]])
    problem = '"{:.40}" is none of the measures. Give a header that is selected with them, or a column\'s number.'
    require(found >= 0, "tables.measure", problem, tables["measure"])
    return {at: (tables["value"][found == at], tables["effect"][found == at]) for at in np.unique(found).tolist()}
