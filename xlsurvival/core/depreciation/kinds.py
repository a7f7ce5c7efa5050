"""The kinds of transaction in a plant ledger, and the words and codes that stand for them."""

import re
from collections.abc import Iterable, Mapping
from enum import IntEnum

import numpy as np

from xlsurvival.core.checks import Indices
from xlsurvival.core.errors import InputError


class Transaction(IntEnum):
    """What a row of a ledger records. BALANCE is at the start or the end of its year, as the user says.

    The kinds from IGNORE on do not change the plant.
    """

    ADDITION = 0
    RETIREMENT = 1
    TRANSFER = 2
    SALE = 3
    OPENING = 4
    CLOSING = 5
    BALANCE = 6
    IGNORE = 7
    SALVAGE = 8
    REMOVAL = 9


_WORDS = {
    Transaction.ADDITION: "addition, additions, add, adds, gross addition, gross additions, placement, installation",
    Transaction.RETIREMENT: "retirement, retirements, retire, retired, ret, regular retirement, regular retirements",
    Transaction.TRANSFER: "transfer, transfers, transfer in, transfers in, acquisition, acquisitions, "
    "adjustment, adjustments",
    Transaction.SALE: "sale, sales, sold, transfer out, transfers out",
    Transaction.OPENING: "opening balance, beginning balance, opening",
    Transaction.CLOSING: "ending balance, closing balance, year end balance, surviving balance, closing",
    Transaction.BALANCE: "balance, balances",
    Transaction.IGNORE: "ignore",
    Transaction.SALVAGE: "salvage, gross salvage",
    Transaction.REMOVAL: "cost of removal, removal cost",
}
_KNOWN = {word: kind for kind, words in _WORDS.items() for word in words.split(", ")}


NAMES = [_WORDS[kind].partition(", ")[0] for kind in Transaction]


def _key(code: object) -> str:
    """A code as it is compared: in any case, and with "07", 7 and 7.0 the same."""
    text = " ".join(re.sub(r"[-_](?=[a-z])", " ", str(code).casefold()).split()).rstrip(".")
    return re.sub(r"^0*(\d+?)(\.0*)?$", r"\1", text) if len(text) < 30 else text


def meanings(codes: Mapping[object, str] | None = None) -> dict[str, Transaction]:
    """The usual words, with the user's `codes` ({10: "addition"}) laid over them."""
    own: dict[str, Transaction] = {}
    for code, meaning in (codes or {}).items():
        if _key(meaning) not in _KNOWN:
            known = ", ".join(NAMES)
            raise InputError(f'"{str(meaning)[:40]}" is not a kind of transaction. Give {known}.', "codes")
        if own.setdefault(_key(code), _KNOWN[_key(meaning)]) != _KNOWN[_key(meaning)]:
            raise InputError(f'The code "{str(code)[:40]}" has two meanings. Keep one.', "codes")
    return _KNOWN | own


def kind_of(code: object, known: Mapping[str, Transaction]) -> Transaction:
    """What a code stands for."""
    if _key(code) not in known:
        shown = str(code)[:30]
        ways = [f"`codes={{'{shown}': '{kind}'}}`" for kind in ("retirement", "sale", "ignore")]
        raise InputError(
            f'"{shown}" is not a known kind. Write addition, retirement, transfer, sale or balance, or give an option '
            f"such as {ways[0]}; {ways[1]} if plant leaves without retiring, or {ways[2]} only if none moves."
        )
    return known[_key(code)]


def read_kinds(kinds: Iterable[object], codes: Mapping[object, str] | None = None) -> Indices:
    """The kind of each row."""
    rows: list[object] = [kinds] if isinstance(kinds, str) else list(kinds)
    known, found = meanings(codes), {}
    for code in dict.fromkeys(rows):
        try:
            found[code] = kind_of(code, known)
        except InputError as error:
            raise InputError(error.problem, "kinds", rows.index(code)) from None
    return np.fromiter(map(found.__getitem__, rows), dtype=np.intp, count=len(rows))
