"""Survivor curves fitted to the records of single units."""

from collections.abc import Callable
from dataclasses import dataclass
from inspect import cleandoc
from typing import Any

from xlsurvival.core.curves import Weibull
from xlsurvival.core.lifetimes import MODELS, Ranking, Sample, life_fit, rank_models
from xlsurvival.sheet.arguments import Confidence, NonNegative, Positive, Result
from xlsurvival.sheet.columns import AgeOrNewColumn, CountColumn, MarkedAgeColumn, YesNoColumn
from xlsurvival.sheet.memory import recalled
from xlsurvival.sheet.registry import worksheet_function
from xlsurvival.sheet.report import ALL, Report, labelled, only_for
from xlsurvival.sheet.tables.lifetimes import DelayOrFree, LowerAgeColumn, ModelName, UpperAgeColumn

CATEGORY = "Unit lifetimes"


@dataclass(frozen=True)
class LifeFitOptions:
    """Settings of LIFE_FIT and LIFE_FIT_INTERVAL.

    Attributes:
        model: weibull (the default), lognormal, exponential, logistic, gompertz, an Iowa type such as R2.5, iowa for
            the best Iowa type, or best for the best of them all. The last two spill their ranking.
        delay: The age before which a Weibull curve retires nothing, or free to fit it. 0 by default.
        confidence: Of the limits. 0.95 by default.
        at: The age for the results Survival, Survival lower and Survival upper.
        step: The step of age in the Survival table. By default a round one that gives 40 to 100 rows.
        to: The last age of the Survival table. By default the age by which 99% have retired.
    """

    model: ModelName = "weibull"
    delay: DelayOrFree = 0.0
    confidence: Confidence = 0.95
    at: NonNegative | None = None
    step: Positive | None = None
    to: Positive | None = None


_FIT_RESULTS = """

Results:
    Model: The family, or the Iowa type.
    Curve: The fitted curve as text, for any curve argument.
{estimates}
    Survival: Share that outlives the age in the option `at`.
    Survival lower: Its lower confidence limit.
    Survival upper: Its upper confidence limit.
    Log-likelihood: At the fit.
    AIC: Akaike's criterion. Among fits to the same records, the lowest is best.
    Units: Units observed.
    Retirements: Units retired.

Tables:
    Summary: All the single results, as label and value.
    Estimates: The parameters and lives, each in a row with its standard error and limits.
    Survival table: Age, Survival, Lower and Upper of the fitted curve.
    Ranking: The families from best to worst or, if the model is an Iowa curve, the Iowa types.
"""
_ESTIMATES = {
    "Shape": "Of a Weibull or Gompertz curve.",
    "Scale": "Of a Weibull, exponential, logistic or Gompertz curve.",
    "Delay": "Of a Weibull curve. It has an error and limits only where it is fitted.",
    "Mu": "Of a lognormal curve.",
    "Sigma": "Of a lognormal curve.",
    "Location": "Of a logistic curve.",
    "Average life": "Of an Iowa curve.",
    "Mean": "Mean life.",
    "Median": "The age by which half have retired.",
    "B10 life": "The age by which a tenth have retired.",
}
_PARTS = {" standard error": "Its standard error.", " lower": "Its lower limit.", " upper": "Its upper limit."}


def _with_fit_results(function: Callable[..., Report]) -> Callable[..., Report]:
    """Declare the results that the two fits share."""
    lines = (
        f"    {label}{part}: {text}" for label, own in _ESTIMATES.items() for part, text in ({"": own} | _PARTS).items()
    )
    function.__doc__ = cleandoc(function.__doc__ or "") + _FIT_RESULTS.format(estimates="\n".join(lines))
    return function


@worksheet_function(
    category=CATEGORY, example="=LIFE_FIT({4.2;7.5;9.1;10.8;12;12.6;14.3;15;15;17.9}, {1;1;1;1;0;1;1;0;0;1})"
)
@_with_fit_results
def LIFE_FIT(
    ages: MarkedAgeColumn,
    retired: YesNoColumn | None = None,
    entry_ages: AgeOrNewColumn | None = None,
    quantity: CountColumn | None = None,
    result: Result = None,
    options: LifeFitOptions = LifeFitOptions(),
) -> Report:
    """Fit a survivor curve to unit records by maximum likelihood, counting the units still in service.

    A retirement at age 0 counts as one at some time before the youngest other age on record.

    Args:
        ages: Each unit's age at retirement or, if it is still in service, when it was last seen. "9+" is a
            survivor of age 9.
        retired: Yes or 1 if the unit retired at that age; no or 0 if it is still in service. All retired by default.
        entry_ages: The age at which each unit's record begins, if a retirement before it would not be on record.
            Blank or 0 means from new.
        quantity: Number of units in each row. 1 by default.
    """
    return _fit_report(Sample.from_ages(ages, retired, entry_ages, quantity), result, options)


@worksheet_function(
    category=CATEGORY, example='=LIFE_FIT_INTERVAL({0;5;10;15;20}, {5;10;15;20;"In service"}, , {2;9;21;26;42})'
)
@_with_fit_results
def LIFE_FIT_INTERVAL(
    lower_ages: LowerAgeColumn,
    upper_ages: UpperAgeColumn,
    entry_ages: AgeOrNewColumn | None = None,
    quantity: CountColumn | None = None,
    result: Result = None,
    options: LifeFitOptions = LifeFitOptions(),
) -> Report:
    """Fit a survivor curve to inspection data, in which a unit is only known to have retired between two ages.

    Args:
        lower_ages: The age at which each unit was last seen in service. Blank or 0 if it never was.
        upper_ages: The age at which it was found retired: the lower age again if the age is known exactly, and blank
            or "In service" for a survivor.
        entry_ages: The age at which each unit's record begins, if a retirement before it would not be on record.
            Blank or 0 means from new.
        quantity: Number of units in each row. 1 by default.
    """
    return _fit_report(Sample.from_intervals(lower_ages, upper_ages, entry_ages, quantity), result, options)


def _fit_report(sample: Sample, result: str | None, options: LifeFitOptions) -> Report:
    model, delay, confidence = options.model, options.delay, options.confidence

    def ranked() -> Ranking:
        return recalled(
            rank_models, sample, iowa=model == "iowa" or model not in MODELS, delay=delay, confidence=confidence
        )

    ranking = ranked() if model in ("iowa", "best") else None
    fit = ranking.best if ranking else recalled(life_fit, sample, model, delay=delay, confidence=confidence)
    names = {name: "Average life" if name == "life" else name.capitalize() for name in fit.parameters}
    estimates = {names[name]: estimate for name, estimate in fit.parameters.items()}
    estimates |= {"Mean": fit.mean, "Median": fit.median, "B10 life": fit.quantile(0.1)}
    values: dict[str, Any] = {"Model": fit.model, "Curve": fit.curve}
    for label, estimate in estimates.items():
        values |= zip([label, *(label + part for part in _PARTS)], estimate, strict=True)
        if label == "Scale" and isinstance(fit.curve, Weibull):
            values["Delay"] = fit.curve.delay
    if options.at is not None:
        band = fit.survival(options.at)
        values |= {"Survival": band.survival[0], "Survival lower": band.lower[0], "Survival upper": band.upper[0]}
    values |= {"Log-likelihood": fit.log_likelihood, "AIC": fit.aic}
    values |= {"Units": sample.units, "Retirements": sample.retirements}
    header = ["Figure", "Estimate", "Standard error", "Lower", "Upper"]
    tables = {
        "Estimates": [header, *([label, *estimate] for label, estimate in estimates.items())],
        "Survival table": lambda: labelled(fit.survival_table(options.step, options.to)),
        "Ranking": lambda: _ranking_table(ranking or ranked()),
    }
    at, table = ("Survival", "Survival lower", "Survival upper"), ["Survival table"]
    notes = only_for(None if result == ALL and not ranking else result, options, at=at)
    notes += only_for(result, options, step=table, to=table)
    return Report(values, _ranking_table(ranking) if ranking else {}, tables, [*fit.notes, *notes])


def _ranking_table(ranking: Ranking) -> dict[str, tuple[Any, ...]]:
    best = ranking.fits[0].aic
    rows: list[tuple[Any, ...]] = [
        (fit.model, fit.aic - best, fit.log_likelihood, fit.curve.mean, fit.curve.median, fit.curve)
        for fit in ranking.fits
    ]
    rows += [(model, None, None, None, None, "No estimate exists") for model in ranking.refused]
    headers = "Model", "AIC above best", "Log-likelihood", "Mean", "Median", "Curve"
    return dict(zip(headers, zip(*rows, strict=True), strict=True))
