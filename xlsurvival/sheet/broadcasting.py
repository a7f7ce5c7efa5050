"""Answer element by element over ranges, as Excel's own functions do. One bad element spoils only its own cell."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlsurvival.core import limits
from xlsurvival.core.checks import Indices
from xlsurvival.core.errors import InputError, NotReachedError
from xlsurvival.sheet.binding import missing
from xlsurvival.sheet.reading.cells import Cell, CellError, Cells, Reading, Rows
from xlsurvival.sheet.reading.layouts import Each, Single
from xlsurvival.sheet.registry import Argument
from xlsurvival.sheet.spelling import cell_error

_MOST_SPLITS = 20_000


class _Range:
    """One argument's range, stretched over the result."""

    def __init__(self, argument: Argument, cells: Cells, shape: tuple[int, int], reading: Reading) -> None:
        assert isinstance(argument.layout, Single)
        self.argument, self.layout, self.shape = argument, argument.layout, cells.shape
        self.parsed = self.layout.kind.read(cells.flat(), reading)
        row, column = (
            np.zeros(size, dtype=np.intp) if own == 1 else np.arange(size)
            for own, size in zip(cells.shape, shape, strict=True)
        )
        self.short = ((row >= cells.shape[0])[:, None] | (column >= cells.shape[1])).ravel()
        self.source = np.where(self.short, 0, (row[:, None] * cells.shape[1] + column).ravel())
        self.blank = self.parsed.blank[self.source] & ~self.short
        self.faulty = self.short | self.parsed.bad[self.source] | (self.blank & (not argument.optional))

    def error(self, element: int) -> CellError:
        """Why an element is faulty."""
        name, source = self.argument.name, int(self.source[element])
        if self.short[element]:
            problem = "This range is shorter than another. Select ranges of equal length."
            return CellError(NotReachedError.code, f"{name}: {problem}")
        error = InputError(self.parsed.problem(source), name) if self.parsed.bad[source] else missing(self.argument)
        row, column = divmod(source, self.shape[1])
        places = [f"row {row + 1}"] * (self.shape[0] > 1) + [f"column {column + 1}"] * (self.shape[1] > 1)
        return cell_error(error, ", ".join(places))

    def sharing(self) -> list[NDArray[Any]]:
        """Elements that agree in these can share one call."""
        if isinstance(self.layout, Each):
            return [self.blank]
        cells = self.parsed.cells
        return [self.blank, np.nan_to_num(cells.numbers)[self.source], cells.codes[self.source]]

    def value(self, elements: Indices) -> Any:
        """What the function is given for elements that share a call."""
        if self.blank[elements[0]]:
            return self.argument.default
        sources = self.source[elements if isinstance(self.layout, Each) else elements[0]]
        return self.layout.plain(self.parsed.values[sources])


def broadcast(
    ranges: Mapping[Argument, Cells], reading: Reading, answer: Callable[[dict[str, Any], Indices], Cell | list[Cell]]
) -> Rows:
    """Call `answer` with values from the ranges, and the rows that they are in, or the columns if there is one row.

    It returns one cell for all of them, or one for each.
    """
    height, width = (max(cells.shape[axis] for cells in ranges.values()) for axis in (0, 1))
    limits.check_limit(height * width, limits.RESULT_CELLS, "result cells", "Select smaller ranges.")
    spread = [_Range(argument, cells, (height, width), reading) for argument, cells in ranges.items()]
    result = np.full(height * width, "", dtype=object)
    # A blank row stays blank, so that a range may be longer than its data.
    empty = np.logical_and.reduce([each.blank for each in spread]) & any(not each.argument.optional for each in spread)
    waiting = ~empty
    for each in spread:
        for element in np.flatnonzero(waiting & each.faulty).tolist():
            result[element] = each.error(element)
        waiting &= ~each.faulty

    def fill(elements: Indices) -> None:
        lines = elements // width if height > 1 else elements
        cells = answer({each.argument.name: each.value(elements) for each in spread}, lines)
        if isinstance(cells, CellError) and len(elements) > 1 and next(splits, None) is not None:
            middle = len(elements) // 2
            fill(elements[:middle])
            fill(elements[middle:])
        else:
            result[elements] = cells

    # A call that fails is halved to find the elements at fault. Where nearly all are, the rest share the error.
    splits = iter(range(_MOST_SPLITS if any(isinstance(each.layout, Each) for each in spread) else 0))
    for elements in _groups(np.flatnonzero(waiting), [key for each in spread for key in each.sharing()]):
        fill(elements)
    return result.reshape(height, width).tolist()


def _groups(elements: Indices, keys: list[NDArray[Any]]) -> Iterator[Indices]:
    if len(elements):
        table = np.array([key[elements] for key in keys], dtype=float)
        order = np.lexsort(table)
        starts = np.flatnonzero((table[:, order[1:]] != table[:, order[:-1]]).any(axis=0)) + 1
        limits.check_limit(len(starts) + 1, limits.FLEET_ASSETS, "distinct cases", "Split them over several formulas.")
        yield from np.split(elements[order], starts)
