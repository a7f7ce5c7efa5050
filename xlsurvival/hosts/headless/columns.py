"""Calculate a formula that is filled down, one step of it at a time for all its rows.

Each step applies the very function that a single cell would, so the values are the same. A row that needs more, such as
a warning or a stored value, is left to be calculated on its own.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import repeat
from typing import Any

import xlsurvival
from xlsurvival import CellError, Context
from xlsurvival.core.doubts import warnings_of
from xlsurvival.functions import find
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless import library, references, signatures
from xlsurvival.hosts.headless.interpreter import Frame, Interpreter, adopted
from xlsurvival.hosts.headless.library.ranges import indexed
from xlsurvival.hosts.headless.operators import SIGNS, operator_for
from xlsurvival.hosts.headless.shapes import Region, simplest
from xlsurvival.hosts.headless.syntax import (
    Chain,
    Constant,
    FunctionCall,
    Node,
    Reference,
    TablePart,
    Unary,
    follows_its_row,
)
from xlsurvival.hosts.headless.values import GAP, Failed, Unevaluable, to_logical, to_number
from xlsurvival.sheet import reasons
from xlsurvival.sheet.together import answer_together, takes_many

Offsets = Sequence[int]
"""Some rows of the column, counted from 0, in order."""
Lane = list[Any]
"""A value for each of some rows."""

_SCALARS = {float, str, bool, CellError, type(None)}
_ALONE = object()


class Unsuited(Exception):
    """The column is to be calculated cell by cell."""


class _Same(Lane):
    """A lane that has one value throughout."""


def calculate_column(run: Interpreter, text: str, frame: Frame, count: int) -> dict[int, Scalar]:
    """The results, by row, of `count` formulas from that of `frame` down, but for those that are left.

    Raises:
        Waiting: It reads a cell that is still due.
        Unsuited: It works on arrays, or reads a value that may be stale.
    """
    column = _Column(run, frame)
    run.begin()
    run.used_arrays = False
    try:
        cells = column.cells(run.tree(text), range(count), outermost=True)
    except (Unevaluable, RecursionError):
        raise Unsuited from None
    column.check()
    if not {type(None), CellError}.isdisjoint(map(type, cells)):
        cells = [
            0.0 if cell is None else run.grid.own_copy(cell) if type(cell) is CellError else cell for cell in cells
        ]
    results = dict(enumerate(cells, frame.cell.top))
    for offset in column.left:
        del results[frame.cell.top + offset]
    return results


class _Column:
    def __init__(self, run: Interpreter, frame: Frame) -> None:
        self._run, self._frame, self._grid = run, frame, run.grid
        self.left: set[int] = set()

    def check(self) -> None:
        """What the interpreter met on our behalf may concern each cell: a warning, a stale value or a whole column."""
        run = self._run
        if run.trimmed or self._grid.doubt or any(error or warnings_of(notes) for _, error, notes in run.called):
            raise Unsuited
        run.called.clear()

    def _at(self, offset: int) -> Frame:
        (sheet, top, left, *_), mode, (down, across), *_ = self._frame
        return Frame(Region(sheet, top + offset, left, top + offset, left), mode, (down + offset, across))

    def cells(self, node: Node | None, rows: Offsets, outermost: bool = False) -> Lane:
        """As `Interpreter.cells`."""
        return self._read(self._values(node, rows, True, outermost), rows, self._frame.mode == "plain")

    def _read(self, values: Lane, rows: Offsets, intersecting: bool) -> Lane:
        if type(values) is _Same and type(values[0]) is Region and values[0].is_cell:
            return _Same([self._grid.cell(values[0])] * len(rows))
        if _SCALARS.issuperset(map(type, values[:1] if type(values) is _Same else values)):
            return values

        def read(value: Any, offset: int) -> Any:
            if type(value) is Region and intersecting and not value.is_cell:
                value = references.intersect(value, self._at(offset).cell)
            if type(value) is Region and value.is_cell:
                return self._grid.cell(value)
            if type(value) not in _SCALARS:
                raise Unsuited
            return value

        return list(map(read, values, rows))

    def _values(self, node: Node | None, rows: Offsets, read: bool, outermost: bool = False) -> Lane:
        """As `Interpreter.evaluate`. If it may `read`, a single cell may come as its contents."""
        if (same := self._same(node, rows, self._at(rows[0]), outermost)) is not None:
            return same
        lane, date1904 = None, self._run.book.date1904
        if isinstance(node, Reference | TablePart):
            lane = self._reference(node, rows, read)
        elif isinstance(node, Unary) and node.symbol in "(+":
            lane = self._values(node.operand, rows, read)
        elif isinstance(node, Unary):
            symbol, number = SIGNS[node.symbol]
            lane = self._map(operator_for(symbol, date1904), rows, self.cells(node.operand, rows), [number] * len(rows))
        elif isinstance(node, Chain) and not any(symbol in ":, " for symbol, _ in node.rest):
            lane = self.cells(node.first, rows)
            for step, (symbol, operand) in enumerate(node.rest, 1):
                function = operator_for(symbol, date1904, outermost and step == len(node.rest))
                lane = self._map(function, rows, lane, self.cells(operand, rows))
        elif isinstance(node, FunctionCall):
            lane = self._call(node, rows, read)
        return self._one_by_one(node, rows, outermost) if lane is None else lane

    def _same(self, node: Node | None, rows: Offsets, frame: Frame, outermost: bool = False) -> Lane | None:
        """The lane of an expression that is the same in every row."""
        if node is not None and follows_its_row(node):
            return None
        run, placed = self._run, self._run.placed
        value = (run.outermost if outermost else run.evaluate)(node, frame)
        self.check()
        return _Same([value] * len(rows)) if run.placed == placed else None

    def _one_by_one(self, node: Node | None, rows: Offsets, outermost: bool) -> Lane:
        run = self._run

        def value(offset: int) -> Any:
            found = (run.outermost if outermost else run.evaluate)(node, self._at(offset))
            self.check()
            if type(found) is list:
                raise Unsuited
            return found

        return self._map(value, rows, list(rows))

    def _map(self, function: Callable[..., Any], rows: Offsets, *lanes: Lane) -> Lane:
        try:
            return list(map(function, *lanes))
        except (Failed, Unevaluable):
            return self._leaving(rows, list(map(partial(_careful, function), *lanes)))

    def _leaving(self, rows: Offsets, lane: Lane) -> Lane:
        left = [offset for offset, value in zip(rows, lane, strict=True) if value is _ALONE]
        self.left.update(left)
        return [GAP if value is _ALONE else value for value in lane] if left else lane

    def _by_case(self, function: Callable[..., Any], rows: Offsets, lanes: list[Lane]) -> Lane:
        """As `_map`, with one call for each distinct case."""
        keys, cases = _cases(lanes)
        found = {key: _careful(function, *[lane[at] for lane in lanes]) for key, at in cases.items()}
        lane = list(map(found.__getitem__, keys))
        return self._leaving(rows, lane) if any(value is _ALONE for value in found.values()) else lane

    def _reference(self, node: Reference | TablePart, rows: Offsets, read: bool) -> Lane | None:
        first, last = (self._run.evaluate(node, self._at(offset)) for offset in (rows[0], rows[-1]))
        if not (isinstance(first, Region) and isinstance(last, Region)):
            return None
        (sheet, top, left, bottom, right), span = first, rows[-1] - rows[0]
        if not {last.top - top, last.bottom - bottom} <= {0, span}:  # its ends change places, or it leaves the sheet
            return None
        steps = range(span + 1) if span + 1 == len(rows) else [offset - rows[0] for offset in rows]
        tops, bottoms = (
            map(edge.__add__, steps) if edge != end else [edge] * len(rows)
            for edge, end in ((top, last.top), (bottom, last.bottom))
        )
        if not (read and first.is_cell and last.is_cell):
            return list(map(Region, repeat(sheet), tops, repeat(left), bottoms, repeat(right)))
        self._grid.require(Region(sheet, top, left, last.top, left))
        self.check()
        return list(map(self._grid.columns[sheet][left].get, tops))

    def _call(self, call: FunctionCall, rows: Offsets, read: bool) -> Lane | None:
        name, arguments = call.name, call.arguments
        if not signatures.has(name):
            usual = signatures.is_ours(name) and not self._run.has_lambda(name, self._frame)
            return self._ours(call, rows) if usual else None
        if not library.takes(name, len(arguments)):
            return None
        if name == "IF":
            return self._if(rows, read, *arguments)
        if name in ("IFERROR", "IFNA"):
            return self._rescue(rows, None if name == "IFERROR" else GAP.code, *arguments)
        if name == "INDEX" and len(arguments) <= 3 and None not in arguments:
            return self._index(rows, *arguments)
        if name in signatures.FORMS or name in (*signatures.BY_CHANCE, "SUMPRODUCT") or not arguments:
            return None
        return self._function(call, rows)

    def _if(self, rows: Offsets, read: bool, test: Any, then: Any, otherwise: Any = Constant(False)) -> Lane:
        tests = self._map(to_logical, rows, self.cells(test, rows))
        lane = list(tests)
        for truth, branch in ((True, then), (False, otherwise)):
            places = [at for at, cell in enumerate(tests) if cell is truth]
            _scatter(lane, places, rows, partial(self._values, branch or Constant(0.0), read=read))
        return lane

    def _rescue(self, rows: Offsets, code: str | None, value: Node | None, fallback: Node | None) -> Lane:
        lane = list(self.cells(value, rows))
        places = [at for at, cell in enumerate(lane) if type(cell) is CellError and code in (None, cell.code)]
        _scatter(lane, places, rows, partial(self.cells, fallback))
        return lane

    def _index(self, rows: Offsets, array: Node | None, *places: Node | None) -> Lane | None:
        tables = self._array(array, rows)
        if tables is None or set(map(type, tables)) != {Region}:
            return None

        def pick(table: Region, *cells: Scalar) -> Any:
            return indexed(table, len(cells) > 1, *[int(to_number(cell)) for cell in cells])

        return self._by_case(pick, rows, [tables, *(self.cells(node, rows) for node in places)])

    def _array(self, node: Node | None, rows: Offsets) -> Lane | None:
        """An argument in a place made for an array, if it is the same in every row or is a plain range."""
        same = self._same(node, rows, self._at(rows[0]).forced())
        return self._reference(node, rows, False) if same is None and isinstance(node, Reference) else same

    def _function(self, call: FunctionCall, rows: Offsets) -> Lane | None:
        """As `library.apply`."""
        name, run = call.name, self._run
        letters = library.letters_of(name, len(call.arguments))
        lanes, singles = [], {}
        for place, (node, letter) in enumerate(zip(call.arguments, letters, strict=True)):
            lane: Lane | None
            if node is None and letter not in "ntl":
                lane = _Same([library.omitted(letter)] * len(rows))
            elif letter not in "raRA":
                lane, singles[place] = self.cells(node, rows), letter.lower()
            elif letter in "aA":
                lane = self._array(node, rows)
            elif signatures.SIGNATURES[name] == "|r" and isinstance(node, Reference | TablePart):
                lane = self._values(node, rows, True)  # to a sum or its kin, a cell with a number is that number
                lane = lane if set(map(type, lane)) <= {float, Region} else self._values(node, rows, False)
            else:
                lane = self._values(node, rows, False)
            if lane is None or not (_SCALARS | {Region, list}).issuperset(map(type, lane)):
                return None
            lanes.append(lane)
        if (
            name in signatures.OWN
            and set(letters) <= set("nr")
            and all(set(map(type, lane)) == {float} for lane in lanes)
        ):
            return self._map(partial(signatures.OWN[name], run), rows, *lanes)
        return self._by_case(partial(library.computed, run, name, singles), rows, lanes)

    def _ours(self, call: FunctionCall, rows: Offsets) -> Lane:
        lanes = []
        for node in call.arguments:
            lane = self._values(node, rows, True)
            same = type(lane) is _Same
            lanes.append(
                _Same([simplest(self._run.rows(lane[0]))] * len(rows)) if same else self._read(lane, rows, False)
            )
        self.check()
        function, (keys, cases) = find(call.name), _cases(lanes)
        if function is None or not lanes or call.name == "XLS_WHY":
            raise Unsuited
        places = [place for place, lane in enumerate(lanes) if type(lane) is not _Same]
        if takes_many(function, places):
            varying = list(zip(*([lanes[place][at] for at in cases.values()] for place in places), strict=True))
            numbers = answer_together(function, [lane[0] for lane in lanes], places, varying, self._run.book.date1904)
            answers = [_ALONE if number is None else number for number in numbers]
        elif 2 * len(cases) <= len(rows):
            answers = [self._quietly(call.name, [lane[at] for lane in lanes], rows[at]) for at in cases.values()]
        else:
            raise Unsuited
        return self._leaving(rows, list(map(dict(zip(cases, answers, strict=True)).__getitem__, keys)))

    def _quietly(self, name: str, arguments: list[Any], offset: int) -> Any:
        """One value from one of our functions, unless the call has something to say to its cell."""
        notes: list[str] = []
        caller = str(self._at(offset).cell)
        result = xlsurvival.call(name, *arguments, context=Context(caller, self._run.book.date1904, notes=notes))
        reasons.forget(caller)
        return _ALONE if isinstance(result, list | CellError) or warnings_of(notes) else adopted(result, [])


def _careful(function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except Failed as failure:
        return failure.error
    except Unevaluable:
        return _ALONE


def _cases(lanes: list[Lane]) -> tuple[Lane, dict[Any, int]]:
    """A key for each row that is equal where all lanes are, and a row that has each key."""
    varying: list[Any] = [lane for lane in lanes if type(lane) is not _Same]
    if any(list in map(type, lane) for lane in varying):
        raise Unsuited
    varying += [map(type, lane) for lane in varying if bool in map(type, lane)]  # to Python, TRUE is 1
    keys = list(zip(*varying, strict=True)) if varying else [()] * len(lanes[0] if lanes else ())
    return keys, {key: at for at, key in enumerate(keys)}


def _scatter(lane: Lane, places: list[int], rows: Offsets, values: Callable[[Offsets], Lane]) -> None:
    """Put into some places of a lane the values of their rows."""
    if places:
        for at, value in zip(places, values([rows[at] for at in places]), strict=True):
            lane[at] = value
