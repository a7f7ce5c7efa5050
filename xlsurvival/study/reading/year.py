"""The year of a study, where none is given. One mistyped year must not age all the plant."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from xlsurvival.core.checks import Floats
from xlsurvival.core.depreciation.account import AccountRows
from xlsurvival.core.depreciation.kinds import Transaction
from xlsurvival.core.doubts import Caution
from xlsurvival.sheet.reading.cells import shown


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
