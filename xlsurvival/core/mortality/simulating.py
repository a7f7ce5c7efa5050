"""Many experience years, one after another (Oh, Rhee and Cho, sections 3.2, 3.3 and 3.5)."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats, column, require, same_length
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.curves.doubts import years_doubts
from xlsurvival.core.doubts import prefixed
from xlsurvival.core.errors import InputError, NoAnswerError
from xlsurvival.core.frames import Framed
from xlsurvival.core.mortality.adjusting import Adjustment, by_vintage, changes_by_year
from xlsurvival.core.mortality.amounts import plant_amounts, repeats_note
from xlsurvival.core.mortality.bands import Band, BandYear, Plan, Segment
from xlsurvival.core.mortality.matching import CurveOrName, Rates, match_one, shape_of
from xlsurvival.core.mortality.pricing import look_up_costs
from xlsurvival.core.numerics.arithmetic import sums
from xlsurvival.core.numerics.tolerances import ROUNDING
from xlsurvival.core.years import year_column, years_text


@dataclass(frozen=True)
class Ledger(Framed):
    """Aged transactions. A `balance` is plant on 1 January; retirements and sales are positive, transfers signed."""

    vintage: Floats
    year: Floats
    amount: Floats
    kind: NDArray[Any]


@dataclass(frozen=True)
class AgedPlant:
    """Aged records. The matrices have a row for each vintage that ever has plant, and a column for each year.

    Attributes:
        opening: Each vintage's plant on 1 January of the first year.
        added: Each year's additions, which are of its own vintage.
        sold: Positive, like `retired`; `transferred` is positive for plant coming in.
        survivors: Plant on 31 December.
    """

    vintages: Floats
    years: Floats
    opening: Floats
    added: Floats
    retired: Floats
    transferred: Floats
    sold: Floats
    survivors: Floats

    def in_money(self, unit_costs: tuple[ArrayLike, ArrayLike]) -> "AgedPlant":
        """The same records priced, given vintages and the unit cost of each."""
        cost = look_up_costs(self.vintages, True, unit_costs, "unit_costs")
        added = self.added * np.interp(self.years, self.vintages, cost)
        matrices = (each * cost[:, None] for each in (self.retired, self.transferred, self.sold, self.survivors))
        return AgedPlant(self.vintages, self.years, self.opening * cost, added, *matrices)

    def ledger(self) -> Ledger:
        """The records by year, kind and vintage. Every year has its addition, even of 0, so that none goes unseen."""
        opened = self.opening > 0
        parts = [
            (self.vintages[opened], np.full(opened.sum(), self.years[0]), self.opening[opened]),
            (self.years, self.years, self.added),
        ]
        for matrix in (self.retired, self.transferred, self.sold):
            rows, columns = np.nonzero(matrix)
            parts.append((self.vintages[rows], self.years[columns], matrix[rows, columns]))
        names = np.array(["balance", "addition", "retirement", "transfer", "sale"], dtype=object)
        kind = np.repeat(names, [len(part[0]) for part in parts])
        vintage, year, amount = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(year, kind="stable")
        return Ledger(vintage[order], year[order], amount[order], kind[order])


@dataclass(frozen=True)
class Simulation(Framed):
    """An account year by year, and its aged records.

    Attributes:
        balance: Plant on 1 January.
        adjustments: Transfers less sales.
        indicated_life: The life that gives each year's retirements, or NaN; of several bands, their composite life.
        band_years: Each band's life in each year.
        curve: The curve whose one life gives all the recorded retirements together, or None; `no_life` says why.
    """

    year: Floats
    balance: Floats
    additions: Floats
    retired: Floats
    adjustments: Floats
    ending_balance: Floats
    indicated_life: Floats
    plant: AgedPlant
    band_years: tuple[BandYear, ...]
    curve: SurvivorCurve | None
    no_life: str
    notes: tuple[str, ...]


def simulate(
    years: ArrayLike,
    additions: ArrayLike,
    curve: CurveOrName | Sequence[Segment],
    retirements: ArrayLike | None = None,
    opening: tuple[ArrayLike, ArrayLike] | None = None,
    bands: Sequence[Band] = (),
    adjustments: Sequence[Adjustment] = (),
    *,
    whole_units: bool = False,
) -> Simulation:
    """Age every year's retirements, carrying each year's survivors into the next.

    `xlsurvival` takes the segments, the opening, the bands and the adjustments as tables too.

    Args:
        years: The experience years, with none left out.
        additions: Each year's gross additions.
        curve: Any curve, the name of an Iowa type, or a curve for each segment of the years.
        retirements: Each year's recorded total. Where it is NaN or omitted, the curves keep their own lives.
        opening: Vintages, and the plant of each on 1 January of the first year.
        bands: Placement bands with curves or shares of their own.
        adjustments: Transfers and sales.
        whole_units: Keep every amount in whole units.

    Returns:
        The account year by year with each `indicated_life`; the aged `plant`, with its matrices and `ledger()`; and the
        one `curve` that gives all the retirements.

    References:
        Oh, Rhee and Cho (2009), sections 3.2, 3.3 and 3.5.

    Examples:
        >>> import xlsurvival
        >>> xlsurvival.simulate([2008, 2009], [100, 0], "5-O1").ending_balance.round(6).tolist()
        [95.0, 85.0]
    """
    given, year, added, recorded = _history(years, additions, retirements, whole_units)
    old, old_plant = _opening(opening, year[0], whole_units)
    changes = changes_by_year(adjustments, year, whole_units)
    oldest = min([year[0], *old, *(each.vintage for each in adjustments if each.vintage is not None)])
    limits.check_limit(year[-1] - oldest, limits.HORIZON_YEARS, "years of vintages", "Check the years.", "years")
    vintages = np.arange(oldest, year[-1] + 1)
    plan = Plan(curve, bands, year, vintages)

    plant = start = sums(old - oldest, old_plant, len(vintages))
    shape = len(vintages), len(year)
    retired, survivors = np.zeros((2, *shape))
    transferred, sold = np.zeros((2, *shape)) if changes else np.broadcast_to(0.0, (2, *shape))
    owed = np.zeros(len(vintages)) if whole_units else None
    exposed = np.zeros(len(vintages))  # by age, over the years with recorded retirements
    records: list[list[BandYear]] = []
    for at, now in enumerate(year):
        plant = plant + (vintages == now) * added[at]
        if recorded[at] > plant.sum() * (1 + ROUNDING):
            raise InputError(
                f"{recorded[at]:,.10g} retirements in {now:g} are more than the {plant.sum():,.10g} of plant in "
                "service. Give the opening balances, and all amounts in one measure.",
                "retirements",
                int(np.argmax(given == now)),
            )
        if not math.isnan(recorded[at]):
            exposed[: int(now - oldest) + 1] += plant[int(now - oldest) :: -1]
        retired[:, at], band_years = plan.retire(now, plant, recorded[at], owed)
        records.append(band_years)
        plant = plant - retired[:, at]
        for change in changes.get(now, ()):
            parts = by_vintage(change, now, vintages, plant, whole_units)
            plant = plant + parts
            if change.kind == "sale":
                sold[:, at] -= parts
            else:
                transferred[:, at] += parts
        survivors[:, at] = plant

    kept = (start > 0) | np.isin(vintages, year[added > 0]) | sold.any(axis=1) | survivors.any(axis=1)
    if not kept.any():
        raise InputError("There is no plant in any year. Give additions, or opening balances.", "additions")
    matrices = (matrix if kept.all() else matrix[kept] for matrix in (retired, transferred, sold, survivors))
    every = tuple(record for band_years in records for record in band_years)
    ending = survivors.sum(axis=0)
    overall, doubt = _one_life(every, exposed, float(np.nansum(recorded)))
    notes = repeats_note(given, "year") + repeats_note(old, "opening vintage") + _doubts(every)
    notes += [note for each in dict.fromkeys(record.curve for record in every) for note in years_doubts(each)]
    return Simulation(
        year,
        np.append(start.sum(), ending[:-1]),
        added,
        np.where(np.isnan(recorded), retired.sum(axis=0), recorded),
        transferred.sum(axis=0) - sold.sum(axis=0),
        ending,
        np.array([_composite_life(band_years) for band_years in records]),
        AgedPlant(vintages[kept], year, start[kept], added, *matrices),
        every,
        overall,
        "" if overall else doubt,
        (*notes, prefixed("Over all years: ", doubt)) if overall and doubt else tuple(notes),
    )


def _history(
    years: ArrayLike, additions: ArrayLike, retirements: ArrayLike | None, whole: bool
) -> tuple[Floats, Floats, Floats, Floats]:
    """The years as given; and the distinct years in order, with the additions and retirements of each."""
    given, added = year_column(years, "years"), plant_amounts(additions, "additions", whole=whole)
    recorded = np.full(len(given), np.nan) if retirements is None else column(retirements, "retirements", missing=True)
    plant_amounts(np.nan_to_num(recorded), "retirements", whole=whole)
    same_length(years=given, additions=added, retirements=recorded)
    year, row = np.unique(given, return_inverse=True)
    if (gaps := np.diff(year) > 1).any():
        problem = f"The year {year[np.argmax(gaps)] + 1:g} is missing. Give every year a row, with 0 where it is so."
        raise InputError(problem, "years")
    totals = sums(row, recorded)
    problem = "{:g} has both recorded retirements and a forecast. Keep one."
    require(np.isnan(totals[row]) == np.isnan(recorded), "retirements", problem, given)
    return given, year, sums(row, added), totals


def _opening(opening: tuple[ArrayLike, ArrayLike] | None, first_year: float, whole: bool) -> tuple[Floats, Floats]:
    if opening is None:
        return np.empty(0), np.empty(0)
    vintage, plant = (
        year_column(opening[0], "opening.vintage"),
        plant_amounts(opening[1], "opening.balance", whole=whole),
    )
    same_length(**{"opening.vintage": vintage, "opening.balance": plant})
    problem = f"Vintage {{:g}} is not yet in service on 1 January {first_year:g}. Give it among the additions."
    require(vintage < first_year, "opening.vintage", problem, vintage)
    return vintage, plant


def _composite_life(bands: list[BandYear]) -> float:
    """Plant over its straight-line accrual."""
    if len(bands) < 2:
        return bands[0].life if bands else math.nan
    plant = sum(band.balance for band in bands)
    return 1 / sum(band.balance / plant / band.life for band in bands)


def _one_life(records: Sequence[BandYear], exposed: Floats, total: float) -> tuple[SurvivorCurve | None, str]:
    """The curve that gives all the recorded retirements from the plant `exposed` at each age, and any doubt."""
    curves = {record.curve for record in records}
    if len(curves) != 1:
        return None, "The segments or bands have different curves, and so no one life. Ask for `band_years`."
    (curve,) = curves
    if not exposed.any() and not isinstance(curve, str):
        return curve, ""
    intervals = Rates.in_one_year(shape_of(curve), np.flatnonzero(exposed).astype(float))
    try:
        found = match_one(curve, intervals, exposed[exposed > 0], total)
    except NoAnswerError as error:
        return None, error.problem
    return shape_of(curve, found.life) if found.life > 0 else None, found.doubt


def _doubts(records: Sequence[BandYear]) -> list[str]:
    """One note for each kind of doubt, with the years that have it."""
    alike = defaultdict(list)
    for record in records:
        if record.doubt:
            alike[record.doubt.split()[0]].append(record)
    notes = []
    for first, *others in alike.values():
        later = [each.year for each in others if each.year > first.year]
        notes.append(f"In {first.year:g}: {first.doubt}" + (f" Likewise in {years_text(later)}." if later else ""))
    return notes
