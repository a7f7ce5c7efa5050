"""The worker's life: it starts on demand, is restarted, is stopped when it hangs, and ends with Calc."""

import contextlib
import os
import signal
import subprocess
import sys

import pytest
from support.calc import Calc, command, eventually, private_environment

from xlsurvival import __version__
from xlsurvival.hosts.calc import addin, extension
from xlsurvival.hosts.calc.shim import CallError
from xlsurvival.hosts.calc.shim.link import Link


def request(function, *arguments):
    return {"function": function, "arguments": arguments, "date1904": False, "failures": []}


@pytest.fixture
def link():
    with contextlib.closing(Link(extension.worker_command(), 120)) as link:
        yield link


def test_calc_restarts_a_worker_that_dies(calc):
    calc.type({"A1": "=XLS_VERSION()"})
    assert calc.value("A1") == __version__
    (first,) = calc.workers()
    os.kill(first, signal.SIGKILL)
    calc.recalculate()
    assert calc.value("A1") == __version__
    (second,) = calc.workers()
    assert second != first


@pytest.mark.parametrize("ending", ["quits", "crashes"])
def test_the_worker_ends_with_calc(office, tmp_path, ending):
    variables = private_environment(tmp_path)
    assert command(variables, "addin", "install", "calc")[0] == 0
    with contextlib.closing(Calc(office, variables)) as calc:
        calc.open()
        assert not calc.workers()
        calc.type({"A1": "=XLS_VERSION()"})
        assert calc.value("A1") == __version__
        assert calc.workers()
        if ending == "quits":
            calc.quit()
        else:
            for process in calc.processes("soffice.bin"):
                os.kill(process, signal.SIGKILL)
        assert eventually(lambda: not calc.workers())


def test_a_hung_call_is_an_error_in_its_cell(office, tmp_path, monkeypatch):
    hangs = [sys.executable, "-c", "import time; time.sleep(1000)  # xlsurvival.hosts.calc.worker"]
    variables = private_environment(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(os, "environ", variables)
        patch.setattr(extension, "worker_command", lambda: hangs)
        patch.setattr(extension, "TIMEOUT_SECONDS", 0.2)
        addin._change(office, "add", extension.build(tmp_path))
    with contextlib.closing(Calc(office, variables)) as calc:
        calc.open()
        calc.type({"A1:B1": "{=XLS_VERSION()}"})
        assert calc.rows("A1:B1") == [
            ["#VALUE!", "No answer came in 0.2 seconds, so the call was stopped. Try less data."]
        ]
        assert not calc.workers()


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGSTOP")
@pytest.mark.parametrize("rows", [1, 100_000], ids=["while reading", "while writing"])
def test_after_a_timeout_the_next_call_is_answered(link, rows):
    link.ask(request("XLS_VERSION"))
    link.process.send_signal(signal.SIGSTOP)
    link.timeout = 0.1
    with pytest.raises(CallError, match="No answer came"):
        link.ask(request("IOWA_PS", "R3", 10, [[1.0]] * rows))
    link.timeout = 120
    assert link.ask(request("XLS_VERSION")) == [[__version__]]


def test_the_worker_ends_in_the_middle_of_a_call():
    program = (
        "import os, time; from xlsurvival.hosts.calc import worker; "
        "worker.answer = lambda request: (os.write(2, b'busy\\n'), time.sleep(1000)); worker.main()"
    )
    with subprocess.Popen([sys.executable, "-c", program], stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdin.write(b"{}\n")
        process.stdin.flush()
        assert process.stderr.readline() == b"busy\n"
        process.stdin.close()
        assert process.wait(60) == 0


@pytest.mark.parametrize(
    ("start", "advice"), [(["no-such-python"], "addin install calc"), ([sys.executable, "-c", "pass"], "doctor")]
)
def test_a_python_that_is_gone_or_broken_is_explained(start, advice):
    with pytest.raises(CallError, match=advice):
        Link(start, 120).ask(request("XLS_VERSION"))


def test_no_variable_or_folder_chooses_what_is_imported(link, tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("raise SystemExit")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PYTHONHOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    assert link.ask(request("XLS_VERSION")) == [[__version__]]


def test_a_nan_is_an_error_and_not_a_blank(link):
    assert link.ask(request("IOWA_RR", "R3", 10, 5, float("nan"))) == [[{"error": "#VALUE!"}]]
