"""Tell the records of a selection from its titles, headers, totals and notes."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from xlsurvival.core.checks import Indices, Mask
from xlsurvival.core.numerics.tolerances import NEGLIGIBLE
from xlsurvival.sheet.reading import words
from xlsurvival.sheet.reading.cells import CellError, Cells
from xlsurvival.sheet.reading.dates import read_dates
from xlsurvival.sheet.reading.kinds import Flag, Kind, Number
from xlsurvival.sheet.reading.moments import Moment

_MOST_HEADINGS = 12


class Strip(NamedTuple):
    """One column: how it is read, its cells, and whether every record has a value in it."""

    kind: Kind
    cells: Cells
    needed: bool


def sift(columns: Sequence[Strip]) -> tuple[Indices, int | None, Indices]:
    """The rows of the records, that of the header, and those that are marked as totals."""
    filled = np.logical_or.reduce([~column.cells.blank for column in columns])
    headers: list[int] = []
    totals = np.zeros(len(filled), dtype=bool)
    if any(np.count_nonzero(column.cells.codes) for column in columns):
        titles, headers = _headings(columns, filled)
        totals = total_rows(_key(columns), (column.cells for column in columns))
        filled[titles + headers] = False
        filled &= ~totals & ~_notes(columns)
        for row in headers:
            filled &= ~_repeats(columns, row)
    rows = np.flatnonzero(filled)
    return rows[:-1] if _ends_in_a_sum(columns, rows) else rows, next(iter(headers), None), np.flatnonzero(totals)


def _headings(columns: Sequence[Strip], filled: Mask) -> tuple[list[int], list[int]]:
    """The rows of titles at the top, and those of the header and its captions."""
    rows: list[int] = []
    header, most, end = 0, 0, 0
    for row in np.flatnonzero(filled)[:_MOST_HEADINGS].tolist():
        present = [(kind, cell) for kind, cells, _ in columns if (cell := cells.cell(row)) is not None]
        alone = len(present) == 1
        data = any(_is_data(kind, cell, alone) for kind, cell in present) or _is_worded_record(columns, row)
        if most and all(isinstance(cell, str) and words.is_caption(cell) for _, cell in present):
            if data and (alone or not _numbers_the_columns([cell for _, cell in present])):
                break
            end = len(rows) + 1
        elif most and end == len(rows) and _gives_units(columns, row):
            end = len(rows) + 1
        elif data:
            # A date or a year that is no whole record is a title, if a header follows it.
            lacking = any(needed and cells.cell(row) is None for _, cells, needed in columns)
            if most > 1 or not (alone and lacking) or isinstance(present[0][1], CellError):
                break
        elif len(present) >= most and (not alone or end == len(rows)):
            # The header is the fullest row. Text below it is a faulty record, not one more title.
            header, most, end = len(rows), len(present), len(rows) + 1
        rows.append(row)
    return rows[:header], rows[header:end]


def _gives_units(columns: Sequence[Strip], row: int) -> bool:
    """Whether a row has only units and dashes. A dash where every record has a value may be a record's."""
    cells = [(cell, needed) for _, cells, needed in columns if (cell := cells.cell(row)) is not None]
    if not all(isinstance(cell, str) and words.is_unit(cell) for cell, _ in cells):
        return False
    return any(cell.strip("- ") for cell, _ in cells) or not any(needed for _, needed in cells)


def _numbers_the_columns(texts: list[str]) -> bool:
    """Whether texts are (1), (2) and so on, in any order, as a filed schedule has under its header."""
    return len(set(texts)) == len(texts) and all(re.fullmatch(r"[(\[]\d\d?[)\]]", text.strip()) for text in texts)


def _is_data(kind: Kind, cell: Any, alone: bool) -> bool:
    if not isinstance(cell, str):
        return True
    if kind.numeric and read_dates([cell])[0] != [None]:
        return alone or not (isinstance(kind, Number) and kind.amount)  # amounts may be headed by their date
    return (kind.numeric and words.looks_like_data(cell)) or (kind.knows(cell) and not alone)


def _is_worded_record(columns: Sequence[Strip], row: int) -> bool:
    """Whether a row of words, such as "ten" and "failed", has a flag as the records below do, and names no column."""
    key = _key(columns)
    if not isinstance(first := key.cell(row), str) or words.names_a_time(first):
        return False
    flags = (cells.codes for kind, cells, _ in columns if isinstance(kind, Flag) and cells.codes[row])
    return any(((codes == codes[row]) & ~np.isnan(key.numbers)).any() for codes in flags)


def total_rows(key: Cells, others: Iterable[Cells] = ()) -> Mask:
    """Rows that say "Total" in the `key`, or beside a blank one. "Total loss" beside a year or an age is a record."""
    beside = np.logical_or.reduce([cells.saying(words.is_total) for cells in others])
    return np.asarray(key.saying(words.is_total) | (key.blank & beside))


def _key(columns: Sequence[Strip]) -> Cells:
    """The first column of numbers or dates."""
    return next((cells for kind, cells, _ in columns if kind.numeric), columns[0].cells)


def _notes(columns: Sequence[Strip]) -> Mask:
    """The Notes rows that end a table spilled by one of our functions."""
    first = columns[0].cells
    marked = first.saying(words.NOTES.__eq__)
    if marked.any():
        tail = slice(int(np.flatnonzero(marked)[-1]), None)
        marked[:] = False
        wordy = all(np.isnan(column.cells.numbers[tail]).all() for column in columns)
        marked[tail] = wordy and first[tail][1:].blank.all()
    return marked


def _repeats(columns: Sequence[Strip], header: int) -> Mask:
    """Rows that repeat a row of the header, as where pages were pasted one below another."""
    same = np.ones(len(columns[0].cells), dtype=bool)
    for _, cells, _ in columns:
        same &= cells.codes == code if (code := cells.codes[header]) else cells.blank
    return same


def _ends_in_a_sum(columns: Sequence[Strip], rows: Indices) -> bool:
    """Whether the last row has no year and only adds up those above: a total whose label was not selected."""
    (kind, years, _), *rest = columns
    if len(rows) < 3 or not isinstance(kind, Moment) or years.cell(rows[-1]) is not None:
        return False
    present = [cells.numbers[rows] for _, cells, _ in rest if cells.cell(rows[-1]) is not None]
    return all(np.isclose(np.nansum(numbers[:-1]), numbers[-1], rtol=NEGLIGIBLE, atol=0) for numbers in present)
