"""Refresh the points that a chart keeps of its cells, which are what a preview draws."""

from lxml import etree

from xlsurvival import CellError
from xlsurvival.core.errors import InputError
from xlsurvival.hosts.files.package import Element
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.calculation import Calculation
from xlsurvival.hosts.headless.references import Regions
from xlsurvival.hosts.headless.shapes import Matrix
from xlsurvival.hosts.headless.values import to_text
from xlsurvival.hosts.headless.worksheet import stored_text

_CACHES = {"numRef": "numCache", "strRef": "strCache", "multiLvlStrRef": "multiLvlStrCache"}


def refresh_chart(calculation: Calculation, root: Element) -> Element:
    """Set every series' points anew. One that draws on another workbook keeps those it has."""
    for series in list(root.iter(*(f"{{*}}{kind}" for kind in _CACHES))):
        space, _, kind = series.tag.rpartition("}")
        space += "}"
        source = series.find(f"{space}f")
        try:
            rows = _rows(calculation, source.text) if source is not None and source.text else None
        except InputError:
            continue
        if not rows:
            continue
        if (cache := series.find(space + _CACHES[kind])) is None:
            source.addnext(cache := etree.Element(space + _CACHES[kind]))
        levels = len(cache.findall(f"{space}lvl"))
        extensions = cache.findall(f"{space}extLst")
        cache[:] = cache.findall(f"{space}formatCode")
        count = etree.SubElement(cache, f"{space}ptCount")
        if kind == "multiLvlStrRef":
            across = len(rows) == levels != len(rows[0])
            lines = rows if across else [list(column) for column in zip(*rows, strict=True)]
            for line in reversed(lines):
                _add_points(etree.SubElement(cache, f"{space}lvl"), space, line, numeric=False)
        else:
            lines = [[cell for row in rows for cell in row]]
            _add_points(cache, space, lines[0], numeric=kind == "numRef")
        count.set("val", str(len(lines[0])))
        cache.extend(extensions)
    return root


def _rows(calculation: Calculation, reference: str) -> Matrix:
    found = calculation.find(reference)
    if isinstance(found, Regions):
        return [[cell] for area in found.areas for row in calculation.rows(str(area)) for cell in row]
    return calculation.rows(reference)


def _add_points(parent: Element, space: str, cells: list[Scalar], numeric: bool) -> None:
    for index, cell in enumerate(cells):
        if cell is None or (numeric and not isinstance(cell, float)):
            continue
        text = stored_text(cell if numeric or isinstance(cell, CellError) else to_text(cell))
        etree.SubElement(etree.SubElement(parent, f"{space}pt", idx=str(index)), f"{space}v").text = text
