"""Calc passes a single blank cell as 0. The add-in must not, where that changes the answer."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlsurvival import call
from xlsurvival.hosts.calc.shim import formulas

REFUSED = "#VALUE!"


def surviving(age):
    return f'IOWA_PS("R3";10;{age})'


def test_a_blank_option_takes_its_default(calc):
    calc.type({"B1": '=IOWA_RR("R3";10;5;A1)', "B2": '=DEPR_SCHEDULE(2000;1000;2020;"40-R3";;A1;"Total accrual")'})
    without_reserve = call("DEPR_SCHEDULE", 2000, 1000, 2020, "40-R3", result="Total accrual")
    assert calc.rows("B1:B2") == [[call("IOWA_RR", "R3", 10, 5)], [without_reserve]]
    calc.type({"A1": 0})
    assert calc.value("B2") == call("DEPR_SCHEDULE", 2000, 1000, 2020, "40-R3", None, 0, "Total accrual")
    assert calc.value("B2") > without_reserve


@pytest.mark.parametrize("blank", ["A1", "$A$1", "(A1)", " A1 ", "Age", "$'It''s (new); x'.C7"])
def test_a_blank_and_a_zero_side_by_side(calc, blank):
    calc.add_sheet("It's (new); x")
    calc.name("Age", "$Sheet1.$A$1")
    calc.type({"A2": 0, "A3": "=A2*5"})
    calc.type({f"B{row}": f"={surviving(age)}" for row, age in enumerate([blank, "A2", "A3", "0", "1-1"], 1)})
    for _ in range(2):
        assert calc.rows("B1:B5") == [[REFUSED], [1], [1], [1], [1]]
        calc.recalculate()


def test_array_formulas_and_guarded_ones(calc):
    calc.type({"A2": 0, "B1:B3": '{=IOWA_PS("R3";{10|20|30};A1)}', "C1:C3": '{=IOWA_PS("R3";{10|20|30};A2)}'})
    calc.type({f"D{row}": f'=IF(A{row}="";"none";{surviving(f"A{row}")})' for row in (1, 2, 3)})
    calc.recalculate()
    assert calc.rows("B1:D3") == [[REFUSED, 1, "none"], [REFUSED, 1, 1], [REFUSED, 1, "none"]]


@pytest.mark.parametrize("seed", range(2))
def test_a_long_column_stays_right_through_edits(calc, seed):
    chance, count = random.Random(seed), 150
    ages = [chance.choice([None, 0, 4]) for _ in range(count)]
    answers = {None: -1, 0: 1, 4: call("IOWA_PS", "R3", 10, 4)}
    rows = [
        ["" if age is None else age, f'=IFERROR(IOWA_PS("R3";$E$2;A{row});-1)', f"=B{row}*2"]
        for row, age in enumerate(ages, 1)
    ]
    calc.type({"E1": 5, "E2": "=E1*2", "F1": f"=SUM(C1:C{count})", "A1:C150": rows})
    for step in range(12):
        if step % 4 == 0:
            calc.recalculate()
        assert calc.value("F1") == pytest.approx(2 * sum(answers[age] for age in ages))
        assert calc.rows(f"B1:B{count}") == [[answers[age]] for age in ages]
        row = chance.randrange(count)
        ages[row] = 0 if ages[row] is None else None
        calc.type({f"A{row + 1}": ages[row]})


@pytest.mark.parametrize(
    ("with_blank", "iteration"),
    [
        (f"=B2*{surviving('A1')}", False),
        (f'=INDIRECT("B2")*{surviving("A1")}', False),
        (f"={surviving('A1')}", True),
    ],
    ids=["chained", "indirect", "iteration"],
)
def test_where_the_caller_cannot_be_found_the_call_is_refused_with_a_remedy(calc, with_blank, iteration):
    if iteration:
        calc.allow_iteration()
    calc.type({"A2": 0, "B1": with_blank, "B2:C2": f"{{={surviving('A2')}}}"})
    calc.recalculate()
    code, reason = calc.rows("B2:C2")[0]
    assert code == REFUSED
    assert "Sheet1.B1" in reason
    calc.type({"A5:D6": "{=XLS_WHY()}"})
    assert calc.value("D6") == reason
    calc.type({"B1": with_blank.replace("A1", "A1:A1")})
    calc.recalculate()
    assert calc.value("B2") == 1


def test_a_blank_and_a_zero_in_one_formula_are_refused(calc):
    calc.type({"A2": 0, "B1": f"={surviving('A2')}+IFERROR({surviving('A1')};5)"})
    assert calc.value("B1") == REFUSED


@pytest.mark.parametrize("look_up", ["INDEX(B1:B3;D1)", "VLOOKUP(D1;A1:B3;2;0)", "OFFSET(B1;D1-1;0)"])
def test_a_look_up_that_may_have_found_a_blank_is_refused_where_it_matters(calc, look_up):
    def accrual(salvage=None, reserve=None):
        return call("DEPR_SCHEDULE", 2000, 1000, 2020, "40-R3", salvage, reserve, "Total accrual")

    formula = 'DEPR_SCHEDULE(2000;1000;2020;"40-R3";{};{};"Total accrual")'
    calc.type({"A1:B3": [[1, 0], [2, ""], [3, 300]], "D1": 2, "F1": "=" + formula.format(look_up, "")})
    assert calc.value("F1") == accrual()  # no salvage and a salvage of 0 are one answer
    calc.type({"F2:G2": "{=" + formula.format("", look_up) + "}"})
    code, reason = calc.rows("F2:G2")[0]
    assert (code, "Sheet1.F2" in reason) == (REFUSED, True)
    calc.type({"D1": 3})
    assert calc.value("F2") == accrual(reserve=300)
    calc.type({"F2:G2": None, "F3": "=" + formula.format("", f'{look_up}&""')})
    for row, reserve in enumerate([0, None, 300], 1):
        calc.type({"D1": row})
        assert calc.value("F3") == accrual(reserve=reserve)


def test_a_look_up_among_filled_cells_finds_a_real_zero(calc):
    calc.type({"B1:B2": [[0], [5]], "C1": '=DEPR_SCHEDULE(2000;1000;2020;"40-R3";;INDEX(B1:B2;1);"Total accrual")'})
    assert calc.value("C1") == call("DEPR_SCHEDULE", 2000, 1000, 2020, "40-R3", None, 0, "Total accrual")


def test_reading_a_formula():
    text = """=A.B.F(G(1;2);"x;)""F(";{1;2|3;4};$'a;(''b'.A1;;T[[#This Row];[a;'[b]])+XF(3)+F(1E-05)"""
    first = ["G(1;2)", '"x;)""F("', "{1;2|3;4}", "$'a;(''b'.A1", "", "T[[#This Row];[a;'[b]]"]
    assert formulas.arguments_of_calls(text, "F") == [first, ["1E-05"]]
    assert formulas.functions_called(text) == {"F", "G", "XF"}
    assert formulas.references(text) == [first[3], first[5]]
    assert formulas.table_cell(first[5]) == ("T", "a;[b")
    assert [formulas.sole_function(text) for text in ('F(")";G(1))', "F(1)*F(2)", "-F(1)", "A1")] == ["F", *[None] * 3]


@given(st.text("F(){};\"'[]#A1$.: ", max_size=60))
def test_any_text_can_be_read_as_a_formula(text):
    assert all(argument in text for found in formulas.arguments_of_calls(text, "F") for argument in found)
    assert all(reference in text for reference in formulas.references(text))
