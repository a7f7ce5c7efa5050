"""What a long run shows on a terminal, and only there."""

import os
import subprocess
import sys
from contextlib import suppress

import pytest
from support.raw_xlsx import column, workbook

RUN = "import xlsurvival.cli.recalc as recalc; recalc._PATIENCE = {}; import xlsurvival.__main__"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminal")
@pytest.mark.parametrize(("terminal", "patience", "shows"), [(True, 0, True), (True, 600, False), (False, 0, False)])
def test_recalc(tmp_path, terminal, patience, shows):
    (book := tmp_path / "in.xlsx").write_bytes(workbook({"S": column("A", ["=1+1"] * 3)}))
    reader, writer = os.openpty() if terminal else os.pipe()
    command = [sys.executable, "-c", RUN.format(patience), "recalc", book]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=writer, env=os.environ | {"TERM": "xterm"}
    ) as process:
        os.close(writer)
        shown = b""
        with open(reader, "rb", buffering=0) as stream, suppress(OSError):  # a closed terminal raises
            while piece := stream.read(4096):
                shown += piece
        assert process.stdout.read().startswith(b"Recalculated 3 formulas")
    assert [word in shown for word in (b"Reading", b"Calculating formulas", b"0 of 3", b"Writing")] == [shows] * 4
    assert shows or not shown
