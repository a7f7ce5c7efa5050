"""A study started from the ribbon: `xlsurvival study` in a process of its own, so that Excel and its cells go on."""

import itertools
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Literal, NamedTuple

from xlsurvival.core.errors import InputError
from xlsurvival.hosts.files import atomic_output
from xlsurvival.hosts.programs import SEALED

_LONGEST_PATH = 218  # that Excel opens
_LONGEST_MESSAGE = 700  # a message box holds about a thousand characters
_FLAGS_ADVICE = (
    'Words that start with -- belong to the command "xlsurvival study". To do without, save the ledger as a workbook '
    "of one sheet, with the headers Account, Vintage, Year, Amount and Kind; or, for a register, Account, Installed, "
    "Retired and Cost."
)


class News(NamedTuple):
    """How a study stands. `message` is its progress, the reason why it failed, or what to know about `workbook`."""

    state: Literal["running", "done", "failed"]
    message: str
    workbook: str = ""


class Job:
    """One study. The workbook goes beside the ledger or, if that folder is closed to it, into `spare_folder`."""

    def __init__(self, ledger: str, choices: str, spare_folder: str) -> None:
        for file in filter(None, (ledger, choices)):
            if re.match(r"https?:", file, re.IGNORECASE):
                raise InputError(f"{file} is on the web. Save a copy on this computer, and pick that.")
        self._ledger = Path(ledger)
        self._folders = [self._ledger.parent, *filter(Path.is_absolute, [Path(spare_folder)])]
        # The work is done out of sight, so that a study which is stopped leaves nothing among the user's files.
        folder = self._scratch = Path(tempfile.mkdtemp(prefix="xlsurvival-"))
        self._draft, self._progress, self._messages = folder / "study.xlsx", folder / "progress", folder / "messages"
        self._progress.touch()
        given = [
            f"--output={self._draft}",
            f"--progress-file={self._progress}",
            *[f"--choices={choices}"] * bool(choices),
        ]
        with self._messages.open("wb") as messages:
            self._process = subprocess.Popen(
                [sys.executable, *SEALED, "-X", "utf8", "-m", "xlsurvival", "study", *given, "--", ledger],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=messages,
                env=os.environ | {"TMPDIR": str(folder)},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )

    def news(self) -> News:
        """Never waits. Once the state is not "running", the job is over."""
        if (code := self._process.poll()) is None:
            *whole_lines, _ = ("Starting\n" + self._progress.read_text("utf-8", "replace")).split("\n")
            return News("running", whole_lines[-1])
        try:
            lines = self._messages.read_text("utf-8", "replace").strip().splitlines()
            if not self._draft.exists():  # the command writes it whole or not at all
                return News("failed", _reason(lines, code))
            grave = (line for line in lines if " has no rate. " in line or line.startswith("Warning: "))
            return self._deliver(_shortened("\n".join(grave)))
        finally:
            self.stop()

    def stop(self) -> None:
        """End the study, and leave nothing behind."""
        self._process.kill()
        self._process.wait()
        # On Windows that was only a launcher, and the Python behind it holds its files for a moment longer.
        for _ in range(40):
            shutil.rmtree(self._scratch, ignore_errors=True)
            if not self._scratch.exists():
                break
            time.sleep(0.05)

    def _deliver(self, message: str) -> News:
        for folder in self._folders:
            try:
                with atomic_output(target := _free_name(folder, self._ledger.stem)) as temporary:
                    shutil.copyfile(self._draft, temporary)
            except (InputError, OSError):
                message = f"Nothing can be written in {folder}.\n{message}".strip()
            else:
                return News("done", message, str(target))
        return News("failed", f"{message}\nCopy the ledger to a folder of your own, and run the study again.")


def _free_name(folder: Path, ledger_name: str) -> Path:
    """A name that no file has, and that Excel can open."""
    room = _LONGEST_PATH - len(str(folder / " study 999.xlsx"))
    if room < 1:
        raise InputError(f"The path of {folder} is too long for Excel.")
    stem = ledger_name.translate(str.maketrans("[]", "()"))[:room]
    names = itertools.chain([f"{stem} study.xlsx"], (f"{stem} study {number}.xlsx" for number in itertools.count(2)))
    return next(folder / name for name in names if not os.path.lexists(folder / name))


def _reason(lines: list[str], code: int) -> str:
    _, found, reason = ("\n" + "\n".join(lines)).partition("\nError: ")
    if not found:
        return _shortened(f"Python stopped before the study was finished. {lines[-1] if lines else f'Code {code}.'}")
    return _shortened(reason) + f"\n\n{_FLAGS_ADVICE}" * bool(re.search(r" --[a-z]", reason))


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_MESSAGE else f"{text[:_LONGEST_MESSAGE]}..."
