"""Excel up to its edge: pyOpenVBA's interpreter and object model.

A formula's call to a VBA function is added here, and the members that pyOpenVBA lacks in excel_members.py.
"""

import re
import time
from functools import partial
from pathlib import Path

from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.apps.excel._engine_book import model_value, scalar
from pyopenvba.formula._calc import nodes, registry, values
from pyopenvba.interpreter import MISSING, VBAArray, VBAErrorValue, VBAObject, member
from support.com import to_python, to_variant
from support.excel_members import loaded

from xlsurvival import CellError
from xlsurvival.functions import catalogue

# From Excel's XlCVError enumeration.
ERRORS = {"#NULL!": 2000, "#DIV/0!": 2007, "#VALUE!": 2015, "#REF!": 2023, "#NAME?": 2029, "#NUM!": 2036, "#N/A": 2042}
ERRORS |= {"#SPILL!": 2045, "#CALC!": 2050}

YES, NO, CANCEL = 6, 7, 2  # answers to a message box

# Takes the place of the add-in's Declare lines, and of xlwings' own add-in.
STAND_INS = """
Public Windows As Object
Public Function StrPtr(ByVal text As String)
    StrPtr = text
End Function
Public Function LoadLibraryW(ByVal file)
    LoadLibraryW = Windows.LoadLibrary(file)
End Function
Public Function XLPyDLLActivateAuto(ByRef Result As Variant, ByVal Config As String, ByVal mode As Long) As Long
    On Error GoTo failed
    Set Result = Windows.Activate(Config, mode)
    Exit Function
failed:
    Result = Err.Description
    XLPyDLLActivateAuto = -2147467259
End Function
Public Function XLPy()
    Set XLPy = Windows.Activate("", 1)
End Function
"""


def typed(value):
    """What Excel gives a VBA function for a constant in a formula. An array of one row has one dimension."""

    def cell(value):
        if isinstance(value, CellError):
            return VBAErrorValue(ERRORS[value.code])
        return float(value) if type(value) is int else value

    if isinstance(value, list):
        rows = [[cell(each) for each in row] for row in value]
        return to_variant(rows if len(rows) > 1 else rows[0], base=1)
    return MISSING if value is None else cell(value)


def shown(value):
    """What cells show for a VBA value, in the terms of `xlsurvival.call`. An error value carries no message."""
    if isinstance(value, VBAArray):
        items = [shown(item) for item in value.items]
        rows = 1 if value.dimensions == 1 else value.bounds[0][1] - value.bounds[0][0] + 1
        return [items[row::rows] for row in range(rows)]
    if isinstance(value, VBAErrorValue):
        return CellError(next(code for code, number in ERRORS.items() if number == value.number))
    return to_python(value)


def as_shown(result, route="excel"):
    """The add-in shows an error as an error value. "Import Functions" can only show it as text."""
    if isinstance(result, list):
        rows = [[as_shown(cell, route) for cell in row] for row in result]
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows
    if isinstance(result, CellError):
        return CellError(result.code) if route == "excel" else f"{result.code} {result.message}".rstrip()[:255]
    return result


def kinds(result):
    """Python takes TRUE for 1, and a cell does not."""
    if isinstance(result, list):
        return [kinds(each) for each in result]
    return float if type(result) is int else type(result)


class Excel(ExcelApplication):
    """An Excel with no workbook open, and with the add-in loaded if one is given."""

    def __init__(self, windows, addin=None):
        super().__init__()
        self.application.excel = self
        self.windows = windows
        self.caller = None
        self.described = {}
        self.timers, self.files_to_pick, self.protected_view = [], [], False
        self.located = Path  # from a path as the VBA has it to one on this machine
        self.imported = None
        self.add_module(STAND_INS, name="StandIns")
        self.interpreter.initialise()
        self.interpreter.module("StandIns").variables["windows"].value = windows
        if addin:
            self.addin = self.application._this_workbook = self.open_workbook(addin)
            self.application.workbooks_.remove(self.addin)
            self.application.active_book = None
            with ExcelFile(addin) as file:
                for name, source in file.vba_modules().items():
                    runnable = re.sub(r"(?m)^ *(Private Declare|Attribute \w+\.).*$|WithEvents ", "", source)
                    if name != "Sheet1":
                        self.add_module(runnable, name=name, kind="document" if name == "ThisWorkbook" else "standard")

    def afresh(self):
        """Close everything, let what was under way run out, restore the settings, and open an empty Book1."""
        for book in self.workbooks():
            self.application.workbooks_.remove(book)
        self.files_to_pick, self.protected_view, self.application.enable_events = [], False, True
        self.interpreter.answers.clear()
        if "XlsWatchStudy" in self.timers:
            self.answer_dialogs(YES)
            self.click("XlsStudyClicked")
        while self.timers:
            self.tick()
        self.application.workbooks_._next_number = 1
        self.application.calculation, self.application.status_bar = -4105, False
        self.application.display_alerts = True
        self.dialogs.clear()
        self.add_workbook()
        return self

    def announce(self, event, *arguments):
        """Raise one of the application's events, if the add-in listens."""
        if self.application.enable_events and self.addin.vba_document.variables["host"].value is self.application:
            self.interpreter.run(f"ThisWorkbook.host_{event}", list(arguments))

    def open_as_user(self, path, links=(), protected_view=False):
        """Open a file, with these links, or click Enable Editing on it. Returns the messages that were shown."""
        self.dialogs.clear()
        book = loaded(self.application, Path(path))
        book.links = list(links)
        self.protected_view = protected_view
        self.announce("WorkbookOpen", book)
        self.protected_view = False
        self.announce("WorkbookActivate", book)
        return self.messages()

    def tick(self):
        """Let the timers that are set go off. Returns the messages that were shown."""
        self.dialogs.clear()
        due, self.timers = self.timers, []
        for macro in due:
            self.interpreter.run(macro, [])
        return self.messages()

    def start_study(self, ledger, choices=None):
        """Click "Run a study" and pick these files. Returns the messages, other than the question about choices."""
        self.files_to_pick = [str(file) for file in (ledger, choices) if file]
        self.answer_dialogs(YES if choices else NO)
        return self.click("XlsStudyClicked")[1:]

    def wait_for_study(self):
        """Returns the messages that were shown."""
        messages, deadline = [], time.monotonic() + 600
        while self.timers:
            assert len(self.timers) == 1 and time.monotonic() < deadline
            time.sleep(0.1)
            messages += self.tick()
        return messages

    def messages(self):
        return [prompt for _, prompt, _, _ in self.dialogs]

    def range(self, address, sheet=1):
        return self.sheet(sheet).sheet.vba_get("Range", [address])

    def put(self, corner, rows, sheet=1):
        """Fill cells, exactly as given, and return their range."""
        block = self.range(corner, sheet).vba_get("Resize", [to_variant(len(rows)), to_variant(len(rows[0]))])
        for cell, value in zip(block.vba_iterate(), (value for row in rows for value in row), strict=True):
            if value is not None:
                cell.vba_set("Value2", f"'{value}" if isinstance(value, str) else typed(value))
        return block

    def enter(self, address, formula):
        self.range(address).vba_set("Formula2", formula)

    def value(self, address):
        return shown(self.range(address).vba_get("Value2"))

    def click(self, callback, tag=""):
        """Press a button of the ribbon. Returns the messages that it showed."""
        self.dialogs.clear()
        self.interpreter.run(callback, [RibbonControl(tag)])
        return self.messages()

    def call(self, name, *args, cell="Z1"):
        """Run a worksheet function from `cell`, or from a macro if that is None. None is an omitted argument."""
        self.caller = self.range(cell) if isinstance(cell, str) else cell
        try:
            return shown(self.interpreter.run(name, [typed(arg) for arg in args]))
        finally:
            self.caller = None


def call_from_formula(function, context, *args):
    """Give a VBA function its arguments as Excel does: references as ranges, the rest as values."""
    book = context.book.book
    excel = book.application.excel

    def cells(sheet, *corners):
        sheet = book.sheet_named(sheet)
        return sheet.vba_get("Range", [sheet.vba_get("Cells", [*map(to_variant, corner)]) for corner in corners])

    def argument(node):
        value = None if isinstance(node, nodes.Missing) else context.evaluate_array(node)
        if isinstance(value, values.Reference):
            blocks = [cells(each.sheet, (each.top, each.left), (each.bottom, each.right)) for each in value.areas]
            return blocks[0] if len(blocks) == 1 else book.application.vba_get("Union", blocks)
        if isinstance(value, values.Array):
            return [[model_value(cell) for cell in row] for row in value.rows]
        return None if value is None else model_value(value)

    def result(value):
        return values.Array([[*map(result, row)] for row in value]) if isinstance(value, list) else scalar(typed(value))

    if (context.sheet, context.row, context.column) in getattr(book, "unbound", ()):
        return values.NAME
    if not sum(not each.optional for each in function.arguments) <= len(args) <= len(function.arguments):
        return values.VALUE
    here = context.row, context.column
    return result(excel.call(function.name, *map(argument, args), cell=cells(context.sheet, here, here)))


class RibbonControl(VBAObject):
    vba_type_name = "IRibbonControl"

    def __init__(self, tag):
        self.tag = tag

    @member
    def Tag(self):
        return self.tag


for function in catalogue():
    registry.function(function.name, registry.LAZY, minimum=0, maximum=255)(partial(call_from_formula, function))
