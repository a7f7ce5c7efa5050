"""One group of a study, which users call an account; and the first step with it, which is to roll its ledger."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.depreciation import AccrualComparison, IowaFit, PlantLedger, Schedule, SprFit
from xlsurvival.core.depreciation.account import AccountRows
from xlsurvival.core.doubts import Caution, warnings_of
from xlsurvival.core.errors import OUT_OF_RANGE, InputError, XlsurvivalError
from xlsurvival.functions.depreciation.ledger import CODE_OPTIONS, LedgerOptions, ledger_report
from xlsurvival.functions.depreciation.rates import NET_SALVAGE
from xlsurvival.sheet.report import Report
from xlsurvival.study.reading.choices import Choice
from xlsurvival.study.reading.curves import NOT_DEPRECIABLE
from xlsurvival.study.reading.groups import PlantGroup
from xlsurvival.study.reading.settings import options_for

CHOSEN, FITTED = "Chosen", "Statistical best fit"


@dataclass(eq=False)
class Account:
    """As much of a group's study as could be made. `problem` says why there is no rate.

    Attributes:
        choice: All that is chosen for it, by its own row and by wider ones.
        settings: The same, over the study's options.
        pool: The groups whose records its life analysis rests on, if there are several.
        ranking: The fit of which `fit` is the worksheet's view.
        no_fit: Why the best fit cannot serve as its curve.
        terms: The arguments of `depreciation_schedule`.
        accruals: The schedule of which `schedule` is the worksheet's view.
        reserve: Its book reserve, or its share of a wider one.
        reserve_row: The row that gives that reserve, if it is shared.
        accrual_range: The lowest and the highest accrual, each with its curve, among the curves that fit about alike.
        proposal: The same group under the second set of choices.
        stakes: For a warning that is not about the whole accrual, the part of it that is.
    """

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
    rows: AccountRows | None = None
    ledger: PlantLedger | None = None
    pool: list["Account"] = field(default_factory=list, repr=False)
    ranking: IowaFit | SprFit | None = None
    no_fit: str = ""
    bands: Report | None = None
    terms: dict[str, Any] = field(default_factory=dict)
    accruals: Schedule | None = None
    reserve: float | None = None
    reserve_row: Choice | None = None
    accrual_range: tuple[tuple[float, SurvivorCurve], ...] = ()
    proposal: "Account | None" = None
    comparison: AccrualComparison | None = None
    stakes: dict[str, float] = field(default_factory=dict)

    @property
    def group(self) -> PlantGroup:
        return self.choice.scope

    @property
    def chosen(self) -> SurvivorCurve | None:
        curve = self.settings.get("curve")
        return curve if isinstance(curve, SurvivorCurve) else None

    @property
    def exemption(self) -> str:
        """Why it accrues nothing, if the choices say that it is non-depreciable or fully accrued."""
        return words if isinstance(words := self.settings.get("curve"), str) else ""

    @property
    def basis(self) -> str:
        """Whose curve it is."""
        return self.exemption or ("" if self.curve is None else CHOSEN if self.chosen else FITTED)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of its notes which say that a number is probably wrong."""
        return warnings_of(self.notes)

    @property
    def best_fit(self) -> SurvivorCurve | None:
        return self.ranking.curve if self.ranking else None

    @property
    def net_salvage(self) -> float:
        return self.accruals.net_salvage if self.accruals else float(self.settings.get("net_salvage", 0.0))

    def figure(self, label: str) -> float | None:
        """One result of the schedule, if it has it. Plant that is exempt has a rate of 0."""
        if self.exemption and self.plant is not None and not self.problem:
            base = 0.0 if self.exemption == NOT_DEPRECIABLE else self.plant * (1 - self.net_salvage)
            nothing = label.endswith(("accrual", "accruals", "ate"))
            return 0.0 if nothing else base if label == "Total theoretical reserve" else None
        value = self.schedule.values[label] if self.schedule else None
        return None if value is None or isinstance(value, XlsurvivalError) else float(value)

    def warn(self, warning: str, stake: float | None = None) -> None:
        self.notes.append(Caution(warning))
        self.stakes |= {} if stake is None else {warning: abs(stake)}

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Nothing that is wrong with its data is raised: it becomes the account's problem."""
        try:
            with np.errstate(all="ignore"):
                yield
        except XlsurvivalError as error:
            self.problem = self.problem or error.problem
        except ArithmeticError:
            self.problem = self.problem or OUT_OF_RANGE


def open_account(rows: AccountRows, choice: Choice, settings: Mapping[str, Any]) -> Account:
    """Roll a group's ledger forward. A fault in its choices does not keep its plant from being known."""
    account = Account(rows.name, choice, {**settings, **choice.values}, notes=list(rows.notes), rows=rows)
    account.problem = rows.problem
    if not rows.problem:
        with account.attempt():
            _roll(account, rows)
    if account.problem and not account.aged:  # an unaged ledger is rolled forward as one vintage, older than its rows
        account.problem = re.sub(r"^Vintage \d+ does", "The account does", account.problem)
        account.discrepancies = [[None, *row[1:]] for row in account.discrepancies]
    account.problem = account.problem or choice.problem
    return account


def _roll(account: Account, rows: AccountRows) -> None:
    # The kinds have been read by now, so the ledger's own codes must not be laid over them again.
    options = options_for(LedgerOptions, {**account.settings, **dict.fromkeys(CODE_OPTIONS, "")})
    account.aged = rows.is_aged()
    columns = (rows if account.aged else rows.as_one_vintage()).columns()
    try:
        ledger = account.ledger = options.ledger(*columns)
    except InputError:
        found = ledger_report(options.ledger(*columns, any_gap=True), "Discrepancies", options)
        account.discrepancies = found.pick("Discrepancies")[1:]
        raise
    account.plant = float(ledger.balance[-1])
    # Of an unaged ledger's notes, only those on the gaps in it make sense.
    account.notes += [note for note in ledger.notes if account.aged or "does not roll" in note]
    if experienced := rows.salvage_years(ledger):  # it is shown, and never used
        account.salvage = NET_SALVAGE(*experienced)
        account.notes += account.salvage.notes
