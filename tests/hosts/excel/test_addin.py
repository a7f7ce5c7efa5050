"""Build, install and remove, against a temporary profile. What needs Windows itself is in tests/hosts/windows/."""

import dataclasses
import sys
import sysconfig

import pytest

import xlsurvival
from xlsurvival.core.errors import InputError
from xlsurvival.functions import catalogue
from xlsurvival.hosts.checks import Check
from xlsurvival.hosts.excel import addin, machine, windows


@pytest.fixture
def profile(tmp_path, monkeypatch):
    folder = tmp_path / "Zoë O'Neil" / "AppData"
    monkeypatch.setenv("APPDATA", str(folder))
    monkeypatch.setattr(machine, "on_windows", lambda: False)
    return folder / "Microsoft" / "Excel" / "XLSTART"


@pytest.fixture
def sound_windows(profile, monkeypatch):
    """Each check of Windows passes."""
    monkeypatch.setattr(machine, "on_windows", lambda: True)
    for name in ("excel", "policies", "enabled", "dlls", "server"):
        monkeypatch.setattr(windows, name, lambda *_, name=name: Check(name, "ok", ""))


def failures():
    found = [check for check in addin.checks() if check.status == "fail"]
    assert all(check.remedy for check in found)
    return [check.detail for check in found]


def test_building_is_reproducible(xlam, templates, tmp_path):
    assert addin.build(tmp_path / "again.xlam", templates).read_bytes() == xlam.read_bytes()


def test_a_name_that_excel_would_not_load_is_refused(tmp_path):
    study = tmp_path / "study.xlsx"
    study.write_text("mine")
    with pytest.raises(InputError, match=r"ends in \.xlam"):
        addin.build(study)
    assert study.read_text() == "mine"


def test_install_and_remove_touch_only_their_own_file(profile):
    assert addin.remove() is None
    assert addin.install() == profile / addin.FILE_NAME
    (profile / "PERSONAL.XLSB").write_text("mine")
    addin.install()
    assert sorted(file.name for file in profile.iterdir()) == ["PERSONAL.XLSB", "xlsurvival.xlam"]
    assert failures() == []
    assert addin.remove() == profile / addin.FILE_NAME
    assert [file.name for file in profile.iterdir()] == ["PERSONAL.XLSB"]
    assert addin.remove() is None


def test_without_a_windows_profile(monkeypatch):
    monkeypatch.delenv("APPDATA", raising=False)
    with pytest.raises(InputError, match="only on Windows"):
        addin.install()
    assert addin.remove() is None
    assert [check.status for check in addin.checks()] == ["skip"]


def test_no_excel_is_no_failure_but_no_addin_is(sound_windows, profile, monkeypatch):
    assert failures() == [f"There is no {profile / addin.FILE_NAME}."]
    addin.install()
    assert [check.status for check in addin.checks()] == ["ok"] * 8
    addin.remove()
    monkeypatch.setattr(windows, "excel", lambda: Check("Excel", "skip", ""))
    assert [check.status for check in addin.checks()] == ["skip"]


def test_only_a_path_outside_the_code_page_needs_a_short_form(sound_windows, monkeypatch):
    monkeypatch.setattr(machine, "ANSI", "cp1252")
    monkeypatch.setattr(sys, "executable", r"C:\Users\Zoë O'Neil\python.exe")
    assert machine.this_machine().interpreter == sys.executable
    monkeypatch.setattr(sys, "executable", r"C:\Users\Łukasz\python.exe")
    assert failures() == ["The add-in cannot be built."]


def test_an_upgrade_of_xlwings_outdates_the_addin_until_it_is_installed_again(profile, monkeypatch):
    addin.install()
    before = machine.this_machine()
    monkeypatch.setattr(machine, "this_machine", lambda: dataclasses.replace(before, xlwings="9.2"))
    assert failures() == [f"It was built for xlwings {before.xlwings}, but this is xlwings 9.2."]
    addin.install()
    assert failures() == []


@pytest.mark.parametrize(
    ("owner", "name", "value", "words"),
    [
        (xlsurvival, "__version__", "99.0", "but this is xlsurvival 99.0"),
        (sys, "executable", "/moved/python", "but this is the Python at /moved/python"),
        (addin, "catalogue", lambda: [dataclasses.replace(catalogue()[0], name="NEW")], "functions of xlsurvival"),
    ],
)
def test_other_changes_that_outdate_the_addin(profile, monkeypatch, owner, name, value, words):
    addin.install()
    monkeypatch.setattr(owner, name, value)
    (failure,) = failures()
    assert words in failure


def test_a_template_that_is_gone(profile, templates):
    addin.install(templates)
    assert failures() == [f"Its template {templates['Gone']} is gone."]


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-99], lambda data: data[:9000] + bytes(99) + data[9099:]]
)
def test_a_damaged_addin(profile, damage):
    path = addin.install()
    path.write_bytes(damage(path.read_bytes()))
    (failure,) = failures()
    assert "is damaged" in failure


@pytest.mark.parametrize(
    ("build", "home", "words"),
    [
        ("win-arm64", r"C:\Python", "built for ARM64"),
        ("win32", r"C:\Python", "32 bits"),
        ("win-amd64", r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.12", "Microsoft Store"),
    ],
)
def test_a_python_that_cannot_serve_excel_is_named_and_refused(profile, monkeypatch, build, home, words):
    monkeypatch.setattr(machine, "on_windows", lambda: True)
    monkeypatch.setattr(sysconfig, "get_platform", lambda: build)
    monkeypatch.setattr(sys, "base_prefix", home)
    assert words in windows.python_kind().detail
    with pytest.raises(InputError, match=f"{words}.*64-bit"):
        addin.install()
    assert not profile.exists()


@pytest.mark.parametrize(("folder", "words"), [("a$(b)", "characters in that path"), ("a" * 2000, "too long")])
def test_a_path_that_the_dll_would_garble_and_that_has_no_short_form_is_refused(profile, monkeypatch, folder, words):
    monkeypatch.setattr(sys, "executable", rf"C:\Users\{folder}\python.exe")
    with pytest.raises(InputError, match=f"{words}.*folder with a plain name"):
        addin.install()
