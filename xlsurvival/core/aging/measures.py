"""Aging rates from logged measures of use and of ambient conditions: equations 1 to 4."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core.aging.base import WIDEST_SWING
from xlsurvival.core.aging.profile import AgingProfile, Ending
from xlsurvival.core.checks import Floats, column, floats, positive, require, same_length
from xlsurvival.core.errors import InputError
from xlsurvival.core.frames import Framed
from xlsurvival.core.numerics.tolerances import NEGLIGIBLE


@dataclass(frozen=True)
class LoggedAging(Framed):
    """The aging at each reading, in order of time.

    Attributes:
        time: When the reading was taken.
        exponent: The sum of the effects, equation 2; NaN while the unit is off.
        rate: The aging rate from then on, equation 1.
        age: The equivalent age by then, equation 5.
        profile: All of it, for `with_aging`.
    """

    time: Floats
    exponent: Floats
    rate: Floats
    age: Floats
    profile: AgingProfile

    @property
    def mean_rate(self) -> float:
        """The equivalent age gained over the log, for each unit of time."""
        return float(self.profile.age(self.profile.end) / self.profile.end if self.profile.end else self.rate[0])


def aging_from_measures(
    times: ArrayLike,
    measures: ArrayLike,
    nominal: ArrayLike,
    sensitivities: ArrayLike,
    base: float,
    vintage_effect: float = 0.0,
    *,
    tables: Mapping[int, tuple[ArrayLike, ArrayLike]] | None = None,
    running: ArrayLike | None = None,
    end: float | None = None,
    ending: Ending = "end",
) -> LoggedAging:
    """The aging of one vintage under logged conditions. Each reading holds until the next.

    Args:
        times: The time of each reading, from 0.
        measures: A row for each time and a column for each measure.
        nominal: Each measure's value at which it has no effect.
        sensitivities: Each measure's effect on the exponent for one unit above nominal; NaN where it has a table.
        base: What one unit of the exponent multiplies the rate by.
        vintage_effect: What the vintage adds to the exponent.
        tables: By a measure's position from 0, its values and their effects, to be joined by straight lines.
        running: Whether the unit runs at each time. It does not age while it is off.
        end: The time at which the log closes, if that is after its last reading.
        ending: What follows that: see `AgingProfile`.

    Returns:
        The exponent, the `rate` and the equivalent `age` at each reading, and the `profile` for `with_aging`.

    References:
        Nachlas and Cassady, equations 1 to 5.

    Examples:
        >>> import xlsurvival
        >>> log = xlsurvival.aging_from_measures([0, 8, 16], [12, 28, 20], [20], [0.125], 2, end=24, ending="repeat")
        >>> log.rate.tolist()
        [0.5, 2.0, 1.0]
    """
    time, usual = column(times, "times", minimum=0), column(nominal, "nominal")
    slopes = column(sensitivities, "sensitivities", missing=True)
    values = floats(measures, "measures")
    values = values.reshape(-1, 1) if values.ndim < 2 else values
    on = np.ones(len(time), dtype=bool) if running is None else column(running, "running") != 0
    same_length(times=time, measures=values, running=on)
    same_length(nominal=usual, sensitivities=slopes)
    if values.shape[1:] != usual.shape:
        problem = (
            f"This has {len(usual):,} values for {values.shape[1]:,} measures. Give one for each column of measures."
        )
        raise InputError(problem, "nominal")
    require(np.isfinite(values).all(axis=1) | ~on, "measures", "A reading is not a number. Give a number.")
    values = np.where(on[:, None], values, usual)
    tables = tables or {}
    if not set(tables) <= set(range(len(usual))):
        raise InputError(f"A table is for none of the {len(usual):,} measures. Correct its measure.", "tables")
    tabulated = np.isin(np.arange(len(usual)), list(tables))
    require(np.isnan(slopes) | ~tabulated, "sensitivities", "This measure has a table too. Leave this cell blank.")
    require(~np.isnan(slopes) | tabulated, "sensitivities", "This is blank. Give a number, or a table for the measure.")

    with np.errstate(all="ignore"):
        exponent = vintage_effect + (values - usual) @ np.nan_to_num(slopes)
        for index, (levels, effects) in tables.items():
            exponent += _tabulated_effect(values[:, index], usual[index], levels, effects, index + 1)
        problem = "These readings give an exponent of {:g}, which is beyond any real rate. Check their units."
        require(np.abs(exponent * np.log(positive(base, "base"))) <= WIDEST_SWING, "measures", problem, exponent)
    rate = np.where(on, base**exponent, 0.0)
    try:
        profile = AgingProfile.from_log(time, rate, end, ending)
    except InputError as error:
        raise InputError(error.problem, "times", error.index) from None
    time, first = np.unique(time, return_index=True)
    return LoggedAging(time, np.where(on, exponent, np.nan)[first], rate[first], profile.age(time), profile)


def _tabulated_effect(values: Floats, nominal: float, levels: ArrayLike, effects: ArrayLike, number: int) -> Floats:
    level, effect = column(levels, "tables.value"), column(effects, "tables.effect")
    same_length(values=level, effects=effect)
    level, effect = np.unique(np.array([level, effect]), axis=1)
    if np.any(repeats := np.diff(level) == 0):
        raise InputError(f"Measure {number} has two effects at {level[repeats.argmax()]:g}. Keep one.", "tables")
    at_nominal = np.interp(nominal, level, effect, left=np.nan, right=np.nan)
    if not abs(at_nominal) <= NEGLIGIBLE * np.abs(effect).max():
        problem = f"Measure {number} must have an effect of 0 at its nominal value, {nominal:g}. Give it that row."
        raise InputError(problem, "tables")
    problem = f"Measure {number} is {{:g}}, outside its table of {level[0]:g} to {level[-1]:g}. Extend the table."
    require((values >= level[0]) & (values <= level[-1]), "measures", problem, values)
    return np.asarray(np.interp(values, level, effect))
