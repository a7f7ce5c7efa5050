"""The add-in's file: a VBA project, a ribbon tab, and a record of what it was built for."""

import io
import json
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.sax.saxutils import escape, quoteattr

_RIBBON_PART = "customUI/customUI14.xml"
_PROPERTIES_PART = "docProps/core.xml"
_DUBLIN_CORE = "http://purl.org/dc/elements/1.1/"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'

_RIBBON_RELATIONSHIP = (
    f'<Relationship Id="rIdRibbon" Target="{_RIBBON_PART}"'
    ' Type="http://schemas.microsoft.com/office/2007/relationships/ui/extensibility"/>'
)

_RIBBON = """<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon><tabs><tab id="xlsurvivalTab" label="xlsurvival"><group id="xlsurvivalGroup" label="xlsurvival">
    {templates}
    <button id="xlsurvivalStudy" label="Run a study" size="large" imageMso="MacroPlay"
      onAction="XlsStudyClicked" supertip="A depreciation study of every account in a plant ledger that you pick."/>
    <button id="xlsurvivalCheck" label="Check workbook" size="large" imageMso="ReviewShowAllComments"
      onAction="XlsCheckClicked" supertip="List every warning and error in the workbook, with a link to its cell."/>
    <button id="xlsurvivalWhy" label="Why is this cell an error?" size="large" imageMso="ErrorChecking"
      onAction="XlsWhyClicked" supertip="Give the selected cell's warnings, or the reason for its error."/>
    <button id="xlsurvivalRepair" label="Repair formulas" size="large" imageMso="RefreshAll"
      onAction="XlsRepairClicked" supertip="Mend formulas that show #NAME? or the path of someone else's add-in."/>
    <button id="xlsurvivalShare" label="Share a copy" size="large" imageMso="FileSaveAs"
      onAction="XlsShareClicked" supertip="Save a copy of the workbook for someone who has no add-in."/>
    <button id="xlsurvivalLambdas" label="Add LAMBDAs" size="large" imageMso="NameManager"
      onAction="XlsLambdasClicked" supertip="Add IOWA.PS, IOWA.RL and IOWA.RR to the workbook. They need no add-in."/>
    <button id="xlsurvivalHelp" label="Help" size="large" imageMso="Help"
      onAction="XlsHelpClicked" supertip="Explain the functions in the selected cell, and list them all."/>
  </group></tab></tabs></ribbon>
</customUI>"""

_TEMPLATE_MENU = """<menu id="xlsurvivalNew" label="New from template" size="large" imageMso="FileNew"
      supertip="Open a fresh copy of a template, ready for your own data.">{buttons}</menu>"""

_PROPERTIES = (
    '<cp:coreProperties xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties"'
    f' xmlns:dc="{_DUBLIN_CORE}"><dc:title>xlsurvival</dc:title><dc:creator>xlsurvival</dc:creator>'
    "<dc:description>Functions for how long equipment lasts.</dc:description>"
    "<dc:identifier>{record}</dc:identifier></cp:coreProperties>"
)


def pack(modules: Mapping[str, str], template_titles: Iterable[str], record: Mapping[str, Any]) -> bytes:
    """The bytes of an .xlam. The same input gives the same bytes."""
    parts = _with_vba(modules)
    end = b"</Relationships>"
    parts["_rels/.rels"] = parts["_rels/.rels"].replace(end, _RIBBON_RELATIONSHIP.encode() + end)
    parts[_RIBBON_PART] = (_DECLARATION + _ribbon(template_titles)).encode()
    parts[_PROPERTIES_PART] = (_DECLARATION + _PROPERTIES.format(record=escape(json.dumps(record)))).encode()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def read_record(path: Path) -> dict[str, Any] | None:
    """The record that `pack` was given, or None if the file is damaged or is not our add-in."""
    try:
        with zipfile.ZipFile(path) as archive:
            if archive.testzip() is not None:
                return None
            properties = ElementTree.fromstring(archive.read(_PROPERTIES_PART))
        record = json.loads(properties.findtext(f"{{{_DUBLIN_CORE}}}identifier", ""))
    except (OSError, KeyError, ValueError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError):
        return None
    return record if isinstance(record, dict) else None


def _with_vba(modules: Mapping[str, str]) -> dict[str, bytes]:
    from pyopenvba import ExcelFile  # type: ignore[import-untyped]

    with tempfile.TemporaryDirectory() as folder:
        blank, filled = Path(folder, "blank.xlam"), Path(folder, "filled.xlam")
        with ExcelFile.create_new(blank) as book:
            book.vba_project().delete_module("Module1")
            for name, source in modules.items():
                if name in book.module_names():
                    book.set_module(name, source)
                else:
                    book.vba_project().add_module(name, source)
            book.save(filled)
        with zipfile.ZipFile(filled) as archive:
            return {name: archive.read(name) for name in archive.namelist()}


def _ribbon(template_titles: Iterable[str]) -> str:
    # The ribbon takes a single & as the mark of a shortcut key.
    buttons = "".join(
        f'<button id="xlsurvivalNew{position}" tag="{position}" label={quoteattr(title.replace("&", "&&"))}'
        ' onAction="XlsNewClicked"/>'
        for position, title in enumerate(template_titles)
    )
    return _RIBBON.format(templates=_TEMPLATE_MENU.format(buttons=buttons) if buttons else "")
