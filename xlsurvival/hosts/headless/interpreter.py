"""Evaluate the tree of a formula by Excel's rules for references, names, arrays and implicit intersection."""

import hashlib
import math
import pickle
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain, zip_longest
from typing import Any, Literal, NamedTuple, TypeVar

import xlsurvival
from xlsurvival import CellError, Context
from xlsurvival.core.doubts import warnings_of
from xlsurvival.core.numerics.digits import counted
from xlsurvival.hosts.files.address import LAST_COLUMN, LAST_ROW
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless import references, signatures
from xlsurvival.hosts.headless.book import filled
from xlsurvival.hosts.headless.engine import Engine
from xlsurvival.hosts.headless.grid import Grid
from xlsurvival.hosts.headless.indexes import Indexes
from xlsurvival.hosts.headless.linked import split_link
from xlsurvival.hosts.headless.operators import SIGNS, operator_for
from xlsurvival.hosts.headless.series import Vector
from xlsurvival.hosts.headless.shapes import Contents, Matrix, Region, as_rows, caught, flat, lift, shape, simplest
from xlsurvival.hosts.headless.syntax import (
    LINKED,
    Chain,
    Constant,
    FunctionCall,
    Name,
    Node,
    Reference,
    TablePart,
    Unary,
    parse,
    plain_name,
)
from xlsurvival.hosts.headless.values import Failed, Unevaluable, checked
from xlsurvival.native import HELPER_PREFIXES, NATIVE_FORMS, lambdas
from xlsurvival.sheet import reasons
from xlsurvival.sheet.dispatch import first_error
from xlsurvival.sheet.reading.cells import repeats_from

Mode = Literal["array", "plain", "forced"]
"""In a plain formula a range shrinks to one cell where one is expected, unless a function such as SUMPRODUCT has
forced its argument to be an array."""


class Frame(NamedTuple):
    """Where and how an expression is evaluated.

    Inside a defined name, `scope` is its sheet, or "" if it has none. `omitted` are the variables that a call of a
    LAMBDA left out. They are blank.
    """

    cell: Region
    mode: Mode = "array"
    shift: tuple[int, int] = (0, 0)
    variables: Mapping[str, "Value"] = {}
    scope: str | None = None
    omitted: frozenset[str] = frozenset()

    def omits(self, node: Node | None) -> bool:
        """Whether an argument is left out, or only passes on one that was."""
        return node is None or (isinstance(node, Name) and plain_name(node.name) in self.omitted)

    def forced(self) -> "Frame":
        return self._replace(mode="forced") if self.mode == "plain" else self


@dataclass
class Lambda:
    """A function of a formula's own. A call must reach the first `required` of its parameters."""

    parameters: list[str]
    required: int
    body: Node
    frame: Frame


Value = Contents | Region | references.Regions | references.RegionArray | Lambda


class CallMade(NamedTuple):
    """A call of a watched function, and what its formula took of the result.

    `arguments` are kept only where a LAMBDA could be tried on them: it has one, and none is a whole column or row.
    """

    call: FunctionCall
    in_name: bool
    arguments: list[Contents] | None
    result: Contents


Answers = dict[bytes, tuple[Contents, CellError | None, list[str]]]
_Result = TypeVar("_Result")
_CAUSE = " Its cause: "
_MOST_REMEMBERED = 200_000
_MARGINS = (1, 1000, LAST_ROW)
ANYWHERE = Frame(Region("", 1, 1, 1, 1))


class Interpreter:
    """Evaluates formulas against one grid. `answers` keeps the results of our own functions from pass to pass.

    `apply` evaluates a call of one of Excel's functions. It is handed in, since those evaluate their arguments here.
    """

    def __init__(self, grid: Grid, answers: Answers, apply: Callable[..., Value]) -> None:
        self.grid, self._apply = grid, apply
        self.book = grid.book
        self.used_arrays = False  # whether the last formula did anything that a plain one would do differently
        self.trimmed = False  # whether it has cut a whole column short, so that all others must match
        self.heard: list[tuple[str, str]] = []  # the notes and warnings on its calls, each after the function's name
        self.made: list[CallMade] = []
        self.placed = 0  # counts whatever depends on the formula's cell, or on chance, though its text does not show it
        self.indexes = Indexes(grid)
        self.called: list[tuple[str, CellError | None, list[str]]] = []  # our functions: name, error and notes
        self._answers = answers
        self._trees: dict[str, Node] = {}
        self.margin = 0

    @cached_property
    def engine(self) -> Engine:
        return Engine(self.grid)

    def tree(self, text: str) -> Node:
        return self._trees.get(text) or self._trees.setdefault(text, parse(text))

    def begin(self, margin: int = _MARGINS[0]) -> None:
        """Start on a formula."""
        self.margin, self.trimmed, self.heard, self.made, self.called = margin, False, [], [], []
        self.grid.doubt = ""

    def formula(self, text: str, frame: Frame) -> Contents:
        """The result of a whole formula.

        Arithmetic on a whole column stops just past the last row in use. If a thousand more blank rows change the
        answer, the blanks matter, and the full column is used.
        """
        self.used_arrays = False
        results = []
        for margin in _MARGINS:
            self.begin(margin)
            try:
                value = self.outermost(self.tree(text), frame)
                results.append(value if type(value) is float else simplest(self.read(value, frame)))
            except RecursionError:
                raise Unevaluable("It nests too deeply, or uses a name that refers to itself.") from None
            if not self.trimmed or results[1:] == results[:1]:
                break
        return results[-1]

    def outermost(self, node: Node | None, frame: Frame) -> Value:
        """As `evaluate`, for all that stands after the equals sign."""
        value: Value = caught(self._chain, node, frame, True) if type(node) is Chain else self.evaluate(node, frame)
        return value

    def evaluate(self, node: Node | None, frame: Frame) -> Value:
        """The value of an expression, which may be a reference. An omitted argument is blank."""
        try:
            if type(node) is Reference:
                if frame.scope is not None and not all(fixed for _, fixed in node.edges):
                    self.placed += 1
                return references.locate(self.book, node, frame.cell.sheet, frame.shift)
            if type(node) is Constant:
                # Formulas of one text share a tree, but each is the source of its own error.
                return replace(node.value) if type(node.value) is CellError else node.value
            if type(node) is Chain:
                return self._chain(node, frame)
            if type(node) is FunctionCall:
                return self._anchored(node, frame) if node.anchored and not frame.variables else self._call(node, frame)
            if type(node) is Name:
                return self._name(node, frame)
            if type(node) is TablePart:
                self.placed += "#this row" in node.items or not node.table
                return references.table_part(self.book, node, frame.cell)
            if not isinstance(node, Unary):
                return None
            if node.symbol in "(+":
                return self.evaluate(node.operand, frame)
            symbol, number = SIGNS[node.symbol]
            return lift(
                operator_for(symbol, self.book.date1904), [self.cells(node.operand, frame), number], fails=False
            )
        except Failed as failure:
            return failure.error

    def cells(self, node: Node | None, frame: Frame) -> Contents:
        """An expression in a place made for one value."""
        if type(value := self.evaluate(node, frame)) is float:
            return value
        return self.contents(value, node, frame)

    def contents(self, value: Value, node: Node | None, frame: Frame) -> Contents:
        """The second half of `cells`."""
        cells = self.read(value, frame)
        if isinstance(cells, list):
            if frame.mode == "plain" and isinstance(node, FunctionCall) and signatures.is_ours(node.name):
                if self.made and self.made[-1].call is node:
                    self.made[-1] = self.made[-1]._replace(result=cells[0][0])
                return cells[0][0]  # Excel shows this as @NAME(...)
            self.used_arrays = True
        return cells

    def read(self, value: Value, frame: Frame) -> Contents:
        """The contents of a reference; any other value as it is."""
        if isinstance(value, Region):
            if value.is_cell:
                return self.grid.cell(value)
            if frame.mode != "plain":
                return self.grid.rows(self.trim(value))
            return self.read(self.intersect(value, frame), frame)
        if isinstance(value, Lambda):
            return CellError("#CALC!", "A LAMBDA stands where a value is needed.")
        if isinstance(value, references.Regions):
            return CellError("#VALUE!", "Several ranges stand where one is needed.")
        if isinstance(value, references.RegionArray):
            raise Unevaluable("It gives OFFSET or INDIRECT an array, where their ranges cannot be taken one by one.")
        return value

    def intersect(self, area: Region, frame: Frame) -> Region | CellError:
        self.placed += 1
        return references.intersect(area, frame.cell)

    def rows(self, value: Value) -> Matrix:
        """A value in a place made for an array."""
        return as_rows(self.read(value, ANYWHERE))

    def table(self, value: Value) -> Region | Matrix:
        """A value in a place made for a range or an array, where an error is the answer."""
        if isinstance(value, Region):
            return value
        cells = self.read(value, ANYWHERE)
        return cells if isinstance(cells, list) else [[checked(cells)]]

    def series(self, table: Region | Matrix) -> Vector:
        """The cells of one row or column, as far as its sheet is in use, and one blank more."""
        return self.indexes.series(self.grid.in_use(table, 1)) if isinstance(table, Region) else Vector(flat(table))

    def trim(self, area: Region) -> Region:
        """A whole column or row, cut short just past the cells in use."""
        bottom = min(self.grid.height + self.margin, LAST_ROW) if area.bottom == LAST_ROW else area.bottom
        right = min(self.grid.width + self.margin, LAST_COLUMN) if area.right == LAST_COLUMN else area.right
        trimmed = area._replace(bottom=max(bottom, area.top), right=max(right, area.left))
        self.trimmed |= trimmed != area
        return trimmed

    def _chain(self, node: Chain, frame: Frame, last: bool = False) -> Value:
        value = self.evaluate(node.first, frame) if node.rest[0][0] in ":, " else self.cells(node.first, frame)
        for step, (symbol, operand) in enumerate(node.rest, 1):
            if symbol in ":, ":
                value = references.combine(symbol, value, self.evaluate(operand, frame))
            else:
                function = operator_for(symbol, self.book.date1904, last and step == len(node.rest))
                left, right = value if type(value) is float else self.read(value, frame), self.cells(operand, frame)
                arrays = type(left) is list or type(right) is list
                value = lift(function, [left, right], fails=False) if arrays else function(left, right)
        return value

    def _definition(self, sheet: str | None, name: str, frame: Frame) -> tuple[str, str | None]:
        """The scope and the text of a name. That of a sheet hides that of the workbook."""
        wanted = next(one for one in (sheet, frame.scope, frame.cell.sheet) if one is not None)
        scope = self.book.sheet_named(wanted)
        if sheet and scope is None and self.book.file:
            raise Unevaluable(LINKED)
        if scope and (scope, name) in self.book.names:
            return scope, self.book.names[scope, name]
        return "", self.book.names.get((None, name))

    def _name(self, node: Name, frame: Frame) -> Value:
        name = plain_name(node.name)
        if name in frame.variables and node.sheet is None:
            return frame.variables[name]
        if node.sheet and node.sheet.startswith("["):
            return self._linked_name(node.sheet, name, frame)
        scope, text = self._definition(node.sheet, name, frame)
        if text is not None:
            # A name is always an array formula, and its relative references are stored as seen from A1.
            shift = frame.cell.top - 1, frame.cell.left - 1
            return self.evaluate(self.tree(text), Frame(frame.cell, shift=shift, scope=scope))
        if name in self.book.tables:
            return self.evaluate(self.tree(f"{name}[]"), frame)
        if name.startswith("_XLETA."):
            raise Unevaluable("It passes a function by its name alone.")
        return CellError("#NAME?", f'{node.name} is not a defined name. If it is meant as text, write "{node.name}".')

    def _linked_name(self, place: str, name: str, frame: Frame) -> Value:
        number, sheet = split_link(place)
        text = self.book.links[number].names.get((sheet, name)) if number in self.book.links else None
        target = self.tree(text) if text else None
        if not (isinstance(target, Reference) and target.sheet and all(fixed for _, fixed in target.edges)):
            raise Unevaluable(LINKED)
        return self.evaluate(Reference(number + target.sheet, target.edges), frame)

    def remembered(
        self, key: Hashable, frame: Frame, work: Callable[[], _Result], size: Callable[[_Result], int | None]
    ) -> _Result:
        """Do work once for all the formulas that give one key, unless it turns out to depend on their cells.

        Each of them still hears what our functions said in it. `size` is the room that the result takes, in cells, or
        None if it is not to be kept.
        """
        grid, key = self.grid, (key, frame.cell.sheet, frame.mode, frame.scope, self.margin, self.trimmed)
        used_arrays, doubt, placed, called = self.used_arrays, grid.doubt, self.placed, len(self.called)
        result: _Result
        try:
            if known := self.indexes.get(key):
                result, self.trimmed, self.used_arrays, grid.doubt, calls = known
                for call in calls:
                    self._hear(frame, *call)
            else:
                self.used_arrays, grid.doubt = False, ""
                result = work()
                if self.placed == placed and (room := size(result)) is not None:
                    self.indexes.keep(
                        key, (result, self.trimmed, self.used_arrays, grid.doubt, self.called[called:]), room
                    )
        finally:
            self.used_arrays, grid.doubt = used_arrays or self.used_arrays, doubt or grid.doubt
        return result

    def _anchored(self, call: FunctionCall, frame: Frame) -> Value:
        """A call that many formulas may have alike, such as the total in each share of it."""
        key = call.anchored, frame.shift[1] * call.moves_across
        value: Value = self.remembered(key, frame, partial(caught, self._call, call, frame), _room)
        return self.grid.own_copy(value) if type(value) is CellError else value

    def has_lambda(self, name: str, frame: Frame) -> bool:
        """Whether the workbook has a LAMBDA of this name, which would hide one of our functions."""
        return "LAMBDA" in (self._definition(None, name, frame)[1] or "").upper()

    def _call(self, call: FunctionCall, frame: Frame) -> Value:
        if isinstance(frame.variables.get(call.name), Lambda):
            return self._call_lambda(frame.variables[call.name], call, frame)
        if signatures.has(call.name):
            return self._apply(self, call, frame)
        if self.has_lambda(call.name, frame):
            named = self._name(Name(None, call.name), frame)
            if isinstance(named, Lambda):
                result = self._call_lambda(named, call, frame.forced())
                if call.name in self.book.watched:
                    self.placed += 1
                    self.made.append(CallMade(call, frame.scope is not None, None, self.read(result, frame)))
                return result
        if signatures.is_ours(call.name):
            return self._ours(call, frame)
        raise Unevaluable(signatures.unknown(call.name))

    def _call_lambda(self, function: Value, call: FunctionCall, frame: Frame) -> Value:
        left_out = [place for place, node in enumerate(call.arguments) if frame.omits(node)]
        arguments = [self.evaluate(node, frame) for node in call.arguments]
        if call.name not in self._our_helpers or left_out:
            return self.invoke(function, arguments, left_out)
        cells = [self.grid.cell(one) if isinstance(one, Region) and one.shape == (1, 1) else one for one in arguments]
        if not all(type(cell) in (float, str) for cell in cells):
            return self.invoke(function, arguments)
        remembered, key = self.book.remembered, (call.name, *cells)
        if (result := remembered.get(key)) is None:
            result = self.read(self.invoke(function, cells), ANYWHERE)
            if not isinstance(result, CellError) and len(remembered) < _MOST_REMEMBERED:
                remembered[key] = result
        return result

    @cached_property
    def _our_helpers(self) -> set[str]:
        """The LAMBDAs that serve IOWA.PS and its kin, if none has been edited. They read no cell."""
        texts = {key: text for key, text in self.book.names.items() if key[1].startswith(HELPER_PREFIXES)}
        ours = lambdas() if texts else {}
        intact = all(not scope and name in ours and ours[name].stored == text for (scope, name), text in texts.items())
        return {name for _, name in texts} if intact else set()

    def invoke(self, function: Value, arguments: list[Value], left_out: Collection[int] = ()) -> Value:
        """Call a LAMBDA. `left_out` are the places of arguments that are given as nothing."""
        if not isinstance(function, Lambda):
            raise Unevaluable("It has something else where a LAMBDA must stand.")
        names, outer = function.parameters, function.frame
        if not function.required <= len(arguments) <= len(names):
            return CellError("#VALUE!", f"A LAMBDA is given {counted(len(arguments), 'argument')}, the wrong number.")
        variables = {**outer.variables, **dict(zip_longest(names, arguments))}
        omitted = outer.omitted.difference(names).union(names[len(arguments) :], (names[place] for place in left_out))
        return self.evaluate(function.body, outer._replace(variables=variables, omitted=omitted))

    def _ours(self, call: FunctionCall, frame: Frame) -> Contents:
        before = len(self.heard)
        self.placed += call.name == "XLS_WHY" or call.name in self.book.watched
        values = [self.evaluate(argument, frame) for argument in call.arguments]
        whole = [v for v in values if isinstance(v, Region) and (v.bottom == LAST_ROW or v.right == LAST_COLUMN)]
        if not self.trimmed:
            # Whole columns end together, or a column that ends in blanks would come out shorter than its partner.
            ends = [self.grid.last_filled(area) for area in whole]
            for index, area in enumerate(values):
                if isinstance(area, Region) and area in whole:
                    bottom = max(row for row, _ in ends) if area.bottom == LAST_ROW else area.bottom
                    right = max(column for _, column in ends) if area.right == LAST_COLUMN else area.right
                    values[index] = area._replace(bottom=bottom, right=right)
        arguments = [simplest(self._argument(value)) for value in values]
        inner, caller = warnings_of(note for _, note in self.heard[before:]), str(frame.cell)
        given = [(len(one), one[: repeats_from(one) + 1]) if isinstance(one, list) else one for one in arguments]
        key = hashlib.blake2b(pickle.dumps((call.name, frame.cell, given, inner))).digest()
        if key not in self._answers or call.name == "XLS_WHY":
            notes: list[str] = []
            self._start_calling(caller)
            result = xlsurvival.call(
                call.name, *arguments, context=Context(caller, self.book.date1904, math.inf, inner, notes)
            )
            self._answers[key] = adopted(result, arguments), first_error(result), notes
            self._hear(None, call.name, *self._answers[key][1:])
        else:
            self._hear(frame, call.name, *self._answers[key][1:])
        if call.name in self.book.watched:
            tried = arguments if call.name in NATIVE_FORMS and not (whole or self.trimmed) else None
            self.made.append(CallMade(call, frame.scope is not None, tried, self._answers[key][0]))
        return self._answers[key][0]

    def _start_calling(self, caller: str) -> None:
        if not self.called:
            reasons.forget(caller)

    def _hear(self, frame: Frame | None, name: str, error: CellError | None, notes: list[str]) -> None:
        """Take note of a call. One that was not made again is recorded against the cell of `frame`, as it would be."""
        if frame:
            self._start_calling(caller := str(frame.cell))
            reasons.record(Context(caller, repeats=math.inf), name, error, notes)
        self.called.append((name, error, notes))
        self.heard += [(name, note) for note in notes]

    def _argument(self, value: Value) -> Matrix:
        rows = self.rows(value)
        if isinstance(value, Region) and (sheet := self.book.sheets.get(value.sheet)):
            originals = sheet.originals
            rows = list(map(list, rows)) if originals else rows
            for row, column in filled(originals, value):
                rows[row - value.top][column - value.left] = originals[column][row]
        return rows


def _room(value: Value) -> int | None:
    """An array with errors is not kept, since each formula is to be the source of its own."""
    if isinstance(value, list):
        rows = value[: repeats_from(value) + 1]
        return None if CellError in map(type, chain.from_iterable(rows)) else len(value) + 2 * len(rows) * len(rows[0])
    return None if isinstance(value, Lambda | references.RegionArray) else 0


def _plain(cell: Any) -> Scalar:
    if isinstance(cell, bool | CellError):
        return cell
    return str(cell) if isinstance(cell, str) else float(cell)


def adopted(result: Any, arguments: list[Contents]) -> Contents:
    """A result with floats for numbers, and with errors that lead back to their cause."""
    rows = as_rows(result)
    types = set(map(type, chain.from_iterable(rows)))
    if not types <= {float, str, bool, CellError}:
        rows = [list(map(_plain, row)) for row in rows]
    if CellError not in types:
        return simplest(rows)
    errors = {cell for cell in flat(rows) if isinstance(cell, CellError)}
    tables = list(map(as_rows, arguments))
    given = [cell for table in tables for cell in flat(table) if isinstance(cell, CellError)]
    causes = {cell.code: cell.message for cell in reversed(given)}  # the first of each code

    def explained(error: CellError) -> CellError:
        cause = next((message for code, message in causes.items() if code in error.message), "")
        return CellError(error.code, error.message + (cause and _CAUSE + cause.rpartition(_CAUSE)[2]))

    fresh = {error: explained(error) for error in errors}

    def traced(cell: Scalar, *sources: Scalar) -> Scalar:
        """An error that only echoes the same element of an argument is that very error."""
        if not isinstance(cell, CellError):
            return cell
        return next((one for one in sources if isinstance(one, CellError) and one.code == cell.code), fresh[cell])

    return simplest(lift(traced, [rows, *(table for table in tables if shape(table) in (shape(rows), (1, 1)))]))
