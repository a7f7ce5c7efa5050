"""`xlsurvival share` and `xlsurvival lambdas`, on workbooks in the forms that Excel and other programs save."""

import itertools
import math
import re

import openpyxl
import pytest
import xlsxwriter
from pyopenvba import ExcelFile
from support.engines import IronCalc
from support.raw_xlsx import MAIN, Raw, Tab, dynamic, fixed_array, formula, pack, relations, table, unpack, workbook
from support.shared_templates import calls_in, needs_the_add_in

from xlsurvival.core.errors import InputError
from xlsurvival.hosts.headless import calculate
from xlsurvival.hosts.headless.book import load
from xlsurvival.hosts.sharing import add_lambdas, share
from xlsurvival.native import IOWA_LAMBDAS, with_helpers

# On 10-SQ at no interest this is 1 - age / 10. It has no native form.
GOOD = 'PERCENT_GOOD("10-SQ",{},0)'


@pytest.fixture
def shared(tmp_path):
    """Shares a workbook of one sheet S, or one given as bytes. Gives what was done, and the copy."""

    def run(cells, names=None, freeze=False):
        (source := tmp_path / "book.xlsx").write_bytes(
            cells if isinstance(cells, bytes) else workbook({"S": cells}, names)
        )
        before = source.read_bytes()
        try:
            return share(source, tmp_path / "copy.xlsx", freeze), tmp_path / "copy.xlsx"
        except InputError:
            assert list(tmp_path.iterdir()) == [source]
            raise
        finally:
            assert source.read_bytes() == before

    return run


def texts(path, sheet="S"):
    return {str(each.anchor).partition("!")[2]: each.text for each in load(path).sheets[sheet].formulas.values()}


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ('SUM( A1 , 2 )&"IOWA_RL(A1)"', 'SUM( A1 , 2 )&"IOWA_RL(A1)"'),
        ('2* iowa_rl( "SQ",10, A1 ) +1', '2* IOWA.RL( "SQ",10, A1 ) +1'),
        ('_xludf.IOWA_RR("O1",10,A1,)+_xll.IOWA_PS("O1",10,A1)', 'IOWA.RR("O1",10,A1,)+IOWA.PS("O1",10,A1)'),
        (r"""'C:\Zoë''s\xlsurvival.xlam'!IOWA_PS("O1",10,A1)""", 'IOWA.PS("O1",10,A1)'),
        (f"A1+ {GOOD.format('A1')} *2", "A1+ 0.75 *2"),
        (f'IOWA_RL("SQ",10,{GOOD.format("A1")})', 'IOWA.RL("SQ",10,0.75)'),
        (GOOD.format('IOWA_RL("SQ",10,A1)'), "0.25"),
        ("CURVE_SURVIVAL(CURVE_WEIBULL(9,2),A1)", "CURVE.SURVIVAL(CURVE.WEIBULL(9,2),A1)"),
        (f"IF(A1>9,{GOOD.format('A1')},0)", "IF(A1>9,0.75,0)"),
        (f"_xlfn.LET(_xlpm.a,A1*2,IF(A1>9,{GOOD.format('_xlpm.a')},0))", "_xlfn.LET(_xlpm.a,A1*2,IF(A1>9,0.5,0))"),
        (f"SUM({GOOD.format('{1,2;3,4}')})", "SUM({0.9,0.8;0.7,0.6})"),
        (f"SUM({GOOD.format('{1,2}')}*2)", "SUM(0.9*2)"),
        (GOOD.format("{1;2}"), "0.9"),
        (f"IFERROR({GOOD.format(-1)},7)", "IFERROR(#VALUE!,7)"),
        ("IOWA_PS({0,100;200,0},10,A1)", "0.875"),
        ('CURVE_SURVIVAL("10-O1",A1,{2,0,0,0,0,1})', "0.75"),
        ('SUM(IOWA_PS("O1",10,A:A))', "SUM(0.875)"),
        ('2^DEPR_SCHEDULE(2021,80,2024,"28-SQ",0,5,"Reserve imbalance")', "2^(-5)"),
    ],
)
def test_only_our_calls_change(shared, before, after):
    done, copy = shared({"A1": 2.5, "B1": f"={before}"})
    assert texts(copy) == {"B1": after}
    assert load(copy).sheets["S"].formulas[1, 2].stored == {(1, 2): pytest.approx(done.calculation.value("B1"))}


def test_a_filled_column_is_frozen_cell_by_cell_and_listed_with_its_own_text(shared):
    text = f'{GOOD.format("A1")}+IOWA_PS("O1",$A$1,A$1)+SUM(A:A,9:9)*0'
    cells = {
        "B1": formula(text, attributes='t="shared" ref="B1:B2" si="0"'),
        "B2": formula("", attributes='t="shared" si="0"'),
    }
    cells |= {
        "C1": formula("A1*2", attributes='t="shared" ref="C1:C2" si="1"'),
        "C2": formula("", attributes='t="shared" si="1"'),
    }
    done, copy = shared({"A1": 1, "A2": 4} | cells)
    assert texts(copy)["B2"] == '0.6+IOWA.PS("O1",$A$1,A$1)+SUM(A:A,10:10)*0'
    assert unpack(copy)["xl/worksheets/0.xml"].count(b't="shared"') == 2
    listed = [row for row in calculate(copy).rows("A:D", done.sheet) if row[1] == "PERCENT_GOOD"]
    assert [(row[0], row[3]) for row in listed] == [
        ("S!B1", f"={text}"),
        ("S!B2", '=PERCENT_GOOD("10-SQ",A2,0)+IOWA_PS("O1",$A$1,A$1)+SUM(A:A,10:10)*0'),
    ]
    assert "no longer follow their inputs" in calculate(copy).value("A2", done.sheet)
    assert load(copy).sheets[done.sheet].formulas == {}, "the original text is text"


def test_large_results_and_long_text_go_to_a_sheet_once(shared):
    big = 'IOWA_TABLE("R3",400)'
    cells = {
        "A1": dynamic(big, "A1"),
        "H1": fixed_array(f"INDEX({big},0,2)", "H1:H3"),
        "J1": "=SUM(_xlfn.ANCHORARRAY(A1))",
    }
    cells |= {"K1": "x" * 300 + '"<&_x0041_', "L1": dynamic('IOWA_CURVES("Evidence")', "L1")}
    done, copy = shared(workbook({"S": cells, "frozen VALUES": {}}))
    assert re.fullmatch(r"'Frozen values 2'!\$A\$5:\$F\$\d+", place := texts(copy)["A1"])
    assert texts(copy)["H1"] == f"INDEX({place},0,2)"
    assert calculate(copy).value("J1") == pytest.approx(done.calculation.value("J1"), rel=1e-14)


def test_names_are_shared_too(shared):
    names = {"Good": GOOD.format("S!$A$1"), "S!Left": 'IOWA_RL("SQ",10,S!$A1)', "Unused": GOOD.format(1)}
    names["Half"] = '_xlfn.LAMBDA(_xlpm.age,IOWA_PS("O1",10,_xlpm.age))'
    done, copy = shared({"A1": 2.5, "A2": 4, "B1": "=Good", "B2": "=Left", "B3": "=Half(A1)"}, names)
    assert [each.place for each in done.frozen] == ["The name Good", "The name Unused"]
    assert calculate(copy, {"A1": [5, 6]}).rows("B1:B3") == [[0.75], [pytest.approx(4)], [0.75]]


def test_a_lambda_of_the_users_with_one_of_our_names_is_theirs(shared):
    _, copy = shared({"A1": "=LIFETABLE(2)"}, {"LIFETABLE": "_xlfn.LAMBDA(_xlpm.a,_xlpm.a*3)"})
    assert texts(copy) == {"A1": "LIFETABLE(2)"}


def test_freezing_takes_our_lambdas_out_too(shared, tmp_path):
    _, live = shared({"A1": 2.5, "B1": '=IOWA_RL("SQ",10,A1)*2', "C1": dynamic('IOWA_PS("O1",10,{2,4})', "C1")})
    done = share(live, frozen := tmp_path / "frozen.xlsx", freeze=True)
    assert (texts(frozen), load(frozen).names, done.live) == ({"B1": "7.5*2", "C1": "{0.9,0.8}"}, {}, 0)
    assert b"definedNames" not in unpack(frozen)["xl/workbook.xml"]


def test_a_tables_own_formula_stays_live_or_goes(shared):
    live, frozen = 'IOWA_PS("O1",10,T[[#This Row],[Age]])', GOOD.format("T[[#This Row],[Age]]")
    part = table("T", "A1:C3", ["Age", "Live", "Good"])
    for name, text in (("Live", live), ("Good", frozen)):
        part = part.replace(
            f'"{name}"/>', f'"{name}"><calculatedColumnFormula>{text}</calculatedColumnFormula></tableColumn>'
        )
    cells = {"A2": 2, "A3": 4, "B2": f"={live}", "B3": f"={live}", "C2": f"={frozen}", "C3": f"={frozen}"}
    _, copy = shared(Tab(cells, tables=[part]))
    assert re.findall(rb"Formula>(\w[^<]+)", unpack(copy)["xl/tables/0-0.xml"]) == [live.replace("_", ".").encode()]
    assert (texts(copy)["C2"], texts(copy)["C3"]) == ("0.8", "0.6")


def linked(cells, files, names=None):
    """A workbook as Excel saves one with links to these files, in this order."""
    parts = unpack(workbook({"S": cells}, names))
    links = "".join(f'<externalReference r:id="x{number}"/>' for number in range(len(files)))
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(
        b"</sheets>", f"</sheets><externalReferences>{links}</externalReferences>".encode()
    )
    for number, file in enumerate(files):
        offered = '<definedNames><definedName name="IOWA_PS"/></definedNames>' * file.endswith(".xlam")
        parts[f"xl/externalLinks/{number}.xml"] = (
            f'<externalLink xmlns="{MAIN}"><externalBook>{offered}</externalBook></externalLink>'
        )
        parts[f"xl/externalLinks/_rels/{number}.xml.rels"] = relations([("externalLinkPath", file)]).replace(
            "/>", ' TargetMode="External"/>'
        )
        entry = re.search("<Relationship .*?>", relations([("externalLink", f"externalLinks/{number}.xml")]))[0]
        parts["xl/_rels/workbook.xml.rels"] = parts["xl/_rels/workbook.xml.rels"].replace(
            b"</R", entry.replace("r0", f"x{number}").encode() + b"</R"
        )
    return pack(parts)


def test_no_link_to_the_add_in_remains_and_other_links_keep_their_files(shared):
    cells = {
        "A1": formula("[1]Costs!A1+'[3]Q 1'!B2&\"[3]x!\"", 4),
        "B1": '=[2]!IOWA_PS("O1",10,5)',
        "C1": f"=[2]!{GOOD.format('A1')}",
    }
    files = ["costs.xlsx", "file:///C:/Users/Z/XLSTART/xlsurvival.xlam", "prices.xlsx"]
    done, copy = shared(linked(cells, files, {"Price": "[3]Q!$A$1"}))
    assert texts(copy) == {"A1": "[1]Costs!A1+'[2]Q 1'!B2&\"[3]x!\"", "B1": 'IOWA.PS("O1",10,5)', "C1": "0.6"}
    assert load(copy).names[None, "PRICE"] == "[2]Q!$A$1"
    parts = unpack(copy)
    assert re.findall(rb'externalReference r:id="(\w+)', parts["xl/workbook.xml"]) == [b"x0", b"x2"]
    assert [name for name, content in parts.items() if b".xlam" in content or b"externalLinks/1" in content] == []
    assert any("may rest on its stored one" in str(row[3]) for row in calculate(copy).rows("A:D", done.sheet))


RULE = (
    '<conditionalFormatting sqref="A1"><cfRule type="expression"><formula>IOWA_PS("O1",9,A1)&gt;0</formula></cfRule>'
    "</conditionalFormatting>"
)


@pytest.mark.parametrize(
    ("cells", "names", "words"),
    [
        (
            {"B2": dynamic(f"_xlfn.MAP({{1,2}},_xlfn.LAMBDA(_xlpm.a,{GOOD.format('_xlpm.a')}))", "B2")},
            None,
            "S!B2: PERCENT_GOOD must",
        ),
        ({"A1": "=Mine(1)"}, {"Mine": f"_xlfn.LAMBDA(_xlpm.a,{GOOD.format('_xlpm.a')})"}, "The name Mine: "),
        ({"A1": 1, "B1": "=Beside"}, {"Beside": GOOD.format("S!$A1")}, "The name Beside: "),
        ({"A1": f"={GOOD.format('MYMACRO(1)')}"}, None, "S!A1: The inputs of PERCENT_GOOD"),
        ({"A1": '=IOWA_PS("O1",10,[1]Ages!A1)'}, None, "S!A1: It reads another workbook"),
        ({"A1": Raw("><f>MYMACRO(1)</f>"), "B1": f"={GOOD.format('A1')}"}, None, "S!A1: .* no stored value"),
        ({"A1": '=IOWA_PS("O1",10,5)'}, {"S!Iowa.PS": "1"}, "a name Iowa.PS of its own"),
        ({"A1": "=LEN(CURVE_WEIBULL(10/3,2))", "B1": "=ROUND(A1,0)"}, None, "S!A1 would show another result"),
        (Tab({"A1": 1}, after=RULE), None, "the sheet S uses the add-in in a rule"),
        (linked({"A1": '=[1]!IOWA_PS("O1",10,5)'}, ["rival.xlam"]), None, "from rival.xlam, not from xlsurvival"),
        (linked({}, ["xlsurvival.xlam"], {"F": "[1]!IOWA_PS"}), None, "uses the add-in"),
        (b"Vintage,Cost", None, "is not a workbook"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_shared_faithfully_is_refused_and_nothing_is_written(shared, cells, names, words):
    with pytest.raises(InputError, match=words):
        shared(cells, names)


def test_chance_the_clock_and_unknown_functions_do_not_stand_in_the_way(shared):
    cells = {
        "A1": "=RAND()",
        "B1": '=IOWA_RL("R3",10,A1+RAND())',
        "C1": "=B1+Luck",
        "D1": formula('MYMACRO(IOWA_RL("SQ",9,1))', 42),
    }
    _, copy = shared(cells | {"E1": "=C1*2"}, {"Luck": "NOW()*RAND()"})
    assert texts(copy)["D1"] == 'MYMACRO(IOWA.RL("SQ",9,1))'
    stored = {str(each.anchor): next(iter(each.stored.values())) for each in load(copy).formulas()}
    assert (stored["S!D1"], stored["S!E1"]) == (42, 2 * stored["S!C1"])


def test_a_call_of_too_many_values_is_frozen(shared):
    done, _ = shared({"A1": dynamic('SUM(IOWA_PS("R3",50,_xlfn.SEQUENCE(10001)))', "A1")})
    assert [each.why for each in done.frozen] == ["It gives more than 10,000 values at once."]


@pytest.mark.parametrize(("code", "refused"), [("Sub A()\nEnd Sub", False), ('Sub A()\nRun "IOWA_PS"\nEnd Sub', True)])
def test_macros_are_kept_unless_they_need_the_add_in(tmp_path, code, refused):
    with ExcelFile.create_new(tmp_path / "blank.xlsm") as book:
        book.set_module("Module1", code)
        book.save(source := tmp_path / "book.xlsm")
    if refused:
        with pytest.raises(InputError, match=r"module Module1 .* Save a copy as \.xlsx"):
            share(source, tmp_path / "copy.xlsm")
    else:
        share(source, tmp_path / "copy.xlsm")
        assert unpack(tmp_path / "copy.xlsm")["xl/vbaProject.bin"] == unpack(source)["xl/vbaProject.bin"]


def test_the_command_on_a_file_that_a_program_wrote(command, tmp_path):
    book = openpyxl.Workbook()
    for row in (
        [2, '=IOWA_PS("O1",10,A1:A2)', "=SUM(B1:B2)"],
        [4, None, f"={GOOD.format('A2')}"],
        [None, '=IOWA_RL("R3",50,900)'],
    ):
        book.active.append(row)
    book.create_sheet("Other")
    book.save(source := tmp_path / "my book.xlsx")
    exit_code, output, messages = command("share", source)
    assert exit_code == 0 and "Still live: 2 calls" in output and "calls in 1 formula." in output
    assert "Sheet!B3" in messages
    copy = tmp_path / "my book.shared.xlsx"
    assert not needs_the_add_in(copy)
    assert IronCalc(copy, {"A2": 10}).rows("B1:C2") == [pytest.approx([0.9, 1.4]), pytest.approx([0.5, 0.6])]
    opened = openpyxl.load_workbook(copy, data_only=True)
    assert opened["Sheet"]["C1"].value == pytest.approx(1.7)
    assert (
        [sheet.title for sheet in opened if sheet.sheet_view.tabSelected] == [opened.active.title] == ["Frozen calls"]
    )
    assert "Sheet!B3" in [cell.value for cell in opened.active["A"]], "the warning goes with the copy"

    assert "Still live" not in command("share", source, "--freeze")[1]
    assert calls_in(copy) == {"SUM"}
    (link := tmp_path / "link.xlsx").hardlink_to(source)
    for target, words in (
        (source, "Choose another name"),
        (link, "Choose another name"),
        (tmp_path / "a.xlsm", "must end in"),
    ):
        exit_code, _, messages = command("share", source, "-o", target)
        assert exit_code == 1 and words in messages


def test_a_failing_cell_is_reported_and_shared_as_it_is(command, tmp_path):
    (source := tmp_path / "book.xlsx").write_bytes(workbook({"S": {"A1": '=IOWA_RL("R9",10,1)'}}))
    exit_code, _, messages = command("share", source, "-o", copy := tmp_path / "copy.xlsx")
    assert (exit_code, calculate(copy).value("A1").code) == (3, "#VALUE!") and "S!A1" in messages


def test_lambdas_are_added_once_with_tooltips_and_nothing_else_changes(command, tmp_path):
    with xlsxwriter.Workbook(source := tmp_path / "book.xlsx") as book:
        book.add_worksheet().write_formula("A1", "=MYMACRO(1)", None, 42)
        book.define_name("Mine", "=Sheet1!$A$1")
    copy = tmp_path / "book.lambdas.xlsx"
    assert command("lambdas", source)[0] == command("lambdas", copy, "-o", copy)[0] == 0
    names = openpyxl.load_workbook(copy).defined_names
    assert {name: each.comment for name, each in names.items()} == {"Mine": None} | {
        each.name: each.tooltip for each in with_helpers(IOWA_LAMBDAS)
    }
    assert unpack(copy)["xl/workbook.xml"].count(b'name="IOWA.RL"') == 1
    before, after = unpack(source), unpack(copy)
    assert {part for part in before if before[part] != after[part]} <= {
        "xl/workbook.xml",
        "[Content_Types].xml",
        "xl/_rels/workbook.xml.rels",
    }
    assert "CURVE.QUANTILE" in command("lambdas", source, "--all")[1]


def test_formulas_that_waited_for_the_lambdas_get_their_values(tmp_path):
    (source := tmp_path / "book.xlsx").write_bytes(workbook({"S": {"A1": '=CURVE.SURVIVAL("EXPONENTIAL(scale=2)",4)'}}))
    assert "xlsurvival lambdas" in calculate(source).unevaluated[0].reason
    assert add_lambdas(source, source) == [*IOWA_LAMBDAS, "CURVE.SURVIVAL"]
    assert load(source).sheets["S"].formulas[1, 1].stored == {(1, 1): pytest.approx(math.exp(-2))}


def test_the_users_names_may_be_those_of_our_variables(tmp_path):
    with xlsxwriter.Workbook(source := tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["O1", 10, 4, 2, 0, 0, "=IOWA_RR(Curve,Life,Age,Width)"])
        for row, name in enumerate(("Curve", "Life", "Age", "Width", "Surviving", "Terms"), 1):
            book.define_name(name, f"=Sheet1!$A${row}")
    share(source, copy := tmp_path / "copy.xlsx")
    assert IronCalc(copy, {"A3": 12}).rows("A7") == [[pytest.approx(0.25)]]


def test_ratios_on_an_exact_half_round_as_they_do_with_the_add_in(shared):
    """Nothing has retired by these ages, so the reserve ratios are odd numbers of 64ths: halves, at five places."""
    cases = itertools.product(["S4", "S5", "S5.5", "S6", "SQ"], [0.5, 1.5, 2.5])
    cells = {f"A{row}": f'=ROUND(1-IOWA_RL("{name}",32,{age})/32,5)' for row, (name, age) in enumerate(cases, 1)}
    done, copy = shared(cells)
    assert (done.live, done.ties) == (15, [])
    assert calculate(copy).rows("A1:A15") == [[0.01563], [0.04688], [0.07813]] * 5


def test_a_figure_that_rounds_the_other_way_is_listed_with_both_results(shared):
    """A ninth, to 15 digits, is a shade too small."""
    done, copy = shared({"A1": '=PERCENT_GOOD("9-SQ",8,0)*9', "B1": "=INT(A1)", "C1": "=B1*5"})
    (tie,) = done.ties
    assert (tie.cell, "gives 0 here but 1 with the add-in" in tie.reason) == ("B1", True)
    assert ["S!B1", None, None, tie.reason] in calculate(copy).rows("A:D", done.sheet)
    assert load(copy).sheets["S"].formulas[1, 3].stored == {(1, 3): 0}


def test_freezing_says_what_else_an_older_excel_lacks(command, tmp_path):
    cells = {"A1": dynamic(GOOD.format("{1;2}"), "A1:A2"), "B1": "=SUM(_xlfn.ANCHORARRAY(A1),_xlfn.SEQUENCE(2))"}
    (source := tmp_path / "book.xlsx").write_bytes(workbook({"S": cells}))
    exit_code, _, messages = command("share", source, "--freeze")
    assert exit_code == 0 and "use SEQUENCE and references to spills (A1#), which Excel 2019 lacks" in messages
