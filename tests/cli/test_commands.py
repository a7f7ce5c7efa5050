"""`xlsurvival new` and `xlsurvival functions`."""

import pytest
from typer.testing import CliRunner

from xlsurvival.cli import app
from xlsurvival.core.errors import InputError
from xlsurvival.functions import catalogue
from xlsurvival.templates import TEMPLATES


def run(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False).output


def test_new_lists_and_copies_but_never_replaces_unasked(tmp_path):
    assert all(name in run("new") for name in TEMPLATES)
    run("new", "Hiller", "-o", tmp_path)
    copy = tmp_path / "hiller.xlsx"
    assert copy.read_bytes() == TEMPLATES["hiller"].path.read_bytes()
    copy.write_text("my work")
    with pytest.raises(InputError, match="--force"):
        run("new", "hiller", "-o", copy)
    assert copy.read_text() == "my work"
    run("new", "hiller", "-o", copy, "--force")
    assert copy.read_bytes() == TEMPLATES["hiller"].path.read_bytes()
    with pytest.raises(InputError, match="what-if"):
        run("new", "nothing")


def test_functions_lists_and_explains():
    listing = run("functions")
    assert all(function.name in listing for function in catalogue())
    explained = run("functions", "lifetable")
    assert all(word in explained for word in ("[quantity]", "Median life", "observed_from", "=LIFETABLE("))
