"""A plant ledger, rolled forward vintage by vintage."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core.checks import Floats, Indices, check_choice, require, same_length
from xlsurvival.core.depreciation.kinds import Transaction, ignored_plant, meanings, read_kinds
from xlsurvival.core.depreciation.plant import money_column
from xlsurvival.core.depreciation.rolling import Discrepancy, LedgerGrids, LedgerRows, book_of, walk
from xlsurvival.core.doubts import Caution
from xlsurvival.core.errors import InputError
from xlsurvival.core.frames import Framed
from xlsurvival.core.numerics.tolerances import IMMATERIAL
from xlsurvival.core.placeholders import vintage_doubts
from xlsurvival.core.years import year_column, years_text

SIGNS = ("auto", "positive", "negative")
_MATERIAL = 0.001  # of the plant


@dataclass(frozen=True)
class PlantLedger(Framed):
    """An account's history. Its grids have a row for each of `vintages` and a column for each `year`.

    Attributes:
        year: Every year from the first that has plant to the study year.
        additions: The account's additions in each year.
        retirements: Its retirements, as positive amounts.
        other: Its opening balances, transfers, sales and accepted discrepancies, positive where they add plant.
        balance: Its plant at the end of each year.
        vintages: The vintages, in order, as a tuple.
        exposed: Grid of the plant exposed to retirement.
        retired: Grid of the retirements.
        surviving: Grid of the plant at the end of each year. That of a credit vintage is negative.
        quiet_years: The years in which the ledger has no row.
    """

    year: Floats
    additions: Floats
    retirements: Floats
    other: Floats
    balance: Floats
    vintages: tuple[float, ...]
    exposed: Floats
    retired: Floats
    surviving: Floats
    quiet_years: tuple[float, ...]
    discrepancies: tuple[Discrepancy, ...]
    notes: tuple[str, ...]

    @property
    def largest(self) -> float:
        """The size of its largest balance."""
        return float(np.abs(self.balance).max())

    def survivors(self) -> tuple[Floats, Floats]:
        """The vintages that have plant at the end of the study year, and how much."""
        held = self.surviving[:, -1] != 0
        return np.array(self.vintages)[held], self.surviving[held, -1]


def plant_ledger(
    vintages: ArrayLike,
    years: ArrayLike,
    amounts: ArrayLike,
    kinds: Iterable[object],
    *,
    codes: Mapping[object, str] | None = None,
    study_year: float | None = None,
    year_end_balances: bool = False,
    retirement_sign: str = "auto",
    tolerance: float | None = None,
    preset: str | None = None,
    adjusted_years: ArrayLike | None = None,
) -> PlantLedger:
    """Roll a ledger forward, and refuse one that does not add up.

    Args:
        vintages: The year in which each row's plant was placed. An addition may have NaN for its own year.
        years: The year of the transaction.
        amounts: Its amount. Transfers are positive where they add plant; retirements and sales may have either sign.
        kinds: "addition", "retirement", "transfer", "sale", "outlier", "balance", "ending balance", "ignore" or a code.
        codes: The ledger's own codes and what they mean, such as {10: "addition"}.
        study_year: The last year to count. By default, the last in the ledger.
        year_end_balances: A "balance" is at the end of its year, and not at the start.
        retirement_sign: The sign of an ordinary retirement: "positive", "negative" or, by default, that of their sum.
        tolerance: The largest discrepancy that is only noted. By default, a millionth of the largest balance.
        preset: A usual set of codes, "numeric" or "powerplan", over which `codes` are laid.
        adjusted_years: For a correction, the earlier year to which it belongs; NaN for any other row.

    Returns:
        The account year by year, for `observed_life_table`; its `survivors()` for `depreciation_schedule`; and the
        `discrepancies` that are within the tolerance.

    References:
        Model-recalled practice: see "The ledger" in docs/depreciation.md.

    Examples:
        >>> import xlsurvival
        >>> kinds = ["addition", "retirement", "retirement"]
        >>> ledger = xlsurvival.plant_ledger([2020, 2020, 2020], [2020, 2021, 2022], [1000, -100, -300], kinds)
        >>> ledger.balance.tolist()
        [1000.0, 900.0, 600.0]
    """
    check_choice(retirement_sign, SIGNS, "retirement_sign")
    rows = _rows(vintages, years, amounts, read_kinds(kinds, meanings(codes, preset)), adjusted_years)
    kind = rows.kind

    def rolled(year_end: bool) -> PlantLedger:
        placed = np.where(kind == Transaction.BALANCE, Transaction.CLOSING if year_end else Transaction.OPENING, kind)
        return _roll(book_of(rows._replace(kind=placed), study_year, retirement_sign), study_year)

    ledger = rolled(year_end_balances)
    if beyond := _beyond(ledger, tolerance):
        if np.any(kind == Transaction.BALANCE) and not _beyond(rolled(not year_end_balances), tolerance):
            remedy = f"It would with the option `year_end_balances={not year_end_balances}`."
        else:
            more = f"all {len(beyond):,}" if len(beyond) > 1 else "it"
            allow = "" if _is_material(ledger) else ", or allow so small a gap with the option `tolerance`"
            remedy = f"Mend the ledger (`discrepancies` lists {more}){allow}."
        raise InputError(f"{beyond[0]} {remedy}", "amounts")
    if found := ledger.discrepancies:
        worst = max(found, key=lambda each: abs(each.stated - each.rolled))
        note = f"{worst} That is the largest of {len(found):,} within the tolerance. Stated balances were used."
        if _is_material(ledger):
            note = Caution(f"{note} The plant and the life are off by that: mend the ledger.")
        ledger = replace(ledger, notes=(*ledger.notes, note))
    return replace(ledger, notes=(*ledger.notes, *ignored_plant(codes, preset)))


def _is_material(ledger: PlantLedger) -> bool:
    return bool(sum(abs(each.stated - each.rolled) for each in ledger.discrepancies) > _MATERIAL * ledger.largest)


def _beyond(ledger: PlantLedger, tolerance: float | None) -> list[Discrepancy]:
    allowed = IMMATERIAL * ledger.largest if tolerance is None else tolerance
    return [each for each in ledger.discrepancies if abs(each.stated - each.rolled) > allowed]


def _rows(
    vintages: ArrayLike, years: ArrayLike, amounts: ArrayLike, kind: Indices, adjusted_years: ArrayLike | None
) -> LedgerRows:
    vintage, year = year_column(vintages, "vintages", missing=True), year_column(years, "years")
    amount = money_column(amounts, "amounts")
    adjusted = year if adjusted_years is None else year_column(adjusted_years, "adjusted_years", missing=True)
    same_length(vintages=vintage, years=year, amounts=amount, kinds=kind, adjusted_years=adjusted)
    counts = kind < Transaction.IGNORE
    if not counts.any():
        raise InputError("Every row is of a kind that is ignored. Give additions, retirements or balances.", "kinds")
    adjusted = np.where(np.isnan(adjusted) | (kind >= Transaction.OPENING), year, adjusted)
    vintage = np.where(np.isnan(vintage) & (kind == Transaction.ADDITION), adjusted, vintage)
    unaged = "This is blank. Give the year in which the plant was placed; where that is not on record, use `spr_fit`."
    require(~np.isnan(vintage) | ~counts, "vintages", unaged)
    early = "{:.0f} is before the row's vintage, {:.0f}. Correct it, and check that the two columns are not swapped."
    require((year >= vintage) | ~counts, "years", early, year, vintage)
    outside = "{:.0f} is not between the row's vintage and its year. Correct it."
    require(((adjusted >= vintage) & (adjusted <= year)) | ~counts, "adjusted_years", outside, adjusted)
    return LedgerRows(vintage[counts], year[counts], amount[counts], kind[counts], adjusted[counts])


def _roll(book: LedgerGrids, study_year: float | None) -> PlantLedger:
    active = book.active
    # A balance at the start of the year after the last activity only closes the books.
    closed = book.listed[Transaction.CLOSING].any(axis=0)
    last = book.years[-1] - (not (active | closed)[-1] and len(book.years) > 1) if study_year is None else study_year
    entering = book.worked_back()
    exposed, surviving, discrepancies, opened = walk(book, entering, last)
    kept = (book.years <= last) & np.logical_or.accumulate(active | ((exposed > 0) | (surviving != 0)).any(axis=0))
    if not kept.any():
        raise InputError(f"The ledger has no plant up to {last:.0f}. Check the amounts and the study year.", "amounts")
    retired = np.where((exposed == 0) & (np.abs(book.retired) <= book.dust[:, None]), 0.0, book.retired)
    balance = surviving.sum(axis=0)
    opening = np.concatenate([[0.0], balance[:-1]])
    additions = (book.added + np.where(book.own_year, entering, 0.0)).sum(axis=0)
    other = balance - opening - additions + retired.sum(axis=0)
    return PlantLedger(
        year=book.years[kept],
        additions=additions[kept],
        retirements=retired.sum(axis=0)[kept],
        other=np.where(np.abs(other) > book.dust.sum(), other, 0.0)[kept],
        balance=balance[kept],
        vintages=tuple(book.vintages.tolist()),
        exposed=exposed[:, kept],
        retired=retired[:, kept],
        surviving=surviving[:, kept],
        quiet_years=tuple(book.years[kept & ~book.listed.any(axis=(0, 1))].tolist()),
        discrepancies=tuple(each for when, each in discrepancies if when <= last + 1),
        notes=tuple(_doubts(book, retired[:, kept], entering, opened)),
    )


def _doubts(book: LedgerGrids, retired: Floats, entering: Floats, opened: Floats) -> Iterator[str]:
    active = book.active
    yield from vintage_doubts(book.vintages, book.dust)
    if entering.any():
        yield (
            f"The plant of vintages {years_text(book.vintages[entering.any(axis=1)])} was worked back from the closing "
            f"balances to {book.years[active][0]:.0f}, the ledger's first year."
        )
    if np.any(reversed_ := retired < -book.dust[:, None]):
        yield (
            f"Retirements of vintages {years_text(book.vintages[reversed_.any(axis=1)])} have the opposite sign in "
            "some years, and were taken as reversals."
        )
    if np.isnan(opened).all():
        return
    first = np.nanmin(opened)
    if np.any(late := opened > first):
        yield Caution(
            f"Vintages {years_text(book.vintages[late])} first appear in a balance after the opening one of "
            f"{first:.0f}. They are counted from then; check for missing additions."
        )
    if first == book.years[0] and not active[0] and active[1:2].any():
        yield Caution(
            f"The opening balances were put at the start of {first:.0f}, a year with no activity. If they are "
            "at its end, give the option `year_end_balances=True`."
        )


def pooled(ledgers: Sequence[PlantLedger]) -> PlantLedger:
    """Several ledgers as one, for their life analysis. Each was rolled forward alone, so none hides another's fault."""
    year, vintages = (
        np.unique(np.concatenate(each)) for each in zip(*((e.year, e.vintages) for e in ledgers), strict=True)
    )
    totals, grids = np.zeros((4, len(year))), np.zeros((3, len(vintages), len(year)))
    busy = np.zeros(len(year), dtype=bool)
    for each in ledgers:
        at = np.searchsorted(year, each.year)
        totals[:, at] += each.additions, each.retirements, each.other, each.balance
        grids[:, np.searchsorted(vintages, each.vintages)[:, None], at] += each.exposed, each.retired, each.surviving
        busy[at] |= ~np.isin(each.year, each.quiet_years)
    additions, retirements, other, balance = totals
    exposed, retired, surviving = grids
    history = tuple(vintages.tolist()), exposed, retired, surviving, tuple(year[~busy].tolist())
    return PlantLedger(year, additions, retirements, other, balance, *history, (), ())
