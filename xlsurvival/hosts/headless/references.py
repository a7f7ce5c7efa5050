"""Turn the references of a formula into areas."""

from dataclasses import dataclass

from xlsurvival import CellError
from xlsurvival.hosts.files.address import LAST_COLUMN, LAST_ROW, box_name, enclosing
from xlsurvival.hosts.headless.book import LoadedBook
from xlsurvival.hosts.headless.shapes import Region
from xlsurvival.hosts.headless.syntax import Reference, TablePart
from xlsurvival.hosts.headless.values import Failed, Unevaluable


@dataclass
class Regions:
    """Several ranges at once: (A1:A5,C1:C5), or First:Last!A1."""

    areas: list[Region]


def locate(book: LoadedBook, reference: Reference, home: str, shift: tuple[int, int]) -> Region | Regions:
    """The cells meant by a reference on the sheet `home`, once its relative edges have moved by `shift`."""
    top, left, bottom, right = (
        edge if fixed else (edge + step - 1) % limit + 1
        for (edge, fixed), step, limit in zip(reference.edges, shift * 2, (LAST_ROW, LAST_COLUMN) * 2, strict=True)
    )
    box = min(top, bottom), min(left, right), max(top, bottom), max(left, right)
    if not book.sheets:
        as_text = f' If {box_name(box)} is meant as text, write "{box_name(box)}".' * (box[:2] == box[2:])
        raise Unevaluable(f"It refers to cells, but no data were given. Name a file with --data.{as_text}")
    ends = []
    for name in reference.sheet.split(":") if reference.sheet else [home]:
        if not (found := book.sheet_named(name)):
            raise Failed("#REF!", f"There is no sheet {name}. The sheets are: {', '.join(book.sheets)}.")
        ends.append(found)
    if len(ends) == 1:
        return Region(ends[0], *box)
    order = list(book.sheets)
    places = [order.index(end) for end in ends]
    return Regions([Region(sheet, *box) for sheet in order[min(places) : max(places) + 1]])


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
        return Region(areas[0].sheet, *enclosing([area.box for area in areas]))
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
