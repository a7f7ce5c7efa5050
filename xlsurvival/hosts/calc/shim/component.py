"""The UNO service that Calc calls: one method for each worksheet function, each passed on to the worker."""

from __future__ import annotations

import functools
import json
import os
import struct
from typing import Any

import uno  # type: ignore[import-not-found]
import unohelper  # type: ignore[import-not-found]

from . import CallError
from .checking import Checker
from .link import Link
from .surveyor import Surveyor

with open(os.path.join(os.path.dirname(__file__), "settings.json"), encoding="utf-8") as _file:
    _SETTINGS = json.load(_file)

_ERROR_NUMBERS = {"#NUM!": 503, "#VALUE!": 519, "#NULL!": 521, "#REF!": 524, "#NAME?": 525, "#DIV/0!": 532}
_NOT_AVAILABLE = 32767
_WHOLE_COLUMN = 1_000_000


class _Session:
    """Calc's calls, from its start to its end."""

    def __init__(self) -> None:
        self.link = Link(_SETTINGS["command"], _SETTINGS["timeout"])
        self._surveyor = Surveyor()
        self._failures: list[tuple[str, str]] = []  # not yet passed on for XLS_WHY

    def call(self, function: str, document: Any, *arguments: Any) -> tuple[tuple[float | str, ...], ...]:
        try:
            blanks, look_ups = self._surveyor.blanks(document, function, arguments)
            values = _trimmed(arguments)
            rows = self._ask(function, document, values, blanks)
            for position in (look_ups.keys() - blanks) & set(_SETTINGS["functions"][function]):
                if rows != self._ask(function, document, values, blanks | {position}):
                    raise CallError(
                        f"The formula in {look_ups[position]} looks up argument {position + 1} of {function}, and Calc "
                        'cannot tell whether it found a 0 or a blank. In each such formula, add &"" after the look-up. '
                        "Then press Ctrl+Shift+F9."
                    )
        except CallError as error:
            self._failures = [*self._failures[-20:], (function, str(error))]
            rows = [[{"error": "#VALUE!"}, str(error)]]
        answer = tuple(tuple(map(_cell, row)) for row in rows)
        self._surveyor.call_ended()
        return answer

    def _ask(self, function: str, document: Any, values: list[Any], blanks: frozenset[int]) -> Any:
        arguments = [None if position in blanks else value for position, value in enumerate(values)]
        request = {"function": function, "arguments": arguments, "date1904": _counts_from_1904(document)}
        rows = self.link.ask({**request, "failures": self._failures})
        self._failures = []
        return rows


def _counts_from_1904(document: Any) -> bool:
    origin = document.NullDate
    if (origin.Year, origin.Month, origin.Day) not in ((1899, 12, 30), (1904, 1, 1)):
        raise CallError("Dates must count from 12/30/1899 or 01/01/1904. Set that in Options, Calc, Calculate.")
    return bool(origin.Year == 1904)


def _trimmed(arguments: tuple[Any, ...]) -> list[Any]:
    """Whole columns without their unused rows. All end on the same row, so that the records stay aligned."""
    whole = {i: rows for i, rows in enumerate(arguments) if isinstance(rows, tuple) and len(rows) >= _WHOLE_COLUMN}
    used = 1
    for rows in whole.values():
        empty = ("",) * len(rows[0])
        used = next((end for end in range(len(rows), used, -1) if rows[end - 1] != empty), used)
    return [value[:used] if i in whole else value for i, value in enumerate(arguments)]


def _cell(value: Any) -> float | str:
    """A value as Calc takes it. Calc keeps an error as a NaN whose low bits are the error's number."""
    if isinstance(value, dict):
        bits = 0x7FF8000000000000 | _ERROR_NUMBERS.get(value["error"], _NOT_AVAILABLE)
        return float(struct.unpack("<d", struct.pack("<Q", bits))[0])
    return value if isinstance(value, str) else float(value)


def _create(context: Any) -> Any:
    """The add-in. Its class is made late, since the interface is not yet known while the extension is installed."""
    methods = {function: functools.partial(_session.call, function) for function in _SETTINGS["functions"]}
    return type("Functions", (unohelper.Base, uno.getClass(_SETTINGS["interface"])), methods)()


_session = _Session()
g_ImplementationHelper = unohelper.ImplementationHelper()
# Not listed as a com.sun.star.sheet.AddIn: Calc then loads this, and Python, only for a workbook that uses it.
g_ImplementationHelper.addImplementation(_create, _SETTINGS["service"], (_SETTINGS["service"],))
g_ImplementationHelper.addImplementation(
    functools.partial(Checker, _session.link.ask), _SETTINGS["checker"], (_SETTINGS["checker"],)
)
