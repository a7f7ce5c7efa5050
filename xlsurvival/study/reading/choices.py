"""What the analyst decides: settings for the whole study, and a table of choices by account."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar, get_args

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats
from xlsurvival.core.doubts import Caution, graded
from xlsurvival.core.errors import InputError
from xlsurvival.core.numerics.tolerances import NEGLIGIBLE
from xlsurvival.functions.depreciation.ledger import CODE_OPTIONS
from xlsurvival.functions.depreciation.rates import ScheduleOptions
from xlsurvival.hosts.files import is_text_file, sheet_names
from xlsurvival.sheet import arguments
from xlsurvival.sheet.reading import words
from xlsurvival.sheet.reading.cells import Reading, as_cells, is_blank, shown
from xlsurvival.sheet.reading.curve_text import parse_curve, text_notes
from xlsurvival.sheet.reading.kinds import Number, Text
from xlsurvival.sheet.reading.layouts import Single
from xlsurvival.sheet.reading.options import read_options
from xlsurvival.sheet.reading.sifting import total_rows
from xlsurvival.sheet.registry import REGISTRY, OptionSet
from xlsurvival.study.reading.headers import ACCOUNT, HeadedRows, find_table, matches
from xlsurvival.study.reading.ledger import account_name

SHEET = "Choices"
# A study fits as filings do, and so not quite as IOWA_FIT does by default.
DEFAULTS = {"min_exposure": 0.01, "weighted": False, "stand_ins": False, "life_step": 1.0}
_SPR_ONLY = {"method": "spr_method", "from_": "spr_from", "to": "spr_to", "interval": "spr_interval"}
_Options = TypeVar("_Options")

# The columns that are not options: their usual headers, and how they are read.
_COLUMNS: dict[str, tuple[str, Single]] = {
    "name": ("name, description, account name, account description, title", Single(Text(account_name))),
    "curve": ("curve, chosen curve, survivor curve, iowa curve, proposed curve, type, curve type", Single(Text())),
    "life": ("life, average life, service life, average service life, asl", Single(Number(above=0))),
    "net_salvage": ("net salvage, net salvage percent, net salvage rate | salvage", get_args(arguments.NetSalvage)[1]),
    "book_reserve": (
        "book reserve, reserve, accumulated depreciation, depreciation reserve, book depreciation reserve",
        get_args(arguments.SignedAmount)[1],
    ),
    "present_rate": (
        "present rate, present rate percent, current rate, existing rate, approved rate",
        Single(Number(minimum=0, maximum=0.5, share=True)),
    ),
}
# The columns of shares, and the size from which a number in one cannot be a fraction.
_SURELY_PERCENT = {"net_salvage": 5, "present_rate": 1}


def _layouts(function: str) -> Mapping[str, Single]:
    return next(each.layout.layouts for each in REGISTRY[function].arguments if isinstance(each.layout, OptionSet))


def _option_layouts() -> dict[str, Single]:
    spr = {_SPR_ONLY.get(name, name): layout for name, layout in _layouts("SPR_FIT").items()}
    return {**_layouts("RR_LIFETABLE"), **_layouts("IOWA_FIT"), **spr, **_layouts("DEPR_SCHEDULE")}


def read_settings(text: str) -> dict[str, Any]:
    """The options of the study's four functions, from text such as "procedure=ELG; t_cut=60"."""
    return read_options(as_cells(text), _option_layouts(), Reading()) if text.strip() else {}


def options_for(kind: type[_Options], settings: Mapping[str, Any]) -> _Options:
    """One function's options, out of the study's settings."""
    renamed = _SPR_ONLY if hasattr(kind, "interval") else {}
    given = DEFAULTS | dict(settings)
    if kind is ScheduleOptions:  # a setting for the whole study applies to the accounts that can take it
        given["slices"] = given.get("slices", False) and given.get("procedure") == "ELG"
        given["true_up_years"] = (
            given.get("true_up_years") if given.get("technique", "remaining life") != "remaining life" else None
        )
    names = {each.name: renamed.get(each.name, each.name) for each in fields(kind)}  # type: ignore[arg-type]
    return kind(**{name: given[source] for name, source in names.items() if source in given})


@dataclass
class Choice:
    """One account's row. `cells` are as they were written, and `values` as they were read, by column."""

    account: str
    cells: dict[str, Any] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)
    problem: str = ""


def read_choices(path: Path, encoding: str | None, reading: Reading) -> list[Choice]:
    """The rows of the sheet named Choices or else of the first that has an account column."""
    sheets = sorted(sheet_names(path), key=lambda name: words.key(name) != SHEET.lower())
    table = next(filter(None, (find_table(path, sheet, [ACCOUNT], encoding) for sheet in sheets)), None)
    if table is None:
        raise InputError(f"{path} has no header row with Account. Give Account, Curve, Net salvage and Book reserve.")
    account, columns = _columns(table, path, reading)
    rows = list(islice(table.rows, 10 * limits.STUDY_ACCOUNTS))
    limits.check_limit(sum(map(any, rows)), 2 * limits.STUDY_ACCOUNTS, "rows of choices", "Give one for each account.")
    totals = total_rows(as_cells([row[account] if len(row) > account else None for row in rows]).flat())
    numbered = [
        (number, row + [None] * len(table.header))
        for number, row in enumerate(rows, table.top + 1)
        if len(row) > account and not is_blank(row[account]) and row[account] != table.header[account]
        if not totals[number - table.top - 1]
    ]
    if nameless := [at for at, row in enumerate(rows, table.top + 1) if any(row) and not any(row[account:][:1])]:
        note = f"Rows of {path.name} that have no account, such as row {nameless[0]}, were not used. Fill it in."
        reading.notes.append(Caution(note))
    is_text = is_text_file(path)
    choices = [Choice(account_name(words.tidy(_text(row[account])))) for _, row in numbered]
    for (number, row), choice in zip(numbered, choices, strict=True):
        if is_text and any(row[len(table.header) :]):
            choice.problem = (
                f"{path.name}, row {number} has more fields than the header. Put a number with a comma in quotes."
            )
    for name, (at, layout) in columns.items() if choices else ():
        cells = [row[at] for _, row in numbered]
        unclear: dict[int, str] = {}
        says_percent = re.search("%|percent|pct", str(table.header[at]), re.IGNORECASE)
        if name in _SURELY_PERCENT and says_percent:
            percents, unclear = _percents(cells, _SURELY_PERCENT[name])
            cells = [(percents | unclear).get(index, cell) for index, cell in enumerate(cells)]
        parsed = layout.kind.read(as_cells(cells).flat(), reading)
        if name == "present_rate" and says_percent:
            reading.notes += _doubt_of_rates(cells, parsed.values, str(table.header[at]))
        for index, ((number, _), choice) in enumerate(zip(numbered, choices, strict=True)):
            if parsed.blank[index]:
                continue
            choice.cells[name] = cells[index]
            if not parsed.bad[index]:
                choice.values[name] = layout.plain(parsed.values[index])
            elif not choice.problem:
                why = f"This may mean {cells[index]}. Write one." if index in unclear else parsed.problem(index)
                choice.problem = f"{path.name}, row {number}, {table.header[at]}: {why}"
    for (number, _), choice in zip(numbered, choices, strict=True):
        try:
            _read_curve(choice.values, reading)
        except InputError as error:
            choice.problem = choice.problem or f"{path.name}, row {number}: {error.problem}"
    return choices


def _percents(cells: list[Any], surely: float) -> tuple[dict[int, str], dict[int, str]]:
    """Under a header that says percent, the bare numbers that are percents, and those that may be, as text by index.

    A cell formatted as a percent holds a fraction under such a header too, so the column's largest number decides.
    """
    values = Number().read(as_cells(cells).flat(), Reading()).values.tolist()
    bare = {at: value for at, value in enumerate(values) if abs(value) > 0 and "%" not in str(cells[at])}
    largest = max(map(abs, bare.values()), default=0)
    if largest >= surely:
        return {at: f"{value:.10f}%" for at, value in bare.items()}, {}
    return {}, {at: f"{value:g}% or {value * 100:g}%" for at, value in bare.items() if largest >= 1}


def _doubt_of_rates(cells: list[Any], values: Floats, header: str) -> list[str]:
    """A note if the bare rates, taken as fractions, are all so high that they could as well be low percents."""
    bare = [value for cell, value in zip(cells, values, strict=True) if value > 0 and "%" not in str(cell)]
    if not bare or min(bare) < 0.1:
        return []
    note = f"Under {shown(header)}, {bare[0]:g} was read as {bare[0]:.0%}. If you mean {bare[0]:g}%, add the sign."
    return [graded(note, max(bare) > 0.4)]


def _text(cell: Any) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def _read_curve(values: dict[str, Any], reading: Reading) -> None:
    life, text = values.pop("life", None), values.pop("curve", None)
    if text is None and life is not None:
        raise InputError('There is a life but no curve. Give its type too, such as "R2.5".')
    if text is not None:
        bare = life is not None and not re.search(r"=|^[\d.,]", text)
        values["curve"] = curve = parse_curve(f"{life!r} {text}" if bare else text)
        reading.notes += text_notes(text)
        if life is not None and abs(curve.average_life - life) > NEGLIGIBLE * life:
            raise InputError(f"The curve {shown(text)} does not have the life {life:g}. Keep one.")


def _columns(table: HeadedRows, path: Path, reading: Reading) -> tuple[int, dict[str, tuple[int, Single]]]:
    keys, account = table.keys, matches(table.keys, ACCOUNT)[0]
    keys[account] = ""
    per_account = {
        name: (words.key(name), layout)
        for name, layout in _option_layouts().items()
        if name not in (*CODE_OPTIONS, "study_year", "year_end_balances")
    }
    columns = {}
    for name, (usual, layout) in (_COLUMNS | per_account).items():
        if len(places := matches(keys, usual)) > 1:
            both = " and ".join(shown(table.header[at]) for at in places[:2])
            raise InputError(f"In {path}, both {both} could be the {name.replace('_', ' ')}. Rename one.")
        if places:
            columns[name] = places[0], layout
    if not columns:
        raise InputError(f"{path} has no column of choices. Give Curve, Net salvage or Book reserve beside Account.")
    used = {at for at, _ in columns.values()}
    if unused := [shown(table.header[at]) for at, key in enumerate(keys) if key and at not in used]:
        reading.notes.append(f"These columns of {path.name} are not known, and were not used: {', '.join(unused[:9])}.")
    return account, columns


def choice_for(account: str, accounts: list[str], choices: list[Choice]) -> list[Choice]:
    """The rows for an account. A spreadsheet turns 0392.20 into 392.2, so that matches too unless it is ambiguous."""
    if exact := [choice for choice in choices if choice.account.casefold() == account.casefold()]:
        return exact
    alike = [choice for choice in choices if as_number(choice.account) == as_number(account)]
    return alike if alike and sum(as_number(other) == as_number(account) for other in accounts) == 1 else []


def as_number(account: str) -> str:
    """An account's name, without the zeros that a number would lose."""
    match = re.fullmatch(r"0*(\d+?)(?:[.,](\d*?)0*)?", account)
    return f"{match[1]}.{match[2] or ''}" if match else account.casefold()
