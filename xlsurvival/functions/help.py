"""Help from inside the workbook."""

import textwrap
from typing import Annotated

import xlsurvival
from xlsurvival.core.errors import InputError
from xlsurvival.functions import catalogue, find
from xlsurvival.sheet import reasons
from xlsurvival.sheet.arguments import Result, Words
from xlsurvival.sheet.reading import words
from xlsurvival.sheet.reading.cells import shown
from xlsurvival.sheet.reading.layouts import Block
from xlsurvival.sheet.registry import Function, worksheet_function
from xlsurvival.sheet.report import LONGEST_IN_ARRAY, Report

CATEGORY = "Help"


def explain(function: Function) -> list[tuple[str, str, str]]:
    """Everything about one function, as rows of part, name and description."""
    return [
        ("Function", function.signature, function.description),
        *(("Argument", argument.name, argument.description) for argument in function.arguments),
        *((result.kind.capitalize(), result.label, result.description) for result in function.results),
        *(("Option", option.name, option.description) for option in function.options),
    ]


def search(topic: str | None) -> list[Function]:
    """The functions whose name, category or description holds `topic`."""
    wanted = words.key(topic or "")
    found = [each for each in catalogue() if wanted in words.key(f"{each.name} {each.category} {each.description}")]
    if not found:
        raise InputError(f"No function matches {shown(topic)}. Leave it out to list them all.", "topic")
    return found


@worksheet_function(category=CATEGORY, example='=XLS_FUNCTIONS("IOWA_RL")')
def XLS_FUNCTIONS(topic: Words | None = None, result: Result = None) -> Report:
    """List the functions, or explain the arguments, results and options of one.

    Args:
        topic: A function's name, to have it explained; or a category or any word, to list those that match.

    Columns:
        Name: The function or, when one is explained, each argument, result and option.
        Category: The function's category or, when one is explained, what the name is.
        Description: What it does.
        Syntax: The function with its arguments, optional ones in brackets.
    """
    if function := find(topic or ""):
        rows = [(name, part, text, "") for part, name, text in explain(function)]
        rows[0] = function.name, function.category, function.description, function.signature
    else:
        rows = [(each.name, each.category, each.description, each.signature) for each in search(topic)]
    return Report(
        columns=dict(zip(("Name", "Category", "Description", "Syntax"), zip(*rows, strict=True), strict=True))
    )


@worksheet_function(category=CATEGORY, example="=XLS_WHY()")
def XLS_WHY(after: Annotated[None, Block(lambda cells, name, reading: None)] = None, result: Result = None) -> Report:
    """The latest warnings of xlsurvival functions, and the reasons for their errors, newest first.

    It is not volatile: enter it again to refresh it, or name the cells to watch.

    Args:
        after: Cells to watch. The list is refreshed whenever they are recalculated.

    Columns:
        Cell: The cell that called, where the spreadsheet says which.
        Function: The function that warned or failed.
        Error: The error that it gave, or "Warning".
        Reason: The cause, the rows at fault, and the remedy. A long one runs on in the next row.
    """
    found = reasons.latest() or [reasons.Reason("", "", "", "No function has given an error or a warning.")]
    rows = [(*each[:3], part) for each in found for part in textwrap.wrap(each.message, LONGEST_IN_ARRAY) or [""]]
    return Report(columns=dict(zip(("Cell", "Function", "Error", "Reason"), zip(*rows, strict=True), strict=True)))


@worksheet_function(category=CATEGORY, example="=XLS_VERSION()")
def XLS_VERSION() -> str:
    """The version of xlsurvival, for the record in a study."""
    return xlsurvival.__version__
