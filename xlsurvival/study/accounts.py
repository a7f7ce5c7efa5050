"""The study of one account, by the worksheet functions themselves."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.curves.doubts import choice_doubts
from xlsurvival.core.depreciation import PlantLedger
from xlsurvival.core.depreciation.account import AccountRows, simulated_additions
from xlsurvival.core.depreciation.search import AT_LIMIT
from xlsurvival.core.doubts import gravest_first, warnings_of
from xlsurvival.core.errors import OUT_OF_RANGE, InputError, NoAnswerError, XlsurvivalError
from xlsurvival.functions.depreciation.ledger import RR_LIFETABLE, LedgerOptions
from xlsurvival.functions.depreciation.lives import IOWA_FIT, SPR_FIT, IowaFitOptions, SprOptions
from xlsurvival.functions.depreciation.rates import DEPR_SCHEDULE, NET_SALVAGE, ScheduleOptions
from xlsurvival.sheet.reading.curve_text import curve_notes
from xlsurvival.sheet.report import Report
from xlsurvival.sheet.spelling import spelled
from xlsurvival.study.reading.choices import Choice, options_for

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
    def warnings(self) -> tuple[str, ...]:
        """Those of its notes which say that a number is probably wrong."""
        return warnings_of(self.notes)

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
    account.notes += rows.notes
    try:
        if not account.problem:
            with np.errstate(all="ignore"):
                _study(account, rows)
    except XlsurvivalError as error:
        account.problem = error.problem
    except ArithmeticError:
        account.problem = OUT_OF_RANGE
    if account.problem and not account.aged:  # an unaged ledger is rolled forward as one vintage, older than its rows
        account.problem = account.problem.replace(f"Vintage {rows.year.min() - 1:.0f} does", "The account does")
        account.discrepancies = [[None, *row[1:]] for row in account.discrepancies]
    account.problem, account.notes = spelled(account.problem), list(gravest_first(map(spelled, account.notes)))
    return account


def _study(account: Account, rows: AccountRows) -> None:
    options = options_for(LedgerOptions, account.settings)
    account.aged = rows.is_aged()
    # The kinds have been read by now, so the ledger's own codes must not be laid over them again.
    options = replace(options, **dict.fromkeys(set(options.codes().values()), ""))  # type: ignore[arg-type]
    whole = rows if account.aged else rows.as_one_vintage()
    try:
        ledger = options.ledger(*whole.columns(), any_gap=False)
    except InputError:
        account.discrepancies = RR_LIFETABLE(*whole.columns(), "Discrepancies", options).pick("Discrepancies")[1:]
        raise
    account.plant = float(ledger.balance[-1])
    account.notes += ledger.notes if account.aged else ()
    if experienced := rows.salvage_years(ledger):  # it is shown, and never used
        account.salvage = NET_SALVAGE(*experienced)
        account.notes += account.salvage.notes

    no_fit = ""
    try:
        _fit_aged(account, rows, options) if account.aged else _fit_unaged(account, ledger)
    except XlsurvivalError as error:
        no_fit = error.problem
    if account.fit and AT_LIMIT in account.fit.columns["Remark"][0]:
        no_fit = "The best life is at the limit of the search."
    if "curve" in account.settings and account.fit:  # the rate does not rest on the best fit, nor on doubts of it
        doubts = set(account.fit.notes) - set(account.table.notes if account.table else ())
        account.notes = [str(note) if note in doubts else note for note in account.notes]
    if not account.plant:
        account.notes.append("No plant is in service, so there is nothing to accrue.")
        return
    if no_fit and "curve" not in account.settings:
        raise NoAnswerError(f"No curve could be fitted, so choose one. {no_fit}")
    account.notes += [f"No curve could be fitted. {no_fit}"] if no_fit else []
    curve = account.curve = account.settings.get("curve") or account.best_fit
    assert curve is not None
    account.notes += choice_doubts(curve, account.best_fit) if account.fit and not account.fit.notes else ()

    vintages, costs, notes = (*ledger.survivors(), ()) if account.aged else rows.computed_survivors(ledger, curve)
    account.notes += notes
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
    added, notes = simulated_additions(ledger)
    account.notes += notes
    account.fit = SPR_FIT(ledger.year, added, ledger.balance, None, options_for(SprOptions, account.settings))
    account.notes += account.fit.notes
