"""The kinds of transaction in a plant ledger, and the words and codes that stand for them."""

import re
from collections.abc import Iterable, Iterator, Mapping
from enum import IntEnum

import numpy as np

from xlsurvival.core.checks import Indices, check_choice
from xlsurvival.core.doubts import Caution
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
    Transaction.RETIREMENT: "retirement, retirements, retire, retired, ret, regular retirement, regular retirements, "
    "reimbursed retirement, reimbursed retirements, reimbursed, reimbursement, interim retirement",
    Transaction.TRANSFER: "transfer, transfers, transfer in, transfers in, acquisition, acquisitions, "
    "adjustment, adjustments",
    Transaction.SALE: "sale, sales, sold, transfer out, transfers out, outlier, outliers, outlier retirement, "
    "outlier retirements, abnormal retirement",
    Transaction.OPENING: "opening balance, beginning balance, opening",
    Transaction.CLOSING: "ending balance, closing balance, year end balance, surviving balance, closing",
    Transaction.BALANCE: "balance, balances",
    Transaction.IGNORE: "ignore",
    Transaction.SALVAGE: "salvage, gross salvage",
    Transaction.REMOVAL: "cost of removal, removal cost",
}
_KNOWN = {word: kind for kind, words in _WORDS.items() for word in words.split(", ")}
# Of the numbers, 0, 1, 2 and 7 are from PacifiCorp's record layout (Idaho PUC). The rest are model-recalled.
PRESETS = {
    "numeric": {
        "addition": "9",
        "retirement": "0 1",
        "sale": "2",
        "outlier": "7",
        "transfer": "3",
        "ending balance": "8",
    },
    "powerplan": {
        "addition": "uadd madd",
        "retirement": "uret mret urgl",
        "sale": "sagl",
        "transfer": "utrf utrt uadj",
    },
}
NAMES = [_WORDS[kind].partition(", ")[0] for kind in Transaction]


def _key(code: object) -> str:
    """A code as it is compared: in any case, and with "07", 7 and 7.0 the same."""
    text = " ".join(re.sub(r"[-_](?=[a-z])", " ", str(code).casefold()).split()).rstrip(".")
    return re.sub(r"^0*(\d+?)(\.0*)?$", r"\1", text) if len(text) < 30 else text


def _preset(name: str) -> dict[str, Transaction]:
    check_choice(name, tuple(PRESETS), "preset")
    return {code: _KNOWN[meaning] for meaning, codes in PRESETS[name].items() for code in codes.split()}


def evident_preset(codes: Iterable[object]) -> str | None:
    """The preset that knows all of a ledger's codes, where they include its own for plant and for retirements."""
    strange = set(map(_key, codes)) - _KNOWN.keys()
    for name in PRESETS:
        kinds = {_preset(name).get(code) for code in strange}
        if (
            None not in kinds
            and Transaction.RETIREMENT in kinds
            and kinds & {Transaction.ADDITION, Transaction.CLOSING}
        ):
            return name
    return None


def ignored_plant(codes: Mapping[object, str] | None, preset: str | None) -> Iterator[str]:
    """Warnings on codes that are ignored, though they usually move plant."""
    usual = meanings(None, preset)
    for code, meaning in (codes or {}).items():
        moves = usual.get(_key(code), Transaction.IGNORE) < Transaction.OPENING or "retirement" in _key(code)
        if moves and _key(meaning) == "ignore":
            shown = str(code)[:30]
            yield Caution(
                f'Rows of "{shown}" are ignored, so the plant does not tie to the ledger. If that plant left service '
                f"but should not count as retired, give `codes={{'{shown}': 'outlier'}}` instead."
            )


def meanings(codes: Mapping[object, str] | None = None, preset: str | None = None) -> dict[str, Transaction]:
    """The usual words and any of `PRESETS`, with the user's `codes` ({10: "addition"}) laid over them."""
    own: dict[str, Transaction] = {}
    for code, meaning in (codes or {}).items():
        if _key(meaning) not in _KNOWN:
            known = ", ".join(NAMES)
            raise InputError(f'"{str(meaning)[:40]}" is not a kind of transaction. Give {known}.', "codes")
        if own.setdefault(_key(code), _KNOWN[_key(meaning)]) != _KNOWN[_key(meaning)]:
            raise InputError(f'The code "{str(code)[:40]}" has two meanings. Keep one.', "codes")
    return _KNOWN | (_preset(preset) if preset else {}) | own


def kind_of(code: object, known: Mapping[str, Transaction]) -> Transaction:
    """What a code stands for."""
    if _key(code) not in known:
        shown = str(code)[:30]
        ways = [f"`codes={{'{shown}': '{kind}'}}`" for kind in ("retirement", "sale", "ignore")]
        raise InputError(
            f'"{shown}" is not a known kind. Write addition, retirement, transfer, sale or balance, or give an option '
            f"such as {ways[0]}; {ways[1]} if plant leaves without retiring, or {ways[2]} only if none moves."
            + "".join(f" For the usual codes give `preset={name}`." for name in PRESETS if _key(code) in _preset(name))
        )
    return known[_key(code)]


def read_kinds(kinds: Iterable[object], known: Mapping[str, Transaction]) -> Indices:
    """The kind of each row."""
    rows: list[object] = [kinds] if isinstance(kinds, str) else list(kinds)
    found = {}
    for code in dict.fromkeys(rows):
        try:
            found[code] = kind_of(code, known)
        except InputError as error:
            raise InputError(error.problem, "kinds", rows.index(code)) from None
    return np.fromiter(map(found.__getitem__, rows), dtype=np.intp, count=len(rows))
