"""Lives from additions and balances alone: the simulated plant record and the turnover period."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlsurvival.core.checks import Floats, check_choice, one_row_each, require, same_length
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.depreciation.plant import money_column, money_text
from xlsurvival.core.depreciation.search import Candidates, Trial, about_as_good, trials, winner_doubts
from xlsurvival.core.doubts import Caution, graded
from xlsurvival.core.errors import InputError, NoAnswerError, NotReachedError
from xlsurvival.core.frames import Framed
from xlsurvival.core.numerics.arithmetic import ratio
from xlsurvival.core.numerics.tolerances import NEGLIGIBLE, ROUNDING
from xlsurvival.core.years import YearSpan, check_span, within, year_column, years_text

SPR_METHODS = ("balances", "retirements")
_FEWEST_TESTS = 3
_SLIP = 1e-4  # of a balance: what rounding in the books may leave
_MATERIAL = 0.02  # of the largest balance
_SHORTEST = 2  # years
_NOT_BALANCES = "Check that balances holds the plant in service, not retirements, and additions only each year's own."
_TIE = 0.0005
MOST_OPENING = 0.1  # of the mean tested balance


@dataclass(frozen=True)
class SimulatedYears(Framed):
    """The tested years: the actual balances or retirements, and those that the best curve simulates."""

    year: Floats
    actual: Floats
    simulated: Floats


@dataclass(frozen=True)
class SprFit(Framed):
    """Every curve at its best life, best first.

    Attributes:
        conformance_index: The mean actual amount over the root mean square difference. It is at most 1e12.
        index_of_variation: 1000 over the conformance index.
        retirement_experience_index: The share of the oldest vintage that has retired by the last tested year.
    """

    type: NDArray[np.object_]
    life: Floats
    conformance_index: Floats
    index_of_variation: Floats
    retirement_experience_index: Floats
    remark: NDArray[np.object_]
    curves: tuple[SurvivorCurve, ...]
    comparison: SimulatedYears
    notes: tuple[str, ...]

    @property
    def close_curves(self) -> tuple[SurvivorCurve, ...]:
        """The best curve, and those that fit about as well."""
        return self.curves[: about_as_good(1 / self.conformance_index, _TIE)]

    @property
    def curve(self) -> SurvivorCurve:
        """The statistical best fit."""
        return self.curves[0]


@dataclass(frozen=True)
class Turnover(Framed):
    """An account year by year. What the records do not give is NaN."""

    year: Floats
    additions: Floats
    balance: Floats
    cumulative_additions: Floats
    cumulative_retirements: Floats
    period: Floats
    notes: tuple[str, ...]

    @property
    def life(self) -> float:
        """The turnover period at the last balance."""
        latest = float(self.period[~np.isnan(self.balance)][-1])
        if np.isnan(latest):
            raise NotReachedError(
                "The last balance gives no turnover period: it is 0, or nothing has retired, or it is more than all "
                "the additions on record. Give earlier additions.",
                "balances",
            )
        return latest


def _history(years: ArrayLike, additions: ArrayLike, balances: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """Consecutive years, with their additions and their year-end balances, which may be NaN."""
    year, added = year_column(years, "years"), money_column(additions, "additions", minimum=0)
    balance = money_column(balances, "balances", minimum=0, missing=True)
    same_length(years=year, additions=added, balances=balance)
    check_span(year.min(), year.max(), "years")
    distinct, order = one_row_each(year, "years", "{:.0f} is given twice. Give one row for each year.")
    if len(absent := np.setdiff1d(np.arange(distinct[0], distinct[-1]), distinct)):
        problem = (
            f"There is no row for {years_text(absent)}. Give every year, with additions of 0 where there were none."
        )
        raise InputError(problem, "years")
    for values, argument in ((added, "additions"), (balance, "balances")):
        if not np.any(values > 0):
            raise InputError(f"None of the {argument} is above 0. Give the account's {argument} by year.", argument)
    return distinct, added[order], balance[order]


def _retirements(added: Floats, balance: Floats) -> Floats:
    return np.concatenate([[0.0], balance[:-1]]) + added - balance


def _inflows(year: Floats, added: Floats, balance: Floats) -> Iterator[str]:
    gains = -_retirements(added, balance)[1:]
    if np.any(gained := gains > _SLIP * np.nanmax(balance)):
        note = (
            f"The balance grows by more than the additions in {years_text(year[1:][gained])}. Check that balances are "
            "at the end of each year, and count plant that was transferred in among the additions."
        )
        yield graded(note, gains[gained].sum() > _MATERIAL * np.nanmax(balance))


def spr_fit(
    years: ArrayLike,
    additions: ArrayLike,
    balances: ArrayLike,
    *,
    method: str = "balances",
    band: YearSpan = (None, None),
    interval: int = 1,
    candidates: Candidates = Candidates(),
    first_vintage: int | None = None,
) -> SprFit:
    """Rank curves by how well they simulate an account's balances, or its retirements, from its additions.

    Args:
        years: Every year since the account began, or since its opening balance.
        additions: The gross additions of each.
        balances: The plant at the end of each, or NaN where that is not known.
        method: "balances" finds the least squared difference. "retirements" finds the life that gives the tested
            years' total retirements, and ranks by the yearly differences.
        band: The first and last year to test.
        interval: Test only every so many years, counting back from the last.
        candidates: The curves and lives to try.
        first_vintage: The year in which the account began, if that is before `years`. Each curve then spreads the
            opening plant over the years between, as if their additions had been level.

    Returns:
        Each `type` with its best `life` and its indexes, best first. `curve` is the statistical best fit, and
        `comparison` has its simulated years.

    References:
        Oh, Rhee and Cho (2009), section 1: balance(y) = sum of additions(v) * S(y - v + 0.5). The indexes follow
        model-recalled practice.

    Examples:
        >>> import xlsurvival
        >>> fit = xlsurvival.spr_fit(range(2020, 2025), [100, 0, 0, 0, 0], [95, 85, 75, 65, 55])
        >>> fit.curve.name, round(fit.curve.average_life)
        ('O1', 5)
    """
    check_choice(method, SPR_METHODS, "method")
    require(interval >= 1, "interval", "{:g} cannot be used. Give 1 or more.", interval)
    year, added, balance = _history(years, additions, balances)
    notes = list(_inflows(year, added, balance))
    known = np.flatnonzero(~np.isnan(balance))
    opening = balance[known[0]] - added[: known[0] + 1].sum()
    opening = opening if opening > _SLIP * balance[known[0]] else 0.0
    added = np.concatenate([[added[0] + opening], added[1:]])

    actual = balance if method == "balances" else _retirements(added, balance)
    tested = np.flatnonzero(~np.isnan(actual) & within(year, band))
    tested = tested[(tested[-1:] - tested) % interval == 0]
    if len(tested) < _FEWEST_TESTS:
        raise NoAnswerError(
            f"Only {len(tested)} of the years can be tested, and any curve can be made to match so few. Give "
            f"{method} for {_FEWEST_TESTS} years or more, or widen the band.",
            "balances",
        )
    notes += _opening_doubts(opening, year[0], float(balance[tested].mean()), first_vintage)
    earlier = int(year[0] - first_vintage) if opening and first_vintage is not None else 0
    actual, added = actual[tested], added[: tested[-1] + 1]
    gone = np.max(np.cumsum(added)[tested] - balance[tested]) if method == "balances" else actual.sum()
    if not gone > NEGLIGIBLE * added.sum() > 0 or not actual.mean() > 0:
        raise NoAnswerError("The tested years show no retirements, or no plant, so no life can be found.", "balances")

    span, size = len(added), 2 ** (2 * len(added)).bit_length()
    ages, spread = np.arange(0.5, span + earlier, dtype=np.float64), opening * bool(earlier)
    spectrum, scale = np.fft.rfft(np.append(added[0] - spread, added[1:]), size), actual.mean()

    def simulated(surviving: Floats) -> Floats:
        shares = surviving if method == "balances" else -np.diff(surviving, prepend=1.0)
        found = np.fft.irfft(np.fft.rfft(shares[..., :span], size) * spectrum, size)[..., tested]
        if not earlier:
            return found
        # In year t the earlier vintages have the ages from t + 1.5 on. The first balance fixes how much they hold.
        so_far = np.cumsum(surviving, axis=-1)
        held = so_far[..., earlier:] - so_far[..., :span]
        left = spread * ratio(held, held[..., known[:1]], 0.0)
        return np.asarray(
            found + (left if method == "balances" else -np.diff(left, prepend=left[..., :1]))[..., tested]
        )

    def squares(surviving: Floats) -> Floats:
        return np.asarray(np.mean(((simulated(surviving) - actual) / scale) ** 2, axis=-1))

    def total_gap(surviving: Floats) -> Floats:
        return np.asarray((np.mean(simulated(surviving), axis=-1) / scale - 1) ** 2)

    def unmatched(trial: Trial) -> float:
        return float(trial.misfit) if method == "retirements" and trial.misfit > ROUNDING else 0.0

    def error(trial: Trial) -> float:
        return max(float(np.sqrt(squares(trial.curve.survival(ages)))), ROUNDING)

    found = trials(candidates, ages, squares if method == "balances" else total_gap)
    ranked = sorted((min(lives, key=lambda trial: (unmatched(trial), error(trial))) for lives in found), key=error)
    errors = np.array([error(trial) for trial in ranked])
    experience = np.array([trial.curve.failure(ages[-1] - np.argmax(added > 0)) for trial in ranked])
    notes += winner_doubts(ranked, about_as_good(errors, _TIE))
    if method == "balances" and errors[0] > 1 / 25:
        note = (
            f"No curve fits well: the best conformance index is {1 / errors[0]:.0f}, and below 25 is poor. Check the "
            "history for slips and transfers, or test only its later years with the option `band`."
        )
        notes.append(Caution(note))
    if ranked[0].life < _SHORTEST:
        notes.append(Caution(f"The best life is under {_SHORTEST} years. {_NOT_BALANCES}"))
    if experience[0] < 0.5:
        note = (
            f"The best curve retires only {experience[0]:.0%} of the oldest vintage: the history is too short. "
            "Choose the curve by judgement, or from like plant."
        )
        notes.append(graded(note, experience[0] < 0.25))
    missed = ["total not matched"] if not candidates.life_step else []
    return SprFit(
        type=np.array([trial.name for trial in ranked], dtype=object),
        life=np.array([trial.life for trial in ranked]),
        conformance_index=1 / errors,
        index_of_variation=1000 * errors,
        retirement_experience_index=experience,
        remark=np.array(["; ".join(each.remarks + missed * (unmatched(each) > 0)) for each in ranked], dtype=object),
        curves=tuple(trial.curve for trial in ranked),
        comparison=SimulatedYears(year[tested], actual, simulated(ranked[0].curve.survival(ages))),
        notes=tuple(notes),
    )


def _opening_doubts(opening: float, first_year: float, balance: float, first_vintage: int | None) -> Iterator[str]:
    found = f"The first balance holds {money_text(opening)} more than the additions up to it, of unknown age."
    if first_vintage is not None:
        problem = f"{{:g}} is not before the first year, {first_year:.0f}. Give the year in which the account began."
        require(first_vintage < first_year, "first_vintage", problem, first_vintage)
        check_span(first_vintage, first_year, "first_vintage")
        spread = (
            f"{found} Each curve spread it over {first_vintage} to {first_year - 1:.0f}, as if additions were level."
        )
        yield spread if opening else "The option `first_vintage` changes nothing here: there is no opening plant."
    elif opening > MOST_OPENING * balance:
        raise InputError(
            f"{found} Give the earlier years' additions, estimated if need be, or the year in which the account began "
            "as the option `first_vintage`, or test only later years with the option `band`.",
            "additions",
        )
    elif opening:
        yield f"{found} It was taken as placed in {first_year:.0f}, which shortens the life a little."


def turnover(years: ArrayLike, additions: ArrayLike, balances: ArrayLike) -> Turnover:
    """The turnover period at each year's end: the years of past additions that add up to the balance.

    Args:
        years: Consecutive years.
        additions: The gross additions of each, taken to be spread evenly through it.
        balances: The plant at the end of each, or NaN where that is not known.

    Returns:
        The cumulative additions and retirements and the `period` of each year. `life` is the period at the last
        balance.

    References:
        Oh, Rhee and Cho (2009), section 1: the horizontal distance between cumulative retirements and cumulative
        additions.

    Examples:
        >>> import xlsurvival
        >>> xlsurvival.turnover(range(2020, 2025), [100] * 5, [100, 200, 300, 300, 300]).life
        3.0
    """
    year, added, balance = _history(years, additions, balances)
    placed = np.concatenate([[0.0], np.cumsum(added)])
    retired = placed[1:] - balance
    usable = (retired > NEGLIGIBLE * placed[1:]) & (balance > NEGLIGIBLE * placed[1:])
    # The oldest plant that would still be there, if the oldest always went first, was placed during year `at`.
    at = np.searchsorted(placed, retired[usable], side="right") - 1
    period = np.full(len(year), np.nan)
    period[usable] = np.flatnonzero(usable) + 1 - at - (retired[usable] - placed[at]) / added[at]

    notes = list(_inflows(year, added, balance))
    if usable.any():
        last = int(np.flatnonzero(usable)[-1])
        earlier = np.flatnonzero(balance[: max(last - int(period[last]), 0) + 1] > 0)[-1:]
        start = int(earlier[0]) if len(earlier) else int(np.argmax(balance > 0))
        growth = (balance[last] / balance[start]) ** (1 / max(last - start, 1)) - 1
        if abs(growth) > 0.01:
            notes.append(
                f"The balance changed by {growth:+.1%} a year from {year[start]:.0f} to {year[last]:.0f}. The turnover "
                "period is the average life only in a steady account; growth makes it too short. Use `spr_fit`."
            )
    if usable.any() and period[usable][-1] < _SHORTEST:
        notes.append(Caution(f"The turnover period is under {_SHORTEST} years. {_NOT_BALANCES}"))
    opening = max(-float(retired[~np.isnan(retired)][0]), 0.0)
    return Turnover(year, added, balance, placed[1:] + opening, retired + opening, period, tuple(notes))
