"""Which rows of choices bear on which groups. A narrower row overrides a wider one, column by column."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from xlsurvival.study.reading.choices import Choice
from xlsurvival.study.reading.groups import AND, KnownNames, PlantGroup, charted_function
from xlsurvival.study.reading.settings import OWN_ONLY

# A proposal that gives one of these sets aside all of them in the company's choices.
_TOGETHER = (
    ("net_salvage", ("interim_salvage", "terminal_salvage")),
    ("final_year", ("final_month",)),
    ("book_reserve", ("removal_reserve",)),
)


def narrowness(choice: Choice) -> tuple[bool, ...]:
    """The key by which rows are ordered, from the widest. Two rows with one key cannot both hold for a group."""
    company, account, location, function = map(bool, choice.scope)
    return account, location, AND in choice.scope.location, function and not account, company


@dataclass(frozen=True)
class Matching:
    """A table of choices against a ledger's groups, which go by their positions.

    Attributes:
        groups: The groups, now with any function that the choices or a chart of accounts give.
        members: The groups of each row. A row that names none in the ledger has none.
        rows: The rows of each group, from the widest.
    """

    groups: list[PlantGroup]
    members: dict[Choice, list[int]]
    rows: list[list[Choice]]

    def merged(self, at: int, under: Choice | None = None) -> Choice:
        """All that is chosen for a group. What its rows leave open is taken from `under`."""
        rows, group = self.rows[at], self.groups[at]
        values = {name: value for row in rows for name, value in row.values.items() if row.account or name != "name"}
        kept = dict(under.values) if under else {}
        for name, parts in _TOGETHER:
            kept = {key: value for key, value in kept.items() if name not in values or key not in parts}
        problem = next((row.problem for row in rows[::-1] if row.problem), "")
        if wide := next((row for row in rows if OWN_ONLY in row.values and len(self.members[row]) > 1), None):
            problem = f"{wide.place} gives one removal reserve for several groups. Give each its own, or none."
        for first, second in pairwise(rows):
            if narrowness(first) == narrowness(second):
                placed = first.scope.location != second.scope.location and not group.location
                remedy = "Give the ledger a column of locations, or keep one row." if placed else "Keep one."
                problem = f"The choices have several rows for this account: {first.place} and {second.place}. {remedy}"
        return Choice(group.account, values=kept | values, problem=problem, scope=group)


def match(choices: Sequence[Choice], groups: Sequence[PlantGroup], chart: str | None) -> Matching:
    """Lay the rows over the groups."""
    known = [KnownNames(part) for part in zip(*groups, strict=True)]
    by_account: defaultdict[str, list[int]] = defaultdict(list)
    for at, group in enumerate(groups):
        by_account[group.account].append(at)

    def within(choice: Choice, among: Sequence[int], parts: Sequence[int]) -> list[int]:
        wanted = {part: known[part].find(choice.scope[part]) for part in parts if choice.scope[part]}
        return [at for at in among if all(groups[at][part] in names for part, names in wanted.items())]

    # Beside an account, a company or a location that the ledger does not keep only describes it.
    kept = [part for part in (0, 2) if known[part]]
    ordered = sorted(choices, key=narrowness)
    members = {
        row: within(row, [at for name in known[1].find(row.account) for at in by_account[name]], kept)
        for row in ordered
        if row.account
    }
    given = {at: row.scope.function for row, found in members.items() if row.scope.function for at in found}
    functions = [
        given.get(at) or group.function or (charted_function(group.account, chart) if chart else "")
        for at, group in enumerate(groups)
    ]
    spelling = {name.casefold(): name for name in functions[::-1]}
    groups = [group._replace(function=spelling[name.casefold()]) for group, name in zip(groups, functions, strict=True)]
    known[3] = KnownNames(spelling.values())
    members |= {row: within(row, range(len(groups)), [*kept, 2, 3]) for row in ordered if not row.account}
    rows: list[list[Choice]] = [[] for _ in groups]
    for row in ordered:
        for at in members[row]:
            rows[at].append(row)
    return Matching(list(groups), {row: members[row] for row in choices}, rows)
