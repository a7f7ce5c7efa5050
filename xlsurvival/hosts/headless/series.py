"""A run of cells, indexed once for the many formulas that search it."""

import math
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from xlsurvival.core.checks import Floats
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.values import identity, order, spelled_number


class Vector:
    def __init__(self, cells: list[Scalar]) -> None:
        self.cells = cells
        self._of_type: dict[type, tuple[list[int], list[Any], bool]] = {}

    @cached_property
    def places(self) -> dict[Any, list[int]]:
        """Where each distinct value stands, by its `identity`."""
        places: dict[Any, list[int]] = {}
        for place, cell in enumerate(self.cells):
            places.setdefault(identity(cell), []).append(place)
        return places

    @cached_property
    def numbers(self) -> Floats:
        """NaN for what is not a number."""
        return np.array([cell if type(cell) is float else math.nan for cell in self.cells], dtype=float)

    @cached_property
    def numerals(self) -> Floats:
        """As `numbers`, with the text that spells one."""
        spelt = (spelled_number(cell) if type(cell) is str else None for cell in self.cells)
        return np.where(np.isnan(self.numbers), np.array(list(spelt), dtype=float), self.numbers)

    def of_type(self, kind: type) -> tuple[list[int], list[Any], bool]:
        """The places of the numbers, texts or booleans; their keys for sorting; and whether those ascend."""
        if kind not in self._of_type:
            places = [place for place, cell in enumerate(self.cells) if type(cell) is kind]
            cells: list[Any] = [self.cells[place] for place in places]
            keys = cells if kind is float else list(map(order, cells))
            self._of_type[kind] = places, keys, all(first <= second for first, second in pairwise(keys))
        return self._of_type[kind]
