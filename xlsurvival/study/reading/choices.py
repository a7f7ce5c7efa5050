"""What the analyst decides, or a filing states: a table of choices, by account or for a wider scope."""

import re
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, get_args

import numpy as np

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.curves.tabulated import NamedTable
from xlsurvival.core.doubts import Caution, graded
from xlsurvival.core.errors import InputError
from xlsurvival.core.numerics.tolerances import IMMATERIAL, NEGLIGIBLE
from xlsurvival.hosts.files import is_text_file, sheet_names
from xlsurvival.sheet import arguments
from xlsurvival.sheet.reading import words
from xlsurvival.sheet.reading.cells import Reading, as_cells, is_blank, shown
from xlsurvival.sheet.reading.curve_text import text_notes
from xlsurvival.sheet.reading.kinds import Flag, Number, Text
from xlsurvival.sheet.reading.layouts import Single
from xlsurvival.sheet.reading.moments import Moment
from xlsurvival.study.reading.curves import NOT_DEPRECIABLE, chosen_curve, without_accrual
from xlsurvival.study.reading.groups import NO_ACCOUNT, PlantGroup, account_name, location_of
from xlsurvival.study.reading.headers import ACCOUNT, GROUPING, HeadedRows, find_table, matches, unused_note
from xlsurvival.study.reading.settings import WHOLE_STUDY, option_layouts

SHEET = "Choices"
LIVE_COLUMNS = "live_rate", "live_remark"  # results beside the choices of a live workbook
_WORDS, _SALVAGE = Single(Text(account_name)), get_args(arguments.NetSalvage)[1]
_MONEY, _SHARE = get_args(arguments.SignedAmount)[1], Single(Number(above=-2, below=2, share=True))

# The columns that are not plain options: their usual headers, and how they are read.
_COLUMNS: dict[str, tuple[str, Single]] = {
    "name": ("name, description, account name, account description, title", _WORDS),
    "curve": (
        "curve, chosen curve, survivor curve, iowa curve, proposed curve, type, curve type | interim survivor curve",
        Single(Text()),
    ),
    "life": ("life, average life, service life, average service life, asl", Single(Number(above=0))),
    "cost_of_removal": ("cost of removal, cost of removal percent, removal cost, removal", _SHARE),
    "net_salvage": (
        "net salvage, net salvage percent, net salvage rate | proposed net salvage, weighted net salvage | salvage",
        _SALVAGE,
    ),
    "gross_salvage": ("gross salvage, gross salvage percent", get_args(arguments.PartShare)[1]),
    "interim_salvage": ("interim salvage, interim net salvage, interim net salvage percent", _SALVAGE),
    "terminal_salvage": (
        "terminal salvage, terminal net salvage, terminal net salvage percent, final net salvage",
        _SALVAGE,
    ),
    "book_reserve": (
        "book reserve, reserve, accumulated depreciation, depreciation reserve, book depreciation reserve",
        _MONEY,
    ),
    "present_rate": (
        "present rate, present rate percent, current rate, existing rate, approved rate",
        Single(Number(minimum=0, maximum=0.5, share=True)),
    ),
    "final_date": (
        "probable retirement date, probable retirement year, retirement date, retirement year, final date, "
        "final retirement date, life span date, terminal date",
        Single(Moment()),
    ),
    "depreciable": ("depreciable", Single(Flag())),
    "pool": ("pool, life pool, life group", _WORDS),
}
# These are only shown or checked, so a fault in one stops no rate.
SHOWN: dict[str, tuple[str, Single]] = {
    "present_curve": ("present curve, present survivor curve, current curve, existing curve, approved curve", _WORDS),
    "present_salvage": (
        "present salvage, present net salvage, present net salvage percent, current net salvage",
        _SALVAGE,
    ),
    "reason": ("reason, reason for change, reason for the change", Single(Text())),
    "filed_cost": (
        "filed cost, original cost, surviving original cost | cost, plant balance, plant in service",
        _MONEY,
    ),
    "filed_future_accruals": ("filed future accruals, future accruals, future book accruals", _MONEY),
    "filed_accrual": (
        "filed accrual, annual accrual amount, annual accrual, calculated annual accrual amount, "
        "accrual amount | accrual",
        _MONEY,
    ),
    "filed_rate": (
        "filed rate, annual accrual rate, accrual rate, calculated annual accrual rate, depreciation rate | rate",
        _SHARE,
    ),
    "filed_remaining_life": (
        "filed remaining life, composite remaining life, remaining life",
        Single(Number(minimum=0)),
    ),
}
# The columns of shares, and the size from which a number in one cannot be a fraction.
_SURELY_PERCENT = {name: 5.0 for name in (*_COLUMNS, *SHOWN) if name.endswith(("salvage", "removal"))}
_SURELY_PERCENT |= {"present_rate": 1, "filed_rate": 0.5}
_PERCENT = re.compile("%|percent|pct", re.IGNORECASE)
_FUNCTION = re.compile(r"\b(plant|production|generation|storage|transmission|distribution|general|intangible)$")


@dataclass(eq=False)
class Choice:
    """One row. `cells` are as they were written, and `values` as they were read, by column.

    Attributes:
        scope: The groups that it is for. A part that is empty means all. Beside an account, a function only sorts it.
        place: The file and the row, for a message.
    """

    account: str
    cells: dict[str, Any] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)
    problem: str = ""
    scope: PlantGroup = field(default_factory=PlantGroup)
    place: str = ""

    @property
    def label(self) -> str:
        return (self.scope._replace(function="") if self.account else self.scope).label


def read_choices(path: Path, encoding: str | None, reading: Reading, own: Mapping[str, SurvivorCurve]) -> list[Choice]:
    """The rows of the sheet named Choices or else of the first that has an account column."""
    sheets = sorted(sheet_names(path), key=lambda name: words.key(name) != SHEET.lower())
    table = next(filter(None, (find_table(path, sheet, [ACCOUNT], encoding) for sheet in sheets)), None)
    if table is None:
        raise InputError(f"{path} has no header row with Account. Give Account, Curve, Net salvage and Book reserve.")
    keys, columns = _columns(table, path, reading)
    rows = list(islice(table.rows, 10 * limits.STUDY_ACCOUNTS))
    limits.check_limit(sum(map(any, rows)), 2 * limits.STUDY_ACCOUNTS, "rows of choices", "Give one for each account.")
    found = list(_records(table, rows, keys, {name: at for name, (at, _) in columns.items()}, path, reading))
    given = {name: [_without_marks(name, row[at]) for _, row in found] for name, (at, _) in columns.items()}
    headers = {name: str(table.header[at]) for name, (at, _) in columns.items()}
    unclear = _settle_percents(given, headers) if found else {}
    for name, (_, layout) in columns.items() if found else ():
        _read_column(
            name, headers[name], layout, given[name], unclear.get(name, {}), [each for each, _ in found], reading
        )
    for choice, _ in found:
        try:
            _read_final_date(choice)
            _read_salvage(choice)
            _read_curve(choice, reading, own)
        except InputError as error:
            choice.problem = choice.problem or f"{choice.place}: {error.problem}"
    return [choice for choice, _ in found]


def _records(
    table: HeadedRows,
    rows: list[list[Any]],
    keys: Mapping[str, int],
    places: Mapping[str, int],
    path: Path,
    reading: Reading,
) -> Iterator[tuple[Choice, list[Any]]]:
    """The rows that choose anything. A filing's totals and footnotes do not, and its headings give the function."""
    heading, is_text, width, nameless = "", is_text_file(path), len(table.header), []
    numbered_accounts = [len(row) > keys["account"] and str(row[keys["account"]]).strip()[:1].isdigit() for row in rows]
    numbers_follow = [*np.logical_or.accumulate(numbered_accounts[::-1])[::-1], False]
    for number, short in enumerate(rows, table.top + 1):
        row = short + [None] * width
        part = dict.fromkeys((*GROUPING, "name"), "")
        for name, at in ({"name": places["name"]} if "name" in places else {}).items() | keys.items():
            part[name] = "" if is_blank(row[at]) else account_name(words.tidy(_text(row[at])))
        account, filled = part["account"], [cell for cell in row if not is_blank(cell)]
        numbered = all(re.fullmatch(r"\(\d\d?\)(=.*)?", str(cell).replace(" ", "")) for cell in filled)
        ruled = re.fullmatch(r"[-_=]+", account) and not re.search(r"\d", str(filled))  # a rule, or a row of units
        labels = [account] if account else part.values()
        if (
            numbered
            or ruled
            or row[keys["account"]] == table.header[keys["account"]]
            or any(map(words.is_total, filter(None, labels)))
        ):
            continue
        if len(filled) == 1 and (text := account or part["name"]):
            if numbers_follow[number - table.top] and not text[0].isdigit() and _FUNCTION.search(words.key(text)):
                heading = text.capitalize() if text.isupper() else text
                continue
            if text[0] in "*†(" and text != NO_ACCOUNT:
                continue
        scope = PlantGroup(part["company"], account, location_of(part["location"], part["group"]), part["function"])
        if not any(scope):
            nameless.append(number)
            continue
        choice = Choice(account, scope=scope, place=f"{path.name}, row {number}")
        if account and without_accrual(heading) and ("curve" not in places or is_blank(row[places["curve"]])):
            choice.cells["depreciable"], choice.values["depreciable"] = "no", False
        elif account and not scope.function and not words.key(heading).startswith(("depreciable", "non")):
            choice.scope = scope._replace(function=heading)
        if is_text and any(row[width:]):
            choice.problem = f"{choice.place} has more fields than the header. Put a number with a comma in quotes."
        yield choice, row
    if nameless:
        note = f"Rows of {path.name} that have no account, such as row {nameless[0]}, were not used. Fill it in."
        reading.notes.append(Caution(note))


def _without_marks(name: str, cell: Any) -> Any:
    """A filing puts a dash or a star where it has no figure, and may put a star after a date."""
    if not isinstance(cell, str) or not (name in SHOWN or name in ("final_date", "curve")):
        return cell
    if words.key(cell) in ("-", "--", "n/a", "na", "*", "**"):
        return None
    return cell.rstrip(" *") if name == "final_date" else cell


def _read_column(
    name: str,
    header: str,
    layout: Single,
    cells: list[Any],
    unclear: Container[int],
    choices: list[Choice],
    reading: Reading,
) -> None:
    # A table's dates may be years alone in some rows, which one column of dates may not.
    parts = [[index] for index, cell in enumerate(cells) if name == "final_date" and _is_year(cell)]
    parts.append([index for index in range(len(cells)) if [index] not in parts])
    for part in filter(None, parts):
        parsed = layout.kind.read(as_cells([cells[index] for index in part]).flat(), reading)
        if name == "present_rate" and _PERCENT.search(header):
            reading.notes += _doubt_of_rates(cells, parsed.values, header)
        for at, index in enumerate(part):
            choice = choices[index]
            if parsed.blank[at]:
                continue
            choice.cells[name] = cells[index]
            if not parsed.bad[at]:
                choice.values[name] = layout.plain(parsed.values[at])
                continue
            why = f"This may mean {cells[index]}. Write one." if index in unclear else parsed.problem(at)
            if name in SHOWN:
                reading.notes.append(Caution(f"{choice.place}, {header} was not used: {why}"))
            else:
                choice.problem = choice.problem or f"{choice.place}, {header}: {why}"


def _is_year(cell: Any) -> bool:
    return bool(re.fullmatch(r"\s*[12]\d{3}(\.0)?\s*", str(cell)))


def _settle_percents(given: dict[str, list[Any]], headers: Mapping[str, str]) -> dict[str, dict[int, str]]:
    """Under a header that says percent, give the sign to bare numbers that are percents. Returns those that may be.

    A cell formatted as a percent holds a fraction under such a header too, so the largest number decides: that of the
    column or, for salvage, of all its columns. A filed table's whole numbers are percents from 2 up.
    """
    bare: dict[str, dict[int, float]] = {}
    for name in (name for name in given if name in _SURELY_PERCENT):
        if _PERCENT.search(headers[name]) or name == "filed_rate":
            values = Number().read(as_cells(given[name]).flat(), Reading()).values.tolist()
            bare[name] = {
                at: each for at, each in enumerate(values) if abs(each) > 0 and "%" not in str(given[name][at])
            }
    unclear = {}
    for name, own in bare.items():
        alike = [
            abs(each)
            for other in bare
            if _SURELY_PERCENT[other] == _SURELY_PERCENT[name]
            for each in bare[other].values()
        ]
        filed = "filed_cost" in given and not any(each % 1 for each in alike)
        if (largest := max(alike, default=0)) >= min(_SURELY_PERCENT[name], 2 if filed else np.inf):
            texts = {at: f"{value:.10f}%" for at, value in own.items()}
        else:
            texts = unclear[name] = {at: f"{value:g}% or {value * 100:g}%" for at, value in own.items() if largest >= 1}
        given[name] = [texts.get(at, cell) for at, cell in enumerate(given[name])]
    return unclear


def _doubt_of_rates(cells: list[Any], values: Floats, header: str) -> list[str]:
    """A note if the bare rates, taken as fractions, are all so high that they could as well be low percents."""
    bare = [value for cell, value in zip(cells, values, strict=True) if value > 0 and "%" not in str(cell)]
    if not bare or min(bare) < 0.1:
        return []
    note = f"Under {shown(header)}, {bare[0]:g} was read as {bare[0]:.0%}. If you mean {bare[0]:g}%, add the sign."
    return [graded(note, max(bare) > 0.4)]


def _text(cell: Any) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def _read_final_date(choice: Choice) -> None:
    """A probable retirement date becomes the final year and, unless it is a year alone, the final month."""
    if (when := choice.values.pop("final_date", None)) is None:
        return
    day = None if isinstance(when, float) else np.datetime64(when, "D").item()
    parts = {"final_year": day.year, "final_month": day.month} if day else {"final_year": int(when)}
    if any(choice.values.get(name, part) != part for name, part in parts.items()):
        raise InputError("The retirement date is not the final year and month. Keep one.")
    del choice.cells["final_date"]
    choice.values |= parts
    choice.cells |= parts


def _read_salvage(choice: Choice) -> None:
    """Gross salvage and the cost of removal give the net salvage. Removal is a cost, whatever its sign."""
    values = choice.values
    removal, gross = values.pop("cost_of_removal", None), values.get("gross_salvage")
    if removal is None and (gross is None or {"net_salvage", "interim_salvage"} & choice.cells.keys()):
        return
    if gross is None and "net_salvage" in values:
        gross = values["net_salvage"] + abs(removal)
    net = round((gross or 0.0) - abs(removal or 0.0), 12)
    if abs(values.setdefault("net_salvage", net) - net) > IMMATERIAL or (gross or 0.0) < -IMMATERIAL:
        raise InputError("The net salvage is not the gross salvage less the cost of removal. Correct one, or clear it.")
    choice.cells.pop("cost_of_removal", None)
    choice.cells.setdefault("net_salvage", f"{net:.10%}")
    if gross and gross > IMMATERIAL:
        values["gross_salvage"] = choice.cells["gross_salvage"] = round(gross, 12)


def _read_curve(choice: Choice, reading: Reading, own: Mapping[str, SurvivorCurve]) -> None:
    values = choice.values
    life, text = values.pop("life", None), values.pop("curve", None)
    if idle := NOT_DEPRECIABLE if values.pop("depreciable", True) is False else without_accrual(text or ""):
        values["curve"] = choice.cells["curve"] = idle
    elif text is None and life is not None:
        raise InputError('There is a life but no curve. Give its type too, such as "R2.5".')
    elif text is not None:
        bare = life is not None and not re.search(r"=|^[\d.,]", text)
        values["curve"] = curve = chosen_curve(f"{life!r} {text}" if bare else text, own)
        if not isinstance(curve, NamedTable):  # a footnote mostly marks life-span plant
            reading.notes += [note for note in text_notes(text) if "final_year" not in values or "footnote" not in note]
        if life is not None and abs(curve.average_life - life) > NEGLIGIBLE * life:
            raise InputError(f"The curve {shown(text)} does not have the life {life:g}. Keep one.")
    if "curve" in values:
        choice.cells.pop("life", None)
        choice.cells.pop("depreciable", None)


def _columns(table: HeadedRows, path: Path, reading: Reading) -> tuple[dict[str, int], dict[str, tuple[int, Single]]]:
    """Where the columns are that give a row's scope, and where and how the others are read."""
    keys = table.keys
    if matches(keys, _COLUMNS["cost_of_removal"][0]) and "gross salvage" not in keys:  # beside it, salvage is gross
        keys = ["gross salvage" if key == "salvage" else key for key in keys]
    options = {name: (words.key(name), layout) for name, layout in option_layouts().items() if name not in WHOLE_STUDY}
    scope = {name: (usual, _WORDS) for name, usual in ({"account": ACCOUNT} | GROUPING).items()}
    columns = {}
    for name, (usual, layout) in (scope | options | _COLUMNS | SHOWN).items():
        if len(places := matches(keys, usual)) > 1 and name not in SHOWN and name != "account":
            both = " and ".join(shown(table.header[at]) for at in places[:2])
            raise InputError(f"In {path}, both {both} could be the {name.replace('_', ' ')}. Rename one.")
        if places:
            columns[name], keys[places[0]] = (places[0], layout), ""
    if columns.keys() <= scope.keys() - {"function"}:
        raise InputError(f"{path} has no column of choices. Give Curve, Net salvage or Book reserve beside Account.")
    reading.notes += unused_note(
        path, [table.header[at] for at, key in enumerate(keys) if key not in ("", *map(words.key, LIVE_COLUMNS))]
    )
    return {name: columns.pop(name)[0] for name in scope if name in columns}, columns
