"""A plant ledger, rolled forward vintage by vintage."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core.checks import Floats, Indices, Mask, check_choice, require, same_length
from xlsurvival.core.depreciation.kinds import Transaction, read_kinds
from xlsurvival.core.depreciation.plant import money_column, money_text
from xlsurvival.core.doubts import Caution
from xlsurvival.core.errors import InputError
from xlsurvival.core.frames import Framed
from xlsurvival.core.numerics.arithmetic import sums
from xlsurvival.core.numerics.tolerances import IMMATERIAL, ROUNDING
from xlsurvival.core.placeholders import vintage_doubts
from xlsurvival.core.years import check_span, one_year, year_column, years_text

SIGNS = ("auto", "positive", "negative")
_FULL_LISTING = 0.8  # a year's balances that list this share of the vintages are taken to list them all
_MOST_REVERSED = 1 / 3
_MATERIAL = 0.001  # of the plant


class Discrepancy(NamedTuple):
    """A place where a ledger does not roll forward. `stated` is 0 where the plant has fallen below zero."""

    vintage: float
    year: float
    rolled: float
    stated: float
    problem: str

    def __str__(self) -> str:
        return f"Vintage {self.vintage:.0f} does not roll forward in {self.year:.0f}: {self.problem}."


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
        surviving: Grid of the plant at the end of each year.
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

    def survivors(self) -> tuple[Floats, Floats]:
        """The vintages that have plant at the end of the study year, and how much."""
        held = self.surviving[:, -1] > 0
        return np.array(self.vintages)[held], self.surviving[held, -1]


@dataclass(frozen=True)
class _Book:
    """The rows summed by kind, vintage and year. `listed` marks the cells that have a row."""

    vintages: Floats
    years: Floats
    sums: Floats
    listed: Mask
    dust: Floats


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
) -> PlantLedger:
    """Roll a ledger forward, and refuse one that does not add up.

    Args:
        vintages: The year in which each row's plant was placed. An addition may have NaN for its own year.
        years: The year of the transaction.
        amounts: Its amount. Transfers are positive where they add plant; retirements and sales may have either sign.
        kinds: "addition", "retirement", "transfer", "sale", "balance", "ending balance", "ignore" or one of `codes`.
        codes: The ledger's own codes and what they mean, such as {10: "addition"}.
        study_year: The last year to count. By default, the last in the ledger.
        year_end_balances: A "balance" is at the end of its year, and not at the start.
        retirement_sign: The sign of an ordinary retirement: "positive", "negative" or, by default, that of their sum.
        tolerance: The largest discrepancy that is only noted. By default, a millionth of the largest balance.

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
    vintage, year, amount, kind = _rows(vintages, years, amounts, kinds, codes)

    def rolled(year_end: bool) -> PlantLedger:
        placed = np.where(kind == Transaction.BALANCE, Transaction.CLOSING if year_end else Transaction.OPENING, kind)
        return _roll(_book(vintage, year, amount, placed, study_year), study_year, retirement_sign)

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
    return ledger


def _is_material(ledger: PlantLedger) -> bool:
    return bool(sum(abs(each.stated - each.rolled) for each in ledger.discrepancies) > _MATERIAL * ledger.balance.max())


def _beyond(ledger: PlantLedger, tolerance: float | None) -> list[Discrepancy]:
    allowed = IMMATERIAL * ledger.balance.max() if tolerance is None else tolerance
    return [each for each in ledger.discrepancies if abs(each.stated - each.rolled) > allowed]


def _rows(
    vintages: ArrayLike,
    years: ArrayLike,
    amounts: ArrayLike,
    kinds: Iterable[object],
    codes: Mapping[object, str] | None,
) -> tuple[Floats, Floats, Floats, Indices]:
    vintage, year = year_column(vintages, "vintages", missing=True), year_column(years, "years")
    amount, kind = money_column(amounts, "amounts"), read_kinds(kinds, codes)
    same_length(vintages=vintage, years=year, amounts=amount, kinds=kind)
    counts = kind < Transaction.IGNORE
    if not counts.any():
        raise InputError("Every row is of a kind that is ignored. Give additions, retirements or balances.", "kinds")
    vintage = np.where(np.isnan(vintage) & (kind == Transaction.ADDITION), year, vintage)
    unaged = "This is blank. Give the year in which the plant was placed; where that is not on record, use `spr_fit`."
    require(~np.isnan(vintage) | ~counts, "vintages", unaged)
    early = "{:.0f} is before the row's vintage, {:.0f}. Correct it, and check that the two columns are not swapped."
    require((year >= vintage) | ~counts, "years", early, year, vintage)
    return vintage[counts], year[counts], amount[counts], kind[counts]


def _book(vintage: Floats, year: Floats, amount: Floats, kind: Indices, study_year: float | None) -> _Book:
    spanned = year if study_year is None else np.append(year, one_year(study_year, "study_year"))
    check_span(min(vintage.min(), spanned.min()), spanned.max(), "vintages")
    vintages, row = np.unique(vintage, return_inverse=True)
    years = np.arange(spanned.min(), spanned.max() + 1)
    shape = (Transaction.BALANCE, len(vintages), len(years))
    cell = np.ravel_multi_index((kind, row, (year - years[0]).astype(np.intp)), shape)
    totals, counts = (sums(cell, each, math.prod(shape)).reshape(shape) for each in (amount, np.ones(len(cell))))
    return _Book(vintages, years, totals, counts > 0, ROUNDING * sums(row, np.abs(amount)))


def _outward_sign(amounts: Floats, sign: str, what: str, remedy: str) -> float:
    """The factor that makes ordinary retirements, or sales, positive. `amounts` are net of reversals within a year."""
    plus, minus = amounts[amounts > 0].sum(), -amounts[amounts < 0].sum()
    if sign == "auto" and min(plus, minus) > _MOST_REVERSED * max(plus, minus):
        raise InputError(
            f"{what} have both signs: {money_text(plus)} positive and {money_text(minus)} negative. Give them "
            f"one sign or, if some are reversals, {remedy}.",
            "amounts",
        )
    return -1.0 if sign == "negative" or (sign == "auto" and minus > plus) else 1.0


def _roll(book: _Book, study_year: float | None, sign: str) -> PlantLedger:
    added, retired, moved, sold = book.sums[: Transaction.OPENING]
    remedy = 'name the usual one with the option `retirement_sign="negative"`'
    retired = retired * _outward_sign(retired, sign, "Retirements", remedy)
    sold = sold * _outward_sign(sold, "auto", "Sales and transfers out", 'book those as a positive "transfer"')
    flow = added - retired + moved - sold
    own_year = book.vintages[:, None] == book.years
    active = np.asarray(book.listed[: Transaction.OPENING].any(axis=(0, 1)))
    entering = _worked_back(book, flow, own_year, active)
    # A balance at the start of the year after the last activity only closes the books.
    closed = book.listed[Transaction.CLOSING].any(axis=0)
    last = book.years[-1] - (not (active | closed)[-1] and len(book.years) > 1) if study_year is None else study_year
    exposed, surviving, discrepancies, opened = _walk(book, flow, np.where(own_year, added, 0.0), entering, last)
    kept = (book.years <= last) & np.logical_or.accumulate(active | (exposed + surviving > 0).any(axis=0))
    if not kept.any():
        raise InputError(f"The ledger has no plant up to {last:.0f}. Check the amounts and the study year.", "amounts")
    retired = np.where((exposed == 0) & (np.abs(retired) <= book.dust[:, None]), 0.0, retired)
    balance = surviving.sum(axis=0)
    opening = np.concatenate([[0.0], balance[:-1]])
    additions = (added + np.where(own_year, entering, 0.0)).sum(axis=0)
    other = balance - opening - additions + retired.sum(axis=0)
    notes = list(_doubts(book, retired[:, kept], entering, opened, active))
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
        notes=tuple(notes),
    )


def _worked_back(book: _Book, flow: Floats, own_year: Mask, active: Mask) -> Floats:
    """The plant that must have been there, where a ledger gives only its closing balances, by the year it enters."""
    entering = np.zeros(flow.shape)
    ends, times = np.nonzero(book.listed[Transaction.OPENING :].any(axis=1))
    if not active.any() or len(ends) != 1 or times[0] + ends[0] <= np.flatnonzero(active)[-1]:
        return entering
    start = book.years[active][0]
    unplaced = (book.vintages < start) | ~book.listed[Transaction.ADDITION].any()
    enters = np.maximum(book.vintages, start)[:, None] == book.years
    opening = np.maximum(book.sums[Transaction.OPENING + ends[0], :, times[0]] - flow.sum(axis=1), 0.0)
    return np.where(enters & (unplaced & (opening > book.dust))[:, None], opening[:, None], entering)


def _walk(
    book: _Book, flow: Floats, placed: Floats, entering: Floats, last: float
) -> tuple[Floats, Floats, list[tuple[float, Discrepancy]], Floats]:
    """Exposures, year-end plant, each discrepancy with the 1 January of it, and when a balance opened each vintage."""
    exposed, surviving = np.zeros(flow.shape), np.zeros(flow.shape)
    held, seen = np.zeros(len(flow)), np.zeros(len(flow), dtype=bool)
    opened = np.full(len(flow), np.nan)
    found: list[tuple[float, Discrepancy]] = []

    def report(faulty: Mask, when: float, year: float, stated: Floats, problem: str) -> None:
        for at in np.flatnonzero(faulty):
            text = problem.format(money_text(held[at]), money_text(stated[at]))
            found.append((when, Discrepancy(book.vintages[at], year, held[at], stated[at], text)))

    def take_balances(kind: Transaction, at: int) -> None:
        stated, listed, year = book.sums[kind, :, at], book.listed[kind, :, at], book.years[at]
        if not listed.any():
            return
        when, end = (year, "start") if kind == Transaction.OPENING else (year + 1, "end")
        # Plant that is added in its own year was not there on 1 January, and would count twice.
        differs = (seen | (placed[:, at] != 0)) & (np.abs(stated - held) > book.dust)
        problem = f"it comes to {{}} at the {end} of the year, but "
        report(listed & differs, when, year, stated, problem + "its balance row says {}")
        if np.sum(listed & (held > 0)) >= _FULL_LISTING * np.sum(held > 0):
            report(~listed & differs & (held > 0), when, year, stated, problem + "the year's balances leave it out")
            listed = listed | (held > 0)
        opened[listed & ~seen & (stated != 0) & (book.vintages < year)] = when
        held[listed] = stated[listed]
        report(listed & ~seen & (held < 0), when, year, np.zeros(len(held)), "its balance is {}, below zero")
        seen[listed] = True

    for at, year in enumerate(book.years):
        take_balances(Transaction.OPENING, at)
        if year == last + 1:
            surviving[:, at - 1] = np.maximum(held, 0.0) * (book.vintages <= last)
        held += entering[:, at]
        exposed[:, at] = np.maximum(held + placed[:, at], 0.0)
        held += flow[:, at]
        held[np.abs(held) <= book.dust] = 0.0
        seen |= book.listed[: Transaction.OPENING, :, at].any(axis=0) | (entering[:, at] > 0)
        overdrawn = (held < 0) & (flow[:, at] < 0)
        report(overdrawn, year + 1, year, np.zeros(len(held)), "more has left than was there, leaving {}")
        take_balances(Transaction.CLOSING, at)
        surviving[:, at] = np.maximum(held, 0.0)
    return exposed, surviving, found, opened


def _doubts(book: _Book, retired: Floats, entering: Floats, opened: Floats, active: Mask) -> Iterator[str]:
    yield from vintage_doubts(book.vintages, np.abs(book.sums).sum(axis=(0, 2)))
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
