"""Evaluate one formula, with its references pointing into a file of data."""

import os
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import Any

from xlsurvival import CellError
from xlsurvival.core import limits
from xlsurvival.core.doubts import Caution, gravest_first, issue, prefixed, warnings_of
from xlsurvival.core.errors import InputError
from xlsurvival.hosts.files.address import LAST_COLUMN, LAST_ROW
from xlsurvival.hosts.files.data import choose_sheet, is_text_file, open_workbook, read_rows
from xlsurvival.hosts.files.text import detect_format
from xlsurvival.hosts.files.xlsx import Scalar, Workbook
from xlsurvival.hosts.headless.book import LoadedBook, Sheet, check_cells, load
from xlsurvival.hosts.headless.calculation import Calculation
from xlsurvival.hosts.headless.changes import to_rows, to_scalar
from xlsurvival.hosts.headless.interpreter import Frame
from xlsurvival.hosts.headless.shapes import Contents, Region, as_rows, flat, simplest
from xlsurvival.hosts.headless.values import Unevaluable
from xlsurvival.sheet.reading.cells import ERROR_CODES, shown
from xlsurvival.sheet.reading.dates import read_dates
from xlsurvival.sheet.reading.numbers import Mark, could_be_number, file_marks, read_numbers

Data = str | os.PathLike[str] | Sequence[Any] | None

_DECIMAL_HINT = "In a CSV file, use one decimal mark throughout, and name it with --decimal."
_DIGIT_GROUP = re.compile(r"\d{1,3}(\.\d+)?[ )%€]*")
_WORDS: dict[str, Scalar] = {"TRUE": True, "FALSE": False} | {
    code: CellError(code, f"The data hold the error {code}.") for code in ERROR_CODES
}


def evaluate(
    formula: str,
    data: Data = None,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Mark | None = None,
) -> Contents:
    """What a cell with this formula gets: a number, text, a boolean, a CellError with its reason, or rows of those.

    Args:
        formula: A formula as typed in Excel. It spills as a dynamic array does.
        data: What its references point to: a CSV file, a workbook, or rows that start in A1.
        sheet: The sheet of a workbook that references without one mean; by default the first.
        encoding: The encoding of a CSV file, if it is not to be detected.
        decimal: The decimal mark of a CSV file whose numbers leave that in doubt.

    Raises:
        InputError: The data cannot be read, or the engine cannot evaluate the formula.

    Warns:
        UserWarning: A formula of the workbook could not be evaluated, and kept its stored value.
        XlsurvivalWarning: A call in the formula gave an answer that is probably wrong.
    """
    calculation, home = open_data(data, sheet, encoding, decimal)
    if kept := calculation.unevaluated or calculation.stale:
        warnings.warn(f"The data hold stored values that may be out of date, first in {kept[0]}", stacklevel=2)
    result = evaluate_in(calculation, home, formula)
    issue(warnings_of(unseen_notes(calculation, result)))
    return result


def evaluate_in(calculation: Calculation, sheet: str, formula: str) -> Contents:
    """Evaluate a formula that stands beside the cells of a sheet."""
    try:
        result = calculation.interpreter.formula(formula, Frame(Region(sheet, 1, 1, 1, 1)))
    except Unevaluable as reason:
        raise InputError(f"The formula cannot be evaluated. {reason}") from None
    rows = as_rows(result)
    limits.check_limit(len(rows) * len(rows[0]), limits.RESULT_CELLS, "result cells", "Ask for fewer rows.")
    return simplest([[0.0 if cell is None else cell for cell in row] for row in rows])


def unseen_notes(calculation: Calculation, result: Contents) -> tuple[str, ...]:
    """The warnings on the calls that `evaluate_in` last made, and those notes that its `result` does not show."""
    words = " ".join(cell for cell in flat(as_rows(result)) if isinstance(cell, str))
    return gravest_first(
        prefixed(f"{name}: ", note) if isinstance(note, Caution) else note
        for name, note in calculation.interpreter.heard
        if isinstance(note, Caution) or note not in words
    )


def open_data(data: Data, sheet: str | None, encoding: str | None, decimal: Mark | None) -> tuple[Calculation, str]:
    """The data as a calculated workbook, and the sheet on which a formula is to stand."""
    if data is None:
        return Calculation(LoadedBook({})), ""
    if not isinstance(data, str | os.PathLike):
        return Calculation(LoadedBook({"Sheet1": _sheet("Sheet1", to_rows(data, False))})), "Sheet1"
    path = Path(data)
    if is_text_file(path):
        if sheet is not None and sheet.casefold() != path.stem.casefold():
            raise InputError(f"{path} is a text file, which has no sheet {sheet}.")
        rows, delimiter = read_rows(path, encoding=encoding), detect_format(path, encoding).delimiter
        table = _sheet(path.stem, _unsplit(path, rows) if delimiter == "," else rows)
        hint = _DECIMAL_HINT * _read_texts(table, decimal, delimiter)
        return Calculation(LoadedBook({table.name: table}, hint=hint)), table.name
    with open_workbook(path) as file:
        home = choose_sheet(file, sheet)
        book = (
            None
            if isinstance(file, Workbook)
            else LoadedBook({name: _sheet(name, file.data(name)) for name in file.sheets})
        )
    book = book or load(path)
    if sheet is None and (others := [name for name in book.sheets if name != home]):
        book.hint = f"An address with no sheet is on {home}. With --sheet, choose another: {', '.join(others)}."
    return Calculation(book), home


def _unsplit(path: Path, rows: Iterable[Sequence[Any]]) -> Iterator[Sequence[Any]]:
    """The rows of a comma-separated file, unless a number such as 1,000 has made one longer than the header."""
    width, heading = 0, True
    for number, row in enumerate(rows, 1):
        heading = heading and not any(_DIGIT_GROUP.fullmatch(field or "") for field in row)
        if heading:
            width = max(width, len(row))
        elif width > 1 and any(row[width:]):
            for first, second in pairwise(field or "" for field in row):
                if first[-1:].isdigit() and _DIGIT_GROUP.fullmatch(second):
                    raise InputError(
                        f"{path}, row {number} has more fields than the header. Put a number with a comma in quotes, "
                        "or give every column a heading."
                    )
        yield row


def _sheet(name: str, rows: Iterable[Sequence[Any]]) -> Sheet:
    sheet, count = Sheet(name), 0
    for row, values in enumerate(rows, 1):
        count += len(values)
        check_cells(count)
        limits.check_limit(row, LAST_ROW, "rows", "A sheet holds no more. Add up like records, or use `study`.")
        limits.check_limit(len(values), LAST_COLUMN, "columns", "A sheet holds no more.")
        for column, value in enumerate(values, 1):
            if (cell := to_scalar(value, False)) is not None:
                sheet.constants[column][row] = cell
                if isinstance(value, date):
                    sheet.originals[column][row] = value
    return sheet


def _read_texts(sheet: Sheet, decimal: Mark | None, delimiter: str) -> bool:
    """Give the fields of a text file their types, for Excel's own functions, and say if a decimal mark is in doubt.

    What cannot be decided becomes an error, which no sum passes over. Our functions, which know what a column means,
    get such a column as it was typed, and so too a column of dates.
    """
    columns = {column: list(map(str, dict.fromkeys(cells.values()))) for column, cells in sheet.constants.items()}
    marks: list[Mark] = [decimal] if decimal else file_marks(columns.values(), delimiter)
    in_doubt = False
    for column, texts in columns.items():
        readings = [read_numbers(texts, mark=mark)[0] for mark in marks]
        known: dict[Any, Scalar] = {
            text: one
            for text, one, other in zip(texts, readings[0], readings[-1], strict=True)
            if one == other != str(one)
        }
        rest = [text for text in texts if text not in known]
        as_typed = False
        for text, day in zip(rest, read_dates(rest)[0], strict=True):
            if isinstance(day, date):
                known[text] = to_scalar(day, False)
            elif day:
                known[text] = CellError("#VALUE!", day)
            elif could_be_number(text):
                known[text] = CellError("#VALUE!", f"{shown(text)} may have a thousands or a decimal mark.")
                in_doubt = True
            else:
                known[text] = _WORDS.get(text.strip().upper(), text if text.strip() else None)
                continue
            as_typed = True
        cells = sheet.constants[column]
        if as_typed:
            sheet.originals[column] = {row: _WORDS.get(str(text).strip(), text) for row, text in cells.items()}
        sheet.constants[column] = {row: known[text] for row, text in cells.items() if known[text] is not None}
    return in_doubt
