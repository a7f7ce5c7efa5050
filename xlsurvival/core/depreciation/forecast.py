"""The retirements that a survivor curve expects of today's plant, and the replacements that would follow."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats, require
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.curves.doubts import outlived, years_doubts
from xlsurvival.core.depreciation.plant import aged_plant, credit_doubts, money_text
from xlsurvival.core.errors import InputError, NoAnswerError
from xlsurvival.core.frames import Framed
from xlsurvival.core.numerics.arithmetic import sums
from xlsurvival.core.placeholders import vintage_doubts
from xlsurvival.core.years import years_text


@dataclass(frozen=True)
class RetirementForecast(Framed):
    """One row a year, at original cost. `retirements` includes those of earlier replacements."""

    year: Floats
    opening_balance: Floats
    retirements: Floats
    replacements: Floats
    closing_balance: Floats
    notes: tuple[str, ...]


def retirement_forecast(
    vintages: ArrayLike,
    balances: ArrayLike,
    study_year: int,
    curve: SurvivorCurve,
    horizon: int = 20,
    *,
    replace: bool = False,
    inflation: float = 0.0,
    replacement_curve: SurvivorCurve | None = None,
    final_year: int | None = None,
) -> RetirementForecast:
    """Expected retirements in each year after the study year.

    Args:
        vintages: The years in which the plant was placed.
        balances: The cost, or the units, in service from each at 31 December of the study year.
        study_year: The last year before the forecast.
        curve: The survivor curve, in years.
        horizon: How many years to forecast.
        replace: Replace each retirement, like for like, in the middle of its year. Replacements retire in their turn.
        inflation: The yearly rise in the cost of a replacement since the plant that it replaces was placed.
        replacement_curve: The survivor curve of the replacements. By default, `curve`.
        final_year: The year in which all that is left retires, unreplaced. The forecast ends with it.

    Returns:
        Each year's opening balance, `retirements`, `replacements` and closing balance.

    References:
        Oh, Rhee and Cho (2009), section 2.2.2: R = S * RR, carried on from year to year.

    Examples:
        >>> import xlsurvival
        >>> xlsurvival.retirement_forecast([2020, 2022], [100, 50], 2024, "6-SQ", 4).retirements.tolist()
        [0.0, 100.0, 0.0, 50.0]
    """
    age, amount = aged_plant(vintages, balances, study_year, "balances")
    require(amount.sum() > 0, "balances", "These add up to less than 0. Give the plant in service as positive amounts.")
    require(horizon >= 1, "horizon", "{:g} cannot be used. Give the number of years to forecast.", horizon)
    limits.check_limit(horizon, limits.HORIZON_YEARS, "years", "Give the number of years to forecast.", "horizon")
    require(-0.5 < inflation < 0.5, "inflation", "{:g} is not a likely fraction. For 3% give 0.03.", inflation)
    if not replace and (inflation or replacement_curve is not None):
        raise InputError("This setting is for replacements. Add `replace=True`.", "replace")
    if final_year is not None:
        require(
            final_year > study_year, "final_year", "{:g} is not after the study year. Give a later one.", final_year
        )
        horizon = min(horizon, final_year - study_year)

    held = sums(age, amount)
    ages = np.flatnonzero(held)
    logs = curve.log_survival(np.arange(ages[0], ages[-1] + horizon + 1) + 0.5)
    original, at_todays_cost = np.zeros(horizon), np.zeros(horizon)
    for each in ages:
        path = logs[each - ages[0] :][: horizon + 1]
        left = np.exp(path[1:] - path[0]) if path[0] > -np.inf else np.zeros(horizon)
        leaving = -held[each] * np.diff(left, prepend=1.0)
        original += leaving
        at_todays_cost += leaving * (1 + inflation) ** float(each)

    retirements, replacements = original, np.zeros(horizon)
    if replace:
        shares = np.diff((replacement_curve or curve).failure(np.arange(horizon) + 0.5), prepend=0.0)
        if shares[0] > 0.99:
            raise NoAnswerError(
                "Replacements would retire as soon as they were placed. Give a curve in years.", "curve"
            )
        for at in range(horizon):
            again = replacements[:at] @ shares[at:0:-1]
            replacements[at] = (at_todays_cost[at] + again) / (1 - shares[0])
        with np.errstate(over="ignore", invalid="ignore"):
            replacements *= (1 + inflation) ** np.arange(1.0, horizon + 1)
            retirements = original + np.convolve(replacements, shares)[:horizon]
        if not np.isfinite(retirements.sum()):
            raise NoAnswerError(
                "The costs grow too large to compute. Give fewer years, or less inflation.", "inflation"
            )
    balance = amount.sum() + np.cumsum(np.append(0.0, replacements - retirements))
    balance = np.maximum(balance, amount[amount < 0].sum())
    if final_year == study_year + horizon:
        retirements[-1], replacements[-1], balance[-1] = balance[-2], 0.0, 0.0

    notes = [*years_doubts(curve, interim=final_year is not None), *years_doubts(replacement_curve)]
    notes += [*vintage_doubts(vintage := study_year + 0.5 - age, amount, study_year), *credit_doubts(vintage, amount)]
    if len(expired := ages[logs[ages - ages[0]] == -np.inf]):
        note = (
            f"Vintages {years_text(study_year - expired)} have outlived the curve, so all "
            f"{money_text(held[expired].sum())} of them retires in the first year."
        )
        notes.append(outlived(note, held[expired].sum() / held.sum(), curve))
    year = study_year + np.arange(1.0, horizon + 1)
    return RetirementForecast(year, balance[:-1], retirements + 0.0, replacements, balance[1:], tuple(notes))
