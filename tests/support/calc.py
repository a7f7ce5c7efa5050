"""A real LibreOffice Calc with a profile of its own, and the command line aimed at that profile."""

import contextlib
import json
import os
import select
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import uuid
from pathlib import Path

from xlsurvival.hosts.calc.office import environment

DRIVER = Path(__file__).parents[1] / "hosts" / "calc" / "driver.py"
PATIENCE = 300


def private_environment(folder):
    """LibreOffice's own variables for the user's profile and for all users' extensions, where root installs."""
    places = {"UserInstallation": folder / "profile", "UNO_SHARED_PACKAGES_CACHE": folder / "shared"}
    return environment() | {name: path.as_uri() for name, path in places.items()} | {"HOME": str(folder)}


def command(variables, *arguments, python=sys.executable, **options):
    """Run `xlsurvival`. Returns its exit code and all that it printed."""
    done = subprocess.run(
        [python, "-m", "xlsurvival", *arguments], env=variables, capture_output=True, text=True, **options
    )
    return done.returncode, done.stdout + done.stderr


def python_with_uno(office):
    """An interpreter that can drive LibreOffice: its own, or the system's."""
    for python in (office.folder / "python", office.folder.parent / "Resources" / "python", Path("/usr/bin/python3")):
        if python.is_file() and subprocess.run([python, "-c", "import uno"], capture_output=True).returncode == 0:
            return python
    return None


class Calc:
    """A headless Calc. Its methods are those of Driver in tests/hosts/calc/driver.py."""

    def __init__(self, office, variables):
        pipe = f"xlsurvival-{uuid.uuid4().hex}"
        start = [office.folder / "soffice", "--headless", "--norestore", f"--accept=pipe,name={pipe};urp;"]
        self.process = subprocess.Popen(start, env=variables, start_new_session=True, stderr=subprocess.DEVNULL)
        self._driver = subprocess.Popen(
            [python_with_uno(office), DRIVER, pipe], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )

    def __getattr__(self, method):
        def ask(*arguments):
            print(json.dumps([method, *arguments]), file=self._driver.stdin, flush=True)
            if not select.select([self._driver.stdout], [], [], PATIENCE)[0]:
                self.close()
                raise TimeoutError(f"Calc hangs in {method}")
            reply = json.loads(self._driver.stdout.readline())
            assert "failure" not in reply, reply["failure"]
            return reply["value"]

        return ask

    def open_copy(self, workbook, folder):
        """Calc locks what it opens, with a file beside it."""
        self.open(Path(shutil.copy(workbook, tempfile.mkdtemp(dir=folder))).as_uri())

    def processes(self, word):
        """The live processes that this Calc started and whose command holds `word`."""
        listing = subprocess.run(["ps", "-A", "-ww", "-o", "pid=,pgid=,args="], capture_output=True, text=True).stdout
        rows = (line.split(None, 2) for line in listing.splitlines())
        return [int(pid) for pid, group, text in rows if int(group) == self.process.pid and word in text]

    def workers(self):
        return self.processes("xlsurvival.hosts.calc.worker")

    def close(self):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        with contextlib.suppress(OSError), self._driver:
            self._driver.kill()


def eventually(condition):
    """Whether the condition comes true, given ample time."""
    for _ in range(PATIENCE):
        if condition():
            return True
        time.sleep(0.1)
    return False
