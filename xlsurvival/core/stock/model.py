"""The stock that shipments and a survivor curve imply: equations 6 and 7."""

from dataclasses import dataclass

import numpy as np

from xlsurvival.core.checks import Floats
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.curves.doubts import years_doubts
from xlsurvival.core.doubts import Caution
from xlsurvival.core.frames import Framed
from xlsurvival.core.stock.doubts import input_notes, older_stock_notes
from xlsurvival.core.stock.history import History
from xlsurvival.core.stock.surveys import AgeBins, Surveys, YearSeries

# Shipments that start below this share of their peak are taken to start with the product itself.
_NEW_PRODUCT = 0.05
_FAR_OFF = 4


@dataclass(frozen=True)
class StockModel(Framed):
    """Modeled stock, with the totals first and then the age bins. What needs a survey is None without one."""

    year: Floats
    first_age: Floats
    last_age: Floats
    modeled: Floats
    notes: tuple[str, ...]
    observed: Floats | None = None
    standard_error: Floats | None = None
    residual: Floats | None = None
    weighted_residual: Floats | None = None
    weighted_error: float | None = None


@dataclass(frozen=True)
class AgeProfile(Framed):
    """One year's stock, by age."""

    age: Floats
    shipment_year: Floats
    shipped: Floats
    surviving: Floats
    modeled: Floats


def model_stock(
    shipments: YearSeries,
    curve: SurvivorCurve,
    stock: YearSeries | None = None,
    age_bins: AgeBins | None = None,
    *,
    mid_year: bool = False,
) -> StockModel:
    """The modeled stock beside each surveyed figure or, with no survey, the total in each year of the shipments.

    Age is survey year less shipment year.

    Args:
        shipments: Units shipped by year. `xlsurvival` takes a table of year and units, a dict, or a Series by year.
        curve: The survivor curve. `xlsurvival` takes its text too.
        stock: As for `fit_stock`.
        age_bins: As for `fit_stock`.
        mid_year: Read survival half a year past each whole age.

    Returns:
        The `modeled` stock of each row and, with surveys, what was `observed`, the residuals and the `weighted_error`.

    References:
        Franco et al. (2018), equations 6 and 7.

    Examples:
        >>> import xlsurvival
        >>> xlsurvival.model_stock({2020: 100, 2021: 200}, "5-O1").modeled.round(6).tolist()
        [100.0, 290.0]
    """
    history = History.of(shipments)
    surveys = None if stock is None and age_bins is None else Surveys.of(stock, age_bins)
    if surveys is None:
        years = history.first_year + np.arange(len(history.units), dtype=float)
        bins = years, np.zeros(len(years)), np.full(len(years), np.inf)
    else:
        bins = surveys.bins
    modeled = history.stock(*bins, curve.survival(history.ages(bins[0], bins[2]) + mid_year / 2))
    if surveys is None:
        note = f"Units shipped before {history.first_year} are not counted, so the early years' stock may be too low."
        older = history.units[0] > _NEW_PRODUCT * history.units.max()
        return StockModel(*bins, modeled, (*history.notes, *years_doubts(curve), *([note] if older else [])))
    notes = (*history.notes, *older_stock_notes(history, curve, bins, modeled, mid_year), *input_notes(surveys))
    notes += tuple(years_doubts(curve))
    if not surveys.units.sum() / _FAR_OFF < modeled.sum() < surveys.units.sum() * _FAR_OFF:
        note = (
            f"The surveys come to {surveys.units.sum():.4g} units and the model to {modeled.sum():.4g}. Count stock "
            "and shipments in the same unit, such as thousands, and give the curve in years."
        )
        notes += (Caution(note),)
    residual = surveys.units - modeled
    weighted = residual / surveys.standard_errors
    error = float(weighted @ weighted)
    return StockModel(*bins, modeled, notes, surveys.units, surveys.standard_errors, residual, weighted, error)


def age_profile(
    shipments: YearSeries, curve: SurvivorCurve, year: int | None = None, *, mid_year: bool = False
) -> AgeProfile:
    """What survives in one year of each year's shipments.

    Args:
        shipments: Units shipped by year. `xlsurvival` takes a table of year and units, a dict, or a Series by year.
        curve: The survivor curve. `xlsurvival` takes its text too.
        year: The year of the stock. By default the last of the shipments.
        mid_year: Read survival half a year past each whole age.

    Returns:
        The units `shipped`, the share `surviving` and the `modeled` stock at each `age`.

    References:
        Franco et al. (2018), the terms of equation 6.

    Examples:
        >>> import xlsurvival
        >>> xlsurvival.age_profile({2020: 100, 2021: 200}, "5-O1").modeled.round(6).tolist()
        [200.0, 90.0]
    """
    history = History.of(shipments)
    year = history.last_year if year is None else year
    shipped = history.by_age(np.array([float(year)]), np.zeros(1), np.array([np.inf]))[0]
    ages = np.arange(len(shipped), dtype=float)
    surviving = curve.survival(ages + mid_year / 2)
    return AgeProfile(ages, year - ages, shipped, surviving, shipped * surviving)
