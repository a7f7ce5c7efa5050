"""Runs on Windows in Excel's place: loads xlwings' DLL, and sends raw VARIANTs through it. It needs only ctypes.

Each line of standard input is one call, and each line of output its reply. A value is JSON: a float, text, a boolean,
null for Empty, or one of {"long": n}, {"error": SCODE}, {"object": address}, {"unset": 1} and
{"bounds": [[low, high], ...], "items": [...]}, whose first index varies fastest.
"""

import ctypes
import json
import math
import sys
import time
from ctypes import POINTER, Structure, Union, byref, c_double, c_long, c_short, c_uint, c_ushort, c_void_p, c_wchar_p

EMPTY, NULL, LONG, DOUBLE, TEXT, OBJECT, ERROR, BOOLEAN, VARIANT, ARRAY = 0, 1, 3, 5, 8, 9, 10, 11, 12, 0x2000
GET_IDS_OF_NAMES, INVOKE, METHOD_OR_PROPERTY = 5, 6, 3

ole = ctypes.WinDLL("oleaut32")
ole.SysAllocStringLen.restype = ole.SafeArrayCreate.restype = c_void_p


class Content(Union):
    _fields_ = (("pointer", c_void_p), ("double", c_double), ("long", c_long), ("short", c_short), ("_", c_void_p * 2))


class Variant(Structure):
    _anonymous_ = ("content",)
    _fields_ = (("kind", c_ushort), ("content", Content))


class Parameters(Structure):
    _fields_ = (("values", POINTER(Variant)), ("names", c_void_p), ("count", c_uint), ("named", c_uint))


class Failure(Structure):
    _fields_ = (("code", c_uint), ("source", c_wchar_p), ("description", c_wchar_p), ("_", c_void_p * 5))


def elements(array, count):
    address = c_void_p()
    ole.SafeArrayAccessData(c_void_p(array), byref(address))
    ole.SafeArrayUnaccessData(c_void_p(array))
    return (Variant * count).from_address(address.value) if count else ()


def write(variant, value):
    match value:
        case bool():
            variant.kind, variant.short = BOOLEAN, -value
        case float():
            variant.kind, variant.double = DOUBLE, value
        case str():
            units = value.encode("utf-16-le", "surrogatepass")
            variant.kind, variant.pointer = TEXT, ole.SysAllocStringLen(units, len(units) // 2)
        case {"unset": _}:
            variant.kind, variant.pointer = TEXT, None
        case {"long": number}:
            variant.kind, variant.long = LONG, number
        case {"object": address}:
            variant.kind, variant.pointer = OBJECT, address
        case {"error": code}:
            variant.kind, variant.long = ERROR, code
        case {"bounds": bounds, "items": items}:
            sizes = (c_long * 2 * len(bounds))(*((high - low + 1, low) for low, high in bounds))
            variant.kind, variant.pointer = ARRAY | VARIANT, ole.SafeArrayCreate(VARIANT, len(bounds), sizes)
            for element, item in zip(elements(variant.pointer, len(items)), items, strict=True):
                write(element, item)
        case _:
            assert value is None, value


def read(variant):
    pointer = c_void_p(variant.pointer)
    if variant.kind == ARRAY | VARIANT:
        bounds = []
        for dimension in range(1, ole.SafeArrayGetDim(pointer) + 1):
            ole.SafeArrayGetLBound(pointer, dimension, byref(low := c_long()))
            ole.SafeArrayGetUBound(pointer, dimension, byref(high := c_long()))
            bounds.append((low.value, high.value))
        count = math.prod(high - low + 1 for low, high in bounds)
        return {"bounds": bounds, "items": [read(each) for each in elements(variant.pointer, count)]}
    if variant.kind == TEXT:
        return ctypes.wstring_at(pointer, ole.SysStringLen(pointer)) if pointer else ""
    plain = {EMPTY: None, NULL: None, DOUBLE: variant.double, BOOLEAN: bool(variant.short)}
    return {**plain, LONG: {"long": variant.long}, OBJECT: {"object": variant.pointer}}[variant.kind]


class Loader:
    def __init__(self):
        ctypes.OleDLL("ole32").CoInitialize(None)
        self.server = Variant()

    def load(self, path):
        try:
            self.dll = ctypes.WinDLL(path)
        except OSError:
            return False
        return True

    def activate(self, command, mode):
        """VBA passes a declared String in the ANSI code page."""
        if code := self.dll.XLPyDLLActivateAuto(byref(self.server), command.encode("mbcs", "replace"), mode):
            raise OSError(code, read(self.server))

    def invoke(self, name, values):
        member, no_interface, result, failure = c_long(), (c_long * 4)(), Variant(), Failure()
        self._method(GET_IDS_OF_NAMES, failure, no_interface, byref(c_wchar_p(name)), 1, 0, byref(member))
        given = (Variant * len(values))()
        for variant, value in zip(given, reversed(values), strict=True):
            write(variant, value)
        parameters, faulty = byref(Parameters(given, None, len(given), 0)), byref(c_uint())
        how = member.value, no_interface, 0, METHOD_OR_PROPERTY
        self._method(INVOKE, failure, *how, parameters, byref(result), byref(failure), faulty)
        reply = read(result)
        for variant in given if result.kind == OBJECT else (*given, result):  # an object lasts until it is passed back
            ole.VariantClear(byref(variant))
        return reply

    def time(self, count, method, *arguments):
        """The seconds that each of so many calls of another method takes."""
        start = time.perf_counter()
        for _ in range(count):
            getattr(self, method)(*arguments)
        return (time.perf_counter() - start) / count

    def _method(self, index, failure, *arguments):
        table = ctypes.cast(self.server.pointer, POINTER(POINTER(c_void_p)))[0]
        method = ctypes.WINFUNCTYPE(c_long, *[c_void_p] * (len(arguments) + 1))(table[index])
        if code := method(self.server.pointer, *arguments):
            raise OSError(code, failure.description or "Automation error")


if __name__ == "__main__":
    loader = Loader()
    for line in sys.stdin:
        method, *arguments = json.loads(line)
        try:
            reply = {"value": getattr(loader, method)(*arguments)}
        except OSError as error:
            reply = {"failure": error.args}
        print(json.dumps(reply), flush=True)
