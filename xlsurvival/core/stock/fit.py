"""The Weibull curve that best turns shipments into the surveyed stock (Franco et al., equation 5)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats, Mask, check_confidence, one_number, require
from xlsurvival.core.curves import Weibull
from xlsurvival.core.doubts import graded
from xlsurvival.core.errors import NoAnswerError
from xlsurvival.core.frames import Framed
from xlsurvival.core.stock import doubts
from xlsurvival.core.stock.history import History
from xlsurvival.core.stock.objective import SHAPES, Objective, curve_at
from xlsurvival.core.stock.precision import Figures, Scatter, confidence_limits, standard_errors
from xlsurvival.core.stock.search import find_minima
from xlsurvival.core.stock.surveys import AgeBins, Surveys, YearSeries

# Notes and refusals are judged at one level, so that they do not change with the limits asked for.
_JUDGED_AT = 0.95


@dataclass(frozen=True)
class FitSettings:
    """How to fit.

    Args:
        delay: Fixes the delay, whatever `min_delay` is.
        shape: Fixes the shape.
        min_delay: The least delay allowed.
        mid_year: Read survival half a year past each whole age.
        relative_errors: The standard errors only weight the rows; their size is estimated from the residuals.
        confidence: Level of the limits.

    Returns:
        The `settings` of `fit_stock` and `fit_scenarios`.

    References:
        Franco et al. (2018), footnote 3, for the least delay of 1.

    Examples:
        >>> import xlsurvival
        >>> xlsurvival.FitSettings(shape=2).min_delay
        1.0
    """

    delay: float | None = None
    shape: float | None = None
    min_delay: float = 1.0
    mid_year: bool = False
    relative_errors: bool = False
    confidence: float = 0.95

    def __post_init__(self) -> None:
        for name, value, least, most in (
            ("delay", self.delay, 0, limits.HORIZON_YEARS),
            ("min_delay", self.min_delay, 0, limits.HORIZON_YEARS),
            ("shape", self.shape, *SHAPES),
        ):
            problem = f"{{:g}} cannot be used. Give a number from {least:g} to {most:g}."
            fitted = value is None and name != "min_delay"
            require(fitted or least <= one_number(value, name) <= most, name, problem, value or 0)
        check_confidence(self.confidence)
        for name in ("mid_year", "relative_errors"):
            require(isinstance(getattr(self, name), int | np.bool_), name, "Give True or False.")


@dataclass(frozen=True)
class StockFit(Framed):
    """A fitted curve and its precision. Errors and limits are NaN where no observation is left over to judge them."""

    curve: Weibull
    scale: float
    shape: float
    delay: float
    mean: float
    median: float
    scale_standard_error: float
    shape_standard_error: float
    delay_standard_error: float
    mean_standard_error: float
    median_standard_error: float
    mean_lower: float
    mean_upper: float
    median_lower: float
    median_upper: float
    weighted_error: float
    observations: int
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Scenario:
    """The fit to one set of data, or why there is none."""

    name: str
    fit: StockFit | NoAnswerError


class Scenarios(Framed, tuple[Scenario, ...]):
    """A tuple of scenarios. Its table has a row for each, in which a `problem` stands for figures that are NaN."""

    @property
    def notes(self) -> tuple[str, ...]:
        """Those of the fit to all the data."""
        return getattr(self[-1].fit, "notes", ())

    def with_notes(self, notes: tuple[str, ...]) -> "Scenarios":
        """They go to the fit to all the data."""
        *others, last = self
        fit = last.fit.with_notes(notes) if isinstance(last.fit, StockFit) else last.fit
        return Scenarios([*others, Scenario(last.name, fit)])

    def columns(self) -> dict[str, Any]:
        names = "scale", "shape", "delay", "mean", "median", "mean_lower", "mean_upper", "problem"
        found = {name: [getattr(each.fit, name, None) for each in self] for name in names}
        return {"data": [each.name for each in self], **found}


def fit_stock(
    shipments: YearSeries,
    stock: YearSeries | None = None,
    age_bins: AgeBins | None = None,
    settings: FitSettings = FitSettings(),
    *,
    from_year: int | None = None,
    to_year: int | None = None,
) -> StockFit:
    """The Weibull life that best turns yearly shipments into the total stock, the stock by age, or both.

    Args:
        shipments: Units shipped by year. `xlsurvival` takes a table of year and units, a dict, or a Series by year.
        stock: Total stock: a table of survey year, units and, if known, their standard error.
        age_bins: Stock by age: a table of survey year, first age, last age, units and, if known, their standard error.
            One column of labels such as "2 to 4" and "20+" may stand for the two ages.
        settings: Which parameters are fixed, and the conventions.
        from_year: The first survey year to use.
        to_year: The last.

    Returns:
        The `curve` and its parameters, the `mean` and `median` life with their errors and limits, and the
        `weighted_error`.

    Raises:
        NoAnswerError: No survivor curve fits, or the data do not determine the life.

    References:
        Franco et al. (2018), equations 5 to 7.

    Examples:
        >>> import xlsurvival
        >>> shipped = dict(zip(range(2013, 2021), [90, 95, 100, 98, 105, 110, 108, 115]))
        >>> bins = [[2020, "0 to 1", 221], [2020, "2 to 3", 183], [2020, "4 to 5", 79], [2020, "6+", 11]]
        >>> round(xlsurvival.fit_stock(shipped, age_bins=bins, settings=xlsurvival.FitSettings(delay=1)).mean, 2)
        4.15
    """
    return _fit(History.of(shipments), Surveys.of(stock, age_bins).between(from_year, to_year), settings)


def fit_scenarios(
    shipments: YearSeries,
    stock: YearSeries | None = None,
    age_bins: AgeBins | None = None,
    settings: FitSettings = FitSettings(),
    *,
    split: int = 2000,
    recent: int = 2005,
) -> Scenarios:
    """Six fits that show how far the life depends on the data used. The last is to all of them.

    Args:
        shipments: Units shipped by year. `xlsurvival` takes a table of year and units, a dict, or a Series by year.
        stock: As for `fit_stock`.
        age_bins: As for `fit_stock`.
        settings: As for `fit_stock`.
        split: The first fit is to the surveys before this year, and the second to the rest.
        recent: The third is to the surveys after this year.

    Returns:
        Six scenarios, each with a `name` and its `fit` or the NoAnswerError that says why it has none.

    References:
        Franco et al. (2018), Table 2.

    Examples:
        >>> import xlsurvival
        >>> shipped = dict(zip(range(2013, 2021), [90, 95, 100, 98, 105, 110, 108, 115]))
        >>> bins = [[2020, "0 to 1", 221], [2020, "2 to 3", 183], [2020, "4 to 5", 79], [2020, "6+", 11]]
        >>> scenarios = xlsurvival.fit_scenarios(shipped, age_bins=bins, settings=xlsurvival.FitSettings(delay=1))
        >>> scenarios[-1].name, round(scenarios[-1].fit.mean, 2)
        ('All data', 4.15)
    """
    history, surveys = History.of(shipments), Surveys.of(stock, age_bins)

    def scenario(name: str, keep: Mask) -> Scenario:
        if not keep.any():
            return Scenario(name, NoAnswerError("There are no such data."))
        try:
            return Scenario(name, _fit(history, surveys.where(keep), settings))
        except NoAnswerError as error:
            return Scenario(name, error)

    kept = {
        f"Surveys before {split}": surveys.years < split,
        f"Surveys from {split}": surveys.years >= split,
        f"Surveys after {recent}": surveys.years > recent,
        "Total stock only": surveys.is_total,
        "Age bins only": ~surveys.is_total,
        "All data": np.ones(len(surveys), dtype=bool),
    }
    return Scenarios(map(scenario, kept, kept.values()))


@np.errstate(all="ignore")
def _fit(history: History, surveys: Surveys, settings: FitSettings) -> StockFit:
    shipped = history.by_age(*surveys.bins)
    surveys, shipped, notes = _covered(history, surveys, shipped)
    notes += doubts.judge_excess(surveys, shipped.sum(axis=1))
    ages = np.arange(settings.mid_year / 2, shipped.shape[1], dtype=np.float64)
    too_young = np.count_nonzero(ages <= (settings.min_delay if settings.delay is None else settings.delay))
    freedom = _freedom(shipped[:, too_young:], settings)

    weights = 1 / surveys.standard_errors
    design, target = np.multiply(shipped, weights[:, None], out=shipped), surveys.units * weights
    objective = Objective.of(design, target, ages, settings.min_delay, settings.delay, settings.shape)
    minima = find_minima(objective)
    best, least = minima.best, float(minima.errors.min())
    curve = curve_at(best, settings.shape)
    modeled = design @ curve.survival(ages) * np.sqrt(objective.unit) / weights

    relative = settings.relative_errors or bool(surveys.assumed.any())
    scatter = Scatter.of(objective, least, freedom, relative)
    allowance = scatter.allowance(objective, _JUDGED_AT)
    lower, upper = confidence_limits(objective, minima, allowance)
    notes += doubts.judge_residuals(surveys, modeled, scatter, relative)
    reason = doubts.why_undetermined(objective, best, least + allowance, lower, upper)
    if reason and scatter.too_small:  # such standard errors may be mere weights, so they alone refuse nothing
        allowance = Scatter.of(objective, least, freedom, relative=True).allowance(objective, _JUDGED_AT)
        reason = doubts.why_undetermined(
            objective, best, least + allowance, *confidence_limits(objective, minima, allowance)
        )
    if reason:
        raise NoAnswerError(reason)
    notes += doubts.older_stock_notes(history, curve, surveys.bins, modeled, settings.mid_year)
    notes += doubts.parameter_notes(objective, best, lower, upper)
    if (left := float(curve.survival(ages[-1]))) > 0.3:
        notes.append(f"The life is extrapolated. At the oldest age seen, {ages[-1]:g}, {left:.0%} still survive.")
    if not freedom:
        notes.append("Nothing checks this fit. There are only as many observations as parameters.")
    if settings.confidence != _JUDGED_AT:
        lower, upper = confidence_limits(objective, minima, scatter.allowance(objective, settings.confidence))
    errors = standard_errors(objective, best, scatter)
    if np.isnan(scatter.variance):
        errors = lower = upper = Figures(*[np.nan] * 5)
    return StockFit(
        curve=curve,
        scale=curve.scale,
        shape=curve.shape,
        delay=curve.delay,
        mean=curve.mean,
        median=curve.median,
        **{f"{name}_standard_error": error for name, error in errors._asdict().items()},
        mean_lower=lower.mean,
        mean_upper=upper.mean,
        median_lower=lower.median,
        median_upper=upper.median,
        weighted_error=float(np.sum(((surveys.units - modeled) * weights) ** 2)),
        observations=len(surveys),
        notes=(*notes, *history.notes, *doubts.input_notes(surveys)),
    )


def _covered(history: History, surveys: Surveys, shipped: Floats) -> tuple[Surveys, Floats, list[str]]:
    """The observations for which something was shipped. No curve changes the others."""
    covered = shipped.sum(axis=1) > 0
    if not covered.any():
        problem = f"None of this stock is from the years of the shipments, which start in {history.first_year}."
        raise NoAnswerError(f"{problem} Check the years and ages.", surveys.argument(0))
    if not surveys.units[covered].any():
        raise NoAnswerError("The stock is all zero, so it shows no life. Give the units in use.", surveys.argument(0))
    notes = []
    if len(lost := np.flatnonzero(~covered & (surveys.units > 0))):
        note = (
            f"Stock with no shipments behind it was left out. That is {len(lost):,} of the rows, such as "
            f"{surveys.name(lost[0])}; add earlier shipments to use them."
        )
        notes.append(graded(note, surveys.units[lost].sum() > 0.05 * surveys.units[~surveys.is_total].sum()))
    shipped = shipped[:, : np.flatnonzero(shipped.any(axis=0))[-1] + 1]
    return surveys.where(covered), np.ascontiguousarray(shipped if covered.all() else shipped[covered]), notes


def _freedom(retiring: Floats, settings: FitSettings) -> int:
    """The observations beyond the parameters, given the shipments that are old enough to retire."""
    parameters = 1 + (settings.delay is None) + (settings.shape is None)
    telling = min(np.count_nonzero(retiring.any(axis=1)), np.count_nonzero(retiring.any(axis=0)))
    if not telling:
        raise NoAnswerError("None of this stock is older than the delay. Add older ages, or lower the delay.")
    if telling < parameters:
        raise NoAnswerError(
            f"{parameters} parameters need as many figures of stock older than the delay, and there are {telling}. "
            "Add surveys or age bins, or fix parameters with the options, as in `delay=1, shape=2`."
        )
    return len(retiring) - parameters
