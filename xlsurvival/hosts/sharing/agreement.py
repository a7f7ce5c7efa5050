"""Whether a native formula, or a whole shared copy, gives what the add-in gave."""

import math
import re

from xlsurvival import CellError
from xlsurvival.core.numerics.tolerances import NEGLIGIBLE
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless import Calculation
from xlsurvival.hosts.headless.shapes import Contents, Region, as_rows, flat, shape
from xlsurvival.hosts.headless.values import GAP

_NUMBER = re.compile(r"(\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)")
# A difference of large sums, such as a check that should be 0, has their rounding in it.
_ROUNDING_OF_SUMS = 1e-13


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


def differing(original: Calculation, copy: Calculation) -> list[Region]:
    """The formulas that give another result in the copy, or none that is certain, in the order of calculation."""
    numbers = (one for done in original.outcomes.values() for one in done.values.values() if type(one) is float)
    slack = NEGLIGIBLE + _ROUNDING_OF_SUMS * max(map(abs, numbers), default=0.0)
    found = []
    for formula, before in original.outcomes.items():
        twin = copy.book.sheets[formula.area.sheet].formulas[formula.area.box[:2]]
        after = copy.outcomes[twin]
        if (after.kept and not (before.kept or twin.held)) or not agree(before.rows, after.rows, slack):
            found.append(formula.anchor)
    return found
