"""The `options` argument: rare settings, as text or as a range of two columns."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from xlsurvival.core.errors import InputError
from xlsurvival.core.numerics.digits import listed
from xlsurvival.sheet.reading import words
from xlsurvival.sheet.reading.cells import Cells, Reading, as_cells, shown
from xlsurvival.sheet.reading.kinds import Flag, Text
from xlsurvival.sheet.reading.layouts import Single

_MOST_CELLS = 1000
_HEADERS = {"option", "options", "setting", "settings", "name"}


def read_options(cells: Cells, layouts: Mapping[str, Single], reading: Reading) -> dict[str, Any]:
    """The settings that were given a value, by field name. The field `from_` is written `from`."""
    fields = {words.key(name): name for name in layouts}
    settings: dict[str, Any] = {}
    for written, cell in _pairs(cells):
        name = fields.get(words.key(written))
        if name is None:
            known = listed([name.rstrip("_") for name in layouts])
            raise InputError(f"{shown(written)} is not an option here. Give {known}, as name=value; ...", "options")
        argument = f"options.{name.rstrip('_')}"
        if cell is ...:
            if not isinstance(layouts[name].kind, Flag):
                raise InputError(f"This has no value. Write {written}= and the value.", argument)
            cell = True
        value = layouts[name].read(as_cells(cell), argument, reading)
        if value is not None and name in settings and layouts[name].kind == Text():
            settings[name] += f", {value}"  # free text is a list, which a table of codes gives one row at a time
        elif value is not None and settings.setdefault(name, value) != value:
            raise InputError("This is given twice. Keep one.", argument)
    return settings


def listed_codes(lists: Mapping[str, str]) -> dict[object, str]:
    """What each code means, from options that each list the codes of one meaning, as in "addition=10, 11"."""
    codes: dict[object, str] = {}
    for meaning, text in lists.items():
        for code in filter(None, map(str.strip, text.split(","))):
            if codes.setdefault(code, meaning) != meaning:
                raise InputError(f'The code "{code[:40]}" has two meanings. Keep one.', "options")
    return codes


def _pairs(cells: Cells) -> Iterator[tuple[str, Any]]:
    """Each name and its value, which is `...` where the name stands alone."""
    filled = ~cells.blank
    if filled.sum() > _MOST_CELLS:
        raise InputError("This range is too large to be options. Select only their names and values.", "options")
    cells = cells[filled.any(axis=1)]
    flat = cells.flat()[~cells.flat().blank]
    given = [flat.cell(index) for index in range(len(flat))]
    cells.refuse_errors("options")
    if cells.shape[1] == 1 or all(isinstance(cell, str) and "=" in cell for cell in given):
        for cell in given:
            yield from _from_text(cell if isinstance(cell, str) else shown(cell))
        return
    if cells.shape[1] != 2 and len(cells) != 2:
        raise InputError('Give text such as "name=value; name=value", or two columns of names and values.', "options")
    for row, (name, value) in enumerate((cells if cells.shape[1] == 2 else cells.transposed()).rows()):
        if isinstance(name, str):
            if row or words.key(name) not in _HEADERS:
                yield name, value
        elif (name, value) != (None, None):
            raise InputError(f"{shown(value if name is None else name)} has no option's name before it.", "options")


def _from_text(text: str) -> Iterator[tuple[str, Any]]:
    for part in _parts(text):
        name, equals, value = part.partition("=")
        if part.strip():
            yield name.strip(), value.strip().strip('"') if equals else ...


def _parts(text: str) -> Iterator[str]:
    """The text of each setting. What stands in brackets, as a curve's parameters do, is never parted."""
    start = depth = 0
    for mark in re.finditer(r"[();\n]|,(?= ?[A-Za-z_ -]{1,40}=)", text):
        if mark[0] in "()":
            depth = depth + 1 if mark[0] == "(" else max(depth - 1, 0)
        elif not depth:
            yield text[start : mark.start()]
            start = mark.end()
    if depth:
        raise InputError(f"{shown(text[start:].strip())} has a bracket that is never closed. Close it.", "options")
    yield text[start:]
