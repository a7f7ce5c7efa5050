"""`recalc` and `eval` print each warning with its cell."""

import openpyxl
import pytest
import xlsxwriter
from support.cells import STRAY_FIT

from xlsurvival import XlsurvivalWarning
from xlsurvival.hosts.headless import calculate, evaluate

CURVE = STRAY_FIT.replace("Mean", "Curve")


def book(folder, **formulas):
    with xlsxwriter.Workbook(folder / "book.xlsx") as made:
        made.define_name("Fitted", f"={CURVE}")
        sheet = made.add_worksheet("Life study")
        for cell, formula in formulas.items():
            sheet.write_dynamic_array_formula(cell, f"={formula}")
    return folder / "book.xlsx"


@pytest.mark.parametrize(
    "formula",
    [
        STRAY_FIT,
        f"ROUND(1/CURVE_SURVIVAL({CURVE},5),2)",
        f"IFERROR({STRAY_FIT},0)",
        f'{STRAY_FIT}-LIFE_FIT({{3,4,6,7}},,,,"Mean")',
        f"_xlfn.LET(_xlpm.x,{CURVE},CURVE_SURVIVAL(_xlpm.x,{{1;2;3}}))",
        "CURVE_SURVIVAL(Fitted,5)",
    ],
)
def test_it_is_kept_against_its_cell_however_it_is_nested(tmp_path, formula):
    done = calculate(book(tmp_path, A1="C2+1", C2=formula, E5='IOWA_PS("R3",10,5)'))
    assert [(each.sheet, each.cell) for each in done.warnings] == [("Life study", "C2")]
    assert done.warnings[0].reason.startswith("LIFE_FIT: ages, row 10: 90")


def test_each_cell_that_uses_a_name_gets_its_warning(tmp_path):
    done = calculate(book(tmp_path, A1="CURVE_SURVIVAL(Fitted,5)", A2="CURVE_SURVIVAL(Fitted,6)"))
    assert [each.cell for each in done.warnings] == ["A1", "A2"]


def test_a_branch_that_is_not_taken_gives_none(tmp_path):
    assert not calculate(book(tmp_path, A1=f"IF(1>2,{STRAY_FIT},0)")).warnings


def test_recalc_prints_it_writes_the_copy_and_succeeds(tmp_path, command):
    code, output, messages = command("recalc", book(tmp_path, B3=STRAY_FIT), "-o", tmp_path / "out.xlsx")
    assert code == 0
    assert "'Life study'!B3" in output + messages
    assert "LIFE_FIT: ages, row 10: 90" in output + messages
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True).active
    assert sheet["B3"].value > 15


def test_xls_why_gives_it(tmp_path, command):
    command("recalc", book(tmp_path, H9=STRAY_FIT, A1="XLS_WHY()"), "-o", tmp_path / "out.xlsx")
    cell, *rest = (each.value for each in openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True).active[2][:3])
    assert cell.endswith("!H9")
    assert rest == ["LIFE_FIT", "Warning"]


def test_eval_prints_it_apart_from_the_value(command):
    code, output, messages = command("eval", f"=ROUND({STRAY_FIT},0)", "--csv")
    assert (code, output) == (0, "18\n")
    assert "ages, row 10: 90" in messages


def test_evaluate_issues_it():
    with pytest.warns(XlsurvivalWarning, match="ages, row 10: 90"):
        assert "ages, row 10: 90" in evaluate(f'CURVE_STATS({CURVE},"Warnings")')
