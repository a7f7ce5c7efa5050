"""Parse a formula, as typed or as a file stores it."""

import math
import re
from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import lru_cache

from xlsurvival import CellError
from xlsurvival.hosts.files.address import LAST_COLUMN, LAST_ROW, column_letters, column_number
from xlsurvival.hosts.headless.shapes import Contents, Matrix
from xlsurvival.hosts.headless.values import GAP, Unevaluable


@dataclass(slots=True)
class Constant:
    value: Contents


@dataclass(slots=True)
class Reference:
    """A cell or range. Its top, left, bottom and right `edges` are each a number, and whether that is fixed."""

    sheet: str | None
    edges: list[tuple[int, bool]]

    @property
    def moves_down(self) -> bool:
        return not (self.edges[0][1] and self.edges[2][1])


@dataclass(slots=True)
class Name:
    """A defined name or a variable. A `sheet` of "" asks for the workbook's name, whatever the sheets define."""

    sheet: str | None
    name: str


@dataclass(slots=True)
class TablePart:
    """A structured reference: `items` such as "#headers", and no, one or two `columns`."""

    table: str
    items: set[str]
    columns: list[str]


@dataclass(slots=True)
class FunctionCall:
    """A function in capitals, with no prefix. None is an omitted argument.

    `span` is where in the formula the call starts, where its arguments do, and where it ends. If the call has
    references or names, and reads the same when it is filled down, `anchored` is its text, and `moves_across` says
    whether it reads otherwise when it is filled across.
    """

    name: str
    arguments: list["Node | None"]
    span: tuple[int, int, int] = (0, 0, 0)
    anchored: str = ""
    moves_across: bool = False


@dataclass(slots=True)
class Unary:
    """A sign, a percent sign, or the "(" of brackets."""

    symbol: str
    operand: "Node"


@dataclass(slots=True)
class Chain:
    """Binary operators applied from left to right."""

    first: "Node"
    rest: list[tuple[str, "Node"]]


Node = Constant | Reference | Name | TablePart | FunctionCall | Unary | Chain

_CELL = r"\$?[A-Z]{1,3}\$?[0-9]{1,7}"
_WORD = r"(?:[^\W\d]|\\)[\w.\\?]*"
_INSIDE = r"(?:'.|[^]['])"
_TOKEN = re.compile(
    rf"""(?P<space>\s*)(?:
      "(?P<text>(?:[^"]|"")*)"
    | (?:(?P<place>'(?:[^']|'')+'|\[[^][]+\][\w.]*|(?!{_CELL}:)[\w.]+(?::[\w.]+)?)!)?
      (?: (?P<error>\#(?:N/A|DIV/0!|NAME\?|GETTING_DATA|[A-Z]+!))(?:{_CELL}(?::{_CELL})?)?
        | (?P<function>{_WORD})\(
        | (?P<cells>{_CELL}(?::{_CELL})?|\$?[A-Z]{{1,3}}:\$?[A-Z]{{1,3}}|\$?[0-9]+:\$?[0-9]+)(?![\w.(\[!?\\])
        | (?P<table>(?:{_WORD})?\[(?:{_INSIDE}|\[{_INSIDE}*\])*\])
        | (?P<name>{_WORD}) )
    | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:E[+-]?[0-9]+)?)
    | (?P<symbol><=|>=|<>|[-+*/^&=<>%:,;(){{}}@\#])
    | (?P<end>\Z) )""",
    re.VERBOSE | re.IGNORECASE,
)
_EDGE = re.compile(r"\$?(?:[A-Za-z]+|\d+)")
_PREFIXES = re.compile(r"^(?:_xl(?:fn|ws|l|udf|pm|op|nm)\.|_xludf_)+", re.IGNORECASE)
_RANK = {
    "=": 1,
    "<>": 1,
    "<": 1,
    "<=": 1,
    ">": 1,
    ">=": 1,
    "&": 2,
    "+": 3,
    "-": 3,
    "*": 4,
    "/": 4,
    "^": 5,
    " ": 7,
    ":": 8,
}
_SIGN_RANK = 6
LINKED = "It reads another workbook."


@lru_cache(maxsize=4096)
def plain_name(name: str) -> str:
    """A function's or a name's spelling for look-up: in capitals, without the prefixes that files add."""
    return _PREFIXES.sub("", name).upper()


def parse(formula: str) -> Node:
    """The tree of a formula, with or without its equals sign."""
    parser = _Parser(formula)
    node = parser.expression()
    if parser.kind != "end":
        raise parser.confused()
    return node


def functions_in(formula: str) -> set[str]:
    """The functions that a formula calls by name."""
    return {plain_name(token["function"]) for token in _TOKEN.finditer(formula) if token["function"]}


def moved(formula: str, rows: int, columns: int) -> str:
    """A formula as it reads when it is filled down and across."""

    def edge(part: re.Match[str]) -> str:
        if part[0].startswith("$"):
            return part[0]
        if part[0].isdigit():
            return str((int(part[0]) + rows - 1) % LAST_ROW + 1)
        return column_letters((column_number(part[0]) + columns - 1) % LAST_COLUMN + 1)

    def token(match: re.Match[str]) -> str:
        if not (cells := match["cells"]) or not _edges(cells):
            return match[0]
        return match[0].removesuffix(cells) + _EDGE.sub(edge, cells)

    return _TOKEN.sub(token, formula) if rows or columns else formula


def moving_edges(formula: str, loose: Container[int]) -> Iterator[re.Match[str]]:
    """The rows and columns in a formula's references that have no $, or have it in one of the `loose` places."""
    for token in _TOKEN.finditer(formula):
        if token.lastgroup == "cells" and _edges(token["cells"]):
            edges = _EDGE.finditer(formula, *token.span("cells"))
            yield from (edge for edge in edges if edge[0][0] != "$" or edge.start() in loose)


def follows_its_row(node: Node) -> bool:
    """Whether an expression reads otherwise when it is filled down, as far as its own text shows."""
    if isinstance(node, Reference):
        return node.moves_down
    if isinstance(node, TablePart):
        return "#this row" in node.items
    return any(map(follows_its_row, parts_of(node)))


def parts_of(node: Node) -> list[Node]:
    """The expressions that stand directly in another, from left to right."""
    if isinstance(node, FunctionCall):
        return [argument for argument in node.arguments if argument is not None]
    if isinstance(node, Chain):
        return [node.first, *(operand for _, operand in node.rest)]
    return [node.operand] if isinstance(node, Unary) else []


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.start = 0
        self.ranges = self.down = self.across = 0  # the references and names so far, and those that move each way
        self._read(len(text) - len(text.lstrip().removeprefix("=")))

    def _read(self, position: int) -> None:
        self.start = position
        if not (token := _TOKEN.match(self.text, position)):
            raise self.confused()
        self.token, self.kind, self.symbol = token, token.lastgroup, token["symbol"]

    def confused(self) -> Unevaluable:
        rest = self.text[self.start :].strip()
        hint = "Part arguments with commas." if rest[:1] == ";" else 'Check its brackets, and put text in "quotes".'
        return Unevaluable(f"The formula cannot be read {f'from {rest[:30]} on' if rest else 'to its end'}. {hint}")

    def take(self) -> re.Match[str]:
        token = self.token
        self._read(token.end())
        return token

    def accept(self, symbol: str) -> bool:
        return self.symbol == symbol and bool(self.take())

    def expect(self, symbol: str) -> None:
        if not self.accept(symbol):
            raise self.confused()

    def expression(self, above: int = 0) -> Node:
        node = self.operand()
        while True:
            crossing = self.token["space"] and self.kind in ("cells", "name", "table", "function")
            symbol = " " if crossing else self.symbol
            if symbol == "%" and above < _SIGN_RANK:
                node = Unary(self.take()["symbol"], node)
            elif _RANK.get(symbol, 0) > above:
                if not crossing:
                    self.take()
                node = node if isinstance(node, Chain) else Chain(node, [])
                node.rest.append((symbol, self.expression(_RANK[symbol])))
            else:
                return node

    def operand(self) -> Node:
        if self.symbol in ("+", "-"):
            return Unary(self.take()["symbol"], self.expression(_SIGN_RANK))
        if self.accept("@"):
            return FunctionCall("SINGLE", [self.expression(_SIGN_RANK)])
        if self.accept("{"):
            return Constant(self.array())
        if self.accept("("):
            parts = [self.expression()]
            while self.accept(","):
                parts.append(self.expression())
            self.expect(")")
            return Unary("(", Chain(parts[0], [(",", part) for part in parts[1:]]) if parts[1:] else parts[0])
        if self.kind in ("symbol", "end"):
            raise self.confused()
        if self.kind == "function":
            token = self.take()
            return self.call(plain_name(token["function"]), token.end("space"))  # any place before it is an add-in's
        node = _leaf(self.take())
        self.ranges += not isinstance(node, Constant)
        if isinstance(node, Reference | TablePart):
            self.down += follows_its_row(node)
            self.across += isinstance(node, Reference) and not (node.edges[1][1] and node.edges[3][1])
        return FunctionCall("ANCHORARRAY", [node]) if self.accept("#") else node

    def call(self, name: str, start: int) -> Node:
        arguments: list[Node | None] = []
        inside, ranges, down, across = self.start, self.ranges, self.down, self.across
        while self.symbol != ")" or arguments:
            arguments.append(None if self.symbol in (",", ")") else self.expression())
            if not self.accept(","):
                break
        self.expect(")")
        if name == "LAMBDA" and self.accept("("):
            return FunctionCall("LET", [Name(None, "("), FunctionCall(name, arguments), self.call("(", start)])
        anchored = self.text[start : self.start] if self.ranges > ranges and self.down == down and name != "(" else ""
        return FunctionCall(name, arguments, (start, inside, self.start), anchored, self.across > across)

    def array(self) -> Matrix:
        rows: Matrix = [[]]
        while True:
            negative = self.accept("-") or (self.accept("+") and False)
            item = _leaf(self.token) if self.kind in ("text", "number", "error", "name") else None
            if not isinstance(item, Constant) or isinstance(item.value, list):
                raise self.confused()
            if negative and not isinstance(item.value, float):
                raise self.confused()
            rows[-1].append(-item.value if negative and isinstance(item.value, float) else item.value)
            self.take()
            if self.accept(";"):
                rows.append([])
            elif not self.accept(","):
                break
        self.expect("}")
        if len({len(row) for row in rows}) > 1:
            raise Unevaluable("The rows of an array in the formula differ in length.")
        return rows


def _leaf(token: re.Match[str]) -> Node:
    kind = token.lastgroup or ""
    text = token[kind]
    if kind == "text":
        return Constant(text.replace('""', '"'))
    if kind == "number":
        return Constant(float(text) if math.isfinite(float(text)) else CellError("#NUM!", f"{text} is too large."))
    if kind == "error":
        code = text.upper()
        return Constant(GAP if code == "#N/A" else CellError(code, f"The formula itself holds {code}."))
    sheet = token["place"]
    if sheet:
        sheet = (sheet[1:-1].replace("''", "'") if sheet[0] == "'" else sheet).removeprefix("[0]")
    if sheet and re.search(r"[\[\\/]", re.sub(r"^\[\d+\]", "", sheet)):
        raise Unevaluable(LINKED)
    if kind == "table":
        if sheet and sheet[0] == "[":
            raise Unevaluable(LINKED)
        return _table_part(text)
    if kind == "cells" and (edges := _edges(text)):
        return Reference(sheet, edges)
    if text.upper() in ("TRUE", "FALSE"):
        return Constant(text.upper() == "TRUE")
    if ":" in text:
        return Chain(Name(sheet, text.partition(":")[0]), [(":", Name(sheet, text.partition(":")[2]))])
    return Name(sheet, text)


@lru_cache(maxsize=4096)
def _edges(text: str) -> list[tuple[int, bool]] | None:
    edges = []
    first, _, last = text.partition(":")
    for corner, whole in ((first, (1, 1)), (last or first, (LAST_ROW, LAST_COLUMN))):
        column, row = re.search(r"(\$?)([A-Za-z]+)", corner), re.search(r"(\$?)(\d+)", corner)
        edges.append((int(row[2][:8]), bool(row[1])) if row else (whole[0], True))
        edges.append((column_number(column[2]), bool(column[1])) if column else (whole[1], True))
    inside = all(0 < edge <= limit for (edge, _), limit in zip(edges, (LAST_ROW, LAST_COLUMN) * 2, strict=True))
    return edges if inside else None


def _table_part(text: str) -> TablePart:
    table, _, inside = text[:-1].partition("[")
    items = {"#this row"} if inside.startswith("@") else set()
    inside = inside.removeprefix("@")
    parts = [inside]
    if re.search(r"(?<!')\[", inside):  # a simple column needs no brackets of its own: [[#This Row],Cost]
        found = re.findall(rf"\[({_INSIDE}*)\]|([^][,:\s][^][,:]*)", inside)
        parts = [bracketed or bare for bracketed, bare in found]
    items |= {part.lower() for part in parts if part.startswith("#")}
    return TablePart(table, items, [re.sub("'(.)", r"\1", part) for part in parts if part and part[0] != "#"])
