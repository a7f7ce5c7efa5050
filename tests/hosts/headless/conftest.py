import shutil
import subprocess
import sys

import pytest

from xlsurvival.cli import main

ALWAYS_RECALCULATE = (
    '<oor:items xmlns:oor="http://openoffice.org/2001/registry">'
    '<item oor:path="/org.openoffice.Office.Calc/Formula/Load">'
    '<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item></oor:items>'
)


@pytest.fixture(scope="session")
def libreoffice(tmp_path_factory):
    """Have LibreOffice, without our add-in, open a file, recalculate it and save it in the format named."""
    if not (program := shutil.which("soffice")):
        pytest.skip("LibreOffice is not installed")
    profile = tmp_path_factory.mktemp("profile")
    (profile / "user").mkdir()
    (profile / "user" / "registrymodifications.xcu").write_text(ALWAYS_RECALCULATE)

    def convert(path, kind):
        folder = path.parent / "converted"
        options = [f"-env:UserInstallation={profile.as_uri()}", "--headless", "--convert-to", kind, "--outdir", folder]
        subprocess.run([program, *options, path], check=True, capture_output=True, timeout=300)
        return folder / f"{path.stem}.{kind}"

    return convert


@pytest.fixture
def command(monkeypatch, capsys):
    """Run the command line, and give its exit code, its output and its messages."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["xlsurvival", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        output, messages = capsys.readouterr()
        code = stop.value.code
        return (1, output, messages + code) if isinstance(code, str) else (code, output, messages)

    return run
