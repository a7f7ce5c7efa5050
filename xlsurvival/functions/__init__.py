"""The worksheet functions, a module or folder for each category, and the entry through which every host calls them."""

import importlib
import pkgutil
from functools import cache
from typing import Any

from xlsurvival.sheet.dispatch import answer_call
from xlsurvival.sheet.reading.cells import Cell, CellError, Context, Rows, shown
from xlsurvival.sheet.registry import CATEGORIES, REGISTRY, Function

_NO_CONTEXT = Context()


@cache
def _load_topics() -> None:
    for module in pkgutil.walk_packages(__path__, f"{__name__}."):
        importlib.import_module(module.name)


def find(name: str) -> Function | None:
    """The function of that name, in any case."""
    name = name.strip().upper()
    if name not in REGISTRY:
        # Excel waits while Python starts, so the most used topic is tried before the rest are loaded.
        importlib.import_module(f"{__name__}.iowa")
    if name not in REGISTRY:
        _load_topics()
    return REGISTRY.get(name)


def catalogue() -> tuple[Function, ...]:
    """Every function, by category."""
    _load_topics()

    def place(function: Function) -> tuple[int, str, int]:
        return CATEGORIES.index(function.category), function.body.__module__, function.body.__code__.co_firstlineno

    return tuple(sorted(REGISTRY.values(), key=place))


def call(name: str, /, *arguments: Any, context: Context | None = None, **named: Any) -> Cell | Rows:
    """Call a worksheet function as a cell would, and return what the cell gets. It never raises.

    Args:
        name: The function, in any case.
        *arguments: Its arguments. A range is a list of rows; a flat list, array or Series is a column; None is a blank
            or an omitted argument.
        context: What the host knows about the call.
        **named: Further arguments, by name.

    Returns:
        A number, text, a CellError, or rows of those.

    References:
        docs/functions.md, for each function; docs/inputs.md, for the rules that they share.

    Examples:
        >>> import xlsurvival
        >>> round(xlsurvival.call("IOWA_RR", "S0", 10, 0.5), 4)
        0.0199
    """
    function = find(str(name))
    if function is None:
        return CellError("#NAME?", f"{shown(name)} is not an xlsurvival function. =XLS_FUNCTIONS() lists them.")
    return answer_call(function, arguments, named, context or _NO_CONTEXT)
