"""`xlsurvival addin` and `xlsurvival doctor`, against private profiles."""

import ast
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path

import pytest
from support.calc import command, private_environment
from typer.testing import CliRunner

from xlsurvival.cli import app
from xlsurvival.core.errors import InputError
from xlsurvival.hosts.calc import addin, extension
from xlsurvival.hosts.calc.office import Office
from xlsurvival.hosts.excel import addin as excel

IS_ROOT = hasattr(os, "geteuid") and os.geteuid() == 0


def run(*arguments):
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def install_prove_and_remove(variables, for_whom, **how):
    code, output = command(variables, "addin", "install", "calc", **how)
    assert code == 0, output
    assert f"for {for_whom}." in output
    code, output = command(variables, "doctor", "calc", **how)
    assert code == 0, output
    assert "ok    Self-check in Calc" in output
    assert command(variables, "addin", "remove", "calc", **how) == (0, "Removed from LibreOffice Calc.\n")
    assert command(variables, "addin", "remove", "calc", **how) == (0, "There was nothing to remove.\n")


def test_install_prove_and_remove_with_a_virtual_environment_active(office, tmp_path):
    variables = private_environment(tmp_path)
    variables["PATH"] = f"{Path(sys.executable).parent}:{variables['PATH']}"
    install_prove_and_remove(variables, "all users" if IS_ROOT else "you")


@pytest.mark.skipif(not IS_ROOT, reason="the other tests already run as an ordinary user")
def test_the_same_as_an_ordinary_user_with_an_awkward_path(office):
    """Root's own Python may be closed to others, so the user gets the system's, with the packages of this one."""
    nobody = {"user": 65534, "group": 65534, "extra_groups": [], "cwd": "/"}
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        os.chown(home, 65534, 65534)
        variables = private_environment(home)
        python = home / 'Zoë\'s "own" $env' / "bin" / "python"
        made = subprocess.run(["/usr/bin/python3", "-m", "venv", "--without-pip", python.parents[1]], **nobody)
        for packages in python.parents[1].glob("lib/*/site-packages"):
            (packages / "ours.pth").write_text(f"import site; site.addsitedir({sysconfig.get_path('purelib')!r})")
        if made.returncode or command(variables, "--version", python=python, **nobody)[0]:
            pytest.skip("an ordinary user cannot run these packages with the system's Python")
        install_prove_and_remove(variables, "you", python=python, **nobody)


def test_doctor_finds_a_missing_and_an_outdated_add_in(office, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", private_environment(tmp_path))

    def findings():
        return {check.name: check for check in addin.checks(tmp_path) if check.status == "fail"}

    assert "not installed" in findings()["Calc add-in"].detail
    with monkeypatch.context() as older:
        older.setattr(extension, "catalogue", lambda every=extension.catalogue: every()[1:])
        addin.install()
    (stale,) = findings().values()
    assert "another version" in stale.detail
    assert "addin install calc" in stale.remedy
    addin.install()
    assert addin._extension(office).status == "ok"


def test_an_old_libreoffice_is_named_with_what_to_do(tmp_path, monkeypatch):
    monkeypatch.setattr(Office, "run", lambda *arguments: (True, "LibreOffice 7.4.7.2 40(Build:2)"))
    monkeypatch.setattr(addin, "find_office", lambda: Office(tmp_path))
    release, scripting, *_ = addin.checks(tmp_path)
    assert (release.status, scripting.status) == ("fail", "fail")
    assert "7.4" in release.detail
    assert "backports" in release.remedy
    assert "recalc" in release.remedy
    assert "python3-uno" in scripting.remedy


def test_without_libreoffice(monkeypatch, tmp_path):
    monkeypatch.setattr(shutil, "which", lambda name: None)
    monkeypatch.setattr("xlsurvival.hosts.calc.office._file_name", lambda program: "absent")
    with pytest.raises(InputError, match="LibreOffice was not found"):
        addin.install()
    assert [check.status for check in addin.checks(tmp_path)] == ["skip"]


def test_doctor_finds_an_excel_add_in_that_an_xlwings_upgrade_has_outdated(tmp_path, monkeypatch):
    monkeypatch.setenv("APPDATA", str(tmp_path))
    assert run("addin", "install", "excel").exit_code == 0
    assert run("doctor", "excel").exit_code == 0
    record = excel.xlam.read_record
    monkeypatch.setattr(excel.xlam, "read_record", lambda path: record(path) | {"xlwings": "0.30.0"})
    result = run("doctor", "excel")
    assert result.exit_code == 1
    assert "built for xlwings 0.30.0" in result.output
    assert 'What to do: Close Excel and run "xlsurvival addin install excel"' in result.output
    assert "Removed" in run("addin", "remove", "excel").output
    assert not list(tmp_path.rglob("*.xlam"))


def test_doctor_names_a_broken_library_and_goes_on(monkeypatch):
    monkeypatch.setitem(sys.modules, "formualizer", None)
    monkeypatch.setattr(excel, "checks", lambda: 1 / 0)
    result = run("doctor", "excel")
    assert result.exit_code == 1
    assert "formualizer does not load" in result.output
    assert "FAIL  Excel: The check itself failed" in result.output


@pytest.mark.parametrize(("host", "name"), [("calc", "xlsurvival.oxt"), ("excel", "xlsurvival.xlam")])
def test_build_needs_no_spreadsheet_program(tmp_path, host, name):
    assert run("addin", "build", host, "-o", str(tmp_path)).exit_code == 0
    assert zipfile.is_zipfile(tmp_path / name)
    (mine := tmp_path / "study.xlsx").write_text("mine")
    with pytest.raises(InputError, match="ends in"):
        run("addin", "build", host, "-o", str(mine))
    assert mine.read_text() == "mine"


def test_the_shim_needs_only_an_old_standard_library_and_uno(tmp_path):
    allowed = sys.stdlib_module_names | {"uno", "unohelper", "com", "xlsurvival_calc"}
    with zipfile.ZipFile(extension.build(tmp_path)) as package:
        sources = [package.read(name) for name in package.namelist() if name.endswith(".py")]
    nodes = [node for source in sources for node in ast.walk(ast.parse(source, feature_version=(3, 9)))]
    modules = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    modules |= {node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level}
    assert "uno" in modules
    assert {module.partition(".")[0] for module in modules} <= allowed
