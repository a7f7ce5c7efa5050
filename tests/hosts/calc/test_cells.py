"""What crosses between Calc's cells and the functions."""

import zipfile

import pytest
import xlsxwriter

from xlsurvival import call
from xlsurvival.functions import catalogue

RATE = call("IOWA_RR", "R3", 10, 5)


def test_the_wizard_has_every_name_and_all_the_help(calc):
    wizard = calc.wizard()
    for function in catalogue():
        arguments = [[each.name, "Required. " * (not each.optional) + each.description] for each in function.arguments]
        assert wizard[function.name] == [function.description, arguments]


def test_a_published_figure(calc):
    calc.type({"A1": '=IOWA_RR("S0";10;0.5)'})
    assert calc.value("A1") == pytest.approx(0.0199, abs=5e-5)  # Oh, Rhee and Cho, Table 1


@pytest.mark.parametrize(
    ("formula", "code", "error_type"),
    [
        ('IOWA_RR("R3";-1;5)', "#VALUE!", 3),
        ('CURVE_QUANTILE("EXPONENTIAL(scale=5)";1)', "#NUM!", 6),
        ('LIFETABLE({1990|1991|1992};{1993|""|""};1995;;"Median life")', "#N/A", 7),
    ],
)
def test_errors_are_real_errors(calc, formula, code, error_type):
    calc.type({"A1": f"={formula}", "A2": "=ERROR.TYPE(A1)", "A3": f'=IFERROR({formula};"caught")'})
    assert calc.rows("A1:A3") == [[code], [error_type], ["caught"]]


def test_the_reason_stands_beside_a_failed_table_and_in_xls_why(calc):
    calc.type({"A1:B1": "{=LIFETABLE({1990|1991};{1980|1992};1995)}"})
    code, reason = calc.rows("A1:B1")[0]
    assert (code, reason) == ("#VALUE!", call("LIFETABLE", [1990, 1991], [1980, 1992], 1995)[0][1])
    calc.type({"A3:D4": "{=XLS_WHY()}"})
    assert calc.rows("B4:D4") == [["LIFETABLE", "#VALUE!", reason]]


def test_one_bad_element_spoils_only_its_own_cell(calc):
    calc.type({"A1:A3": '{=IOWA_RR("R3";10;{5|-1|5})}'})
    rate = pytest.approx(RATE, rel=1e-13)  # on some processors an array's last digits differ from a single number's
    assert calc.rows("A1:A3") == [[rate], ["#VALUE!"], [rate]]


@pytest.mark.parametrize("removed", ["B1:B3", "IF(1;B1:B3)", "B1:B3*1", "TRANSPOSE(TRANSPOSE(B1:B3))"])
def test_an_error_cell_is_never_a_blank(calc, removed):
    calc.type({"A1:B3": [[1980, 1990], [1981, "=NA()"], [1982, 1991]]})
    calc.type({"D1": f'{{=LIFETABLE(A1:A3;{removed};1995;;"Mean age at replacement")}}'})
    assert calc.value("D1") in ("Err:504", "#N/A", "#VALUE!")


def test_whole_columns_keep_the_survivors_at_their_end(calc):
    calc.type({"A1:B5": [["Installed", "Removed"], [1980, 1990], [1981, 1986], [1982, ""], [1983, ""]]})
    calc.type({"D1": '=LIFETABLE(A:A;B:B;1995;;"Entering")'})
    assert calc.value("D1") == 4


def test_dates_follow_the_workbooks_own_system(calc):
    calc.count_dates_from(1904, 1, 1)
    calc.type({"A1": '=LIFETABLE(DATE(2001;1;1);"2011-06-01";DATE(2020;1;1);;"Mean age at replacement")'})
    assert calc.value("A1") == call(
        "LIFETABLE", "2001-01-01", "2011-06-01", "2020-01-01", None, "Mean age at replacement"
    )
    calc.count_dates_from(1900, 1, 1)
    calc.recalculate()
    assert calc.value("A1") == "#VALUE!"


def test_any_text_makes_the_round_trip(calc):
    text = 'é"\\\n日本😀'
    calc.type({"A1": text, "B1:C1": "{=XLS_FUNCTIONS(A1)}"})
    assert calc.value("C1") == call("XLS_FUNCTIONS", text)[0][1]


def test_a_range_too_small_cuts_a_table_and_one_too_large_has_spare_cells(calc):
    ages = call("IOWA_TABLE", "R3", 5, "Age")
    calc.type({"A1:A2": '{=IOWA_TABLE("R3";5;"Age")}', "C1:C40": '{=IOWA_TABLE("R3";5;"Age")}'})
    assert calc.rows("A1:A2") == ages[:2]
    assert calc.rows("C1:C40") == ages + [["#N/A"]] * (40 - len(ages))


@pytest.mark.parametrize(("name", "form"), [("book.xlsx", "Calc MS Excel 2007 XML"), ("book.ods", "calc8")])
def test_a_saved_workbook_opens_and_calculates_again(calc, tmp_path, name, form):
    calc.type({"A1": 1, "A2": '=IOWA_RR("R3";10;A1)'})
    calc.save((path := tmp_path / name).as_uri(), form)
    calc.open(path.as_uri())
    calc.type({"A1": 5})
    assert calc.value("A2") == RATE
    if path.suffix == ".xlsx":  # the bare name, as Excel and recalc need it
        with zipfile.ZipFile(path) as package:
            assert b">IOWA_RR(" in package.read("xl/worksheets/sheet1.xml")


def test_a_blank_in_a_row_of_an_excel_table_is_a_blank(calc, tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "table.xlsx") as book:
        age = "Units[[#This Row],[Age; years]]"
        columns = [{"header": "Age; years"}, {"header": "Surviving", "formula": f'=IOWA_PS("R3",10,{age})'}]
        book.add_worksheet().add_table("B2:C5", {"name": "Units", "columns": columns, "data": [[0], [None], [0]]})
    calc.open(path.as_uri())
    calc.recalculate()
    assert calc.rows("C3:C5") == [[1], ["#VALUE!"], [1]]


def test_returned_text_compares_rightly_once_empty_text_is_appended(calc, tmp_path):
    """The remedy that docs/calc.md gives for a fault of Calc's, which is at its worst in an .xlsx."""
    xlsxwriter.Workbook(path := tmp_path / "empty.xlsx").close()
    calc.open(path.as_uri())
    calc.type({"A1": '=CURVE_IOWA("R3";10)', "A2": '=CURVE_IOWA("L0";5)', "A3": '=IOWA_TABLE("R3";5;"Notes")'})
    calc.type({"C1:D9": '{=CURVE_STATS("10-R3")}'})
    remedies = ['A1&""="10-R3"', 'A1&""<>A2&""', "LEN(A3)=0", 'ROUND(INDEX(D1:D5;MATCH("Mean";C1:C5&"";0));3)=10']
    calc.type({f"B{row}": f"{{={formula}}}" for row, formula in enumerate(remedies, 1)})
    assert calc.rows("B1:B4") == [[1]] * 4
