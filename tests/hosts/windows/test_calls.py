"""From the add-in's VBA through xlwings' real DLL and COM to the real server, and back."""

import pickle
import sys

import openpyxl
import pytest
from support.com import to_python, to_variant
from support.examples import example_arguments
from support.excel import as_shown, kinds
from support.plant import write_ledger
from support.windows.computer import ODD
from support.windows.dll import UNSET

from xlsurvival import CellError, call
from xlsurvival.core.curves import Iowa
from xlsurvival.functions import catalogue
from xlsurvival.hosts.excel.cells import ERROR_BASE
from xlsurvival.hosts.excel.machine import SERVER_MODULE
from xlsurvival.templates import TEMPLATES

pytestmark = pytest.mark.xdist_group("windows")

CALL = "IOWA_PS", "SQ", 10, 5
PID = "__import__('os').getpid()"
CALL_THEM = """
import pathlib, pickle, xlsurvival
file = pathlib.Path("calls")
file.write_bytes(pickle.dumps({name: xlsurvival.call(name, *given) for name, given in pickle.loads(file.read_bytes())}))
"""
CLEAN_UPS_ON_LEAVING = """(lambda seen: (
    setattr(__import__("xlwings")._xlwindows.Apps, "cleanup", lambda: seen.append(1)),
    __import__("atexit")._run_exitfuncs(),
    str(len(seen)),
)[-1])([])"""
WAIT_FOR_THEM = """
import sys, _winapi
processes = [_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, int(pid)) for pid in sys.argv[1:]]
print("watching", flush=True)
print(*(_winapi.WaitForSingleObject(process, 30_000) for process in processes))
"""


@pytest.fixture
def excel(user, newest, start_excel):
    user.install_addin(newest)
    return start_excel(user)


def ask(excel, procedure, *arguments, module=SERVER_MODULE):
    """Call the server with no VBA in between."""
    sent = to_variant([0.0] * len(arguments))
    sent.items[:] = arguments
    return to_python(excel.windows.invoke("CallUDF", module, procedure, sent))


@pytest.mark.parametrize(("libraries", "profile"), [("newest", "plain"), ("newest", ODD), ("oldest", ODD)])
def test_every_example_equals_xlsurvival_call(computer, start_excel, request, libraries, profile):
    python, user = request.getfixturevalue(libraries), computer.user(profile)
    examples = [(function.name, example_arguments(function)) for function in catalogue()]
    (calls := user.documents / "calls").write_bytes(pickle.dumps(examples))
    user.succeed(python, "-c", CALL_THEM)
    expected = {name: as_shown(result) for name, result in pickle.loads(calls.read_bytes()).items()}
    assert [name for name, result in expected.items() if isinstance(result, CellError)] == []

    user.install_addin(python)
    excel = start_excel(user)
    found = {name: excel.call(name, *given) for name, given in examples}
    assert found == expected
    assert kinds(list(found.values())) == kinds(list(expected.values()))
    assert excel.call("IOWA_RR", "S0", 10, 0.5) == pytest.approx(0.0199, abs=5e-5), "as Oh et al. print it"


def test_blanks_errors_text_and_shapes_cross_whole(excel):
    ages = [[5], [CellError("#N/A")], [None], [-1], [True], ["15"]]
    assert excel.call("IOWA_PS", "SQ", 10, excel.put("A1", ages)) == as_shown(call("IOWA_PS", "SQ", 10, ages))
    assert "#N/A" in str(excel.call("XLS_WHY"))
    assert excel.call("IOWA_PS", "SQ", 10, [[5, 15]]) == [[1.0, 0.0]]
    assert excel.call("IOWA_PS", "Łódź李\N{GRINNING FACE}", 10, 5) == CellError("#VALUE!")
    assert "Łódź李\N{GRINNING FACE}" in excel.call("XLS_WHY")[1][3]


def test_70000_rows_cross_in_both_directions(excel):
    excel.call(*CALL)
    ages = to_variant([[float(age)] for age in range(70_000)], base=1)
    surviving = [share for (share,) in ask(excel, "calculate", "IOWA_PS", "", False, "O1", 70_000.0, ages)]
    assert surviving == pytest.approx([1 - age / 140_000 for age in range(70_000)], rel=1e-12)


def test_help_and_why_take_a_string_that_vba_never_set(excel):
    """That is a null BSTR: with no workbook open, or with the formula hidden."""
    excel.call(*CALL)
    assert [row[0] for row in ask(excel, "manual", UNSET)[1:]] == [each.name for each in catalogue()]
    place = to_variant(0)
    ((reason,),) = ask(excel, "explain", UNSET, to_variant(ERROR_BASE + 2007), place, place)
    assert reason.startswith("This cell is #DIV/0!")


def test_the_module_for_import_functions_answers_too(excel):
    excel.call(*CALL)
    assert ask(excel, "IOWA_PS", "O1", 10.0, 5.0, module="xlsurvival.udfs") == 0.75


def test_a_template_binds_and_calculates(excel):
    excel.run("ThisWorkbook.Workbook_Open")
    assert excel.open_as_user(TEMPLATES["what-if"].path) == []
    excel.range("B5:B7", "What if").vba_set("Value2", to_variant([["O1"], [20.0], [10.0]], base=1))
    assert excel.evaluate('ActiveWorkbook.Names("Remaining_life").RefersToRange.Value2') == pytest.approx(15)


def test_a_server_that_dies_is_replaced_with_no_error_in_any_cell(excel, user):
    for _ in range(3):
        assert excel.call(*CALL) == 1.0
        user.succeed("taskkill.exe", "/f", "/pid", str(excel.windows.evaluate(PID)))
    assert excel.call(*CALL) == 1.0
    # The next call ends the process before it has answered.
    excel.windows.evaluate("setattr(__import__('xlsurvival'), 'call', lambda *a, **k: __import__('os')._exit(1))")
    assert excel.call(*CALL) == 1.0


def test_nothing_in_the_profile_or_beside_a_workbook_stops_the_server_or_chooses_its_code(
    computer, newest, start_excel
):
    user = computer.user()
    user.install_addin(newest)
    for name in ("xlsurvival", "xlwings", "numpy", "sitecustomize", "pythoncom"):
        (user.documents / f"{name}.py").write_text("raise SystemExit('a file beside the workbook was imported')")
    for folder in (user.documents, user.home / ".xlwings"):
        folder.mkdir(exist_ok=True)
        (folder / "xlwings.conf").write_bytes(b'"INTERPRETER_WIN","other.exe"\n\xff\x81')
    user.damage_com_cache()
    before = set(user.temp.rglob("*"))
    user.variables |= {"PYTHONPATH": user.documents, "PYTHONHOME": user.documents, "XLWINGS_ON_SERVER": "true"}
    excel = start_excel(user)
    assert excel.call(*CALL) == 1.0
    pid = excel.windows.evaluate(PID)
    excel.add_workbook()
    assert (excel.call(*CALL), excel.windows.evaluate(PID)) == (1.0, pid)
    assert computer.located(excel.windows.evaluate("__import__('os').getcwd()")) == newest.parents[1]
    modules = set(excel.windows.evaluate("' '.join(__import__('sys').modules)").split())
    assert not {"pandas", "xlwings.pro"} & modules
    search_path = excel.windows.evaluate("'|'.join(__import__('sys').path)").split("|")
    assert not {"", ".", computer.spelled(user.documents)} & set(search_path)
    assert set(user.temp.rglob("*")) == before


def test_the_server_ends_no_excel_as_it_leaves(excel):
    """xlwings' own exit handler would end every Excel that has no window."""
    excel.call(*CALL)
    assert excel.windows.evaluate(CLEAN_UPS_ON_LEAVING) == "0"


def test_the_server_starts_with_no_temporary_folder_at_all(user, newest, start_excel):
    user.install_addin(newest)
    user.variables |= dict.fromkeys(("TEMP", "TMP"), r"Q:\gone")
    assert start_excel(user).call(*CALL) == 1.0


def test_packages_installed_with_pip_user_are_found_in_a_profile_that_the_dll_garbles(
    user, computer, newest, start_excel
):
    (site := user.roaming / "Python" / f"Python3{sys.version_info.minor}" / "site-packages").mkdir(parents=True)
    elsewhere = computer.spelled(newest.parents[1] / "Lib" / "site-packages")
    (site / "all.pth").write_text(f"import site; site.addsitedir({elsewhere!a})")
    user.install_addin(computer.python)
    assert start_excel(user).call(*CALL) == 1.0


def test_a_study_runs_beside_the_cells_and_opens(excel, user):
    (folder := user.documents / "100% & more").mkdir()
    ledger = write_ledger(folder / "%TEMP% ~ 李 [a-z].csv", {"Łódź": Iowa("R3", 12)})
    (choices := folder / "$TEMP.csv").write_text("Account,Curve\nŁódź,40-S2\n", encoding="utf-8")
    assert excel.start_study(user.computer.spelled(ledger), user.computer.spelled(choices)) == []
    assert (excel.call(*CALL), excel.tick(), len(excel.timers)) == (1.0, [], 1)
    assert excel.wait_for_study() == []
    assert excel.workbook.name == "%TEMP% ~ 李 (a-z) study.xlsx"
    summary = openpyxl.load_workbook(folder / excel.workbook.name)["Summary"]
    assert {"Łódź", "40-S2"} <= {cell for row in summary.values for cell in row}


def test_the_server_and_its_study_end_with_excel(excel, user):
    ledger = write_ledger(user.documents / "plant.csv", dict.fromkeys(range(300), Iowa("R3", 12)))
    excel.start_study(user.computer.spelled(ledger))
    study = f"__import__('sys').modules['{SERVER_MODULE}']._studies[0]._process.pid"
    pids = [str(excel.windows.evaluate(each)) for each in (PID, study)]
    watcher = user.start(user.computer.python, "-c", WAIT_FOR_THEM, *pids)
    assert watcher.stdout.readline().strip() == b"watching"
    excel.windows.close()
    assert watcher.communicate()[0].split() == [b"0", b"0"]
    assert list(user.documents.iterdir()) == [ledger]
