"""A formula that is filled down gives the same as a column as it does cell by cell."""

import pytest
from support.random_books import random_book
from support.raw_xlsx import column, dynamic, workbook

import xlsurvival
from benchmarks.books import PATTERNS, depreciation_book, pattern_book, with_shared_formulas
from xlsurvival import CellError, call
from xlsurvival.hosts.headless import Calculation, calculate, recalculate, schedule
from xlsurvival.hosts.headless.book import load


def calculated(source, by_columns):
    book = load(source)
    book.by_columns = by_columns
    return Calculation(book)


def shown(value):
    """Our functions may differ in a last digit between an array and a single age."""
    return (
        value.code if isinstance(value, CellError) else float(f"{value:.10g}") if type(value) is float else repr(value)
    )


def summary(done):
    found = {
        (place, formula.text): shown(value)
        for formula, outcome in done.outcomes.items()
        for place, value in outcome.values.items()
    }
    errors = sorted(problem.cell for problem in done.failures + done.consequences)
    return found, errors, done.warnings, [each.cell for each in done.unevaluated], [each.cell for each in done.stale]


@pytest.fixture
def alone(monkeypatch):
    """The formulas that are calculated on their own."""
    cells, evaluate = [], schedule.Pass.evaluate
    monkeypatch.setattr(schedule.Pass, "evaluate", lambda done, one: cells.append(one) or evaluate(done, one))
    return cells


@pytest.mark.parametrize("seeds", [range(start, start + 40) for start in range(0, 240, 40)], ids=str)
def test_random_workbooks(seeds, alone):
    in_columns = total = 0
    for seed in seeds:
        source = random_book(seed, circular=seed % 4 == 0)
        expected = summary(calculated(source, False))
        alone.clear()
        done = calculated(source, True)
        assert summary(done) == expected, seed
        in_columns, total = in_columns + len(done.outcomes) - len(set(alone)), total + len(done.outcomes)
    assert in_columns > total / 4, "the comparison must be of columns with cells"


def test_the_depreciation_book_is_calculated_by_columns_and_has_our_functions_values(tmp_path, alone):
    done = calculate(depreciation_book(tmp_path / "book.xlsx", 7, 500, iowa=True, summed=True))
    assert (alone, done.failures, done.warnings) == ([], [], [])
    curves = {row[0]: row[1] for row in done.rows("Accounts!A2:B8")}
    for account, _, _, age, life, *_, surviving, remaining in done.rows("Schedule!A2:M701"):
        expected = [call(name, curves[account], life, age) for name in ("IOWA_PS", "IOWA_RL")]
        assert [surviving, remaining] == pytest.approx(expected, rel=1e-12, abs=1e-15)


def test_a_warning_or_an_error_in_one_row_belongs_to_that_row_alone():
    """An age of 45,000 is doubted alone, but not in a column that has young ages too."""
    ages = [5, 45_000, 7, -1, 2020, "8", 9]
    formulas = [f'=IOWA_PS("R3",20,A{row})' for row in range(1, 8)]
    done = calculate(workbook({"S": column("A", ages) | column("B", formulas)}))
    assert done.rows("B1:B7") == [[pytest.approx(call("IOWA_PS", "R3", 20, age))] for age in ages]
    assert [[each.cell for each in found] for found in (done.warnings, done.failures)] == [["B2"], ["B4", "B5"]]


def test_a_call_that_many_cells_have_alike_is_made_once_and_warns_in_each(monkeypatch):
    calls, real = [], xlsurvival.call
    monkeypatch.setattr(
        xlsurvival, "call", lambda name, *given, **rest: calls.append(name) or real(name, *given, **rest)
    )
    cells = {"A1": 45_000, "D1": dynamic("XLS_WHY()", "D1")}
    done = calculate(workbook({"S": cells | column("B", [f'={row}+IOWA_PS("R3",20,$A$1)' for row in range(1, 5)])}))
    assert calls.count("IOWA_PS") == 1
    assert [each.cell for each in done.warnings] == ["B1", "B2", "B3", "B4"]
    assert {row[0] for row in done.rows("D1#")} >= {"S!B1", "S!B2", "S!B3", "S!B4"}


def test_chance_is_not_shared_between_rows():
    texts = ["=RAND()+$Z$1", "=SUM(RANDBETWEEN($Z$1,1E+12))", "=SUM(_xlfn.MAP($Z$1:$Z$99,_xlfn.LAMBDA(x,RAND())))"]
    cells = {f"{letter}{row}": text for letter, text in zip("ABC", texts, strict=True) for row in range(1, 6)}
    done = calculate(workbook({"S": cells | {"E1": dynamic("RANDBETWEEN(Z1:Z99,1E+12)", "E1")}}))
    assert len({cell for row in done.rows("A1:C5") + done.rows("E1#") for cell in row}) == 15 + 99


def test_rows_that_a_program_fixed_with_a_dollar_are_a_column_too(alone):
    formulas = [f'=$A${row}*$A$1&"$A$1"' for row in range(1, 5)] + ['=$A$5*$A$1&"$A$2"', '=$A$5*$A$1&"$A$3"']
    done = calculate(workbook({"S": column("A", [2, 3, 4, 5, 6]) | column("B", formulas)}))
    assert done.rows("B1:B6") == [["4$A$1"], ["6$A$1"], ["8$A$1"], ["10$A$1"], ["12$A$2"], ["12$A$3"]]
    assert [str(one.anchor) for one in alone] == ["S!B5", "S!B6"]


def test_columns_that_need_each_other_are_no_circle():
    opening, closing = ([f"=N(B{row - 1})" for row in range(2, 9)], [f"=A{row}+1" for row in range(2, 9)])
    done = calculate(workbook({"S": column("A", opening, 2) | column("B", closing, 2)}))
    assert (done.value("B8"), done.unevaluated) == (7, [])


BOOKS = {
    "depreciation": lambda path: depreciation_book(path, 60, 50_000),
    "a sheet each": lambda path: depreciation_book(path, 4, 3000, sheet_each=True, summed=True),
    "shared": lambda path: with_shared_formulas(pattern_book(path, PATTERNS["chains"], 300)),
} | {work: lambda path, work=work: pattern_book(path, PATTERNS[work], 300) for work in PATTERNS}


@pytest.mark.parametrize("name", BOOKS)
def test_the_benchmark_books_agree_with_libreoffice(libreoffice, tmp_path, name):
    done = recalculate(book := BOOKS[name](tmp_path / "book.xlsx"), copy := tmp_path / "copy.xlsx")
    ours, theirs = (
        {(one.area.sheet, *place): value for one in load(path).formulas() for place, value in one.stored.items()}
        for path in (copy, libreoffice(book, "xlsx"))
    )
    assert not done.failures and len(theirs) == len(done.outcomes) >= 300
    assert ours == pytest.approx(theirs, rel=1e-9, abs=1e-7)
