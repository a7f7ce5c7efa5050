"""Survival as a product of conditional survivals, with Greenwood's error and log-log limits."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from xlsurvival.core.checks import Floats, check_confidence


class ProductLimit(NamedTuple):
    """One value for each interval. Where survival is 1 or 0, the error is 0 and both limits equal it."""

    conditional: Floats
    survival: Floats
    standard_error: Floats
    lower: Floats
    upper: Floats


def product_limit(at_risk: Floats, events: Floats, confidence: float = 0.95) -> ProductLimit:
    """Chain the intervals in order. One with nobody at risk leaves survival as it was."""
    conditional, survival, standard_error = greenwood(at_risk, events)
    return ProductLimit(conditional, survival, standard_error, *log_log_limits(survival, standard_error, confidence))


def greenwood(at_risk: Floats, events: Floats) -> tuple[Floats, Floats, Floats]:
    """Conditional survival, survival and its standard error."""
    with np.errstate(all="ignore"):
        lost = np.minimum(events / at_risk, 1.0)
        idle = events == 0
        lost[idle] = 0
        conditional = 1 - lost
        survival = np.cumprod(conditional, dtype=np.float64)
        error = lost  # one array serves each stage in turn, since fresh memory is slow on long tables
        error /= conditional * at_risk
        error[idle] = 0
        np.sqrt(np.cumsum(error, out=error), out=error)
        error *= survival
        error[survival == 0] = 0
        return conditional, survival, error


def log_log_limits(survival: Floats, standard_error: Floats, confidence: float) -> tuple[Floats, Floats]:
    """Normal limits of log(-log(survival)), which stay between 0 and 1."""
    z = deviate(confidence)
    with np.errstate(all="ignore"):
        inside = (survival > 0) & (survival < 1)
        log_survival = np.log(survival)
        spread = np.where(inside, np.exp(z * standard_error / survival / -log_survival), 1.0)
        return np.exp(log_survival * spread), np.exp(log_survival / spread)


def deviate(confidence: float) -> float:
    """How many standard errors two-sided limits lie from an estimate."""
    check_confidence(confidence)
    return float(-special.ndtri((1 - confidence) / 2))


def is_wide_gap(unwatched: ArrayLike, whole: ArrayLike) -> bool:
    """Whether much of the area under an observed curve lies over ages at which no unit was observed."""
    return bool(np.greater(unwatched, np.multiply(whole, 0.3)))


def is_early_collapse(survival: Floats) -> bool:
    """Whether a curve that a few units took to 0 still had much surviving."""
    return bool(np.append(1.0, survival)[np.argmin(survival)] > 0.3)
