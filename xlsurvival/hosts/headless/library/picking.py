"""A column of SUMPRODUCTs such as SUMPRODUCT(($A$2:$A$99=E2)*$B$2:$B$99), answered from one index as SUMIFS is.

Its factors are conditions, which compare an array with one value; single numbers; and the rest, whose product is the
same for every formula of the column. Where those are only arithmetic on ranges, the ranges may grow or move too.
"""

import math
from bisect import bisect_left
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from xlsurvival import CellError
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.indexes import Slab
from xlsurvival.hosts.headless.interpreter import Frame, Interpreter
from xlsurvival.hosts.headless.library.numbers import finite
from xlsurvival.hosts.headless.library.products import products_of
from xlsurvival.hosts.headless.operators import BLANK_BESIDE, COMPARISONS, operator_for
from xlsurvival.hosts.headless.series import Vector
from xlsurvival.hosts.headless.shapes import Region, flat, folded, shape
from xlsurvival.hosts.headless.sieve import Criterion, Sieve
from xlsurvival.hosts.headless.signatures import SHORTCUTS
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
from xlsurvival.hosts.headless.values import Unevaluable, order

_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


class _Condition(NamedTuple):
    array: Node
    symbol: str
    value: Scalar


class _Picker(NamedTuple):
    """The products of the other factors, beside each condition's array as ranks among its sorted `levels`."""

    sieve: Sieve
    levels: list[list[Any]]


class _Sum:
    """One formula's sum, taken apart. Its conditions, numbers and columns are keyed by the id of their expressions."""

    def __init__(self, run: Interpreter, frame: Frame, arguments: Sequence[Node]) -> None:
        self._run, self._frame, self._arguments = run, frame, arguments
        self.conditions: dict[int, _Condition] = {}
        self.numbers: dict[int, float] = {}
        self.columns: dict[int, Region] = {}
        for factor in (factor for argument in arguments for factor in _factors(argument)):
            self._sort(factor)
        if not all(map(self._is_row_by_row, arguments)) or len({area.shape for area in self.columns.values()}) > 1:
            self.columns = {}

    def _reach(self, node: Node) -> int:
        """The number of cells in the largest range that an expression names."""
        if isinstance(node, Reference | Name | TablePart):
            value = self._run.evaluate(node, self._frame)
            return math.prod(shape(value)) if isinstance(value, Region | list) else 1
        return max(map(self._reach, parts_of(node)), default=1)

    def _sort(self, factor: Node) -> None:
        if isinstance(factor, Chain) and (symbol := factor.rest[-1][0]) in COMPARISONS:
            sides = [Chain(factor.first, factor.rest[:-1]) if factor.rest[1:] else factor.first, factor.rest[-1][1]]
            left, right = map(self._reach, sides)
            if min(left, right) == 1 and max(left, right) > SHORT:
                array, single = sides if left > right else sides[::-1]
                if not isinstance(value := self._run.cells(single, self._frame), list | CellError):
                    symbol = symbol if left > right else _MIRRORED.get(symbol, symbol)
                    self.conditions[id(factor)] = _Condition(array, symbol, value)
        elif self._reach(factor) == 1 and isinstance(value := self._run.cells(factor, self._frame), float | None):
            self.numbers[id(factor)] = value or 0.0

    def _is_row_by_row(self, node: Node) -> bool:
        """Whether each row of an expression comes from that row of long columns alone. Those are noted."""
        if condition := self.conditions.get(id(node)):
            return self._is_row_by_row(condition.array)
        if isinstance(node, Chain | Unary) and id(node) not in self.numbers:
            joins = isinstance(node, Chain) and any(symbol in ":, " for symbol, _ in node.rest)
            return not joins and all(map(self._is_row_by_row, parts_of(node)))
        if id(node) in self.numbers or isinstance(node, FunctionCall):
            return id(node) in self.numbers
        value = self._run.evaluate(node, self._frame)
        if isinstance(value, Region) and value.left == value.right and value.shape[0] > SHORT:
            self.columns[id(node)] = self._run.trim(value)
            return True
        return value.is_cell if isinstance(value, Region) else isinstance(value, float | str | bool)

    def form(self, node: Node | None) -> Hashable:
        """What an expression is, wherever it stands, and whatever its conditions compare with."""
        if condition := self.conditions.get(id(node)):
            return type(condition.value), self.form(condition.array)
        if id(node) in self.numbers:
            return 1
        if area := self.columns.get(id(node)):
            return area.sheet, area.left, area.top - next(iter(self.columns.values())).top
        if isinstance(node, Reference) and isinstance(found := self._run.evaluate(node, self._frame), Region):
            return found
        if not isinstance(node, Chain | FunctionCall | Unary):
            return repr(node), self._frame.shift if isinstance(node, Reference) else None
        if isinstance(node, FunctionCall):
            return node.name, *map(self.form, node.arguments)
        symbols = [symbol for symbol, _ in node.rest] if isinstance(node, Chain) else [node.symbol]
        return *symbols, *map(self.form, parts_of(node))

    def picker(self, slab: Slab | None) -> _Picker | None:
        """For the rows of a slab of its columns, if it has those. None if the sum must be worked out in full."""
        stand_ins: dict[int, Node] = dict.fromkeys(self.numbers, Constant(1.0))
        for key, vector in zip(self.columns, slab.vectors if slab else (), strict=True):
            stand_ins[key] = Constant(folded(vector.cells, 1))
        with suppress(Unevaluable):  # which may be for a row that this formula does not reach
            arrays = [self._rows(_with(condition.array, stand_ins)) for condition in self.conditions.values()]
            for key, rows in zip(self.conditions, arrays, strict=True):
                stand_ins[key] = Constant([[cell if type(cell) is CellError else True for cell in row] for row in rows])
            factors = [self._rows(_with(argument, stand_ins)) for argument in self._arguments]
            if len(set(map(shape, arrays + factors))) == 1:
                return self._indexed(list(products_of(list(map(flat, factors)))), list(map(flat, arrays)))
        return None

    def _rows(self, node: Node) -> Any:
        return self._run.rows(self._run.evaluate(node, self._frame))

    def _indexed(self, terms: list[Scalar], arrays: list[list[Scalar]]) -> _Picker | None:
        # A product that overflows might not have, had its conditions not been taken as met.
        if not math.isfinite(digest_of(terms).total) or any(getattr(term, "code", "") == "#NUM!" for term in terms):
            return None
        known: dict[Hashable, tuple[Vector, list[Any]]] = {}
        ranked = []
        for condition, cells in zip(self.conditions.values(), arrays, strict=True):
            kind = type(condition.value)
            if (form := (kind, self.form(condition.array))) not in known:
                keys = [_key(None if type(cell) is CellError else cell, kind) for cell in cells]
                ranks = {key: float(rank) for rank, key in enumerate(sorted(set(keys)))}
                known[form] = Vector([ranks[key] for key in keys]), list(ranks)
            ranked.append(known[form])
        return _Picker(Sieve(Vector(terms), *(vector for vector, _ in ranked)), [levels for _, levels in ranked])

    def criteria(self, picker: _Picker) -> list[Criterion]:
        found = []
        for condition, levels in zip(self.conditions.values(), picker.levels, strict=True):
            place = bisect_left(levels, key := _key(condition.value, type(condition.value)))
            rank = place - 0.5 * (levels[place : place + 1] != [key])
            found.append(Criterion(condition.symbol, rank, rank))
        return found


def _factors(node: Node, numeric: bool = False) -> Iterator[Node]:
    """The factors of an argument that count as numbers, since they are multiplied or negated twice."""
    if isinstance(node, Unary) and node.symbol == "(":
        yield from _factors(node.operand, numeric)
    elif isinstance(node, Unary) and isinstance(node.operand, Unary) and node.symbol == node.operand.symbol == "-":
        yield from _factors(node.operand.operand, True)
    elif isinstance(node, Chain) and all(symbol in "*/" for symbol, _ in node.rest):
        for part in (node.first, *(part for symbol, part in node.rest if symbol == "*")):
            yield from _factors(part, True)
    elif numeric:
        yield node


def _with(node: Node, stand_ins: dict[int, Node]) -> Node:
    """An expression with something else in place of some of its parts."""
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


def _picked(run: Interpreter, frame: Frame, *arguments: Any) -> Scalar:
    """The first formula of a form is worked out in full. From the second on, they share an index."""
    frame = frame.forced()
    if frame.variables or run.book.watched or not arguments or None in arguments:
        return None
    parts = _Sum(run, frame, arguments)
    if not (parts.conditions or parts.columns):
        return None
    if not run.indexes.get(form := tuple(map(parts.form, arguments))):
        run.indexes.keep(form, True)
        return None
    digests = []
    for slab, start, stop in run.indexes.slabs(list(parts.columns.values())) if parts.columns else [(None, 0, 0)]:
        picker = run.remembered((form, slab), frame, partial(parts.picker, slab), _room)
        if picker is None:
            return None
        stop = stop or len(picker.sieve.values.cells)
        if error := picker.sieve.error(start, stop):  # which no condition leaves out
            return run.grid.own_copy(error)
        digests.append(picker.sieve.digest(parts.criteria(picker), start, stop))
    return finite("SUMPRODUCT", merged(digests).total * math.prod(parts.numbers.values()))


def _room(picker: _Picker | None) -> int:
    return (1 + len(picker.levels)) * len(picker.sieve.values.cells) if picker else 0


def _picked_by_sum(run: Interpreter, frame: Frame, *arguments: Node | None) -> Scalar:
    """In an array formula, the SUM of one product is its SUMPRODUCT."""
    is_product = len(arguments) == 1 and isinstance(arguments[0], Chain | Unary)
    return _picked(run, frame, *arguments) if is_product and frame.mode != "plain" else None


SHORTCUTS.update(SUMPRODUCT=_picked, SUM=_picked_by_sum)
