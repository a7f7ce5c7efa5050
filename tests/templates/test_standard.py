"""What every template must meet."""

import itertools
import re
import zipfile

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.formula import ArrayFormula
from support.same_text import first_difference
from support.workbook_rules import faults

from tools.reference import ROOT
from xlsurvival.hosts.headless import calculate
from xlsurvival.templates import TEMPLATES

every_template = pytest.mark.parametrize("template", TEMPLATES.values(), ids=TEMPLATES)
STUDIES = {name: template for name, template in TEMPLATES.items() if name != "self-check"}
every_study = pytest.mark.parametrize("template", STUDIES.values(), ids=STUDIES)


@every_template
def test_the_committed_workbook_is_current(template, tmp_path):
    template.build(fresh := tmp_path / "fresh.xlsx")
    with zipfile.ZipFile(template.path) as old, zipfile.ZipFile(fresh) as new:
        assert old.namelist() == new.namelist()
        for part in old.namelist():
            difference = first_difference(*(each.read(part).decode().replace("\r\n", "\n") for each in (old, new)))
            assert not difference, f"{part}: {difference}. Run: python -m xlsurvival.templates {template.name}"


def test_no_workbook_is_left_over():
    paths = {template.path for template in TEMPLATES.values()}
    folder = next(iter(paths)).parent
    assert set(folder.glob("[a-z]*.xlsx")) - set(folder.glob("*.recalculated.xlsx")) == paths


@every_study
def test_it_calculates_cleanly_and_follows_its_input(template):
    calculation = calculate(template.path)
    assert not calculation.failures
    assert not calculation.unevaluated
    assert calculation.value("Warnings") == 0
    assert all(isinstance(value, float | int | str) and value != "" for _, value in calculation.rows("Headline"))
    name, value = template.probe
    assert calculate(template.path, {name: value}).results != calculation.results


@pytest.mark.parametrize("name", ["hiller", "franco", "robison", "nachlas", "oh"])
def test_a_papers_checks_all_hold(name):
    calculation = calculate(TEMPLATES[name].path)
    assert calculation.value("Checks_agreeing") > 0
    assert calculation.value("Checks_differing") == 0


def _cells_under(chart):
    first, last = chart.anchor._from, chart.anchor.to
    return CellRange(None, first.col + 1, first.row + 1, last.col + 1, last.row + 1)


def _flat(cells):
    return itertools.chain(*cells) if isinstance(cells, tuple) else [cells]


@every_study
def test_it_is_finished_like_a_deliverable(template):
    book = openpyxl.load_workbook(template.path, data_only=True)
    assert book.sheetnames[0] == "Start here"
    assert any(sheet.data_validations.count for sheet in book)
    for sheet in book:
        assert sheet["A1"].value
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        # With no limit to the length Calc can drop a last row, and with one it ignores page breaks.
        assert (sheet.page_setup.fitToHeight == 0) == bool(sheet.row_breaks.brk), sheet.title
        errors = {cell.value for row in sheet.iter_rows() for cell in row if cell.data_type == "e"}
        assert errors <= {"#N/A"}, sheet.title
        frozen = sheet.sheet_view.pane.ySplit or 0 if sheet.sheet_view.pane else 0
        assert all(chart.anchor._from.row >= frozen for chart in sheet._charts), (
            f"{sheet.title}: a chart is half frozen"
        )
        assert [cell.coordinate for cell in sheet[3][1:] if cell.value] == [], f"{sheet.title}: row 3 is for warnings"
        covered = [_cells_under(chart) for chart in sheet._charts]
        assert all(one.isdisjoint(other) for one, other in itertools.combinations(covered, 2)), sheet.title
        assert not [cell.coordinate for area in covered for row in sheet[area.coord] for cell in row if cell.value]
        for series in (series for chart in sheet._charts for series in chart.series if series.xVal):
            for source in (series.xVal.numRef or series.xVal.strRef, series.yVal.numRef):
                name, cells = source.f.rsplit("!", 1)
                kinds = {cell.data_type for cell in _flat(book[name.strip("'")][cells]) if cell.value is not None}
                assert "s" not in kinds, f"Excel would plot {source.f} as 1, 2, 3 or as 0"
    with zipfile.ZipFile(template.path) as package:
        charts = [package.read(part).decode() for part in package.namelist() if re.search(r"charts/chart\d", part)]
    assert charts
    for chart in charts:
        assert chart.count("<c:title>") == 3, "a chart has a title, and so has each axis"
        values = re.findall(r"<c:(?:yVal|val)>.*?</c:(?:yVal|val)>", chart)
        assert any("<c:pt " in series for series in values), "a chart is empty"


@pytest.mark.parametrize(
    ("name", "numbers"),
    [("hiller", (2, 4)), ("franco", (3, 5)), ("robison", (1, 7)), ("nachlas", (2, 5)), ("oh", (6, 0))],
)
def test_each_table_and_figure_of_a_paper_is_there_under_its_number(name, numbers):
    book = openpyxl.load_workbook(TEMPLATES[name].path, data_only=True)
    sheets = [sheet for sheet in book if sheet.title not in ("Start here", "Against the paper")]
    headings = [cell.value for sheet in sheets for row in sheet["A1:M4"] for cell in row if cell.font.b]
    titles = [chart.title.tx.rich.p[0].r[0].t for sheet in sheets for chart in sheet._charts]
    for word, texts, count in zip(("Table", "Figure"), (headings, titles), numbers, strict=True):
        found = {int(match[1]) for text in texts if (match := re.match(rf"{word} (\d)\. ", str(text)))}
        assert found == set(range(1, count + 1))


@every_template
def test_nothing_in_it_is_known_to_trouble_excel(template):
    assert faults(template.path) == []


@every_template
def test_it_says_which_excel_it_needs(template):
    book = openpyxl.load_workbook(template.path)
    assert any(f"needs Excel {template.oldest_excel} or later" in str(cell.value) for cell in book.worksheets[0]["A"])
    cells = (cell.value for sheet in book for cell in sheet._cells.values() if cell.data_type == "f")
    newer = set(re.findall(r"_xlfn\.([\w.]+)", " ".join(getattr(cell, "text", cell) for cell in cells)))
    assert template.oldest_excel == 2021 or newer <= {
        "BETA.DIST",
        "AGGREGATE",
        *["IFNA"] * (template.oldest_excel > 2010),
    }
    (row,) = re.findall(rf"(?m)^\| `{template.name}` \|.*", (ROOT / "docs" / "templates.md").read_text("utf-8"))[:1]
    assert f"| {template.oldest_excel} |" in row


def _with(sheet=None, name=None, merge=None, rule=None, **cells):
    book = openpyxl.Workbook()
    book.active.title = sheet or "Sheet"
    for each in filter(None, ("Ages", name)):
        book.defined_names[each] = DefinedName(each, attr_text="Sheet!$H$1:$H$9")
    if merge:
        book.active.merge_cells(merge)
    if rule:
        book.active.add_data_validation(DataValidation(sqref="A1", **rule))
    for cell, formula in cells.items():
        book.active[cell] = formula
    return book


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"name": "PM1"}, "name PM1"),
        ({"name": "R2C3"}, "name R2C3"),
        ({"name": "Lifetable"}, "name Lifetable"),
        ({"sheet": "History"}, "sheet name"),
        ({"A1": "=" + "1+" * 4100 + "1"}, "8,192"),
        ({"A1": f'="{"x" * 256}"'}, "255"),
        ({"A1": "=IFNA(B1,0)"}, "misspelt"),
        ({"A1": "=Age"}, "not defined"),
        ({"A1": "=SUM(Ages*2)"}, "@"),
        ({"A1": "=SUM(IF(ISNUMBER(Ages),1))"}, "@"),
        ({"A1": "=INDEX(B1:C9,0,1)+1"}, "@"),
        ({"A1": '=IOWA_PS("R3",10,B1)'}, "@"),
        ({"rule": {"type": "list", "formula1": f'"{"a," * 128}"'}}, "formula1"),
        ({"rule": {"errorTitle": "x" * 33}}, "errorTitle"),
        ({"merge": "A2:B2", "A1": ArrayFormula("A1:A9", "=Ages")}, "overlaps"),
        ({"A5": "=1", "A1": ArrayFormula("A1:A9", "=Ages")}, "inside the array"),
    ],
)
def test_what_would_trouble_excel_is_noticed(parts, words, tmp_path):
    _with(**parts).save(path := tmp_path / "book.xlsx")
    (fault,) = faults(path)
    assert words in fault


def test_a_stale_number_or_word_is_noticed():
    assert first_difference('<c r="A1">0.12345678</c>', '<c r="A1">0.12345679</c>') is None
    assert first_difference('<c r="A1">0.1234</c>', '<c r="A1">0.1235</c>')
    assert first_difference('<c r="A1000000">x</c>', '<c r="A1000001">x</c>')
    assert first_difference("<c>x</c>", "<c>y</c>")
