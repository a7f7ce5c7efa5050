"""Series by year and bins by age, checked, and the surveys of the stock as one list of observations."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats, Indices, Mask, column, floats, require, same_length
from xlsurvival.core.errors import InputError, NoAnswerError
from xlsurvival.core.numerics.tolerances import NEGLIGIBLE
from xlsurvival.core.years import within, year_column

# Squares of counts must stay within floating point, whatever the unit.
_LARGEST, _SMALLEST = 1e30, 1e-30


@dataclass(frozen=True)
class YearSeries:
    """Units by year: shipments, or total stock."""

    years: ArrayLike
    units: ArrayLike
    standard_errors: ArrayLike | None = None


@dataclass(frozen=True)
class AgeBins:
    """Stock by survey year and age. A bin holds both its first and its last age; a last age of NaN has no limit."""

    years: ArrayLike
    first_ages: ArrayLike
    last_ages: ArrayLike
    units: ArrayLike
    standard_errors: ArrayLike | None = None


def bin_label(first: float, last: float) -> str:
    """A bin as a survey would name it."""
    if last == np.inf:
        return f"{first:g}+" if first else "Total"
    return f"{first:g}" if first == last else f"{first:g} to {last:g}"


def bin_labels(first: Floats, last: Floats) -> list[str]:
    """The label of each of several bins."""
    return list(map(bin_label, first.tolist(), last.tolist()))


def counts(values: ArrayLike, argument: str) -> Floats:
    """One column of counts, of a size that can be computed with."""
    units = column(values, argument, minimum=0)
    usable = (units < units.max()) | (units == 0) | ((units >= _SMALLEST) & (units <= _LARGEST))
    require(usable, argument, "{:g} is too far from 1 to compute with. Count in other units.", units)
    return units


def age_ranges(first_ages: ArrayLike, last_ages: ArrayLike, first_name: str, last_name: str) -> tuple[Floats, Floats]:
    """The first and last whole ages of bins, with infinity for no limit and NaN for a first age left out."""
    first = column(first_ages, first_name, minimum=0, missing=True)
    last = np.atleast_1d(floats(last_ages, last_name))
    last = np.where(np.isnan(last), np.inf, last)
    require(last.shape == first.shape, last_name, "Give as many last ages as first ages.")
    for ages, name in ((first, first_name), (last, last_name)):
        require(~(ages > np.floor(ages)), name, "{:g} is not a whole age. Give whole years.", ages)
        problem = '{:g} is too old to be an age. Correct it; if a label such as 2-4 became a date, write "2 to 4".'
        require(~(ages > limits.HORIZON_YEARS) | np.isinf(ages), name, problem, ages)
    problem = "{:g} is below the first age, {:g}. Give the last age in the bin, or leave it blank for no limit."
    require(~(last < first), last_name, problem, last, first)
    return first, last


def checked_series(series: YearSeries, name: str) -> tuple[Floats, Floats, Floats | None]:
    """The years, units and standard errors of a series."""
    years, units = year_column(series.years, f"{name}.year"), counts(series.units, f"{name}.units")
    errors = None
    if series.standard_errors is not None:
        errors = counts(series.standard_errors, f"{name}.standard_error")
        problem = "0 would give this row infinite weight. Give a number above 0, or leave out the whole column."
        require(errors >= _SMALLEST, f"{name}.standard_error", problem)
    same_length(**{f"{name}.year": years, f"{name}.units": units, f"{name}.standard_error": errors})
    return years, units, errors


def refuse_overlaps(years: Floats, first: Floats, last: Floats, name: str) -> None:
    """Refuse two rows of one year that share an age: they may be parts to add, or two counts of the same units."""
    order = np.lexsort((first, years))
    clash = np.flatnonzero((years[order[1:]] == years[order[:-1]]) & (first[order[1:]] <= last[order[:-1]]))
    if not len(clash):
        return
    before, row = order[clash[0] : clash[0] + 2].tolist()
    label, other = bin_label(first[row], last[row]), bin_label(first[before], last[before])
    if label == other:
        what = f"{years[row]:g}" if label == "Total" else f"The bin {label} of {years[row]:g}"
        raise InputError(f"{what} is given twice. Add up parts, or average two surveys, into one row.", name, row)
    raise InputError(
        f"The bins {other} and {label} of {years[row]:g} overlap. A bin includes its last age, so write 0 to 4 and "
        "5 to 9, not 0 to 5 and 5 to 10.",
        name,
        row,
    )


@dataclass(frozen=True)
class Surveys:
    """Total stock and age bins as one list of observations, the totals first. A total is the bin of every age.

    Attributes:
        rows: Each observation's position in the argument that it came from.
        assumed: Whether its standard error is only the square root of its count.
    """

    years: Floats
    first_ages: Floats
    last_ages: Floats
    units: Floats
    standard_errors: Floats
    is_total: Mask
    assumed: Mask
    rows: Indices

    @classmethod
    def of(cls, stock: YearSeries | None, age_bins: AgeBins | None) -> "Surveys":
        parts = []
        if stock is not None:
            years, units, errors = checked_series(stock, "stock")
            parts.append(("stock", years, np.zeros(len(years)), np.full(len(years), np.inf), units, errors))
        if age_bins is not None:
            series = YearSeries(age_bins.years, age_bins.units, age_bins.standard_errors)
            years, units, errors = checked_series(series, "age_bins")
            first = column(age_bins.first_ages, "age_bins.first_age")
            first, last = age_ranges(first, age_bins.last_ages, "age_bins.first_age", "age_bins.last_age")
            same_length(**{"age_bins.year": years, "age_bins.first_age": first})
            parts.append(("age_bins", years, first, last, units, errors))
        if not parts:
            raise InputError("There is no survey to fit. Give the total stock, the age bins, or both.", "stock")
        columns = []
        for name, years, first, last, units, errors in parts:
            refuse_overlaps(years, first, last, name)
            flags = np.full(len(years), name == "stock"), np.full(len(years), errors is None)
            errors = _root_of_count(units) if errors is None else errors
            columns.append((years, first, last, units, errors, *flags, np.arange(len(years))))
        return cls(*map(np.concatenate, zip(*columns, strict=True)))

    def __len__(self) -> int:
        return len(self.years)

    @property
    def bins(self) -> tuple[Floats, Floats, Floats]:
        """The year, first age and last age of each observation."""
        return self.years, self.first_ages, self.last_ages

    def where(self, keep: Mask) -> "Surveys":
        """Some of the observations."""
        return self if keep.all() else replace(self, **{name: part[keep] for name, part in vars(self).items()})

    def between(self, from_year: float | None, to_year: float | None) -> "Surveys":
        """The surveys of some years, both ends included."""
        keep = within(self.years, (from_year, to_year))
        if not keep.any():
            span = f"{self.years.min():g} to {self.years.max():g}"
            raise NoAnswerError(f"No survey falls in these years. The surveys run from {span}.", "from_year")
        return self.where(keep)

    def name(self, at: int) -> str:
        """One observation, as a message names it."""
        ages = "the total" if self.is_total[at] else f"the bin {bin_label(self.first_ages[at], self.last_ages[at])}"
        return f"{ages} of {self.years[at]:g}"

    def argument(self, at: int) -> str:
        """The argument that an observation came from."""
        return "stock" if self.is_total[at] else "age_bins"


def _root_of_count(units: Floats) -> Floats:
    """An empty bin takes the error of the smallest one that is not, which holds in any unit of counting."""
    if not units.any():
        return np.ones(len(units))
    return np.asarray(np.sqrt(np.maximum(units, max(units[units > 0].min(), NEGLIGIBLE * units.max()))))
