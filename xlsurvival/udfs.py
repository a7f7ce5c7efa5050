"""Every worksheet function as an xlwings UDF, for xlwings' own add-in and its "Import Functions" button.

Set "UDF Modules" to `xlsurvival.udfs`. xlwings' wrappers cannot return an error value, so here a failure is text that
starts with the error's code. The add-in that `xlsurvival addin install excel` builds has no such limit.
"""

import inspect
from collections.abc import Callable, Sequence
from typing import Any

import xlwings as xw
from xlwings.conversion import Accessor, Pipeline

from xlsurvival import CellError, Context
from xlsurvival.core.limits import INPUT_CELLS
from xlsurvival.functions import catalogue
from xlsurvival.hosts.excel import cells, wizard
from xlsurvival.sheet.registry import Function

_CALLER = "calling_cell"
_CODES = tuple(cells.ERROR_CODES.values())


class _Unread(Accessor):  # type: ignore[misc]
    """Hands over a range unread and anything else as it is. xlwings' own reading turns error cells into blanks."""

    @classmethod
    def reader(cls, options: object) -> Any:
        def keep_range(conversion: Any) -> None:
            if conversion.range is not None:
                conversion.value = conversion.range

        return Pipeline().append_stage(keep_range)


def _udf(function: Function) -> Callable[..., Any]:
    names = wizard.parameter_names(function)
    kind, required = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.empty
    parameters = [
        inspect.Parameter(name, kind, default=None if argument.optional else required)
        for name, argument in zip(names, function.arguments, strict=True)
    ]
    signature = inspect.Signature([*parameters, inspect.Parameter(_CALLER, kind, default=None)])

    def udf(*args, **named):  # type: ignore[no-untyped-def]  # xlwings would take annotations for converters
        given = signature.bind(*args, **named).arguments
        values = [_with_errors(value) for value in _read([given.get(name) for name in names])]
        caller = given.get(_CALLER)
        return _as_text(cells.evaluate(function.name, values, _context(caller), _formula(caller)))

    udf.__name__ = udf.__qualname__ = function.name
    udf.__doc__ = function.description
    udf.__signature__ = signature  # type: ignore[attr-defined]
    for name, argument in zip(names, function.arguments, strict=True):
        xw.arg(name, _Unread, doc=argument.description)(udf)
    xw.arg(_CALLER, _Unread, vba="Application.Caller")(udf)
    registered: Callable[..., Any] = xw.func(category=wizard.category(function))(udf)
    return registered


def _context(caller: Any) -> Context:
    if not isinstance(caller, xw.Range):
        return Context()
    sheet = caller.api.Worksheet
    book = sheet.Parent
    cell = caller.api.Address.replace("$", "").partition(":")[0]
    return Context(caller=f"[{book.Name}]{sheet.Name}!{cell}", date1904=book.Date1904)


def _formula(caller: Any) -> str:
    """Empty where no cell calls, or the sheet's protection hides it."""
    try:
        return str(caller.api.Cells(1, 1).Formula)
    except Exception:  # COM has errors of its own
        return ""


def _read(arguments: Sequence[Any]) -> list[Any]:
    """The arguments' values, by the rules of the add-in's macros/XlsCells.bas."""
    used = [each.sheet.api.UsedRange for each in arguments if isinstance(each, xw.Range) and any(_reaches_edge(each))]
    last_row = max((block.Row + block.Rows.Count - 1 for block in used), default=0)
    last_column = max((block.Column + block.Columns.Count - 1 for block in used), default=0)
    return [_values(each, last_row, last_column) if isinstance(each, xw.Range) else each for each in arguments]


def _reaches_edge(selection: Any) -> tuple[bool, bool]:
    sheet = selection.sheet.api
    rows, columns = selection.shape
    return selection.row + rows - 1 == sheet.Rows.Count, selection.column + columns - 1 == sheet.Columns.Count


def _values(selection: Any, last_row: int, last_column: int) -> Any:
    if selection.api.Areas.Count > 1:
        return cells.ERROR_BASE + cells.SEVERAL_AREAS
    rows, columns = selection.shape
    bottom, right = _reaches_edge(selection)
    if bottom:
        rows = max(1, min(rows, last_row - selection.row + 1))
    if right:
        columns = max(1, min(columns, last_column - selection.column + 1))
    if rows * columns > INPUT_CELLS:
        return cells.ERROR_BASE + cells.TOO_MANY_CELLS
    block = selection.api
    if bottom or right:
        block = selection.sheet.api.Range(block.Cells(1, 1), block.Cells(rows, columns))
    return block.Value2


def _with_errors(value: Any) -> Any:
    """Text from `_as_text` is an error again when it feeds another function, which might skip it as a header."""
    if isinstance(value, tuple):
        return tuple(map(_with_errors, value))
    if isinstance(value, str) and value.startswith(_CODES):
        code, _, message = value.partition(" ")
        return CellError(code, message) if code in _CODES else value
    return value


def _as_text(result: Any) -> Any:
    if isinstance(result, list):
        return [_as_text(each) for each in result]
    if isinstance(result, CellError):
        return f"{result.code} {result.message}".rstrip()[: wizard.HELP_LENGTH]
    return result


globals().update({function.name: _udf(function) for function in catalogue()})
