"""Turn array-likes into float arrays, refusing what a method cannot use."""

from collections.abc import Collection
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlsurvival.core.errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


def require(good: ArrayLike, argument: str, problem: str, *values: ArrayLike) -> None:
    """Raise an InputError at the first record that is not `good`.

    `problem` is a format string, filled in with that record's element of each of `values`.
    """
    good = np.asarray(good)
    if np.count_nonzero(good) == good.size:  # several times as quick as `all`, on a short column
        return
    index = int(np.argmin(good))
    shown = [np.broadcast_to(value, good.shape).flat[index] for value in values]
    raise InputError(problem.format(*shown), argument, index if good.ndim else None)


def _number(cell: Any) -> float | None:
    """NaN for what is missing, and None for what is no number."""
    try:
        return np.nan if cell is None or type(cell).__name__ == "NAType" else float(cell)
    except (TypeError, ValueError, OverflowError):
        return None


def floats(values: Any, argument: str) -> Floats:
    """Numbers in any shape, with NaN for what is missing. Dates and durations would pass for counts of nanoseconds."""
    try:
        array = np.asarray(values.astype(float).filled(np.nan) if hasattr(values, "filled") else values)
    except ValueError:
        raise InputError("Its rows differ in length. Give rows that are alike.", argument) from None
    if array.dtype.kind not in "fiub":
        require(array.dtype.kind not in "Mm", argument, "This holds dates or durations. Give numbers, such as years.")
        cells, array = array, np.asarray(np.frompyfunc(_number, 1, 1)(array))
        require(array != np.array(None), argument, '"{!s:.40}" is not a number. Give numbers only.', cells)
    return array.astype(float, copy=False)


def from_zero(values: ArrayLike, argument: str) -> Floats:
    """Numbers of zero or more in any shape, such as ages. Infinity is let through."""
    array = floats(values, argument)
    require(array >= 0, argument, "{:g} cannot be used. Give 0 or more.", array)
    return array


def column(values: ArrayLike, argument: str, *, minimum: float | None = None, missing: bool = False) -> Floats:
    """One column of finite numbers, none below `minimum`. With `missing`, NaN is let through."""
    array = np.atleast_1d(floats(values, argument))
    if array.ndim != 1 or array.size == 0:
        raise InputError("Give one column with at least one value.", argument)
    require(~np.isinf(array) if missing else np.isfinite(array), argument, "Give a number in place of {}.", array)
    if minimum is not None:
        require(~(array < minimum), argument, f"{{:g}} is below {minimum:g}. Give {minimum:g} or more.", array)
    return array


def same_length(**columns: Any) -> None:
    """Refuse columns of unequal length. Those that are None are passed over."""
    lengths = [(name, len(values)) for name, values in columns.items() if values is not None]
    for name, length in lengths[1:]:
        if length != lengths[0][1]:
            raise InputError(
                f"This has {length:,} row{'s' * (length != 1)} but {lengths[0][0]} has {lengths[0][1]:,}. "
                "Select the same rows in each, so that they have equal length.",
                name,
            )


def one_number(value: Any, argument: str) -> float:
    """A single number, and nothing that only looks like one."""
    if not isinstance(value, float | Real) and not (isinstance(value, np.ndarray) and value.shape == ()):
        raise InputError(f"{value!r:.40} is not a number. Give one number.", argument)
    return float(value)


def positive(value: float, argument: str) -> float:
    """A finite number above zero."""
    if not 0 < one_number(value, argument) < np.inf:
        raise InputError(f"{value:g} cannot be used. Give a number above 0.", argument)
    return float(value)


def non_negative(value: float, argument: str) -> float:
    """A finite number of zero or more."""
    if not 0 <= one_number(value, argument) < np.inf:
        raise InputError(f"{value:g} cannot be used. Give 0 or more.", argument)
    return float(value)


def check_confidence(confidence: float) -> None:
    """Refuse a level of confidence that is not a fraction."""
    level = one_number(confidence, "confidence")
    require(0 < level < 1, "confidence", "{:g} is not a fraction between 0 and 1. For 95% give 0.95.", level)


def check_choice(value: str, known: Collection[str], argument: str) -> None:
    """Refuse a word that is not among those `known`."""
    if not isinstance(value, str) or value not in known:
        raise InputError(f'"{value}" is not known. Give one of: {", ".join(known)}.', argument)


def one_value_each(keys: Floats, values: Floats, argument: str, problem: str) -> tuple[Floats, Indices]:
    """The distinct keys in order, and the first row of each. A key with two values is refused, and fills `problem`."""
    distinct, first, row = np.unique(keys, return_index=True, return_inverse=True)
    require(values == values[first][row], argument, problem, keys)
    return distinct, first


def one_row_each(keys: Floats, argument: str, problem: str) -> tuple[Floats, Indices]:
    """As `one_value_each`, but a key may not stand in two rows at all."""
    return one_value_each(keys, np.arange(len(keys), dtype=float), argument, problem)
