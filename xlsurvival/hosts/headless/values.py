"""Excel's rules for converting, comparing and combining single values."""

import math
import operator
import re
import unicodedata
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any

from xlsurvival import CellError
from xlsurvival.hosts.files.xlsx import Scalar, to_serial
from xlsurvival.sheet.report import LONGEST_IN_CELL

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
        if len(text := to_text(left) + to_text(right)) > LONGEST_IN_CELL:
            raise Failed("#VALUE!", "The text is longer than a cell can hold.")
        return text
    first = to_number(left, date1904)
    result: float = _ARITHMETIC[symbol](first, to_number(right, date1904))
    if not math.isfinite(result):
        raise Failed("#NUM!", f"The result of {symbol} is too large or is not a real number.")
    return 0.0 if last and symbol in "+-" and abs(result) < abs(first) * 2**-50 else result + 0.0
