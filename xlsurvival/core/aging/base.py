"""The one interface of every way to age."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core import limits
from xlsurvival.core.checks import Floats, floats, from_zero, require
from xlsurvival.core.errors import NotReachedError
from xlsurvival.core.numerics.tolerances import LAST_DIGIT, ROUNDING

# The most steps of a log that one calculation follows: a cycle of 20 steps at the limit on oscillations.
MOST_STEPS = 20 * limits.OSCILLATIONS
# The natural logarithm of the most that a level, a cycle or a reading may move the rate.
WIDEST_SWING = 50.0


class Aging(ABC):
    """The rate at which a unit ages, against the time since it was new. A rate of 1 is the curve's own.

    Subclasses fill in the underscored methods. Where the rate repeats, those are asked only about the first cycle.
    """

    stepwise: ClassVar[bool] = False  # whether the rate is level between its turns

    @property
    @abstractmethod
    def text(self) -> str:
        """The parameters or steps as text, at full precision."""

    @abstractmethod
    def stretched(self, factor: float) -> "Aging":
        """The same rates, with every time multiplied by `factor`."""

    @property
    @abstractmethod
    def constant_rate(self) -> float | None:
        """The rate, if it is the same for ever."""

    @property
    @abstractmethod
    def period(self) -> float:
        """The time after which the rate repeats exactly, or infinity."""

    @property
    @abstractmethod
    def rest(self) -> float:
        """The time after which the unit ages no more, or infinity."""

    @abstractmethod
    def _rate(self, time: Floats) -> Floats: ...

    @abstractmethod
    def _age(self, time: Floats) -> Floats: ...

    @abstractmethod
    def _time(self, age: Floats) -> Floats: ...

    @abstractmethod
    def _turns(self, start: float, end: float) -> Floats: ...

    @property
    def horizon(self) -> float:
        """The last time at which the rate is known."""
        return np.inf

    def _not_reached(self) -> NotReachedError:
        return NotReachedError(
            f"The log ends at time {self.horizon:g}, short of this answer. Log more, or close it with a row that has "
            'its end time and, for a rate, "repeat" (it starts again) or "hold" (the last rate lasts).',
            "aging",
        )

    def _cycles(self, time: ArrayLike) -> tuple[Floats, Floats]:
        """Whole cycles gone by, and the time into the next."""
        times = floats(time, "time")
        require((times >= 0) & (times < np.inf), "time", "{:g} cannot be used. Give 0 or more.", times)
        if np.any(times > self.horizon * (1 + ROUNDING)):
            raise self._not_reached()
        return np.divmod(np.minimum(times, self.horizon), self.period)

    def rate(self, time: ArrayLike) -> Floats:
        """Equivalent age gained for each unit of time: equation 1."""
        with np.errstate(all="ignore"):
            return self._rate(self._cycles(time)[1])[()]

    def age(self, time: ArrayLike) -> Floats:
        """Equivalent age at a time: equation 5."""
        with np.errstate(all="ignore"):
            cycles, into = self._cycles(time)
            return (self._age(into) + cycles * self.gain if cycles.any() else self._age(into))[()]

    def time(self, age: ArrayLike) -> Floats:
        """The first time at which an equivalent age is reached, and infinity if it never is: equation 18."""
        ages = from_zero(age, "age")
        with np.errstate(all="ignore"):
            if self.horizon < np.inf:
                last = self._age(np.asarray(self.horizon))
                if np.any(ages > last * (1 + ROUNDING)):
                    raise self._not_reached()
                ages = np.minimum(ages, last)
            if self.period == np.inf:
                return self._time(ages)[()]
            # An age that ends a cycle belongs to that cycle, which may close with idle time.
            cycles = np.maximum(np.ceil(ages / self.gain * (1 - LAST_DIGIT)) - 1, 0)
            into = np.clip(np.nan_to_num(ages - cycles * self.gain), 0, self.gain)
            return np.asarray(cycles * self.period + self._time(into))[()]

    @property
    def gain(self) -> float:
        """The equivalent age gained in one cycle."""
        with np.errstate(all="ignore"):
            return float(self._age(np.asarray(self.period)))

    def turns(self, start: float, end: float) -> Floats:
        """The times from `start` to `end` that part the rate into smooth stretches, each rising or falling."""
        if self.period == np.inf:
            times = self._turns(start, end)
        else:
            cycle = self._turns(0.0, self.period)
            first, last = start // self.period, end // self.period
            remedy = "So fast a cycle acts as its mean rate: give that to `accelerated_life` in place of the aging."
            limits.check_limit(last - first, limits.OSCILLATIONS, "aging oscillations", remedy, "aging")
            limits.check_limit((end - start) / self.period * len(cycle), MOST_STEPS, "steps", remedy, "aging")
            times = ((first + np.arange(last - first + 1))[:, None] * self.period + cycle).ravel()
        return times[(times >= start) & (times <= end)]
