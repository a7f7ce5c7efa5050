"""A chain of adjustments to stock or shipments, as in the paper's Table 1."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats, column, require, same_length
from xlsurvival.core.doubts import Caution
from xlsurvival.core.errors import InputError
from xlsurvival.core.frames import Framed
from xlsurvival.core.stock.surveys import YearSeries, checked_series


@dataclass(frozen=True)
class Adjusted(Framed):
    """An adjusted series, in the order given.

    Attributes:
        steps: The units after each adjustment in turn, by its name.
    """

    year: Floats
    unadjusted: Floats
    factor: Floats
    units: Floats
    standard_error: Floats | None
    steps: dict[str, Floats]
    overall_change: float
    notes: tuple[str, ...]

    @property
    def series(self) -> YearSeries:
        """The result, ready to be fitted."""
        return YearSeries(self.year, self.units, self.standard_error)


def adjust_series(
    series: YearSeries,
    changes: ArrayLike,
    names: Sequence[str] | None = None,
    first_years: ArrayLike | None = None,
    last_years: ArrayLike | None = None,
) -> Adjusted:
    """Multiply units and their standard errors by 1 plus each change, in the years that it covers.

    Args:
        series: Stock or shipments, as `fit_stock` takes them.
        changes: The size of each adjustment, as a fraction: -0.3 for a 30% decrease.
        names: A name for each. Rows of one name are one adjustment, whose size differs from period to period.
        first_years: The first year to which each applies. NaN is from the start.
        last_years: The last. NaN is to the end.

    Returns:
        The adjusted `units`, the `steps` that led to them, the `overall_change`, and the `series` for `fit_stock`.

    References:
        Franco et al. (2018), Table 1.

    Examples:
        >>> import xlsurvival
        >>> round(xlsurvival.adjust_series({2009: 8500}, [-0.3, -0.12, 0.05, 0.01, 0.003]).overall_change, 3)
        -0.345
    """
    years, units, errors = checked_series(series, "series")
    change = column(changes, "changes")
    require(np.abs(change) < 1, "changes", "{:g} is not a fraction from -1 to 1. For a 30% decrease give -0.3.", change)
    first, last = (
        np.full(len(change), np.nan) if given is None else column(given, name, missing=True)
        for given, name in ((first_years, "first_years"), (last_years, "last_years"))
    )
    same_length(changes=change, names=names, first_years=first, last_years=last)
    require(~(last < first), "last_years", "{:g} is before the first year, {:g}. Correct one of them.", last, first)
    limits.check_limit(len(change), limits.HORIZON_YEARS, "adjustments", "Combine some.", "changes")
    limits.check_limit(len(years) * len(change), limits.INPUT_CELLS, "years times adjustments", "Combine some.")

    by_name: dict[str, Floats] = {}
    notes = []
    if (most := change.max()) >= 0.5:
        notes.append(Caution(f"A change of {most:g} adds {most:.0%}. If it is a factor, give {most - 1:g}."))
    for row in range(len(change)):
        name = (names[row] if names is not None else None) or f"Adjustment {row + 1}"
        within = ~(years < first[row]) & ~(years > last[row])
        sizes = by_name.setdefault(name, np.full(len(years), np.nan))
        if (twice := within & ~np.isnan(sizes)).any():
            problem = f"This adjustment is applied twice to {years[twice][0]:g}. Give its rows separate years or names."
            raise InputError(problem, "names", row)
        if not within.any():
            wording = "changes, <rows>: this covers no year of the series, and so changes nothing. Check its years."
            notes.append(Caution.about("changes", [row], wording))
        sizes[within] = change[row]
    with np.errstate(over="ignore", invalid="ignore"):
        factors = np.cumprod([1 + np.nan_to_num(sizes) for sizes in by_name.values()], axis=0)
        steps = units * factors
        return Adjusted(
            year=years,
            unadjusted=units,
            factor=factors[-1],
            units=steps[-1],
            standard_error=None if errors is None else errors * factors[-1],
            steps=dict(zip(by_name, steps, strict=True)),
            overall_change=float(steps[-1].sum() / units.sum() - 1),
            notes=tuple(notes),
        )
