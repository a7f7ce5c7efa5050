import sys

import pytest

from xlsurvival.cli import main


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
