"""Cell values as they cross COM, on either route into Excel."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import xlsurvival
from xlsurvival import CellError, Context
from xlsurvival.core.limits import INPUT_CELLS
from xlsurvival.functions import find
from xlsurvival.hosts.excel.formulas import company
from xlsurvival.sheet import reasons

# VBA's number for each error value.
ERROR_CODES = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
}

# COM carries an error value as this plus its number. A cell's own numbers are never integers.
ERROR_BASE = -2146828288

# Error numbers that no cell can hold, sent in place of a selection that was not read.
SEVERAL_AREAS = 1
TOO_MANY_CELLS = 2
_REFUSALS = {
    ERROR_BASE + SEVERAL_AREAS: "The selection has several areas. Select one block of cells, or join them with VSTACK.",
    ERROR_BASE + TOO_MANY_CELLS: f"The selection is past the limit of {INPUT_CELLS:,} cells. Select only the data.",
}


def evaluate(name: str, values: Sequence[Any], context: Context, formula: str = "") -> Any:
    """What the cell gets from the function `name`, given its arguments as pywin32 delivers them.

    Excel does not say when a cell's calculation starts, or what is nested in what. The cell's `formula` tells both.
    """
    function = find(name)
    for argument, value in zip(function.arguments if function else (), values, strict=False):
        if type(value) is int and value in _REFUSALS:
            error = CellError("#VALUE!", f"{argument.name}: {_REFUSALS[value]}")
            reasons.record(context, name, error)
            return error
    repeats, nested = company(formula, name)
    inner = reasons.warnings_so_far(context.caller or "", nested) if nested else ()
    return xlsurvival.call(name, *map(from_com, values), context=replace(context, repeats=repeats, inner=inner))


def from_com(value: Any) -> Any:
    """A cell or rows of cells, with every error value as a `CellError`."""
    if not isinstance(value, tuple):
        return _cell(value)
    rows = as_rows(value)
    if int not in set(map(type, chain.from_iterable(rows))):
        return rows
    return [[_cell(cell) for cell in row] for row in rows]


def as_rows(value: Any) -> Sequence[Sequence[Any]]:
    """One cell, or an array of one or two dimensions, as rows. Excel passes an array of one row with one dimension."""
    if not isinstance(value, tuple | list):
        return [[value]]
    return value if value and isinstance(value[0], tuple | list) else [value]


def _cell(value: Any) -> Any:
    if type(value) is int and 0 <= value - ERROR_BASE <= 0xFFFF:
        return CellError(ERROR_CODES.get(value - ERROR_BASE, "#VALUE!"))
    return value
