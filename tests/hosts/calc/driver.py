"""Drives a running Calc. It runs under LibreOffice's Python: a JSON line [method, arguments...] in, a JSON line out."""

import contextlib
import json
import sys
import time
import traceback

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException

ERRORS = {503: "#NUM!", 519: "#VALUE!", 524: "#REF!", 525: "#NAME?", 532: "#DIV/0!", 32767: "#N/A"}
ERROR_RESULTS = 4


class Driver:
    def __init__(self, pipe):
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
        for _ in range(1200):
            with contextlib.suppress(NoConnectException):
                context = resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
                break
            time.sleep(0.1)
        self.services = context.ServiceManager
        self.desktop = self.services.createInstanceWithContext("com.sun.star.frame.Desktop", context)
        self.document = None

    def open(self, url="private:factory/scalc"):
        if self.document:
            self.document.close(True)
        self.document = self.desktop.loadComponentFromURL(url, "_blank", 0, (PropertyValue("Hidden", 0, True, 0),))

    def save(self, url, form):
        self.document.storeToURL(url, (PropertyValue("FilterName", 0, form, 0),))

    def _range(self, where):
        """Cells by name, by "Sheet!A1:B2", or by "A1:B2" on the first sheet."""
        if self.document.NamedRanges.hasByName(where):
            return self.document.NamedRanges.getByName(where).getReferredCells()
        sheet, _, address = where.rpartition("!")
        return self.document.Sheets[sheet.strip("'") or 0].getCellRangeByName(address)

    def type(self, entries):
        """Enter numbers, text and formulas. None clears; a formula in braces is entered as an array."""
        for where, entry in entries.items():
            cells = self._range(where)
            if isinstance(entry, list):
                cells.getCellRangeByPosition(0, 0, len(entry[0]) - 1, len(entry) - 1).setFormulaArray(entry)
            elif isinstance(entry, str) and entry.startswith("{="):
                cells.setArrayFormula(entry[1:-1])
            elif entry is None:
                cells.clearContents(31)
            elif isinstance(entry, str):
                cell = cells.getCellByPosition(0, 0)
                (cell.setFormula if entry.startswith("=") else cell.setString)(entry)
            else:
                cells.getCellByPosition(0, 0).setValue(entry)

    def name(self, name, content):
        self.document.NamedRanges.addNewByName(name, content, self._range("A1").getCellAddress(), 0)

    def add_sheet(self, name):
        self.document.Sheets.insertNewByName(name, self.document.Sheets.Count)

    def delete_rows(self, sheet, first, count):
        self.document.Sheets[sheet].Rows.removeByIndex(first - 1, count)

    def insert_rows(self, sheet, first, count):
        self.document.Sheets[sheet].Rows.insertByIndex(first - 1, count)

    def count_dates_from(self, year, month, day):
        self.document.NullDate = uno.createUnoStruct("com.sun.star.util.Date", day, month, year)

    def allow_iteration(self):
        self.document.IsIterationEnabled = True

    def recalculate(self):
        self.document.calculateAll()

    def rows(self, where):
        return self._values(self._range(where))

    def value(self, where):
        return self.rows(where)[0][0]

    def sheets(self):
        """Every sheet's values, from A1 to the end of what is used."""
        found = {}
        for sheet in self.document.Sheets:
            cursor = sheet.createCursor()
            cursor.gotoEndOfUsedArea(True)
            end = cursor.getRangeAddress()
            found[sheet.Name] = self._values(sheet.getCellRangeByPosition(0, 0, end.EndColumn, end.EndRow))
        return found

    def _values(self, cells):
        """An error is given as its text."""
        rows, corner = [list(row) for row in cells.getDataArray()], cells.getRangeAddress()
        for block in cells.queryFormulaCells(ERROR_RESULTS).getRangeAddresses():
            top, left = block.StartRow - corner.StartRow, block.StartColumn - corner.StartColumn
            bottom, right = block.EndRow - corner.StartRow, block.EndColumn - corner.StartColumn
            for row in range(top, bottom + 1):
                for column in range(left, right + 1):
                    # Deep in a block lie the spare cells of a table, all alike and too many to ask one by one.
                    number = cells.getCellByPosition(column, row).getError() if row < top + 20 else None
                    rows[row][column] = ERRORS.get(number, f"Err:{number}") if number else rows[row - 1][column]
        return rows

    def wizard(self):
        """What the function wizard shows: name -> [description, [[argument, description], ...]]."""
        found = {}
        for properties in self.services.createInstance("com.sun.star.sheet.FunctionDescriptions"):
            entry = {item.Name: item.Value for item in properties}
            found[entry["Name"]] = [entry["Description"], [[a.Name, a.Description] for a in entry["Arguments"] or ()]]
        return found

    def check(self):
        """Choose our entry in Tools > Add-Ons. Gives the rows of the list that opens, and its links."""
        node = (PropertyValue("nodepath", 0, "/org.openoffice.Office.Addons/AddonUI/AddonMenu", 0),)
        settings = self.services.createInstance("com.sun.star.configuration.ConfigurationProvider")
        menu = settings.createInstanceWithArguments("com.sun.star.configuration.ConfigurationAccess", node)
        frame = self.document.CurrentController.Frame
        frame.activate()
        dispatcher = self.services.createInstance("com.sun.star.frame.DispatchHelper")
        dispatcher.executeDispatch(frame, menu.getByName("org.xlsurvival.Check").URL, "", 0, ())
        (report,) = (each for each in self.desktop.Components if each != self.document)
        checked, self.document = self.document, report
        (rows,) = self.sheets().values()
        links = [field.URL for row in range(len(rows)) for field in self._range(f"A{row + 1}")[0, 0].TextFields]
        report.close(True)
        self.document = checked
        return rows, links

    def quit(self):
        with contextlib.suppress(Exception):  # the bridge goes down before the call returns
            self.desktop.terminate()


if __name__ == "__main__":
    driver = Driver(sys.argv[1])
    for line in sys.stdin:
        method, *arguments = json.loads(line)
        try:
            reply = {"value": getattr(driver, method)(*arguments)}
        except Exception:
            reply = {"failure": traceback.format_exc()}
        print(json.dumps(reply), flush=True)
