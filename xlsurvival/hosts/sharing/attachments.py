"""What ties a workbook to the add-in besides its cells and names: links, tables, rules and macros."""

import re
from collections.abc import Container
from pathlib import Path

from xlsurvival.core.errors import InputError
from xlsurvival.functions import catalogue
from xlsurvival.hosts.files.editing import EditedCopy
from xlsurvival.hosts.files.links import formulas_in, links_of, renumber_links
from xlsurvival.hosts.files.package import attribute
from xlsurvival.hosts.files.xlsx import Workbook, escape, unescape
from xlsurvival.hosts.headless.book import LoadedBook, other_addins, table_key
from xlsurvival.hosts.headless.syntax import functions_in

_ADDIN = re.compile(r"xlsurvival[^\\/]*\.xla", re.IGNORECASE)


def check_macros_and_links(file: Workbook, source: Path) -> None:
    """Refuse a workbook whose macros need the add-in, or whose calls are another add-in's."""
    if problem := next(other_addins(file), None):
        raise InputError(
            f'{problem}, not from xlsurvival, so it cannot be shared. If ours are meant, use "Repair formulas".'
        )
    if not file.package.linked(file.part, "vbaProject"):
        return
    from pyopenvba import ExcelFile  # type: ignore[import-untyped]

    remedy = "Save a copy as .xlsx, which has no macros, and share that."
    try:
        with ExcelFile(source) as book:
            modules = book.vba_modules()
    except Exception as error:  # the library has no one kind of error
        raise InputError(f"The macros of {source} cannot be read, so they may need the add-in. {remedy}") from error
    ours = re.compile(rf"(?i:xlsurvival)|\b({'|'.join(function.name for function in catalogue())})\b")
    if module := next((name for name, code in modules.items() if ours.search(code)), None):
        raise InputError(f"The macro module {module} of {source} uses xlsurvival, so it cannot be shared. {remedy}")


def follow_the_cells(copy: EditedCopy, book: LoadedBook, frozen: Container[tuple[str, int, int]]) -> None:
    """Give a table's own copies of its formulas the text of their cells. No frozen value may fill a new row."""
    for name, sheet_part in copy.file.sheets.items():
        for part in copy.package.linked(sheet_part, "table"):
            root, changed = copy.package.tree(part), False
            table, rewritten = book.tables[table_key(root)], book.sheets[name].rewritten
            for at, column in enumerate(root.iterfind("{*}tableColumns/{*}tableColumn"), table.area.left):
                for held in list(column.iterchildren("{*}calculatedColumnFormula", "{*}totalsRowFormula")):
                    if not any(called in book.watched for called in functions_in(unescape(held.text or ""))):
                        continue
                    changed, is_total = True, held.tag.endswith("}totalsRowFormula")
                    place = table.area.bottom if is_total else table.area.top + table.headers, at
                    model = book.sheets[name].formulas.get(place)
                    if model and model.text == unescape(held.text) and (is_total or (name, *place) not in frozen):
                        held.text = escape(rewritten[place])
                    else:
                        column.remove(held)
                        if is_total:
                            column.attrib.pop("totalsRowFunction", None)
            if changed:
                copy.put(part, root)


def cut_links(copy: EditedCopy, watched: Container[str]) -> None:
    """Write the workbook part without its links to the add-in, once nothing in the copy calls that."""
    package, file, workbook = copy.package, copy.file, copy.file.root
    relations, ours = package.relations(file.part), {}
    links = list(workbook.iterfind("{*}externalReferences/{*}externalReference"))
    for number, link in enumerate(links, 1):
        part = relations[attribute(link, "id")].target
        if any(_ADDIN.search(relation.target) for relation in package.relations(part).values()):
            ours[number] = link
    for link in ours.values():
        copy.drop("externalLink", attribute(link, "id"))
        (holder := link.getparent()).remove(link)
        if not len(holder):
            workbook.remove(holder)
    copy.put(file.part, workbook)

    sheets = {part.lower(): f"the sheet {name}" for name, part in file.sheets.items()}
    for part, formula in formulas_in(copy):
        calls = any(name in watched for name in functions_in(formula)) or _ADDIN.search(re.sub('"[^"]*"', "", formula))
        if calls or links_of(formula) & ours.keys():
            raise InputError(
                f"The workbook cannot be shared: {sheets.get(part, part)} uses the add-in in a rule, a chart, a "
                f"button or a name, as {formula[:80]}. Put the call in a cell and refer to that cell, or delete it."
            )
    kept = [number for number in range(1, len(links) + 1) if number not in ours]
    if numbers := {old: new for new, old in enumerate(kept, 1) if old != new}:
        renumber_links(copy, numbers)
