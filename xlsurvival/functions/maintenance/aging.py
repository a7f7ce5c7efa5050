"""Equivalent age."""

import math
from dataclasses import dataclass

from xlsurvival.core.aging import aging_from_measures
from xlsurvival.core.aging.profile import Ending
from xlsurvival.core.checks import Floats
from xlsurvival.core.errors import InputError, NoAnswerError
from xlsurvival.sheet.arguments import Ages, AnyNumber, Positive, Result, YesNo
from xlsurvival.sheet.columns import AgeColumn
from xlsurvival.sheet.registry import worksheet_function
from xlsurvival.sheet.report import Report, or_blank
from xlsurvival.sheet.tables.aging import AgingRate
from xlsurvival.sheet.tables.measures import Effects, Measures, Nominal, Sensitivities, by_measure

CATEGORY = "Aging and maintenance"


@worksheet_function(category=CATEGORY, example="=EQUIV_AGE({1.25,0,0,7.5,0.25,0}, 100)")
def EQUIV_AGE(aging: AgingRate, time: Ages) -> Floats:
    """Equivalent age at a time: how much of its life a unit has used, given how fast it ages.

    Six parameters give the rate base ^ (b * time ^ a + c * sin(d * time) + e). In a log, each rate lasts until the
    next time. A log is never extended unless its last row says "repeat" or "hold" in place of a rate.

    Args:
        aging: Six cells (base, a, b, c, d, e), or a log of two columns: time from 0, and the aging rate from then.
        time: Time since the unit was new.
    """
    return aging.age(time)


@worksheet_function(category=CATEGORY, example='=EQUIV_TIME({0,2;8,0.5;24,"repeat"}, 1000)')
def EQUIV_TIME(aging: AgingRate, age: Ages) -> Floats:
    """The first time at which a unit reaches an equivalent age: the inverse of EQUIV_AGE.

    Args:
        aging: Six cells (base, a, b, c, d, e), or a log of two columns: time from 0, and the aging rate from then.
        age: Equivalent age.
    """
    time = aging.time(age)
    if (time == math.inf).any():
        raise NoAnswerError("The aging dies away, or is too slow, before this age is reached. Check the aging.", "age")
    return time


@dataclass(frozen=True)
class ProfileOptions:
    """Settings of AGING_PROFILE.

    Attributes:
        repeat: The time at which the log starts again, for ever: 24 for a day of hourly readings from 0 to 23. By
            default the log ends at its last time.
        hold: Whether the last reading lasts for ever. No by default.
    """

    repeat: Positive | None = None
    hold: YesNo = False


@worksheet_function(
    category=CATEGORY,
    example='=AGING_PROFILE({0;6;14;22}, {40,15;100,22;80,30;40,18}, {70,20}, {0.05,0.4}, 1.25, 0, , , "repeat=24")',
    remembered=True,
)
def AGING_PROFILE(
    times: AgeColumn,
    measures: Measures,
    nominal: Nominal,
    sensitivities: Sensitivities,
    base: Positive,
    vintage_effect: AnyNumber = 0.0,
    tables: Effects | None = None,
    result: Result = None,
    options: ProfileOptions = ProfileOptions(),
) -> Report:
    """A log of aging rates from logged use and ambient conditions, ready to be any function's aging argument.

    The rate is base ^ (the sum of the measures' effects + vintage_effect), and each reading lasts until the next.
    Each vintage has its own sensitivities, base and effect, so make one call for each.

    Args:
        times: Time of each reading, counted from 0 when the unit is new, in the curve's unit.
        measures: A column for each measure, such as load and temperature. "off" in a row means no aging in it.
        nominal: For each measure, the value at which it has no effect.
        sensitivities: For each measure, what one unit above nominal adds to the exponent. Blank if it has a table.
        base: What one unit of the exponent multiplies the aging rate by.
        vintage_effect: What the vintage adds to the exponent: 0 (the default) for the reference, less for a better one.
        tables: Effects that are not linear, in three columns: the measure (its header or its number), a value of it,
            and the effect there. Straight lines join the points.

    Columns:
        Time: Time of the reading. A last row closes a log that repeats or holds.
        Aging rate: Equivalent age gained for each unit of time from then on, or the closing word.

    Results:
        Mean rate: Equivalent age gained over the log, for each unit of time.

    Tables:
        Details: Each reading's Time, Exponent, Aging rate and Equivalent age.
    """
    if options.repeat and options.hold:
        raise InputError("A log cannot both repeat and hold. Keep one.", "options")
    ending: Ending = "repeat" if options.repeat else "hold" if options.hold else "end"
    log = aging_from_measures(
        times,
        measures.values,
        nominal,
        sensitivities,
        base,
        vintage_effect,
        tables=by_measure(tables, measures) if tables else None,
        running=measures.running,
        end=options.repeat,
        ending=ending,
    )
    rows = log.time < log.profile.end if options.repeat else slice(None)
    closing = ending != "end"
    columns = {
        "Time": log.time[rows].tolist() + [log.profile.end] * closing,
        "Aging rate": log.rate[rows].tolist() + [ending] * closing,
    }
    details = {"Time": log.time, "Exponent": or_blank(log.exponent), "Aging rate": log.rate, "Equivalent age": log.age}
    return Report({"Mean rate": log.mean_rate}, columns, {"Details": details})
