"""How what a fit may try is read: Iowa types by name, the user's own curves as a table, and bands of years."""

import re
from typing import Annotated, TypeAlias

import numpy as np

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats
from xlsurvival.core.curves import IOWA_TYPES, SurvivorCurve
from xlsurvival.core.depreciation.bands import SERIES
from xlsurvival.core.errors import InputError
from xlsurvival.sheet.reading.cells import Cells, Reading, shown
from xlsurvival.sheet.reading.curve_text import OBSERVED_TABLE, TYPE_TABLE, parse_type
from xlsurvival.sheet.reading.kinds import Text
from xlsurvival.sheet.reading.layouts import Block, Single
from xlsurvival.sheet.reading.records import NoRecordsError
from xlsurvival.sheet.reading.words import looks_like_data, tidy


def _types(text: str) -> tuple[str, ...]:
    """Types and whole families, such as "R, S1, L2.5". "own" alone leaves only the user's own curves."""
    names: list[str] = []
    for part in filter(None, re.split(r",(?!\d)|\s", text.upper())):
        if part in ("L", "S", "R", "O", "ALL"):
            names += [name for name in IOWA_TYPES if part in ("ALL", name.lstrip("~")[0])]
        elif part != "OWN":
            names.append(parse_type(part).shape.text.removeprefix("100-"))
    return tuple(dict.fromkeys(names))


def read_own_curves(cells: Cells, name: str, reading: Reading) -> dict[str, SurvivorCurve]:
    """Age as a percent of life, then one column for each curve, under its name. A column may end early."""
    cells = cells[:, ~cells.blank.all(axis=0)]
    limits.check_limit(cells.shape[1] - 1, limits.OWN_CURVES, "curves", "Select fewer columns.")
    if cells.shape[1] == 1:
        raise InputError("Select age as a percent of life and, beside it, the percent surviving of each curve.")
    curves: dict[str, SurvivorCurve] = {}
    for at in range(1, cells.shape[1]):
        pair, filled = cells[:, [0, at]].without(cells[:, [at]].blank), np.flatnonzero(~cells[:, at].blank)
        label = pair.cell((filled[0], 1))
        if isinstance(label, str) and (label.strip()[0].isalpha() or not looks_like_data(label)):
            pair.numbers[filled[0]], pair.codes[filled[0]], label = np.nan, 0, tidy(label)[:40]
        else:
            label = f"Own {at}"
        try:
            curve = TYPE_TABLE.read(pair, name, reading).shape
        except NoRecordsError:
            continue
        except InputError as error:
            raise InputError(f'In "{label}": {error.problem}', error.argument, error.index) from None
        curves[f"{label} ({at})" if label in curves else label] = curve
    return curves


def _bands(text: str) -> tuple[str | tuple[int, int], ...]:
    """Series of bands and single ones, such as "rolling, 1995-2024"."""
    found: list[str | tuple[int, int]] = []
    for part in map(str.strip, text.lower().split(",")):
        if years := re.fullmatch(r"(\d{1,4}) ?(?:-|to) ?(\d{1,4})", part):
            found.append((int(years[1]), int(years[2])))
        elif part in SERIES:
            found.append(part)
        else:
            raise InputError(f"{shown(part)} is not a band. Give rolling, shrinking, or years such as 1995-2024.")
    return tuple(dict.fromkeys(found))


OwnCurves: TypeAlias = Annotated[dict[str, SurvivorCurve], Block(read_own_curves, "table")]
TypeNames: TypeAlias = Annotated[tuple[str, ...], Single(Text(_types))]
BandList: TypeAlias = Annotated[tuple[str | tuple[int, int], ...], Single(Text(_bands))]
ObservedPoints: TypeAlias = Annotated[tuple[Floats, Floats], OBSERVED_TABLE]
