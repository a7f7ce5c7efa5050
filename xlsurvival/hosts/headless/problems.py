"""The formulas that need attention, and how a long list of them is kept short."""

from collections.abc import Iterable
from dataclasses import dataclass

from xlsurvival.hosts.files.address import box_name, on_sheet, parse_box


@dataclass(frozen=True)
class Problem:
    """A formula that needs attention. `code` is its error, or "" if it shows none."""

    sheet: str
    cell: str
    code: str
    reason: str

    @property
    def address(self) -> str:
        return on_sheet(self.sheet, self.cell)

    def __str__(self) -> str:
        return " ".join(filter(None, (f"{self.address}:", self.code, self.reason)))


def by_reason(problems: Iterable[Problem]) -> dict[str, list[str]]:
    """Each reason once, with its addresses. A run of cells down a column is one range."""
    runs: dict[str, list[tuple[str, int, int, int]]] = {}
    latest: dict[tuple[str, str, int], int] = {}
    for problem in problems:
        reason = " ".join(f"{problem.code} {problem.reason}".split())
        found, (row, column, *_) = runs.setdefault(reason, []), parse_box(problem.cell)
        at = latest.get((reason, problem.sheet, column))
        if at is not None and found[at][3] == row - 1:
            found[at] = (*found[at][:3], row)
        else:
            latest[reason, problem.sheet, column] = len(found)
            found.append((problem.sheet, column, row, row))
    return {
        reason: [on_sheet(sheet, box_name((top, column, bottom, column))) for sheet, column, top, bottom in found]
        for reason, found in runs.items()
    }
