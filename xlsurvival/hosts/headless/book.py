"""A workbook as the calculation sees it: constants, formulas, names and tables."""

from collections import defaultdict
from collections.abc import Collection, Container, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain
from typing import Any, Literal, NamedTuple

from xlsurvival import CellError
from xlsurvival.core import limits
from xlsurvival.core.errors import InputError
from xlsurvival.functions import find
from xlsurvival.hosts.files.address import LAST_COLUMN, LAST_ROW, Box, column_number, on_sheet, parse_box
from xlsurvival.hosts.files.package import Element, Package, Source, is_on
from xlsurvival.hosts.files.sheet_text import OtherForm, SheetText, attributes_of, decoded, formula_parts
from xlsurvival.hosts.files.xlsx import Scalar, Workbook, unescape
from xlsurvival.hosts.headless.linked import LinkedBook, linked_file, read_links
from xlsurvival.hosts.headless.shapes import Contents, Region
from xlsurvival.hosts.headless.syntax import plain_name
from xlsurvival.hosts.progress import SILENT, Progress

_STAND_INS = ("_xlfn.", "_xlpm.", "_xlop.")  # names that Excel keeps for its older versions
_MOST_ROUNDS = 32_767  # Excel's own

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
        untidy: Its XML is not in the usual form.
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
    untidy: bool = False


class Iteration(NamedTuple):
    """A circular reference is calculated up to `rounds` times, until no value moves by as much as `change`."""

    rounds: int
    change: float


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
    links: dict[str, LinkedBook] = field(default_factory=dict)
    """What the file has stored of other workbooks, by the number that formulas give them: "[1]"."""
    iteration: Iteration | None = None
    progress: Progress = SILENT
    by_columns: bool = True
    """Whether a formula that is filled down is calculated as a column. Cell by cell it gives the same, more slowly."""

    def sheet_named(self, name: str) -> str | None:
        if name in self.sheets:
            return name
        return next((known for known in self.sheets if known.casefold() == name.casefold()), None)

    def formulas(self) -> Iterator[Formula]:
        return chain.from_iterable(sheet.formulas.values() for sheet in self.sheets.values())


def keys_between(keyed: Collection[int], low: int, high: int) -> list[int]:
    """The keys from `low` to `high`, found by the shorter walk: along the keys, or along the numbers."""
    if high - low < len(keyed):
        return [key for key in range(low, high + 1) if key in keyed]
    return sorted(key for key in keyed if low <= key <= high)


def filled(columns: Columns, area: Region) -> Iterator[tuple[int, int]]:
    """The row and column of each cell of `area` that holds something."""
    for column in keys_between(columns, area.left, area.right):
        if area.top in (rows := columns[column]) and area.top <= area.bottom:  # the first costs little
            yield area.top, column
        for row in keys_between(rows, area.top + 1, area.bottom):
            yield row, column


def check_cells(count: int) -> None:
    limits.check_limit(count, limits.INPUT_CELLS, "cells", "Split the file, or leave out the columns not needed.")


def load(source: Source, progress: Progress = SILENT) -> LoadedBook:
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
        book.progress, book.links = progress, read_links(file)
        if is_on(settings, "iterate"):
            rounds = min(max(int(settings.get("iterateCount", 100)), 1), _MOST_ROUNDS)
            book.iteration = Iteration(rounds, float(settings.get("iterateDelta", 0.001)))
        book.notes += _pivot_tables(file)
        book.notes += (f"{each}. xlsurvival's own were used in their place." for each in other_addins(file))
        for name in file.root.iterfind("{*}definedNames/{*}definedName"):
            if not name.get("name", "").startswith(_STAND_INS):
                book.names[name_key(file, name)] = name.text or ""
        count = 0
        progress.begin("Reading kilobytes", sum(map(package.size, file.sheets.values())) // 1000 + 1)
        for name in file.sheets:
            try:
                sheet, count = _read_sheet(file, Sheet(name), count, progress)
            except OtherForm:
                sheet, count = _read_sheet(file, Sheet(name, untidy=True), count, progress)
            book.sheets[name] = sheet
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
        addin = linked_file(file, part)
        if (ours := list(filter(find, names))) and addin and "xlsurvival" not in addin.lower():
            yield f"The workbook takes {', '.join(ours)} from {addin}"


def table_key(root: Element) -> str:
    """The key in `LoadedBook.tables` of a table part."""
    return str(root.get("displayName", root.get("name", ""))).upper()


def name_key(file: Workbook, name: Element) -> tuple[str | None, str]:
    """The key in `LoadedBook.names` of a definedName element."""
    scope = name.get("localSheetId")
    return None if scope is None else file.tabs[int(scope)], plain_name(name.get("name", ""))


def _read_sheet(file: Workbook, sheet: Sheet, count: int, progress: Progress) -> tuple[Sheet, int]:
    """Fill in a sheet, and add its cells to the `count`."""
    name, part = sheet.name, file.sheets[sheet.name]
    source = SheetText(file.package, part, sheet.untidy)
    firsts: dict[str, Formula] = {}
    sharers: list[tuple[str, Formula]] = []
    arrays: list[Formula] = []
    columns: dict[str, dict[int, Scalar]] = defaultdict(dict)
    kinds: dict[str, str] = {}
    strings, formulas = file.strings, sheet.formulas
    value: Scalar
    for cells, share in source.pieces():
        for letters, digits, attributes, element, text, rest in cells:
            kind = kinds.get(attributes) or kinds.setdefault(attributes, attributes_of(attributes).get("t", "n"))
            if text is None and not (rest or element):
                continue
            if not (text and kind == "n" and (value := float(text)) - value == 0):
                if kind == "s" and text:
                    value = strings[int(text)]
                else:
                    value = (
                        file.value(source.element(attributes, rest))
                        if rest
                        else file.read(kind, text and decoded(text))
                    )
                if type(value) is CellError:
                    cell = on_sheet(name, letters + digits)
                    value = CellError(value.code, f"{cell} holds this error.")
            if element:
                place = row, column = int(digits), column_number(letters)
                if formula := _formula(element, Region(name, row, column, row, column), attributes):
                    formulas[place] = formula
                    if value is not None:
                        formula.stored[place] = value
                    if formula.kind != "plain":
                        arrays.append(formula)
                    elif formula.shared and formula.text:
                        firsts[_shared_number(element)] = formula
                    elif formula.shared:
                        sharers.append((_shared_number(element), formula))
                    continue
            if value is not None:
                columns[letters][int(digits)] = value
        check_cells(count + len(sheet.formulas) + sum(map(len, columns.values())))
        progress.advance(int(share * file.package.size(part) / 1000))
    count += len(sheet.formulas) + sum(map(len, columns.values()))
    sheet.constants.update((column_number(letters), values) for letters, values in columns.items())
    edges = [(edge(values), column) for column, values in sheet.constants.items() for edge in (min, max)]
    if not all(0 < row <= LAST_ROW and column <= LAST_COLUMN for row, column in chain(edges, sheet.formulas)):
        raise ValueError("a cell is out of place")
    sheet.hidden_rows = source.hidden_rows
    sheet.merged = [parse_box(each.get("ref", "")) for each in source.root.iterfind("{*}mergeCells/{*}mergeCell")]
    sheet.filtered = source.root.find("{*}autoFilter/{*}filterColumn/*") is not None
    for index, formula in sharers:
        if first := firsts.get(index):
            formula.text = first.text
            formula.shift = formula.area.top - first.area.top, formula.area.left - first.area.left
    for formula in arrays:  # what a formula filled is its stored result, not a constant
        for place in list(filled(sheet.constants, formula.area)):
            formula.stored[place] = sheet.constants[place[1]].pop(place[0])
    return sheet, count


@lru_cache(maxsize=1024)
def _shared_number(element: str) -> str:
    return attributes_of(formula_parts(element)[0]).get("si", "")


def _formula(element: str, cell: Region, of_cell: str) -> Formula | None:
    own, text = ("", element[3:-4]) if element[2] == ">" else formula_parts(element)
    if "&" in text or "_x" in text or "\r" in text:
        text = unescape(decoded(text))
    kind = own and attributes_of(own).get("t")
    if kind in ("array", "dataTable"):
        box = parse_box(reach) if (reach := attributes_of(own).get("ref")) else cell.box
        area = Region(cell.sheet, *box) if box[:2] == cell.box[:2] else cell
        marked = "cm" in attributes_of(of_cell)
        return Formula(area, text, "data table" if kind == "dataTable" else "dynamic" if marked else "array")
    if kind == "shared":
        return Formula(cell, text, shared=True)
    return Formula(cell, text) if text.strip() else None  # Excel leaves an empty <f> in the cells of a volatile spill
