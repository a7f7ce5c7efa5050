"""Whether a native formula, or a whole shared copy, gives what the add-in gave."""

import math
import re
from functools import cache

from xlsurvival import CellError
from xlsurvival.core.errors import InputError
from xlsurvival.core.numerics.tolerances import NEGLIGIBLE
from xlsurvival.hosts.files.address import box_name
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless import Calculation, Problem
from xlsurvival.hosts.headless.book import Formula, load
from xlsurvival.hosts.headless.shapes import Contents, Matrix, as_rows, flat, shape
from xlsurvival.hosts.headless.syntax import functions_in
from xlsurvival.hosts.headless.values import GAP, to_text

_NUMBER = re.compile(r"(\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)")
# A difference of large sums, such as a check that should be 0, has their rounding in it.
_ROUNDING_OF_SUMS = 1e-13
_CHANGING = {"RAND", "RANDBETWEEN", "NOW", "TODAY"}
_ROUNDING = {"ROUND", "ROUNDUP", "ROUNDDOWN", "MROUND", "INT", "TRUNC", "TEXT", "FIXED"}
_ROUNDING |= {"CEILING", "CEILING.MATH", "FLOOR", "FLOOR.MATH"}


def _same(first: Scalar, second: Scalar, slack: float) -> bool:
    if isinstance(first, CellError) and isinstance(second, CellError):
        return (first.code == GAP.code) == (second.code == GAP.code)
    if type(first) is float and type(second) is float:
        return math.isclose(first, second, rel_tol=NEGLIGIBLE, abs_tol=slack)
    if isinstance(first, str) and isinstance(second, str) and first != second:
        # Curve text has 17 digits from the add-in, and 15 from Excel.
        one, other = _NUMBER.split(first), _NUMBER.split(second)
        numbers = zip(map(float, one[1::2]), map(float, other[1::2]), strict=True)
        return one[::2] == other[::2] and all(math.isclose(*pair, rel_tol=NEGLIGIBLE) for pair in numbers)
    return type(first) is type(second) and first == second


def agree(first: Contents, second: Contents, slack: float = NEGLIGIBLE) -> bool:
    """The same shape, and the same values to nine digits or within `slack`."""
    one, other = as_rows(first), as_rows(second)
    return shape(one) == shape(other) and all(_same(*pair, slack) for pair in zip(flat(one), flat(other), strict=True))


def _differing(original: Calculation, copy: Calculation) -> list[tuple[Formula, Formula]]:
    """Each formula that gives another result in the copy, or none that is certain, and its twin there."""
    numbers = (one for done in original.outcomes.values() for one in done.values.values() if type(one) is float)
    slack = NEGLIGIBLE + _ROUNDING_OF_SUMS * max(map(abs, numbers), default=0.0)
    found = []
    for formula, before in original.outcomes.items():
        twin = copy.book.sheets[formula.area.sheet].formulas[formula.area.box[:2]]
        after = copy.outcomes[twin]
        if (after.kept and not (before.kept or twin.held)) or not agree(before.rows, after.rows, slack):
            found.append((formula, twin))
    return found


def _kinds(rows: Matrix) -> list[list[type]]:
    return [list(map(type, row)) for row in rows]


def prove(original: Calculation, draft: bytes, values_sheet: str) -> tuple[Calculation, list[Problem]]:
    """Calculate a draft of the copy, and raise InputError unless it gives the original's results.

    One difference is let through, and returned. Each call agrees to nine digits, so a formula that rounds a figure on
    an exact half may go the other way, and neither way is wrong. With those formulas held, all else must still agree.
    """
    book = load(draft)
    book.remembered = original.book.remembered
    called = cache(functions_in)
    names = "|".join(re.escape(name) for (_, name), text in book.names.items() if called(text) & _CHANGING)
    for formula in book.formulas():
        formula.held = bool(
            called(formula.text) & _CHANGING or (names and re.search(rf"(?i)\b({names})\b", formula.text))
        )
    for formula in original.iterated:  # which would go on from where they stopped
        book.sheets[formula.area.sheet].formulas[formula.area.box[:2]].held = True
    calculation = Calculation(book)
    different, ties = _differing(original, calculation), []
    for formula, twin in different:
        before, after = original.outcomes[formula], calculation.outcomes[twin]
        alike = not after.kept and _kinds(before.rows) == _kinds(after.rows) and values_sheet not in twin.text
        if alike and called(twin.text) & _ROUNDING:
            twin.held = True
            one, other = next(
                pair for pair in zip(flat(before.rows), flat(after.rows), strict=True) if not agree(*pair)
            )
            reason = (
                f"It rounds a figure on the edge, and gives {to_text(other)} here but {to_text(one)} with the add-in."
            )
            ties.append(Problem(formula.area.sheet, box_name(formula.anchor.box), "", reason))
    if ties:
        different = _differing(original, Calculation(book))
    if different:
        cells = ", ".join(str(formula.anchor) for formula, _ in different[:5])
        raise InputError(
            f"The workbook cannot be shared faithfully: {cells} would show another result. It may test a figure for an "
            "exact match. To freeze all calls, add --freeze. For values alone, run xlsurvival recalc --values."
        )
    return calculation, ties
