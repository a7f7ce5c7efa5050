"""Life tables from a register of installations and removals (Hiller)."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any

from xlsurvival.core.life_table import YEARS_IN, LifeTable, ReplacementAges, life_table, replacement_ages
from xlsurvival.core.numerics.arithmetic import ratio
from xlsurvival.core.service_ages import ServiceAges, service_ages
from xlsurvival.sheet.arguments import AgeRule, Confidence, Result, YearOrDate, YesNo
from xlsurvival.sheet.columns import AmountColumn, CountColumn, InstalledColumn, RemovedColumn
from xlsurvival.sheet.reading.kinds import Number, choice
from xlsurvival.sheet.reading.layouts import Single
from xlsurvival.sheet.registry import worksheet_function
from xlsurvival.sheet.report import Report, figures_of, labelled

CATEGORY = "Life tables"
_FEW_UNITS = 100
_STEPS = YEARS_IN | {"quarter": 0.25} | {f"{unit}s": years for unit, years in YEARS_IN.items()}
_REGISTER = '{1976;1977;1978;1979;1980;1981;1984;1987}, {1983;1988;1992;"Still in use";1993;1989;1989;"Still in use"}'


@dataclass(frozen=True)
class LifeTableOptions:
    """Settings of the life-table functions.

    Attributes:
        step: The span of a row: year (the default), quarter, month, day or a number of years. Less than a year needs
            dates.
        observed_from: The year or date from which removals are on record, if the equipment is older than that.
        age: With only years on record: "whole" (the default) reads a row's survival at its age, as the paper does;
            "mid-year" reads it half a year later, where it belongs.
        survey: With only years on record: "mid-year" (the default) counts survivors as at risk for half of the survey
            year, as the paper does; "year-end" counts all of it, for records that run to 31 December.
        unit: What all ages and lives are given in, whatever the step: year (the default), month or day.
        confidence: Of the limits. 0.95 by default.
        ignore_later: Yes treats events after the survey date as not having happened. By default they are errors.
    """

    step: Annotated[float, Single(Number(above=0, words=_STEPS))] = 1.0
    observed_from: YearOrDate | None = None
    age: AgeRule = "whole"
    survey: Annotated[str, Single(choice("mid-year", "year-end", midyear="mid-year"))] = "mid-year"
    unit: Annotated[str, Single(choice(*YEARS_IN, years="year", months="month", days="day"))] = "year"
    confidence: Confidence = 0.95
    ignore_later: YesNo = False

    def units(self, *register: Any) -> ServiceAges:
        return service_ages(*register, observed_from=self.observed_from, ignore_later=self.ignore_later)

    def table(self, units: ServiceAges) -> LifeTable:
        return life_table(
            units,
            step=self.step,
            unit=self.unit,
            mid_year=self.age == "mid-year",
            year_end=self.survey == "year-end",
            confidence=self.confidence,
        )

    def replacements(self, units: ServiceAges) -> ReplacementAges:
        return replacement_ages(units, step=self.step, unit=self.unit)


@worksheet_function(category=CATEGORY, example=f"=LIFETABLE({_REGISTER}, 1995)")
def LIFETABLE(
    installed: InstalledColumn,
    removed: RemovedColumn,
    survey_date: YearOrDate,
    quantity: CountColumn | None = None,
    result: Result = None,
    options: LifeTableOptions = LifeTableOptions(),
) -> Report:
    """Survival by age, from when units were installed and removed, counting those still in use.

    With only years on record it follows its paper: the survey is in mid-year, and life comes out half a year short.
    The options "age=mid-year; survey=year-end" make it agree with REGISTER_AGES and the depreciation functions.

    Args:
        installed: Year or date on which each unit was installed.
        removed: Year or date on which it was removed; blank or "Still in use" for a survivor.
        survey_date: Year or date at which the survivors were counted. With a register of years it means mid-year,
            unless the option survey says year-end.
        quantity: Number of units in each row. 1 by default.

    Columns:
        Age: The row's age, from 0 to the last that has units.
        Removed: Units removed at this age.
        Cumulative removed: Units removed by this age.
        Censored: Units still in use that had reached this age at the survey.
        Entering: Units observed at this age.
        Conditional survival: Share of those entering that survive the row. A censored unit counts as half.
        Survival: Share of all units that survive the row.
        Standard error: Greenwood's error of Survival.
        Lower: Lower confidence limit of Survival (log-log).
        Upper: Upper confidence limit of Survival.

    Results:
        Median life: The age at which Survival crosses one half, interpolated.
        Mean age at replacement: The mean age of the removed units alone, which is not the service life.

    Tables:
        Curve: Age and Survival as two columns, for any curve argument.
    """
    units = options.units(installed, removed, survey_date, quantity)
    table = options.table(units)
    values = {"Median life": lambda: table.median, "Mean age at replacement": lambda: options.replacements(units).mean}
    curve = {"Curve": lambda: list(zip(table.age, table.survival, strict=True))}
    return Report(values, labelled(table), curve, table.notes)


@worksheet_function(category=CATEGORY, example=f'=LIFE_SUMMARY({_REGISTER}, 1995, , "Median life")', remembered=True)
def LIFE_SUMMARY(
    installed: InstalledColumn,
    removed: RemovedColumn,
    survey_date: YearOrDate,
    quantity: CountColumn | None = None,
    result: Result = None,
    options: LifeTableOptions = LifeTableOptions(),
) -> Report:
    """Service life beside age at replacement, which is often mistaken for it.

    Args:
        installed: Year or date on which each unit was installed.
        removed: Year or date on which it was removed; blank or "Still in use" for a survivor.
        survey_date: Year or date at which the survivors were counted. With a register of years it means mid-year,
            unless the option survey says year-end.
        quantity: Number of units in each row. 1 by default.

    Results:
        Units: Units observed.
        Removed: Units removed.
        Still in use: Units still in use at the survey.
        Median life: The age at which survival crosses one half.
        Median lower: Its lower confidence limit.
        Median upper: Its upper confidence limit; #N/A until the upper limit of survival falls to one half.
        Mean life: The area under the survivor curve; #N/A until survival falls to 0.
        Mean age at replacement: The mean age of the removed units alone.
        Median age at replacement: Their median age.
        Life over age at replacement: Median life divided by mean age at replacement.
        Oldest age: The life table's last age.
        Final survival: Survival at that age.
    """
    units = options.units(installed, removed, survey_date, quantity)
    table = options.table(units)
    count, replacements = units.quantity.sum(), cache(lambda: options.replacements(units))
    few = [f"{count:g} units are few: a life study wants several hundred."] if count < _FEW_UNITS else []
    return Report(
        values={
            "Units": count,
            "Removed": table.removed.sum(),
            "Still in use": table.censored.sum(),
            "Median life": lambda: table.median,
            **figures_of(table, "Median lower", "Median upper"),
            "Mean life": lambda: table.mean,
            "Mean age at replacement": lambda: replacements().mean,
            "Median age at replacement": lambda: replacements().median,
            "Life over age at replacement": lambda: ratio(table.median, replacements().mean, math.inf),
            "Oldest age": table.age[-1],
            "Final survival": table.survival[-1],
        },
        notes=[*table.notes, *few],
    )


@worksheet_function(category=CATEGORY, example=f"=REPLACEMENT_AGES({_REGISTER}, 1995)")
def REPLACEMENT_AGES(
    installed: InstalledColumn,
    removed: RemovedColumn,
    survey_date: YearOrDate,
    quantity: AmountColumn | None = None,
    result: Result = None,
    options: LifeTableOptions = LifeTableOptions(),
) -> Report:
    """The distribution of age at replacement, among the removed units alone.

    It leaves out every unit still in use, so it understates service life. The options `age`, `survey` and
    `confidence` are accepted, so that one set serves all three functions, and change nothing here, as a note says.

    Args:
        installed: Year or date on which each unit was installed.
        removed: Year or date on which it was removed; blank or "Still in use" for a survivor.
        survey_date: Year or date at which the survivors were counted. With a register of years it means mid-year,
            unless the option survey says year-end.
        quantity: Number of units in each row. 1 by default.

    Columns:
        Age: The row's age, from 0 to the last with a removal.
        Replaced: Units removed at this age.
        Share: Their share of all removed units.
        Cumulative share: The share removed by this age.

    Results:
        Mean: Mean age at replacement.
        Median: Median age at replacement.
        Standard deviation: The spread of the ages, as of a whole population.
    """
    units = options.units(installed, removed, survey_date, quantity)
    ages = options.replacements(units)
    unused = [name for name in ("age", "survey", "confidence") if vars(options)[name] != vars(LifeTableOptions())[name]]
    notes = [*ages.notes, *(f'The option "{name}" is for the life table, and changes nothing here.' for name in unused)]
    return Report(figures_of(ages, "Mean", "Median", "Standard deviation"), labelled(ages), notes=notes)
