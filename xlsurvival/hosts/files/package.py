"""The zip of XML parts that an .xlsx or .ods file is."""

import io
import os
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

from lxml import etree

from xlsurvival.core import limits
from xlsurvival.core.errors import InputError

Element = Any  # an lxml element
Source = str | os.PathLike[str] | bytes

ZIP_SIGNATURE = b"PK\x03\x04"
OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"

_DAMAGE = (zipfile.BadZipFile, zlib.error, etree.XMLSyntaxError, EOFError, RuntimeError, LookupError, ValueError)


class Relation(NamedTuple):
    """A link from one part to another, or to something outside the file."""

    kind: str
    target: str


@contextmanager
def readable(path: Path) -> Iterator[None]:
    """Explain why a file cannot be opened."""
    if not path.is_file():
        raise InputError(f"{path} is not a file." if path.exists() else f"{path} does not exist. Check its name.")
    try:
        yield
    except PermissionError as error:
        raise InputError(
            f"{path} cannot be read. If it is open in Excel or another program, close it and try again."
        ) from error


class Package:
    """The parts of a file, read into memory still packed, so that the file itself is free at once."""

    def __init__(self, source: Source) -> None:
        self.name = "The workbook" if isinstance(source, bytes) else str(source)
        if not isinstance(source, bytes):
            with readable(Path(source)):
                self._check_size(Path(source).stat().st_size)
                source = Path(source).read_bytes()
        if source.startswith(OLE_SIGNATURE):
            raise InputError(
                f"{self.name} is an old .xls workbook or has a password. Save it as .xlsx with no password."
            )
        if not source.startswith(ZIP_SIGNATURE):
            raise InputError(f"{self.name} is not a workbook. Give an .xlsx or .xlsm file.")
        with self.reading():
            self.archive = zipfile.ZipFile(io.BytesIO(source))
        entries = self.archive.infolist()
        self._check_size(sum(entry.file_size for entry in entries))  # zipfile never unpacks more than is declared
        self._entries = {entry.filename.replace("\\", "/").lower(): entry for entry in entries}

    def _check_size(self, size: int, share: int = 1) -> None:
        remedy = f"{self.name} is too large. Split it, or keep long data in a CSV file."
        limits.check_limit(size, limits.UNPACKED_BYTES // share, "bytes, unpacked,", remedy)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Turn whatever a damaged file provokes into one plain message."""
        try:
            yield
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(
                f"{self.name} is damaged, or is not a workbook ({error}). Open it in Excel and save it again."
            ) from error

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._entries

    def read(self, part: str) -> bytes:
        return self.archive.read(self._entries[part.lower()])

    def size(self, part: str) -> int:
        """In bytes, unpacked."""
        return self._entries[part.lower()].file_size

    def tree(self, part: str) -> Element:
        """The root of a small part."""
        self._check_size(self.size(part), share=20)  # a tree takes many times the memory of its text
        return etree.fromstring(self.read(part), etree.XMLParser(resolve_entities=False))

    def stream(self, part: str, *tags: str, keep: bool = False) -> Iterator[Element]:
        """The elements of a large part that have one of `tags`. Unless kept, each is dropped once it has served."""
        with self.archive.open(self._entries[part.lower()]) as data:
            for _, element in etree.iterparse(data, tag=[f"{{*}}{tag}" for tag in tags], resolve_entities=False):
                yield element
                if keep:
                    continue
                element.clear()
                while (previous := element.getprevious()) is not None and previous.tag == element.tag:
                    element.getparent().remove(previous)

    def relations(self, part: str) -> dict[str, Relation]:
        """What `part` links to, by id. The file's own links are those of the part ""."""
        listing = relations_part(part)
        found = {}
        for link in self.tree(listing).iterfind("{*}Relationship") if listing in self else ():
            target = link.get("Target", "")
            if link.get("TargetMode") != "External":
                target = posixpath.normpath(posixpath.join("/", posixpath.dirname(part), target)).lstrip("/")
                target = target if target in self else unquote(target)
            found[link.get("Id")] = Relation(link.get("Type", "").rpartition("/")[2], target)
        return found

    def linked(self, part: str, kind: str) -> list[str]:
        """The parts of one kind ("table") that `part` links to."""
        return [link.target for link in self.relations(part).values() if link.kind == kind and link.target in self]


def relations_part(part: str) -> str:
    """The name of the part that lists the links of `part`."""
    return posixpath.join(posixpath.dirname(part), "_rels", posixpath.basename(part) + ".rels")


def attribute(element: Element, name: str, default: str = "") -> str:
    """An attribute, whatever its namespace."""
    return next((str(value) for key, value in element.items() if key.rpartition("}")[2] == name), default)


def is_on(element: Element | None, name: str) -> bool:
    """Whether an element is there and has a true attribute `name`."""
    return element is not None and element.get(name) in ("1", "true")
