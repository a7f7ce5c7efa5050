"""A fit is made once for all the cells that pick from it, in every host, and is never out of date."""

import json
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from support.examples import example_arguments
from support.raw_xlsx import column, workbook

from xlsurvival import Context, call
from xlsurvival.core import limits
from xlsurvival.functions import catalogue, find
from xlsurvival.hosts.calc import worker
from xlsurvival.hosts.excel import cells
from xlsurvival.hosts.headless import calculate
from xlsurvival.sheet import memory
from xlsurvival.sheet.registry import REGISTRY

REMEMBERED = [function.name for function in catalogue() if function.remembered]
AGES = [4.0, 7, 8, 9, 10, 11, 11, 12, 13, 13, 14, 14, 15, 15, 16, 17, 18, 19, 20, 22, 25]


@pytest.fixture(autouse=True)
def afresh():
    memory.forget_all()
    yield
    memory.forget_all()


@pytest.fixture
def fits(monkeypatch):
    """The name of each function whose work is really done."""
    made = []
    for function in map(find, REMEMBERED):

        def body(function=function, **values):
            made.append(function.name)
            return function.body(**values)

        body.__qualname__ = function.name
        monkeypatch.setitem(REGISTRY, function.name, replace(function, body=body))
    return made


def calls(name):
    """The function's example with each of its results."""
    function = find(name)
    place = [argument.name for argument in function.arguments].index("result")
    given = [*example_arguments(function), *[None] * len(function.arguments)][: len(function.arguments)]
    return [[*given[:place], result.label, *given[place + 1 :]] for result in function.results]


def typed(value):
    if isinstance(value, list):
        return "{" + ";".join(",".join(map(typed, row)) for row in value) + "}"
    return "" if value is None else f'"{value}"' if isinstance(value, str) else repr(value)


HOSTS = {
    "Python": lambda name, all_given: [call(name, *given) for given in all_given],
    "Excel": lambda name, all_given: [
        cells.evaluate(name, given, Context(f"A{at}")) for at, given in enumerate(all_given)
    ],
    "Calc": lambda name, all_given: [
        worker.answer(json.loads(json.dumps({"function": name, "arguments": given, "date1904": False, "failures": []})))
        for given in all_given
    ],
    "recalc": lambda name, all_given: calculate(
        workbook({"S": column("A", [f"=ROWS({name}({','.join(map(typed, given))}))" for given in all_given])})
    ),
}


@pytest.mark.parametrize("host", HOSTS)
@pytest.mark.parametrize("name", ["WEIBULL_STOCKFIT", "IOWA_FIT", "LOGISTIC_LIFEFIT"])
def test_all_the_results_of_one_fit_cost_one_fit(fits, host, name):
    all_given = calls(name)
    assert len(all_given) >= 10
    HOSTS[host](name, all_given)
    assert fits == [name]


@pytest.mark.parametrize("name", [*REMEMBERED, "LIFE_FIT", "LIFE_FIT_INTERVAL"])
def test_a_recalled_answer_and_its_notes_are_those_of_a_fresh_one(name, monkeypatch):
    def answers():
        heard = [[] for _ in calls(name)]
        results = [
            call(name, *given, context=Context(notes=notes)) for given, notes in zip(calls(name), heard, strict=True)
        ]
        return results, [[(type(note), note) for note in notes] for notes in heard]

    first, second = answers(), answers()
    assert memory._memory.entries
    monkeypatch.setitem(REGISTRY, name, replace(find(name), remembered=False))
    monkeypatch.setattr(limits, "REMEMBERED_FITS", 0)
    memory.forget_all()
    assert first == second == answers()


def test_any_change_is_another_fit(fits):
    ages = np.array(AGES)
    medians = [
        call("LOGISTIC_LIFEFIT", ages, result="Median"),
        call("LOGISTIC_LIFEFIT", ages, result="Median", options="rounding=up"),
    ]
    ages[3] = np.nextafter(ages[3], 99)
    call("LOGISTIC_LIFEFIT", ages)
    ages[3] = 30
    medians.append(call("LOGISTIC_LIFEFIT", ages, result="Median"))
    assert (len(fits), len(set(medians))) == (4, 3)


def test_what_a_caller_does_to_a_result_changes_no_later_one():
    table = call("LOGISTIC_LIFEFIT", AGES, result="Points")
    before = [list(row) for row in table]
    table[1][1] = "mine"
    assert call("LOGISTIC_LIFEFIT", AGES, result="Points") == before


def test_a_refusal_and_a_warning_name_each_call_s_own_rows(fits):
    for ages, result in ([*AGES, 900], "Warnings"), ([5.0], "Median"):
        first, again, lower = (call("LOGISTIC_LIFEFIT", cells, result=result) for cells in (ages, ages, [None, *ages]))
        assert first == again and first
        assert lower == (first.replace("row 22", "row 23") if result == "Warnings" else first)
    assert len(fits) == 2


def test_the_memory_is_bounded(monkeypatch):
    monkeypatch.setattr(limits, "REMEMBERED_BYTES", 3_000_000)
    rng = np.random.default_rng(0)
    call("LOGISTIC_LIFEFIT", AGES, result="Points")
    tracemalloc.start()
    try:
        for _ in range(40):
            call("LOGISTIC_LIFEFIT", 15 * rng.weibull(3, 5000), result="Points")
        held = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert 1 < len(memory._memory.entries) < 40
    assert held < 1.2 * limits.REMEMBERED_BYTES
