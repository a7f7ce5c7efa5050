"""Excel's operators, each a function of two single values. One cell, an array and a filled column all use these."""

import math
import operator
from collections.abc import Callable
from functools import cache
from typing import Any

from xlsurvival import CellError
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.values import Failed, order, to_number, to_text
from xlsurvival.sheet.report import LONGEST_IN_CELL

BinaryOperator = Callable[[Any, Any], Scalar]

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
BLANK_BESIDE: dict[type, Any] = {str: "", bool: False}
"""What a blank is when it is compared with text or a boolean. Beside anything else it is 0."""

SIGNS = {"-": ("*", -1.0), "%": ("/", 100.0)}

_CANCELLED = 2**-50  # a sum that is less than this share of a term is rounding noise
_APART = 2e-14  # numbers that differ by more than this share differ within 15 digits


def power(base: float, exponent: float) -> float:
    if base == 0 and exponent < 0:
        raise Failed(_by_zero())
    if base < 0 and 0 < abs(exponent) < 1 and 1 / exponent % 2 == 1:
        return -math.pow(-base, exponent)  # an odd root
    try:
        return math.pow(base, exponent) if base or exponent else math.nan
    except (OverflowError, ValueError):
        return math.nan


_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": power}


def _by_zero() -> CellError:
    return CellError("#DIV/0!", "It divides by zero or by a blank cell.")


def joined(left: Scalar, right: Scalar) -> Scalar:
    try:
        text = to_text(left) + to_text(right)
    except Failed as failure:
        return failure.error
    return text if len(text) <= LONGEST_IN_CELL else CellError("#VALUE!", "The text is longer than a cell can hold.")


def _comparison(test: Callable[[Any, Any], bool]) -> BinaryOperator:
    """Numbers count to 15 digits and come before text, which has no case and comes before booleans."""

    def compared(left: Any, right: Any) -> Scalar:
        if left is None:
            left = BLANK_BESIDE.get(type(right), 0.0)
        if right is None:
            right = BLANK_BESIDE.get(type(left), 0.0)
        if type(left) is float is type(right) and (left == right or abs(left - right) > abs(left) * _APART):
            return test(left, right)
        if type(left) is CellError or type(right) is CellError:
            error: CellError = left if type(left) is CellError else right
            return error
        if test in (operator.eq, operator.ne) and (type(left) is str or type(right) is str):
            return test(type(left) is type(right) and left.lower() == right.lower(), True)
        return test(order(left), order(right))

    return compared


def _arithmetic(symbol: str, date1904: bool, last: bool) -> BinaryOperator:
    function, snaps = _ARITHMETIC[symbol], last and symbol in "+-"

    def computed(left: Any, right: Any) -> Scalar:
        try:
            if type(left) is not float:
                left = to_number(left, date1904)
            result: float = function(left, right if type(right) is float else to_number(right, date1904))
        except Failed as failure:
            return failure.error
        except ZeroDivisionError:
            return _by_zero()
        if result - result:
            return CellError("#NUM!", f"The result of {symbol} is too large or is not a real number.")
        return 0.0 if snaps and abs(result) < abs(left) * _CANCELLED else result + 0.0

    return computed


@cache
def operator_for(symbol: str, date1904: bool = False, last: bool = False) -> BinaryOperator:
    """An operator, which returns its errors. As the `last` step of a formula, a sum that cancels is zero."""
    if symbol in COMPARISONS:
        return _comparison(COMPARISONS[symbol])
    return joined if symbol == "&" else _arithmetic(symbol, date1904, last)
