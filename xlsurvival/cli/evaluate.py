"""`xlsurvival eval`."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from xlsurvival import CellError
from xlsurvival.cli.console import CELLS_FAIL, CELLS_KEPT, report_doubts, say
from xlsurvival.core.doubts import with_grade
from xlsurvival.core.errors import InputError
from xlsurvival.sheet.reading.numbers import Mark

app = typer.Typer()

_MARKS: dict[str | None, Mark | None] = {None: None, ".": ".", ",": ","}


@app.command("eval")
def evaluate(
    formula: Annotated[str, typer.Argument(help="""A formula as typed in Excel: '=IOWA_RL("R3", 75, 17.5)'.""")],
    data: Annotated[
        Path | None,
        typer.Option("--data", help="A CSV file or workbook that the formula's references point into.", readable=False),
    ] = None,
    csv: Annotated[bool, typer.Option("--csv", help="Print CSV, with every digit, in place of a table.")] = False,
    sheet: Annotated[str | None, typer.Option(help="The sheet of the workbook; by default the first.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The CSV file's code page, such as cp1250.")] = None,
    decimal: Annotated[str | None, typer.Option(help='The CSV file\'s decimal mark, "." or ",", if in doubt.')] = None,
) -> None:
    """Evaluate one formula, and print its value or its table."""
    from xlsurvival.hosts.files import write_csv
    from xlsurvival.hosts.headless import display
    from xlsurvival.hosts.headless.shapes import as_rows, flat, is_failed_table
    from xlsurvival.hosts.headless.single import evaluate_in, open_data, unseen_notes
    from xlsurvival.hosts.headless.values import GAP

    if decimal not in _MARKS:
        raise InputError(f'--decimal takes "." or ",", not "{decimal}".')
    calculation, home = open_data(data, sheet, encoding, _MARKS[decimal])
    result = evaluate_in(calculation, home, formula)
    rows = as_rows(result)
    errors = dict.fromkeys(cell for cell in flat(rows) if isinstance(cell, CellError) and cell != GAP)
    reasons = [f"{error.code} {error.message}" for error in errors]
    if errors and calculation.book.hint:
        reasons.append(calculation.book.hint)
    if errors and (isinstance(result, CellError) or is_failed_table(rows)):
        raise InputError(" ".join(reasons))
    if csv:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", errors="replace")
        write_csv(sys.stdout, rows)
    else:
        say(display.table(rows) if isinstance(result, list) else display.as_text(result, digits=15))
    for message in (*reasons, *map(with_grade, unseen_notes(calculation, result))):
        say(message, error=True)
    report_doubts(calculation)
    if errors or calculation.unevaluated or calculation.stale:
        raise typer.Exit(CELLS_FAIL if errors else CELLS_KEPT)
