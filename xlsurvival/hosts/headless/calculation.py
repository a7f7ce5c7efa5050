"""A calculated workbook, and what can be asked of it."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from xlsurvival import CellError
from xlsurvival.core.errors import InputError
from xlsurvival.hosts.files.address import LAST_COLUMN, LAST_ROW, box_name, on_sheet, parse_box
from xlsurvival.hosts.files.package import Source
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.book import Formula, LoadedBook, load
from xlsurvival.hosts.headless.changes import paste
from xlsurvival.hosts.headless.grid import Grid, Waiting
from xlsurvival.hosts.headless.interpreter import Frame, Interpreter, Value
from xlsurvival.hosts.headless.library import apply
from xlsurvival.hosts.headless.problems import Problem
from xlsurvival.hosts.headless.schedule import calculate_book
from xlsurvival.hosts.headless.shapes import Contents, Matrix, Region, simplest
from xlsurvival.hosts.headless.values import GAP, Unevaluable, is_same


class Calculation:
    """The results of a workbook.

    Attributes:
        failures: The cells in which an error arises, and the tables of ours that are cut short. An #N/A that NA() put
            there is left out.
        consequences: The cells that only pass on one of those errors.
        unevaluated: The formulas that the engine could not evaluate, which keep their stored values.
        stale: The formulas that were evaluated, but from one of those, from the values stored for a link to another
            workbook, or from an iteration that did not settle. They may be out of date too.
        iterated: The formulas of circular references that were iterated.
        warnings: Each warning of our functions, against the formula that made the call, however deep in it.
    """

    def __init__(self, book: LoadedBook) -> None:
        done = calculate_book(book)
        self.book, self.outcomes, self.interpreter = book, done.outcomes, done.interpreter
        self.iterated = done.circling
        self.failures: list[Problem] = []
        self.consequences: list[Problem] = []
        self.unevaluated: list[Problem] = []
        self.stale: list[Problem] = []
        self.warnings: list[Problem] = []
        self._changed: dict[str, dict[int, dict[int, Scalar]]] = {}
        seen: set[int] = set()  # an error keeps its identity as it is passed on, and outcomes come in that order
        for formula, outcome in self.outcomes.notable():
            errors = {at: one for at, one in outcome.values.items() if isinstance(one, CellError) and one != GAP}
            new = [place for place, error in errors.items() if id(error) not in seen]
            seen.update(map(id, errors.values()))
            self.warnings += [_problem(formula, "", warning) for warning in outcome.warnings]
            self.stale += [_problem(formula, "", outcome.stale)] if outcome.stale else []
            if outcome.kept:
                self.unevaluated.append(_problem(formula, "", outcome.kept))
            elif new:
                more = f" ({len(new) - 1:,} more of its cells fail too.)" if new[1:] else ""
                self.failures.append(_problem(formula, errors[new[0]].code, errors[new[0]].message + more, new[0]))
            elif outcome.cut:
                self.failures.append(_problem(formula, "", outcome.cut))
            elif errors:
                place, error = next(iter(errors.items()))
                self.consequences.append(_problem(formula, error.code, error.message, place))
        sheets = {name: place for place, name in enumerate(book.sheets)}
        for problems in (self.failures, self.consequences, self.unevaluated, self.stale, self.warnings):
            problems.sort(key=lambda problem: (sheets[problem.sheet], parse_box(problem.cell)))

    def changed(self, name: str) -> dict[int, dict[int, Scalar]]:
        """The cells of a sheet that now hold something else than the file has stored, by row and then by column."""
        if name not in self._changed:
            sheet, columns = self.book.sheets[name], self.interpreter.grid.columns[name]
            found = self._changed[name] = defaultdict(dict)
            for (row, column), value in sheet.pasted.items():
                found[row][column] = value
            for place, formula in sheet.formulas.items():
                outcome, stored = self.outcomes.entries[formula], formula.stored
                if outcome is None:
                    if (value := columns[place[1]][place[0]]) != (old := stored.get(place)) or type(value) is not type(
                        old
                    ):
                        found[place[0]][place[1]] = value
                elif not outcome.kept:
                    for row, column in stored.keys() | outcome.values.keys():
                        if not is_same(value := columns[column].get(row), stored.get((row, column))):
                            found[row][column] = value
        return self._changed[name]

    @cached_property
    def results(self) -> dict[str, dict[str, Contents]]:
        """Each formula's value, or the rows of its array, by sheet and then by first cell: `["Fit"]["B2"]`."""
        results: dict[str, dict[str, Contents]] = {name: {} for name in self.book.sheets}
        for formula in self.book.formulas():
            results[formula.area.sheet][box_name(formula.anchor.box)] = simplest(self.outcomes[formula].rows)
        return results

    def find(self, reference: str, sheet: str | None = None) -> Value:
        """What a reference stands for: an area, or the value of a named formula."""
        return _find(self.interpreter, reference, sheet)

    def rows(self, reference: str, sheet: str | None = None) -> Matrix:
        """The cells of a range, a defined name, a table or a spill ("Fit!B2#"). A blank is None.

        An address with no sheet is on `sheet`, by default the first. A whole column ends with its last value.
        """
        value = self.find(reference, sheet)
        if isinstance(value, Region) and (value.bottom == LAST_ROW or value.right == LAST_COLUMN):
            bottom, right = self.interpreter.grid.last_filled(value)
            value = value._replace(
                bottom=bottom if value.bottom == LAST_ROW else value.bottom,
                right=right if value.right == LAST_COLUMN else value.right,
            )
        try:
            return self.interpreter.rows(value)
        except Unevaluable as reason:
            raise InputError(f"{reference} cannot be read. {reason}") from None

    def value(self, reference: str, sheet: str | None = None) -> Contents:
        """As `rows`, but a single cell comes as itself."""
        return simplest(self.rows(reference, sheet))


def _problem(formula: Formula, code: str, reason: str, place: tuple[int, int] | None = None) -> Problem:
    cell = box_name((*place, *place) if place else formula.anchor.box)
    return Problem(formula.area.sheet, cell, code, reason)


def _find(run: Interpreter, reference: str, sheet: str | None) -> Value:
    book, key = run.book, reference.strip().upper()
    owners = [scope for scope, name in book.names if name == key]
    home = sheet or (owners[0] if len(owners) == 1 else None) or next(iter(book.sheets), "")
    if sheet is None and len(owners) > 1 and None not in owners:
        raise InputError(
            f"Several sheets have a name {reference}. Say which, as in {on_sheet(str(owners[0]), reference)}."
        )
    if not (found := book.sheet_named(home)):
        raise InputError(f"There is no sheet {home}. The sheets are: {', '.join(book.sheets)}.")
    place, mark, address = reference.rpartition("!")
    text = on_sheet(place, address) if mark and book.sheet_named(place) else reference  # quotes are hard to type
    try:
        value = run.evaluate(run.tree(text), Frame(Region(found, 1, 1, 1, 1)))
    except (Unevaluable, RecursionError) as reason:
        raise InputError(f"{reference} cannot be read. {reason}") from None
    if isinstance(value, CellError) and not owners and value.code == "#NAME?":
        known = sorted({name for _, name in book.names if not name.startswith(("_", "PRINT_"))} | set(book.tables))
        listed = f" Its names are: {', '.join(known[:40])}." if known else ""
        raise InputError(f"The workbook has no name or range {reference}.{listed}")
    if isinstance(value, CellError) and not owners and value.code == "#REF!":
        raise InputError(f"{reference} cannot be read. {value.message}")
    return value


def calculate(source: Source, changes: Mapping[str, Any] | None = None) -> Calculation:
    """Calculate an .xlsx or .xlsm workbook, given by its path or as bytes. No file is written.

    Args:
        source: The workbook.
        changes: New contents by cell, range or defined name, put in first. Each range is cleared. One value then fills
            it; rows, or a flat list as a column, are pasted from its first cell and may be longer or shorter than it.
    """
    book = load(source)
    for reference, values in (changes or {}).items():
        try:
            area = _find(Interpreter(Grid(book, {}), {}, apply), reference, None)
        except Waiting:
            area = Calculation(book).find(reference)  # a name whose extent depends on formulas
        if not isinstance(area, Region) or area.sheet not in book.sheets:
            raise InputError(f"{reference} is not a range of this workbook's cells, so nothing can be put in it.")
        paste(book, area, values)
    return Calculation(book)
