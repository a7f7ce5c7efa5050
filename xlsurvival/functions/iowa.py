"""Iowa curves by type and life."""

from collections.abc import Iterable
from dataclasses import dataclass

from xlsurvival.core.checks import Floats
from xlsurvival.core.curves import IOWA_TYPES, Iowa
from xlsurvival.core.curves.doubts import age_doubts, is_old
from xlsurvival.core.curves.iowa_constants import EVIDENCE
from xlsurvival.sheet.arguments import Ages, IowaType, Positive, Result, YesNo
from xlsurvival.sheet.registry import worksheet_function
from xlsurvival.sheet.report import Report, labelled

CATEGORY = "Iowa curves"


def _doubts(curve: IowaType, life: float, age: Floats) -> Iterable[str]:
    return age_doubts(curve.with_life(life), age) if is_old(age) else ()


@worksheet_function(category=CATEGORY, example='=IOWA_RR("S0", 10, 0.5)', doubts=_doubts)
def IOWA_RR(curve: IowaType, life: Positive, age: Ages, width: Ages | None = None) -> Floats:
    """Retirement rate: the share of the survivors at an age that retire in the next year.

    At and past the end of the curve the rate is 1.

    Args:
        curve: Curve type, such as "R2.5", or two columns: age as a percent of life, and percent surviving.
        life: Average service life, in years.
        age: Age at the start of the interval, in years.
        width: Length of the interval in years. It is 1 by default, but 0.5 at age 0, as in a half-year life table.
    """
    return curve.with_life(life).retirement_rate(age, width)


@worksheet_function(category=CATEGORY, example='=IOWA_PS("R2.5", 55, 40)', doubts=_doubts)
def IOWA_PS(curve: IowaType, life: Positive, age: Ages) -> Floats:
    """Share of the original property that survives to an age, as a fraction.

    Args:
        curve: Curve type, such as "R2.5", or two columns: age as a percent of life, and percent surviving.
        life: Average service life, in years.
        age: Attained age, in years.
    """
    return curve.with_life(life).survival(age)


@worksheet_function(category=CATEGORY, example='=IOWA_RL("R3", 75, 17.5)', doubts=_doubts)
def IOWA_RL(curve: IowaType, life: Positive, age: Ages) -> Floats:
    """Average remaining life of the property that has survived to an age.

    At and past the end of the curve it is 0.

    Args:
        curve: Curve type, such as "R2.5", or two columns: age as a percent of life, and percent surviving.
        life: Average service life, in years.
        age: Attained age, in years.
    """
    return curve.with_life(life).remaining_life(age)


@dataclass(frozen=True)
class TableOptions:
    """Settings of IOWA_TABLE.

    Attributes:
        step: Years from one row to the next. 1 by default.
        half_year: Whether the first interval is half a step, so that ages run 0, 0.5, 1.5. Yes by default.
    """

    step: Positive = 1.0
    half_year: YesNo = True


@worksheet_function(category=CATEGORY, example='=IOWA_TABLE("R3", 5)')
def IOWA_TABLE(
    curve: IowaType, life: Positive, result: Result = None, options: TableOptions = TableOptions()
) -> Report:
    """The whole life table of a curve, from age 0 until nothing survives.

    Args:
        curve: Curve type, such as "R2.5", or two columns: age as a percent of life, and percent surviving.
        life: Average service life, in years.

    Columns:
        Age: Age at the start of the interval: 0, 0.5, 1.5 and so on.
        Surviving: Share surviving at that age.
        Retired: Share of the original property that retires in the interval.
        Retirement rate: Share of the survivors that retire in the interval.
        Remaining life: Average life left to the survivors.
        Probable life: Age plus remaining life.

    Results:
        Curve: The curve as text.
    """
    survivor = curve.with_life(life)
    table = survivor.table(options.step, options.half_year)
    return Report({"Curve": survivor}, labelled(table), notes=table.notes)


@worksheet_function(category=CATEGORY, example="=IOWA_CURVES()")
def IOWA_CURVES(result: Result = None) -> Report:
    """Every built-in Iowa curve, and how far it is verified.

    A name with a tilde is an approximate stand-in for a curve whose constants are not known.

    Columns:
        Curve: The type, as the other functions take it.
        Maximum life: The age at which the last unit retires, as a multiple of the average life.
        Status: How the curve was checked, in a word or two.
        Evidence: How the curve was checked, in full.
    """
    return Report(
        columns={
            "Curve": IOWA_TYPES,
            "Maximum life": [Iowa(name, 1).max_age for name in IOWA_TYPES],
            "Status": [EVIDENCE[name][0] for name in IOWA_TYPES],
            "Evidence": [EVIDENCE[name][1] for name in IOWA_TYPES],
        }
    )
