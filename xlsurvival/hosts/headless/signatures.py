"""The Excel functions that are evaluated, and how each takes its arguments. Any other keeps its stored value.

A signature has one letter for each argument; those after a bar repeat. An array given for a single value makes the
call once for each element. An omitted argument is a blank, but stays None where its letter is a capital.

    n number    t text    l logical    v any value    e any value or error
    r a range, or an expression in the formula's own mode    a a range, or an expression as an array
"""

import difflib
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from xlsurvival.functions import catalogue, find
from xlsurvival.native import NATIVE_FORMS

Implementation = TypeVar("Implementation", bound=Callable[..., Any])

# Those that the engine computes as Excel does.
_ENGINE = {
    "|n": """PI TRUE FALSE TODAY NOW TRUNC MROUND EVEN ODD ISEVEN ISODD MOD QUOTIENT LOG LOG10 FACT COMBIN
        PERMUT SIN COS TAN ASIN ACOS ATAN ATAN2 SINH COSH TANH DEGREES RADIANS GAMMALN GAMMALN.PRECISE ERF ERFC CHAR
        UNICHAR FIXED TIME HOUR MINUTE SECOND WEEKDAY WEEKNUM ISOWEEKNUM DAYS YEARFRAC
        PV FV PMT NPER RATE CUMIPMT CUMPRINC EFFECT NOMINAL SLN SYD
        NORM.DIST NORM.INV NORM.S.DIST NORM.S.INV NORMDIST NORMINV NORMSDIST NORMSINV STANDARDIZE
        LOGNORM.DIST LOGNORM.INV LOGNORMDIST LOGINV WEIBULL.DIST WEIBULL EXPON.DIST EXPONDIST GAMMA.DIST GAMMADIST
        GAMMA.INV GAMMAINV BETA.INV BINOM.DIST BINOMDIST POISSON.DIST POISSON T.DIST T.DIST.2T T.DIST.RT
        T.INV T.INV.2T TDIST TINV CHISQ.DIST CHISQ.DIST.RT CHISQ.INV CHISQ.INV.RT CHIDIST CHIINV F.DIST F.DIST.RT
        F.INV F.INV.RT FDIST FINV CONFIDENCE CONFIDENCE.NORM CONFIDENCE.T""",
    "|r": """SUMSQ PRODUCT AVERAGEA MINA MAXA MEDIAN XOR GEOMEAN HARMEAN
        STDEV STDEV.S STDEVP STDEV.P VAR VAR.S VARP VAR.P DEVSQ AVEDEV SKEW KURT""",
    "|a": "CORREL PEARSON RSQ SLOPE INTERCEPT STEYX COVAR COVARIANCE.P COVARIANCE.S",
    "|t": "CLEAN CODE UNICODE",
    "e": "ERROR.TYPE",
    "t|n": "REPT",
    "ttn": "FIND TEXTBEFORE TEXTAFTER",
    "tttn": "SUBSTITUTE",
    "nnr": "NETWORKDAYS WORKDAY",
    "rn": "PERCENTILE PERCENTILE.INC PERCENTILE.EXC QUARTILE QUARTILE.INC QUARTILE.EXC TRIMMEAN",
    "n|r": "NPV",
    "naa": "FORECAST FORECAST.LINEAR",
}

SIGNATURES = {name: letters for letters, names in _ENGINE.items() for name in names.split()}
OWN: dict[str, Callable[..., Any]] = {}
"""Those on which the engine would differ from Excel, or be slow. Each takes the interpreter, then its arguments."""


def own(name: str, letters: str) -> Callable[[Implementation], Implementation]:
    def register(function: Implementation) -> Implementation:
        SIGNATURES[name], OWN[name] = letters, function
        return function

    return register


FORMS: dict[str, Callable[..., Any]] = {}
"""Those that evaluate their own arguments. Each takes the interpreter, the frame, then the arguments' trees."""


def form(function: Implementation) -> Implementation:
    """Register `_name` as NAME."""
    FORMS[function.__name__.strip("_").upper()] = function
    return function


SHORTCUTS: dict[str, Callable[..., Any]] = {}
"""Those that have a quicker way for some calls. Each takes what a form does, and gives None for any other call."""

BY_CHANCE = ("RAND", "RANDBETWEEN")


def has(name: str) -> bool:
    return name in SIGNATURES or name in FORMS


@cache
def is_ours(name: str) -> bool:
    """Whether this is one of xlsurvival's functions."""
    return not has(name) and find(name) is not None


def unknown(name: str) -> str:
    """Why a call is not evaluated."""
    if name in NATIVE_FORMS.values():
        return f"{name} is not defined in this workbook. Add it with: xlsurvival lambdas BOOK.xlsx --all"
    near = difflib.get_close_matches(name, [function.name for function in catalogue()], 1, 0.75)
    return f"The engine does not have the function {name}." + (f" Is {near[0]} meant?" if near else "")
