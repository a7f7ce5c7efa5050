"""install.cmd and uninstall.cmd, as a double-click runs them."""

import os
import shutil
import zipfile

import pytest
from support.windows.computer import ODD

from tools.reference import ROOT

pytestmark = pytest.mark.xdist_group("windows")

APPS_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\xlsurvival"
PYTHON_KEY = r"HKCU\Software\Python\PythonCore\test\InstallPath"
CALL = "IOWA_PS", "SQ", 10, 5
REMOVAL = r"""
import subprocess, sys, winreg
key = winreg.OpenKey(winreg.HKEY_CURRENT_USER, sys.argv[1].partition("\\")[2])
sys.exit(subprocess.call(winreg.QueryValueEx(key, "UninstallString")[0]))
"""


@pytest.fixture
def user(user):
    """Has Python on the PATH. On a real Windows, the entry of a real installation among the apps is put back."""
    user.variables |= {"PATH": rf"C:\Windows\System32;{user.computer.spelled(user.computer.python.parent)}"}
    user.variables |= {"PIP_COMPILE": "no", "PIP_NO_INDEX": "yes"}
    had_one = user.run("reg.exe", "export", APPS_KEY, saved := user.home.parent / "apps.reg")[0] == 0
    yield user
    if had_one:
        user.succeed("reg.exe", "import", saved)


@pytest.fixture
def source(user):
    """The project as it is downloaded."""
    folder = user.home / "Downloads" / "xlsurvival-main (1)"
    for name in ("xlsurvival", "installer", "workbooks"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("install.cmd", "uninstall.cmd", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder)
    return folder


@pytest.fixture
def only_wine(computer):
    if computer.is_real:
        pytest.skip("this computer's own Pythons cannot be hidden")


def double_click(user, *paths):
    """Run a script, with any further paths as if they were dropped on it."""
    words = " ".join(f'"{user.computer.spelled(path)}"' for path in paths)
    return user.run(f'cmd.exe /s /c "{words}"')


def wheels_in(folder, computer, without="?"):
    folder.mkdir()
    for wheel in computer.wheels("newest").iterdir():
        if not wheel.name.startswith(without):
            os.link(wheel, folder / wheel.name)
    return folder


def test_install_fail_to_upgrade_upgrade_and_remove(user, source, computer, start_excel):
    home, command = user.local / "Programs" / "xlsurvival", user.local / "Microsoft" / "WindowsApps" / "xlsurvival.exe"

    def installations():
        return sorted(folder.name for folder in (home / "envs").iterdir())

    def calculates():
        excel = start_excel(user)
        answer = excel.call(*CALL)
        excel.windows.close()
        return answer == 1.0

    def refused(*dropped):
        before = user.addin.read_bytes()
        code, output = double_click(user, source / "install.cmd", *dropped)
        assert (code, "was NOT installed" in output) == (1, True), output
        assert (installations(), user.addin.read_bytes() == before) == (["1"], True)
        return output

    shutil.copy(computer.wheel, wheels := wheels_in(source / "wheels", computer, without="hatchling"))
    code, output = double_click(user, source / "install.cmd")
    assert (code, "Traceback" in output) == (0, False), output
    assert "ok    Python answers Excel's call" in output
    assert output.rpartition("Nothing is broken.")[2].strip().startswith("Press any key")
    assert calculates()
    assert user.succeed(command, "eval", "=1+1") == "2\n"

    with user.holding_open(user.addin):
        assert "Close every Excel window" in refused()
        assert double_click(user, source / "uninstall.cmd")[0] == 1
    assert "probably lacks a wheel" in refused(wheels_in(user.documents / f"{ODD} wheels", computer, without="scipy"))
    # This release installs and calculates, but its server cannot start.
    (server := source / "xlsurvival" / "hosts" / "excel" / "__main__.py").write_text("raise SystemExit('spoilt')")
    assert "Started by itself: spoilt" in refused(computer.wheels("newest"))
    assert calculates()

    # With no folder of wheels, pip looks wherever it is set to look.
    shutil.copy(ROOT / server.relative_to(source), server)
    shutil.rmtree(wheels)
    user.variables["PIP_FIND_LINKS"] = "file:///" + computer.spelled(computer.wheels("newest")).replace("\\", "/")
    code, output = double_click(user, source / "install.cmd")
    assert (code, installations()) == (0, ["2"]), output
    assert calculates()
    assert user.succeed(command, "eval", "=1+1") == "2\n"

    shutil.rmtree(source)
    (mine := user.addin.with_name("PERSONAL.XLSB")).write_text("mine")
    assert "xlsurvival is removed" in user.succeed(computer.python, "-c", REMOVAL, APPS_KEY)
    assert (list(home.glob("*")), command.exists(), list(mine.parent.iterdir())) == ([], False, [mine])
    assert user.run("reg.exe", "query", APPS_KEY)[0] == 1


def test_removal_needs_no_python_and_may_be_repeated(user, source):
    ((home := user.local / "Programs" / "xlsurvival") / "envs" / "1").mkdir(parents=True)
    user.addin.parent.mkdir(parents=True)
    user.addin.touch()
    for _ in range(2):
        code, output = double_click(user, source / "uninstall.cmd")
        assert (code, home.exists(), user.addin.exists()) == (0, False, False), output


def test_with_no_python_it_says_what_to_get(only_wine, user, source):
    user.variables["PATH"] = r"C:\Windows\System32"
    code, output = double_click(user, source / "install.cmd")
    assert (code, "Windows installer (64-bit)" in output, (user.local / "Programs").exists()) == (9, True, False)


def test_a_python_that_only_the_registry_knows_is_found_and_judged(only_wine, user, source, computer):
    user.variables["PATH"] = r"C:\Windows\System32"
    user.variables |= dict.fromkeys(("TEMP", "TMP"), computer.folder)  # Wine's "for /f" fails if these have spaces
    (pretence := computer.python.parent / "Lib" / "sitecustomize.py").write_text(
        "import sysconfig; sysconfig.get_platform = lambda: 'win-arm64'"
    )
    user.succeed("reg.exe", "add", PYTHON_KEY, "/v", "ExecutablePath", "/d", computer.python, "/f")
    try:
        code, output = double_click(user, source / "install.cmd")
    finally:
        pretence.unlink()
        user.succeed("reg.exe", "delete", r"HKCU\Software\Python", "/f")
    assert (code, output.count("built for ARM64"), "Windows installer (64-bit)" in output) == (9, 1, True), output


def test_wheels_that_cannot_serve_are_refused_at_once(user, source):
    (wheels := source / "wheels").mkdir()
    assert "is not a folder with the wheels" in double_click(user, source / "install.cmd")[1]
    for name in ("xlsurvival-0.1.0-py3-none-any.whl", "numpy-9.0-cp399-cp399-win_amd64.whl"):
        zipfile.ZipFile(wheels / name, "w").close()
    code, output = double_click(user, source / "install.cmd")
    assert (code, "are for Python 3.99, but this computer has Python 3." in output) == (1, True), output


def test_two_installers_do_not_run_at_once(user, source):
    (home := user.local / "Programs" / "xlsurvival").mkdir(parents=True)
    hold = (
        "import msvcrt, sys; f = open(sys.argv[1], 'ab'); msvcrt.locking(f.fileno(), 2, 1); print(flush=True); input()"
    )
    first = user.start(user.computer.python, "-c", hold, home / "lock")
    first.stdout.readline()
    code, output = double_click(user, source / "install.cmd")
    first.communicate(b"\n")
    assert (code, "already running in another window" in output) == (1, True), output


def test_inside_a_zip_it_says_to_unpack(user):
    shutil.copy(ROOT / "install.cmd", user.temp)
    code, output = double_click(user, user.temp / "install.cmd")
    assert (code, "Extract All" in output) == (1, True)
