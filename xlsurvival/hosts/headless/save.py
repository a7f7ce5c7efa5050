"""Write results into a copy of the workbook's own XML, so that all else in it stays as it was."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lxml import etree

from xlsurvival.core.errors import InputError
from xlsurvival.hosts.files.address import box_name
from xlsurvival.hosts.files.editing import EditedCopy, check_same_kind
from xlsurvival.hosts.files.links import links_in_use
from xlsurvival.hosts.files.output import atomic_output
from xlsurvival.hosts.files.package import Element, is_on
from xlsurvival.hosts.files.sheet_text import SheetText
from xlsurvival.hosts.headless.book import table_key
from xlsurvival.hosts.headless.calculation import Calculation, calculate
from xlsurvival.hosts.headless.charts import refresh_chart
from xlsurvival.hosts.headless.freeze import freeze_names, freeze_rules, freeze_table, frozen_stale, list_stale
from xlsurvival.hosts.headless.new_sheet import child_of
from xlsurvival.hosts.headless.worksheet import SheetWriter

_DYNAMIC_ARRAYS = (
    '<metadata xmlns="{}" xmlns:xda="http://schemas.microsoft.com/office/spreadsheetml/2017/dynamicarray">'
    '<metadataTypes count="1"><metadataType name="XLDAPR" minSupportedVersion="120000" copy="1" pasteAll="1" '
    'pasteValues="1" merge="1" splitFirst="1" rowColShift="1" clearFormats="1" clearComments="1" assign="1" '
    'coerce="1" cellMeta="1"/></metadataTypes><futureMetadata name="XLDAPR" count="1"><bk><extLst>'
    '<ext uri="{{bdbb8cdc-fa1e-496e-a857-3c3f30c029c3}}"><xda:dynamicArrayProperties fDynamic="1" fCollapsed="0"/>'
    '</ext></extLst></bk></futureMetadata><cellMetadata count="1"><bk><rc t="1" v="0"/></bk></cellMetadata></metadata>'
)


def recalculate(
    source: str | os.PathLike[str],
    target: str | os.PathLike[str],
    values: bool = False,
    *,
    changes: Mapping[str, Any] | None = None,
    keep_room: bool = False,
) -> Calculation:
    """Calculate the workbook `source` and write it to `target`. The same results give the same bytes.

    Args:
        source: An .xlsx or .xlsm file.
        target: The copy.
        values: Put the results in place of the formulas, so that the copy needs no add-in.
        changes: New contents for cells, as for `calculate`. The copy has them too.
        keep_room: Never shrink the range that the file gives a dynamic array. In LibreOffice it is all the room it has.

    Warns:
        UserWarning: With `values`, some that may be out of date became constants.
    """
    calculation = calculate(source, changes)
    save(calculation, Path(source), Path(target), values, keep_room)
    if values and (said := frozen_stale(calculation)):
        warnings.warn(said, stacklevel=2)
    return calculation


def save(calculation: Calculation, source: Path, target: Path, values: bool, keep_room: bool = False) -> None:
    """The second half of `recalculate`."""
    if values and target.exists() and target.samefile(source):
        raise InputError(f"A copy of values in place of {source} would lose its formulas. Choose another name.")
    check_same_kind(source, target)
    assert calculation.book.file is not None
    with atomic_output(target) as temporary, calculation.book.file.package.reading():
        with_results(calculation, values, keep_room).write(temporary)


def with_results(calculation: Calculation, values: bool, keep_room: bool) -> EditedCopy:
    """A copy of the calculated workbook with its results in it. A rewritten formula keeps no spare room."""
    file = calculation.book.file
    assert file is not None
    copy, package = EditedCopy(file), file.package
    progress = calculation.book.progress
    progress.begin("Writing sheets", len(file.sheets))
    for name, part in file.sheets.items():
        sheet = calculation.book.sheets[name]
        for table in package.linked(part, "table") if values or sheet.pasted else ():
            root = _resized_table(calculation, package.tree(table))
            copy.put(table, freeze_table(root) if values else root)
        writer = SheetWriter(calculation, name, values, keep_room)
        if values or writer.updates:
            source = SheetText(package, part, sheet.untidy)
            if values:
                freeze_rules(calculation, name, source.root)
            copy.parts[part.lower()] = [source.with_rows(writer.rows(source))]
        progress.advance(1)
    for entry in copy.types.iterfind("{*}Override"):
        part = entry.get("PartName", "").lstrip("/")
        is_chart = entry.get("ContentType", "").endswith("drawingml.chart+xml") and part in package
        if is_chart and refresh_chart(calculation, root := package.tree(part)):
            copy.put(part, root)
    copy.drop("calcChain")  # Excel builds it anew, and calls a file damaged if it is stale
    if values:
        copy.put(file.part, root := freeze_names(calculation, file))
        if (links := root.find("{*}externalReferences")) is not None and not links_in_use(copy):
            root.remove(links)
            copy.drop("externalLink")
            copy.put(file.part, root)
        list_stale(calculation, copy, root)
        return copy
    notable = calculation.outcomes.notable()
    if any(outcome.stale or (outcome.kept and not formula.held) for formula, outcome in notable):
        copy.put(file.part, _asking_for_calculation(file.root))
    if any(outcome.marked for _, outcome in notable):
        # The part to which the mark of a dynamic array points.
        marks = etree.fromstring(_DYNAMIC_ARRAYS.format(etree.QName(file.root).namespace))
        copy.add("metadata.xml", "sheetMetadata", marks)
    return copy


def _asking_for_calculation(workbook: Element) -> Element:
    if (settings := workbook.find("{*}calcPr")) is None:
        *_, before = workbook.iterchildren("{*}sheets", "{*}functionGroups", "{*}externalReferences", "{*}definedNames")
        before.addnext(settings := child_of(workbook, "calcPr"))
    if not is_on(settings, "fullCalcOnLoad"):
        settings.attrib.update({"calcCompleted": "0", "fullCalcOnLoad": "1"})
    return workbook


def _resized_table(calculation: Calculation, root: Element) -> Element:
    before, table = root.get("ref"), calculation.book.tables[table_key(root)]
    for element in root.iter("{*}table", "{*}autoFilter"):
        if element.get("ref") == before:
            element.set("ref", box_name(table.area.box))
    return root
