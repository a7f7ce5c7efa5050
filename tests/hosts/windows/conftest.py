"""These tests run Windows programs: directly on Windows, and elsewhere under Wine.

Each module is in the xdist group "windows", so that one worker sets Windows up, once. To keep that set-up from one run
to the next, name a folder in XLSURVIVAL_WINDOWS_FOLDER.
"""

import os
import sys
from pathlib import Path

import pytest
from support.excel import Excel
from support.windows import wine
from support.windows.computer import ODD, Computer
from support.windows.dll import RealWindows

OLDEST = "numpy==1.26.*", "scipy==1.11.*", "pandas==2.1.*"


@pytest.fixture(scope="session")
def computer(do_without, tmp_path_factory):
    if sys.platform != "win32" and (lack := wine.lack()):
        do_without(lack)
    folder = Path(os.environ.get("XLSURVIVAL_WINDOWS_FOLDER") or tmp_path_factory.mktemp("windows")).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    computer = Computer(folder) if sys.platform == "win32" else wine.Wine(folder)
    yield computer
    computer.close()


@pytest.fixture(scope="session")
def newest(computer):
    """A Python with xlsurvival and the newest libraries."""
    return computer.environment("newest")


@pytest.fixture(scope="session")
def oldest(computer):
    """One with the oldest that the project allows. In this numpy, Windows' default integer has 32 bits."""
    if sys.version_info >= (3, 13):
        pytest.skip("numpy 1.26 does not exist for this Python")
    return computer.environment("oldest", *OLDEST)


@pytest.fixture(params=["newest", "oldest"])
def python(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def user(computer):
    """The profile, and so TEMP, has spaces and letters outside the code page."""
    return computer.user(ODD)


@pytest.fixture
def start_excel():
    """Starts the VBA of a user's installed add-in, in the interpreter, over the real DLL."""
    started = []

    def start(user):
        started.append(RealWindows(user))
        excel = Excel(started[-1], user.addin).afresh()
        excel.located = user.computer.located
        return excel

    yield start
    for each in started:
        each.close()
