"""Depreciable groups: how they are named, ordered and told apart."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple
from unicodedata import normalize

NO_ACCOUNT, NO_LOCATION, NO_COMPANY = "(no account)", "(no location)", "(no company)"
AND = " / "  # between a location and a group within it
# The first account of each function in FERC's charts of accounts, which are model-recalled. None stands for a gap.
CHARTS: dict[str, dict[int, str | None]] = {
    "electric": {
        301: "Intangible",
        310: "Steam production",
        320: "Nuclear production",
        330: "Hydraulic production",
        338: "Other production",
        350: "Transmission",
        360: "Distribution",
        380: None,
        389: "General",
        400: None,
    },
    "gas": {
        301: "Intangible",
        304: "Production",
        350: "Storage",
        365: "Transmission",
        374: "Distribution",
        389: "General",
        400: None,
    },
}


class PlantGroup(NamedTuple):
    """A company's account at a location. A part that is not given is empty."""

    company: str = ""
    account: str = ""
    location: str = ""
    function: str = ""

    @property
    def label(self) -> str:
        return ", ".join(filter(None, self))


def account_name(text: str) -> str:
    """A name, with nothing in it that a sheet or a console cannot show."""
    return "".join(letter if letter.isprintable() else "?" for letter in normalize("NFC", text)[:255])


def as_number(account: str) -> str:
    """A name without the zeros that a number would lose."""
    match = re.fullmatch(r"0*(\d+?)(?:[.,](\d*?)0*)?", account)
    return f"{match[1]}.{match[2] or ''}" if match else account.casefold()


def location_of(location: str, group: str) -> str:
    """One location, from a file that has a column of each."""
    return AND.join(filter(None, (location, group)))


def _number(name: str) -> float:
    match = re.fullmatch(r"\d+\.\d*", as_number(name.partition(" ")[0]))
    return float(match[0]) if match else math.inf


def order(group: PlantGroup) -> list[tuple[float, str]]:
    """By company, account and location, with the numbered ones first."""
    return [(_number(part), part.casefold()) for part in group]


def charted_function(account: str, chart: str) -> str:
    """The function of an account whose name starts with its three digits, as 364.10 and 36410 do."""
    digits = re.match(r"0*([1-9]\d\d)", account)
    starts = [start for start in CHARTS[chart] if digits and start <= int(digits[1])]
    return (CHARTS[chart][starts[-1]] or "") if starts else ""


def with_blanks_named(groups: Sequence[PlantGroup]) -> list[PlantGroup]:
    """A company or a location that is blank beside others gets a name, so that a row of choices can mean it alone."""
    named = any(group.company for group in groups)
    placed = {group[:2] for group in groups if group.location}
    return [
        group._replace(
            company=group.company or NO_COMPANY * named, location=group.location or NO_LOCATION * (group[:2] in placed)
        )
        for group in groups
    ]


def shortest(groups: Sequence[PlantGroup]) -> list[PlantGroup]:
    """Each group with its account, and only those other parts that tell it from the rest."""
    parts: defaultdict[tuple[str, ...], set[str]] = defaultdict(set)
    for group in groups:
        for at in (0, 2, 3):
            parts[group[:at]].add(group[at])
    return [
        PlantGroup(*(part if at == 1 or len(parts[group[:at]]) > 1 else "" for at, part in enumerate(group)))
        for group in groups
    ]


class KnownNames:
    """The names that a ledger has for one part of its groups, and which of them a row of choices means."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = {name.casefold(): name for name in names if name}
        self._alike: defaultdict[str, set[str]] = defaultdict(set)
        self._within: defaultdict[str, set[str]] = defaultdict(set)
        for name in self._exact.values():
            for key in self._keys(name):
                self._alike[key].add(name)
            for part in name.split(AND) if AND in name else ():
                self._within[as_number(part)].add(name)

    def __bool__(self) -> bool:
        return bool(self._exact)

    @staticmethod
    def _keys(name: str) -> list[str]:
        """A spreadsheet turns 0392.20 into 392.2, and a filing writes "392.20 Trucks" or "General plant"."""
        number = re.match(r"\d{3}[\d.,]*(?=[ -]+[^\W\d]{3})", name)
        whole = AND.join(map(as_number, name.split(AND))).removesuffix(" plant")
        return [whole, as_number(number[0])] if number else [whole]

    def find(self, text: str) -> set[str]:
        """The name that is meant, unless that is in doubt; or those of all the groups at a location."""
        if text.casefold() in self._exact:
            return {self._exact[text.casefold()]}
        alike = next(filter(None, map(self._alike.get, self._keys(text))), set())
        return alike if len(alike) == 1 else self._within.get(as_number(text), set())
