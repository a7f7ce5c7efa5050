"""The `xlsurvival` command."""

import atexit
import gc
import importlib
import pkgutil
import sys
from typing import Annotated

import typer

from xlsurvival import __version__
from xlsurvival.core.errors import XlsurvivalError
from xlsurvival.sheet.spelling import spelled

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

_OBJECTS_BETWEEN_COLLECTIONS = 1_000_000


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"xlsurvival {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Excel functions for how long equipment lasts."""


for _module in pkgutil.iter_modules(__path__):
    if _commands := getattr(importlib.import_module(f"{__name__}.{_module.name}"), "app", None):
        app.add_typer(_commands)


def main() -> None:
    """Run the command line. A failure is one plain message and a non-zero exit."""
    # A large workbook is millions of objects, which Python would look through again and again, and at its end.
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    try:
        # On Windows, typer would otherwise expand *, ?, [ ], ~, $NAME and %NAME% in formulas and in the names of files.
        app(prog_name="xlsurvival", windows_expand_args=False)
    except XlsurvivalError as error:
        sys.exit(f"Error: {spelled(str(error))}")
    except MemoryError:
        sys.exit("Error: There is not enough memory for this. Close other programs, or split the data.")
    except OSError as error:
        sys.exit(f"Error: {error.filename}: {error.strerror}." if error.filename else f"Error: {error}")
    finally:
        gc.set_threshold(*usual)
