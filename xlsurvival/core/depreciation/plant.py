"""What the methods of a study share: money and the half-year convention."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core.checks import Floats, column, require, same_length
from xlsurvival.core.doubts import Caution, graded
from xlsurvival.core.errors import InputError
from xlsurvival.core.numerics.tolerances import IMMATERIAL, NEGLIGIBLE
from xlsurvival.core.years import check_span, one_year, year_column, years_text

_MOST_MONEY = 1e18
_MOST_CREDITED = 0.05


def money_column(amounts: ArrayLike, argument: str, *, minimum: float | None = None, missing: bool = False) -> Floats:
    """Amounts of money, or counts of units."""
    amount = column(amounts, argument, minimum=minimum, missing=missing)
    require(~(np.abs(amount) > _MOST_MONEY), argument, "{:g} is too large for an amount. Correct it.", amount)
    return np.where(np.abs(amount) < 1 / _MOST_MONEY**2, 0.0, amount)


def aged_plant(vintages: ArrayLike, amounts: ArrayLike, study_year: float, argument: str) -> tuple[Floats, Floats]:
    """The age at 31 December of plant that was placed in the middle of its vintage year, and its amounts."""
    vintage, amount = year_column(vintages, "vintages"), money_column(amounts, argument)
    same_length(**{"vintages": vintage, argument: amount})
    year = one_year(study_year, "study_year")
    problem = f"{{:.0f}} is after the study year, {year:.0f}. Leave it out, or give a later study year."
    require(vintage <= year, "vintages", problem, vintage)
    check_span(vintage.min(), year, "vintages")
    if not amount.any():
        raise InputError("Every amount is 0. Give the plant that is still in service.", argument)
    if abs(amount.sum()) <= NEGLIGIBLE * np.abs(amount).sum():
        require(amount >= 0, argument, "The credits, such as {:g}, cancel all the plant. Check their signs.", amount)
    return year - vintage + 0.5, amount


def credit_doubts(vintages: Floats, amounts: Floats) -> Iterator[str]:
    """Vintages whose cost is negative, as where a reimbursement or a correction exceeds what is left of them."""
    credits, plant = -amounts[amounts < 0].sum(), amounts[amounts > 0].sum()
    if credits > plant:
        yield Caution(
            "The plant is negative in all, as contributions toward construction are, and so are the results. If it is "
            "plant that you own, give it as positive amounts."
        )
    elif credits > IMMATERIAL * plant:
        note = (
            f"Vintages {years_text(vintages[amounts < 0])} are credits, of {money_text(credits)} in all, and count "
            "against the rest. Check that none is a retirement or has the wrong sign."
        )
        yield graded(note, credits > _MOST_CREDITED * plant)


def money_text(amount: float) -> str:
    """An amount as a message quotes it."""
    return f"{amount:,.2f}".removesuffix(".00") if abs(amount) >= 0.01 else f"{amount + 0.0:.2g}"
