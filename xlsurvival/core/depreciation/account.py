"""One account of a study: what its ledger gives to the methods that need yearly totals, or salvage."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from xlsurvival.core import mortality
from xlsurvival.core.checks import Floats, Mask, require
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.depreciation.kinds import NAMES, Transaction
from xlsurvival.core.depreciation.ledger import PlantLedger
from xlsurvival.core.depreciation.plant import money_text
from xlsurvival.core.doubts import graded
from xlsurvival.core.errors import InputError
from xlsurvival.core.numerics.arithmetic import sums
from xlsurvival.core.numerics.tolerances import NEGLIGIBLE

UNKNOWN_YEARS = 100  # how far back plant of unknown age may go, unless the first vintage is given
_MOST_UNAGED = 0.1  # of the first year's additions: opening plant of unknown age that is taken as a transfer
_TRACE = 1e-4  # of the newest vintage: older ones that hold less get none of the opening plant
_WEIGHTY = 0.1  # of today's plant


@dataclass(frozen=True)
class AccountRows:
    """One account's ledger, summed, or the `problem` with the first of its rows that cannot be read.

    Attributes:
        adjusted: The year to which each row belongs, which for a correction is before the `year` of its booking.
        undated: Where the first row stands that lacks a vintage and may need one.
    """

    name: str
    vintage: Floats
    year: Floats
    amount: Floats
    kind: NDArray[np.int64]
    problem: str = ""
    notes: tuple[str, ...] = ()
    adjusted: Floats | None = None
    undated: str = ""

    def columns(self) -> tuple[Floats, Floats, Floats, NDArray[np.object_], Floats | None]:
        """The vintages, years, amounts, kinds and adjusted years of `plant_ledger`."""
        return self.vintage, self.year, self.amount, np.array(NAMES, dtype=object)[self.kind], self.adjusted

    def total(self, kind: Transaction, last: float) -> float:
        """The sum of one kind of row, as it is signed, up to a year."""
        return float(self.amount[(self.kind == kind) & (self.year <= last)].sum())

    def has(self, *kinds: Transaction) -> Mask:
        return np.isin(self.kind, kinds)

    def is_aged(self) -> bool:
        """Whether its retirements have vintages or, if it has none, its other rows. It may not be half aged."""
        needing = (self.kind > Transaction.ADDITION) & (self.kind < Transaction.IGNORE)
        telling = retired if (retired := self.has(Transaction.RETIREMENT)).any() else needing
        undated = np.isnan(self.vintage)
        if undated[telling].any() and undated[telling].all():
            return False
        if undated[needing].any():
            raise InputError(f"{self.undated}: This cell is blank. Give all the account's vintages, or none.")
        return True

    def as_one_vintage(self) -> "AccountRows":
        """An unaged account rolls forward as one vintage, older than its rows."""
        first = min(self.year.min(), np.inf if self.adjusted is None else self.adjusted.min())
        return replace(self, vintage=np.full(len(self.year), first - 1))

    def with_implied_retirements(self) -> "AccountRows":
        """Yearly totals with no column of retirements: those are what the ending balances leave out."""
        first, vintages = self.year.min(), np.isnan(self.vintage)
        require(vintages.all(), "vintages", "Totals by vintage need their retirements. Add that column.")
        at, span = self.year - first, int(self.year.max() - first) + 1
        added, moved, sold, opening, closing = (
            sums(at, self.amount * self.has(Transaction(kind)), span) for kind in (0, 2, 3, 4, 5)
        )
        stated = sums(at, self.has(Transaction.CLOSING), span) > 0
        problem = "There is no ending balance for {:.0f}. Give every year's, or add a column of retirements."
        require(stated, "balances", problem, first + np.arange(span))
        flow = added + moved - np.abs(sold)
        start = opening[0] if self.has(Transaction.OPENING)[at == 0].any() else max(closing[0] - flow[0], 0.0)
        retired = np.append(start, closing[:-1]) + flow - closing
        amount = np.concatenate([self.amount, retired, [0.0 if opening[0] else start]])
        year = np.concatenate([self.year, first + np.arange(span), [first]])
        kind = np.concatenate([self.kind, [Transaction.RETIREMENT] * span, [Transaction.OPENING]])
        return replace(self, vintage=year * np.nan, year=year, amount=amount, kind=kind, adjusted=None)

    def computed_survivors(
        self, ledger: PlantLedger, curve: SurvivorCurve, first_vintage: int | None = None
    ) -> tuple[Floats, Floats, tuple[str, ...]]:
        """The vintages in service and their plant, with each year's retirements aged by the curve; and notes."""
        listed = (self.kind >= Transaction.OPENING) & (self.kind <= Transaction.BALANCE)
        opens, first = listed & (self.year == self.year.min()) & (self.vintage <= ledger.year[0]), ledger.year[0]
        older = opens & (self.vintage < first)
        added = ledger.additions + np.append(self.amount[opens & ~older].sum(), np.zeros(len(ledger.year) - 1))
        other = np.append(ledger.other[0] - self.amount[opens].sum(), ledger.other[1:])
        vintages, plant, unknown = self.vintage[older], self.amount[older], 0.0
        if other[0] > NEGLIGIBLE * ledger.largest + ledger.additions[0] * _MOST_UNAGED * (first_vintage is None):
            unknown = max(other[0], ledger.retirements[0] - added[0] - plant.sum())
            spread = _spread(unknown, int(first), curve, first_vintage)
            vintages, plant, other[0] = np.append(vintages, spread[0]), np.append(plant, spread[1]), other[0] - unknown
        # A year's reversals may exceed its additions, or its retirements. They move plant of any vintage.
        other += np.minimum(added, 0.0) - np.minimum(ledger.retirements, 0.0)
        moves = [mortality.Adjustment(*move) for move in np.array([ledger.year, other]).T[np.abs(other) > NEGLIGIBLE]]
        added, retired = np.maximum(added, 0.0), np.maximum(ledger.retirements, 0.0)
        run = mortality.simulate(
            ledger.year, added, curve, retired, (vintages, plant) if len(plant) else None, adjustments=moves
        )
        left, notes = run.plant.survivors[:, -1], run.notes
        if unknown:
            share = left[run.plant.vintages < first].sum() / left.sum()
            note = (
                f"The opening plant of {money_text(unknown)} has no vintages, so the curve spread it over the years "
                f"before {first:.0f}. It is {share:.0%} of today's plant."
            )
            remedy = " Give its vintages, or the year in which the account began as `first_vintage`."
            notes += (note if first_vintage else graded(note + remedy, share > _WEIGHTY),)
        held = left > NEGLIGIBLE * left.max()
        return run.plant.vintages[held], left[held] * (left.sum() / left[held].sum()), notes

    def salvage_years(self, ledger: PlantLedger) -> tuple[Floats, Floats, Floats, Floats] | None:
        """The arguments of `salvage_history`, from the first year in which the ledger records any; or None."""
        year = self.year if self.adjusted is None else self.adjusted
        booked = (self.kind > Transaction.IGNORE) & (year >= ledger.year[0]) & (self.year <= ledger.year[-1])
        at = year[booked] - ledger.year[0]
        gross, removal = (
            sums(at, self.amount[booked] * (self.kind[booked] == kind), len(ledger.year))
            for kind in (Transaction.SALVAGE, Transaction.REMOVAL)
        )
        gross *= -1 if gross.sum() < 0 else 1  # the kind says that it is salvage, so the sign is the books' credit
        since = slice(int(at.min(initial=len(ledger.year))), None)
        found = ledger.year[since], ledger.retirements[since], gross[since], removal[since]
        return found if found[1].sum() > 0 else None


def _spread(plant: float, year: int, curve: SurvivorCurve, first_vintage: int | None) -> tuple[Floats, Floats]:
    """Plant of 1 January by vintage, as if additions had been level."""
    oldest = year - UNKNOWN_YEARS if first_vintage is None else first_vintage
    problem = f"{{:g}} is not before the ledger's first year, {year}. Give the year in which the account began."
    require(year - 10 * UNKNOWN_YEARS < oldest < year, "first_vintage", problem, oldest)
    vintages = np.arange(oldest, year, dtype=float)
    surviving = curve.survival(year - vintages - 0.5)
    opening = mortality.age_balance(vintages[surviving >= _TRACE * surviving[-1]], plant, year, curve)
    return opening.vintage, opening.balance


def simulated_additions(ledger: PlantLedger) -> tuple[Floats, list[str]]:
    """The additions for the simulated plant record, which knows no transfers; and a note if there are any."""
    moved = np.append(0.0, ledger.other[1:]) + np.minimum(ledger.additions, 0.0)
    note = "The simulation counts transfers in as additions, and other transfers and sales as retired."
    return np.maximum(ledger.additions, 0.0) + np.maximum(moved, 0), [note] if moved.any() else []
