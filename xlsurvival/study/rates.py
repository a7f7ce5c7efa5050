"""From each group's curve, salvage and reserve to its rate; and the same under a second set of choices."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from xlsurvival.core.curves.doubts import choice_doubts
from xlsurvival.core.depreciation import depreciation_schedule
from xlsurvival.core.depreciation.comparing import by_cause
from xlsurvival.core.depreciation.plant import money_text
from xlsurvival.core.depreciation.reserve import share_reserve
from xlsurvival.core.doubts import prefixed
from xlsurvival.core.errors import NoAnswerError, XlsurvivalError
from xlsurvival.core.numerics.tolerances import IMMATERIAL
from xlsurvival.functions.depreciation.rates import ScheduleOptions, schedule_report
from xlsurvival.sheet.reading.curve_text import curve_notes
from xlsurvival.study.accounts import Account
from xlsurvival.study.matching import Matching, narrowness
from xlsurvival.study.reading.choices import Choice
from xlsurvival.study.reading.curves import FULLY_ACCRUED, NOT_DEPRECIABLE
from xlsurvival.study.reading.settings import options_for

_HALF_A_POINT = 0.00501  # filings round a weighted net salvage to a whole percent


def set_rates(
    accounts: Sequence[Account], reserves: Mapping[Choice, list[int]], advance: Callable[[int], None]
) -> None:
    """Give each account its schedule. `reserves` has the rows that give a book reserve, and their accounts."""
    for account in accounts:
        if not account.problem and not account.exemption:
            with account.attempt():
                _set_terms(account)
    for row in sorted(reserves, key=narrowness, reverse=True):
        _share(row, [accounts[at] for at in reserves[row]])
    for account in accounts:
        if not account.problem:
            with account.attempt():
                _set_schedule(account)
        advance(1)


def reserve_rows(matching: Matching) -> dict[Choice, list[int]]:
    """The rows that give a book reserve, with their groups."""
    return {row: members for row, members in matching.members.items() if "book_reserve" in row.values and members}


def _set_terms(account: Account) -> None:
    ledger, rows, settings = account.ledger, account.rows, account.settings
    assert ledger is not None and rows is not None
    if -IMMATERIAL * ledger.largest <= (account.plant or 0.0) <= 0:
        account.notes.append("No plant is in service, so there is nothing to accrue.")
        return
    if account.no_fit and not account.chosen:
        others = ', or pool its locations with "pool=account"' * (bool(account.group.location) and not account.pool)
        land = f' For land, write "{NOT_DEPRECIABLE}" as its curve.' * (not ledger.retirements.any())
        raise NoAnswerError(f"No curve could be fitted, so choose one{others}. {account.no_fit}{land}")
    curve = account.curve = account.chosen or account.best_fit
    assert curve is not None
    # The curve of life-span plant is for its interim retirements alone, which the records may not set apart.
    settled = account.fit and not account.fit.notes and "final_year" not in settings
    account.notes += choice_doubts(curve, account.best_fit) if settled else ()
    if account.aged:
        vintages, costs = ledger.survivors()
    else:
        vintages, costs, notes = rows.computed_survivors(ledger, curve, settings.get("first_vintage"))
        account.notes += ["The plant was aged by computed mortality.", *notes]
    net = settings.get("net_salvage")
    terminal = settings.get("terminal_salvage", net if "interim_salvage" in settings else None)
    if "final_year" not in settings and not account.choice.values.get("terminal_salvage"):
        terminal = None
    # A filing with a negative accrual is reproduced.
    implied = {"negative_accruals": settings.get("filed_accrual", 0) < 0}
    account.terms = options_for(ScheduleOptions, {**implied, **settings, "terminal_salvage": terminal}).keywords()
    account.terms |= {"vintages": vintages, "costs": costs, "study_year": settings["study_year"], "curve": curve}
    account.terms["net_salvage"] = settings.get("interim_salvage", net or 0.0)


def _share(row: Choice, members: Sequence[Account]) -> None:
    """Share a row's reserve among those of its accounts that no narrower row has given one."""
    book = row.values["book_reserve"]
    if len(members) == 1 and members[0].reserve is None:
        members[0].reserve = book
        return
    rest = book - sum(account.reserve or 0.0 for account in members)
    if not (waiting := [account for account in members if account.reserve is None]):
        if abs(rest) > max(IMMATERIAL * abs(book), len(members) / 2):
            members[0].warn(
                f"The book reserve of {row.label} ({row.place}) is {money_text(book)}, but its accounts have "
                f"their own, which come to {money_text(book - rest)}. Theirs were used."
            )
        return
    theoretical = [_theoretical(account) for account in waiting]
    try:
        if failed := [account.name for account in waiting if account.problem]:
            raise NoAnswerError(f"{failed[0]} has no theoretical reserve. Mend that first, or give it its own reserve.")
        shares = share_reserve(rest, np.array(theoretical))
    except NoAnswerError as error:
        for account in waiting:
            account.problem = account.problem or f"The reserve of {row.label} cannot be shared. {error.problem}"
        return
    for account, share in zip(waiting, shares.tolist(), strict=True):
        account.reserve, account.reserve_row = share, row


def _theoretical(account: Account) -> float:
    with account.attempt():
        if account.terms and not account.problem:
            return float(depreciation_schedule(**account.terms).theoretical_reserve.sum())
    return account.figure("Total theoretical reserve") or 0.0


def _set_schedule(account: Account) -> None:
    settings, plant, reserve = account.settings, account.plant or 0.0, account.reserve
    if account.exemption == FULLY_ACCRUED and reserve is not None:
        if (short := plant * (1 - account.net_salvage) - reserve) > max(IMMATERIAL * plant, 1):
            account.warn(f"It is marked fully accrued, but its reserve is {money_text(short)} short. Give it a curve.")
    elif reserve and not (account.terms or account.exemption):
        account.warn(
            f"It has a book reserve of {money_text(reserve)} but no plant, so no rate recovers or returns that.", 0
        )
    if not account.terms:
        return
    account.terms["book_reserve"] = reserve
    found = account.accruals = depreciation_schedule(**account.terms)
    account.schedule = schedule_report(found)
    account.notes += [*curve_notes(account.curve), *found.notes]
    parts = [name for name in ("interim_salvage", "terminal_salvage") if name in settings]
    if "final_year" in settings and len(parts) == 1 and "net_salvage" not in settings:
        other = "interim was taken as 0" if parts == ["terminal_salvage"] else "terminal was taken to be the same"
        account.warn(f"Only one of the interim and the terminal net salvage is given, so the {other}. Give both.")
    superseded = len(parts) == 2 or (parts == ["interim_salvage"] and "final_year" not in settings)
    if superseded and abs(settings.get("net_salvage", found.net_salvage) - found.net_salvage) > _HALF_A_POINT:
        account.warn(
            f"The net salvage is given as {settings['net_salvage']:.1%}, but the interim and the terminal one come to "
            f"{found.net_salvage:.1%}, which was used. Clear what does not hold."
        )


def set_range(account: Account) -> None:
    """How far the accrual moves among the curves that fit about as well as the best, with all else held."""
    if not (account.accruals and account.ranking):
        return
    found = []
    for curve in account.ranking.close_curves:
        with suppress(XlsurvivalError), np.errstate(all="ignore"):
            same = curve == account.curve
            schedule = account.accruals if same else depreciation_schedule(**account.terms | {"curve": curve})
            found.append((schedule.total_accrual, curve))
    found.sort(key=lambda each: each[0])
    account.accrual_range = tuple(found[:1] + found[-1:])


def propose(
    accounts: Sequence[Account],
    company: Matching,
    proposed: Matching,
    settings: Mapping[str, Any],
    advance: Callable[[int], None],
) -> None:
    """Give each account its `proposal`, which keeps the company's choices wherever it makes none, and compare them."""
    proposals = []
    for at, account in enumerate(accounts):
        choice = proposed.merged(at, under=account.choice)
        problem = choice.problem or account.choice.problem or ("" if account.ledger else account.problem)
        again: dict[str, Any] = {
            "curve": None,
            "schedule": None,
            "accruals": None,
            "reserve": None,
            "reserve_row": None,
            "terms": {},
        }
        changes: dict[str, Any] = again | {
            "choice": choice,
            "settings": {**settings, **choice.values},
            "problem": problem,
        }
        account.proposal = replace(account, notes=[], stakes={}, **changes)
        proposals.append(account.proposal)
    theirs, ours = reserve_rows(company), reserve_rows(proposed)
    replaced = [set(members) for members in ours.values()]
    kept = {row: members for row, members in theirs.items() if not any(map(set(members).issubset, replaced))}
    set_rates(proposals, kept | ours, advance)
    for account, proposal in zip(accounts, proposals, strict=True):
        if account.accruals and proposal.accruals:
            with proposal.attempt():
                account.comparison = by_cause(account.terms, proposal.terms)
        if proposal.problem and not account.problem:
            account.warn(f"The proposed choices give no rate, so the comparison leaves it out. {proposal.problem}")
        account.notes += [prefixed("Proposed: ", note) for note in proposal.notes if note not in account.notes]
