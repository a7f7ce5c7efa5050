"""The members of Excel that pyOpenVBA lacks, written from Microsoft's documentation and from others' measurements.

Where it is not known what Excel does, these do the worse: a function's bare name in a file is unknown until its formula
is entered again, and nothing can be changed while a workbook leaves Protected View.
"""

import re
from dataclasses import replace
from pathlib import Path

from pyopenvba.apps.excel import Application, Range, Workbook
from pyopenvba.apps.excel._io import load_workbook, save_workbook
from pyopenvba.apps.excel._model import Workbooks
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, MISSING, VBAArray, VBAErrorValue, VBAInt, VBAObject, member, method
from support.com import to_variant

from xlsurvival.functions import catalogue

_OUR_CALL = re.compile(rf"\b({'|'.join(each.name for each in catalogue())})\(")


def loaded(application, path):
    """Open a file. `unbound` holds the sheet, row and column of each formula that calls one of our functions."""
    book = load_workbook(application, path)
    book.unbound = {
        (sheet.name, *place)
        for sheet in book.sheets_
        for place, cell in sheet.cells_.items()
        if _OUR_CALL.search(cell.formula or "")
    }
    application.workbooks_.books.append(book)
    application.activate_book(book)
    return book


def _entering(member):
    def enter(target, *arguments):
        _require_editing(target.sheet.book.application)
        place = target.sheet.name, target.first.top, target.first.left
        was_unbound = place in (unbound := getattr(target.sheet.book, "unbound", set()))
        if member.name == "FormulaArray" and len(arguments[-1]) > 255:
            raise VBARuntimeError(1004, "Unable to set the FormulaArray property of the Range class")
        unbound.discard(place)
        member.setter(target, *arguments)
        if was_unbound:
            book = target.sheet.book
            book.links = list(dict.fromkeys([*getattr(book, "links", ()), book.application.excel.addin.FullName()]))

    return replace(member, setter=enter)


def _require_editing(application):
    if application.excel.protected_view:
        raise VBARuntimeError(1004, "Application-defined or object-defined error")


def _set_calculation(application, mode):
    """A return to automatic calculates volatile formulas in every workbook, which then counts as changed."""
    _require_editing(application)
    if application.calculation != (mode := int(mode)):
        application.calculation = mode
        for book in application.workbooks_.books:
            if any("NOW(" in (cell.formula or "") for sheet in book.sheets_ for cell in sheet.cells_.values()):
                book.saved = False


def every_value(target):
    """Value2 as Excel has it. pyOpenVBA's stops at the used range, and would hide a wrapper that does not."""
    area = target.first
    if target.single:
        return target._read(area.top, area.left, raw=True)
    rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
    assert len(rows) * len(columns) < 100_000, "a whole column was read"
    items = [target._read(row, column, raw=True) for column in columns for row in rows]
    return VBAArray([(1, len(rows)), (1, len(columns))], items=items)


class WorkbooksExtras(VBAObject):
    @method
    def Add(self, Template):
        if not isinstance(Template, str):
            return Workbooks.Add(self, Template)
        if not Path(Template).is_file():
            raise VBARuntimeError(1004, "Sorry, we couldn't find the file.")
        book = loaded(self.application, Path(Template))
        book.name, book.path = f"{Path(Template).stem}1", ""
        book.saved = False  # as when it has volatile formulas
        return book

    @method
    def Open(self, Filename):
        if not (path := self.application.excel.located(Filename)).is_file():
            raise VBARuntimeError(1004, "Sorry, we couldn't find the file.")
        return Workbooks.Open(self, str(path))


class ApplicationExtras(VBAObject):
    @member
    def Caller(self):
        return self.excel.caller or VBAErrorValue(2023)

    @member
    def Hwnd(self):
        return VBAInt(1, "Long")

    @member
    def DefaultFilePath(self):
        return getattr(self.excel, "documents", "")

    @member
    def ProtectedViewWindows(self):
        return Counted(int(self.excel.protected_view))

    @method
    def CalculateFull(self):
        for book in self.workbooks_.books:
            book.calculator.rebuild()
            book.saved = False
        return self.Calculate()

    @method
    def GetOpenFilename(self, FileFilter, FilterIndex, Title):
        assert len(FileFilter.split(",")) % 2 == 0
        return self.excel.files_to_pick.pop(0)

    @method
    def GetSaveAsFilename(self, InitialFilename, FileFilter, FilterIndex, Title):
        self.excel.offered = InitialFilename
        return self.excel.files_to_pick.pop(0)

    @method
    def OnTime(self, EarliestTime, Procedure):
        book, _, macro = Procedure.partition("!")
        assert book == f"'{self.excel.addin.name}'"
        assert self.interpreter.find_procedure(macro)[0] is not None
        self.excel.timers.append(macro)
        return EMPTY

    @method
    def MacroOptions(self, Macro, Description, HasMenu, HasShortcutKey, Category, ArgumentDescriptions):
        if self.active_book is None:
            raise VBARuntimeError(1004, "Cannot edit a macro on a hidden workbook.")
        book, _, name = Macro.partition("!")
        assert book == f"'{self.vba_get('ThisWorkbook').name}'"
        assert self.interpreter.find_procedure(name)[0] is not None
        helps = [] if ArgumentDescriptions is MISSING else list(ArgumentDescriptions.items)
        self.excel.described[name] = (Category, Description, helps)
        return EMPTY


class Counted(VBAObject):
    def __init__(self, count):
        self.count = count

    @member
    def Count(self):
        return VBAInt(self.count, "Long")


class WorkbookExtras(VBAObject):
    @member
    def Date1904(self):
        return getattr(self, "uses_1904", False)

    @member
    def FileFormat(self):
        return VBAInt({".xlsm": 52, ".xls": 56}.get(Path(self.name).suffix, 51), "Long")

    @method
    def SaveCopyAs(self, Filename):
        save_workbook(self, self.application.excel.located(Filename))
        return EMPTY

    @member
    def VBProject(self):
        return Components(self.application.excel)

    @method
    def LinkSources(self, Type):
        return to_variant(self.links, base=1) if getattr(self, "links", ()) else EMPTY

    @method
    def ChangeLink(self, Name, NewName, Type):
        _require_editing(self.application)
        if any(sheet.ProtectContents() for sheet in self.sheets_):
            raise VBARuntimeError(1004, "Method 'ChangeLink' of object '_Workbook' failed")
        self.links[self.links.index(Name)] = NewName
        prefix = "'" + Name.replace("'", "''") + "'!"
        for sheet in self.sheets_:
            for place, cell in sheet.cells_.items():
                if prefix in (cell.formula or ""):
                    cell.formula = cell.formula.replace(prefix, "")
                    getattr(self, "unbound", set()).discard((sheet.name, *place))
        self.calculator.rebuild()
        self.saved = False
        return EMPTY


class Components(VBAObject):
    """The part of the VBA editor that "Import Functions" uses."""

    def __init__(self, excel):
        self.excel = excel

    @member
    def VBComponents(self):
        return self

    @method(default=True)
    def Item(self, Index):
        raise VBARuntimeError(9, "Subscript out of range")

    @method
    def Remove(self, Component):
        raise AssertionError("there is nothing to remove")

    @method
    def Import(self, FileName):
        self.excel.imported = Path(FileName).read_text()
        # The interpreter cannot read a comment after a directive.
        self.excel.add_module(re.sub(r"(?m)^(#Const .*?) '.*", r"\1", self.excel.imported), name="xlwings_udfs")
        return EMPTY


Application._vba_members.update(ApplicationExtras._vba_members)
Workbook._vba_members.update(WorkbookExtras._vba_members)
Workbooks._vba_members.update(WorkbooksExtras._vba_members)
Range._vba_members["value2"] = replace(Range._vba_members["value2"], getter=every_value)
Application._vba_members["calculation"] = replace(Application._vba_members["calculation"], setter=_set_calculation)
for name in ("formula", "formula2", "formulaarray"):
    Range._vba_members[name] = _entering(Range._vba_members[name])
