"""What the commands share in printing their results."""

import sys
from typing import TYPE_CHECKING

import typer

from xlsurvival.core.numerics.digits import counted

if TYPE_CHECKING:
    from xlsurvival.hosts.headless import Calculation, Problem

CELLS_FAIL = 3
CELLS_KEPT = 4

_CELLS_A_LINE = 8


def say(text: str, error: bool = False) -> None:
    """Print, with ? for a character that the console lacks."""
    encoding = getattr(sys.stderr if error else sys.stdout, "encoding", None) or "utf-8"
    typer.echo(text.encode(encoding, "replace").decode(encoding), err=error)


def list_problems(heading: str, problems: "list[Problem]") -> None:
    """Print every cell, and each reason once."""
    from xlsurvival.hosts.headless.problems import by_reason

    say(heading, error=True)
    for reason, cells in by_reason(problems).items():
        lines = (", ".join(cells[at : at + _CELLS_A_LINE]) for at in range(0, len(cells), _CELLS_A_LINE))
        say("  {}: {}".format(",\n  ".join(lines), reason), error=True)


def report_doubts(calculation: "Calculation") -> None:
    """Say which of a workbook's values are probably wrong, and which may not be Excel's."""
    if warned := {problem.address for problem in calculation.warnings}:
        list_problems(f"Warning: the result of {counted(len(warned), 'formula')} may be wrong:", calculation.warnings)
    for note in calculation.book.notes:
        say(f"Note: {note}", error=True)
    if kept := calculation.unevaluated:
        list_problems(f"{counted(len(kept), 'formula')} could not be evaluated and kept the stored value:", kept)
    if stale := calculation.stale:
        list_problems(f"{counted(len(stale), 'other formula' if kept else 'formula')} may be stale:", stale)
    if kept or stale:
        say("Those values may be out of date. Recalculate in Excel to be sure.", error=True)


def report_and_exit(calculation: "Calculation") -> None:
    """List a workbook's failures and doubts, and leave with the exit code that they call for, if any."""
    if calculation.failures:
        list_problems(f"{counted(len(calculation.failures), 'formula')} failed:", calculation.failures)
        if calculation.consequences:
            say(f"These errors reach {counted(len(calculation.consequences), 'other formula')}.", error=True)
    report_doubts(calculation)
    if calculation.failures or calculation.unevaluated or calculation.stale:
        raise typer.Exit(CELLS_FAIL if calculation.failures else CELLS_KEPT)
