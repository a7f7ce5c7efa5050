"""Worksheet functions by both routes: VBA wrapper, xlwings' CallUDF, Python, and back."""

import pytest
from support.examples import example_arguments
from support.excel import as_shown, kinds

import xlsurvival
from xlsurvival import CellError, Context
from xlsurvival.functions import catalogue

FUNCTIONS = catalogue()
AGES = [[0.5], [1.5], [2.5]]


@pytest.fixture(params=["excel", "imported"])
def route(request):
    return request.param


@pytest.fixture
def host(request, route):
    return request.getfixturevalue(route)


@pytest.fixture
def agrees(host, route):
    """Checks that a formula's arguments give what `xlsurvival.call` gives for their values."""

    def check(name, arguments, values, context=None):
        got = host.call(name, *arguments)
        expected = as_shown(xlsurvival.call(name, *values, context=context), route)
        assert got == expected
        assert kinds(got) == kinds(expected)
        return got

    return check


def latest_reason(host):
    return host.call("XLS_WHY", cell="Y1")[1]


@pytest.mark.parametrize("function", [each for each in FUNCTIONS if each.name != "XLS_WHY"], ids=lambda each: each.name)
def test_example_from_constants_and_from_cells(host, agrees, function):
    values = example_arguments(function)
    assert not isinstance(xlsurvival.call(function.name, *values), CellError)
    agrees(function.name, values, values)
    blocks = [value if isinstance(value, list) else [[value]] for value in values]
    height = max(map(len, blocks), default=0)
    ranges = [host.put(f"A{2 + height * index}", block) for index, block in enumerate(blocks)]
    agrees(function.name, ranges, values)


def test_a_published_value_arrives(host):
    """Oh et al. print 0.0199 for S0 with a life of 10 at age 0.5."""
    assert host.call("IOWA_RR", "S0", 10, 0.5) == pytest.approx(0.0199, abs=5e-5)


def test_the_udf_module_holds_the_functions_and_python_can_call_them():
    from xlsurvival import udfs

    assert {name for name in vars(udfs) if name.isupper() and callable(getattr(udfs, name))} == {
        each.name for each in FUNCTIONS
    }
    assert udfs.IOWA_PS("SQ", life=10, age=[5, 15]) == [[1.0], [0.0]]


def test_a_row_stays_a_row_and_a_column_a_column(host):
    assert host.call("IOWA_PS", "SQ", 10, [[5, 15, 5]]) == [[1.0, 0.0, 1.0]]
    assert host.call("IOWA_PS", "SQ", 10, [[5], [15]]) == [[1.0], [0.0]]
    assert host.call("IOWA_PS", "SQ", [[10, 20]], [[5], [15]]) == [[1.0, 1.0], [0.0, 1.0]]


def test_why_names_the_workbook_sheet_and_cell(host):
    host.sheet().sheet.vba_set("Name", "Pumps é")
    host.call("IOWA_RL", "R3", -1, 5, cell="C7:D9")
    cell, function, code, reason = latest_reason(host)
    assert (cell, function, code) == ("[Book1]Pumps é!C7", "IOWA_RL", "#VALUE!")
    assert reason.startswith("life")


def test_a_macro_can_call_a_function(host):
    assert host.call("IOWA_PS", "SQ", 10, 5, cell=None) == 1.0


@pytest.mark.parametrize(
    "code", ["#N/A", "#DIV/0!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#VALUE!", "#SPILL!", "#CALC!"]
)
def test_an_error_is_never_read_as_an_omitted_argument(agrees, code):
    values = ["S0", 10, 0.5, CellError(code)]
    assert not isinstance(agrees("IOWA_RR", values, values), float)


def test_an_error_cell_spoils_only_its_own_result(host, agrees):
    ages = [[0.5], [CellError("#N/A")], [None], [-1]]
    got = agrees("IOWA_RR", ["S0", 10, host.put("A1", ages)], ["S0", 10, ages])
    assert [isinstance(cell, float) for (cell,) in got] == [True, False, False, False]
    assert got[1] != got[2]


def test_a_failure_stays_one_when_it_feeds_another_function(host):
    failure = host.call("IOWA_RL", "R3", -1, 5)
    host.call("IOWA_PS", "R3", 50, host.put("A1", [[failure], [5]]))
    assert "#VALUE!" in latest_reason(host)[2]
    assert "error" in latest_reason(host)[3] or "life" in latest_reason(host)[3]


def test_money_and_date_formats_do_not_change_a_number(host, agrees):
    life, age = host.put("A1", [[10.123456789]]), host.put("A2", [[3.25]])
    life.vba_set("NumberFormat", "$#,##0.00")
    age.vba_set("NumberFormat", "yyyy-mm-dd")
    assert float(life.vba_get("Value")) != 10.123456789
    agrees("IOWA_RL", ["R3", life, age], ["R3", 10.123456789, 3.25])


@pytest.mark.parametrize("uses_1904", [False, True])
def test_dates_follow_the_workbook(host, agrees, uses_1904):
    host.workbook.uses_1904 = uses_1904
    values = [[[30000], [30400], [31000]], [[33000], [35000], ["Still in use"]], "2010-12-31", None, "Survival"]
    got = agrees("LIFETABLE", values, values, Context(date1904=uses_1904))
    assert got != xlsurvival.call("LIFETABLE", *values, context=Context(date1904=not uses_1904))


def test_whole_columns_and_rows_are_cut_to_the_used_range(host, agrees):
    host.put("B2", AGES)
    assert len(agrees("IOWA_PS", ["R3", 5, host.range("B:B")], ["R3", 5, [[None], *AGES]])) == 4
    assert len(agrees("IOWA_PS", ["R3", 5, host.range("B2:B1048576")], ["R3", 5, AGES])) == 3
    agrees("IOWA_PS", ["R3", 5, host.range("2:2")], ["R3", 5, [[None, 0.5]]])
    agrees("IOWA_PS", ["R3", 5, host.range("B9:B1048576")], ["R3", 5, None])


def test_a_bounded_range_keeps_its_size(host, agrees):
    host.put("A1", AGES)
    agrees("IOWA_PS", ["R3", 5, host.range("A1:A5")], ["R3", 5, [*AGES, [None], [None]]])


def test_whole_columns_on_two_sheets_keep_the_survivors_at_the_end(host, agrees):
    host.workbook.add_sheet("Removals")
    installed, removed = [[1990], [1991], [1992], [1993]], [[1995], [1999], [None], [None]]
    host.put("A1", installed)
    host.put("A1", removed, sheet="Removals")
    got = agrees("LIFETABLE", [host.range("A:A"), host.range("A:A", "Removals"), 2005], [installed, removed, 2005])
    assert got[1][got[0].index("Entering")] == 4


def test_several_areas_are_refused_with_a_reason(host):
    host.put("A1", AGES)
    assert str(host.call("IOWA_PS", "R3", 5, host.range("A1:A2,A3"))).startswith("#VALUE!")
    assert latest_reason(host)[3].startswith("age: The selection has several areas.")


def test_too_many_cells_are_refused_unread(host):
    assert str(host.call("IOWA_PS", "R3", 5, host.range("A1:ZZ1000000"))).startswith("#VALUE!")
    assert latest_reason(host)[3].startswith("age: The selection is past the limit of 20,000,000 cells.")


def test_each_error_comes_back_as_itself(excel):
    assert excel.call("IOWA_RL", "R3", -1, 5) == CellError("#VALUE!")
    assert excel.call("LIFETABLE", [[1990], [1991], [1992]], [[1995], [""], [""]], 2000, None, "Median life") == (
        CellError("#N/A")
    )
    ((error, reason),) = excel.call("LIFETABLE", [[1990], [1991]], [[1980], [1995]], 2000)
    assert error == CellError("#VALUE!")
    assert "row 1" in reason


def test_a_number_is_never_taken_for_an_error(excel):
    table = excel.call("LIFETABLE", [[1990], [1990]], [[1991], [1992]], 2000, [[2015], [2042]], "Removed")
    assert sorted(cell for (cell,) in table if cell) == [2015.0, 2042.0]


def test_text_that_looks_like_an_error_or_a_number_stays_text(excel):
    excel.call("IOWA_RL", "R3", -1, 5)
    assert latest_reason(excel)[2] == "#VALUE!"
    assert excel.call("XLS_VERSION") == xlsurvival.__version__


def test_a_formula_spills_and_its_errors_are_seen_by_other_formulas(excel):
    excel.put("A1", [[5], [-1], [15]])
    excel.enter("C1", '=IOWA_PS("SQ",10,A1:A3)')
    excel.enter("E1", "=SUM(C1#)")
    assert excel.value("C1:C3") == [[1.0], [CellError("#VALUE!")], [0.0]]
    assert excel.value("E1") == CellError("#VALUE!")
