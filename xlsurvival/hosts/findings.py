"""The list that "Check workbook" shows, in Excel and in Calc."""

from collections.abc import Iterable
from typing import NamedTuple

from xlsurvival.sheet.reasons import WARNING

HEADER = "Cell", "Kind", "Function", "Cause and remedy"
ALL_CLEAR = "No xlsurvival function gives a warning, and no formula shows an error."
_MOST = 10_000


class Finding(NamedTuple):
    """A warning or an error. `kind` is "Warning" or the error's code, and `function` is empty if it is none of ours."""

    sheet: str
    cell: str
    kind: str
    function: str
    message: str


def in_order(findings: Iterable[Finding]) -> list[Finding]:
    """Warnings first, since nothing else shows them; then our errors; then the rest. A cut list says so."""
    found = sorted(dict.fromkeys(findings), key=lambda each: (each.kind != WARNING, not each.function))
    if len(found) <= _MOST:
        return found
    more = f"From here on, {len(found) - _MOST:,} more are not listed. Mend those above, and check again."
    return [*found[:_MOST], found[_MOST]._replace(function="", message=more)]
