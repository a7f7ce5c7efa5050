"""Age bins as surveys label them: "2 to 4 years", "20+", "less than 2"."""

import math
from collections.abc import Callable, Container
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlsurvival.sheet.reading import words
from xlsurvival.sheet.reading.cells import Cells, Reading
from xlsurvival.sheet.reading.kinds import Kind, Number, Parsed, by_code
from xlsurvival.sheet.reading.layouts import Block, table
from xlsurvival.sheet.reading.moments import Year
from xlsurvival.sheet.reading.records import Field
from xlsurvival.sheet.reading.sifting import total_rows

_NO_LIMIT = frozenset({"+", "-", "plus", "up", "and up", "and over", "or more", "or older", "no limit", "open", "none"})
_NOT_KNOWN = frozenset(
    {"don't know", "dont know", "do not know", "dk", "unknown", "not known", "not sure", "unsure", "not reported"}
    | {"no answer", "no response", "refused", "missing", "n/a", "na", "n.a", "?", "-", "--"}
)
_FIRST, _LAST = 0, 1


def _labels(cells: Cells) -> dict[int, tuple[int, float]]:
    """The first and last ages of the texts that name more than one age, or one age in words."""
    texts = {code: cell for code, cell in cells.distinct().items() if isinstance(cell, str)}
    bins = {code: words.age_bin(text) for code, text in texts.items() if not text.strip().isdigit()}
    return {code: (ages[0], math.inf if ages[1] is None else ages[1]) for code, ages in bins.items() if ages}


def _read(cells: Cells, reading: Reading, passed: Container[str], remedy: str) -> Parsed:
    """Labels and numbers as rows of first and last age. The words `passed` are NaN."""
    if not cells.codes.any() and not (cells.numbers < 0).any():
        return Parsed(cells, np.column_stack([cells.numbers] * 2))
    labels = _labels(cells)
    worded = np.isin(cells.codes, list(labels)) | cells.saying(lambda text: words.key(text) in passed)
    numbers = Number().read(cells.without(worded), reading)
    plain = Cells(numbers.values, np.where(worded, cells.codes, 0), cells.others)
    ends = [by_code(plain, {code: ages[end] for code, ages in labels.items()}) for end in (_FIRST, _LAST)]
    parsed = Parsed(cells, np.column_stack(ends))
    parsed.refuse(numbers.bad | (ends[_FIRST] < 0), f"{{}} is not an age or an age bin. {remedy}")
    parsed.refuse(ends[_LAST] < ends[_FIRST], "{} holds no age. Give the younger age first.")
    return parsed


@dataclass(frozen=True)
class _BinEnd(Kind):
    """The first or the last age of a bin, as a number or from its label."""

    end: int

    numeric = True

    def read(self, cells: Cells, reading: Reading) -> Parsed:
        remedy = 'Write it as "2 to 4", "20+" or "less than 2". STOCK_BINS spreads units of unknown age.'
        parsed = _read(cells, reading, _NO_LIMIT if self.end == _LAST else (), remedy)
        parsed.values = parsed.values[:, self.end]
        return parsed


class ReportedAge(Kind):
    """A respondent's answer as first and last whole age: a number, a bin's label, or NaN for "Don't know"."""

    word = "age or age bin"
    numeric = True

    def knows(self, text: str) -> bool:
        return words.key(text) in _NOT_KNOWN or words.age_bin(text) is not None

    def read(self, cells: Cells, reading: Reading) -> Parsed:
        remedy = 'Give a number, a label such as "2 to 4", "20+" or "less than 2", or "unknown".'
        parsed = _read(cells, reading, _NOT_KNOWN, remedy)
        parsed.values = np.floor(parsed.values)
        return parsed


class BinStart(ReportedAge):
    """The first age of a bin, as a number or from its label."""

    def knows(self, text: str) -> bool:
        return words.age_bin(text) is not None

    def read(self, cells: Cells, reading: Reading) -> Parsed:
        parsed = _read(cells, reading, (), 'Give the first age of each bin, or labels such as "2 to 4" and "20+".')
        parsed.values = parsed.values[:, _FIRST]
        return parsed


def _with_both_ends(cells: Cells) -> Cells:
    """A table whose ages are in one column, with that column standing for both the first and the last age."""
    cells = cells[:, int(cells.blank.all(axis=0).argmin()) :]
    if (width := cells.shape[1]) > 1:  # each survey's bins may end with its total
        cells = cells.without(total_rows(cells[:, 1])[:, None])
    if width < 4:
        return cells[:, [0, 1, 1, 2]] if width == 3 else cells
    if width > 4 and not cells.codes.any():
        return cells
    spans = [code for code, (first, last) in _labels(cells[:, 1]).items() if first != last]
    labelled = np.isin(cells.codes[:, 1], spans) & ~cells.blank[:, 0]
    records = ~np.isnan(cells.numbers[:, 0]) | labelled
    empty = np.asarray(cells.blank[records].all(axis=0) & records.any())
    if labelled.any() and empty[2]:  # labels typed under "First age", beside an empty "Last age"
        return cells[:, [0, 1, 1, *range(3, width)]]
    beside = cells[labelled, 2]
    if width == 4 and (empty[3] or (~beside.blank & ~beside.saying(lambda text: words.key(text) in _NO_LIMIT)).any()):
        return cells[:, [0, 1, 1, 2, 3]]
    return cells


def age_bin_table(build: Callable[[dict[str, Any]], Any]) -> Block:
    """Year, first age, last age, units and [standard error]. One column of labels or single ages may stand for two."""
    return table(
        Field("year", Year()),
        Field("first_age", _BinEnd(_FIRST)),
        Field("last_age", _BinEnd(_LAST), blank=np.nan),
        Field("units", Number(minimum=0, amount=True)),
        Field("standard_error", Number(minimum=0, amount=True), optional=True),
        build=build,
        prepare=_with_both_ends,
    )
