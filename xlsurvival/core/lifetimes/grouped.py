"""The actuarial life table of counts that are already grouped by age, in intervals of any width."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core.checks import Floats, column, require, same_length
from xlsurvival.core.curves import Tabulated
from xlsurvival.core.frames import Framed
from xlsurvival.core.numerics.arithmetic import sums
from xlsurvival.core.product_limit import product_limit


@dataclass(frozen=True)
class GroupedTable(Framed):
    """One row for each interval. Survival is at its start, and the hazard at its middle: NaN where there is none."""

    age: Floats
    entering: Floats
    censored: Floats
    at_risk: Floats
    retired: Floats
    survival: Floats
    standard_error: Floats
    lower: Floats
    upper: Floats
    hazard: Floats
    notes: tuple[str, ...]

    @property
    def curve(self) -> Tabulated:
        """Survival, with straight lines between the rows."""
        return Tabulated.from_points(self.age, self.survival)

    @property
    def median(self) -> float:
        """The age at which the curve crosses one half."""
        return self.curve.median


def grouped_table(
    ages: ArrayLike, retired: ArrayLike, censored: ArrayLike | None = None, *, confidence: float = 0.95
) -> GroupedTable:
    """Survival from the units that retired, or were last seen in service, in each interval.

    Args:
        ages: The age at which each interval starts. It ends where the next starts, and the last has no end.
        retired: Units that retired in it.
        censored: Units last seen in service in it, which count as at risk for half of it.
        confidence: Of the limits.

    Returns:
        The `survival` at the start of each interval, with its limits, and the `hazard`; the `median` and the `curve`.

    References:
        Hiller, the equations under Table 2, for intervals of any width.

    Examples:
        >>> import xlsurvival
        >>> xlsurvival.grouped_table([0, 2, 10], [10, 40, 0], [20, 20, 10]).survival.round(4).tolist()
        [1.0, 0.8889, 0.2963]
    """
    starts, gone = column(ages, "ages", minimum=0), column(retired, "retired", minimum=0)
    lost = np.zeros(len(starts)) if censored is None else column(censored, "censored", minimum=0)
    same_length(ages=starts, retired=gone, censored=lost)
    for name, counts in (("retired", gone), ("censored", lost)):
        require(counts < 1e100, name, "{:g} is too large to be a number of units. Correct it.", counts)
    require(gone.any() or lost.any(), "retired", "Every count is 0. Give the units that retired in each interval.")
    age, row = np.unique(starts, return_inverse=True)
    require(
        len(age) > 1, "ages", "One interval has no end. Add a row for the age at which it ends, with its survivors."
    )
    notes = ["Rows with the same age were added up. Check that none is a duplicate."] if len(age) < len(starts) else []
    gone, lost = sums(row, gone), sums(row, lost)
    # The row after the last units closes their interval. Of later ages nothing is known.
    rows = slice(np.flatnonzero(gone + lost)[-1] + 2)
    age, gone, lost = age[rows], gone[rows], lost[rows]
    entering = np.cumsum((gone + lost)[::-1])[::-1]
    at_risk = entering - lost / 2
    estimate = product_limit(np.append(1.0, at_risk[:-1]), np.append(0.0, gone[:-1]), confidence)
    with np.errstate(all="ignore"):
        hazard = np.append(gone[:-1] / (at_risk - gone / 2)[:-1] / np.diff(age), np.nan)
    if age[0] > 0:
        notes.append(f"The first interval starts at age {age[0]:g}, so survival is among the units that reach it.")
    if not lost.any():
        notes.append("No unit is censored. If any are still in service, count them so, or survival is understated.")
    return GroupedTable(age, entering, lost, at_risk, gone, *estimate[1:], hazard, tuple(notes))
