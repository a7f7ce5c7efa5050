"""Calendar years: checking them, choosing among them and naming them."""

from datetime import date
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats, Mask, column, require

YearSpan: TypeAlias = tuple[float | None, float | None]

_NOT_A_YEAR = "{:g} is not a whole year. Give the year alone."


def year_column(years: ArrayLike, argument: str, *, missing: bool = False) -> Floats:
    """A column of whole years."""
    year = column(years, argument, minimum=0, missing=missing)
    require(~(year > np.floor(year)) & ~(year > 9999), argument, _NOT_A_YEAR, year)
    return year


def one_year(year: float, argument: str) -> int:
    """A single whole year."""
    require(0 <= year <= 9999 and year % 1 == 0, argument, _NOT_A_YEAR, year)
    return int(year)


def check_span(first: float, last: float, argument: str) -> None:
    """Refuse a run of years that only a slip of the keyboard could make."""
    remedy = f"The years run from {first:.0f} to {last:.0f}: look for a mistyped one."
    limits.check_limit(last - first, limits.HORIZON_YEARS, "years", remedy, argument)


def is_to_come(year: float) -> bool:
    """Whether a year is beyond the next, for which a study may well be made ahead."""
    return year > date.today().year + 1


def within(years: Floats, band: YearSpan) -> Mask:
    """Which years lie in a band, either end of which may be open."""
    first, last = band
    return (years >= (-np.inf if first is None else first)) & (years <= (np.inf if last is None else last))


def years_text(years: ArrayLike) -> str:
    """Years as a note lists them: "1990, 1993 to 1996 and 2 more"."""
    year = np.unique(years)
    runs = np.split(year, np.flatnonzero(np.diff(year) > 1) + 1)
    shown = ", ".join(f"{run[0]:.0f}" if len(run) == 1 else f"{run[0]:.0f} to {run[-1]:.0f}" for run in runs[:4])
    return f"{shown} and {sum(map(len, runs[4:]))} more" if len(runs) > 4 else shown
