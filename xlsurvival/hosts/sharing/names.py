"""Put our LAMBDAs among a workbook's defined names, or take them out."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from lxml import etree

from xlsurvival.core.errors import InputError
from xlsurvival.hosts.files.editing import EditedCopy, check_same_kind
from xlsurvival.hosts.files.links import formulas_in
from xlsurvival.hosts.files.output import atomic_output
from xlsurvival.hosts.files.package import Element, Package
from xlsurvival.hosts.files.xlsx import Workbook
from xlsurvival.hosts.headless import calculate
from xlsurvival.hosts.headless.save import with_results
from xlsurvival.hosts.headless.syntax import functions_in, plain_name
from xlsurvival.native import IOWA_LAMBDAS, lambdas, with_helpers
from xlsurvival.native.definition import SIGNATURE, clash


def defined(root: Element) -> list[Element]:
    return list(root.iterfind("{*}definedNames/{*}definedName"))


def is_our_lambda(name: Element) -> bool:
    """Known by its tooltip or, where a program has dropped that, by its formula."""
    ours = lambdas().get(plain_name(name.get("name", "")))
    return ours is not None and (name.get("comment", "").endswith(SIGNATURE) or name.text == ours.stored)


def remove_names(root: Element, unwanted: Callable[[Element], bool]) -> None:
    for name in filter(unwanted, defined(root)):
        name.getparent().remove(name)
    for holder in root.findall("{*}definedNames"):
        if not len(holder):  # Excel calls a file with an empty list damaged
            root.remove(holder)


def define_lambdas(root: Element, names: Iterable[str]) -> None:
    """Add these LAMBDAs and their helpers to a workbook part, in place of any earlier version of them."""
    taken = {plain_name(name.get("name", "")) for name in defined(root)}
    wanted = {each.name: each.beside(taken) for each in with_helpers(names)}
    for name in defined(root):
        if plain_name(name.get("name", "")) in wanted and not is_our_lambda(name):
            raise InputError(clash(name.get("name")))
    remove_names(root, lambda name: plain_name(name.get("name", "")) in wanted)
    space = root.tag.removesuffix("workbook")
    if wanted and root.find("{*}definedNames") is None:
        *_, before = root.iterchildren("{*}sheets", "{*}functionGroups", "{*}externalReferences")
        before.addnext(etree.Element(f"{space}definedNames"))
    for each in wanted.values():
        entry = etree.SubElement(root.find("{*}definedNames"), f"{space}definedName", name=each.name)
        entry.set("comment", each.tooltip)
        entry.text = each.stored


def add_lambdas(
    source: str | os.PathLike[str], target: str | os.PathLike[str], names: Iterable[str] = IOWA_LAMBDAS
) -> list[str]:
    """Write a copy of a workbook with these LAMBDAs, and any others of ours that its formulas call.

    Returns their names. If formulas call any already, the copy is recalculated, so that its stored values are current.
    """
    check_same_kind(Path(source), Path(target))
    package = Package(source)
    with atomic_output(target) as temporary, package.reading():
        copy = EditedCopy(file := Workbook(package))
        called = {name for _, formula in formulas_in(copy) for name in functions_in(formula)} & lambdas().keys()
        names = list(dict.fromkeys([*names, *sorted(name for name in called if not name.startswith("_"))]))
        define_lambdas(file.root, names)
        copy.put(file.part, file.root)
        if called.intersection(names):
            copy = with_results(calculate(copy.packed()), values=False, keep_room=True)
        copy.write(temporary)
    return names
