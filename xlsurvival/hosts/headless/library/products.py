"""Sums of products. Those that pick rows, as SUMPRODUCT((A2:A99=E2)*B2:B99) does, are answered as SUMIFS is."""

from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from xlsurvival import CellError
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.indexes import products_of
from xlsurvival.hosts.headless.interpreter import Frame, Interpreter, Value
from xlsurvival.hosts.headless.library.aggregates import from_digest
from xlsurvival.hosts.headless.operators import BLANK_BESIDE, COMPARISONS, operator_for
from xlsurvival.hosts.headless.series import Vector
from xlsurvival.hosts.headless.shapes import Matrix, Region, flat, shape
from xlsurvival.hosts.headless.sieve import Criterion, Sieve
from xlsurvival.hosts.headless.signatures import SHORTCUTS, own
from xlsurvival.hosts.headless.syntax import (
    Chain,
    Constant,
    FunctionCall,
    Name,
    Node,
    Reference,
    TablePart,
    Unary,
    parts_of,
)
from xlsurvival.hosts.headless.totals import SHORT, digest_of, merged
from xlsurvival.hosts.headless.values import Failed, checked, order

_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


def _columns(run: Interpreter, name: str, arrays: Sequence[Value]) -> list[list[Scalar]]:
    """The cells of arrays that must be of one size. An error in place of an array is the answer."""
    tables = [run.trim(one) if isinstance(one, Region) else one for one in map(run.table, arrays)]
    sizes = {size if name == "SUMPRODUCT" else size[0] * size[1] for size in map(shape, tables)}
    if len(sizes) > 1:
        raise Failed("#VALUE!" if name == "SUMPRODUCT" else "#N/A", f"The arrays of {name} differ in size.")
    return [run.grid.cells(table) if isinstance(table, Region) else flat(table) for table in tables]


@own("SUMPRODUCT", "|a")
def _sumproduct(run: Interpreter, first: Value, *others: Value) -> Scalar:
    areas = [run.trim(array) for array in (first, *others) if isinstance(array, Region)]
    if len(areas) > len(others) and len({area.shape for area in areas}) == 1 and areas[0].shape[0] > SHORT:
        digest = merged(slab.products.between(start, stop) for slab, start, stop in run.indexes.slabs(areas))
    else:
        digest = digest_of(products_of(_columns(run, "SUMPRODUCT", (first, *others))))
    return from_digest("SUMPRODUCT", digest)


def _sum_of_pairs(name: str, term: Callable[[float, float], float], run: Interpreter, x: Value, y: Value) -> Scalar:
    pairs: Any = zip(*(map(checked, column) for column in _columns(run, name, (x, y))), strict=True)
    return from_digest(name, digest_of([term(*pair) for pair in pairs if type(pair[0]) is float is type(pair[1])]))


own("SUMXMY2", "aa")(partial(_sum_of_pairs, "SUMXMY2", lambda x, y: (x - y) * (x - y)))
own("SUMX2MY2", "aa")(partial(_sum_of_pairs, "SUMX2MY2", lambda x, y: x * x - y * y))
own("SUMX2PY2", "aa")(partial(_sum_of_pairs, "SUMX2PY2", lambda x, y: x * x + y * y))


class _Condition(NamedTuple):
    """A factor that compares an array with one value."""

    factor: Node
    array: Node
    symbol: str
    value: Scalar


class _Picker(NamedTuple):
    """The products of all other factors, beside each condition's array as ranks among its sorted `levels`."""

    sieve: Sieve
    levels: list[list[Any]]


def _factors(node: Node | None, numeric: bool = False) -> Iterator[Node]:
    """The factors of an argument that count as numbers, since they are multiplied or negated twice."""
    if isinstance(node, Unary) and node.symbol == "(":
        yield from _factors(node.operand, numeric)
    elif isinstance(node, Unary) and isinstance(node.operand, Unary) and node.symbol == node.operand.symbol == "-":
        yield from _factors(node.operand.operand, True)
    elif isinstance(node, Chain) and all(symbol == "*" for symbol, _ in node.rest):
        for part in parts_of(node):
            yield from _factors(part, True)
    elif numeric and node is not None:
        yield node


def _reach(run: Interpreter, frame: Frame, node: Node) -> int:
    """The number of cells in the largest range that an expression names."""
    if isinstance(node, Reference | Name | TablePart):
        value = run.evaluate(node, frame)
        return shape(value)[0] * shape(value)[1] if isinstance(value, Region | list) else 1
    return max((_reach(run, frame, part) for part in parts_of(node)), default=1)


def _conditions(run: Interpreter, frame: Frame, arguments: Sequence[Node | None]) -> Iterator[_Condition]:
    for factor in (factor for argument in arguments for factor in _factors(argument)):
        if isinstance(factor, Chain) and (symbol := factor.rest[-1][0]) in COMPARISONS:
            sides = [Chain(factor.first, factor.rest[:-1]) if factor.rest[1:] else factor.first, factor.rest[-1][1]]
            left, right = (_reach(run, frame, side) for side in sides)
            if min(left, right) == 1 and max(left, right) > SHORT:
                array, single = sides if left > right else sides[::-1]
                value = run.cells(single, frame)
                if not isinstance(value, list | CellError):
                    yield _Condition(factor, array, symbol if left > right else _MIRRORED.get(symbol, symbol), value)


def _form(run: Interpreter, frame: Frame, node: Node | None, conditions: dict[int, _Condition]) -> Hashable:
    """What an expression is, wherever it stands, and whatever its conditions compare with."""
    if condition := conditions.get(id(node)):
        return type(condition.value), _form(run, frame, condition.array, {})
    if isinstance(node, Reference) and isinstance(area := run.evaluate(node, frame), Region):
        return area
    if not isinstance(node, Chain | FunctionCall | Unary):
        return repr(node), frame.shift if isinstance(node, Reference) else None
    parts = node.arguments if isinstance(node, FunctionCall) else parts_of(node)
    if isinstance(node, Chain):
        label: Hashable = tuple(symbol for symbol, _ in node.rest)
    else:
        label = node.symbol if isinstance(node, Unary) else node.name
    return label, *(_form(run, frame, part, conditions) for part in parts)


def _with(node: Node, stand_ins: dict[int, Node]) -> Node:
    """An argument with something else in place of some factors."""
    if id(node) in stand_ins:
        return stand_ins[id(node)]
    if isinstance(node, Chain):
        return Chain(_with(node.first, stand_ins), [(symbol, _with(part, stand_ins)) for symbol, part in node.rest])
    return Unary(node.symbol, _with(node.operand, stand_ins)) if isinstance(node, Unary) else node


def _key(cell: Any, kind: type) -> Any:
    """How a cell sorts beside a value of a type. Beside a blank, which is 0, "" and FALSE, only its side counts."""
    if kind is type(None):
        return bool(operator_for(">")(cell, None)) - bool(operator_for("<")(cell, None))
    return order(BLANK_BESIDE.get(kind, 0.0) if cell is None else cell)


def _picker(run: Interpreter, frame: Frame, arguments: Sequence[Any], conditions: list[_Condition]) -> _Picker | Scalar:
    """Or the error that every such sum has. None where the arrays are not all of one shape, or a product overflows."""
    arrays: list[Any] = [run.cells(condition.array, frame) for condition in conditions]
    if not all(isinstance(array, list) for array in arrays) or len(set(map(shape, arrays))) > 1:
        return None
    met: list[Matrix] = [
        [[cell if type(cell) is CellError else True for cell in row] for row in rows] for rows in arrays
    ]
    stand_ins: dict[int, Node] = {id(each.factor): Constant(rows) for each, rows in zip(conditions, met, strict=True)}
    factors: list[Any] = [run.read(run.evaluate(_with(argument, stand_ins), frame), frame) for argument in arguments]
    if not all(isinstance(rows, list) and shape(rows) == shape(arrays[0]) for rows in factors):
        return None
    terms = list(products_of(list(map(flat, factors))))
    whole = digest_of(terms)
    if whole.error or isinstance(from_digest("SUM", whole), CellError):
        return whole.error if whole.error and whole.error.code != "#NUM!" else None
    vectors, levels = [Vector(terms)], []
    known: dict[Hashable, tuple[Vector, list[Any]]] = {}
    for condition, rows in zip(conditions, arrays, strict=True):
        if (form := _form(run, frame, condition.factor, {id(condition.factor): condition})) not in known:
            keys = [_key(cell, type(condition.value)) for cell in flat(rows)]
            ranks = {key: float(rank) for rank, key in enumerate(sorted(set(keys)))}
            known[form] = Vector([ranks[key] for key in keys]), list(ranks)
        vectors.append(known[form][0])
        levels.append(known[form][1])
    return _Picker(Sieve(*vectors), levels)


def _picked(run: Interpreter, frame: Frame, *arguments: Node | None) -> Scalar:
    """The first formula of a form is worked out in full. From the second on, they share an index."""
    frame = frame.forced()
    if frame.variables or None in arguments or run.book.watched:
        return None
    if not (conditions := list(_conditions(run, frame, arguments))):
        return None
    by_factor = {id(condition.factor): condition for condition in conditions}
    form = tuple(_form(run, frame, argument, by_factor) for argument in arguments)
    if not run.indexes.get(form):
        run.indexes.keep(form, True)
        return None
    picker = run.remembered(
        form,
        frame,
        lambda: _picker(run, frame, arguments, conditions),
        lambda made: len(made.sieve.values.cells) * (1 + len(conditions)) if isinstance(made, _Picker) else 0,
    )
    if not isinstance(picker, _Picker):
        return run.grid.own_copy(picker) if isinstance(picker, CellError) else None
    criteria = []
    for condition, levels in zip(conditions, picker.levels, strict=True):
        place = bisect_left(levels, key := _key(condition.value, type(condition.value)))
        rank = place - 0.5 * (levels[place : place + 1] != [key])
        criteria.append(Criterion(condition.symbol, rank, rank))
    return from_digest("SUMPRODUCT", picker.sieve.digest(criteria, 0, len(picker.sieve.values.cells)))


SHORTCUTS["SUMPRODUCT"] = _picked
SHORTCUTS["SUM"] = lambda run, frame, *nodes: (
    _picked(run, frame, *nodes) if len(nodes) == 1 and frame.mode != "plain" else None
)
