"""The tables, charts, live checks and warnings of a sheet."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from xlsurvival.templates.kit import styles
from xlsurvival.templates.kit.area import Area, a1, position, span
from xlsurvival.templates.kit.canvas import Canvas
from xlsurvival.templates.kit.charts import Axis, Series, make_chart
from xlsurvival.templates.kit.draft import Draft, Note
from xlsurvival.templates.kit.formulas import agrees, holds, quoted
from xlsurvival.templates.kit.rules import Rule
from xlsurvival.templates.kit.styles import GENERAL, WORDS

OK, MISPRINT, DIFFERS, OWN_DATA = "OK", "Misprint", "DIFFERS", "own data"
# A sheet's warnings have this row to themselves, so that nothing cuts them off, and it is frozen with the headers.
WARNING_CELL = "A3"
SEE_NOTES = "A result here has a warning or an error: see the sheet Notes."
_LAST_ROW = 1_048_575
# The rest of a sample that is no longer than this is plain to see.
_AT_A_GLANCE = 5


@dataclass(frozen=True)
class Entry:
    """One column of an input table. With a `name`, its whole room is a named range."""

    header: str
    values: Sequence[Any]
    rule: Rule
    number_format: str = GENERAL
    name: str | None = None


@dataclass(frozen=True)
class PrintedFigure:
    """A printed figure beside its formula. A misprint gives the `exact` figure, checked instead, and one line `why`."""

    label: str
    printed: float
    formula: str
    decimals: int
    exact: float | None = None
    why: str = ""


class Page(Canvas):
    """A sheet with tables, charts and checks.

    Attributes:
        subject: Formula text for what the title is about, such as the user's account.
        sample: The condition that the sheet shows generated data, which its title then says.
        checks_apply: The condition that the inputs are still the paper's. A check otherwise says "own data".
    """

    def __init__(self, book: Draft, name: str, title: str, about: str, widths: Sequence[float], wide: bool) -> None:
        super().__init__(book, name, title, about, widths, wide)
        self.subject = self.sample = self.checks_apply = ""
        self.warnings: list[str] = []  # formulas, each of which gives a message or nothing
        self.noted: list[Note] = []
        self._spills: list[tuple[int, int]] = []
        self._checks: list[tuple[int, int]] = []

    # Tables. `at` is the first header cell.

    def inputs(self, at: str, entries: Sequence[Entry], room: int, name: str | None = None) -> Area:
        """A table to paste into, with nothing below it. Data past its room, or pasted over part of the sample, warn."""
        area = self._area(at, {entry.header: entry.number_format for entry in entries}, room)
        bottom, right = area.top + room - 1, area.left + len(entries) - 1
        sample = list(zip_longest(*(entry.values for entry in entries)))
        marked = min(len(sample) + 3, room)
        for column, entry in enumerate(entries, area.left):
            for row in range(room):
                value = entry.values[row] if row < len(entry.values) else None
                self._write(
                    area.top + row, column, value, "input" if row < marked else "spare input", entry.number_format
                )
            rule = {"error_title": entry.header[:32], **entry.rule}
            self.worksheet.data_validation(area.top, column, bottom, column, rule)
            self.define(entry.name, f"{a1(area.top, column)}:{a1(bottom, column)}")
        self.define(name, f"{a1(area.top, area.left)}:{a1(bottom, right)}")
        # Shading by a condition marks the whole room without printing its empty pages.
        self._when(area.top, area.left, bottom, right, "TRUE", bg_color=styles.INPUT_FILL)
        below = self.reference(f"{a1(bottom + 1, area.left)}:{a1(min(bottom + 100_000, _LAST_ROW), right)}")
        remedy = "Insert rows inside it, and paste again."
        self.cut_short(f"COUNTA({below})>0", f"Data below the shaded area at {at} are left out. {remedy}")
        if _AT_A_GLANCE < (last := len(sample)) < room:
            table = area.column(area.headers[0], area.headers[-1])
            head = holds(f"INDEX({table},1,0),INDEX({table},2,0)", sample[:2])
            tail = f"{holds(f'INDEX({table},{last},0)', sample[-1:])},COUNTA(INDEX({table},{last + 1},0))=0"
            self.warning(
                f"AND(NOT({head}),{tail})", f"The last rows of the table at {at} are the sample's. Clear them."
            )
        return area

    def spill(self, at: str, formula: str, formats: Mapping[str, str], room: int, *, fixed: bool = False) -> Area:
        """A formula that spills its own header, such as `call.pick("Table")`. `formats` has each column's header.

        Unless the table's length is `fixed`, filling its room raises a warning.
        """
        area = self._area(at, formats, room, written=False)
        self._array(area, area.top - 1, area.left, formula, list(formats.values()))
        self.book.expect(self.name, at, room + 1, area.headers)
        self._spills.append(position(at))
        return self._watched(area, fixed)

    def columns(self, at: str, columns: Mapping[str, tuple[str, str]], room: int, *, fixed: bool = False) -> Area:
        """Like `spill`, but each header has a formula that spills one column, and a number format."""
        area = self._area(at, {header: number_format for header, (_, number_format) in columns.items()}, room)
        for column, (formula, number_format) in enumerate(columns.values(), area.left):
            self._array(area, area.top, column, formula, [number_format])
            self.book.expect(self.name, a1(area.top, column), room)
        return self._watched(area, fixed)

    def matrix(self, at: str, formula: str, formats: tuple[str, str], room: tuple[int, int]) -> None:
        """A formula that spills its own header, and any number of columns: `room` is the most rows and columns.

        `formats` are those of its first column and of the rest.
        """
        top, left = position(at)
        right = left + room[1] - 1
        area = Area(self.name, top, left, room[0] + 1, tuple(map(str, range(room[1]))))
        self._array(area, top, left, formula, [formats[0], *[formats[1]] * (room[1] - 1)])
        for column in range(left + 1, right + 1):
            self._write(top, column, None, "cell")
        filled = f'IFERROR({a1(top, left)}<>"",FALSE)'
        self._when(top, left, top, right, filled, bg_color=styles.NAVY, font_color="#FFFFFF")
        self.hide_gaps(area)
        self.book.expect(self.name, at, area.height)
        self._spills.append((top, left))
        ends = ",".join(f"ISNUMBER({self.reference(a1(*end))})" for end in ((top + room[0], left), (top, right)))
        message = f"The table fills its {room[0]:,} rows or {room[1]:,} columns. Calc leaves out any more."
        self.cut_short(f"OR({ends})", message)

    def filled(self, at: str, columns: Mapping[str, tuple[Callable[[int], str], str]], rows: int) -> Area:
        """Each header has a formula for every row (counted from 0), and a number format. #N/A is not shown."""
        area = self._area(at, {header: number_format for header, (_, number_format) in columns.items()}, rows)
        for column, (formula, number_format) in enumerate(columns.values(), area.left):
            for row in range(rows):
                self._formula(area.top + row, column, formula(row), "cell", number_format)
        self.hide_gaps(area)
        return area

    def constants(
        self, at: str, formats: Mapping[str, str], rows: Iterable[Sequence[Any]], style: str = "printed"
    ) -> Area:
        """A table of constants, by default marked as printed in the paper."""
        rows = list(rows)
        area = self._area(at, formats, len(rows))
        for row, values in enumerate(rows, area.top):
            for column, (value, number_format) in enumerate(zip(values, formats.values(), strict=True), area.left):
                self._write(row, column, value, style, number_format)
        return area

    def hide_gaps(self, area: Area) -> None:
        """Do not show a table's #N/A, which stands for a gap in a chart or for a spare cell in Calc."""
        bottom, right = area.top + area.height - 1, area.left + len(area.headers) - 1
        self._when(area.top, area.left, bottom, right, f"ISNA({a1(area.top, area.left)})", font_color="#FFFFFF")

    def chart(self, over: str, title: str, x: Axis, y: Axis, series: Sequence[Series]) -> None:
        """A chart that covers a range. Add it after the rows that it covers have their heights."""
        top, left, bottom, right = span(over)
        chart = make_chart(self.book.workbook, title, x, y, series)
        width = sum(int(self._width(column) * 7 + 5) for column in range(left, right + 1))
        height = self.height(top, bottom + 1) * 4 / 3
        chart.set_size({"width": width - 8, "height": int(height) - 8})
        place = {"x_offset": 6, "y_offset": 4, "description": f"Chart of {y.title} against {x.title}"}
        self.worksheet.insert_chart(top, left, chart, place)

    # Checks, warnings and notes, which the first sheet counts

    def check(self, at: str, condition: str, *, misprint: bool = False, applies: str = "") -> None:
        """A live verdict. For a `misprint`, the condition is that the computed figure is the exact one.

        `applies` stands in for the sheet's `checks_apply`.
        """
        applies = applies or self.checks_apply
        verdict = f'IFERROR(IF({condition},"{MISPRINT if misprint else OK}","{DIFFERS}"),"{DIFFERS}")'
        row, column = position(at)
        self._formula(row, column, f'IF({applies},{verdict},"{OWN_DATA}")' if applies else verdict, "check")
        self._checks.append((row, column))

    def compare(self, at: str, comparisons: Sequence[PrintedFigure]) -> None:
        """Printed and computed figures side by side, in five columns of which the first and last are wide."""
        headers = {"Figure": WORDS, "Printed": GENERAL, "Computed": GENERAL, "Check": GENERAL, "Why": WORDS}
        area = self._area(at, headers, len(comparisons))
        for row, each in enumerate(comparisons, area.top):
            printed, computed = a1(row, area.left + 1), a1(row, area.left + 2)
            self._write(row, area.left, each.label, "label")
            self.put(printed, each.printed, "printed", f"#,##0.{'0' * each.decimals}".rstrip("."))
            formula = f"IF({self.checks_apply},{each.formula},NA())" if self.checks_apply else each.formula
            self.formula(computed, formula, f"#,##0.{'0' * (each.decimals + 2)}")
            condition = agrees(printed if each.exact is None else each.exact, computed, each.decimals)
            self.check(a1(row, area.left + 3), condition, misprint=each.exact is not None)
            self.paragraph(a1(row, area.left + 4), each.why, "remark")
        self.hide_gaps(area)

    def check_ranges(self) -> list[str]:
        """The ranges that hold the sheet's verdicts."""
        return [self.reference(f"{a1(top, column)}:{a1(bottom, column)}") for top, column, bottom in self._check_runs()]

    def warning(self, condition: str, message: str) -> None:
        """Red text under the title while something needs the user's attention."""
        self.warnings.append(f'IFERROR(IF({condition},{quoted(f"{message} ")},""),"")')

    @property
    def can_warn(self) -> bool:
        return bool(self.warnings or self._spills or self.noted)

    def cut_short(self, condition: str, message: str) -> None:
        """A warning that data are left out, which every sheet's title repeats. Its references must name their sheet."""
        self.warning(condition, message)
        self.book.cuts.append(condition)

    def left_over(self, what: str, condition: str, records: str) -> None:
        """Warn while an input is the sample's (`condition`) though the records that it goes with are not."""
        self.warning(f"AND({condition},NOT({records}))", f"{what} still the sample's. Replace or clear it.")

    def notes(self, across: str, formula: str, name: str | None = None, topic: str | None = None) -> None:
        """Text such as `Call.notes`, across a range and on the sheet Notes. Its references must name their sheet.

        `name` is that of the text, and with "_shown" after it, of the text as it is shown.
        """
        self.remark(across, (note := self.book.note(self, formula, topic)).shown)
        if name:
            self.book.define(name, note.cell)
            self.book.define(f"{name}_shown", note.shown)

    def finish(self, live_title: bool) -> None:
        """Colour the checks, and write the warnings and the title that depend on the data."""
        for top, column, bottom in self._check_runs():
            for verdict, colour in ((OK, styles.GOOD), (MISPRINT, styles.DOUBTFUL), (DIFFERS, styles.BAD)):
                self._when(top, column, bottom, column, f'{a1(top, column)}="{verdict}"', font_color=colour)
        failure = '""'
        for row, column in reversed(self._spills):  # a failed table has its reason in a header cell, too small for it
            reason = f'"The table at {a1(row, column)} has no result. "&IFERROR({a1(row, column + 1)}&"","")'
            failure = f"IF(ISERR({a1(row, column)}),{reason},{failure})"
        if self.noted:
            self.warning("+".join(f"LEN({note.warnings})" for note in self.noted) + ">0", SEE_NOTES)
        if self.can_warn:
            self.formula(WARNING_CELL, f"TRIM({'&'.join([*self.warnings, failure])})", style="warning")
        if live_title:
            parts = (
                quoted(self.title),
                self.subject and f'IF({self.subject}="","",": "&{self.subject})',
                self.sample and f'IF({self.sample}," (generated sample)","")',
                'IF(Cut_short="yes"," (INCOMPLETE: see Start here)","")',
            )
            self.formula("A1", "&".join(filter(None, parts)), style="title")
            self._when(0, 0, 0, 0, 'ISNUMBER(FIND("(INCOMPLETE",A1))', font_color=styles.BAD)

    def _check_runs(self) -> Iterator[tuple[int, int, int]]:
        """The first row, the column and the last row of each column of verdicts."""
        for column in sorted({column for _, column in self._checks}):
            rows = [row for row, other in self._checks if other == column]
            yield min(rows), column, max(rows)

    def _area(self, at: str, formats: Mapping[str, str], height: int, written: bool = True) -> Area:
        row, left = position(at)
        for column, (header, number_format) in enumerate(formats.items(), left):
            self._write(
                row, column, header if written else None, "header", WORDS if number_format == WORDS else GENERAL
            )
            self._fit(row, column, column, header)
        return Area(self.name, row + 1, left, height, tuple(formats))

    def _array(self, area: Area, top: int, left: int, formula: str, formats: list[str]) -> None:
        bottom, right = area.top + area.height - 1, left + len(formats) - 1

        def style(row: int, column: int) -> tuple[str, str]:
            number_format = formats[column - left]
            return (
                ("cell", number_format) if row >= area.top else ("header", WORDS if number_format == WORDS else GENERAL)
            )

        first = self.book.format(*style(top, left))
        self.worksheet.write_dynamic_array_formula(top, left, bottom, right, f"={formula}", first, "")
        for row in range(top, bottom + 1):
            for column in range(left + (row == top), right + 1):
                self._write(row, column, None, *style(row, column))

    def _watched(self, area: Area, fixed: bool) -> Area:
        if not fixed:
            self.hide_gaps(area)
            first, middle, last = (area.cell(area.headers[0], row) for row in (0, area.height // 2, area.height - 1))
            # Calc repeats a result of one row all the way down.
            full = f'IFERROR(AND({last}<>"",OR({last}<>{first},{last}<>{middle})),FALSE)'
            table = f"The table at {a1(area.top - 1, area.left)} fills its {area.height:,} rows"
            self.cut_short(full, f"{table}. Charts, other sheets and Calc leave out any more.")
        return area
