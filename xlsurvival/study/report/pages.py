"""What all the sheets of a study share: their names, the head of their pages, and text and tables set in a flow."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from xlsurvival.study.figures import plain
from xlsurvival.study.reading.choices import SHEET
from xlsurvival.study.result import Study
from xlsurvival.templates.kit import Area, Book, Page
from xlsurvival.templates.kit.area import a1
from xlsurvival.templates.kit.canvas import LINE_HEIGHT

SUMMARY_SHEET, RATES, PRESENT, RESERVES, COMPARISON = (
    "Summary",
    "Rates",
    "Present and proposed",
    "Reserves",
    "Comparison",
)
CHANGES, REVIEW, AUDIT, SHARING = "Causes", "Review", "Audit", "Reserve workings"
_OURS = (
    "History",
    SUMMARY_SHEET,
    SHEET,
    RATES,
    PRESENT,
    RESERVES,
    COMPARISON,
    CHANGES,
    REVIEW,
    AUDIT,
    SHARING,
    "Types",
    "Terms",
    "Nodes",
)
_LONGEST_NAME, _WIDEST = 31, 60


def tab_names(accounts: Iterable[str]) -> list[str]:
    """A name for each account's sheet that Excel accepts, and that no other sheet has."""
    taken, names = {name.casefold() for name in _OURS}, []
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


def add_page(
    book: Book,
    study: Study,
    name: str,
    title: str,
    about: str,
    widths: Sequence[float],
    *,
    wide: bool = True,
    company: str = "",
) -> Page:
    """A sheet with the company and the date on every printed page."""
    page = book.page(name, title, about, widths, wide=wide)
    page.head_pages(company or study.company, "" if wide else title, book.title)
    return page


def widths_of(headers: Iterable[str], rows: Sequence[Iterable[Any]], least: float = 9) -> list[float]:
    """Columns wide enough for their text, for each word of their header and, with a digit to spare, for a total."""

    def length(cell: Any) -> float:
        return len(cell) if isinstance(cell, str) else len(f"({cell:,.0f})") if isinstance(cell, float) else 0

    columns = zip(headers, *rows, strict=True)
    return [
        min(max(least, *map(length, (*header.split(), *map(plain, cells)))) + 2, _WIDEST) for header, *cells in columns
    ]


@dataclass
class Flow:
    """Sets text and tables one below another, from `row` (counted from 0), and breaks the printed pages.

    Attributes:
        last_column: How far across text runs, counted from 0.
        page_rows: The rows of the usual height that fit a printed page.
    """

    page: Page
    row: int
    last_column: int
    page_rows: int
    breaks: list[int] = field(default_factory=lambda: [0])

    def _make_way(self, rows: float) -> bool:
        """Start a new page if so many more rows would not fit on this one."""
        if full := self.page.height(self.breaks[-1], self.row) / LINE_HEIGHT + rows > self.page_rows:
            self.breaks.append(self.row)
        return full

    def paragraph(self, text: str, style: str = "text", first_column: int = 0) -> None:
        self._make_way(2)
        self.page.paragraph(f"{a1(self.row, first_column)}:{a1(self.row, self.last_column)}", text, style)
        self.row += 1

    def entry(self, cells: Sequence[tuple[Any, str]], text: str, style: str = "lined text") -> None:
        """A row of figures, each with its number format, and then text across the rest."""
        self.paragraph(text, style, len(cells))
        for column, (value, number_format) in enumerate(cells):
            self.page.put(a1(self.row - 1, column), value, "entry", number_format)

    def heading(self, title: str, about: Any = None, rows: int = 3) -> None:
        """A heading, on the same page as so many rows after it."""
        self.row += 1
        self._make_way(rows + 2)
        self.page.heading(a1(self.row, 0), title)
        self.page.put(a1(self.row, 2), about, "beside heading")
        self.row += 1

    def table(self, title: str, formats: Mapping[str, str], table: Sequence[Sequence[Any]], about: Any = None) -> Area:
        """The columns of `table` that have `formats`, with a header on each printed page. Returns the last part."""
        places = [table[0].index(header) for header in formats]
        rows = [[row[at] for at in places] for row in table[1:]]
        parts = max(math.ceil(len(rows) / (self.page_rows - 4)), 1)
        length = math.ceil(len(rows) / parts)
        for part in range(parts):
            self.heading(f"{title}, continued" if part else title, about, length + 2)
            area = self.page.constants(a1(self.row, 0), formats, rows[part * length :][:length], "cell")
            self.row = area.top + area.height
        return area

    def close(self) -> None:
        self.page.break_pages(self.breaks[1:])
        self.page.worksheet.print_area(0, 0, self.row, self.last_column)
