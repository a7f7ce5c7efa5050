"""The actuarial life table of Hiller, "Determining Equipment Service Life"."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats, Indices, Mask, check_choice, positive, require
from xlsurvival.core.curves import Tabulated
from xlsurvival.core.doubts import graded
from xlsurvival.core.errors import InputError, NotReachedError
from xlsurvival.core.frames import Framed
from xlsurvival.core.lifetimes.register_doubts import register_doubts
from xlsurvival.core.numerics.arithmetic import dot, sums
from xlsurvival.core.numerics.tolerances import NEGLIGIBLE, ROUNDING
from xlsurvival.core.product_limit import is_early_collapse, is_wide_gap, product_limit
from xlsurvival.core.service_ages import DAYS_A_YEAR, ServiceAges

YEARS_IN = {"year": 1.0, "month": 1 / 12, "day": 1 / DAYS_A_YEAR}


@dataclass(frozen=True)
class LifeTable(Framed):
    """One row for each step of age. A row holds the ages above the row before, up to its own."""

    age: Floats
    removed: Floats
    cumulative_removed: Floats
    censored: Floats
    entering: Floats
    conditional_survival: Floats
    survival: Floats
    standard_error: Floats
    lower: Floats
    upper: Floats
    notes: tuple[str, ...]

    @property
    def curve(self) -> Tabulated:
        """Survival, with straight lines between the rows."""
        return self._through(self.survival)

    @property
    def median(self) -> float:
        """The age at which the curve crosses one half."""
        return self._crossing(self.survival, "Survival")

    @property
    def median_lower(self) -> float:
        """The age at which the lower limit crosses one half."""
        return self._crossing(self.lower, "The lower limit of survival")

    @property
    def median_upper(self) -> float:
        """The age at which the upper limit crosses one half."""
        return self._crossing(self.upper, "The upper limit of survival")

    @property
    def mean(self) -> float:
        """The area under the curve, which must reach zero."""
        if self.survival[-1] > 0:
            raise NotReachedError(
                f"{100 * self.survival[-1]:.3g}% survive at the oldest age on record, so the mean life lies beyond the "
                "data. Use the median, or fit a curve with `life_fit`."
            )
        return self.curve.mean

    def _through(self, shares: Floats) -> Tabulated:
        if self.age[-1] == 0:
            raise NotReachedError("No unit is older than 0, so there is no curve. Check the survey date.")
        return Tabulated.from_points(self.age, np.minimum.accumulate(shares))

    def _crossing(self, shares: Floats, what: str) -> float:
        if shares.min() > 0.5 + ROUNDING:
            raise NotReachedError(
                f"{what} is still {shares.min():.1%} at age {self.age[-1]:g}, the oldest on record, so it has not "
                "reached one half. Fit a curve with `life_fit` to look beyond the data."
            )
        return self._through(shares).median


@dataclass(frozen=True)
class ReplacementAges(Framed):
    """The ages of the units that were removed, which say nothing of those still in use."""

    age: Floats
    replaced: Floats
    share: Floats
    cumulative_share: Floats
    mean: float
    median: float
    standard_deviation: float
    notes: tuple[str, ...] = ()


def _steps(units: ServiceAges, moments: Floats, step: float) -> Floats:
    """The steps of age from installation to `moments`. Months and years end on their anniversaries."""
    months = step * 12
    if not units.dated or abs(months - round(months)) > NEGLIGIBLE * months:
        return (moments - units.start) / (step * DAYS_A_YEAR if units.dated else step)
    first = int(min(units.start.min(), moments.min()))
    days = np.arange(first, int(max(units.start.max(), moments.max())) + 1).astype("M8[D]")
    month = days.astype("M8[M]")
    position = month.astype(np.int64) * 31 + (days - month).astype(np.int64)
    elapsed = position[moments.astype(np.intp) - first] - position[units.start.astype(np.intp) - first]
    return np.asarray(elapsed / (31 * round(months)))


def _rows(units: ServiceAges, step: float, unit: str) -> tuple[Indices, Floats]:
    """The row of each unit, and the age of each row."""
    require(isinstance(units, ServiceAges), "units", "This is no register. Give what `service_ages` returns.")
    positive(step, "step")
    check_choice(unit, YEARS_IN, "unit")
    if step % 1 and units.whole_years:
        problem = "The register has only years, so a step must be whole years. Give dates for finer steps."
        raise InputError(problem, "step")
    steps = _steps(units, units.end, step)
    limits.check_limit(steps.max(), limits.TABLE_ROWS, "rows", "Give a longer step.", "step")
    rows = np.maximum(np.ceil(steps - NEGLIGIBLE), units.age > 0).astype(np.intp)
    return rows, np.arange(rows.max() + 1) * (step / YEARS_IN[unit])


def life_table(
    units: ServiceAges,
    *,
    step: float = 1.0,
    unit: str = "year",
    mid_year: bool = False,
    year_end: bool = False,
    confidence: float = 0.95,
) -> LifeTable:
    """Survival by age. A unit still in use counts as at risk for half of its last row.

    Args:
        units: The register, from `service_ages`.
        step: Years in a row.
        unit: What the table's ages are in: "year", "month" or "day".
        mid_year: With only years on record, put each row's survival at the age it belongs to, half a year later.
        year_end: With only years on record, the survey closed its year, so survivors were at risk for all of it.
        confidence: Of the limits.

    Returns:
        The same as `xlsurvival.life_table`.

    References:
        Hiller, Table 2 and the equations under it.

    Examples:
        >>> from xlsurvival.core.service_ages import service_ages
        >>> units = service_ages([1980, 1976, 1984], [None, 1983, 1989], 1995)
        >>> round(life_table(units).median, 2)
        6.5
    """
    rows, age = _rows(units, step, unit)
    if mid_year:
        require(units.whole_years, "mid_year", "Exact ages need no half-year correction. Leave this option out.")
        age = age + 0.5 / YEARS_IN[unit]

    def tally(where: Indices, weights: Floats) -> Floats:
        return sums(where, weights, len(age))

    in_use = units.quantity * ~units.removed
    removed, censored = tally(rows, units.quantity - in_use), tally(rows, in_use)
    entering = np.cumsum((removed + censored)[::-1])[::-1]
    withdrawn = censored / 2
    if year_end:
        require(units.whole_years, "year_end", "Exact ages need no word on when the survey was. Leave this option out.")
        withdrawn = tally(rows, in_use * (rows - units.age / step))
    at_risk = entering - withdrawn
    notes = [*units.notes, *register_doubts(units), *_survey_notes(units.survey_day, year_end)]
    if units.records_start is not None:
        # Observation starts as the day, or the whole year, before the records ends.
        eve = units.records_start - (units.dated or units.whole_years)
        entry = _steps(units, np.full(len(rows), eve), step)
        first = np.minimum(np.where(entry < 0, 0, np.floor(entry + NEGLIGIBLE) + 1), rows).astype(np.intp)
        observed = np.cumsum(np.bincount(first, minlength=len(age) + 1) - np.bincount(rows + 1))[:-1] > 0
        joining = tally(first, units.quantity)
        entering = np.where(observed, entering - np.append(np.cumsum(joining[:0:-1])[::-1], 0.0), 0.0)
        missed = np.where(entry < 0, 0, np.clip(entry + 1 - first, 0, 1))
        missed = missed * (units.quantity - in_use * (first == rows) * (0.0 if year_end else 0.5))
        at_risk = entering - withdrawn - tally(first, missed)
        # Without this, rounding could leave a sliver surviving a row that every unit left.
        at_risk = np.where(at_risk <= removed * (1 + NEGLIGIBLE), removed, at_risk)

    estimate = product_limit(at_risk, removed, confidence)
    if units.records_start is not None:
        notes += _gaps(age, observed, estimate.survival)
    if estimate.survival[-1] > 0.5:
        notes.append(f"Survival stops at {estimate.survival[-1]:.1%}, so the median life lies beyond the data.")
    return LifeTable(age, removed, np.cumsum(removed), censored, entering, *estimate, tuple(notes))


def _survey_notes(day: date | None, year_end: bool) -> list[str]:
    """A note if the survey's date, which a register of years cannot use, is far from the day that stands for it."""
    if day is None or day.month in ((12,) if year_end else (6, 7)):
        return []
    remedy = "" if year_end else " If the records run to 31 December, give the option `year_end=True`."
    when = "at the end" if year_end else "in the middle"
    return [f"The register has only years, so the survey of {day} counts as {when} of {day.year}.{remedy}"]


def _gaps(age: Floats, observed: Mask, survival: Floats) -> list[str]:
    notes = []
    if len(unseen := age[1:][~observed[1:]]):
        note = (
            f"No unit was observed in {len(unseen):,} rows between ages {unseen[0]:g} and {unseen[-1]:g}. None is "
            "taken to have retired there, which overstates survival. Fit a curve with `life_fit`, which allows for it."
        )
        notes.append(graded(note, is_wide_gap(np.diff(age) @ (survival * ~observed)[1:], np.diff(age) @ survival[1:])))
    if survival[-2:][0] == 0 and len(age) > 1:
        end = int(np.argmin(survival))
        note = (
            f"Every unit observed at age {age[end]:g} was removed, so older units cannot affect survival. "
            "Fit a curve with `life_fit`, which counts them."
        )
        notes.append(graded(note, is_early_collapse(survival)))
    return notes


def replacement_ages(units: ServiceAges, *, step: float = 1.0, unit: str = "year") -> ReplacementAges:
    """The distribution of age at replacement, in the rows of `life_table`.

    Args:
        units: The register, from `service_ages`.
        step: Years in a row.
        unit: What the ages are in: "year", "month" or "day".

    Returns:
        The same as `xlsurvival.replacement_ages`.

    References:
        Hiller, Figure 4.

    Examples:
        >>> from xlsurvival.core.service_ages import service_ages
        >>> units = service_ages([1980, 1976, 1984], [None, 1983, 1989], 1995)
        >>> replacement_ages(units).mean
        6.0
    """
    rows, age = _rows(units, step, unit)
    if not units.removed.any():
        raise NotReachedError("No unit has been removed, so there is no age at replacement.", "removed")
    ages, weights = units.age[units.removed] / YEARS_IN[unit], units.quantity[units.removed]
    replaced = sums(rows[units.removed], weights)
    total = weights.sum()
    mean = float(dot(ages, weights) / total)
    order = np.argsort(ages)
    middle = np.searchsorted(np.cumsum(weights[order]), total / 2 * np.array([1 - ROUNDING, 1 + ROUNDING]))
    spread = float(np.sqrt(dot((ages - mean) ** 2, weights) / total))
    share = replaced / total
    median = float(ages[order[middle]].mean())
    cumulative = np.cumsum(replaced) / total
    return ReplacementAges(age[: len(share)], replaced, share, cumulative, mean, median, spread, units.notes)
