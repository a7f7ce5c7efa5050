"""Find a table in a file: its sheet, its header row and its columns."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from xlsurvival.core.errors import InputError
from xlsurvival.hosts.files import read_rows, sheet_names
from xlsurvival.sheet.reading import words
from xlsurvival.sheet.reading.cells import is_blank, shown

_MOST_TITLES = 50
NONE = "none"

# For each column, its usual headers and then, after a bar, those that count only if none of the former is there.
ACCOUNT = (
    "account, acct, account number, account no, acct no, account id, account code, plant account, ferc account, "
    "utility account, depreciation group, depr group | account name, group, asset class, class, category"
)
_LEDGER = {
    "account": ACCOUNT,
    "vintage": "vintage, vintage year, year installed, installation year, install year, placement year, year placed, "
    "in service year, year in service | installed, in service date, installation date, install date",
    "year": "year, activity year, transaction year, experience year, accounting year, fiscal year, posting year, "
    "activity yr, trans year | date, activity date, transaction date, posting date",
    "amount": "amount, transaction amount, activity amount | cost, original cost, activity cost, dollars, value, "
    "units, quantity",
    "kind": "kind, transaction type, transaction code, activity type, activity code, trans code, trans type, "
    "transaction kind | code, type, transaction, activity",
}


def header_key(cell: Any) -> str:
    """A header as it is compared, without its unit: "Amount ($)" is "amount"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(cell))
    return "" if is_blank(cell) else words.key(re.sub(r"[(\[].*[)\]]|[$€£#%*.]", " ", text)).strip()


def matches(keys: Sequence[str], usual: str) -> list[int]:
    """The columns that go by the best of the `usual` headers."""
    found = ([at for at, key in enumerate(keys) if key in tier.split(", ")] for tier in usual.split(" | "))
    return next(filter(None, found), [])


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
    for top, row in enumerate(islice(rows, _MOST_TITLES), 1):
        keys = [header_key(cell) for cell in row]
        if sum(bool(matches(keys, usual)) for usual in needed) >= (least or len(needed)):
            return HeadedRows(sheet, top, row, rows)
    return None


def ledger_tables(
    path: Path, sheets: Sequence[str], named: Mapping[str, str], encoding: str | None
) -> list[tuple[HeadedRows, dict[str, int]]]:
    """Each sheet's ledger, and where its columns are. `named` has the headers that the user gave, by column."""
    usual = _LEDGER | {column: header_key(header) or "?" for column, header in named.items()}
    needed = [usual[column] for column in ("year", "amount", "kind")]
    spelt = {name.casefold(): name for name in sheet_names(path)}
    names = dict.fromkeys(spelt.get(sheet.casefold(), sheet) for sheet in sheets or spelt)
    tables = {name: table for name in names if (table := find_table(path, name, needed, encoding))}
    if not tables or (sheets and len(tables) < len(names)):
        for name in (name for name in names if name not in tables):
            if nearly := find_table(path, name, list(usual.values()), encoding, least=2):
                _columns(nearly, usual, named)  # says which column is missing
        raise InputError(
            f"{path} has no header row with Account, Vintage, Year, Amount and Kind. Add one, or name your own "
            "headers with --account, --vintage, --year, --amount and --kind."
        )
    if not sheets and len(tables) > 1:
        if "ledger" not in spelt or spelt["ledger"] not in tables:
            listing = ", ".join(tables)
            raise InputError(f"{path} has a ledger on several sheets: {listing}. Name each one to read with --sheet.")
        tables = {"": tables[spelt["ledger"]]}
    return [(table, _columns(table, usual, named)) for table in tables.values()]


def _columns(table: HeadedRows, usual: Mapping[str, str], named: Mapping[str, str]) -> dict[str, int]:
    listing = ", ".join(shown(cell) for cell in table.header[:30] if not is_blank(cell))
    taken = {at for column in named for at in matches(table.keys, usual[column])}
    free = [key * (at not in taken) for at, key in enumerate(table.keys)]
    found = {column: matches(table.keys if column in named else free, each) for column, each in usual.items()}
    spare = any(key and not any(at in each for each in found.values()) for at, key in enumerate(table.keys))
    for column, places in found.items():
        if len(places) > 1:
            both = " and ".join(shown(table.header[at]) for at in places[:2])
            raise InputError(f"Both {both} could be the ledger's {column}. Say which with --{column} HEADER.")
        optional = column in ("account", "vintage")
        if not places and not (optional and (usual[column] == NONE or not (spare or column in named))):
            absent = f", or give --{column} {NONE} if there is none" * optional
            raise InputError(
                f"No column was found for the ledger's {column}. Name it with --{column} HEADER{absent}. "
                f"The headers are: {listing}."
            )
    return {column: places[0] for column, places in found.items() if places}
