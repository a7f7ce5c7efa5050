"""`xlsurvival share` and `xlsurvival lambdas`: workbooks for people who have no add-in."""

from pathlib import Path
from typing import Annotated

import typer

from xlsurvival.cli.console import list_problems, report_and_exit, say
from xlsurvival.core.numerics.digits import counted, listed

app = typer.Typer()

_Book = Annotated[Path, typer.Argument(help="The .xlsx or .xlsm workbook.", readable=False)]
_NEEDS = "Microsoft 365 or Excel 2024"


@app.command()
def share(
    book: _Book,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Where to write the copy; by default BOOK.shared.xlsx beside it."),
    ] = None,
    freeze: Annotated[
        bool, typer.Option("--freeze", help="Freeze all xlsurvival calls, for a recipient with an older Excel or Calc.")
    ] = False,
) -> None:
    """Make a copy of a workbook for someone who has no add-in.

    Your own formulas stay as they are. Calls on curves stay live, as LAMBDAs. Other xlsurvival calls are frozen at
    their values, and listed on a sheet. The exit codes are those of recalc.
    """
    from xlsurvival.hosts import sharing

    target = output or book.with_name(f"{book.stem}.shared{book.suffix}")
    done = sharing.share(book, target, freeze)
    say(f"Wrote {target}. It needs no add-in.")
    if done.live:
        say(f"Still live: {counted(done.live, 'call')}, for {_NEEDS}. For an older Excel or Calc, add --freeze.")
    if done.frozen:
        say(
            f"Frozen: calls in {counted(len(done.frozen), 'formula')}. They no longer follow their inputs, and are "
            f"listed on the sheet {done.sheet}."
        )
    if done.ties:
        list_problems(f"Warning: the copy rounds {counted(len(done.ties), 'figure')} the other way:", done.ties)
    if freeze and done.newer:
        say(
            f"Note: Its other formulas use {listed(done.newer, 'and')}, which Excel 2019 lacks, and Calc may.",
            error=True,
        )
    report_and_exit(done.calculation)


@app.command()
def lambdas(
    book: _Book,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Where to write the copy; by default BOOK.lambdas.xlsx beside it."),
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="Add CURVE.SURVIVAL and the others for any curve too.")] = False,
) -> None:
    """Add IOWA.PS, IOWA.RL and IOWA.RR to a copy of a workbook, as named LAMBDAs that need no add-in."""
    from xlsurvival.hosts.sharing import add_lambdas
    from xlsurvival.native import IOWA_LAMBDAS, NATIVE_FORMS

    target = output or book.with_name(f"{book.stem}.lambdas{book.suffix}")
    names = add_lambdas(book, target, NATIVE_FORMS.values() if every else IOWA_LAMBDAS)
    say(f"Wrote {target}, with {listed(names, 'and')}. They need {_NEEDS}.")
    say('Try =IOWA.RL("R3", 75, 17.5) in any cell.')
