"""The annotations of worksheet functions. Each says what the function receives, and how cells become that.

A function that needs another writes `Annotated[type, Layout(Kind(...))]` in the same way. An option's annotation is
one of the single values.
"""

from collections.abc import Callable
from typing import Annotated, TypeAlias

import numpy as np

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.sheet.reading import curve_text
from xlsurvival.sheet.reading.curve_text import CURVE_TABLE, TYPE_TABLE, CurveText, CurveType
from xlsurvival.sheet.reading.kinds import Flag, Number, Text, choice
from xlsurvival.sheet.reading.layouts import Each, Single
from xlsurvival.sheet.reading.moments import Moment, Year, YearAt
from xlsurvival.sheet.registry import ResultChoice

RUN_TO_FAILURE = "run to failure"


def _low_confidence(level: float) -> str:
    note = f"A confidence of {level:g} gives {level * 100:g}% limits. For {100 - level * 100:g}%, give {1 - level:g}."
    return note if level < 0.5 else ""


def _high_salvage(share: float) -> str:
    note = f"Net salvage of {share:g} brings back {share:.0%} of the cost. If removal costs that, give {-share:g}."
    return note if share >= 0.6 else ""


def _percent_factor(factor: float) -> str:
    note = f"The factor {factor:g} multiplies the failure rate. For {factor:g}% of it, give {factor / 100:g}."
    return note if factor >= 50 else ""


def usually_below(most: float) -> Callable[[float], str]:
    """The `doubt` of a share that, from `most` up, is more likely a percent."""

    def doubt(share: float) -> str:
        if 0 < abs(share) < 0.001:
            return f"{share:g} was read as {share * 100:g}%. If you mean {share * 1e4:g}%, give {share * 100:g}."
        note = f"{share:g} was read as {share * 100:g}%. If you mean {share:g}%, give {share / 100:g}."
        return note if abs(share) >= most else ""

    return doubt


# Single values
AnyNumber: TypeAlias = Annotated[float, Single(Number())]
Positive: TypeAlias = Annotated[float, Single(Number(above=0))]
HazardFactor: TypeAlias = Annotated[float, Single(Number(above=0, doubt=_percent_factor))]
NonNegative: TypeAlias = Annotated[float, Single(Number(minimum=0))]
Amount: TypeAlias = Annotated[float, Single(Number(minimum=0, amount=True))]
SignedAmount: TypeAlias = Annotated[float, Single(Number(amount=True))]
Share: TypeAlias = Annotated[float, Single(Number(minimum=0, maximum=1, share=True))]
Confidence: TypeAlias = Annotated[float, Single(Number(above=0, below=1, share=True, doubt=_low_confidence))]
PartShare: TypeAlias = Annotated[float, Single(Number(minimum=0, below=1, share=True))]
InterestRate: TypeAlias = Annotated[float, Single(Number(minimum=0, below=1, share=True, doubt=usually_below(0.35)))]
NetSalvage: TypeAlias = Annotated[float, Single(Number(above=-2, below=1, share=True, doubt=_high_salvage))]
Seed: TypeAlias = Annotated[int, Single(Number(minimum=0, maximum=2**53, whole=True))]
Resamples: TypeAlias = Annotated[int, Single(Number(minimum=1, maximum=limits.RESAMPLES, whole=True))]
YearCount: TypeAlias = Annotated[int, Single(Number(minimum=1, maximum=limits.HORIZON_YEARS, whole=True))]
OneYear: TypeAlias = Annotated[int, Single(Year())]
StudyYear: TypeAlias = Annotated[int, Single(YearAt(day="31 December"))]
YearOrDate: TypeAlias = Annotated[float | np.datetime64, Single(Moment())]
YesNo: TypeAlias = Annotated[bool, Single(Flag())]
Words: TypeAlias = Annotated[str, Single(Text())]
AgeRule: TypeAlias = Annotated[str, Single(choice("whole", "mid-year", whole_years="whole", midyear="mid-year"))]

# Curves
Curve: TypeAlias = Annotated[SurvivorCurve, Single(CurveText(curve_text.parse_curve), CURVE_TABLE)]
IowaType: TypeAlias = Annotated[CurveType, Single(CurveText(curve_text.parse_type), TYPE_TABLE)]

# Arrays, for functions that broadcast
Ages: TypeAlias = Annotated[Floats, Each(Number(minimum=0))]
Taus: TypeAlias = Annotated[Floats, Each(Number(minimum=0, words={RUN_TO_FAILURE: np.inf}))]
Shares: TypeAlias = Annotated[Floats, Each(Number(minimum=0, maximum=1, share=True))]

# The label that was asked for, as declared. The function need not look at it: its Report is picked from afterwards.
Result: TypeAlias = Annotated[str | None, ResultChoice()]
