"""Stand-ins for what lies between VBA and Python, so that the VBA can be tested on any system.

The real DLL and COM are in support/windows/.
"""

import importlib
import pickle
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, MISSING, NULL, VBAArray, VBADate, VBAErrorValue, VBAInt, VBAObject, method

XLWINGS_SERVER = str(Path(__file__).with_name("xlwings_server.py"))


def to_python(value):
    """A VARIANT as pywin32 delivers it."""
    if isinstance(value, VBAArray):
        items = [to_python(item) for item in value.items]
        if value.dimensions == 1:
            return tuple(items)
        rows = value.bounds[0][1] - value.bounds[0][0] + 1
        return tuple(tuple(items[row::rows]) for row in range(rows))
    if value is MISSING:
        return 0x80020004 - 2**32
    if isinstance(value, VBAErrorValue):
        return 0x800A0000 + value.number - 2**32
    if isinstance(value, VBADate):
        return value.to_datetime()
    if isinstance(value, Decimal):
        return Decimal(value)
    return None if value is EMPTY else int(value) if isinstance(value, VBAInt) else value


def to_variant(value, base=0):
    """A Python value as pywin32 sends it."""
    if isinstance(value, list | tuple):
        if value and isinstance(value[0], list | tuple):
            items = [to_variant(cell) for column in zip(*value, strict=True) for cell in column]
            assert not any(isinstance(item, VBAArray) for item in items)
            return VBAArray([(base, base + len(value) - 1), (base, base + len(value[0]) - 1)], items=items)
        return VBAArray([(base, base + len(value) - 1)], items=[to_variant(item) for item in value])
    if type(value) is int:
        return VBAInt(value, "Long")
    assert value is None or type(value) in (float, str, bool) or isinstance(value, VBAObject | VBAErrorValue), value
    return NULL if value is None else value


class AddinServer(VBAObject):
    """The add-in's procedures in this very process, called as xlwings' `CallUDF` calls them."""

    def __init__(self):
        self.calls, self.is_dead = [], False

    @method
    def CallUDF(self, module, procedure, arguments):
        if self.is_dead:
            raise VBARuntimeError(462, "The remote server machine does not exist or is unavailable")
        self.calls.append(procedure)
        given = [None if each is MISSING else to_python(each) for each in arguments.items]
        return to_variant(getattr(importlib.import_module(module), procedure)(*given)[0][0])


class ImportedServer(VBAObject):
    """xlwings' own server, for "Import Functions". It reads ranges through Excel's objects, which Wine lacks."""

    def __init__(self):
        self.objects = []
        self.process = subprocess.Popen([sys.executable, XLWINGS_SERVER], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self.receive() == ("registered",)

    @method
    def CallUDF(self, *args):
        reply = self.invoke("CallUDF", *map(to_python, args))
        # pywin32 takes a tuple for the result followed by the ByRef arguments.
        return to_variant(reply[0] if isinstance(reply, tuple) else reply)

    def invoke(self, name, *args):
        self.send(name, args)
        while (message := self.receive())[0] not in ("return", "error"):
            try:
                self.send("value", self.answer(*message))
            except VBARuntimeError as error:
                self.send("error", str(error))
        if message[0] == "error":
            raise VBARuntimeError(-2147467259, message[1])
        return message[1]

    def answer(self, verb, target, *rest):
        if verb == "items":
            return list(target.vba_iterate())
        if verb == "get":
            (name,) = rest
            if name == "Range" or getattr(target.vba_member(name), "kind", "") == "method":
                return Bound(target, name)
            return to_python(target.vba_get(name))
        target, name = (target.owner, target.name) if isinstance(target, Bound) else (target, "Item")
        named = {key: to_variant(value) for key, value in rest[1].items() if value is not None}
        return to_python(target.vba_get(name, [to_variant(arg) for arg in rest[0]], named))

    def send(self, *message):
        class Sender(pickle.Pickler):
            def persistent_id(_, value):
                if not isinstance(value, VBAObject):
                    return None
                self.objects.append(value)
                return len(self.objects) - 1, value.vba_type_name

        Sender(self.process.stdin).dump(message)
        self.process.stdin.flush()

    def receive(self):
        class Receiver(pickle.Unpickler):
            def persistent_load(_, handle):
                return self.objects[handle]

        return Receiver(self.process.stdout).load()

    def close(self):
        self.process.communicate()


class Bound(VBAObject):
    def __init__(self, owner, name):
        self.owner, self.name = owner, name


class Windows(VBAObject):
    """The loader and xlwings' DLL, which hand out one server."""

    def __init__(self, server=None):
        self.server = server or AddinServer()
        self.has_dll = self.can_start = True
        self.loaded, self.activated = [], []

    @method
    def LoadLibrary(self, file):
        self.loaded.append(file)
        return VBAInt(int(self.has_dll), "Long")

    @method
    def Activate(self, command, mode):
        assert mode == 1
        self.activated.append(command)
        if not self.can_start:
            raise VBARuntimeError(1000, "Could not create Python process.")
        return self.server
