"""`xlsurvival study`."""

import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

from xlsurvival.cli.bar import Bar
from xlsurvival.cli.console import say
from xlsurvival.core.doubts import XlsurvivalWarning

app = typer.Typer()

ACCOUNTS_FAIL = 3


def _header(column: str, more: str = "") -> Any:
    text = f"The header of the {column} column{more}."
    return typer.Option(f"--{column}", metavar="HEADER", help=text, rich_help_panel="Where the ledger is")


@app.command()
def study(
    ledger: Annotated[
        Path,
        typer.Argument(
            help="A CSV file or workbook: a transaction ledger, an asset register, vintage balances or yearly totals.",
            readable=False,
        ),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The .xlsx workbook to write.", readable=False)],
    choices: Annotated[
        Path | None,
        typer.Option(
            help="A table of each account's Curve, Net salvage and Book reserve, or a filed summary table.",
            readable=False,
        ),
    ] = None,
    compare: Annotated[
        Path | None, typer.Option(help="Proposed choices. The change from --choices is shown by cause.", readable=False)
    ] = None,
    curves: Annotated[
        Path | None, typer.Option(help="Your firm's tables of curves, such as L4, R5 and O2 to O4.", readable=False)
    ] = None,
    live: Annotated[
        bool, typer.Option("--live", help="Write the schedules and the summary as formulas that need no add-in.")
    ] = False,
    options: Annotated[
        list[str] | None,
        typer.Option(
            "--options",
            metavar="TEXT",
            help='Such as "company=Example Power; study_year=2024; pool=account; procedure=ELG".',
        ),
    ] = None,
    sheet: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A sheet to read. May be repeated.", rich_help_panel="Where the ledger is"),
    ] = None,
    account: Annotated[str | None, _header("account", ', or "none"')] = None,
    vintage: Annotated[str | None, _header("vintage", ', or "none"')] = None,
    year: Annotated[str | None, _header("year")] = None,
    amount: Annotated[str | None, _header("amount")] = None,
    kind: Annotated[str | None, _header("kind", ', or "none"')] = None,
    retired: Annotated[str | None, _header("retired", ", which makes the file a register")] = None,
    company: Annotated[str | None, _header("company", ', or "none" to merge the companies')] = None,
    location: Annotated[str | None, _header("location", ', or "none" to merge the locations')] = None,
    encoding: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="A CSV file's code page, such as cp1250.", rich_help_panel="Where the ledger is"
        ),
    ] = None,
    progress_file: Annotated[
        Path | None, typer.Option(hidden=True, help="A file that gets a line at each step, for Excel's status bar.")
    ] = None,
) -> None:
    """A depreciation study of every account in a plant ledger: life table, curve, schedule and rate.

    An account with no chosen curve gets the statistical best fit, and is marked so. The exit code is 3 if an account
    has no rate. The workbook is still written, with the reason.
    """
    from xlsurvival.study import curve_label, run_study
    from xlsurvival.study.figures import is_stand_in
    from xlsurvival.study.reading.settings import worded

    class Reporting(Bar):
        def advance(self, steps: int) -> None:
            super().advance(steps)
            if progress_file:
                with progress_file.open("a", encoding="utf-8") as lines:
                    print(f"{self.stage}, {self.count}", file=lines)

    named = {"account": account, "vintage": vintage, "year": year, "amount": amount, "kind": kind}
    named |= {"retired": retired, "company": company, "location": location}
    with (
        Reporting() as bar,
        warnings.catch_warnings(action="ignore", category=XlsurvivalWarning),
    ):  # they are printed below
        found = run_study(
            ledger,
            output,
            choices=choices,
            options="; ".join(options or ()),
            sheets=sheet or (),
            headers={column: header for column, header in named.items() if header is not None},
            encoding=encoding,
            progress=bar,
            curves=curves,
            compare=compare,
            live=live,
        )
    width = min(max(len(each.name) for each in found.accounts), 40)
    for each in found.accounts:
        if (rate := each.figure("Rate")) is not None:
            remark = each.basis.lower() + ", a stand-in" * is_stand_in(each.curve)
            remark += ", with warnings" if each.warnings else ", with notes" * bool(each.notes)
            say(f"{each.name:<{width}}  {each.plant:>17,.0f}  {rate:>7.2%}  {curve_label(each.curve):<9}  {remark}")
    for warning in found.warnings:
        say(f"Warning: {warning}", error=True)
    for note in found.notes:
        if note not in found.warnings:
            say(f"Note: {note}", error=True)
    for each in found.accounts:
        for note in map(worded, each.schedule.notes if each.schedule else ()):
            if note not in each.warnings:
                say(f"Note on {each.name}: {note}", error=True)
    failed = [each for each in found.accounts if each.problem]
    for each in failed:
        say(f"{each.name} has no rate. {each.problem}", error=True)
    done = len(found.accounts) - len(failed)
    sides = [
        (each.figure("Total accrual"), each.proposal.figure("Total accrual"))
        for each in found.accounts
        if each.proposal
    ]
    if both := [pair for pair in sides if None not in pair]:
        company_total, proposed_total = (sum(filter(None, side)) for side in zip(*both, strict=True))
        say(f"The annual accrual is {company_total:,.0f} on the choices, and {proposed_total:,.0f} as proposed.")
    say(f"Read {ledger.name} as {found.shape}.")
    say(f"Studied {done} of {len(found.accounts)} accounts at 31 December {found.year} and wrote {output}.")
    if failed:
        raise typer.Exit(ACCOUNTS_FAIL)
