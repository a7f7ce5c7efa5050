"""Warnings in Calc: Tools > Add-Ons > Check workbook, and XLS_WHY."""

import xlsxwriter

from tools.reference import ROOT
from xlsurvival.hosts.findings import ALL_CLEAR, HEADER

AGES = [8, 9, 9, 10, 10, 11, 11, 12, 13, 9]


def test_the_list_is_of_the_cells_as_they_are_now_with_links(calc, tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "my study.xlsx") as book:
        book.add_worksheet("=O'Neil").write_column("A1", AGES)
    calc.open(path.as_uri())
    calc.type({"C1": '=ROUND(CURVE_SURVIVAL(LIFE_FIT(A1:A10;;;;"Curve");5);2)'})
    assert calc.check() == [[[ALL_CLEAR]], []]

    calc.type({"A10": 90, "B1": '=IOWA_PS("R3";-10;5)'})
    (header, warning, error), links = calc.check()
    assert tuple(header) == HEADER
    assert warning[:3] == ["=O'Neil.C1", "Warning", "LIFE_FIT"]
    assert warning[3].startswith("ages, row 10: 90")
    assert error[:2] == ["=O'Neil.B1", "#VALUE!"]
    assert "life" in error[3]
    assert links == [f"{path.as_uri()}#'=O''Neil'.{cell}" for cell in ("C1", "B1")]


def test_a_workbook_that_was_never_saved_with_an_array_formula(calc):
    calc.type({"A1:A11": [[age] for age in [*AGES, 90]], "C1:D30": "{=LIFE_FIT(A1:A11)}"})
    rows, links = calc.check()
    assert [row[:2] for row in rows[1:]] == [["Sheet1.C1", "Warning"]]
    assert links == []


def test_a_template_is_clear(calc, tmp_path):
    calc.open_copy(ROOT / "workbooks" / "register.xlsx", tmp_path)
    assert calc.check()[0] == [[ALL_CLEAR]]


def test_xls_why_gives_the_warning_of_a_picked_result(calc):
    calc.type({"A1:A11": [[age] for age in [*AGES, 91]], "C1": '=LIFE_FIT(A1:A11;;;;"Mean")'})
    assert calc.value("C1") > 15
    calc.type({"A20:D21": "{=XLS_WHY()}"})
    function, kind, message = calc.rows("B21:D21")[0]
    assert (function, kind, message[:16]) == ("LIFE_FIT", "Warning", "ages, row 11: 91")
