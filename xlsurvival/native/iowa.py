"""The Iowa curves as sums of beta distributions: their constants, and the formula of one term.

`ratio` is age over average life. The plain formulas of a sheet and the LAMBDAs are both written from these.
"""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from scipy import special

from xlsurvival.core.checks import Floats
from xlsurvival.core.curves import IOWA_TYPES, Tabulated
from xlsurvival.core.curves.iowa import pieces_of
from xlsurvival.core.curves.iowa_constants import OTHER_NAMES
from xlsurvival.core.numerics.tolerances import LAST_DIGIT, ROUNDING
from xlsurvival.native.definition import NamedLambda, array, literal

Item = TypeVar("Item", float, str)
RANGED = "Terms_"  # how the name of a range starts that holds one constant of every term
_NODES, _NODE_STEP = 96, 1 / 32


class Term(NamedTuple, Generic[Item]):
    """One term's constants, or the cells or variables that hold them.

    It is `weight` times a beta distribution from `low` to `high`, kept only from `start` to `end`. The distribution
    is measured from its old end, so that the tail keeps its digits. `offset` and `area_offset` take off the part that
    lies past `end`.
    """

    weight: Item
    alpha: Item
    beta: Item
    low: Item
    high: Item
    start: Item
    end: Item
    offset: Item
    area_offset: Item


@cache
def terms(name: str) -> tuple[Term[float], ...]:
    """The terms of one of `IOWA_TYPES`, rounded as a formula must hold them."""
    if name == "SQ":
        return (Term(0.0, 1.0, 1.0, 0.0, 1.0, 1.0, 1 - LAST_DIGIT, 1.0, 0.0),)
    found = []
    for weight, p, q, low, high, start, end in pieces_of(name):
        past_end = (high - end) / (high - low)
        offset = -weight * special.betainc(q, p, past_end)
        area_offset = weight * (high - low) * q / (p + q) * special.betainc(q + 1, p, past_end)
        constants = weight, q, p, low, high, start, end, offset, area_offset
        found.append(Term(*(float(literal(constant)) for constant in constants)))
    return tuple(found)


def table_terms(table: Tabulated) -> tuple[Term[float], ...]:
    """The terms of a table: each straight line of it is a uniform distribution."""
    ratios, shares = (table.ages / table.average_life).tolist(), table.shares.tolist()
    lines = zip(pairwise(ratios), pairwise(shares), strict=True)
    return tuple(Term(top - foot, 1.0, 1.0, *ends, *ends, 0.0, 0.0) for ends, (top, foot) in lines if top > foot)


def _from(ratio: str, term: Term[str]) -> str:
    """The later of an age and a term's start. Where `term` is ranges, MAX would make them one."""
    ranged = term.start.startswith(RANGED)
    return f"IF({ratio}>{term.start},{ratio},{term.start})" if ranged else f"MAX({ratio},{term.start})"


def _to_go(ratio: str, term: Term[str]) -> str:
    return f"({term.high}-{_from(ratio, term)})/({term.high}-{term.low})"


def surviving_term(ratio: str, term: Term[str]) -> str:
    """A term's part of the share surviving. Past its end, rounded constants would leave a trace but for the IF."""
    share = f"BETA.DIST({_to_go(ratio, term)},{term.alpha},{term.beta},TRUE)"
    return f"IF({ratio}>={term.end},0,{term.weight}*{share}+{term.offset})"


def area_term(ratio: str, term: Term[str], surviving: str) -> str:
    """A term's part of the area beyond `ratio`, in average lives. `surviving` is its `surviving_term`."""
    share = f"BETA.DIST({_to_go(ratio, term)},{term.alpha}+1,{term.beta},TRUE)"
    shortfall = f"{term.weight}*({term.high}-{term.low})*{term.alpha}/({term.alpha}+{term.beta})*{share}"
    return f"IF({ratio}>={term.end},0,({term.high}-{ratio})*{surviving}-{shortfall}+{term.area_offset})"


def _density_term(ratio: str, term: Term[str]) -> str:
    """Written out, since BETA.DIST refuses some densities at the ends, and Excel has no 0^0."""
    alpha, beta = term.alpha, term.beta
    powers = f"to_go^({alpha}-1)*IF({beta}=1,1,(1-to_go)^({beta}-1))"
    scale = f"{term.weight}*EXP(GAMMALN({alpha}+{beta})-GAMMALN({alpha})-GAMMALN({beta}))/({term.high}-{term.low})"
    return f"IF(OR({ratio}<{term.start},{ratio}>={term.end}),0,LET(to_go,{_to_go(ratio, term)},{scale}*{powers}))"


def unaccrued_term(ratio: str, cut: str, term: Term[str], nodes: tuple[str, str, str]) -> str:
    """A term's part of the integral of (1 - ratio / t) dF(t) up to `cut`, which equal life groups have yet to accrue.

    `term` is columns, and `nodes` the three rows of `quadrature_nodes`, so this is a table to be summed.
    """
    along, rest, weight = nodes
    first, last = _from(ratio, term), f"IF({cut}<{term.end},{cut},{term.end})"
    width, span = f"({last}-{first})", f"({term.high}-{term.low})"
    to_go, gone = f"({term.high}-{last}+{width}*{rest})/{span}", f"({first}-{term.low}+{width}*{along})/{span}"
    scale = f"GAMMALN({term.alpha}+{term.beta})-GAMMALN({term.alpha})-GAMMALN({term.beta})"
    density = f"{term.weight}*EXP({scale}+({term.alpha}-1)*LN({to_go})+({term.beta}-1)*LN({gone}))/{span}"
    return f"IF({width}>0,{weight}*{width}*{density}*(1-{ratio}/({first}+{width}*{along})),0)"


def quadrature_nodes() -> tuple[Floats, Floats, Floats]:
    """Points from 0 to 1, their distances from 1, and their weights, by the tanh-sinh rule.

    A formula cannot refine its panels as the core does. This rule needs none, though a density has a root at each end.
    """
    steps = np.arange(-_NODES, _NODES + 1) * _NODE_STEP
    along, rest = special.expit(np.pi * np.sinh(steps)), special.expit(-np.pi * np.sinh(steps))
    return along, rest, _NODE_STEP * np.pi * np.cosh(steps) * along * rest


def surviving(total: str) -> str:
    """The share surviving from the sum of its terms, which rounding leaves a shade off 1 at young ages."""
    return f"IF({total}>1-{literal(ROUNDING)},1,{total})"


def remaining_life(life: str, area: str, share: str) -> str:
    """From the sum of the terms of area, and the share surviving. To some programs a tiny share is not above 0.

    Rounding sheds the noise of 15-digit constants, so that an exact 31.5 is exact for the user's own ROUND.
    """
    return f"IF(SIGN({share})=1,ROUND({life}*MAX(0,{area})/{share},11),0)"


def retirement_rate(before: str, after: str) -> str:
    """From the shares surviving at the two ends of an interval."""
    return f"IF(SIGN({before})=1,MAX(0,1-{after}/{before}),1)"


def spellings() -> dict[str, str]:
    """The ways to write each type that a LAMBDA reads, in capitals and without spaces."""
    known = {name: name for name in IOWA_TYPES} | OTHER_NAMES | {"SQUARE": "SQ", "S-.5": "S-0.5"}
    for name in (name for name in IOWA_TYPES if name not in ("SQ", "S-0.5")):
        family, number = name[: 1 + name.startswith("~")], name.lstrip("~")[1:]
        forms = number.lstrip("0") or "0", f"{float(number):.1f}", *[f"-{number}"] * (name != "S0.5")
        known |= {family + form: name for form in forms}
    return known


def _summed(name: str, formula: str, about: str, result: str = "total") -> NamedLambda:
    columns = "".join(f"CHOOSECOLS(terms,{column + 1})," for column in range(len(Term._fields)))
    body = f"LET(total,SUM(MAP({columns}LAMBDA({','.join(Term._fields)},{formula}))),{result})"
    return NamedLambda(name, "terms,ratio", body, about)


def iowa_helpers() -> Iterator[NamedLambda]:
    """The LAMBDAs that hold the constants and sum the terms."""
    written, meant = (array([[f'"{text}"' for text in side]]) for side in zip(*spellings().items(), strict=True))
    key = 'SUBSTITUTE(SUBSTITUTE(SUBSTITUTE(SUBSTITUTE(UPPER(CONCAT(curve)),UNICHAR(160),"")," ",""),"*",""),",",".")'
    yield NamedLambda(
        "_IOWA.TYPE",
        "curve",
        f'LET(key,{key},IF(key="",#VALUE!,IFERROR(INDEX({meant},1,XMATCH(key,{written})),#VALUE!)))',
        "An Iowa type in its usual spelling.",
    )
    # One table of them all would be longer than a formula may be.
    families = dict.fromkeys(name.lstrip("~")[0] for name in IOWA_TYPES)
    for family in families:
        names = (name for name in IOWA_TYPES if name.lstrip("~")[0] == family)
        cases = ",".join(f'"{name}",{array(map(literal, term) for term in terms(name))}' for name in names)
        about = f"The constants of the {family} curves. Each row is a term: {', '.join(Term._fields)}."
        yield NamedLambda(f"_IOWA.TERMS_{family}", "kind", f"SWITCH(kind,{cases})", about)
    cases = ",".join(f'"{family}",_IOWA.TERMS_{family}(kind)' for family in families)
    yield NamedLambda(
        "_IOWA.TERMS",
        "kind",
        f'SWITCH(LEFT(SUBSTITUTE(kind,"~",""),1),{cases})',
        "The constants of an Iowa type.",
    )
    term = Term(*Term._fields)
    share = surviving_term("ratio", term)
    at = "at a multiple of the average life."
    yield _summed("_IOWA.SURVIVING", share, f"The share surviving {at}", surviving("total"))
    yield _summed("_IOWA.AREA", area_term("ratio", term, share), f"The area that is left under the curve {at}")
    yield _summed("_IOWA.DENSITY", _density_term("ratio", term), f"The frequency {at}")
