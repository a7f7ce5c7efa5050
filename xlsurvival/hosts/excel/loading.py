"""Import xlwings without the parts that the add-in does not use, each of which can delay or stop it."""

import asyncio
import atexit
import importlib
import os
import sys
from types import ModuleType, SimpleNamespace
from typing import Any

from xlsurvival.hosts.excel.machine import SERVER_MODULE

_OMITTED = -2147352572  # how COM passes an argument that was left out
# xlwings imports these where it finds them, for converters that the add-in does not use, while Excel waits.
_NOT_NEEDED = ("pandas", "polars", "matplotlib", "plotly", "PIL", "xlwings.pro")


def leave_out_com_cache() -> None:
    """Keep pywin32 from its cache of type libraries, which plain values do not need.

    The cache lives in TEMP. It raises if one of its files is damaged, or if the DLL, which passes the environment as
    ANSI, has garbled that path. Filling it for Excel takes seconds.
    """
    sys.modules.setdefault("win32com.client.gencache", ModuleType("win32com.client.gencache"))


def load_xlwings() -> ModuleType:
    """xlwings, good for serving plain values and for nothing else."""
    leave_out_com_cache()
    os.environ.pop("XLWINGS_ON_SERVER", None)  # it would choose xlwings' web server in place of COM
    hidden = [name for name in _NOT_NEEDED if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]  # None makes an import fail
    # A real loop, which only asynchronous functions need, connects a socket to itself. A firewall can refuse that.
    new_event_loop = asyncio.new_event_loop
    vars(asyncio)["new_event_loop"] = lambda: SimpleNamespace(is_running=lambda: True)
    try:
        xlwings = importlib.import_module("xlwings")
    finally:
        asyncio.new_event_loop = new_event_loop
        for name in hidden:
            del sys.modules[name]
    if xlwings.has_pywin32:
        # On leaving, xlwings would end every Excel on the machine that has no workbook window.
        atexit.unregister(xlwings._xlwindows.cleanup)
    return xlwings


def serve_directly(xlwings: ModuleType) -> None:
    """Let calls of the add-in's procedures, which take and give plain values, go straight to them.

    For each call xlwings would ask the disk whether the module has changed, and put each value through its converters.
    """
    served = xlwings.com_server.XLPython
    usual = served.CallUDF

    def call(self: object, module: str, procedure: str, values: Any, *rest: Any) -> Any:
        if module != SERVER_MODULE:
            return usual(self, module, procedure, values, *rest)
        given = (None if type(value) is int and value == _OMITTED else value for value in values)
        return getattr(importlib.import_module(module), procedure)(*given)[0][0]

    served.CallUDF = call
