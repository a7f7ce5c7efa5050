"""`xlsurvival recalc` against LibreOffice and against its own start, from a new process to the written file."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.books import depreciation_book
from benchmarks.harness import Row, duration, measure, race, run_measured
from xlsurvival.hosts.headless import calculate
from xlsurvival.hosts.headless.book import load
from xlsurvival.hosts.sharing.agreement import agree

WORKBOOKS = Path(__file__).parents[1] / "workbooks"
COMMAND = [sys.executable, "-m", "xlsurvival"]
_ALWAYS_RECALCULATE = (
    '<oor:items xmlns:oor="http://openoffice.org/2001/registry">'
    '<item oor:path="/org.openoffice.Office.Calc/Formula/Load">'
    '<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item></oor:items>'
)


def _recalc(book: Path, folder: Path) -> list[str]:
    return [*COMMAND, "recalc", str(book), "-o", str(folder / f"{book.stem}.ours.xlsx")]


def _convert(book: Path, folder: Path) -> list[str]:
    """LibreOffice, with a profile that makes it calculate whatever it opens."""
    if not (program := shutil.which("soffice")):
        raise FileNotFoundError("LibreOffice is not installed")
    (settings := folder / "profile" / "user").mkdir(parents=True, exist_ok=True)
    (settings / "registrymodifications.xcu").write_text(_ALWAYS_RECALCULATE)
    profile = f"-env:UserInstallation={settings.parent.as_uri()}"
    return [program, profile, "--headless", "--convert-to", "xlsx", "--outdir", str(folder / "calc"), str(book)]


def _run(command: list[str]) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def _megabytes(command: list[str]) -> float:
    printed, _, peak = run_measured(command)
    if not printed:
        raise RuntimeError(f"{command[0]} failed")
    return peak / 1e6


def _same_results(ours: Path, theirs: Path) -> bool:
    """Every result that LibreOffice stored is ours too. The book itself has none, so it has calculated them."""
    mine = {one.anchor: one.stored for one in load(ours).formulas()}
    pairs = [(mine[one.anchor][place], value) for one in load(theirs).formulas() for place, value in one.stored.items()]
    return any(value for _, value in pairs) and all(agree(*pair, slack=0.011) for pair in pairs)  # a cent, rounded


def _is_as_built(copy: Path, template: Path) -> bool:
    """The self-check alone is stored as not yet tried."""
    return (
        calculate(copy).value("Verdict") == "PASS" if template.stem == "self-check" else _same_results(copy, template)
    )


def _against_calc(work: str, book: Path, peer: Path, at_most: float) -> Row:
    folder = book.parent
    return race(
        f"`recalc`, {work}",
        partial(_run, _recalc(book, folder)),
        {"LibreOffice" + ", without the Iowa cells" * (peer != book): partial(_run, _convert(peer, folder))},
        agree=lambda *_: _same_results(folder / f"{book.stem}.ours.xlsx", folder / "calc" / peer.name),
        at_most=at_most,
    )


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        usual = depreciation_book(folder / "usual.xlsx")
        yield _against_calc("60 accounts of 100 vintages, and a ledger of 50,000 rows", usual, usual, 1)
        ours, theirs = (_megabytes(command(usual, folder)) for command in (_recalc, _convert))
        outcome = f"{ours / theirs:.2f} times the memory"
        yield Row(
            "`recalc`, its memory", f"{ours:.0f} MB", f"LibreOffice {theirs:.0f} MB", outcome, "no more", ours <= theirs
        )
        yield _against_calc(
            "with two Iowa cells in each row", depreciation_book(folder / "iowa.xlsx", iowa=True), usual, 1.25
        )
        for work, form in ("with a sheet for each account", "sheet_each"), ("with a SUMIFS in each row", "summed"):
            book = depreciation_book(folder / f"{form}.xlsx", **{form: True})
            yield _against_calc(work, book, book, 1)

        commands = {
            "large": _recalc(depreciation_book(folder / "large.xlsx", 600, 500_000), folder),
            "usual": _recalc(usual, folder),
        }
        times, _ = measure({size: partial(_run, command) for size, command in commands.items()})
        peak = _megabytes(commands["large"])
        time, memory = times["large"] / times["usual"], peak / ours
        yield Row(
            "`recalc`, 600 accounts and 500,000 ledger rows",
            f"{duration(times['large'])}, {peak:,.0f} MB",
            f"a tenth as many: {duration(times['usual'])}, {ours:.0f} MB",
            f"{time:.1f} times the time, {memory:.1f} times the memory",
            "at most 12 times",
            max(time, memory) <= 12,
        )
        for book in sorted(WORKBOOKS.glob("*.xlsx")):
            yield race(
                f"`recalc`, the `{book.stem}` template",
                partial(_run, _recalc(book, folder)),
                {"`eval` of one `IOWA_RR`": partial(_run, [*COMMAND, "eval", 'IOWA_RR("R3", 50, 10)'])},
                agree=lambda *_, book=book: _is_as_built(folder / f"{book.stem}.ours.xlsx", book),
                at_most=3,
            )
