"""What a study holds against its inputs: a filing's own figures, the spelling of names, and rows that match nothing."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from xlsurvival.core.depreciation.kinds import Transaction
from xlsurvival.core.depreciation.plant import money_text
from xlsurvival.core.doubts import Caution
from xlsurvival.core.numerics.digits import listed
from xlsurvival.sheet.reading import words
from xlsurvival.sheet.reading.cells import shown
from xlsurvival.study.accounts import Account
from xlsurvival.study.matching import Matching
from xlsurvival.study.reading.groups import NO_ACCOUNT, as_number

# Each filed figure, with the result of the schedule that it should equal.
FILED = {
    "filed_cost": "Total cost",
    "filed_future_accruals": "Total future accruals",
    "filed_accrual": "Total accrual",
    "filed_rate": "Rate",
    "filed_remaining_life": "Composite remaining life",
}
_ROUNDED = 0.001  # of an accrual: what a filing's rounding of remaining lives may explain
_RATE_ROUNDED = 0.000051
_SHORTEST_WORD, _MOST_NAMED = 5, 4


class FiledFigures(NamedTuple):
    """A row of a filed table: what it is for, and by name each of its figures with the study's, or None."""

    name: str
    figures: dict[str, tuple[float, float | None]]


def against_the_filing(accounts: Sequence[Account], matching: Matching) -> list[FiledFigures]:
    """Each row's filed figures beside those of its accounts, which are warned of a difference in cost or accrual."""
    found = []
    for row, places in matching.members.items():
        members = [accounts[at] for at in places]
        if not (filed := {name: row.values[name] for name in FILED if name in row.values}):
            continue
        ours = _totals(members)
        name = members[0].name if len(members) == 1 else row.label
        found.append(FiledFigures(name, {key: (value, ours.get(key)) for key, value in filed.items()}))
        gap = {key: ours[key] - value for key, value in filed.items() if key in ours}
        whose = f" of {name}" * (len(members) > 1)
        if abs(gap.get("filed_cost", 0)) > 1:
            members[0].warn(
                f"The filed cost{whose} is {money_text(filed['filed_cost'])}, but the ledger has "
                f"{money_text(ours['filed_cost'])}: a difference of {money_text(gap['filed_cost'])}. The ledger's was "
                "used. Check the study year, and that the ledger is whole.",
                gap["filed_cost"] * ours.get("filed_rate", 0.0),
            )
        remedy = "Check the procedure, the technique, any final year and the vintages."
        if abs(gap.get("filed_accrual", 0)) > max(_ROUNDED * abs(ours.get("filed_accrual", 0)), 1):
            members[0].warn(
                f"The filed accrual{whose} is {filed['filed_accrual']:,.0f}, but these choices give "
                f"{ours['filed_accrual']:,.0f}: a difference of {gap['filed_accrual']:,.0f}. {remedy}",
                gap["filed_accrual"],
            )
        elif abs(gap.get("filed_rate", 0)) > _RATE_ROUNDED + _ROUNDED * abs(ours.get("filed_rate", 0)):
            members[0].warn(
                f"The filed rate{whose} is {filed['filed_rate']:.2%}, but these choices give "
                f"{ours['filed_rate']:.2%}. {remedy}",
                gap["filed_rate"] * ours["filed_cost"],
            )
    return found


def _totals(members: Sequence[Account]) -> dict[str, float]:
    """The study's figures for some accounts together, as far as all have them."""
    columns = {name: [each.figure(label) for each in members] for name, label in FILED.items()}
    columns["filed_cost"] = [each.plant for each in members]
    ours = {name: sum(filter(None, column), 0.0) for name, column in columns.items() if column and None not in column}
    if len(members) > 1 and ours.get("filed_accrual"):
        ours["filed_rate"] = ours["filed_accrual"] / ours["filed_cost"]
        ours["filed_remaining_life"] = ours["filed_future_accruals"] / ours["filed_accrual"]
    return ours


def wide_row_doubts(accounts: Sequence[Account], matching: Matching) -> Iterator[str]:
    """Rows for several groups at once, and those for a company, a function or a location that the study lacks."""
    for row, members in matching.members.items():
        if not members and not row.account:
            yield Caution(
                f"{row.place} is for {shown(row.label)}, which no account belongs to, so it was not used. "
                "Write it as the ledger does, or give each account its Function."
            )
        elif len(members) > 1 and row.account and row.values:
            shared = ", and they share its reserve" * ("book_reserve" in row.values)
            note = (
                f"{row.place} holds for each of the {len(members)} groups of {shown(row.account)}, "
                f"such as {shown(accounts[members[0]].name)}{shared}."
            )
            dated = "final_year" in row.values and not row.scope.location
            own = all(
                matching.rows[at][-1] is not row and "final_year" in matching.rows[at][-1].values for at in members[1:]
            )
            yield Caution(f"{note} If they retire in different years, give each a row.") if dated and not own else note


def name_doubts(accounts: Sequence[Account]) -> Iterator[str]:
    """Warn the groups that look like one, spelt in two ways. What is returned concerns the whole study."""
    if any(account.group.account == NO_ACCOUNT for account in accounts):
        yield Caution("Some rows have no account, so other accounts may lack them. Fill in the account on every row.")
    if total := next((account for account in accounts if any(map(words.is_total, filter(None, account.group)))), None):
        yield Caution(
            f"{shown(total.name)} was studied as an account. If it is a total, delete its rows from the ledger."
        )
    # Two names are one slip apart if leaving out a letter of either, or of both, makes them alike.
    near: defaultdict[tuple[Any, ...], dict[Account, None]] = defaultdict(dict)
    for account in accounts:
        for part, name in enumerate(account.group[:3]):
            bare = re.sub(r"\W", "", name.casefold())
            for form in {as_number(name), bare, *(bare[:at] + bare[at + 1 :] for at in range(len(bare)))}:
                near[part, account.group[:part], account.group[part + 1 : 3], form][account] = None
    pairs = {(*pair, key[0]): None for key, alike in near.items() for pair in combinations(alike, 2)}
    meant: defaultdict[Account, list[Account]] = defaultdict(list)
    for first, second, part in pairs:
        stray, usual = sorted((first, second), key=_size)
        meant[stray] += [usual] * _is_slip(stray, usual, part)
    for stray, others in meant.items():
        if not others:
            continue
        slip = (
            f"It may be a slip for {listed(shown(usual.name) for usual in others[:_MOST_NAMED])}. If so, "
            "correct the ledger."
        )
        if stray.problem:
            stray.problem = f"{slip} {stray.problem}"
        else:
            stray.warn(slip)
        if len(others) == 1:
            usual, moved = others[0], stray.plant if stray.plant is not None else _net_of(stray)
            together = "" if usual.plant is None else f" They would then hold {usual.plant + moved:,.0f}."
            both = f"{shown(usual.name)} and {shown(stray.name)}"
            warning = f"{both} were studied as two accounts. If they are one, write them alike in the ledger.{together}"
            usual.warn(warning, moved * (usual.figure("Rate") or 0.0))


def _size(account: Account) -> int:
    return len(account.rows.year) if account.rows else 0


def _net_of(account: Account) -> float:
    """What a few stray rows do to the plant."""
    rows = account.rows
    assert rows is not None
    added, retired, moved, sold = (rows.total(Transaction(kind), account.settings["study_year"]) for kind in range(4))
    return added + moved - abs(retired) - abs(sold)


def _is_slip(stray: Account, usual: Account, part: int) -> bool:
    """Like names are often two real accounts, as 364 and 365 are. So a number needs more against it than its look."""
    one, other = (account.group[part].casefold() for account in (stray, usual))
    if as_number(one) == as_number(other) or (one[0].isalpha() and re.sub(r"\W", "", one) == re.sub(r"\W", "", other)):
        return True
    if len(one) == len(other):  # one letter is wrong, or two neighbours have changed places
        wrong = [at for at, pair in enumerate(zip(one, other, strict=True)) if pair[0] != pair[1]]
        if len(wrong) > 1 and (wrong[-1] - wrong[0] > 1 or sorted(one) != sorted(other)):
            return False
    differing = set(re.findall(r"[^\W\d]+|\d+", one)) ^ set(re.findall(r"[^\W\d]+|\d+", other))
    in_a_word = all(word.isalpha() for word in differing) and max(map(len, differing), default=0) >= _SHORTEST_WORD
    both_chosen = stray.choice.values and usual.choice.values and stray.choice.values != usual.choice.values
    if in_a_word and not both_chosen and not re.search(r"\b(north|south|east|west)", one):
        return True
    few = 5 * _size(stray) <= _size(usual)
    unchosen = bool(usual.choice.values) and not stray.choice.values
    return few and (unchosen or bool(stray.discrepancies)) and _shares_vintages(stray, usual)


def _shares_vintages(stray: Account, usual: Account) -> bool:
    """Whether all that a stray retires was placed in the other account, or all that it places lies among its years."""
    assert stray.rows is not None and usual.rows is not None
    vintages = set(stray.rows.vintage.tolist())
    if stray.discrepancies:
        return not stray.aged or vintages <= set(usual.rows.vintage.tolist())
    return len(vintages) <= 2
