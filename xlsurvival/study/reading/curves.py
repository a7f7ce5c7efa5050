"""The firm's own curves, from a file; and what a row of choices may say in its column of curves."""

import re
from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from xlsurvival.core import limits
from xlsurvival.core.curves import SurvivorCurve, Tabulated
from xlsurvival.core.curves.tabulated import NamedTable
from xlsurvival.core.errors import InputError
from xlsurvival.hosts.files import read_rows, sheet_names
from xlsurvival.sheet.reading import words
from xlsurvival.sheet.reading.cells import Reading, as_cells, is_blank, shown
from xlsurvival.sheet.reading.curve_text import parse_curve
from xlsurvival.sheet.reading.filed_curves import written_parts
from xlsurvival.sheet.reading.numbers import plain_number, refuse_thousands
from xlsurvival.sheet.tables.candidates import read_own_curves
from xlsurvival.study.reading.groups import account_name
from xlsurvival.study.reading.headers import header_key

OWN = " (own)"
NOT_DEPRECIABLE, FULLY_ACCRUED = "Non-depreciable", "Fully accrued"
_NO_ACCRUAL = {NOT_DEPRECIABLE: r"non.?depr|not depr|land$", FULLY_ACCRUED: r"ful\w* (acc|depr|amort|reserv)"}
_LAYOUT = "Give age as a percent of life in the first column, and each curve's percent surviving under its name."


def read_curves(path: Path, encoding: str | None, reading: Reading) -> dict[str, SurvivorCurve]:
    """The tables on the sheet named Curves, or else the first, by name. Each has a life of 100."""
    sheet = next((name for name in sheet_names(path) if words.key(name) == "curves"), None)
    rows = list(islice(read_rows(path, sheet, encoding), limits.TABLE_ROWS + 1))
    limits.check_limit(len(rows), limits.TABLE_ROWS, "rows of curves", "Give tables with a longer step.")
    top = next((at for at, row in enumerate(rows) if sum(not is_blank(cell) for cell in row) > 1), None)
    if top is None:
        raise InputError(f"{path} has no table. {_LAYOUT}")
    width = max(map(len, rows))
    rows = [row + [None] * (width - len(row)) for row in rows[top:]]
    tables = _stacked(rows) if header_key(rows[0][0]) in ("curve", "type", "curve type", "name") else [rows]
    found: dict[str, SurvivorCurve] = {}
    for table in tables:
        try:
            curves = read_own_curves(as_cells(table), "curves", reading)
        except InputError as error:
            placed = len(tables) == 1 and isinstance(error.index, int) and "curves" in reading.places
            row = f", row {top + reading.places['curves'][1][error.index] + 1}" if placed else ""
            raise InputError(f"{path.name}{row}: {error.problem}") from None
        for label, curve in curves.items():
            name = parts[0].lstrip("~") if (parts := written_parts(label)) and not parts[1] else account_name(label)
            assert isinstance(curve, Tabulated)
            if name.casefold() in map(str.casefold, found) or re.search(r"^Own \d+$| \(\d+\)$", label):
                raise InputError(f"In {path.name}, a curve has no name, or that of another. {_LAYOUT}")
            if curve.stops_early:
                raise InputError(f"In {path.name}, the table of {shown(name)} stops above zero. Extend it down to 0.")
            found[name] = NamedTable(curve.ages, curve.shares, curve.stated_life, name)
    if not found:
        raise InputError(f"{path} has no curve. {_LAYOUT}")
    limits.check_limit(len(found), limits.OWN_CURVES, "curves", "Give fewer.")
    return found


def _stacked(rows: list[list[Any]]) -> list[list[list[Any]]]:
    """Tables that stand one below another, as name, age and survival."""
    tables: dict[str, list[list[Any]]] = {}
    for name, *point in (row for row in rows[1:] if any(row)):
        if is_blank(name) or len(point) < 2:
            raise InputError("Curves one below another need a name, an age and a percent surviving on every row.")
        tables.setdefault(words.tidy(str(name)), [[rows[0][1], name]]).append(point[:2])
    return list(tables.values())


def without_accrual(text: str) -> str | None:
    """What a filing's words for plant that has no curve and no accrual mean."""
    return next((meaning for meaning, pattern in _NO_ACCRUAL.items() if re.match(pattern, words.key(text))), None)


def chosen_curve(text: str, own: Mapping[str, SurvivorCurve]) -> SurvivorCurve:
    """The curve that text means. The firm's table of a type stands before the one that is built in."""
    bare, tables = text.replace(OWN, ""), {name.casefold(): table for name, table in own.items()}
    loose = re.fullmatch(r"([\d.,]+)[ -]+(.+?)[ *]*", bare)
    name, life = written_parts(bare) or (loose.groups()[::-1] if loose else ("", None))
    if life and name.casefold() in tables:
        refuse_thousands(life, "curve")
        return tables[name.casefold()].with_life(plain_number(life) or 0.0)
    if OWN in text:
        raise InputError(f"{shown(text)} is one of your own curves. Give the file that has its table with --curves.")
    try:
        return parse_curve(text)
    except InputError as error:
        raise InputError(error.problem.replace("as a two-column range", "with --curves")) from None
