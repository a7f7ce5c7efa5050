"""The year of a study, where none is given, and whether it is whole. One stray posting must not age all the plant."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from xlsurvival.core.checks import Floats
from xlsurvival.core.depreciation.account import AccountRows
from xlsurvival.core.depreciation.kinds import Transaction
from xlsurvival.core.doubts import Caution
from xlsurvival.sheet.reading.cells import shown

_DECEMBER, _FEWEST_DAYS, _UNLIKELY = 11, 3, 0.01
_STEADY_YEARS, _THIN = 4, 0.3


def study_year(
    ledgers: Sequence[AccountRows], year_end_balances: bool, notes: list[str]
) -> tuple[int, list[AccountRows]]:
    """The ledger's last credible year, and the accounts, of which those with later rows now have a problem."""
    spoken = [_years(rows, year_end_balances) for rows in ledgers]
    sound = [(rows.name, years) for rows, years in zip(ledgers, spoken, strict=True) if not rows.problem]
    year = _last_credible({int(each) for _, years in sound for each in years})
    if 0 < 2 * len(reaching := [name for name, years in sound if year in years]) < len(sound):
        note = (
            f"The study is for {year}, the ledger's last year, though only {len(reaching)} of the accounts reach it, "
            f"such as {shown(reaching[0])}. For an earlier year give the option study_year."
        )
        notes.append(Caution(note))
    return year, [
        replace(rows, problem=rows.problem or _too_late(rows, year)) if years.max(initial=0) > year else rows
        for rows, years in zip(ledgers, spoken, strict=True)
    ]


def _years(rows: AccountRows, year_end_balances: bool) -> Floats:
    """The years that an account's rows speak of. A balance on 1 January closes the year before."""
    opening = (rows.kind == Transaction.OPENING) | ((rows.kind == Transaction.BALANCE) & (not year_end_balances))
    years: Floats = (rows.year - (opening & ~(rows.vintage == rows.year)))[rows.kind < Transaction.IGNORE]
    return years


def _last_credible(years: set[int]) -> int:
    """The last year that has come, unless it stands alone well after a ledger that was kept year by year."""
    *earlier, last = sorted(year for year in years | {0} if year <= date.today().year)
    stray = earlier and last - earlier[-1] > 2 and years >= {earlier[-1] - 1, earlier[-1] - 2}
    return earlier[-1] if stray else last


def _too_late(rows: AccountRows, year: int) -> str:
    at = (rows.year * (rows.kind < Transaction.IGNORE)).argmax()
    vintage = f", of vintage {rows.vintage[at]:.0f}" if rows.vintage[at] > 0 else ""
    why = "a year that has not come" if rows.year[at] > date.today().year else f"though all else ends in {year}"
    return f"It has rows for {rows.year[at]:.0f}{vintage}, {why}. Correct them, or give the option study_year."


def partial_year(
    year: int, days: NDArray[np.datetime64], ledgers: Sequence[AccountRows], *, balances: bool
) -> Iterator[str]:
    """A warning if the data seem to stop before the end of the study year. `days` are those that have a posting."""
    years, months = days.astype("M8[Y]").astype(int) + 1970, days.astype("M8[M]").astype(int) % 12
    remedy = f'All the plant is aged to its end. For the last whole year, give the option "study_year={year - 1}".'
    closed = any(np.any((rows.year == year) & rows.has(Transaction.CLOSING)) for rows in ledgers)
    last, earlier = months[years == year], months[years < year]
    stops = len(last) and years.max() == year and last.max() < _DECEMBER
    if stops and balances:
        yield Caution(
            f"The balances are dated {days[-1]}, but the study is at 31 December {year}. If they close {year - 1}, "
            "date them so."
        )
    # The chance that so many postings all fall so early, in a year like the earlier ones.
    elif stops and len(earlier) >= _FEWEST_DAYS and np.mean(earlier <= last.max()) ** len(last) < _UNLIKELY:
        yield Caution(f"The ledger stops on {days[-1]}, so {year} is a partial year. {remedy}")
    elif year == date.today().year and not closed:
        yield Caution(f"{year} has not ended, so it is a partial year unless its rows are a forecast. {remedy}")
    elif not closed and not len(days) and _is_thin(year, ledgers):
        yield Caution(f"{year} has far less activity than each of the years before, as a partial year would. {remedy}")


def _is_thin(year: int, ledgers: Sequence[AccountRows]) -> bool:
    """Whether the last year's additions and its retirements are both a small part of the least of some years before."""
    totals = np.zeros((2, _STEADY_YEARS + 1))
    for rows in ledgers:
        recent = (rows.kind <= Transaction.RETIREMENT) & (rows.year >= year - _STEADY_YEARS)
        if np.any(recent & (rows.year > year)):
            return False
        np.add.at(totals, (rows.kind[recent], (year - rows.year[recent]).astype(np.intp)), np.abs(rows.amount[recent]))
    return bool(totals[:, 0].any() and np.all(totals[:, 0] < _THIN * totals[:, 1:].min(axis=1)))
