"""Workbooks in the forms that Excel saves. Every stored value in them is a stale -1."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.raw_xlsx import Raw, Tab, column, dynamic, fixed_array, formula, table, workbook

import xlsurvival
from xlsurvival import CellError, call
from xlsurvival.core.errors import InputError
from xlsurvival.hosts.headless import calculate

INSTALLED, REMOVED = [1980, 1982, 1983, 1990], [1990, 1985, None, None]
UNITS = column("A", ["Installed", *INSTALLED]) | column("B", ["Removed", *REMOVED])
LIFE_TABLE = call("LIFETABLE", INSTALLED, REMOVED, 1995)


def one_sheet(cells, **rest):
    return calculate(workbook({"S": cells}, **rest))


def addresses(problems):
    return [problem.cell for problem in problems]


@pytest.fixture
def arguments(monkeypatch):
    """What our functions are given."""
    calls = []
    monkeypatch.setattr(xlsurvival, "call", lambda name, *given, context: calls.append((given, context)) or 1)
    return calls


@pytest.mark.parametrize(
    "spelling",
    [
        "IOWA_PS",
        "iowa_ps",
        "[1]!IOWA_PS",
        r"'C:\Users\O''Neil (x)\xlsurvival.xlam'!IOWA_PS",
        "xlsurvival.xlam!IOWA_PS",
        "_xll.IOWA_PS",
        "_xludf.Iowa_Ps",
        "@IOWA_PS",
    ],
)
def test_every_spelling_of_our_functions(spelling):
    done = one_sheet({"A1": f'=2*{spelling}("S0",10,10)', "A2": f'=LEN("{spelling}(")'})
    assert done.value("A1") == pytest.approx(1)  # a symmetric curve is at one half at its life
    assert done.value("A2") == len(spelling) + 1


@pytest.mark.parametrize("columns", ["Data!A:A,Data!B:B", "Data!$A$2:$A$1048576,Data!B2:B1048576", "In,Out"])
def test_whole_columns_keep_the_survivors_at_their_end(columns):
    sheets = {"Fit": {"A1": dynamic(f"LIFETABLE({columns},1995)", "A1")}, "Data": UNITS}
    done = calculate(workbook(sheets, names={"In": "Data!$A:$A", "Out": "Data!$B:$B"}))
    assert done.rows("A1#") == LIFE_TABLE
    assert done.rows("A1#")[1][4] == 4


def test_omitted_and_blank_arguments_are_none_and_zero_is_zero(arguments):
    one_sheet({"A1": 0, "A3": Raw(' t="e"><v>#N/A</v>'), "C1": "=IOWA_RR(A1,,A2,A1:A3,INDEX(A1:A2,2),)"})
    assert arguments[0][0] == (0, None, None, [[0], [None], [CellError("#N/A", "S!A3 holds this error.")]], None, None)
    assert arguments[0][1].caller == "S!C1"


def test_the_1904_system_reaches_both_kinds_of_function(arguments):
    cells = {"A1": 0, "A2": Raw(' t="d"><v>1904-01-03T12:00:00</v>'), "B1": "=YEAR(A1)", "B2": "=DATE(1905,1,1)"}
    done = one_sheet(cells | {"B3": "=IOWA_RR(A2)"}, before='<workbookPr date1904="1"/>')
    assert done.rows("B1:B2") == [[1904], [366]]
    assert arguments[0][0] == (2.5,)
    assert arguments[0][1].date1904


def test_names_of_every_kind():
    names = {
        "Rate": "'It''s A'!$A$1",
        "B!Rate": "B!$A$1",
        "Twice": "Rate*2",
        "_xlpm.Rate": "#NAME?",
        "IOWA_PS": "",
        "Above": "B!A1048576",
        "Used": "OFFSET('It''s A'!$A$1,0,0,COUNT('It''s A'!$A:$A))",
        "Half": 'IOWA_PS("S0",10,10)',
        "Square": "_xlfn.LAMBDA(_xlpm.x,_xlpm.x*_xlpm.x)",
    }
    first = {"A1": 3, "A2": "=B!A1+1", "B1": "=rate", "B2": "=B!Rate", "B3": "=Twice", "B4": "=SUM(Used)"}
    second = {"A1": 5, "A2": "=Above", "A3": "=Rate", "A4": "=Square(3)+Half", "A5": "=[0]!Twice", "A6": "=Nothing"}
    done = calculate(workbook({"It's A": first, "B": second}, names))
    assert done.rows("It's A!B1:B4") == [[3], [5], [6], [9]]
    assert done.rows("B!A2:A4") == [[5], [5], [pytest.approx(9.5)]]
    assert [(problem.cell, problem.code) for problem in done.failures] == [("A6", "#NAME?")]


def test_a_name_means_the_same_on_a_sheet_that_has_its_own_names():
    """Copying a sheet gives the copy a name of its own for each name that it uses."""
    names = {"Rate": "A!$A$1", "Copy!Rate": "Copy!$A$1", "Twice": "Rate*2", "Copy!Tenfold": "Rate*10"}
    names["Sought"] = 'INDIRECT("Rate")'
    cells = column("B", ["=Rate", "=[0]!Rate", "=Twice", "=A!B1", "=Sought", "=_xlfn.LET(_xlpm.Rate,1,Copy!Rate)"])
    done = calculate(workbook({"A": {"A1": 3, "B1": "=Copy!Tenfold"}, "Copy": cells | {"A1": 5}}, names))
    assert done.rows("Copy!B1:B6") == [[5], [3], [6], [50], [5], [5]]


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("IFERROR(SUM(A1:S!A2),0)", 3),
        ("IFERROR(Plus(1,2),0)", 3),
        ("_xlfn.LET(_xlpm.year,2,YEAR(40000)+_xlpm.year)", 2011),
        ("IFERROR(INDEX(2:2+5,500),0)", 5),
        ("SUMPRODUCT((COLUMN(2:2)>=100)*(COLUMN(2:2)<=120))", 21),
    ],
)
def test_rarer_forms_of_formula(text, answer):
    names = {"Plus": "_xlfn.LAMBDA(_xlpm.a,_xlop.b,_xlpm.a+_xlpm.b)"}
    assert one_sheet({"A1": 1, "A2": 2, "C1": dynamic(text, "C1")}, names=names).value("C1") == answer


def test_tables():
    cells = UNITS | column("C", ["Age [y]", *["=Units[[#This Row],[Removed]]-Units[[#This Row],[Installed]]"] * 2])
    cells |= {"C4": "=[@Installed]", "A6": "=SUBTOTAL(103,[Installed])", "E1": "=SUM(Units[Age '[y']])"}
    cells |= {"E2": "=ROWS(Units[#All])&ROWS(Units)&COLUMNS(Units[[Installed]:[Removed]])&Units[[#Totals],[Installed]]"}
    cells |= {"G1": dynamic("LIFETABLE(Units[Installed],units[removed],1995)", "G1"), "E3": "=SUM(Units[Gone])"}
    done = one_sheet(Tab(cells, tables=[table("Units", "A1:C6", ["Installed", "Removed", "Age [y]"], totals=1)]))
    assert done.rows("E1:E2") == [[10 + 3 + 1983], ["6424"]]
    assert done.rows("G1#") == LIFE_TABLE
    assert addresses(done.failures) == ["E3"]


def test_shared_formulas_move_their_relative_parts():
    cells = column("A", [1, 2, 3]) | {"B1": formula("SUM($A$1:A1)*A$2", attributes='t="shared" ref="B1:C3" si="0"')}
    cells |= dict.fromkeys(["B2", "B3", "C1"], formula("", attributes='t="shared" si="0"'))
    assert one_sheet(cells).rows("B1:C3") == [[2, 18], [6, None], [12, None]]


def test_a_plain_formula_intersects_where_an_array_formula_does_not():
    cells = column("A", [1, -2, 3]) | {"B2": "=A1:A3*10", "B5": "=A1:A3*10", "C2": "=SUM(ABS(A1:A3))"}
    cells |= {"D2": fixed_array("SUM(ABS(A1:A3))", "D2"), "E2": "=SUMPRODUCT(ABS(A1:A3))"}
    cells |= {"F2": dynamic("_xlfn.SINGLE(A1:A3)", "F2"), "G2": "=SUMPRODUCT(IF(A1:A3>0,A1:A3))"}
    done = one_sheet(cells)
    assert done.rows("B2:F2") == [[-20, 2, 6, 6, -2]]
    assert (addresses(done.failures), addresses(done.unevaluated)) == (["B5"], ["G2"])


def test_a_fixed_array_keeps_its_size_and_says_when_it_cuts_our_table():
    cells = UNITS | {"D1": fixed_array("{1;2}", "D1:E3"), "G1": fixed_array("LIFETABLE(A1:A5,B1:B5,1995)", "G1:H2")}
    done = one_sheet(cells)
    assert done.rows("D1:E3") == [[1, 1], [2, 2], [CellError("#N/A")] * 2]
    assert done.rows("G1:H3") == [LIFE_TABLE[0][:2], LIFE_TABLE[1][:2], [None, None]]
    assert addresses(done.failures) == ["G1"]
    assert "fixed to S!G1:H2" in done.failures[0].reason


@given(size=st.integers(1, 9), before=st.integers(1, 9))
def test_spills_grow_and_shrink_and_their_dependants_follow(size, before):
    cells = column("C", [-1] * before) | {"C1": dynamic("_xlfn.SEQUENCE(Z1)", f"C1:C{before}"), "Z1": f"={size}"}
    cells |= {"A1": "=SUM(B2:B99)", "A2": "=SUM(_xlfn.ANCHORARRAY(C1))", "A3": "=ROWS(C1#)", "A4": "=C5"}
    cells |= {"B1": dynamic('_xlfn._xlws.FILTER(C2:C20,C2:C20<>"",0)*2', "B1")}
    total = size * (size + 1) / 2
    assert one_sheet(cells).rows("A1:A4") == [[max(2 * (total - 3), 0)], [total], [size], [5 * (size >= 5)]]


@pytest.mark.parametrize(
    ("tab", "named"),
    [
        (Tab({"B4": "mine"}), "S!B4"),
        (Tab({"C3": '=""'}), "S!C3"),
        (Tab({}, after='<mergeCells><mergeCell ref="C4:D4"/></mergeCells>'), "merged cells S!C4:D4"),
        (Tab({}, tables=[table("T", "C4:C6", ["x"])]), "table"),
        (Tab({"A4": fixed_array("7", "A4:B4")}), "S!A4:B4"),
        (Tab({"A4": dynamic("UNKNOWN()", "A4:B4"), "B4": 7}), "S!A4:B4"),
    ],
)
def test_a_blocked_spill_overwrites_nothing(tab, named):
    tab.cells |= {"B2": dynamic("SEQUENCE(3,2)", "B2:C2"), "C2": -1, "F1": "=SUM(B2#)"}
    done = one_sheet(tab)
    assert done.rows("B2:C2") == [[CellError("#SPILL!", done.failures[-1].reason), None]]
    assert named in done.failures[-1].reason
    assert done.value("B4") in ("mine", 7, None)
    assert done.value("F1").code == "#REF!"


def test_a_spill_cannot_leave_the_sheet():
    assert "off the sheet" in one_sheet({"A1048576": dynamic("{1;2}", "A1048576")}).failures[0].reason


@pytest.mark.parametrize(
    "text",
    ["IFERROR(MYMACRO(1),0)", "[1]Rates!$A$1*2", "'[2]A b'!A1", "[1]!Rate", "SUM(1,", 'CELL("row")', '"1/2/2020"+1'],
)
def test_what_cannot_be_evaluated_keeps_its_stored_value_and_is_reported(text):
    done = one_sheet({"A1": "=A2+1", "A2": formula(text, stored=41)})
    assert done.rows("A1:A2") == [[42], [41]]
    assert (addresses(done.unevaluated), done.failures) == (["A2"], [])


def test_a_missing_stored_value_is_never_read_as_zero():
    done = one_sheet({"A1": "=A2+1", "A2": formula("IOWA_RRR(1)", stored="")})
    assert done.value("A1").code == "#N/A"
    assert "Is IOWA_RR meant?" in done.unevaluated[0].reason


def test_circular_references_and_data_tables_keep_their_stored_values():
    cells = {"A1": formula("A2+1", 5), "A2": formula("SUM(A1:A1)", 6), "A3": "=A1*2", "A4": "=IF(TRUE,1,A4)"}
    cells |= {"C1": dynamic("SEQUENCE(3)+C3", "C1", 8), "E1": formula("", 3, 't="dataTable" ref="E1:E2" r1="A9"')}
    done = one_sheet(cells | {"E2": 4, "F1": "=E1+E2", "G1": "=Loop"}, names={"Loop": "Loop+1"})
    assert done.rows("A1:A4") == [[5], [6], [10], [1]]
    assert done.rows("C1:F1") == [[8, None, 3, 7]]
    assert addresses(done.unevaluated) == ["A1", "C1", "E1", "G1", "A2"]
    assert "circular reference: S!A1, S!A2" in done.unevaluated[0].reason


def test_a_long_chain_that_runs_backwards():
    cells = {f"A{row}": f"=A{row + 1}+1" for row in range(1, 3001)} | {"B1": "=" + "+".join(["1"] * 3000)}
    assert one_sheet(cells).rows("A1:B1") == [[3000, 3000]]


def test_only_the_cells_where_errors_arise_are_failures():
    bad = 'IOWA_PS("Q9",10,1)'
    cells = column("A", [f"={bad}", "=A1+1", "=SUM(A1:A2)", f"=IFERROR({bad},0)", "=NA()", "=A5*2", "=1/0"])
    cells |= {"B1": '=IOWA_PS("S0",10,A1)', "B2": f'=IOWA_PS("S0",10,1)+{bad}', "B3": "=IOWA_PS(A7,1,1)"}
    done = one_sheet(cells | {"C1": dynamic("XLS_WHY()", "C1")})
    assert addresses(done.failures) == ["A1", "B2", "B3", "A7"]
    assert addresses(done.consequences) == ["B1", "A2", "A3"]
    assert '"Q9" is not a known curve' in done.value("A3").message
    assert "divides by zero" in done.value("B3").message
    assert "S!B3" in [row[0] for row in done.rows("C1#")]


def test_every_error_that_nobody_meant_is_a_failure():
    cells = {"A1": 1, "A2": Raw(' t="e"><v>#N/A</v>'), "B1": "=SUM(A1:A2)", "B2": "=SUMPRODUCT(C1:C3*D1:D2)"}
    failures = one_sheet(cells | {"B3": "=#REF!+1", "B4": "=#REF!+1"}).failures
    assert addresses(failures) == ["B1", "B2", "B3", "B4"]
    assert "S!A2 holds this error" in failures[0].reason
    assert "differ in size" in failures[1].reason


def test_subtotals_leave_out_hidden_rows_and_each_other():
    cells = column("A", [1, 20, 300, "=SUBTOTAL(9,A1:A3)", "=SUBTOTAL(109,A1:A4)", "=AGGREGATE(9,5,A1:A4)"])
    assert one_sheet(Tab(cells, hidden=(2,))).rows("A4:A6") == [[321], [301], [622]]
    filtered = '<autoFilter ref="A1:A3"><filterColumn colId="0"><filters/></filterColumn></autoFilter>'
    assert one_sheet(Tab(cells, filtered, hidden=(2,))).value("A4") == 301
    stored_view = f"<customSheetViews><customSheetView>{filtered}</customSheetView></customSheetViews>"
    assert one_sheet(Tab(cells, stored_view, hidden=(2,))).value("A4") == 321


def test_a_sum_through_several_sheets():
    sheets = {"All": {"A1": "=SUM('Jan 1:Mar'!A1)"}, "Jan 1": {"A1": 1}, "Feb": {"A1": "=2"}, "Mar": {"A1": 4}}
    assert calculate(workbook(sheets | {"Apr": {"A1": 8}})).value("A1") == 7


def test_precision_as_displayed_is_refused():
    with pytest.raises(InputError, match="precision as displayed"):
        one_sheet({"A1": "=1/3"}, after='<calcPr fullPrecision="0"/>')


def test_changes_are_pasted_before_calculating():
    cells = column("A", ["x", 1, 2, 3]) | {"C1": "=SUM(T[x])", "C2": "=SUM(Data)*Rate", "D1": "=1+1"}
    source = workbook({"S": Tab(cells, tables=[table("T", "A1:A4", ["x"])])}, {"Data": "S!$A$2:$A$4", "Rate": "S!$D$1"})
    assert calculate(source, {"Data": [5]}).rows("C1:C2") == [[5], [10]]
    assert calculate(source, {"data": [[1], [1], [1], [10]], "Rate": 3}).rows("C1:C2") == [[13], [9]]
    assert calculate(source, {"S!A2:A3": None}).results["S"] == {"C1": 3, "C2": 6, "D1": 2}
    with pytest.raises(InputError, match=r"no name or range Rates\. Its names are: DATA, RATE, T"):
        calculate(source, {"Rates": 1})
