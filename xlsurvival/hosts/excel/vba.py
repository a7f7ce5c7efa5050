"""The add-in's VBA: the fixed modules in macros/, and those written from the registry."""

from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from itertools import groupby
from pathlib import Path
from string import Template

from xlsurvival.core.limits import INPUT_CELLS
from xlsurvival.hosts.excel import cells
from xlsurvival.hosts.excel.machine import SERVER_MODULE, Machine
from xlsurvival.hosts.excel.wizard import HELP_LENGTH, category, parameter_names
from xlsurvival.native.definition import SIGNATURE
from xlsurvival.sheet.registry import Function

_LINE_WIDTH = 400  # VBA allows 1,023 characters on a line and 24 continuations of it

_DESCRIBE = """
' Counts the function in done if Excel takes its help. One refusal does not cost the others theirs.
Private Sub Describe(ByVal functionName As String, ByVal heading As String, ByVal summary As String, _
        Optional ByVal help As Variant)
    Dim macro As String

    On Error GoTo refused
    macro = "'" & ThisWorkbook.Name & "'!" & functionName
    If IsMissing(help) Then
        Application.MacroOptions Macro:=macro, Description:=summary, Category:=heading
    Else
        Application.MacroOptions Macro:=macro, Description:=summary, Category:=heading, ArgumentDescriptions:=help
    End If
    done = done + 1
refused:
End Sub
"""


def modules(machine: Machine, functions: Sequence[Function], templates: Iterable[str]) -> dict[str, str]:
    """The source of every module, by name. It is all ASCII, so the code page of the user's Excel cannot change it."""
    values = {
        "dll32": machine.dll_name(32),
        "dll64": machine.dll_name(64),
        "dll_folder": literal(machine.dll_folder),
        "command": literal(machine.command),
        "server": SERVER_MODULE,
        "several_areas": cells.SEVERAL_AREAS,
        "too_many_cells": cells.TOO_MANY_CELLS,
        "cell_limit": INPUT_CELLS,
        "signature": literal(SIGNATURE),
    }
    sources = {
        Path(file.name).stem: Template(file.read_text("ascii")).substitute(values)
        for file in sorted((files(__package__) / "macros").iterdir(), key=lambda file: file.name)
        if file.name.endswith((".bas", ".cls"))
    }
    sources["XlsFunctions"] = "\n".join(_wrappers(functions))
    sources["XlsWizard"] = "\n".join(_wizard(functions))
    sources["XlsTemplates"] = "\n".join(_templates(templates))
    return {name: "\r\n".join([*source.splitlines(), ""]) for name, source in sources.items()}


def literal(text: str) -> str:
    """A VBA expression in ASCII whose value is exactly `text`."""
    pieces: list[str] = []
    for plain, group in groupby(text, lambda character: " " <= character <= "~"):
        run = "".join(group)
        if plain:
            pieces += ['"' + run[at : at + 255].replace('"', '""') + '"' for at in range(0, len(run), 255)]
        else:
            units = memoryview(run.encode("utf-16-le", "surrogatepass")).cast("H")
            pieces += [f"ChrW({unit})" for unit in units]
    lines = [pieces[0] if pieces else '""']
    for piece in pieces[1:]:
        if len(lines[-1]) + len(piece) > _LINE_WIDTH:
            lines.append(f"        & {piece}")
        else:
            lines[-1] += f" & {piece}"
    return " _\n".join(lines)


def _wrappers(functions: Sequence[Function]) -> Iterator[str]:
    yield "' The worksheet functions. Each argument is a Variant, so that ranges, arrays and errors arrive whole."
    yield "Option Explicit"
    for function in functions:
        names = parameter_names(function)
        declared = [
            f"Optional {name}" if argument.optional else name
            for name, argument in zip(names, function.arguments, strict=True)
        ]
        summary = function.description[:HELP_LENGTH].encode("ascii", "replace").decode()
        yield ""
        yield f"Public Function {function.name}({', '.join(declared)}) As Variant"
        yield f"Attribute {function.name}.VB_Description = {literal(summary)}"
        yield f'    {function.name} = XlsCall("{function.name}", Array({", ".join(names)}))'
        yield "End Function"


def _wizard(functions: Sequence[Function]) -> Iterator[str]:
    """One procedure for each function, because VBA limits the size of a procedure."""
    yield "' The function wizard's categories and help."
    yield from ("Option Explicit", "Option Private Module", "", "Private done As Long", "")
    yield "Public Function XlsDescribeAll() As Long"
    yield "    done = 0"
    yield from (f"    Describe{function.name}" for function in functions)
    yield from ("    XlsDescribeAll = done", "End Function", _DESCRIBE)
    for function in functions:
        given = [literal(function.name), literal(category(function)), literal(function.description[:HELP_LENGTH])]
        yield f"Private Sub Describe{function.name}()"
        if function.arguments:
            given.append("help")
            yield f"    Dim help(0 To {len(function.arguments) - 1}) As Variant"
        for index, argument in enumerate(function.arguments):
            yield f"    help({index}) = {literal(argument.description[:HELP_LENGTH])}"
        yield from (f"    Describe {', '.join(given)}", "End Sub", "")


def _templates(paths: Iterable[str]) -> Iterator[str]:
    yield "' The template workbooks, in the order of the ribbon's menu."
    yield from ("Option Explicit", "Option Private Module", "")
    yield "Public Function XlsTemplatePath(ByVal position As Long) As String"
    yield '    XlsTemplatePath = ""'
    for position, path in enumerate(paths):
        yield f"    If position = {position} Then XlsTemplatePath = {literal(path)}"
    yield "End Function"
