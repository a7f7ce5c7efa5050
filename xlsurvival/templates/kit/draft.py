"""What the sheets of a workbook share: the file, its formats and names, and what they report to its first sheet."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from xlsurvival.templates.kit.formulas import without
from xlsurvival.templates.kit.styles import GENERAL, INK, STYLES, WORDS

NOTES = "Notes"
# The calculation engine of Excel 365. With an older one on record, Excel recalculates on opening, and a reader without
# the add-in loses the stored values.
_CALCULATED_BY = 191029
# A fixed date keeps the built files the same from one build to the next.
_CREATED = datetime(2026, 1, 1, tzinfo=UTC)
_AS_WORDS = {"align": "left", "indent": 1, "shrink": False}


class Spill(NamedTuple):
    """What a formula is expected to spill: at most `room` rows, under these headers if any."""

    sheet: str
    cell: str
    room: int
    headers: tuple[str, ...]


class Note(NamedTuple):
    """A formula that gives notes, one that gives warnings, the cell that they link to, and their row."""

    target: str
    topic: str
    formula: str
    grave: str
    row: int

    def _in(self, column: str) -> str:
        return f"{NOTES}!${column}${self.row}"

    @property
    def warnings(self) -> str:
        """The cell with its warnings, or the reason for its error."""
        return self._in("B")

    @property
    def others(self) -> str:
        """The cell with its other notes."""
        return self._in("C")

    @property
    def cell(self) -> str:
        """The cell with both, warnings first."""
        return self._in("D")

    @property
    def shown(self) -> str:
        """The same with each kind under its name, as it stands beside a result."""
        return self._in("E")


class Draft:
    """A file that is being written. `workbook` is XlsxWriter's, for whatever is not offered here."""

    def __init__(self, path: Path, title: str) -> None:
        import xlsxwriter

        options = {"use_future_functions": True, "strings_to_formulas": False, "strings_to_urls": False}
        self.workbook = xlsxwriter.Workbook(str(path), options)
        self.workbook.set_properties({"title": title, "author": "xlsurvival", "created": _CREATED})
        self.workbook.set_calc_mode("auto", _CALCULATED_BY)
        self.workbook.calc_on_load = False
        self.workbook.set_size(2000, 1200)
        self.title = title
        self.oldest_excel, self.needs_addin = 2016, True
        self.spills: list[Spill] = []
        self.notes: list[Note] = []
        self.cuts: list[str] = []  # the conditions that a table is too long for its room
        self._formats: dict[tuple[str, str], Any] = {}
        self._names: set[str] = set()

    def format(self, style: str, number_format: str = GENERAL) -> Any:
        """One of `styles.STYLES` with a number format."""
        if (style, number_format) not in self._formats:
            number = {"num_format": number_format} if number_format != WORDS else _AS_WORDS
            look = {"font_color": INK, "valign": "vcenter", **STYLES[style], **number}
            self._formats[style, number_format] = self.workbook.add_format(look)
        return self._formats[style, number_format]

    def define(self, name: str, reference: str) -> None:
        """Name a range. XlsxWriter would let a name be given twice, and formulas would then read the wrong cell."""
        if name.casefold() in self._names:
            raise ValueError(f"the name {name} is given twice")
        self._names.add(name.casefold())
        self.workbook.define_name(name, f"={reference}")

    def expect(self, sheet: str, cell: str, room: int, headers: tuple[str, ...] = ()) -> None:
        """Have the build fail unless a formula's spill fits its room and has these headers."""
        self.spills.append(Spill(sheet, cell, room, headers))

    def note(self, page: Any, formula: str, topic: str | None = None, grave: str | None = None) -> Note:
        """Put a sheet's warnings and notes on the sheet Notes. References in them must name their sheet.

        `formula` gives both, by the result "Notes"; or, where `grave` gives the warnings, the notes alone.
        """
        heading, row = f"{page.name}, {topic}" if topic else page.name, 5 + len(self.notes)
        if grave is None and '"Notes"' in formula:
            grave, formula = formula.replace('"Notes"', '"Warnings"'), without(formula, f"B{row}")
        self.notes.append(Note(page.reference("A1"), heading, formula, grave or '""', row))
        page.noted.append(self.notes[-1])
        return self.notes[-1]
