"""Age the balance with which a simulation begins (Oh, Rhee and Cho, section 3.1)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core.checks import Floats, one_row_each, require, same_length
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.curves.doubts import years_doubts
from xlsurvival.core.doubts import Caution
from xlsurvival.core.errors import InputError, NoAnswerError
from xlsurvival.core.frames import Framed
from xlsurvival.core.mortality.amounts import keep_total_by_vintage, one_amount, plant_amounts, repeats_note
from xlsurvival.core.mortality.matching import CurveOrName, Rates, match_one, shape_of, with_own_life
from xlsurvival.core.numerics.arithmetic import sums
from xlsurvival.core.numerics.tolerances import NEGLIGIBLE, ROUNDING
from xlsurvival.core.placeholders import vintage_doubts
from xlsurvival.core.years import year_column, years_text


@dataclass(frozen=True)
class Opening(Framed):
    """A balance by vintage, in the order given, with any lumped remainder last.

    Attributes:
        curve: The curve that spread the balance, or None where none did; `no_life` then says why.
    """

    vintage: Floats
    balance: Floats
    curve: SurvivorCurve | None
    no_life: str
    notes: tuple[str, ...]


def age_balance(
    vintages: ArrayLike,
    balance: float,
    year: int,
    curve: CurveOrName | None = None,
    additions: ArrayLike | None = None,
    *,
    share: float | None = None,
    split: int | None = None,
    older_share: float | None = None,
    lump_vintage: int | None = None,
    solve_life: bool = True,
    whole_units: bool = False,
) -> Opening:
    """Spread an unaged balance over vintages: equally, in two groups, or by a curve.

    Args:
        vintages: The vintages to spread it over.
        balance: Plant in service on 1 January of `year`.
        year: The first experience year.
        curve: With `additions`, its life is varied until their survivors match the balance. Alone, it spreads the
            balance as if additions had been level.
        additions: The gross additions of each vintage.
        share: The share of the balance that goes to the vintages or, with `split`, to the newer group.
        split: The first vintage of the newer of two groups.
        older_share: The share that goes to the older group. Of the two shares, one left out is the rest.
        lump_vintage: The vintage that takes whatever the shares leave; by default the one before the earliest.
        solve_life: If false, the curve keeps its life and the survivors are scaled to the balance.
        whole_units: Round to whole units, keeping the total.

    Returns:
        Each vintage's `balance`, and the `curve` that spread it. Its frame is the `opening` of `simulate`.

    References:
        Oh, Rhee and Cho (2009), section 3.1.

    Examples:
        >>> import xlsurvival
        >>> xlsurvival.age_balance([2006, 2007], 1000, 2008, share=0.8).balance.tolist()
        [400.0, 400.0, 200.0]
    """
    vintage, balance = year_column(vintages, "vintages"), one_amount(balance, "balance", whole=whole_units)
    added = None if additions is None else plant_amounts(additions, "additions")
    same_length(vintages=vintage, additions=added)
    require(balance > 0, "balance", "There is no plant to age. Give a balance above 0.")
    problem = (
        f"Vintage {{:g}} is not yet in service on 1 January {year:g}. "
        f"Leave it out or, for a balance at 31 December {year:g}, give the year {year + 1:g}."
    )
    require(vintage < year, "vintages", problem, vintage)
    for name, value in (("share", share), ("older_share", older_share)):
        require(0 <= (value or 0) <= 1, name, "{:g} is not a share. For 20% give 0.2.", value or 0)

    notes = [*repeats_note(vintage, "vintage"), *vintage_doubts(vintage, 1.0, year), *years_doubts(curve)]
    if added is None:
        one_row_each(vintage, "vintages", "Vintage {:g} is given twice. Keep one row.")
    if len(gaps := np.setdiff1d(np.arange(max(vintage.min(), year - 3000), year), vintage)):
        notes.append(f"No plant is given to {years_text(gaps)}, which the vintages leave out.")

    used, no_life = None, "No curve was given, so there is no life."
    if split is not None or older_share is not None:
        if curve is not None or added is not None:
            raise InputError("Two groups are spread equally. Leave out the curve and additions, or split.", "split")
        spread = _two_groups(vintage, split, older_share, share) * balance
    elif curve is None:
        if added is not None:
            raise InputError('Additions are spread by a curve. Give one, such as "R2", or leave them out.', "curve")
        spread = np.full(len(vintage), balance * (1.0 if share is None else share) / len(vintage))
    else:
        total, ages = balance * (1.0 if share is None else share), year - vintage - 0.5
        if added is not None and solve_life:
            spread, used, no_life = _solved(curve, ages, added, total)
            notes += [no_life] if no_life else []
        else:
            used = with_own_life(curve, "or give the additions, from which the life is solved")
            spread = used.survival(ages) * (1.0 if added is None else added)
        if total and not spread.sum() > 0:
            raise NoAnswerError("Nothing of these vintages survives on this curve. Give a longer life.", "curve")
        spread = spread / spread.sum() * total if total else spread * 0
        if added is not None and (grown := spread > added * (1 + NEGLIGIBLE)).any():
            note = f"More plant is given to {years_text(vintage[grown])} than was added. Try a longer life."
            notes.append(Caution(note))

    if (rest := balance - spread.sum()) > NEGLIGIBLE * balance:
        lump = vintage.min() - 1 if lump_vintage is None else lump_vintage
        problem = f"{{:g}} is not before the earliest vintage. Give a year before {vintage.min():g}."
        require(lump < vintage.min(), "lump_vintage", problem, lump)
        vintage, spread = np.append(vintage, lump), np.append(spread, rest)
    elif lump_vintage is not None:
        note = "The option `lump_vintage` changes nothing, since no plant is left over. Give a `share` below 1."
        notes.append(Caution(note))
    if whole_units:
        spread = keep_total_by_vintage(spread, vintage)
    return Opening(vintage, spread, used, "" if used else no_life, tuple(notes))


def _two_groups(vintage: Floats, split: int | None, older: float | None, newer: float | None) -> Floats:
    """Each vintage's share of the balance."""
    if split is None or (older is None and newer is None):
        raise InputError("Two groups need a split and a share, as in `split=2004, older_share=0.3`.", "split")
    older = 1 - (newer or 0) if older is None else older
    newer = 1 - older if newer is None else newer
    if older + newer > 1 + NEGLIGIBLE:
        raise InputError(f"The two shares add up to {older + newer:.1%}. Give shares of 100% or less in all.", "split")
    is_newer = vintage >= split
    if is_newer.all() or not is_newer.any():
        problem = f"This leaves one group empty. Give a year from {vintage.min() + 1:g} to {vintage.max():g}."
        raise InputError(problem, "split")
    return np.where(is_newer, newer / int(is_newer.sum()), older / int((~is_newer).sum()))


def _solved(curve: CurveOrName, ages: Floats, added: Floats, total: float) -> tuple[Floats, SurvivorCurve | None, str]:
    """The survivors of the additions at the life that leaves `total` of them, that curve, and any doubt."""
    if total > added.sum() * (1 + ROUNDING):
        raise InputError(
            f"{total:,.10g} in service is more than the {added.sum():,.10g} ever added. "
            "Give earlier additions too, or lump the older plant with an option such as `share=0.8`.",
            "balance",
        )
    distinct, row = np.unique(ages, return_inverse=True)
    lifelong = Rates(shape_of(curve), np.zeros(len(distinct)), distinct)
    found = match_one(curve, lifelong, sums(row, added), max(added.sum() - total, 0.0))
    return added * (1 - found.rates[row]), shape_of(curve, found.life) if found.life > 0 else None, found.doubt
