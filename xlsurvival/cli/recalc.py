"""`xlsurvival recalc`."""

from pathlib import Path
from typing import Annotated

import typer

from xlsurvival.cli.bar import Bar
from xlsurvival.cli.console import report_and_exit, say
from xlsurvival.core.numerics.digits import counted

app = typer.Typer()

_PATIENCE = 2.0  # seconds


@app.command()
def recalc(
    book: Annotated[Path, typer.Argument(help="The .xlsx or .xlsm workbook.", readable=False)],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Where to write the copy; by default BOOK.recalculated.xlsx beside it."),
    ] = None,
    values: Annotated[
        bool, typer.Option("--values", help="Put values in place of all formulas, for readers without the add-in.")
    ] = False,
    show: Annotated[
        list[str] | None,
        typer.Option("--show", metavar="NAME_OR_RANGE", help="Print these cells afterwards. May be repeated."),
    ] = None,
) -> None:
    """Recalculate a workbook into a copy, with no Excel or other office suite.

    The exit code is 3 if a cell fails, and 4 if a value may be stale. The copy is still written.
    Warnings are listed with their cells, and do not change the exit code.
    """
    from xlsurvival.hosts.headless import Calculation, display
    from xlsurvival.hosts.headless.book import load
    from xlsurvival.hosts.headless.freeze import frozen_stale
    from xlsurvival.hosts.headless.save import save

    target = output or book.with_name(f"{book.stem}.recalculated{book.suffix}")
    with Bar(_PATIENCE) as bar:
        calculation = Calculation(load(book, bar))
        tables = [f"{reference}\n{display.show(calculation, reference)}\n" for reference in show or ()]
        save(calculation, book, target, values)
    for table in tables:
        say(table)
    count = len(calculation.outcomes) - len(calculation.unevaluated)
    say(f"Recalculated {counted(count, 'formula')} and wrote {target}.")
    if values and (said := frozen_stale(calculation)):
        say(f"Warning: {said}", error=True)
    report_and_exit(calculation)
