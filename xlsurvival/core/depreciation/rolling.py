"""A ledger's rows as grids of vintage and year, and the walk through them that checks each stated balance."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlsurvival.core.checks import Floats, Indices, Mask
from xlsurvival.core.depreciation.kinds import Transaction
from xlsurvival.core.depreciation.plant import money_text
from xlsurvival.core.errors import InputError
from xlsurvival.core.numerics.arithmetic import sums
from xlsurvival.core.numerics.tolerances import ROUNDING
from xlsurvival.core.years import check_span, one_year

_FULL_LISTING = 0.8  # a year's balances that list this share of the vintages are taken to list them all
_MOST_REVERSED = 1 / 3


class Discrepancy(NamedTuple):
    """A place where a ledger does not roll forward. `stated` is 0 where the plant has fallen below zero."""

    vintage: float
    year: float
    rolled: float
    stated: float
    problem: str

    def __str__(self) -> str:
        return f"Vintage {self.vintage:.0f} does not roll forward in {self.year:.0f}: {self.problem}."


class LedgerRows(NamedTuple):
    """The rows that bear on the plant. Each was booked in `year`, and belongs to `adjusted`."""

    vintage: Floats
    year: Floats
    amount: Floats
    kind: Indices
    adjusted: Floats


@dataclass(frozen=True)
class LedgerGrids:
    """The rows summed by vintage and by the year to which they belong.

    Attributes:
        retired: Retirements, which are positive.
        flow: The change in plant, by all kinds of transaction.
        stated: The opening and the closing balances, as they would be had each correction been booked in time.
        listed: For each kind, the cells that have a row.
        dust: For each vintage, what rounding may leave of it.
    """

    vintages: Floats
    years: Floats
    added: Floats
    retired: Floats
    flow: Floats
    stated: Floats
    listed: Mask
    dust: Floats

    @property
    def own_year(self) -> Mask:
        return np.asarray(self.vintages[:, None] == self.years)

    @property
    def active(self) -> Mask:
        """The years that have a transaction."""
        return np.asarray(self.listed[: Transaction.OPENING].any(axis=(0, 1)))

    def worked_back(self) -> Floats:
        """Where a ledger has only closing balances, the plant that must have been there, by the year it enters."""
        entering, active = np.zeros(self.flow.shape), self.active
        ends, times = np.nonzero(self.listed[Transaction.OPENING :].any(axis=1))
        if not active.any() or len(ends) != 1 or times[0] + ends[0] <= np.flatnonzero(active)[-1]:
            return entering
        start = self.years[active][0]
        unplaced = (self.vintages < start) | ~self.listed[Transaction.ADDITION].any()
        enters = np.maximum(self.vintages, start)[:, None] == self.years
        closing = self.stated[ends[0], :, times[0]]
        opening = closing - self.flow.sum(axis=1)
        needed = unplaced & ((opening > self.dust) | ((opening < -self.dust) & (closing < 0)))
        return np.where(enters & needed[:, None], opening[:, None], entering)


def book_of(rows: LedgerRows, study_year: float | None, sign: str) -> LedgerGrids:
    """The grids of a ledger whose balances are all opening or closing ones. `sign` is that of a retirement."""
    vintage, year, amount, kind, adjusted = rows
    spanned = year if study_year is None else np.append(year, one_year(study_year, "study_year"))
    check_span(min(vintage.min(), spanned.min()), spanned.max(), "vintages")
    vintages, row = np.unique(vintage, return_inverse=True)
    years = np.arange(spanned.min(), spanned.max() + 1)
    shape = (Transaction.BALANCE, len(vintages), len(years))

    def grids(when: Floats, values: Floats) -> Floats:
        cell = np.ravel_multi_index((kind, row, (when - years[0]).astype(np.intp)), shape)
        return sums(cell, values, math.prod(shape)).reshape(shape)

    booked, listed = grids(year, amount), grids(year, np.ones(len(year))) > 0
    totals, unseen = booked, np.zeros(shape[1:])
    # A correction that is booked after the study was not on the books at its date.
    if np.any(late := (adjusted < year) & (year <= (np.inf if study_year is None else study_year))):
        # One that corrects a year before the ledger begins moves plant, but is no part of the experience.
        before = late & (adjusted < np.min(year + (kind == Transaction.CLOSING)))
        belongs = np.where(late & ~before, adjusted, year)
        totals, unseen = grids(belongs, amount), grids(year, amount * before)[Transaction.RETIREMENT]
        listed |= grids(belongs, np.ones(len(year))) > 0
    retired = totals[Transaction.RETIREMENT] - unseen
    usual = 'name the usual one with the option `retirement_sign="negative"`'
    leaving = _outward_sign(retired, sign, "Retirements", usual)
    sold = _outward_sign(
        totals[Transaction.SALE], "auto", "Sales and transfers out", 'book those as a positive "transfer"'
    )

    def flow(of: Floats) -> Floats:
        return np.asarray(of[0] - of[1] * leaving + of[2] - of[3] * sold)

    stated = totals[Transaction.OPENING :]
    if totals is not booked:
        pending = np.cumsum(shift := flow(totals) - flow(booked), axis=1)
        stated = stated + np.array([pending - shift, pending])
    dust = ROUNDING * sums(row, np.abs(amount))
    return LedgerGrids(
        vintages, years, totals[Transaction.ADDITION], retired * leaving, flow(totals), stated, listed, dust
    )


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


def walk(
    book: LedgerGrids, entering: Floats, last: float
) -> tuple[Floats, Floats, list[tuple[float, Discrepancy]], Floats]:
    """Exposures, year-end plant, each discrepancy with the 1 January of it, and when a balance opened each vintage.

    A vintage may be below zero, as a credit, where a balance says so or a negative addition makes it so.
    """
    flow, placed = book.flow, np.where(book.own_year, book.added, 0.0)
    starting, surviving = np.zeros(flow.shape), np.zeros(flow.shape)
    held, opened = np.zeros(len(flow)), np.full(len(flow), np.nan)
    touched = np.asarray(np.cumsum(book.listed[: Transaction.OPENING].any(axis=0) | (entering != 0), axis=1) > 0)
    balanced, has_balances = np.zeros(len(flow), dtype=bool), np.asarray(book.listed[Transaction.OPENING :].any(axis=1))
    credited = np.asarray(((book.stated < 0) & book.listed[Transaction.OPENING :]).any(axis=(0, 2)))
    leaves = (flow < np.minimum(book.added, 0.0)) & ~credited[:, None]
    found: list[tuple[float, Discrepancy]] = []

    def report(faulty: Mask, when: float, year: float, stated: Floats, problem: str) -> None:
        for at in np.flatnonzero(faulty):
            text = problem.format(money_text(held[at]), money_text(stated[at]))
            found.append((when, Discrepancy(book.vintages[at], year, held[at], stated[at], text)))

    def take_balances(closing: int, at: int) -> None:
        stated, listed = book.stated[closing, :, at], book.listed[Transaction.OPENING + closing, :, at]
        year, seen = book.years[at], balanced | (touched[:, at + closing - 1] & bool(at + closing))
        when, end = (year + 1, "end") if closing else (year, "start")
        # Plant that is added in its own year was not there on 1 January, and would count twice.
        differs = (seen | (placed[:, at] != 0)) & (np.abs(stated - held) > book.dust)
        problem = f"it comes to {{}} at the {end} of the year, but "
        report(listed & differs, when, year, stated, problem + "its balance row says {}")
        if np.sum(listed & (held > 0)) >= _FULL_LISTING * np.sum(held > 0):
            report(~listed & differs & (held != 0), when, year, stated, problem + "the year's balances leave it out")
            listed = listed | (held != 0)
        opened[listed & ~seen & (stated != 0) & (book.vintages < year)] = when
        held[listed] = stated[listed]
        balanced[listed] = True

    for at, year in enumerate(book.years.tolist()):
        if has_balances[0, at]:
            take_balances(0, at)
        if year == last + 1:
            surviving[:, at - 1] = held * (book.vintages <= last)
        held += entering[:, at]
        starting[:, at] = held
        held += flow[:, at]
        held[np.abs(held) <= book.dust] = 0.0
        if held.min() < 0:
            problem = "more has left than was there, leaving {}"
            report((held < 0) & leaves[:, at], year + 1, year, np.zeros(len(held)), problem)
        if has_balances[1, at]:
            take_balances(1, at)
        surviving[:, at] = held
    return np.maximum(starting + placed, 0.0), surviving, found, opened
