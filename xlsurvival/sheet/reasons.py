"""The latest reasons for errors, which a cell that holds an error has no room to show."""

import threading
from typing import NamedTuple

from xlsurvival.sheet.reading.cells import CellError

_MOST = 500


class Reason(NamedTuple):
    """Why a call gave an error. `caller` is empty where the host does not say which cell called."""

    caller: str
    function: str
    code: str
    message: str


_lock = threading.Lock()
_reasons: dict[tuple[str, str, str], Reason] = {}


def record(caller: str | None, function: str, error: CellError | None) -> None:
    """Keep a call's reason in place of that cell's last, or forget it now that the cell has an answer."""
    if error is None and not (caller and _reasons):
        return
    key = caller or "", function, "" if caller or error is None else error.message
    with _lock:
        _reasons.pop(key, None)
        if error is not None:
            _reasons[key] = Reason(caller or "", function, error.code, error.message)
        if len(_reasons) > _MOST:
            del _reasons[next(iter(_reasons))]


def latest() -> list[Reason]:
    """The reasons, newest first."""
    with _lock:
        return list(reversed(_reasons.values()))


def clear() -> None:
    """Forget them all, as when another workbook is calculated."""
    with _lock:
        _reasons.clear()
