import sys

import pytest
from support.calc import Calc, command, private_environment, python_with_uno

from xlsurvival.hosts.calc.addin import TESTED_VERSION
from xlsurvival.hosts.calc.office import find_office


@pytest.fixture(scope="session")
def office(do_without):
    """LibreOffice."""
    found = find_office()
    if sys.platform == "win32":
        lack = "the tests drive LibreOffice only on Linux and macOS"
    elif found is None:
        lack = "LibreOffice is not installed (on Debian, run .ci/install-libreoffice)"
    elif (found.version() or ()) < TESTED_VERSION:
        lack = "LibreOffice is older than 25.2"
    elif python_with_uno(found) is None:
        lack = "LibreOffice has no Python support (python3-uno)"
    else:
        return found
    do_without(lack)


@pytest.fixture(scope="session")
def installed(office, tmp_path_factory):
    """The variables of a private profile in which the real command has installed the add-in."""
    variables = private_environment(tmp_path_factory.mktemp("calc"))
    code, output = command(variables, "addin", "install", "calc")
    assert code == 0, output
    return variables


@pytest.fixture(scope="session")
def running(office, installed):
    calc = Calc(office, installed)
    yield calc
    calc.close()


@pytest.fixture
def calc(running):
    """Calc with the add-in, showing a new, empty workbook."""
    running.open()
    return running


@pytest.fixture(scope="module")
def plain_calc(office, tmp_path_factory):
    """Calc without the add-in."""
    calc = Calc(office, private_environment(tmp_path_factory.mktemp("plain")))
    assert "IOWA_PS" not in calc.wizard()
    yield calc
    calc.close()
