"""Units to money and back (Oh, Rhee and Cho, section 3.4)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core.checks import Floats, check_choice, one_value_each, require, same_length
from xlsurvival.core.errors import InputError, NoAnswerError
from xlsurvival.core.frames import Framed
from xlsurvival.core.mortality.amounts import keep_total_by_vintage, plant_amounts
from xlsurvival.core.numerics.tolerances import VANISHING
from xlsurvival.core.years import year_column, years_text


@dataclass(frozen=True)
class Priced(Framed):
    """Amounts by vintage in both measures, in the order given. A unit cost that nothing needs may be NaN."""

    vintage: Floats
    units: Floats
    unit_cost: Floats
    money: Floats
    notes: tuple[str, ...] = ()

    @property
    def average_unit_cost(self) -> float:
        """All the money over all the units."""
        if not self.units.sum():
            raise NoAnswerError("The units add up to 0, so they have no average cost.")
        return float(self.money.sum() / self.units.sum())


def look_up_costs(vintages: Floats, needed: ArrayLike, prices: tuple[ArrayLike, ArrayLike], argument: str) -> Floats:
    """Each vintage's unit cost in a list of vintages and costs. One that is absent is NaN, or an error if `needed`."""
    listed, cost = year_column(prices[0], f"{argument}.vintage"), plant_amounts(prices[1], f"{argument}.unit_cost")
    same_length(**{f"{argument}.vintage": listed, f"{argument}.unit_cost": cost})
    distinct, first = one_value_each(listed, cost, argument, "Vintage {:g} has two unit costs. Keep one.")
    at = np.minimum(np.searchsorted(distinct, vintages), len(distinct) - 1)
    absent = distinct[at] != vintages
    if (lacking := absent & np.asarray(needed)).any():
        raise InputError(f"There is no unit cost for {years_text(vintages[lacking])}. Give each vintage one.", argument)
    return np.where(absent, np.nan, cost[first][at])


def price(
    vintages: ArrayLike,
    amounts: ArrayLike,
    unit_costs: ArrayLike | None = None,
    price_list: tuple[ArrayLike, ArrayLike] | None = None,
    *,
    to: Literal["money", "units"] = "money",
    whole_units: bool = False,
) -> Priced:
    """Multiply units by their vintage's unit cost, or divide money by it.

    Args:
        vintages: The vintage of each amount. They may repeat, as in a ledger.
        amounts: Units or, with `to="units"`, money.
        unit_costs: The unit cost of each row.
        price_list: In place of `unit_costs`: vintages, and the unit cost of each.
        to: The measure to convert to.
        whole_units: Round the units, keeping their total. The money stays as it is when converting to units.

    Returns:
        Each row in `units` and in `money`, and the `average_unit_cost`.

    References:
        Oh, Rhee and Cho (2009), section 3.4 and Table 5.

    Examples:
        >>> import xlsurvival
        >>> xlsurvival.price([2000, 2001], [14, 12], [63, 73]).money.tolist()
        [882.0, 876.0]
    """
    vintage, amount = year_column(vintages, "vintages"), plant_amounts(amounts, "amounts", signed=True)
    same_length(vintages=vintage, amounts=amount)
    check_choice(to, ("money", "units"), "to")
    if unit_costs is not None and price_list is None:
        cost = plant_amounts(unit_costs, "unit_costs")
        same_length(vintages=vintage, unit_costs=cost)
    elif price_list is not None and unit_costs is None:
        cost = look_up_costs(vintage, amount != 0, price_list, "price_list")
    else:
        raise InputError("Give either a unit cost for each row or a price list by vintage, and not both.", "unit_costs")
    units = amount
    if to == "units":
        problem = "The unit cost of vintage {:g} is 0 or nearly, so its money gives no units. Give a cost above 0."
        require((amount == 0) | (cost > VANISHING), "amounts", problem, vintage)
        units = amount / np.where(amount == 0, 1.0, cost)
    if whole_units:
        units = keep_total_by_vintage(units, vintage)
    return Priced(vintage, units, cost, amount if to == "units" else units * np.nan_to_num(cost))
