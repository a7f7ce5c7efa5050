"""Preventive maintenance by age."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any

from xlsurvival.core import maintenance
from xlsurvival.core.checks import Floats
from xlsurvival.core.curves import with_aging
from xlsurvival.core.curves.doubts import age_doubts
from xlsurvival.core.maintenance.doubts import assumed_years, cost_doubts, downtime_doubts
from xlsurvival.core.maintenance.plans import force_of_interest
from xlsurvival.sheet.arguments import (
    RUN_TO_FAILURE,
    Amount,
    Curve,
    InterestRate,
    NonNegative,
    Positive,
    Result,
    Taus,
    YesNo,
)
from xlsurvival.sheet.reading.kinds import Number, choice
from xlsurvival.sheet.reading.layouts import Single
from xlsurvival.sheet.registry import worksheet_function
from xlsurvival.sheet.report import Report, figures_of, idle
from xlsurvival.sheet.tables.aging import AgingRate

CATEGORY = "Aging and maintenance"
_Price = Annotated[float, Single(Number(above=0, amount=True))]


def _tau(age: float) -> float | str:
    return RUN_TO_FAILURE if age == math.inf else age


def _availability_doubts(curve: Curve, tau: Floats, repair_time: float, pm_time: float) -> Iterable[str]:
    return *age_doubts(curve, tau, "tau", refuse=False), *downtime_doubts(curve, repair_time, pm_time)


@worksheet_function(
    category=CATEGORY,
    example='=PM_AVAILABILITY("WEIBULL(scale=1000, shape=2)", 511, 50, 10, {1.25,0,0,7.5,0.25,0})',
    doubts=_availability_doubts,
)
def PM_AVAILABILITY(
    curve: Curve, tau: Taus, repair_time: NonNegative, pm_time: NonNegative, aging: AgingRate | None = None
) -> Floats:
    """Long-run share of time in service, when a unit is renewed at failure or after running for a set time.

    Repair and preventive maintenance both leave the unit as good as new. All times are in the curve's unit.

    Args:
        curve: The life of a new unit: curve text, or two columns of age and survival.
        tau: Running time at which preventive maintenance is done, or "run to failure".
        repair_time: Mean downtime after a failure.
        pm_time: Mean downtime for preventive maintenance.
        aging: How fast the unit ages, as for EQUIV_AGE. Omitted, it ages with the clock.
    """
    return maintenance.availability(with_aging(curve, aging), tau, repair_time, pm_time)


@worksheet_function(
    category=CATEGORY,
    example='=PM_TAU_OPT("WEIBULL(scale=1000, shape=2)", 50, 10, {1.25,0,0,7.5,0.25,0})',
    broadcasts=True,
    default_result="Tau",
    remembered=True,
)
def PM_TAU_OPT(
    curve: Curve, repair_time: NonNegative, pm_time: Positive, aging: AgingRate | None = None, result: Result = None
) -> Report:
    """The running time between preventive maintenance that gives the highest availability.

    It is the global optimum, or the text "run to failure" where no preventive maintenance is best. For a fleet, give
    columns of curves or times, or a row of six aging parameters for each asset.

    Args:
        curve: The life of a new unit: curve text, or two columns of age and survival.
        repair_time: Mean downtime after a failure, in the curve's unit of time.
        pm_time: Mean downtime for preventive maintenance, in the same unit.
        aging: How fast the unit ages, as for EQUIV_AGE. Omitted, it ages with the clock.

    Results:
        Tau: The best running time, or "run to failure".
        Availability: Long-run share of time in service under that policy.
        Run to failure availability: That share with no preventive maintenance.
        Failures per cycle: The chance that a unit fails before its maintenance is due.
    """
    plan = maintenance.best_availability(with_aging(curve, aging), repair_time, pm_time)
    values = figures_of(plan, "Availability", "Run to failure availability", "Failures per cycle")
    return Report({"Tau": _tau(plan.tau), **values}, notes=plan.notes)


@dataclass(frozen=True)
class CostOptions:
    """Settings of PM_COST and PM_COST_OPT.

    Attributes:
        discount_rate: The yearly rate at which later costs are discounted, as a fraction. 0 by default.
        compounding: Whether that rate is annual (the default, as in NPV) or continuous.
        units_per_year: How many of the curve's units of time make a year, such as 8760 for hours. 1 by default.
        minimal_repair: Whether a failure is only repaired, leaving the unit as old as it was. No by default: a failure
            renews the unit.
    """

    discount_rate: InterestRate = 0.0
    compounding: Annotated[str, Single(choice("annual", "continuous"))] = "annual"
    units_per_year: Positive | None = None
    minimal_repair: YesNo = False

    def policy(self) -> dict[str, Any]:
        """These as the core takes them."""
        continuous = self.compounding == "continuous"
        force = force_of_interest(self.discount_rate, self.units_per_year or 1.0, continuous=continuous)
        return {"force": force, "minimal_repair": self.minimal_repair}

    def notes(self, curve: Curve) -> list[str]:
        """What was assumed of the curve's unit, or which options wait for a discount rate."""
        if self.discount_rate:
            return [] if self.units_per_year else [assumed_years(curve)]
        given = {"compounding": self.compounding != "annual", "units_per_year": self.units_per_year not in (None, 1)}
        remedy = "It serves only a discount_rate. Costs are for each unit of the curve's time."
        return [idle(name, remedy) for name in given if given[name]]


def _cost_doubts(
    curve: Curve,
    tau: Floats,
    failure_cost: float,
    planned_cost: float,
    minimal_repair: bool = False,
    options: CostOptions = CostOptions(),
) -> Iterable[str]:
    swapped = () if minimal_repair else cost_doubts(failure_cost, planned_cost)
    return *age_doubts(curve, tau, "tau", refuse=False), *swapped, *options.notes(curve)


@worksheet_function(
    category=CATEGORY,
    example='=PM_COST("40-R3", {20;25;30}, 50000, 10000, , "discount_rate=0.05")',
    doubts=_cost_doubts,
)
def PM_COST(
    curve: Curve,
    tau: Taus,
    failure_cost: Amount,
    planned_cost: Amount,
    aging: AgingRate | None = None,
    options: CostOptions = CostOptions(),
) -> Floats:
    """Long-run cost for each unit of time, when a unit is replaced at a set age.

    With a discount rate it is the level, continuous flow that has the same present value as all future costs.

    Args:
        curve: The life of a new unit: curve text, or two columns of age and survival.
        tau: Age at which the unit is replaced, or "run to failure".
        failure_cost: The whole cost of a failure, with the replacement. With minimal repair, the cost of one repair.
        planned_cost: The cost of a planned replacement.
        aging: How fast the unit ages, as for EQUIV_AGE. Omitted, it ages with the clock.
    """
    return maintenance.cost_rate(with_aging(curve, aging), tau, failure_cost, planned_cost, **options.policy())


@worksheet_function(
    category=CATEGORY,
    example='=PM_COST_OPT("WEIBULL(scale=40, shape=3)", 50000, 10000, , "all", "discount_rate=0.05")',
    broadcasts=True,
    default_result="Tau",
    remembered=True,
)
def PM_COST_OPT(
    curve: Curve,
    failure_cost: Amount,
    planned_cost: _Price,
    aging: AgingRate | None = None,
    result: Result = None,
    options: CostOptions = CostOptions(),
) -> Report:
    """The replacement age that gives the lowest long-run cost.

    It is the global optimum, or the text "run to failure" where no planned replacement is best. For a fleet, give
    columns of curves or costs, or a row of six aging parameters for each asset.

    Args:
        curve: The life of a new unit: curve text, or two columns of age and survival.
        failure_cost: The whole cost of a failure, with the replacement. With minimal repair, the cost of one repair.
        planned_cost: The cost of a planned replacement.
        aging: How fast the unit ages, as for EQUIV_AGE. Omitted, it ages with the clock.

    Results:
        Tau: The best replacement age, or "run to failure".
        Cost rate: Long-run cost for each unit of time, as PM_COST gives it.
        Run to failure cost rate: That cost with no planned replacement. Empty with minimal repair.
        Saving: The share of that cost which the plan saves. Empty with minimal repair.
        Failures per cycle: Expected failures from one replacement to the next.
        Present value: All future costs from a new unit on, without its own price. Empty with no discount rate.
    """
    plan = maintenance.best_cost(with_aging(curve, aging), failure_cost, planned_cost, **options.policy())
    minimal = options.minimal_repair
    values = {
        "Tau": _tau(plan.tau),
        "Cost rate": plan.cost_rate,
        "Run to failure cost rate": None if minimal else plan.run_to_failure_cost_rate,
        "Saving": None if minimal else plan.saving,
        "Failures per cycle": None if minimal and plan.tau == math.inf else plan.failures_per_cycle,
        "Present value": plan.present_value if options.discount_rate else None,
    }
    return Report(values, notes=[*plan.notes, *options.notes(curve)])
