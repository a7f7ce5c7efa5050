import sys
import tempfile

import pytest
import xlsxwriter
from support.com import ImportedServer, Windows
from support.excel import Excel

from xlsurvival.hosts.excel import addin


@pytest.fixture(scope="session")
def templates(tmp_path_factory):
    folder = tmp_path_factory.mktemp("templates") / ("Zoë's own & Łódź" + ' "2"' * (sys.platform != "win32"))
    folder.mkdir()
    with xlsxwriter.Workbook(folder / "curves.xlsx") as book:
        book.add_worksheet().write_dynamic_array_formula("A1:B1", '=IOWA_PS("SQ",10,{5,15})')
    return {'Curves & <"lives">': folder / "curves.xlsx", "Gone": folder / "gone.xlsx"}


@pytest.fixture(scope="session")
def xlam(tmp_path_factory, templates):
    return addin.build(tmp_path_factory.mktemp("addin"), templates)


@pytest.fixture(scope="session")
def running(xlam):
    """One Excel for each route, because loading the VBA takes longer than most tests."""
    imported = Excel(Windows(server := ImportedServer()))
    server.invoke("import_udfs", "xlsurvival.udfs", imported.add_workbook())
    yield {"excel": Excel(Windows(), xlam), "imported": imported}
    server.close()


@pytest.fixture
def excel(running):
    """Excel with our add-in, and one empty workbook."""
    return running["excel"].afresh()


@pytest.fixture
def imported(running):
    """Excel with xlwings' own add-in after "Import Functions", and one empty workbook."""
    return running["imported"].afresh()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The user's folder. Any scratch folder must be gone by the end."""
    (scratch := tmp_path / "temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    (mine := tmp_path / "mine").mkdir()
    yield mine
    assert list(scratch.iterdir()) == []
