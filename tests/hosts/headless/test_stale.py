"""Values that were not calculated, links to other workbooks, and iteration: what each gives, and who is told."""

import openpyxl
import pytest
from support.raw_xlsx import MAIN, column, dynamic, formula, pack, relations, unpack, workbook

from xlsurvival.core.errors import InputError
from xlsurvival.hosts.headless import calculate, evaluate, recalculate
from xlsurvival.hosts.headless.book import load
from xlsurvival.hosts.sharing import share

KEPT = {"A1": 5, "A2": formula("MYMACRO(A1)", 7), "A3": "=A2*2", "A4": "=A1*2", "A5": "=SUM(A3:A4)"}


def cells(problems):
    return [problem.cell for problem in problems]


@pytest.fixture
def kept(tmp_path):
    (path := tmp_path / "in.xlsx").write_bytes(workbook({"S": KEPT}, {"Twice": "S!$A$2*2"}))
    return path


@pytest.mark.parametrize(
    ("text", "is_stale"),
    [
        ("SUM(A:A)", True),
        ("SUM($A$1:$A$200)", True),
        ("Twice", True),
        ('INDIRECT("A3")', True),
        ('COUNTIF($A$1:$A$200,">0")', True),
        ("SUMPRODUCT(($A$1:$A$200>ROW())*1)", True),
        ("STDEV(A1:A3)", True),
        ("SUBTOTAL(9,$A$1:$A$200)", True),
        ("MATCH(14,$A$1:$A$200,0)", True),
        ('IOWA_PS("S0",10,$A$3)', True),
        ("IFERROR($A$2/0,1)", True),
        ("ROWS($H$1#)", True),
        ("$H$2", True),
        ("IF($A$1>0,1,$A$2)", False),
        ("INDEX($A$1:$A$200,4)", False),
        ("SUM($A$6:$A$200)", False),
        ("ROWS($A$1:$A$5)", False),
    ],
)
def test_whatever_reads_a_kept_value_may_be_stale(text, is_stale):
    """In four cells, so that all but the first get it from an index or as a column."""
    more = column("C", [f"={text}"] * 4) | {"H1": dynamic("SEQUENCE(A2)", "H1")}
    done = calculate(workbook({"S": KEPT | more}, {"Twice": "S!$A$2*2"}))
    assert cells(done.unevaluated) == ["A2"]
    assert set(cells(done.stale)) == {"A3", "A5", "H1"} | ({"C1", "C2", "C3", "C4"} if is_stale else set())


def test_only_the_rows_that_read_a_kept_value_are_stale():
    done = calculate(workbook({"S": KEPT | column("B", [f"=A{row}+1" for row in range(1, 7)])}))
    assert cells(done.stale) == ["B2", "A3", "B3", "A5", "B5"]


def test_they_are_counted_listed_and_marked(kept, command):
    code, output, messages = command("recalc", kept, "--show", "A1:A5", "--show", "Twice", "--show", "A4")
    footnote = "* May be stale: it was not calculated, or depends on a value that was not."
    assert output.splitlines()[:15] == [
        *("A1:A5", " 5", " 7*", "14*", "10", "24*", footnote, ""),
        *("Twice", "14*", footnote, ""),
        *("A4", "10", ""),
    ]
    assert "2 other formulas may be stale:\n  S!A3, S!A5: It depends on a formula that kept" in messages
    assert code == 4


def test_the_copy_asks_excel_to_calculate_them(kept, tmp_path):
    recalculate(kept, once := tmp_path / "once.xlsx", changes={"A1": 6})
    sheet = unpack(once)["xl/worksheets/0.xml"].decode()
    assert [f'<f ca="1">{text}</f>' in sheet for text in ("MYMACRO(A1)", "A2*2", "A1*2")] == [True, True, False]
    assert b'fullCalcOnLoad="1"' in unpack(once)["xl/workbook.xml"]
    assert not load(once).file.awaits_calculation, "its other values can be trusted"
    recalculate(once, twice := tmp_path / "twice.xlsx")
    assert once.read_bytes() == twice.read_bytes()
    recalculate(kept, once, changes={"A2": 1})
    assert b"calcPr" not in unpack(once)["xl/workbook.xml"]


def test_a_copy_of_values_says_what_it_froze(kept, command, tmp_path):
    code, _, messages = command("recalc", kept, "--values", "-o", copy := tmp_path / "values.xlsx")
    assert code == 4
    assert "constants in place of 3 formulas whose value may be stale" in messages
    book = openpyxl.load_workbook(copy)
    assert (book.sheetnames, book.active["A5"].value) == (["S", "Stale values"], 24)
    assert [row[0].value for row in book["Stale values"]["A4:B7"]] == ["S!A2", "S!A3", "S!A5", None]
    with pytest.warns(UserWarning, match="3 formulas whose value may be stale"):
        recalculate(kept, copy, values=True)
    recalculate(kept, copy, values=True, changes={"A2": 1})
    assert openpyxl.load_workbook(copy).sheetnames == ["S"]


LINK = f"""<externalLink xmlns="{MAIN}"><externalBook>
<sheetNames><sheetName val="Rates 2024"/><sheetName val="Gone"/></sheetNames>
<definedNames><definedName name="Life" refersTo="='Rates 2024'!$B$2"/></definedNames>
<sheetDataSet><sheetData sheetId="0">
<row r="1"><cell r="A1" t="str"><v>poles</v></cell><cell r="B1"><v>40</v></cell><cell r="C1"/></row>
<row r="2"><cell r="A2" t="str"><v>meters</v></cell><cell r="B2"><v>15</v></cell>
<cell r="C2" t="e"><v>#N/A</v></cell></row>
</sheetData><sheetData sheetId="1" refreshError="1"><row r="1"><cell r="A1"><v>1</v></cell></row></sheetData>
</sheetDataSet></externalBook></externalLink>"""


def linked(text):
    links = '<externalReferences><externalReference r:id="r2"/></externalReferences>'
    sheet = {"A1": 2, "A2": formula(text, 99), "A3": "=A2", "A4": "=A1"}
    parts = unpack(
        workbook(
            {"S": sheet}, {"Lives": "'[1]Rates 2024'!$A:$B"}, after=links, extras={"externalLink": ("link.xml", LINK)}
        )
    )
    return pack(parts | {"xl/_rels/link.xml.rels": relations([("externalLinkPath", r"file:///C:\Plant\Rates.xlsx")])})


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("'[1]Rates 2024'!$B$1*A1", 80),
        ("SUM('[1]RATES 2024'!B1:B99)", 55),
        ('VLOOKUP("meters",Lives,2,FALSE)', 15),
        ("INDEX('[1]Rates 2024'!B1:B2,A1)+MEDIAN('[1]Rates 2024'!B1:B2)", 42.5),
        ("[1]!Life+'[1]Rates 2024'!C1", 15),
        ("IFERROR('[1]Rates 2024'!C2,A1)", 2),
        ('IOWA_PS("S0",[1]!Life,15)', 0.5),
    ],
)
def test_a_link_gives_its_stored_values_and_is_reported(text, answer):
    done = calculate(linked(text))
    assert (done.value("A3"), done.unevaluated, cells(done.stale)) == (pytest.approx(answer), [], ["A2", "A3"])
    assert done.stale[0].reason == "It depends on the values stored for the link to Rates.xlsx."


@pytest.mark.parametrize(
    "text",
    [
        "'[1]Rates 2024'!B7",
        "[1]Gone!A1",
        "[1]Other!A1",
        "[2]Gone!A1",
        "[1]!Unknown",
        "OFFSET('[1]Rates 2024'!B1,5,0)",
        "SUMIF('[1]Rates 2024'!B1:B9,15,'[1]Rates 2024'!A1)",
        "INDIRECT(\"'[1]Rates 2024'!B1\")",
    ],
)
def test_cells_that_a_link_has_not_stored_are_never_read_as_blanks(text):
    done = calculate(linked(text))
    assert (done.value("A3"), cells(done.unevaluated), cells(done.stale)) == (99, ["A2"], ["A3"])


def test_a_link_alone_gives_the_exit_code_and_the_warning_of_a_stale_value(tmp_path, command):
    (path := tmp_path / "in.xlsx").write_bytes(linked("[1]!Life"))
    assert [command(*words)[0] for words in (["recalc", path], ["eval", "A3", "--data", path])] == [4, 4]
    with pytest.warns(UserWarning, match="link to Rates.xlsx"):
        assert evaluate("A3", path) == 15


def test_nothing_can_be_put_into_another_workbook():
    with pytest.raises(InputError, match="Lives is not a range of this workbook's cells"):
        calculate(linked("1"), {"Lives": 1})


def iterated(sheet, settings="", **more):
    return calculate(workbook({"S": sheet, **more}, after=f'<calcPr iterate="1" {settings}/>'))


def test_interest_on_the_average_balance():
    """closing = opening + 5% of the mean of both, so that each year multiplies by 1.025 / 0.975."""
    sheet = {"C1": 1000, "E1": "=SUM(B:B)", "E2": '=SUMIF(C:C,">1100")', "E3": "=STDEV(C5:C6)*SQRT(2)"}
    for row in range(2, 7):
        sheet |= {f"A{row}": f"=C{row - 1}", f"B{row}": f"=0.05*AVERAGE(A{row},C{row})", f"C{row}": f"=A{row}+B{row}"}
    done = iterated(sheet, 'iterateDelta="1E-10"')
    balances = [1000 * (1.025 / 0.975) ** year for year in range(6)]
    assert [row[0] for row in done.rows("C1:C6")] == pytest.approx(balances, abs=1e-8)
    expected = [balances[5] - 1000, sum(balances[2:]), balances[5] - balances[4]]
    assert [row[0] for row in done.rows("E1:E3")] == pytest.approx(expected, abs=1e-7)
    assert (done.unevaluated, done.stale, done.failures) == ([], [], [])


def test_a_circle_through_long_ranges_and_other_sheets():
    """Each of 100 shares is 1 + a two-hundredth of their total, which makes each 2."""
    shares = column("A", [f'=1+T!$A$1/400+SUMIF($A$1:$A$100,">0")/400+0*B{row}' for row in range(1, 101)])
    done = iterated(
        shares,
        'iterateDelta="1E-12"',
        T={"A1": "=SUM(S!$A$1:$A$100)", "A2": dynamic("SEQUENCE(ROUND(A1/100,0))", "A2")},
    )
    assert (done.value("T!A1"), done.rows("T!A2#"), done.stale) == (pytest.approx(200), [[1], [2]], [])


@pytest.mark.parametrize(("settings", "value"), [("", 2 - 2**-10), ('iterateDelta="0.1"', 1.9375)])
def test_iteration_stops_at_the_workbook_s_own_change(settings, value):
    assert iterated({"A1": formula("A1/2+1", 0)}, settings).value("A1") == value


def test_a_circle_that_does_not_settle_has_its_last_value_and_is_reported():
    sheet = {"A1": formula("A1+1", 5), "A2": "=A1*2", "B1": formula("IF(B1=0,NOW(),B1)", 45000), "B2": "=B1"}
    done = iterated(sheet, 'iterateCount="10"')
    assert done.rows("A1:B2") == [[15, 45000], [30, 45000]]
    assert cells(done.stale) == ["A1", "A2"]
    assert "did not settle in 10 iterations" in done.stale[1].reason


def test_a_circle_passes_on_a_kept_value_and_may_close_only_later():
    sheet = {"A1": formula("A2/2+A9", 0), "A2": formula("A1", 0), "A3": "=A2", "A9": formula("MYMACRO()", 1)}
    sheet |= {"C1": formula("C1/2+1", 0), "C2": formula("IF(C1>1.5,C3/2+1,0)", 0), "C3": formula("C2", 0)}
    done = iterated(sheet, 'iterateDelta="1E-9"')
    assert [done.value("A3"), done.value("C3")] == pytest.approx([2, 2])
    assert cells(done.stale) == ["A1", "A2", "A3"]


def test_a_workbook_that_iterates_can_be_shared(tmp_path):
    sheet = {"A1": formula('A1/2+IOWA_PS("S0",10,10)', 0), "A2": "=A1*3"}
    (source := tmp_path / "in.xlsx").write_bytes(workbook({"S": sheet}, after='<calcPr iterate="1"/>'))
    assert share(source, copy := tmp_path / "shared.xlsx").live == 1
    assert calculate(copy).value("A2") == pytest.approx(3, abs=0.005)
