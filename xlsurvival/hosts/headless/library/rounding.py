"""ROUND, CEILING and their kin, which see a number as its 15 digits."""

import math
from collections.abc import Callable
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Decimal
from functools import partial
from typing import Any

from xlsurvival import CellError
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.interpreter import Interpreter
from xlsurvival.hosts.headless.library.numbers import finite, no_answer
from xlsurvival.hosts.headless.signatures import own

_SCALES = {float(places): 10.0**places for places in range(16)}
_NEAR = 1e-14  # of a number: how far its 15 digits can lie from it, with room to spare
_FARTHEST = 400  # places, past which no number has digits


def rounded(way: str, number: float, places: float) -> float:
    """`way` is one of decimal's."""
    if (scale := _SCALES.get(places)) and (size := abs(number) * scale) < 1e13:
        whole, part = divmod(size + 0.5 if way == ROUND_HALF_UP else size, 1)
        if size * _NEAR < part < 1 - size * _NEAR - _NEAR:  # far from an edge, where the digits would decide
            return math.copysign((whole + (way == ROUND_UP)) / scale, number) + 0.0
    digits, place = Decimal(f"{number:.15g}"), int(max(min(places, _FARTHEST), -_FARTHEST))
    if digits.adjusted() + place >= 15:
        return number
    return float(digits.quantize(Decimal(1).scaleb(-place), way)) + 0.0


def _round(name: str, way: str, run: Interpreter, number: float, places: float) -> Scalar:
    return finite(name, rounded(way, number, places))


for _name, _way in {"ROUND": ROUND_HALF_UP, "ROUNDUP": ROUND_UP, "ROUNDDOWN": ROUND_DOWN}.items():
    own(_name, "nn")(partial(_round, _name, _way))
own("INT", "n")(lambda run, number: float(math.floor(number)))


def _multiple(name: str, rounding: Callable[[float], int], number: float, step: float) -> Scalar:
    """A multiple of `step`. The quotient counts to 15 digits, or 0.3 would hold 0.1 only twice."""
    if step == 0:
        return CellError("#DIV/0!", "FLOOR has a step of zero.") if name == "FLOOR" and number else 0.0
    if step < 0 < number or not math.isfinite(quotient := float(f"{number / step:.15g}")):
        return no_answer(name)
    return finite(name, float(f"{rounding(quotient) * step:.15g}"))


def _either_way(
    name: str, rounding: Callable[[float], int], run: Interpreter, number: float, step: Any = None, mode: float = 0
) -> Scalar:
    size = 1.0 if step is None else abs(step)
    return _multiple(name, rounding, number, -size if mode and number < 0 else size)


own("CEILING", "nn")(lambda run, number, step: _multiple("CEILING", math.ceil, number, step))
own("FLOOR", "nn")(lambda run, number, step: _multiple("FLOOR", math.floor, number, step))
own("CEILING.MATH", "nNn")(partial(_either_way, "CEILING.MATH", math.ceil))
own("FLOOR.MATH", "nNn")(partial(_either_way, "FLOOR.MATH", math.floor))
