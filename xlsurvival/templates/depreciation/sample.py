"""The generated account that fills the depreciation workbook."""

import random
from collections import Counter
from typing import NamedTuple

import numpy as np

from xlsurvival.core.curves import Iowa

CURVE = Iowa("R2.5", 38)
FIRST_YEAR, OPENING_YEAR, LAST_YEAR = 1955, 1995, 2024
_SALVAGE_FROM = 2005


class GeneratedAccount(NamedTuple):
    """One account in three forms, each a list of rows.

    Attributes:
        ledger: Vintage, year, amount and kind, from opening balances on.
        history: Year, additions and retirements since the account began.
        salvage: Year, retirements, gross salvage and cost of removal.
    """

    ledger: list[tuple[int, int, int, str]]
    history: list[tuple[int, int, int]]
    salvage: list[tuple[int, int, int, int]]


def account() -> GeneratedAccount:
    """Plant that retires by `CURVE`, in lumps, with one purchase of used plant and one sale."""
    draw = random.Random(12).random  # the one generator whose stream Python promises to keep
    rates = CURVE.retirement_rate(np.maximum(np.arange(LAST_YEAR - FIRST_YEAR + 1) - 0.5, 0))
    held: dict[int, int] = {}
    ledger: list[tuple[int, int, int, str]] = []
    added, retired = Counter[int](), Counter[int]()
    for year in range(FIRST_YEAR, LAST_YEAR + 1):
        rows = [(vintage, cost, "balance") for vintage, cost in held.items() if year == OPENING_YEAR]
        wave = 1.9 if 1966 <= year <= 1976 or 2006 <= year <= 2013 else 1.0
        held[year] = added[year] = round(90_000 * 1.04 ** (year - FIRST_YEAR) * wave * (0.5 + draw()))
        rows.append((year, held[year], "addition"))
        for vintage, cost in held.items():
            if draw() < 0.4 and (lump := min(round(cost * float(rates[year - vintage]) * 5 * draw()), cost)):
                held[vintage] -= lump
                retired[year] += lump
                rows.append((vintage, -lump, "retirement"))
        for when, vintage, amount, kind in ((2003, 1998, 62_000, "transfer"), (2016, 2001, -48_000, "sale")):
            if year == when:
                held[vintage] += amount
                (added if amount > 0 else retired)[year] += abs(amount)
                rows.append((vintage, amount, kind))
        ledger += [(vintage, year, amount, kind) for vintage, amount, kind in rows if year >= OPENING_YEAR]
    salvage = []
    for year in range(_SALVAGE_FROM, LAST_YEAR + 1):
        cost = -sum(row[2] for row in ledger if (row[1], row[3]) == (year, "retirement"))
        removal = (0.2 + 0.006 * (year - _SALVAGE_FROM)) * (0.6 + 0.8 * draw())
        salvage.append((year, cost, round(cost * 0.12 * draw()), round(cost * removal)))
    return GeneratedAccount(ledger, [(year, added[year], retired[year]) for year in added], salvage)
