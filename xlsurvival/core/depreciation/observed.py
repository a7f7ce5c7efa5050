"""The observed life table of a plant ledger, by the three actuarial methods."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlsurvival.core.checks import Floats, Mask, check_choice
from xlsurvival.core.depreciation.ledger import PlantLedger
from xlsurvival.core.doubts import Caution, graded
from xlsurvival.core.errors import NoAnswerError
from xlsurvival.core.frames import Framed
from xlsurvival.core.numerics.arithmetic import ratio, sums
from xlsurvival.core.numerics.tolerances import IMMATERIAL, NEGLIGIBLE, ROUNDING
from xlsurvival.core.product_limit import is_early_collapse, is_wide_gap
from xlsurvival.core.years import YearSpan, within, years_text

METHODS = ("retirement rate", "original group", "individual unit")
_BUSY_YEARS = 5
_FEWEST_MISSED = 8  # retirements of the usual size


@dataclass(frozen=True)
class ObservedLifeTable(Framed):
    """A row for each age interval, and a closing row with no exposures that holds the last share surviving."""

    age: Floats
    exposures: Floats
    retirements: Floats
    retirement_ratio: Floats
    survivor_ratio: Floats
    surviving: Floats
    placement_band: tuple[int, int]
    experience_band: tuple[int, int]
    notes: tuple[str, ...]

    @property
    def realized_life(self) -> float:
        """The area under the observed curve: the average life if it reaches 0, and less if it does not."""
        return float(np.diff(self.age) @ (self.surviving[1:] + self.surviving[:-1]) / 2)


def observed_life_table(
    ledger: PlantLedger,
    *,
    placement: YearSpan = (None, None),
    experience: YearSpan = (None, None),
    method: str = "retirement rate",
) -> ObservedLifeTable:
    """Sum a ledger along the diagonals of its vintage-by-year grid.

    Args:
        ledger: From `plant_ledger`.
        placement: The first and last vintage to count.
        experience: The first and last year to count.
        method: "retirement rate" chains the ratios of all the plant exposed at each age. "original group" follows
            each vintage from its placement and averages those that have reached an age, weighted by their additions.
            "individual unit" looks at the retired plant alone.

    Returns:
        The `exposures`, `retirements`, ratios and share `surviving` at each `age`, as `iowa_fit` takes them.

    References:
        Oh, Rhee and Cho (2009), section 2.2.2: PS(N + 1) = PS(N) * (1 - RR(N)). It gives FortisBC's filed table for
        account 392.20.

    Examples:
        >>> import xlsurvival
        >>> kinds = ["addition", "retirement", "retirement"]
        >>> ledger = xlsurvival.plant_ledger([2020, 2020, 2020], [2020, 2021, 2022], [1000, -100, -300], kinds)
        >>> xlsurvival.observed_life_table(ledger).surviving.round(6).tolist()
        [1.0, 1.0, 0.9, 0.6]
    """
    counted, age, exposures, retirements, surviving = band_table(ledger, placement, experience, method)
    vintage, notes = np.array(ledger.vintages), list(ledger.notes)
    if np.any(partial := _in_bands(ledger, placement, experience).any(axis=1) & ~counted.any(axis=1)):
        notes.append(f"Vintages {years_text(vintage[partial])} are not seen from placement, and were left out.")
    if method == "individual unit":
        note = (
            "The individual-unit method leaves out all plant still in service, so it understates the life. "
            'For the life, use `method="retirement rate"`.'
        )
        held = ledger.surviving[counted.any(axis=1), -1].sum()
        notes.append(graded(note, held > 0.05 * exposures[0]))
    vintages, years = vintage[counted.any(axis=1)], ledger.year[counted.any(axis=0)]
    notes += _table_doubts(age, exposures, retirements, surviving)
    notes += _record_doubts(ledger, years, experience)
    bands = (int(vintages[0]), int(vintages[-1])), (int(years[0]), int(years[-1]))
    rate = _rate(retirements, exposures)
    return ObservedLifeTable(age, exposures, retirements, rate, 1 - rate, surviving, *bands, tuple(notes))


def _in_bands(ledger: PlantLedger, placement: YearSpan, experience: YearSpan) -> Mask:
    vintage = np.array(ledger.vintages)[:, None]
    counted = within(vintage, placement) & within(ledger.year, experience) & (ledger.year >= vintage)
    return np.asarray(counted & ((ledger.exposed > 0) | (ledger.retired != 0)))


def band_table(
    ledger: PlantLedger, placement: YearSpan, experience: YearSpan, method: str
) -> tuple[Mask, Floats, Floats, Floats, Floats]:
    """The cells of the ledger that count; and the ages, exposures, retirements and shares surviving."""
    check_choice(method, METHODS, "method")
    vintage, counted = np.array(ledger.vintages), _in_bands(ledger, placement, experience)
    interval = (ledger.year - vintage[:, None]).astype(np.intp)
    if method == "original group":
        counted &= (counted & (interval == 0) & (ledger.exposed > 0)).any(axis=1)[:, None]
    if not np.any(ledger.exposed[counted]):
        raise NoAnswerError(
            f"No plant is exposed within these bands by the {method} method. The ledger has vintages {vintage[0]:.0f} "
            f"to {vintage[-1]:.0f} and years {ledger.year[0]:.0f} to {ledger.year[-1]:.0f}. Widen the bands.",
            "placement",
        )
    exposures, retirements = (sums(interval[counted], grid[counted]) for grid in (ledger.exposed, ledger.retired))
    if method == "individual unit":
        exposures, retirements = _retired_alone(retirements)
    exposures, retirements = np.append(exposures, 0.0), np.append(retirements, 0.0)
    age = np.maximum(np.arange(len(exposures)) - 0.5, 0.0)
    surviving = np.concatenate([[1.0], np.cumprod(1 - _rate(retirements, exposures)[:-1])])
    if method == "original group":
        surviving[1:] = _composite(ledger, counted, len(age) - 1)
    return counted, age, exposures, retirements, surviving


def _rate(retirements: Floats, exposures: Floats) -> Floats:
    """Retirement ratios. What rounding leaves of plant that has wholly retired is nothing."""
    rate = ratio(retirements, exposures, 0.0)
    return np.where(rate > 1 - 10 * ROUNDING, 1.0, np.maximum(rate, -1.0))


def _retired_alone(retirements: Floats) -> tuple[Floats, Floats]:
    retirements = np.trim_zeros(retirements, "b")
    if retirements.sum() <= 0:
        raise NoAnswerError("Nothing has retired within these bands, so the individual-unit method has no data.")
    return np.maximum(np.cumsum(retirements[::-1])[::-1], 0.0), retirements


def _composite(ledger: PlantLedger, counted: Mask, intervals: int) -> Floats:
    """The share surviving at the end of each interval, among the vintages that are old enough to have completed it."""
    kept, original = np.zeros(intervals), np.zeros(intervals)
    last = np.flatnonzero(counted.any(axis=0))[-1]
    for row in np.flatnonzero(counted.any(axis=1)):
        first = int(np.argmax(counted[row]))
        seen = slice(first, min(last + 1, first + intervals))
        chained = np.cumprod(1 - _rate(ledger.retired[row, seen], ledger.exposed[row, seen]))
        kept[: len(chained)] += ledger.exposed[row, first] * chained
        original[: len(chained)] += ledger.exposed[row, first]
    return kept / original


def unseen_youth(age: Floats, surviving: Floats, first: int) -> Iterator[str]:
    """A table whose exposures begin only in the row `first`."""
    if first:
        note = (
            f"No plant is seen before age {age[first]:g}, so the table takes it that none retired younger. "
            "That overstates the life. Widen the bands to take in younger plant."
        )
        yield graded(note, is_wide_gap(age[first], np.diff(age) @ surviving[1:]))


def _table_doubts(age: Floats, exposures: Floats, retirements: Floats, surviving: Floats) -> Iterator[str]:
    first = int(np.argmax(exposures > 0))
    yield from unseen_youth(age, surviving, first)
    if np.any(unseen := ((exposures == 0) & (surviving > 0))[first:-1]):
        yield f"No plant is exposed at age {age[first:-1][unseen][0]:g}. The table is flat wherever none is."
    if np.any(over := retirements > exposures + IMMATERIAL * exposures.max()):
        note = (
            f"Retirements exceed the exposures at age {age[over][0]:g}, since plant came in and retired within one "
            "year. No ratio was allowed above 1. Book such a transfer in the year before its retirement."
        )
        yield graded(note, is_early_collapse(surviving))
    if np.any(rises := np.diff(surviving) > NEGLIGIBLE):
        yield f"The share surviving rises after age {age[:-1][rises][0]:g}."


def _record_doubts(ledger: PlantLedger, years: Floats, experience: YearSpan) -> Iterator[str]:
    quiet = np.intersect1d(ledger.quiet_years, years)
    if len(quiet):
        note = f"The ledger has no rows for {years_text(quiet)}, so no retirements were counted then."
        # An account that retires plant of several vintages every year does not fall silent.
        busy = np.append(0, np.cumsum(np.count_nonzero(ledger.retired, axis=0) >= 3))
        at = (quiet - ledger.year[0]).astype(np.intp)
        if np.any(busy[at] - busy[np.maximum(at - _BUSY_YEARS, 0)] == _BUSY_YEARS):
            remedy = "Add those years' rows or, if the ledger ends earlier, give that year as `study_year`."
            note = Caution(f"{note} The years before had many, so the life comes out too long. {remedy}")
        yield note
    if experience[1] is not None and experience[1] > ledger.year[-1]:
        yield f"The experience band ends with the ledger, in {ledger.year[-1]:.0f}. The option `study_year` extends it."
    # Additions are often on record for longer than retirements are.
    start = int(np.argmax(ledger.retirements != 0))
    interval = np.maximum(ledger.year - np.array(ledger.vintages)[:, None], 0).astype(np.intp)
    later = (sums(interval[:, start:], grid[:, start:]) for grid in (ledger.retired, ledger.exposed))
    before = np.isin(ledger.year, years) & (ledger.year < ledger.year[start])
    missed = np.sum(ledger.exposed[:, before] * _rate(*later)[interval[:, before]])
    # A small account may go for years with no retirement by chance.
    least = ledger.retirements.sum() * max(0.05, _FEWEST_MISSED / max(int(np.count_nonzero(ledger.retired)), 1))
    if before.sum() >= 5 and missed > least > 0:
        yield Caution(
            f"No retirement is on record before {ledger.year[start]:.0f}, though later years suggest some. If none "
            f"were kept until then, give the option `experience=({ledger.year[start]:.0f}, None)`."
        )
