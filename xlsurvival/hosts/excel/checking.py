"""Python's part in "Check workbook": it hears the calls while Excel calculates, and is then shown the cells."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import zip_longest
from typing import Any

from xlsurvival import CellError
from xlsurvival.hosts.excel import formulas
from xlsurvival.hosts.files.address import box_name
from xlsurvival.hosts.findings import ALL_CLEAR, HEADER, Finding, in_order
from xlsurvival.sheet import reasons

_HANDLED = re.compile(r"\b(IFERROR|IFNA|ISERROR|ISERR|ISNA|ISNUMBER|AGGREGATE)\(", re.IGNORECASE)


def advice(code: str, formula: str | None, called: bool) -> str:
    """Why a cell shows an error that none of our functions gave. `called` is whether any of them ran."""
    if code == "#SPILL!":
        return "The result has no room. Clear the cells below and to the right, or move the formula out of the table."
    if called:
        return "The xlsurvival functions in it gave their answers. The error comes from another part of the formula."
    if not formulas.functions_in(formula):
        return "The cell calls no xlsurvival function. Check its spelling, and ask again on the cells it refers to."
    if code == "#VALUE!":
        return "Excel did not call the function. Check that it has every argument it needs, and no more than it takes."
    if code in ("#NAME?", "#REF!"):
        return 'Excel did not find the function, or something else that the formula names. Try "Repair formulas".'
    return "The formula did not get as far as an xlsurvival function. The error comes from another part of it."


class WorkbookCheck:
    """One check of one workbook. `called` gathers the cells from which our functions are called."""

    def __init__(self, book: str) -> None:
        self._prefix = f"[{book}]"
        self._findings: list[Finding] = []
        self.called: set[str] = set()
        reasons.clear(keep_all=True)

    @cached_property
    def _said(self) -> dict[str, list[reasons.Reason]]:
        said = defaultdict(list)
        for reason in reversed(reasons.latest()):
            said[reason.caller].append(reason)
        reasons.bound()
        return said

    def look_at(self, sheet: str, top: int, left: int, texts: Sequence[Sequence[Any]], values: Sequence[Any]) -> None:
        """Take in a block of cells: their formulas, which may be hidden, and their values."""
        above: Sequence[Any] = ()
        for row, (written, shown) in enumerate(zip_longest(texts, values, fillvalue=()), top):
            cells = list(zip_longest(written, shown))
            for at, (formula, value) in enumerate(cells):
                is_formula = isinstance(formula, str) and formula.startswith("=")
                if is_formula or (not formula and value is not None):
                    # Each cell of a Ctrl+Shift+Enter array has its formula, and the first speaks for all.
                    repeated = (formula, value) in (*above[at : at + 1], *cells[max(at - 1, 0) : at])
                    cell = box_name((row, left + at, row, left + at))
                    self._findings += self._of(sheet, cell, formula or "", value, is_formula and not repeated)
            above = cells

    def _of(self, sheet: str, cell: str, formula: str, value: Any, speaks: bool) -> Iterator[Finding]:
        caller, code = f"{self._prefix}{sheet}!{cell}", value.code if isinstance(value, CellError) else ""
        explained = False
        for _, function, kind, message in self._said.get(caller, ()):
            if kind == reasons.WARNING or code or not _HANDLED.search(formula):
                explained |= kind != reasons.WARNING
                yield Finding(sheet, cell, kind, function, message)
        gap = code == "#N/A" and "NA()" in formula.upper()  # as a chart wants it
        if code and speaks and not gap and (code == "#SPILL!" or not explained):
            yield Finding(sheet, cell, code, "", advice(code, formula, caller in self.called))

    def table(self, path: str) -> list[Sequence[str]]:
        """The list under its header, with each link's text and target; or one line, if there is nothing to list."""
        reasons.bound()
        rows: list[Sequence[str]] = []
        for sheet, cell, *rest in in_order(self._findings):
            # The text has no quotes round the sheet, since Excel drops a leading apostrophe.
            target = "[{}]'{}'!{}".format(path, sheet.replace("'", "''"), cell)
            rows.append(["", *rest, f"{sheet}!{cell}", target])
        return [[*HEADER, "", ""], *rows] if rows else [[ALL_CLEAR]]
