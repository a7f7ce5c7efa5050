"""Tests, functions of one number, and regressions."""

import math
import operator
import random
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

from scipy import special

from xlsurvival import CellError
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.interpreter import Interpreter, Value
from xlsurvival.hosts.headless.library.guards import by_engine
from xlsurvival.hosts.headless.operators import operator_for
from xlsurvival.hosts.headless.shapes import Contents, Matrix, check_size, flat
from xlsurvival.hosts.headless.signatures import own
from xlsurvival.hosts.headless.values import GAP, Failed, checked

own("NA", "")(lambda run: GAP)
own("RAND", "")(lambda run: random.random())
own("NOT", "l")(lambda run, cell: not cell)
own("N", "v")(lambda run, cell: float(cell) if isinstance(cell, float | bool) else 0.0)
own("POWER", "nn")(lambda run, base, exponent: operator_for("^")(base, exponent))
own("ABS", "n")(lambda run, number: abs(number))
own("SIGN", "n")(lambda run, number: float((number > 0) - (number < 0)))
own("ISBLANK", "e")(lambda run, cell: cell is None)
own("ISNUMBER", "e")(lambda run, cell: isinstance(cell, float))
own("ISTEXT", "e")(lambda run, cell: isinstance(cell, str))
own("ISNONTEXT", "e")(lambda run, cell: not isinstance(cell, str))
own("ISLOGICAL", "e")(lambda run, cell: isinstance(cell, bool))
own("ISERROR", "e")(lambda run, cell: isinstance(cell, CellError))
own("ISERR", "e")(lambda run, cell: isinstance(cell, CellError) and cell.code != GAP.code)
own("ISNA", "e")(lambda run, cell: isinstance(cell, CellError) and cell.code == GAP.code)


def no_answer(name: str) -> CellError:
    return CellError("#NUM!", f"{name} has no answer for these numbers.")


def finite(name: str, number: float) -> Scalar:
    return number + 0.0 if math.isfinite(number) else no_answer(name)


@own("RANDBETWEEN", "nn")
def _randbetween(run: Interpreter, low: float, high: float) -> Scalar:
    first, last = math.ceil(low), math.floor(high)
    return float(random.randint(first, max(first, last))) if low <= high else no_answer("RANDBETWEEN")


def _of_one(name: str, function: Callable[[float], float], run: Interpreter, number: float) -> Scalar:
    try:
        return function(number) + 0.0
    except (ValueError, OverflowError):
        return no_answer(name)


for _name, _function in {"GAMMA": math.gamma, "SQRT": math.sqrt, "EXP": math.exp, "LN": math.log}.items():
    own(_name, "n")(partial(_of_one, _name, _function))


@own("BETA.DIST", "nnnlnN")
def _beta(run: Interpreter, x: float, alpha: float, beta: float, cumulative: bool, *bounds: Any) -> Contents:
    """Native Iowa formulas are sums of these, and SciPy gives the usual case sooner and to its last digit."""
    if cumulative and not bounds and 0 <= x <= 1 and alpha > 0 and beta > 0:
        return float(special.betainc(alpha, beta, x))
    operands = [x, alpha, beta, cumulative, *(1.0 if bound is None else bound for bound in bounds)]
    return by_engine("BETA.DIST", run, *operands)


def matrix(run: Interpreter, name: str, value: Value) -> list[list[Any]]:
    rows = run.rows(value)
    if not all(isinstance(checked(cell), float) for cell in flat(rows)):
        raise Failed("#VALUE!", f"{name} needs a number in every cell.")
    return rows


@own("MMULT", "aa")
def _mmult(run: Interpreter, first: Value, second: Value) -> Matrix:
    rows, columns = matrix(run, "MMULT", first), list(zip(*matrix(run, "MMULT", second), strict=True))
    if len(rows[0]) != len(columns[0]):
        raise Failed("#VALUE!", "MMULT needs as many columns in its first array as rows in its second.")
    check_size(len(rows), len(columns))
    return [[finite("MMULT", sum(map(operator.mul, row, column))) for column in columns] for row in rows]


def _regression(name: str, run: Interpreter, known_y: Value, known_x: Value = None, *rest: Any) -> Contents:
    """The engine would skip blanks, which misaligns the points, and would take an omitted constant as FALSE."""
    y = matrix(run, name, known_y)
    counting: Matrix = [
        [float(len(row) * down + across + 1) for across in range(len(row))] for down, row in enumerate(y)
    ]
    x = counting if known_x is None else matrix(run, name, known_x)
    third, fourth = (*rest, None, None)[:2]
    if name in ("LINEST", "LOGEST"):
        return run.engine.apply(name, [y, x, third is not False, bool(fourth)])
    return run.engine.apply(name, [y, x, x if third is None else matrix(run, name, third), fourth is not False])


for _name, _letters in {"LINEST": "aALL", "LOGEST": "aALL", "TREND": "aAAL", "GROWTH": "aAAL"}.items():
    own(_name, _letters)(partial(_regression, _name))


def numbers_in(run: Interpreter, *values: Value) -> list[float]:
    """The numbers of ranges or arrays, in which an error is the answer."""
    return [cell for value in values for cell in map(checked, flat(run.rows(value))) if isinstance(cell, float)]


@own("MODE", "|a")
@own("MODE.SNGL", "|a")
def _mode(run: Interpreter, first: Value, *others: Value) -> Scalar:
    commonest = Counter(numbers_in(run, first, *others)).most_common(1)  # of equals, the first met
    return commonest[0][0] if commonest and commonest[0][1] > 1 else CellError("#N/A", "No number repeats for MODE.")


@own("FREQUENCY", "aa")
def _frequency(run: Interpreter, data: Value, limits: Value) -> Matrix:
    numbers, bins = numbers_in(run, data), numbers_in(run, limits)
    order = [*sorted(range(len(bins)), key=bins.__getitem__), len(bins)]
    edges, counts = sorted(bins), [0.0] * len(order)
    for number in numbers:
        counts[order[bisect_left(edges, number)]] += 1
    return [[count] for count in counts]
