"""Iowa curves in closed form.

Every term of every curve is a piece of a beta density, so survival and remaining life are sums of incomplete beta
functions. In this module `ratio` is age over average life.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from xlsurvival.core.checks import Floats, positive
from xlsurvival.core.curves.base import SurvivorCurve
from xlsurvival.core.curves.iowa_constants import (
    EQUATIONS,
    EVIDENCE,
    HALVES,
    OTHER_NAMES,
    SQUEEZED,
    Pearson1,
    Pearson2,
    Power,
)
from xlsurvival.core.errors import InputError
from xlsurvival.core.numerics.digits import number_text
from xlsurvival.core.numerics.tolerances import LAST_DIGIT


def _place(name: str) -> tuple[int, float]:
    bare = name.lstrip("~")
    return "LSRO".index(bare[0]), math.inf if bare == "SQ" else float(bare[1:])


IOWA_TYPES = tuple(sorted(EVIDENCE, key=_place))


class _Piece(NamedTuple):
    """`weight` times the beta(p, q) density on `low` to `high`, kept only from `start` to `end`."""

    weight: float
    p: float
    q: float
    low: float
    high: float
    start: float
    end: float

    @property
    def mass(self) -> float:
        start, end = special.betainc(self.p, self.q, (np.array(self[5:]) - self.low) / (self.high - self.low))
        return float(self.weight * (end - start))


def _piece(term: Pearson1 | Pearson2 | Power) -> _Piece:
    if isinstance(term, Power):
        return _Piece(term.weight, 1, term.power, 0, term.max_age / 100, 0, term.max_age / 100)
    side = "both"
    if isinstance(term, Pearson2):
        side, reach = term.side, math.sqrt(term.a_squared)
        term = Pearson1(term.y0, term.c, reach, term.m, reach, term.m)
    y0, c, a1, m1, a2, m2 = term
    span = a1 + a2
    area = y0 * span * math.exp(m1 * math.log(span / a1) + m2 * math.log(span / a2) + special.betaln(m1 + 1, m2 + 1))
    low, mode, high = (1 + x / 10 for x in (c - a1, c, c + a2))
    start = mode if side == "right" else max(low, 0.0)
    return _Piece(area, m1 + 1, m2 + 1, low, high, start, mode if side == "left" else high)


def pieces_of(name: str) -> list[_Piece]:
    """The pieces of a curve, with masses that add up to 1."""
    if name in HALVES:
        return [piece._replace(weight=piece.weight / 2) for whole in HALVES[name] for piece in pieces_of(whole)]
    if name in SQUEEZED:
        return [
            _Piece(piece.weight / len(SQUEEZED[name]), *piece[1:3], *(1 + (ratio - 1) * factor for ratio in piece[3:]))
            for known, factor in SQUEEZED[name].items()
            for piece in pieces_of(known)
        ]
    pieces = [_piece(term) for term in EQUATIONS[name]]
    total = sum(piece.mass for piece in pieces)
    return [piece._replace(weight=piece.weight / total) for piece in pieces]


class _Mixture:
    """A curve's pieces side by side, each measured from its old end so that the tail keeps its precision."""

    def __init__(self, name: str) -> None:
        self.weight, self.p, self.q, self.low, self.high, self.start, self.end = np.array(pieces_of(name)).T.copy()
        self.span = self.high - self.low
        self.first, self.last = float(self.start.min()), float(self.end.max())
        to_go = (self.high - self.end) / self.span
        self.cut_mass = special.betainc(self.q, self.p, to_go)
        self.cut_moment = special.betainc(self.q + 1, self.p, to_go)
        self.early_mass = special.betainc(self.p, self.q, (self.start - self.low) / self.span)

    def _held(self, ratio: Floats) -> Floats:
        held: Floats = np.minimum(np.maximum(ratio[..., None], self.start), self.end)
        return held

    def survival(self, ratio: Floats) -> Floats:
        mass = special.betainc(self.q, self.p, (self.high - self._held(ratio)) / self.span) - self.cut_mass
        return np.where(ratio <= self.first, 1.0, np.minimum(mass @ self.weight, 1.0))

    def failure(self, ratio: Floats) -> Floats:
        mass = special.betainc(self.p, self.q, (self._held(ratio) - self.low) / self.span) - self.early_mass
        return np.where(ratio >= self.last, 1.0, np.minimum(mass @ self.weight, 1.0))

    def density(self, ratio: Floats) -> Floats:
        held = self._held(ratio)
        logs = special.xlogy(self.p - 1, (held - self.low) / self.span)
        logs += special.xlogy(self.q - 1, (self.high - held) / self.span) - special.betaln(self.p, self.q)
        inside = (ratio[..., None] >= self.start) & (ratio[..., None] < self.end)
        return np.asarray(np.where(inside, np.exp(logs), 0.0) @ (self.weight / self.span))

    def area_beyond(self, ratio: Floats) -> Floats:
        to_go = (self.high - self._held(ratio)) / self.span
        mass = special.betainc(self.q, self.p, to_go) - self.cut_mass
        moment = (special.betainc(self.q + 1, self.p, to_go) - self.cut_moment) * self.q / (self.p + self.q)
        areas = (self.high - np.minimum(ratio, self.last)[..., None]) * mass - self.span * moment
        return np.asarray(np.maximum(areas @ self.weight, 0.0))


class _Square:
    """Everything retires at the average life."""

    last = 1.0
    start = end = np.ones(1)
    _LIFE = 1 - LAST_DIGIT  # an age that rounding left just short of the life has reached it

    def survival(self, ratio: Floats) -> Floats:
        return np.where(ratio < self._LIFE, 1.0, 0.0)

    def failure(self, ratio: Floats) -> Floats:
        return 1 - self.survival(ratio)

    def density(self, ratio: Floats) -> Floats:
        return np.where((ratio >= self._LIFE) & (ratio <= 1), np.inf, 0.0)

    def area_beyond(self, ratio: Floats) -> Floats:
        return np.where(ratio < self._LIFE, 1 - ratio, 0.0)


@cache
def _shape(name: str) -> _Mixture | _Square:
    return _Square() if name == "SQ" else _Mixture(name)


def _unknown(name: str) -> InputError:
    if f"~{name}" in EVIDENCE:
        problem = (
            f"The constants of Iowa {name} are not known here. Write ~{name} to accept an approximate stand-in, "
            "or give your own table of the curve, such as your firm's, as a two-column range."
        )
    elif name[1:] in EVIDENCE and name.startswith("~"):
        problem = f"{name[1:]} needs no stand-in. Write it without the tilde."
    else:
        problem = f'"{name[:40]}" is not a known Iowa curve. Write a type such as R2.5; `IOWA_TYPES` lists them all.'
    return InputError(problem, "curve")


@dataclass(frozen=True)
class Iowa(SurvivorCurve):
    """An Iowa curve: one of `IOWA_TYPES` and an average life. At the default life, ages are percents of life.

    Args:
        name: The type, such as "R2.5". One with a tilde is an approximate stand-in.
        life: The average service life.

    Returns:
        A curve, with the methods that `xlsurvival.curve` lists.

    References:
        Oh, Rhee and Cho (2009), section 2.2.1, and Tables 2 and 3 for rates. The constants are model-recalled, and
        docs/curves.md gives the evidence for each.

    Examples:
        >>> import xlsurvival
        >>> print(f"{xlsurvival.Iowa('S0', 10).retirement_rate(0.5):.4f}")
        0.0199
    """

    name: str
    life: float = 100.0

    def __post_init__(self) -> None:
        if str(self.name) not in EVIDENCE:
            if str(self.name) not in OTHER_NAMES:
                raise _unknown(str(self.name))
            object.__setattr__(self, "name", OTHER_NAMES[self.name])
        positive(self.life, "life")

    @property
    def text(self) -> str:
        return f"{number_text(self.life)}-{self.name}"

    @property
    def is_stand_in(self) -> bool:
        """Whether this only approximates the Iowa curve that it is named after."""
        return self.name.startswith("~")

    @property
    def notes(self) -> tuple[str, ...]:
        """What a user must hear of this curve."""
        note = f"{self.name} is an approximate stand-in for the Iowa curve {self.name[1:]}."
        return (note,) if self.is_stand_in else ()

    def scaled(self, factor: float) -> "Iowa":
        return Iowa(self.name, self.life * factor)

    def with_life(self, life: float) -> "Iowa":
        return Iowa(self.name, life)

    @property
    def average_life(self) -> float:
        return self.life

    @property
    def max_age(self) -> float:
        return _shape(self.name).last * self.life

    @property
    def breakpoints(self) -> Floats:
        shape = _shape(self.name)
        ratios = np.unique(np.concatenate([shape.start, shape.end]))
        return np.asarray(ratios[ratios > 0] * self.life)

    def _survival(self, age: Floats) -> Floats:
        return _shape(self.name).survival(age / self.life)

    def _failure(self, age: Floats) -> Floats:
        return _shape(self.name).failure(age / self.life)

    def _density(self, age: Floats) -> Floats:
        return _shape(self.name).density(age / self.life) / self.life

    def _area_beyond(self, age: Floats) -> Floats:
        return _shape(self.name).area_beyond(age / self.life) * self.life

    def _quantile(self, share: Floats) -> Floats:
        return np.full_like(share, self.life) if self.name == "SQ" else super()._quantile(share)
