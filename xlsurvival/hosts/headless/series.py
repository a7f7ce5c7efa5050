"""A run of cells, indexed once for the many formulas that search it."""

import math
import re
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from xlsurvival import CellError
from xlsurvival.core.checks import Floats, Indices, Mask
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.totals import Digest
from xlsurvival.hosts.headless.values import identity, order, spelled_date, spelled_value, to_15_digits


def wildcard(text: str) -> re.Pattern[str]:
    """Text with ?, * and ~ as a pattern for text in lower case. Atomic groups keep many stars from being slow."""
    pieces = [""]
    for token in re.findall(r"~.|[^~]", text.lower(), re.DOTALL):
        if token == "*":
            pieces.append("")
        else:
            pieces[-1] += "." if token == "?" else re.escape(token[-1])
    middle = "".join(f"(?>.*?{piece})" for piece in pieces[1:-1])
    return re.compile(pieces[0] + middle + (f".*{pieces[-1]}" if pieces[1:] else ""), re.DOTALL)


def has_wildcard(value: object) -> bool:
    return type(value) is str and ("*" in value or "?" in value or "~" in value)


class OneType(NamedTuple):
    """The places of the numbers, the texts or the booleans; their keys for sorting; and how those run."""

    places: list[int]
    keys: list[Any]
    ascending: bool
    descending: bool
    repeats: bool


class Vector:
    def __init__(self, cells: list[Scalar], date1904: bool = False) -> None:
        self.cells, self._date1904 = cells, date1904
        self._of_type: dict[type, OneType] = {}
        self._in_order: dict[type, tuple[list[Any], list[Scalar]]] = {}

    @cached_property
    def types(self) -> set[type]:
        return set(map(type, self.cells))

    @cached_property
    def places(self) -> dict[Any, list[int]]:
        """Where each distinct value stands, by its `identity`."""
        places: dict[Any, list[int]] = {}
        for place, key in enumerate([cell if type(cell) is float else identity(cell) for cell in self.cells]):
            places.setdefault(key, []).append(place)
        return places

    def matching(self, text: str) -> list[list[int]]:
        """The places of each text that a text with wildcards stands for."""
        pattern = wildcard(text)
        return [places for key, places in self.places.items() if type(key) is str and pattern.fullmatch(key)]

    @cached_property
    def numbers(self) -> Floats:
        """NaN for what is not a number."""
        return np.array([cell if type(cell) is float else math.nan for cell in self.cells], dtype=float)

    @cached_property
    def rounded(self) -> Floats:
        """As `numbers`, to 15 digits."""
        distinct, places = np.unique(self.numbers, return_inverse=True)
        return np.array(list(map(to_15_digits, distinct.tolist())))[places]

    @cached_property
    def keys(self) -> list[Any]:
        """Each cell as a criterion of equality sees it. Text that spells a number or a date is that number."""
        if bool in self.types:  # to Python, TRUE is 1
            return list(map(self._key, self.cells))
        return list(map({cell: self._key(cell) for cell in set(self.cells)}.__getitem__, self.cells))

    def _key(self, cell: Scalar) -> Any:
        number = spelled_value(cell, self._date1904) if type(cell) is str else cell
        return to_15_digits(number) if type(number) is float else identity(cell)

    @cached_property
    def has_dates_as_text(self) -> bool:
        return any(type(key) is str and spelled_date(key, self._date1904) is not None for key in self.places)

    @cached_property
    def ascending(self) -> list[float]:
        """The numbers, sorted."""
        return sorted(self.of_type(float).keys)

    def of_type(self, kind: type) -> OneType:
        if kind not in self._of_type:
            places = [place for place, cell in enumerate(self.cells) if type(cell) is kind]
            cells: list[Any] = [self.cells[place] for place in places]
            keys = cells if kind is float else list(map(order, cells))
            steps = {(first < second) - (first > second) for first, second in pairwise(keys)}
            self._of_type[kind] = OneType(places, keys, -1 not in steps, 1 not in steps, 0 in steps)
        return self._of_type[kind]

    def in_order(self, kind: type) -> tuple[list[Any], list[Scalar]]:
        """The distinct keys of one type, sorted, and a cell for each."""
        if kind not in self._in_order:
            places, keys, *_ = self.of_type(kind)
            cells = dict(zip(keys, map(self.cells.__getitem__, places), strict=True))
            self._in_order[kind] = (keys := sorted(cells)), [cells[key] for key in keys]
        return self._in_order[kind]

    @property
    def has_errors(self) -> bool:
        return CellError in self.types

    @cached_property
    def _errors(self) -> Mask:
        return np.array([type(cell) is CellError for cell in self.cells])

    def digest(self, places: Indices) -> Digest:
        """Of some cells, all of which count as filled."""
        chosen = self.numbers[places]
        numbers = chosen[chosen == chosen].tolist()
        error: Any = None
        if len(numbers) < len(places) and self.has_errors and len(found := places[self._errors[places]]):
            error = self.cells[found.min()]
        return Digest(numbers, numbers, len(numbers), len(places), error)
