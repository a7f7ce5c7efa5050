"""The Python process that the add-in starts. Its first argument is the COM id to serve under, or `--check`."""

import os
import sys

from xlsurvival.hosts.excel.loading import load_xlwings, serve_directly
from xlsurvival.hosts.excel.machine import SERVER_MODULE, VERSION_CALL


def main(argument: str) -> None:
    # The process inherits Excel's current folder, which is often a workbook's. Staying would also lock that folder.
    os.chdir(sys.prefix)
    xlwings = load_xlwings()
    if not xlwings.has_pywin32:
        sys.exit("xlwings cannot load pywin32, its link to Windows.")
    serve_directly(xlwings)
    if argument == "--check":
        print(xlwings.com_server.XLPython().CallUDF(SERVER_MODULE, *VERSION_CALL)[0][0])
    else:
        sys.stdout = sys.stderr = None  # nobody reads them, and printing to a console that is gone raises
        xlwings.serve(argument)


if __name__ == "__main__":
    main(sys.argv[1])
