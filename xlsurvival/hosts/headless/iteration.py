"""Calculate circular references over and over, as Excel does in a workbook that turns iterative calculation on."""

from dataclasses import replace
from itertools import islice
from typing import Protocol

from xlsurvival import CellError
from xlsurvival.core.numerics.digits import counted
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.book import Formula, Iteration
from xlsurvival.hosts.headless.grid import Grid, Waiting
from xlsurvival.hosts.headless.outcomes import Evaluation, Outcomes


class _Pass(Protocol):
    """What is needed of `schedule.Pass`."""

    grid: Grid
    outcomes: Outcomes
    circling: list[Formula]

    def settle(self, first: Formula) -> None: ...
    def settle_all(self) -> None: ...
    def evaluate(self, formula: Formula) -> Evaluation: ...
    def record(self, formula: Formula, outcome: Evaluation) -> None: ...
    def reopen(self, formula: Formula) -> None: ...


def iterate(done: _Pass) -> None:
    """Take a pass in which the circles hold their stored values to the end. New values may close new circles."""
    book, known = done.grid.book, 0
    assert book.iteration is not None
    sheets = list(book.sheets)
    while known < len(done.circling):
        known, members = len(done.circling), set(done.circling)
        for formula, outcome in done.outcomes.notable():  # all that depends on a circle is among these
            if outcome.stale or outcome.kept:
                done.reopen(formula)
                if formula in members:
                    done.record(formula, replace(outcome, stale=""))
        _rounds(done, sorted(members, key=lambda one: (sheets.index(one.area.sheet), one.area.box)), book.iteration)
        done.settle_all()


def _rounds(done: _Pass, members: list[Formula], iteration: Iteration) -> None:
    """Row by row, each from the latest values. What lies between them is calculated afresh in each round."""
    final = len(done.outcomes) - len(members)
    for _ in range(iteration.rounds):
        moving: list[Formula] = []
        for formula in members:
            before, after = done.outcomes[formula], _evaluated(done, formula)
            done.reopen(formula)
            done.record(formula, after)
            if bool(after.stale) != bool(before.stale) or _moved(before.rows[0][0], after.rows[0][0], iteration.change):
                moving.append(formula)
        latest = islice(reversed(done.outcomes.entries), len(done.outcomes) - final)
        for formula in set(latest).difference(done.circling):
            done.reopen(formula)
        if not moving or len(done.circling) > len(members):
            return
    reason = f"It depends on a circular reference that did not settle in {counted(iteration.rounds, 'iteration')}."
    for formula in moving:
        outcome = done.outcomes[formula]
        done.reopen(formula)
        done.record(formula, replace(outcome, stale=reason))


def _evaluated(done: _Pass, formula: Formula) -> Evaluation:
    while True:
        try:
            return done.evaluate(formula)
        except Waiting as waiting:
            while due := done.grid.next_due(waiting.area):
                done.settle(due)


def _moved(before: Scalar, after: Scalar, change: float) -> bool:
    if isinstance(before, CellError) and isinstance(after, CellError):
        return before.code != after.code
    if type(before) is float and type(after) is float:
        return before != after and abs(after - before) >= change
    return (type(before), before) != (type(after), after)
