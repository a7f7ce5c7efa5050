"""Sums of products, and of other terms from pairs of arrays."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.interpreter import Interpreter, Value
from xlsurvival.hosts.headless.library.aggregates import from_digest
from xlsurvival.hosts.headless.shapes import Region, flat, shape
from xlsurvival.hosts.headless.signatures import own
from xlsurvival.hosts.headless.totals import digest_of
from xlsurvival.hosts.headless.values import Failed, checked


def products_of(columns: Sequence[Sequence[Scalar]]) -> Sequence[Scalar]:
    """Place by place: the product if all are numbers, or else the first error, or else a blank."""
    terms = columns[0]
    for column in columns[1:]:
        terms = [
            one * other if type(one) is float is type(other) else digest_of((one, other)).error
            for one, other in zip(terms, column, strict=True)
        ]
    return terms


def _columns(run: Interpreter, name: str, arrays: Sequence[Value]) -> list[list[Scalar]]:
    """The cells of arrays that must be of one size. An error in place of an array is the answer."""
    tables = [run.trim(one) if isinstance(one, Region) else one for one in map(run.table, arrays)]
    sizes = {size if name == "SUMPRODUCT" else size[0] * size[1] for size in map(shape, tables)}
    if len(sizes) > 1:
        raise Failed("#VALUE!" if name == "SUMPRODUCT" else "#N/A", f"The arrays of {name} differ in size.")
    return [run.grid.cells(table) if isinstance(table, Region) else flat(table) for table in tables]


@own("SUMPRODUCT", "|a")
def _sumproduct(run: Interpreter, first: Value, *others: Value) -> Scalar:
    return from_digest("SUMPRODUCT", digest_of(products_of(_columns(run, "SUMPRODUCT", (first, *others)))))


def _sum_of_pairs(name: str, term: Callable[[float, float], float], run: Interpreter, x: Value, y: Value) -> Scalar:
    pairs: Any = zip(*(map(checked, column) for column in _columns(run, name, (x, y))), strict=True)
    return from_digest(name, digest_of([term(*pair) for pair in pairs if type(pair[0]) is float is type(pair[1])]))


own("SUMXMY2", "aa")(partial(_sum_of_pairs, "SUMXMY2", lambda x, y: (x - y) * (x - y)))
own("SUMX2MY2", "aa")(partial(_sum_of_pairs, "SUMX2MY2", lambda x, y: x * x - y * y))
own("SUMX2PY2", "aa")(partial(_sum_of_pairs, "SUMX2PY2", lambda x, y: x * x + y * y))
