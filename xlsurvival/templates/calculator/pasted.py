"""Reading two pasted columns row by row, so that no bad row is passed over."""

from xlsurvival.templates.kit import Area, Page

BAD = "BAD"


def item(column: str, row: int) -> str:
    """One cell of a named column, which may have lost rows."""
    return f'IF({row + 1}>ROWS({column}),"",IF(ISBLANK(INDEX({column},{row + 1})),"",INDEX({column},{row + 1})))'


def verdict(first: str, second: str, sound: str) -> str:
    """1 for a row that can be used, 0 for a blank one, and otherwise BAD."""
    usable = f'IF(AND(ISNUMBER({first}),ISNUMBER({second}),{sound}),1,"{BAD}")'
    return f'IFERROR(IF(TRIM({first}&{second})="",0,{usable}),"{BAD}")'


def check(page: Page, read: Area, column: str, other: str, remedy: str) -> str:
    """Have the sheet of data name its first bad row. Returns the condition that all its rows are sound.

    `read` is the table that reads `column` and `other`, with each row's `verdict` under "Row is used".
    """
    verdicts = read.column("Row is used")
    row = f'MATCH("{BAD}",{verdicts},0)+ROW(INDEX({column},1))-1'
    page.warnings.append(f'IFERROR("Row "&{row}&" cannot be used. {remedy} ","")')
    past = "+".join(
        f"IF(ROWS({name})>{read.height},COUNTA(INDEX({name},{read.height + 1}):INDEX({name},ROWS({name}))),0)"
        for name in (column, other)
    )
    page.cut_short(f"{past}>0", f"Only the first {read.height} rows are read.")
    return f'AND(COUNTIF({verdicts},"{BAD}")=0,SUM({verdicts})>0)'
