"""What lies between the add-in's VBA and Python, for real: Windows' loader, xlwings' DLL, COM and the server."""

import json
import subprocess
import threading
from pathlib import Path

from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, MISSING, VBAArray, VBAErrorValue, VBAInt, VBAObject, method
from support.com import to_python
from support.windows.computer import PATIENCE

UNSET = object()  # a String to which VBA never gave a value


def _sent(value):
    if isinstance(value, VBAArray):
        return {"bounds": value.bounds, "items": [_sent(item) for item in value.items]}
    if value is MISSING or isinstance(value, VBAErrorValue):
        return {"error": to_python(value)}
    if isinstance(value, VBAInt):
        return {"long": int(value)}
    return {"unset": 1} if value is UNSET else to_python(value)


def _received(value):
    match value:
        case {"bounds": bounds, "items": items}:
            return VBAArray([tuple(each) for each in bounds], items=[_received(item) for item in items])
        case {"long": number}:
            return VBAInt(number, "Long")
    return EMPTY if value is None else value


class RealWindows(VBAObject):
    """Takes the place of `support.com.Windows`, and of its server. Its process stands for EXCEL.EXE."""

    def __init__(self, user):
        loader = Path(__file__).with_name("loader.py")
        self.process = user.start(user.computer.python, "-I", loader, stderr=subprocess.PIPE)

    @method
    def LoadLibrary(self, file):
        return VBAInt(int(self._ask("load", file)), "Long")

    @method
    def Activate(self, command, mode):
        self._ask("activate", command, int(mode))
        return self

    @method
    def CallUDF(self, *arguments):
        return self.invoke("CallUDF", *arguments)

    def invoke(self, name, *arguments):
        return _received(self._ask("invoke", name, [_sent(each) for each in arguments]))

    def seconds(self, count, name, *arguments):
        """How long `invoke` takes on the Windows side, as the mean of so many calls."""
        return self._ask("time", count, "invoke", name, [_sent(each) for each in arguments])

    def evaluate(self, expression):
        """The value of a Python expression inside the server."""
        return to_python(self.invoke("Var", self.invoke("Eval", expression)))

    def close(self):
        if self.process.returncode is None:
            self.process.communicate(timeout=PATIENCE)

    def _ask(self, *request):
        watchdog = threading.Timer(PATIENCE, self.process.kill)
        watchdog.start()
        try:
            self.process.stdin.write(json.dumps(request).encode() + b"\n")
            self.process.stdin.flush()
            line = self.process.stdout.readline()
        finally:
            watchdog.cancel()
        assert line, self.process.stderr.read().decode(errors="replace")
        if "failure" in (reply := json.loads(line)):
            raise VBARuntimeError(*reply["failure"])
        return reply["value"]
