"""Put results into the XML of one worksheet, a row at a time."""

from collections import defaultdict
from collections.abc import Iterator

from lxml import etree

from xlsurvival import CellError
from xlsurvival.core.errors import InputError
from xlsurvival.hosts.files.address import Box, box_name, enclosing, parse_box
from xlsurvival.hosts.files.package import Element, is_on
from xlsurvival.hosts.files.xlsx import Scalar, Workbook, cells, escape, row_number
from xlsurvival.hosts.headless.calculation import Calculation

_STORED_ERRORS = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A")


def rewrite_sheet(
    calculation: Calculation, file: Workbook, name: str, values: bool, keep_room: bool
) -> tuple[Element, list[bytes]]:
    """The sheet with a comment "rows" in place of its rows, and the text of those. With `values`, no formulas."""
    writer = _Writer(calculation, name, values, keep_room)
    rows: list[bytes] = []
    number = 0
    for element in file.package.stream(file.sheets[name], "row", "col", "worksheet", keep=True):
        if element.tag.endswith("}col") and element.get("style"):
            writer.column_styles.append((int(element.get("min")), int(element.get("max")), element.get("style")))
        elif element.tag.endswith("}row") and element.getparent().tag.endswith("}sheetData"):
            number = row_number(element, number)
            rows += writer.new_rows(element.getparent(), number)
            rows.append(writer.row(element, number))
            element.clear()
            if (previous := element.getprevious()) is not None:
                element.getparent().remove(previous)
    root, data = element, element.find("{*}sheetData")
    data.clear()
    rows += writer.new_rows(data, None)
    data.append(etree.Comment("rows"))
    if (dimension := root.find("{*}dimension")) is not None and writer.updates:
        spans = ((row, min(columns), row, max(columns)) for row, columns in writer.updates.items())
        dimension.set("ref", box_name(enclosing([parse_box(dimension.get("ref") or "A1"), *spans])))
    return root, rows


class _Writer:
    def __init__(self, calculation: Calculation, name: str, values: bool, keep_room: bool) -> None:
        self.values = values
        self.sheet = calculation.book.sheets[name]
        self.column_styles: list[tuple[int, int, str]] = []
        self.anchors: dict[tuple[int, int], tuple[Box, bool]] = {}  # each formula's range, and whether to mark it
        self.updates: dict[int, dict[int, Scalar]] = defaultdict(dict)
        for (row, column), value in self.sheet.pasted.items():
            self.updates[row][column] = value
        for anchor, formula in self.sheet.formulas.items():
            outcome = calculation.outcomes[formula]
            if values or not outcome.kept or anchor in self.sheet.rewritten:
                blocked = getattr(outcome.values[anchor], "code", "") == "#SPILL!"
                roomy = keep_room and not blocked and anchor not in self.sheet.rewritten
                box = enclosing([outcome.area.box, formula.area.box]) if roomy else outcome.area.box
                self.anchors[anchor] = box, outcome.marked
                for row, column in formula.stored:
                    self.updates[row].setdefault(column, None)
                for (row, column), value in outcome.values.items():
                    self.updates[row][column] = value
        self._waiting = sorted(self.updates, reverse=True)

    def new_rows(self, data: Element, before: int | None) -> Iterator[bytes]:
        """The rows that a spill needs and the file lacks, up to the row `before`."""
        while self._waiting and (before is None or self._waiting[-1] <= before):
            if (number := self._waiting.pop()) != before:
                yield self.row(etree.Element(data.tag.replace("}sheetData", "}row"), nsmap=data.nsmap), number, data)

    def row(self, row: Element, number: int, data: Element | None = None) -> bytes:
        row.set("r", str(number))
        if updates := self.updates.get(number):
            row.attrib.pop("spans", None)
            present = dict(cells(row))
            for column, value in updates.items():
                if column not in present:
                    present[column] = self._new_cell(row, column)
                self._fill(present[column], value, (number, column))
            for column, cell in present.items():
                cell.set("r", box_name((number, column, number, column)))
            row[:] = [*(present[column] for column in sorted(present)), *row.findall("{*}extLst")]
        head, mark, rest = bytes(etree.tostring(row, encoding="UTF-8", with_tail=False)).partition(b">")
        for prefix, address in (row.getparent() if data is None else data).nsmap.items():
            head = head.replace(f' xmlns{f":{prefix}" if prefix else ""}="{address}"'.encode(), b"")  # the sheet has it
        return head + mark + rest

    def _new_cell(self, row: Element, column: int) -> Element:
        """A cell with the format that the empty place had from its row or column."""
        cell = etree.SubElement(row, row.tag.replace("}row", "}c"))
        styles = (style for first, last, style in self.column_styles if first <= column <= last)
        if style := (row.get("s") if is_on(row, "customFormat") else next(styles, None)):
            cell.set("s", style)
        return cell

    def _fill(self, cell: Element, value: Scalar, place: tuple[int, int]) -> None:
        formula = cell.find("{*}f")
        if self.values or place not in self.anchors:
            if not self.values and formula is not None and formula.get("t") == "shared" and formula.text:
                self._check_unshared(place)
            formula = None
        cell[:] = [] if formula is None else [formula]
        for name in ("t", "vm") if formula is not None else ("t", "vm", "cm"):
            cell.attrib.pop(name, None)
        if formula is not None:
            if place in self.sheet.rewritten:
                formula.text = escape(self.sheet.rewritten[place])
                for name in ("t", "si", "ref") if formula.get("t") == "shared" else ():
                    formula.attrib.pop(name, None)
            box, marked = self.anchors[place]
            if marked:
                cell.set("cm", "1")
                formula.set("t", "array")
            if formula.get("t") == "array":
                formula.set("ref", box_name(box))
            if isinstance(value, CellError) and value.code not in _STORED_ERRORS:
                formula.set("ca", "1")  # Excel calculates it on opening, and so shows the true error
        if value is not None and not (self.values and value == ""):
            store(cell, value, constant=self.values or self.sheet.pasted.get(place) is not None)

    def _check_unshared(self, place: tuple[int, int]) -> None:
        for (row, column), formula in self.sheet.formulas.items():
            if formula.shared and (row - formula.shift[0], column - formula.shift[1]) == place:
                raise InputError(f"{formula.anchor} shares its formula with a cell that is changed. Change both.")


def store(cell: Element, value: Scalar, constant: bool) -> None:
    """Give a cell that has none its value: a `constant`, or the result of a formula."""
    space = cell.tag.removesuffix("c")
    if isinstance(value, str) and constant:
        cell.set("t", "inlineStr")
        holder = etree.SubElement(etree.SubElement(cell, f"{space}is"), f"{space}t")
    else:
        holder = etree.SubElement(cell, f"{space}v")
        if not isinstance(value, float):
            cell.set("t", "str" if isinstance(value, str) else "e" if isinstance(value, CellError) else "b")
    holder.text = stored_text(value)
    if holder.text != holder.text.strip():
        holder.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")


def stored_text(value: Scalar) -> str:
    """A value as the XML of a workbook spells it. Newer errors, such as #SPILL!, are #VALUE!, as Excel writes them."""
    if isinstance(value, CellError):
        return value.code if value.code in _STORED_ERRORS else "#VALUE!"
    if isinstance(value, bool):
        return str(int(value))
    return repr(value).removesuffix(".0") if isinstance(value, float) else escape(str(value))
