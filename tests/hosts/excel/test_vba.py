"""The VBA of both routes, read back from where it was written and checked without running it."""

import re
import warnings
import zipfile
from pathlib import Path

import pytest
import xlwings
from hypothesis import example, given
from hypothesis import strategies as st
from lxml import etree
from pyopenvba import ExcelFile
from pyopenvba.formula._calc.catalog import is_excel_function
from pyopenvba.interpreter import Interpreter
from pyvbaanalysis import ConditionalCompilationEnvironment, ModuleInput, ModuleSymbolKind, analyze_project
from pyvbaanalysis.lexer.keyword_table import RESERVED_IDENTIFIERS

from xlsurvival.functions import catalogue
from xlsurvival.hosts.excel import machine, vba, wizard

FUNCTIONS = catalogue()


@pytest.fixture(scope="module")
def sources(xlam):
    """The add-in's modules as oletools, which shares no code with their writer, finds them."""
    with warnings.catch_warnings(action="ignore"):  # it uses pyparsing's old names
        from oletools.olevba import VBA_Parser

    parser = VBA_Parser(str(xlam))
    found = {Path(name).stem: code for _, _, name, code in parser.extract_macros()}
    parser.close()
    return found


def findings(sources, only=None, bits=64):
    kind = {"ThisWorkbook": ModuleSymbolKind.DOCUMENT, "Sheet1": ModuleSymbolKind.DOCUMENT}
    modules = [ModuleInput(name, kind.get(name, ModuleSymbolKind.STANDARD), code) for name, code in sources.items()]
    constants = ConditionalCompilationEnvironment(compiler_constants={"VBA7": True, "Win64": bits == 64, "Win32": True})
    found = analyze_project(modules, only=only, conditional_compilation=constants, referenced_libraries=["Office"])
    return [f"{name}: {each.code}: {each.message}" for name in found for each in found[name]]


def test_oletools_reads_back_what_was_written(sources, templates, xlam):
    written = vba.modules(machine.this_machine(), FUNCTIONS, map(str, templates.values()))
    assert set(sources) == {*written, "Sheet1"}
    for name, code in written.items():
        assert sources[name].endswith(code)
    with ExcelFile(xlam) as file:
        assert file.validate() == []


def test_static_analysis_finds_nothing(sources):
    assert findings(sources) == []
    assert findings(sources, only=["XlsBridge"], bits=32) == []


def test_static_analysis_would_find_a_reserved_name_and_a_misspelling(sources):
    faulty = "Option Explicit\nFunction F(scale)\nEnd Function\nSub S()\n    XlsAllowRetri\nEnd Sub\n"
    assert len(findings(sources | {"Faulty": faulty}, only=["Faulty"])) >= 2


def test_static_analysis_of_what_xlwings_generates(imported):
    if not (main := Path(xlwings.__file__).parent / "addin" / "Main.bas").exists():
        pytest.skip("this wheel of xlwings does not carry the source of its add-in")
    bridge = main.read_text()
    found = findings({"Main": bridge, "xlwings_udfs": imported.imported}, only=["xlwings_udfs"])
    assert [each for each in found if "option-explicit" not in each] == []
    assert sorted(re.findall(r"(?m)^Function (\w+)", imported.imported)) == sorted(each.name for each in FUNCTIONS)


def test_the_limits_of_vba_are_kept(sources):
    for code in sources.values():
        assert code.isascii()
        assert max(map(len, code.split("\r\n"))) < 1023
        assert not re.search(r"( _\r\n[^\r]*){25}", code)
        # A procedure may compile to 64 kB, and text takes two bytes a character.
        assert max(map(len, re.split(r"(?m)^End (?:Sub|Function)", code))) < 16_000


def test_only_the_worksheet_functions_show_in_excel(sources):
    visible = [name for name, code in sources.items() if "Public " in code and "Option Private Module" not in code]
    assert visible == ["XlsFunctions"]
    assert re.findall(r"(?m)^Public Function (\w+)", sources["XlsFunctions"]) == [each.name for each in FUNCTIONS]
    assert set(re.findall(r"(\w*) *Declare ", "".join(sources.values()))) == {"Private"}


def test_the_dll_is_declared_as_xlwings_declares_it(sources):
    theirs = (Path(xlwings.__file__).parent / "xlwings.bas").read_text()
    declaration = r"Declare PtrSafe Function XLPyDLLActivateAuto [^\r\n]*"
    assert re.findall(declaration, sources["XlsBridge"]) == re.findall(declaration, theirs)
    assert len(re.findall(declaration, theirs)) == 2


def test_every_reserved_word_is_avoided():
    class Named:
        def __init__(self, name, arguments=()):
            self.name, self.arguments = name, arguments

    words = sorted(word for word in RESERVED_IDENTIFIERS if not word.startswith("vb_"))
    function = Named("LIFE", [Named(word) for word in [*words, "life", "age"]])
    assert wizard.parameter_names(function) == [*(f"{word}_" for word in words), "life_", "age"]


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda each: each.name)
def test_names_fit_the_function_wizard(function):
    names = wizard.parameter_names(function)
    assert len(",".join(names)) <= 254
    assert all(re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) for name in [function.name, *names])
    assert len({name.lower() for name in names}) == len(names)
    assert not is_excel_function(function.name)
    assert not re.fullmatch(r"[A-Z]{1,3}\d+|R\d*C\d*", function.name), "Excel would take it for a cell"


@given(st.text(max_size=255))
@example('" & Shell("calc") & "')
@example("a _\r\nb")
@example("\N{GRINNING FACE}" * 127)
@example('"' * 600)
def test_any_text_is_a_literal_of_itself(text):
    source = f"Function F()\nF = {vba.literal(text)}\nEnd Function"
    assert source.isascii()
    assert max(map(len, source.splitlines())) < 1023
    assert source.count(" _\n") <= 24
    interpreter = Interpreter()
    interpreter.add_module(source)
    assert interpreter.run("F").encode("utf-16", "surrogatepass") == text.encode("utf-16")


def test_the_ribbon_is_wired_to_the_package_and_to_its_macros(xlam, sources):
    with zipfile.ZipFile(xlam) as archive:
        parts = {name: etree.fromstring(archive.read(name)) for name in archive.namelist() if not name.endswith(".bin")}
    targets = {each.get("Type").rpartition("/")[2]: each.get("Target") for each in parts["_rels/.rels"]}
    assert set(targets.values()) <= set(parts)
    ribbon = parts[targets["extensibility"]]
    assert ribbon.tag == "{http://schemas.microsoft.com/office/2009/07/customui}customUI"
    ids = ribbon.xpath("//@id")
    assert len(set(ids)) == len(ids)
    callbacks = re.findall(r"Public Sub (\w+)\(ByVal control As IRibbonControl\)", sources["XlsRibbon"])
    assert set(ribbon.xpath("//@onAction")) == set(callbacks)
    assert len(callbacks) == 8
    assert ribbon.xpath("//*[@tag]/@label") == ['Curves && <"lives">', "Gone"]
