"""SUM, RANK and their kin, from the indexes of their ranges. Odd arguments, such as typed text, go to the engine."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import partial
from typing import Any

from xlsurvival import CellError
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.interpreter import Interpreter, Value
from xlsurvival.hosts.headless.library.guards import by_engine
from xlsurvival.hosts.headless.library.numbers import finite, no_answer
from xlsurvival.hosts.headless.shapes import Contents, Region, flat
from xlsurvival.hosts.headless.signatures import own
from xlsurvival.hosts.headless.totals import Digest, digest_of, merged

DIGESTED = ("SUM", "AVERAGE", "COUNT", "COUNTA", "MIN", "MAX")


def from_digest(name: str, digest: Digest) -> Scalar:
    """One of the functions in DIGESTED."""
    if name in ("COUNT", "COUNTA"):
        return float(digest.numbers if name == "COUNT" else digest.filled)
    if digest.error:
        return digest.error
    if name in ("MIN", "MAX"):
        return (min if name == "MIN" else max)(digest.extremes, default=0.0) + 0.0
    if name == "AVERAGE" and not digest.numbers:
        return CellError("#DIV/0!", "There is no number to take the average of.")
    return finite(name, digest.total / (digest.numbers if name == "AVERAGE" else 1))


def _aggregate(name: str, run: Interpreter, *operands: Any) -> Contents:
    digests = []
    for operand in operands:
        if type(operand) is Region:
            digests.append(run.indexes.digest(operand))
        elif type(operand) in (float, list, CellError):
            digests.append(digest_of(flat(operand) if type(operand) is list else (operand,)))
        else:
            break
    if not digests or len(digests) < len(operands):
        return by_engine(name, run, *operands)
    return from_digest(name, merged(digests) if digests[1:] else digests[0])


def _extreme(name: str, pick: Callable[[Any], float], run: Interpreter, *operands: Any) -> Contents:
    for operand in operands:
        if type(operand) is not float:
            break
    else:
        if operands:
            return pick(operands) + 0.0
    return _aggregate(name, run, *operands)


def _logical(name: str, test: Callable[[Any], bool], run: Interpreter, *operands: Any) -> Contents:
    cells = [run.grid.cell(one) if type(one) is Region and one.is_cell else one for one in operands]
    if cells and set(map(type, cells)) <= {bool, float}:
        return test(cells)
    return by_engine(name, run, *operands)


for _name in ("SUM", "AVERAGE", "COUNT", "COUNTA"):
    own(_name, "|r")(partial(_aggregate, _name))
own("MIN", "|r")(partial(_extreme, "MIN", min))
own("MAX", "|r")(partial(_extreme, "MAX", max))
own("AND", "|r")(partial(_logical, "AND", all))
own("OR", "|r")(partial(_logical, "OR", any))


def _ascending(run: Interpreter, array: Value) -> list[float] | None:
    """The numbers of a range that holds no error."""
    series = run.series(array) if isinstance(array, Region) else None
    return series.ascending if series and not series.has_errors else None


def _nth(name: str, run: Interpreter, array: Value, place: float) -> Contents:
    if place % 1 or (numbers := _ascending(run, array)) is None:
        return by_engine(name, run, array, place)
    if not 1 <= place <= len(numbers):
        return no_answer(name)
    return numbers[int(place) - 1 if name == "SMALL" else -int(place)]


def _rank(name: str, run: Interpreter, number: float, array: Value, upward: float = 0) -> Contents:
    if (numbers := _ascending(run, array)) is None:
        return by_engine(name, run, number, array, float(upward))
    first, last = bisect_left(numbers, number), bisect_right(numbers, number)
    if first == last:
        return CellError("#N/A", f"{name} finds no such value.")
    return (first if upward else len(numbers) - last) + 1.0 + (last - first - 1) / 2 * (name == "RANK.AVG")


for _name in ("LARGE", "SMALL"):
    own(_name, "rn")(partial(_nth, _name))
for _name in ("RANK", "RANK.EQ", "RANK.AVG"):
    own(_name, "nrn")(partial(_rank, _name))
