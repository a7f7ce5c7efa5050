"""What `doctor` finds on Windows."""

import json
import shutil

import pytest

pytestmark = pytest.mark.xdist_group("windows")

EXCEL = ("HKEY_CLASSES_ROOT", r"Excel.Application\CurVer", "")
SECURITY = r"Software\Policies\Microsoft\Office\16.0\Excel\Security"
CLOUD = r"Software\Policies\Microsoft\Cloud\Office\16.0\Excel\Security"
DISABLED = r"Software\Microsoft\Office\16.0\Excel\Resiliency\DisabledItems"
RULES = r"Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
INTUNE = ("HKEY_LOCAL_MACHINE", r"SOFTWARE\Policies\Microsoft\Windows Defender\Policy Manager", "ASRRules")
CHILDREN, WIN32 = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A", "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b"
EMAIL = "be9ba2d9-53ea-4cdc-84e5-9b1eeee46550"

SETTINGS = [
    (EXCEL, "Excel.Application.16", None),
    (EXCEL, "Excel.Application.15", "older than Excel 2016"),
    (("HKEY_CURRENT_USER", SECURITY, "RequireAddinSig"), 1, "must be signed"),
    (("HKEY_CURRENT_USER", SECURITY, "RequireAddinSig"), 0, None),
    (("HKEY_CURRENT_USER", CLOUD, "disablealladdins"), 1, "all add-ins are disabled"),
    (("HKEY_CURRENT_USER", rf"{SECURITY}\Trusted Locations", "AllLocationsDisabled"), 1, "not trusted"),
    (("HKEY_LOCAL_MACHINE", rf"SOFTWARE\Policies\{RULES}", CHILDREN), "1", "starting other programs"),
    (("HKEY_LOCAL_MACHINE", rf"SOFTWARE\Policies\{RULES}", CHILDREN), "2", None),
    (("HKEY_LOCAL_MACHINE", rf"SOFTWARE\{RULES}", WIN32), 1, "calling Windows"),
    (INTUNE, f"{EMAIL}=2|{CHILDREN}=1|{WIN32}=0", "starting other programs (rule"),
    (INTUNE, f"{WIN32}=6", "calling Windows until you unblock it"),
    (INTUNE, f"{EMAIL}=1|{CHILDREN}=2|{WIN32}=0", None),
    (("HKEY_CURRENT_USER", DISABLED, "1A"), [0] * 12 + [*r"c:\x\XLSURVIVAL.xlam".encode("utf-16-le")], "disabled"),
    (("HKEY_CURRENT_USER", DISABLED, "1A"), [0] * 12 + [*r"c:\x\other.xlam".encode("utf-16-le")], None),
]

# Windows lets a process put keys of its own in place of the hives, so the computer's settings are not touched.
WITH_EACH_SETTING = r"""
import ctypes, json, pathlib, uuid, winreg
import win32api
from xlsurvival.hosts.excel import windows

def point(hive, key):
    handles = (ctypes.c_void_p(getattr(winreg, hive)), ctypes.c_void_p(key and key.handle))
    assert ctypes.windll.advapi32.RegOverridePredefKey(*handles) == 0

found, scratch = [], rf"Software\xlsurvival-test-{uuid.uuid4()}"
hives = ("HKEY_CLASSES_ROOT", "HKEY_LOCAL_MACHINE", "HKEY_CURRENT_USER")
for (hive, key, name), value, _ in json.loads(pathlib.Path("settings").read_text()):
    own = {each: winreg.CreateKey(winreg.HKEY_CURRENT_USER, rf"{scratch}\{each}") for each in hives}
    kind = {str: winreg.REG_SZ, int: winreg.REG_DWORD, list: winreg.REG_BINARY}[type(value)]
    winreg.SetValueEx(winreg.CreateKey(own[hive], key), name, 0, kind, bytes(value) if type(value) is list else value)
    for each in hives:
        point(each, own[each])
    checks = windows.excel(), windows.policies(), windows.enabled("xlsurvival.xlam")
    found.append([check.detail for check in checks if check.status == "fail" and check.remedy])
    for each in hives:
        point(each, None)
    win32api.RegDeleteTree(winreg.HKEY_CURRENT_USER, scratch)
print(json.dumps(found))
"""
IMPATIENT_DOCTOR = """
from xlsurvival.cli import main
from xlsurvival.hosts.excel import windows
windows.START_SECONDS = 20
main()
"""


@pytest.fixture
def own_python(user, newest):
    """Makes an installation that a test may spoil, with `in_server` as code that its server runs on starting."""

    def make(in_server="pass"):
        user.succeed(user.computer.python, "-m", "venv", "--without-pip", home := user.home.parent / "own")
        shared, site = (folder / "Lib" / "site-packages" for folder in (newest.parents[1], home))
        (site / "all.pth").write_text(f"import site; site.addsitedir({user.computer.spelled(shared)!a})")
        (site / "sitecustomize.py").write_text(f"import sys\nif sys.orig_argv[-1].startswith('{{'): {in_server}")
        shutil.copytree(record := next(shared.glob("xlwings-*.dist-info")), site / record.name)
        for dll in newest.parents[1].glob("xlwings*.dll"):
            shutil.copy(dll, home)
        user.install_addin(python := home / "Scripts" / "python.exe")
        return python

    return make


def failures(user, python, *start):
    code, output = user.run(python, *(start or ("-m", "xlsurvival")), "doctor", "excel")
    found = [line for line in output.splitlines() if line.startswith("FAIL")]
    assert (code, output.count("What to do: ")) == (bool(found), len(found)), output
    return found


def test_settings_that_stop_the_addin(user, newest):
    (user.documents / "settings").write_text(json.dumps(SETTINGS))
    found = json.loads(user.succeed(newest, "-c", WITH_EACH_SETTING))
    for (*setting, words), details in zip(SETTINGS, found, strict=True):
        assert [words in detail for detail in details] == [True] * bool(words), setting


def test_a_python_that_works_only_when_the_dll_does_not_start_it(user, own_python):
    (failure,) = failures(user, own_python("__import__('os')._exit(1)"))
    assert "Python works by itself, but not through xlwings' DLL: Python process exited" in failure


def test_a_server_that_never_answers_does_not_hold_doctor_up(user, own_python):
    (failure,) = failures(user, own_python("__import__('time').sleep(3600)"), "-c", IMPATIENT_DOCTOR)
    assert "did not finish in 20 seconds" in failure


def test_a_server_that_fails_gives_pythons_own_reason(user, own_python):
    python = own_python()
    spoiler = "import sys\nif 'xlsurvival.hosts.excel' in sys.orig_argv: sys.modules['win32gui'] = None"
    (python.parents[1] / "Lib" / "site-packages" / "sitecustomize.py").write_text(spoiler)
    (failure,) = failures(user, python)
    assert failure.endswith("Started by itself: xlwings cannot load pywin32, its link to Windows.")


def test_a_missing_dll_is_named_and_no_addin_is_built_for_it(user, own_python):
    python = own_python()
    (dll := next(python.parents[1].glob("xlwings32-*.dll"))).unlink()
    (failure,) = failures(user, python)
    assert f"{dll.name} is missing" in failure
    user.addin.unlink()
    code, output = user.run(python, "-m", "xlsurvival", "addin", "install", "excel")
    assert (code, f"{dll.name} is missing" in output, user.addin.exists()) == (1, True, False)


def test_a_firewall_that_refuses_every_connection_is_no_failure(user, own_python):
    assert failures(user, own_python("__import__('socket').socket.connect = None")) == []


def test_a_damaged_cache_of_pywin32_is_no_failure(computer, newest):
    user = computer.user()
    user.install_addin(newest)
    user.damage_com_cache()
    assert failures(user, newest) == []
