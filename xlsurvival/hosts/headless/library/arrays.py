"""Functions that make, cut and reorder arrays."""

from collections import Counter
from functools import partial
from typing import Any

from xlsurvival import CellError
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.interpreter import Interpreter, Value
from xlsurvival.hosts.headless.library.numbers import finite
from xlsurvival.hosts.headless.shapes import Matrix, check_size, flat, transposed
from xlsurvival.hosts.headless.signatures import own
from xlsurvival.hosts.headless.values import GAP, Failed, identity, order, to_logical, to_number

own("TRANSPOSE", "a")(lambda run, array: transposed(run.rows(array)))


def _some(name: str, rows: Matrix) -> Matrix:
    if not rows or not rows[0]:
        raise Failed("#CALC!", f"{name} leaves nothing.")
    return rows


def _turned(rows: Matrix, across: object) -> Matrix:
    return transposed(rows) if across else rows


@own("SEQUENCE", "NNNN")
def _sequence(run: Interpreter, down: Any, across: Any = None, start: Any = None, step: Any = None) -> Matrix:
    down, across, start, step = (1.0 if number is None else number for number in (down, across, start, step))
    if min(down, across) < 0:
        raise Failed("#VALUE!", "SEQUENCE is given a negative size.")
    height, width = int(down), int(across)
    check_size(max(height, 1), max(width, 1))
    rows = [[finite("SEQUENCE", start + (row * width + at) * step) for at in range(width)] for row in range(height)]
    return _some("SEQUENCE", rows)


def _by_line(name: str, rows: Matrix, keys: Matrix) -> bool:
    """Whether `keys` runs across `rows`, one for each column, rather than down."""
    if (len(keys), len(keys[0])) == (len(rows), 1):
        return False
    if (len(keys), len(keys[0])) == (1, len(rows[0])):
        return True
    raise Failed("#VALUE!", f"The arrays of {name} differ in size.")


@own("FILTER", "aaA")
def _filter(run: Interpreter, array: Value, include: Value, otherwise: Value = None) -> Value:
    rows, tests = run.rows(array), run.rows(include)
    if len(tests) == len(tests[0]) == 1:
        tests = tests * len(rows)
    across = _by_line("FILTER", rows, tests)
    kept = [line for line, test in zip(_turned(rows, across), flat(tests), strict=True) if to_logical(test)]
    return otherwise if not kept and otherwise is not None else _turned(_some("FILTER", kept), across)


def _sorted(lines: Matrix, keys: list[tuple[list[Scalar], float]]) -> Matrix:
    places = list(range(len(lines)))
    for cells, direction in reversed(keys):
        if direction not in (1, -1):
            raise Failed("#VALUE!", "A sort order must be 1 or -1.")
        ranks = [(3,) if cell is None or isinstance(cell, CellError) else order(cell) for cell in cells]
        places.sort(key=ranks.__getitem__, reverse=direction < 0)
        places.sort(key=[cell is None for cell in cells].__getitem__)  # blanks come last either way
    return [lines[place] for place in places]


def _numbers(run: Interpreter, value: Value) -> list[float]:
    return [1.0] if value is None else [to_number(cell) for cell in flat(run.rows(value))]


@own("SORT", "aAAl")
def _sort(run: Interpreter, array: Value, index: Value = None, direction: Value = None, across: bool = False) -> Matrix:
    lines, indexes, directions = _turned(run.rows(array), across), _numbers(run, index), _numbers(run, direction)
    directions *= len(indexes) if len(directions) == 1 else 1
    if len(directions) != len(indexes) or not all(1 <= at < len(lines[0]) + 1 for at in indexes):
        raise Failed("#VALUE!", "SORT is told to sort by a column that its array lacks.")
    keys = [([line[int(at) - 1] for line in lines], way) for at, way in zip(indexes, directions, strict=True)]
    return _turned(_sorted(lines, keys), across)


@own("SORTBY", "a|aN")
def _sortby(run: Interpreter, array: Value, first: Value, *rest: Any) -> Matrix:
    rows, tables = run.rows(array), [run.rows(key) for key in (first, *rest[1::2])]
    across, *others = {_by_line("SORTBY", rows, table) for table in tables}
    if others:
        raise Failed("#VALUE!", "The arrays of SORTBY differ in size.")
    directions = (1.0 if way is None else way for way in (*rest[::2], None))
    return _turned(_sorted(_turned(rows, across), list(zip(map(flat, tables), directions, strict=False))), across)


@own("UNIQUE", "all")
def _unique(run: Interpreter, array: Value, across: bool = False, only_once: bool = False) -> Matrix:
    lines = _turned(run.rows(array), across)
    keys = [tuple(map(identity, line)) for line in lines]
    firsts = dict(zip(reversed(keys), reversed(lines), strict=True))
    kept = [firsts[key] for key, count in Counter(keys).items() if count == 1 or not only_once]
    return _turned(_some("UNIQUE", kept), across)


def _cut(name: str, run: Interpreter, array: Value, down: float | None, across: float | None = None) -> Matrix:
    def part(count: float | None) -> slice:
        if count is None:
            return slice(None)
        edge = int(max(min(count, 2**31), -(2**31)))
        return slice(edge) if (edge >= 0) == (name == "TAKE") else slice(edge, None)

    return _some(name, [row[part(across)] for row in run.rows(array)[part(down)]])


def _stack(across: bool, run: Interpreter, first: Value, *others: Value) -> Matrix:
    lines = [line for array in (first, *others) for line in _turned(run.rows(array), across)]
    width = max(map(len, lines))
    check_size(len(lines), width)
    return _turned([line + [GAP] * (width - len(line)) for line in lines], across)


def _choose(across: bool, run: Interpreter, array: Value, first: Value, *others: Value) -> Matrix:
    lines = _turned(run.rows(array), across)
    places = [int(number) for value in (first, *others) for number in _numbers(run, value)]
    if not all(1 <= abs(place) <= len(lines) for place in places):
        raise Failed("#VALUE!", "A row or column is chosen that the array lacks.")
    check_size(len(places), len(lines[0]))
    return _turned([lines[place - (place > 0)] for place in places], across)


def _line(name: str, run: Interpreter, array: Value, ignore: float = 0, by_column: bool = False) -> Matrix:
    left_out = (type(None),) * (int(ignore) & 1) + (CellError,) * (int(ignore) & 2)
    cells = [cell for cell in flat(_turned(run.rows(array), by_column)) if not isinstance(cell, left_out)]
    return _turned(_some(name, [cells]), name == "TOCOL")


own("TAKE", "aNN")(partial(_cut, "TAKE"))
own("DROP", "aNN")(partial(_cut, "DROP"))
own("VSTACK", "|a")(partial(_stack, False))
own("HSTACK", "|a")(partial(_stack, True))
own("CHOOSEROWS", "|a")(partial(_choose, False))
own("CHOOSECOLS", "|a")(partial(_choose, True))
own("TOROW", "anl")(partial(_line, "TOROW"))
own("TOCOL", "anl")(partial(_line, "TOCOL"))
