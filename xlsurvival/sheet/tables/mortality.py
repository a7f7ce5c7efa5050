"""How the tables and curves of the computed mortality functions are read."""

import math
import re
from collections.abc import Callable
from typing import Annotated, Any, TypeAlias

import numpy as np

from xlsurvival.core import mortality
from xlsurvival.core.checks import Floats
from xlsurvival.core.curves import Iowa
from xlsurvival.core.mortality.matching import CurveOrName
from xlsurvival.sheet.reading.cells import Cells, Reading
from xlsurvival.sheet.reading.curve_text import CURVE_TABLE, CurveText, CurveType, parse_curve, parse_curve_or_type
from xlsurvival.sheet.reading.kinds import Number, choice
from xlsurvival.sheet.reading.layouts import Block, Column, Single, table
from xlsurvival.sheet.reading.moments import Year
from xlsurvival.sheet.reading.records import Field
from xlsurvival.sheet.reading.words import tidy


def _bare_as_name(curve: Any) -> Any:
    """A bare type as its name, which is how the core takes it; anything else as it is."""
    return curve.shape.name if isinstance(curve, CurveType) and isinstance(curve.shape, Iowa) else curve


def _rows_of(record: Callable[..., Any]) -> Callable[[dict[str, Any]], list[Any]]:
    """Builds a record from each row of a table, leaving its blank cells to the record's defaults."""

    def build(columns: dict[str, Any]) -> list[Any]:
        given = {name: column for name, column in columns.items() if column is not None}
        rows = (zip(given, row, strict=True) for row in zip(*given.values(), strict=True))
        return [
            record(**{name: _bare_as_name(cell) for name, cell in row if cell == cell and cell != ""}) for row in rows
        ]

    return build


_CURVE = CurveText(parse_curve_or_type)
# Loose, so that a mistyped curve is reported as one, and not as a point that is no number.
_LIKE_A_CURVE = re.compile(r"(?<![A-Z])([LSRO][ -]*[.,]?\d|SQ|SC\b)|\(.*=", re.IGNORECASE)
_YEAR = re.compile(r"^\d")
_AMOUNT, _SHARE = Number(minimum=0, amount=True), Number(minimum=0, maximum=1, share=True)
_SEGMENTS = table(Field("first_year", Year()), Field("curve", _CURVE), build=_rows_of(mortality.Segment))


def _curve_or_segments(cells: Cells, name: str, reading: Reading) -> Any:
    """One curve as text or as points, or years beside curves."""
    if np.count_nonzero(~cells.blank) < 2:
        return _bare_as_name(Single(_CURVE).read(cells, name, reading))
    # A heading such as "R2 surviving" names a curve too, but has no number or year beside it.
    texts = [tidy(str(cell))[:100] for cell in cells.others]
    is_curve, is_year = (
        np.array([bool(form.search(text)) for text in texts])[cells.codes] for form in (_LIKE_A_CURVE, _YEAR)
    )
    is_year |= ~np.isnan(cells.numbers)
    has_curves = (is_curve[:, 1:] & is_year[:, :-1]).any() or (is_curve[1:] & is_year[:-1]).any()
    return (_SEGMENTS if has_curves else CURVE_TABLE).read(cells, name, reading)


def _by_vintage(amount: str) -> Block:
    vintage = Field("vintage", Year(), added_up=amount == "balance")
    return table(vintage, Field(amount, _AMOUNT), build=lambda columns: tuple(columns.values()))


class _CurveOrName(Single):
    def plain(self, value: Any) -> Any:
        return _bare_as_name(value)


CurveOrType: TypeAlias = Annotated[CurveOrName, _CurveOrName(_CURVE, CURVE_TABLE)]
CurveOrSegments: TypeAlias = Annotated[
    CurveOrName | list[mortality.Segment], Block(_curve_or_segments, "curve or table")
]
Recorded: TypeAlias = Annotated[Floats, Column(Number(minimum=0, amount=True, words={"forecast": math.nan}))]
Balances: TypeAlias = Annotated[tuple[Floats, Floats], _by_vintage("balance")]
PriceList: TypeAlias = Annotated[tuple[Floats, Floats], _by_vintage("unit_cost")]
Bands: TypeAlias = Annotated[
    tuple[mortality.Band, ...],
    table(
        Field("first_vintage", Year()),
        Field("curve", _CURVE, blank=""),
        Field("share", _SHARE, optional=True, blank=math.nan),
        Field("first_year", Year(), optional=True, blank=math.nan),
        build=_rows_of(mortality.Band),
    ),
]
Adjustments: TypeAlias = Annotated[
    tuple[mortality.Adjustment, ...],
    table(
        Field("year", Year(), added_up=True),
        Field("amount", Number(amount=True)),
        Field("kind", choice("transfer", "sale", transfers="transfer", sales="sale", sold="sale")),
        Field("vintage", Year(), optional=True, blank=math.nan),
        Field("share", _SHARE, optional=True, blank=math.nan),
        Field("curve", CurveText(parse_curve), optional=True, blank=""),
        build=_rows_of(mortality.Adjustment),
    ),
]
