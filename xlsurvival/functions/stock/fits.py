"""Lifetime from shipments and surveys of the stock (Franco et al.)."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any

from xlsurvival.core.doubts import gravest_first, warnings_of
from xlsurvival.core.errors import NoAnswerError, NotReachedError
from xlsurvival.core.stock import FitSettings, StockFit, age_profile, fit_scenarios, fit_stock, model_stock
from xlsurvival.core.stock.surveys import bin_labels
from xlsurvival.sheet.arguments import AgeRule, Confidence, Curve, NonNegative, OneYear, Positive, Result
from xlsurvival.sheet.reading.kinds import choice
from xlsurvival.sheet.reading.layouts import Single
from xlsurvival.sheet.registry import worksheet_function
from xlsurvival.sheet.report import Report, figures_of, idle, labelled, only_for
from xlsurvival.sheet.spelling import spelled
from xlsurvival.sheet.tables.stock import Bins, Shipments, Stock

CATEGORY = "Shipments and stock"

_SHIPPED = (
    "{2006,800;2007,830;2008,790;2009,700;2010,760;2011,820;2012,870;2013,910;2014,950;2015,940;2016,980;2017,1010;"
    "2018,1050;2019,1030;2020,1100}"
)
_TOTALS = "{2016,6010,60;2018,6540,65;2020,6960,70}"
_BINS = '{2020,"0 to 2",3150,90;2020,"3 to 5",2410,80;2020,"6 to 9",1290,60;2020,"10+",130,20}'


@dataclass(frozen=True)
class _CurveOptions:
    """The settings that both fits have.

    Attributes:
        delay: Fixes the delay, whatever min_delay is. By default it is fitted.
        shape: Fixes the shape, from 0.2 to 50. By default it is fitted.
        min_delay: The least delay allowed. 1 by default, as in the paper.
        age: "whole" (the default) reads survival at survey year less shipment year, as in the paper; "mid-year" reads
            it half a year later, as for a count at the year's end.
        errors: "absolute" (the default) trusts the standard errors; "relative" takes them only as weights.
        confidence: Of the limits. 0.95 by default.
    """

    delay: NonNegative | None = None
    shape: Positive | None = None
    min_delay: NonNegative = 1.0
    age: AgeRule = "whole"
    errors: Annotated[str, Single(choice("absolute", "relative"))] = "absolute"
    confidence: Confidence = 0.95

    @property
    def settings(self) -> FitSettings:
        mid_year, relative = self.age == "mid-year", self.errors == "relative"
        return FitSettings(self.delay, self.shape, self.min_delay, mid_year, relative, self.confidence)

    def notes(self, of_fit: Iterable[str]) -> list[str]:
        """A fit's notes, and a warning on a bound for a delay that is not fitted."""
        unused = self.delay is not None and self.min_delay != _CurveOptions.min_delay
        return [*of_fit, *[idle("min_delay", "The option delay fixes the delay. Keep one of them.")] * unused]


@dataclass(frozen=True)
class StockFitOptions(_CurveOptions):
    """Settings of WEIBULL_STOCKFIT.

    Attributes:
        from_: The first survey year to use. By default the earliest.
        to: The last survey year to use. By default the latest.
    """

    from_: OneYear | None = None
    to: OneYear | None = None


@worksheet_function(category=CATEGORY, example=f"=WEIBULL_STOCKFIT({_SHIPPED}, {_TOTALS}, {_BINS})", remembered=True)
def WEIBULL_STOCKFIT(
    shipments: Shipments,
    stock: Stock | None = None,
    age_bins: Bins | None = None,
    result: Result = None,
    options: StockFitOptions = StockFitOptions(),
) -> Report:
    """The Weibull life that best turns yearly shipments into the stock that surveys found.

    One of stock and age_bins is enough, and no starting values are needed. Without standard errors, each is taken as
    the square root of its count. Where no survivor curve fits, or the data do not determine the life, it gives #NUM!.

    Args:
        shipments: Two columns: year, and units shipped. Start with the oldest units still in use, and skip no year.
        stock: Total stock: survey year, units in use and, if known, their standard error.
        age_bins: Stock by age: survey year, first age, last age (blank for no limit), units and, if known, their
            standard error. One column of labels such as "2 to 4" and "20+" may stand for the two ages.

    Results:
        Scale: Weibull scale, in years.
        Shape: Weibull shape. Above 1, the retirement rate rises with age.
        Delay: Years before any unit retires.
        Mean: Mean life.
        Median: Median life.
        Curve: The fitted curve as text, for any other function.
        Mean lower: Lower confidence limit of the mean life.
        Mean upper: Its upper limit.
        Median lower: Lower confidence limit of the median life.
        Median upper: Its upper limit.
        Scale standard error: Standard error of the scale.
        Shape standard error: Standard error of the shape; 0 if it was fixed.
        Delay standard error: Standard error of the delay; 0 if it was fixed.
        Mean standard error: Standard error of the mean life.
        Median standard error: Standard error of the median life.
        Weighted error: The least sum of squared residuals, each over its standard error (equation 5).
        Observations: The number of totals and bins that were fitted.
    """
    fit = fit_stock(shipments, stock, age_bins, options.settings, from_year=options.from_, to_year=options.to)
    return Report(values=_figures(fit), notes=options.notes(fit.notes))


_PARAMETERS = "Scale", "Shape", "Delay", "Mean", "Median"
_LIMITS = "Mean lower", "Mean upper", "Median lower", "Median upper"
_FIT_SIZE = "Weighted error", "Observations"
_NO_PRECISION = NotReachedError("No observation is left over to judge the precision. Add one, or give standard errors.")


def _figures(fit: StockFit) -> dict[str, Any]:
    labels = (*_PARAMETERS, "Curve", *_LIMITS, *(f"{name} standard error" for name in _PARAMETERS), *_FIT_SIZE)
    return {label: value if value == value else _NO_PRECISION for label, value in figures_of(fit, *labels).items()}


@dataclass(frozen=True)
class ScenarioOptions(_CurveOptions):
    """Settings of STOCK_SCENARIOS.

    Attributes:
        split: The first row fits the surveys before this year, and the second the rest. 2000 by default.
        recent: The third row fits the surveys after this year. 2005 by default.
    """

    split: OneYear = 2000
    recent: OneYear = 2005


@worksheet_function(
    category=CATEGORY,
    example=f'=STOCK_SCENARIOS({_SHIPPED}, {_TOTALS}, {_BINS}, "all", "split=2017; recent=2018; delay=1")',
    remembered=True,
)
def STOCK_SCENARIOS(
    shipments: Shipments,
    stock: Stock | None = None,
    age_bins: Bins | None = None,
    result: Result = None,
    options: ScenarioOptions = ScenarioOptions(),
) -> Report:
    """Six fits that show how far the life depends on the data used: the paper's Table 2.

    The rows are early surveys, later surveys, recent surveys, total stock only, age bins only, and all data. A row
    that cannot be fitted is left empty, with the reason under Remarks.

    Args:
        shipments: Two columns: year, and units shipped. Start with the oldest units still in use, and skip no year.
        stock: Total stock: survey year, units in use and, if known, their standard error.
        age_bins: Stock by age: survey year, first age, last age (blank for no limit), units and, if known, their
            standard error. One column of labels such as "2 to 4" and "20+" may stand for the two ages.

    Columns:
        Data: The data that the row fits.
        Scale: Weibull scale, in years.
        Shape: Weibull shape.
        Delay: Years before any unit retires.
        Mean: Mean life.
        Median: Median life.
        Mean lower: Lower confidence limit of the mean life.
        Mean upper: Its upper limit.
        Median lower: Lower confidence limit of the median life.
        Median upper: Its upper limit.
        Weighted error: The least sum of squared residuals, each over its standard error.
        Observations: The number of totals and bins that were fitted.
        Curve: The fitted curve as text.
        Remarks: In short, what makes the row doubtful, or why it is empty.
    """
    scenarios = fit_scenarios(shipments, stock, age_bins, options.settings, split=options.split, recent=options.recent)
    fits = [scenario.fit for scenario in scenarios]
    if all(isinstance(fit, NoAnswerError) for fit in fits):
        raise fits[-1]  # type: ignore[misc]
    rows = [_figures(fit) if isinstance(fit, StockFit) else {} for fit in fits]
    remarks = [
        " ".join(note.partition(". ")[0].rstrip(".") + "." for note in gravest_first(fit.notes))
        if isinstance(fit, StockFit)
        else f"Not fitted. {fit.problem}"
        for fit in fits
    ]
    return Report(
        columns={
            "Data": [scenario.name for scenario in scenarios],
            **{label: [row.get(label) for row in rows] for label in (*_PARAMETERS, *_LIMITS, *_FIT_SIZE, "Curve")},
            "Remarks": list(map(spelled, remarks)),
        },
        notes=options.notes(warnings_of(scenarios.notes)),
        remarked=[spelled(warning) for warning in warnings_of(scenarios.notes) if not warning.rows],
    )


@dataclass(frozen=True)
class ModelOptions:
    """Settings of STOCK_MODEL.

    Attributes:
        age: "whole" (the default) or "mid-year", as for WEIBULL_STOCKFIT. Use the same for both.
        year: The year of the table "By age". By default the last year of the shipments.
    """

    age: AgeRule = "whole"
    year: OneYear | None = None


@worksheet_function(
    category=CATEGORY, example=f'=STOCK_MODEL({_SHIPPED}, "WEIBULL(scale=6.2, shape=2.3, delay=1)", {_TOTALS}, {_BINS})'
)
def STOCK_MODEL(
    shipments: Shipments,
    curve: Curve,
    stock: Stock | None = None,
    age_bins: Bins | None = None,
    result: Result = None,
    options: ModelOptions = ModelOptions(),
) -> Report:
    """The stock that shipments and a survivor curve imply, beside the surveys (equations 6 and 7).

    The rows are the totals and then the age bins, in the order given. With neither, they are the total stock in each
    year of the shipments, so shipments extended into the future give a forecast.

    Args:
        shipments: Two columns: year, and units shipped.
        curve: Any curve: text such as a fit's Curve or "25-R2", or two columns of age and share surviving.
        stock: Total stock: survey year, units in use and, if known, their standard error.
        age_bins: Stock by age: survey year, first age, last age (blank for no limit), units and, if known, their
            standard error. One column of labels such as "2 to 4" and "20+" may stand for the two ages.

    Columns:
        Year: The year of the stock.
        Age bin: "Total", or the ages in the bin.
        Modeled: Units that the curve leaves in use.
        Observed: Units that the survey found.
        Standard error: As given, or the square root of the count.
        Residual: Observed less Modeled.
        Weighted residual: Residual over Standard error. Beyond 2 either way is a large miss.

    Results:
        Weighted error: The sum of the squared weighted residuals (equation 5).

    Tables:
        By age: One year's stock: age, shipment year, units shipped, share surviving and units in use.
    """
    mid_year = options.age == "mid-year"
    model = model_stock(shipments, curve, stock, age_bins, mid_year=mid_year)
    tables = {"By age": lambda: labelled(age_profile(shipments, curve, options.year, mid_year=mid_year))}
    columns = {"Year": model.year, "Age bin": bin_labels(model.first_age, model.last_age), "Modeled": model.modeled}
    notes = *model.notes, *only_for(result, options, year=["By age"])
    if model.observed is None:
        return Report(columns=columns, tables=tables, notes=notes)
    columns |= {
        "Observed": model.observed,
        "Standard error": model.standard_error,
        "Residual": model.residual,
        "Weighted residual": model.weighted_residual,
    }
    return Report({"Weighted error": model.weighted_error}, columns, tables, notes)
