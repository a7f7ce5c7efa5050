"""The study as a workbook, which opens alike for everyone, with or without the add-in."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from xlsurvival.native.definition import literal, quoted
from xlsurvival.study.figures import figures
from xlsurvival.study.report import account_sheet, audit, choices_sheet, exhibits, review, summary
from xlsurvival.study.report.choices_sheet import ChoiceGrid
from xlsurvival.study.report.live import FOLLOWED, OFFERED, LiveAccount
from xlsurvival.study.report.live_sheets import SharedReserves, lay_out_curves
from xlsurvival.study.report.pages import tab_names
from xlsurvival.study.result import Study
from xlsurvival.templates.kit import Book
from xlsurvival.templates.kit.canvas import Computed


def write_workbook(path: Path, study: Study, live: bool, advance: Callable[[int], None]) -> None:
    """The sheets on the whole study, and then one for each account that has something to show."""
    book = Book(path, f"Depreciation study at 31 December {study.year}")
    accounts, grid = study.accounts, ChoiceGrid.of(study, OFFERED if live else ())
    names, reserves = tab_names(account.name for account in accounts), SharedReserves(grid)
    workings = {
        at: LiveAccount(account, names[at], at, grid, study.settings, reserves.reserve(at))
        for at, account in enumerate(accounts)
        if live and account.accruals
    }
    shown: list[dict[str, Any]] = [
        workings[at].figures if at in workings else figures(each) for at, each in enumerate(accounts)
    ]
    for at in set(range(len(grid.chains))) - workings.keys() if live else ():
        shown[at] |= _live_reserve(shown[at], reserves.reserve(at))
    has_sheet = [bool(account.ledger or account.discrepancies) for account in accounts]

    summary.lay_out(
        book, study, shown, [f"'{name}'!$A$1" * own for name, own in zip(names, has_sheet, strict=True)], live
    )
    results = {at: (shown[at]["Rate"], each.remark) for at, each in workings.items()}
    choices_sheet.lay_out(book, study, grid, results if live else None, FOLLOWED)
    exhibits.lay_out(book, study, shown, live)
    review.lay_out(book, study)
    audit.lay_out(book, study)
    for at, account in enumerate(accounts):
        if has_sheet[at]:
            account_sheet.lay_out(book, study, names[at], account, shown[at], workings.get(at))
        advance(1)
    if live:
        reserves.lay_out(book, study, [each["Theoretical reserve"] for each in shown])
        lay_out_curves(book, study)
        book.workbook.calc_on_load = True  # only what is printed has a stored value
    book.close()
    advance(1)


def _live_reserve(shown: dict[str, Any], reserve: str) -> dict[str, Any]:
    """The figures that follow the reserve of an account with no schedule."""
    theoretical = shown["Theoretical reserve"]
    used = f'IF({reserve}="",{literal(theoretical) if theoretical is not None else quoted("")},{reserve})'
    formulas = {"Book reserve": reserve, "Reserve used": used}
    formulas |= {} if theoretical is None else {"Surplus": f"{used}-({literal(theoretical)})"}
    return {label: Computed(formula, shown[label]) for label, formula in formulas.items()}
