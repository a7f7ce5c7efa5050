"""Warnings in Excel: "Check workbook", the button that explains a cell, and XLS_WHY."""

import pytest
from support.cells import STRAY_FIT

from xlsurvival.hosts import findings
from xlsurvival.hosts.excel.formulas import company

AGES = [[age] for age in (8, 9, 9, 10, 10, 11, 11, 12, 13, 90)]


def checked(excel):
    """The rows of the list under its header, without the links' text."""
    assert excel.click("XlsCheckClicked") == []
    header, *rows = excel.value(excel.sheet(1).sheet.vba_get("UsedRange").vba_get("Address"))
    assert tuple(header[:4]) == findings.HEADER
    return [[*row[:4], row[5]] for row in rows]


def test_the_list_has_warnings_first_and_a_link_to_each_cell(excel):
    excel.put("A1", AGES)
    excel.enter("B1", "=1/0")
    excel.enter("C1", '=IOWA_PS("R3",-10,5)')
    excel.enter("C2", '=ROUND(CURVE_SURVIVAL(LIFE_FIT(A1:A10,,,,"Curve"),5),2)')
    excel.enter("C3", '=IOWA_PS("R3",10,5)')
    book = excel.workbook
    book.saved = True
    warning, ours, other = checked(excel)
    assert warning[:3] == ["Sheet1!C2", "Warning", "LIFE_FIT"]
    assert warning[3].startswith("ages, row 10: 90")
    assert warning[4] == "[Book1]'Sheet1'!C2"
    assert ours[:3] == ["Sheet1!C1", "#VALUE!", "IOWA_PS"]
    assert ours[3].startswith("life")
    assert other[:2] == ["Sheet1!B1", "#DIV/0!"]
    assert excel.range("A3").vba_get("Formula") == "=HYPERLINK(F3,E3)"
    assert excel.workbook is not book
    assert book.saved


def test_what_is_mended_handled_or_in_another_workbook_is_not_listed(excel):
    excel.enter("D1", f"={STRAY_FIT}")
    excel.add_workbook()
    excel.put("A1", AGES)
    excel.enter("C1", '=LIFE_FIT(A1:A10,,,,"Mean")')
    excel.enter("C2", '=IFERROR(IOWA_PS("R3",-10,5),0)')
    excel.enter("C3", "=IF(A1>0,NA(),1)")
    assert excel.value("C1") > 15
    excel.put("A10", [[9]])
    assert excel.click("XlsCheckClicked") == [findings.ALL_CLEAR]


def test_a_clean_call_does_not_hide_another_in_its_cell(excel):
    excel.enter("A1", f'={STRAY_FIT}-LIFE_FIT({{3,4,6,7}},,,,"Mean")')
    assert [row[:2] for row in checked(excel)] == [["Sheet1!A1", "Warning"]]


def test_a_sheets_name_stays_text(excel):
    excel.sheet(1).sheet.vba_set("Name", '=O\'Neil "1"')
    excel.enter("B2", f"={STRAY_FIT}")
    ((cell, *_, target),) = checked(excel)
    assert (cell, target) == ('=O\'Neil "1"!B2', "[Book1]'=O''Neil \"1\"'!B2")


def test_more_warnings_than_xls_why_keeps_are_all_listed(excel, monkeypatch):
    monkeypatch.setattr("xlsurvival.sheet.reasons._MOST", 3)
    excel.enter("A1:A8", '=IOWA_PS("R3",40,2019)')
    assert [row[0] for row in checked(excel)] == [f"Sheet1!A{row}" for row in range(1, 9)]


def test_a_list_that_is_cut_says_so(excel, monkeypatch):
    monkeypatch.setattr(findings, "_MOST", 3)
    excel.enter("A1:A8", "=1/B1")
    assert checked(excel)[-1][3].startswith("From here on, 5 more are not listed")


def test_why_and_xls_why_give_a_warning_until_it_is_mended(excel):
    excel.put("A1", AGES)
    excel.enter("C1", '=2*LIFE_FIT(A1:A10,,,,"Mean")')
    excel.range("C1").vba_get("Select")
    assert "not an error.\n\nWarning from LIFE_FIT: ages, row 10: 90" in excel.click("XlsWhyClicked")[0]
    assert excel.call("XLS_WHY")[1][:3] == ["[Book1]Sheet1!C1", "LIFE_FIT", "Warning"]
    excel.put("A10", [[9]])
    assert excel.click("XlsWhyClicked") == ["This cell is not an error."]
    assert "[Book1]Sheet1!C1" not in str(excel.call("XLS_WHY"))


def test_an_outer_calls_warnings_hold_those_of_the_call_inside(excel):
    excel.put("A1", AGES)
    excel.enter("C1", '=CURVE_STATS(LIFE_FIT(A1:A10,,,,"Curve"),"Warnings")')
    excel.enter("C2", '=LEFT(LIFE_FIT(A1:A10,,,,"Curve"),0)&CURVE_STATS("40-R3","Warnings")')
    assert "ages, row 10: 90" in excel.value("C1")
    assert excel.value("C2") == ""


@pytest.mark.parametrize(
    ("formula", "repeats", "inside"),
    [
        ("=LIFE_FIT(REGISTER_AGES(A1))+LIFE_FIT(B1)+IOWA_PS(1)", 2, {"REGISTER_AGES"}),
        ('=LIFE_FIT(")",\'a)b\'!A1,IF(1,REGISTER_AGES(A1)))&"LIFE_FIT("', 1, {"REGISTER_AGES"}),
        ("=CURVE_STATS(LIFE_FIT(A1))", 1, set()),
        ("", 1, set()),
    ],
)
def test_what_a_formula_says_of_a_call(formula, repeats, inside):
    assert company(formula, "LIFE_FIT") == (repeats, inside)
