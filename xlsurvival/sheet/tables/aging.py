"""The `aging` argument, which is rows of six parameters or a log of two columns."""

from dataclasses import fields
from typing import Annotated, Any, TypeAlias

import numpy as np

from xlsurvival.core import limits
from xlsurvival.core.aging import Aging, AgingFormula, AgingProfile
from xlsurvival.core.aging.profile import ENDINGS
from xlsurvival.core.checks import require
from xlsurvival.core.errors import InputError, XlsurvivalError
from xlsurvival.sheet.reading import words
from xlsurvival.sheet.reading.cells import Cells, Reading, shown
from xlsurvival.sheet.reading.kinds import Kind, Number, Parsed
from xlsurvival.sheet.reading.layouts import Single, table
from xlsurvival.sheet.reading.records import Field

_NAMES = [field.name for field in fields(AgingFormula)]
_FORMS = "Select six cells (base, a, b, c, d, e), or a log of two columns (time, aging rate)."
# The words that close a log stand among its rates as numbers that no rate can be.
_CLOSING = {-1.0 - index: ending for index, ending in enumerate(ENDINGS)}


def _profile(log: dict[str, Any]) -> AgingProfile:
    times, rates = log["time"], log["rate"]
    closing = ~(rates >= 0)
    require(
        ~closing | (times == times.max()), "aging.rate", "Only the row with the last time may lack a rate. Give one."
    )
    require(np.cumsum(closing) < 2, "aging.rate", "The log is closed twice. Keep one closing row.")
    if closing.all():
        raise InputError("The log has no rate. Give a row with time 0 and the rate from then.", "aging")
    ending = _CLOSING.get(float(rates[closing.argmax()]), "end")
    try:
        return AgingProfile.from_log(times[~closing], rates[~closing], times.max(), ending)
    except InputError as error:
        index = None if error.index is None else int(np.flatnonzero(~closing)[error.index])
        raise InputError(error.problem, error.argument, index) from None


_RATE = Number(minimum=0, words={ending: number for number, ending in _CLOSING.items()})
_LOG = table(Field("time", Number(minimum=0)), Field("rate", _RATE, blank=np.nan), build=_profile)
_PARAMETER = Number(words={"-": np.nan, "--": np.nan})


def _formula(parsed: Parsed, row: int) -> AgingFormula | InputError | None:
    """A row of six cells as a formula, or why it is not one, or None if it is blank."""
    span = slice(6 * row, 6 * row + 6)
    if parsed.blank[span].all():
        return None
    if parsed.bad[span].any():
        at = int(parsed.bad[span].argmax())
        return InputError(f"For {_NAMES[at]}, {parsed.problem(span.start + at)}")
    base, a, b, c, d, e = parsed.values[span].tolist()
    # The table prints a dash for a parameter that its partner's 0 makes idle.
    a, d = (0.0 if np.isnan(value) and not np.nan_to_num(partner) else value for value, partner in ((a, b), (d, c)))
    for name, value in zip(_NAMES, (base, a, 0, 0, d, 0), strict=True):
        if np.isnan(value):
            return InputError(f"The parameter {name} is missing. Give base, a, b, c, d and e in that order.")
    try:
        return AgingFormula(base, a, *np.nan_to_num([b, c, d, e]).tolist())
    except InputError as error:
        name = (error.argument or "").partition(".")[2]
        return InputError(f"For {name}, {error.problem}" if name else error.problem)


def _is_text(cells: Cells) -> bool:
    """Whether cells are labels: at least one, and none a value."""
    others = cells.distinct().values()
    labels = all(isinstance(cell, str) and (not words.looks_like_data(cell) or "(" in cell) for cell in others)
    return bool(others) and labels and bool(np.isnan(cells.numbers).all())


class _Formulas(Kind):
    """Cells that `_AgingLayout` has made into formulas."""

    word = "aging"

    def read(self, cells: Cells, reading: Reading) -> Parsed:
        parsed = Parsed(cells, np.fromiter(cells.others, dtype=object)[cells.codes])
        faults = {code: cell.problem for code, cell in cells.distinct().items() if isinstance(cell, XlsurvivalError)}
        parsed.refuse_cells(faults)
        formulas = [code for code, cell in cells.distinct().items() if isinstance(cell, AgingFormula)]
        parsed.refuse(~np.isin(cells.codes, formulas), f"{{}} is not a number. {_FORMS}")
        return parsed


class _AgingLayout(Single):
    def folded(self, cells: Cells, name: str) -> Cells:
        """Each row of six parameters as one cell, so that several are a fleet. A log stays as it is."""
        if cells.blank.all():
            return cells[:1, :1]
        height, width = cells.shape
        if height == 6 and (width == 1 or (width == 2 and _is_text(cells[:, 0]))):
            cells = cells.transposed()
        elif _is_log(cells):
            return cells
        elif width != 6:
            cells.refuse_errors(name)
            raise InputError(f"This is {height:,} by {width:,} cells. {_FORMS}", name)
        _check_labels(cells[:1].rows()[0], name)
        # A header over one row is dropped. Over a fleet it keeps its place, as it does in the other arguments.
        cells = cells[1:] if len(cells) == 2 and _is_text(cells[0]) else cells
        rows = np.flatnonzero(~cells.blank.all(axis=1))
        limits.check_limit(len(rows), limits.FLEET_ASSETS, "rows", "Split them over several formulas.", name)
        parsed = _PARAMETER.read(cells[rows].flat(), Reading())
        found: dict[Any, int] = {None: 0}
        codes = np.zeros((len(cells), 1), dtype=np.intp)
        codes[rows, 0] = [found.setdefault(_formula(parsed, row), len(found)) for row in range(len(rows))]
        return Cells(np.full(codes.shape, np.nan), codes, list(found))


def _check_labels(labels: list[Any], name: str) -> None:
    """Parameters are read by their place, so labels must not say otherwise."""
    keys = [words.key(label) if isinstance(label, str) else "" for label in labels]
    for label, key, expected in zip(labels, keys, _NAMES, strict=True):
        if key in _NAMES and key != expected and keys.count(key) == 1:
            problem = f"{shown(label)} stands where {expected} belongs. Give base, a, b, c, d and e in that order."
            raise InputError(problem, name)


def _is_log(cells: Cells) -> bool:
    """Whether cells are two columns, or two rows whose first keeps rising, as times do and parameters never do."""
    height, width = cells.shape
    if height > 1 and (width == 2 or (width not in (1, 6) and (~cells.blank).any(axis=0).sum() == 2)):
        return True
    top = cells.numbers[0][~np.isnan(cells.numbers[0])]
    return height == 2 and len(top) > 1 and bool(np.all(np.diff(top) > 0) and (top[0] == 0 or len(top) > 4))


AgingRate: TypeAlias = Annotated[Aging, _AgingLayout(_Formulas(), _LOG)]
