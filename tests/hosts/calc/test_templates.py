"""Every template in real Calc, against the headless engine."""

import pytest

from benchmarks.books import depreciation_book
from xlsurvival import CellError
from xlsurvival.hosts.files.address import column_letters, parse_box
from xlsurvival.hosts.headless import recalculate
from xlsurvival.templates import TEMPLATES


def same(in_calc, expected):
    if isinstance(expected, CellError):
        return in_calc == expected.code
    if isinstance(expected, str):
        return in_calc == expected
    return not isinstance(in_calc, str) and in_calc == pytest.approx(float(expected or 0), rel=1e-9, abs=1e-9)


def disagreements(sheets, calculation):
    """Every cell of every formula's result. A table's spare cells, which only Calc fills, are not results."""
    found, compared = [], 0
    for sheet, results in calculation.results.items():
        for cell, result in results.items():
            top, left, _, _ = parse_box(cell)
            for row, values in enumerate(result if isinstance(result, list) else [[result]], top):
                for column, expected in enumerate(values, left):
                    compared += 1
                    if not same(in_calc := sheets[sheet][row - 1][column - 1], expected):
                        found.append(f"{sheet}!{column_letters(column)}{row}: Calc {in_calc!r}, recalc {expected!r}")
    assert compared > 50
    return "\n".join(found[:20])


@pytest.mark.parametrize("template", TEMPLATES.values(), ids=TEMPLATES)
def test_calc_agrees_with_recalc_after_an_input_changes(calc, template, tmp_path):
    changes = dict([template.probe]) if template.probe else {}
    expected = recalculate(template.path, tmp_path / "changed.xlsx", changes=changes)
    calc.open_copy(template.path, tmp_path)
    before = calc.sheets()
    calc.type(changes)
    after_the_edit = calc.sheets()
    assert bool(changes) == (after_the_edit != before)
    assert not (found := disagreements(after_the_edit, expected)), found
    # Calc keeps a plain formula's stored value until its inputs change; now it has to work out every one.
    calc.recalculate()
    assert not (found := disagreements(calc.sheets(), expected)), found


def test_calc_agrees_with_recalc_on_the_benchmark_book_with_its_iowa_cells(calc, tmp_path):
    (tmp_path / "made").mkdir()
    book = depreciation_book(tmp_path / "made" / "book.xlsx", 10, 2000, iowa=True)
    expected = recalculate(book, tmp_path / "ours.xlsx")
    calc.open_copy(book, tmp_path)
    calc.recalculate()
    assert not (found := disagreements(calc.sheets(), expected)), found


def test_a_difference_in_the_ninth_place_is_noticed():
    assert same(1 + 1e-10, 1.0)
    assert not same(1 + 2e-9, 1.0)
    assert not same("", 0.0)
    assert not same("#N/A", CellError("#NUM!"))
