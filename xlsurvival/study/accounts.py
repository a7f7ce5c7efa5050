"""The study of one account, by the worksheet functions themselves."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from xlsurvival.core import mortality
from xlsurvival.core.checks import Floats
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.depreciation import PlantLedger
from xlsurvival.core.depreciation.kinds import Transaction
from xlsurvival.core.depreciation.search import AT_LIMIT
from xlsurvival.core.errors import InputError, NoAnswerError, XlsurvivalError
from xlsurvival.core.numerics.arithmetic import sums
from xlsurvival.functions.depreciation.ledger import RR_LIFETABLE, LedgerOptions
from xlsurvival.functions.depreciation.lives import IOWA_FIT, SPR_FIT, IowaFitOptions, SprOptions
from xlsurvival.functions.depreciation.rates import DEPR_SCHEDULE, NET_SALVAGE, ScheduleOptions
from xlsurvival.sheet.reading.curve_text import curve_notes
from xlsurvival.sheet.report import Report
from xlsurvival.study.reading.choices import Choice, options_for
from xlsurvival.study.reading.ledger import AccountRows

CHOSEN, FITTED = "Chosen", "Statistical best fit"


@dataclass
class Account:
    """As much of an account's study as could be made. `problem` says why there is no rate."""

    name: str
    choice: Choice
    settings: Mapping[str, Any] = field(default_factory=dict)
    aged: bool = True
    plant: float | None = None
    table: Report | None = None
    fit: Report | None = None
    curve: SurvivorCurve | None = None
    salvage: Report | None = None
    schedule: Report | None = None
    discrepancies: list[list[Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    problem: str = ""

    @property
    def basis(self) -> str:
        """Whose curve it is."""
        return "" if self.curve is None else CHOSEN if "curve" in self.settings else FITTED

    @property
    def best_fit(self) -> SurvivorCurve | None:
        return self.fit.values["Curve"] if self.fit else None

    def figure(self, label: str) -> float | None:
        """One result of the schedule, if it has it."""
        value = self.schedule.values[label] if self.schedule else None
        return None if value is None or isinstance(value, XlsurvivalError) else float(value)


def study_account(rows: AccountRows, choice: Choice, settings: Mapping[str, Any]) -> Account:
    """Study one account. Nothing that is wrong with its data is raised."""
    account = Account(rows.name, choice, {**settings, **choice.values}, problem=rows.problem or choice.problem)
    try:
        if not account.problem:
            with np.errstate(all="ignore"):
                _study(account, rows)
    except XlsurvivalError as error:
        account.problem = error.problem
    except ArithmeticError:
        account.problem = "The numbers are too large or too small to compute with. Check them and their units."
    if account.problem and not account.aged:  # an unaged ledger is rolled forward as one vintage, older than its rows
        account.problem = account.problem.replace(f"Vintage {rows.year.min() - 1:.0f} does", "The account does")
        account.discrepancies = [[None, *row[1:]] for row in account.discrepancies]
    return account


def _study(account: Account, rows: AccountRows) -> None:
    options = options_for(LedgerOptions, account.settings)
    dated = ~np.isnan(rows.vintage[rows.kind == Transaction.RETIREMENT])
    account.aged = bool(dated.all())
    if dated.any() and not account.aged:
        raise InputError("Some retirements have a vintage and others none. Give all their vintages, or none.")
    # The kinds have been read by now, so the ledger's own codes must not be laid over them again.
    options = replace(options, **dict.fromkeys(set(options.codes().values()), ""))  # type: ignore[arg-type]
    whole = rows if account.aged else replace(rows, vintage=np.full(len(rows.year), rows.year.min() - 1))
    try:
        ledger = options.ledger(*whole.columns(), any_gap=False)
    except InputError:
        account.discrepancies = RR_LIFETABLE(*whole.columns(), "Discrepancies", options).pick("Discrepancies")[1:]
        raise
    account.plant = float(ledger.balance[-1])
    _salvage(account, rows, ledger)

    no_fit = ""
    try:
        _fit_aged(account, rows, options) if account.aged else _fit_unaged(account, ledger)
    except XlsurvivalError as error:
        no_fit = error.problem
    if account.fit and AT_LIMIT in account.fit.columns["Remark"][0]:
        no_fit = "The best life is at the limit of the search."
    if not account.plant:
        account.notes.append("No plant is in service, so there is nothing to accrue.")
        return
    if no_fit and "curve" not in account.settings:
        raise NoAnswerError(f"No curve could be fitted, so choose one. {no_fit}")
    account.notes += [f"No curve could be fitted. {no_fit}"] if no_fit else []
    curve = account.curve = account.settings.get("curve") or account.best_fit
    assert curve is not None

    vintages, costs = ledger.survivors() if account.aged else _computed_survivors(account, rows, ledger, curve)
    salvage, reserve = account.settings.get("net_salvage", 0.0), account.settings.get("book_reserve")
    year, rules = int(ledger.year[-1]), options_for(ScheduleOptions, account.settings)
    account.schedule = DEPR_SCHEDULE(vintages, costs, year, curve, salvage, reserve, None, rules)
    account.notes += [*curve_notes(curve), *account.schedule.notes]


def _fit_aged(account: Account, rows: AccountRows, options: LedgerOptions) -> None:
    table = account.table = RR_LIFETABLE(*rows.columns(), None, options)
    account.notes += table.notes
    points = (table.columns[label] for label in ("Age", "Surviving", "Exposures"))
    account.fit = IOWA_FIT(
        next(points), next(points), next(points), None, options_for(IowaFitOptions, account.settings)
    )
    account.notes += account.fit.notes


def _fit_unaged(account: Account, ledger: PlantLedger) -> None:
    account.notes.append(
        "Retirements have no vintages, so curves were ranked by the simulated plant record and the plant was aged "
        "by computed mortality."
    )
    moved = np.append(0.0, ledger.other[1:])
    if moved.any():
        account.notes.append(
            "The simulation counts transfers in as additions, and other transfers and sales as retired."
        )
    added = ledger.additions + np.maximum(moved, 0)
    account.fit = SPR_FIT(ledger.year, added, ledger.balance, None, options_for(SprOptions, account.settings))
    account.notes += account.fit.notes


def _computed_survivors(
    account: Account, rows: AccountRows, ledger: PlantLedger, curve: SurvivorCurve
) -> tuple[Floats, Floats]:
    """The plant by vintage, with each year's retirements aged by the curve's shape."""
    listed = (rows.kind >= Transaction.OPENING) & (rows.kind <= Transaction.BALANCE) & (rows.year == rows.year.min())
    opens = listed & (rows.vintage <= ledger.year[0])
    other = ledger.other.copy()
    other[0] -= rows.amount[opens].sum()
    if other[0] > 1e-9 * ledger.balance.max() + ledger.additions[0] * 0.1:
        raise InputError(
            "The account opens with plant of unknown age. Give the opening balance by vintage (CM_INITIAL spreads "
            "one), or give the additions of the earlier years."
        )
    older = opens & (rows.vintage < ledger.year[0])
    added = ledger.additions + np.append(rows.amount[opens & ~older].sum(), np.zeros(len(other) - 1))
    moves = [
        mortality.Adjustment(year, amount)
        for year, amount in zip(ledger.year, other, strict=True)
        if abs(amount) > 1e-9
    ]
    opening = (rows.vintage[older], rows.amount[older]) if older.any() else None
    run = mortality.simulate(ledger.year, added, curve, ledger.retirements, opening, adjustments=moves)
    account.notes += run.notes
    held = run.plant.survivors[:, -1] > 0
    return run.plant.vintages[held], run.plant.survivors[held, -1]


def _salvage(account: Account, rows: AccountRows, ledger: PlantLedger) -> None:
    """Net salvage as experienced, from the first year in which the ledger records any. It is shown, and never used."""
    booked = (rows.kind > Transaction.IGNORE) & (rows.year >= ledger.year[0]) & (rows.year <= ledger.year[-1])
    if not booked.any():
        return
    at = rows.year[booked] - ledger.year[0]
    gross, removal = (
        sums(at, rows.amount[booked] * (rows.kind[booked] == kind), len(ledger.year))
        for kind in (Transaction.SALVAGE, Transaction.REMOVAL)
    )
    since = slice(int(at.min()), None)
    if ledger.retirements[since].sum() > 0:
        gross *= -1 if gross.sum() < 0 else 1  # the kind says that it is salvage, so the sign is the books' credit
        account.salvage = NET_SALVAGE(ledger.year[since], ledger.retirements[since], gross[since], removal[since])
        account.notes += account.salvage.notes
