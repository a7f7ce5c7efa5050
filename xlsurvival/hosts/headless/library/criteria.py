"""COUNTIF, SUMIFS and their kin."""

import re
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

from xlsurvival import CellError
from xlsurvival.hosts.files.address import LAST_COLUMN, LAST_ROW
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.interpreter import Interpreter, Value
from xlsurvival.hosts.headless.library.aggregates import from_digest
from xlsurvival.hosts.headless.references import unlinked
from xlsurvival.hosts.headless.series import has_wildcard
from xlsurvival.hosts.headless.shapes import Region
from xlsurvival.hosts.headless.sieve import ORDERS, Criterion
from xlsurvival.hosts.headless.signatures import own
from xlsurvival.hosts.headless.totals import Digest, merged
from xlsurvival.hosts.headless.values import (
    Failed,
    Unevaluable,
    identity,
    is_regional,
    spelled_value,
    to_15_digits,
    to_number,
)
from xlsurvival.sheet.reading.cells import ERROR_CODES

_SYMBOL = re.compile("<=|>=|<>|[<>=]?")
_DAY_OR_MONTH_FIRST = re.compile(r"\D*\d\d?([-/.])\d\d?\1\d{4}")


@lru_cache(maxsize=4096, typed=True)
def _criterion(given: Scalar, date1904: bool) -> Criterion:
    symbol, value = "", 0.0 if given is None else given
    if isinstance(given, str):
        text = _SYMBOL.sub("", given, 1)
        symbol = given.removesuffix(text) if text else given
        if text.upper() in ("TRUE", "FALSE", *ERROR_CODES):
            value = CellError(text.upper()) if text[0] == "#" else text.upper() == "TRUE"
        else:
            value = text if (number := spelled_value(text, date1904)) is None else number
    return Criterion(symbol, value, to_15_digits(value) if type(value) is float else identity(value))


def _check_region(run: Interpreter, area: Region, given: str, criterion: Criterion) -> None:
    """Decline a criterion whose answer would depend on whether Excel's region reads some text as a date or a number."""
    symbol, value, key = criterion
    regional = isinstance(value, str) and is_regional(value) and not has_wildcard(value)
    # A label such as "1-5" matches itself, whether or not Excel takes both for a date.
    if regional and (
        symbol in ORDERS or (key not in (cells := run.indexes.series(area)).places and float in cells.types)
    ):
        with suppress(Failed):
            to_number(value, run.book.date1904)
    dated = symbol not in ("", "=") and type(value) is float and _DAY_OR_MONTH_FIRST.match(given)
    if dated and run.indexes.series(area).has_dates_as_text:
        raise Unevaluable(f'It tests dates that are text against "{given}", which Excel reads by regional settings.')


def _select(run: Interpreter, values: Value, pairs: tuple[Any, ...]) -> Digest:
    """Of the values that are chosen. Those past the cells in use count as filled too."""
    areas = [values, *pairs[::2]]
    for area in areas:
        if type(area) is not Region:
            raise Failed(area if isinstance(area, CellError) else "#VALUE!", "A criterion needs a range, not an array.")
    if len(pairs) % 2 or len(shapes := {area.shape for area in areas}) > 1:
        raise Failed("#VALUE!", "The ranges of the criteria differ in size.")
    (height, width), date1904 = shapes.pop(), run.book.date1904
    used = tuple(map(max, zip(*[run.grid.in_use(area).shape for area in areas], strict=True)))
    if spare := height * width - used[0] * used[1]:
        areas = [area.resized(*used) for area in areas]
    criteria = [_criterion(given, date1904) for given in pairs[1::2]]
    for area, given, criterion in zip(areas[1:], pairs[1::2], criteria, strict=True):
        if type(given) is str:
            _check_region(run, area, given, criterion)
    digests = [slab.sieve.digest(criteria, start, stop) for slab, start, stop in run.indexes.slabs(areas)]
    if spare and all(map(_takes_a_blank, criteria)):
        digests.append(Digest([], [], 0, spare, None))
    return merged(digests) if digests[1:] else digests[0]


def _takes_a_blank(criterion: Criterion) -> bool:
    return criterion.symbol == "<>" if criterion.value != "" else criterion.symbol in ("", "=")


@own("COUNTIFS", "|re")
def _countifs(run: Interpreter, area: Value, given: Scalar, *more: Any) -> float:
    return float(_select(run, area, (area, given, *more)).filled)


def _combine(name: str, run: Interpreter, values: Value, area: Value, given: Scalar, *more: Any) -> Scalar:
    digest = _select(run, values, (area, given, *more))
    if name == "AVERAGEIFS" and not (digest.numbers or digest.error):
        return CellError("#DIV/0!", "No number meets the criteria of the average.")
    return from_digest(name.removesuffix("IFS"), digest)


def _combine_one(name: str, run: Interpreter, area: Value, given: Scalar, values: Value = None) -> Scalar:
    """SUMIF takes only the first cell from its range of values, and the shape from the range tested."""
    if isinstance(area, Region) and isinstance(values, Region):
        values = (values if values.shape == area.shape else unlinked(values)).resized(*area.shape).overlap(
            (1, 1, LAST_ROW, LAST_COLUMN)
        ) or values
        area = area.resized(*values.shape)
    return _combine(name, run, area if values is None else values, area, given)


own("COUNTIF", "re")(_countifs)
own("COUNTBLANK", "r")(lambda run, area: _countifs(run, area, ""))
own("SUMIF", "reR")(partial(_combine_one, "SUMIFS"))
own("AVERAGEIF", "reR")(partial(_combine_one, "AVERAGEIFS"))
for _name in ("SUMIFS", "AVERAGEIFS", "MINIFS", "MAXIFS"):
    own(_name, "r|re")(partial(_combine, _name))
