"""Dates as serial numbers and as text. Day-first or month-first is decided by the whole column."""

import re
from collections.abc import Sequence
from datetime import date

from xlsurvival.sheet.reading.cells import shown
from xlsurvival.sheet.reading.words import tidy

# Days are counted from 1970, as numpy counts them.
_ORDINAL_1970 = date(1970, 1, 1).toordinal()
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_TIME = re.compile(r"[ t]\d\d?:\d\d(:\d\d([.,]\d+)?)? ?(am|pm|z|[+-]\d\d:?\d\d)?$")
_FILLER = re.compile(r"(?<=\d)(st|nd|rd|th)\b|^(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?\b|\bof\b")


def day_number(day: date) -> int:
    """A date as days from 1970."""
    return day.toordinal() - _ORDINAL_1970


def serial_origin(date1904: bool) -> int:
    """The day number of serial 0."""
    return day_number(date(1904, 1, 1) if date1904 else date(1899, 12, 30))


def _date(year: str, month: str | int, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2 or len(str(month)) > 2:
        return None
    number = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 30 else 1900)
    try:
        return date(number, int(month), int(day))
    except ValueError:
        return None


def _readings(text: str) -> tuple[date | None, date | None]:
    """A text's date if the day comes before the month, and if the month comes first."""
    body = _FILLER.sub("", _TIME.sub("", tidy(text).lower()))
    if not re.fullmatch(r"[a-z\d ,./-]{4,40}", body, re.ASCII) or body.startswith("-"):
        return None, None
    words, parts = re.findall(r"[a-z]+", body), re.findall(r"\d+", body)
    found = None
    if words:
        months = [n for n, name in enumerate(_MONTHS, 1) if len(words[0]) > 2 and name.startswith(words[0])]
        if len(words) == 1 and months and len(parts) == 2:
            year, day = parts if len(parts[0]) == 4 else parts[::-1]
            found = _date(year, months[0], day)
        elif len(words) == 1 and months and len(parts) == 1 and len(parts[0]) == 4:
            found = _date(parts[0], months[0], "1")
    elif len(parts) == 3 and len(parts[0]) == 4:
        found = _date(*parts)
    elif len(parts) == 3:
        return _date(parts[2], parts[1], parts[0]), _date(parts[2], parts[0], parts[1])
    elif re.fullmatch(r"\d{4}-\d\d|\d\d?[/-]\d{4}", body):
        month, year = sorted(parts, key=len)
        found = _date(year, month, "1")
    return found, found


def date_order(texts: Sequence[str]) -> dict[str, str]:
    """Under "day" or "month", whichever comes first in a column, a date that shows it."""
    found = ((text, *_readings(text)) for text in texts)
    telling = ({"day" if by_day else "month": text} for text, by_day, other in found if bool(by_day) != bool(other))
    return next(telling, {})


def read_dates(texts: Sequence[str], *, any_order: bool = False) -> tuple[list[date | str | None], str | None]:
    """Read the texts of one column. With `any_order`, only their years matter, so none is ambiguous.

    Returns:
        For each text its date, or the reason why it is ambiguous, or None where it is no date at all; and a note if
        anything was assumed.
    """
    readings = [_readings(text) for text in texts]
    day_first = any(by_day and not by_month for by_day, by_month in readings)
    month_first = any(by_month and not by_day for by_day, by_month in readings)
    dates: list[date | str | None] = []
    for text, (by_day, by_month) in zip(texts, readings, strict=True):
        if any_order:
            dates.append(by_day or by_month)
        elif by_day == by_month or day_first != month_first:
            dates.append(by_day if day_first else by_month)
        else:
            why = "the column has dates of both orders" if day_first else "no date in the column shows which"
            dates.append(
                f"{shown(text)} could be day-first or month-first, and {why}. "
                "Enter real dates, or write them as 2001-12-31."
            )
    short = (
        text for text, day in zip(texts, dates, strict=True) if isinstance(day, date) and str(day.year) not in text
    )
    example = next(short, None)
    return dates, example and f"Two-digit years, as in {shown(example)}, were read as Excel does: 1930 to 2029."
