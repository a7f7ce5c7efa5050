"""One account of a study: what its ledger gives to the methods that need yearly totals, or salvage."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from xlsurvival.core import mortality
from xlsurvival.core.checks import Floats
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.depreciation.kinds import NAMES, Transaction
from xlsurvival.core.depreciation.ledger import PlantLedger
from xlsurvival.core.errors import InputError
from xlsurvival.core.numerics.arithmetic import sums
from xlsurvival.core.numerics.tolerances import NEGLIGIBLE

_MOST_UNAGED = 0.1  # of the first year's additions: opening plant of unknown age that is taken as a transfer


@dataclass(frozen=True)
class AccountRows:
    """One account's ledger, summed, or the `problem` with the first of its rows that cannot be read."""

    name: str
    vintage: Floats
    year: Floats
    amount: Floats
    kind: NDArray[np.int64]
    problem: str = ""
    notes: tuple[str, ...] = ()

    def columns(self) -> tuple[Floats, Floats, Floats, NDArray[np.object_]]:
        """The arguments of `plant_ledger`."""
        return self.vintage, self.year, self.amount, np.array(NAMES, dtype=object)[self.kind]

    def is_aged(self) -> bool:
        """Whether its retirements have vintages."""
        dated = ~np.isnan(self.vintage[self.kind == Transaction.RETIREMENT])
        if dated.any() and not dated.all():
            raise InputError("Some retirements have a vintage and others none. Give all their vintages, or none.")
        return bool(dated.all())

    def as_one_vintage(self) -> "AccountRows":
        """An unaged account rolls forward as one vintage, older than its rows."""
        return replace(self, vintage=np.full(len(self.year), self.year.min() - 1))

    def computed_survivors(self, ledger: PlantLedger, curve: SurvivorCurve) -> tuple[Floats, Floats, tuple[str, ...]]:
        """The vintages in service and their plant, with each year's retirements aged by the curve; and notes."""
        listed = (self.kind >= Transaction.OPENING) & (self.kind <= Transaction.BALANCE)
        opens = listed & (self.year == self.year.min()) & (self.vintage <= ledger.year[0])
        other = np.append(ledger.other[0] - self.amount[opens].sum(), ledger.other[1:])
        if other[0] > NEGLIGIBLE * ledger.balance.max() + ledger.additions[0] * _MOST_UNAGED:
            raise InputError(
                "The account opens with plant of unknown age. Give the opening balance by vintage (`age_balance` "
                "spreads one), or give the additions of the earlier years."
            )
        older = opens & (self.vintage < ledger.year[0])
        added = ledger.additions + np.append(self.amount[opens & ~older].sum(), np.zeros(len(other) - 1))
        moves = [mortality.Adjustment(*move) for move in np.array([ledger.year, other]).T[np.abs(other) > NEGLIGIBLE]]
        opening = (self.vintage[older], self.amount[older]) if older.any() else None
        run = mortality.simulate(ledger.year, added, curve, ledger.retirements, opening, adjustments=moves)
        held = run.plant.survivors[:, -1] > 0
        return run.plant.vintages[held], run.plant.survivors[held, -1], run.notes

    def salvage_years(self, ledger: PlantLedger) -> tuple[Floats, Floats, Floats, Floats] | None:
        """The arguments of `salvage_history`, from the first year in which the ledger records any; or None."""
        booked = (self.kind > Transaction.IGNORE) & (self.year >= ledger.year[0]) & (self.year <= ledger.year[-1])
        at = self.year[booked] - ledger.year[0]
        gross, removal = (
            sums(at, self.amount[booked] * (self.kind[booked] == kind), len(ledger.year))
            for kind in (Transaction.SALVAGE, Transaction.REMOVAL)
        )
        gross *= -1 if gross.sum() < 0 else 1  # the kind says that it is salvage, so the sign is the books' credit
        since = slice(int(at.min(initial=len(ledger.year))), None)
        found = ledger.year[since], ledger.retirements[since], gross[since], removal[since]
        return found if found[1].sum() > 0 else None


def simulated_additions(ledger: PlantLedger) -> tuple[Floats, list[str]]:
    """The additions for the simulated plant record, which knows no transfers; and a note if there are any."""
    moved = np.append(0.0, ledger.other[1:])
    note = "The simulation counts transfers in as additions, and other transfers and sales as retired."
    return ledger.additions + np.maximum(moved, 0), [note] if moved.any() else []
