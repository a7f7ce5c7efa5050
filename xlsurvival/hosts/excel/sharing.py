"""Python's part in "Share a copy": `xlsurvival share` in a process of its own, on a copy that Excel has saved.

In the add-in's own process, the calculation would wipe out the warnings on record for Excel's cells.
"""

import re
import shutil
import sys
import tempfile
import textwrap
from pathlib import Path

from xlsurvival.hosts.programs import SEALED, run

_SECONDS = 3600
_LONGEST_LINE, _MOST_LINES = 300, 5  # a message box holds about a thousand characters


def look_at(target: str, original: str) -> tuple[str, str]:
    """Whether the file that the user named is "free", "exists" or is "refused", and why."""
    if re.match(r"https?:", target, re.IGNORECASE):
        return "refused", f"{target} is on the web. Choose a folder on this computer."
    if not Path(target).exists():
        return "free", ""
    if Path(original).is_file() and Path(target).samefile(original):
        return "refused", "The copy would replace the workbook itself, and lose its formulas. Choose another name."
    return "exists", ""


def scratch_file(ending: str) -> Path:
    """Where Excel is to save the workbook, in a new folder."""
    return Path(tempfile.mkdtemp(prefix="xlsurvival-"), f"book{ending}")


def share_from(scratch: Path, name: str, target: str, freeze: bool, failure: str) -> str:
    """Share the saved copy of the workbook `name`, unless saving it met a `failure`. Returns what to tell the user."""
    try:
        if failure:
            return f"There is no shared copy. Excel could not save the workbook: {failure}"
        command = [sys.executable, *SEALED, "-X", "utf8", "-m", "xlsurvival", "share", f"--output={target}"]
        printed = run([*command, *["--freeze"] * freeze, "--", scratch], _SECONDS).output
    finally:
        shutil.rmtree(scratch.parent, ignore_errors=True)
    printed = printed.replace(str(scratch), name).replace("add --freeze", "share it again and answer No")
    printed = re.sub("^Error: ", "There is no shared copy.\n", printed)
    lines = [textwrap.shorten(line, _LONGEST_LINE, placeholder=" ...") for line in printed.splitlines()]
    return "\n\n".join(lines[:_MOST_LINES] + ["..."] * (len(lines) > _MOST_LINES))
