"""The procedures that the add-in's VBA runs through xlwings' `CallUDF`."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xlwings as xw

from xlsurvival import CellError, Context, call
from xlsurvival.core.errors import InputError
from xlsurvival.hosts.excel import cells, formulas
from xlsurvival.sheet.reasons import WARNING, forget, latest

if TYPE_CHECKING:
    from xlsurvival.hosts.excel.checking import WorkbookCheck
    from xlsurvival.hosts.excel.study import Job

_ERROR_NUMBERS = {code: number for number, code in cells.ERROR_CODES.items()}

# While the ribbon asks about a cell: its name, and each function that it has called since, with the result.
_listening: dict[str, list[tuple[str, Any]]] = {}
# The check of a workbook, while it runs.
_checks: list["WorkbookCheck"] = []
# The study that the ribbon has started, until it is over.
_studies: list["Job"] = []
# The file to which Excel is saving a workbook that is to be shared.
_scratch: list[Path] = []


def _procedure(function: Callable[..., Any]) -> Callable[..., Any]:
    """Make a UDF that gets values as COM gives them, and whose reply always reaches VBA as a table."""

    def procedure(*values):  # type: ignore[no-untyped-def]  # xlwings would take annotations for converters
        # CallUDF unwraps the two outer lists. It would otherwise flatten a table of one row.
        return [[[[_to_com(cell) for cell in row] for row in cells.as_rows(function(*values))]]]

    procedure.__name__ = function.__name__
    registered: Callable[..., Any] = xw.func(xw.ret("raw")(xw.arg("values", "raw")(procedure)))
    return registered


def _to_com(cell: Any) -> Any:
    """An integer tells the VBA to make that error value, so every number goes as a float."""
    if isinstance(cell, CellError):
        return _ERROR_NUMBERS.get(cell.code, _ERROR_NUMBERS["#VALUE!"])
    return cell if isinstance(cell, str | bool) else float(cell)


@_procedure
def calculate(name: str, caller: str, date1904: bool, *values: Any) -> Any:
    """The result of one worksheet function. The cell's formula may follow its name, on a line of its own."""
    caller, _, formula = (caller or "").partition("\n")
    result = cells.evaluate(name, values, Context(caller=caller, date1904=date1904), formula)
    for check in _checks:
        check.called.add(caller)
    if caller in _listening:
        _listening[caller].append((name, result))
    return result


@_procedure
def mend(block: Any) -> list[list[str]]:
    """For each formula of a block, the text to enter again; empty for one that is none of our business."""
    return [[formulas.mended(str(text)) for text in row] for row in cells.as_rows(block)]


@_procedure
def manual(formula: str | None) -> list[Sequence[Any]]:
    """The help for each function in the selected cell's formula, and then the list of them all."""
    rows: list[Sequence[Any]] = []
    for topic in (*formulas.functions_in(formula), None):
        header, *body = cells.as_rows(call("XLS_FUNCTIONS", topic))
        rows += [[""] * len(header) if rows else header, *body]
    return rows


@_procedure
def listen(caller: str) -> str:
    """Keep the results of this cell's calls for `explain`."""
    _listening.clear()
    _listening[caller] = []
    forget(caller)
    return ""


@_procedure
def explain(formula: str | None, value: Any, row: int, column: int) -> str:
    """Why a cell shows `value`, and its warnings. `row` and `column` give its place in what `formula` spills."""
    from xlsurvival.hosts.excel.checking import advice

    caller, calls = _listening.popitem() if _listening else (None, [])
    shown = cells.from_com(value)
    reasons = [f"{name}: {reason}" for name, result in calls if (reason := _reason(result, row, column))]
    found = "\n\n".join(dict.fromkeys(reasons))
    warned = (each for each in latest() if (each.caller, each.code) == (caller, WARNING))
    warnings = [f"Warning from {each.function}: {each.message}" for each in warned]
    if not isinstance(shown, CellError):
        verdict = "This cell is not an error" + (f", but its formula met one.\n\n{found}" if found else ".")
    elif found and shown.code != "#SPILL!":
        verdict = f"This cell is {shown.code}\n\n{found}"
    else:
        verdict = f"This cell is {shown.code}\n\n{advice(shown.code, formula, bool(calls))}"
    return "\n\n".join([verdict, *warnings])


@_procedure
def start_check(book: str) -> str:
    """Keep every warning and error from now on, for a list of those in one workbook."""
    from xlsurvival.hosts.excel.checking import WorkbookCheck

    _checks[:] = [WorkbookCheck(book)]
    return ""


@_procedure
def check_cells(sheet: str, top: int, left: int, texts: Any, values: Any) -> str:
    """Take in the formulas and the values of a block of the checked workbook."""
    for check in _checks:
        check.look_at(sheet, int(top), int(left), cells.as_rows(texts), cells.as_rows(cells.from_com(values)))
    return ""


@_procedure
def finish_check(path: str) -> Any:
    """The list, with links into the workbook at `path`; or a message."""
    return _checks.pop().table(path) if _checks else "Python stopped before the check was finished. Run it again."


@_procedure
def start_study(ledger: str, choices: str | None, spare_folder: str | None) -> Sequence[str]:
    """Start a study in place of any that is running, and give its first news."""
    from xlsurvival.hosts.excel.study import Job

    _stop_study()
    try:
        _studies.append(Job(ledger, choices or "", spare_folder or ""))
    except (InputError, OSError) as error:
        return "failed", str(error)
    return "running", "Starting"


@_procedure
def watch_study(_: str) -> Sequence[str]:
    """The study's state, a message, and the finished workbook."""
    if not _studies:
        return "failed", "Python stopped before the study was finished. Run it again."
    news = _studies[0].news()
    if news.state != "running":
        _studies.clear()
    return news


@_procedure
def stop_study(_: str) -> str:
    """End the study, if one is running."""
    _stop_study()
    return ""


@_procedure
def look_at_target(target: str, original: str) -> Sequence[str]:
    """Whether a shared copy may be written there."""
    from xlsurvival.hosts.excel.sharing import look_at

    return look_at(target, original)


@_procedure
def start_share(ending: str) -> str:
    """The file to which Excel is to save the workbook."""
    from xlsurvival.hosts.excel.sharing import scratch_file

    _scratch[:] = [scratch_file(ending)]
    return str(_scratch[0])


@_procedure
def finish_share(name: str, target: str, freeze: bool, failure: str | None) -> str:
    """Write the shared copy, and say how that went."""
    from xlsurvival.hosts.excel.sharing import share_from

    if not _scratch:
        return "Python stopped before the copy was made. Try again."
    return share_from(_scratch.pop(), name, target, freeze, failure or "")


@_procedure
def lambdas_to_add(_: str) -> list[Sequence[str]]:
    """Each name, its formula, its tooltip, and what to say if it is taken. A LAMBDA comes after those that it calls."""
    from xlsurvival.native import IOWA_LAMBDAS, with_helpers
    from xlsurvival.native.definition import clash

    return [(each.name, f"={each.typed}", each.tooltip, clash(each.name)) for each in with_helpers(IOWA_LAMBDAS)]


def _stop_study() -> None:
    if _studies:
        _studies.pop().stop()


def _reason(result: Any, row: int, column: int) -> str | None:
    """The reason for the error at that place in a result, or else for its first error."""
    rows = cells.as_rows(result)
    at_place = rows[row][column : column + 1] if row < len(rows) else ()
    errors = (cell for line in (at_place, *rows) for cell in line if isinstance(cell, CellError))
    return next((error.message for error in errors if error.message), None)
