"""Sum plant data of any length by group, kind, vintage and year, a chunk of rows at a time."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats, Indices, Mask
from xlsurvival.core.depreciation.account import AccountRows
from xlsurvival.core.depreciation.kinds import PRESETS, Transaction, evident_preset, kind_of, meanings
from xlsurvival.core.doubts import Caution
from xlsurvival.core.errors import InputError
from xlsurvival.sheet.reading import words
from xlsurvival.sheet.reading.cells import Cells, Reading, as_cells, shown
from xlsurvival.sheet.reading.kinds import Parsed, Text
from xlsurvival.sheet.reading.repeats import row_prints
from xlsurvival.sheet.reading.sifting import total_rows
from xlsurvival.study.reading.amounts import MOST_FORMS, Amounts
from xlsurvival.study.reading.dated import YearColumns
from xlsurvival.study.reading.doubles import Doubles
from xlsurvival.study.reading.groups import (
    NO_ACCOUNT,
    PlantGroup,
    account_name,
    location_of,
    shortest,
    with_blanks_named,
)
from xlsurvival.study.reading.headers import GROUPING
from xlsurvival.study.reading.shapes import BALANCES, LEDGER, TOTALS, PlantTable, Posting

CHUNK_ROWS = 50_000
_NO_YEAR = 3_000
# Group, kind, vintage, year, the years by which a correction is late, and the form of the amount.
_SHAPE = (limits.STUDY_ACCOUNTS + 1, len(Transaction), _NO_YEAR + 1, _NO_YEAR + 1, limits.HORIZON_YEARS, MOST_FORMS)
_YEARS, _KEYS = ("vintage", "year", "retired", "adjusted"), ("account", *GROUPING)
_THOUSANDS = re.compile(r"(?:[x×*] ?|in )1([ ,.']?000)+")
_BLANK = "This cell is blank. Fill it in on every row."
Integers = NDArray[np.int64]
# A column, the rows in which it is at fault, and the reason for a row.
RowFault = tuple[str, Mask, Callable[[int], str]]


class _Chunk(NamedTuple):
    """The records among some rows. `where` gives the order and the place of a record's cell in a column."""

    group: Integers
    parsed: dict[str, Parsed]
    amounts: dict[str, list[Any]]
    ragged: Mask
    where: Callable[[int, str], tuple[int, str]]

    def values(self, column: str, otherwise: float = np.nan) -> Any:
        """Years are read behind some earlier rows, so a column may be longer than the chunk."""
        size = len(self.group)
        return self.parsed[column].values[-size:] if column in self.parsed else np.full(size, otherwise)


@dataclass
class LedgerReader:
    """Takes the tables of a file one after another, and then gives their groups.

    Attributes:
        known: What each word or code for a kind means.
        is_text: The file is delimited text, in which a row with too many fields has lost its alignment.
        study_year: The year of balances that give none.
        ignored: How many rows are of a kind that is ignored.
    """

    known: Mapping[str, Transaction]
    is_text: bool
    study_year: int | None = None
    rows: int = 0
    ignored: int = 0
    reading: Reading = field(default_factory=Reading)
    years: YearColumns = field(default_factory=YearColumns)
    _names: dict[tuple[str, str], tuple[int, str]] = field(default_factory=dict)
    _groups: dict[PlantGroup, int] = field(default_factory=dict)
    _amounts: Amounts = field(default_factory=Amounts)
    _doubles: Doubles = field(default_factory=Doubles)
    _parts: list[tuple[Integers, Floats]] = field(default_factory=list)
    _faults: dict[int, tuple[int, str]] = field(default_factory=dict)
    _undated: dict[int, str] = field(default_factory=dict)
    _first_use: dict[tuple[int, int], tuple[int, str]] = field(default_factory=dict)
    _implied: set[int] = field(default_factory=set)
    _totals: int = 0
    _nameless: int = 0

    def read(self, plant: PlantTable, place: str, advance: Callable[[int], None]) -> None:
        """Add a table's rows. `place` is how a message names a row of it, with {} for the number."""
        if plant.shape == BALANCES and "year" not in plant.columns and self.study_year is None:
            raise InputError(
                "These are vintage balances, and do not say at the end of which year they stand. Give the option "
                'study_year, or add a column headed "Study year".'
            )
        table, width, first = plant.table, len(plant.table.header), plant.table.top + 1
        self.years.begin_table()
        while chunk := list(islice(table.rows, CHUNK_ROWS)):
            lengths = np.fromiter(map(len, chunk), dtype=np.intp, count=len(chunk))
            for at in np.flatnonzero(lengths < width):
                chunk[at] = chunk[at] + [None] * (width - lengths[at])
            ragged = np.zeros(len(chunk), dtype=bool)
            for at in np.flatnonzero(lengths > width) if self.is_text else ():
                ragged[at] = any(chunk[at][width:])
            given: dict[str, list[Any]] = {"account": [table.sheet] * len(chunk)}
            given |= {name: list(map(itemgetter(at), chunk)) for name, at in plant.columns.items()}
            if first == table.top + 1:
                self._pass_over_units(given, plant.postings[0].amount, place.format(first))
            self._add(plant, given, ragged, first, place)
            first += len(chunk)
            advance(len(chunk))

    def _pass_over_units(self, given: dict[str, list[Any]], money: str, row: str) -> None:
        """Blank the first row if it gives the columns' units: it has text, but no year, no amount and no known kind."""
        vintage, year, amount, kind = (
            str(given.get(name, [""])[0] or "") for name in ("vintage", "year", money, "kind")
        )
        if not amount or re.search(r"[1-9]", _THOUSANDS.sub("", amount)) or re.search(r"\d", vintage + year):
            return
        with suppress(InputError):
            kind_of(kind, self.known)
            return
        note = f"{row} was taken for units. Amounts stay as they stand ({shown(amount)}), so give any reserve alike."
        self.reading.notes.append(note)
        for column in given.values():
            column[0] = None

    def _add(self, plant: PlantTable, given: dict[str, list[Any]], ragged: Mask, first: int, place: str) -> None:
        header, amounts = plant.headers, {each.amount: given[each.amount] for each in plant.postings}
        cells = {name: as_cells(column).flat() for name, column in given.items() if name not in amounts}
        cells |= {name: self.years.with_dates(name, cells[name], plant.postings) for name in _YEARS if name in cells}
        kept = np.flatnonzero(~self._asides(plant, cells, list(amounts.values())))
        if not len(kept):
            return
        cells = {name: column[kept] for name, column in cells.items()}
        parsed = {name: self.years.read(name, cells[name], self.reading) for name in _YEARS if name in cells}
        parsed |= {
            name: Text(partial(self._name, name)).read(cells[name], self.reading) for name in _KEYS if name in cells
        }
        if "kind" in cells:
            self._take_evident_preset(cells["kind"])
            kinds = parsed["kind"] = Text(partial(kind_of, known=self.known)).read(cells["kind"], self.reading)
            kinds.values[kinds.blank | kinds.bad] = Transaction.BALANCE

        def where(at: int, column: str) -> tuple[int, str]:
            return self.rows + at, f"{place.format(first + kept[at])}, {header.get(column, column)}"

        amounts = {name: list(itemgetter(*kept, 0)(column)[:-1]) for name, column in amounts.items()}
        chunk = _Chunk(self._group_of(parsed), parsed, amounts, ragged[kept], where)
        for posting in plant.postings:
            self._post(chunk, posting, plant.shape)
        if plant.shape == TOTALS and "retirements" not in plant.columns:
            self._implied.update(chunk.group.tolist())
        self.rows += len(kept)

    def _post(self, chunk: _Chunk, posting: Posting, shape: str) -> None:
        group, amounts = chunk.group, chunk.amounts[posting.amount]
        kind = (chunk.values("kind") if posting.kind is None else np.full(len(group), posting.kind)).astype(np.int64)
        vintage, year = chunk.values("vintage"), chunk.values(posting.year, self.study_year or np.nan)
        late = np.nan_to_num(year - chunk.values("adjusted"))
        good = kind != Transaction.IGNORE
        self.ignored += int(np.sum(~good))
        if shape == TOTALS:
            good &= np.array([bool(str(cell or "").strip()) or cell == 0 for cell in amounts])
        elif posting.year == "retired":
            good &= ~np.isnan(year)
        for column, faulty, why in _faults(chunk, posting, vintage, year, late, kind):
            for at in _firsts(faulty & good, group):
                order, spot = chunk.where(at, column)
                fault = order, f"{spot}: {why(at)}"
                self._faults[group[at]] = min(self._faults.get(group[at], fault), fault)
            good &= ~faulty
        for at in _firsts(
            good & np.isnan(vintage) & (kind > Transaction.ADDITION) & (kind < Transaction.IGNORE), group
        ):
            self._undated.setdefault(group[at], chunk.where(at, "vintage")[1])
        form, digits = self._amounts.split(amounts)
        for at in _firsts(good, group * MOST_FORMS + form):
            if (group[at], form[at]) not in self._first_use:
                self._first_use[group[at], form[at]] = chunk.where(at, posting.amount)
        years = [np.nan_to_num(each[good], nan=_NO_YEAR).astype(np.int64) for each in (vintage, year, late)]
        keys, digits = np.ravel_multi_index((group[good], kind[good], *years, form[good]), _SHAPE), digits[good]
        self._sum(keys, digits)
        self._doubles.add(group[good], years[1], row_prints([keys.astype(np.uint64), digits.view(np.uint64)]))

    def _asides(self, plant: PlantTable, cells: Mapping[str, Cells], amounts: list[list[Any]]) -> Mask:
        """The rows that are no records: blank ones, repeated headers, totals and footnotes."""
        header, dated = plant.headers, "year" if "year" in cells else "vintage"
        labelled = total_rows(cells[dated], cells.values())
        # Yearly totals and balances have a row of totals for each year or vintage.
        for name in _KEYS if plant.shape in (TOTALS, BALANCES) else ():
            if name in header and np.any(summing := cells[name].saying(words.is_total) & ~labelled):
                note = f"Rows such as {shown(cells[name].cell(int(summing.argmax())))} were left out as totals."
                self.reading.notes.append(note)
                labelled |= summing
        # Outside a ledger, nothing but its account shows that a row with no year is plant.
        telling = ("year", "vintage", "kind", "retired", *["account"] * (plant.shape != LEDGER))
        sums = labelled | np.logical_and.reduce([cells[name].blank for name in telling if name in header])
        lone = np.flatnonzero(sums | (np.sum([~cells[name].blank for name in cells if name in header], axis=0) < 2))
        empty = np.zeros(len(sums), dtype=bool)
        empty[lone] = [all(column[at] is None or column[at] == "" for column in amounts) for at in lone]
        self._totals += int(np.sum(sums & ~empty & ~labelled))
        repeated = cells[dated].saying(lambda text: words.key(text) == words.key(str(header[dated])))
        return np.asarray(sums | empty | repeated)

    def _take_evident_preset(self, kinds: Cells) -> None:
        if self.rows or self.known != meanings():
            return
        if preset := evident_preset([*kinds.distinct().values(), *np.unique(kinds.numbers[~np.isnan(kinds.numbers)])]):
            self.known = meanings(None, preset)
            listing = "; ".join(f"{kind} {codes.upper().replace(' ', ', ')}" for kind, codes in PRESETS[preset].items())
            note = (
                f"The codes were read as the usual ones: {listing}. If that is right, "
                f'give the option "preset={preset}".'
            )
            self.reading.notes.append(Caution(note))

    def _name(self, column: str, text: str) -> int:
        key = column, normalize("NFC", text).casefold()
        return self._names.setdefault(key, (len(self._names) + 1, account_name(text)))[0]

    def _group_of(self, parsed: Mapping[str, Parsed]) -> Integers:
        """The number of each record's group."""
        numbers = {
            name: np.where(parsed[name].blank | parsed[name].bad, 0, parsed[name].values).astype(np.int64)
            for name in _KEYS
            if name in parsed
        }
        self._nameless += int(np.sum(numbers["account"] == 0))
        texts, place = (
            ["", *(text for _, text in self._names.values())],
            np.zeros(len(numbers["account"]), dtype=np.intp),
        )
        for column in numbers.values():
            _, firsts, place = np.unique(place * len(texts) + column, return_index=True, return_inverse=True)
        found = []
        for at in firsts:
            account, company, location, group, function = (
                texts[numbers[name][at]] if name in numbers else "" for name in _KEYS
            )
            key = PlantGroup(company, account or NO_ACCOUNT, location_of(location, group), function)
            found.append(self._groups.setdefault(key, len(self._groups)))
        remedy = "Check --account, give --location none to study each account whole, or split the ledger."
        limits.check_limit(len(self._groups), limits.STUDY_ACCOUNTS, "accounts and locations", remedy)
        return np.array(found, dtype=np.int64)[place]

    def _sum(self, keys: Integers, digits: Floats) -> None:
        self._parts.append(_summed(keys, digits))
        if sum(len(part[0]) for part in self._parts[1:]) > max(len(self._parts[0][0]) // 2, 10 * CHUNK_ROWS):
            self._merge()

    def _merge(self) -> None:
        keys, digits = (np.concatenate(each) for each in zip(*self._parts, strict=True))
        self._parts.clear()
        limits.check_limit(len(keys), limits.STUDY_SUMS, "different rows", "Split the ledger by account.")
        self._parts.append(_summed(keys, digits))

    def groups(self) -> dict[PlantGroup, AccountRows]:
        """The rows of each group, under the shortest name that tells it from the others."""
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
        self.reading.notes += self.years.notes
        if self._totals:
            self.reading.notes.append(
                f"Rows with an amount but no year or kind were left out as totals: {self._totals}."
            )
        faults = dict(self._faults)
        for (number, form), (order, spot) in self._first_use.items():
            if form in problems:
                faults[number] = min(faults.get(number, (order + 1, "")), (order, f"{spot}: {problems[form]}"))
        edges = np.searchsorted(keys, np.arange(len(self._groups) + 1, dtype=np.int64) * math.prod(_SHAPE[1:]))
        groups, found = with_blanks_named(list(self._groups)), {}
        for number, (group, short) in enumerate(zip(groups, shortest(groups), strict=True)):
            part = slice(edges[number], edges[number + 1])
            cell, amount = _summed(keys[part] // MOST_FORMS, digits[part] * scale[keys[part] % MOST_FORMS])
            _, kind, *years, late = np.unravel_index(cell, _SHAPE[:-1])
            vintage, year = (np.where(each == _NO_YEAR, np.nan, each) for each in years)
            problem, notes = faults.get(number, (0, ""))[1], tuple(self._doubles.doubts(number, year))
            problem = problem or "All its rows are ignored, or have no amount." * (not len(year))
            adjusted, undated = (year - late).astype(float) if late.any() else None, self._undated.get(number, "")
            found[group] = AccountRows(short.label, vintage, year, amount, kind, problem, notes, adjusted, undated)
            if number in self._implied and not problem:
                found[group] = _with_retirements(found[group])
        return found


def _with_retirements(rows: AccountRows) -> AccountRows:
    try:
        return rows.with_implied_retirements()
    except InputError as error:
        return replace(rows, problem=error.problem)


def _firsts(rows: Mask, keys: Integers) -> list[int]:
    """The first of some rows for each key."""
    found: Indices = np.flatnonzero(rows)
    return list(found[np.unique(keys[found], return_index=True)[1]].tolist())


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
    chunk: _Chunk, posting: Posting, vintage: Floats, year: Floats, late: Floats, kind: Integers
) -> Iterator[RowFault]:
    """Each way in which a row can be at fault."""
    quotes = "This row has more fields than the header. Put an amount with a comma in quotes."
    yield posting.amount, chunk.ragged, lambda at: quotes
    for name, column in chunk.parsed.items():
        ahead = len(column.bad) - len(kind)
        yield name, column.bad[ahead:], partial(lambda at, of, ahead: of.problem(at + ahead), of=column, ahead=ahead)
        if name in ("account", "kind", posting.year):
            yield name, column.blank[ahead:], lambda at: _BLANK
    early = (year < vintage) & (kind < Transaction.IGNORE)
    if posting.year in chunk.parsed:
        yield (
            posting.year,
            early,
            lambda at: f"{year[at]:.0f} is before the row's vintage, {vintage[at]:.0f}. Correct it.",
        )
    else:
        yield "vintage", early, lambda at: f"{vintage[at]:.0f} is after the study year. Correct one of them."
    outside = (late < 0) | (late >= limits.HORIZON_YEARS) | ((late > 0) & (year - late < vintage))
    yield (
        "adjusted",
        outside,
        lambda at: f"{year[at] - late[at]:.0f} is not between the row's vintage and its year. Correct it.",
    )
