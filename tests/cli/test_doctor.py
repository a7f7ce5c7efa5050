"""`doctor` always comes back."""

import sys
import threading

from typer.testing import CliRunner

from xlsurvival.cli import app, doctor
from xlsurvival.hosts import programs
from xlsurvival.hosts.checks import Check

# Starts a second program, which inherits its output and lasts until the file that it is given is gone.
LEAVES_A_CHILD = """
import subprocess, sys
wait = "import os, sys, time\\nfor _ in range(6000): os.stat(sys.argv[1]); time.sleep(0.1)"
subprocess.Popen([sys.executable, "-c", wait, sys.argv[1]], stdout=sys.stdout)
print("done")
"""


def test_a_program_is_not_waited_for_beyond_its_own_end_or_its_time(tmp_path):
    (flag := tmp_path / "flag").touch()
    assert programs.run([sys.executable, "-c", LEAVES_A_CHILD, flag], 300) == (True, "done")
    flag.unlink()
    succeeded, output = programs.run([sys.executable, "-c", "import time; time.sleep(600)"], 0.5)
    assert (succeeded, output.endswith("did not finish in 0.5 seconds.")) == (False, True)
    assert not programs.run([tmp_path / "absent"], 1).succeeded


def test_a_check_that_hangs_or_exits_is_a_failure_and_the_rest_go_on(monkeypatch):
    released = threading.Event()

    def hanging():
        yield Check("First", "ok", "Fine.")
        released.wait()

    monkeypatch.setattr(doctor, "_PATIENCE_SECONDS", 2)
    monkeypatch.setattr(doctor, "_package", hanging)
    monkeypatch.setattr(doctor, "_excel", lambda: sys.exit("Gone"))
    monkeypatch.setattr(doctor, "_calc", lambda: [Check("Last", "ok", "Fine.")])
    result = CliRunner().invoke(app, ["doctor"])
    released.set()
    assert [line for line in result.output.splitlines() if line[:1].strip()] == [
        "ok    First: Fine.",
        "FAIL  xlsurvival: The next check gave no answer in 2 seconds.",
        "FAIL  Excel: The check itself failed (SystemExit: Gone).",
        "ok    Last: Fine.",
        "2 to mend. Start with the first.",
    ]
    assert result.exit_code == 1
