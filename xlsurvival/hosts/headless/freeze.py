"""For a copy of values: take out what outside the cells needs the add-in or a spill, and say what may be stale."""

import copy
import re
from dataclasses import replace

from xlsurvival.core import limits
from xlsurvival.core.errors import InputError
from xlsurvival.core.numerics.digits import counted
from xlsurvival.hosts.files.address import box_name, on_sheet
from xlsurvival.hosts.files.editing import EditedCopy
from xlsurvival.hosts.files.package import Element
from xlsurvival.hosts.files.xlsx import Scalar, Workbook, escape
from xlsurvival.hosts.headless.book import name_key
from xlsurvival.hosts.headless.calculation import Calculation
from xlsurvival.hosts.headless.new_sheet import NewSheet, child_of, free_name
from xlsurvival.hosts.headless.problems import by_reason
from xlsurvival.hosts.headless.shapes import Region
from xlsurvival.hosts.headless.signatures import is_ours
from xlsurvival.hosts.headless.syntax import functions_in
from xlsurvival.hosts.headless.worksheet import stored_text
from xlsurvival.native.definition import array, quoted

_STALE_SHEET = "Stale values"
_QUOTED = r"'(?:[^']|'')+'"
_SPILL = re.compile(
    rf"""(?:_xlfn\.)?ANCHORARRAY\((?:{_QUOTED}|[^()'])+\) | (?:(?:{_QUOTED}|[\w.]+)!)?[\w.$]+\#
    | ( "(?:[^"]|"")*" | {_QUOTED} | \[(?:'.|[^]['])*\] )  # text, a sheet or a column, where # is no spill""",
    re.IGNORECASE | re.VERBOSE,
)


def frozen_stale(calculation: Calculation) -> str:
    """What must be said of a copy of values, if anything."""
    if not (count := len(calculation.unevaluated) + len(calculation.stale)):
        return ""
    assert calculation.book.file is not None
    return (
        f"The copy has constants in place of {counted(count, 'formula')} whose value may be stale. Its sheet "
        f'"{free_name(calculation.book.file, _STALE_SHEET)}" lists them.'
    )


def list_stale(calculation: Calculation, edited: EditedCopy, workbook: Element) -> None:
    """Add a last sheet that tells whoever gets the copy which of its constants may be stale, if any."""
    kept = (replace(each, reason=f"It kept its stored value. {each.reason}") for each in calculation.unevaluated)
    if not (found := by_reason([*kept, *calculation.stale])):
        return
    sheet = NewSheet(edited, (30, 100), selected=False)
    sheet.root[0].insert(0, child_of(sheet.root, "tabColor", rgb="FFC00000"))
    sheet.row(["Values that may be stale"], "title")
    sheet.paragraph(
        "These cells had formulas that could not be brought up to date when this copy of values was made. "
        "Calculate the original workbook in Excel before you rely on them.",
        "alarm",
    )
    sheet.row(["Cells", "Why"], "header")
    for reason, addresses in found.items():
        for address in addresses:
            sheet.row([address, reason], "text", address)
    sheet.add_as(free_name(edited.file, _STALE_SHEET), workbook)


def freeze_names(calculation: Calculation, file: Workbook) -> Element:
    """The workbook part, with names that call our functions or point to spills set to what they now give."""
    root = copy.deepcopy(file.root)
    for name in root.iterfind("{*}definedNames/{*}definedName"):
        sheet, _ = name_key(file, name)
        name.text = _frozen(calculation, name.text or "", sheet if sheet in file.sheets else None, calls=True)
    return root


def freeze_rules(calculation: Calculation, sheet: str, root: Element) -> None:
    """Point a sheet's validations and conditional formats at ranges in place of spills."""
    for rule in root.iter("{*}formula", "{*}formula1", "{*}formula2", "{*}f"):
        if rule.text:
            rule.text = _frozen(calculation, rule.text, sheet, calls=False)


def freeze_table(root: Element) -> Element:
    """A table with no formula that would fill new rows or its totals."""
    for column in root.iter("{*}tableColumn"):
        column[:] = [child for child in column if not str(child.tag).endswith("Formula")]
        column.attrib.pop("totalsRowFunction", None)
    return root


def _frozen(calculation: Calculation, formula: str, sheet: str | None, calls: bool) -> str:
    def fixed(text: str) -> str:
        try:
            found = calculation.find(text, sheet)
            if isinstance(found, Region) and found.sheet in calculation.book.sheets:
                return on_sheet(found.sheet, box_name(found.box, "$"))
            rows = calculation.rows(text, sheet)
        except InputError:
            return "#REF!"
        whole = array(map(_literal, row) for row in rows)
        if len(whole) > limits.FORMULA_CHARACTERS:
            return "#N/A"
        return whole if rows[1:] or rows[0][1:] else whole[1:-1]

    if calls and any(is_ours(name) for name in functions_in(formula)):
        return fixed(formula)
    return _SPILL.sub(lambda match: match[1] or fixed(match[0]), formula)


def _literal(cell: Scalar) -> str:
    if isinstance(cell, str):
        return quoted(escape(cell[:255]))
    return str(cell).upper() if isinstance(cell, bool) else stored_text(cell or 0.0)
