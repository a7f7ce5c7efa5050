"""Registers that are not whole. Rows are counted, and not quantities, which may be lengths or money."""

from collections.abc import Iterator

import numpy as np

from xlsurvival.core.doubts import Caution, warnings_of
from xlsurvival.core.lifetimes.kaplan_meier import kaplan_meier
from xlsurvival.core.lifetimes.sample import Sample
from xlsurvival.core.service_ages import DAYS_A_YEAR, ServiceAges, years_of
from xlsurvival.core.years import is_to_come

_TOO_QUIET = 10  # removals to expect, of which none was seen
_FEW_AT_RISK = 10  # fewer than this give too wild a rate
_SURVIVORS = 1.5  # to expect, of which none is there
_AT_THE_END = 4  # removed in the last tenth of the time for which they could be watched
_QUIET_YEARS = 2
_UNLIKELY = 0.003


def register_doubts(units: ServiceAges) -> list[str]:
    """The warnings on a register from which a life is to be found.

    Missing survivors and placeholder dates make the early years look quiet too, and need another remedy.
    """
    found = [*_no_survivors(units), *_early_end(units)]
    return found if found or warnings_of(units.notes) else late_start_notes(units)


def _year(units: ServiceAges, moment: float) -> float:
    return float(years_of(np.array(moment)) if units.dated else np.floor(moment))


def _no_survivors(units: ServiceAges) -> Iterator[str]:
    """Every unit is gone, though by these very ages some of the later ones should still be there."""
    if not units.removed.all():
        return
    could_reach = (units.survey - units.start) / (DAYS_A_YEAR if units.dated else 1.0)
    ages = np.sort(units.age)
    expected = np.sum(1 - np.searchsorted(ages, could_reach, side="right") / len(ages))
    if expected >= _SURVIVORS or np.count_nonzero(units.age >= 0.9 * could_reach) >= _AT_THE_END:
        yield Caution(
            f"No unit is in service, though some were installed as late as {_year(units, units.start.max()):.0f}. "
            "Removed units alone give the age at replacement, and a life that is far too short. Add the units still "
            "in service, with no date of removal."
        )


def _early_end(units: ServiceAges) -> Iterator[str]:
    """The removals stop long before the survey, as when its year is mistyped."""
    if units.removed.all() or not units.removed.any():
        return
    year, last = DAYS_A_YEAR if units.dated else 1.0, units.end.max(where=units.removed, initial=-np.inf)
    if (quiet := (units.survey - last) / year) < _QUIET_YEARS:
        return
    since = last - np.clip(quiet, 5, 10) * year
    recent = units.end[units.removed & (units.end > since)]
    # Plant that goes in a few lumps is a few events, however many its rows.
    events = len(recent) if len(np.unique(recent // year)) >= 5 else len(np.unique(recent))
    before, after = (
        np.maximum(np.minimum(units.end, end) - np.maximum(units.start, start), 0).sum()
        for start, end in ((since, last), (last, units.survey))
    )
    by_chance = (before / (before + after)) ** (events - 1) if after else 1.0
    survey = _year(units, units.survey)
    if by_chance < _UNLIKELY or (is_to_come(survey) and units.survey - units.start.max() > _QUIET_YEARS * year):
        yield Caution(
            f"No removal is on record after {_year(units, last):.0f}, but the survey is in {survey:.0f}, so the life "
            "comes out too long. Correct the survey date or, if the records stop early, give the date on which they "
            "stop, with the option `ignore_later=True`."
        )


def late_start_notes(units: ServiceAges) -> list[str]:
    """A warning if the years before the first removal are far too quiet, unless the start of the records was given."""
    if units.records_start is not None or not units.removed.any():
        return []
    first, year = units.end.min(), DAYS_A_YEAR if units.dated else 1.0
    oldest = (first - units.start.min()) / year
    # Only the rates up to that age matter. The units that were watched through all of them count as one row.
    rows = np.flatnonzero((units.age <= oldest) | (units.start < first))
    age, entry = units.age[rows], np.maximum(first - units.start[rows], 0) / year
    quantity = np.append(np.ones(len(rows)), len(units.age) - len(rows))
    if not (np.any(age > entry) or quantity[-1]):
        return []
    since = kaplan_meier(
        Sample.from_ages(np.append(age, oldest), np.append(units.removed[rows], False), np.append(entry, 0), quantity)
    )
    hazard = np.append(0.0, np.cumsum(since.retired / np.maximum(since.at_risk, _FEW_AT_RISK)))
    expected = hazard[np.searchsorted(since.age, entry)].sum()
    if expected < _TOO_QUIET:
        return []
    begin = _year(units, first)
    return [
        Caution(
            f"No removal is on record before {begin:.0f}, though the later rates of removal imply {expected:,.0f} or "
            f"more, so the life comes out too long. If the records begin then, give the option "
            f"`observed_from={begin:.0f}`."
        )
    ]
