"""Find our functions in a formula as Excel shows it, and strip what ties them to another computer."""

import re
from functools import lru_cache

from xlsurvival.functions import find

_TOKEN = re.compile(
    r"""
      "(?:[^"]|"")*"                                          # text
    | (?:
          '(?:(?:[^']|'')*[\\/])?xlsurvival[^'\\/]*\.xlam'!   # a link to the add-in, wherever it was installed
        | xlsurvival\.xlam!
        | _xludf\. | _xll\.                                   # Excel's marks on a name that it did not find
      )?
      (?P<name>[a-z_][\w.]*)\(
    | (?:'(?:[^']|'')*'|[\w.]+)(?:![\w.]*)?                   # any other word, with what belongs to a sheet or a file
    | \[(?:[^\[\]']|'.)*\]                                    # a table's column
    """,
    re.IGNORECASE | re.VERBOSE,
)


def functions_in(formula: str | None) -> list[str]:
    """Those of our functions that the formula calls, each once. A VBA string that was never set arrives as None."""
    return list(dict.fromkeys(call["name"].upper() for call in _calls(formula or "")))


@lru_cache(maxsize=256)
def company(formula: str, function: str) -> tuple[int, frozenset[str]]:
    """How often a formula calls a function, at least once; and our other functions that are inside those calls."""
    calls, inside = _calls(formula), set()
    own = [call for call in calls if call["name"].upper() == function]
    for call in own:
        depth, end = 1, len(formula)
        for bracket in re.finditer(r"\"[^\"]*\"|'[^']*'|([()])", formula[call.end() :]):
            if not (depth := depth + {"(": 1, ")": -1, None: 0}[bracket[1]]):
                end = call.end() + bracket.start()
                break
        inside |= {other["name"].upper() for other in calls if call.end() <= other.start() < end}
    return max(len(own), 1), frozenset(inside - {function})


def mended(formula: str) -> str:
    """The formula with our functions under their bare names. Empty if it calls none of them."""
    calls = _calls(formula)
    for call in reversed(calls):
        formula = formula[: call.start()] + formula[call.start("name") :]
    return formula if calls else ""


def _calls(formula: str) -> list[re.Match[str]]:
    tokens = _TOKEN.finditer(formula) if formula.startswith("=") else ()
    return [token for token in tokens if token["name"] and find(token["name"])]
