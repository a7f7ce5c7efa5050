"""The sheet Choices: the rows as they were given, to edit for the next run or, in a live workbook, for this one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.study.figures import curve_text
from xlsurvival.study.matching import narrowness
from xlsurvival.study.reading.choices import LIVE_COLUMNS, SHEET, Choice
from xlsurvival.study.reading.groups import PlantGroup
from xlsurvival.study.reading.settings import OWN_ONLY
from xlsurvival.study.report.pages import add_page, widths_of
from xlsurvival.study.result import Study
from xlsurvival.templates.kit import Area, Book
from xlsurvival.templates.kit.area import a1
from xlsurvival.templates.kit.styles import DATE, GENERAL, MONEY, PERCENT, PERCENT_TWO, WORDS

_FIRST = "name", "curve", "net_salvage", "book_reserve", "present_rate"
_SCOPE = "company", "location", "function"
_TOP = 4
_FIXED = "It has no schedule, so only a new run changes it."
_ABOUT = {
    False: "Fill in or change these, and save. Then run the study again, to a new file, with --choices and this one.",
    True: (
        "Change a yellow cell, and the rates follow. Write a curve as 55-R2.5. The grey cells count only in a new run."
    ),
}


def as_cell(name: str, value: Any) -> Any:
    """A value that was read, in the form in which it reads the same again."""
    if isinstance(value, SurvivorCurve):
        return curve_text(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value * 100:.15g}%" if name.endswith("salvage") and isinstance(value, float) and value <= -2 else value


@dataclass(frozen=True)
class ChoiceGrid:
    """The sheet's rows and columns. Each group has a row of its own, though it may be empty.

    Attributes:
        members: The groups of each row, in the order of the sheet.
        chains: The rows of each group, from the narrowest.
    """

    members: dict[Choice, list[int]]
    chains: list[list[Choice]]
    area: Area

    @classmethod
    def of(cls, study: Study, offered: Sequence[str]) -> "ChoiceGrid":
        """A fitted curve is left out, lest it come back as a chosen one. A live sheet has `offered` columns."""
        matching = study.matching
        members, chains = dict(matching.members), [list(rows) for rows in matching.rows]
        blank: dict[PlantGroup, Choice] = {}
        several = len({group.company for group in matching.groups}) > 1
        for at, group in enumerate(matching.groups):
            if not any(row.account and members[row] == [at] for row in chains[at]):
                row = Choice(group.account, scope=group._replace(company=group.company * several, function=""))
                # Groups that differ only in their function share a row.
                if all(narrowness(other) != narrowness(row) for other in chains[at]):
                    row = blank.setdefault(row.scope, row)
                    members.setdefault(row, []).append(at)
                    chains[at].append(row)
        order = sorted(members, key=lambda row: (bool(row.account), [*members[row], len(chains)][0], narrowness(row)))
        scope_names = [name for name in _SCOPE if any(getattr(row.scope, name) for row in order)]
        rate, remark = ([name] * bool(offered) for name in LIVE_COLUMNS)
        given = (name for row in order for name in row.cells)
        names = dict.fromkeys(["account", *_FIRST, *scope_names, *rate, *offered, *given, *remark])
        area = Area(SHEET, _TOP, 0, len(order), tuple(names))
        return cls({row: members[row] for row in order}, [sorted(rows, key=narrowness)[::-1] for rows in chains], area)

    @cached_property
    def _places(self) -> dict[Choice, int]:
        return {row: at for at, row in enumerate(self.members)}

    def cell(self, row: Choice, name: str) -> str:
        return self.area.cell(name, self._places[row])

    def chosen(self, at: int, name: str, otherwise: str) -> str:
        """The formula of what is chosen for a group in a column: the first of its rows that says anything."""
        for row in self.chains[at][::-1] if name in self.area.headers else ():
            otherwise = f'IF({self.cell(row, name)}<>"",{self.cell(row, name)},{otherwise})'
        return otherwise


def _number_format(name: str) -> str:
    if name in ("account", "name", "reason", "live_remark", *_SCOPE):
        return WORDS
    endings = {
        ("salvage", "removal"): PERCENT,
        ("rate",): PERCENT_TWO,
        ("reserve", "cost", "accrual", "accruals"): MONEY,
    }
    return next(
        (look for ending, look in endings.items() if name.endswith(ending)), DATE if name == "final_date" else GENERAL
    )


def _written(row: Choice, name: str) -> Any:
    value, written = as_cell(name, row.values.get(name)), row.cells.get(name)
    usable = isinstance(value, float | int | str)
    return value if usable else written if isinstance(written, float | date | None) else str(written)


def lay_out(
    book: Book, study: Study, grid: ChoiceGrid, live: Mapping[int, Sequence[Any]] | None, changeable: Sequence[str]
) -> None:
    """Add the sheet. `live` has, for each group whose rate is a formula, that rate and any remark on its choices."""
    names, rows = grid.area.headers, []
    for row, members in grid.members.items():
        account = study.matching.groups[members[0]].account if members and row.account else row.account
        own: dict[str, Any] = {"account": account} | {name: getattr(row.scope, name) for name in _SCOPE}
        if live is not None and len(members) == 1:
            own |= dict(zip(LIVE_COLUMNS, live.get(members[0], (None, _FIXED)), strict=True))
        rows.append([own[name] if name in own else _written(row, name) for name in names])
    formats = {name.replace("_", " ").capitalize(): _number_format(name) for name in names}
    least = {"name": 30, "live_remark": 60}
    widths = [max(width, least.get(name, 0)) for name, width in zip(names, widths_of(formats, rows, 12), strict=True)]
    page = add_page(book, study, SHEET, "Choices", _ABOUT[live is not None], widths)
    page.freeze(_TOP, 1)
    page.constants(a1(_TOP - 1, 0), formats, rows, "input" if live is None else "printed")
    for at, (members, cells) in enumerate(zip(grid.members.values(), rows, strict=True), _TOP):
        for column, name in enumerate(names) if live is not None else ():
            moves = any(member in (live or ()) for member in members) and (name != OWN_ONLY or len(members) == 1)
            if name in LIVE_COLUMNS or (name in changeable and (moves or name == "book_reserve")):
                page.put(
                    a1(at, column), cells[column], "result" if name in LIVE_COLUMNS else "input", _number_format(name)
                )
