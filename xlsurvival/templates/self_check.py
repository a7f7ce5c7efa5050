"""The self-check workbook: every function's example against its stored answer, and one verdict."""

import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

from xlsurvival import CellError
from xlsurvival.functions import catalogue
from xlsurvival.templates.kit import Book, Page, Template, styles
from xlsurvival.templates.kit.area import a1
from xlsurvival.templates.kit.start import needs

PASS, FAIL, NOT_RUN, NOT_LOADED, NO_ANSWER = "PASS", "FAIL", "NOT RUN", "NOT LOADED", "NO ANSWER"
_AGREES, _DIFFERS, _UNTRIED = "ok", "differs", "not tried"
# Fits differ in their last digits from one processor or SciPy release to the next.
_RELATIVE, _ABSOLUTE = "1E-6", "1E-8"

# The cells of the Answers sheet, from A4, that the host checks read.
_CELLS: list[list[Any]] = [
    ["Installed", "Removed", "Blank", "Zero"],
    [date(2001, 3, 15), date(2012, 9, 30), None, 0],
    [date(2003, 7, 1), date(2010, 1, 20), None, None],
    [date(2005, 11, 5), None, None, None],
]
# Older parts of Excel stop at 65,536 rows.
_LONG_COLUMN = 'IOWA_TABLE("SQ",69999,"Age","half_year=no")'
_LONG_CHECKS = {
    "A result of 70,000 rows": f"COUNT({_LONG_COLUMN})",
    "An argument of 70,000 rows": f'SUM(CURVE_SURVIVAL("70000-O1",{_LONG_COLUMN}))',
}
_HOST_CHECKS = {
    **_LONG_CHECKS,
    "A blank cell is not 0": 'IOWA_RR("R3",10,5,C5)',
    "A blank age is refused": 'IF(ISERR(CURVE_SURVIVAL("10-R3",C5)),"error","no error")',
    "An age of 0 is not blank": 'CURVE_SURVIVAL("10-R3",D5)',
    "Dates and blanks in a range": 'LIFETABLE(A5:A7,B5:B7,DATE(2020,6,30),,"Survival")',
    "Bad input is a real error": 'IF(ISERR(IOWA_RR("R3",-10,5)),"error","no error")',
}
# What XLS_WHY lists depends on what else is open, so only its header is compared.
_ONLY_HEADER = "XLS_WHY"
# Excel 2016 and 2019 let the add-in bind a formula of up to 255 characters. A longer example reads its data from cells.
_LONGEST_EXAMPLE = 210


def failures(workbook: Path) -> list[str]:
    """The checks that fail when the workbook is calculated with no spreadsheet program."""
    from xlsurvival.hosts.headless import calculate

    return [str(name) for name, verdict, *_ in calculate(workbook).rows("Checks") if verdict != _AGREES]


def _cases() -> Iterator[tuple[str, str, list[list[Any]]]]:
    """Each check's name, its formula, and the answer to store."""
    from xlsurvival.hosts.headless import evaluate

    examples = {function.name: function.example.removeprefix("=") for function in catalogue()}
    examples[_ONLY_HEADER] = f"INDEX({examples[_ONLY_HEADER]},1,0)"
    for name, formula in (_HOST_CHECKS | examples).items():
        answer = evaluate(f"={formula}", [[None]] * 3 + _CELLS)
        yield name, formula, [list(map(_storable, row)) for row in (answer if isinstance(answer, list) else [[answer]])]


def _storable(cell: Any) -> Any:
    """Text is compared only up to a number at full precision, as in a fitted curve; "..." marks the cut."""
    if isinstance(cell, CellError):
        if cell.code != "#N/A":
            raise ValueError(f"An example fails: {cell.message}")
        return cell.code
    return re.sub(r"(\.\d{3})\d{6}.*", r"\1...", cell) if isinstance(cell, str) else cell


def _differences(live: str, stored: str) -> str:
    """An array formula that counts the cells that differ."""
    found, wanted = (f"IF(ISNUMBER({cells}),{cells},0)" for cells in (live, stored))
    close = f"ABS({found}-{wanted})<={_RELATIVE}*ABS({wanted})+{_ABSOLUTE}"
    text = f'IF(ISNA({live}),"#N/A",IF(RIGHT({stored},3)="...",LEFT({live},LEN({stored})-3)&"...",{live}&""))'
    same = f'IF(ISNUMBER({stored}),IF(ISNUMBER({live}),{close},FALSE),EXACT({text},{stored}&""))'
    return f"SUM(IF(IFERROR({same},FALSE),0,1))"


def _lay_out(book: Book) -> None:
    cases = list(_cases())
    width = max(len(stored[0]) for _, _, stored in cases)
    summary = book.page("Self-check", book.title, TEMPLATE.description, [38, 14, 44], wide=False)
    about = "What each formula gives on this computer, and under it, shaded, the stored answer."
    answers = book.page("Answers", "Answers", about, [32, *[17] * (width - 1)])
    answers.constants(
        "A4", dict.fromkeys(_CELLS[0], styles.GENERAL) | dict.fromkeys(_CELLS[0][:2], styles.DATE), _CELLS[1:]
    )
    # Every call depends on this volatile cell, so a copy saved on another computer is calculated again here.
    answers.value("F5", "Calculated here", "{IF(NOW()>0,1)}", styles.GENERAL, "Calculated_here")
    answers.value("F6", "Version", "IF(Calculated_here,XLS_VERSION())", styles.GENERAL, "Version_found")
    data = _Data(book.page("Data", "Data", "The made-up data of the longer examples.", [14] * 4, wide=False))

    first = 15
    for column, header in zip("ABC", ("Check", "Result", "Cells compared"), strict=True):
        summary.put(f"{column}{first - 1}", header, "header", styles.GENERAL if column == "B" else styles.WORDS)
    top = 9
    for row, (name, formula, stored) in enumerate(cases, first):
        wrong = _lay_out_case(answers, top, name, data.shortened(formula), stored)
        summary.worksheet.write_url(f"A{row}", f"internal:Answers!A{top}", book.format("link"), name)
        result = f'IFERROR(IF({wrong}=0,"{_AGREES}","{_DIFFERS}"),"{_DIFFERS}")'
        summary.formula(f"B{row}", f'{{IF(ISERROR(Version_found),"{_UNTRIED}",{result})}}', style="check")
        summary.put(f"C{row}", len(stored) * len(stored[0]), "cell", styles.WORDS)
        top += 2 * len(stored) + 2
    last = first + len(cases) - 1
    summary.define("Checks", f"A{first}:B{last}")
    _lay_out_verdict(summary, f"B{first}:B{last}", len(cases))


class _Data:
    """A sheet for the array constants of long formulas, each once."""

    def __init__(self, page: Page) -> None:
        self._page, self._row = page, 3
        self._references: dict[str, str] = {}

    def shortened(self, formula: str) -> str:
        return re.sub(r"\{[^}]*\}", self._reference, formula) if len(formula) > _LONGEST_EXAMPLE else formula

    def _reference(self, constant: re.Match[str]) -> str:
        from xlsurvival.hosts.headless import evaluate
        from xlsurvival.hosts.headless.shapes import as_rows

        if constant[0] not in self._references:
            rows, top = as_rows(evaluate(f"={constant[0]}")), self._row
            for row, cells in enumerate(rows, top):
                for column, cell in enumerate(cells):
                    self._page.put(a1(row, column), cell, "printed")
            self._references[constant[0]] = self._page.reference(f"{a1(top, 0)}:{a1(row, column)}")
            self._row = row + 2
        return self._references[constant[0]]


def _lay_out_case(page: Page, top: int, name: str, formula: str, stored: list[list[Any]]) -> str:
    """One formula above its stored answer. Returns the formula text that counts what is wrong."""
    bottom, right = top + len(stored) - 1, len(stored[0]) - 1
    page.heading(a1(top - 1, 0), name)
    live, style = f"=IF(Calculated_here,{formula})", page.book.format("cell", styles.WORDS)
    page.worksheet.write_dynamic_array_formula(top, 0, bottom, right, live, style, "")
    for row, cells in enumerate(stored, top):
        for column, cell in enumerate(cells):
            page.put(a1(row + len(stored), column), cell, "printed", styles.WORDS)
            if (row, column) != (top, 0):
                page.put(a1(row, column), None, "cell", styles.WORDS)
    blocks = (f"{a1(top + shift, 0)}:{a1(bottom + shift, right)}" for shift in (0, len(stored)))
    wrong = _differences(*map(page.reference, blocks))
    if len(stored) == 1 or name in _HOST_CHECKS:
        return wrong
    # Calc would cut off rows beyond the stored ones.
    rows = page.formula(a1(top - 1, 1), f"IF(Calculated_here,ROWS({formula}))", '0" rows"', "hint")
    return f"{wrong}+ABS({rows}-{len(stored)})"


def _lay_out_verdict(page: Page, results: str, count: int) -> None:
    sheet, workbook = page.worksheet, page.book.workbook
    agreeing = f'SUM(IF({results}="{_AGREES}",1,0))'
    look = workbook.add_format({"bold": True, "font_size": 28, "align": "center", "valign": "vcenter", "border": 1})
    sheet.set_row(3, 54)
    # An unknown function is #NAME?, of type 5. The add-in gives #VALUE! when Python does not answer.
    silent = f'IF(ERROR.TYPE(Version_found)=5,"{NOT_LOADED}","{NO_ANSWER}")'
    verdict = f'=IF(ISERROR(Version_found),{silent},IF({agreeing}={count},"{PASS}","{FAIL}"))'
    sheet.write_dynamic_array_formula("A4", verdict, look, NOT_RUN)
    page.define("Verdict", "A4")
    unanswered = f'IF(Verdict="{NOT_LOADED}","The add-in is not loaded.","The add-in gets no answer from Python.")'
    page.formula(
        "B4", f'{{IF(ISERROR(Version_found),{unanswered},{agreeing}&" of {count} checks agree.")}}', style="hint"
    )
    colours = {PASS: styles.GOOD, FAIL: styles.BAD, NOT_LOADED: styles.DOUBTFUL, NO_ANSWER: styles.DOUBTFUL}
    for cells, word, colour in (*(("A4", *each) for each in colours.items()), (results, _DIFFERS, styles.BAD)):
        coloured = workbook.add_format({"font_color": "#FFFFFF", "bg_color": colour})
        sheet.conditional_format(cells, {"type": "cell", "criteria": "==", "value": f'"{word}"', "format": coloured})
    advice = (
        f"{PASS} means that every function works on this computer: each number agrees with its stored answer to one "
        "part in a million.",
        f"{NOT_RUN} means that nothing has been calculated yet. In Excel, click Enable Editing, then press "
        "Ctrl+Alt+F9. In LibreOffice Calc, press Ctrl+Shift+F9.",
        f"{NOT_LOADED} means that the spreadsheet does not know the functions. If Excel has an xlsurvival tab, click "
        "Repair formulas there. Otherwise close the spreadsheet program and install the add-in: on Windows, "
        "double-click install.cmd.",
        f"{NO_ANSWER} means that the add-in is loaded, but its Python does not start. Close the spreadsheet program, "
        "then double-click install.cmd again or run: xlsurvival doctor.",
        f"{FAIL} means that the add-in answers, but some answers differ. This copy may be from another version: open a "
        "fresh one with New from template, or run: xlsurvival new self-check --force. If they still differ, do not "
        "rely on those functions, and report it.",
        "If only the checks of 70,000 rows differ, all else works, but keep each result under 65,536 rows here.",
        f"This workbook needs {needs(TEMPLATE.oldest_excel)}.",
    )
    for row, text in enumerate(advice, 6):
        page.paragraph(f"A{row}:C{row}", text)


class _Uncalculated(Template):
    """Ships with no stored results, so that only a calculation on the user's own computer can make it PASS."""

    def build(self, target: Path) -> None:
        book = Book(target, self.title)
        book.workbook.calc_on_load = True
        self.lay_out(book)
        book.close()


TEMPLATE = _Uncalculated(
    "self-check",
    "Self-check",
    "Proves an installation: every function against a stored answer.",
    _lay_out,
    oldest_excel=2016,
)
