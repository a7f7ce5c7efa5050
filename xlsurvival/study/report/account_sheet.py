"""One account's sheet of the study."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from xlsurvival.core.curves import Iowa, SurvivorCurve
from xlsurvival.core.depreciation import IowaFit
from xlsurvival.core.doubts import with_grade
from xlsurvival.core.errors import XlsurvivalError
from xlsurvival.sheet.report import TABLE
from xlsurvival.study.accounts import FITTED, Account
from xlsurvival.study.figures import STAND_IN, SUMMARY, curve_label, marked, plain
from xlsurvival.study.report.live import LiveAccount
from xlsurvival.study.report.pages import Flow, add_page
from xlsurvival.study.result import Study
from xlsurvival.templates.depreciation import tables
from xlsurvival.templates.kit import AGE, SURVIVING, YEARS, Axis, Book, Page, Series
from xlsurvival.templates.kit.area import a1
from xlsurvival.templates.kit.charts import Style
from xlsurvival.templates.kit.styles import COUNT, GENERAL, MONEY, ONE, PERCENT, PERCENT_TWO, WORDS, YEAR

_RANKS_SHOWN, _POINTS, _MOST_DISCREPANCIES = 10, 61, 1_000
# Rows that fit a printed page, with some room to spare. The results and the chart take the first of them.
_PAGE_ROWS, _RESULT_ROWS = 60, 26
_LONGEST_FACT = 20
_NO_RATE, _WARNED = "This account has no rate: see below.", "Read the warnings below."
_NOT_CHOSEN = "This curve is the statistical best fit, not an analyst's choice. Review it before any use."
_SALVAGE_SHOWN = ("Year", "Retirements", "Salvage", "Removal", "Net ratio", "Moving average", "Average since")
_BANDS = {
    "Band": WORDS,
    "Type": GENERAL,
    "Life": ONE,
    "Residual measure": PERCENT_TWO,
    "Last surviving": PERCENT,
    "Remark": WORDS,
}


def lay_out(
    book: Book, study: Study, name: str, account: Account, shown: Mapping[str, Any], live: LiveAccount | None
) -> None:
    """Add the sheet: results beside a chart, then notes, then tables."""
    group, widths = account.group, [25, 18, 18, 18, 18, 18, 23, 3]
    place = group.location * (group.location not in account.name)
    about = (
        "".join(f"{part}. " for part in (shown["Name"], place, group.function) if part)
        + f"At 31 December {study.year}."
    )
    company = study.settings.get("company") or (
        group.company if not group.company.isdigit() else f"Company {group.company}"
    )
    page = add_page(book, study, name, f"Account {account.name}", about, widths, wide=False, company=company)
    alarms = {_NO_RATE: account.problem, _WARNED: account.warnings, _NOT_CHOSEN: account.basis == FITTED}
    alarm = " ".join(text for text, holds in alarms.items() if holds)
    page.put("A3", live.alarm(alarm) if live else alarm, "warning")
    facts = _facts(account, shown, live)
    first = account.pool[0] if account.pool else account
    as_first = first is not account and not live and curve_label(first.chosen) == curve_label(account.chosen)
    charted = account.plant is not None and (account.table or account.fit or account.curve) and not as_first
    flow = Flow(page, max(_RESULT_ROWS * bool(charted), len(facts) + 5), 8 if account.discrepancies else 6, _PAGE_ROWS)
    for row, (label, value, number_format) in enumerate(facts, 5):
        page.put(f"A{row}", label, "label")
        if long := isinstance(text := plain(value), str) and len(text) > _LONGEST_FACT + len(STAND_IN):
            flow.paragraph(f"{label}: {text}")
        page.put(f"B{row}", "see below" if long else value, "result", number_format)
    if account.problem:
        flow.paragraph(account.problem, "failure")
    if account.pool:
        flow.paragraph(
            f"The life analysis pools the records of {len(account.pool)} groups"
            + (
                f": {'; '.join(each.name for each in account.pool)}."[:2000]
                if first is account
                else f". Its {'chart and ' * as_first}tables are on the sheet of {first.name}."
            )
        )
    for note in account.notes:
        flow.paragraph(with_grade(note), "failure" if note in account.warnings else "notes")
    _tables(flow, account, live)
    flow.close()
    if charted:
        _chart(page, account, live)
    if live:
        live.lay_out(page)


def _tables(flow: Flow, account: Account, live: LiveAccount | None) -> None:
    if found := account.discrepancies:
        about = f"The first {_MOST_DISCREPANCIES:,} of {len(found):,}." * (len(found) > _MOST_DISCREPANCIES)
        flow.table(
            "Discrepancies", tables.DISCREPANCIES, [list(tables.DISCREPANCIES), *found[:_MOST_DISCREPANCIES]], about
        )
    if not account.pool or account.pool[0] is account:
        _life_tables(flow, account)
    if account.salvage:
        formats = {header: tables.SALVAGE[header] for header in _SALVAGE_SHOWN}
        flow.table(
            "Net salvage experienced", formats, account.salvage.pick(TABLE), "The moving average is of three years."
        )
    if not account.schedule:
        return
    final = (
        account.terms["final_year"] and f", final date {account.terms['final_month']:02}-{account.terms['final_year']}"
    )
    about = f"Curve {marked(account.curve):.60}, net salvage {account.net_salvage:.1%}{final or ''}"
    header, *rows = account.schedule.pick(TABLE)
    totals = [
        sum(column) if look == MONEY else None
        for column, look in zip(zip(*rows, strict=True), tables.SCHEDULE.values(), strict=True)
    ]
    table = live.schedule(rows, totals) if live else [*rows, totals]
    flow.table("Accrual schedule", tables.SCHEDULE, [header, *table[:-1]], live.caption(about) if live else about)
    for column, (total, number_format) in enumerate(zip(table[-1], tables.SCHEDULE.values(), strict=True)):
        flow.page.put(a1(flow.row, column), total if column else "Total", "total", number_format)


def _life_tables(flow: Flow, account: Account) -> None:
    if account.fit:
        ranks = account.fit.pick(TABLE)[: _RANKS_SHOWN + 1]
        flow.table("The curves that fit best", tables.FIT if account.table else tables.SPR, ranks)
    if account.bands:
        header, *rows = account.bands.pick(TABLE)
        bands = [[f"{band}, {first:.0f} to {last:.0f}", *rest] for band, first, last, *rest in rows]
        flow.table("The best curve in each band", _BANDS, [[header[0], *header[3:]], *bands], "By experience years.")
    if account.table:
        about = "Placement band {Placement band}, experience band {Experience band}".format_map(account.table.values)
        flow.table("Original life table", tables.LIFE_TABLE, account.table.pick(TABLE), about)
    elif account.fit:
        flow.table("Simulated plant record", tables.SIMULATED, account.fit.pick("Simulated"))


def _facts(account: Account, shown: Mapping[str, Any], live: LiveAccount | None) -> list[tuple[str, Any, str]]:
    labels = [*list(SUMMARY)[2:13], "Life rate", "Removal rate", "Present rate", "Change in accrual"]
    shown = {**shown, "Curve": shown["Marked curve"] if account.curve else None, "Best fit": marked(account.best_fit)}
    facts = [(label, shown[label], SUMMARY[label].replace(WORDS, GENERAL)) for label in labels]
    if terms := account.terms if account.accruals else None:
        rules = {"procedure": GENERAL, "technique": GENERAL, "final_year": YEAR, "true_up_years": GENERAL}
        for name, number_format in rules.items():
            label = name.replace("true_up", "true-up").replace("_", " ").capitalize()
            facts.append((label, live.setting(name, terms[name]) if live else terms[name], number_format))
    if account.accruals and account.terms["final_year"]:
        interim = account.accruals.interim_retirements
        facts.append(("Interim retirements", live.cell("Interim_retirements", interim) if live else interim, MONEY))
    if account.accrual_range:
        facts += [
            (f"Close fits: {end} accrual", each[0], MONEY)
            for end, each in zip(("lowest", "highest"), account.accrual_range, strict=True)
        ]
    if account.table:
        facts += [(label, account.table.values[label], GENERAL) for label in ("Placement band", "Experience band")]
    if isinstance(fit := account.ranking, IowaFit):
        facts += [(f"Fitted to age{', weighted' * account.settings.get('weighted', False)}", fit.last_age, ONE)]
    if account.salvage:
        facts += [("Net salvage experienced", account.salvage.values["Net salvage"], PERCENT)]
    return [fact for fact in facts if plain(fact[1]) not in (None, "")]


def _chart(page: Page, account: Account, live: LiveAccount | None) -> None:
    """The chart has its own points, outside the printed area, since a long table is broken by its headers."""
    over = "C5:G25"
    page.put("K4", "Points of the chart", "subtitle")
    if account.fit and not account.table:
        area = page.constants("K5", tables.SIMULATED, account.fit.pick("Simulated")[1:], "cell")
        series = [
            Series("Actual", area.column("Year"), area.column("Actual"), "points"),
            Series(f"Best fit: {marked(account.best_fit)}", area.column("Year"), area.column("Simulated")),
        ]
        page.chart(over, "Actual and simulated", YEARS, Axis("Balances or retirements", COUNT), series)
        return
    series, oldest = [], 0.0
    if account.table:
        observed = np.column_stack([account.table.columns[label] for label in ("Age", "Surviving")])
        area, oldest = (
            page.constants("K5", {"Age": ONE, "Observed": PERCENT}, observed.tolist(), "cell"),
            observed[-1, 0],
        )
        series.append(Series("Observed", area.column("Age"), area.column("Observed"), "points"))
    follows = live if live and live.is_native else None
    curves = {"Best fit": account.best_fit, "Chosen": account.curve if follows else account.chosen}
    drawn = {role: curve for role, curve in curves.items() if curve is not None}
    try:
        reach = max([oldest, *(_end_of(curve) for curve in drawn.values())])
        ages = np.linspace(0, min(reach, 3 * oldest or reach), _POINTS)
        points: list[list[Any]] = np.column_stack([ages, *(curve.survival(ages) for curve in drawn.values())]).tolist()
    except XlsurvivalError:  # a table that stops early
        drawn = {}
    if drawn:
        if follows:
            points = [[*point[:-1], follows.surviving(f"N{row}", point[-1])] for row, point in enumerate(points, 6)]
        area = page.constants("N5", {"Age": ONE} | dict.fromkeys(drawn, PERCENT), points, "cell")
        looks: dict[str, tuple[Style, int]] = {"Best fit": ("dashed", 2), "Chosen": ("line", 1)}
        for role, curve in drawn.items():
            name = role if len(label := marked(curve)) > _LONGEST_FACT else f"{role}: {label}"
            name = follows.legend if follows and role == "Chosen" else name
            series.append(Series(name, area.column("Age"), area.column(role), *looks[role]))
    if series:
        page.chart(
            over, "Observed and smooth survivor curves" if account.table else "Survivor curve", AGE, SURVIVING, series
        )


def _end_of(curve: SurvivorCurve) -> float:
    """An age by which nearly all has retired."""
    last = _nearly_all(curve.name) * curve.life if isinstance(curve, Iowa) else float(curve.quantile(0.99))
    return min(last * 1.05, 1e4)


@cache
def _nearly_all(name: str) -> float:
    return float(Iowa(name, 1.0).quantile(0.99))
