"""Arguments that the engine takes otherwise than Excel does. They are mended, or the call is declined."""

from typing import Any

from xlsurvival.hosts.headless.interpreter import Interpreter
from xlsurvival.hosts.headless.shapes import Contents
from xlsurvival.hosts.headless.signatures import SIGNATURES
from xlsurvival.hosts.headless.values import Unevaluable, spelled_number

_LARGEST_SHAPE = 1000  # beyond it the engine's series stop before they have converged


def _by_name(places: dict[tuple[int, ...], str]) -> dict[str, tuple[int, ...]]:
    return {name: where for where, names in places.items() for name in names.split()}


# Counts and degrees of freedom, of which Excel drops the fraction.
_COUNTS = _by_name(
    {
        (1,): """T.DIST T.DIST.2T T.DIST.RT T.INV T.INV.2T TDIST TINV
            CHISQ.DIST CHISQ.DIST.RT CHISQ.INV CHISQ.INV.RT CHIDIST CHIINV""",
        (1, 2): "F.DIST F.DIST.RT F.INV F.INV.RT FDIST FINV",
        (2,): "CONFIDENCE CONFIDENCE.NORM CONFIDENCE.T",
    }
)
_SHAPES = _by_name(
    {
        (1,): "POISSON POISSON.DIST GAMMA.DIST GAMMADIST GAMMA.INV GAMMAINV",
        (1, 2): "BINOM.DIST BINOMDIST BETA.DIST BETA.INV",
    }
)
_WHOLE = _by_name({(1, 3, 4): "CUMIPMT CUMPRINC", (1,): "LARGE"})
# Those that came from the Analysis ToolPak.
TAKE_NO_BOOLEAN = frozenset(
    {"EDATE", "EOMONTH", "YEARFRAC", "WEEKNUM", "NETWORKDAYS", "WORKDAY", "MROUND", "QUOTIENT", "ISEVEN", "ISODD"}
    | {"EFFECT", "NOMINAL", "CUMIPMT", "CUMPRINC", "ERF", "ERFC", "XNPV", "XIRR", "RANDBETWEEN"}
)


def by_engine(name: str, run: Interpreter, *operands: Any) -> Contents:
    """One call of the engine, with its arguments guarded."""
    return run.engine.apply(name, guarded(name, list(operands)))


def guarded(name: str, operands: list[Any]) -> list[Any]:
    """The operands with which the engine gives Excel's answer."""
    for place, operand in enumerate(operands):
        if place in _COUNTS.get(name, ()):
            operands[place] = float(int(operand))
            doubtful = operand > _LARGEST_SHAPE and name.startswith(("CHI", "F"))
        elif place in _SHAPES.get(name, ()):
            doubtful = operand == 0 or operand > _LARGEST_SHAPE or (name.startswith("BINOM") and operands[2:3] == [1])
        elif place in _WHOLE.get(name, ()):
            doubtful = operand % 1 != 0
        else:
            typed_text = isinstance(operand, str) and SIGNATURES[name] == "|r" and spelled_number(operand) is None
            doubtful = typed_text and name not in ("SUM", "COUNT", "COUNTA")
        if doubtful:
            raise Unevaluable(f"The engine cannot be trusted with this argument {place + 1} of {name}.")
    return operands
