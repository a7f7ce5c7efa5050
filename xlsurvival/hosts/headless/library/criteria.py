"""COUNTIF, SUMIFS and their kin."""

import operator
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlsurvival import CellError
from xlsurvival.hosts.files.address import LAST_COLUMN, LAST_ROW
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.interpreter import Interpreter, Value
from xlsurvival.hosts.headless.library.lookups import wildcard
from xlsurvival.hosts.headless.library.numbers import finite
from xlsurvival.hosts.headless.series import Vector
from xlsurvival.hosts.headless.shapes import Region
from xlsurvival.hosts.headless.signatures import own
from xlsurvival.hosts.headless.values import Failed, Unevaluable, checked, identity, order, to_number
from xlsurvival.sheet.reading.cells import ERROR_CODES

_ORDERS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def _criterion(given: Scalar, date1904: bool) -> tuple[str, Scalar]:
    """The comparison of a criterion, "" if it has none, and the value to compare with."""
    if not isinstance(given, str):
        return "", 0.0 if given is None else given
    _, symbol, text = re.split("^(<=|>=|<>|[<>=]?)", given, maxsplit=1)
    if text.upper() in ("TRUE", "FALSE", *ERROR_CODES):
        return symbol, CellError(text.upper()) if text[0] == "#" else text.upper() == "TRUE"
    try:
        return symbol, to_number(text, date1904)
    except Failed:
        return symbol, text
    except Unevaluable:  # a label such as "1-5" matches itself, whether or not Excel takes both for a date
        if symbol in _ORDERS:
            raise
        return symbol, text


def _meets(series: Vector, given: Scalar, date1904: bool) -> NDArray[np.bool_]:
    """Which cells meet a criterion."""
    symbol, value = _criterion(given, date1904)
    if isinstance(value, float):
        numbers = series.numerals if symbol in ("", "=") else series.numbers
        with np.errstate(over="ignore"):  # numbers that agree to 15 digits are equal
            gaps = np.where(np.abs(numbers - value) <= abs(value) * 5e-16, 0, numbers - value)
        return np.asarray(_ORDERS[symbol](gaps, 0) if symbol in _ORDERS else (gaps == 0) == (symbol != "<>"))
    found = np.zeros(len(series.cells), dtype=bool)
    if symbol in _ORDERS:
        if isinstance(value, str | bool) and value != "":
            places, keys, _ = series.of_type(type(value))
            found[places] = [_ORDERS[symbol](key, order(value)) for key in keys]
        return found
    if value == "":
        wanted: list[Any] = [None] if symbol else [None, ""]
    elif isinstance(value, str) and re.search("[*?~]", value):
        pattern = wildcard(value)
        wanted = [key for key in series.places if isinstance(key, str) and pattern.fullmatch(key)]
    else:
        wanted = [identity(value)]
        if isinstance(value, str) and wanted[0] not in series.places and not np.isnan(series.numbers).all():
            _refuse_regional(value, date1904)
    for key in wanted:
        found[series.places.get(key, [])] = True
    return ~found if symbol == "<>" else found


def _refuse_regional(text: str, date1904: bool) -> None:
    """Text such as "1/2/2020", sought among numbers, is a date to Excel."""
    with suppress(Failed):
        to_number(text, date1904)


def _select(run: Interpreter, values: Value, pairs: tuple[Any, ...]) -> tuple[Vector, NDArray[np.bool_], int]:
    """The values, which of them are chosen, and how many more cells are, past those in use on any sheet."""
    areas = [values, *pairs[::2]]
    for area in areas:
        if not isinstance(area, Region):
            raise Failed(area if isinstance(area, CellError) else "#VALUE!", "A criterion needs a range, not an array.")
    if len(pairs) % 2 or len({area.shape for area in areas}) > 1:
        raise Failed("#VALUE!", "The ranges of the criteria differ in size.")
    height, width = areas[0].shape
    used = (
        min(height, max(1, *(run.grid.height - area.top + 1 for area in areas))),
        min(width, max(1, *(run.grid.width - area.left + 1 for area in areas))),
    )
    chosen, blanks = np.ones(used[0] * used[1], dtype=bool), height * width - used[0] * used[1]
    for area, given in zip(areas[1:], pairs[1::2], strict=True):
        chosen &= _meets(run.grid.series(area.resized(*used)), given, run.book.date1904)
        blanks = blanks and blanks * int(_meets(Vector([None]), given, run.book.date1904)[0])
    return run.grid.series(areas[0].resized(*used)), chosen, blanks


@own("COUNTIFS", "|re")
def _countifs(run: Interpreter, area: Value, given: Scalar, *more: Any) -> float:
    _, chosen, blanks = _select(run, area, (area, given, *more))
    return float(chosen.sum()) + blanks


def _combine(name: str, run: Interpreter, values: Value, area: Value, given: Scalar, *more: Any) -> Scalar:
    series, chosen, _ = _select(run, values, (area, given, *more))
    for place in np.flatnonzero(chosen & np.isnan(series.numbers)):
        checked(series.cells[place])
    numbers = series.numbers[chosen & ~np.isnan(series.numbers)].tolist()
    if name in ("MINIFS", "MAXIFS"):
        return float((min if name == "MINIFS" else max)(numbers, default=0))
    if name == "AVERAGEIFS" and not numbers:
        return CellError("#DIV/0!", "No number meets the criteria of the average.")
    return finite(name, sum(numbers) / (len(numbers) if name == "AVERAGEIFS" else 1))


def _combine_one(name: str, run: Interpreter, area: Value, given: Scalar, values: Value = None) -> Scalar:
    """SUMIF takes only the first cell from its range of values, and the shape from the range tested."""
    if isinstance(area, Region) and isinstance(values, Region):
        values = values.resized(*area.shape).overlap((1, 1, LAST_ROW, LAST_COLUMN)) or values
        area = area.resized(*values.shape)
    return _combine(name, run, area if values is None else values, area, given)


own("COUNTIF", "re")(_countifs)
own("COUNTBLANK", "r")(lambda run, area: _countifs(run, area, ""))
own("SUMIF", "reR")(partial(_combine_one, "SUMIFS"))
own("AVERAGEIF", "reR")(partial(_combine_one, "AVERAGEIFS"))
for _name in ("SUMIFS", "AVERAGEIFS", "MINIFS", "MAXIFS"):
    own(_name, "r|re")(partial(_combine, _name))
