"""The values that a file has stored of the workbooks to which it links. Those themselves are never opened."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from xlsurvival import CellError
from xlsurvival.hosts.files.address import parse_box
from xlsurvival.hosts.files.package import attribute, is_on
from xlsurvival.hosts.files.xlsx import Scalar, Workbook, unescape
from xlsurvival.hosts.headless.syntax import plain_name


@dataclass
class LinkedBook:
    """Another workbook: its cells by sheet, column and row; and its names, by their sheet, if any, and in capitals."""

    file: str
    sheets: dict[str, dict[int, dict[int, Scalar]]] = field(default_factory=dict)
    names: dict[tuple[str, str], str] = field(default_factory=dict)


def split_link(sheet: str) -> tuple[str, str]:
    """The link and the sheet of "[1]Rates". A sheet of this workbook has no link, as its name can have no bracket."""
    link, bracket, name = sheet.rpartition("]")
    return link + bracket, name


def linked_file(file: Workbook, part: str) -> str:
    """The name, without its folder, of the file that a link leads to."""
    return next((re.split(r"[\\/]", link.target)[-1] for link in file.package.relations(part).values()), "")


def read_links(file: Workbook) -> dict[str, LinkedBook]:
    """Each link, by its number in brackets. A sheet that Excel last failed to read is left out."""
    links, parts = {}, file.package.relations(file.part)
    for number, entry in enumerate(file.root.iterfind("{*}externalReferences/{*}externalReference"), 1):
        if (part := parts.get(attribute(entry, "id"))) and part.target in file.package:
            links[f"[{number}]"] = _read_link(file, part.target)
    return links


def _read_link(file: Workbook, part: str) -> LinkedBook:
    link = LinkedBook(linked_file(file, part) or "another workbook")
    tabs: dict[str, str] = {}
    cells: dict[int, dict[int, Scalar]] = defaultdict(dict)
    for element in file.package.stream(part, "sheetName", "definedName", "row", "sheetData"):
        kind = element.tag.rpartition("}")[2]
        if kind == "sheetName":
            tabs[str(len(tabs))] = unescape(element.get("val", ""))
        elif kind == "definedName" and element.get("refersTo"):
            link.names[tabs.get(element.get("sheetId"), ""), plain_name(element.get("name"))] = element.get("refersTo")
        elif kind == "row":
            for cell in element.iterfind("{*}cell[@r]"):
                row, column, *_ = parse_box(cell.get("r"))
                value = file.read("str", cell.findtext("{*}v")) if cell.get("t") == "s" else file.value(cell)
                if isinstance(value, CellError):
                    value = CellError(value.code, f"{cell.get('r')} of {link.file} holds this error.")
                cells[column][row] = value
        elif kind == "sheetData":
            if element.get("sheetId") in tabs and not is_on(element, "refreshError"):
                link.sheets[tabs[element.get("sheetId")]] = cells
            cells = defaultdict(dict)
    return link
