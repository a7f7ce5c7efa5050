"""Answer many calls of one function at once, where that gives what each call would give alone."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from xlsurvival.core.doubts import warnings_of
from xlsurvival.sheet.binding import match_up, read_arguments
from xlsurvival.sheet.reading.cells import Reading
from xlsurvival.sheet.reading.layouts import Each
from xlsurvival.sheet.registry import Argument, Function


def takes_many(function: Function, places: Sequence[int]) -> dict[int, Argument]:
    """Of the arguments in these places, those of which a function of numbers takes a whole array. Keyed from 0."""
    arguments = [function.arguments[place] for place in places if place < len(function.arguments)]
    if function.default_result is not None or len(arguments) < len(places):
        return {}
    return {at: argument for at, argument in enumerate(arguments) if isinstance(argument.layout, Each)}


def answer_together(
    function: Function, given: Sequence[Any], places: Sequence[int], cases: Sequence[Sequence[Any]], date1904: bool
) -> list[float | None]:
    """The number that each call gives, or None for one that must be made alone, as any with a warning or an error.

    Args:
        function: A function that `takes_many` of some of the arguments that vary.
        given: The arguments of any of the calls.
        places: Which of them vary.
        cases: For each call, the single values in those places.
        date1904: Whether date serials count from 1904.
    """
    many, reading = takes_many(function, places), Reading(date1904)
    columns = list(zip(*cases, strict=True))
    plain = np.ones(len(cases), dtype=bool)
    for at, argument in many.items():
        assert isinstance(argument.layout, Each)
        quick = argument.layout.kind.quick
        good = {cell for cell in set(columns[at]) if quick(cell, reading) is not None}
        plain &= [type(cell) is float and cell in good for cell in columns[at]]
    others = [part for at, column in enumerate(columns) if at not in many for part in (column, map(type, column))]
    groups: dict[Any, list[int]] = defaultdict(list)
    for index, key in enumerate(zip(plain.tolist(), *others, strict=True)):
        groups[key].append(index)
    answers: list[float | None] = [None] * len(cases)
    for indexes in (indexes for key, indexes in groups.items() if key[0]):
        arguments = list(given)
        for place, cell in zip(places, cases[indexes[0]], strict=True):
            arguments[place] = cell
        arrays = {argument.name: np.array([columns[at][index] for index in indexes]) for at, argument in many.items()}
        try:
            with np.errstate(all="ignore"):
                numbers = _numbers(function, arguments, arrays, date1904)
        except Exception:  # each call alone finds out whether the fault is its own, and says what it is
            continue
        for index, number in zip(indexes, numbers, strict=False):
            answers[index] = number
    return answers


def _numbers(function: Function, arguments: list[Any], arrays: dict[str, Any], date1904: bool) -> list[float | None]:
    reading = Reading(date1904)
    values, ranges = read_arguments(function, match_up(function, arguments, {}), None, reading)
    if ranges or warnings_of((*reading.notes, *reading.curve_notes)):
        return []
    found = np.asarray(function.body(**values | arrays), dtype=float) + 0.0
    numbers: list[float | None] = np.where(np.isfinite(found), found, None).tolist()  # type: ignore[call-overload]
    for index in range(len(numbers)) if function.doubts else ():
        # What is doubted in one age may pass in a column of them, so each is looked at alone.
        for name, array in arrays.items():
            values[name] = array[index, ...]
        if (notes := function.notes_on(values)) and warnings_of(notes):
            numbers[index] = None
    return numbers
