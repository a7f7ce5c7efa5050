"""Share a book reserve among vintages, or among accounts. A credit's base and reserves are negative."""

import numpy as np

from xlsurvival.core.checks import Floats, Mask
from xlsurvival.core.errors import NoAnswerError
from xlsurvival.core.numerics.arithmetic import ratio
from xlsurvival.core.numerics.tolerances import NEGLIGIBLE, ROUNDING


def allocate(book: float, theoretical: Floats, base: Floats, ending: Mask) -> Floats:
    """Share out the book reserve in proportion to the theoretical one, with no vintage above its base."""
    if book >= base.sum():
        return base
    proportional, signs = in_proportion(theoretical, base), np.sign(base)
    weights = signs * np.maximum(np.abs(theoretical), ROUNDING * np.abs(base)) if proportional else base
    if (surplus := book - theoretical.sum()) > 0:
        # Each vintage takes `level` times its weight, until it is full. `holds` is what all take when one just is.
        room = signs * np.maximum(signs * (base - theoretical), 0.0)
        full_at = ratio(np.abs(room), np.abs(weights), 0.0)
        order = np.argsort(full_at)
        filled, filling = np.append(0.0, np.cumsum(room[order])[:-1]), np.cumsum(weights[order][::-1])[::-1]
        holds = filled + full_at[order] * filling
        at = np.argmax(holds >= min(surplus, holds.max()))
        level = ratio(surplus - filled[at], filling[at], 0.0)
        return np.asarray(theoretical + np.where(level < full_at, level * weights, room))
    # The vintages at the end of their lives have no time in which to make up a shortfall, so they bear it last.
    others, last = weights * ~ending, weights * ending
    spare = theoretical[~ending].sum() if proportional else np.inf
    to_last = np.clip(surplus + spare, min(-theoretical[ending].sum(), 0.0), 0.0) if others.sum() > 0 else surplus
    shared = to_last * ratio(last, last.sum(), 0.0) + (surplus - to_last) * ratio(others, others.sum(), 0.0)
    allocated = theoretical + shared
    return np.where(np.abs(allocated) > ROUNDING * np.abs(base), allocated, 0.0)


def in_proportion(theoretical: Floats, base: Floats) -> bool:
    """Whether theoretical reserves can be shares. Some are negative where survivors outlive new plant."""
    return bool(np.all(theoretical * np.sign(base) >= 0) and theoretical.sum() > NEGLIGIBLE * base.sum())


def with_excess(book: float, theoretical: Floats, base: Floats) -> Floats:
    """Share out a reserve above the whole base, so that the excess goes back over the composite remaining life."""
    weights = base - theoretical if (base - theoretical).sum() > NEGLIGIBLE * base.sum() else base
    return np.asarray(base + (book - base.sum()) * weights / weights.sum())


def share_reserve(book: float, theoretical: Floats) -> Floats:
    """Each account's part of a reserve that the books keep for several: in proportion to their theoretical reserves."""
    if len(theoretical) == 1:
        return np.array([book])
    if not theoretical.sum() > 0:
        raise NoAnswerError("Their theoretical reserves come to 0 or less. Give each its own book reserve.")
    return np.asarray(book * theoretical / theoretical.sum())
