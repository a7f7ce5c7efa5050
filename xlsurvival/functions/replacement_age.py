"""Lifetime from the ages of units as they are replaced."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any

from xlsurvival.core import replacement_age
from xlsurvival.core.checks import Floats
from xlsurvival.core.replacement_age import ReplacedUnits, Rounding
from xlsurvival.core.replacement_age.population import extension_notes
from xlsurvival.core.strays import stray_amounts
from xlsurvival.sheet.arguments import Confidence, OneYear, Positive, Resamples, Result, Seed, YesNo
from xlsurvival.sheet.columns import AgeColumn
from xlsurvival.sheet.reading.kinds import choice
from xlsurvival.sheet.reading.layouts import Single
from xlsurvival.sheet.registry import worksheet_function
from xlsurvival.sheet.report import Report, figures_of, labelled
from xlsurvival.sheet.tables.replacement_age import AgesInPlace, Population, SecondAges, SecondWeights, Weights

CATEGORY = "Age at replacement"


@dataclass(frozen=True)
class LogisticOptions:
    """Settings of LOGISTIC_LIFEFIT and LOGISTIC_COMPARE.

    Attributes:
        confidence: The confidence of the limits. 0.9 by default, as in the paper.
        rounding: How whole ages came about: nearest (the default; also for exact ages, and for one year less
            another), down (completed years), or up (age 5 means replaced by age 5).
        step: Round the ages to multiples of this before fitting. By default they are used as given.
        counts: Whether the weights are numbers of units. By default they are if all are whole numbers.
        resamples: How many times the units are resampled. 2,000 by default.
        seed: The seed of the resampling. 1 by default.
    """

    confidence: Confidence = 0.9
    rounding: Annotated[Rounding, Single(choice("nearest", "down", "up"))] = "nearest"
    step: Positive | None = None
    counts: YesNo | None = None
    resamples: Resamples = 2000
    seed: Seed = 1

    def sample(self, ages: Floats, weights: Floats | None, prefix: str = "") -> ReplacedUnits:
        return ReplacedUnits.of(
            ages, weights, counts=self.counts, rounding=self.rounding, step=self.step, prefix=prefix
        )


def _limits(lower: str, upper: str, find: Callable[..., tuple[float, float]], *settings: Any) -> dict[str, Any]:
    """A pair of limits, found once and only if one is wanted."""
    both = cache(lambda: find(*settings))
    return {lower: lambda: both()[0], upper: lambda: both()[1]}


_ELECTRIC = "{4;7;8;9;10;11;11;12;13;13;14;14;15;15;16;17;18;19;20;22;25}"


@worksheet_function(category=CATEGORY, example=f"=LOGISTIC_LIFEFIT({_ELECTRIC})", remembered=True)
def LOGISTIC_LIFEFIT(
    ages: AgeColumn, weights: Weights | None = None, result: Result = None, options: LogisticOptions = LogisticOptions()
) -> Report:
    """Median life and a logistic survivor curve from the ages of units that were replaced.

    The log odds of survival are regressed on age. The bootstrap limits are the ones to quote: the paper's take the
    points of a cumulative curve to be independent.

    Args:
        ages: The age of each unit when it was replaced. Units still in service do not belong here.
        weights: Each unit's weight, as from POPULATION_WEIGHTS. If all are whole numbers, they are numbers of units.

    Results:
        Median: The age at which the fitted curve crosses one half.
        Bootstrap lower: The lower limit for the median, from resampling the units.
        Bootstrap upper: The upper limit for the median, from resampling the units.
        Lower: The lower limit by the paper's method.
        Upper: The upper limit by the paper's method.
        Standard error: Of the median.
        Intercept: The log odds of survival at age 0.
        Slope: The change in the log odds with each year of age.
        R squared: Of the regression.
        Sample median: The age at which the sample's own survival is one half, with no curve.
        Sample lower: The lower limit for the sample median, which holds whatever the shape of the curve.
        Sample upper: The upper limit for the sample median.
        Units: How many units the sample holds.
        Regression points: How many points the regression has: the paper's N.
        Curve: The fitted curve as text.

    Tables:
        Points: Figures 1 and 6 of the paper: Age, Surviving, Fitted surviving, Log odds and Fitted log odds.
        Distribution: Figure 2 of the paper: Age, and the share Replaced and Fitted replaced at each whole age.
    """
    fit = replacement_age.fit(options.sample(ages, weights))
    resampling = options.confidence, options.resamples, options.seed
    return Report(
        {
            "Median": fit.median,
            **_limits("Bootstrap lower", "Bootstrap upper", fit.bootstrap_limits, *resampling),
            **_limits("Lower", "Upper", fit.paper_limits, options.confidence),
            **figures_of(fit, "Standard error", "Intercept", "Slope", "R squared", "Sample median"),
            **_limits("Sample lower", "Sample upper", fit.sample_limits, options.confidence),
            "Units": fit.sample.units,
            "Regression points": fit.sample.line.points,
            "Curve": fit.curve,
        },
        tables={
            "Points": lambda: labelled(fit.points()),
            "Distribution": lambda: labelled(fit.distribution(options.step or 1.0)),
        },
        notes=fit.notes,
    )


@dataclass(frozen=True)
class WeightOptions:
    """Settings of POPULATION_WEIGHTS.

    Attributes:
        extend: Whether a unit installed outside the population's years takes the nearest year's. No by default.
    """

    extend: YesNo = False


@worksheet_function(
    category=CATEGORY,
    example="=POPULATION_WEIGHTS({5;10;15;20}, 1995, {1970,60000;1980,95000;1990,170000;1995,240000})",
    default_result="Weight",
)
def POPULATION_WEIGHTS(
    ages: AgesInPlace,
    survey_year: OneYear,
    population: Population,
    result: Result = None,
    options: WeightOptions = WeightOptions(),
) -> Report:
    """Weights that correct ages at replacement for a growing or shrinking population.

    Each is the mean population over the population in the unit's year of installation. The result lines up with the
    ages, cell for cell, with a blank beside a header or a blank, so both can go straight into LOGISTIC_LIFEFIT.

    Args:
        ages: The age of each unit when it was replaced, in years.
        survey_year: The year in which they were replaced.
        population: Two columns: year, and units in service or, better, units installed. Straight lines join the years.

    Columns:
        Age: As given.
        Year installed: The survey year less the age.
        Weight: The mean population over that year's.
    """
    years, installed = population["year"], survey_year - ages.ages
    weights = replacement_age.population_weights(ages.ages, survey_year, *population.values(), extend=options.extend)
    columns = {"Age": ages.ages, "Year installed": installed, "Weight": weights}
    notes = *extension_notes(installed, years), *stray_amounts(years, population["units"], "population")
    placed = {label: ages.in_place(each) for label, each in columns.items()}
    return Report(columns=placed, notes=notes)


@worksheet_function(
    category=CATEGORY,
    example=f"=LOGISTIC_COMPARE({_ELECTRIC}, {{3;5;6;7;8;9;9;10;10;11;11;12;12;13;14;14;15;16;18;21}})",
    remembered=True,
)
def LOGISTIC_COMPARE(
    first_ages: AgeColumn,
    second_ages: SecondAges,
    first_weights: Weights | None = None,
    second_weights: SecondWeights | None = None,
    result: Result = None,
    options: LogisticOptions = LogisticOptions(),
) -> Report:
    """Whether two kinds of unit differ in median life: a permutation test, beside the paper's t-test.

    The permutation test is the one to quote. The paper's test often finds a difference where there is none.

    Args:
        first_ages: The ages at replacement of one kind of unit.
        second_ages: Those of the other kind. The two may differ in length.
        first_weights: The weights of the first ages, as in LOGISTIC_LIFEFIT.
        second_weights: The weights of the second ages.

    Results:
        First median: The first group's fitted median life.
        Second median: The second group's fitted median life.
        Difference: The first median less the second.
        Bootstrap lower: The lower limit for the difference, from resampling the units.
        Bootstrap upper: The upper limit for the difference, from resampling the units.
        Permutation p-value: The two-sided chance of so large a difference if the lives were alike.
        Paper t: The t statistic of the group's dummy variable in one regression through both groups' points.
        Paper p-value: Its two-sided p-value, which is far too small.
        Degrees of freedom: Of the paper's test.
    """
    found = replacement_age.compare(
        options.sample(first_ages, first_weights, "first_"), options.sample(second_ages, second_weights, "second_")
    )
    resampling = options.resamples, options.seed
    return Report(
        {
            "First median": found.first.median,
            "Second median": found.second.median,
            "Difference": found.difference,
            **_limits("Bootstrap lower", "Bootstrap upper", found.bootstrap_limits, options.confidence, *resampling),
            "Permutation p-value": lambda: found.permutation_p_value(*resampling),
            "Paper t": found.paper_t,
            "Paper p-value": found.paper_p_value,
            "Degrees of freedom": found.degrees_of_freedom,
        },
        notes=found.notes,
    )
