"""Write `udf_manifest.json` and `docs/functions.md` from the registry: `python -m tools.reference`."""

import json
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from xlsurvival import __version__
from xlsurvival.functions import catalogue
from xlsurvival.hosts.headless import evaluate
from xlsurvival.sheet import reasons
from xlsurvival.sheet.reading.words import NOTES
from xlsurvival.sheet.registry import Function
from xlsurvival.sheet.report import ALL, SUMMARY, TABLE, WARNINGS

ROOT = Path(__file__).resolve().parents[1]
_SHOWN_ROWS = 6
_INTRODUCTION = """\
# Function reference

Generated from the registry by `python -m tools.reference`. Square brackets mark optional arguments. In the examples,
`{1;2;3}` stands for a column of cells and `{1,2;3,4}` for a table; in a workbook, select the cells instead.
[Input forms](inputs.md) has the rules that all functions share, and the results `Warnings`, `Notes`, `Table`,
`Summary` and `all`.
"""


def manifest() -> str:
    """Every function, for programs."""
    functions = [
        {
            "name": function.name,
            "category": function.category,
            "description": function.description,
            "arguments": [
                {"name": each.name, "description": each.description, "optional": each.optional, "kind": each.kind}
                for each in function.arguments
            ],
            "results": [result._asdict() for result in function.results],
            "options": [option._asdict() for option in function.options],
            "example": function.example,
        }
        for function in catalogue()
    ]
    return json.dumps({"version": __version__, "functions": functions}, indent=1, ensure_ascii=False) + "\n"


def reference() -> str:
    """Every function, for people, each with its example worked."""
    categories = [(name, list(found)) for name, found in groupby(catalogue(), key=lambda each: each.category)]
    index = [(name, ", ".join(f"[{each.name}](#{each.name.lower()})" for each in found)) for name, found in categories]
    parts = [_INTRODUCTION, _table(("Category", "Functions"), index)]
    for name, found in categories:
        parts.append(f"## {name}\n")
        parts += [part for function in found for part in _entry(function)]
    return "\n".join(parts)


def _entry(function: Function) -> Iterable[str]:
    yield f"### {function.name}\n\n`{function.signature}`\n"
    yield f"{function.description} {function.details}".strip() + "\n"
    arguments = [each for each in function.arguments if each.name not in ("result", "options")]
    results = [each for each in function.results if each.label not in (ALL, NOTES, SUMMARY, TABLE, WARNINGS)]
    if arguments:
        yield _table(("Argument", "Takes", "Meaning"), [(f"`{a.name}`", a.kind, a.description) for a in arguments])
    if results:
        yield _table(("Result", "Gives", "Meaning"), [(f"`{r.label}`", r.kind, r.description) for r in results])
    if function.options:
        yield _table(("Option", "Meaning"), [(f"`{name}`", text) for name, text in function.options])
    yield f"```\n{function.example}\n```\n"
    reasons.clear()
    answer = evaluate(function.example)
    if not isinstance(answer, list):
        yield f"gives `{_shown(answer)}`.\n"
        return
    rows = [[_shown(cell) for cell in row] for row in answer[: _SHOWN_ROWS + 1]]
    headed = all(isinstance(cell, str) for cell in answer[0])
    yield _table(rows[0] if headed else [""] * len(rows[0]), rows[headed:])
    if more := len(answer) - len(rows):
        yield f"and {more} more {'row' if more == 1 else 'rows'}.\n"


def _shown(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.0f}" if 1e5 <= abs(cell) < 1e15 else f"{round(cell, 9) + 0.0:.5g}"
    return str(cell)


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    escaped = ([cell.replace("|", r"\|").replace("~", r"\~") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in escaped)


GENERATED = {ROOT / "udf_manifest.json": manifest, ROOT / "docs" / "functions.md": reference}

if __name__ == "__main__":
    for path, text in GENERATED.items():
        path.write_text(text(), encoding="utf-8", newline="\n")
