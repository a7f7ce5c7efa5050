"""Excel functions for how long equipment lasts. `call` runs any of them; `xlsurvival.core` is the typed Python API."""

__version__ = "0.1.0"

import sys

from xlsurvival.functions import call
from xlsurvival.moved import Forwarder
from xlsurvival.sheet.reading.cells import CellError, Context

sys.meta_path.insert(0, Forwarder)

__all__ = ["CellError", "Context", "__version__", "call"]
