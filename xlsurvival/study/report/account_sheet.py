"""One account's sheet of the study."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xlsurvival.core.doubts import with_grade
from xlsurvival.core.errors import XlsurvivalError
from xlsurvival.functions.depreciation.lives import IowaFitOptions
from xlsurvival.functions.depreciation.rates import ScheduleOptions
from xlsurvival.sheet.report import TABLE
from xlsurvival.study.accounts import FITTED, Account
from xlsurvival.study.reading.choices import options_for
from xlsurvival.study.report.figures import FORMATS, curve_label, figures
from xlsurvival.templates.depreciation import tables
from xlsurvival.templates.kit import AGE, SURVIVING, YEARS, Axis, Book, Page, Series
from xlsurvival.templates.kit.area import a1
from xlsurvival.templates.kit.charts import Style
from xlsurvival.templates.kit.styles import COUNT, GENERAL, MONEY, ONE, PERCENT, WORDS, YEAR

_RANKS_SHOWN, _POINTS, _MOST_DISCREPANCIES = 10, 61, 1_000
# Rows that fit a printed page, with room to spare for taller ones. The results and the chart take the first of them.
_PAGE_ROWS, _RESULT_ROWS = 56, 26
_LONGEST_FACT = 20
_NO_RATE, _WARNED = "This account has no rate: see below.", "Read the warnings below."
_NOT_CHOSEN = "This curve is the statistical best fit, not an analyst's choice. Review it before any use."
_SALVAGE_SHOWN = ("Year", "Retirements", "Salvage", "Removal", "Net ratio", "Moving average", "Average since")


@dataclass
class _Flow:
    """Sets text and tables one below another, from `row` (counted from 0), and breaks the printed pages."""

    page: Page
    row: int
    breaks: list[int] = field(default_factory=lambda: [0])

    def paragraph(self, text: str, style: str) -> None:
        self.row += 1
        self.page.paragraph(f"A{self.row}:G{self.row}", text, style)

    def table(self, title: str, formats: Mapping[str, str], table: list[list[Any]]) -> None:
        """The columns of `table` that have `formats`. On each printed page it has its header."""
        places = [table[0].index(header) for header in formats]
        rows = [[row[at] for at in places] for row in table[1:]]
        parts = max(math.ceil(len(rows) / (_PAGE_ROWS - 4)), 1)
        length = math.ceil(len(rows) / parts)
        for part in range(parts):
            if self.row - self.breaks[-1] + length + 3 > _PAGE_ROWS:
                self.breaks.append(self.row + 1)
            self.page.heading(f"A{self.row + 2}", f"{title}, continued" if part else title)
            area = self.page.constants(f"A{self.row + 3}", formats, rows[part * length :][:length], "cell")
            self.row = area.top + area.height


def lay_out(book: Book, name: str, account: Account, year: int) -> Page:
    """Add the sheet: results beside a chart, then notes, then tables."""
    about = f"{account.choice.values['name']}. " if account.choice.values.get("name") else ""
    widths = [24, 18, 20, 18, 18, 18, 22, 3]
    page = book.page(name, f"Account {account.name}", f"{about}At 31 December {year}.", widths, wide=False)
    alarms = {_NO_RATE: account.problem, _WARNED: account.warnings, _NOT_CHOSEN: account.basis == FITTED}
    page.put("A3", " ".join(text for text, holds in alarms.items() if holds), "warning")
    flow = _Flow(page, 4 if account.plant is None else _RESULT_ROWS)
    for row, (label, value, number_format) in enumerate(_facts(account), 5):
        page.put(f"A{row}", label, "label")
        if long := isinstance(value, str) and len(value) > _LONGEST_FACT:
            flow.paragraph(f"{label}: {value}", "text")
        page.put(f"B{row}", "see below" if long else value, "result", number_format)
    if account.problem:
        flow.paragraph(account.problem, "failure")
    for note in account.notes:
        flow.paragraph(with_grade(note), "failure" if note in account.warnings else "notes")
    _tables(flow, account)
    page.break_pages(flow.breaks[1:])
    page.worksheet.print_area(0, 0, flow.row, 8 if account.discrepancies else 6)
    if account.plant is not None:
        _chart(page, account)
    return page


def _tables(flow: _Flow, account: Account) -> None:
    if found := account.discrepancies:
        title = "Discrepancies" + f": the first {_MOST_DISCREPANCIES:,} of {len(found):,}" * (
            len(found) > _MOST_DISCREPANCIES
        )
        flow.table(title, tables.DISCREPANCIES, [list(tables.DISCREPANCIES), *found[:_MOST_DISCREPANCIES]])
    if account.fit:
        ranks = account.fit.pick(TABLE)[: _RANKS_SHOWN + 1]
        flow.table("The curves that fit best", tables.FIT if account.aged else tables.SPR, ranks)
    if account.table:
        flow.table("Original life table", tables.LIFE_TABLE, account.table.pick(TABLE))
    elif account.fit:
        flow.table("Simulated plant record", tables.SIMULATED, account.fit.pick("Simulated"))
    if account.salvage:
        formats = {header: tables.SALVAGE[header] for header in _SALVAGE_SHOWN}
        flow.table("Net salvage experienced", formats, account.salvage.pick(TABLE))
    if account.schedule:
        flow.table("Accrual schedule", tables.SCHEDULE, account.schedule.pick(TABLE))
        for column, (header, number_format) in enumerate(tables.SCHEDULE.items()):
            total = account.schedule.columns[header].sum() if number_format == MONEY else None if column else "Total"
            flow.page.put(a1(flow.row, column), total, "total", number_format)


def _facts(account: Account) -> list[tuple[str, Any, str]]:
    shown, rules = figures(account), options_for(ScheduleOptions, account.settings)
    fitting = options_for(IowaFitOptions, account.settings)
    facts = [(label, shown[label], FORMATS[label].replace(WORDS, GENERAL)) for label in list(FORMATS)[2:-1]]
    if account.schedule:
        facts += [("Procedure", rules.procedure, GENERAL), ("Technique", rules.technique, GENERAL)]
        facts += [("Final year", rules.final_year, YEAR), ("True-up years", rules.true_up_years, GENERAL)]
    if account.table:
        facts += [(label, account.table.values[label], GENERAL) for label in ("Placement band", "Experience band")]
        last = account.fit.values["Last age"] if account.fit else None
        facts += [(f"Fitted to age{', weighted' * (fitting.weighted is not False)}", last, ONE)]
    if account.salvage:
        facts += [("Net salvage experienced", account.salvage.values["Net salvage"], PERCENT)]
    return [fact for fact in facts if fact[1] not in (None, "")]


def _chart(page: Page, account: Account) -> None:
    """The chart has its own points, outside the printed area, since a long table is broken by its headers."""
    over = "C5:G25"
    page.put("K4", "Points of the chart", "subtitle")
    if account.fit and not account.aged:
        area = page.constants("K5", tables.SIMULATED, account.fit.pick("Simulated")[1:], "cell")
        series = [
            Series("Actual", area.column("Year"), area.column("Actual"), "points"),
            Series(f"Best fit: {curve_label(account.best_fit)}", area.column("Year"), area.column("Simulated")),
        ]
        page.chart(over, "Actual and simulated", YEARS, Axis("Balances or retirements", COUNT), series)
        return
    series, oldest = [], 0.0
    if account.table:
        observed = np.column_stack([account.table.columns[label] for label in ("Age", "Surviving")])
        area, oldest = page.constants("K5", {"Age": ONE, "Observed": PERCENT}, observed, "cell"), observed[-1, 0]
        series.append(Series("Observed", area.column("Age"), area.column("Observed"), "points"))
    curves = {"Best fit": account.best_fit, "Chosen": account.settings.get("curve")}
    drawn = {role: curve for role, curve in curves.items() if curve is not None}
    try:
        reach = max([oldest, *(min(float(curve.quantile(0.99)) * 1.05, 1e4) for curve in drawn.values())])
        ages = np.linspace(0, min(reach, 3 * oldest or reach), _POINTS)
        points = np.column_stack([ages, *(curve.survival(ages) for curve in drawn.values())])
    except XlsurvivalError:  # a table that stops early
        drawn = {}
    if drawn:
        area = page.constants("N5", {"Age": ONE} | dict.fromkeys(drawn, PERCENT), points, "cell")
        looks: dict[str, tuple[Style, int]] = {"Best fit": ("dashed", 2), "Chosen": ("line", 1)}
        for role, curve in drawn.items():
            name = role if len(label := curve_label(curve)) > _LONGEST_FACT else f"{role}: {label}"
            series.append(Series(name, area.column("Age"), area.column(role), *looks[role]))
    if series:
        page.chart(over, "Observed and smooth survivor curves", AGE, SURVIVING, series)
