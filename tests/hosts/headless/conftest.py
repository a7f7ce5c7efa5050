import shutil
import subprocess

import pytest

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
