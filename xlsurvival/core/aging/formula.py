"""Aging with a trend in use and a cycle in the surroundings: equations 29 to 32."""

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from xlsurvival.core import limits
from xlsurvival.core.aging.base import WIDEST_SWING, Aging
from xlsurvival.core.checks import Floats, one_number, positive, require
from xlsurvival.core.errors import InputError
from xlsurvival.core.numerics.digits import number_text
from xlsurvival.core.numerics.quadrature import Integral, ladder
from xlsurvival.core.numerics.tolerances import SETTLED

# The natural logarithm of the rate at which a trend nears overflow.
_OVERFLOW = 500.0
_LAST_TIME = 1e300


@dataclass(frozen=True)
class AgingFormula(Aging):
    """The rate is base ** (b * time ** a + c * sin(d * time) + e), as in a row of the paper's Table 1.

    Attributes:
        base: What one unit of the exponent multiplies the rate by.
        a: The power of time in the effect of use. At 0 that effect is the constant `b`.
        b: The size of the effect of use.
        c: The size of the cycle in ambient conditions.
        d: The cycle's speed in radians for each unit of time: 2 pi over its length.
        e: The vintage effect.
    """

    base: float
    a: float = 0.0
    b: float = 0.0
    c: float = 0.0
    d: float = 0.0
    e: float = 0.0

    def __post_init__(self) -> None:
        positive(self.base, "aging.base")
        for name in "abcde":
            require(math.isfinite(one_number(getattr(self, name), name)), f"aging.{name}", "Give a finite number.")
        require(self.a >= 0, "aging.a", "{:g} makes the effect of use infinite at time 0. Give 0 or more.", self.a)
        if max(abs(self._level), abs(self._swing)) > WIDEST_SWING:
            problem = (
                "These parameters move the aging rate more than 1e21-fold. Check their order: base, a, b, c, d, e."
            )
            raise InputError(problem, "aging")

    @cached_property
    def _level(self) -> float:
        return math.log(self.base) * (self.e + (self.b if self.a == 0 else 0.0))

    @cached_property
    def _trend(self) -> float:
        return math.log(self.base) * self.b if self.a else 0.0

    @cached_property
    def _swing(self) -> float:
        return math.log(self.base) * self.c if self.d else 0.0

    @cached_property
    def _cycle(self) -> float:
        return min(2 * math.pi / abs(self.d), _LAST_TIME) if self._swing else math.inf

    @cached_property
    def _end(self) -> float:
        """The time by which the trend has made the rate all but infinite, or all but 0."""
        reach = _OVERFLOW if self._trend > 0 else min(50 + 2 * abs(self._swing) + 3 / self.a, _OVERFLOW)
        power = (math.log(reach) - math.log(abs(self._trend))) / self.a
        return math.exp(min(max(power, -690.0), 690.0))

    @property
    def text(self) -> str:
        return ", ".join(f"{field.name}={number_text(getattr(self, field.name))}" for field in fields(self))

    def stretched(self, factor: float) -> "AgingFormula":
        return replace(self, b=self.b and self.b * factor**-self.a, d=self.d / factor)

    @property
    def constant_rate(self) -> float | None:
        return None if self._trend or self._swing else math.exp(self._level)

    @property
    def period(self) -> float:
        return math.inf if self._trend else self._cycle

    @property
    def rest(self) -> float:
        return self._end if self._trend < 0 else math.inf

    def _rate(self, time: Floats) -> Floats:
        exponent = np.full(np.shape(time), self._level)
        if self._trend:
            exponent += self._trend * time**self.a
        if self._swing:
            exponent += self._swing * np.sin(self.d * time)
        return np.asarray(np.exp(exponent))

    def _turns(self, start: float, end: float) -> Floats:
        if not self._swing or (self._trend and start > self._end):
            return np.empty(0)
        end = min(end, self._end) if self._trend else end
        remedy = "Check that d is 2 pi over the cycle's length, in the curve's unit of time."
        limits.check_limit(end / self._cycle, limits.OSCILLATIONS, "aging oscillations", remedy, "aging")
        quarter = self._cycle / 4
        return np.asarray(np.arange(math.ceil(start / quarter), math.ceil(end / quarter)) * quarter)

    def _integral(self, time: float) -> Integral:
        """The rate's integral at least as far as a time."""
        kept = _kept(self)
        end = self._end if self._trend else self._cycle
        if not kept or kept[0].edges[-1] < min(time, end):
            reach = min(end, (time // self._cycle + 1) * self._cycle) if self._swing else end
            steps = ladder(end) if self._trend else np.empty(0)
            steps = steps[(steps < reach) & (abs(self._trend) * steps**self.a > SETTLED)]
            kept[:] = [Integral(self._rate, np.unique([0.0, reach, *steps, *self._turns(0.0, reach)]))]
        return kept[0]

    def _age(self, time: Floats) -> Floats:
        if (rate := self.constant_rate) is not None:
            return np.asarray(time * rate)
        if self._trend <= 0:
            return self._integral(float(np.max(time, initial=0))).to(time)
        finite = time <= self._end
        return np.where(finite, self._integral(float(np.max(time, initial=0, where=finite))).to(time), np.inf)

    def _time(self, age: Floats) -> Floats:
        if (rate := self.constant_rate) is not None:
            return np.asarray(age / rate)
        oldest = float(np.max(age, initial=0, where=np.isfinite(age)))
        reach = 0.0
        if self._trend and self._swing:
            # Over whole cycles the sine multiplies the rate by a Bessel function, which tells how far to integrate.
            smooth = replace(self, c=0.0)._time(np.asarray(oldest / special.i0(self._swing)))
            reach = min(float(smooth) + self._cycle, self._end)
        integral = self._integral(reach)
        while self._trend and integral.total < oldest and integral.edges[-1] < self._end:
            integral = self._integral(1.5 * float(integral.edges[-1]))
        return np.where(age <= integral.total, integral.reaching(age), np.inf)


@lru_cache(maxsize=4)
def _kept(formula: AgingFormula) -> list[Integral]:
    """A place for the longest integral so far of each of the latest formulas."""
    return []
