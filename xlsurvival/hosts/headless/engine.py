"""Excel's own functions, computed by formualizer. No other module knows of that library.

It is asked for one call at a time, with the arguments already worked out, and only for the functions listed in
signatures.py. Left to evaluate whole formulas, it would differ from Excel without a word: it gives one answer
for ISNUMBER(A1:A9), joins numbers to text with 17 digits, and lets IFERROR hide a function that it lacks.
"""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from xlsurvival import CellError
from xlsurvival.hosts.files.address import box_name
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.book import keys_between
from xlsurvival.hosts.headless.grid import Grid
from xlsurvival.hosts.headless.shapes import Contents, Region, as_rows, simplest
from xlsurvival.hosts.headless.values import Unevaluable

Operand = Contents | Region

_KINDS = {
    "#NULL!": "Null",
    "#DIV/0!": "Div",
    "#VALUE!": "Value",
    "#REF!": "Ref",
    "#NAME?": "Name",
    "#NUM!": "Num",
    "#N/A": "Na",
    "#SPILL!": "Spill",
    "#CALC!": "Calc",
}
_CODES = {kind: code for code, kind in _KINDS.items()}
_REASONS = {
    "#N/A": "finds no such value",
    "#DIV/0!": "has too few numbers to work with, or divides by zero",
    "#NUM!": "has no answer for these numbers",
    "#REF!": "reaches outside its range",
    "#CALC!": "leaves no rows",
}


class Engine:
    """Holds a copy of each column that a call has needed, so that a long range is handed over only once."""

    def __init__(self, grid: Grid) -> None:
        import formualizer

        settings = formualizer.EvaluationConfig()
        settings.enable_parallel = False
        settings.date_system = "1904" if grid.book.date1904 else "1900"
        mode = formualizer.WorkbookMode.Ephemeral
        self._book = formualizer.Workbook(config=formualizer.WorkbookConfig(mode=mode, eval_config=settings))
        self._book.set_temporal_egress("serial")
        self._grid = grid
        self._sheets: dict[str, str] = {}
        self._book.add_sheet("Scratch")
        self._operands: list[Any] = []
        self._results: list[Any] = []
        operands, results = self._operands, self._results  # not self, which the library would keep alive for ever
        self._book.register_function("OPERAND", lambda index: operands[int(index)], max_args=1, volatile=True)
        self._book.register_function("RESULT", results.append, max_args=1, volatile=True)

    def apply(self, name: str, operands: Sequence[Operand]) -> Contents:
        """Call one function."""
        self._operands.clear()
        self._results.clear()
        arguments = ",".join([self._argument(operand, index) for index, operand in enumerate(operands)])
        try:
            self._book.set_formula("Scratch", 1, 1, f"=RESULT({name}({arguments}))")
            fallback = self._book.evaluate_cell("Scratch", 1, 1)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in Rust is not an Exception
            raise Unevaluable(f"The engine failed on {name}: {error}") from error
        result = self._results[-1] if self._results else fallback
        errors: dict[str, CellError] = {}

        def read(value: Any) -> Scalar:
            if isinstance(value, dict):
                kind = value.get("kind", "")
                return errors.get(kind) or errors.setdefault(kind, self._error(name, kind, operands))
            if value is None or isinstance(value, str | bool):
                return value
            if not isinstance(value, int | float):
                raise Unevaluable(f"The engine cannot work out {name} with these arguments.")
            return value + 0.0 if math.isfinite(value) else self._error(name, "Num", ())

        if not isinstance(result, list):
            return read(result)
        return simplest([list(map(read, row)) for row in result]) if result and result[0] else read({"kind": "Calc"})

    def _error(self, name: str, kind: str, operands: Sequence[Operand]) -> CellError:
        """The error among the operands that came through, with its reason; or else a new one."""
        code = _CODES.get(kind)
        for operand in operands:
            if isinstance(operand, Region):
                cells: Any = self._grid.errors(operand)
            else:
                cells = (cell for row in operand for cell in row) if isinstance(operand, list) else [operand]
            for cell in cells:
                if isinstance(cell, CellError) and cell.code == code:
                    return cell
        if code in (None, "#NAME?"):
            raise Unevaluable(f"The engine cannot work out {name} with these arguments.")
        return CellError(str(code), f"{name} {_REASONS.get(str(code), 'cannot use one of its arguments')}.")

    def _argument(self, operand: Operand, index: int) -> str:
        if isinstance(operand, Region):
            self._copy(operand)
            return f"{self._sheets[operand.sheet]}!{box_name(operand.box)}"
        if isinstance(operand, CellError) or (isinstance(operand, list) and len(operand) == len(operand[0]) == 1):
            # Handed over directly, these would count as typed in, which SUM and COUNT treat otherwise.
            self._book.set_value("Scratch", index + 1, 2, _native(as_rows(operand)[0][0]))
            return f"Scratch!B{index + 1}"
        self._operands.append(
            [list(map(_native, row)) for row in operand] if isinstance(operand, list) else _native(operand)
        )
        return f"OPERAND({len(self._operands) - 1})"

    def _copy(self, area: Region) -> None:
        self._grid.require(area)
        if area.sheet not in self._sheets:
            self._book.add_sheet(self._sheets.setdefault(area.sheet, f"Data_{len(self._sheets)}"))
        columns, changes = self._grid.columns[area.sheet], self._grid.changes
        for column in keys_between(columns, area.left, area.right):
            values = columns[column]
            rows = sorted(set(changes.get((area.sheet, column), values)))
            changes[area.sheet, column] = []
            for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
                numbers = [row for _, row in run]
                batch = [[_native(values.get(row))] for row in numbers]
                self._book.set_values_batch(self._sheets[area.sheet], numbers[0], column, batch)


def _native(value: Scalar) -> Any:
    return {"type": "Error", "kind": _KINDS.get(value.code, "Value")} if isinstance(value, CellError) else value
