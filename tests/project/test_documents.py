"""The manifest and the manual say what the code does."""

import doctest
import json
import re

import pytest
from support.same_text import first_difference

from tools.reference import GENERATED, ROOT
from xlsurvival import CellError
from xlsurvival.hosts.headless import evaluate

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), ROOT / "CONTRIBUTING.md"]
EXAMPLES = {
    each["name"]: each["example"] for each in json.loads((ROOT / "udf_manifest.json").read_text("utf-8"))["functions"]
}


def formulas(page):
    """Inline code, and lines of code, that start with = and a function."""
    text = page.read_text("utf-8")
    found = re.findall(r"`(=[A-Z_]+\([^`]*)`", text) + re.findall(r"^ *(=[A-Z_]+\(.*)$", text, flags=re.M)
    found += re.findall(r"xlsurvival eval '([^']*)'$", text, flags=re.M)
    return [" ".join(formula.split()) for formula in found]


def errors(formula):
    result = evaluate(formula)
    cells = [cell for row in result for cell in row] if isinstance(result, list) else [result]
    return [cell for cell in cells if isinstance(cell, CellError)]


@pytest.mark.parametrize("path", GENERATED, ids=lambda path: path.name)
def test_generated_files_are_current(path):
    difference = first_difference(path.read_text("utf-8"), GENERATED[path](), rel=2e-4)
    assert not difference, f"{difference}. Run: python -m tools.reference"


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_evaluates(name):
    assert f"{name}(" in EXAMPLES[name]
    assert not errors(EXAMPLES[name])


@pytest.mark.parametrize(
    "formula", sorted({each for page in PAGES for each in formulas(page)} - set(EXAMPLES.values()))
)
def test_every_formula_in_the_manual_evaluates(formula):
    assert not errors(formula)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_readme_lists_every_page_and_ci_runs_its_test_command():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []
    (command,) = re.findall(r"^python3 .*pytest.*$", readme, flags=re.M)
    assert command in (ROOT / ".ci" / "run").read_text("utf-8").splitlines()


@pytest.mark.parametrize(
    "page", [page for page in PAGES if ">>>" in page.read_text("utf-8")], ids=lambda page: page.name
)
def test_python_examples_give_what_they_show(page):
    failed, attempted = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert attempted
    assert not failed


def test_the_only_python_that_is_not_run_is_the_sketch_of_a_declaration():
    blocks = [
        code for page in PAGES for code in re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), flags=re.S)
    ]
    assert [code for code in blocks if "@worksheet_function" not in code] == []
