"""One experience year: age its retirements by vintage (Oh, Rhee and Cho, section 2.2)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core.checks import Floats, require, same_length
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.curves.doubts import outlived, years_doubts
from xlsurvival.core.errors import InputError
from xlsurvival.core.frames import Framed
from xlsurvival.core.mortality.amounts import keep_total_by_vintage, one_amount, plant_amounts, repeats_note
from xlsurvival.core.mortality.matching import CurveOrName, Rates, match_one, shape_of, stated_life, with_own_life
from xlsurvival.core.numerics.arithmetic import sums
from xlsurvival.core.numerics.tolerances import ROUNDING
from xlsurvival.core.placeholders import vintage_doubts
from xlsurvival.core.years import one_year, year_column, years_text


@dataclass(frozen=True)
class Retirements(Framed):
    """A year's retirements by vintage, in the order given.

    Attributes:
        curve: The curve that gives the rates, or None where no single life does; `no_life` then says why.
        balance_in_money: This and the other two in money are None without unit costs.
    """

    vintage: Floats
    balance: Floats
    retirement_rate: Floats
    retired: Floats
    ending_balance: Floats
    balance_in_money: Floats | None
    retired_in_money: Floats | None
    ending_balance_in_money: Floats | None
    curve: SurvivorCurve | None
    no_life: str
    notes: tuple[str, ...]

    @property
    def average_life(self) -> float:
        """The life of `curve`, or NaN."""
        return stated_life(self.curve) if self.curve else math.nan


def retire(
    vintages: ArrayLike,
    balances: ArrayLike,
    year: int,
    curve: CurveOrName,
    actual: float | None = None,
    unit_costs: ArrayLike | None = None,
    *,
    whole_units: bool = False,
) -> Retirements:
    """Retire each vintage at the curve's rate for its age, under the half-year convention.

    Args:
        vintages: The year in which each balance was placed.
        balances: Plant on 1 January of `year`; for that year's own vintage, its additions.
        year: The experience year.
        curve: Any curve or, with `actual`, the name of an Iowa type.
        actual: The recorded total of retirements. The curve's life is varied to match it.
        unit_costs: The cost of one unit of each vintage.
        whole_units: Round the retirements to whole units, keeping their total.

    Returns:
        Each vintage's `retirement_rate`, what it has `retired` and its `ending_balance`; and the `curve` at the
        matching `average_life`.

    References:
        Oh, Rhee and Cho (2009), section 2.2.2 and Tables 2 to 4.

    Examples:
        >>> import xlsurvival
        >>> balances = [120, 140, 160, 210, 285, 360, 510, 635, 810]
        >>> round(xlsurvival.retire(range(2000, 2009), balances, 2008, "S0", actual=117).average_life, 4)
        9.875
    """
    vintage, balance = year_column(vintages, "vintages"), plant_amounts(balances, "balances", whole=whole_units)
    cost = None if unit_costs is None else plant_amounts(unit_costs, "unit_costs")
    same_length(vintages=vintage, balances=balance, unit_costs=cost)
    year = one_year(year, "year")
    problem = f"Vintage {{:g}} is later than the experience year {year:g}. Leave it out, or correct the year."
    require(vintage <= year, "vintages", problem, vintage)

    years_old, row = np.unique(year - vintage, return_inverse=True)
    notes = [*repeats_note(vintage, "vintage"), *vintage_doubts(vintage, balance, year), *years_doubts(curve)]
    used: SurvivorCurve | None
    if actual is None:
        used = with_own_life(curve, "or give the actual retirements")
        rate, doubt = Rates.in_one_year(used, years_old).at()[row], ""
    else:
        actual = one_amount(actual, "actual", whole=whole_units)
        if actual > balance.sum() * (1 + ROUNDING):
            raise InputError(
                f"{actual:,.10g} retirements are more than the {balance.sum():,.10g} of plant in service. "
                "Give both in the same measure, units or money, and include the year's own additions.",
                "actual",
            )
        found = match_one(curve, Rates.in_one_year(shape_of(curve), years_old), sums(row, balance), actual)
        rate, doubt = found.rates[row], found.doubt
        used = shape_of(curve, found.life) if found.life > 0 else None
        notes += [doubt] if doubt else []
    if used and (expired := (year - vintage - 0.5 >= used.max_age) & (balance > 0)).any():
        note = f"Plant of {years_text(vintage[expired])} has outlived the curve, so all of it retires."
        notes.append(outlived(note, balance[expired].sum() / balance.sum(), used))

    retired = keep_total_by_vintage(balance * rate, vintage) if whole_units else balance * rate
    ending = balance - retired
    held, gone, left = (None if cost is None else units * cost for units in (balance, retired, ending))
    no_life = "" if used else doubt
    return Retirements(vintage, balance, rate, retired, ending, held, gone, left, used, no_life, tuple(notes))
