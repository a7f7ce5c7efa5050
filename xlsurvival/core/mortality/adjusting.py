"""Transactions other than additions and retirements (Oh, Rhee and Cho, section 3.5)."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats, require
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.errors import InputError
from xlsurvival.core.mortality.amounts import keep_total, plant_amounts
from xlsurvival.core.numerics.tolerances import NEGLIGIBLE
from xlsurvival.core.years import year_column


class Adjustment(NamedTuple):
    """A transfer or a sale, which takes effect at the end of its year.

    With neither a vintage nor a curve it is spread over the vintages in proportion to their survivors.

    Attributes:
        amount: A transfer in is positive and a transfer out negative. A sale removes plant, whatever its sign.
        vintage: The vintage that it belongs to.
        share: The part of `amount` that this row takes. Rows of one year, amount and kind have shares of 1 in all.
        curve: Spreads it over the vintages in service in proportion to this curve's survival at their ages.
    """

    year: float
    amount: float
    kind: Literal["transfer", "sale"] = "transfer"
    vintage: float | None = None
    share: float | None = None
    curve: SurvivorCurve | None = None


class Change(NamedTuple):
    """Like adjustments of one year added up: the signed change in plant, and the first row that made it."""

    amount: float
    kind: str
    vintage: float | None
    curve: SurvivorCurve | None
    row: int


def changes_by_year(adjustments: Sequence[Adjustment], years: Floats, whole: bool) -> dict[float, list[Change]]:
    """Each year's changes in the order of their effect: plant coming in first, and named vintages before spreads."""
    if not adjustments:
        return {}
    year = year_column([each.year for each in adjustments], "adjustments.year")
    amount = plant_amounts([each.amount for each in adjustments], "adjustments.amount", whole=whole, signed=True)
    vintage = np.array([each.vintage for each in adjustments], dtype=float)
    year_column(vintage, "adjustments.vintage", missing=True)
    outside = f"{{:g}} is outside the years simulated. Give a year from {years[0]:g} to {years[-1]:g}."
    require((year >= years[0]) & (year <= years[-1]), "adjustments.year", outside, year)
    require(~(vintage > year), "adjustments.vintage", "Vintage {:g} is later than its year. Correct it.", vintage)
    kinds = np.array([each.kind for each in adjustments])
    require(
        np.isin(kinds, ("transfer", "sale")), "adjustments.kind", '"{}" is not known. Give transfer or sale.', kinds
    )
    one_way = [each.vintage is None or each.curve is None for each in adjustments]
    require(one_way, "adjustments", "This has both a vintage and a curve to spread it by. Keep one.")
    curves = len({each.curve for each in adjustments})
    limits.check_limit(curves, limits.SIMULATED_CURVES, "curves", "Use fewer curves.", "adjustments")
    sold = amount[kinds == "sale"]
    problem = "Sales have both signs. Give them all one sign, and a reversal as a transfer in."
    require(not ((sold > 0).any() and (sold < 0).any()), "adjustments.amount", problem)
    amount = np.where(kinds == "sale", -np.abs(amount), amount)

    shared = defaultdict(list)
    for row, each in enumerate(adjustments):
        if each.share is not None:
            shared[each.year, each.kind, amount[row]].append(row)
    for rows in shared.values():
        shares = np.array([adjustments[row].share for row in rows])
        if not (abs(shares.sum() - 1) < NEGLIGIBLE and shares.min() >= 0):
            problem = f"The shares of this amount add up to {shares.sum():.2%}. Give shares of 100% in all."
            raise InputError(problem, "adjustments.share", rows[0])
        parts = amount[rows] * shares / shares.sum()
        amount[rows] = keep_total(parts) if whole else parts

    like = defaultdict(list)
    for row, each in enumerate(adjustments):
        like[each.year, each.kind, each.vintage, each.curve, amount[row] < 0].append(row)
    changes = defaultdict(list)
    for (when, kind, own, curve, _), rows in like.items():
        changes[when].append(Change(float(amount[rows].sum()), kind, own, curve, rows[0]))
    for listed in changes.values():
        listed.sort(key=lambda c: (c.amount < 0, c.vintage is None, c.curve is None, c.kind, str(c.curve)))
    return changes


def by_vintage(change: Change, year: float, vintages: Floats, plant: Floats, whole: bool) -> Floats:
    """A change broken down by vintage, given the plant at the end of its year."""
    if not change.amount:
        return np.zeros(len(plant))
    if change.vintage is not None:
        weights = (vintages == change.vintage).astype(float)
    elif change.curve is None:
        weights = plant
    else:
        weights = np.zeros(len(plant))
        weights[plant > 0] = change.curve.survival(year - vintages[plant > 0] + 0.5)
    if not weights.sum() > 0:
        problem = f"No plant survives {year:g} over which to spread this. Give its vintage."
        raise InputError(problem, "adjustments", change.row)
    parts = weights / weights.sum() * change.amount
    parts = keep_total(parts) if whole else parts
    if (short := -parts > plant * (1 + NEGLIGIBLE)).any():
        at = np.argmax(short)
        raise InputError(
            f"This takes {-parts[at]:,.6g} from vintage {vintages[at]:g}, which has only {plant[at]:,.6g} at the end "
            f"of {year:g}. Correct it, or leave its vintage and curve blank to spread it over all survivors.",
            "adjustments",
            change.row,
        )
    return np.maximum(parts, -plant)
