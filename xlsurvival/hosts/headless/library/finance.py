"""Loan payments, declining balances and rates of return."""

import math
from functools import partial
from itertools import pairwise

from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.interpreter import Interpreter, Value
from xlsurvival.hosts.headless.library.numbers import finite, matrix, no_answer, numbers_in
from xlsurvival.hosts.headless.shapes import as_rows, flat
from xlsurvival.hosts.headless.signatures import own
from xlsurvival.hosts.headless.values import Failed, Unevaluable, power, to_number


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
    if life % 1 or period % 1 or not cost:
        raise Unevaluable("It gives DB no cost, or a fraction of a period.")
    rate, first = _ask(run, "ROUND", 1 - power(salvage / cost, 1 / life), 3), int(months) / 12
    if period == 1:
        return finite("DB", cost * rate * first)
    opening = cost * (1 - rate * first) * (power(1 - rate, period - 2) if period > 2 else 1)
    return finite("DB", opening * rate * (1 - first if period > life else 1))


def _rate_of_return(name: str, flows: list[tuple[float, float]]) -> Scalar:
    """The rate at which amounts, each at its time, are worth nothing. It is unique if they change sign once."""
    from scipy.optimize import brentq

    flows = sorted(flow for flow in flows if flow[1])
    changes = [later[0] for earlier, later in pairwise(flows) if (earlier[1] < 0) != (later[1] < 0)]
    if not changes:
        return no_answer(name)

    def worth(growth: float) -> float:
        start = flows[0 if growth > 0 else -1][0]  # so that no term overflows
        return sum(amount * math.exp(-growth * (time - start)) for time, amount in flows)

    if len(changes) > 1 or not -math.inf < worth(-30) * worth(30) < 0:
        raise Unevaluable(f"The flows of {name} may have several rates, and Excel's choice depends on its search.")
    return math.expm1(brentq(worth, -30, 30, xtol=1e-15, maxiter=500))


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


own("IRR", "an")(lambda run, amounts, guess=0: _rate_of_return("IRR", list(enumerate(numbers_in(run, amounts)))))
own("XIRR", "aan")(lambda run, amounts, dates, guess=0: _rate_of_return("XIRR", _dated(run, "XIRR", amounts, dates)))
