"""Which curve ages which plant: experience segments and placement bands (Oh, Rhee and Cho, sections 3.2 and 3.3)."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats, Indices, require
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.errors import InputError, NoAnswerError
from xlsurvival.core.mortality.amounts import keep_total
from xlsurvival.core.mortality.matching import CurveOrName, Matcher, Rates, shape_of, stated_life, with_own_life
from xlsurvival.core.numerics.tolerances import NEGLIGIBLE, ROUNDING


class Segment(NamedTuple):
    """A curve that holds from an experience year until the next segment begins."""

    first_year: float
    curve: CurveOrName


class Band(NamedTuple):
    """The vintages from `first_vintage` up to the next band.

    Attributes:
        curve: The band's curve; by default the year's own.
        share: Its share of each year's retirements. Without shares, all bands' lives are stretched alike.
        first_year: The bands with one first year make a set, which holds until the next set begins.
    """

    first_vintage: float
    curve: CurveOrName | None = None
    share: float | None = None
    first_year: float | None = None


class BandYear(NamedTuple):
    """One band in one year. `life` is NaN where no single life gives the retirements; `doubt` then says why."""

    year: float
    first_vintage: float
    balance: float
    retired: float
    curve: CurveOrName
    life: float
    doubt: str


class _Group(NamedTuple):
    first_vintage: float
    curve: CurveOrName
    share: float
    rows: Indices


class Plan:
    """Ages each year's retirements by the curves in force. `vintages` are all the years from the oldest to the last."""

    def __init__(
        self, curve: CurveOrName | Sequence[Segment], bands: Sequence[Band], years: Floats, vintages: Floats
    ) -> None:
        self.vintages = vintages
        self.segments = _segments(curve, years[0])
        self.sets = _sets(bands)
        curves = {*self.segments.values(), *(band.curve for band in bands)}
        limits.check_limit(len(curves), limits.SIMULATED_CURVES, "curves", "Use fewer segments or bands.", "curve")
        solves = len(years) * max(map(len, self.sets.values()))
        limits.check_limit(solves, limits.BAND_YEARS, "band years", "Use fewer bands or years.", "bands")
        self._last_life: dict[float, float] = {}
        self._rates = cache(self._new_rates)

    def _new_rates(self, curve: CurveOrName, life: float | None) -> Rates:
        used = with_own_life(curve, "or give the retirements") if life is None else shape_of(curve, life)
        return Rates.in_one_year(used, self.vintages - self.vintages[0])

    def _groups(self, year: float, plant: Floats) -> list[_Group]:
        """The bands in force, oldest first, and the vintages of each that have plant. The first is all older plant."""
        curve = self.segments[max(first for first in self.segments if first <= year)]
        bands = self.sets[max(first for first in self.sets if first <= year)]
        shares = [math.nan if band.share is None else band.share for band in bands]
        rest = 1 - sum(shares) if bands else math.nan
        held = np.flatnonzero(plant > 0)
        place = np.searchsorted([band.first_vintage for band in bands], self.vintages[held], side="right")
        return [_Group(self.vintages[0], curve, 0.0 if rest < NEGLIGIBLE else rest, held[place == 0])] + [
            _Group(band.first_vintage, band.curve or curve, share, held[place == at])
            for at, (band, share) in enumerate(zip(bands, shares, strict=True), 1)
        ]

    def retire(self, year: float, plant: Floats, total: float, owed: Floats | None) -> tuple[Floats, list[BandYear]]:
        """A year's retirements by vintage. With a NaN `total` the curves keep their own lives.

        `owed`, given for whole units, holds what rounding has withheld from each vintage, and is brought up to date.
        """
        groups = self._groups(year, plant)
        if math.isnan(total) or math.isnan(groups[0].share):
            pools = [([group for group in groups if len(group.rows)], total)]
        else:
            totals = total * np.array([group.share for group in groups]) / sum(group.share for group in groups)
            totals = totals if owed is None else keep_total(totals)
            for group, part in zip(groups, totals, strict=True):
                _check_share(group, year, part, plant[group.rows].sum(), group is groups[0])
            pools = [([group], part) for group, part in zip(groups, totals, strict=True) if len(group.rows)]

        retired, records = np.zeros(len(plant)), []
        for pool, part in pools if plant.any() else ():
            rows = np.concatenate([group.rows for group in pool])
            rates, lives, doubt = self._match(pool, year, plant[rows], part)
            retired[rows] = exact = plant[rows] * rates
            if owed is not None:
                retired[rows] = keep_total(exact, owed[rows], None if math.isnan(part) else part)
                owed[rows] += exact - retired[rows]
            for (first, curve, _, own), life in zip(pool, lives, strict=True):
                records.append(BandYear(year, first, plant[own].sum(), retired[own].sum(), curve, life, doubt))
        return retired, records

    def _match(self, pool: list[_Group], year: float, plant: Floats, total: float) -> tuple[Floats, Floats, str]:
        """The rates at which some bands together retire a total, each band's life, and any doubt."""
        stated = np.array([stated_life(group.curve) for group in pool])
        years_old = [(year - self.vintages[group.rows]).astype(np.intp) for group in pool]
        if math.isnan(total):
            rates = [self._rates(group.curve, None).at(1.0, ages) for group, ages in zip(pool, years_old, strict=True)]
            return np.concatenate(rates), stated, ""
        if len({isinstance(group.curve, str) for group in pool}) > 1:
            problem = (
                "Bands without shares keep their lives in proportion. Give every curve a life, or none, or shares."
            )
            raise InputError(problem, "bands")
        relative = np.nan_to_num(stated / stated[0], nan=1.0)
        parts = [(self._rates(g.curve, life), ages) for g, life, ages in zip(pool, relative, years_old, strict=True)]
        key = pool[0].first_vintage
        try:
            found = Matcher(parts, plant, total).match(stated[0], self._last_life.get(key, math.nan))
        except NoAnswerError as error:
            raise NoAnswerError(f"In {year:g}: {error.problem}", error.argument) from None
        if found.life > 0:
            self._last_life[key] = found.life
        return found.rates, found.life * relative, found.doubt


def _check_share(group: _Group, year: float, part: float, plant: float, is_rest: bool) -> None:
    if part > plant * (1 + ROUNDING):
        whose = "the shares leave to plant older than the bands" if is_rest else f"band {group.first_vintage:g} gets"
        raise InputError(
            f"In {year:g} {whose} {part:,.6g} retirements, but it has only {plant:,.6g} in service. "
            "Change the shares, or give a new set of bands with that first year.",
            "bands",
        )


def _segments(curve: CurveOrName | Sequence[Segment], first_year: float) -> dict[float, CurveOrName]:
    if isinstance(curve, str | SurvivorCurve):
        return {-math.inf: curve}
    segments: dict[float, CurveOrName] = {}
    for index, (first, own) in enumerate(curve):
        if segments.setdefault(first, own) != own:
            raise InputError(f"Two curves begin in {first:g}. Keep one.", "curve", index)
    problem = f"No curve is given for {first_year:g}. Let the first segment begin in that year."
    require(min(segments, default=math.inf) <= first_year, "curve", problem)
    return segments


def _sets(bands: Sequence[Band]) -> dict[float, list[Band]]:
    """The bands by the first year of their set, oldest first."""
    sets: dict[float, dict[float, Band]] = {-math.inf: {}}
    for index, band in enumerate(bands):
        fellows = sets.setdefault(-math.inf if band.first_year is None else band.first_year, {})
        if band.first_vintage in fellows:
            problem = f"Two bands begin with vintage {band.first_vintage:g}. Keep one, or give each its first year."
            raise InputError(problem, "bands", index)
        if not 0 <= (band.share or 0) <= 1:
            raise InputError(f"{band.share:g} is not a share. For 20% give 0.2.", "bands.share", index)
        if (next(iter(fellows.values()), band).share is None) != (band.share is None):
            raise InputError("Some bands have a share and some do not. Give all a share, or none.", "bands", index)
        fellows[band.first_vintage] = band
    for fellows in sets.values():
        if (total := sum(band.share or 0 for band in fellows.values())) > 1 + NEGLIGIBLE:
            raise InputError(f"The shares add up to {total:.2%}. Give shares of 100% or less in all.", "bands")
    return {first: [fellows[vintage] for vintage in sorted(fellows)] for first, fellows in sets.items()}
