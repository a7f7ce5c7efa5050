"""One `IOWA_RR` through xlwings' real DLL and COM, on Windows or under Wine. It uses the tests' set-up of those."""

import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Row, duration
from xlsurvival import call
from xlsurvival.hosts.excel.machine import SERVER_MODULE

CALLS, SAMPLES, TARGET = 300, 9, 2
_GIVEN = "R2.5", 55.0, 40.5
_CELL = '[Book1]Sheet1!D2\n=IOWA_RR("R2.5",B2,C2)'
_CALL = f"lambda: __import__('xlsurvival').call('IOWA_RR', *{_GIVEN})"
_FUNCTION_ALONE = f"__import__('timeit').timeit({_CALL}, number={CALLS})"


def run() -> Iterator[Row]:
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    from support.com import to_python, to_variant
    from support.excel import Excel
    from support.windows import wine
    from support.windows.computer import Computer
    from support.windows.dll import RealWindows

    if sys.platform != "win32" and (lack := wine.lack()):
        raise RuntimeError(lack)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(os.environ.get("XLSURVIVAL_WINDOWS_FOLDER") or name).resolve()
        computer = Computer(folder) if sys.platform == "win32" else wine.Wine(folder)
        (user := computer.user()).install_addin(computer.environment("newest"))
        windows = RealWindows(user)
        try:
            answer = Excel(windows, user.addin).afresh().call("IOWA_RR", *_GIVEN)
            request = to_variant([0.0] * 6)
            request.items[:] = "IOWA_RR", _CELL, False, *_GIVEN
            asked = "CallUDF", SERVER_MODULE, "calculate", request
            right = abs(to_python(windows.invoke(*asked))[0][0] / call("IOWA_RR", *_GIVEN) - 1) < 1e-12 and answer
            samples = [
                (
                    windows.seconds(CALLS, *asked),
                    windows.seconds(CALLS, "Len", request),
                    windows.evaluate(_FUNCTION_ALONE) / CALLS,
                )
                for _ in range(SAMPLES)
            ]
        finally:
            windows.close()
            computer.close()
    whole, passage, function = map(min, zip(*samples, strict=True))
    ratio = whole / (passage + function)
    yield Row(
        "One `IOWA_RR` through xlwings' DLL" + ", under Wine" * (sys.platform != "win32"),
        duration(whole),
        f"the same values there and a count back {duration(passage)}, plus the function {duration(function)}",
        f"{ratio:.2f} times the time" + ("" if right else ", but the answer is wrong"),
        f"at most {TARGET} times",
        bool(right) and ratio <= TARGET,
    )
