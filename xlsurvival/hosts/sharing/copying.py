"""Make a copy of a workbook that needs no add-in, and prove that it gives the same results."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from xlsurvival.core.errors import InputError
from xlsurvival.functions import catalogue
from xlsurvival.hosts.files.address import on_sheet, parse_box
from xlsurvival.hosts.files.editing import EditedCopy, check_same_kind
from xlsurvival.hosts.files.links import formulas_in
from xlsurvival.hosts.files.output import atomic_output
from xlsurvival.hosts.files.package import Element
from xlsurvival.hosts.files.xlsx import Workbook, escape, unescape
from xlsurvival.hosts.headless import Calculation, Problem
from xlsurvival.hosts.headless.book import LoadedBook, load, name_key
from xlsurvival.hosts.headless.interpreter import CallMade, Frame
from xlsurvival.hosts.headless.new_sheet import free_name
from xlsurvival.hosts.headless.save import with_results
from xlsurvival.hosts.headless.shapes import Region
from xlsurvival.hosts.headless.syntax import functions_in, plain_name
from xlsurvival.hosts.sharing import attachments, listing
from xlsurvival.hosts.sharing.agreement import prove
from xlsurvival.hosts.sharing.frozen import FrozenValues
from xlsurvival.hosts.sharing.names import define_lambdas, defined, is_our_lambda, remove_names
from xlsurvival.hosts.sharing.rewriting import FrozenFormula, Rewriter, Unshareable
from xlsurvival.native import NATIVE_FORMS

_MOST_NAMED = 5
_OPERATORS = {"ANCHORARRAY": "references to spills (A1#)", "SINGLE": "the @ sign"}
_SINCE_2019 = re.compile(
    "BYCOL|BYROW|CHOOSECOLS|CHOOSEROWS|DROP|FILTER|HSTACK|LAMBDA|LET|MAKEARRAY|MAP|RANDARRAY|REDUCE|SCAN|"
    "SEQUENCE|SORT|SORTBY|TAKE|TEXTAFTER|TEXTBEFORE|TEXTSPLIT|TOCOL|TOROW|UNIQUE|VSTACK|XLOOKUP|XMATCH"
)


@dataclass
class SharedCopy:
    """What `share` did.

    Attributes:
        calculation: That of the original, with its warnings and failures.
        live: How many calls became LAMBDAs.
        frozen: The formulas in which a call is frozen.
        ties: The formulas that round a figure on an exact half the other way.
        sheet: The sheet that lists all these and the warnings, or "" if there was nothing to list.
        newer: What the copy uses and Excel 2019 lacks.
    """

    calculation: Calculation
    live: int
    frozen: list[FrozenFormula]
    ties: list[Problem]
    sheet: str
    newer: list[str]


def share(source: str | os.PathLike[str], target: str | os.PathLike[str], freeze: bool = False) -> SharedCopy:
    """Write a copy of the workbook `source` that needs no add-in, or raise InputError if none would be faithful.

    Args:
        source: An .xlsx or .xlsm file. It is never changed.
        target: The copy.
        freeze: Freeze all our calls, those of our LAMBDAs too, for an older Excel or Calc.
    """
    source, target = Path(source), Path(target)
    book = load(source)
    if target.exists() and target.samefile(source):
        raise InputError(f"A shared copy in place of {source} would lose its xlsurvival formulas. Choose another name.")
    check_same_kind(source, target)
    assert book.file is not None
    with atomic_output(target) as temporary, book.file.package.reading():
        attachments.check_macros_and_links(book.file, source)
        sharing = _Sharing(book, book.file, freeze)
        sharing.copy().write(temporary)
    return sharing.done


class _Sharing:
    def __init__(self, book: LoadedBook, file: Workbook, freeze: bool) -> None:
        self._book, self._file, self._freeze = book, file, freeze
        # A LAMBDA of the user's that has the name of one of our functions is no call of the add-in.
        theirs = {name for (_, name), text in book.names.items() if "LAMBDA" in functions_in(text)}
        lambdas = {plain_name(name.get("name")) for name in defined(file.root) if freeze and is_our_lambda(name)}
        book.watched = watched = {function.name for function in catalogue()} - theirs | lambdas
        self._calls_ours = cache(lambda text: bool(functions_in(text) & watched))
        self.calculation = Calculation(book)
        self._values = FrozenValues(free_name(file, "Frozen values"))
        self._rewriter = Rewriter(self.calculation, freeze, self._values)
        self._refusals: dict[str, list[str]] = {}
        self._frozen_cells: set[tuple[str, int, int]] = set()
        self._wanted: set[str] = set()
        self.done = SharedCopy(self.calculation, 0, [], [], "", [])

    def copy(self) -> EditedCopy:
        """The copy, with the results of its own formulas, and its list."""
        done = self.done
        calculation, done.ties = prove(self.calculation, self._draft().packed(), self._values.sheet)
        copy = with_results(calculation, values=False, keep_room=True)
        if (doubts := list(self._doubts())) or done.frozen:
            done.sheet = free_name(copy.file, "Frozen calls" if done.frozen else "Warnings when shared")
            listing.add_list(copy, done.sheet, done.frozen, doubts, live=done.live > 0)
        return copy

    def _draft(self) -> EditedCopy:
        """The copy, with the original's results."""
        book, workbook, done = self._book, self._file.root, self.done
        remove_names(workbook, self._is_unwanted)
        self._rewrite_cells()
        self._rewrite_names()
        self._refuse_if_need_be()

        copy = with_results(self.calculation, values=False, keep_room=True)
        attachments.follow_the_cells(copy, book, self._frozen_cells)
        define_lambdas(workbook, (name for name in NATIVE_FORMS.values() if name in self._wanted))
        if self._values.blocks:
            listing.add_values(copy, self._values)
        attachments.cut_links(copy, book.watched)
        called = {name for _, formula in formulas_in(copy) for name in functions_in(formula)}
        done.newer = sorted(
            _OPERATORS.get(name, name) for name in called if name in _OPERATORS or _SINCE_2019.fullmatch(name)
        )
        return copy

    def _is_unwanted(self, name: Element) -> bool:
        """Our LAMBDAs, if their calls are frozen; and the name that Excel keeps for a function that it did not find."""
        return plain_name(name.get("name", "")) in self._book.watched and (is_our_lambda(name) or name.text == "#NAME?")

    def _rewrite_cells(self) -> None:
        for formula in (formula for formula in self._book.formulas() if self._calls_ours(formula.text)):
            outcome, place = self.calculation.outcomes[formula], formula.area.box[:2]
            plain = formula.kind == "plain" and not outcome.marked
            frame = Frame(formula.area if formula.kind == "array" else formula.anchor, "plain" if plain else "array")
            listed = len(self.done.frozen)
            made = [each for each in outcome.made if not each.in_name]
            text = self._rewritten(str(formula.anchor), formula.text, frame._replace(shift=formula.shift), made)
            self._book.sheets[formula.area.sheet].rewritten[place] = text
            if len(self.done.frozen) > listed:
                self._frozen_cells.add((formula.area.sheet, *place))

    def _rewrite_names(self) -> None:
        made = [each for outcome in self.calculation.outcomes.values() for each in outcome.made if each.in_name]
        for name in (name for name in defined(self._file.root) if self._calls_ours(name.text or "")):
            sheet, _ = name_key(self._file, name)
            home = sheet if sheet in self._book.sheets else None
            frame = Frame(Region(home or next(iter(self._book.sheets)), 1, 1, 1, 1), scope=home or "")
            label = on_sheet(sheet, name.get("name")) if sheet else name.get("name")
            name.text = escape(self._rewritten(f"The name {label}", unescape(name.text), frame, made))

    def _rewritten(self, place: str, text: str, frame: Frame, made: list[CallMade]) -> str:
        try:
            result = self._rewriter.rewrite(place, text, frame, made)
        except Unshareable as reason:
            self._refusals.setdefault(str(reason), []).append(place)
            return text
        self.done.live += len(result.live)
        self._wanted.update(result.live)
        self.done.frozen += filter(None, [result.frozen])
        return result.text

    def _refuse_if_need_be(self) -> None:
        """Also where a frozen value might rest on a formula that nothing has calculated."""
        for formula, outcome in self.calculation.outcomes.items():
            if self.done.frozen and outcome.kept and (self._file.awaits_calculation or not formula.stored):
                reason = (
                    f"{outcome.kept} It has no stored value to rely on. Calculate the workbook in Excel, and save it."
                )
                self._refusals.setdefault(reason, []).append(str(formula.anchor))
        lines = [
            ", ".join(places[:_MOST_NAMED])
            + f" and {len(places) - _MOST_NAMED:,} more" * (len(places) > _MOST_NAMED)
            + f": {why}"
            for why, places in self._refusals.items()
        ]
        if lines:
            raise InputError("\n  ".join(["The workbook cannot be shared faithfully.", *lines[:_MOST_NAMED]]))

    def _doubts(self) -> Iterator[Problem]:
        yield from (*self.calculation.warnings, *self.done.ties)
        for problem in self.calculation.unevaluated if self.done.frozen else ():
            reason = f"It was not calculated again, so frozen values may rest on its stored one. {problem.reason}"
            yield replace(problem, reason=reason)
        for problem in self.calculation.stale if self.done.frozen else ():
            if (problem.sheet, *parse_box(problem.cell)[:2]) in self._frozen_cells:
                yield replace(problem, reason=f"Its frozen value may be out of date. {problem.reason}")
