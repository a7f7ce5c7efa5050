"""Generated workbooks for timing `recalc`: a usual depreciation book, and one for each pattern that could be slow."""

import re
import zipfile
from pathlib import Path

import numpy as np
import xlsxwriter

VINTAGES, STUDY_YEAR = 100, 2024
TYPES = ("L1", "S1", "R2", "R3", "R1.5")
_KINDS = "Addition", "Retirement"
_SHEET = "xl/worksheets/sheet1.xml"

# {r} is the row. The account is in A, the vintage in B, and its surviving cost in C.
_SCHEDULE = {
    "Age": "=Study_year-B{r}+0.5",
    "Life": "=VLOOKUP(A{r},Accounts!$A$2:$D${last},3,FALSE)",
    "Net salvage": "=INDEX(Accounts!$D$2:$D${last},MATCH(A{r},Accounts!$A$2:$A${last},0))",
    "Remaining life": "=MAX(E{r}-D{r}*0.8,0.5)",
    "Accrued": "=ROUND(C{r}*(1-F{r})*(1-G{r}/E{r}),2)",
    "Accrual": "=IF(C{r}>0,(C{r}*(1-F{r})-H{r})/G{r},0)",
    "Rate": '=IFERROR(I{r}/C{r},"")',
    "Net plant": "=C{r}-H{r}",
}
_SURVIVING = "=SUMIFS(Ledger!$D:$D,Ledger!$A:$A,A{r},Ledger!$B:$B,B{r})"
_BOOKED = '=SUMIFS(Ledger!$D$2:$D${last},Ledger!$A$2:$A${last},A{r},Ledger!$E$2:$E${last},"{kind}")'
_IOWA = {
    "Iowa surviving": "=IOWA_PS(VLOOKUP(A{r},Accounts!$A$2:$D${last},2,FALSE),E{r},D{r})",
    "Iowa remaining life": "=IOWA_RL(VLOOKUP(A{r},Accounts!$A$2:$D${last},2,FALSE),E{r},D{r})",
}


def depreciation_book(
    path: Path,
    accounts: int = 60,
    ledger_rows: int = 50_000,
    *,
    iowa: bool = False,
    sheet_each: bool = False,
    summed: bool = False,
) -> Path:
    """A schedule of every account's vintages, on one sheet or on a sheet each. No result is stored.

    The summary sums the ledger by account. If it is `summed`, so does every row of the schedule for its own cost.
    """
    rng, columns = np.random.default_rng(0), _SCHEDULE | (_IOWA if iowa else {})
    with xlsxwriter.Workbook(path) as book:
        summary, choices, ledger = (book.add_worksheet(name) for name in ("Summary", "Accounts", "Ledger"))
        choices.write_row("A1", ["Account", "Curve", "Life", "Net salvage", None, "Generated data", STUDY_YEAR])
        book.define_name("Study_year", "=Accounts!$G$1")
        summary.write_row("A1", ["Account", "Surviving", "Accrual", "Rate", *_KINDS])
        for at in range(accounts):
            choices.write_row(at + 1, 0, [301 + at, TYPES[at % 5], 25 + at % 40, -0.05 * (at % 6)])
            if sheet_each or not at:
                sheet, top = book.add_worksheet(f"Schedule{at if sheet_each else ''}"), 2
                sheet.write_row("A1", ["Account", "Vintage", "Surviving", *columns])
            for row, vintage in enumerate(range(STUDY_YEAR - VINTAGES + 1, STUDY_YEAR + 1), top):
                texts = (text.format(r=row, last=accounts + 1) for text in columns.values())
                cost = _SURVIVING.format(r=row) if summed else round(rng.lognormal(11, 1), 2)
                sheet.write_row(row - 1, 0, [301 + at, vintage, cost, *texts])
            top, row = top + VINTAGES, at + 2
            sums = (f"=SUMIF({sheet.name}!$A:$A,A{row},{sheet.name}!${letter}:${letter})" for letter in "CI")
            booked = (_BOOKED.format(r=row, last=ledger_rows + 1, kind=kind) for kind in _KINDS)
            summary.write_row(row - 1, 0, [301 + at, *sums, f"=C{row}/B{row}", *booked])
        ledger.write_row("A1", ["Account", "Vintage", "Year", "Amount", "Kind"])
        vintages = rng.integers(STUDY_YEAR - VINTAGES + 1, STUDY_YEAR + 1, ledger_rows)
        added = rng.random(ledger_rows) < 0.7
        entries = (
            301 + rng.integers(0, accounts, ledger_rows),
            vintages,
            np.where(added, vintages, rng.integers(vintages, STUDY_YEAR + 1)),
            np.round(rng.lognormal(9, 1, ledger_rows) * np.where(added, 1, -0.3), 2),
            np.where(added, *_KINDS),
        )
        for column, values in enumerate(entries):
            ledger.write_column(1, column, values.tolist())
    return path


# Columns A to D hold a key, a group, an amount and a label. {p} is the row above, {s} that below, and {n} the last.
PATTERNS = {
    "running totals": ["=SUM($C$2:C{r})", "=AVERAGE(C{r}:$C${n})", "=MAX($C$2:C{r})"],
    "running totals by group": ["=SUMIF($B$2:B{r},B{r},$C$2:C{r})", "=COUNTIF($D$2:D{r},D{r})"],
    "chains": ["=N(G{p})", "=ROUND(E{r}*0.001+C{r},2)", "=MIN(E{r}+F{r},1E9)", "=N(H{s})+C{r}"],
    "a total of its own column": ["=C{r}-SUM(E$1:E{p})/{n}"],
    "whole-column look-ups": ["=VLOOKUP(A{r},A:C,3,FALSE)", "=INDEX(C:C,MATCH(D{r},D:D,0))", "=MATCH(A{r}+0.5,A:A)"],
    "whole-column criteria": [
        '=SUMIFS(C:C,B:B,B{r},A:A,"<="&A{r})',
        '=COUNTIF(C:C,">"&C{r})',
        "=C{r}/SUMIF(D:D,D{r},C:C)",
    ],
    "shares and ranks": ["=C{r}/SUM(C:C)", "=RANK(C{r},$C$2:$C${n})", "=LARGE($C$2:$C${n},ROW()-1)"],
    "SUMPRODUCT": [
        "=SUMPRODUCT(($B$2:$B${n}=B{r})*($D$2:$D${n}=D{r})*$C$2:$C${n})",
        "=SUMPRODUCT(--($A$2:$A${n}<=A{r}),$C$2:$C${n})",
        "=SUMPRODUCT(($B$2:B{r}=B{r})*$C$2:C{r})",
        "=C{r}/SUMPRODUCT($A$2:$A${n},$C$2:$C${n})",
    ],
}


def pattern_book(path: Path, formulas: list[str], rows: int) -> Path:
    """The formulas, filled down from column E beside generated rows."""
    amounts = np.round(np.random.default_rng(0).lognormal(5, 1, rows), 2).tolist()
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Data")
        sheet.write_row("A1", ["Key", "Group", "Amount", "Label (generated)"])
        for row, amount in enumerate(amounts, 2):
            texts = (text.format(r=row, p=row - 1, s=row + 1, n=rows + 1) for text in formulas)
            sheet.write_row(row - 1, 0, [row * 3, row % 20, amount, f"Item {row // 3}", *texts])
    return path


def with_shared_formulas(path: Path) -> Path:
    """A pattern's book as Excel saves it, where only the first cell of each column has the formula's text."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    last = parts[_SHEET].count("<row ")

    def shared(cell: re.Match[str]) -> str:
        number = f't="shared" si="{ord(cell[2])}"'
        return cell[1] + (
            f'<f {number} ref="{cell[2]}2:{cell[2]}{last}">{cell[4]}</f>' if cell[3] == "2" else f"<f {number}/>"
        )

    parts[_SHEET] = re.sub(r'(<c r="([A-Z])(\d+)">)<f>([^<]*)</f>', shared, parts[_SHEET])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return path
