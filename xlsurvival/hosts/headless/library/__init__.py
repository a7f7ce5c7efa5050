"""Excel's own functions: read a call's arguments by its signature, and hand it to the engine or to our stand-in."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.interpreter import Frame, Interpreter, Value
from xlsurvival.hosts.headless.library import arrays, control, criteria, finance, lookups, numbers, ranges, texts  # noqa: F401
from xlsurvival.hosts.headless.library.guards import guarded
from xlsurvival.hosts.headless.references import Regions
from xlsurvival.hosts.headless.shapes import Region, lift, simplest
from xlsurvival.hosts.headless.signatures import FORMS, OWN, SIGNATURES
from xlsurvival.hosts.headless.syntax import FunctionCall
from xlsurvival.hosts.headless.values import Unevaluable, checked, to_logical, to_number, to_text

_READERS: dict[str, Callable[[Scalar], Scalar]] = {"t": to_text, "l": to_logical, "v": checked, "e": lambda cell: cell}


@cache
def _takes(name: str, count: int) -> bool:
    if name in SIGNATURES and "|" not in SIGNATURES[name] and count > len(SIGNATURES[name]):
        return False
    try:
        if function := FORMS.get(name) or OWN.get(name):
            inspect.signature(function).bind(*range(count + 1 + (name in FORMS)))
    except TypeError:
        return False
    return True


def apply(run: Interpreter, call: FunctionCall, frame: Frame) -> Value:
    """Evaluate a call, once for each element where an array stands for a single value."""
    name, count = call.name, len(call.arguments)
    if not _takes(name, count):
        raise Unevaluable(f"The engine does not have {name} with {count} arguments.")
    if name in FORMS:
        result: Value = FORMS[name](run, frame, *call.arguments)
        return result
    head, _, tail = SIGNATURES[name].partition("|")
    operands: list[Any] = []
    singles: dict[int, str] = {}
    for node, letter in zip(call.arguments, head + tail * count, strict=False):
        if node is None and letter not in "ntl":
            operands.append(None if letter.isupper() else 0.0)
        elif letter not in "raRA":
            singles[len(operands)] = letter.lower()
            operands.append(simplest(run.cells(node, frame)))
        elif isinstance(value := run.evaluate(node, frame.forced() if letter in "aA" else frame), Regions):
            if SIGNATURES[name] != "|r":
                raise Unevaluable(f"It gives {name} several ranges as one argument.")
            operands += value.areas
        else:
            operands.append(value if isinstance(value, Region) else run.read(value, frame))
    if run.trimmed:
        operands = [run.trim(operand) if isinstance(operand, Region) else operand for operand in operands]

    def once(*cells: Scalar) -> Value:
        given = list(operands)
        for (place, letter), cell in zip(singles.items(), cells, strict=True):
            if letter == "n" and isinstance(cell, str) and cell.upper() in ("TRUE", "FALSE"):
                raise Unevaluable(f'It gives {name} the text "{cell}". Write it without the quotes.')
            given[place] = to_number(cell, run.book.date1904) if letter == "n" else _READERS[letter](cell)
        return OWN[name](run, *given) if name in OWN else run.engine.apply(name, guarded(name, given))

    arguments = [operands[place] for place in singles]
    if not any(isinstance(argument, list) for argument in arguments):
        return once(*arguments)
    known: dict[tuple[Any, ...], Scalar] = {}

    def element(*cells: Scalar) -> Scalar:
        key = (*cells, *map(type, cells))
        if key not in known or name == "RANDBETWEEN":
            known[key] = run.rows(once(*cells))[0][0]
        return known[key]

    return lift(element, arguments)
