"""The best curve and life in bands of experience years. Their run shows whether lives are changing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats, check_choice, require
from xlsurvival.core.depreciation.curve_fit import STUB, fit_points
from xlsurvival.core.depreciation.least_squares import FitPoints, best_curves
from xlsurvival.core.depreciation.ledger import PlantLedger
from xlsurvival.core.depreciation.observed import band_table, observed_life_table
from xlsurvival.core.depreciation.search import Candidates
from xlsurvival.core.errors import InputError, NoAnswerError
from xlsurvival.core.frames import Framed
from xlsurvival.core.product_limit import is_wide_gap
from xlsurvival.core.years import YearSpan

SERIES = ("rolling", "shrinking")


@dataclass(frozen=True)
class BandFits(Framed):
    """A row for each band. Where one has no retirements to fit, its type is empty and its figures are NaN.

    Attributes:
        band: "Rolling", "Shrinking" or "Given".
        residual: As in `iowa_fit`.
        last_surviving: The share surviving at the oldest age that was fitted.
    """

    band: NDArray[np.object_]
    first_year: Floats
    last_year: Floats
    type: NDArray[np.object_]
    life: Floats
    residual: Floats
    last_surviving: Floats
    remark: NDArray[np.object_]
    notes: tuple[str, ...]


def band_fits(
    ledger: PlantLedger,
    bands: Sequence[str | tuple[int, int]] = SERIES,
    *,
    width: int = 10,
    step: int = 5,
    placement: YearSpan = (None, None),
    experience: YearSpan = (None, None),
    method: str = "retirement rate",
    weighted: bool = True,
    from_age: float = 0.0,
    t_cut: float | None = None,
    min_exposure: float = 0.0,
    candidates: Candidates = Candidates(),
) -> BandFits:
    """Fit the life table of each band of experience years, as `observed_life_table` and `iowa_fit` would.

    Args:
        ledger: From `plant_ledger`.
        bands: Any of "rolling", "shrinking", and the first and last year of a band of your own.
        width: The years in a rolling band, and the fewest in a shrinking one.
        step: The years from one band to the next. They are counted back from the last year.
        placement: The first and last vintage to count.
        experience: The years within which bands roll and shrink.
        method: As for `observed_life_table`.
        weighted: As for `iowa_fit`, like the rest.
        from_age: The youngest age to fit.
        t_cut: The oldest age to fit.
        min_exposure: Cut each table where exposures fall for good below this share of the largest.
        candidates: The curves and lives to try.

    Returns:
        Each band's `first_year` and `last_year`, its best `type` and `life`, and a `remark` where those mean little.

    References:
        Model-recalled practice: a rolling band is [y - width + 1, y], and a shrinking one [y, last year].

    Examples:
        >>> import xlsurvival
        >>> kinds = ["addition", "retirement"] * 2
        >>> ledger = xlsurvival.plant_ledger([2000, 2000, 2010, 2010], [2000, 2006, 2010, 2018], [50] * 4, kinds)
        >>> xlsurvival.band_fits(ledger, [(2000, 2009), (2010, 2018)]).life.round().tolist()
        [6.0, 8.0]
    """
    require(min(width, step) >= 1, "width" if width < 1 else "step", "Give 1 or more years.")
    whole = observed_life_table(ledger, placement=placement, experience=experience, method=method)
    spans = [span for band in bands for span in _spans(band, *whole.experience_band, width, step)]
    limits.check_limit(len(spans), limits.FITTED_BANDS, "bands", "Give a longer `step`.", "bands")
    points: dict[tuple[int, int], FitPoints] = {}
    remarks: dict[tuple[int, int], list[str]] = {}
    for years in dict.fromkeys(span[1:] for span in spans):
        try:
            age, exposures, _, surviving = band_table(ledger, placement, years, method)[1:]
            points[years] = fit_points(age, surviving, exposures, weighted, from_age, t_cut, min_exposure)
        except NoAnswerError:
            remarks[years] = ["no retirements to fit"]
        else:
            unseen = is_wide_gap(age[np.argmax(exposures > 0)], np.diff(age) @ surviving[1:])
            doubts = {"short table": points[years].share.min() > STUB, "no young plant": unseen}
            remarks[years] = [remark for remark, holds in doubts.items() if holds]
    if not points:
        first, last = whole.experience_band
        remedy = f"Give bands, or a `width`, within the years {first} to {last}."
        raise NoAnswerError(f"No band has retirements to fit. {remedy}", "bands")
    best = dict(zip(points, best_curves(candidates, list(points.values())), strict=True))
    rows = []
    for band, first, last in spans:
        trial, said = best.get(years := (first, last)), remarks[years]
        fit = (trial.name, trial.life, trial.misfit**0.5, points[years].share[-1]) if trial else ("", *[np.nan] * 3)
        rows.append((band, first, last, *fit, "; ".join([*(trial.remarks if trial else ()), *said])))
    kinds = object, float, float, object, float, float, float, object
    columns = [np.array(column, dtype=kind) for column, kind in zip(zip(*rows, strict=True), kinds, strict=True)]
    notes = list(whole.notes)
    if any("short table" in said for said in remarks.values()):
        notes.append(
            f"A short table stays above {STUB:.0%} surviving, so its life rests on the shape. Read no trend in it."
        )
    return BandFits(*columns, tuple(notes))  # type: ignore[arg-type, call-arg]


def _spans(band: object, first: int, last: int, width: int, step: int) -> Iterator[tuple[str, int, int]]:
    starts = range(last - width + 1, first - 1, -step)[::-1]
    if isinstance(band, str):
        check_choice(band, SERIES, "bands")
        if band == "rolling":
            yield from (("Rolling", start, start + width - 1) for start in starts)
        else:
            yield from (("Shrinking", start, last) for start in dict.fromkeys([first, *starts]))
        return
    if not (isinstance(band, Sequence) and len(band) == 2 and all(isinstance(year, int) for year in band)):
        raise InputError(f"{band!r:.40} is not a band. Give its first and last year.", "bands")
    require(band[0] <= band[1], "bands", "A band ends before it starts, in {:g}. Give its first year first.", band[1])
    yield "Given", band[0], band[1]
