"""What an expression can give, and Excel's rules for converting, comparing and combining it."""

import math
import operator
import re
import unicodedata
from collections.abc import Callable, Sequence
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from xlsurvival import CellError
from xlsurvival.core import limits
from xlsurvival.hosts.files.address import Box, box_name, on_sheet
from xlsurvival.hosts.files.xlsx import Scalar, to_serial

Matrix = list[list[Scalar]]
Contents = Scalar | Matrix

GAP = CellError("#N/A")
"""What NA() gives. An #N/A without a reason was put there on purpose, and is not reported."""

_NUMBER = re.compile(r" *([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?) *(%?) *")
_REGIONAL = re.compile(
    r"(?i)(?=.*\d)([\d\s.,:/()'%$€£¥+-]|[ap]m|(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]*)+"
)


class Unevaluable(Exception):
    """The engine cannot be sure of Excel's answer. No IFERROR hides this: the whole formula keeps its stored value."""


class Failed(Exception):
    """An error value on its way out of a computation."""

    def __init__(self, error: CellError | str, reason: str = "") -> None:
        self.error = error if isinstance(error, CellError) else CellError(error, reason)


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
    return [cell for row in rows for cell in row]


def transposed(rows: Matrix) -> Matrix:
    return list(map(list, zip(*rows, strict=True)))


def shape(table: Region | Matrix) -> tuple[int, int]:
    return table.shape if isinstance(table, Region) else (len(table), len(table[0]))


def part(table: Region | Matrix, row: int, column: int) -> Region | Matrix:
    """One row, column or cell, counted from 1. A 0 stands for all."""
    if isinstance(table, Region):
        corner = table._replace(top=table.top + max(row - 1, 0), left=table.left + max(column - 1, 0))
        return corner.resized(1 if row else table.shape[0], 1 if column else table.shape[1])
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


def lift(function: Callable[..., Scalar], arguments: Sequence[Contents]) -> Contents:
    """Apply a function of single values to each element of its arguments."""

    def guarded(*scalars: Any) -> Scalar:
        try:
            return function(*scalars)
        except Failed as failure:
            return failure.error

    arrays = [argument for argument in arguments if isinstance(argument, list)]
    if not arrays:
        return guarded(*arguments)
    height, width = max(map(len, arrays)), max(len(array[0]) for array in arrays)
    check_size(height, width)
    unequal = CellError("#N/A", "It combines ranges or arrays that differ in size.")
    stretched = [stretch(argument, height, width, unequal) for argument in arguments]
    return [list(map(guarded, *rows)) for rows in zip(*stretched, strict=True)]


def checked(value: Scalar) -> float | str | bool | None:
    """The value itself, unless it is an error."""
    if isinstance(value, CellError):
        raise Failed(value)
    return value


def spelled_number(text: str) -> float | None:
    """The number that text spells in every region."""
    if (match := _NUMBER.fullmatch(text)) and math.isfinite(number := float(match[1])):
        return number / 100 if match[2] else number
    return None


def to_number(value: Scalar, date1904: bool = False) -> float:
    if type(value) is float:
        return value
    if not isinstance(value, str):
        return float(checked(value) or 0)
    if (number := spelled_number(value)) is not None:
        return number
    if re.fullmatch(r"(19|2\d)\d\d-\d\d-\d\d", value):
        try:
            return to_serial(datetime.fromisoformat(value), date1904)
        except ValueError:
            pass
    elif len(value) < 40 and _REGIONAL.fullmatch(value):
        raise Unevaluable(f'It uses the text "{value}" as a number, which Excel reads by its regional settings.')
    raise Failed("#VALUE!", f'The text "{value[:40]}" stands where a number is needed.')


def to_text(value: Scalar) -> str:
    value = checked(value)
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, float):
        return value or ""
    digits = Decimal(f"{value + 0.0:.15g}").normalize()
    plain = f"{digits:f}"
    return plain if len(plain.lstrip("-")) <= 20 else re.sub(r"(?<=E[+-])(?=\d$)", "0", f"{digits:E}")


def to_logical(value: Scalar) -> bool:
    if not isinstance(value, str):
        return bool(checked(value))
    if value.upper() not in ("TRUE", "FALSE"):
        raise Failed("#VALUE!", f'The text "{value[:40]}" stands where TRUE or FALSE is needed.')
    return value.upper() == "TRUE"


def compare(left: Scalar, right: Scalar) -> int:
    """-1, 0 or 1. Numbers count to 15 digits and come before text, which has no case and comes before booleans."""
    first, second = checked(left), checked(right)
    if first is None or second is None:  # a blank is 0, "" or FALSE, to suit the other
        other = second if first is None else first
        blank = "" if isinstance(other, str) else False if isinstance(other, bool) else 0.0
        first, second = (blank if value is None else value for value in (first, second))
    keys = order(first), order(second)
    return (keys[0] > keys[1]) - (keys[0] < keys[1])


@lru_cache(maxsize=1 << 16, typed=True)
def order(value: float | str | bool) -> tuple[Any, ...]:
    """The key by which a value sorts."""
    if isinstance(value, bool):
        return 2, value
    if not isinstance(value, str):
        return 0, float(f"{value:.15g}")
    text = value.lower()
    letters = (one for one in unicodedata.normalize("NFD", text) if one not in "-'" and not unicodedata.combining(one))
    return 1, "".join(one if one.isalnum() else f"\0{one}" for one in letters), text


def identity(value: Scalar) -> Any:
    """A key that is equal for values that a look-up takes as the same."""
    if isinstance(value, str):
        return value.lower()
    return (str(value),) if isinstance(value, bool | CellError) else value


def _divide(left: float, right: float) -> float:
    if right == 0:
        raise Failed("#DIV/0!", "It divides by zero or by a blank cell.")
    return left / right


def power(base: float, exponent: float) -> float:
    if base == 0 and exponent < 0:
        return _divide(1, 0)
    if base < 0 and 0 < abs(exponent) < 1 and 1 / exponent % 2 == 1:
        return -math.pow(-base, exponent)  # an odd root
    try:
        return math.pow(base, exponent) if base or exponent else math.nan
    except (OverflowError, ValueError):
        return math.nan


_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": _divide, "^": power}
_COMPARISONS = {"=": (0,), "<>": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}


def operate(symbol: str, date1904: bool, last: bool, left: Scalar, right: Scalar) -> Scalar:
    """One binary operator. As the `last` step of a formula, a sum that cancels to rounding noise is zero."""
    if symbol in _COMPARISONS:
        return compare(left, right) in _COMPARISONS[symbol]
    if symbol == "&":
        if len(text := to_text(left) + to_text(right)) > 32_767:
            raise Failed("#VALUE!", "The text is longer than a cell can hold.")
        return text
    first = to_number(left, date1904)
    result: float = _ARITHMETIC[symbol](first, to_number(right, date1904))
    if not math.isfinite(result):
        raise Failed("#NUM!", f"The result of {symbol} is too large or is not a real number.")
    return 0.0 if last and symbol in "+-" and abs(result) < abs(first) * 2**-50 else result + 0.0
