"""Take our calls out of one formula: each becomes its LAMBDA or its value, and the rest of the text stays as it is."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xlsurvival.core import limits
from xlsurvival.hosts.headless import Calculation
from xlsurvival.hosts.headless.book import LoadedBook
from xlsurvival.hosts.headless.grid import Grid
from xlsurvival.hosts.headless.interpreter import ANYWHERE, CallMade, Frame, Interpreter
from xlsurvival.hosts.headless.library import apply
from xlsurvival.hosts.headless.shapes import Contents, as_rows, flat
from xlsurvival.hosts.headless.syntax import (
    LINKED,
    Constant,
    FunctionCall,
    Name,
    Node,
    Reference,
    TablePart,
    moved,
    parts_of,
    plain_name,
)
from xlsurvival.hosts.headless.values import Unevaluable
from xlsurvival.hosts.sharing.agreement import agree
from xlsurvival.hosts.sharing.frozen import FrozenValues
from xlsurvival.native import NATIVE_FORMS, lambdas

_READABLE = 400  # characters of an array constant
_PREFIX = re.compile(r'("(?:[^"]|"")*")|_xl(?:fn|ws|pm|op)\.')

ALL_FROZEN = "All calls were frozen."
NO_FORM = "Excel's own functions cannot compute it."
WHOLE_COLUMN = "It is given a whole column or row."
TOO_MANY = f"It gives more than {limits.LIVE_VALUES:,} values at once."
OTHER_INPUT = "Its native form does not take these inputs, such as a curve from a table, or an aging rate."

Edit = tuple[int, int, str]


class Unshareable(Exception):
    """Why a formula cannot be shared, and the remedy."""


class FrozenFormula(NamedTuple):
    """A formula with a call that no longer follows its inputs. `place` is its cell or its name."""

    place: str
    functions: str
    why: str
    original: str


class _Found(NamedTuple):
    """A watched call in a formula.

    Attributes:
        lets: The names and values that LET has set around it.
        varies: Whether it uses a parameter of a LAMBDA.
        parent: The expression that it stands in.
    """

    call: FunctionCall
    lets: tuple[Node | None, ...]
    varies: bool
    parent: Node | None


@dataclass
class Rewritten:
    """A formula's new text, the LAMBDA of each call that stays live, and what the list says if any is frozen."""

    text: str
    live: list[str]
    frozen: FrozenFormula | None


def _everything_in(node: Node) -> Iterator[Node]:
    yield node
    for part in parts_of(node):
        yield from _everything_in(part)


def _variable(node: Node | None) -> str:
    if isinstance(node, TablePart) and not node.table and node.columns:
        return plain_name(node.columns[0])
    return plain_name(node.name) if isinstance(node, Name | FunctionCall) else ""


def _uses(node: Node | None, variables: frozenset[str]) -> bool:
    return node is not None and any(_variable(part) in variables for part in _everything_in(node))


def _follows_its_cell(node: Node) -> bool:
    """Whether an expression in a defined name gives another value in each cell that uses it."""
    return any(
        (isinstance(part, Reference) and not all(fixed for _, fixed in part.edges))
        or (isinstance(part, TablePart) and "#this row" in part.items)
        or (isinstance(part, FunctionCall) and part.name in ("ROW", "COLUMN") and not part.arguments)
        for part in _everything_in(node)
    )


def _edited(text: str, edits: Iterable[Edit]) -> str:
    for start, end, new in sorted(edits, reverse=True):
        text = text[:start] + new + text[end:]
    return text


class Rewriter:
    """Rewrites the formulas of one calculated workbook, whose `watched` functions are those to take out."""

    def __init__(self, calculation: Calculation, freeze: bool, values: FrozenValues) -> None:
        self._run, self._watched = calculation.interpreter, calculation.book.watched
        self._freeze, self._values = freeze, values
        empty = LoadedBook({}, remembered=calculation.book.remembered)
        empty.names.update(((None, each.name), each.stored) for each in lambdas().values())
        self._native = Interpreter(Grid(empty, {}), {}, apply)

    def rewrite(self, place: str, text: str, frame: Frame, made: Iterable[CallMade]) -> Rewritten:
        """A cell's formula, or a name's if `frame` has a scope. `made` are the calls that calculating it made."""
        try:
            tree = self._run.tree(text)
            if any(isinstance(part, Reference | Name) and "]" in (part.sheet or "") for part in _everything_in(tree)):
                raise Unevaluable(LINKED)
        except Unevaluable as reason:
            raise Unshareable(
                f"{reason} Give the xlsurvival function a cell of its own, with inputs in this workbook."
            ) from None
        records = defaultdict(list)
        for record in made:
            records[id(record.call)].append(record)
        found = list(self._find(tree))
        live: list[FunctionCall] = []
        frozen: list[tuple[FunctionCall, Contents, str]] = []
        for each in found:  # a call comes before those inside it
            if frozen and each.call.span[0] < frozen[-1][0].span[2]:
                continue
            calls = records[id(each.call)] or self._unreached(each, frame)
            if why := self._why_frozen(each.call, calls):
                frozen.append((each.call, self._one_value(each, calls, frame), why))
            else:
                live.append(each.call)

        renamed = [(*call.span[:2], f"{NATIVE_FORMS[call.name]}(") for call in live]
        # In a plain formula a range may shrink to another cell than an array does.
        for longest in (limits.FORMULA_CHARACTERS if frame.mode == "plain" else _READABLE, 0):
            edits = [
                (*call.span[::2], self._values.spelled(result, longest, f"{call.name} in {place}"))
                for call, result, _ in frozen
            ]
            if len(new := moved(_edited(text, renamed + edits), *frame.shift)) <= limits.FORMULA_CHARACTERS:
                break
        else:
            raise Unshareable("It would be longer than Excel allows. Split it over several cells.")
        named = [NATIVE_FORMS[call.name] for call in live]
        if not frozen:
            return Rewritten(new, named, None)
        bare = moved(_edited(text, [(*each.call.span[:2], f"{each.call.name}(") for each in found]), *frame.shift)
        functions, reasons = (
            dict.fromkeys(side) for side in zip(*((call.name, why) for call, _, why in frozen), strict=True)
        )
        original = "=" + _PREFIX.sub(lambda match: match[1] or "", bare)
        return Rewritten(new, named, FrozenFormula(place, ", ".join(functions), " ".join(reasons), original))

    def _find(
        self,
        node: Node,
        parent: Node | None = None,
        lets: tuple[Node | None, ...] = (),
        varying: frozenset[str] = frozenset(),
    ) -> Iterator[_Found]:
        if isinstance(node, FunctionCall) and node.name == "LET":
            for name, value in zip(node.arguments[:-1:2], node.arguments[1::2], strict=False):
                yield from self._find(value, node, lets, varying) if value else ()
                if _uses(value, varying):
                    varying |= {_variable(name)}
                else:
                    lets = (*lets, name, value)
            parts = parts_of(node)[-1:]
        else:
            parts = parts_of(node)
            if isinstance(node, FunctionCall) and node.name == "LAMBDA":
                varying |= set(map(_variable, parts[:-1]))
            elif isinstance(node, FunctionCall) and node.name in self._watched:
                yield _Found(node, lets, _uses(node, varying), parent)
        for part in parts:
            yield from self._find(part, node, lets, varying)

    def _unreached(self, found: _Found, frame: Frame) -> list[CallMade]:
        """Make a call that the calculation did not, as in the other branch of an IF, which a new input may take."""
        if found.varies:
            return []
        self._run.made, self._run.trimmed = [], False
        try:
            self._run.evaluate(FunctionCall("LET", [*found.lets, found.call]) if found.lets else found.call, frame)
        except (Unevaluable, RecursionError) as reason:
            raise Unshareable(
                f"The inputs of {found.call.name} cannot be worked out here. {reason} Give them cells of their own."
            ) from None
        return [each for each in self._run.made if each.call is found.call]

    def _why_frozen(self, call: FunctionCall, made: Sequence[CallMade]) -> str:
        """Nothing, if the call's LAMBDA gives the add-in's answer to all that it was asked."""
        if self._freeze:
            return ALL_FROZEN
        if call.name not in NATIVE_FORMS:
            return NO_FORM
        for each in made:
            if each.arguments is None:
                return WHOLE_COLUMN
            if len(flat(as_rows(each.result))) > limits.LIVE_VALUES:
                return TOO_MANY
            trial = FunctionCall(NATIVE_FORMS[call.name], [*map(Constant, each.arguments)])
            try:
                if not agree(self._native.read(self._native.evaluate(trial, ANYWHERE), ANYWHERE), each.result):
                    return OTHER_INPUT
            except Unevaluable:
                return OTHER_INPUT
        return ""

    def _one_value(self, found: _Found, made: Sequence[CallMade], frame: Frame) -> Contents:
        open_ended = frame.scope is not None and (found.varies or _follows_its_cell(found.call))
        if open_ended or not made or any(each.result != made[0].result for each in made):
            raise Unshareable(
                f"{found.call.name} must be frozen, but has no single value: it is in a LAMBDA, or in a name that "
                "follows its cell. Call it in the cells that need it."
            )
        single = isinstance(found.parent, FunctionCall) and found.parent.name == "SINGLE"
        return (
            as_rows(made[0].result)[0][0] if single or (frame.mode == "plain" and not found.parent) else made[0].result
        )
