"""What a survivor curve says of the plant in service: its retirements to come, and the value that it keeps."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated

from xlsurvival.core.checks import Floats
from xlsurvival.core.curves.doubts import age_doubts, years_doubts
from xlsurvival.core.depreciation import percent_good, retirement_forecast
from xlsurvival.sheet.arguments import (
    Ages,
    Curve,
    InterestRate,
    OneYear,
    PartShare,
    Result,
    Share,
    StudyYear,
    YearCount,
    YesNo,
    usually_below,
)
from xlsurvival.sheet.columns import SignedAmountColumn, YearColumn
from xlsurvival.sheet.reading.kinds import Number
from xlsurvival.sheet.reading.layouts import Single
from xlsurvival.sheet.registry import worksheet_function
from xlsurvival.sheet.report import Report, labelled

CATEGORY = "Depreciation"


@dataclass(frozen=True)
class ForecastOptions:
    """Settings of RETIRE_FORECAST.

    Attributes:
        replace: Yes replaces each retirement, like for like; replacements retire in their turn. No by default.
        inflation: The yearly rise in a replacement's cost since the plant that it replaces was placed. 0 by default.
        replacement_curve: The survivor curve of the replacements. By default the same curve.
        final_year: The year in which all that is left retires, unreplaced, and the forecast ends. None by default.
    """

    replace: YesNo = False
    inflation: Annotated[float, Single(Number(above=-0.5, below=0.5, share=True, doubt=usually_below(0.2)))] = 0.0
    replacement_curve: Curve | None = None
    final_year: OneYear | None = None


@worksheet_function(
    category=CATEGORY,
    example="=RETIRE_FORECAST({1985;1995;2005;2015;2023}, {120000;340000;510000;760000;295000}, 2024, "
    '"55-R2.5", 10, , "replace=yes")',
)
def RETIRE_FORECAST(
    vintages: YearColumn,
    balances: SignedAmountColumn,
    study_year: StudyYear,
    curve: Curve,
    horizon: YearCount = 20,
    result: Result = None,
    options: ForecastOptions = ForecastOptions(),
) -> Report:
    """The retirements to expect in each coming year and, on request, like-for-like replacements.

    Args:
        vintages: The years in which the plant was placed, taken as mid-year.
        balances: The cost, or the units, in service from each at 31 December of the study year.
        study_year: The last year before the forecast.
        curve: The survivor curve, in years: text such as "55-R2.5", or two columns of age and survival.
        horizon: How many years to forecast. 20 by default.

    Columns:
        Year: The years after the study year.
        Opening balance: Plant at the start of the year.
        Retirements: Plant retired in it, at original cost, earlier replacements included.
        Replacements: Plant added in its place; 0 without the option replace.
        Closing balance: Plant at the end of the year.

    Results:
        Total retirements: The sum over the horizon.
        Total replacements: The sum over the horizon.
    """
    found = retirement_forecast(vintages, balances, study_year, curve, horizon, **vars(options))
    totals = {"Total retirements": found.retirements.sum(), "Total replacements": found.replacements.sum()}
    return Report(totals, labelled(found), notes=found.notes)


def _value_doubts(curve: Curve, age: Floats, rate: float) -> Iterable[str]:
    return *age_doubts(curve, age), *years_doubts(curve if rate else None)


@worksheet_function(category=CATEGORY, example='=PERCENT_GOOD("20-R3", 5, 0.1)', doubts=_value_doubts)
def PERCENT_GOOD(
    curve: Curve,
    age: Ages,
    rate: InterestRate,
    salvage: PartShare = 0.0,
    minimum: PartShare = 0.0,
    income_decline: Share = 0.0,
) -> Floats:
    """The share of its value new that equipment keeps at an age, by the present worth of its remaining service.

    It is the annuity factor of the remaining life over that of the probable life, which is age plus remaining life.

    Args:
        curve: The survivor curve, in years: text such as "20-R3", or two columns of age and survival.
        age: Attained age, in years.
        rate: The yearly rate of return, as a fraction. At 0 the value falls with remaining over probable life.
        salvage: The share of the value new that is left at the end of life. 0 by default.
        minimum: The least share to give. 0 by default.
        income_decline: The share by which income has fallen at the average life, such as 0.1. 0 by default.
    """
    return percent_good(curve, age, rate, salvage, minimum, income_decline)
