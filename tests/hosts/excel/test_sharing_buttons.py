"""The ribbon's "Share a copy" and "Add LAMBDAs": the VBA in its interpreter, and the real command behind it."""

from dataclasses import replace

import openpyxl
import pytest
from support.excel import CANCEL, NO, YES

from xlsurvival.core.curves import Iowa
from xlsurvival.hosts.headless import calculate
from xlsurvival.native import IOWA_LAMBDAS, with_helpers


@pytest.fixture
def excel(excel):
    excel.put("A1", [[17.5]])
    excel.enter("B1", '=IOWA_RL("R3",75,A1)')
    excel.enter("C1", '=PERCENT_GOOD("10-SQ",5,0)*2')
    return excel


def share(excel, target, *answers):
    excel.files_to_pick = [target and str(target)]
    excel.answer_dialogs(*answers)
    return excel.click("XlsShareClicked")[1:]


def names(excel):
    return {each.vba_get("Name"): each for each in excel.workbook.vba_get("Names").vba_iterate()}


@pytest.mark.parametrize(("answer", "live"), [(YES, True), (NO, False)])
def test_a_workbook_that_was_never_saved_is_shared_as_it_stands(excel, folder, answer, live):
    (message,) = share(excel, target := folder / "--Łódź & $(date).xlsx", answer)
    assert message.startswith(f"Wrote {target}.") and "no longer follow" in message and "--freeze" not in message
    assert excel.offered == "Book1 shared.xlsx"
    age = 40 if live else 17.5
    changed = calculate(target, {"A1": 40})
    assert changed.rows("B1:C1") == [pytest.approx([Iowa("R3", 75).remaining_life(age), 1.0])]
    assert excel.range("B1").vba_get("Formula") == '=IOWA_RL("R3",75,A1)'
    assert list(folder.iterdir()) == [target]


def test_a_file_is_replaced_only_with_leave_and_the_workbook_itself_never(excel, folder):
    (target := folder / "copy.xlsx").write_text("earlier")
    assert share(excel, target, YES, NO) == [f"{target} exists. Replace it?"]
    assert target.read_text() == "earlier"
    excel.workbook.name, excel.workbook.path = target.name, str(folder)
    assert "would replace the workbook itself" in share(excel, target, YES)[0]
    excel.workbook.name = "other.xlsx"
    share(excel, target, YES, YES)
    assert "Frozen calls" in openpyxl.load_workbook(target).sheetnames


def test_giving_up_and_a_refusal_leave_nothing(excel, folder):
    assert share(excel, None, CANCEL) + share(excel, False, YES) == []
    assert "on the web" in share(excel, "https://example.com/copy.xlsx", YES)[0]
    excel.workbook.name = "old.xls"
    assert excel.click("XlsShareClicked")[0].startswith("Save the workbook as .xlsx")
    excel.workbook.name = "new.xlsx"
    excel.enter("D1", '=SUM(MAP({1;2},LAMBDA(age,PERCENT_GOOD("10-SQ",age,0))))')
    (message,) = share(excel, folder / "copy.xlsx", YES)
    assert message.startswith("There is no shared copy.") and "Sheet1!D1" in message
    assert list(folder.iterdir()) == []


def test_the_lambdas_are_added_with_tooltips_and_calculate_in_the_model_of_excel(excel):
    for _ in range(2):
        (message,) = excel.click("XlsLambdasClicked")
        assert message.startswith("IOWA.PS, IOWA.RL and IOWA.RR are now part")
    wanted = {each.name: each.tooltip for each in with_helpers(IOWA_LAMBDAS)}
    assert {name: each.vba_get("Comment") for name, each in names(excel).items()} == wanted
    excel.enter("E1", '=IOWA.RL("R3",75,A1)')
    excel.enter("F1", '=SUM(IOWA.RR("~L4",20,{0;15}))')
    assert excel.value("E1") == pytest.approx(excel.value("B1"), abs=1e-9)
    assert excel.value("F1") == pytest.approx(Iowa("~L4", 20).retirement_rate([0, 15]).sum(), abs=1e-9)


@pytest.mark.parametrize("name", ["iowa.rr", "Sheet1!IOWA.PS"])
def test_a_name_of_the_users_own_is_left_alone(excel, name):
    excel.workbook.vba_get("Names").vba_get("Add", [name, "=1"])
    (message,) = excel.click("XlsLambdasClicked")
    assert "of its own. Rename it" in message
    assert len(names(excel)) == 1


def test_if_excel_refuses_one_lambda_none_is_left(excel, monkeypatch):
    taken = with_helpers(IOWA_LAMBDAS)
    monkeypatch.setattr("xlsurvival.native.with_helpers", lambda _: [*taken, replace(taken[0], name="no such name")])
    assert excel.click("XlsLambdasClicked")[0].startswith("Excel did not take the LAMBDAs, and none was added.")
    assert names(excel) == {}
