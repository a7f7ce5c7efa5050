"""A ledger, or a year of it, that was pasted twice. The rows are not kept: a row's print cancels its copy's."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from xlsurvival.core.checks import Floats
from xlsurvival.core.doubts import Caution
from xlsurvival.core.years import years_text
from xlsurvival.sheet.reading.repeats import Prints

# So many different rows do not all come in pairs by chance. An account has many years, and so many more chances.
_IN_ACCOUNT, _IN_YEAR = 12, 20
_YEARS = 10_000
_COPIED = "has an exact copy, as if pasted twice. All were counted. Delete the copies from the ledger."


class Doubles:
    """What is left of the prints of each account's rows, year by year."""

    def __init__(self) -> None:
        self._left: defaultdict[int, defaultdict[int, int]] = defaultdict(lambda: defaultdict(int))

    def add(self, account: NDArray[np.int64], year: NDArray[np.int64], prints: Prints) -> None:
        groups, at = np.unique(account * _YEARS + year, return_inverse=True)
        left = np.zeros(len(groups), dtype=np.uint64)
        np.bitwise_xor.at(left, at, prints)
        for group, value in zip(groups.tolist(), left.tolist(), strict=True):
            self._left[group // _YEARS][group % _YEARS] ^= value

    def doubts(self, account: int, years: Floats) -> Iterator[str]:
        """A warning on one account, given the year of each of its different rows."""
        paired = [year for year, left in self._left[account].items() if not left]
        if len(paired) == len(self._left[account]) and len(years) >= _IN_ACCOUNT:
            yield Caution(f"Every row {_COPIED}")
        elif paired := [year for year in paired if np.count_nonzero(years == year) >= _IN_YEAR]:
            yield Caution(f"Every row of {years_text(np.sort(paired))} {_COPIED}")
