"""Pieces of formula text. None has the leading equals sign."""

import re
from collections.abc import Iterable
from datetime import date
from numbers import Real
from typing import Any

from xlsurvival.functions import find
from xlsurvival.native.definition import quoted as quoted
from xlsurvival.sheet.binding import match_up

WARNS = "Warning: "
_SERIAL_ZERO = date(1899, 12, 30)


class Call:
    """A call of one of our functions, from which a template picks several results.

    Arguments are formula text, in order or by name; the gaps are left omitted.
    """

    def __init__(self, name: str, *arguments: object, **named: object) -> None:
        self._name, self._arguments, self._named = name, arguments, named

    def pick(self, label: str | None = None) -> str:
        """The call, for one result or for its default."""
        return self.pick_by(label and quoted(label))

    def pick_by(self, formula: str | None) -> str:
        """The call, for the result whose label a formula gives."""
        function = find(self._name)
        if function is None:
            raise ValueError(f"{self._name} is not a function")
        given = match_up(function, self._arguments, self._named | ({"result": formula} if formula else {}))
        return f"{self._name}({','.join('' if text is None else str(text) for text in given.values()).rstrip(',')})"

    @property
    def warnings(self) -> str:
        """The call's warnings or, where it fails, the reason."""
        return self.notes.replace('"Notes"', '"Warnings"')

    @property
    def notes(self) -> str:
        """The call's notes or, where it fails, the reason."""
        return f"IFERROR({self.pick('Notes')},INDEX({self.pick('all')},1,2))"


def calls_ours(formula: str) -> bool:
    """Whether a formula calls one of our functions."""
    return any(map(find, re.findall(r"\b([A-Z][A-Z_]+)\(", formula)))


def without(notes: str, warnings: str) -> str:
    """Notes, less the warnings with which they start."""
    return f"TRIM(MID({notes},LEN({warnings})+1,32767))"


def agrees(printed: object, computed: object, decimals: int) -> str:
    """The condition that a computed figure rounds to a printed one."""
    return f"ABS({computed}-({printed}))<={0.5 * 10**-decimals * (1 + 1e-6):.8G}"


def if_any(name: str, formula: str, otherwise: str = '""') -> str:
    """A formula that needs an optional input. Numbers held as text count, since our functions read them."""
    return f"IF(COUNTA({name})=0,{otherwise},{formula})"


def no_points(headers: Iterable[str]) -> str:
    """A table for a chart with nothing to draw. It has one x, or Calc would number the rows of its room."""
    names = list(map(quoted, headers))
    return f"IF({{1;0}},{{{','.join(names)}}},IF({{1{',0' * (len(names) - 1)}}},0,NA()))"


def holds(cells: str, rows: Iterable[Iterable[Any]]) -> str:
    """The condition that cells still hold these rows of a sample, as far as their sum can tell."""
    values = [(value - _SERIAL_ZERO).days if isinstance(value, date) else value for row in rows for value in row]
    return f"IFERROR(ABS(SUM({cells})-({sum(float(v) for v in values if isinstance(v, Real)):.15G}))<1E-6,FALSE)"


def used(column: str, like: str | None = None) -> str:
    """A named input column down to its last entry, or that of the column `like`. What follows prints no blank pages."""
    like = like or column
    last = f"MAX(2,IF(ISBLANK({like}),0,ROW({like})-ROW(INDEX({like},1))+1))"
    return f"INDEX({column},1):INDEX({column},{last})"
