"""Amounts of plant, as every part of the method takes and rounds them."""

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core.checks import Floats, column, require
from xlsurvival.core.errors import InputError
from xlsurvival.core.years import years_text

_MOST = 1e100
_MOST_WHOLE = 1e13  # beyond this a float cannot tell which way a unit rounds


def plant_amounts(values: ArrayLike, argument: str, *, whole: bool = False, signed: bool = False) -> Floats:
    """A column of units or money."""
    amount = column(values, argument, minimum=None if signed else 0)
    require(np.abs(amount) < _MOST, argument, "{:g} is too large to compute with. Use a larger unit.", amount)
    if whole:
        problem = "{:.15g} is not a whole number of units. Round it, or leave out the option `whole_units`."
        require(amount % 1 == 0, argument, problem, amount)
    return amount


def one_amount(value: float, argument: str, *, whole: bool = False) -> float:
    """A single amount of units or money."""
    try:
        return float(plant_amounts([value], argument, whole=whole)[0])
    except InputError as error:
        raise InputError(error.problem, argument) from None


def keep_total(exact: Floats, owed: Floats | float = 0.0, total: float | None = None) -> Floats:
    """Round each amount down or up so that they add up to `total`, by default their own sum rounded.

    Those with the largest fractions go up, the earlier first among equals. `owed` is what earlier roundings have
    withheld from each, and counts toward its fraction, so that over the years no vintage is always passed over.
    """
    if np.abs(exact).sum() > _MOST_WHOLE:
        raise InputError("These amounts are too large to round to units. Leave this option out.", "whole_units")
    down = np.floor(exact)
    claims = np.where(exact > down, np.round(exact - down + owed, 9), -np.inf)
    total = float(np.floor(np.sum(exact + owed) + 0.5)) if total is None else total
    ups = int(np.clip(total - down.sum(), 0, np.count_nonzero(exact > down)))
    down[np.argsort(-claims, kind="stable")[:ups]] += 1
    return down


def keep_total_by_vintage(exact: Floats, vintages: Floats) -> Floats:
    """`keep_total`, with the older vintage first among equals, so that the order of the rows changes nothing."""
    order = np.argsort(vintages, kind="stable")
    rounded = np.empty_like(exact)
    rounded[order] = keep_total(exact[order])
    return rounded


def repeats_note(years: Floats, what: str) -> list[str]:
    """A note on years that stand in more than one row."""
    distinct, counts = np.unique(years, return_counts=True)
    if counts.max(initial=1) == 1:
        return []
    return [f"More than one row has the {what} {years_text(distinct[counts > 1])}. All count: check for duplicates."]
