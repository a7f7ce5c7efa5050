"""The sheets that the formulas of a live workbook share: reserves kept for several accounts, and constants."""

from collections.abc import Sequence
from typing import Any

from xlsurvival.core.curves.tabulated import NamedTable
from xlsurvival.native import iowa, schedule
from xlsurvival.study.matching import narrowness
from xlsurvival.study.report.choices_sheet import ChoiceGrid
from xlsurvival.study.report.pages import SHARING, add_page
from xlsurvival.study.result import Study
from xlsurvival.templates.kit import Area, Book
from xlsurvival.templates.kit.canvas import Computed
from xlsurvival.templates.kit.native import lay_out_constants
from xlsurvival.templates.kit.styles import GENERAL, MONEY, WORDS

_STEPS = {"Row": GENERAL, "Waiting": GENERAL, "Reserve": MONEY}
_TOP = 4


class SharedReserves:
    """Each group's book reserve: its own, or its share of what a wider row of choices leaves."""

    def __init__(self, grid: ChoiceGrid) -> None:
        self._grid = grid
        self._is_needed = any(len(members) > 1 for members in grid.members.values())
        self._levels = sorted({narrowness(row) for rows in grid.chains for row in rows}, reverse=True)
        self._formats = {"Account": WORDS, "Theoretical reserve": MONEY}
        for number in range(1, len(self._levels) + 1):
            self._formats |= {f"{step} {number}": look for step, look in _STEPS.items()}
        self._area = Area(SHARING, _TOP, 0, len(grid.chains), tuple(self._formats))

    def reserve(self, at: int) -> str:
        """The formula of a group's reserve, which is empty text if it has none."""
        if self._is_needed:
            return self._area.cell(self._area.headers[-1], at)
        return self._grid.chosen(at, "book_reserve", '""')

    def lay_out(self, book: Book, study: Study, theoretical: Sequence[Any]) -> None:
        """Add the sheet, if any row is for several groups."""
        if not self._is_needed:
            return
        about = (
            "A reserve that is given for several accounts goes to those still waiting, by their theoretical reserves."
        )
        page = add_page(book, study, SHARING, SHARING, about, [34, *[16] * len(self._formats)])
        numbers = {row: number for number, row in enumerate(self._grid.members, _TOP + 1)}
        rows = []
        for at, chain in enumerate(self._grid.chains):
            failed = study.accounts[at].problem
            cells = [study.accounts[at].name, Computed("NA()") if failed else theoretical[at] or 0.0]
            for step, level in enumerate(self._levels, 1):
                row = next((row for row in chain if narrowness(row) == level), None)
                given = self._grid.cell(row, "book_reserve") if row else '""'
                cells += [numbers[row] if row else 0, *map(Computed, self._step(at, step, given))]
            rows.append(cells)
        page.constants("A4", self._formats, rows, "cell")
        page.freeze(_TOP, 1)

    def _step(self, at: int, step: int, given: str) -> tuple[str, str]:
        def cell(header: str) -> str:
            return self._area.cell(header, at).rpartition("!")[2]

        def column(header: str) -> str:
            return self._area.column(header).rpartition("!")[2]

        row, waiting = cell(f"Row {step}"), column(f"Waiting {step}")
        before = cell(f"Reserve {step - 1}") if step > 1 else '""'
        taken = f"-SUMIF({column(f'Row {step}')},{row},{column(f'Reserve {step - 1}')})" if step > 1 else ""
        whole = f"SUMIF({waiting},{row},{column('Theoretical reserve')})"
        share = f"IF(COUNTIF({waiting},{row})=1,1,IF({whole}>0,{cell('Theoretical reserve')}/{whole},NA()))"
        shared = f'IF({given}="","",IF(ISNUMBER({given}),({given}{taken})*{share},NA()))'
        return f'IF(IFERROR({before}="",FALSE),{row},0)', f'IF({before}<>"",{before},{shared})'


def lay_out_curves(book: Book, study: Study) -> None:
    """The constants of every curve, and the nodes on which equal life groups are integrated."""
    first = len(book.pages)
    lay_out_constants(book, [curve for curve in study.own_curves.values() if isinstance(curve, NamedTable)])
    about = "The tanh-sinh rule on 0 to 1, by which equal life groups are integrated. Do not change it."
    page = book.page("Nodes", "Nodes", about, [16])
    nodes = [[name, *row.tolist()] for name, row in zip(schedule.NODES, iowa.quadrature_nodes(), strict=True)]
    area = page.constants(
        "A4", {"Node": WORDS} | dict.fromkeys(map(str, range(1, len(nodes[0]))), GENERAL), nodes, "cell"
    )
    for at, name in enumerate(schedule.NODES):
        book.define(name, area.rows(at, 1).column("1", area.headers[-1]))
    page.worksheet.print_area(0, 0, 7, 8)
    for each in book.pages[first:]:
        each.head_pages(study.company, "", book.title)
