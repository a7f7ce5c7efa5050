"""The tables of a filing: rates, present against proposed, reserves, and company against proposed."""

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from xlsurvival.core.depreciation import IowaFit
from xlsurvival.core.depreciation.comparing import CAUSES, squared_differences
from xlsurvival.study.accounts import Account
from xlsurvival.study.figures import NO_RESERVE, NOT_CHOSEN, STAND_IN, figures, plain
from xlsurvival.study.reading.curves import NOT_DEPRECIABLE
from xlsurvival.study.report.pages import CHANGES, COMPARISON, PRESENT, RATES, RESERVES, REVIEW, add_page, widths_of
from xlsurvival.study.report.summary import alarm
from xlsurvival.study.result import Study
from xlsurvival.templates.kit import Book, Page
from xlsurvival.templates.kit.area import a1
from xlsurvival.templates.kit.canvas import Computed
from xlsurvival.templates.kit.styles import FOUR, GENERAL, MONEY, ONE, PERCENT, PERCENT_TWO, WORDS

Shown = Mapping[str, Any]
Listed = Sequence[tuple[Account, Shown]]
_COST, _TOP, _WIDEST_CURVE = "Original cost", 4, 22


class ExhibitColumn(NamedTuple):
    """The label of a figure, and its number format. Money has totals, and a rate those of the accrual it is `of`."""

    label: str
    number_format: str
    of: str = ""


_PLANT = {_COST: ExhibitColumn("Plant", MONEY)}
_RATES = {
    "Probable retirement date": ExhibitColumn("Final date", GENERAL),
    "Survivor curve": ExhibitColumn("Marked curve", GENERAL),
    "Net salvage": ExhibitColumn("Salvage used", PERCENT),
    **_PLANT,
    "Book reserve": ExhibitColumn("Reserve used", MONEY),
    "Future accruals": ExhibitColumn("Future accruals", MONEY),
    "Annual accrual": ExhibitColumn("Annual accrual", MONEY),
    "Rate": ExhibitColumn("Rate", PERCENT_TWO, "Annual accrual"),
    "Remaining life": ExhibitColumn("Remaining life", ONE),
    "Life rate": ExhibitColumn("Life rate", PERCENT_TWO),
    "Removal rate": ExhibitColumn("Removal rate", PERCENT_TWO),
    "Remark": ExhibitColumn("Remark", WORDS),
}
_PRESENT = {
    **_PLANT,
    "Present curve": ExhibitColumn("present_curve", GENERAL),
    "Present net salvage": ExhibitColumn("present_salvage", PERCENT),
    "Present rate": ExhibitColumn("Present rate", PERCENT_TWO, "Present accrual"),
    "Present accrual": ExhibitColumn("Present accrual", MONEY),
    "Proposed curve": ExhibitColumn("Marked curve", GENERAL),
    "Proposed net salvage": ExhibitColumn("Salvage used", PERCENT),
    "Proposed rate": ExhibitColumn("Rate", PERCENT_TWO, "Proposed accrual"),
    "Proposed accrual": ExhibitColumn("Annual accrual", MONEY),
    "Change in accrual": ExhibitColumn("Change in accrual", MONEY),
    "Reason for the change": ExhibitColumn("reason", WORDS),
}
_RESERVES = {
    "Survivor curve": ExhibitColumn("Marked curve", GENERAL),
    "Net salvage": ExhibitColumn("Salvage used", PERCENT),
    **_PLANT,
    "Theoretical reserve": ExhibitColumn("Theoretical reserve", MONEY),
    "Book reserve": ExhibitColumn("Reserve used", MONEY),
    "Surplus or (shortfall)": ExhibitColumn("Surplus", MONEY),
    "Shared from": ExhibitColumn("Shared from", WORDS),
    "Remark": ExhibitColumn("Remark", WORDS),
}
_SIDE = {
    "curve": ("Marked curve", GENERAL),
    "net salvage": ("Salvage used", PERCENT),
    "accrual": ("Annual accrual", MONEY),
    "rate": ("Rate", PERCENT_TWO),
}
_SIDES = "Company", "Proposed"
_COMPARISON = _PLANT | {
    f"{side} {name}": ExhibitColumn(f"{side} {name}", look, f"{side} accrual" * (name == "rate"))
    for side in _SIDES
    for name, (_, look) in _SIDE.items()
}
_COMPARISON |= {f"{side} squares": ExhibitColumn(f"{side} squares", FOUR) for side in _SIDES}
_CHANGES = {
    header: ExhibitColumn(header, MONEY) for header in ("Company accrual", *CAUSES, "Total change", "Proposed accrual")
}
_SQUARES = (
    "Squares is the sum of a curve's squared differences from the observed life table, in fractions, "
    "as far as it was fitted."
)
_CAUSES = (
    "The choices were changed one after another, from left to right, so the causes add up to the total change. Life "
    "and curve includes the final date. Where a reserve is shared, a change in one account moves the others' shares."
)
_MARKS = {
    NOT_CHOSEN: "Best fit: the program picked the curve. It is not an analyst's choice.",
    NO_RESERVE: "No book reserve: the theoretical reserve stands for it.",
    STAND_IN: "Stand-in: the curve only approximates the Iowa curve of its name.",
}
_METHOD = "Unless remarked, the rates are by average life group and the remaining-life technique."


def lay_out(book: Book, study: Study, shown: Sequence[Shown], live: bool) -> None:
    """Add those of the sheets that have anything to show."""
    listed: Listed = [
        (
            account,
            {**account.choice.values, **each, "Shared from": account.reserve_row and account.reserve_row.label},
        )
        for account, each in zip(study.accounts, shown, strict=True)
    ]
    rated = [
        (account, each)
        for account, each in listed
        if plain(each["Rate"]) is not None and account.basis != NOT_DEPRECIABLE
    ]
    apart = {
        "Non-depreciable plant": [pair for pair in listed if pair[0].basis == NOT_DEPRECIABLE and not pair[0].problem],
        "Accounts with no plant": [
            pair for pair in listed if not (pair[0].schedule or pair[0].problem or pair[0].exemption)
        ],
        "Accounts with no rate": [pair for pair in listed if pair[0].problem],
    }
    exhibit = _Exhibit(book, study, alarm(study, f"on the sheet {REVIEW}", live), live)
    exhibit.add(RATES, "Survivor curves, net salvage and annual accruals", _RATES, rated, apart, _METHOD)
    if live or any({"present_rate", "present_curve", "present_salvage", "reason"} & each.keys() for _, each in rated):
        exhibit.add(PRESENT, "Present and proposed rates", _PRESENT, rated)
    exhibit.add(RESERVES, "Theoretical and book reserves", _RESERVES, rated, apart)
    if any(account.proposal for account in study.accounts):
        compared = [(account, each) for account in study.accounts if (each := _compared(account))]
        exhibit = exhibit._replace(live=False)
        exhibit.add(COMPARISON, "Company and proposed accruals", _COMPARISON, compared, about=_SQUARES)
        exhibit.add(CHANGES, "The change in the annual accrual, by cause", _CHANGES, compared, about=_CAUSES)


def _compared(account: Account) -> dict[str, Any] | None:
    """Both sides' figures, if both have a rate and either depreciates the plant."""
    if not (proposal := account.proposal) or {account.basis, proposal.basis} == {NOT_DEPRECIABLE}:
        return None
    row: dict[str, Any] = {"Plant": account.plant}
    for side, each in (("Company", account), ("Proposed", proposal)):
        if (own := figures(each))["Rate"] is None or each.problem:
            return None
        row |= {f"{side} {name}": own[label] for name, (label, _) in _SIDE.items()}
        if isinstance(fit := account.ranking, IowaFit) and fit.fitted and each.curve and not each.curve.stops_early:
            row[f"{side} squares"] = squared_differences(each.curve, *fit.fitted[:2])
    whole = row["Total change"] = row["Proposed accrual"] - row["Company accrual"]
    changes = account.comparison.change.tolist() if account.comparison else [whole, *[0.0] * (len(CAUSES) - 1)]
    return row | dict(zip(CAUSES, changes, strict=True))


def _title(account: Account) -> str:
    """Its name under the heading of its company, and what the choices call it."""
    own = account.name.removeprefix(f"{account.group.company}, ") if account.group.company else account.name
    return "  ".join(filter(None, (own, account.choice.values.get("name"))))


class _Exhibit(NamedTuple):
    book: Book
    study: Study
    alarm: Any
    live: bool

    def add(
        self,
        name: str,
        title: str,
        columns: Mapping[str, ExhibitColumn],
        listed: Listed,
        apart: Mapping[str, Listed] | None = None,
        about: str = "",
    ) -> None:
        """A sheet of accounts by company and function. The accounts that stand `apart` give only plant and reserve."""
        every = [*listed, *(pair for some in (apart or {}).values() for pair in some)]
        rows = [[_title(account), *(each.get(column.label) for column in columns.values())] for account, each in every]
        sizes = [
            sum(abs(plain(cell)) for cell in cells if isinstance(plain(cell), float)) + 0.0
            for cells in zip(*rows, strict=True)
        ]
        widths = widths_of(["Account", *columns], [*rows, *[sizes] * bool(rows)])
        widths[0], widths[-1] = max(widths[0], 32), min(max(widths[-1], 26 * (self.live and "Remark" in columns)), 45)
        for at, column in enumerate(columns.values(), 1):  # a long curve is set smaller
            widths[at] = min(widths[at], _WIDEST_CURVE) if column.number_format == GENERAL else widths[at]
        dated = ", ".join(filter(None, (self.study.company, f"at 31 December {self.study.year}")))
        page = add_page(self.book, self.study, name, title, dated[0].upper() + dated[1:], widths)
        page.put("A3", self.alarm, "warning")
        page.constants("A4", {"Account": WORDS} | {header: each.number_format for header, each in columns.items()}, [])
        page.freeze(_TOP, 1)
        table = _Subtotalled(page, columns, self.live)
        whole = table.nested(listed, (_company, _function), "Total depreciable plant")
        kept = {header: each for header, each in columns.items() if each.label in ("Plant", "Reserve used")}
        if others := [table.section(heading, some, kept) for heading, some in (apart or {}).items() if some]:
            table.total("Total plant", [whole, *others], kept)
        said = " ".join(cell for row in rows for cell in map(plain, row[1:]) if isinstance(cell, str))
        remarks = [about, *(meaning for mark, meaning in _MARKS.items() if mark in said)]
        for row, text in enumerate(filter(None, remarks), table.row + 1):
            page.paragraph(f"{a1(row, 0)}:{a1(row, len(columns))}", text, "notes")


def _company(account: Account) -> str:
    return account.group.company


def _function(account: Account) -> str:
    return account.group.function


class _Subtotalled:
    """Writes accounts and their totals down a sheet. Each method returns the row of its total."""

    def __init__(self, page: Page, columns: Mapping[str, ExhibitColumn], live: bool) -> None:
        self.page, self.columns, self.live, self.row = page, columns, live, _TOP
        self._values: dict[int, dict[str, Any]] = {}

    def nested(self, listed: Listed, keys: Sequence[Callable[[Account], str]], label: str) -> int:
        """Accounts under a heading, and over a total, for each value of each key that has several."""
        if not keys:
            return self.total(label, [self._line(_title(account), each, self.columns) for account, each in listed])
        names = [*dict.fromkeys(filter(None, (keys[0](account) for account, _ in listed))), ""]
        ordered = sorted(listed, key=lambda pair: names.index(keys[0](pair[0])))
        parts = [(name, list(some)) for name, some in groupby(ordered, lambda pair: keys[0](pair[0]))]
        if len(parts) < 2:
            return self.nested(listed, keys[1:], label)
        totals = []
        for name, some in parts:
            self._heading(name := name or "Other plant")
            totals.append(self.nested(some, keys[1:], f"Total {name}"))
        return self.total(label, totals)

    def section(self, heading: str, listed: Listed, columns: Mapping[str, ExhibitColumn]) -> int:
        self._heading(heading)
        lines = [
            self._line("  ".join(filter(None, (account.name, each["Name"]))), each, columns) for account, each in listed
        ]
        return self.total(f"Total {heading.lower()}", lines, columns)

    def total(self, label: str, rows: Sequence[int], columns: Mapping[str, ExhibitColumn] | None = None) -> int:
        """The total of some rows. Among depreciable plant a column with a gap has none, lest it pass for whole."""
        places = {header: at for at, header in enumerate(self.columns, 1)}
        totals: dict[str, Any] = {}
        for header in (header for header, each in (columns or self.columns).items() if each.number_format == MONEY):
            values, cells = [self._values[row].get(header) for row in rows], [a1(row, places[header]) for row in rows]
            value = sum(filter(None, values), 0.0) if None not in values or (columns and any(values)) else None
            span = f"{cells[0]}:{cells[-1]}" if rows and rows[-1] - rows[0] < len(rows) else ",".join(cells)
            gaps = not columns and self.columns[header].label in ("Present accrual", "Change in accrual")
            formula = f'IF(COUNT({span})={len(rows)},SUM({span}),"")' if gaps else f"SUM({span})"
            totals[header] = Computed(formula, value) if self.live and rows and (gaps or value is not None) else value
        for header, each in self.columns.items():
            if each.of in totals and (cost := plain(totals[_COST])):
                accrual, value = a1(self.row, places[each.of]), plain(totals[each.of])
                rate = None if value is None else value / cost
                formula = f'IF({accrual}="","",{accrual}/{a1(self.row, places[_COST])})'
                totals[header] = Computed(formula, rate) if self.live else rate
        row = self._write(label, totals, "total")
        self.row += 1
        return row

    def _heading(self, text: str) -> None:
        for column in range(len(self.columns) + 1):
            self.page.put(a1(self.row, column), None if column else text, "section")
        self.row += 1

    def _line(self, label: str, shown: Shown, columns: Mapping[str, ExhibitColumn]) -> int:
        return self._write(label, {header: shown.get(each.label) for header, each in columns.items()}, "cell")

    def _write(self, label: str, cells: Mapping[str, Any], style: str) -> int:
        self.page.put(a1(self.row, 0), label, style, WORDS)
        for column, (header, each) in enumerate(self.columns.items(), 1):
            if each.label == "reason" and cells.get(header):
                self.page.paragraph(a1(self.row, column), cells[header], "remark")
            else:
                self.page.put(a1(self.row, column), cells.get(header), style, each.number_format)
        self._values[self.row] = {header: plain(cell) for header, cell in cells.items()}
        self.row += 1
        return self.row - 1
