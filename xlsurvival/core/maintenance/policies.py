"""Two policies, each as a cost for every unit of time: renewal at failure, and minimal repair.

Downtime is a cost like any other, so the best availability is the first of these with times in place of money.
With a force of interest, the cost rate is the level flow that has the same present value as all future costs.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core.checks import Floats
from xlsurvival.core.curves import Aged, SurvivorCurve, Weibull
from xlsurvival.core.curves.numerical import DEPTH, Numerical, integrate, life_span
from xlsurvival.core.errors import NoAnswerError, NotReachedError
from xlsurvival.core.maintenance.search import JUST_BEFORE, Cycle, local_minima
from xlsurvival.core.maintenance.weibull import best_for_weibull
from xlsurvival.core.numerics.tolerances import LAST_DIGIT, NEGLIGIBLE, ROUNDING, SMALLEST

# The cumulative hazard past which fewer units are left than rounding can tell from none.
_NONE_LEFT = 36.0


class Optimum(NamedTuple):
    """The best age or infinity, its cost rate, and that of running to failure. NaN is unknown."""

    tau: float
    rate: float
    never: float = math.nan


@dataclass(frozen=True)
class Policy:
    """A curve, the costs of a failure and of a planned replacement, and the force of interest."""

    curve: SurvivorCurve
    failure: float
    planned: float
    force: float = 0.0

    @property
    def _lasting(self) -> float:
        return self.curve.lasting if isinstance(self.curve, Numerical) else 0.0

    @property
    def _longest(self) -> float:
        """The time past which interest leaves nothing to count."""
        return 2 * DEPTH / self.force if self.force else math.inf

    def _minima(self, cycle: Cycle, end: float) -> Floats:
        curve = self.curve
        if end == curve.max_age and not curve.stops_early:
            # A curve that drops to nothing has its best age at the very end, so the search runs a little past it.
            end = min(end * (1 + NEGLIGIBLE), curve.aging.horizon if isinstance(curve, Aged) else math.inf)
        return local_minima(cycle, curve, end)


class Renewal(Policy):
    """A unit is made as good as new when it fails, or at age tau if it has not: age replacement.

    Interest acts as one more hazard, so the discounted problem is the plain one for survival times the discount factor,
    less a constant.
    """

    def failures(self, tau: float) -> float:
        """The expected failures in a cycle."""
        return 1 - self._lasting if tau == math.inf else float(self.curve.failure(tau * JUST_BEFORE))

    def _weight(self, age: Floats, log_survival: Floats) -> Floats:
        return np.exp(log_survival - self.force * age)

    def _cost(self, age: Floats) -> Floats:
        """A cycle's cost, before that constant is taken off."""
        before = age * JUST_BEFORE
        failed = self.curve.failure(before)
        failed = failed - (1 - failed) * np.expm1(-self.force * before)
        return np.asarray(self.planned * (1 - failed) + self.failure * failed)

    def _net(self, ratio: ArrayLike) -> Floats:
        return np.asarray(np.maximum(np.subtract(ratio, self.force * self.failure), 0.0))

    def _end(self) -> float:
        return self._longest if self._lasting else min(life_span(self.curve), self._longest)

    def rate(self, tau: Floats) -> Floats:
        """The cost rate at each replacement age, where infinity is running to failure."""
        never = tau == np.inf
        ages = np.where(never, 0.0, tau)
        cost = np.where(never, self.failure, self._cost(ages))
        if not self.force:
            length = self.curve.area_to(ages)
            return cost / (np.where(never, self.curve.mean, length) if never.any() else length)
        if never.any() and self.curve.stops_early:
            raise _stops_short(self.curve)
        length = integrate(self.curve, self._weight, min(self._end(), float(tau.max()))).to(tau)
        return self._net(cost / length)

    def best(self) -> Optimum:
        """The replacement age with the lowest cost rate."""
        curve, excess = self.curve, self.failure - self.planned
        if excess <= 0 or (self._lasting and not self.force):
            never = math.nan if curve.stops_early else float(self.rate(np.asarray(math.inf)))
            return Optimum(math.inf, never, never)
        if isinstance(curve, Weibull) and 1 < curve.shape < 1e6:
            tau, length, whole = best_for_weibull(curve, self.planned / excess, self.force, _NONE_LEFT)
            cost = self.failure if tau == math.inf else float(self._cost(np.asarray(tau)))
            return Optimum(tau, *self._net([cost / length, self.failure / whole]).tolist())
        end = self._end()
        integral = integrate(curve, self._weight, end) if self.force or isinstance(curve, Numerical) else None
        to, beyond = (integral.to, integral.beyond) if integral else (curve.area_to, curve.area_beyond)
        cycle = Cycle(
            lambda age: (self._cost(age), to(age)),
            lambda age: excess * (curve.hazard(age * JUST_BEFORE) + self.force),
        )
        ages = self._minima(cycle, end)
        left = self._weight(ages, curve.log_survival(ages * JUST_BEFORE))
        ages, left = ages[left > math.exp(-_NONE_LEFT)], left[left > math.exp(-_NONE_LEFT)]
        ratios, whole = cycle.ratio(ages), float(to(np.asarray(end)))
        if not whole > SMALLEST / NEGLIGIBLE * self.failure:
            raise NoAnswerError("These lives are too short to compute with. Check the curve and its unit.", "curve")
        lowest, never = ratios.min(initial=np.inf), float(self._net(self.failure / whole))
        if curve.stops_early and end == curve.max_age:
            # The data are enough if no later age would do better at their mean failure rate.
            hazard = -float(curve.log_survival(end)) / end + self.force
            unseen = math.exp(-hazard * end) / hazard if hazard else math.inf
            if lowest > min(self.failure / (whole + unseen), cycle.ratio(np.asarray(end))):
                raise _stops_short(curve)
            never = math.nan
        elif lowest > self.failure / whole * (1 - NEGLIGIBLE):
            # So near to running to failure, only the saving itself has digits enough to tell which is better.
            savings = (excess / self.failure * whole * left - beyond(ages)) / to(ages)
            if savings.max(initial=0) == 0:
                return Optimum(math.inf, never, never)
            return Optimum(float(ages[savings.argmax()]), never - savings.max() * self.failure / whole, never)
        return Optimum(float(ages[ratios.argmin()]), float(self._net(lowest)), never)


class MinimalRepair(Policy):
    """A unit is replaced at age tau only. A failure is repaired, and leaves it as old as it was."""

    def failures(self, tau: float) -> float:
        """The expected failures in a cycle."""
        return math.nan if tau == math.inf else 0.0 - float(self.curve.log_survival(tau * JUST_BEFORE))

    def _cycle(self, end: float) -> Cycle:
        """The cycle up to `end`, whose ratio is the cost rate plus the interest on a replacement."""
        curve, force = self.curve, self.force
        if force:
            last = min(end, curve.max_age * JUST_BEFORE, self._longest)
            waiting = integrate(
                curve, lambda age, logs: np.minimum(-logs, 1e200) * np.exp(-force * age), last, noise=LAST_DIGIT
            )

        def totals(age: Floats) -> tuple[Floats, Floats]:
            failures = -curve.log_survival(age * JUST_BEFORE)
            if not force:
                return self.planned + self.failure * failures, age
            discounted = failures * np.exp(-force * age) + force * waiting.to(age)
            return self.planned + self.failure * discounted, -np.expm1(-force * age) / force

        return Cycle(totals, lambda age: self.failure * curve.hazard(age * JUST_BEFORE))

    def rate(self, tau: Floats) -> Floats:
        """The cost rate at each replacement age, where infinity is never replacing."""
        never = tau == np.inf
        ages = np.where(never, 0.0, tau)
        rates = self._cycle(float(ages.max())).ratio(ages) - self.force * self.planned
        return np.where(never, self._never(), rates) if never.any() else rates

    def _far_out(self, depth: float) -> float:
        """An age by which `depth` failures are expected or, if they never are, an age far past the curve's lives."""
        try:
            return life_span(self.curve, depth, 0) * (1e6 if self._lasting else 1)
        except NoAnswerError:
            return 1e300

    def _never(self) -> float:
        """The limit of the cost rate, from how it moves between two ages that are far out."""
        curve = self.curve
        if not self.failure or (self._lasting and not self.force):
            return 0.0
        if curve.stops_early or (isinstance(curve, Aged) and curve.aging.horizon < np.inf):
            raise _stops_short(curve)
        if curve.max_age < np.inf:
            return math.inf
        if self.force:
            near, far = self.rate(np.array([0.5, 1.0]) * self._longest)
        else:
            ages = np.array([0.5, 1.0]) * self._far_out(1e12)
            near, far = -self.failure * curve.log_survival(ages) / ages
        return float(far) if math.isclose(near, far, rel_tol=NEGLIGIBLE) else 0.0 if far < near else math.inf

    def best(self) -> Optimum:
        """The replacement age with the lowest cost rate."""
        curve = self.curve
        if not self.failure:
            return Optimum(math.inf, 0.0)
        if isinstance(curve, Weibull) and curve.shape > 1 and not curve.delay and not self.force:
            tau = curve.scale * (self.planned / self.failure / (curve.shape - 1)) ** (1 / curve.shape)
            return Optimum(tau, float(self.rate(np.asarray(tau))))
        for depth in (DEPTH, 1e3, 1e5, 1e7, 1e9):
            end = min(self._far_out(depth), self._longest)
            cycle = self._cycle(end)
            ages = self._minima(cycle, end)
            ratios = cycle.ratio(ages)
            # No later age does better than this, unless the failure rate falls below its mean so far.
            cost, length = map(float, cycle.totals(np.asarray(end)))
            later = -self.failure * float(curve.log_survival(end)) / end
            if self.force:
                later = self.force * cost + later * math.exp(-self.force * end)
            if ratios.min(initial=np.inf) < min(later, cost / length * (1 + NEGLIGIBLE)) * (1 - ROUNDING):
                tau = float(ages[ratios.argmin()])
                # Near an end of the search's own making, a minimum may be only the latest ripple of a long fall.
                if self.failures(tau) < self.failures(end) / 2 or end == curve.max_age:
                    return Optimum(tau, float(ratios.min()) - self.force * self.planned)
            if end in (self._longest, curve.max_age):
                break
        if (never := self._never()) == math.inf:
            raise NoAnswerError("The best age lies too far out to find. Check that both costs are in the same money.")
        return Optimum(math.inf, never)


def _stops_short(curve: SurvivorCurve) -> NotReachedError:
    if isinstance(curve, Aged) and curve.max_age == curve.aging.horizon:
        remedy, argument = 'Log more, or close the log with a row that says "repeat" or "hold".', "aging"
    else:
        remedy, argument = "Extend the table, or fit a curve to it.", "curve"
    return NotReachedError(
        f"The data stop at {curve.max_age:g}, and the answer depends on later ages. {remedy}", argument
    )
