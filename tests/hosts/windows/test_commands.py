"""Every command on Windows, with the oldest and the newest libraries, for a user with an odd profile."""

import json
import re

import openpyxl
import pytest
from support.plant import write_ledger
from support.same_text import first_difference
from typer.main import get_command

from xlsurvival import __version__, call
from xlsurvival.cli import app
from xlsurvival.core.curves import Iowa
from xlsurvival.study import run_study
from xlsurvival.templates import TEMPLATES

pytestmark = pytest.mark.xdist_group("windows")

DEFAULT_BITS = "import numpy; print(numpy.arange(1).itemsize * 8)"
RECALCULATE = """
import pathlib, sys
from xlsurvival.hosts.headless import recalculate
for path in map(pathlib.Path, sys.argv[1:]):
    recalculate(path, pathlib.Path(path.name), keep_room=True)
"""


@pytest.fixture
def xlsurvival(user, python):
    """Runs the command as pip installed it, and returns what it printed."""
    return lambda *arguments: user.succeed(python.with_name("xlsurvival.exe"), *arguments)


def cells(path):
    return str([list(sheet.values) for sheet in openpyxl.load_workbook(path, data_only=True)])


def test_the_two_sets_of_libraries_differ_in_their_default_integer(user, oldest, newest):
    assert [user.succeed(python, "-c", DEFAULT_BITS).strip() for python in (oldest, newest)] == ["32", "64"]


def test_no_command_is_left_out_here():
    tried = {"addin", "doctor", "eval", "functions", "lambdas", "new", "recalc", "share", "study"}
    assert set(get_command(app).commands) == tried


def test_functions(xlsurvival):
    assert xlsurvival("--version") == f"xlsurvival {__version__}\n"
    assert "Median life" in xlsurvival("functions", "LIFETABLE")


def test_new_and_recalc(xlsurvival, user):
    assert "Wrote" in xlsurvival("new", "self-check", "-o", user.documents)
    assert "PASS" in xlsurvival("recalc", "self-check.xlsx", "-o", "李.xlsx", "--show", "Verdict")


def test_share_and_lambdas(xlsurvival, user):
    xlsurvival("new", "what-if", "-o", "Łódź.xlsx", "--force")
    assert "Still live" in xlsurvival("share", "Łódź.xlsx")
    assert "IOWA.RR" in xlsurvival("lambdas", "Łódź.shared.xlsx", "-o", "Łódź.shared.xlsx")
    assert "14.52" in xlsurvival("recalc", "Łódź.shared.xlsx", "--show", "Remaining_life")


def test_every_template_recalculates_to_its_stored_results(user, python):
    studies = [template.path for template in TEMPLATES.values() if template.name != "self-check"]
    user.succeed(python, "-c", RECALCULATE, *studies)
    for path in studies:
        assert first_difference(cells(user.documents / path.name), cells(path), rel=2e-4) is None, path.name


def test_eval_takes_its_formula_and_its_file_as_they_are_typed(xlsurvival, user):
    (user.documents / "ages[1].csv").write_text("5\n")
    (user.documents / "ages1.csv").write_text("15\n")
    user.variables["A"] = "B"
    assert xlsurvival("eval", '=IOWA_PS("O1",10,$A$1)&"%A%"', "--data", "ages[1].csv") == "0.75%A%\n"


def test_a_count_of_two_billion_cells(xlsurvival, user):
    (user.documents / "one.csv").write_text("5\n")
    assert xlsurvival("eval", '=COUNTIF(A:BZT,"<>x")', "--data", "one.csv") == f"{2_048 * 1_048_576}\n"


def test_study_equals_the_study_made_here(xlsurvival, user):
    ledger = write_ledger(user.documents / "Łódź.csv", {f"{n} 李": Iowa("R3", 8 + n) for n in range(3)})
    assert "Studied 3 of 3 accounts" in xlsurvival("study", ledger, "-o", "there.xlsx")
    run_study(ledger, user.documents / "here.xlsx")
    # The audit names each machine's own Python and libraries.
    both = (re.sub(r"on Python [^']*", "", cells(user.documents / name)) for name in ("there.xlsx", "here.xlsx"))
    assert first_difference(*both, rel=2e-4) is None


def test_install_doctor_and_remove(xlsurvival, user):
    assert "Installed" in xlsurvival("addin", "install", "excel")
    report = xlsurvival("doctor")
    assert "ok    Python answers Excel's call: xlwings' DLL started Python" in report
    assert report.endswith("\nNothing is broken.\n")
    assert "Removed" in xlsurvival("addin", "remove", "excel")
    assert list(user.addin.parent.iterdir()) == []


def test_both_addins_are_built_and_calcs_worker_answers(xlsurvival, user, python):
    for host in ("excel", "calc"):
        xlsurvival("addin", "build", host, "-o", user.documents)
    assert {file.name for file in user.documents.iterdir()} == {"xlsurvival.xlam", "xlsurvival.oxt"}
    # A fit loads more of SciPy while the worker's other thread waits on its input.
    arguments = [[[3], [5], [8], [9], [12]], None, None, None, "Shape"]
    request = {"function": "LIFE_FIT", "arguments": arguments, "date1904": False, "failures": []}
    worker = user.start(python, "-E", "-P", "-m", "xlsurvival.hosts.calc.worker")
    worker.stdin.write(json.dumps(request).encode() + b"\n")
    worker.stdin.flush()
    reply = json.loads(worker.stdout.readline())
    worker.communicate()
    assert reply == [[pytest.approx(call("LIFE_FIT", *arguments))]]


def test_a_file_that_excel_holds_open_is_left_whole(user, newest):
    user.install_addin(newest)
    (book := user.documents / "what-if.xlsx").write_text("mine")
    for file, arguments, words in (
        (user.addin, ("addin", "install", "excel"), "open in Excel"),
        (user.addin, ("addin", "remove", "excel"), "Close every Excel window"),
        (book, ("new", "what-if", "--force"), "open in Excel"),
    ):
        before = file.read_bytes()
        with user.holding_open(file):
            code, output = user.run(newest, "-m", "xlsurvival", *arguments)
        assert (code, words in output) == (1, True), output
        assert (list(file.parent.iterdir()), file.read_bytes()) == ([file], before)
