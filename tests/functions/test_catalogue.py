"""What holds for every registered function."""

import subprocess
import sys

import pytest
from support.examples import example_arguments

from xlsurvival import CellError, call
from xlsurvival.functions import catalogue
from xlsurvival.sheet.dispatch import INTERNAL

REPORTS = [function for function in catalogue() if function.results and function.category != "Help"]


@pytest.mark.parametrize("function", REPORTS, ids=lambda function: function.name)
def test_labels_are_declared_as_they_are_returned(function):
    given = dict(zip((argument.name for argument in function.arguments), example_arguments(function), strict=False))
    labels = [result.label.casefold() for result in function.results]
    assert len(set(labels)) == len(labels)
    for label, kind, _ in function.results:
        result = call(function.name, **given | {"result": label})
        error = result[0][0] if isinstance(result, list) else result
        if isinstance(error, CellError):
            assert INTERNAL not in error.message, label
        elif not function.broadcasts:
            assert isinstance(result, list) == (kind != "value"), label
            assert kind != "column" or len(result[0]) == 1, label
    columns = [label for label, kind, _ in function.results if kind == "column"]
    if columns:
        header = call(function.name, **given | {"result": "Table"})[0]
        assert [label for label in columns if label in header] == header


def test_start_up_imports_nothing_heavy():
    heavy = "pandas", "scipy.stats", "scipy.optimize", "xlwings", "xlsxwriter", "formualizer", "lxml", "typer"
    code = f"import sys, xlsurvival.functions as f; f.catalogue(); print([m for m in {heavy} if m in sys.modules])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "[]\n"
