"""The functions that choose what to evaluate: IF and its kin, LET and LAMBDA."""

from collections.abc import Callable

from xlsurvival import CellError
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.interpreter import Frame, Interpreter, Lambda, Value
from xlsurvival.hosts.headless.operators import operator_for
from xlsurvival.hosts.headless.shapes import Contents, Matrix, as_rows, caught, flat, lift, simplest
from xlsurvival.hosts.headless.signatures import form
from xlsurvival.hosts.headless.syntax import Constant, Name, Node, TablePart, plain_name
from xlsurvival.hosts.headless.values import GAP, Failed, Unevaluable, checked, to_logical, to_number

GivenNode = Node | None

_FALSE, _ZERO = Constant(False), Constant(0.0)


def _test(run: Interpreter, frame: Frame, node: GivenNode) -> Contents:
    """The argument on which a choice turns."""
    cells = simplest(run.cells(node, frame))
    if isinstance(cells, list) and frame.mode == "forced":
        raise Unevaluable("It applies IF or its kin to an array, but is not an array formula. Enter it as one.")
    return cells


def _branch(
    run: Interpreter, frame: Frame, pick: Callable[..., int], tests: list[Contents], *branches: GivenNode
) -> Value:
    """Evaluate only the branch picked or, for an array of tests, pick from all of them element by element."""
    if not any(isinstance(test, list) for test in tests):
        return run.evaluate(branches[pick(*tests)] or _ZERO, frame)

    def element(*cells: Scalar) -> Scalar:
        value = cells[len(tests) + pick(*cells[: len(tests)])]
        return 0.0 if value is None else value

    return lift(element, [*tests, *(run.cells(branch, frame) for branch in branches)])


@form
def _if(run: Interpreter, frame: Frame, test: GivenNode, then: GivenNode, otherwise: GivenNode = _FALSE) -> Value:
    cells = _test(run, frame, test)
    if not isinstance(cells, list):
        return run.evaluate((then if to_logical(cells) else otherwise) or _ZERO, frame)
    return lift(_either, [cells, run.cells(then, frame), run.cells(otherwise, frame)], fails=False)


def _either(test: Scalar, then: Scalar, otherwise: Scalar) -> Scalar:
    if type(test) is not bool and type(test := caught(to_logical, test)) is not bool:
        return test
    value = then if test else otherwise
    return 0.0 if value is None else value


@form
def _ifs(run: Interpreter, frame: Frame, test: GivenNode, then: GivenNode, *rest: GivenNode) -> Value:
    def pick(*tests: Scalar) -> int:
        return next((index for index, cell in enumerate(tests) if to_logical(cell)), len(tests))

    tests = [_test(run, frame, node) for node in (test, *rest[::2])]
    none = Constant(CellError("#N/A", "No condition of IFS holds."))
    return _branch(run, frame, pick, tests, then, *rest[1::2], none, none)


@form
def _switch(run: Interpreter, frame: Frame, subject: GivenNode, *rest: GivenNode) -> Value:
    def pick(value: Scalar, *cases: Scalar) -> int:
        return next((index for index, case in enumerate(cases) if is_case(value, case)), len(cases))

    def is_case(value: Scalar, case: Scalar) -> bool:
        """Here a blank is not 0."""
        return bool(checked(operator_for("=")(value, case))) and {type(value), type(case)} != {float, type(None)}

    default = rest[-1] if len(rest) % 2 else Constant(CellError("#N/A", "No case of SWITCH matches."))
    return _branch(
        run, frame, pick, [_test(run, frame, node) for node in (subject, *rest[:-1:2])], *rest[1::2], default
    )


@form
def _choose(run: Interpreter, frame: Frame, index: GivenNode, *choices: GivenNode) -> Value:
    def pick(cell: Scalar) -> int:
        if not 1 <= (number := int(to_number(cell))) <= len(choices):
            raise Failed("#VALUE!", f"CHOOSE has no choice {number}.")
        return number - 1

    test = simplest(run.cells(index, frame))
    return _branch(run, frame.forced() if isinstance(test, list) else frame, pick, [test], *choices)


def _rescue(run: Interpreter, frame: Frame, node: GivenNode, fallback: GivenNode, code: str | None) -> Contents:
    def is_caught(cell: Scalar) -> bool:
        return type(cell) is CellError and code in (None, cell.code)

    cells = _test(run, frame, node)
    if not any(map(is_caught, flat(as_rows(cells)))):
        return cells
    return lift(
        lambda cell, other: other if is_caught(cell) else cell, [cells, run.cells(fallback, frame)], fails=False
    )


@form
def _iferror(run: Interpreter, frame: Frame, value: GivenNode, fallback: GivenNode) -> Value:
    return _rescue(run, frame, value, fallback, None)


@form
def _ifna(run: Interpreter, frame: Frame, value: GivenNode, fallback: GivenNode) -> Value:
    return _rescue(run, frame, value, fallback, GAP.code)


def _variable(node: GivenNode) -> str:
    if not isinstance(node, Name):
        raise Unevaluable("LET or LAMBDA has something else where a name must stand.")
    return plain_name(node.name)


@form
def _let(run: Interpreter, frame: Frame, name: GivenNode, value: GivenNode, body: GivenNode, *rest: GivenNode) -> Value:
    pairs = [name, value, body, *rest]
    result = pairs.pop()
    if len(pairs) % 2:
        raise Unevaluable("LET lacks the calculation after its names.")
    for key, node in zip(map(_variable, pairs[::2]), pairs[1::2], strict=True):
        variables = {**frame.variables, key: run.evaluate(node, frame.forced())}
        frame = frame._replace(variables=variables, omitted=frame.omitted - {key})
    return run.evaluate(result, frame)


@form
def _lambda(run: Interpreter, frame: Frame, first: GivenNode, *rest: GivenNode) -> Value:
    *declared, body = first, *rest
    names, required = [], 0
    for node in declared:
        # An optional parameter is typed in square brackets, and stored with a prefix.
        if isinstance(node, TablePart) and not node.table and len(node.columns) == 1:
            names.append(plain_name(node.columns[0]))
        else:
            names.append(_variable(node))
            if isinstance(node, Name) and not node.name.lower().startswith("_xlop."):
                required = len(names)
    return Lambda(names, required, body or Constant(None), frame._replace(mode="array"))


@form
def _isomitted(run: Interpreter, frame: Frame, argument: GivenNode) -> Value:
    return frame.omits(argument)


def _one(run: Interpreter, value: Value) -> Scalar:
    cells = simplest(run.rows(value))
    return CellError("#CALC!", "An array cannot hold arrays.") if isinstance(cells, list) else cells


@form
def _map(run: Interpreter, frame: Frame, first: GivenNode, second: GivenNode, *rest: GivenNode) -> Value:
    *arrays, function = (run.evaluate(node, frame.forced()) for node in (first, second, *rest))
    return lift(
        lambda *cells: _one(run, run.invoke(function, list(cells))), [run.rows(one) for one in arrays], by_chance=True
    )


@form
def _byrow(run: Interpreter, frame: Frame, array: GivenNode, function: GivenNode) -> Matrix:
    rows, each = run.rows(run.evaluate(array, frame.forced())), run.evaluate(function, frame)
    return [[_one(run, run.invoke(each, [[row]]))] for row in rows]


@form
def _bycol(run: Interpreter, frame: Frame, array: GivenNode, function: GivenNode) -> Matrix:
    rows, each = run.rows(run.evaluate(array, frame.forced())), run.evaluate(function, frame)
    return [[_one(run, run.invoke(each, [[[cell] for cell in column]])) for column in zip(*rows, strict=True)]]


@form
def _scan(run: Interpreter, frame: Frame, start: GivenNode, array: GivenNode, function: GivenNode) -> Matrix:
    total, step = _one(run, run.evaluate(start, frame)), run.evaluate(function, frame)
    rows = run.rows(run.evaluate(array, frame.forced()))
    return [[total := _one(run, run.invoke(step, [total, cell])) for cell in row] for row in rows]


@form
def _reduce(run: Interpreter, frame: Frame, start: GivenNode, array: GivenNode, function: GivenNode) -> Value:
    total, step = run.evaluate(start, frame.forced()), run.evaluate(function, frame)
    for row in run.rows(run.evaluate(array, frame.forced())):
        for cell in row:
            total = run.invoke(step, [total, cell])
    return total
