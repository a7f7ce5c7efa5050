"""A workbook as the calculation sees it: constants, formulas, names and tables."""

import re
from collections import defaultdict
from collections.abc import Collection, Container, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

from xlsurvival import CellError
from xlsurvival.core import limits
from xlsurvival.core.errors import InputError
from xlsurvival.functions import find
from xlsurvival.hosts.files.address import Box, on_sheet, parse_box
from xlsurvival.hosts.files.package import Element, Package, Source, is_on
from xlsurvival.hosts.files.xlsx import Scalar, Workbook, cells, row_number, unescape
from xlsurvival.hosts.headless.shapes import Contents, Region
from xlsurvival.hosts.headless.syntax import plain_name

_STAND_INS = ("_xlfn.", "_xlpm.", "_xlop.")  # names that Excel keeps for its older versions

Columns = dict[int, dict[int, Scalar]]
"""The cells of a sheet that hold something, by column and then by row."""


@dataclass(eq=False, slots=True)
class Formula:
    """One formula, and the `area` that it filled when the file was saved.

    A "plain" formula fills one cell, an "array" the fixed range of Ctrl+Shift+Enter, and a "dynamic" one spills. The
    cells of a shared formula have the text of their first cell, and are `shift` rows and columns from it. One that is
    `held` is not calculated, and keeps its stored values.
    """

    area: Region
    text: str
    kind: Literal["plain", "array", "dynamic", "data table"] = "plain"
    shared: bool = False
    shift: tuple[int, int] = (0, 0)
    stored: dict[tuple[int, int], Scalar] = field(default_factory=dict)
    held: bool = False

    @property
    def anchor(self) -> Region:
        return self.area.resized(1, 1)


@dataclass
class Table:
    """An Excel table. `area` takes in its header and totals rows."""

    area: Region
    columns: list[str]
    headers: int = 1
    totals: int = 0


@dataclass
class Sheet:
    """One worksheet.

    Attributes:
        originals: The cells of a data file that our functions are to get as they were, not as constants.
        pasted: The cells that were changed since the file was read.
        rewritten: The text that a copy is to have in place of a cell's formula.
    """

    name: str
    constants: Columns = field(default_factory=lambda: defaultdict(dict))
    formulas: dict[tuple[int, int], Formula] = field(default_factory=dict)
    originals: dict[int, dict[int, Any]] = field(default_factory=lambda: defaultdict(dict))
    pasted: dict[tuple[int, int], Scalar] = field(default_factory=dict)
    rewritten: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[Box] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    filtered: bool = False


@dataclass
class LoadedBook:
    """Names and tables are keyed in capitals; a name also by the sheet that it belongs to, if any."""

    sheets: dict[str, Sheet]
    names: dict[tuple[str | None, str], str] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    date1904: bool = False
    file: Workbook | None = None
    unmarked: tuple[str, ...] = ()
    """The kinds of formula that may be meant to spill, in a file whose writer knows nothing of dynamic arrays."""
    notes: list[str] = field(default_factory=list)
    """What a recalculation leaves stale, or takes for granted."""
    hint: str = ""
    """Another way to read the data, to be offered if a formula fails on them."""
    watched: Container[str] = ()
    """The functions and named LAMBDAs whose calls are recorded, each with its result."""
    remembered: dict[tuple[Any, ...], Contents] = field(default_factory=dict)
    """What our own LAMBDAs gave for single values, which is the same in any workbook."""

    def sheet_named(self, name: str) -> str | None:
        if name in self.sheets:
            return name
        return next((known for known in self.sheets if known.casefold() == name.casefold()), None)

    def formulas(self) -> Iterator[Formula]:
        for sheet in self.sheets.values():
            yield from sheet.formulas.values()


def keys_between(keyed: Collection[int], low: int, high: int) -> list[int]:
    """The keys from `low` to `high`, found by the shorter walk: along the keys, or along the numbers."""
    if high - low < len(keyed):
        return [key for key in range(low, high + 1) if key in keyed]
    return sorted(key for key in keyed if low <= key <= high)


def filled(columns: Columns, area: Region) -> Iterator[tuple[int, int]]:
    """The row and column of each cell of `area` that holds something."""
    for column in keys_between(columns, area.left, area.right):
        for row in keys_between(columns[column], area.top, area.bottom):
            yield row, column


def check_cells(count: int) -> None:
    limits.check_limit(count, limits.INPUT_CELLS, "cells", "Split the file, or leave out the columns not needed.")


def load(source: Source) -> LoadedBook:
    """Read an .xlsx or .xlsm file."""
    package = Package(source)
    with package.reading():
        file = Workbook(package)
        settings = file.root.find("{*}calcPr")
        if settings is not None and settings.get("fullPrecision") in ("0", "false"):
            raise InputError(
                f'{package.name} uses "Set precision as displayed", which changes every result and is not imitated. '
                "Turn that off in Excel's advanced options, or recalculate it in Excel."
            )
        book = LoadedBook({name: Sheet(name) for name in file.sheets}, date1904=file.date1904, file=file)
        book.notes += _pivot_tables(file)
        book.notes += (f"{each}. xlsurvival's own were used in their place." for each in other_addins(file))
        for name in file.root.iterfind("{*}definedNames/{*}definedName"):
            if not name.get("name", "").startswith(_STAND_INS):
                book.names[name_key(file, name)] = name.text or ""
        count = 0
        for sheet in book.sheets.values():
            count = _read_sheet(file, sheet, count)
            for root in map(package.tree, package.linked(file.sheets[sheet.name], "table")):
                book.tables[table_key(root)] = Table(
                    Region(sheet.name, *parse_box(root.get("ref", ""))),
                    [unescape(column.get("name", "")) for column in root.iterfind("{*}tableColumns/{*}tableColumn")],
                    int(root.get("headerRowCount", 1)),
                    int(root.get("totalsRowCount", 0)),
                )
                sheet.filtered |= root.find("{*}autoFilter/{*}filterColumn/*") is not None
        uncalculated = file.awaits_calculation or not any(formula.stored for formula in book.formulas())
        if uncalculated and not package.linked(file.part, "sheetMetadata"):
            writers = (
                package.tree(part).findtext("{*}Application", "") for part in package.linked("", "extended-properties")
            )
            # openpyxl drops the marks of a workbook that passes through it, which leaves its spills as fixed arrays.
            book.unmarked = ("plain", "array") if "openpyxl" in "".join(writers).lower() else ("plain",)
    return book


def _pivot_tables(file: Workbook) -> Iterator[str]:
    for sheet, part in file.sheets.items():
        for root in map(file.package.tree, file.package.linked(part, "pivotTable")):
            for place in root.iterfind("{*}location"):
                yield f"The pivot table in {on_sheet(sheet, place.get('ref', ''))} was not refreshed. Do that in Excel."


def other_addins(file: Workbook) -> Iterator[str]:
    """A link lists the functions that are called through it, as names that refer to nothing."""
    for part in file.package.linked(file.part, "externalLink"):
        entries = file.package.stream(part, "definedName", "row")
        names = [entry.get("name") for entry in entries if entry.get("name") and not entry.get("refersTo")]
        files = [re.split(r"[\\/]", link.target)[-1] for link in file.package.relations(part).values()]
        if (ours := list(filter(find, names))) and files and "xlsurvival" not in files[0].lower():
            yield f"The workbook takes {', '.join(ours)} from {files[0]}"


def table_key(root: Element) -> str:
    """The key in `LoadedBook.tables` of a table part."""
    return str(root.get("displayName", root.get("name", ""))).upper()


def name_key(file: Workbook, name: Element) -> tuple[str | None, str]:
    """The key in `LoadedBook.names` of a definedName element."""
    scope = name.get("localSheetId")
    return None if scope is None else file.tabs[int(scope)], plain_name(name.get("name", ""))


def _read_sheet(file: Workbook, sheet: Sheet, count: int) -> int:
    firsts: dict[str, Formula] = {}
    sharers: list[tuple[str, Formula]] = []
    row = 0
    for element in file.package.stream(file.sheets[sheet.name], "row", "mergeCell", "autoFilter"):
        if element.tag.endswith("}mergeCell"):
            sheet.merged.append(parse_box(element.get("ref", "")))
        elif element.tag.endswith("}autoFilter"):
            in_force = element.getparent().tag.endswith("}worksheet")  # not that of a stored view
            sheet.filtered |= in_force and element.find("{*}filterColumn/*") is not None
        elif element.getparent().tag.endswith("}sheetData"):
            row = row_number(element, row)
            if is_on(element, "hidden"):
                sheet.hidden_rows.add(row)
            for column, cell in cells(element):
                if (value := file.value(cell)) is not None:
                    count += 1
                    if isinstance(value, CellError):
                        value = CellError(
                            value.code, f"{Region(sheet.name, row, column, row, column)} holds this error."
                        )
                    sheet.constants[column][row] = value
                for tag in cell.iterchildren("{*}f"):
                    if formula := _formula(tag, Region(sheet.name, row, column, row, column), "cm" in cell.attrib):
                        sheet.formulas[row, column] = formula
                        if formula.shared and formula.text:
                            firsts[tag.get("si")] = formula
                        elif formula.shared:
                            sharers.append((tag.get("si"), formula))
            check_cells(count)
    for index, formula in sharers:
        if first := firsts.get(index):
            formula.text = first.text
            formula.shift = formula.area.top - first.area.top, formula.area.left - first.area.left
    for anchor, formula in sheet.formulas.items():  # what a formula filled is its stored result, not a constant
        for place in list(filled(sheet.constants, formula.area)):
            if place == anchor or place not in sheet.formulas:
                formula.stored[place] = sheet.constants[place[1]].pop(place[0])
    return count


def _formula(tag: Element, cell: Region, marked: bool) -> Formula | None:
    kind, text = tag.get("t"), unescape(tag.text or "")
    if kind in ("array", "dataTable"):
        box = parse_box(tag.get("ref")) if tag.get("ref") else cell.box
        area = Region(cell.sheet, *box) if box[:2] == cell.box[:2] else cell
        return Formula(area, text, "data table" if kind == "dataTable" else "dynamic" if marked else "array")
    if kind == "shared":
        return Formula(cell, text, shared=True)
    return Formula(cell, text) if text.strip() else None  # Excel leaves an empty <f> in the cells of a volatile spill
