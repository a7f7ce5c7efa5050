"""Categories and argument help in Excel's function wizard."""

from dataclasses import replace

from pyopenvba.apps.excel import Application
from pyopenvba.exceptions import VBARuntimeError
from support.excel import Excel

from xlsurvival.functions import catalogue

EXPECTED = {
    each.name: (f"xlsurvival: {each.category}", each.description, [argument.description for argument in each.arguments])
    for each in catalogue()
}


def test_import_functions_describes_every_argument(imported):
    assert imported.described == EXPECTED


def test_the_addin_describes_every_argument_when_opened_beside_a_workbook(xlam):
    excel = Excel(None, xlam).afresh()
    excel.addin.saved = False
    excel.run("ThisWorkbook.Workbook_Open")
    assert excel.described == EXPECTED
    assert excel.addin.saved


def test_at_start_up_the_help_waits_for_a_workbook_and_python_is_not_started(xlam):
    excel = Excel(None, xlam)
    excel.run("ThisWorkbook.Workbook_Open")
    assert excel.described == {}
    excel.announce("WorkbookActivate", excel.add_workbook())
    assert excel.described == EXPECTED
    excel.described.clear()
    excel.announce("WorkbookActivate", excel.workbook)
    assert excel.described == {}


def test_an_excel_that_always_refuses_the_help_is_not_asked_at_every_click(xlam, monkeypatch):
    asked = []

    def refuse(*args):
        asked.append(args)
        raise VBARuntimeError(1004, "Cannot edit a macro on a hidden workbook.")

    members = Application._vba_members
    monkeypatch.setitem(members, "macrooptions", replace(members["macrooptions"], getter=refuse))
    excel = Excel(None, xlam).afresh()
    excel.run("ThisWorkbook.Workbook_Open")
    for _ in range(7):
        excel.announce("WorkbookActivate", excel.workbook)
    assert (len(asked), excel.described) == (5 * len(EXPECTED), {})
