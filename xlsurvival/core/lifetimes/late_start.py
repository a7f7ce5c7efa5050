"""Suspect a register whose early removals were never recorded."""

import numpy as np

from xlsurvival.core.lifetimes.kaplan_meier import kaplan_meier
from xlsurvival.core.lifetimes.sample import Sample
from xlsurvival.core.service_ages import DAYS_A_YEAR, ServiceAges, years_of

_TOO_QUIET = 10  # removals to expect, of which none was seen
_FEW_AT_RISK = 10  # fewer than this give too wild a rate


def late_start_notes(units: ServiceAges) -> list[str]:
    """A note if the years before the first removal are far too quiet, unless the start of the records was given.

    It counts rows, since quantities may be lengths or money.
    """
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
    return [
        f"No removal is on record before {years_of(np.array(first)) if units.dated else np.floor(first):.0f}, though "
        f"the later rates of removal imply {expected:,.0f} or more. "
        "If the records begin about then, give the option `observed_from`, or lives come out too long."
    ]
