"""Life analysis: the life table, the curves that fit it and its bands, of one group or of several pooled."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from xlsurvival.core.checks import Floats
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.depreciation import PlantLedger, iowa_fit, spr_fit
from xlsurvival.core.depreciation.account import UNKNOWN_YEARS, simulated_additions
from xlsurvival.core.depreciation.ledger import pooled
from xlsurvival.core.depreciation.plant import money_text
from xlsurvival.core.depreciation.search import AT_LIMIT
from xlsurvival.core.depreciation.unaged import MOST_OPENING
from xlsurvival.core.doubts import Caution
from xlsurvival.core.errors import InputError, NoAnswerError
from xlsurvival.functions.depreciation.bands import BandOptions, bands_report
from xlsurvival.functions.depreciation.ledger import ledger_report
from xlsurvival.functions.depreciation.lives import SprOptions, fit_report, spr_report
from xlsurvival.sheet.reading import words
from xlsurvival.study.accounts import Account
from xlsurvival.study.reading.settings import ALONE, BY_ACCOUNT, options_for

_NO_RECORDS = "The records have no retirements."


def pools(accounts: Sequence[Account]) -> list[list[Account]]:
    """The groups that are analysed together. Most are alone."""
    found: defaultdict[object, list[Account]] = defaultdict(list)
    for account in accounts:
        label = words.key(account.settings.get("pool", ALONE))
        alone = label in (ALONE, "no") or account.exemption
        found[account if alone else account.group[:2] if label in (BY_ACCOUNT, "yes") else label].append(account)
    return list(found.values())


def analyse(pool: Sequence[Account], own: Mapping[str, SurvivorCurve]) -> None:
    """Give each group of a pool the analysis of all their records."""
    members = [account for account in pool if account.ledger and not account.exemption]
    if not members:
        return
    ledgers = [account.ledger for account in members if account.ledger]
    first = members[0]
    found = Account(first.name, first.choice, first.settings, aged=all(account.aged for account in members))
    with found.attempt():
        for kind in (BandOptions, SprOptions):
            if other := next(
                (e for e in members if options_for(kind, e.settings) != options_for(kind, first.settings)), None
            ):
                raise InputError(
                    f"{first.name} and {other.name} are pooled, but fitted with different options. Make them alike."
                )
        ledger = pooled(ledgers) if len(members) > 1 else ledgers[0]
        if not ledger.retirements.any() and not ledger.additions[:-1].any():
            raise NoAnswerError(_NO_RECORDS)
        if found.aged:
            _fit_aged(found, ledger, own)
        else:
            _fit_unaged(found, ledger, own, np.concatenate([each.rows.vintage for each in members if each.rows]))
    at_limit = found.ranking and AT_LIMIT in found.ranking.remark[0]
    no_fit = found.problem or "The best life is at the limit of the search." * bool(at_limit)
    doubts = [*(found.fit.notes if found.fit else ()), *found.notes]
    for account in members:
        account.table, account.fit, account.ranking, account.bands = found.table, found.fit, found.ranking, found.bands
        account.no_fit, account.pool = no_fit, members * (len(members) > 1)
        account.notes += found.table.notes if found.table else ()
        # Once a curve is chosen, the rate does not rest on the best fit, nor on doubts of it.
        account.notes += map(str, doubts) if account.chosen else doubts
        if account.chosen and account.plant and no_fit not in ("", _NO_RECORDS):
            account.notes.append(f"No curve could be fitted. {no_fit}")
        account.notes += _pool_doubts(pool, members, found.aged)


def _pool_doubts(pool: Sequence[Account], members: Sequence[Account], aged: bool) -> list[str]:
    notes: list[str] = []
    if missing := [account.name for account in pool if not account.ledger]:
        notes.append(Caution(f"The pooled life analysis leaves out {missing[0]}, whose ledger has a fault. Mend that."))
    if not aged and any(account.aged for account in members):
        notes.append("Some of the pool's retirements have no vintages, so it was analysed by its yearly totals.")
    closed = [
        each.name
        for each in members
        if each.ledger and each.ledger.retirements.max() > each.ledger.largest / 2 and not each.plant
    ]
    if closed and len(members) > 1:
        notes.append(
            Caution(
                f"{closed[0]} was retired as a whole, which shortens the pool's life. If the curve is for interim "
                "retirements, book that as an outlier."
            )
        )
    return notes


def _without_twins(types: Sequence[str], own: Mapping[str, SurvivorCurve]) -> tuple[str, ...]:
    return tuple(name for name in types if name.lstrip("~") not in own)


def _fit_aged(found: Account, ledger: PlantLedger, own: Mapping[str, SurvivorCurve]) -> None:
    options = options_for(BandOptions, found.settings)
    options = replace(options, curves=_without_twins(options.curves, own))
    table = found.table = ledger_report(ledger, None, options)
    age, surviving, exposures = (table.columns[label] for label in ("Age", "Surviving", "Exposures"))
    found.ranking = iowa_fit(age, surviving, exposures, **options.fitting(dict(own)))
    found.fit = fit_report(found.ranking)
    with suppress(NoAnswerError):
        found.bands = bands_report(ledger, options, dict(own))


def _fit_unaged(found: Account, ledger: PlantLedger, own: Mapping[str, SurvivorCurve], vintages: Floats) -> None:
    options = options_for(SprOptions, found.settings)
    options = replace(options, curves=_without_twins(options.curves, own))
    added, notes = simulated_additions(ledger)
    found.notes += ["Retirements have no vintages, so curves were ranked by the simulated plant record.", *notes]
    opening = ledger.balance[0] - added[0]
    if options.first_vintage is None and opening > MOST_OPENING * np.mean(ledger.balance):
        oldest = min(vintages[vintages < ledger.year[0]], default=ledger.year[0] - UNKNOWN_YEARS)
        options = replace(options, first_vintage=int(oldest))
        note = (
            f"The records open in {ledger.year[0]:.0f} with {money_text(opening)} of plant, which the fit takes to "
            f"come from level additions since {oldest:.0f}. If it was younger, the life is too long. Choose a curve, "
            "or give the year in which the account began as `first_vintage`."
        )
        found.notes.append(Caution(note))
    found.ranking = spr_fit(ledger.year, added, ledger.balance, **options.fitting(dict(own)))
    found.fit = spr_report(found.ranking)
