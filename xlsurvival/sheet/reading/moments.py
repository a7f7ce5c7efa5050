"""Years and dates, in all the forms that a cell may hold them."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from xlsurvival.core.checks import Floats, Mask
from xlsurvival.core.doubts import Caution
from xlsurvival.core.service_ages import years_of
from xlsurvival.sheet.reading import words
from xlsurvival.sheet.reading.cells import Cells, Reading, shown
from xlsurvival.sheet.reading.dates import date_order, day_number, read_dates, serial_origin
from xlsurvival.sheet.reading.kinds import Kind, Parsed, by_code
from xlsurvival.sheet.reading.numbers import read_numbers

# A number below 1000 counts periods, one from 1500 to 2999 is a year, and one from 3000 is a date serial.
_PERIODS, _FIRST_YEAR, FIRST_SERIAL, _LAST_SERIAL = 1000, 1500, 3000, 110_000
_DAY_AND_MONTH = re.compile(r"\s*\d\d?[./-]\d\d?[./-]\d\d")
_YEAR_PREFIX = re.compile(r"^\s*[FC]Y\s?(?=\d{4}\s*$)", re.IGNORECASE)
_ENOUGH_DATES = 8  # so many fall on the 12th or earlier by chance less than once in a thousand columns
_NO_END = day_number(date.max)  # what many databases hold for a unit that has not been removed
_FIRST_DAY, _LAST_DAY = day_number(date(_FIRST_YEAR, 1, 1)), day_number(date(2999, 12, 31))


@dataclass(frozen=True)
class Moment(Kind):
    """A column of years (floats) or of dates (datetime64), never a mixture.

    Attributes:
        survivors: Words such as "Still in use" are allowed, and are read as NaN or NaT, like a blank.
    """

    survivors: bool = False

    word = "year or date"
    numeric = True

    def knows(self, text: str) -> bool:
        return self.survivors and words.key(text) in words.SURVIVOR

    def read(self, cells: Cells, reading: Reading) -> Parsed:
        parsed, days = self._years_and_days(cells, reading)
        if (dated := ~np.isnan(days)).any():
            parsed.values = np.where(dated, days, 0).astype(np.int64).astype("M8[D]")
            parsed.values[~dated] = np.datetime64("NaT", "D")
            _refuse_half_converted(parsed)
        return parsed

    def _years_and_days(self, cells: Cells, reading: Reading) -> tuple[Parsed, Floats]:
        """The years among the cells, and the day numbers of the dates. Each is NaN elsewhere."""
        others = cells.distinct()
        if not others and reading.calendar_years is not False and _plain_years(cells.numbers):
            reading.calendar_years = True
            return Parsed(cells, cells.numbers.copy()), np.full(len(cells), np.nan)
        living = [code for code, cell in others.items() if isinstance(cell, str) and self.knows(cell)]
        texts = {code: cell for code, cell in others.items() if isinstance(cell, str) and code not in living}
        dates, note = read_dates(list(texts.values()), any_order=isinstance(self, Year))
        reading.notes += [note] if note else []
        if texts and not isinstance(self, Year):
            _compare_orders(date_order(list(texts.values())), reading)
        found: dict[int, Any] = others | dict(zip(texts, dates, strict=True))
        undated = [code for code in texts if found[code] is None]
        plain = [_YEAR_PREFIX.sub("", texts[code]) for code in undated]
        as_numbers = zip(undated, read_numbers(plain, whole=True)[0], strict=True)
        numbers = by_code(cells, {code: number for code, number in as_numbers if isinstance(number, float)})

        is_year = (numbers >= 0) & (numbers < FIRST_SERIAL) & ((numbers < _PERIODS) | (numbers >= _FIRST_YEAR))
        is_serial = (numbers >= FIRST_SERIAL) & (numbers < _LAST_SERIAL)
        days = np.full(len(cells), np.nan)
        days[is_serial] = np.floor(numbers[is_serial]) + serial_origin(reading.date1904)
        if (packed := (numbers > 1e7) & (numbers < 3e7)).any():
            days[packed] = _packed_days(numbers[packed])
        given = {code: day for code, cell in found.items() if (day := _day(cell)) is not None}
        if given:
            days = by_code(Cells(days, np.where(np.isnan(days), cells.codes, 0), cells.others), given)
        is_date = (days >= _FIRST_DAY) & (days <= _LAST_DAY)

        parsed = Parsed(cells, np.where(is_year, numbers, np.nan))
        parsed.refuse_cells({code: found[code] for code in texts if isinstance(found[code], str)})
        remedy = 'Correct it, or write "Still in use" for a survivor.' if self.survivors else "Correct it."
        unread = ~is_year & ~is_date & ~np.isin(cells.codes, living)
        if self.survivors:
            unread &= (days != _NO_END) & (numbers != _NO_END - serial_origin(reading.date1904)) & (numbers != 99991231)
        parsed.refuse(unread, f"{{}} is not a year or a date. {remedy}")
        is_period = is_year & (numbers < _PERIODS)
        _refuse_minority(parsed, {"a year": is_year & ~is_period, "a date": is_date, "a small number": is_period})
        if (good := (is_year | is_date) & ~parsed.bad).any():
            calendar = not is_period[np.argmax(good)]
            if reading.calendar_years is None:
                reading.calendar_years = calendar
            elif reading.calendar_years != calendar:
                parsed.refuse(good, "{} does not go with the other arguments' years. Give all years with four digits.")
        return parsed, np.where(is_date & ~parsed.bad, days, np.nan)


class Year(Moment):
    """Whole years, as floats. A date gives its year."""

    word = "year"

    def read(self, cells: Cells, reading: Reading) -> Parsed:
        parsed, days = self._years_and_days(cells, reading)
        if (dated := ~np.isnan(days)).any():
            parsed.values[dated] = years_of(days[dated])
        parsed.refuse(parsed.values > np.floor(parsed.values), "{} is not a whole year. Give the year alone.")
        return parsed


@dataclass(frozen=True)
class YearAt(Year):
    """A year that stands for one day of it, such as "31 December". A date must be that day, or it would be moved."""

    day: str = ""
    also: str = ""

    def read(self, cells: Cells, reading: Reading) -> Parsed:
        parsed, days = super().read(cells, reading), self._years_and_days(cells, reading)[1]
        for at in np.flatnonzero(~np.isnan(days)):
            day = np.datetime64(int(days[at]), "D").item()
            if [day] != read_dates([f"{self.day} {day.year}"])[0]:
                problem = f"{day} would be taken as {self.day} {day.year}. Give the year alone{self.also}."
                parsed.refuse(np.arange(len(days)) == at, problem)
        return parsed


def _compare_orders(order: dict[str, str], reading: Reading) -> None:
    """Each column decides its own order of day and month, but one source does not write both."""
    orders = reading.date_orders = order | reading.date_orders
    if order and len(orders) > 1:
        note = (
            f"One argument has dates with the day first, as in {shown(orders['day'])}, and another with the month "
            f"first, as in {shown(orders['month'])}. One may be misread. Enter real dates, or write them as 2001-12-31."
        )
        reading.notes.append(Caution(note))


def _plain_years(numbers: Floats) -> bool:
    """Whether there are numbers, and all are calendar years. Such a column, the usual one, needs no closer look."""
    return bool(len(numbers) and np.fmin.reduce(numbers) >= _FIRST_YEAR and np.fmax.reduce(numbers) < FIRST_SERIAL)


def _day(cell: Any) -> float | None:
    if isinstance(cell, np.datetime64):
        return float(cell.astype("M8[D]").astype(np.int64))
    return day_number(cell) if isinstance(cell, date) else None


def _packed_days(numbers: Floats) -> Floats:
    """Day numbers of dates written as 20011231, and NaN where there is no such day."""
    digits = numbers.astype(np.int64)
    month, day = digits // 100 % 100, digits % 100
    months = ((digits // 10000 - 1970) * 12 + month - 1).astype("M8[M]")
    days = months.astype("M8[D]") + (day - 1).astype("m8[D]")
    real = (month >= 1) & (month <= 12) & (days.astype("M8[M]") == months) & (digits == numbers)
    return np.where(real, days.astype(np.int64), np.nan)


def _refuse_half_converted(parsed: Parsed) -> None:
    """A file opened with day and month the wrong way round has real dates up to the 12th, and text for the rest."""
    if not (written := parsed.cells.saying(_DAY_AND_MONTH.match)).any():
        return
    day = (parsed.values - parsed.values.astype("M8[M]")).astype(np.int64) + 1
    real = day[~np.isnat(parsed.values) & ~written]
    if len(real) >= _ENOUGH_DATES and real.max() <= 12 and len(np.unique(real)) > 2 and np.all(day[written] > 12):
        problem = (
            "{} is text, and no real date in the column is past the 12th: day and month were probably swapped when "
            "the file was opened. Import it again, naming its order of dates."
        )
        parsed.refuse(written, problem)


def _refuse_minority(parsed: Parsed, forms: dict[str, Mask]) -> None:
    """In a column of years, 19800 is a slip and not a day in 1954, so the forms may not be mixed."""
    usual = max(forms, key=lambda name: np.count_nonzero(forms[name]))
    for name, mask in forms.items():
        if name != usual:
            problem = (
                f"{{}} reads as {name}, but the column's usual entry is {usual}. Give all as years or all as dates."
            )
            parsed.refuse(mask, problem)
