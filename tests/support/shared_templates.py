"""What a shared copy of a template must show in an engine that is not ours."""

import openpyxl
import pytest
from support.engines import code
from support.same_text import first_difference

from xlsurvival.hosts.headless.signatures import is_ours
from xlsurvival.hosts.headless.syntax import functions_in


def calls_in(path):
    """Every function that the file's cells and names call, as openpyxl reads them."""
    book = openpyxl.load_workbook(path)
    texts = [name.attr_text for name in book.defined_names.values()]
    texts += [
        getattr(cell.value, "text", cell.value)
        for sheet in book
        for cell in sheet._cells.values()
        if cell.data_type == "f"
    ]
    return {name for text in set(texts) for name in functions_in(text)}


def needs_the_add_in(path):
    return any(map(is_ours, calls_in(path)))


def differences(calculation, value_at, wanted=lambda formula: True):
    """The results of the original that the other engine does not give. `value_at` takes a sheet, a row and a column."""
    found = []
    for formula, outcome in calculation.outcomes.items():
        for (row, column), value in outcome.values.items() if wanted(formula) else ():
            ours, theirs = code(value), value_at(formula.area.sheet, row, column)
            if isinstance(ours, str) or isinstance(theirs, str):
                same = first_difference(str(ours), str(theirs)) is None
            else:
                same = theirs == pytest.approx(float(ours), rel=1e-7, abs=1e-7)
            if not same:
                found.append(f"{formula.anchor} at {row}, {column}: {theirs!r} for {ours!r}")
    return found
