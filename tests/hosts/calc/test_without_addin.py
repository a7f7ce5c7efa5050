"""The calculator and shared copies, in a real Calc that does not have our extension."""

import pytest
from support.engines import ages_on
from support.shared_templates import calls_in, differences, needs_the_add_in

import xlsurvival
from xlsurvival.core.curves import IOWA_TYPES, Iowa
from xlsurvival.hosts.sharing import share
from xlsurvival.native import lambdas
from xlsurvival.templates import TEMPLATES

pytestmark = pytest.mark.xdist_group("plain Calc")
SHARED = {name: template for name, template in TEMPLATES.items() if template.needs_addin}


@pytest.fixture
def calc(plain_calc):
    return plain_calc


def test_every_curve_agrees_with_the_core_from_age_0_to_past_its_end(calc, tmp_path):
    calc.open_copy(TEMPLATES["calculator"].path, tmp_path)
    for name in IOWA_TYPES:
        curve = Iowa(name, 37.5)
        calc.type({"Curve_type": name, "Average_life": curve.life})
        for age in ages_on(curve):
            calc.type({"Age_today": age})
            expected = [curve.survival(age), curve.retirement_rate(age, 1), curve.remaining_life(age)]
            assert [value for (value,) in calc.rows("Curve!B11:B13")] == pytest.approx(expected, rel=0, abs=1e-9), (
                name,
                age,
            )


def test_pasted_vintages_give_the_add_ins_accrual_after_rows_are_deleted_and_inserted(calc, tmp_path):
    calc.open_copy(TEMPLATES["calculator"].path, tmp_path)
    plant = [[2024, 700], [1950, 80], [1991, 410.5], [2007, 950]]
    calc.type({"Vintages": None, "Costs": None, "Vintages!A5:B8": plant, "Curve_type": "~R5", "Book_reserve": 1500})
    calc.delete_rows("Vintages", 5, 1)
    calc.insert_rows("Vintages", 6, 3)
    calc.type({"Vintages!A7:B7": [[2015, 120]]})
    wanted = xlsurvival.depreciation_schedule(*zip(*plant[1:], [2015, 120], strict=True), 2025, "30-~R5", -0.2, 1500)
    assert calc.value("Annual_accrual") == pytest.approx(wanted.total_accrual, rel=1e-9)
    assert calc.value("Cut_short") == "no"
    calc.type({"Vintages!A206:B206": [[2016, 5]]})
    assert "Only the first 200 rows" in calc.value("Vintages!A3")


@pytest.mark.parametrize("template", SHARED.values(), ids=SHARED)
def test_a_frozen_template_shows_what_the_original_does(calc, template, tmp_path):
    done = share(template.path, copy := tmp_path / "copy.xlsx", freeze=True)
    assert not needs_the_add_in(copy) and not calls_in(copy) & lambdas().keys()
    calc.open_copy(copy, tmp_path)
    calc.recalculate()
    sheets = calc.sheets()
    assert differences(done.calculation, lambda sheet, row, column: sheets[sheet][row - 1][column - 1])[:9] == []
    shown = {cell for name in done.calculation.book.sheets for row in sheets[name] for cell in row}
    assert {cell for cell in shown if str(cell).startswith(("#", "Err:"))} <= {"#N/A"}
