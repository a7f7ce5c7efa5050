"""The buttons of the ribbon tab, but for "Run a study"."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyopenvba.apps.excel import Range
from pyopenvba.exceptions import VBARuntimeError
from support.com import Windows
from support.excel import Excel

from xlsurvival.functions import catalogue
from xlsurvival.hosts.excel.formulas import mended

MANUAL, AUTOMATIC = -4135, -4105
COLLEAGUE = r"C:\Users\Zoë O'Neil\AppData\Roaming\Microsoft\Excel\XLSTART\xlsurvival.xlam"
LINK = "'" + COLLEAGUE.replace("'", "''") + "'!"


def why(excel, address):
    excel.range(address).vba_get("Select")
    (message,) = excel.click("XlsWhyClicked")
    return message


def formula(excel, address):
    return excel.range(address).vba_get("Formula2")


def test_why_gives_each_spilled_cell_its_own_reason(excel):
    excel.put("A1", [[5], [-1], ["old"]])
    excel.enter("C1", '=IOWA_PS("R3",10,A1:A3)')
    assert "IOWA_PS: age, row 2: -1" in why(excel, "C2")
    assert 'IOWA_PS: age, row 3: "old"' in why(excel, "C3")
    assert why(excel, "C1").startswith("This cell is not an error")


def test_why_finds_the_failing_call_among_several(excel):
    excel.enter("A1", '=IOWA_PS("R3",-10,5)+IOWA_PS("R3",10,5)')
    assert "IOWA_PS: life" in why(excel, "A1")


def test_why_never_gives_a_reason_that_is_out_of_date(excel):
    excel.enter("A1", '=IOWA_PS("R3",-10,5)')
    assert "life" in why(excel, "A1")
    excel.enter("A1", '=IOWA_RL("R3",10,5)/0')
    assert why(excel, "A1").endswith("The error comes from another part of the formula.")


@pytest.mark.parametrize(
    ("entered", "words"),
    [
        ('=IFERROR(IOWA_PS("R3",-10,5),0)', "not an error, but its formula met one.\n\nIOWA_PS: life"),
        ("=1/0", "calls no xlsurvival function"),
        ('=IOWA_PZ("R3",10,5)', "spelling"),
        ('=IOWA_PS("R3",10)', "every argument it needs"),
        ('=IOWA_PS("R3",10,{1;2})', "no room"),
        ('=IF(1/0,IOWA_PS("R3",10,5))', "did not get as far"),
        ('=IF(nameless,IOWA_PS("R3",10,5))', 'Try "Repair formulas"'),
        ("=1+1", "This cell is not an error."),
    ],
)
def test_why_tells_the_other_causes_apart(excel, entered, words):
    excel.put("A2", [["in the way"]])
    excel.enter("A1", entered)
    assert words in why(excel, "A1")


@pytest.mark.parametrize(
    ("button", "words"),
    [("XlsWhyClicked", "Select the cell"), ("XlsRepairClicked", "Open the"), ("XlsCheckClicked", "Open the")],
)
def test_a_button_with_no_workbook_open(xlam, button, words):
    (message,) = Excel(Windows(), xlam).click(button)
    assert message.startswith(words)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (f"={LINK}IOWA_RR(A1,B1,C1)", "=IOWA_RR(A1,B1,C1)"),
        (f"=1+{LINK}IOWA_RR(A1,{LINK}IOWA_RL(A1,2,3),C1)", "=1+IOWA_RR(A1,IOWA_RL(A1,2,3),C1)"),
        (r"='\\server\share\xlsurvival (1).xlam'!iowa_rr(A1)", "=iowa_rr(A1)"),
        ("='https://example.com/tools/xlsurvival.xlam'!IOWA_RR(A1)", "=IOWA_RR(A1)"),
        ("=@xlsurvival.xlam!IOWA_RR(A1)", "=@IOWA_RR(A1)"),
        ("=_xludf.IOWA_RR(A1)&_xll.XLS_VERSION()", "=IOWA_RR(A1)&XLS_VERSION()"),
        ("=IOWA_RR('It''s'!A1,T[[#All],[a'[b]],Sheet2!B1)", "=IOWA_RR('It''s'!A1,T[[#All],[a'[b]],Sheet2!B1)"),
        ('=_xll.IOWA_RR("_xll.IOWA_RR(")', '=IOWA_RR("_xll.IOWA_RR(")'),
        (r"='C:\xlsurvival\rival.xlam'!LIFETABLE(A1)", ""),
        ("=rival.xlam!IOWA_RR(A1)", ""),
        ("=MY_IOWA_RR(A1)+_xll.OTHER(A1)", ""),
        ("=T[IOWA_RR(x)]+'IOWA_RR(x)'!A1", ""),
        ("IOWA_RR(A1) is text", ""),
    ],
)
def test_what_a_formula_is_mended_to(before, after):
    assert mended(before) == after


@given(st.lists(st.sampled_from(['"', "'", "!", "[", "]", "_xll.", "IOWA_RR(", LINK, "é", " "])).map("".join))
def test_text_in_a_formula_is_never_changed(text):
    quoted = '"' + text.replace('"', '""') + '"'
    assert mended(f"={quoted}&{LINK}XLS_VERSION()&{quoted}") == f"={quoted}&XLS_VERSION()&{quoted}"


def test_repair_ties_a_colleagues_workbook_to_this_addin(excel):
    excel.application.calculation = MANUAL
    excel.workbook.links = [COLLEAGUE, r"C:\xlsurvival\rival.xlam", r"C:\data\xlsurvival.xlsx"]
    excel.enter("A1", f'={LINK}IOWA_PS("SQ",10,5)')
    excel.enter("A2", "=A1+1")
    excel.enter("B2", '=_xludf.IOWA_PS("SQ",10,15)')
    excel.range("B2").vba_set("NumberFormat", "@")
    excel.put("A3", [[f"={LINK}IOWA_PS(1)"]])
    excel.workbook.vba_get("Names").vba_get("Add", ["Share", '=_xll.IOWA_PS("SQ",10,5)'])

    assert excel.click("XlsRepairClicked") == [
        "Formulas now tied to the add-in on this computer: 3.\n\nCalculation is manual: press F9."
    ]
    assert formula(excel, "A1") == '=IOWA_PS("SQ",10,5)'
    assert formula(excel, "B2") == '=IOWA_PS("SQ",10,15)'
    assert excel.range("B2").vba_get("NumberFormat") == "@"
    assert excel.evaluate('ActiveWorkbook.Names("Share").RefersTo') == '=IOWA_PS("SQ",10,5)'
    assert excel.workbook.links == [
        excel.addin.vba_get("FullName"),
        r"C:\xlsurvival\rival.xlam",
        r"C:\data\xlsurvival.xlsx",
    ]
    assert excel.application.calculation == MANUAL
    excel.application.vba_get("Calculate")
    assert excel.value("A1:B3") == [[1.0, None], [2.0, 0.0], [f"={LINK}IOWA_PS(1)", None]]


def test_repair_keeps_spills_and_array_formulas_and_excels_settings(excel):
    excel.enter("A1", '=_xludf.IOWA_PS("SQ",10,{5;15})')
    excel.range("C1:C2").vba_set("FormulaArray", '=_xludf.IOWA_PS("SQ",10,{15;5})')
    assert excel.click("XlsRepairClicked") == ["Formulas now tied to the add-in on this computer: 2."]
    assert formula(excel, "A1") == '=IOWA_PS("SQ",10,{5;15})'
    assert excel.evaluate('Range("C2").CurrentArray.FormulaArray') == '=IOWA_PS("SQ",10,{15;5})'
    assert excel.value("A1:C2") == [[1.0, None, 0.0], [0.0, None, 1.0]]
    assert (excel.application.calculation, excel.application.enable_events) == (AUTOMATIC, True)


def test_repair_and_why_in_an_excel_that_cannot_spill(excel, monkeypatch):
    def unknown(*args):
        raise VBARuntimeError(438, "Object doesn't support this property or method")

    excel.range("A1").vba_set("Formula", '=_xludf.IOWA_PS("SQ",-10,5)')
    for name in ("formula2", "hasspill", "spillparent"):
        monkeypatch.setitem(Range._vba_members, name, replace(Range._vba_members[name], getter=unknown, setter=unknown))
    assert excel.click("XlsRepairClicked") == ["Formulas now tied to the add-in on this computer: 1."]
    assert excel.range("A1").vba_get("Formula") == '=IOWA_PS("SQ",-10,5)'
    assert "IOWA_PS: life" in why(excel, "A1")


def test_repair_lists_a_formula_that_excel_refuses_and_goes_on(excel, monkeypatch):
    def refuse(*args):
        raise VBARuntimeError(1004, "Unable to set the FormulaArray property of the Range class")

    excel.range("A1:A2").vba_set("FormulaArray", "=_xludf.XLS_VERSION()")
    excel.enter("A3", "=_xludf.XLS_VERSION()")
    monkeypatch.setitem(Range._vba_members, "formulaarray", replace(Range._vba_members["formulaarray"], setter=refuse))
    (message,) = excel.click("XlsRepairClicked")
    assert "computer: 1.\n\nThese could not be tied" in message
    assert message.endswith("do not rely on it:\nSheet1!A1")
    assert formula(excel, "A3") == "=XLS_VERSION()"


def test_repair_reports_a_protected_sheet_and_passes_over_an_empty_one(excel):
    excel.enter("A1", "=_xludf.XLS_VERSION()")
    excel.sheet().sheet.vba_get("Protect")
    excel.workbook.add_sheet("Empty")
    (message,) = excel.click("XlsRepairClicked")
    assert message.startswith("No formula")
    assert "do not rely on it:\nSheet1 (the sheet is protected)\n\nUnprotect" in message


def test_new_from_template_opens_a_copy_that_calculates(excel, templates):
    original = next(iter(templates.values())).read_bytes()
    assert excel.click("XlsNewClicked", tag="0") == []
    assert (excel.workbook.name, excel.workbook.path, excel.workbook.saved) == ("curves1", "", True)
    assert excel.value("A1:B1") == [[1.0, 0.0]]
    assert next(iter(templates.values())).read_bytes() == original


def test_a_template_that_is_gone_gets_a_message(excel, templates):
    (message,) = excel.click("XlsNewClicked", tag="1")
    assert f"The template {templates['Gone']} cannot be opened" in message


def test_help_explains_the_selected_function_and_lists_them_all(excel):
    excel.enter("A1", '=IOWA_RL("R3",75,17.5)')
    assert excel.click("XlsHelpClicked") == []
    assert len(excel.workbooks()) == 2
    names = [name for (name,) in excel.value(f"A1:A{len(catalogue()) + 6}")]
    assert [name or "" for name in names] == ["Name", "IOWA_RL", "curve", "life", "age", ""] + [
        each.name for each in catalogue()
    ]
