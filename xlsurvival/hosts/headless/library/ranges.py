"""The functions that deal in references rather than in values."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from xlsurvival import CellError
from xlsurvival.hosts.files.address import LAST_COLUMN, LAST_ROW
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.book import filled
from xlsurvival.hosts.headless.interpreter import Frame, Interpreter, Value
from xlsurvival.hosts.headless.library.aggregates import DIGESTED, from_digest
from xlsurvival.hosts.headless.library.control import GivenNode
from xlsurvival.hosts.headless.references import RegionArray, Regions, unlinked
from xlsurvival.hosts.headless.shapes import Contents, Matrix, Region, as_rows, lift, part, shape, simplest
from xlsurvival.hosts.headless.signatures import form
from xlsurvival.hosts.headless.syntax import LINKED, Constant, FunctionCall, Name, Reference, TablePart, parse
from xlsurvival.hosts.headless.totals import merged
from xlsurvival.hosts.headless.values import Failed, Unevaluable, to_logical, to_number, to_text

_TRUE = Constant(True)
_AGGREGATES = (
    *("AVERAGE", "COUNT", "COUNTA", "MAX", "MIN", "PRODUCT", "STDEV.S", "STDEV.P", "SUM", "VAR.S", "VAR.P", "MEDIAN"),
    *("MODE.SNGL", "LARGE", "SMALL", "PERCENTILE.INC", "QUARTILE.INC", "PERCENTILE.EXC", "QUARTILE.EXC"),
)


def _area(run: Interpreter, frame: Frame, node: GivenNode) -> Region:
    area: Region = _one_range(run.evaluate(node, frame))
    return area


def _one_range(value: Value) -> Any:
    if isinstance(value, Region):
        return value
    if isinstance(value, CellError):
        raise Failed(value)
    raise Unevaluable("It has something other than one range where a range must stand.")


def _each(run: Interpreter, frame: Frame, function: Callable[..., Value], *nodes: GivenNode) -> Value:
    """Apply a function of whole numbers (None if omitted) that gives a range. For arrays, each gives one cell."""
    arguments = [simplest(run.cells(node, frame)) for node in nodes]

    def whole(*cells: Any) -> Value:
        return function(*(node and int(to_number(cell)) for node, cell in zip(nodes, cells, strict=True)))

    if not any(isinstance(argument, list) for argument in arguments):
        return whole(*arguments)
    return lift(lambda *cells: run.rows(whole(*cells))[0][0], arguments)


@form
def _index(run: Interpreter, frame: Frame, array: GivenNode, row: GivenNode, *rest: GivenNode) -> Value:
    source = run.evaluate(array, frame.forced())
    if isinstance(source, Regions) or len(rest) > 1:
        raise Unevaluable("It uses INDEX on several ranges at once.")
    table = run.table(source)
    return _each(run, frame, partial(indexed, table, bool(rest)), row, *rest)


def indexed(table: Region | Matrix, has_column: bool, down: int | None, across: int | None = None) -> Value:
    """What INDEX gives for a row and a column, either of which may be left out."""
    height, width = shape(table)
    if not has_column and height == 1:
        down, across = 1, down
    elif not has_column and width > 1 and isinstance(table, Region) and down:
        raise Failed("#REF!", "INDEX needs a column as well as a row.")
    down, across = down or 0, across or 0
    if not (0 <= down <= height and 0 <= across <= width):
        code = "#VALUE!" if min(down, across) < 0 else "#REF!"
        raise Failed(code, f"INDEX reaches outside its {height:,} rows and {width:,} columns.")
    found = part(table, down, across)
    return found if isinstance(found, Region) else simplest(found)


@form
def _offset(
    run: Interpreter, frame: Frame, start: GivenNode, down: GivenNode, across: GivenNode, *size: GivenNode
) -> Value:
    base = unlinked(_area(run, frame, start))
    if len(size) > 2:
        raise Unevaluable("It gives OFFSET too many arguments.")

    def moved(*cells: Scalar) -> Region:
        rows, columns, *given = (int(to_number(cell)) for cell in cells)
        height, width = (given[axis] if axis < len(size) and size[axis] else base.shape[axis] for axis in (0, 1))
        top, left = base.top + rows + min(height + 1, 0), base.left + columns + min(width + 1, 0)
        area = base._replace(top=top, left=left).resized(abs(height), abs(width))
        if area.overlap((1, 1, LAST_ROW, LAST_COLUMN)) != area:
            raise Failed("#REF!", "OFFSET gives a range that is empty or runs off the sheet.")
        return area

    return _ranges(moved, [run.cells(node, frame) for node in (down, across, *size)])


def _ranges(find: Callable[..., Any], arguments: list[Contents]) -> Value:
    """One range, or one for each element of the arguments."""
    found = lift(find, list(map(simplest, arguments)))
    return RegionArray(found) if isinstance(found, list) else found


@form
def _indirect(run: Interpreter, frame: Frame, address: GivenNode, style: GivenNode = _TRUE) -> Value:
    def named(cell: Scalar) -> Region:
        text = to_text(cell)
        if re.match(r"'?[^[]*\[[^]]+\][^]]*!", text):
            raise Unevaluable(LINKED)
        try:
            node = parse(text)
        except Unevaluable:
            node = Constant(None)
        usable = isinstance(node, Reference | Name | TablePart) or (
            isinstance(node, FunctionCall) and text.endswith("#")
        )
        area = run.evaluate(node, frame._replace(shift=(0, 0), scope=None)) if usable else None
        if not isinstance(area, Region):
            raise Failed("#REF!", f'INDIRECT finds no range "{text[:40]}".')
        return area

    texts = run.cells(address, frame)
    if not to_logical(as_rows(run.cells(style, frame))[0][0]):
        raise Unevaluable("It gives INDIRECT an address in R1C1 style.")
    return _ranges(named, [texts])


@form
def _single(run: Interpreter, frame: Frame, node: GivenNode) -> Value:
    value = run.evaluate(node, frame._replace(mode="array"))
    return run.intersect(value, frame) if isinstance(value, Region) else run.rows(value)[0][0]


@form
def _anchorarray(run: Interpreter, frame: Frame, node: GivenNode) -> Value:
    anchor = unlinked(_area(run, frame, node)).resized(1, 1)
    value = run.grid.cell(anchor)
    if isinstance(value, CellError) and value.code == "#SPILL!":
        return CellError("#REF!", f"The spill of {anchor} is blocked.")
    if (anchor.top, anchor.left) not in run.book.sheets[anchor.sheet].formulas:
        return CellError("#REF!", f"{anchor} holds no formula, so nothing spills from it.")
    return run.grid.spills.get(anchor, anchor)


def _numbers(run: Interpreter, frame: Frame, node: GivenNode, axis: int) -> list[Scalar]:
    run.placed += not node
    area = _area(run, frame, node) if node else frame.cell
    box = area.box if frame.mode == "plain" else run.trim(area).box
    last = box[axis] if frame.mode == "plain" else box[axis + 2]
    run.used_arrays |= last > box[axis]
    return [float(number) for number in range(box[axis], last + 1)]


@form
def _row(run: Interpreter, frame: Frame, node: GivenNode = None) -> Value:
    return simplest([[number] for number in _numbers(run, frame, node, 0)])


@form
def _column(run: Interpreter, frame: Frame, node: GivenNode = None) -> Value:
    return simplest([_numbers(run, frame, node, 1)])


@form
def _rows(run: Interpreter, frame: Frame, node: GivenNode) -> Value:
    return float(shape(run.table(run.evaluate(node, frame.forced())))[0])


@form
def _columns(run: Interpreter, frame: Frame, node: GivenNode) -> Value:
    return float(shape(run.table(run.evaluate(node, frame.forced())))[1])


@form
def _isref(run: Interpreter, frame: Frame, node: GivenNode) -> Value:
    return isinstance(run.evaluate(node, frame), Region | Regions)


def _visible(run: Interpreter, area: Region, hidden: bool, nested: bool) -> list[Scalar]:
    """The values of an area, with or without those in `hidden` rows and those of `nested` subtotals."""
    sheet, columns = run.book.sheets[unlinked(area).sheet], run.grid.columns[area.sheet]
    return [
        columns[column][row]
        for row, column in filled(columns, area)
        if not (row in sheet.hidden_rows and (sheet.filtered or not hidden))
        and (nested or not (own := sheet.formulas.get((row, column))) or not _is_subtotal(own.text))
    ]


def _is_subtotal(text: str) -> bool:
    return "SUBTOTAL(" in text.upper() or "AGGREGATE(" in text.upper()


def _whole(run: Interpreter, frame: Frame, node: GivenNode) -> int:
    cell = simplest(run.cells(node, frame))
    if isinstance(cell, list):
        raise Unevaluable("It gives SUBTOTAL or AGGREGATE an array of functions or options.")
    return int(to_number(cell))


@form
def _subtotal(run: Interpreter, frame: Frame, function: GivenNode, first: GivenNode, *rest: GivenNode) -> Value:
    number = _whole(run, frame, function)
    if number not in range(1, 12) and number not in range(101, 112):
        raise Failed("#VALUE!", f"SUBTOTAL has no function {number}.")
    name, view = _AGGREGATES[number % 100 - 1], partial(_visible, run, hidden=number < 100, nested=False)

    def total(*areas: Any) -> Scalar:
        for area in areas:
            run.grid.require(_one_range(area))
        if name in DIGESTED:
            return from_digest(
                name, merged(run.indexes.digest(area, view, ("visible", number < 100)) for area in areas)
            )
        return as_rows(run.engine.apply(name, [[[cell for area in areas for cell in view(area)] or [None]]]))[0][0]

    values = [run.evaluate(node, frame) for node in (first, *rest)]
    return lift(total, [value.rows if isinstance(value, RegionArray) else _one_range(value) for value in values])


@form
def _aggregate(run: Interpreter, frame: Frame, function: GivenNode, options: GivenNode, *data: GivenNode) -> Value:
    number, option = _whole(run, frame, function), _whole(run, frame, options)
    if not (1 <= number <= len(_AGGREGATES) and 0 <= option <= 7) or (number > 13 and len(data) != 2):
        raise Failed("#VALUE!", "AGGREGATE cannot use these arguments.")
    cells: list[Scalar] = []
    for node in data[:1] if number > 13 else data:
        value = run.evaluate(node, frame.forced()) if number > 13 else _area(run, frame, node)
        if isinstance(value, Region):
            run.grid.require(value)
            cells += _visible(run, value, not option & 1, option > 3)
        else:
            cells += [cell for row in run.rows(value) for cell in row]
    kept = [[cell for cell in cells if not (option & 2 and isinstance(cell, CellError))] or [None]]
    ranks = [run.cells(data[1], frame)] if number > 13 else []
    return lift(lambda *rank: as_rows(run.engine.apply(_AGGREGATES[number - 1], [kept, *rank]))[0][0], ranks)
