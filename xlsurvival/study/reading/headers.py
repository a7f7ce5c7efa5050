"""Find a table in a file by its headers, and the columns that say which group a row is about."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from xlsurvival.hosts.files import read_rows
from xlsurvival.sheet.reading import words
from xlsurvival.sheet.reading.cells import is_blank, shown

MOST_TITLES = 50
_MOST_NAMED = 30

# For each column, its usual headers and then, after each bar, those that count only if none of the former is there.
ACCOUNT = (
    "account, acct, account number, account no, acct no, account id, account code, plant account, ferc account, "
    "utility account | depreciation group, depr group, depreciable group | account name, group, asset class, class, "
    "category"
)
# The other columns that part the plant into groups. A location and a group together make one location.
GROUPING = {
    "company": (
        "company, company name, utility, utility name | company number, company no, company code, company id, co"
    ),
    "location": "location, location name, station, station name, generating station, plant name, site | "
    "location number, location no, location code, location id, loc",
    "group": "group, group name, depreciation group, depr group, depreciable group, subaccount, sub account | "
    "group number, group no, group code, group id",
    "function": "function, functional class, functional group, plant function",
}


def header_key(cell: Any) -> str:
    """A header as it is compared, without its unit or its date: "Cost ($) at 12/31/2024" is "cost"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(cell))
    text = re.sub(r"(?is)(?<=\S)\s+(as\s+of|as\s+at|at)\s.*\d\d\s*$", "", text[:300])
    return "" if is_blank(cell) else words.key(re.sub(r"[(\[].*[)\]]|[$€£#%*.]", " ", text)).strip()


def matches(keys: Sequence[str], usual: str) -> list[int]:
    """The columns that go by the best of the `usual` headers."""
    found = ([at for at, key in enumerate(keys) if key in tier.split(", ")] for tier in usual.split(" | "))
    return next(filter(None, found), [])


def unused_note(path: Path, headers: Sequence[Any]) -> list[str]:
    """The note that names the columns of a file which count for nothing."""
    more = f", and {len(headers) - _MOST_NAMED} more" * (len(headers) > _MOST_NAMED)
    listing = ", ".join(map(shown, headers[:_MOST_NAMED]))
    return [f"These columns of {path.name} were not used: {listing}{more}."] if headers else []


@dataclass(frozen=True)
class HeadedRows:
    """The rows below a header row, whose number in the file is `top`."""

    sheet: str
    top: int
    header: list[Any]
    rows: Iterator[list[Any]]

    @property
    def keys(self) -> list[str]:
        return [header_key(cell) for cell in self.header]


def find_table(
    path: Path, sheet: str, needed: Sequence[str], encoding: str | None, least: int = 0
) -> HeadedRows | None:
    """The table under the first row that has `least` of the `needed` headers, and by default all."""
    rows = read_rows(path, sheet, encoding)
    for top, row in enumerate(islice(rows, MOST_TITLES), 1):
        keys = [header_key(cell) for cell in row]
        if sum(bool(matches(keys, usual)) for usual in needed) >= (least or len(needed)):
            return HeadedRows(sheet, top, row, rows)
    return None
