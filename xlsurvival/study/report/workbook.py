"""The study as a workbook of values, which opens alike for everyone, with or without the add-in."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from xlsurvival import __version__
from xlsurvival.core.doubts import Caution, prefixed, warnings_of
from xlsurvival.core.numerics.digits import counted
from xlsurvival.study.accounts import FITTED, Account
from xlsurvival.study.reading.choices import SHEET
from xlsurvival.study.report import account_sheet
from xlsurvival.study.report.figures import FORMATS, figures
from xlsurvival.templates.kit import Book, Page
from xlsurvival.templates.kit.area import a1
from xlsurvival.templates.kit.styles import GENERAL, MONEY, PERCENT, PERCENT_TWO, WORDS

_SUMMARY = "Summary"
_LONGEST_NAME, _WIDEST = 31, 60
_SUMMED = ("Plant", "Theoretical reserve", "Future accruals", "Annual accrual")


def tab_names(accounts: Iterable[str]) -> list[str]:
    """A name for each account's sheet that Excel accepts, and that no other sheet has."""
    taken, names = {"history", _SUMMARY.casefold(), SHEET.casefold()}, []
    for account in accounts:
        # Excel counts a character beyond the first 65,536 as two, and XlsxWriter's charts trip over ' and !.
        stem = " ".join(re.sub(r"[\[\]:*?/\\'!\"\U00010000-\U0010ffff]|_(?=x[0-9A-Fa-f]{4}_)", " ", account).split())
        name, number = (stem := stem or "Account")[:_LONGEST_NAME].strip(), 1
        while name.casefold() in taken or name.upper() in taken:
            suffix = f" ({(number := number + 1)})"
            name = stem[: _LONGEST_NAME - len(suffix)] + suffix
        taken |= {name.casefold(), name.upper()}
        names.append(name)
    return names


def write_workbook(
    path: Path,
    year: int,
    accounts: Sequence[Account],
    notes: Sequence[str],
    source: str,
    options: str,
    advance: Callable[[int], None],
) -> None:
    """A summary, a sheet for each account that has something to show, and the choices to edit for the next run."""
    book = Book(path, f"Depreciation study at 31 December {year}")
    rows = [figures(account) for account in accounts]
    summary = book.page(_SUMMARY, book.title, f"From {source}.", _widths(FORMATS, [row.values() for row in rows]))
    _choices(book, accounts)
    links = []
    for account, name in zip(accounts, tab_names(account.name for account in accounts), strict=True):
        shown = account.plant is not None or account.discrepancies
        links.append(account_sheet.lay_out(book, name, account, year).reference("A1") if shown else None)
        advance(1)
    made = (
        f"Made by xlsurvival {__version__}{f' with the options: {options}' if options else ''}. The cells hold values, "
        "not formulas. To change a result, edit the Choices sheet, save, and run the study again with --choices."
    )
    _summary(summary, accounts, rows, links, [*notes, made])
    book.close()
    advance(1)


def _widths(formats: Mapping[str, str], rows: Sequence[Iterable[Any]]) -> list[float]:
    """Columns wide enough for their text, for each word of their header and, with a digit to spare, for a total."""

    def length(cell: Any) -> float:
        return len(cell) if isinstance(cell, str) else len(f"({cell:,.0f})") if isinstance(cell, float) else 0

    columns = zip(formats, *rows, strict=True)
    return [min(max(9, *map(length, (*header.split(), *cells))) + 2, _WIDEST) for header, *cells in columns]


def _summary(
    page: Page,
    accounts: Sequence[Account],
    rows: Sequence[Mapping[str, Any]],
    links: Sequence[str | None],
    notes: Sequence[str],
) -> None:
    area = page.constants("A4", FORMATS, (list(row.values()) for row in rows), "cell")
    page.worksheet.freeze_panes(4, 1)
    page.worksheet.repeat_rows(3)
    basis, status = list(FORMATS).index("Basis"), len(FORMATS) - 1
    for row, (account, link) in enumerate(zip(accounts, links, strict=True), area.top):
        if link:
            page.link(a1(row, 0), link, account.name)
        if account.basis == FITTED:
            page.put(a1(row, basis), FITTED, "notes", WORDS)
        if account.problem or account.warnings:
            page.put(a1(row, status), rows[row - area.top]["Status"], "warning", WORDS)

    rated = [row for row in rows if row["Rate"] is not None]
    totals: dict[str, Any] = {header: sum(row[header] for row in rated) for header in _SUMMED}
    for header in ("Book reserve", "Change in accrual"):
        if rated and all(isinstance(row[header], float) for row in rated):
            totals[header] = sum(row[header] for row in rated)
    failed = [account for account in accounts if account.problem]
    totals["Account"] = "Total"
    totals["Rate"] = totals["Annual accrual"] / totals["Plant"] if rated else None
    row = area.top + len(rows)
    for column, (header, number_format) in enumerate(FORMATS.items()):
        page.put(a1(row, column), totals.get(header), "total", number_format)

    said = [*notes[:-1], *(prefixed(f"{each.name}: ", note) for each in accounts for note in each.notes)]
    warnings, alarms = warnings_of(said), []
    if failed:
        count = f"{len(failed)} of {len(rows)}"
        alarms.append(f"The totals leave out the accounts with no rate: {count}. The reasons are below.")
    if warnings:
        alarms.append(f"Read the {counted(len(warnings), 'warning')} below before you use these figures.")
    page.put("A3", " ".join(alarms), "warning")
    remarks = [(f"{account.name}: {account.problem}", "failure") for account in failed]
    remarks += [("Warnings", "heading")] * bool(warnings) + [(warning, "failure") for warning in warnings]
    remarks += [("Notes", "heading")] * bool(warnings)
    if any(account.basis == FITTED for account in accounts):
        remarks.append((f"{FITTED}: the program picked that curve. It is not an analyst's choice; review it.", "notes"))
    if any("none given" in row.values() for row in rated):
        remarks.append(
            ("None given: net salvage is then 0, and the theoretical reserve stands for the book one.", "notes")
        )
    remarks += [(note, "notes") for note in said if not isinstance(note, Caution)]
    remarks.append((notes[-1], "text"))
    for at, (text, style) in enumerate(remarks, row + 2):
        page.paragraph(f"{a1(at, 0)}:{a1(at, status)}", text, style)


def _choices(book: Book, accounts: Sequence[Account]) -> None:
    """The choices as they were given. A fitted curve is left out, so that it never comes back as a chosen one."""
    formats = {
        "name": WORDS,
        "curve": GENERAL,
        "net_salvage": PERCENT,
        "book_reserve": MONEY,
        "present_rate": PERCENT_TWO,
    }
    formats |= {name: GENERAL for account in accounts for name in account.choice.cells if name not in formats}
    about = "Fill in or change these, and save. Then run the study again, to a new file, with --choices and this one."

    def cell(account: Account, name: str) -> Any:
        value = account.choice.values.get(name)
        written = account.choice.cells.get(name)
        usable = isinstance(value, float | int) and not (name == "net_salvage" and value <= -2)
        return value if usable else written if isinstance(written, float | date | None) else str(written)

    rows = [[account.name, *(cell(account, name) for name in formats)] for account in accounts]
    headers = {"Account": WORDS} | {name.replace("_", " ").capitalize(): look for name, look in formats.items()}
    widths = [
        max(width, 30 if header == "Name" else 16)
        for header, width in zip(headers, _widths(headers, rows), strict=True)
    ]
    page = book.page(SHEET, "Choices", about, widths)
    page.freeze(4)
    page.constants("A4", headers, rows, "input")
