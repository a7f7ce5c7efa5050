"""Age replacement of a Weibull unit that wears out. It has one optimum, so it needs no search, and fleets are quick."""

import math

import numpy as np

from xlsurvival.core.curves import Weibull
from xlsurvival.core.curves.numerical import DEPTH
from xlsurvival.core.numerics.life_search import crossing
from xlsurvival.core.numerics.quadrature import graded_rule
from xlsurvival.core.numerics.tolerances import SMALLEST, TINY


def best_for_weibull(curve: Weibull, odds: float, force: float, deepest: float) -> tuple[float, float, float]:
    """The best age, a cycle's discounted length then, and its length with no replacement.

    The age is the root of (hazard + force) * length - (1 - discounted survival) = odds, where `odds` is the planned
    cost over what a failure adds to it. It is infinite if cumulative hazard and interest pass `deepest` first.
    """
    shape, lead, interest = curve.shape, curve.delay / curve.scale, force * curve.scale
    shares, weights = graded_rule()  # of the cumulative hazard, of which a life is a root
    roots = shares ** (1 / shape)

    def length(hazard: float) -> float:
        """In scales: the mean annuity over a cycle that is cut short at this cumulative hazard."""
        lives = lead + hazard ** (1 / shape) * roots
        annuities = -np.expm1(-interest * lives) / interest if interest > TINY else lives
        return float(hazard * (weights @ (np.exp(-hazard * shares) * annuities)) + math.exp(-hazard) * annuities[-1])

    def gap(log_hazard: float) -> float:
        """The logarithm of the equation's left side over its right, which is all but straight."""
        hazard, age = math.exp(log_hazard), math.exp(log_hazard / shape)
        left = (shape * hazard / age + interest) * length(hazard) + math.expm1(-hazard - interest * (lead + age))
        return math.log(max(left, SMALLEST)) - math.log(odds)

    whole, least, most = curve.scale * length(DEPTH), math.log(SMALLEST), math.log(deepest)
    hazard = math.inf if gap(most) <= 0 else math.exp(least if gap(least) >= 0 else crossing(gap, least, most))
    age = hazard ** (1 / shape)
    if not hazard + interest * (lead + age) <= deepest:
        return math.inf, whole, whole
    return curve.delay + curve.scale * age, curve.scale * length(hazard), whole
