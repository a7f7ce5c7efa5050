"""Net salvage as experienced: by year, over moving windows and overall."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core.checks import Floats, require, same_length
from xlsurvival.core.depreciation.plant import money_column
from xlsurvival.core.doubts import Caution
from xlsurvival.core.errors import InputError, NoAnswerError
from xlsurvival.core.frames import Framed
from xlsurvival.core.numerics.arithmetic import ratio, sums
from xlsurvival.core.numerics.tolerances import ROUNDING
from xlsurvival.core.years import YearSpan, check_span, within, year_column, years_text

_MOST_REMOVAL = 5  # times the cost retired


@dataclass(frozen=True)
class SalvageHistory(Framed):
    """One row a year. Ratios are shares of the cost retired, and NaN where nothing was.

    Attributes:
        moving_average: The ratio of the sums over the window that ends with the year; NaN until there is one.
        average_since: The ratio of the sums from the year to the last.
    """

    year: Floats
    retirements: Floats
    salvage: Floats
    removal: Floats
    net_amount: Floats
    salvage_ratio: Floats
    removal_ratio: Floats
    net_ratio: Floats
    moving_average: Floats
    average_since: Floats
    gross_salvage: float
    cost_of_removal: float
    net_salvage: float
    notes: tuple[str, ...]


def salvage_history(
    years: ArrayLike,
    retirements: ArrayLike,
    salvage: ArrayLike,
    removal: ArrayLike,
    *,
    window: int = 3,
    band: YearSpan = (None, None),
) -> SalvageHistory:
    """Salvage less the cost of removal, over the original cost retired.

    Args:
        years: The year of each row. The rows of one year are added up.
        retirements: The original cost retired.
        salvage: The gross salvage received.
        removal: The cost of removal. Each of the three may be booked with either sign, which its sum shows.
        window: The years in a moving average.
        band: The first and last year to count.

    Returns:
        Each year's ratios and moving average, and the overall `net_salvage`, as `depreciation_schedule` takes it.

    References:
        Model-recalled practice: (salvage - removal) / retirements, always as a ratio of sums.

    Examples:
        >>> import xlsurvival
        >>> xlsurvival.salvage_history([2023, 2024], [100, 300], [10, 10], [30, 70]).net_salvage
        -0.2
    """
    given = {"retirements": retirements, "salvage": salvage, "removal": removal}
    year, amounts = year_column(years, "years"), {name: money_column(values, name) for name, values in given.items()}
    same_length(years=year, **amounts)
    check_span(year.min(), year.max(), "years")
    require(window >= 1, "window", "{:g} cannot be used. Give 1 or more.", window)
    signs = {name: -1.0 if values.sum() < 0 else 1.0 for name, values in amounts.items()}
    if signs["salvage"] < 0 and not amounts["removal"].any():
        raise InputError(
            "This is negative and there is no cost of removal, so it could be receipts booked as credits, or a net "
            "cost. Give receipts here as positive amounts, and costs under removal.",
            "salvage",
        )
    counted = within(year, band)
    if (
        not signs["retirements"] * amounts["retirements"][counted].sum()
        > ROUNDING * np.abs(amounts["retirements"]).sum()
    ):
        raise NoAnswerError("Nothing retired in these years, so there is no cost to divide by.", "retirements")
    year, first = year[counted], year[counted].min()
    retired, gross, cost = (sums(year - first, signs[name] * values[counted]) for name, values in amounts.items())
    every, net = first + np.arange(len(retired)), gross - cost
    moving = np.full(len(every), np.nan)
    if window <= len(every):
        ones = np.ones(window)
        moving[window - 1 :] = ratio(np.convolve(net, ones, "valid"), np.convolve(retired, ones, "valid"))

    notes = [
        f"The {what} add up to less than 0, so they were taken to be booked with a minus sign."
        for name, what in (("salvage", "salvage receipts"), ("removal", "costs of removal"))
        if signs[name] < 0
    ]
    if len(absent := np.setdiff1d(every, year)):
        notes.append(f"There is no row for {years_text(absent)}. Moving averages count no activity then.")
    if gross.sum() > retired.sum() or cost.sum() > _MOST_REMOVAL * retired.sum():
        note = (
            f"Salvage is {gross.sum() / retired.sum():.0%} of the cost retired, and removal "
            f"{cost.sum() / retired.sum():.0%}. Check that the columns are retirements, salvage and removal in that "
            "order, and all in one unit."
        )
        notes.append(Caution(note))
    if np.any(retired < 0):
        notes.append(f"Retirements have the opposite sign in {years_text(every[retired < 0])}: taken as reversals.")
    return SalvageHistory(
        year=every,
        retirements=retired,
        salvage=gross,
        removal=cost,
        net_amount=net,
        salvage_ratio=ratio(gross, retired),
        removal_ratio=ratio(cost, retired),
        net_ratio=ratio(net, retired),
        moving_average=moving,
        average_since=ratio(np.cumsum(net[::-1]), np.cumsum(retired[::-1]))[::-1],
        gross_salvage=float(gross.sum() / retired.sum()),
        cost_of_removal=float(cost.sum() / retired.sum()),
        net_salvage=float(net.sum() / retired.sum()),
        notes=tuple(notes),
    )
