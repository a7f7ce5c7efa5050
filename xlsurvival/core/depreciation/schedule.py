"""The accrual schedule of an account: its reserves, remaining lives and annual accruals by vintage."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core.checks import Floats, check_choice, non_negative, positive, require
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.curves.doubts import outlived, years_doubts
from xlsurvival.core.depreciation.lives import PROCEDURES, average_life_group, equal_life_group, interim_share
from xlsurvival.core.depreciation.plant import aged_plant, credit_doubts, money_column, money_text
from xlsurvival.core.depreciation.reserve import allocate, in_proportion, with_excess
from xlsurvival.core.doubts import Caution
from xlsurvival.core.errors import InputError, NoAnswerError
from xlsurvival.core.frames import Framed
from xlsurvival.core.numerics.arithmetic import ratio
from xlsurvival.core.numerics.tolerances import IMMATERIAL, LAST_DIGIT, NEGLIGIBLE, ROUNDING
from xlsurvival.core.placeholders import vintage_doubts
from xlsurvival.core.years import check_span, years_text

TECHNIQUES = ("remaining life", "whole life", "amortization")
_MID_YEAR = 6
ENDING = 0.5  # years: a vintage with less life than this has first call on the book reserve


@dataclass(frozen=True)
class Schedule(Framed):
    """One row for each that was given.

    Attributes:
        average_life: The life over which the vintage is written off. Under ELG it is 1 over the whole-life rate.
        reserve_ratio: The share of the depreciable base that should have been accrued.
        book_reserve: As given, or the theoretical reserve.
        composite_remaining_life: NaN if nothing is left to accrue.
        net_salvage: As given or, with a terminal one, their weighted mean.
        interim_retirements: The cost that retires by the curve, before any final year.
        removal_accrual: The part of the total accrual that is for the cost of removal.
    """

    vintage: Floats
    cost: Floats
    theoretical_reserve: Floats
    allocated_reserve: Floats
    future_accruals: Floats
    remaining_life: Floats
    annual_accrual: Floats
    age: Floats
    average_life: Floats
    reserve_ratio: Floats
    book_reserve: float
    composite_remaining_life: float
    notes: tuple[str, ...]
    net_salvage: float = 0.0
    interim_retirements: float = 0.0
    removal_accrual: float = 0.0

    @property
    def total_accrual(self) -> float:
        return float(self.annual_accrual.sum())

    @property
    def rate(self) -> float:
        """The annual accrual as a share of cost."""
        return self.total_accrual / float(self.cost.sum())

    @property
    def reserve_imbalance(self) -> float:
        """The book reserve less the theoretical one: positive for a surplus."""
        return self.book_reserve - float(self.theoretical_reserve.sum())


def depreciation_schedule(
    vintages: ArrayLike,
    costs: ArrayLike,
    study_year: int,
    curve: SurvivorCurve,
    net_salvage: float = 0.0,
    book_reserve: float | None = None,
    *,
    procedure: str = "ALG",
    technique: str = "remaining life",
    final_year: int | None = None,
    final_month: int = _MID_YEAR,
    min_remaining_life: float = 0.0,
    true_up_years: float | None = None,
    slices: bool = False,
    study_rounding: bool = False,
    terminal_salvage: float | None = None,
    gross_salvage: float = 0.0,
    removal_reserve: float | None = None,
    negative_accruals: bool = False,
) -> Schedule:
    """The accruals that recover cost less net salvage, for the plant in service at 31 December of the study year.

    Args:
        vintages: The years in which the plant was placed.
        costs: The original cost that survives from each. A credit is negative.
        study_year: The year of the study.
        curve: The survivor curve, in years; with `final_year`, that of the interim retirements.
        net_salvage: Salvage less the cost of removal, as a fraction of cost.
        book_reserve: The accumulated depreciation on the books. By default, the theoretical reserve.
        procedure: "ALG" (average life group) or "ELG" (equal life group).
        technique: "remaining life" recovers what the book reserve has not. "whole life" ignores the book reserve.
            "amortization" is whole life that stops when a vintage is written off.
        final_year: The year in which all that is left retires.
        final_month: The month of that year at whose end it does.
        min_remaining_life: A floor under every remaining life.
        true_up_years: Under whole life or amortization, spread the reserve imbalance over this many years.
        slices: Under ELG, group the lives into whole years.
        study_rounding: Round as filed studies do: remaining life to 2 places, the reserve ratio to 5, money to units.
        terminal_salvage: The net salvage of what retires in `final_year`. `net_salvage` is then that of the rest.
        gross_salvage: The salvage before the cost of removal. It only splits the accrual into life and removal.
        removal_reserve: The part of the book reserve that is for removal. By default, its share of the base.
        negative_accruals: Give back a reserve above the depreciable base, over the remaining life.

    Returns:
        Each vintage's reserves, `remaining_life` and `annual_accrual`, and the account's `total_accrual` and `rate`.

    References:
        FortisBC's filed schedules for accounts 391.20 and 350.10: accrual = (base - allocated reserve) / remaining
        life. Equal life group, net salvage and life span follow model-recalled practice: see docs/depreciation.md.

    Examples:
        >>> import xlsurvival
        >>> schedule = xlsurvival.depreciation_schedule([2017, 2022], [1000, 2000], 2024, "10-SQ", -0.2, 1200)
        >>> round(schedule.total_accrual, 2)
        448.0
    """
    check_choice(procedure, PROCEDURES, "procedure")
    check_choice(technique, TECHNIQUES, "technique")
    age, cost = aged_plant(vintages, costs, study_year, "costs")
    for share, argument in ((net_salvage, "net_salvage"), (terminal_salvage or 0.0, "terminal_salvage")):
        require(-100 < share < 1, argument, "{:g} cannot be used. For -20% give -0.2.", share)
    require(0 <= gross_salvage < 1, "gross_salvage", "{:g} cannot be used. For 5% give 0.05.", gross_salvage)
    non_negative(min_remaining_life, "min_remaining_life")
    if true_up_years is not None and technique == "remaining life":
        raise InputError(
            'Remaining life already recovers the imbalance. Add `technique="whole life"`.', "true_up_years"
        )
    if slices and procedure != "ELG":
        raise InputError('Only equal life groups are sliced. Add `procedure="ELG"`.', "slices")
    rounded = _rounded if study_rounding else lambda values, places=0: values

    horizon = years_to_final(study_year, final_year, final_month)
    remaining, life = _lives(curve, age, horizon, procedure, slices, min_remaining_life, rounded)
    interim = float(cost @ interim_share(curve, age, horizon))
    if terminal_salvage is not None and final_year is not None:
        net_salvage = terminal_salvage + (net_salvage - terminal_salvage) * interim / float(cost.sum())
    # An account that is a credit in all is worked as its mirror image.
    side = float(np.sign(cost.sum()))
    base, reserve_ratio = side * cost * (1 - net_salvage), rounded(1 - remaining / life, 5)
    theoretical = rounded(base * reserve_ratio, 0)
    book = theoretical.sum() if book_reserve is None else side * money_column(book_reserve, "book_reserve")[0]
    ending, signs = remaining < ENDING * (1 - NEGLIGIBLE), np.sign(base)
    if returned := negative_accruals and book_reserve is not None and book > base.sum():
        allocated = rounded(with_excess(book, theoretical, base), 0)
    else:
        allocated = theoretical if book_reserve is None else rounded(allocate(book, theoretical, base, ending), 0)
    future = rounded(base - allocated, 0)
    future = future if returned else signs * np.maximum(signs * future, 0.0)

    if technique == "remaining life":
        # What the whole book reserve cannot cover of a vintage at the end of its life falls due within the year.
        overdue = (
            (remaining == 0) if returned else ending & (signs * (theoretical - allocated) > ROUNDING * np.abs(base))
        )
        accrual = rounded(ratio(future, np.where(overdue, 1.0, remaining), 0.0), 0)
        composite = future.sum() / accrual.sum() if accrual.sum() else np.nan
    else:
        accrual = base / life * (np.minimum(remaining, 1.0) if technique == "amortization" else 1.0)
        composite = ratio(np.sum(base * remaining / life), accrual.sum())
        if true_up_years is not None:
            accrual = accrual + (theoretical - allocated) / max(positive(true_up_years, "true_up_years"), 1.0)
        accrual = rounded(accrual, 0)

    removal = max(gross_salvage - net_salvage, 0.0)
    for_removal = accrual.sum() * removal / (1 - net_salvage)
    if by_reserve := removal_reserve is not None and book_reserve is not None and technique == "remaining life":
        unaccrued = removal * abs(cost.sum()) - side * money_column(removal_reserve or 0.0, "removal_reserve")[0]
        for_removal = unaccrued / composite if accrual.sum() and future.sum() else 0.0

    vintage = study_year + 0.5 - age
    notes = [
        *_doubts(net_salvage, book, base, theoretical, book_reserve is not None, returned),
        *vintage_doubts(vintage, np.abs(cost), study_year),
        *credit_doubts(vintage, cost),
        *years_doubts(curve, interim=final_year is not None),
    ]
    expired = (remaining == 0) & (base > 0)
    if (share := base[expired].sum() / base[base > 0].sum()) > IMMATERIAL and technique != "amortization":
        fate = (
            'Whole life goes on accruing on them, as `technique="amortization"` would not.'
            if technique == "whole life"
            else "They have no remaining life, and first call on the reserve."
        )
        note = f"Vintages {years_text(vintage[expired])} ({share:.1%} of cost) have outlived the curve. {fate}"
        notes.append(outlived(note, share, curve))
    if (
        technique != "remaining life"
        and true_up_years is None
        and abs(book - theoretical.sum()) > IMMATERIAL * base.sum()
    ):
        notes.append(f"Under {technique} the book reserve changes no accrual. The option `true_up_years` would.")
    waiting = {
        "`final_month`": (final_year is None and final_month != _MID_YEAR, "`final_year` too"),
        "`terminal_salvage`": (final_year is None and terminal_salvage is not None, "`final_year` too"),
        "`true_up_years`": (true_up_years is not None and book_reserve is None, "the book reserve too"),
        "`removal_reserve`": (removal_reserve is not None and not by_reserve, "the book reserve, under remaining life"),
    }
    notes += [
        Caution(f"The option {option} changes nothing here. Give {needed}.")
        for option, (idle, needed) in waiting.items()
        if idle
    ]
    theoretical, allocated, future, accrual = (side * each + 0.0 for each in (theoretical, allocated, future, accrual))
    columns = vintage, cost, theoretical, allocated, future, remaining, accrual, age, life, reserve_ratio
    salvage = float(net_salvage), interim, float(side * for_removal)
    return Schedule(*columns, float(side * book), float(composite), tuple(notes), *salvage)


def _rounded(values: Floats, places: int) -> Floats:
    """Halves go away from zero, as on paper, though the float for 0.285 is a shade less."""
    scaled = np.abs(values) * 10.0**places
    return np.asarray(np.sign(values) * np.floor(scaled * (1 + LAST_DIGIT) + 0.5) / 10.0**places)


def years_to_final(study_year: int, final_year: int | None, final_month: int) -> float:
    """The years from the study date to the final retirement."""
    require(final_month in range(1, 13), "final_month", "{:g} is not a month. Give 1 to 12.", final_month)
    if final_year is None:
        return np.inf
    problem = f"{{:g}} is not after the study year, {study_year}. Give the year in which the plant will retire."
    require(final_year > study_year, "final_year", problem, final_year)
    check_span(study_year, final_year, "final_year")
    return final_year - study_year - 1 + final_month / 12


def _lives(
    curve: SurvivorCurve,
    age: Floats,
    horizon: float,
    procedure: str,
    slices: bool,
    floor: float,
    rounded: Callable[[Floats, int], Floats],
) -> tuple[Floats, Floats]:
    """Each vintage's remaining life and average life."""
    ages, row = np.unique(age, return_inverse=True)
    remaining, life = average_life_group(curve, ages, horizon)
    if not np.all(np.isfinite(remaining) & (life > IMMATERIAL) & (life < 1e9)):
        raise NoAnswerError("This curve's average life is not a usable number of years. Check its parameters.", "curve")
    if procedure == "ELG":
        remaining = rounded(np.maximum(equal_life_group(curve, ages, horizon, slices), min(floor, 1e9)), 2)
        life = ages + remaining
    else:
        remaining = rounded(np.maximum(remaining, np.minimum(floor, life)), 2)
    return remaining[row], life[row]


def _doubts(
    net_salvage: float, book: float, bases: Floats, theoretical: Floats, booked: bool, returned: bool
) -> Iterator[str]:
    base = bases.sum()
    if net_salvage <= -1:
        yield (
            f"Net salvage is {net_salvage:.0%} of cost, so removal costs more than the plant did. "
            f"If {net_salvage:g}% is meant, give {net_salvage / 100:g}."
        )
    if np.min(theoretical * np.sign(bases)) < -IMMATERIAL * base:
        yield "Some theoretical reserves are negative: on this curve, survivors have longer to live than new plant."
    if not booked:
        return
    remedy = "Check that it is this account's, and in the same unit as the costs, such as thousands."
    if book > base:
        note = f"The book reserve exceeds the depreciable base by {money_text(book - base)}. " + (
            "That excess is given back, as a negative accrual."
            if returned
            else "The account is fully accrued, and only `negative_accruals=True` would give the excess back."
        )
        yield Caution(f"{note} {remedy}") if book > 1.5 * base else note
    elif not in_proportion(theoretical, bases):
        yield "This curve gives theoretical reserves of 0 or less, so the imbalance was shared in proportion to cost."
    if book < 0:
        yield Caution(
            "The book reserve is negative, a debit balance. If it is the usual credit, give it as a positive amount."
        )
    elif 0 < book <= 1 and base > 100:
        yield Caution(
            f"The book reserve is an amount of money, and was read as {book:g}. For a share, multiply by the cost."
        )
    elif 0 < book < 0.01 * theoretical.sum():
        yield Caution(f"The book reserve is under 1% of the theoretical one, {theoretical.sum():,.0f}. {remedy}")
