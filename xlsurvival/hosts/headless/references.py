"""Turn the references of a formula into areas."""

from dataclasses import dataclass
from typing import Any

from xlsurvival import CellError
from xlsurvival.hosts.files.address import LAST_COLUMN, LAST_ROW, box_name, enclosing
from xlsurvival.hosts.headless.book import LoadedBook, filled
from xlsurvival.hosts.headless.linked import split_link
from xlsurvival.hosts.headless.shapes import Region
from xlsurvival.hosts.headless.syntax import LINKED, Reference, TablePart
from xlsurvival.hosts.headless.values import Failed, Unevaluable


@dataclass
class Regions:
    """Several ranges at once: (A1:A5,C1:C5), or First:Last!A1."""

    areas: list[Region]


@dataclass
class RegionArray:
    """What OFFSET or INDIRECT gives for an array of places. Only a few functions take it, one range at a time."""

    rows: list[list[Any]]


def locate(book: LoadedBook, reference: Reference, home: str, shift: tuple[int, int]) -> Region | Regions:
    """The cells meant by a reference on the sheet `home`, once its relative edges have moved by `shift`."""
    (top, fixed_top), (left, fixed_left), (bottom, fixed_bottom), (right, fixed_right) = reference.edges
    down, across = shift
    if down:
        top = top if fixed_top else (top + down - 1) % LAST_ROW + 1
        bottom = bottom if fixed_bottom else (bottom + down - 1) % LAST_ROW + 1
    if across:
        left = left if fixed_left else (left + across - 1) % LAST_COLUMN + 1
        right = right if fixed_right else (right + across - 1) % LAST_COLUMN + 1
    if top > bottom:
        top, bottom = bottom, top
    if left > right:
        left, right = right, left
    if (sheet := reference.sheet or home) in book.sheets:
        return Region(sheet, top, left, bottom, right)
    box = top, left, bottom, right
    if not book.sheets:
        as_text = f' If {box_name(box)} is meant as text, write "{box_name(box)}".' * (box[:2] == box[2:])
        raise Unevaluable(f"It refers to cells, but no data were given. Name a file with --data.{as_text}")
    if sheet.startswith("["):
        return _stored(book, Region(sheet, *box))
    ends = []
    for name in sheet.split(":"):
        if not (found := book.sheet_named(name)):
            raise Failed("#REF!", f"There is no sheet {name}. The sheets are: {', '.join(book.sheets)}.")
        ends.append(found)
    if len(ends) == 1:
        return Region(ends[0], *box)
    order = list(book.sheets)
    places = [order.index(end) for end in ends]
    return Regions([Region(sheet, *box) for sheet in order[min(places) : max(places) + 1]])


def _stored(book: LoadedBook, area: Region) -> Region:
    """Cells of another workbook. Blanks are not stored, so a range with no stored cell may never have been read."""
    number, wanted = split_link(area.sheet)
    for name, columns in book.links[number].sheets.items() if number in book.links else ():
        if name.casefold() == wanted.casefold() and next(filled(columns, area), None):
            return area._replace(sheet=number + name)
    raise Unevaluable(LINKED)


def unlinked(area: Region) -> Region:
    """A range from which another is to be found. Of another workbook, only the cells that formulas name are stored."""
    if area.sheet.startswith("["):
        raise Unevaluable(LINKED)
    return area


def table_part(book: LoadedBook, part: TablePart, cell: Region) -> Region:
    """The cells of a structured reference."""
    around = (table for table in book.tables.values() if table.area.meets(cell))
    table = book.tables.get(part.table.upper()) if part.table else next(around, None)
    if table is None:
        raise Failed("#NAME?", f"There is no table {part.table or 'around this cell'}.")
    sheet, top, left, bottom, right = table.area
    first, last = top + table.headers, bottom - table.totals
    if "#this row" in part.items and not first <= cell.top <= last:
        raise Failed("#VALUE!", f"This row is not one of the rows of {part.table}.")
    bands = {
        "#all": (top, bottom),
        "#headers": (top, first - 1),
        "#data": (first, last),
        "#totals": (last + 1, bottom),
        "#this row": (cell.top, cell.top),
    }
    if not part.items <= bands.keys():
        raise Unevaluable(f"It names a part of {part.table} that tables do not have.")
    chosen = [bands[item] for item in part.items or ["#data"]]
    top, bottom = min(start for start, _ in chosen), max(end for _, end in chosen)
    if top > bottom:
        raise Failed("#REF!", f"{part.table} has no such row.")
    headings = [heading.casefold().strip() for heading in table.columns]
    places = []
    for column in part.columns:
        if column.casefold().strip() not in headings:
            raise Failed("#REF!", f"{part.table} has no column {column}. It has: {', '.join(table.columns)}.")
        places.append(left + headings.index(column.casefold().strip()))
    return Region(sheet, top, min(places, default=left), bottom, max(places, default=right))


def combine(symbol: str, first: object, second: object) -> Region | Regions:
    """The range (":"), union (",") or intersection (" ") of two references."""
    areas: list[Region] = []
    for value in (first, second):
        if not isinstance(value, Region | Regions):
            raise Failed(value if isinstance(value, CellError) else "#VALUE!", "A value stands where a range must.")
        areas += value.areas if isinstance(value, Regions) else [value]
    if symbol == ",":
        return Regions(areas)
    if len({area.sheet for area in areas}) > 1:
        raise Failed("#VALUE!", "The two ends of a range are on different sheets.")
    if symbol == ":":
        return Region(unlinked(areas[0]).sheet, *enclosing([area.box for area in areas]))
    if len(areas) > 2:
        raise Unevaluable("It intersects several ranges at once.")
    if common := areas[0].overlap(areas[1].box):
        return common
    raise Failed("#NULL!", f"{areas[0]} and {areas[1]} have no cell in common.")


def intersect(area: Region, cell: Region) -> Region | CellError:
    """Implicit intersection: the cell of `area` that is in line with `cell`."""
    row = area.top if area.top == area.bottom else cell.top
    column = area.left if area.left == area.right else cell.left
    return area.overlap((row, column, row, column)) or CellError(
        "#VALUE!", f"One cell is needed, and none of {area} is in line with this one. Enter it as an array formula."
    )
