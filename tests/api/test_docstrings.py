"""Each public name explains itself, and its example runs."""

import doctest
import importlib
import inspect
import re

import pytest

import xlsurvival
from tools.reference import ROOT
from xlsurvival.functions import catalogue

PACKAGES = [f"xlsurvival.core.{path.parent.name}" for path in (ROOT / "xlsurvival" / "core").glob("*/__init__.py")]
PUBLIC = {f"xlsurvival.{name}": getattr(xlsurvival, name) for name in xlsurvival.__all__} | {
    f"{package}.{name}": found
    for package in (*PACKAGES, "xlsurvival.core.life_table", "xlsurvival.core.service_ages")
    for module in [importlib.import_module(package)]
    for name in getattr(module, "__all__", ["life_table", "replacement_ages", "service_ages"])
    if inspect.isfunction(found := getattr(module, name, None))
}
PUBLIC = {path: inspect.unwrap(found) for path, found in PUBLIC.items() if callable(found)}


@pytest.mark.parametrize("path", PUBLIC)
def test_a_docstring_has_its_sections_and_every_argument(path):
    found, text = PUBLIC[path], inspect.getdoc(PUBLIC[path])
    sections = re.findall(r"^(\w+):$", text, flags=re.M)
    if inspect.isclass(found) and issubclass(found, Exception):
        assert "Examples" in sections
        return
    assert [each for each in sections if each != "Raises"] == ["Args", "Returns", "References", "Examples"]
    described = re.findall(r"^    \**(\w+): ", text.partition("Args:\n")[2].partition("\n\n")[0], flags=re.M)
    assert described == list(inspect.signature(found).parameters)


@pytest.mark.parametrize("path", PUBLIC)
def test_its_example_gives_what_it_shows(path):
    found = PUBLIC[path]
    example = doctest.DocTestParser().get_doctest(found.__doc__, dict(vars(inspect.getmodule(found))), path, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted
    assert not failed


def test_the_manual_lists_every_name_and_the_twin_of_every_worksheet_function():
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    names = [*xlsurvival.__all__, *(each.name for each in catalogue() if each.category != "Help")]
    assert [name for name in names if not re.search(rf"`(xlsurvival\.)?{name}\b", page)] == []
