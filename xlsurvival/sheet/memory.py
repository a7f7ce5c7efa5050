"""The latest fits, so that cells which pick different results from one fit do not each make it again.

A fit is known by every bit of what it was given, after reading. So a changed input is another fit, and the warnings of
reading are made afresh for each call. Those of the fit are kept with it.
"""

import copy
import gc
import hashlib
import io
import pickle
import sys
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from types import FunctionType, ModuleType
from typing import Any, TypeVar

import numpy as np

from xlsurvival.core import limits
from xlsurvival.core.errors import XlsurvivalError
from xlsurvival.sheet.report import Report

_Answer = TypeVar("_Answer")


@dataclass
class _Entry:
    answer: Any = None
    refused: bool = False
    size: int = 0


class _Memory:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.entries: dict[bytes, _Entry] = {}  # the last used is last

    def recall(self, key: bytes) -> _Entry | None:
        with self.lock:
            if entry := self.entries.pop(key, None):
                self.entries[key] = entry
            return entry

    def weigh(self, key: bytes, entry: _Entry) -> None:
        """Keep an entry that is new or has grown, and drop the oldest until all fit."""
        entry.size = _size(entry.answer)
        with self.lock:
            self.entries.pop(key, None)
            if entry.size <= limits.REMEMBERED_BYTES:
                self.entries[key] = entry
            excess = sum(each.size for each in self.entries.values()) - limits.REMEMBERED_BYTES
            while excess > 0 or len(self.entries) > limits.REMEMBERED_FITS:
                excess -= self.entries.pop(next(iter(self.entries))).size


_memory = _Memory()


def recalled(work: Callable[..., _Answer], /, *arguments: Any, **named: Any) -> _Answer:
    """What a function gives that depends on nothing but its arguments, or the error with which it refuses them."""
    if (key := _key(work, arguments, named)) is None:
        return work(*arguments, **named)
    if (entry := _memory.recall(key)) is None:
        entry = _Entry()
        try:
            answer = work(*arguments, **named)
            entry.answer = _lasting(answer, key) if isinstance(answer, Report) else answer
        except XlsurvivalError as error:
            entry.answer, entry.refused = error, True
            error.__traceback__ = error.__context__ = error.__cause__ = None
        _memory.weigh(key, entry)
    if entry.refused:
        raise copy.copy(entry.answer)
    found: _Answer = entry.answer
    return found


def forget_all() -> None:
    with _memory.lock:
        _memory.entries.clear()


def _key(work: Callable[..., Any], *given: Any) -> bytes | None:
    """None where something that is given cannot be written down."""
    pickler = pickle.Pickler(written := io.BytesIO())
    pickler.fast = True  # equal values are written alike, whether or not they are one object
    try:
        pickler.dump((work.__module__, work.__qualname__, given))
    except (pickle.PicklingError, AttributeError, TypeError, ValueError, RecursionError):
        return None
    return hashlib.blake2b(written.getbuffer()).digest()


def _lasting(report: Report, key: bytes) -> Report:
    """A report that can be read many times, and that works out each of its parts only once."""

    def once(part: Callable[[], Any]) -> Callable[[], Any]:
        found: list[Any] = []

        def value() -> Any:
            if not found:
                found.append(part())
                if entry := _memory.recall(key):
                    _memory.weigh(key, entry)
            return found[0]

        return value

    def lasting(parts: Mapping[str, Any]) -> dict[str, Any]:
        return {label: once(part) if callable(part) else part for label, part in parts.items()}

    values, columns, tables = map(lasting, (report.values, report.columns, report.tables))
    return replace(report, values=values, columns=columns, tables=tables, notes=tuple(report.notes))


def _size(answer: Any) -> int:
    """The bytes of all that an answer keeps alive, but for code."""
    seen, waiting, size = set(), [answer], 0
    while waiting:
        part = waiting.pop()
        if type(part) in (float, int, str):  # of which there may be too many to note
            size += sys.getsizeof(part)
            continue
        if id(part) in seen or isinstance(part, type | ModuleType):
            continue
        seen.add(id(part))
        size += sys.getsizeof(part)
        if isinstance(part, FunctionType):
            waiting += part.__closure__ or ()
        else:
            waiting += [part.base] if isinstance(part, np.ndarray) else gc.get_referents(part)
    return size
