"""Refresh the points that a chart keeps of its cells, which are what a preview draws."""

import re
from collections.abc import Iterator

from lxml import etree

from xlsurvival import CellError
from xlsurvival.core.errors import InputError
from xlsurvival.hosts.files.package import Element
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.book import keys_between
from xlsurvival.hosts.headless.calculation import Calculation
from xlsurvival.hosts.headless.references import Regions
from xlsurvival.hosts.headless.shapes import Matrix, Region
from xlsurvival.hosts.headless.syntax import Chain, Name, Node, Reference, Unary, parts_of, plain_name
from xlsurvival.hosts.headless.values import to_15_digits, to_text
from xlsurvival.hosts.headless.worksheet import stored_text

_CACHES = {"numRef": "numCache", "strRef": "strCache", "multiLvlStrRef": "multiLvlStrCache"}
_ONE_RANGE = re.compile(r"(?:'(?:[^']|'')+'|[\w.]+)![$A-Z0-9:]*\$[A-Z0-9]+")


def refresh_chart(calculation: Calculation, root: Element) -> bool:
    """Set anew the points whose cells have changed, and say if there were any.

    Other points stay as they are stored, in their number formats. So do all that come from another workbook.
    """
    refreshed = [_refresh(calculation, series) for series in list(root.iter(*(f"{{*}}{kind}" for kind in _CACHES)))]
    return any(refreshed)


def _refresh(calculation: Calculation, series: Element) -> bool:
    space, _, kind = series.tag.rpartition("}")
    space += "}"
    source, cache = series.find(f"{space}f"), series.find(space + _CACHES[kind])
    if source is None or not source.text:
        return False
    numbered = (value.getparent().get("idx", "0") for value in reversed(list(series.iter(f"{space}v"))) if value.text)
    stored = (last := next(numbered, None)) is not None
    try:
        found = calculation.find(source.text)
        areas = found.areas if isinstance(found, Regions) else [found] if isinstance(found, Region) else []
        if any(area.sheet not in calculation.book.sheets for area in areas):
            return False
        changed = set(_changed(calculation, areas))
        if not (areas and _is_fixed(calculation, calculation.interpreter.tree(source.text))):
            if stored and not any(map(calculation.changed, calculation.book.sheets)):
                return False
            stored = False  # it may now stand for other cells
        if stored and not changed and not _is_blank(calculation, areas, int(last or 0)):
            return False
        rows = _rows(calculation, source.text, areas)
    except InputError:
        return False
    if cache is None:
        source.addnext(cache := etree.Element(space + _CACHES[kind]))
    levels, before = len(cache.findall(f"{space}lvl")), cache.find(f"{space}ptCount")
    points = {
        int(one.get("idx", -1)): one for one in cache.iterfind(f"{space}pt") if stored and one.findtext(f"{space}v")
    }
    extensions = cache.findall(f"{space}extLst")
    cache[:] = cache.findall(f"{space}formatCode")
    count = etree.SubElement(cache, f"{space}ptCount")
    if kind == "multiLvlStrRef":
        across = len(rows) == levels != len(rows[0])
        lines = rows if across else [list(column) for column in zip(*rows, strict=True)]
        for line in reversed(lines):
            _add_points(etree.SubElement(cache, f"{space}lvl"), space, line, False, {})
    else:
        lines = [[cell for row in rows for cell in row]]
        in_line = before is not None and before.get("val") == str(len(lines[0]))  # as they are not if rows are hidden
        kept = {index: point for index, point in points.items() if in_line and index not in changed}
        _add_points(cache, space, lines[0], kind == "numRef", kept)
    count.set("val", str(len(lines[0])))
    cache.extend(extensions)
    return True


def _is_fixed(calculation: Calculation, node: Node) -> bool:
    """Whether an expression names the same cells, whatever any cell holds."""
    if isinstance(node, Name):
        name = plain_name(node.name)
        texts = [text for (_, known), text in calculation.book.names.items() if known == name]
        return bool(texts) and all(_ONE_RANGE.fullmatch(text) for text in texts)
    return isinstance(node, Reference) or (
        isinstance(node, Chain | Unary) and all(_is_fixed(calculation, each) for each in parts_of(node))
    )


def _is_blank(calculation: Calculation, areas: list[Region], place: int) -> bool:
    """Whether a point has no cell behind it, as those have that a program stored in advance of the results."""
    sheet, top, left, *_ = areas[0]
    down, across = divmod(place, areas[0].shape[1])
    return len(areas) == 1 and top + down not in calculation.interpreter.grid.columns[sheet][left + across]


def _changed(calculation: Calculation, areas: list[Region]) -> Iterator[int]:
    """The places, among all the cells of some areas, of those that have changed by more than a last digit."""
    start = 0
    for area in areas:
        rows, (height, width) = calculation.changed(area.sheet), area.shape
        formulas = calculation.book.sheets[area.sheet].formulas
        for row in keys_between(rows, area.top, area.bottom):
            for column in keys_between(rows[row], area.left, area.right):
                new, old = rows[row][column], (own := formulas.get((row, column))) and own.stored.get((row, column))
                if not (type(new) is float and type(old) is float and to_15_digits(new) == to_15_digits(old)):
                    yield start + (row - area.top) * width + column - area.left
        start += height * width


def _rows(calculation: Calculation, reference: str, areas: list[Region]) -> Matrix:
    if areas[1:]:
        return [[cell] for area in areas for row in calculation.rows(str(area)) for cell in row]
    return calculation.rows(reference)


def _add_points(parent: Element, space: str, cells: list[Scalar], numeric: bool, kept: dict[int, Element]) -> None:
    for index, cell in enumerate(cells):
        if index in kept and cell is not None:
            parent.append(kept[index])
        elif cell is not None and (not numeric or isinstance(cell, float)):
            text = stored_text(cell if numeric or isinstance(cell, CellError) else to_text(cell))
            etree.SubElement(etree.SubElement(parent, f"{space}pt", idx=str(index)), f"{space}v").text = text
