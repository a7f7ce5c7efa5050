"""The copy that `recalc` writes, read back by openpyxl and LibreOffice, and what the command says."""

import os
import subprocess
import sys
import zipfile

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from support.raw_xlsx import MAIN, Raw, column, dynamic, formula, pack, relations, unpack, workbook

from xlsurvival import call
from xlsurvival.core import limits
from xlsurvival.core.errors import InputError
from xlsurvival.hosts.headless import calculate, recalculate

SURVIVING = [call("IOWA_PS", "S0", 10, age) for age in (5, 10, 15)]


def stored(path, cells, sheet=0):
    rows = openpyxl.load_workbook(path, data_only=True).worksheets[sheet][cells]
    return [cell.value for row in rows for cell in row]


def chart_points(path):
    return [float(point.text) for point in etree.fromstring(unpack(path)["xl/charts/chart1.xml"]).iter("{*}v")]


@pytest.fixture
def study(tmp_path):
    """A spill that was five rows long and is now three, with styles, a chart, names and a drop-down."""
    with xlsxwriter.Workbook(tmp_path / "study.xlsx") as book:
        sheet, percent = book.add_worksheet("Life study"), book.add_format({"num_format": "0.0%", "bold": True})
        sheet.set_column("C:C", 14, percent)
        sheet.write_row("A1", ["Age", 3, "Surviving"])
        sheet.write_dynamic_array_formula("A2:A6", "=SEQUENCE(B1)*5")
        sheet.write_dynamic_array_formula("C2:C6", '=IOWA_PS("S0",10,A2#)', percent)
        sheet.write_row("E1", ["=SUM(Shares)", '="Half: "&TEXT(Half,"0%")', "=E1>1"])
        sheet.data_validation("H1", {"validate": "list", "source": "=_xlfn.ANCHORARRAY($A$2)"})
        book.define_name("Shares", "=_xlfn.ANCHORARRAY('Life study'!$C$2)")
        book.define_name("Half", '=IOWA_PS("S0",10,10)')
        book.define_name("Headline", "='Life study'!$A$1:$C$9")
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "='Life study'!$C$2:$C$20"})
        sheet.insert_chart("E5", chart)
    return tmp_path / "study.xlsx"


def test_the_copy_has_new_values_and_everything_else_as_it_was(study, command):
    before = study.read_bytes()
    code, output, messages = command("recalc", study, "--show", "Headline", "--show", "Life study!F1")
    copy = study.with_name("study.recalculated.xlsx")
    assert (code, messages, study.read_bytes()) == (0, "", before)
    assert output.splitlines()[:4] == ["Headline", "Age  3  Surviving", f"  5{SURVIVING[0]:14.1%}", " 10         50.0%"]
    assert "Half: 50%" in output
    assert stored(copy, "C2:C6") == [*SURVIVING, None, None]
    assert stored(copy, "E1:G1") == [pytest.approx(1.5), "Half: 50%", True]
    assert chart_points(copy) == SURVIVING
    sheet = openpyxl.load_workbook(copy).active
    assert (sheet["C2"].value.ref, sheet["C6"].font.b, sheet["E1"].value) == ("C2:C4", True, "=SUM(Shares)")
    old, new = unpack(study), unpack(copy)
    changed = {name for name in old if etree.tostring(etree.XML(old[name])) != etree.tostring(etree.XML(new[name]))}
    assert (list(old), changed) == (list(new), {"xl/worksheets/sheet1.xml", "xl/charts/chart1.xml"})


def test_recalculating_a_copy_gives_the_same_bytes(study, tmp_path):
    recalculate(study, tmp_path / "once.xlsx")
    recalculate(tmp_path / "once.xlsx", tmp_path / "twice.xlsx")
    assert (tmp_path / "once.xlsx").read_bytes() == (tmp_path / "twice.xlsx").read_bytes()


def test_a_spill_grows_into_new_rows_with_its_column_s_format(study, tmp_path):
    recalculate(study, copy := tmp_path / "copy.xlsx", changes={"B1": 8, "J20": "=not a formula"})
    sheet = openpyxl.load_workbook(copy).active
    assert stored(copy, "A2:A10") == [5, 10, 15, 20, 25, 30, 35, 40, None]
    assert (sheet["B1"].value, sheet["C2"].value.ref, sheet["C9"].number_format) == (8, "C2:C9", "0.0%")
    assert (sheet["J20"].value, sheet["J20"].data_type) == ("=not a formula", "s")
    assert len(chart_points(copy)) == 8


def test_room_can_be_kept(study, tmp_path):
    recalculate(study, copy := tmp_path / "copy.xlsx", keep_room=True)
    assert (openpyxl.load_workbook(copy).active["C2"].value.ref, stored(copy, "C5:C6")) == ("C2:C6", [None, None])


def test_a_copy_of_values_needs_no_add_in(study, libreoffice, tmp_path):
    recalculate(study, copy := tmp_path / "copy.xlsx", values=True)
    assert not [name for name, text in unpack(copy).items() if b"IOWA" in text or b"ANCHOR" in text or b"<f>" in text]
    assert openpyxl.load_workbook(copy).defined_names["Shares"].value == "'Life study'!$C$2:$C$4"
    opened = libreoffice(copy, "xlsx")
    assert stored(opened, "C2:C5") == [*map(pytest.approx, SURVIVING), None]
    assert stored(opened, "F1:F1") == ["Half: 50%"]


def test_a_workbook_that_libreoffice_saved_without_the_add_in(libreoffice, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "calc.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", [5, 10, 15, "=SUM(B1:B3)", '=IOWA_PS("S0",10,A2)'])
        sheet.write_array_formula("B1:B3", '{=IOWA_PS("S0",10,A1:A3)}')
    saved = libreoffice(tmp_path / "calc.xlsx", "xlsx")
    assert stored(saved, "A5:A5") == ["#NAME?"]
    recalculate(saved, copy := tmp_path / "copy.xlsx")
    assert stored(copy, "B1:B3") + stored(copy, "A4:A5") == pytest.approx([*SURVIVING, 1.5, 0.5])


def test_formulas_that_openpyxl_cannot_mark_spill_and_get_the_mark(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        [5, '=IOWA_PS("S0",10,A1:A3)', "=SUM(B:B)"],
        [10, None, "=A1:A3*2"],
        [15, None, '=IOWA_PS("S0",10,A2)'],
    ):
        book.active.append(row)
    book.save(tmp_path / "plain.xlsx")
    recalculate(tmp_path / "plain.xlsx", copy := tmp_path / "copy.xlsx")
    assert stored(copy, "B1:B3") + stored(copy, "C1:C3") == pytest.approx([*SURVIVING, 1.5, 20, 0.5])
    assert unpack(copy)["xl/worksheets/sheet1.xml"].count(b'cm="1"') == 1
    assert b"/xl/metadata.xml" in unpack(copy)["[Content_Types].xml"]
    assert calculate(copy, {"A3": 5}).value("B3") == SURVIVING[0]


def test_our_spills_still_grow_after_a_trip_through_openpyxl(study, tmp_path):
    book = openpyxl.load_workbook(study)
    book.active["B1"] = 7
    book.save(tmp_path / "edited.xlsx")
    assert len(calculate(tmp_path / "edited.xlsx").rows("Shares")) == 7


def test_macros_and_links_are_kept_and_a_stale_chain_is_dropped(tmp_path):
    extras = {
        "calcChain": ("calcChain.xml", f'<calcChain xmlns="{MAIN}"><c r="Z99" i="7"/></calcChain>'),
        "externalLink": ("externalLinks/externalLink1.xml", f'<externalLink xmlns="{MAIN}"/>'),
        "vbaProject": ("vbaProject.bin", bytes(range(256))),
    }
    links = '<externalReferences><externalReference r:id="r3"/></externalReferences>'
    cells = {"A1": '=[1]!IOWA_PS("S0",10,5)', "A2": formula("MYMACRO()", 7)}
    (source := tmp_path / "in.xlsm").write_bytes(workbook({"S": cells}, after=links, extras=extras))
    recalculate(source, tmp_path / "copy.xlsm")
    recalculate(source, tmp_path / "values.xlsm", values=True)
    copy, values = unpack(tmp_path / "copy.xlsm"), unpack(tmp_path / "values.xlsm")
    assert copy["xl/vbaProject.bin"] == values["xl/vbaProject.bin"] == bytes(range(256))
    assert b"[1]!IOWA_PS" in copy["xl/worksheets/0.xml"]
    assert "xl/externalLinks/externalLink1.xml" in copy
    assert b"calcChain" not in repr(copy).encode()
    assert b"external" not in repr(values).encode()
    assert stored(tmp_path / "values.xlsm", "A1:A2") == [SURVIVING[0], 7]


def test_a_copy_of_values_keeps_a_link_that_a_button_needs(tmp_path):
    extras = {"externalLink": ("externalLinks/externalLink1.xml", f'<externalLink xmlns="{MAIN}"/>')}
    links = '<externalReferences><externalReference r:id="r2"/></externalReferences>'
    parts = unpack(workbook({"S": {"A1": "=1"}}, after=links, extras=extras))
    (tmp_path / "in.xlsx").write_bytes(pack(parts | {"xl/drawings/drawing1.xml": '<sp macro="[1]!Update"/>'}))
    recalculate(tmp_path / "in.xlsx", tmp_path / "values.xlsx", values=True)
    assert b"<externalReference " in unpack(tmp_path / "values.xlsx")["xl/workbook.xml"]


def test_a_copy_of_values_tells_a_spill_from_any_other_hash(tmp_path):
    names = {"Life": "'Acct#376'!$A$1", "All": "'Acct#376'!$A$1#", "Items": "T[[#Data],[No#]]", "Text": '"A1#"'}
    (tmp_path / "in.xlsx").write_bytes(workbook({"Acct#376": {"A1": dynamic("{1;2}", "A1")}}, names))
    recalculate(tmp_path / "in.xlsx", tmp_path / "values.xlsx", values=True)
    frozen = openpyxl.load_workbook(tmp_path / "values.xlsx").defined_names
    assert {name: frozen[name].value for name in names} == names | {"All": "'Acct#376'!$A$1:$A$2"}


@pytest.mark.parametrize("values", [False, True])
def test_newer_errors_are_stored_as_excel_stores_them(tmp_path, values):
    """The file format knows seven errors. Excel writes #VALUE! for #SPILL! and #CALC!."""
    cells = {"A1": dynamic("{1;2}", "A1"), "A2": 5, "B1": dynamic("_xlfn._xlws.FILTER(A2,FALSE)", "B1"), "C1": "=1/0"}
    names = {"Half": '_xlfn.LAMBDA(_xlpm.age,IOWA_PS("S0",10,_xlpm.age))'}
    (tmp_path / "in.xlsx").write_bytes(workbook({"S": cells}, names))
    done = recalculate(tmp_path / "in.xlsx", copy := tmp_path / "copy.xlsx", values)
    assert [failure.code for failure in done.failures] == ["#SPILL!", "#CALC!", "#DIV/0!"]
    assert stored(copy, "A1:C1") == ["#VALUE!", "#VALUE!", "#DIV/0!"]
    assert not [name for name, text in unpack(copy).items() if b"#SPILL" in text or b"#CALC" in text]
    assert unpack(copy)["xl/worksheets/0.xml"].count(b'ca="1"') == (0 if values else 2)


@pytest.mark.parametrize("addin", ["xlsurvival.xlam", "Firm.xlam"])
def test_a_pivot_table_and_another_add_in_s_function_get_a_note(tmp_path, command, addin):
    names = '<definedName name="IOWA_PS"/><definedName name="LifeTable" refersTo="=S!$A$1"/>'
    link = (
        f'<externalLink xmlns="{MAIN}"><externalBook><definedNames>{names}</definedNames></externalBook></externalLink>'
    )
    parts = unpack(workbook({"S": {"A1": '=[1]!IOWA_PS("S0",10,5)'}}, extras={"externalLink": ("link.xml", link)}))
    parts["xl/_rels/link.xml.rels"] = relations([("externalLinkPath", rf"file:///C:\xlsurvival\{addin}")])
    parts["xl/worksheets/_rels/0.xml.rels"] = relations([("pivotTable", "../pivot.xml")])
    parts["xl/pivot.xml"] = f'<pivotTableDefinition xmlns="{MAIN}"><location ref="C3:D9"/></pivotTableDefinition>'
    (tmp_path / "in.xlsx").write_bytes(pack(parts))
    code, _, messages = command("recalc", tmp_path / "in.xlsx")
    pivot, *others = messages.splitlines()
    assert (code, pivot) == (0, "Note: The pivot table in S!C3:D9 was not refreshed. Do that in Excel.")
    assert ["takes IOWA_PS from Firm.xlam" in note for note in others] == [True] * (addin == "Firm.xlam")


def test_prefixed_xml_with_no_addresses(tmp_path):
    parts = unpack(workbook({"S": {}}))
    rows = '<x:row><x:c><x:v>2</x:v></x:c><x:c cm="1"><x:f t="array" ref="B1">SEQUENCE(3)*A1</x:f></x:c></x:row>'
    rows += '<x:row><x:c t="inlineStr"><x:is><x:r><x:t>a</x:t></x:r><x:r><x:t>b</x:t></x:r></x:is></x:c></x:row>'
    parts["xl/worksheets/0.xml"] = f'<x:worksheet xmlns:x="{MAIN}"><x:sheetData>{rows}</x:sheetData></x:worksheet>'
    (tmp_path / "in.xlsx").write_bytes(pack(parts))
    recalculate(tmp_path / "in.xlsx", tmp_path / "copy.xlsx")
    assert stored(tmp_path / "copy.xlsx", "A1:B3") == [2, 2, "ab", 4, None, 6]


@given(text=st.text(min_size=1) | st.sampled_from(["=1+1", " _x000D_ ", "a\r\nb", "<f>&"]), values=st.booleans())
def test_any_text_comes_back_as_the_same_text(tmp_path, text, values):
    (tmp_path / "in.xlsx").write_bytes(workbook({"S": {"B1": '=A1&""'}}))
    recalculate(tmp_path / "in.xlsx", tmp_path / "copy.xlsx", values, changes={"A1": text})
    sheet = calculate(tmp_path / "copy.xlsx").book.sheets["S"]
    assert sheet.constants[1] == {1: text}
    assert (sheet.constants[2][1] if values else sheet.formulas[1, 2].stored[1, 2]) == text


@pytest.mark.parametrize(
    ("cells", "exit_code", "said", "written"),
    [
        ({"A1": "=NA()", "A2": '=IFERROR(IOWA_RL("?",1,1),2)'}, 0, "", ["#N/A", 2]),
        ({"A1": '=IOWA_RL("Q9",1,1)', "A2": "=A1"}, 3, 'S!A1: #VALUE! curve: "Q9"', ["#VALUE!", "#VALUE!"]),
        ({"A1": dynamic("{1;2}", "A1"), "A2": "mine"}, 3, "S!A1: #SPILL!", ["#VALUE!", "mine"]),
        ({"A1": formula("FOO()", 4), "A2": "=A1*2"}, 4, "S!A1: The engine does not have the function FOO", [4, 8]),
    ],
)
def test_exit_codes_and_reports(tmp_path, command, cells, exit_code, said, written):
    (tmp_path / "in.xlsx").write_bytes(workbook({"S": cells}))
    code, _, messages = command("recalc", tmp_path / "in.xlsx", "-o", tmp_path / "out.xlsx")
    assert (code, stored(tmp_path / "out.xlsx", "A1:A2")) == (exit_code, written)
    assert said in messages if said else not messages


def test_a_formula_that_is_filled_down_is_reported_as_a_range(tmp_path, command):
    cells = column("A", ["=1/0"] * 3 + [1, "=1/0"]) | column("B", [None, "=1/0", "=1/0"])
    (tmp_path / "in.xlsx").write_bytes(workbook({"S": cells | column("C", ["=C1", "=C2"])}))
    assert command("recalc", tmp_path / "in.xlsx")[2].splitlines()[1:4:2] == [
        "  S!A1:A3, S!B2:B3, S!A5: #DIV/0! It divides by zero or by a blank cell.",
        "  S!C1:C2: It refers to itself.",
    ]


def test_a_table_with_calculated_columns_and_totals_as_xlsxwriter_writes_it(tmp_path):
    columns = [
        {"header": "Age"},
        {"header": "Cost, $", "total_function": "sum"},
        {"header": "Share", "formula": '=IOWA_PS("S0",10,[@Age])'},
        {"header": "Left", "formula": "=Units[@Share]*[@[Cost, $]]", "total_function": "sum"},
    ]
    with xlsxwriter.Workbook(tmp_path / "in.xlsx") as book:
        sheet = book.add_worksheet()
        rows = [[5, 100], [10, 200], [15, 400]]
        sheet.add_table("A1:D5", {"name": "Units", "total_row": True, "columns": columns, "data": rows})
        sheet.write("F3", "=SUM(Units[[#This Row],Age])")
    done = recalculate(tmp_path / "in.xlsx", copy := tmp_path / "copy.xlsx")
    left = [share * cost for share, (_, cost) in zip(SURVIVING, rows, strict=True)]
    assert (done.failures, done.unevaluated) == ([], [])
    assert stored(copy, "D2:D5") + stored(copy, "F3:F3") == pytest.approx([*left, sum(left), 10])


SOUND = workbook({"S": column("A", [1, "=A1"])})


@pytest.mark.parametrize(
    ("content", "options", "said"),
    [
        (b"a,b\n1,2\n", [], "is not a workbook"),
        (b"", [], "is not a workbook"),
        (SOUND[:400], [], "is damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), [], "has a password"),
        (pack({"readme.txt": "x"}), [], "not an .xlsx or .xlsm"),
        (pack(unpack(SOUND) | {"xl/worksheets/0.xml": "<worksheet"}), [], "is damaged"),
        (workbook({"S": {"A1": Raw(' t="s"><v>9</v>')}}), [], "is damaged"),
        (SOUND, ["--show", "Headline"], "no name or range Headline"),
        (SOUND, ["--show", "Gone!A1"], "no sheet Gone"),
        (SOUND, ["--values", "-o", "in.xlsx"], "would lose its formulas"),
        (SOUND, ["-o", "out.csv"], "must end in .xlsx"),
        (SOUND, ["-o", "gone/out.xlsx"], "does not exist"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_gets_one_message_and_changes_no_file(tmp_path, monkeypatch, command, content, options, said):
    monkeypatch.chdir(tmp_path)
    files = {"in.xlsx": content, "in.recalculated.xlsx": b"earlier"}
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    code, output, messages = command("recalc", "in.xlsx", *options)
    assert (code, output, messages.count("\n")) == (1, "", 0)
    assert said in messages
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == files


def test_part_of_a_shared_formula_is_not_left_without_its_text(tmp_path):
    cells = {"A1": formula("B1", attributes='t="shared" ref="A1:A2" si="0"'), "A2": formula("", 0, 't="shared" si="0"')}
    (tmp_path / "in.xlsx").write_bytes(workbook({"S": cells}))
    with pytest.raises(InputError, match="S!A2 shares its formula"):
        recalculate(tmp_path / "in.xlsx", tmp_path / "out.xlsx", changes={"A1": 1})


@pytest.fixture(scope="module")
def swollen(tmp_path_factory):
    """A small file that unpacks to just past the limit."""
    path = tmp_path_factory.mktemp("swollen") / "swollen.xlsx"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in unpack(SOUND).items():
            with archive.open(name, "w") as part:
                part.write(content)
                if name == "xl/worksheets/0.xml":
                    part.writelines([b" " * (limits.UNPACKED_BYTES // 1000)] * 1000)
    return path


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
@pytest.mark.parametrize("arguments", [["recalc"], ["eval", "A1", "--data"]])
def test_a_workbook_past_the_unpacked_limit_is_refused_within_a_cap_on_memory(swollen, arguments):
    cap = limits.UNPACKED_BYTES // 2
    script = f"import resource; resource.setrlimit(resource.RLIMIT_DATA, ({cap}, {cap})); import xlsurvival.__main__"
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run([sys.executable, "-c", script, *arguments, swollen], capture_output=True, env=environment)
    assert (done.returncode, done.stderr.count(b"\n")) == (1, 1)
    assert f"past the limit of {limits.UNPACKED_BYTES:,}".encode() in done.stderr
