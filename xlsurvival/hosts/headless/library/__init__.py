"""Excel's own functions: read a call's arguments by its signature, and hand it to the engine or to our stand-in."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

from xlsurvival import CellError
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.interpreter import Frame, Interpreter, Value
from xlsurvival.hosts.headless.library import (  # noqa: F401
    aggregates,
    arrays,
    control,
    criteria,
    dates,
    finance,
    lookups,
    numbers,
    picking,
    products,
    ranges,
    rounding,
    texts,
)
from xlsurvival.hosts.headless.library.guards import TAKE_NO_BOOLEAN, by_engine
from xlsurvival.hosts.headless.references import RegionArray, Regions
from xlsurvival.hosts.headless.shapes import Region, caught, lift, simplest
from xlsurvival.hosts.headless.signatures import BY_CHANCE, FORMS, OWN, SHORTCUTS, SIGNATURES
from xlsurvival.hosts.headless.syntax import FunctionCall
from xlsurvival.hosts.headless.values import Failed, Unevaluable, checked, to_logical, to_number, to_text

_READERS: dict[str, Callable[[Scalar], Scalar]] = {"t": to_text, "l": to_logical, "v": checked, "e": lambda cell: cell}
_RANGE_BY_RANGE = {"COUNTIF", "COUNTIFS", "COUNTBLANK", "SUMIF", "SUMIFS", "AVERAGEIF", "AVERAGEIFS"}


@cache
def takes(name: str, count: int) -> bool:
    """Whether a function can be given so many arguments."""
    if name in SIGNATURES and "|" not in SIGNATURES[name] and count > len(SIGNATURES[name]):
        return False
    try:
        if function := FORMS.get(name) or OWN.get(name):
            inspect.signature(function).bind(*range(count + 1 + (name in FORMS)))
    except TypeError:
        return False
    return True


@cache
def letters_of(name: str, count: int) -> str:
    """How a function with a signature takes each of so many arguments."""
    head, _, tail = SIGNATURES[name].partition("|")
    return (head + tail * count)[:count]


def omitted(letter: str) -> float | None:
    """What a function gets for an argument that is left out, unless that is a number, a text or a logical value."""
    return None if letter.isupper() else 0.0


def converted(run: Interpreter, name: str, letter: str, cell: Scalar) -> Scalar:
    """A single value as a function takes it."""
    if letter != "n":
        return _READERS[letter](cell)
    if type(cell) is str and cell.upper() in ("TRUE", "FALSE"):
        raise Unevaluable(f'It gives {name} the text "{cell}". Write it without the quotes.')
    if type(cell) is bool and name in TAKE_NO_BOOLEAN:
        raise Failed("#VALUE!", f"{name} is given {to_text(cell)} where it needs a number.")
    return to_number(cell, run.book.date1904)


def computed(run: Interpreter, name: str, singles: dict[int, str], *operands: Any) -> Value:
    """One call. `singles` are the letters of the operands that are still to be converted, by place."""
    given = list(operands)
    for place, letter in singles.items():
        if not (letter == "n" and type(given[place]) is float):
            given[place] = converted(run, name, letter, given[place])
    return OWN[name](run, *given) if name in OWN else by_engine(name, run, *given)


def apply(run: Interpreter, call: FunctionCall, frame: Frame) -> Value:
    """Evaluate a call, once for each element where an array stands for a single value."""
    name, count = call.name, len(call.arguments)
    if not takes(name, count):
        raise Unevaluable(f"The engine does not have {name} with {count} arguments.")
    if whole := FORMS.get(name) or SHORTCUTS.get(name):
        result: Value = whole(run, frame, *call.arguments)
        if result is not None or name in FORMS:
            return result
    run.placed += name in BY_CHANCE
    operands: list[Any] = []
    singles: dict[int, str] = {}
    varying: list[int] = []
    for node, letter in zip(call.arguments, letters_of(name, count), strict=False):
        if node is None and letter not in "ntl":
            operands.append(omitted(letter))
        elif letter not in "raRA":
            singles[len(operands)] = letter.lower()
            operand = _first_cells(run, frame, node) if name in ("N", "T") else run.cells(node, frame)
            if type(operand) is list and type(operand := simplest(operand)) is list:
                varying.append(len(operands))
            operands.append(operand)
        elif isinstance(value := run.evaluate(node, frame.forced() if letter in "aA" else frame), Regions):
            if SIGNATURES[name] != "|r":
                raise Unevaluable(f"It gives {name} several ranges as one argument.")
            operands += value.areas
        elif isinstance(value, RegionArray) and name in _RANGE_BY_RANGE:
            varying.append(len(operands))
            operands.append(value.rows)
        else:
            operands.append(value if isinstance(value, Region) else run.read(value, frame))
    if run.trimmed:
        operands = [run.trim(operand) if isinstance(operand, Region) else operand for operand in operands]
    if not varying:
        return computed(run, name, singles, *operands)
    known: dict[tuple[Any, ...], Scalar] = {}
    tables = [operands[place] for place in varying]

    def element(*cells: Scalar) -> Scalar:
        key = (*cells, *map(type, cells))
        if key not in known or name in BY_CHANCE:
            for place, cell in zip(varying, cells, strict=True):
                operands[place] = cell
            found = caught(computed, run, name, singles, *operands)
            known[key] = found if type(found) in (float, CellError) else run.rows(found)[0][0]
        return known[key]

    return lift(element, tables, fails=False, by_chance=name in BY_CHANCE)


def _first_cells(run: Interpreter, frame: Frame, node: Any) -> Any:
    """As `Interpreter.cells`. Of an array of ranges, the first cell of each."""
    if not (isinstance(node, FunctionCall) and node.name in ("OFFSET", "INDIRECT")):
        return run.cells(node, frame)
    if not isinstance(value := run.evaluate(node, frame), RegionArray):
        return run.contents(value, node, frame)
    return [[run.grid.cell(area) if isinstance(area, Region) else area for area in row] for row in value.rows]
