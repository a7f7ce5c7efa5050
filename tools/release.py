"""Record what workbooks and scripts may depend on from now on: `python -m tools.release`, at each release."""

import importlib
import inspect
import json
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from typer.main import get_command

from tools.reference import ROOT
from xlsurvival.cli import app
from xlsurvival.functions import catalogue
from xlsurvival.templates import TEMPLATES

RECORD = ROOT / "tests" / "project" / "released.json"
Contract = dict[str, list[str]]

_ORDERED = ("arguments", "columns")
# What the manual offers in words alone: the errors, and the results of functions that it shows.
_DESCRIBED = {
    "xlsurvival.core.errors": ["InputError", "NoAnswerError", "NotReachedError", "XlsurvivalError"],
    "xlsurvival.core.life_table": ["LifeTable", "ReplacementAges", "replacement_ages"],
    "xlsurvival.core.service_ages": ["ServiceAges"],
}


def contract(released: Contract) -> Contract:
    """Today's public names, each list under a key that says what it lists. Released imports are tried as they stand."""
    names = {"templates": sorted(TEMPLATES), **dict(_commands("xlsurvival", get_command(app)))}
    for function in catalogue():
        names |= {
            f"{function.name} arguments": [each.name for each in function.arguments],
            f"{function.name} optional": [each.name for each in function.arguments if each.optional],
            f"{function.name} columns": [each.label for each in function.results if each.kind == "column"],
            f"{function.name} results": [each.label for each in function.results if each.kind != "column"],
            f"{function.name} options": [each.name for each in function.options],
        }
    imports = {
        (key.removesuffix(" names"), name) for key in released if key.endswith(" names") for name in released[key]
    }
    for module, name in sorted(imports | set(_offered())):
        with suppress(ImportError, AttributeError):
            names |= _python(f"{module}.{name}", getattr(importlib.import_module(module), name))
            names.setdefault(f"{module} names", []).append(name)
    return {key: found for key, found in names.items() if found or key.endswith("arguments")}


def breaks(released: Contract, today: Contract) -> list[str]:
    """The keys under which a name is gone or has moved, or a required argument is new."""

    def kept(key: str, names: list[str]) -> bool:
        if key not in today:
            return False
        if not key.endswith(_ORDERED):
            return set(names) <= set(today[key])
        may_be_added = today.get(key.replace("arguments", "optional"), [])
        return today[key][: len(names)] == names and set(today[key][len(names) :]) <= set(may_be_added)

    return [key for key, names in released.items() if not kept(key, names)]


def _offered() -> Iterator[tuple[str, str]]:
    """The module and name of all that an `__all__` or the manual offers."""
    for path in (ROOT / "xlsurvival").rglob("__init__.py"):
        if "__all__" in path.read_text("utf-8"):
            module = ".".join(path.relative_to(ROOT).parent.parts)
            yield from ((module, name) for name in importlib.import_module(module).__all__)
    for page in (ROOT / "docs").glob("*.md"):
        for module, names in re.findall(
            r"^(?:>>> )?from (xlsurvival\S*) import (.+)$", page.read_text("utf-8"), flags=re.M
        ):
            yield from ((module, name) for name in names.split(", "))
    yield from ((module, name) for module, names in _DESCRIBED.items() for name in names)


def _python(path: str, offered: Any) -> Contract:
    """The arguments of a function or a class, and a class's members with theirs."""
    if not (inspect.isclass(offered) or inspect.isroutine(offered)):
        return {}
    names: Contract = {}
    with suppress(ValueError):  # a class with a built-in constructor has no signature
        names |= _arguments(path, inspect.signature(offered).parameters.values())
    if inspect.isclass(offered):
        ours = [owner for owner in offered.__mro__ if owner.__module__.startswith("xlsurvival")]
        members = {name for owner in ours for name in (*vars(owner), *inspect.get_annotations(owner))}
        names[f"{path} members"] = sorted(name for name in members if not name.startswith("_"))
        for name in names[f"{path} members"]:
            if inspect.isfunction(method := getattr(offered, name, None)) or inspect.ismethod(method):
                names |= _python(f"{path}.{name}", method)
    return names


def _arguments(path: str, parameters: Iterable[inspect.Parameter]) -> Contract:
    """Those that go by place or are required count as "arguments", and so keep their order."""
    given = [each for each in parameters if each.name != "self" and each.kind != each.VAR_KEYWORD]
    optional = [each for each in given if each.default is not each.empty or each.kind == each.VAR_POSITIONAL]
    ordered = [each for each in given if each.kind != each.KEYWORD_ONLY or each not in optional]
    return {f"{path} arguments": [e.name for e in ordered], f"{path} optional": [e.name for e in optional]}


def _commands(name: str, command: Any) -> Iterator[tuple[str, list[str]]]:
    yield f"{name} arguments", [each.name for each in command.params if each.param_type_name == "argument"]
    yield f"{name} optional", [e.name for e in command.params if e.param_type_name == "argument" and not e.required]
    public = (each for each in command.params if not each.hidden)
    yield f"{name} flags", [flag for each in public for flag in each.opts if flag.startswith("-")]
    for word, part in getattr(command, "commands", {}).items():
        yield from _commands(f"{name} {word}", part)


if __name__ == "__main__":
    before = json.loads(RECORD.read_text("utf-8"))
    if broken := breaks(before, now := contract(before)):
        sys.exit(f"These break the last release, so nothing was recorded: {', '.join(broken)}.")
    lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(names)}" for key, names in now.items())
    RECORD.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8", newline="\n")
