"""One call, from cells to cells. Nothing that goes wrong gets past here as an exception."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xlsurvival.core.errors import OUT_OF_RANGE, InputError, XlsurvivalError
from xlsurvival.sheet import reasons
from xlsurvival.sheet.binding import RECORDS, chosen_label, match_up, read_arguments
from xlsurvival.sheet.broadcasting import broadcast
from xlsurvival.sheet.reading.cells import Cell, CellError, Cells, Context, Reading, Rows
from xlsurvival.sheet.reading.curve_text import curve_notes
from xlsurvival.sheet.reading.words import NOTES
from xlsurvival.sheet.registry import Argument, Function
from xlsurvival.sheet.report import ALL, NotGivenError, Report, column_cells, in_array, to_cell
from xlsurvival.sheet.spelling import cell_error, spelled

INTERNAL = "This is a fault in xlsurvival, not in your data."
_NO_VALUE = CellError("#NUM!", "No value exists here, as past the end of a curve. Check the arguments.")


def answer_call(
    function: Function, positional: Sequence[Any], named: Mapping[str, Any], context: Context
) -> Cell | Rows:
    """What the calling cell gets."""
    reading = Reading(context.date1904)
    label = function.default_result
    result: Cell | Rows
    try:
        with np.errstate(all="ignore"):
            given = match_up(function, positional, named)
            label = chosen_label(function, given.get("result"))
            values, ranges = read_arguments(function, given, label, reading)
            if ranges:
                result = _over_ranges(function, values, ranges, label, reading)
            else:
                answer = _answer(function, values, label, reading)
                result = answer if isinstance(answer, list) else to_cell(answer) if label else _number(answer)
    except Exception as error:
        result = _failure(function, error, reading)
        # Beside a single value or a column there may be no room for the reason.
        if any(each.label == label and each.kind == "table" for each in function.results):
            result = [[result, in_array(result.message)]]
    reasons.record(context.caller, function.name, _first_error(result))
    return result


def _answer(function: Function, values: Mapping[str, Any], label: str | None, reading: Reading) -> Any:
    answer = function.body(**values)
    if not (isinstance(answer, Report) and label):
        return answer
    try:
        return _noted(answer, reading).pick(label)
    except NotGivenError as error:
        meaning = next(each.description for each in function.results if each.label == label)
        raise NotGivenError(f"{error.problem} Its meaning: {meaning}", error.argument) from None


def _noted(report: Report, reading: Reading) -> Report:
    notes = *map(spelled, report.notes), *reading.notes, *reading.curve_notes
    return replace(report, notes=tuple(dict.fromkeys(notes)))


def _for_case(reading: Reading, values: Mapping[str, Any]) -> Reading:
    """What was learnt of the whole call, without the notes on the curves of a fleet's other assets."""
    return replace(reading, curve_notes=[note for value in values.values() for note in curve_notes(value)])


def _number(value: Any) -> Cell:
    """The answer of a function of numbers, for which NaN means that none exists."""
    cell = to_cell(value)
    return _NO_VALUE if isinstance(cell, CellError) and cell.code == "#N/A" else cell


def _over_ranges(
    function: Function, values: dict[str, Any], ranges: Mapping[Argument, Cells], label: str | None, reading: Reading
) -> Rows:
    if label == ALL:
        return _fleet_table(function, values, ranges, reading)
    if label and not any(each.label == label and each.kind == "value" for each in function.results):
        raise InputError(f'"{label}" is not one value, so it needs single arguments, not ranges.', "result")

    def answer(elements: dict[str, Any]) -> Cell | list[Cell]:
        case = values | elements
        try:
            found = _answer(function, case, label, _for_case(reading, case) if label == NOTES else reading)
        except Exception as error:
            return _failure(function, error, Reading())
        if not np.ndim(found):
            return in_array(found) if label or not isinstance(found, float | np.ndarray) else _number(found)
        return column_cells(found) if np.isfinite(found).all() else [_number(number) for number in found]

    return broadcast(ranges, reading, answer)


def _fleet_table(
    function: Function, values: dict[str, Any], ranges: Mapping[Argument, Cells], reading: Reading
) -> Rows:
    """Every single result of every element: one row each, under a header."""
    labels = [each.label for each in function.results if each.kind == "value"]
    found: list[list[Cell]] = []

    def answer(elements: dict[str, Any]) -> Cell:
        try:
            report = _noted(function.body(**values | elements), _for_case(reading, values | elements))
        except Exception as error:
            return _failure(function, error, Reading())
        found.append([report.cell(label) for label in labels])
        return len(found) - 1

    def row(cell: Cell) -> list[Cell]:
        if isinstance(cell, CellError):
            return [*[cell] * (len(labels) - 1), in_array(cell.message)]
        return found[cell] if isinstance(cell, int) else [""] * len(labels)

    return [list(labels), *(row(cell) for cells in broadcast(ranges, reading, answer) for cell in cells)]


def _failure(function: Function, error: Exception, reading: Reading) -> CellError:
    if isinstance(error, XlsurvivalError):
        place = None
        if error.index is not None:
            name = (error.argument or RECORDS).partition(".")[0]
            along, rows = reading.places.get(name) or reading.places.get(RECORDS) or ("", np.empty(0))
            place = f"{along} {rows[error.index] + 1}" if error.index < len(rows) else None
        return cell_error(error, place, [option.name for option in function.options])
    if isinstance(error, ArithmeticError | np.linalg.LinAlgError):
        return CellError("#NUM!", OUT_OF_RANGE)
    if isinstance(error, MemoryError):
        return CellError("#NUM!", "There is not enough memory for this. Close other programs, or select less data.")
    return CellError("#VALUE!", f"{INTERNAL} Please report it with the formula: {type(error).__name__}: {error}"[:255])


def _first_error(result: Cell | Rows) -> CellError | None:
    if not isinstance(result, list):
        return result if isinstance(result, CellError) else None
    return next((cell for row in result for cell in row if isinstance(cell, CellError)), None)
