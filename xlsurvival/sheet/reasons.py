"""The latest warnings and reasons for errors, which a cell that holds a number or an error has no room to show.

A formula makes its calls one after another, so a call from another cell shows that it is finished. The next call from
its own cell then starts afresh.
"""

import threading
from collections.abc import Container, Sequence
from typing import NamedTuple

from xlsurvival.core.doubts import Caution
from xlsurvival.sheet.reading.cells import CellError, Context

WARNING = "Warning"
_MOST = 500


class Reason(NamedTuple):
    """An error or a warning. `caller` is empty where the host does not say which cell called."""

    caller: str
    function: str
    code: str
    message: str


class _Call(NamedTuple):
    function: str
    found: tuple[tuple[str, str], ...]


class _Journal:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.calls: dict[str | Reason, list[_Call]] = {}  # by cell or, where that is unknown, by what was said
        self.caller = ""
        self.bounded = True


_journal = _Journal()


def record(context: Context, function: str, error: CellError | None, notes: Sequence[str] = ()) -> None:
    """Keep a call's error and the warnings among its notes, in place of what the same call of that cell said before."""
    caller, found = context.caller, [(error.code, error.message)] if error else []
    found += [(WARNING, str(note)) for note in notes if isinstance(note, Caution)]
    with _journal.lock:
        calls, goes_on, _journal.caller = _journal.calls, caller == _journal.caller, caller or ""
        if caller:
            earlier = calls.pop(caller, [])
            earlier = earlier if goes_on else []
            alike = [at for at, call in enumerate(earlier) if call.function == function]
            if len(alike) >= context.repeats:
                del earlier[alike[0]]
            if found or any(call.found for call in earlier):
                calls[caller] = [*earlier, _Call(function, tuple(found))]
        for each in () if caller else found:
            calls.pop(key := Reason("", function, *each), None)
            calls[key] = [_Call(function, (each,))]
        while len(calls) > _MOST and _journal.bounded:
            del calls[next(iter(calls))]


def latest() -> list[Reason]:
    """All that is kept, newest first, and each once."""
    with _journal.lock:
        found = (
            Reason(key if isinstance(key, str) else "", call.function, *each)
            for key, calls in reversed(_journal.calls.items())
            for call in reversed(calls)
            for each in call.found
        )
        return list(dict.fromkeys(found))


def warnings_so_far(caller: str, functions: Container[str]) -> list[str]:
    """The warnings that some functions have given in the formula that is being calculated."""
    with _journal.lock:
        calls = _journal.calls.get(caller, []) if caller == _journal.caller else []
        found = (each for call in calls if call.function in functions for each in call.found)
        return [Caution(message) for code, message in found if code == WARNING]


def forget(caller: str) -> None:
    """A cell is about to be calculated again."""
    with _journal.lock:
        _journal.calls.pop(caller, None)


def clear(*, keep_all: bool = False) -> None:
    """Forget them all, as when another workbook is calculated. With `keep_all`, none is dropped until the next time."""
    with _journal.lock:
        _journal.calls.clear()
        _journal.bounded = not keep_all


def bound() -> None:
    """Keep only the latest again."""
    _journal.bounded = True
