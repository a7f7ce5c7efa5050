"""The shapes in which analysts hold their plant data, told from the headers. Each is read as rows of a ledger."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from xlsurvival.core.depreciation.kinds import Transaction, meanings
from xlsurvival.core.errors import InputError
from xlsurvival.hosts.files import read_rows, sheet_names
from xlsurvival.sheet.reading import words
from xlsurvival.sheet.reading.cells import is_blank, shown
from xlsurvival.sheet.reading.dates import read_dates
from xlsurvival.study.reading.headers import ACCOUNT, GROUPING, MOST_TITLES, HeadedRows, find_table, header_key, matches

NONE = "none"
LEDGER, REGISTER, TOTALS, BALANCES = "a transaction ledger", "an asset register", "yearly totals", "vintage balances"
FLAGS = "account", "vintage", "year", "amount", "kind", "retired", "company", "location"
_SAMPLED = 200

_VINTAGE = (
    "vintage, vintage year, year installed, installation year, install year, placement year, year placed, "
    "in service year, year in service | installed, in service date, installation date, install date, date installed, "
    "date in service, in service, placed in service, date placed in service, commissioned, commissioning date, "
    "acquisition date, date acquired"
)
_YEAR = (
    "year, activity year, transaction year, experience year, accounting year, fiscal year, posting year, "
    "activity yr, trans year, report year | date, activity date, transaction date, posting date"
)
_AMOUNT = (
    "amount, transaction amount, activity amount | cost, original cost, activity cost, dollars, value, units, quantity"
)
_KIND = (
    "kind, transaction type, transaction code, activity type, activity code, trans code, trans type, transaction kind"
)
_CLOSING = (
    "ending balance, closing balance, year end balance, balance end of year, balance at end of year, "
    "end of year balance | balance, plant in service"
)
_SURVIVING = (
    f"surviving cost, surviving original cost, surviving balance, surviving plant, survivors, plant balance, {_CLOSING}"
)
_AS_OF = "study year, study date, as of, as of date, as at, balance date, balance year"
_COST = "original cost, cost, amount, book cost, installed cost, asset cost, acquisition cost, historical cost"
_RETIRED = (
    "retirement date, retirement year, date retired, year retired, retired date, removal date, date removed, "
    "year removed, disposal date, out of service date, decommissioning date | retired, removed, decommissioned"
)
# The columns of yearly totals, with the kind of row that each gives.
_TOTALS = {
    "additions": (Transaction.ADDITION, "additions, gross additions, plant additions"),
    "opening": (
        Transaction.OPENING,
        "beginning balance, opening balance, starting balance, balance beginning of year, "
        "balance at beginning of year, beginning of year balance",
    ),
    "retirements": (Transaction.RETIREMENT, "retirements, plant retirements, regular retirements"),
    "transfers": (
        Transaction.TRANSFER,
        "transfers, net transfers, transfers and adjustments, adjustments and transfers",
    ),
    "adjustments": (Transaction.TRANSFER, "adjustments"),
    "acquisitions": (Transaction.TRANSFER, "acquisitions"),
    "sales": (Transaction.SALE, "sales"),
    "closing": (Transaction.CLOSING, _CLOSING),
    "salvage": (Transaction.SALVAGE, "salvage, gross salvage"),
    "removal": (Transaction.REMOVAL, "cost of removal, removal cost"),
}
_KEYS = {"account": ACCOUNT, **GROUPING}
_ADJUSTED = "adjusted year, adjusted transaction year, adjusted activity year, adjusted ty, adj year, adj ty"
# In the order in which they are tried: each shape's needed columns, and its others.
_SHAPES = {
    LEDGER: (
        {"year": _YEAR, "amount": _AMOUNT, "kind": f"{_KIND} | code, type, transaction, activity"},
        {"vintage": _VINTAGE, "adjusted": _ADJUSTED},
    ),
    REGISTER: ({"vintage": _VINTAGE, "retired": _RETIRED, "amount": f"{_COST} | value, units, quantity"}, {}),
    TOTALS: (
        {"year": _YEAR, "additions": _TOTALS["additions"][1]},
        {"vintage": _VINTAGE} | {name: usual for name, (_, usual) in _TOTALS.items() if name != "additions"},
    ),
    BALANCES: (
        {"vintage": _VINTAGE, "amount": f"{_SURVIVING} | {_COST} | value, units, quantity"},
        {"year": f"{_AS_OF} | {_YEAR}"},
    ),
}


class Posting(NamedTuple):
    """A ledger's row that each row of a table gives: the columns of its year and its amount, and any fixed kind."""

    year: str
    amount: str
    kind: Transaction | None = None


@dataclass(frozen=True)
class PlantTable:
    """A table of plant data, its shape, and the place of each column that is used."""

    table: HeadedRows
    shape: str
    columns: dict[str, int]

    @property
    def headers(self) -> dict[str, Any]:
        return {name: self.table.header[at] for name, at in self.columns.items()}

    @property
    def unused(self) -> list[int]:
        return [at for at, key in enumerate(self.table.keys) if key and at not in self.columns.values()]

    @property
    def postings(self) -> list[Posting]:
        totals = [Posting("year", name, kind) for name, (kind, _) in _TOTALS.items() if name in self.columns]
        return {
            LEDGER: [Posting("year", "amount")],
            REGISTER: [
                Posting("vintage", "amount", Transaction.ADDITION),
                Posting("retired", "amount", Transaction.RETIREMENT),
            ],
            TOTALS: totals,
            BALANCES: [Posting("year", "amount", Transaction.CLOSING)],
        }[self.shape]


def plant_tables(path: Path, sheets: Sequence[str], named: Mapping[str, str], encoding: str | None) -> list[PlantTable]:
    """The table on each sheet. `named` has the headers that the user gave, by column."""
    if strange := [column for column in named if column not in FLAGS]:
        raise InputError(f"{shown(strange[0])} is no column of a ledger. Give {', '.join(FLAGS)}.", "headers")
    spelt = {name.casefold(): name for name in sheet_names(path)}
    names = dict.fromkeys(spelt.get(sheet.casefold(), sheet) for sheet in sheets or spelt)
    found = {name: each for name in names if (each := _shaped(path, name, named, encoding))}
    if not found or (sheets and len(found) < len(names)):
        raise _no_table(path, [name for name in names if name not in found], named, encoding)
    if not sheets:
        richest = next(shape for shape in _SHAPES if any(shape == each[1] for each in found.values()))
        found = {name: each for name, each in found.items() if each[1] == richest}
    if not sheets and len(found) > 1:
        if spelt.get("ledger") not in found:
            raise InputError(
                f"{path} has a ledger on several sheets: {', '.join(found)}. Name each one to read with --sheet."
            )
        found = {"": found[spelt["ledger"]]}
    return [_checked(PlantTable(table, shape, _columns(table, shape, named)), named) for table, shape in found.values()]


def _usual(shape: str, named: Mapping[str, str]) -> dict[str, str]:
    needed, others = _SHAPES[shape]
    usual = {"account": ACCOUNT} | others | needed | _KEYS
    given = {column: header_key(header) or "?" for column, header in named.items()}
    given |= {"group": NONE} if given.get("location") == NONE else {}
    return usual | {column: header for column, header in given.items() if column in usual}


def _fits(shape: str, keys: list[str], named: Mapping[str, str]) -> bool:
    usual = _usual(shape, named)
    if any(column not in usual and header_key(header) != NONE for column, header in named.items()):
        return False
    if not all(matches(keys, usual[column]) for column in _SHAPES[shape][0]):
        return False
    if shape == LEDGER:  # a register may well have a Year and a Type
        return bool("kind" in named or matches(keys, _KIND) or not _fits(REGISTER, keys, named))
    if shape == BALANCES and matches(keys, usual["year"]):  # or else it is a ledger that lacks its kinds
        return bool(matches(keys, _AS_OF) or matches(keys, _SURVIVING) or header_key(named.get("kind")) == NONE)
    return True


def _shaped(path: Path, sheet: str, named: Mapping[str, str], encoding: str | None) -> tuple[HeadedRows, str] | None:
    heads = [[header_key(cell) for cell in row] for row in islice(read_rows(path, sheet, encoding), MOST_TITLES)]
    for shape in _SHAPES:
        for top, keys in enumerate(heads):
            if _fits(shape, keys, named):
                rows = islice(read_rows(path, sheet, encoding), top, None)
                return HeadedRows(sheet, top + 1, next(rows), rows), shape
    return None


def _no_table(path: Path, sheets: Sequence[str], named: Mapping[str, str], encoding: str | None) -> InputError:
    usual = _usual(LEDGER, named)
    for name in sheets:
        if find_table(path, name, [ACCOUNT, "curve, survivor curve, iowa curve"], encoding):
            return InputError(
                f"{path} has curves but no vintages, as a filed summary table does. Give it as --choices, with the "
                "plant by vintage as the ledger."
            )
        if nearly := find_table(path, name, [usual[column] for column in FLAGS[:5]], encoding, least=2):
            _columns(nearly, LEDGER, named)  # says which column is missing
    return InputError(
        f"{path} has no header row with Account, Vintage, Year, Amount and Kind, nor those of a register, of vintage "
        "balances or of yearly totals. Add one, or name your own headers with --account, --vintage, --year, --amount "
        "and --kind."
    )


def _columns(table: HeadedRows, shape: str, named: Mapping[str, str]) -> dict[str, int]:
    listing = ", ".join(shown(cell) for cell in table.header[:30] if not is_blank(cell))
    usual, keys, found = _usual(shape, named), table.keys, {}
    for column in sorted(usual, key=lambda column: column not in named):
        found[column] = matches(keys, usual[column])
        keys = [key * (at not in found[column]) for at, key in enumerate(keys)]
    for column in usual:
        if len(places := found[column]) > 1:
            both = " and ".join(shown(table.header[at]) for at in places[:2])
            remedy = f"Say which with --{column} HEADER." if column in FLAGS else "Rename one."
            raise InputError(f"Both {both} could be the ledger's {column}. {remedy}")
        # An account or a vintage under a header that is not known must not pass for none.
        doubted = any(keys) and (column == "account" or (column, shape) == ("vintage", LEDGER))
        needed = column in _SHAPES[shape][0]
        if not places and (needed or (usual[column] != NONE and (doubted or column in named))):
            absent = f", or give --{column} {NONE} if there is none" * (not needed)
            name = ' For the name on the pages, give the option "company=...".' * (column == "company")
            raise InputError(
                f"No column was found for the ledger's {column}. Name it with --{column} HEADER{absent}.{name} "
                f"The headers are: {listing}."
            )
    return {column: places[0] for column, places in found.items() if places}


def _checked(found: PlantTable, named: Mapping[str, str]) -> PlantTable:
    """Refuse what only looks like balances or totals, since the column that says otherwise has a strange header."""
    if found.shape == TOTALS and not {"retirements", "closing"} & found.columns.keys():
        raise InputError('Yearly totals need a column headed "Retirements" or "Ending balance". Add one.')
    if found.shape != BALANCES or header_key(named.get("kind")) == NONE:
        return found
    sample, known = list(islice(found.table.rows, _SAMPLED)), meanings()
    for at in found.unused:
        cells = [row[at] for row in sample if len(row) > at and not is_blank(row[at])]
        kinds = sum(words.key(str(cell)) in known for cell in cells)
        if 2 * max(kinds, sum(map(_is_a_time, cells))) > len(cells):
            flags = "--kind and --year" if 2 * kinds > len(cells) else "--retired, or --year and --kind"
            raise InputError(
                f"The headers are those of vintage balances, but {shown(found.table.header[at])} seems to hold "
                f"transactions or retirements. Name the columns with {flags}. If every row is plant in service, give "
                f"--kind {NONE}."
            )
    return replace(found, table=replace(found.table, rows=chain(sample, found.table.rows)))


def _is_a_time(cell: Any) -> bool:
    text = str(cell).strip()
    return isinstance(cell, date) or bool(re.fullmatch(r"(19|20)\d\d(\d{4})?(\.0)?", text) or read_dates([text])[0][0])
