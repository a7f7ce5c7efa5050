"""What the VBA launches, and what it does when that fails. tests/hosts/windows/ has the real process."""

import sys
from datetime import datetime, timedelta

import pytest
import xlwings
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import method
from support.com import AddinServer, Windows
from support.excel import Excel

from xlsurvival import CellError

ARGUMENTS = "IOWA_PS", "SQ", 10, 5
DISCONNECTED, REFUSED_FOR_NOW = 0x80010108 - 2**32, 0x8001010D - 2**32


class Failing(AddinServer):
    def __init__(self, *numbers):
        super().__init__()
        self.numbers = list(numbers)

    @method
    def CallUDF(self, module, procedure, arguments):
        if self.numbers:
            raise VBARuntimeError(self.numbers.pop(), "Automation error")
        return super().CallUDF(module, procedure, arguments)


def test_the_dll_is_loaded_by_its_full_path(excel):
    excel.call(*ARGUMENTS)
    assert excel.windows.loaded[-1] == rf"{sys.prefix}\xlwings64-{xlwings.__version__}.dll"


def test_one_fixed_command_serves_every_workbook(xlam):
    """`AddinServer.CallUDF` takes no workbook, so this also shows that xlwings is never handed one to look into."""
    excel = Excel(Windows(), xlam).afresh()
    excel.workbook.add_sheet("xlwings.conf")
    excel.put("A1", [["INTERPRETER_WIN", "other.exe"]], sheet="xlwings.conf")
    assert excel.call(*ARGUMENTS) == 1.0
    excel.add_workbook()
    assert excel.call(*ARGUMENTS) == 1.0
    assert excel.windows.activated == [f'"{sys.executable}" -E -P -m xlsurvival.hosts.excel $(CLSID)']
    assert excel.windows.server.calls == ["calculate"] * 2


@pytest.mark.parametrize(
    ("numbers", "result", "commands"),
    [
        ([462], 1.0, 2),
        ([DISCONNECTED], 1.0, 2),
        ([DISCONNECTED] * 2, CellError("#VALUE!"), 2),
        ([REFUSED_FOR_NOW], CellError("#VALUE!"), 1),
    ],
)
def test_only_a_dead_process_is_replaced_and_only_once_for_a_call(xlam, numbers, result, commands):
    excel = Excel(Windows(Failing(*numbers)), xlam).afresh()
    assert excel.call(*ARGUMENTS) == result
    assert len(set(excel.windows.activated)) == len(excel.windows.activated) == commands
    assert excel.call(*ARGUMENTS) == 1.0


def test_a_missing_dll_gives_errors_and_every_button_says_why(xlam):
    excel = Excel(Windows(), xlam).afresh()
    excel.windows.has_dll = False
    excel.enter("A1", '=IOWA_PS("SQ",10,5)')
    assert excel.value("A1") == CellError("#VALUE!")
    clicked = [excel.click(button) for button in ("XlsWhyClicked", "XlsRepairClicked", "XlsHelpClicked")]
    for (message,) in (*clicked, excel.start_study("plant.csv")):
        assert "xlsurvival doctor" in message
        assert "xlwings has been upgraded" in message
    assert excel.windows.activated == []
    assert (excel.application.calculation, excel.application.enable_events) == (-4105, True)


def test_a_failed_start_is_not_repeated_for_every_formula(xlam):
    excel = Excel(Windows(), xlam).afresh()
    excel.windows.can_start = False
    excel.freeze_clock(noon := datetime(2030, 1, 1, 12))
    assert [excel.call(*ARGUMENTS) for _ in range(5)] == [CellError("#VALUE!")] * 5
    assert len(excel.windows.activated) == 1
    excel.freeze_clock(noon + timedelta(minutes=1))
    excel.call(*ARGUMENTS)
    assert len(excel.windows.activated) == 2
    assert "Could not create Python process" in excel.click("XlsWhyClicked")[0]
