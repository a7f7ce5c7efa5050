"""The worksheet functions, a module or folder for each category, and the entry through which every host calls them."""

import importlib
import pkgutil
from functools import cache
from typing import Any

from xlsurvival.sheet.dispatch import answer_call
from xlsurvival.sheet.reading.cells import Cell, CellError, Context, Rows, shown
from xlsurvival.sheet.registry import CATEGORIES, REGISTRY, Function

_NO_CONTEXT = Context()
_MOST_USED = "iowa", "curves", "maintenance", "lifetimes", "life_tables"


@cache
def _topics() -> list[str]:
    return list(dict.fromkeys([*_MOST_USED, *(module.name for module in pkgutil.iter_modules(__path__))]))


@cache
def _load(topic: str) -> None:
    package = importlib.import_module(f"{__name__}.{topic}")
    for module in pkgutil.walk_packages(getattr(package, "__path__", []), f"{package.__name__}."):
        importlib.import_module(module.name)


def find(name: str) -> Function | None:
    """The function of that name, in any case."""
    name = name.strip().upper()
    # Excel waits while Python starts, so topics are loaded only until the function is found.
    for topic in _topics():
        if name in REGISTRY:
            break
        _load(topic)
    return REGISTRY.get(name)


def catalogue() -> tuple[Function, ...]:
    """Every function, by category."""
    for topic in _topics():
        _load(topic)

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
