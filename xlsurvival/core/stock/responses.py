"""Weighted survey responses to stock by age bin, as in the paper's Figure 3."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats, Indices, column, positive, same_length
from xlsurvival.core.errors import InputError, NoAnswerError
from xlsurvival.core.frames import Framed
from xlsurvival.core.stock.surveys import (
    AgeBins,
    YearSeries,
    age_ranges,
    bin_label,
    checked_series,
    counts,
    refuse_overlaps,
)
from xlsurvival.core.years import year_column, years_text

_MANY_UNKNOWN, _FEW_RESPONSES = 0.25, 5


@dataclass(frozen=True)
class BinnedStock(Framed):
    """Stock by survey year and age bin. `last_age` is infinite for a bin with no limit."""

    year: Floats
    first_age: Floats
    last_age: Floats
    units: Floats
    standard_error: Floats
    share: Floats
    responses: Indices
    notes: tuple[str, ...]

    @property
    def age_bins(self) -> AgeBins:
        """The result, ready to be fitted."""
        return AgeBins(self.year, self.first_age, self.last_age, self.units, self.standard_error)


def bin_responses(
    years: ArrayLike,
    first_ages: ArrayLike,
    last_ages: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    shared_by: ArrayLike | None = None,
    quantity: ArrayLike | None = None,
    stock: YearSeries | None = None,
    bins: ArrayLike | None = None,
    design_effect: float = 1.0,
) -> BinnedStock:
    """Add up responses, each of which stands for weight * quantity / shared_by units.

    Args:
        years: Survey year of each response.
        first_ages: The youngest whole age that the answer allows; NaN if the age is unknown. Such units are spread
            over that year's bins in proportion.
        last_ages: The oldest; NaN or infinity for no limit.
        weights: The homes that each response stands for.
        shared_by: The homes that share the unit.
        quantity: The units in the home.
        stock: Total stock to scale each year's bins to, interpolated between its years.
        bins: The first age of each bin wanted. By default the bins are those of the answers.
        design_effect: The survey's variance over that of a simple sample with the same weights.

    Returns:
        The `units` in each survey's bins with their standard errors, and the `age_bins` for `fit_stock`.

    References:
        Franco et al. (2018), "Historical Stock by Appliance Age Bins" and Figure 3.

    Examples:
        >>> import xlsurvival
        >>> xlsurvival.bin_responses([2009] * 3, [0, 5, None], [4, 9, None], [100, 300, 40]).units.round(6).tolist()
        [110.0, 330.0]
    """
    year = year_column(years, "years")
    first, last = age_ranges(first_ages, last_ages, "ages", "ages")
    weight = None if weights is None else counts(weights, "weights")
    sharing = None if shared_by is None else column(shared_by, "shared_by", minimum=1)
    number = None if quantity is None else counts(quantity, "quantity")
    same_length(years=year, ages=first, weights=weight, shared_by=sharing, quantity=number)
    units = np.ones(len(year))
    for factor in (weight, number, None if sharing is None else 1 / sharing):
        units = units if factor is None else units * factor
    starts = None if bins is None else np.union1d(0.0, age_ranges(column(bins, "bins"), bins, "bins", "bins")[0])
    inflation = np.sqrt(positive(design_effect, "design_effect"))

    order = np.argsort(year, kind="stable")
    surveys, begins = np.unique(year[order], return_index=True)
    most = len(year) if starts is None else len(surveys) * len(starts)
    limits.check_limit(min(most, len(surveys) * limits.HORIZON_YEARS), limits.TABLE_ROWS, "bins", "Give fewer bins.")
    notes: dict[str, str] = {}
    totals = None if stock is None else _totals(stock, surveys, notes)
    parts = []
    for at, rows in enumerate(np.split(order, begins[1:])):
        survey, known = surveys[at], rows[~np.isnan(first[rows]) & (units[rows] > 0)]
        if not len(known):
            problem = f"No unit of {survey:g} has a known age, so there is nothing to spread over. Leave that year out."
            raise NoAnswerError(problem, "ages", int(rows[0]))
        low, high = _bins_of(first[known], last[known], known, starts, survey, notes)
        place = np.searchsorted(low, first[known], side="right") - 1
        responses, sums, squares = (np.bincount(place, of, len(low)) for of in (None, units[known], units[known] ** 2))
        # An empty bin is no more certain than one with a single response.
        errors = np.sqrt(np.where(responses > 0, squares, squares.sum() / len(known))) * inflation
        scale = (units[rows].sum() if totals is None else totals[at]) / sums.sum()
        parts.append((np.full(len(low), survey), low, high, sums * scale, errors * scale, sums / sums.sum(), responses))
        if (unknown := 1 - sums.sum() / units[rows].sum()) > _MANY_UNKNOWN:
            note = f"{unknown:.0%} of the units of {survey:g} have no known age, and are taken to be like the rest."
            notes.setdefault("unknown", note)
        if weight is not None and responses.min() < _FEW_RESPONSES:
            label = bin_label(low[responses.argmin()], high[responses.argmin()])
            note = (
                f"The bin {label} of {survey:g} rests on fewer than {_FEW_RESPONSES} responses. Merge such bins or, "
                "if each row is already a sum of responses, leave out the standard errors."
            )
            notes.setdefault("few", note)
    year, first, last, units, errors, shares, responses = map(np.concatenate, zip(*parts, strict=True))
    return BinnedStock(year, first, last, units, errors, shares, responses, tuple(notes.values()))


def _totals(stock: YearSeries, surveys: Floats, notes: dict[str, str]) -> Floats:
    """The total stock in each survey year."""
    years, units, _ = checked_series(stock, "stock")
    refuse_overlaps(years, np.zeros(len(years)), np.full(len(years), np.inf), "stock")
    if len(outside := surveys[(surveys < years.min()) | (surveys > years.max())]):
        raise InputError(
            f"This runs from {years.min():g} to {years.max():g}, so it gives no total for the survey of "
            f"{outside[0]:g}. Add that year, or leave its responses out.",
            "stock",
        )
    if len(between := np.setdiff1d(surveys, years)):
        notes["between"] = f"The total stock was interpolated for {years_text(between)}."
    order = np.argsort(years)
    return np.asarray(np.interp(surveys, years[order], units[order]))


def _bins_of(
    first: Floats, last: Floats, rows: Indices, starts: Floats | None, survey: float, notes: dict[str, str]
) -> tuple[Floats, Floats]:
    """The first and last ages of one survey's bins. An answer is never split, so bins that it spans are joined."""
    ranges = last > first
    if (touching := ranges & np.isin(first, last[ranges])).any():
        at = int(touching.argmax())
        raise InputError(
            f"Age {first[at]:g} both ends one answer of {survey:g} and starts another. "
            'A bin includes its last age, so write "0 to 4" and "5 to 9".',
            "ages",
            int(rows[at]),
        )
    low = np.unique(first) if starts is None else starts
    spanned = np.searchsorted(np.sort(first), low) > np.searchsorted(np.sort(last), low)
    if spanned.any():
        note = f"Answers of {survey:g} span age {low[spanned][0]:g}, so the bins on either side are joined there."
        notes.setdefault("joined", note)
    low = low[~spanned]
    if starts is not None:
        return low, np.append(low[1:] - 1, np.inf)
    if not ranges[np.isfinite(last)].any():  # exact ages: one that nobody gave was asked about all the same
        low = np.arange(low[0], low[-1] + 1)
    high = low.copy()
    np.maximum.at(high, np.searchsorted(low, first, side="right") - 1, last)
    return low, high
