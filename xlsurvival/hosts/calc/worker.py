"""The process that answers Calc's calls: a line of JSON in, a line of JSON out. It ends when its input closes."""

import json
import os
import queue
import threading
from collections.abc import Iterable
from typing import Any

from xlsurvival import CellError, Context, call
from xlsurvival.sheet import reasons


def answer(request: dict[str, Any]) -> str:
    """The rows that the calling cell gets. `failures` are earlier calls that never got here, for XLS_WHY to show."""
    if "check" in request:
        return json.dumps(check(request["check"]))
    for function, message in request["failures"]:
        reasons.record(Context(), function, CellError("#VALUE!", message))
    result = call(request["function"], *request["arguments"], context=Context(date1904=request["date1904"]))
    return json.dumps(result if isinstance(result, list) else [[result]], default=lambda error: {"error": error.code})


def check(path: str) -> dict[str, Any]:
    """The warnings and errors of a copy of the open workbook.

    Calc does not say which cell calls, so the copy is calculated here.
    """
    from xlsurvival.core.errors import XlsurvivalError
    from xlsurvival.hosts.findings import ALL_CLEAR, HEADER, Finding, in_order
    from xlsurvival.hosts.headless import calculate

    try:
        done = calculate(path)
    except XlsurvivalError as error:
        return {"header": HEADER, "findings": [], "message": f"The workbook could not be checked. {error}"}
    found = [Finding(each.sheet, each.cell, reasons.WARNING, *each.reason.split(": ", 1)) for each in done.warnings]
    for each in (*done.failures, *done.consequences):
        found.append(Finding(each.sheet, each.cell, each.code or "Cut short", "", each.reason))
    found += [Finding(each.sheet, each.cell, "Not checked", "", each.reason) for each in done.unevaluated]
    return {"header": HEADER, "findings": in_order(found), "message": ALL_CLEAR}


def _read_number(text: str) -> CellError:
    """Calc keeps an error as a NaN, which `call` would take for a blank."""
    return CellError("#VALUE!", f"Calc passed {text} in place of a number.")


def _listen(lines: Iterable[bytes], requests: "queue.SimpleQueue[bytes]") -> None:
    """Runs beside the calls, so that the process ends with Calc even in the middle of one."""
    try:
        for line in lines:
            requests.put(line)
    finally:
        os._exit(0)


def main() -> None:
    """Serve. The pipes move off the standard streams first, so that nothing a library prints can reach Calc."""
    with open(os.dup(0), "rb") as lines, open(os.dup(1), "wb") as replies, open(os.devnull, "r+b") as nothing:
        os.dup2(nothing.fileno(), 0)
        os.dup2(nothing.fileno(), 1)
        requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=_listen, args=(lines, requests), daemon=True).start()
        try:
            while True:
                replies.write(answer(json.loads(requests.get(), parse_constant=_read_number)).encode() + b"\n")
                replies.flush()
        finally:
            os._exit(1)  # closing the input would wait for the listener, and Calc would wait for an answer


if __name__ == "__main__":
    main()
