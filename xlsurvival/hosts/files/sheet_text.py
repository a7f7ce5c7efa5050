"""The rows of a worksheet as text, which patterns read and edit several times as fast as a tree of elements.

The patterns know the form in which spreadsheets write. A sheet in any other form, with prefixes, comments or cells that
have no address, is first put into that form by lxml, which also finds what is damaged.
"""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import pairwise

from lxml import etree

from xlsurvival.hosts.files.address import LAST_ROW, column_letters
from xlsurvival.hosts.files.editing import serialised
from xlsurvival.hosts.files.package import Element, Package
from xlsurvival.hosts.files.xlsx import cells, row_number

CELL = re.compile(
    r"""<c\ r="([A-Z]{1,3}+)([0-9]++)"([^>/]*+)(?:/>|>
        (<f(?:\ [^>/]*+)?(?:/>|>[^<]*+</f>))?+
        (?:(?:<v>|<is><t(?:\ xml:space="preserve")?>)([^<]*+)</(?:v|t></is)></c> | (.*?)</c>))""",
    re.VERBOSE | re.DOTALL,
)
"""A cell's letters, row and other attributes; its formula's element; and its value's text, or else all that is left."""

CellText = tuple[str, str, str, str | None, str | None, str | None]

_ROW = re.compile(r'<row r="([0-9]+)"')
_ONLY_STYLED = re.compile(r'<c r="[A-Z]++[0-9]++" s="[0-9]++"/>')
_HIDDEN_ROW = re.compile(r"""<row r="([0-9]+)"[^>]*\shidden\s*=\s*["'](?:1|true)["']""")
_BETWEEN_CELLS = re.compile(r'(?:</row>|<row r="[0-9]+"[^<>]*+>|\s++)*+')
_NO_VALUE_ALONE = re.compile(r"<(?:f|c|row)[\s/>]|<[!?]")
_ATTRIBUTE = re.compile(r"""([\w:.-]+)\s*=\s*(["'])(.*?)\2""", re.DOTALL)
_ENTITY = re.compile(r"&(?:#x([0-9a-fA-F]{1,6});|#([0-9]{1,7});|(\w+);)?")
_NAMED = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_OTHER_ENCODING = re.compile(rb"""[^<]{0,3}<\?xml[^>]*encoding\s*=\s*["'](?!utf-8)""", re.IGNORECASE)
_PIECE = 500_000  # characters that are taken apart at a time


class OtherForm(Exception):
    """The patterns do not account for all of a sheet."""


class SheetText:
    """A worksheet: the text of its `rows`, and the `root` of all else. With `tidy`, any form of XML is read.

    `namespace` is the attribute that a new row needs, if any.
    """

    def __init__(self, package: Package, part: str, tidy: bool) -> None:
        self.root, self.rows = _tidied(package, part) if tidy else _parted(package.read(part))
        own = etree.QName(self.root).namespace
        self.namespace = f' xmlns="{own}"' if self.root.find("{*}sheetData").prefix else ""
        self.hidden_rows: set[int] = set()
        self._declarations = spelled({f"xmlns:{key}": to for key, to in self.root.nsmap.items() if key})
        self._declarations += f' xmlns="{own}"'

    def pieces(self) -> Iterator[tuple[Iterator[CellText], float]]:
        """The cells, some rows at a time, and the share of the sheet that those rows are."""
        start = last = 0
        while start < len(self.rows):
            end = self.rows.find("<row ", start + _PIECE)
            piece = self.rows[start : end if end > 0 else None]
            parts = CELL.split(_ONLY_STYLED.sub("", piece) if piece.count('"/>') > len(piece) / 100 else piece)
            between = "".join(parts[::7])
            if not _BETWEEN_CELLS.fullmatch(between) or _NO_VALUE_ALONE.search("".join(filter(None, parts[6::7]))):
                raise OtherForm
            numbers = [last, *map(int, _ROW.findall(between))]
            if between.count("</row>") + between.count("/>") != len(numbers) - 1:
                raise OtherForm
            if (last := numbers[-1]) > LAST_ROW or any(one >= other for one, other in pairwise(numbers)):
                raise ValueError("a row is out of place")
            self.hidden_rows.update(map(int, _HIDDEN_ROW.findall(between)) if "hidden" in between else ())
            start += len(piece)
            yield zip(*(parts[group::7] for group in range(1, 7)), strict=True), len(piece) / len(self.rows)

    def element(self, attributes: str, content: str) -> Element:
        """A cell whose value is in no simple form."""
        parser = etree.XMLParser(resolve_entities=False)
        return etree.fromstring(f"<row{self._declarations}><c{attributes}>{content}</c></row>", parser)[0]

    def with_rows(self, rows: str) -> bytes:
        """The whole part."""
        self.root.find("{*}sheetData").append(etree.Comment("the rows"))
        return serialised(self.root).replace(b"<!--the rows-->", rows.encode(), 1)


@lru_cache(maxsize=4096)
def attributes_of(text: str) -> Mapping[str, str]:
    return {name: decoded(value) for name, _, value in _ATTRIBUTE.findall(text)}


def spelled(attributes: Mapping[str, str]) -> str:
    """The reverse of `attributes_of`."""
    return "".join(f' {name}="{encoded(value)}"' for name, value in attributes.items())


def formula_parts(element: str) -> tuple[str, str]:
    """The attributes and the text of a formula's element, as they stand."""
    head, _, text = element.partition(">")
    return head[2:].removesuffix("/"), text[:-4]


def decoded(text: str) -> str:
    """What text in XML stands for."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "&" in text:
        text = text.replace("&gt;", ">").replace("&lt;", "<").replace("&quot;", '"')
    return _ENTITY.sub(_character, text) if "&" in text else text


def _character(entity: re.Match[str]) -> str:
    if entity[1] or entity[2]:
        return chr(int(entity[1], 16) if entity[1] else int(entity[2]))
    return _NAMED[entity[3]]


def encoded(text: str) -> str:
    """The reverse of `decoded`."""
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return text.replace('"', "&quot;").replace("\r", "&#13;")


def _parted(content: bytes) -> tuple[Element, str]:
    start, end = content.find(b"<sheetData>") + len(b"<sheetData>"), content.rfind(b"</sheetData>")
    if not len(b"<sheetData>") < start <= end or b"<!" in content[:start] or _OTHER_ENCODING.match(content):
        raise OtherForm
    root = etree.fromstring(content[:start] + content[end:], etree.XMLParser(resolve_entities=False))
    return root, str(memoryview(content)[start:end], "utf-8")


def _tidied(package: Package, part: str) -> tuple[Element, str]:
    rows, number = [], 0
    for element in package.stream(part, "row", "worksheet", keep=True):
        if element.tag.endswith("}row") and (data := element.getparent()).tag.endswith("}sheetData"):
            number = row_number(element, number)
            namespace = f' xmlns="{etree.QName(data).namespace}"' if data.prefix else ""
            inside = "".join(_tidy_cell(cell, f"{column_letters(column)}{number}") for column, cell in cells(element))
            rows.append(f'<row r="{number}"{namespace}{_tidy_attributes(element)}>{inside}</row>')
            element.clear()
            if (previous := element.getprevious()) is not None:
                data.remove(previous)
    if (data := element.find("{*}sheetData")) is None:
        raise ValueError("a sheet has no cells")
    data.clear()
    return element, "".join(rows)


def _tidy_attributes(element: Element) -> str:
    """All but the address. Of those in other namespaces only a row has any, which declares them itself."""
    found = {name: value for name, value in element.items() if name != "r" and name[0] != "{"}
    for prefix, space in element.nsmap.items() if element.tag.endswith("}row") else ():
        for name, value in element.items() if prefix else ():
            if name.startswith(f"{{{space}}}"):
                found |= {f"xmlns:{prefix}": space, f"{prefix}:{name.partition('}')[2]}": value}
    return spelled(found)


def _tidy_cell(cell: Element, address: str) -> str:
    formula = rest = ""
    for child in cell.iterchildren("{*}*"):
        if child.tag.endswith("}f"):
            formula = f"<f{_tidy_attributes(child)}>{encoded(child.xpath('string()'))}</f>"
        elif child.tag.endswith("}v"):
            rest += f"<v>{encoded(child.xpath('string()') if len(child) else child.text or '')}</v>"
        else:
            etree.strip_tags(child, etree.Comment, etree.ProcessingInstruction)
            rest += etree.tostring(child, encoding="unicode", with_tail=False)
    return f'<c r="{address}"{_tidy_attributes(cell)}>{formula}{rest}</c>'
