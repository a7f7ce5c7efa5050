"""The sheets that a shared copy gains: the list of what is frozen, and the results too large for a formula."""

import re
from collections.abc import Iterable, Sequence
from copy import deepcopy
from itertools import count

from lxml import etree

from xlsurvival.hosts.files.address import box_name
from xlsurvival.hosts.files.editing import EditedCopy
from xlsurvival.hosts.files.package import Element
from xlsurvival.hosts.files.xlsx import Scalar, Workbook
from xlsurvival.hosts.headless import Problem
from xlsurvival.hosts.headless.worksheet import store
from xlsurvival.hosts.sharing.frozen import FrozenValues
from xlsurvival.hosts.sharing.rewriting import FrozenFormula
from xlsurvival.sheet.report import LONGEST_IN_CELL

_MOST_LINKS = 20_000  # Excel allows 65,530
# Each style's font size, whether it is bold and whether it wraps, and its colour.
_STYLES = {
    "title": (16, True, False, "FF1F3864"),
    "alarm": (11, True, True, "FFC00000"),
    "header": (11, True, False, "FF1F3864"),
    "text": (11, False, True, "FF222222"),
    "link": (11, False, True, "FF0563C1"),
}


def free_name(file: Workbook, wanted: str) -> str:
    """A name that no sheet has."""
    taken = {tab.casefold() for tab in file.tabs}
    names = (f"{wanted} {number}" if number > 1 else wanted for number in count(1))
    return next(name for name in names if name.casefold() not in taken)


def _child(parent: Element, tag: str, **attributes: object) -> Element:
    given = {name: str(value) for name, value in attributes.items()}
    return etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, tag), given)


def _add_styles(copy: EditedCopy) -> dict[str, int]:
    """The numbers of our styles, which follow the workbook's own."""
    numbers = {}
    for part in copy.package.linked(copy.file.part, "styles")[:1]:
        root = copy.package.tree(part)
        fonts, formats = root.find("{*}fonts"), root.find("{*}cellXfs")
        if fonts is None or formats is None or not (len(fonts) and len(formats)):
            break
        for name, (size, bold, wraps, colour) in _STYLES.items():
            font = _child(fonts, "font")
            if bold:
                _child(font, "b")
            _child(font, "sz", val=size)
            _child(font, "color", rgb=colour)
            font.extend(map(deepcopy, fonts[0].findall("{*}name")))
            look = _child(formats, "xf", numFmtId=0, fontId=len(fonts) - 1, fillId=0, borderId=0)
            look.attrib.update({"applyFont": "1", "applyAlignment": "1"})
            _child(look, "alignment", vertical="top", wrapText=int(wraps))
            numbers[name] = len(formats) - 1
        for holder in (fonts, formats):
            holder.set("count", str(len(holder)))
        copy.put(part, root)
    return numbers


class _NewSheet:
    """A worksheet that is written from the top down."""

    def __init__(self, copy: EditedCopy, widths: Sequence[int], selected: bool) -> None:
        self._copy, self._styles = copy, _add_styles(copy)
        self.root = etree.fromstring(f'<worksheet xmlns="{etree.QName(copy.file.root).namespace}"/>')
        _child(_child(self.root, "sheetPr"), "pageSetUpPr", fitToPage=1)
        _child(_child(self.root, "sheetViews"), "sheetView", tabSelected=int(selected), workbookViewId=0)
        columns = _child(self.root, "cols")
        for number, width in enumerate(widths, 1):
            _child(columns, "col", min=number, max=number, width=width, customWidth=1)
        self._data, self._width = _child(self.root, "sheetData"), len(widths)
        self._merged: list[str] = []
        self._links: dict[str, str] = {}
        self.last = 0

    def row(self, cells: Iterable[Scalar], style: str = "", link: str = "") -> Element:
        self.last += 1
        row = _child(self._data, "row", r=self.last)
        for column, value in enumerate(cells, 1):
            cell = _child(row, "c", r=box_name((self.last, column) * 2))
            if (look := "link" if link and column == 1 else style) in self._styles:
                cell.set("s", str(self._styles[look]))
            if value == "":  # a cell with no formula cannot hold empty text in every program
                _child(cell, "f").text = '""'
            if value is not None:
                store(cell, value[:LONGEST_IN_CELL] if isinstance(value, str) else value, constant=value != "")
        if link and len(self._links) < _MOST_LINKS:
            self._links[f"A{self.last}"] = link
        return row

    def paragraph(self, text: str, style: str) -> None:
        self.row([text], style).attrib.update({"ht": "32", "customHeight": "1"})
        self._merged.append(box_name((self.last, 1, self.last, self._width)))

    def add_as(self, name: str) -> None:
        copy, workbook = self._copy, self._copy.file.root
        holder = _child(self.root, "mergeCells")
        for box in self._merged:
            _child(holder, "mergeCell", ref=box)
        if self._links:
            holder = _child(self.root, "hyperlinks")
            for cell, place in self._links.items():
                _child(holder, "hyperlink", ref=cell, location=place)
        _child(self.root, "pageSetup", orientation="landscape", fitToHeight=0)
        tabs = workbook.find("{*}sheets")
        key = next(key for key in tabs[0].attrib if key.endswith("}id"))
        tab = _child(tabs, "sheet", name=name, sheetId=max(int(tab.get("sheetId", 0)) for tab in tabs) + 1)
        tab.set(key, copy.add("worksheets/shared.xml", "worksheet", self.root))
        copy.put(copy.file.part, workbook)


def _open_on_the_next_sheet(copy: EditedCopy, workbook: Element) -> None:
    """No other sheet may stay selected, or what the reader types would go into both."""
    if workbook.find("{*}bookViews") is None:
        workbook.find("{*}sheets").addprevious(_child(workbook, "bookViews"))
    views = workbook.find("{*}bookViews")
    (views[0] if len(views) else _child(views, "workbookView")).set("activeTab", str(len(copy.file.tabs)))
    for name, content in list(copy.contents()):
        changed = re.sub(rb'(<(?:\w+:)?sheetView\b[^>]*?)\stabSelected="\w+"', rb"\1", content)
        if len(changed) != len(content):
            copy.parts[name] = [changed]


def add_list(
    copy: EditedCopy, name: str, frozen: Sequence[FrozenFormula], doubts: Sequence[Problem], live: bool
) -> None:
    """Add the list as the last sheet, on which the copy then opens."""
    _open_on_the_next_sheet(copy, copy.file.root)
    sheet = _NewSheet(copy, (26, 24, 34, 80), selected=True)
    sheet.row(["About this copy"], "title")
    if frozen:
        sheet.paragraph(
            "The xlsurvival calls listed here are frozen at their values: they no longer follow their inputs. If you "
            "change an input, these cells, and every cell that uses them, will be wrong without any sign.",
            "alarm",
        )
    lambdas = (
        " Those that call a name such as IOWA.RL need Microsoft 365 or Excel 2024, and give no warnings. The Name "
        "Manager shows their formulas."
    )
    sheet.paragraph(f"This copy needs no add-in. All formulas not listed as frozen are live.{lambdas * live}", "text")
    if doubts:
        sheet.last += 1
        sheet.row(["Cell with a warning", None, None, "The warning, when the copy was made"], "header")
        for doubt in doubts:
            sheet.row([doubt.address, None, None, doubt.reason], "text", doubt.address)
    if frozen:
        sheet.last += 1
        sheet.row(["Cell or name", "Frozen function", "Why", "Original formula"], "header")
        for each in frozen:
            sheet.row(each, "text", each.place if re.search(r"![A-Z]{1,3}\d+$", each.place) else "")
    sheet.add_as(name)


def add_values(copy: EditedCopy, values: FrozenValues) -> None:
    """Add the sheet of results that are too large for a formula."""
    sheet = _NewSheet(copy, [16] * 8, selected=False)
    sheet.row(["Frozen values"], "title")
    sheet.paragraph("Results of frozen calls that are too large to stand in a formula. Do not change them.", "text")
    for top, heading, rows in values.blocks:
        sheet.last = top - 2
        sheet.row([heading], "header")
        for row in rows:
            sheet.row(row)
    sheet.add_as(values.sheet)
