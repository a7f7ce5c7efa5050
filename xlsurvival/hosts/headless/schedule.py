"""Calculate every formula of a workbook in an order that suits, and lay out the spills."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from xlsurvival import CellError
from xlsurvival.core import limits
from xlsurvival.core.doubts import Caution
from xlsurvival.core.errors import InputError
from xlsurvival.hosts.files.address import LAST_COLUMN, LAST_ROW, enclosing
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.book import Formula, LoadedBook, check_cells, filled
from xlsurvival.hosts.headless.grid import Grid, Waiting
from xlsurvival.hosts.headless.interpreter import Answers, CallMade, Frame, Interpreter
from xlsurvival.hosts.headless.library import apply
from xlsurvival.hosts.headless.shapes import Matrix, Region, as_rows, is_failed_table, stretch
from xlsurvival.hosts.headless.signatures import is_ours
from xlsurvival.hosts.headless.syntax import FunctionCall, functions_in
from xlsurvival.hosts.headless.values import Unevaluable
from xlsurvival.sheet import reasons

_PASSES = 30
_SPILLING = {"SEQUENCE", "FILTER", "SORT", "SORTBY", "UNIQUE", "TAKE", "DROP", "HSTACK", "VSTACK", "ANCHORARRAY"}


@dataclass(slots=True)
class Evaluation:
    """What became of a formula: the `values` by row and column that now fill `area`.

    Attributes:
        kept: Why it was not evaluated, in which case the values are the stored ones.
        cut: How the answer of one of our functions was cut short by a formula that cannot spill.
        marked: The file must now mark it as a dynamic array.
        warnings: What our functions warned of, each after the function's name.
        made: Its calls of the functions that the book watches.
    """

    area: Region
    values: dict[tuple[int, int], Scalar]
    kept: str = ""
    cut: str = ""
    marked: bool = False
    warnings: tuple[str, ...] = ()
    made: Sequence[CallMade] = ()

    @property
    def rows(self) -> Matrix:
        top, left, bottom, right = self.area.box
        return [[self.values.get((row, at)) for at in range(left, right + 1)] for row in range(top, bottom + 1)]


class Pass:
    """One calculation of every formula. `grown` has the spills that reached cells which may have been read before."""

    def __init__(self, book: LoadedBook, expected: dict[Formula, Region], answers: Answers, kept: set[Formula]) -> None:
        self.book = book
        self.grid = Grid(book, expected)
        self.interpreter = Interpreter(self.grid, answers, apply)
        self.outcomes: dict[Formula, Evaluation] = {}
        self.grown: dict[Formula, Region] = {}
        self._filled = 0
        self._functions_in = cache(functions_in)
        self._fixed = [
            one.area for one in expected if one in kept or not (one.kind == "dynamic" or self._meant_to_spill(one))
        ]
        for formula in sorted(book.formulas(), key=lambda formula: "XLS_WHY" in formula.text.upper()):
            self._settle(formula)

    def _settle(self, first: Formula) -> None:
        """Calculate a formula after those that it turns out to need. A stack, since a chain may be a million long."""
        stack: dict[Formula, Region | None] = {} if first in self.outcomes else {first: None}
        while stack:
            formula, awaited = stack.popitem()
            needed = self.grid.next_due(awaited) if awaited else None
            if needed is None:
                try:
                    self._record(formula, self._calculate(formula))
                except Waiting as waiting:
                    stack[formula] = waiting.area
                except Unevaluable as doubt:
                    self._keep(formula, str(doubt))
            elif needed is formula or needed in stack:
                circle = [formula]
                while circle[-1] is not needed:
                    circle.append(stack.popitem()[0])
                cells = ", ".join(str(member.anchor) for member in circle[:-7:-1]) + " ..." * (len(circle) > 6)
                reason = f"It is part of a circular reference: {cells}." if circle[1:] else "It refers to itself."
                for member in circle:
                    self._keep(member, reason)
            else:
                stack[formula], stack[needed] = awaited, None

    def _record(self, formula: Formula, outcome: Evaluation) -> None:
        self._filled += len(outcome.values)
        check_cells(self._filled)
        self.outcomes[formula] = outcome
        self.grid.fill(formula, outcome.area, outcome.values)

    def _keep(self, formula: Formula, reason: str) -> None:
        missing = CellError("#N/A", f"{formula.anchor} could not be evaluated, and has no stored value.")
        values = {formula.area.box[:2]: missing, **formula.stored}
        area = formula.area if formula.stored else formula.anchor
        self._record(formula, Evaluation(area, values, kept=reason))

    def _meant_to_spill(self, formula: Formula) -> bool:
        """Whether a formula lacks the mark of a dynamic array only because its file's writer knows of none."""
        if formula.kind not in self.book.unmarked or formula.shared or self._table_at(formula.anchor):
            return False
        return any(name in _SPILLING or is_ours(name) for name in self._functions_in(formula.text))

    def _calculate(self, formula: Formula) -> Evaluation:
        if formula.kind == "data table":
            raise Unevaluable("It is a what-if data table.")
        if formula.held:
            raise Unevaluable("It is held at its stored value.")
        run, unmarked = self.interpreter, self._meant_to_spill(formula)
        spills = unmarked or formula.kind == "dynamic"
        cell = formula.anchor if spills else formula.area
        result = run.formula(
            formula.text, Frame(cell, "array" if spills or formula.kind == "array" else "plain", formula.shift)
        )
        rows, cut = as_rows(result), ""
        height, width = len(rows), len(rows[0])
        if not spills:
            area, tree = formula.area, run.tree(formula.text)
            if (
                isinstance(tree, FunctionCall)
                and is_ours(tree.name)
                and (height > area.shape[0] or width > area.shape[1])
            ):
                cut = (
                    f"{tree.name} gives {height:,} rows by {width:,} columns, but the formula is fixed to {area}. "
                    "Enter it again, so that it spills or has a range that large."
                )
            rows = stretch(rows, *area.shape)
        elif obstacle := self._obstacle(formula, area := cell.resized(height, width)):
            blocked = CellError("#SPILL!", f"Its {height:,} rows by {width:,} columns {obstacle}")
            area, rows = cell, [[rows[0][0] if is_failed_table(rows) else blocked]]  # that error matters more
        elif area.overlap(self.grid.expected.get(formula, cell).box) != area:
            before = self.grid.expected.get(formula, cell)
            self.grown[formula] = Region(area.sheet, *enclosing([area.box, before.box]))
        values: dict[tuple[int, int], Scalar] = {
            (row, column): 0.0 if value is None else value
            for row, cells in enumerate(rows, area.top)
            for column, value in enumerate(cells, area.left)
        }
        return Evaluation(
            area,
            values,
            cut=cut,
            marked=unmarked and (run.used_arrays or height * width > 1 or formula.kind == "array"),
            warnings=tuple(dict.fromkeys(f"{name}: {note}" for name, note in run.heard if isinstance(note, Caution))),
            made=run.made or (),
        )

    def _table_at(self, area: Region) -> bool:
        return any(table.area.meets(area) for table in self.book.tables.values())

    def _obstacle(self, formula: Formula, area: Region) -> str | None:
        if area.shape == (1, 1):
            return None
        if area.bottom > LAST_ROW or area.right > LAST_COLUMN:
            return "would run off the sheet. Move the formula, or select fewer rows."
        if area.shape[0] * area.shape[1] > limits.RESULT_CELLS:
            return f"are past the limit of {limits.RESULT_CELLS:,} cells. Select fewer rows."
        sheet = self.book.sheets[area.sheet]
        if merged := next((box for box in sheet.merged if area.overlap(box)), None):
            return f"meet the merged cells {Region(sheet.name, *merged)}. Unmerge them, or move the formula."
        if fixed := next((one for one in self._fixed if one != formula.area and one.meets(area)), None):
            return f"meet the array in {fixed}. Move one of the formulas."
        if self._table_at(area):
            return "meet a table, into which nothing can spill. Move the formula."
        taken = min(filled(self.grid.columns[sheet.name], area), default=None)
        if not taken:
            places = ((row, at) for row in range(area.top, area.bottom + 1) for at in range(area.left, area.right + 1))
            taken = next((place for place in places if sheet.formulas.get(place, formula) is not formula), None)
        if taken:
            return f"are blocked by {Region(sheet.name, *taken, *taken)}. Clear that cell, or move the formula."
        return None


def calculate_book(book: LoadedBook) -> Pass:
    """Calculate until every spill stays within the room that was foreseen for it, as it mostly does at once."""
    expected = {formula: formula.area for formula in book.formulas() if formula.area.shape != (1, 1)}
    check_cells(sum(area.shape[0] * area.shape[1] for area in expected.values()))
    answers: Answers = {}
    kept: set[Formula] = set()
    reasons.clear()
    for _ in range(_PASSES):
        done = Pass(book, expected, answers, kept)
        if not done.grown:
            return done
        expected = expected | done.grown
        kept = {formula for formula, outcome in done.outcomes.items() if outcome.kept}
    raise InputError(f"The spill of {next(iter(done.grown)).anchor} never settles on a size. Recalculate it in Excel.")
