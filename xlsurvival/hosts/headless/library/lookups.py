"""MATCH, VLOOKUP and their kin."""

from bisect import bisect_left, bisect_right
from functools import partial
from typing import Any

from xlsurvival import CellError
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.interpreter import Interpreter, Value
from xlsurvival.hosts.headless.series import Vector, has_wildcard
from xlsurvival.hosts.headless.shapes import Matrix, Region, part, shape
from xlsurvival.hosts.headless.signatures import own
from xlsurvival.hosts.headless.values import Failed, Unevaluable, identity, order, to_text


def _missing(wanted: Scalar) -> Failed:
    shown = f'"{wanted[:40]}"' if isinstance(wanted, str) else to_text(wanted) or "a blank"
    return Failed("#N/A", f"The look-up does not find {shown}.")


def _exact(
    run: Interpreter, line: Region | Matrix, wanted: Scalar, wildcards: bool, backwards: bool = False
) -> int | None:
    """The first or the last place, from 0, of `wanted` in one row or column."""
    if isinstance(line, Region):
        slabs = run.indexes.slabs([run.grid.in_use(line, 1)])
        pieces = [(slab.vectors[0], start, stop, slab.top - line.top) for slab, start, stop in slabs]
    else:
        pieces = [(series := run.series(line), 0, len(series.cells), 0)]
    for series, start, stop, offset in pieces[::-1] if backwards else pieces:
        if wildcards and isinstance(wanted, str) and has_wildcard(wanted):
            places = sorted(place for places in series.matching(wanted) for place in places)
        else:
            places = series.places.get(identity(wanted), [])
        if (first := bisect_left(places, start)) < (last := bisect_left(places, stop)):
            return places[last - 1 if backwards else first] + offset
    return None


def _nearest(series: Vector, wanted: float | str | bool, upward: bool) -> int | None:
    """The last place whose value is not above `wanted` among values that run `upward`, or else not below it."""
    places, keys, ascending, descending, _ = series.of_type(type(wanted))
    key: Any = wanted if isinstance(wanted, float) else order(wanted)
    if upward and ascending:
        count = bisect_right(keys, key)
    elif not upward and (descending or keys[0] < key):  # Excel stops at the first that is less
        count = bisect_left(keys, True, key=lambda other: other <= key) if descending else 0
        count += keys[count : count + 1] == [key]
    else:
        passed = [other <= key if upward else other > key for other in keys]
        count = passed.index(False) if False in passed else len(passed)
        if not upward and keys[count : count + 1] == [key]:
            count += 1
        elif any(passed[count:]) or (not upward and key in keys):
            # The answer would depend on the very path of Excel's search.
            raise Unevaluable("It seeks an approximate match among values that are not sorted.")
    return places[count - 1] if count else None


def _match(run: Interpreter, line: Region | Matrix, wanted: Any, kind: float) -> int:
    """The place of `wanted` (kind 0), or the last value not above it (1) or not below it (-1). There a blank is 0."""
    if kind:
        found = _nearest(run.series(line), 0.0 if wanted is None else wanted, kind > 0)
    else:
        found = None if wanted is None else _exact(run, line, wanted, True)
    if found is None:
        raise _missing(wanted)
    return found


def _line(run: Interpreter, value: Value) -> Region | Matrix:
    if min(shape(table := run.table(value))) > 1:
        raise Failed("#N/A", "A look-up needs one row or one column to search.")
    return table


def _cell(run: Interpreter, table: Region | Matrix, row: int, column: int) -> Scalar:
    found = part(table, row, column)
    return run.grid.cell(found) if isinstance(found, Region) else found[0][0]


@own("MATCH", "vrn")
def _match_function(run: Interpreter, wanted: Scalar, array: Value, kind: float = 1) -> float:
    return _match(run, _line(run, array), wanted, kind) + 1.0


def _table_lookup(
    across: bool, run: Interpreter, wanted: Scalar, array: Value, index: float, near: bool = True
) -> Value:
    table, line = run.table(array), int(index)
    if not 1 <= line <= shape(table)[not across]:
        raise Failed("#REF!" if line > 0 else "#VALUE!", f"The table of the look-up has no row or column {line}.")
    place = _match(run, part(table, 1, 0) if across else part(table, 0, 1), wanted, near) + 1
    return _cell(run, table, line, place) if across else _cell(run, table, place, line)


own("VLOOKUP", "vrnl")(partial(_table_lookup, False))
own("HLOOKUP", "vrnl")(partial(_table_lookup, True))


@own("LOOKUP", "vaA")
def _lookup(run: Interpreter, wanted: Scalar, array: Value, results: Value = None) -> Value:
    height, width = shape(table := run.table(array))
    if results is None:
        return _table_lookup(width > height, run, wanted, table, min(height, width))
    place = _match(run, part(table, 1, 0) if width > height else part(table, 0, 1), wanted, 1) + 1
    answers = run.table(results)
    if min(shape(answers)) > 1 or max(shape(answers)) < place:
        raise Unevaluable("It gives LOOKUP results of another shape than the values searched.")
    return _cell(run, answers, 1, place) if shape(answers)[0] == 1 else _cell(run, answers, place, 1)


def _search(
    run: Interpreter, line: Region | Matrix, wanted: Scalar, kind: float, direction: float | None
) -> int | None:
    """As XMATCH, from 0."""
    if kind == 3:
        raise Unevaluable("It looks up a regular expression.")
    if kind not in (-1, 0, 1, 2) or direction not in (None, -2, -1, 1, 2):
        raise Failed("#VALUE!", "The look-up is given an unknown match mode or search mode.")
    if direction in (-2, 2):  # a binary search gives what a full one does only if the values strictly rise, or fall
        *_, ascending, descending, repeats = run.series(line).of_type(object if wanted is None else type(wanted))
        if kind == 2 or repeats or not (ascending if direction == 2 else descending):
            raise Unevaluable("It makes a binary search among values that repeat or are not sorted.")
    found = _exact(run, line, wanted, kind == 2, direction == -1)
    if found is None and abs(kind) == 1 and isinstance(wanted, float | str | bool):
        keys, cells = (series := run.series(line)).in_order(type(wanted))
        place = bisect_right(keys, wanted if isinstance(wanted, float) else order(wanted)) - (kind < 0)
        if 0 <= place < len(keys):
            return _exact(run, line, cells[place], False, direction == -1)
        if not series.types <= {type(wanted), CellError, type(None)}:
            raise Unevaluable("It seeks the next larger or smaller value among numbers mixed with text.")
    return found


@own("XMATCH", "vanN")
def _xmatch(run: Interpreter, wanted: Scalar, array: Value, kind: float = 0, direction: float | None = None) -> float:
    if (place := _search(run, _line(run, array), wanted, kind, direction)) is None:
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
    place = _search(run, keys, wanted, kind, rest[0] if rest else None)
    if place is None and otherwise is None:
        raise _missing(wanted)
    return otherwise if place is None else part(answers, place + 1, 0) if down else part(answers, 0, place + 1)
