"""Sum a ledger of any length by account, kind, vintage and year, a chunk of rows at a time."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import Any
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats, Mask
from xlsurvival.core.depreciation.account import AccountRows
from xlsurvival.core.depreciation.kinds import Transaction, kind_of
from xlsurvival.core.errors import InputError
from xlsurvival.sheet.reading import words
from xlsurvival.sheet.reading.cells import Cells, Reading, as_cells, shown
from xlsurvival.sheet.reading.dates import read_dates
from xlsurvival.sheet.reading.kinds import Parsed, Text, by_code
from xlsurvival.sheet.reading.moments import Year
from xlsurvival.sheet.reading.repeats import row_prints
from xlsurvival.sheet.reading.sifting import total_rows
from xlsurvival.study.reading.amounts import MOST_FORMS, Amounts
from xlsurvival.study.reading.doubles import Doubles
from xlsurvival.study.reading.headers import HeadedRows

CHUNK_ROWS = 50_000
NO_ACCOUNT = "(no account)"
_NO_YEAR = 3_000
_SHAPE = (limits.STUDY_ACCOUNTS + 1, len(Transaction), _NO_YEAR + 1, _NO_YEAR + 1, MOST_FORMS)
_CONTEXT, _MOST_DATES = 200, 200_000
_THOUSANDS = re.compile(r"(?:[x×*] ?|in )1([ ,.']?000)+")
Integers = NDArray[np.int64]


def account_name(text: str) -> str:
    """An account's name, with nothing in it that a sheet or a console cannot show."""
    return "".join(letter if letter.isprintable() else "?" for letter in normalize("NFC", text)[:255])


@dataclass
class LedgerReader:
    """Takes the tables of a file one after another, and then gives their accounts.

    Attributes:
        known: What each word or code for a kind means.
        is_text: The file is delimited text, in which a row with too many fields has lost its alignment.
    """

    known: Mapping[str, Transaction]
    is_text: bool
    rows: int = 0
    reading: Reading = field(default_factory=Reading)
    _names: dict[str, tuple[int, str]] = field(default_factory=dict)
    _amounts: Amounts = field(default_factory=Amounts)
    _doubles: Doubles = field(default_factory=Doubles)
    _parts: list[tuple[Integers, Floats]] = field(default_factory=list)
    _faults: dict[int, tuple[int, str]] = field(default_factory=dict)
    _first_use: dict[tuple[int, int], tuple[int, str]] = field(default_factory=dict)
    _context: dict[str, Sequence[Any]] = field(default_factory=dict)
    _dates: dict[Any, float] = field(default_factory=dict)
    _short_years: str | None = None
    _totals: int = 0
    _nameless: int = 0

    def read(self, table: HeadedRows, columns: Mapping[str, int], place: str, advance: Callable[[int], None]) -> None:
        """Add a table's rows. `place` is how a message names a row of it, with {} for the number."""
        width, first = len(table.header), table.top + 1
        self._context.clear()
        while chunk := list(islice(table.rows, CHUNK_ROWS)):
            lengths = np.fromiter(map(len, chunk), dtype=np.intp, count=len(chunk))
            for at in np.flatnonzero(lengths < width):
                chunk[at] = chunk[at] + [None] * (width - lengths[at])
            ragged = np.zeros(len(chunk), dtype=bool)
            for at in np.flatnonzero(lengths > width) if self.is_text else ():
                ragged[at] = any(chunk[at][width:])
            given: dict[str, list[Any]] = {"account": [table.sheet] * len(chunk), "vintage": [None] * len(chunk)}
            given |= {name: list(map(itemgetter(at), chunk)) for name, at in columns.items()}
            if first == table.top + 1:
                self._pass_over_units(given, place.format(first))
            self._add(given, {name: table.header[at] for name, at in columns.items()}, ragged, first, place)
            first += len(chunk)
            advance(len(chunk))

    def _pass_over_units(self, given: dict[str, list[Any]], row: str) -> None:
        """Blank the first row if it gives the columns' units: it has text, but no year, no amount and no known kind."""
        vintage, year, amount, kind = (str(given[name][0] or "") for name in ("vintage", "year", "amount", "kind"))
        if not amount or re.search(r"[1-9]", _THOUSANDS.sub("", amount)) or re.search(r"\d", vintage + year):
            return
        with suppress(InputError):
            kind_of(kind, self.known)
            return
        note = f"{row} was taken for units. Amounts stay as they stand ({shown(amount)}), so give any reserve alike."
        self.reading.notes.append(note)
        for column in given.values():
            column[0] = None

    def _add(
        self, given: dict[str, list[Any]], header: Mapping[str, Any], ragged: Mask, first: int, place: str
    ) -> None:
        cells = {name: as_cells(given[name]).flat() for name in ("account", "vintage", "year", "kind")}
        cells |= {name: self._with_dates(cells[name]) for name in ("vintage", "year")}
        kept = np.flatnonzero(~self._asides(cells, given["amount"], header))
        if not len(kept):
            return
        cells = {name: column[kept] for name, column in cells.items()}
        parsed = {name: self._years(name, cells[name]) for name in ("vintage", "year")}
        parsed["account"] = Text(self._account).read(cells["account"], self.reading)
        parsed["kind"] = Text(partial(kind_of, known=self.known)).read(cells["kind"], self.reading)
        limits.check_limit(len(self._names), limits.STUDY_ACCOUNTS, "accounts", "Check --account, or split the ledger.")
        if (nameless := parsed["account"].blank | parsed["account"].bad).any():
            parsed["account"].values[nameless] = self._account(NO_ACCOUNT)
            self._nameless += int(nameless.sum())
        parsed["kind"].values[parsed["kind"].blank | parsed["kind"].bad] = Transaction.BALANCE
        account, kind = (parsed[name].values.astype(np.int64) for name in ("account", "kind"))
        vintage, year = (parsed[name].values[-len(kept) :] for name in ("vintage", "year"))
        form, digits = self._amounts.split(itemgetter(*kept, 0)(given["amount"])[:-1])

        def where(at: int, column: str) -> tuple[int, str]:
            return self.rows + at, f"{place.format(first + kept[at])}, {header.get(column, column)}"

        good = kind != Transaction.IGNORE
        for column, faulty, why in _faults(parsed, ragged[kept], vintage, year, kind):
            found = np.flatnonzero(faulty & good)
            for at in found[np.unique(account[found], return_index=True)[1]].tolist():
                order, spot = where(at, column)
                fault = order, f"{spot}: {why(at)}"
                self._faults[account[at]] = min(self._faults.get(account[at], fault), fault)
            good &= ~faulty
        found = np.flatnonzero(good)
        for at in found[np.unique((account * MOST_FORMS + form)[found], return_index=True)[1]].tolist():
            if (account[at], form[at]) not in self._first_use:
                self._first_use[account[at], form[at]] = where(at, "amount")
        years = [np.nan_to_num(each[good], nan=_NO_YEAR).astype(np.int64) for each in (vintage, year)]
        keys, digits = np.ravel_multi_index((account[good], kind[good], *years, form[good]), _SHAPE), digits[good]
        self._sum(keys, digits)
        self._doubles.add(account[good], years[1], row_prints([keys.astype(np.uint64), digits.view(np.uint64)]))
        self.rows += len(kept)

    def _asides(self, cells: Mapping[str, Cells], amounts: list[Any], header: Mapping[str, Any]) -> Mask:
        """The rows that are no records: blank ones, repeated headers, totals and footnotes."""
        labelled = total_rows(cells["year"], cells.values())
        sums = labelled | (cells["year"].blank & cells["vintage"].blank & cells["kind"].blank)
        lone = np.flatnonzero(sums | (np.sum([~cells[name].blank for name in cells if name in header], axis=0) < 2))
        empty = np.zeros(len(sums), dtype=bool)
        empty[lone] = [amounts[at] is None or amounts[at] == "" for at in lone]
        self._totals += int(np.sum(sums & ~empty & ~labelled))
        return sums | empty | cells["year"].saying(lambda text: words.key(text) == words.key(str(header["year"])))

    def _years(self, name: str, cells: Cells) -> Parsed:
        """A chunk's years, read behind the table's first rows so that every chunk is held to the same form."""
        context = self._context.setdefault(name, [cells.cell(at) for at in np.flatnonzero(~cells.blank)[:_CONTEXT]])
        ahead = as_cells([*context, None]).flat()
        codes = np.where(cells.codes > 0, cells.codes + len(ahead.others), 0)
        joined = Cells(
            np.append(ahead.numbers, cells.numbers), np.append(ahead.codes, codes), ahead.others + cells.others
        )
        return Year().read(joined, self.reading)

    def _with_dates(self, cells: Cells) -> Cells:
        numbers = by_code(cells, {code: day for code, cell in cells.distinct().items() if (day := self._date(cell))})
        return Cells(numbers, np.where(np.isnan(numbers), cells.codes, 0), cells.others)

    def _date(self, cell: Any) -> float:
        """Date text as a number such as 20011231, and 0 for any other cell. Each text is read only once."""
        if (number := self._dates.get(cell)) is None:
            (day,), note = read_dates([cell], any_order=True) if isinstance(cell, str) else ([None], None)
            number = day.year * 1e4 + day.month * 100 + day.day if isinstance(day, date) else 0.0
            self._short_years = self._short_years or note
            if len(self._dates) < _MOST_DATES:
                self._dates[cell] = number
        return number

    def _account(self, text: str) -> int:
        return self._names.setdefault(normalize("NFC", text).casefold(), (len(self._names), account_name(text)))[0]

    def _sum(self, keys: Integers, digits: Floats) -> None:
        self._parts.append(_summed(keys, digits))
        if sum(len(part[0]) for part in self._parts[1:]) > max(len(self._parts[0][0]) // 2, 10 * CHUNK_ROWS):
            self._merge()

    def _merge(self) -> None:
        keys, digits = (np.concatenate(each) for each in zip(*self._parts, strict=True))
        self._parts.clear()
        limits.check_limit(len(keys), limits.STUDY_SUMS, "different rows", "Split the ledger by account.")
        self._parts.append(_summed(keys, digits))

    def accounts(self) -> list[AccountRows]:
        """Each account, in the order in which they first appear."""
        if not self._parts:
            raise InputError("The ledger has a header but no rows.")
        if 2 * self._nameless > self.rows:
            raise InputError(
                f"{self._nameless:,} of the ledger's {self.rows:,} rows have no account, as where a pivot table "
                "names it only once. Fill it in on every row, or give --account none."
            )
        self._merge()
        keys, digits = self._parts[0]
        scale, problems = self._amounts.settle(self.reading)
        self.reading.notes += [self._short_years] if self._short_years else []
        if self._totals:
            self.reading.notes.append(
                f"Rows with an amount but no year or kind were left out as totals: {self._totals}."
            )
        faults = dict(self._faults)
        for (number, form), (order, spot) in self._first_use.items():
            if form in problems:
                faults[number] = min(faults.get(number, (order + 1, "")), (order, f"{spot}: {problems[form]}"))
        edges = np.searchsorted(keys, np.arange(len(self._names) + 1, dtype=np.int64) * math.prod(_SHAPE[1:]))
        found = []
        for number, name in self._names.values():
            part = slice(edges[number], edges[number + 1])
            cell, amount = _summed(keys[part] // MOST_FORMS, digits[part] * scale[keys[part] % MOST_FORMS])
            _, kind, *years = np.unravel_index(cell, _SHAPE[:-1])
            vintage, year = (np.where(each == _NO_YEAR, np.nan, each) for each in years)
            problem, notes = faults.get(number, (0, ""))[1], tuple(self._doubles.doubts(number, year))
            found.append(AccountRows(name, vintage, year, amount, kind, problem, notes))
        return found


def _summed(keys: Integers, amounts: Floats) -> tuple[Integers, Floats]:
    """The distinct keys in order, and the total of each."""
    if not len(keys):
        return keys, amounts
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    starts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
    with np.errstate(all="ignore"):
        return keys[starts], np.add.reduceat(amounts[order], starts)


def _faults(
    parsed: Mapping[str, Parsed], ragged: Mask, vintage: Floats, year: Floats, kind: Integers
) -> Iterator[tuple[str, Mask, Callable[[int], str]]]:
    """Each way in which a row can be at fault: the column, the rows, and the reason for a row."""
    yield "amount", ragged, lambda at: "This row has more fields than the header. Put an amount with a comma in quotes."
    for name, column in parsed.items():
        ahead = len(column.bad) - len(kind)
        yield name, column.bad[ahead:], partial(lambda at, of, ahead: of.problem(at + ahead), of=column, ahead=ahead)
        if name != "vintage":
            yield name, column.blank[ahead:], lambda at: "This cell is blank. Fill it in on every row."
    early = (year < vintage) & (kind < Transaction.IGNORE)
    yield "year", early, lambda at: f"{year[at]:.0f} is before the row's vintage, {vintage[at]:.0f}. Correct it."
