"""Read a column of amounts that is too long to hold, with one decimal mark for all of it.

Whether "1.234" is in the thousands may show only in the last row. But texts that differ only in their digits are read
alike, so each text is split into its form ("9.999") and its digits (1234). Digits are added up form by form, and at
the end the reading layer sees one example of each form, all together, and so gives each its sign and scale.
"""

import re
from collections.abc import Sequence
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlsurvival.core.checks import Floats
from xlsurvival.core.errors import InputError
from xlsurvival.sheet.reading.cells import Reading, as_cells
from xlsurvival.sheet.reading.kinds import Number

MOST_FORMS = 1 << 14
_MASK = str.maketrans("012345678", "9" * 9)
_NOT_DIGITS = bytes(byte for byte in range(1, 256) if not chr(byte).isdigit() or byte > 127)
_EXPONENT = re.compile(r"(?<=[\d.,][eE])([+-]?\d+)")


class Amounts:
    """The forms seen so far. Form 0 is a cell that already holds a number."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[Any, int], int] = {(float, 0): 0}
        self._examples: list[Any] = [1.0]
        self._digits: list[float] = [1.0]

    def split(self, cells: Sequence[Any]) -> tuple[NDArray[np.int64], Floats]:
        """Each cell's form, and its digits as a number."""
        forms, digits = np.zeros(len(cells), dtype=np.int64), np.zeros(len(cells))
        objects = np.fromiter(cells, dtype=object, count=len(cells))
        types = np.fromiter(map(type, cells), dtype=object, count=len(cells))
        numbers, texts = types == float, types == str  # noqa: E721
        digits[numbers] = objects[numbers]
        if texts.any():
            forms[texts], digits[texts] = self._split_texts(objects[texts].tolist())
        for at in np.flatnonzero(~numbers & ~texts).tolist():
            forms[at] = self._form(type(cells[at]), 0, cells[at], 0.0)
        return forms, digits

    def _split_texts(self, texts: list[str]) -> tuple[NDArray[np.int64], Floats]:
        joined = "\0".join(texts)
        if joined.count("\0") >= len(texts):
            joined = "\0".join(map(str.replace, texts, repeat("\0"), repeat("?")))
        # An exponent belongs to the form.
        parts = _EXPONENT.split(joined) if "e" in joined or "E" in joined else [joined]
        shapes = "".join(part if at % 2 else part.translate(_MASK) for at, part in enumerate(parts)).split("\0")
        written = "".join(parts[::2]).encode("ascii", "ignore").translate(None, _NOT_DIGITS).split(b"\0")
        digits = np.fromiter(map(float, map(b"0".__add__, written)), dtype=float, count=len(texts))
        # "0.123" cannot be in the thousands, and "0.00" cannot show a scale.
        zeros = np.fromiter(map(bytes.startswith, written, repeat(b"0")), dtype=np.int64, count=len(texts)) + (
            digits == 0
        )
        places = {shape: at for at, shape in enumerate(dict.fromkeys(shapes))}
        local = np.fromiter(map(places.__getitem__, shapes), dtype=np.int64, count=len(texts)) * 3 + zeros
        _, firsts, inverse = np.unique(local, return_index=True, return_inverse=True)
        forms = [self._form(shapes[at], zeros[at], texts[at], digits[at]) for at in firsts]
        return np.array(forms, dtype=np.int64)[inverse], digits

    def _form(self, shape: Any, zeros: int, example: Any, digits: float) -> int:
        number = self._numbers.setdefault((shape, zeros), len(self._examples))
        if number == len(self._examples):
            if number >= MOST_FORMS:
                raise InputError("The amounts are mostly not numbers. Name their column with --amount HEADER.")
            self._examples.append(example)
            self._digits.append(digits)
        return number

    def settle(self, reading: Reading) -> tuple[Floats, dict[int, str]]:
        """What to multiply each form's digits by and, for a form that cannot be read, why not."""
        parsed = Number(amount=True).read(as_cells(self._examples).flat(), reading)
        with np.errstate(all="ignore"):
            scale = np.sign(parsed.values) * 10 ** np.round(np.log10(np.abs(parsed.values / self._digits)))
        problems = {form: parsed.problem(form) for form in np.flatnonzero(parsed.bad).tolist()}
        problems |= dict.fromkeys(np.flatnonzero(parsed.blank).tolist(), "This cell is blank. Fill it in.")
        return np.where(np.isfinite(scale), scale, 0.0), problems
