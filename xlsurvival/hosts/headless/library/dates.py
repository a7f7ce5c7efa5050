"""Dates on Excel's own calendar, which has a 0 January and a 29 February in 1900."""

from calendar import monthrange
from datetime import date
from functools import partial

from xlsurvival.hosts.headless.interpreter import Interpreter
from xlsurvival.hosts.headless.library.numbers import no_answer
from xlsurvival.hosts.headless.signatures import own
from xlsurvival.hosts.headless.values import Failed, spelled_date, to_number

_MARCH_1900 = 61
_ORDINAL_OF_ZERO = date(1899, 12, 30).toordinal()
_FROM_1900_TO_1904 = 1462
_LAST = date.max.toordinal() - _ORDINAL_OF_ZERO
_HALF_A_SECOND = 0.5 / 86_400


def _day(name: str, run: Interpreter, serial: float) -> tuple[int, int, int]:
    """The year, month and day of a serial number."""
    if serial < 0 or (days := int(serial + _HALF_A_SECOND) + _FROM_1900_TO_1904 * run.book.date1904) > _LAST:
        raise Failed(no_answer(name))
    if days < _MARCH_1900:
        return (1900, 1, days) if days <= 31 else (1900, 2, days - 31)
    found = date.fromordinal(days + _ORDINAL_OF_ZERO)
    return found.year, found.month, found.day


def _serial(name: str, run: Interpreter, year: int, month: int, day: int) -> float:
    """The reverse of `_day`. Months and days may run over."""
    years, month = divmod(month - 1, 12)
    if not 1899 <= year + years <= 9999:
        raise Failed(no_answer(name))
    first = date(year + years, month + 1, 1).toordinal() - _ORDINAL_OF_ZERO
    days, zero = first - (first < _MARCH_1900) + day - 1, _FROM_1900_TO_1904 * run.book.date1904
    if not zero <= days <= _LAST:
        raise Failed(no_answer(name))
    return float(days - zero)


def _part(name: str, place: int, run: Interpreter, serial: float) -> float:
    return float(_day(name, run, serial)[place])


for _place, _name in enumerate(("YEAR", "MONTH", "DAY")):
    own(_name, "n")(partial(_part, _name, _place))


@own("DATE", "nnn")
def _date(run: Interpreter, year: float, month: float, day: float) -> float:
    if not 0 <= year < 10_000:
        raise Failed(no_answer("DATE"))
    return _serial("DATE", run, int(year) + 1900 * (year < 1900), int(month // 1), int(day // 1))


@own("DATEVALUE", "t")
def _datevalue(run: Interpreter, text: str) -> float:
    if (serial := spelled_date(text, run.book.date1904)) is None:
        to_number(text, run.book.date1904)  # which declines what a region may read
        raise Failed("#VALUE!", f'DATEVALUE finds no date in "{text[:40]}".')
    return serial // 1


def _months_on(name: str, run: Interpreter, start: float, months: float) -> float:
    year, month, day = _day(name, run, start)
    year, month = divmod(12 * year + month - 1 + int(months), 12)
    if not 1900 <= year <= 9999:
        raise Failed(no_answer(name))
    last = monthrange(year, month + 1)[1]
    return _serial(name, run, year, month + 1, last if name == "EOMONTH" else min(day, last))


own("EDATE", "nn")(partial(_months_on, "EDATE"))
own("EOMONTH", "nn")(partial(_months_on, "EOMONTH"))


@own("DAYS360", "nnl")
def _days360(run: Interpreter, start: float, end: float, european: bool = False) -> float:
    (year, month, day), (last_year, last_month, last_day) = (_day("DAYS360", run, one) for one in (start, end))
    if day == 31 or (not european and day == monthrange(year, month)[1]):
        day = 30
    if last_day == 31 and (european or day == 30):
        last_day = 30
    return 360.0 * (last_year - year) + 30 * (last_month - month) + last_day - day


@own("DATEDIF", "nnt")
def _datedif(run: Interpreter, start: float, end: float, unit: str) -> float:
    first, last, unit = _day("DATEDIF", run, start), _day("DATEDIF", run, end), unit.upper()
    if first > last or unit not in ("Y", "M", "D", "YM", "MD", "YD"):
        raise Failed(no_answer("DATEDIF"))
    serial = partial(_serial, "DATEDIF", run)
    months = 12 * (last[0] - first[0]) + last[1] - first[1] - (last[2] < first[2])
    if unit == "D":
        return serial(*last) - serial(*first)
    if unit == "MD":
        return serial(*last) - serial(last[0], last[1] - (last[2] < first[2]), first[2])
    if unit == "YD":  # the days are counted in the year that follows the start
        return serial(first[0] + (last[1:] < first[1:]), *last[1:]) - serial(*first)
    return float(months // 12 if unit == "Y" else months % 12 if unit == "YM" else months)
