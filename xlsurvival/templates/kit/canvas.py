"""A sheet's set-up and single cells. Places are A1 references, and formulas are written without their equals sign."""

import textwrap
from collections.abc import Sequence
from datetime import date
from itertools import product
from typing import Any, NamedTuple

from xlsurvival.templates.kit.area import Area, a1, position, span
from xlsurvival.templates.kit.draft import Draft
from xlsurvival.templates.kit.formulas import WARNS, calls_ours
from xlsurvival.templates.kit.rules import Rule
from xlsurvival.templates.kit.styles import BAD, GENERAL, WORDS

LINE_HEIGHT, _USUAL_WIDTH = 15, 11


class Setting(NamedTuple):
    """An input of one cell. `name` is the cell's."""

    label: str
    name: str
    value: Any
    rule: Rule
    number_format: str = GENERAL
    hint: str = ""


class Computed(NamedTuple):
    """A formula, with the value that it shows until it is calculated. It may stand wherever a constant may."""

    formula: str
    value: Any = None


class Canvas:
    """A sheet, cell by cell. `worksheet` is XlsxWriter's, for whatever is not offered here."""

    def __init__(self, book: Draft, name: str, title: str, about: str, widths: Sequence[float], wide: bool) -> None:
        self.book, self.name, self.title, self.about, self._widths = book, name, title, about, widths
        self._heights: dict[int, float] = {}
        sheet = self.worksheet = book.workbook.add_worksheet(name)
        sheet.hide_gridlines(2)
        for column, width in enumerate([*widths, *[_USUAL_WIDTH] * 12]):
            sheet.set_column(column, column, width)
        sheet.set_landscape() if wide else sheet.set_portrait()
        self.print_across(1)
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.set_footer("&L&8&F&C&8&A&R&8Page &P of &N")
        self._write(0, 0, title, "title")
        self._write(1, 0, about, "subtitle")
        self.make_room(0, 26)

    def reference(self, place: str) -> str:
        """A cell or range of this sheet, for use on any sheet."""
        top, left, bottom, right = span(place)
        area = Area(self.name, top, left, bottom - top + 1, tuple(map(str, range(right - left + 1))))
        return area.column("0", area.headers[-1]) if ":" in place else area.cell("0")

    def define(self, name: str | None, place: str) -> str:
        """Name a cell or range, if `name` is given, and return its reference."""
        if name:
            self.book.define(name, self.reference(place))
        return self.reference(place)

    def freeze(self, rows: int, columns: int = 0) -> None:
        """Keep the first rows in view, and print the last of them on every page."""
        self.worksheet.freeze_panes(rows, columns)
        self.worksheet.repeat_rows(rows - 1)

    def head_pages(self, left: str, middle: str, right: str) -> None:
        """Print three texts at the top of every page. An ampersand or a bracket in them must not start a code."""
        plain = (text.replace("&", "&&").replace("[", "(").replace("]", ")") for text in (left, middle, right))
        short = (text if len(text.encode("utf-16-le")) <= 150 else text[:36].rstrip("&") + "..." for text in plain)
        self.worksheet.set_header("&L&9 {}&C&9 {}&R&9 {}".format(*short))

    def height(self, first: int, last: int) -> float:
        """The points that some rows take, counted from 0 and without the last."""
        return sum(self._heights.get(row, LINE_HEIGHT) for row in range(first, last))

    def print_across(self, pages: int) -> None:
        """Print so many pages wide, and as long as the data need.

        The length has a generous limit, since with none Calc can leave out a last row that starts a new page.
        """
        self.worksheet.fit_to_pages(pages, 1000)

    def break_pages(self, rows: Sequence[int]) -> None:
        """Start a page at each of these rows, counted from 0. Calc heeds them only if the length has no limit."""
        self.worksheet.fit_to_pages(1, 0)
        self.worksheet.set_h_pagebreaks(list(rows))

    def print_on_one_page(self) -> None:
        """For a sheet whose length does not depend on the data."""
        self.worksheet.fit_to_pages(1, 1)

    def make_room(self, row: int, height: float) -> None:
        """Make a row, counted from 0, at least so many points high."""
        if height > self._heights.get(row, LINE_HEIGHT):
            self._heights[row] = height
            self.worksheet.set_row(row, height)

    def put(self, at: str, value: Any, style: str = "cell", number_format: str = GENERAL) -> None:
        """A constant. Text stays text, whatever it starts with."""
        self._write(*position(at), value, style, number_format)

    def formula(self, at: str, formula: str, number_format: str = GENERAL, style: str = "cell") -> str:
        """A formula for one cell. Returns its reference."""
        self._formula(*position(at), formula, style, number_format)
        return self.reference(at)

    def heading(self, at: str, text: str) -> None:
        """The heading of a section."""
        self.put(at, text, "heading")
        self.make_room(position(at)[0], 21)

    def paragraph(self, across: str, text: str, style: str = "text") -> None:
        """Wrapped text across a range. A single row is made tall enough."""
        row, left, bottom, right = span(across)
        self._merge(across, style)
        self._write(row, left, text, style)
        if row == bottom:
            self._fit(row, left, right, text)

    def link(self, at: str, target: str, text: str, style: str = "link") -> None:
        """Text that leads to a cell of this workbook."""
        self.worksheet.write_url(at, f"internal:{target}", self.book.format(style))
        self.put(at, text, style)

    def remark(self, across: str, formula: str, style: str = "notes") -> None:
        """Wrapped text across a range, from a formula that needs no array arithmetic and none of our functions."""
        self._merge(across, style)
        self.worksheet.write_formula(*span(across)[:2], f"={formula}", self.book.format(style), "")
        if style == "notes":
            row, column = span(across)[:2]
            self._when(row, column, row, column, f'ISNUMBER(FIND("{WARNS}",{a1(row, column)}))', font_color=BAD)

    def headers(self, at: str, first: str, *others: str) -> None:
        """The header of a table of labels and figures."""
        row, left = position(at)
        for column, header in enumerate((first, *others), left):
            self._write(row, column, header, "header", GENERAL if column > left else WORDS)
            self._fit(row, column, column, header)

    def value(self, at: str, label: str, formula: str, number_format: str, name: str | None = None) -> str:
        """A label, and to its right a result. Returns the result's reference."""
        row, column = position(at)
        self._write(row, column, label, "label")
        self._formula(row, column + 1, formula, "result", number_format)
        return self.define(name, a1(row, column + 1))

    def input(
        self, at: str, label: str, name: str, value: Any, rule: Rule, number_format: str = GENERAL, hint: str = ""
    ) -> None:
        """A label, to its right a marked, named and validated input, and to the right of that a hint."""
        row, column = position(at)
        self._write(row, column, label, "label")
        self.entries(a1(row, column + 1), name, [value], {"error_title": label[:32], **rule}, number_format)
        if hint:
            self._write(row, column + 2, hint, "hint")

    def settings(self, at: str, settings: Sequence[Setting]) -> None:
        """Inputs one below another, under a header at `at`."""
        top, column = position(at)
        self.headers(at, "Setting", "Value")
        for row, setting in enumerate(settings, top + 1):
            self.input(a1(row, column), *setting)

    def entries(self, place: str, name: str, values: Sequence[Any], rule: Rule, number_format: str = GENERAL) -> None:
        """A marked, named and validated input that fills a cell, a row or a column."""
        top, left, bottom, right = span(place)
        for (row, column), value in zip(product(range(top, bottom + 1), range(left, right + 1)), values, strict=True):
            self._write(row, column, value, "input", number_format)
        self.worksheet.data_validation(top, left, bottom, right, dict(rule))
        self.define(name, place)

    def _write(self, row: int, column: int, value: Any, style: str, number_format: str = GENERAL) -> None:
        cell_format = self.book.format(style, number_format)
        if isinstance(value, float):
            self.worksheet.write_number(row, column, float(value), cell_format)
        elif isinstance(value, Computed):
            formula = f"{{={value.formula[1:]}" if value.formula.startswith("{") else f"={value.formula}"
            stored = (
                float(value.value) if isinstance(value.value, float) else "" if value.value is None else value.value
            )
            self.worksheet.write_formula(row, column, formula, cell_format, stored)
        elif value is None or value == "":
            self.worksheet.write_blank(row, column, None, cell_format)
        elif isinstance(value, str):
            # XlsxWriter takes text between these tags for XML of its own, and would write it unescaped.
            text = f"{value} " if value.startswith("<r>") and value.endswith("</r>") else value
            self.worksheet.write_string(row, column, text, cell_format)
        elif isinstance(value, date | bool):
            self.worksheet.write(row, column, value, cell_format)
        else:
            self.worksheet.write_number(row, column, float(value), cell_format)

    def _formula(self, row: int, column: int, formula: str, style: str, number_format: str = GENERAL) -> None:
        """Our functions, and anything in braces, are array formulas: Excel adds no @, and Calc takes whole ranges."""
        cell_format = self.book.format(style, number_format)
        if formula.startswith("{") or calls_ours(formula):
            formula = formula[1:-1] if formula.startswith("{") else formula
            self.worksheet.write_dynamic_array_formula(row, column, row, column, f"={formula}", cell_format, "")
        else:
            self.worksheet.write_formula(row, column, f"={formula}", cell_format, "")

    def _when(self, top: int, left: int, bottom: int, right: int, condition: str, **look: str) -> None:
        rule = {"type": "formula", "criteria": f"={condition}", "format": self.book.workbook.add_format(look)}
        self.worksheet.conditional_format(top, left, bottom, right, rule)

    def _merge(self, across: str, style: str) -> None:
        if ":" in across:
            self.worksheet.merge_range(across, "", self.book.format(style))

    def _width(self, column: int) -> float:
        return self._widths[column] if column < len(self._widths) else _USUAL_WIDTH

    def _fit(self, row: int, left: int, right: int, text: str) -> None:
        width = sum(self._width(column) + 0.7 for column in range(left, right + 1))
        lines = len(textwrap.wrap(text, max(int(width * (1.12 if width > 30 else 1) - 1), 1)))
        self.make_room(row, LINE_HEIGHT * lines + 2 * (lines > 1))
