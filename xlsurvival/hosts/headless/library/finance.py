"""Loan payments, declining balances and rates of return."""

import math
import warnings
from contextlib import suppress
from decimal import ROUND_HALF_UP
from functools import partial
from itertools import pairwise

from xlsurvival import CellError
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.interpreter import Interpreter, Value
from xlsurvival.hosts.headless.library.numbers import finite, matrix, no_answer, numbers_in
from xlsurvival.hosts.headless.library.rounding import rounded
from xlsurvival.hosts.headless.operators import power
from xlsurvival.hosts.headless.shapes import as_rows, flat
from xlsurvival.hosts.headless.signatures import own
from xlsurvival.hosts.headless.values import Failed, Unevaluable, to_number

_MOST_PERIODS = 100_000
_SAME_RATE = 1e-8
_GROWTHS = [math.sinh(step / 100) / 10 for step in range(-500, 501)]  # logarithms of 1 + rate, closest near 0


def _ask(run: Interpreter, name: str, *numbers: float) -> float:
    return to_number(as_rows(run.engine.apply(name, numbers))[0][0])


def _payment_part(
    name: str, run: Interpreter, rate: float, period: float, count: float, lent: float, left: float = 0, due: float = 0
) -> Scalar:
    """The interest or the principal in one payment. Where payments are `due` in advance, the first has no interest."""
    if not 1 <= period < count + 1 or rate <= -1:
        return no_answer(name)
    due = float(bool(due))
    payment = _ask(run, "PMT", rate, count, lent, left, due)
    owed = _ask(run, "FV", rate, period - 1, payment, lent, due)
    interest = 0.0 if due and period == 1 else owed * rate / (1 + rate * due)
    return finite(name, interest if name == "IPMT" else payment - interest)


own("IPMT", "nnnnnn")(partial(_payment_part, "IPMT"))
own("PPMT", "nnnnnn")(partial(_payment_part, "PPMT"))


@own("DDB", "nnnnn")
def _ddb(run: Interpreter, cost: float, salvage: float, life: float, period: float, factor: float = 2) -> Scalar:
    if min(cost, salvage) < 0 or factor <= 0 or not 0 < period <= life:
        return no_answer("DDB")
    rate = min(factor / life, 1)
    opening = cost * (1 - rate) ** max(period - 1, 0)
    return finite("DDB", max(min(opening * rate, opening - salvage), 0.0))


@own("DB", "nnnnn")
def _db(run: Interpreter, cost: float, salvage: float, life: float, period: float, months: float = 12) -> Scalar:
    if min(cost, salvage) < 0 or life <= 0 or not 1 <= months < 13 or not 0 < period <= life + (months < 12):
        return no_answer("DB")
    if life % 1 or period % 1 or not cost or salvage / cost == math.inf:
        raise Unevaluable("It gives DB no cost, or a fraction of a period.")
    rate, first = rounded(ROUND_HALF_UP, 1 - power(salvage / cost, 1 / life), 3), int(months) / 12
    if period == 1:
        return finite("DB", cost * rate * first)
    opening = cost * (1 - rate * first) * (power(1 - rate, period - 2) if period > 2 else 1)
    return finite("DB", opening * rate * (1 - first if period > life else 1))


@own("VDB", "nnnnnNl")
def _vdb(
    run: Interpreter,
    cost: float,
    salvage: float,
    life: float,
    start: float,
    end: float,
    factor: float | None = None,
    no_switch: bool = False,
) -> Scalar:
    """A declining balance that turns to a straight line once that is larger. Part of a period has its share."""
    factor = 2.0 if factor is None else factor
    if min(cost, salvage, start, factor) < 0 or not start <= end <= life or not life:
        return no_answer("VDB")
    if end > _MOST_PERIODS or salvage > cost:
        raise Unevaluable(f"It gives VDB more than {_MOST_PERIODS:,} periods, or a salvage above the cost.")
    value, total = cost, 0.0
    for period in range(math.ceil(end)):
        charge = min(value * factor / life, value - salvage)
        if not no_switch:
            charge = max(charge, (value - salvage) / (life - period))
        total += charge * max(min(end, period + 1) - max(start, period), 0)
        value -= charge
    return finite("VDB", total)


@own("MIRR", "ann")
def _mirr(run: Interpreter, amounts: Value, paid: float, earned: float) -> Scalar:
    flows = numbers_in(run, amounts)
    if min(paid, earned) <= -1:
        raise Unevaluable("It gives MIRR a rate of -100% or less.")
    last = len(flows) - 1
    spent = -sum(one * power(1 + paid, -time) for time, one in enumerate(flows) if one < 0)
    gained = sum(one * power(1 + earned, last - time) for time, one in enumerate(flows) if one > 0)
    if not (spent and last):
        return CellError("#DIV/0!", "MIRR needs a payment, and more than one period.")
    return finite("MIRR", power(gained / spent, 1 / last) - 1)


def _rate_of_return(name: str, flows: list[tuple[float, float]], guess: float) -> Scalar:
    """The rate at which amounts, each at its time, are worth nothing. It is unique if they change sign once.

    Of several, Excel gives the one that its search reaches from the guess. Its steps are not published, so a rate is
    given only where Newton's steps, and the secant's from either side, all reach it, or where a scan finds no other.
    """
    from scipy.optimize import brentq, newton

    flows = sorted(flow for flow in flows if flow[1])
    changes = [later[0] for earlier, later in pairwise(flows) if (earlier[1] < 0) != (later[1] < 0)]
    if not changes or guess <= -1:
        return no_answer(name)

    def scaled(growth: float) -> float:
        start = flows[0 if growth > 0 else -1][0]  # so that no term overflows
        return sum(amount * math.exp(-growth * (time - start)) for time, amount in flows)

    if len(changes) == 1 and -math.inf < scaled(-30) * scaled(30) < 0:
        return math.expm1(brentq(scaled, -30, 30, xtol=1e-15, maxiter=500))

    def worth(rate: float) -> float:
        return sum(amount * math.pow(1 + rate, -time) for time, amount in flows)

    def slope(rate: float) -> float:
        return sum(-time * amount * math.pow(1 + rate, -time - 1) for time, amount in flows)

    with suppress(ArithmeticError, ValueError, RuntimeError), warnings.catch_warnings(action="ignore"):
        rate = float(newton(worth, guess, slope, tol=_SAME_RATE / 1000))
        others = (newton(worth, guess, x1=guess + step, tol=_SAME_RATE / 1000) for step in (-0.01, 0.01))
        if rate > -1 and all(abs(rate - other) < _SAME_RATE for other in others):
            return rate
    signs = [(growth, scaled(growth) > 0) for growth in _GROWTHS]
    crossings = [(one[0], other[0]) for one, other in pairwise(signs) if one[1] != other[1]]
    if len(crossings) == 1:
        return math.expm1(brentq(scaled, *crossings[0], xtol=1e-15, maxiter=500))
    raise Unevaluable(
        f"The flows of {name} may have several rates, and Excel's choice depends on its search. Give a closer guess."
    )


def _dated(run: Interpreter, name: str, amounts: Value, dates: Value) -> list[tuple[float, float]]:
    if None in flat(run.rows(amounts)):
        raise Unevaluable(f"It gives {name} blank amounts.")
    values, days = (numbers_in(run, matrix(run, name, one)) for one in (amounts, dates))
    if len(values) != len(days) or int(min(days)) < max(int(days[0]), 0):
        raise Failed(no_answer(name))
    return [((int(day) - int(days[0])) / 365, value) for day, value in zip(days, values, strict=True)]


@own("XNPV", "naa")
def _xnpv(run: Interpreter, rate: float, amounts: Value, dates: Value) -> Scalar:
    flows = _dated(run, "XNPV", amounts, dates)
    return finite("XNPV", sum(one * power(1 + rate, -time) for time, one in flows)) if rate > 0 else no_answer("XNPV")


@own("IRR", "an")
def _irr(run: Interpreter, amounts: Value, guess: float = 0.1) -> Scalar:
    if guess <= -1:
        return CellError("#VALUE!", "The guess of IRR must be above -100%.")
    return _rate_of_return("IRR", list(enumerate(numbers_in(run, amounts))), guess)


@own("XIRR", "aaN")
def _xirr(run: Interpreter, amounts: Value, dates: Value, guess: float | None = None) -> Scalar:
    return _rate_of_return("XIRR", _dated(run, "XIRR", amounts, dates), guess or 0.1)
