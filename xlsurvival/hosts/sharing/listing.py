"""The sheets that a shared copy gains: the list of what is frozen, and the results too large for a formula."""

import re
from collections.abc import Sequence

from xlsurvival.hosts.files.editing import EditedCopy
from xlsurvival.hosts.files.package import Element
from xlsurvival.hosts.headless import Problem
from xlsurvival.hosts.headless.new_sheet import NewSheet, child_of
from xlsurvival.hosts.sharing.frozen import FrozenValues
from xlsurvival.hosts.sharing.rewriting import FrozenFormula


def _open_on_the_next_sheet(copy: EditedCopy, workbook: Element) -> None:
    """No other sheet may stay selected, or what the reader types would go into both."""
    if workbook.find("{*}bookViews") is None:
        workbook.find("{*}sheets").addprevious(child_of(workbook, "bookViews"))
    views = workbook.find("{*}bookViews")
    (views[0] if len(views) else child_of(views, "workbookView")).set("activeTab", str(len(copy.file.tabs)))
    for name, content in list(copy.contents()):
        changed = re.sub(rb'(<(?:\w+:)?sheetView\b[^>]*?)\stabSelected="\w+"', rb"\1", content)
        if len(changed) != len(content):
            copy.parts[name] = [changed]


def add_list(
    copy: EditedCopy, name: str, frozen: Sequence[FrozenFormula], doubts: Sequence[Problem], live: bool
) -> None:
    """Add the list as the last sheet, on which the copy then opens."""
    _open_on_the_next_sheet(copy, copy.file.root)
    sheet = NewSheet(copy, (26, 24, 34, 80), selected=True)
    sheet.row(["About this copy"], "title")
    if frozen:
        sheet.paragraph(
            "The xlsurvival calls listed here are frozen at their values: they no longer follow their inputs. If you "
            "change an input, these cells, and every cell that uses them, will be wrong without any sign.",
            "alarm",
        )
    lambdas = (
        " Those that call a name such as IOWA.RL need Microsoft 365 or Excel 2024, and give no warnings. The Name "
        "Manager shows their formulas."
    )
    sheet.paragraph(f"This copy needs no add-in. All formulas not listed as frozen are live.{lambdas * live}", "text")
    if doubts:
        sheet.last += 1
        sheet.row(["Cell with a warning", None, None, "The warning, when the copy was made"], "header")
        for doubt in doubts:
            sheet.row([doubt.address, None, None, doubt.reason], "text", doubt.address)
    if frozen:
        sheet.last += 1
        sheet.row(["Cell or name", "Frozen function", "Why", "Original formula"], "header")
        for each in frozen:
            sheet.row(each, "text", each.place if re.search(r"![A-Z]{1,3}\d+$", each.place) else "")
    sheet.add_as(name, copy.file.root)


def add_values(copy: EditedCopy, values: FrozenValues) -> None:
    """Add the sheet of results that are too large for a formula."""
    sheet = NewSheet(copy, [16] * 8, selected=False)
    sheet.row(["Frozen values"], "title")
    sheet.paragraph("Results of frozen calls that are too large to stand in a formula. Do not change them.", "text")
    for top, heading, rows in values.blocks:
        sheet.last = top - 2
        sheet.row([heading], "header")
        for row in rows:
            sheet.row(row)
    sheet.add_as(values.sheet, copy.file.root)
