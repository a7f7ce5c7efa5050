"""Excel's rules for converting and ordering single values."""

import math
import re
import unicodedata
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any

from xlsurvival import CellError
from xlsurvival.hosts.files.xlsx import Scalar, to_serial
from xlsurvival.sheet.reading.dates import read_dates

GAP = CellError("#N/A")
"""What NA() gives. An #N/A without a reason was put there on purpose, and is not reported."""

_NUMBER = re.compile(r" *([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?) *(%?) *")
_REGIONAL = re.compile(
    r"(?i)(?=.*\d)([\d\s.,:/()'%$€£¥+-]|[ap]m|(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]*)+"
)
_ISO_DATE = re.compile(r"(19|2\d)\d\d-\d\d-\d\d")
_DATE = re.compile(
    r"""( \d{4}(?:-\d\d?-|/\d\d?/)\d\d? | \d\d?(?:-\d\d?-|/\d\d?/|\.\d\d?\.)\d{4}
        | \d\d?[-/\ ][a-z]{3,9}[-/\ ]\d{4} | [a-z]{3,9}\ \d\d?,\ \d{4} )
    (?:\ +(\d\d?):([0-5]\d)(?::([0-5]\d))?(?:\ ([ap]m))?)?""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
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


def spelled_date(text: str, date1904: bool) -> float | None:
    """The serial number of a date, perhaps with a time, that has its year in full and can be read only one way."""
    if not (match := _DATE.fullmatch(text)) or not isinstance(day := read_dates([match[1]])[0][0], date):
        return None
    hours, minutes, seconds = (int(part or 0) for part in match.groups()[1:4])
    if day.year < (1904 if date1904 else 1900) or hours > (12 if match[5] else 23):
        return None
    hours = hours % 12 + 12 * (match[5].lower() == "pm") if match[5] else hours
    return to_serial(datetime(day.year, day.month, day.day, hours, minutes, seconds), date1904)


@lru_cache(maxsize=1 << 14)
def spelled_value(text: str, date1904: bool) -> float | None:
    """The number or the date that text is sure to stand for."""
    number = spelled_number(text)
    return spelled_date(text, date1904) if number is None else number


def is_regional(text: str) -> bool:
    """Whether Excel, in some region, may take text for a number or a date."""
    return 0 < len(text) < 40 and _REGIONAL.fullmatch(text) is not None


def to_number(value: Scalar, date1904: bool = False) -> float:
    if type(value) is float:
        return value
    if not isinstance(value, str):
        return float(checked(value) or 0)
    if (number := spelled_value(value, date1904)) is not None:
        return number
    if is_regional(value) and not _ISO_DATE.fullmatch(value):
        raise Unevaluable(f'It uses the text "{value}" as a number, which Excel reads by its regional settings.')
    raise Failed("#VALUE!", f'The text "{value[:40]}" stands where a number is needed.')


def to_15_digits(number: float) -> float:
    """Numbers that agree so far are equal."""
    return number if -1e15 < number < 1e15 and number.is_integer() else float(f"{number:.15g}")


def to_text(value: Scalar) -> str:
    value = checked(value)
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, float):
        return value or ""
    if -1e15 < value < 1e15 and value.is_integer():
        return str(int(value))
    digits = Decimal(f"{value + 0.0:.15g}").normalize()
    plain = f"{digits:f}"
    return plain if len(plain.lstrip("-")) <= 20 else re.sub(r"(?<=E[+-])(?=\d$)", "0", f"{digits:E}")


def to_logical(value: Scalar) -> bool:
    if not isinstance(value, str):
        return bool(checked(value))
    if value.upper() not in ("TRUE", "FALSE"):
        raise Failed("#VALUE!", f'The text "{value[:40]}" stands where TRUE or FALSE is needed.')
    return value.upper() == "TRUE"


@lru_cache(maxsize=1 << 16, typed=True)
def order(value: float | str | bool) -> tuple[Any, ...]:
    """The key by which a value sorts."""
    if isinstance(value, bool):
        return 2, value
    if not isinstance(value, str):
        return 0, to_15_digits(value)
    text = value.lower()
    letters = (one for one in unicodedata.normalize("NFD", text) if one not in "-'" and not unicodedata.combining(one))
    return 1, "".join(one if one.isalnum() else f"\0{one}" for one in letters), text


def identity(value: Scalar) -> Any:
    """A key that is equal for values that a look-up takes as the same."""
    if isinstance(value, str):
        return value.lower()
    return (str(value),) if isinstance(value, bool | CellError) else value


def is_same(first: Scalar, second: Scalar) -> bool:
    """Whether a file would store two values alike."""
    if type(first) is CellError and type(second) is CellError:
        return first.code == second.code
    return type(first) is type(second) and first == second
