"""The functions that deal in references rather than in values."""

from collections.abc import Callable
from typing import Any

from xlsurvival import CellError
from xlsurvival.hosts.files.address import LAST_COLUMN, LAST_ROW
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.book import filled
from xlsurvival.hosts.headless.interpreter import Frame, Interpreter, Value
from xlsurvival.hosts.headless.library.control import GivenNode
from xlsurvival.hosts.headless.references import Regions, intersect
from xlsurvival.hosts.headless.shapes import Region, as_rows, lift, part, shape, simplest
from xlsurvival.hosts.headless.signatures import form
from xlsurvival.hosts.headless.syntax import Constant, FunctionCall, Name, Reference, TablePart, parse
from xlsurvival.hosts.headless.values import Failed, Unevaluable, to_logical, to_number, to_text

_TRUE = Constant(True)
_AGGREGATES = (
    *("AVERAGE", "COUNT", "COUNTA", "MAX", "MIN", "PRODUCT", "STDEV.S", "STDEV.P", "SUM", "VAR.S", "VAR.P", "MEDIAN"),
    *("MODE.SNGL", "LARGE", "SMALL", "PERCENTILE.INC", "QUARTILE.INC", "PERCENTILE.EXC", "QUARTILE.EXC"),
)


def _area(run: Interpreter, frame: Frame, node: GivenNode) -> Region:
    value = run.evaluate(node, frame)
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
    height, width = shape(table)

    def pick(down: int | None, across: int | None = None) -> Value:
        if not rest and height == 1:
            down, across = 1, down
        elif not rest and width > 1 and isinstance(table, Region) and down:
            raise Failed("#REF!", "INDEX needs a column as well as a row.")
        down, across = down or 0, across or 0
        if not (0 <= down <= height and 0 <= across <= width):
            code = "#VALUE!" if min(down, across) < 0 else "#REF!"
            raise Failed(code, f"INDEX reaches outside its {height:,} rows and {width:,} columns.")
        found = part(table, down, across)
        return found if isinstance(found, Region) else simplest(found)

    return _each(run, frame, pick, row, *rest)


@form
def _offset(
    run: Interpreter, frame: Frame, start: GivenNode, down: GivenNode, across: GivenNode, *size: GivenNode
) -> Value:
    base = _area(run, frame, start)
    numbers = [simplest(run.cells(node, frame)) for node in (down, across, *size)]
    if len(size) > 2 or any(isinstance(number, list) for number in numbers):
        raise Unevaluable("It gives OFFSET arrays, or too many arguments.")
    rows, columns, *given = (int(to_number(as_rows(number)[0][0])) for number in numbers)
    height, width = (given[axis] if axis < len(size) and size[axis] else base.shape[axis] for axis in (0, 1))
    top, left = base.top + rows + min(height + 1, 0), base.left + columns + min(width + 1, 0)
    area = base._replace(top=top, left=left).resized(abs(height), abs(width))
    if area.overlap((1, 1, LAST_ROW, LAST_COLUMN)) != area:
        raise Failed("#REF!", "OFFSET gives a range that is empty or runs off the sheet.")
    return area


@form
def _indirect(run: Interpreter, frame: Frame, address: GivenNode, style: GivenNode = _TRUE) -> Value:
    text = simplest(run.cells(address, frame))
    if isinstance(text, list) or not to_logical(as_rows(run.cells(style, frame))[0][0]):
        raise Unevaluable("It gives INDIRECT an array, or an address in R1C1 style.")
    text = to_text(text)
    try:
        node = parse(text)
    except Unevaluable:
        if "[" in text:
            raise
        node = Constant(None)
    usable = isinstance(node, Reference | Name | TablePart) or (isinstance(node, FunctionCall) and text.endswith("#"))
    area = run.evaluate(node, frame._replace(shift=(0, 0), scope=None)) if usable else None
    return area if isinstance(area, Region) else CellError("#REF!", f'INDIRECT finds no range "{text[:40]}".')


@form
def _single(run: Interpreter, frame: Frame, node: GivenNode) -> Value:
    value = run.evaluate(node, frame._replace(mode="array"))
    return intersect(value, frame.cell) if isinstance(value, Region) else run.rows(value)[0][0]


@form
def _anchorarray(run: Interpreter, frame: Frame, node: GivenNode) -> Value:
    anchor = _area(run, frame, node).resized(1, 1)
    value = run.grid.cell(anchor)
    if isinstance(value, CellError) and value.code == "#SPILL!":
        return CellError("#REF!", f"The spill of {anchor} is blocked.")
    if (anchor.top, anchor.left) not in run.book.sheets[anchor.sheet].formulas:
        return CellError("#REF!", f"{anchor} holds no formula, so nothing spills from it.")
    return run.grid.spills.get(anchor, anchor)


def _numbers(run: Interpreter, frame: Frame, node: GivenNode, axis: int) -> list[Scalar]:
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
    run.grid.require(area)
    sheet, columns = run.book.sheets[area.sheet], run.grid.columns[area.sheet]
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
    cells = [cell for node in (first, *rest) for cell in _visible(run, _area(run, frame, node), number < 100, False)]
    return run.engine.apply(_AGGREGATES[number % 100 - 1], [[cells or [None]]])


@form
def _aggregate(run: Interpreter, frame: Frame, function: GivenNode, options: GivenNode, *data: GivenNode) -> Value:
    number, option = _whole(run, frame, function), _whole(run, frame, options)
    if not (1 <= number <= len(_AGGREGATES) and 0 <= option <= 7) or (number > 13 and len(data) != 2):
        raise Failed("#VALUE!", "AGGREGATE cannot use these arguments.")
    cells: list[Scalar] = []
    for node in data[:1] if number > 13 else data:
        value = run.evaluate(node, frame.forced()) if number > 13 else _area(run, frame, node)
        if isinstance(value, Region):
            cells += _visible(run, value, not option & 1, option > 3)
        else:
            cells += [cell for row in run.rows(value) for cell in row]
    kept = [[cell for cell in cells if not (option & 2 and isinstance(cell, CellError))] or [None]]
    ranks = [run.cells(data[1], frame)] if number > 13 else []
    return lift(lambda *rank: as_rows(run.engine.apply(_AGGREGATES[number - 1], [kept, *rank]))[0][0], ranks)
