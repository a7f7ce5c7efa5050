"""MATCH, VLOOKUP and their kin."""

import re
from bisect import bisect_right
from functools import partial
from itertools import pairwise
from typing import Any

from xlsurvival import CellError
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.interpreter import Interpreter, Value
from xlsurvival.hosts.headless.series import Vector
from xlsurvival.hosts.headless.shapes import part, shape
from xlsurvival.hosts.headless.signatures import own
from xlsurvival.hosts.headless.values import Failed, Unevaluable, identity, order, to_text


def wildcard(text: str) -> re.Pattern[str]:
    """Text with ?, * and ~ as a pattern for text in lower case. Atomic groups keep many stars from being slow."""
    pieces = [""]
    for token in re.findall(r"~.|[^~]", text.lower(), re.DOTALL):
        if token == "*":
            pieces.append("")
        else:
            pieces[-1] += "." if token == "?" else re.escape(token[-1])
    middle = "".join(f"(?>.*?{piece})" for piece in pieces[1:-1])
    return re.compile(pieces[0] + middle + (f".*{pieces[-1]}" if pieces[1:] else ""), re.DOTALL)


def _missing(wanted: Scalar) -> Failed:
    shown = f'"{wanted[:40]}"' if isinstance(wanted, str) else to_text(wanted) or "a blank"
    return Failed("#N/A", f"The look-up does not find {shown}.")


def _exact(series: Vector, wanted: Scalar, wildcards: bool, backwards: bool = False) -> int | None:
    if wildcards and isinstance(wanted, str) and re.search("[*?~]", wanted):
        pattern = wildcard(wanted)
        matches = (where for key, where in series.places.items() if isinstance(key, str) and pattern.fullmatch(key))
        places = [place for where in matches for place in where]
        return (max if backwards else min)(places, default=None)
    places = series.places.get(identity(wanted), [])
    return places[-backwards] if places else None


def _match(series: Vector, wanted: Scalar, kind: float) -> int:
    """The place of `wanted` (kind 0), or of the last value not above it (1) or not below it (-1)."""
    found = _exact(series, wanted, not kind) if kind <= 0 and wanted is not None else None
    if kind and found is None and isinstance(wanted, float | str | bool):
        places, keys, ascending = series.of_type(type(wanted))
        key = wanted if isinstance(wanted, float) else order(wanted)
        if kind > 0 and ascending:
            count = bisect_right(keys, key)
        else:
            passed = [other <= key if kind > 0 else other >= key for other in keys]
            count = sum(passed)
            if not all(passed[:count]):  # the answer would depend on the very path of Excel's binary search
                raise Unevaluable("It seeks an approximate match among values that are not sorted.")
        found = places[count - 1] if count else None
    if found is None:
        raise _missing(wanted)
    return found


def _vector(run: Interpreter, value: Value) -> Vector:
    if min(shape(table := run.table(value))) > 1:
        raise Failed("#N/A", "A look-up needs one row or one column to search.")
    return run.series(table)


@own("MATCH", "vrn")
def _match_function(run: Interpreter, wanted: Scalar, array: Value, kind: float = 1) -> float:
    return _match(_vector(run, array), wanted, kind) + 1.0


def _table_lookup(
    across: bool, run: Interpreter, wanted: Scalar, array: Value, index: float, near: bool = True
) -> Value:
    table, line = run.table(array), int(index)
    if not 1 <= line <= shape(table)[not across]:
        raise Failed("#REF!" if line > 0 else "#VALUE!", f"The table of the look-up has no row or column {line}.")
    place = _match(run.series(part(table, 1, 0) if across else part(table, 0, 1)), wanted, near) + 1
    return run.rows(part(table, line, place) if across else part(table, place, line))[0][0]


own("VLOOKUP", "vrnl")(partial(_table_lookup, False))
own("HLOOKUP", "vrnl")(partial(_table_lookup, True))


@own("LOOKUP", "vaA")
def _lookup(run: Interpreter, wanted: Scalar, array: Value, results: Value = None) -> Value:
    height, width = shape(table := run.table(array))
    if results is None:
        return _table_lookup(width > height, run, wanted, table, min(height, width))
    place, answers = _match(_vector(run, table), wanted, 1) + 1, run.table(results)
    if min(shape(answers)) > 1 or max(shape(answers)) < place:
        raise Unevaluable("It gives LOOKUP results of another shape than the values searched.")
    return run.rows(part(answers, 1, place) if shape(answers)[0] == 1 else part(answers, place, 1))[0][0]


def _search(series: Vector, wanted: Scalar, kind: float, direction: float | None) -> int | None:
    """As XMATCH, from 0."""
    if kind == 3:
        raise Unevaluable("It looks up a regular expression.")
    if kind not in (-1, 0, 1, 2) or direction not in (None, -2, -1, 1, 2):
        raise Failed("#VALUE!", "The look-up is given an unknown match mode or search mode.")
    if direction in (-2, 2):  # a binary search gives what a full one does only if the values strictly rise, or fall
        keys = series.of_type(type(wanted))[1] if wanted is not None else []
        if kind == 2 or not all(one < other for one, other in pairwise(keys if direction == 2 else keys[::-1])):
            raise Unevaluable("It makes a binary search among values that repeat or are not sorted.")
    found = _exact(series, wanted, kind == 2, direction == -1)
    if found is None and abs(kind) == 1 and isinstance(wanted, float | str | bool):
        places, keys, _ = series.of_type(type(wanted))
        key = wanted if isinstance(wanted, float) else order(wanted)
        beyond = [other for other in keys if (other > key) == (kind > 0)]
        if beyond:
            nearest = series.cells[places[keys.index(min(beyond) if kind > 0 else max(beyond))]]
            return _exact(series, nearest, False, direction == -1)
        if any(not isinstance(cell, type(wanted) | CellError | None) for cell in series.cells):
            raise Unevaluable("It seeks the next larger or smaller value among numbers mixed with text.")
    return found


@own("XMATCH", "vanN")
def _xmatch(run: Interpreter, wanted: Scalar, array: Value, kind: float = 0, direction: float | None = None) -> float:
    if (place := _search(_vector(run, array), wanted, kind, direction)) is None:
        raise _missing(wanted)
    return place + 1.0


@own("XLOOKUP", "vaaAnN")
def _xlookup(
    run: Interpreter, wanted: Scalar, array: Value, results: Value, otherwise: Value = None, kind: float = 0, *rest: Any
) -> Value:
    (height, width), answers = shape(keys := run.table(array)), run.table(results)
    down = width == 1 and height == shape(answers)[0]
    if not down and (height, width) != (1, shape(answers)[1]):
        raise Failed("#VALUE!", "The arrays of XLOOKUP differ in size.")
    place = _search(run.series(keys), wanted, kind, rest[0] if rest else None)
    if place is None and otherwise is None:
        raise _missing(wanted)
    return otherwise if place is None else part(answers, place + 1, 0) if down else part(answers, 0, place + 1)
