"""A copy of a workbook in which some parts are changed, added or left out, and all else stays as it was."""

import io
import posixpath
import zipfile
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path
from typing import BinaryIO

from lxml import etree

from xlsurvival.core.errors import InputError
from xlsurvival.hosts.files.package import Element, relations_part
from xlsurvival.hosts.files.xlsx import Workbook

_TYPES = "[Content_Types].xml"


def check_same_kind(source: Path, target: Path) -> None:
    """Excel refuses a file whose ending is not that of its contents."""
    if source.suffix.lower() in (".xlsx", ".xlsm", ".xltx", ".xltm") and target.suffix.lower() != source.suffix.lower():
        raise InputError(f"The copy is the same kind of file as {source}, so its name must end in {source.suffix}.")


class EditedCopy:
    """`parts` are those that differ from the original, by name in lower case. None is a part that is left out."""

    def __init__(self, file: Workbook) -> None:
        self.file, self.package = file, file.package
        self.parts: dict[str, list[bytes] | None] = {}
        self.types, self.links = self.package.tree(_TYPES), self.package.tree(relations_part(file.part))

    def put(self, part: str, root: Element) -> None:
        self.parts[part.lower()] = [serialised(root)]

    def contents(self) -> Iterator[tuple[str, bytes]]:
        """Each of the original's XML parts that the copy keeps, as it now stands."""
        for name in self.package.archive.namelist():
            if name.lower().endswith((".xml", ".vml")) and (content := self.parts.get(_key(name), [])) is not None:
                yield _key(name), b"".join(content) or self.package.archive.read(name)

    def drop(self, kind: str, key: str | None = None) -> None:
        """Leave out the workbook's parts of one kind, or the one to which it links by `key`."""
        for known, link in self.package.relations(self.file.part).items():
            if link.kind == kind and key in (None, known):
                self.parts[link.target.lower()] = self.parts[relations_part(link.target).lower()] = None
                _remove(one for one in self.links if one.get("Id") == known)
                _remove(one for one in self.types if one.get("PartName", "").lower() == f"/{link.target.lower()}")

    def add(self, name: str, kind: str, root: Element) -> str:
        """Give the workbook a new part, under `name` unless that is taken. Returns the key that links to it."""
        folder, stem = posixpath.dirname(self.file.part), name.removesuffix(".xml")
        taken = {link.get("Id") for link in self.links}
        for number in count(1):
            name = f"{stem}{number if number > 1 else ''}.xml"
            part, key = posixpath.join(folder, name), f"rId{posixpath.basename(stem).title()}{number}"
            if part not in self.package and part.lower() not in self.parts and key not in taken:
                break
        self.put(part, root)
        content = f"application/vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml"
        override = self.types.tag.replace("}Types", "}Override")
        etree.SubElement(self.types, override, PartName=f"/{part}", ContentType=content)
        model = next(link for link in self.links if link.get("Type", "").endswith("/worksheet"))
        etree.SubElement(
            self.links, model.tag, Id=key, Type=model.get("Type").removesuffix("worksheet") + kind, Target=name
        )
        return key

    def write(self, path: Path | BinaryIO) -> None:
        self.put(_TYPES, self.types)
        self.put(relations_part(self.file.part), self.links)
        parts, original = dict(self.parts), self.package.archive
        with zipfile.ZipFile(path, "w") as archive:
            for entry in {entry.filename: entry for entry in original.infolist()}.values():
                if (content := parts.pop(_key(entry.filename), [])) is not None:
                    _write(archive, entry.filename, b"".join(content) or original.read(entry))
            for name, content in parts.items():
                if content:
                    _write(archive, name, b"".join(content))

    def packed(self) -> bytes:
        self.write(stream := io.BytesIO())
        return stream.getvalue()


def _key(name: str) -> str:
    return name.replace("\\", "/").lower()


def _write(archive: zipfile.ZipFile, name: str, content: bytes) -> None:
    entry = zipfile.ZipInfo(name)  # with no date, so that the same results give the same file
    entry.create_system = 0
    archive.writestr(entry, content, zipfile.ZIP_DEFLATED, compresslevel=1)  # a quarter larger, in a third of the time


def _remove(elements: Iterable[Element]) -> None:
    for element in list(elements):
        element.getparent().remove(element)


def serialised(root: Element) -> bytes:
    return bytes(etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True))
