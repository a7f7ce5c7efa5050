"""Survivor curves and lives, from a life table or from unaged records."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

from xlsurvival.core.checks import Floats
from xlsurvival.core.curves import IOWA_TYPES, SurvivorCurve
from xlsurvival.core.depreciation import Candidates, IowaFit, SprFit, iowa_fit, spr_fit, turnover
from xlsurvival.core.depreciation.unaged import SPR_METHODS
from xlsurvival.sheet.arguments import NonNegative, OneYear, Positive, Result, Share, YearCount, YesNo, usually_below
from xlsurvival.sheet.columns import AgeColumn, AmountColumn, AmountOrBlankColumn, YearColumn
from xlsurvival.sheet.reading.kinds import Number, Surviving, choice
from xlsurvival.sheet.reading.layouts import Column, Single
from xlsurvival.sheet.registry import worksheet_function
from xlsurvival.sheet.report import Report, idle, labelled
from xlsurvival.sheet.tables.candidates import OwnCurves, TypeNames

CATEGORY = "Depreciation"
_HISTORY = (
    "{2015;2016;2017;2018;2019;2020;2021;2022;2023;2024}, {100;120;90;150;110;130;100;140;120;125}, "
    "{100;216;290;409;465;516;519;552;556;560}"
)


@dataclass(frozen=True)
class _SearchOptions:
    """The settings that both fits have.

    Attributes:
        curves: The types to try, or whole families, as in "R, S1, L2.5"; "own" for your own alone. All by default.
        stand_ins: No leaves out the approximate curves that are named with a tilde. Yes by default.
        min_life: The shortest life to try. By default a quarter of the youngest age.
        max_life: The longest life to try. By default 100 times the oldest age.
        life_step: Lives are multiples of this; 1 gives whole years. By default they are not rounded.
    """

    curves: TypeNames = IOWA_TYPES
    stand_ins: YesNo = True
    min_life: Positive | None = None
    max_life: Positive | None = None
    life_step: Positive | None = None

    def candidates(self, own: dict[str, SurvivorCurve] | None) -> Candidates:
        types = [name for name in self.curves if self.stand_ins or not name.startswith("~")]
        return Candidates(types, own, self.min_life, self.max_life, self.life_step)


def _ranking(fit: IowaFit | SprFit) -> dict[str, Any]:
    columns = {label.replace("Residual", "Residual measure"): each for label, each in labelled(fit).items()}
    return {"Rank": range(1, len(fit.life) + 1), **columns}


def _winner(fit: IowaFit | SprFit) -> dict[str, Any]:
    return {"Best type": fit.type[0], "Best life": fit.life[0], "Curve": fit.curve}


@dataclass(frozen=True)
class IowaFitOptions(_SearchOptions):
    """Settings of IOWA_FIT.

    Attributes:
        t_cut: The oldest age to fit. By default the table's last.
        min_exposure: Cut the table where exposures stay below this share of the largest, commonly 0.01. 0 by default.
        from_age: The youngest age to fit. 0 by default.
        weighted: No fits all ages alike, and uses the exposures only to cut the table. Yes by default.
    """

    t_cut: Positive | None = None
    min_exposure: Annotated[Share, Single(Number(minimum=0, below=1, share=True, doubt=usually_below(0.3)))] = 0.0
    from_age: NonNegative = 0.0
    weighted: YesNo | None = None

    def fitting(self, own: dict[str, SurvivorCurve] | None) -> dict[str, Any]:
        """The keyword arguments of `iowa_fit`."""
        cuts = {"from_age": self.from_age, "t_cut": self.t_cut, "min_exposure": self.min_exposure}
        return cuts | {"weighted": self.weighted is not False, "candidates": self.candidates(own)}


@worksheet_function(
    category=CATEGORY,
    example='=IOWA_FIT({0;5;10;15;20;25;30}, {1;0.98;0.92;0.79;0.56;0.27;0.06}, , , "curves=R")',
    remembered=True,
)
def IOWA_FIT(
    ages: AgeColumn,
    surviving: Annotated[Floats, Column(Surviving(minimum=0))],
    exposures: AmountOrBlankColumn | None = None,
    result: Result = None,
    options: IowaFitOptions = IowaFitOptions(),
    own_curves: OwnCurves | None = None,
) -> Report:
    """Every Iowa curve at the life that best fits a life table, ranked by least squares.

    The winner is a statistical best fit. The curve to file is the analyst's choice.

    Args:
        ages: The life table's ages.
        surviving: The share surviving at each, as fractions or percents.
        exposures: The plant exposed in the interval that starts at each age. It weights the point at which that ends.
        own_curves: Further curves to try: a column of age as a percent of life, then a column of percent surviving
            for each curve, under its name.

    Columns:
        Rank: 1 for the best.
        Type: The curve type.
        Life: Its best average life.
        Residual measure: The root mean square difference in the share surviving, weighted as the fit is.
        Remark: Says if the curve is a stand-in, or its life is at the limit of the search.

    Results:
        Best type: The type of the best curve.
        Best life: Its life.
        Curve: Both as curve text.
        Best residual: Its residual measure.
        Points: How many ages were fitted.
        Last age: The oldest of them.
    """
    report = fit_report(iowa_fit(ages, surviving, exposures, **options.fitting(own_curves)))
    unweighted = [idle("weighted", "Give the exposures too.")] if options.weighted and exposures is None else []
    return replace(report, notes=[*report.notes, *unweighted])


def fit_report(fit: IowaFit) -> Report:
    """What IOWA_FIT gives for a fit."""
    values = _winner(fit) | {"Best residual": fit.residual[0], "Points": fit.points, "Last age": fit.last_age}
    return Report(values, _ranking(fit), notes=fit.notes)


@dataclass(frozen=True)
class SprOptions(_SearchOptions):
    """Settings of SPR_FIT.

    Attributes:
        method: What to simulate: balances (the default) or retirements.
        from_: The first year to test. By default the first that has a balance.
        to: The last year to test. By default the last.
        interval: Test every so many years, counting back from the last. 1 by default.
        first_vintage: The year in which the account began, where the records open with plant of unknown age. Each
            curve spreads that plant over the years between. None by default.
    """

    method: Annotated[str, Single(choice(*SPR_METHODS, period_retirements=SPR_METHODS[1]))] = SPR_METHODS[0]
    from_: OneYear | None = None
    to: OneYear | None = None
    interval: YearCount = 1
    first_vintage: OneYear | None = None

    def fitting(self, own: dict[str, SurvivorCurve] | None) -> dict[str, Any]:
        """The keyword arguments of `spr_fit`."""
        tested = {"method": self.method, "band": (self.from_, self.to), "interval": self.interval}
        return tested | {"candidates": self.candidates(own), "first_vintage": self.first_vintage}


@worksheet_function(category=CATEGORY, example=f'=SPR_FIT({_HISTORY}, , "curves=R")', remembered=True)
def SPR_FIT(
    years: YearColumn,
    additions: AmountColumn,
    balances: AmountOrBlankColumn,
    result: Result = None,
    options: SprOptions = SprOptions(),
    own_curves: OwnCurves | None = None,
) -> Report:
    """Simulated plant record: every Iowa curve at the life that best turns the additions into the balances, ranked.

    It is for accounts whose retirements are not on record by vintage.

    Args:
        years: Every year since the account began, or since its opening balance.
        additions: The gross additions of each year.
        balances: The plant at the end of each year; blank where it is not known.
        own_curves: Further curves to try: a column of age as a percent of life, then a column of percent surviving
            for each curve, under its name.

    Columns:
        Rank: 1 for the best.
        Type: The curve type.
        Life: Its best average life.
        Conformance index: The mean actual amount over the root mean square difference. Higher is better.
        Index of variation: 1000 over the conformance index.
        Retirement experience index: The share of the oldest vintage that the curve has retired.
        Remark: Says if the curve is a stand-in, or its life is at the limit of the search or cannot match the total.

    Results:
        Best type: The type of the best curve.
        Best life: Its life.
        Curve: Both as curve text.

    Tables:
        Simulated: Year, Actual, Simulated and Difference in the tested years, for the best curve.
    """
    return spr_report(spr_fit(years, additions, balances, **options.fitting(own_curves)))


def spr_report(fit: SprFit) -> Report:
    """What SPR_FIT gives for a fit."""
    simulated = labelled(fit.comparison) | {"Difference": fit.comparison.simulated - fit.comparison.actual}
    return Report(_winner(fit), _ranking(fit), {"Simulated": simulated}, fit.notes)


@worksheet_function(category=CATEGORY, example=f"=TURNOVER_LIFE({_HISTORY})")
def TURNOVER_LIFE(
    years: YearColumn, additions: AmountColumn, balances: AmountOrBlankColumn, result: Result = None
) -> Report:
    """The turnover period: how many years of past additions add up to each year's balance.

    It is the average life of a steady account, is too short for a growing one, and gives no curve.

    Args:
        years: Consecutive years.
        additions: The gross additions of each year.
        balances: The plant at the end of each year; blank where it is not known.

    Columns:
        Year: The years, in order.
        Additions: As given.
        Balance: As given.
        Cumulative additions: All additions so far, with any opening plant.
        Cumulative retirements: Those less the balance.
        Turnover period: How long ago cumulative additions stood where cumulative retirements do now; empty where
            the records do not show it.

    Results:
        Turnover life: The turnover period at the last balance.
    """
    found = turnover(years, additions, balances)
    columns = {label.replace("Period", "Turnover period"): each for label, each in labelled(found, blanks=True).items()}
    return Report({"Turnover life": lambda: found.life}, columns, notes=found.notes)
