"""Rectangles of cells and arrays of values, and how Excel fits one array to another."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain, repeat
from typing import Any, NamedTuple

from xlsurvival import CellError
from xlsurvival.core import limits
from xlsurvival.hosts.files.address import Box, box_name, on_sheet
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.values import GAP, Failed, Unevaluable
from xlsurvival.sheet.reading.cells import repeats_from

Matrix = list[list[Scalar]]
Contents = Scalar | Matrix


class Region(NamedTuple):
    """A rectangle of cells."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @property
    def box(self) -> Box:
        return self.top, self.left, self.bottom, self.right

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top + 1, self.right - self.left + 1

    @property
    def is_cell(self) -> bool:
        return self.top == self.bottom and self.left == self.right

    def resized(self, height: int, width: int) -> "Region":
        return Region(self.sheet, self.top, self.left, self.top + height - 1, self.left + width - 1)

    def overlap(self, box: Box) -> "Region | None":
        top, left = max(self.top, box[0]), max(self.left, box[1])
        bottom, right = min(self.bottom, box[2]), min(self.right, box[3])
        return Region(self.sheet, top, left, bottom, right) if top <= bottom and left <= right else None

    def meets(self, other: "Region") -> bool:
        return self.sheet == other.sheet and self.overlap(other.box) is not None

    def __str__(self) -> str:
        return on_sheet(self.sheet, box_name(self.box))


def as_rows(cells: Contents) -> Matrix:
    return cells if isinstance(cells, list) else [[cells]]


def simplest(cells: Contents) -> Contents:
    """A scalar in place of an array of one."""
    return cells[0][0] if isinstance(cells, list) and len(cells) == len(cells[0]) == 1 else cells


def is_failed_table(rows: Matrix) -> bool:
    """Whether rows are what one of our functions gives in place of a table: an error, and its reason beside it."""
    first, *rest = rows[0]
    return len(rows) == len(rest) == 1 and isinstance(first, CellError) and isinstance(rest[0], str)


def flat(rows: Matrix) -> list[Scalar]:
    return list(chain.from_iterable(rows))


def transposed(rows: Matrix) -> Matrix:
    return list(map(list, zip(*rows, strict=True)))


def shape(table: Region | Matrix) -> tuple[int, int]:
    return table.shape if isinstance(table, Region) else (len(table), len(table[0]))


def part(table: Region | Matrix, row: int, column: int) -> Region | Matrix:
    """One row, column or cell, counted from 1. A 0 stands for all."""
    if isinstance(table, Region):
        sheet, top, left, bottom, right = table
        if row:
            top = bottom = top + row - 1
        if column:
            left = right = left + column - 1
        return Region(sheet, top, left, bottom, right)
    return [line[column - 1 : column] if column else line for line in (table[row - 1 : row] if row else table)]


def check_size(height: int, width: int) -> None:
    if height * width > limits.INPUT_CELLS:
        raise Unevaluable(f"It works on {height * width:,} cells at once, past the limit of {limits.INPUT_CELLS:,}.")


def stretch(cells: Contents, height: int, width: int, spare: CellError = GAP) -> Matrix:
    """Fit an array to a shape: a single row or column repeats, and places past its end hold `spare`."""
    rows = as_rows(cells)
    if len(rows[0]) != width:
        rows = [row * width if len(row) == 1 else (row + [spare] * (width - len(row)))[:width] for row in rows]
    return rows * height if len(rows) == 1 else (rows + [[spare] * width] * (height - len(rows)))[:height]


def caught(function: Callable[..., Any], *arguments: Any) -> Any:
    """What a function returns, or the error with which it fails."""
    try:
        return function(*arguments)
    except Failed as failure:
        return failure.error


def lift(
    function: Callable[..., Scalar], arguments: Sequence[Contents], *, fails: bool = True, by_chance: bool = False
) -> Contents:
    """Apply a function of single values to each element of its arguments. One that never `fails` is quicker.

    Rows that only repeat are worked out once, unless the function may answer `by_chance`.
    """
    guarded: Callable[..., Scalar] = partial(caught, function) if fails else function
    arrays = [argument for argument in arguments if isinstance(argument, list)]
    if not arrays:
        return guarded(*arguments)
    height, width = max(map(len, arrays)), max(len(array[0]) for array in arrays)
    check_size(height, width)
    unequal = CellError("#N/A", "It combines ranges or arrays that differ in size.")
    distinct = (
        height if by_chance else 1 + max(repeats_from(one) if len(one) in (1, height) else len(one) for one in arrays)
    )
    lines = (
        chain.from_iterable(stretch(argument[:distinct], distinct, width, unequal))
        if isinstance(argument, list)
        else repeat(argument)
        for argument in arguments
    )
    rows = folded(map(guarded, *lines), width)
    return rows + rows[-1:] * (height - distinct)


def folded(cells: Iterable[Scalar], width: int) -> Matrix:
    """The reverse of `flat`."""
    if width == 1:
        return [[cell] for cell in cells]
    return list(map(list, zip(*[iter(cells)] * width, strict=True)))
