"""Workbooks bind as they open, in the VBA interpreter."""

import subprocess
from dataclasses import replace

import openpyxl
import pytest
import xlsxwriter
from pyopenvba.apps.excel import Range
from pyopenvba.exceptions import VBARuntimeError
from support.com import Windows
from support.excel import Excel
from support.same_text import first_difference

from tools.reference import ROOT
from xlsurvival import CellError
from xlsurvival.hosts.headless import calculate
from xlsurvival.templates import TEMPLATES

MANUAL, AUTOMATIC = -4135, -4105
FORMAT_1 = "bcf7e0d"
COLLEAGUE = r"C:\Users\Zoë O'Neil\AppData\Roaming\Microsoft\Excel\XLSTART\xlsurvival.xlam"
CALL = 'IOWA_PS("SQ",10,B1)'
LINKED = "'" + COLLEAGUE.replace("'", "''") + f"'!{CALL}"
BOUND = {name: template for name, template in TEMPLATES.items() if template.needs_addin}
OURS = ("Notes_to_read", "Cut_short")


@pytest.fixture
def excel(excel):
    excel.run("ThisWorkbook.Workbook_Open")
    excel.windows.activated.clear()
    excel.windows.server.calls.clear()
    return excel


@pytest.fixture
def book(tmp_path):
    """Writes a workbook whose A1 holds a formula with the stored value 0.5, and whose B1 is 5."""

    def write(formula, names=(), protected=(), file="book.xlsx"):
        with xlsxwriter.Workbook(tmp_path / file) as workbook:
            sheet = workbook.add_worksheet()
            sheet.write_formula("A1", f"={formula}", None, 0.5)
            sheet.write("B1", 5)
            for name in names:
                workbook.define_name(name, "=Sheet1!$B$1")
            for name, content in dict(protected).items():
                locked = workbook.add_worksheet(name)
                locked.write_column("A1", ["Heading", content])
                locked.protect()
        return tmp_path / file

    return write


def after_an_edit(excel):
    excel.put("B1", [[15]])
    return excel.value("A1")


def named(excel, name):
    """A named range, calculated afresh."""
    excel.workbook.calculator.rebuild()
    return excel.evaluate(f'ActiveWorkbook.Names("{name}").RefersToRange.Value2')


def without_spills(monkeypatch):
    """Excel 2016 and 2019."""

    def unknown(*args):
        raise VBARuntimeError(438, "Object doesn't support this property or method")

    for name in ("formula2", "hasspill", "spillparent"):
        monkeypatch.setitem(Range._vba_members, name, replace(Range._vba_members[name], getter=unknown, setter=unknown))


def as_array_formulas(path, target):
    """The workbook as an Excel with no spills reads it. openpyxl drops the marks of dynamic arrays."""
    openpyxl.load_workbook(path).save(target)
    return target


@pytest.mark.parametrize("template", BOUND.values(), ids=BOUND)
def test_every_template_binds_after_enable_editing_and_gives_its_results(excel, template):
    assert excel.open_as_user(template.path, protected_view=True) == []
    assert (excel.workbook.unbound, excel.workbook.saved) == (set(), True)
    assert (excel.application.calculation, excel.application.enable_events) == (AUTOMATIC, True)
    if template.name == "self-check":
        assert named(excel, "Verdict") == "PASS"
    else:
        assert first_difference(str(named(excel, "Headline")), str(calculate(template.path).rows("Headline"))) is None


def test_the_self_check_tells_an_unknown_function_from_a_silent_python(excel, xlam):
    excel.application.enable_events = False
    excel.open_as_user(TEMPLATES["self-check"].path)
    excel.application.enable_events = True
    assert named(excel, "Verdict") == "NOT LOADED"
    silent = Excel(Windows(), xlam)
    silent.run("ThisWorkbook.Workbook_Open")
    silent.open_as_user(TEMPLATES["self-check"].path)
    silent.windows.can_start, silent.windows.server.is_dead = False, True
    assert named(silent, "Verdict") == "NO ANSWER"


@pytest.mark.parametrize("name", ["what-if", "self-check"])
def test_a_workbook_of_the_first_format_binds(excel, name, tmp_path):
    try:
        content = subprocess.check_output(["git", "show", f"{FORMAT_1}:workbooks/{name}.xlsx"], cwd=ROOT)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("this copy does not have the project's history")
    (old := tmp_path / "my study.xlsx").write_bytes(content)
    assert excel.open_as_user(old) == []
    assert excel.workbook.unbound == set()


def test_the_calculator_works_in_the_model_and_python_is_not_started(excel):
    path = TEMPLATES["calculator"].path
    assert excel.open_as_user(path) == []
    excel.range("B5", "Curve").vba_set("Value2", "~L3.5")
    expected = calculate(path, {"Curve_type": "~L3.5"}).rows("Headline")
    assert first_difference(str(named(excel, "Headline")), str(expected)) is None
    assert excel.windows.activated == []


@pytest.mark.parametrize("template", BOUND.values(), ids=BOUND)
def test_an_older_excel_binds_the_templates_that_say_so_and_tells_of_the_others(excel, template, tmp_path, monkeypatch):
    without_spills(monkeypatch)
    excel.application.calculation = MANUAL
    (message,) = excel.open_as_user(as_array_formulas(template.path, tmp_path / "old.xlsx"))
    assert (excel.workbook.unbound == set()) == (template.oldest_excel == 2016)
    assert ("Use Excel 2021 or Microsoft 365" in message) == (template.oldest_excel == 2021)
    assert len(message) < 1000, "a message box would cut it"


@pytest.mark.parametrize("protected_view", [False, True])
@pytest.mark.parametrize(
    "path", [COLLEAGUE, r"\\server\tools\XLSURVIVAL (2).xlam", "https://example.com/xlsurvival.xlam"]
)
def test_a_colleagues_workbook_is_bound_by_its_link_alone(excel, book, path, protected_view):
    formula = "'" + path.replace("'", "''") + f"'!{CALL}"
    assert excel.open_as_user(book(formula), [r"C:\data\prices.xlsx", path], protected_view) == []
    assert excel.workbook.links == [r"C:\data\prices.xlsx", excel.addin.FullName()]
    assert excel.workbook.saved
    assert "mend" not in excel.windows.server.calls
    assert after_an_edit(excel) == 0.0


@pytest.mark.parametrize("protected_view", [False, True])
@pytest.mark.parametrize(
    ("formula", "names", "links"),
    [
        ("SUM(B1,NOW())", (), ()),
        (CALL, (), ()),
        ("LIFETABLE(B1)", ("Verdict", "Cut_short"), (r"C:\xlsurvival\rival.xlam", r"C:\a\xlsurvival.xlsx")),
        (CALL, (), (r"C:\a\xlsurvival tools.xlam", r"C:\a\my xlsurvival.xlam")),
    ],
)
def test_a_strangers_workbook_is_not_touched(excel, book, formula, names, links, protected_view, monkeypatch):
    def forbidden(*args):
        raise AssertionError("a setting or a cell was changed")

    for owner, name in ((type(excel.application), "calculation"), (Range, "formula2"), (type(excel.workbook), "saved")):
        monkeypatch.setitem(owner._vba_members, name, replace(owner._vba_members[name], setter=forbidden))
    assert excel.open_as_user(book(formula, names), links, protected_view) + excel.tick() == []
    assert (excel.workbook.links, excel.workbook.saved) == (list(links), True)
    assert (excel.windows.activated, excel.timers) == ([], [])


def test_a_template_that_was_bound_and_saved_is_left_alone_unless_it_shows_an_unknown_name(excel, book):
    here = [excel.addin.FullName()]
    assert excel.open_as_user(book(CALL, OURS, {"Locked": "=1+1"}), here) == []
    assert excel.windows.activated == []
    path = book(CALL, OURS, file="partly.xlsx")
    excel.application.enable_events = False
    excel.open_as_user(path, here)
    assert after_an_edit(excel) == CellError("#NAME?")
    excel.application.enable_events = True
    excel.announce("WorkbookOpen", excel.workbook)
    assert excel.value("A1") == 0.0
    assert not excel.workbook.saved, "the user's own edit is still to be saved"


def test_a_template_that_a_colleague_has_only_partly_bound(excel, book):
    assert excel.open_as_user(book(CALL, OURS), [COLLEAGUE]) == []
    assert (excel.workbook.links, after_an_edit(excel)) == ([excel.addin.FullName()], 0.0)


def test_binding_leaves_no_other_workbook_marked_as_changed_and_hides_no_change(excel, book):
    edited = excel.workbook
    excel.put("A1", [[1]])
    edited.saved = False
    excel.open_as_user(book("NOW()", file="clock.xlsx"))
    clock = excel.workbook
    excel.open_as_user(book(CALL, OURS))
    assert (edited.saved, clock.saved, excel.workbook.saved) == (False, True, True)


def test_a_workbook_that_was_open_before_the_addin_is_bound(xlam, book):
    excel = Excel(Windows(), xlam)
    excel.open_as_user(book(CALL, OURS))
    assert excel.workbook.unbound
    excel.run("ThisWorkbook.Workbook_Open")
    assert after_an_edit(excel) == 0.0


def test_a_timer_binds_a_workbook_that_is_never_activated_and_forgets_one_that_is_closed(excel, book):
    excel.application.enable_events = False
    excel.open_as_user(book(CALL, OURS, file="closed.xlsx"))
    closed = excel.workbook
    excel.open_as_user(book(CALL, OURS))
    excel.application.enable_events = excel.protected_view = True
    for each in (closed, excel.workbook):
        excel.announce("WorkbookOpen", each)
    assert [excel.tick() for _ in range(9)] == [[]] * 9
    assert excel.timers == [], "an Excel that stays unready is not asked for ever"
    excel.announce("WorkbookOpen", excel.workbook)
    closed.Close()
    excel.protected_view = False
    assert excel.tick() == []
    assert (bool(closed.unbound), excel.workbook.unbound) == (True, set())


@pytest.mark.parametrize(("formula", "names", "links"), [(CALL, OURS, ()), (LINKED, (), (COLLEAGUE,))])
def test_a_protected_sheet_is_told_with_its_remedy_and_the_rest_is_bound(excel, book, formula, names, links):
    (message,) = excel.open_as_user(book(formula, names, {"Rates": f"={formula}", "Cover": "Text"}), links)
    assert message.startswith("book.xlsx\n\nThese could not be tied to the add-in")
    assert "Rates (the sheet is protected)\n\nUnprotect the sheets, then click Repair formulas" in message
    assert "Cover" not in message
    assert after_an_edit(excel) == 0.0
    for sheet in ("Rates", "Cover"):
        excel.sheet(sheet).sheet.vba_get("Unprotect")
    assert "could not" not in excel.click("XlsRepairClicked")[0]
    assert excel.workbook.unbound == set()


def test_a_python_that_does_not_start_is_told_once(xlam, book):
    excel = Excel(Windows(), xlam)
    excel.windows.can_start = False
    excel.run("ThisWorkbook.Workbook_Open")
    (message,) = excel.open_as_user(book(CALL, OURS)) + excel.tick()
    assert "Its xlsurvival formulas do not calculate yet. Python did not start." in message
    assert (excel.application.calculation, excel.application.enable_events) == (AUTOMATIC, True)


def test_manual_calculation_is_kept_and_told_but_no_macro_is_stopped_for_it(excel, book):
    excel.application.calculation = MANUAL
    assert excel.open_as_user(book(CALL, OURS)) == ["book.xlsx\n\nCalculation is manual: press F9."]
    excel.application.display_alerts = False
    assert excel.open_as_user(book(CALL, OURS, file="other.xlsx")) == []
    assert excel.application.status_bar == "xlsurvival, other.xlsx: Calculation is manual: press F9."
    assert excel.application.calculation == MANUAL
