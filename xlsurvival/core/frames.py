"""Results as Python users see them: as pandas frames, and at the prompt."""

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import numpy as np

from xlsurvival.core.doubts import gravest_first, warnings_of, with_grade
from xlsurvival.core.errors import XlsurvivalError

if TYPE_CHECKING:
    import pandas as pd

DataFrame: TypeAlias = "pd.DataFrame"


class Framed:
    """Gives a result its `to_frame()`, and a repr of its figures, its table and its notes."""

    def __init_subclass__(cls) -> None:
        cls.__repr__ = Framed.__repr__  # type: ignore[method-assign]  # a dataclass would write its own

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of its `notes` which say that a number is probably wrong."""
        return warnings_of(getattr(self, "notes", ()))

    def with_notes(self, notes: tuple[str, ...]) -> Self:
        """The same result with other notes, if it keeps any."""
        return replace(self, notes=notes) if "notes" in vars(self) else self  # type: ignore[type-var]

    def columns(self) -> dict[str, Any]:
        """The result's table, by the name of each column. It is empty for a result of single figures."""
        arrays = {name: part for name, part in vars(self).items() if isinstance(part, np.ndarray) and part.ndim == 1}
        return {name: part for name, part in arrays.items() if len(part) == len(next(iter(arrays.values())))}

    def to_frame(self) -> DataFrame:
        """The result's columns as a frame or, where it has none, its single figures as one row."""
        import pandas as pd

        return pd.DataFrame(self.columns() or [{name: part for name, part in vars(self).items() if np.isscalar(part)}])

    def __repr__(self) -> str:
        lines = [type(self).__name__]
        for name in [*vars(self), *(name for name, part in vars(type(self)).items() if isinstance(part, property))]:
            with suppress(XlsurvivalError):  # a figure that the data do not reach is left out
                value = getattr(self, name)
                if np.isscalar(value) and value != "":
                    lines.append(f"  {name}: {value:.8g}" if isinstance(value, float) else f"  {name}: {value!s}")
                elif hasattr(type(value), "text") and np.ndarray not in map(type, vars(value).values()):
                    lines.append(f"  {name}: {value.text:.110}")  # a curve that is no table
        table = [self.to_frame().to_string(max_rows=24, min_rows=12, max_colwidth=60)] if self.columns() else []
        return "\n".join([*lines, *table, *map(with_grade, gravest_first(getattr(self, "notes", ())))])
