"""Shipments by year, and the linear map from survival at each age to each surveyed figure."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats
from xlsurvival.core.errors import InputError
from xlsurvival.core.stock.surveys import YearSeries, checked_series
from xlsurvival.core.strays import stray_amounts

# Rows worked on at a time, which keeps temporary arrays small.
BLOCK_ROWS = 50


def _blocks(*columns: Floats) -> Iterator[list[Floats]]:
    return ([part[at : at + BLOCK_ROWS] for part in columns] for at in range(0, len(columns[0]), BLOCK_ROWS))


@dataclass(frozen=True)
class History:
    """Shipments in each year from the first, with NaN for a year that was left out."""

    first_year: int
    units: Floats
    notes: tuple[str, ...]

    @classmethod
    def of(cls, shipments: YearSeries) -> "History":
        years, units, _ = checked_series(shipments, "shipments")
        if not units.any():
            raise InputError("Nothing was shipped in any year. Give the units shipped.", "shipments")
        place = (years - years.min()).astype(np.intp)
        limits.check_limit(place.max() + 1, limits.HORIZON_YEARS, "years", "Check the years.", "shipments")
        rows = np.bincount(place)
        notes = tuple(stray_amounts(years, units, "shipments"))
        if rows.max() > 1:
            year = years.min() + np.argmax(rows > 1)
            notes = (f"Shipments of a repeated year, such as {year:g}, were added up. Check that none is a duplicate.",)
        return cls(int(years.min()), np.where(rows > 0, np.bincount(place, units), np.nan), notes)

    @property
    def last_year(self) -> int:
        return self.first_year + len(self.units) - 1

    def by_age(self, years: Floats, first: Floats, last: Floats) -> Floats:
        """For each bin, the units shipped that would be of each age from 0, and 0 outside the bin."""
        ages = self.ages(years, last)
        shipped = np.empty((len(years), len(ages)))
        for rows, *block in _blocks(shipped, years, first, last):
            rows[:] = self._block(ages, *block)
        return shipped

    def stock(self, years: Floats, first: Floats, last: Floats, survival: Floats) -> Floats:
        """For each bin, the units that survive, given the share surviving at each of its `ages`."""
        ages = self.ages(years, last)
        return np.concatenate([self._block(ages, *block) @ survival for block in _blocks(years, first, last)])

    def ages(self, years: Floats, last: Floats) -> Floats:
        """The whole ages from 0 to the oldest that any bin holds."""
        oldest = float(np.minimum(years - self.first_year, last).max())
        ages: Floats = np.arange(min(max(oldest + 1, 1.0), float(limits.HORIZON_YEARS)))
        remedy = "Merge the age bins, or give fewer surveys."
        limits.check_limit(len(years) * len(ages), limits.STOCK_CELLS, "survey rows times ages", remedy)
        return ages

    def _block(self, ages: Floats, years: Floats, first: Floats, last: Floats) -> Floats:
        place = (years[:, None] - self.first_year - ages).astype(np.intp)
        inside = (ages >= first[:, None]) & (ages <= last[:, None]) & (place >= 0)
        shipped = np.where(inside, np.append(self.units, np.nan).take(place, mode="clip"), 0.0)
        if (unknown := np.isnan(shipped)).any() or years.max() - self.first_year >= limits.HORIZON_YEARS:
            row = int(np.argmax(unknown.any(axis=1) if unknown.any() else years))
            year = self.first_year + place[row, unknown[row]].min(initial=place[row, 0])
            raise InputError(
                f"There is no row for {year:g}, which the stock of {years[row]:g} needs. "
                "Give that year's shipments: an estimate, or 0 if there were none.",
                "shipments",
            )
        return shipped
