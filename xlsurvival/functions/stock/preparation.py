"""Prepare shipments and survey responses for a fit (Franco et al.)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from xlsurvival.core.checks import Floats
from xlsurvival.core.stock import adjust_series, bin_responses
from xlsurvival.core.stock.surveys import bin_labels
from xlsurvival.sheet.arguments import Positive, Result
from xlsurvival.sheet.columns import AmountColumn, YearColumn, YearOrBlankColumn
from xlsurvival.sheet.reading.kinds import Number, Text
from xlsurvival.sheet.reading.layouts import Column
from xlsurvival.sheet.registry import worksheet_function
from xlsurvival.sheet.report import Report, or_blank
from xlsurvival.sheet.tables.stock import BinStarts, ReportedAges, Stock

CATEGORY = "Shipments and stock"


@worksheet_function(
    category=CATEGORY,
    example='=STOCK_ADJUST({2009,8900,140;2011,9100,150}, {-0.3;-0.12;0.05}, {"Shared";"Commercial";"Second units"})',
)
def STOCK_ADJUST(
    series: Stock,
    changes: Annotated[Floats, Column(Number(above=-1, below=1, share=True))] | None = None,
    names: Annotated[Sequence[str], Column(Text(), blank="")] | None = None,
    first_years: YearOrBlankColumn | None = None,
    last_years: YearOrBlankColumn | None = None,
    result: Result = None,
) -> Report:
    """Stock or shipments after a chain of adjustments, as in the paper's Table 1.

    Each change multiplies the units, and their standard errors, by 1 plus the change. The result is laid out as
    WEIBULL_STOCKFIT takes it.

    Args:
        series: Year, units and, if known, their standard error.
        changes: The size of each adjustment, as a fraction: -0.3 for a 30% decrease. With none, nothing changes.
        names: A name for each. Rows of one name are one adjustment, whose size differs from period to period.
        first_years: The first year to which each applies. Blank is from the start.
        last_years: The last year to which each applies. Blank is to the end.

    Columns:
        Year: As given.
        Units: After every adjustment.
        Standard error: Adjusted likewise, if it was given.

    Results:
        Overall change: The adjusted units over the unadjusted, less 1, with all years together.

    Tables:
        Steps: Year, the unadjusted units, the units after each adjustment in turn, and the whole factor.
    """
    if changes is None:
        adjusted = adjust_series(series, [0.0], ["no change"])
    else:
        adjusted = adjust_series(series, changes, names, first_years, last_years)
    columns = {"Year": adjusted.year, "Units": adjusted.units}
    if adjusted.standard_error is not None:
        columns["Standard error"] = adjusted.standard_error
    steps = {f"After {name}": units for name, units in adjusted.steps.items()}
    return Report(
        columns=columns,
        values={"Overall change": adjusted.overall_change},
        tables={
            "Steps": {"Year": adjusted.year, "Unadjusted": adjusted.unadjusted, **steps, "Factor": adjusted.factor}
        },
        notes=adjusted.notes,
    )


@dataclass(frozen=True)
class BinOptions:
    """Settings of STOCK_BINS.

    Attributes:
        design_effect: The survey's variance over that of a simple sample with the same weights. 1 by default.
    """

    design_effect: Positive = 1.0


@worksheet_function(
    category=CATEGORY,
    example='=STOCK_BINS({2009;2009;2009;2009;2009}, {"less than 2";"2 to 4";"5 to 9";"10+";"unknown"}, '
    "{900;1400;2100;5200;600}, {1;1;2;1;1}, {1;1;1;1.05;1}, {2009,9000}, {0;5;10})",
)
def STOCK_BINS(
    years: YearColumn,
    ages: ReportedAges,
    weights: AmountColumn | None = None,
    shared_by: Annotated[Floats, Column(Number(minimum=1), blank=1.0)] | None = None,
    quantity: Annotated[Floats, Column(Number(minimum=0, amount=True), blank=1.0)] | None = None,
    stock: Stock | None = None,
    bins: BinStarts | None = None,
    result: Result = None,
    options: BinOptions = BinOptions(),
) -> Report:
    """Stock by age bin from weighted survey responses, as in the paper's Figure 3.

    A response stands for weight times quantity over shared_by units. Units of unknown age are spread over that year's
    bins in proportion. The result is laid out as WEIBULL_STOCKFIT takes it.

    Args:
        years: The survey year of each response.
        ages: The age reported: a number, a label such as "2 to 4 years" or "20+", or blank or "Don't know".
        weights: The homes that each response stands for. 1 if left out.
        shared_by: The number of homes that share the unit. Blank is 1.
        quantity: The units in the home: 2 for a second one, 0 for one of another kind. Blank is 1.
        stock: Total stock (year, units) to which each year's bins are scaled. Years in between are interpolated.
        bins: The first age of each bin wanted, such as 0, 5, 10, 20; the last has no limit. By default the bins are
            those of the answers.

    Columns:
        Year: Survey year.
        First age: The youngest age in the bin.
        Last age: The oldest; empty for no limit.
        Units: Stock in the bin.
        Standard error: The root of the bin's sum of squared weights, scaled as its units are.

    Tables:
        Shares: Year, the bin's label, its share of that year's stock, and its number of responses.
    """
    binned = bin_responses(
        years,
        ages[:, 0],
        ages[:, 1],
        weights,
        shared_by=shared_by,
        quantity=quantity,
        stock=stock,
        bins=bins,
        design_effect=options.design_effect,
    )
    labels = bin_labels(binned.first_age, binned.last_age)
    return Report(
        columns={
            "Year": binned.year,
            "First age": binned.first_age,
            "Last age": or_blank(binned.last_age),
            "Units": binned.units,
            "Standard error": binned.standard_error,
        },
        tables={
            "Shares": {"Year": binned.year, "Age bin": labels, "Share": binned.share, "Responses": binned.responses}
        },
        notes=binned.notes,
    )
