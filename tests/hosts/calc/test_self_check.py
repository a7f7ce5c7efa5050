"""The self-check workbook says PASS only when it has earned it."""

import contextlib
import dataclasses
import itertools

import openpyxl
import pytest
from support.calc import Calc, private_environment

from xlsurvival.functions import catalogue
from xlsurvival.hosts.headless import calculate
from xlsurvival.sheet.registry import REGISTRY
from xlsurvival.templates import self_check

BOOK = self_check.TEMPLATE.path


def last_stored_number(function):
    """The cell and value of the last number in a function's stored table."""
    sheet = openpyxl.load_workbook(BOOK)["Answers"]
    headings = [cell for cell in sheet["A"] if cell.font.sz == 12]
    start, end = next((a.row, b.row) for a, b in itertools.pairwise(headings) if a.value == function)
    cell = [cell for row in sheet[start:end] for cell in row if isinstance(cell.value, float)][-1]
    return f"Answers!{cell.coordinate}", cell.value


def test_it_calls_every_function_and_passes():
    calculation = calculate(BOOK)
    assert not calculation.unevaluated
    assert calculation.value("Verdict") == "PASS"
    assert {name for name, _ in calculation.rows("Checks")} >= {function.name for function in catalogue()}


def test_no_stored_value_says_pass():
    summary = openpyxl.load_workbook(BOOK, data_only=True)["Self-check"]
    assert summary["A4"].value == "NOT RUN"
    assert not {"PASS", "ok"} & {cell.value for row in summary.iter_rows() for cell in row}


@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        ("IOWA_RL", lambda answer: answer * 1.00001),
        ("CURVE_IOWA", lambda answer: "55-R2"),
        ("PERCENT_GOOD", lambda answer: 1 / 0),
        ("IOWA_TABLE", lambda report: dataclasses.replace(report, notes=("One row more.",))),
    ],
)
def test_a_function_that_goes_wrong_fails_it(monkeypatch, name, spoil):
    function = next(each for each in catalogue() if each.name == name)
    spoilt = dataclasses.replace(function, body=lambda **given: spoil(function.body(**given)))
    monkeypatch.setitem(REGISTRY, name, spoilt)
    assert name in self_check.failures(BOOK)


def test_a_host_that_cuts_a_result_at_65536_rows_fails_only_the_long_checks(monkeypatch):
    function = REGISTRY["IOWA_TABLE"]

    def cut(**given):
        report = function.body(**given)
        return dataclasses.replace(report, columns={name: rows[:65_536] for name, rows in report.columns.items()})

    monkeypatch.setitem(REGISTRY, "IOWA_TABLE", dataclasses.replace(function, body=cut))
    assert self_check.failures(BOOK) == ["A result of 70,000 rows", "An argument of 70,000 rows"]


def test_the_long_answers_are_those_of_a_straight_line():
    """O1 falls evenly to 0 at twice its life."""
    stored = [
        cell.value for cell in openpyxl.load_workbook(BOOK)["Answers"]["A"] if isinstance(cell.value, int | float)
    ]
    assert stored[:2] == [70_000, pytest.approx(70_000 - 69_999 * 70_000 / 2 / 140_000, rel=1e-12)]


def test_in_calc_it_passes_on_opening_and_one_number_deep_in_a_table_fails_it(calc, tmp_path):
    calc.open_copy(BOOK, tmp_path)
    assert calc.value("Verdict") == "PASS"
    cell, value = last_stored_number("LIFETABLE")
    calc.type({cell: value * 1.00001})
    assert calc.value("Verdict") == "FAIL"
    assert [name for name, verdict in calc.rows("Checks") if verdict != "ok"] == ["LIFETABLE"]


def test_without_the_add_in_it_says_so_even_if_it_was_saved_passing(calc, office, tmp_path):
    calc.open_copy(BOOK, tmp_path)
    assert calc.value("Verdict") == "PASS"
    calc.save((saved := tmp_path / "saved.xlsx").as_uri(), "Calc MS Excel 2007 XML")
    with contextlib.closing(Calc(office, private_environment(tmp_path))) as bare:
        for book in (BOOK, saved):
            bare.open_copy(book, tmp_path)
            assert bare.value("Verdict") == "NOT LOADED"
            assert {verdict for _, verdict in bare.rows("Checks")} == {"not tried"}
