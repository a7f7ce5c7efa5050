"""A ledger, or a year of it, that was pasted twice. The rows are not kept: a row's print cancels its copy's."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from xlsurvival.core.depreciation.account import AccountRows
from xlsurvival.core.doubts import Caution
from xlsurvival.core.numerics.digits import listed
from xlsurvival.sheet.reading.repeats import Prints

# So many different rows do not all come in pairs by chance. An account has many years, and so many more chances.
_IN_ACCOUNT, _IN_YEAR = 12, 20
_YEARS, _NAMED = 10_000, 6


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

    def doubts(self, accounts: Sequence[AccountRows]) -> Iterator[str]:
        """A warning that names the accounts, which must be in the order of their numbers."""
        found = []
        for number, rows in enumerate(accounts):
            paired = sorted(year for year, left in self._left[number].items() if not left)
            if len(paired) == len(self._left[number]) and len(rows.year) >= _IN_ACCOUNT:
                found.append(rows.name)
            else:
                found += [f"{rows.name} in {year}" for year in paired if np.sum(rows.year == year) >= _IN_YEAR]
        if found:
            named = [*found[:_NAMED], *[f"{len(found) - _NAMED:,} more"] * (len(found) > _NAMED)]
            yield Caution(
                f"Every row of {listed(named, 'and')} has an exact copy, as if pasted twice. All were counted. "
                "Delete the copies from the ledger."
            )
