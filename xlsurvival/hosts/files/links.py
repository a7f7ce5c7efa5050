"""The formulas in every part of a file, and the links to other workbooks, which they name by number: [1]Sheet!A1."""

import html
import re
from collections.abc import Iterator, Mapping

from xlsurvival.hosts.files.editing import EditedCopy
from xlsurvival.hosts.files.sheet_text import encoded

# Cells, names, rules, tables, charts and controls hold a formula as an element's text. A shape has it as an attribute.
_FORMULA = re.compile(
    rb"""( <(?:\w+:)?(?:f|formula\d?|definedName|\w+Formula|Fmla\w+)(?:\s(?:[^>"]|"[^"]*")*)?(?<!/)> ) ([^<]+)
    | ( \s(?:macro|link|textlink|fmla\w+|linkedCell|listFillRange)=" ) ([^"]+)""",
    re.VERBOSE,
)
_LINK = re.compile(r""""(?:[^"]|"")*"|(?<![\w.\]])\[([1-9]\d*)\](?=[\w.:]*!|(?:[^'\[\]]|'')*'!)""")
_HOLDS_NONE = re.compile("externallink|sharedstrings|styles|comments|customxml|pivotcache")


def _parts(copy: EditedCopy) -> Iterator[tuple[str, bytes]]:
    return ((name, content) for name, content in copy.contents() if not _HOLDS_NONE.search(name))


def _text(found: re.Match[bytes]) -> str:
    return html.unescape((found[2] or found[4]).decode(errors="replace"))


def formulas_in(copy: EditedCopy) -> Iterator[tuple[str, str]]:
    """Every distinct formula of each part, after the part's name."""
    for name, content in _parts(copy):
        yield from ((name, text) for text in dict.fromkeys(map(_text, _FORMULA.finditer(content))))


def links_of(formula: str) -> set[int]:
    """The numbers of the links that a formula uses."""
    return {int(number) for number in _LINK.findall(formula) if number} if "[" in formula else set()


def links_in_use(copy: EditedCopy) -> set[int]:
    return {number for _, formula in formulas_in(copy) for number in links_of(formula)}


def renumber_links(copy: EditedCopy, numbers: Mapping[int, int]) -> None:
    """Give links their new numbers in every formula, after one before them was taken out."""

    def link(found: re.Match[str]) -> str:
        return f"[{numbers.get(int(found[1]), found[1])}]" if found[1] else found[0]

    def formula(found: re.Match[bytes]) -> bytes:
        if (new := _LINK.sub(link, text := _text(found))) == text:
            return found[0]
        return (found[1] or found[3]) + encoded(new).encode()

    for name, content in list(_parts(copy)):
        if (changed := _FORMULA.sub(formula, content)) != content:
            copy.parts[name] = [changed]
