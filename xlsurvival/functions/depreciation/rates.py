"""The accrual rate of an account, and the net salvage that goes into it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Annotated, Any

from xlsurvival.core.checks import Floats
from xlsurvival.core.curves.doubts import age_doubts, years_doubts
from xlsurvival.core.depreciation import Schedule, depreciation_schedule, salvage_history, vintage_remaining_life
from xlsurvival.core.depreciation.lives import PROCEDURES
from xlsurvival.core.depreciation.schedule import TECHNIQUES
from xlsurvival.core.errors import NoAnswerError, NotReachedError
from xlsurvival.sheet.arguments import (
    Ages,
    Curve,
    NetSalvage,
    NonNegative,
    OneYear,
    PartShare,
    Result,
    SignedAmount,
    StudyYear,
    YearCount,
    YesNo,
)
from xlsurvival.sheet.columns import SignedAmountColumn, YearColumn
from xlsurvival.sheet.reading.kinds import Number, choice
from xlsurvival.sheet.reading.layouts import Column, Single
from xlsurvival.sheet.reading.moments import YearAt
from xlsurvival.sheet.registry import worksheet_function
from xlsurvival.sheet.report import SUMMARY, Report, figures_of, labelled

CATEGORY = "Depreciation"
_PLANT = "{1985;1995;2005;2015;2023}, {120000;340000;510000;760000;295000}, 2024"
_DETAIL = "Age", "Average life", "Reserve ratio"
_FULLY_ACCRUED = NoAnswerError("The account is fully accrued, so no life is left to accrue over.")
_NO_WINDOW = NotReachedError("The last window is not full, or has no retirements. Change its length.")
_Booked = Annotated[Floats, Column(Number(amount=True), blank=0.0)]
Procedure = Annotated[
    str,
    Single(
        choice(*PROCEDURES, ASL="ALG", average_life_group="ALG", average_service_life="ALG", equal_life_group="ELG")
    ),
]
Technique = Annotated[str, Single(choice(*TECHNIQUES, amortisation="amortization"))]
FinalYear = Annotated[int, Single(YearAt(day="30 June", also=" and any other month in final_month"))]
Month = Annotated[int, Single(Number(minimum=1, maximum=12, whole=True))]
TrueUp = Annotated[float, Single(Number(minimum=1))]


@dataclass(frozen=True)
class ScheduleOptions:
    """Settings of DEPR_SCHEDULE.

    Attributes:
        procedure: ALG (average life group, the default) or ELG (equal life group).
        technique: "remaining life" (the default), "whole life", or "amortization", which is whole life that stops
            when a vintage is written off.
        final_year: For life-span property, the year in which all that is left retires. None by default.
        final_month: The month of that year at whose end it retires. 6 by default, for mid-year.
        min_remaining_life: A floor under every remaining life. 0 by default.
        true_up_years: Under whole life or amortization, spread the reserve imbalance over this many years. By
            default it is left out.
        slices: Under ELG, yes groups the lives into whole years. By default the curve is integrated exactly.
        rounding: "study" rounds remaining life to 2 places, the reserve ratio to 5 and money to units. By default
            "none".
        terminal_salvage: The net salvage of what retires in final_year. The argument net_salvage is then that of
            interim retirements. By default they are alike.
        gross_salvage: The salvage before the cost of removal, which only splits the rate. 0 by default.
        removal_reserve: The part of the book reserve that is for removal, which only splits the rate. By default,
            removal's share of the depreciable base.
        negative_accruals: Yes gives back a reserve above the depreciable base. By default the accrual is then 0.
    """

    procedure: Procedure = "ALG"
    technique: Technique = TECHNIQUES[0]
    final_year: FinalYear | None = None
    final_month: Month = 6
    min_remaining_life: NonNegative = 0.0
    true_up_years: TrueUp | None = None
    slices: YesNo = False
    rounding: Annotated[str, Single(choice("none", "study"))] = "none"
    terminal_salvage: NetSalvage | None = None
    gross_salvage: PartShare = 0.0
    removal_reserve: SignedAmount | None = None
    negative_accruals: YesNo = False

    def keywords(self) -> dict[str, Any]:
        """The keyword arguments of `depreciation_schedule`."""
        settings = {each.name: getattr(self, each.name) for each in fields(ScheduleOptions)}
        settings["study_rounding"] = settings.pop("rounding") == "study"
        return settings


@worksheet_function(category=CATEGORY, example=f'=DEPR_SCHEDULE({_PLANT}, "55-R2.5", -0.2, 600000)')
def DEPR_SCHEDULE(
    vintages: YearColumn,
    costs: SignedAmountColumn,
    study_year: StudyYear,
    curve: Curve,
    net_salvage: NetSalvage = 0.0,
    book_reserve: SignedAmount | None = None,
    result: Result = None,
    options: ScheduleOptions = ScheduleOptions(),
) -> Report:
    """Reserves, remaining lives and annual accruals by vintage, and the account's depreciation rate.

    Plant is placed at mid-year, and the study is at 31 December.

    Args:
        vintages: The years in which the plant was placed.
        costs: The original cost that survives from each. A credit is negative.
        study_year: The year at whose end the study stands. A date must be 31 December.
        curve: The survivor curve, in years: text such as "55-R2.5", or two columns of age and survival.
        net_salvage: Salvage less the cost of removal, as a fraction of cost: -0.2 for -20%. 0 by default.
        book_reserve: The account's accumulated depreciation. By default, the theoretical reserve.

    Columns:
        Vintage: As given, in the order given.
        Cost: As given.
        Theoretical reserve: What should have been accrued by now.
        Allocated reserve: The vintage's share of the book reserve.
        Future accruals: Cost less net salvage, less the allocated reserve.
        Remaining life: The years over which they are recovered.
        Annual accrual: The yearly expense.

    Results:
        Total accrual: The sum of the annual accruals.
        Rate: That sum over the total cost.
        Composite remaining life: Total future accruals over the total accrual; under whole life, as they would be
            with the theoretical reserve.
        Total cost: The sum of the costs.
        Total theoretical reserve: The sum of the theoretical reserves.
        Book reserve: As given, or the theoretical reserve.
        Reserve imbalance: Book less theoretical reserve: positive for a surplus.
        Total future accruals: The sum of the future accruals.
        Net salvage: As given or, with terminal_salvage, weighted by interim and terminal retirements.
        Interim retirements: The cost that retires by the curve, before any final year.
        Life accrual: The total accrual less that for removal.
        Removal accrual: The part of it that is for the cost of removal.
        Life rate: The life accrual over the total cost.
        Removal rate: The removal accrual over the total cost.

    Tables:
        Detail: Vintage, Age, Average life and Reserve ratio, from which the columns follow.
    """
    found = depreciation_schedule(vintages, costs, study_year, curve, net_salvage, book_reserve, **options.keywords())
    return schedule_report(found, parts=result != SUMMARY)


def schedule_report(found: Schedule, *, parts: bool = True) -> Report:
    """What DEPR_SCHEDULE gives. Workbooks have left its Summary no room for the `parts` of the salvage and the rate."""
    accruals = {"Life": found.total_accrual - found.removal_accrual, "Removal": found.removal_accrual}
    split = figures_of(found, "Net salvage", "Interim retirements")
    split |= {f"{part} accrual": accrual for part, accrual in accruals.items()}
    split |= {f"{part} rate": accrual / found.cost.sum() for part, accrual in accruals.items()}
    columns, composite = labelled(found), found.composite_remaining_life
    detail = {"Vintage": found.vintage} | {label: columns.pop(label) for label in _DETAIL}
    return Report(
        columns=columns,
        values={
            "Total accrual": found.total_accrual,
            "Rate": found.rate,
            "Composite remaining life": _FULLY_ACCRUED if math.isnan(composite) else composite,
            "Total cost": found.cost.sum(),
            "Total theoretical reserve": found.theoretical_reserve.sum(),
            "Book reserve": found.book_reserve,
            "Reserve imbalance": found.reserve_imbalance,
            "Total future accruals": found.future_accruals.sum(),
            **(split if parts else {}),
        },
        tables={"Detail": detail},
        notes=found.notes,
    )


def _life_doubts(curve: Curve, age: Floats, years_to_final: float | None = None) -> Iterable[str]:
    return *age_doubts(curve, age), *years_doubts(curve, interim=years_to_final is not None)


@worksheet_function(category=CATEGORY, example='=DEPR_REMAINING_LIFE("100-R2.5", 44.5, 5.5)', doubts=_life_doubts)
def DEPR_REMAINING_LIFE(
    curve: Curve, age: Ages, years_to_final: NonNegative | None = None, procedure: Procedure = "ALG"
) -> Floats:
    """One vintage's remaining life as DEPR_SCHEDULE finds it, for a schedule that you keep yourself.

    Args:
        curve: The survivor curve, in years: text such as "55-R2.5", or two columns of age and survival.
        age: The vintage's age. At 31 December it is the study year less the vintage, plus 0.5.
        years_to_final: For life-span property, the years from the study until all that is left retires. From
            31 December 2024 to June 2030 is 5.5. None by default.
        procedure: ALG (average life group, the default) or ELG (equal life group).
    """
    return vintage_remaining_life(curve, age, years_to_final, procedure)


@dataclass(frozen=True)
class SalvageOptions:
    """Settings of NET_SALVAGE.

    Attributes:
        window: The years in a moving average. 3 by default.
        from_: The first year to count. By default the first given.
        to: The last year to count. By default the last given.
    """

    window: YearCount = 3
    from_: OneYear | None = None
    to: OneYear | None = None


@worksheet_function(
    category=CATEGORY,
    example="=NET_SALVAGE({2020;2021;2022;2023;2024}, {80000;95000;40000;120000;105000}, "
    "{4000;3500;2500;5000;3000}, {19000;24000;14000;27000;29000})",
)
def NET_SALVAGE(
    years: YearColumn,
    retirements: _Booked,
    salvage: _Booked,
    removal: _Booked,
    result: Result = None,
    options: SalvageOptions = SalvageOptions(),
) -> Report:
    """Net salvage as a share of the cost retired: by year, as moving averages, and overall.

    Every average is a ratio of sums, never a mean of ratios. Rows of one year are added up, and a blank amount is 0.

    Args:
        years: The year of each row.
        retirements: The original cost retired.
        salvage: The gross salvage received.
        removal: The cost of removal.

    Columns:
        Year: Every year from the first to the last.
        Retirements: The cost retired.
        Salvage: The gross salvage.
        Removal: The cost of removal.
        Net amount: Salvage less removal.
        Salvage ratio: Salvage over retirements; empty where nothing retired.
        Removal ratio: Removal over retirements.
        Net ratio: The net amount over retirements.
        Moving average: The net ratio of the window that ends with this year.
        Average since: The net ratio of the years from this one to the last.

    Results:
        Net salvage: The net ratio of all the years, as DEPR_SCHEDULE takes it.
        Gross salvage: Their salvage ratio.
        Cost of removal: Their removal ratio.
        Latest average: The last moving average.
    """
    found = salvage_history(
        years, retirements, salvage, removal, window=options.window, band=(options.from_, options.to)
    )
    latest = found.moving_average[-1]
    values = figures_of(found, "Net salvage", "Gross salvage", "Cost of removal")
    values["Latest average"] = _NO_WINDOW if math.isnan(latest) else latest
    return Report(values, labelled(found, blanks=True), notes=found.notes)
