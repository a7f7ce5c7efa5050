"""How ages at replacement, their weights and their population are read."""

from typing import Annotated, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlsurvival.core.checks import Floats, Indices
from xlsurvival.sheet.reading.cells import Cells, Reading
from xlsurvival.sheet.reading.kinds import Number
from xlsurvival.sheet.reading.layouts import Block, Column, table
from xlsurvival.sheet.reading.moments import Year
from xlsurvival.sheet.reading.records import Field, direction, read_records

_NUMBER, _AGE = Number(minimum=0), Number(minimum=0, age=True)
Weights: TypeAlias = Annotated[Floats, Column(_NUMBER)]
SecondAges: TypeAlias = Annotated[Floats, Column(_AGE, group="second")]
SecondWeights: TypeAlias = Annotated[Floats, Column(_NUMBER, group="second")]
Population: TypeAlias = Annotated[
    dict[str, Floats], table(Field("year", Year()), Field("units", Number(above=0, amount=True)))
]


class PlacedAges(NamedTuple):
    """Ages, and where each stood in a selection of a given length."""

    ages: Floats
    places: Indices
    length: int

    def in_place(self, values: Floats) -> NDArray[np.object_]:
        """A value for each age as a column as long as the selection, blank where that holds no age."""
        cells = np.full(self.length, None)
        cells[self.places] = values
        return cells


def _placed_ages(cells: Cells, name: str, reading: Reading) -> PlacedAges:
    along = direction(cells, name)
    reading.places[name] = along, np.arange(max(cells.shape))
    found, places = read_records([(Field(name, _AGE), cells.flat())], reading)
    reading.places[name] = along, places
    return PlacedAges(found[name], places, max(cells.shape))


AgesInPlace: TypeAlias = Annotated[PlacedAges, Block(_placed_ages, "column (number)")]
