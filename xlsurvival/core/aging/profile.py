"""Aging at rates that were logged."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core.aging.base import Aging
from xlsurvival.core.checks import Floats, Indices, check_choice, column, one_value_each, require, same_length
from xlsurvival.core.errors import InputError
from xlsurvival.core.numerics.digits import number_text
from xlsurvival.core.numerics.tolerances import SETTLED

Ending: TypeAlias = Literal["end", "repeat", "hold"]
ENDINGS: tuple[Ending, ...] = get_args(Ending)


@dataclass(frozen=True, eq=False)
class AgingProfile(Aging):
    """Rates that each last from their time until the next. Build one with `from_log`.

    Attributes:
        times: Rising times, from 0.
        rates: The rate from each.
        end: The time at which the log closes.
        ending: What follows: nothing known ("end"), the log again ("repeat"), or its last rate for ever ("hold").
    """

    stepwise = True
    times: Floats
    rates: Floats
    end: float
    ending: Ending = "end"

    @classmethod
    def from_log(
        cls, times: ArrayLike, rates: ArrayLike, end: float | None = None, ending: Ending = "end"
    ) -> "AgingProfile":
        """A profile from rows in any order. Unless `end` says otherwise, it closes at its last time."""
        time, rate = column(times, "aging.time", minimum=0), column(rates, "aging.rate", minimum=0)
        same_length(times=time, rates=rate)
        check_choice(ending, ENDINGS, "ending")
        if ending == "repeat" and end is None:
            raise InputError("A log that repeats needs the length of its cycle. Give it.", "end")
        end = float(time.max() if end is None else end)
        require(
            (time > time.min()) | (time == 0),
            "aging.time",
            "The log starts at {:g}, so the aging before that is unknown. Count time from 0, when the unit is new.",
            time,
        )
        require(time <= end, "aging.time", "{:g} is after the log closes at {:g}. Close it later.", time, end)
        _, first = one_value_each(time, rate, "aging.time", "{:g} is given twice with different values. Keep one row.")
        first = first if ending == "hold" else first[time[first] < end]
        if not len(first) or end == np.inf:
            raise InputError('The log covers no time. Add a row with its end time, and "repeat" or "hold".', "aging")
        time, rate = time[first], rate[first]
        if not rate.any():
            raise InputError("Every rate is 0, so the unit never ages. Give 1 for the curve's own rate.", "aging")
        changes = np.append(True, np.diff(rate) != 0)
        profile = cls(time[changes], rate[changes], end, ending)
        with np.errstate(all="ignore"):
            total = profile._age(np.asarray(end))
        if total == np.inf or (total == 0 and ending != "hold"):
            raise InputError("The times or rates are too large or too small to compute with. Check them.", "aging")
        return profile

    @property
    def text(self) -> str:
        steps = (f"{number_text(time)}={number_text(rate)}" for time, rate in zip(self.times, self.rates, strict=True))
        return f"{'; '.join(steps)}; {number_text(self.end)}={self.ending}"

    def stretched(self, factor: float) -> "AgingProfile":
        return AgingProfile(self.times * factor, self.rates, self.end * factor, self.ending)

    @property
    def constant_rate(self) -> float | None:
        return float(self.rates[0]) if len(self.rates) == 1 and self.ending != "end" else None

    @property
    def period(self) -> float:
        return self.end if self.ending == "repeat" else np.inf

    @property
    def horizon(self) -> float:
        return self.end if self.ending == "end" else np.inf

    @property
    def rest(self) -> float:
        return float(self.times[-1]) if self.ending == "hold" and self.rates[-1] == 0 else np.inf

    @cached_property
    def _ages(self) -> Floats:
        return np.concatenate([[0.0], np.cumsum(self.rates[:-1] * np.diff(self.times))])

    def _step(self, time: Floats) -> Indices:
        return np.asarray(np.searchsorted(self.times, time, side="right") - 1)

    def _rate(self, time: Floats) -> Floats:
        return np.asarray(self.rates[self._step(time)])

    def _age(self, time: Floats) -> Floats:
        step = self._step(time)
        return np.asarray(self._ages[step] + self.rates[step] * (time - self.times[step]))

    def _time(self, age: Floats) -> Floats:
        # An age that rounding put just past an idle spell was reached before it.
        step = np.maximum(np.searchsorted(self._ages, age * (1 - SETTLED)) - 1, 0)
        return np.where(age > 0, self.times[step] + (age - self._ages[step]) / self.rates[step], 0.0)

    def _turns(self, start: float, end: float) -> Floats:
        return self.times
