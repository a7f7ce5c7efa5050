"""Ages in service, from a register of when units were installed and removed."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats, Mask, column, require, same_length
from xlsurvival.core.doubts import Caution
from xlsurvival.core.errors import InputError
from xlsurvival.core.frames import Framed

DAYS_A_YEAR = 365.25
# What databases hold for a date that nobody entered.
_NULL_DAYS = "1753-01-01 1800-01-01 1899-12-30 1899-12-31 1900-01-01 1901-01-01 1904-01-01 1970-01-01"
_NULL_YEARS = 1753.0, 1800.0, 1899.0, 1900.0
_LEAST_GAP = 20
YearOrDay = float | date | np.datetime64


@dataclass(frozen=True)
class ServiceAges(Framed):
    """The units of a register that were observed. Ages are in years.

    Attributes:
        age: Age at removal or, for a survivor, at the survey.
        removed: Whether the unit was removed.
        entry_age: Age when the records begin, or 0.
        quantity: How many units the row stands for.
        start: Its installation: a year, or days from 1970 if `dated`.
        end: Its removal or the survey, likewise.
        records_start: When the records begin, likewise, or None if they cover all time.
        dated: Whether the register has dates.
        survey_day: The survey's date, where the register has only years and so its year alone was used.
        notes: What was left out or assumed.
        survey: The survey, on the scale of `start`.
    """

    age: Floats
    removed: Mask
    entry_age: Floats
    quantity: Floats
    start: Floats
    end: Floats
    records_start: float | None
    dated: bool
    survey_day: date | None
    notes: tuple[str, ...]
    survey: float = -np.inf

    @property
    def whole_years(self) -> bool:
        """Whether only the years of installation and removal are known."""
        return not self.dated and bool(np.all(self.age == np.floor(self.age)))


def _moments(values: Any, argument: str) -> tuple[Floats, bool]:
    """Years, or days from 1970 and True. What is missing is NaN."""
    array = np.atleast_1d(np.asarray(values))
    if array.dtype == object and any(isinstance(value, date | np.datetime64) for value in array.flat):
        array = np.array([value if value == value else None for value in array.flat], dtype="M8[D]")
    if array.dtype.kind == "M":
        return np.where(np.isnat(array), np.nan, array.astype("M8[D]").astype(np.int64)), True
    return column(array, argument, missing=True), False


def years_of(days: Floats) -> Floats:
    """The calendar year of each count of days from 1970. NaN stays NaN."""
    years = np.nan_to_num(days).astype(np.int64).astype("M8[D]").astype("M8[Y]").astype(np.int64) + 1970
    return np.where(np.isnan(days), np.nan, years)


def _moment(value: YearOrDay, argument: str, dated: bool) -> float:
    """One moment on the register's scale."""
    moments, is_date = _moments(value, argument)
    require(len(moments) == 1 and not np.isnan(moments[0]), argument, "Give one year or date.")
    if is_date or not dated:
        return float(moments[0] if is_date == dated else years_of(moments)[0])
    if argument == "observed_from" and moments[0] % 1 == 0:
        return float(np.datetime64(int(moments[0]) - 1970, "Y").astype("M8[D]").astype(np.int64))
    raise InputError(
        f"The register has dates, but this is only a year. Give the day, as in `date({moments[0]:.0f}, 12, 31)`.",
        argument,
    )


def service_ages(
    installed: ArrayLike,
    removed: ArrayLike,
    survey_date: YearOrDay,
    quantity: ArrayLike | None = None,
    *,
    observed_from: YearOrDay | None = None,
    ignore_later: bool = False,
) -> ServiceAges:
    """Turn years or dates into ages.

    Args:
        installed: Year or date of installation.
        removed: Year or date of removal; None, NaN or NaT for a unit still in use.
        survey_date: When the register was drawn up.
        quantity: Units in each row.
        observed_from: When removals began to be recorded. Units removed earlier are left out.
        ignore_later: Treat whatever is dated after the survey as not having happened, instead of refusing it.

    Returns:
        The units that were observed, for `life_table` and `replacement_ages`.

    References:
        Hiller, Table 1.

    Examples:
        >>> service_ages([1980, 1976], [None, 1983], 1995).age.tolist()
        [15.0, 7.0]
    """
    (start, dated), (end, end_dated) = _moments(installed, "installed"), _moments(removed, "removed")
    counts = np.ones(len(start)) if quantity is None else column(quantity, "quantity", minimum=0)
    same_length(installed=start, removed=end, quantity=counts)
    require(~np.isnan(start), "installed", "This is missing. Give the year or date of installation.")
    gone = ~np.isnan(end)
    notes = []
    if dated != end_dated and gone.any():
        start, end, dated = years_of(start) if dated else start, years_of(end) if end_dated else end, False
        notes.append("One column has dates and the other only years, so the years alone were used.")
    survey = _moment(survey_date, "survey_date", dated)

    def check(good: Mask, argument: str, problem: str, *moments: Any) -> None:
        if not good.all():
            at = int(np.argmin(good))
            found = (np.broadcast_to(moment, good.shape)[at] for moment in moments)
            shown = (np.datetime64(int(moment), "D") if dated else f"{moment:g}" for moment in found)
            raise InputError(problem.format(*shown), argument, at)

    check(~(end < start), "removed", "Removed in {}, before it was installed in {}. Correct one of them.", end, start)
    late_start, late_end = start > survey, end > survey
    if not ignore_later:
        problem = "{} is after the survey date, {}. Correct one of them, or give the option `ignore_later=True`."
        check(~late_start, "installed", problem, start, survey)
        check(~late_end, "removed", problem, end, survey)
    elif (late_start | late_end).any():
        notes.append(f"Rows with events after the survey date, which were ignored: {(late_start | late_end).sum():,}.")
    keep = ~late_start & (counts > 0)
    first = None if observed_from is None else _moment(observed_from, "observed_from", dated)
    if first is not None:
        require(first <= survey, "observed_from", "This is after the survey date. Give when the records begin.")
        if (early := end < first).any():
            keep &= ~early
            notes.append(f"Rows removed before the records begin, which were left out: {early.sum():,}.")
    require(keep.any(), "installed", "No unit was in service while records were kept. Check dates and quantities.")
    notes += _placeholders(start, keep, dated)
    gone, end = gone & ~late_end, np.fmin(end, survey)
    if not keep.all():
        start, end, gone, counts = start[keep], end[keep], gone[keep], counts[keep]
    year = DAYS_A_YEAR if dated else 1.0
    entry = np.zeros(len(start)) if first is None else np.maximum(first - start, 0) / year
    days, is_date = _moments(survey_date, "survey_date")
    day = np.datetime64(int(days[0]), "D").item() if is_date and not dated else None
    return ServiceAges((end - start) / year, gone, entry, counts, start, end, first, dated, day, tuple(notes), survey)


def _placeholders(start: Floats, keep: Mask, dated: bool) -> list[str]:
    """Installations that stand far before all the rest, or pile up on a date that stands for "not known"."""
    kept, year = start if keep.all() else start[keep], DAYS_A_YEAR if dated else 1.0
    first = kept.min()
    if kept.max() - first > limits.TABLE_ROWS * year or (not dated and first < _NULL_YEARS[0] - 300):
        return []  # these are periods, and not years
    rows = np.bincount(((kept - first) / year).astype(np.intp))
    years, so_far = np.flatnonzero(rows), np.cumsum(rows[rows > 0])[:-1]
    apart = np.diff(years) >= np.maximum(_LEAST_GAP, 0.6 * (years[-1] - years[1:]))
    few = (so_far <= 0.02 * len(kept)) | ((so_far <= 0.2 * len(kept)) & (np.arange(len(so_far)) < 2))
    # The rest must run over several years, or the register is a few batches and no more.
    ends = years[:-1][apart & few & (np.arange(len(so_far), 0, -1) >= 5)]
    stray = keep & (start < first + (ends[-1] + 1) * year) if len(ends) else np.zeros(len(start), dtype=bool)
    for null in np.array(_NULL_DAYS.split(), dtype="M8[D]").astype(float) if dated else _NULL_YEARS:
        if first <= null and (pile := np.count_nonzero(kept == null)):
            near = np.count_nonzero(np.abs(kept - null) <= 10 * year) - pile
            # Where dates are only years, as 1 January, each year has a pile.
            alike = np.count_nonzero(np.isin(kept, null + np.array([-365, 365, 730]))) if dated else near / 4
            if (not near and pile < len(kept) and null != 0) or pile >= 3 + 3 * alike + near / 100:
                stray |= keep & (start == null)
    if not stray.any() or stray.sum() == len(kept):
        return []
    shown = np.datetime64(int(start[stray].min()), "D") if dated else f"{start[stray].min():g}"
    wording = (
        f"installed, <rows>: {shown} stands apart from the other installations, like a placeholder or a slip, and "
        "distorts the life. Give the true dates, or leave those units out."
    )
    return [Caution.about("installed", np.flatnonzero(stray), wording)]
