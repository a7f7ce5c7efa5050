"""The sheet Summary: a row for each account, in columns that programs can rely on; then all that was remarked."""

from collections.abc import Mapping, Sequence
from typing import Any

from xlsurvival import __version__
from xlsurvival.core.doubts import Caution, prefixed, warnings_of
from xlsurvival.core.numerics.digits import counted
from xlsurvival.study.accounts import FITTED
from xlsurvival.study.figures import NO_RATE, NONE_GIVEN, SUMMARY, is_stand_in, plain
from xlsurvival.study.reading.curves import NOT_DEPRECIABLE
from xlsurvival.study.report.pages import SUMMARY_SHEET, add_page, widths_of
from xlsurvival.study.result import Study
from xlsurvival.templates.kit import Area, Book
from xlsurvival.templates.kit.area import a1
from xlsurvival.templates.kit.canvas import Computed
from xlsurvival.templates.kit.styles import WORDS

CHANGED, TOP = "Changed", 4
_SUMMED = "Theoretical reserve", "Future accruals", "Annual accrual"
_HOW = {
    False: "The cells hold values, not formulas. To change a result, edit the Choices sheet, save, and run the study "
    "again with --choices.",
    True: "The rates are formulas that need no add-in. Change a yellow cell of the Choices sheet, and they follow.",
}


def alarm(study: Study, where: str, live: bool) -> Any:
    """The line under a title that says what is missing or doubtful. `where` is the place of the reasons."""
    failed, alarms = sum(bool(account.problem) for account in study.accounts), []
    if failed:
        count = f"{failed} of {len(study.accounts)}"
        alarms.append(f"The totals leave out the accounts with no rate: {count}. The reasons are {where}.")
    if study.warnings:
        alarms.append(f"Read the {counted(len(study.warnings), 'warning')} {where} before you use these figures.")
    if not live:
        return " ".join(alarms)
    status = Area(SUMMARY_SHEET, TOP, 0, len(study.accounts), tuple(SUMMARY)).column("Status")
    moved = "Choices have changed. Warnings, fits, ranges and comparisons are still those of the run. "
    faulty = "A choice cannot be used: see the Live remark on Choices. "
    formula = f'IF(COUNTIF({status},"{NO_RATE}")>{failed},"{faulty}",IF(COUNTIF({status},"{CHANGED}")>0,"{moved}",""))'
    return Computed(f'{formula}&"{" ".join(alarms)}"', " ".join(alarms))


def lay_out(
    book: Book, study: Study, shown: Sequence[Mapping[str, Any]], links: Sequence[str | None], live: bool
) -> None:
    """Add the sheet. `shown` has each account's figures, and `links` the cell that its name leads to."""
    rows = [[each[label] for label in SUMMARY] for each in shown]
    ledger, *others = study.files
    source = f"From {ledger.name}, {study.rows:,} rows, read as {study.shape}"
    source += "".join(f"; {each.role.lower()} from {each.name}" for each in others)
    title = ": ".join(filter(None, (study.company, book.title)))
    page = add_page(book, study, SUMMARY_SHEET, title, f"{source}.", widths_of(SUMMARY, rows))
    area = page.constants(a1(TOP - 1, 0), SUMMARY, rows, "cell")
    page.freeze(TOP, 1)
    page.put("A3", alarm(study, "below", live), "warning")
    for row, (account, link, each) in enumerate(zip(study.accounts, links, shown, strict=True), TOP):
        if link:
            page.link(a1(row, 0), link, account.name)
        marks = {"Basis": "notes" * (account.basis == FITTED), "Curve evidence": "notes" * is_stand_in(account.curve)}
        for label, style in (marks | {"Status": "warning" * bool(account.problem or account.warnings)}).items():
            if style:
                page.put(a1(row, area.headers.index(label)), each[label], style, WORDS)
    row, totals = TOP + len(rows), _totals(area, shown, live)
    for column, (header, number_format) in enumerate(SUMMARY.items()):
        page.put(a1(row, column), totals.get(header), "total", number_format)
    last = area.headers.index("Curve evidence")
    for at, (text, style) in enumerate(remarks := _remarks(study, shown, live), row + 2):
        page.paragraph(f"{a1(at, 0)}:{a1(at, last)}", text, style)
    page.worksheet.print_area(0, 0, row + 1 + len(remarks), last)


def _totals(area: Area, shown: Sequence[Mapping[str, Any]], live: bool) -> dict[str, Any]:
    rated = [
        {label: plain(figure) for label, figure in each.items()} for each in shown if plain(each["Rate"]) is not None
    ]
    accruing = [each for each in rated if each["Basis"] != NOT_DEPRECIABLE]
    totals: dict[str, Any] = {header: sum(each[header] for each in rated) for header in ("Plant", *_SUMMED)}
    formulas = {header: f"SUM({area.column(header)})" for header in _SUMMED}
    for header in ("Book reserve", "Change in accrual"):
        whole = accruing and all(isinstance(each[header], float) for each in accruing)
        sound = (plain(each[header]) for each in shown if plain(each["Status"]) != NO_RATE)
        totals[header] = sum(filter(None, sound), 0.0) if whole else None
        counts = f'ISNUMBER({area.column("Rate")})*({area.column("Basis")}<>"{NOT_DEPRECIABLE}")'
        complete = f"SUMPRODUCT({counts}*ISNUMBER({area.column(header)}))={max(len(accruing), 1)}"
        formulas[header] = f'IF({complete},SUMIF({area.column("Status")},"<>{NO_RATE}",{area.column(header)}),"")'
    if plant := sum(each["Plant"] for each in accruing):
        totals["Rate"] = totals["Annual accrual"] / plant
        land = f'SUMIF({area.column("Basis")},"{NOT_DEPRECIABLE}",{area.column("Plant")})'
        depreciable = (
            f"({area.cell('Plant', area.height)}-{land})"
            if len(accruing) < len(rated)
            else area.cell("Plant", area.height)
        )
        formulas["Rate"] = f"{area.cell('Annual accrual', area.height)}/{depreciable}"
    totals |= {header: Computed(formula, totals[header]) for header, formula in formulas.items() if live}
    return totals | {"Account": "Total"}


def _remarks(study: Study, shown: Sequence[Mapping[str, Any]], live: bool) -> list[tuple[str, str]]:
    accounts = study.accounts
    said = [*study.notes, *(prefixed(f"{each.name}: ", note) for each in accounts for note in each.notes)]
    warnings = warnings_of(said)
    remarks = [(f"{account.name}: {account.problem}", "failure") for account in accounts if account.problem]
    remarks += [("Warnings", "heading")] * bool(warnings) + [(warning, "failure") for warning in warnings]
    remarks += [("Notes", "heading")] * bool(warnings)
    general = {
        f"{FITTED}: the program picked that curve. It is not an analyst's choice; review it.": any(
            account.basis == FITTED for account in accounts
        ),
        "None given: net salvage is then 0, and the theoretical reserve stands for the book one.": any(
            NONE_GIVEN in map(plain, each.values()) for each in shown
        ),
        "The total's rate leaves out non-depreciable plant.": any(each.basis == NOT_DEPRECIABLE for each in accounts),
    }
    remarks += [(note, "notes") for note, holds in general.items() if holds]
    remarks += [(note, "notes") for note in said if not isinstance(note, Caution)]
    options = f" with the options: {study.options}" * bool(study.options)
    return [*remarks, (f"Made by xlsurvival {__version__}{options}. {_HOW[live]}", "text")]
