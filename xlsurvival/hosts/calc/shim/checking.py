"""Tools > Add-Ons > Check workbook: every warning and error, listed in a new workbook."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable
from typing import Any

import uno  # type: ignore[import-not-found]
import unohelper  # type: ignore[import-not-found]
from com.sun.star.beans import PropertyValue  # type: ignore[import-not-found]
from com.sun.star.task import XJobExecutor  # type: ignore[import-not-found]

from . import CallError

_WIDTHS = 4500, 2500, 4500, 20000  # hundredths of a millimetre
_BOLD, _TOP = 150, 1


class Checker(unohelper.Base, XJobExecutor):  # type: ignore[misc]
    """What the menu starts. The checked workbook is not changed."""

    def __init__(self, ask: Callable[[dict[str, Any]], Any], context: Any) -> None:
        self._ask = ask
        self._desktop = context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)

    def trigger(self, _: str) -> None:
        document = self._desktop.getCurrentComponent()
        if not hasattr(document, "Sheets"):
            return
        with tempfile.TemporaryDirectory() as folder:
            copy = os.path.join(folder, "copy.xlsx")
            try:
                form = PropertyValue("FilterName", 0, "Calc MS Excel 2007 XML", 0)
                document.storeToURL(uno.systemPathToFileUrl(copy), (form,))
                reply = self._ask({"check": copy})
            except (CallError, uno.getClass("com.sun.star.io.IOException")) as error:
                reply = {"findings": [], "message": f"The workbook could not be checked. {error}"}
        self._show(reply, document.getURL())

    def _show(self, reply: dict[str, Any], address: str) -> None:
        """A workbook that was never saved has no `address`, and so gets no links."""
        report = self._desktop.loadComponentFromURL("private:factory/scalc", "_blank", 0, ())
        sheet, findings = report.Sheets[0], reply["findings"]
        sheet.Name = "xlsurvival check"
        rows = [[f"{name}.{cell}", *rest] for name, cell, *rest in findings]
        rows = [reply["header"], *rows] if rows else [[reply["message"]]]
        table = sheet.getCellRangeByPosition(0, 0, len(rows[0]) - 1, len(rows) - 1)
        table.setDataArray(rows)  # which takes text for text
        table.IsTextWrapped, table.VertJustify = bool(findings), _TOP
        sheet.Rows[0].CharWeight = _BOLD
        for column, width in enumerate(_WIDTHS):
            sheet.Columns[column].Width = width
        for row, (name, cell, *_) in enumerate(findings if address else (), 1):
            link = report.createInstance("com.sun.star.text.TextField.URL")
            link.URL = "{}#'{}'.{}".format(address, name.replace("'", "''"), cell)
            link.Representation = f"{name}.{cell}"
            text = sheet.getCellByPosition(0, row)
            text.setString("")
            text.insertTextContent(text.createTextCursor(), link, False)
        report.setModified(False)
