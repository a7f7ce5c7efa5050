"""Fit Iowa curves to an observed life table by least squares."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats, column, one_row_each, require, same_length
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.curves.tabulated import refuse_fractions
from xlsurvival.core.depreciation.least_squares import FitPoints, every_curve
from xlsurvival.core.depreciation.observed import unseen_youth
from xlsurvival.core.depreciation.plant import money_column
from xlsurvival.core.depreciation.search import Candidates, about_as_good, winner_doubts
from xlsurvival.core.doubts import Caution
from xlsurvival.core.errors import InputError, NoAnswerError
from xlsurvival.core.frames import Framed

STUB = 0.5
_TIE = 0.001
_FEW_POINTS = 4
_POOR_FIT = 0.08
_MOST_RISE, _YOUNGEST = 0.3, 1e-50


@dataclass(frozen=True)
class IowaFit(Framed):
    """Every curve at its best life, best first.

    Attributes:
        residual: The root mean square difference in the share surviving, weighted as the fit was.
        points: How many rows of the table were fitted.
        last_age: The oldest of them.
        fitted: Their ages, shares surviving and weights.
    """

    type: NDArray[np.object_]
    life: Floats
    residual: Floats
    remark: NDArray[np.object_]
    curves: tuple[SurvivorCurve, ...]
    points: int
    last_age: float
    notes: tuple[str, ...]
    fitted: FitPoints | None = None

    @property
    def close_curves(self) -> tuple[SurvivorCurve, ...]:
        """The best curve, and those that fit about as well."""
        return self.curves[: about_as_good(self.residual, _TIE)]

    @property
    def curve(self) -> SurvivorCurve:
        """The statistical best fit."""
        return self.curves[0]


def iowa_fit(
    ages: ArrayLike,
    surviving: ArrayLike,
    exposures: ArrayLike | None = None,
    *,
    weighted: bool = True,
    from_age: float = 0.0,
    t_cut: float | None = None,
    min_exposure: float = 0.0,
    candidates: Candidates = Candidates(),
) -> IowaFit:
    """Rank curves by their least squared difference from a life table.

    Args:
        ages: The table's ages.
        surviving: The share surviving at each, as fractions or percents. It may rise a little.
        exposures: The plant exposed in the interval that starts at each. It weights the point at which that ends.
        weighted: Whether exposures, where given, weight the squared differences.
        from_age: The youngest age to fit.
        t_cut: The oldest age to fit.
        min_exposure: Cut the table where exposures fall for good below this share of the largest.
        candidates: The curves and lives to try.

    Returns:
        Each `type` with its best `life` and its `residual`, best first. `curve` is the statistical best fit.

    References:
        Model-recalled practice: the least root mean square of S(age) - observed. Oh, Rhee and Cho (2009), section
        2.2.1, describes the curves.

    Examples:
        >>> import xlsurvival
        >>> ages = [0, 10, 20, 30, 40, 50]
        >>> fit = xlsurvival.iowa_fit(ages, xlsurvival.curve("35-R3").survival(ages))
        >>> fit.curve.name, round(fit.curve.average_life)
        ('R3', 35)
    """
    age, share, exposure = _table(ages, surviving, exposures)
    notes: list[str] = []
    if min_exposure and exposure is None:
        raise InputError("min_exposure needs the exposures. Give them, or cut at an age with t_cut.", "exposures")
    if exposure is not None and exposure[0] == 0:
        notes += unseen_youth(age, share, int(np.argmax(exposure > 0)))
    if np.count_nonzero(np.diff(share) > 0.005) >= max(0.2 * len(age), 3):
        note = (
            "The share surviving rises at many ages, as survivor ratios do. Give the share of the original plant "
            "that survives: the running product of the ratios."
        )
        notes.append(Caution(note))
    age, share, _ = points = fit_points(age, share, exposure, weighted, from_age, t_cut, min_exposure)
    ranked = every_curve(candidates, points)
    residual = np.sqrt([trial.misfit for trial in ranked])
    if share.min() > STUB:
        notes.append(
            f"The table stops at age {age[-1]:g} with {share[-1]:.1%} surviving. That is too short to tell curves "
            "apart: the life rests on the shape that you assume."
        )
    elif (count := np.count_nonzero(age)) < _FEW_POINTS:
        notes.append(f"With {count} ages above 0, the table is too short to tell curves apart.")
    notes += winner_doubts(ranked, about_as_good(residual, _TIE))
    if residual[0] > _POOR_FIT:
        note = (
            f"No curve fits well: the best misses by {residual[0] * 100:.1f} points of survival. Look in the table for "
            "a mass retirement or two kinds of plant, and study those apart."
        )
        notes.append(Caution(note))
    return IowaFit(
        type=np.array([trial.name for trial in ranked], dtype=object),
        life=np.array([trial.life for trial in ranked]),
        residual=residual,
        remark=np.array(["; ".join(trial.remarks) for trial in ranked], dtype=object),
        curves=tuple(trial.curve for trial in ranked),
        points=len(age),
        last_age=float(age[-1]),
        notes=tuple(notes),
        fitted=points,
    )


def fit_points(
    age: Floats,
    share: Floats,
    exposure: Floats | None,
    weighted: bool,
    from_age: float,
    t_cut: float | None,
    min_exposure: float,
) -> FitPoints:
    """The points to fit, of a sound table in order of age. The arguments are those of `iowa_fit`."""
    require(0 <= min_exposure <= 1, "min_exposure", "{:g} is not a fraction. For 1% give 0.01.", min_exposure)
    weight = exposure / exposure.max() if exposure is not None else np.ones(len(age))
    in_range = (age >= from_age) & (age <= (np.inf if t_cut is None else t_cut))
    # Survival at an age is the outcome of the interval before it, and is as good as that interval's exposures.
    weight = np.append(weight[0], weight[:-1])
    last = np.flatnonzero(weight >= min(min_exposure, weight.max()))[-1]
    weight = (weight if weighted else np.ones(len(age))) * (in_range & (np.arange(len(age)) <= last))
    age, share, weight = age[weight > 0], share[weight > 0], weight[weight > 0]
    if not np.any((share < 1) & (age > 0)):
        raise NoAnswerError(
            "Nothing has retired at the ages to be fitted, so no life can be found. Widen the bands or the T-cut.",
            "surviving",
        )
    return FitPoints(age, share, weight / weight.sum())


def _table(ages: ArrayLike, surviving: ArrayLike, exposures: ArrayLike | None) -> tuple[Floats, Floats, Floats | None]:
    """The table in order of age, with survival as fractions."""
    age, share = column(ages, "ages", minimum=0), column(surviving, "surviving", minimum=0)
    exposure = None if exposures is None else money_column(exposures, "exposures", minimum=0, missing=True)
    same_length(ages=age, surviving=share, exposures=exposure)
    if exposure is not None:  # a filed table's closing row has none
        problem = "This is blank. Fill it in: only the oldest age may have no exposures."
        require(~np.isnan(exposure) | (age == age.max()), "exposures", problem)
        exposure = np.nan_to_num(exposure)
    limits.check_limit(len(age), limits.FIT_POINTS, "rows", "Give a life table with a longer step.", "ages")
    require(
        (age == 0) | ((age > _YOUNGEST) & (age < 1 / _YOUNGEST)), "ages", "{:g} is not a likely age. Correct it.", age
    )
    if exposure is not None and not exposure.any():
        raise InputError("Every exposure is 0. Give the plant exposed at each age, or leave this out.", "exposures")
    _, order = one_row_each(age, "ages", "Age {:g} is given twice. Keep one row.")
    before = np.empty(len(age), dtype=np.intp)
    before[order] = np.roll(order, 1)
    later = np.arange(len(age)) != order[0]
    whole = 100.0 if share[order[0]] > 2 else 1.0
    if whole == 100:
        refuse_fractions(share, "surviving")
    problem = "{:g} is above 100%. Give all as fractions or all as percents of the plant still in service."
    require(share <= whole * (1 + _MOST_RISE), "surviving", problem, share)
    problem = "Survival rises from {:g} to {:g}. Give the share still in service, all as fractions or all as percents."
    rise = np.where(later, share - share[before], 0.0)
    require(
        (rise <= _MOST_RISE * whole) & (share <= share[order[0]] + _MOST_RISE * whole),
        "surviving",
        problem,
        share[before],
        share,
    )
    if age[order[0]] == 0 and share[order[0]] < 0.5 * whole:
        problem = f"Survival at age 0 is {share[order[0]]:g}. Give the share still in service, not the share retired."
        raise InputError(problem, "surviving", int(order[0]))
    return age[order], share[order] / whole, None if exposure is None else exposure[order]
