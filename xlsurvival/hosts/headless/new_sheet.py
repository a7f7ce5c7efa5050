"""A sheet of words and values that is added to a copy of a workbook."""

from collections.abc import Iterable, Sequence
from copy import deepcopy
from itertools import count

from lxml import etree

from xlsurvival.hosts.files.address import box_name
from xlsurvival.hosts.files.editing import EditedCopy
from xlsurvival.hosts.files.package import Element
from xlsurvival.hosts.files.xlsx import Scalar, Workbook
from xlsurvival.hosts.headless.worksheet import cell_text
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


def child_of(parent: Element, tag: str, **attributes: object) -> Element:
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
            font = child_of(fonts, "font")
            if bold:
                child_of(font, "b")
            child_of(font, "sz", val=size)
            child_of(font, "color", rgb=colour)
            font.extend(map(deepcopy, fonts[0].findall("{*}name")))
            look = child_of(formats, "xf", numFmtId=0, fontId=len(fonts) - 1, fillId=0, borderId=0)
            look.attrib.update({"applyFont": "1", "applyAlignment": "1"})
            child_of(look, "alignment", vertical="top", wrapText=int(wraps))
            numbers[name] = len(formats) - 1
        for holder in (fonts, formats):
            holder.set("count", str(len(holder)))
        copy.put(part, root)
    return numbers


class NewSheet:
    """A worksheet that is written from the top down."""

    def __init__(self, copy: EditedCopy, widths: Sequence[int], selected: bool) -> None:
        self._copy, self._styles = copy, _add_styles(copy)
        self.root = etree.fromstring(f'<worksheet xmlns="{etree.QName(copy.file.root).namespace}"/>')
        child_of(child_of(self.root, "sheetPr"), "pageSetUpPr", fitToPage=1)
        child_of(child_of(self.root, "sheetViews"), "sheetView", tabSelected=int(selected), workbookViewId=0)
        columns = child_of(self.root, "cols")
        for number, width in enumerate(widths, 1):
            child_of(columns, "col", min=number, max=number, width=width, customWidth=1)
        self._data, self._width = child_of(self.root, "sheetData"), len(widths)
        self._merged: list[str] = []
        self._links: dict[str, str] = {}
        self.last = 0

    def row(self, cells: Iterable[Scalar], style: str = "", link: str = "") -> Element:
        self.last += 1
        texts = []
        for column, value in enumerate(cells, 1):
            look = "link" if link and column == 1 else style
            attributes = f' s="{self._styles[look]}"' if look in self._styles else ""
            value = value[:LONGEST_IN_CELL] if isinstance(value, str) else value
            formula = '<f>""</f>' * (value == "")  # a cell with no formula cannot hold empty text in every program
            texts.append(cell_text(box_name((self.last, column) * 2), attributes, value, formula, constant=not formula))
        space = etree.QName(self.root).namespace
        self._data.append(row := etree.fromstring(f'<row xmlns="{space}" r="{self.last}">{"".join(texts)}</row>'))
        if link and len(self._links) < _MOST_LINKS:
            self._links[f"A{self.last}"] = link
        return row

    def paragraph(self, text: str, style: str) -> None:
        self.row([text], style).attrib.update({"ht": "32", "customHeight": "1"})
        self._merged.append(box_name((self.last, 1, self.last, self._width)))

    def add_as(self, name: str, workbook: Element) -> None:
        """Add it as the last sheet of the `workbook` part, and put that into the copy."""
        copy = self._copy
        holder = child_of(self.root, "mergeCells")
        for box in self._merged:
            child_of(holder, "mergeCell", ref=box)
        if self._links:
            holder = child_of(self.root, "hyperlinks")
            for cell, place in self._links.items():
                child_of(holder, "hyperlink", ref=cell, location=place)
        child_of(self.root, "pageSetup", orientation="landscape", fitToHeight=0)
        tabs = workbook.find("{*}sheets")
        key = next(key for key in tabs[0].attrib if key.endswith("}id"))
        tab = child_of(tabs, "sheet", name=name, sheetId=max(int(tab.get("sheetId", 0)) for tab in tabs) + 1)
        tab.set(key, copy.add("worksheets/shared.xml", "worksheet", self.root))
        copy.put(copy.file.part, workbook)
