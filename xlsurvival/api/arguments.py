"""A Python caller's arguments, read as a worksheet's are. No header or blank row of a column is passed over."""

import inspect
from collections.abc import Sized
from dataclasses import replace
from functools import wraps
from itertools import zip_longest
from numbers import Real
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core.checks import require
from xlsurvival.core.errors import OUT_OF_RANGE, InputError, NoAnswerError, XlsurvivalError
from xlsurvival.functions import find
from xlsurvival.sheet.binding import named_cells
from xlsurvival.sheet.reading.cells import Reading
from xlsurvival.sheet.reading.layouts import Block, Column, Each


def offered(function: Any, twin: str) -> Any:
    """A function that reads each argument as the worksheet function `twin` reads the one of that name."""
    if not inspect.isfunction(function):
        return function
    signature, layouts = inspect.signature(function), found.layouts if twin and (found := find(twin)) else {}

    @wraps(function)
    def public(*positional: Any, **named: Any) -> Any:
        given, reading = signature.bind(*positional, **named).arguments, Reading()
        try:
            with np.errstate(all="ignore"):
                kinds = {name: signature.parameters[name].annotation for name in given}
                result = function(**{n: _take(given[n], n, kinds[n], layouts.get(n), reading) for n in given})
        except (ArithmeticError, np.linalg.LinAlgError) as error:
            raise error if isinstance(error, XlsurvivalError) else NoAnswerError(OUT_OF_RANGE) from None
        notes = *reading.notes, *reading.curve_notes
        if notes and hasattr(result, "notes") and hasattr(result, "columns"):
            return replace(result, notes=tuple(dict.fromkeys(result.notes + notes)))
        return result

    public.__module__ = "xlsurvival"  # where pickle, and so another process, finds it
    return public


def _take(value: Any, name: str, kind: Any, layout: Any, reading: Reading) -> Any:
    """Our own objects, and what no reader is for, are only checked."""
    ours = type(value).__module__.startswith("xlsurvival.")
    if layout and not (ours or value is None or isinstance(layout, Each) or (type(value) is tuple and not value)):
        return read(value, name, layout, reading)
    if not _fits(value, kind):
        wanted = "numbers" if kind is ArrayLike else f"a value of type {inspect.formatannotation(kind)}"
        raise InputError(f"{value!r:.40} cannot be used. Give {wanted}.", name)
    return value


def _fits(value: Any, kind: Any) -> bool:
    """Whether a value is of an annotation's type. The core checks arrays, and the parts of a collection."""
    origin, parts = get_origin(kind), get_args(kind)
    if kind in (ArrayLike, ArrayLike | None):
        return value is not None or kind is not ArrayLike
    if origin in (Union, UnionType):
        return any(_fits(value, part) for part in parts)
    if origin is Literal:
        return isinstance(value, str) and value in parts
    if origin is tuple:
        return isinstance(value, tuple | list) and len(value) == len(parts) and all(map(_fits, value, parts))
    if kind in (float, int):
        number = isinstance(value, Real) and not isinstance(value, bool) and value == value
        return number and (kind is float or value % 1 == 0)
    return isinstance(value, (bool | np.bool_) if kind is bool else origin or kind)


def read(value: Any, name: str, layout: Any, reading: Reading) -> Any:
    """The value of an argument. A table may also be a dict, a Series by its index, or a tuple of its columns."""
    if isinstance(layout, Column):
        cells = named_cells(value, name)
        require(min(cells.shape) == 1, name, "Give one column with at least one value.")
        parsed = layout.kind.read(cells.flat(), reading)
        # Where a column has NaN or NaT for a blank, the core knows whether it may.
        if (faulty := parsed.bad | (parsed.blank & (layout.blank is None) & (parsed.values.dtype.kind in "bO"))).any():
            at = int(faulty.argmax())
            raise InputError(parsed.problem(at) if parsed.bad[at] else "This is missing. Fill it in.", name, at)
        if objection := layout.kind.objection(str(getattr(value, "name", "")), parsed):
            raise InputError(objection, name)
        filled = layout.blank is not None and layout.blank == layout.blank
        return np.where(parsed.blank, layout.blank, parsed.values) if filled else parsed.values
    if type(value) is tuple and all(isinstance(part, Sized) and not isinstance(part, str | tuple) for part in value):
        value = list(zip_longest(*value))
    keyed = hasattr(value, "items") and getattr(value, "ndim", 1) == 1
    cells = named_cells(list(value.items()) if keyed else value, name)
    cells = cells if isinstance(layout, Block) else layout.folded(cells, name)
    reader = (getattr(layout, "table", None) if min(cells.shape) > 1 else None) or layout
    found = reader.read(cells, name, reading)
    require(found is not None, name, "This is blank. Give a value.")
    return found
