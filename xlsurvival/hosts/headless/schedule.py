"""Calculate every formula of a workbook in an order that suits, and lay out the spills."""

from collections import Counter
from functools import cache
from itertools import filterfalse
from typing import Any

from xlsurvival import CellError
from xlsurvival.core import limits
from xlsurvival.core.doubts import Caution
from xlsurvival.core.errors import InputError
from xlsurvival.hosts.files.address import LAST_COLUMN, LAST_ROW, enclosing
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.book import Formula, LoadedBook, check_cells, filled
from xlsurvival.hosts.headless.columns import Unsuited, calculate_column
from xlsurvival.hosts.headless.fills import Fill, fills_of
from xlsurvival.hosts.headless.grid import Grid, Waiting
from xlsurvival.hosts.headless.interpreter import Answers, Frame, Interpreter, Mode
from xlsurvival.hosts.headless.iteration import iterate
from xlsurvival.hosts.headless.library import apply
from xlsurvival.hosts.headless.outcomes import Evaluation, Outcomes
from xlsurvival.hosts.headless.shapes import Region, as_rows, is_failed_table, stretch
from xlsurvival.hosts.headless.signatures import is_ours
from xlsurvival.hosts.headless.syntax import FunctionCall, functions_in
from xlsurvival.hosts.headless.values import Unevaluable
from xlsurvival.sheet import reasons

KEPT = "It depends on a formula that kept its stored value."
_PASSES = 30
_MOST_WAITS = 50  # a column starts afresh after each
_SPILLING = {"SEQUENCE", "FILTER", "SORT", "SORTBY", "UNIQUE", "TAKE", "DROP", "HSTACK", "VSTACK", "ANCHORARRAY"}


class Pass:
    """One calculation of every formula.

    Attributes:
        grown: The spills that reached cells which may have been read before.
        circling: The formulas of circular references, where the workbook iterates those.
    """

    def __init__(self, book: LoadedBook, expected: dict[Formula, Region], answers: Answers, kept: set[Formula]) -> None:
        self.book = book
        self.grid = Grid(book, expected)
        self.interpreter = Interpreter(self.grid, answers, apply)
        self.outcomes = Outcomes(self.grid)
        self.grown: dict[Formula, Region] = {}
        self.circling: list[Formula] = []
        self._filled = 0
        self._may_spill = cache(lambda text: any(name in _SPILLING or is_ours(name) for name in functions_in(text)))
        self._fills: dict[Formula, Fill] = {}
        self._waits: Counter[Fill] = Counter()
        last: list[Formula] = []
        for fill in fills_of(book, expected):
            self._fills.update(dict.fromkeys(fill.formulas, fill))
            last += fill.formulas if "XLS_WHY" in fill.text.upper() else ()
        self._order = [*filterfalse(set(last).__contains__, book.formulas()), *last]
        self._fixed = [
            one.area for one in expected if one in kept or not (one.kind == "dynamic" or self._meant_to_spill(one))
        ]
        book.progress.begin("Calculating formulas", len(self._order))
        self.settle_all()

    def settle_all(self) -> None:
        for formula in filterfalse(self.outcomes.entries.__contains__, self._order):
            self.settle(formula)

    def settle(self, first: Formula) -> None:
        """Calculate a formula after those that it turns out to need. A stack, since a chain may be a million long."""
        stack: dict[Formula | Fill, Region | None] = {}
        while stack or first not in self.outcomes.entries:
            task, awaited = stack.popitem() if stack else (self._task(first), None)
            due = self.grid.next_due(awaited) if awaited else None
            if due is None:
                try:
                    self._calculate_column(task) if isinstance(task, Fill) else self.record(task, self.evaluate(task))
                except Waiting as waiting:
                    stack[task] = waiting.area
            elif (needed := self._task(due)) is task or needed in stack:
                circle = [task]
                while circle[-1] is not needed:
                    circle.append(stack.popitem()[0])
                self._break(circle)
            else:
                stack[task], stack[needed] = awaited, None

    def _task(self, formula: Formula) -> Formula | Fill:
        return fill if (fill := self._fills[formula]).whole else formula

    def _break(self, circle: list[Any]) -> None:
        """Columns that need each other, or themselves, are calculated cell by cell. Only cells make a true circle."""
        if fills := [task for task in circle if isinstance(task, Fill)]:
            for fill in fills:
                fill.whole = False
        elif self.book.iteration and self.grid.expected.keys().isdisjoint(circle):
            self.circling += circle
            for formula in circle:
                start = formula.stored.get(place := formula.area.box[:2], 0.0)
                values = {place: 0.0 if isinstance(start, CellError) else start}
                self.record(formula, Evaluation(formula.area, values, stale="It is still to be iterated."))
        else:
            cells = ", ".join(str(member.anchor) for member in circle[:-7:-1]) + " ..." * (len(circle) > 6)
            reason = f"It is part of a circular reference: {cells}." if circle[1:] else "It refers to itself."
            for formula in circle:
                self.record(formula, _kept(formula, reason))

    def record(self, formula: Formula, outcome: Evaluation) -> None:
        area, values = outcome.area, outcome.values
        self._filled += len(values)
        check_cells(self._filled)
        remarks = outcome.kept or outcome.cut or outcome.marked or outcome.warnings or outcome.made or outcome.stale
        notable = remarks or area != formula.area or not area.is_cell or type(values[area[1:3]]) is CellError
        self.outcomes.entries[formula] = outcome if notable else None
        self.grid.fill(formula, area, values, KEPT if outcome.kept and not formula.held else outcome.stale)
        self.book.progress.advance(1)

    def reopen(self, formula: Formula) -> None:
        """Undo `record`."""
        outcome = self.outcomes[formula]
        del self.outcomes.entries[formula]
        self._filled -= len(outcome.values)
        self.grid.reopen(formula, list(outcome.values))
        self.interpreter.indexes.forget(outcome.area)
        self.book.progress.advance(-1)

    def _calculate_column(self, fill: Fill) -> None:
        first, run = fill.formulas[0], self.interpreter
        unmarked, fill.whole = self._meant_to_spill(first), False
        frame = Frame(first.area, "array" if unmarked or first.kind != "plain" else "plain", fill.shift)
        try:
            values = calculate_column(run, fill.text, frame, len(fill.formulas))
        except Unsuited:
            return
        except Waiting:
            self._waits[fill] += 1
            if self._waits[fill] > _MOST_WAITS:
                return
            fill.whole = True
            raise
        if unmarked and (run.used_arrays or first.kind == "array"):
            return
        self.grid.fill_down(fill.area, values)
        done = (
            [one for one in fill.formulas if one.area.top in values]
            if len(values) < len(fill.formulas)
            else fill.formulas
        )
        self.outcomes.entries.update(dict.fromkeys(done))
        for formula in done if CellError in map(type, values.values()) else ():
            if type(values[formula.area.top]) is CellError:
                self.outcomes.entries[formula] = self.outcomes[formula]
        self._filled += len(done)
        self.book.progress.advance(len(done))

    def evaluate(self, formula: Formula) -> Evaluation:
        """One formula, whose result is not yet put into the grid. It raises Waiting if it needs one that is due."""
        try:
            return self._calculate(formula)
        except Unevaluable as doubt:
            return _kept(formula, str(doubt))

    def _meant_to_spill(self, formula: Formula) -> bool:
        """Whether a formula lacks the mark of a dynamic array only because its file's writer knows of none."""
        if formula.kind not in self.book.unmarked or formula.shared or not self._may_spill(self._fills[formula].text):
            return False
        return not self._table_at(formula.anchor)

    def _calculate(self, formula: Formula) -> Evaluation:
        if formula.kind == "data table":
            raise Unevaluable("It is a what-if data table.")
        if formula.held:
            raise Unevaluable("It is held at its stored value.")
        run, unmarked, fill = self.interpreter, self._meant_to_spill(formula), self._fills[formula]
        spills = unmarked or formula.kind == "dynamic"
        cell = formula.anchor if spills else formula.area
        mode: Mode = "array" if spills or formula.kind == "array" else "plain"
        result = run.formula(fill.text, Frame(cell, mode, fill.shift_of(formula)))
        if type(result) is float and cell.is_cell and not (unmarked or run.heard or run.made):  # as most are
            return Evaluation(cell, {cell[1:3]: result}, stale=self.grid.doubt)
        rows, cut = as_rows(result), ""
        height, width = len(rows), len(rows[0])
        if not spills:
            area, tree = formula.area, run.tree(fill.text)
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
            stale=self.grid.doubt,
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


def _kept(formula: Formula, reason: str) -> Evaluation:
    missing = CellError("#N/A", f"{formula.anchor} could not be evaluated, and has no stored value.")
    values = {formula.area.box[:2]: missing, **formula.stored}
    return Evaluation(formula.area if formula.stored else formula.anchor, values, kept=reason)


def calculate_book(book: LoadedBook) -> Pass:
    """Calculate until every spill stays within the room that was foreseen for it, as it mostly does at once."""
    expected = {
        formula: formula.area for formula in book.formulas() if formula.kind != "plain" and not formula.area.is_cell
    }
    check_cells(sum(area.shape[0] * area.shape[1] for area in expected.values()))
    answers: Answers = {}
    kept: set[Formula] = set()
    reasons.clear()
    for _ in range(_PASSES):
        done = Pass(book, expected, answers, kept)
        if done.circling:
            iterate(done)
        if not done.grown:
            return done
        expected = expected | done.grown
        kept = {formula for formula, outcome in done.outcomes.notable() if outcome.kept}
    raise InputError(f"The spill of {next(iter(done.grown)).anchor} never settles on a size. Recalculate it in Excel.")
