"""Cells as a table of plain text."""

import re
from collections.abc import Callable
from datetime import datetime

from xlsurvival.hosts.files.xlsx import Scalar, cells, from_serial, is_date_format, row_number
from xlsurvival.hosts.headless.calculation import Calculation
from xlsurvival.hosts.headless.library.texts import text
from xlsurvival.hosts.headless.shapes import Matrix, Region
from xlsurvival.hosts.headless.values import Unevaluable, to_text


def as_text(cell: Scalar, digits: int = 6) -> str:
    """A cell on one line. A number keeps `digits` digits, and all those of its whole part."""
    if isinstance(cell, float):
        places = max(digits, len(f"{abs(cell):.0f}") + 2) if abs(cell) < 1e13 else 15
        return f"{cell:.{places}g}"
    shown = to_text(cell) if isinstance(cell, bool | None) else str(cell)
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", shown)


def table(rows: Matrix, texts: list[list[str]] | None = None) -> str:
    """Aligned columns, never cut short. As in a sheet, text runs on over the empty cells that follow it."""
    texts = texts or [[as_text(cell) for cell in row] for row in rows]
    numeric = [any(isinstance(cell, float) for cell in column) for column in zip(*rows, strict=True)]
    widths = [0] * len(numeric)
    for line in texts:
        for at, shown in enumerate(line):
            if len(shown) <= 24 or any(line[at + 1 :]):
                widths[at] = max(widths[at], len(shown))
    lines = (
        "  ".join(
            shown.rjust(width) if right else shown.ljust(width)
            for shown, width, right in zip(line, widths, numeric, strict=True)
            if width or shown
        ).rstrip()
        for line in texts
    )
    return "\n".join(lines).rstrip("\n")


def show(calculation: Calculation, reference: str) -> str:
    """A name or range as its sheet shows it, number formats and all. The first cell of a spill stands for all of it.

    A value that may be stale has a star.
    """
    grid, file = calculation.interpreter.grid, calculation.book.file
    grid.doubt = ""
    area = calculation.find(reference)
    throughout = bool(grid.doubt)  # which cells a name stands for may itself be stale
    if not isinstance(area, Region) or file is None or area.sheet not in file.sheets:
        rows = calculation.rows(reference)
        return _starred(rows, [list(map(as_text, row)) for row in rows], lambda *_: bool(grid.doubt))
    area = grid.spills.get(area, area)
    rows = calculation.rows(str(area))
    texts = [[as_text(cell) for cell in row] for row in rows]
    stale = {(row - area.top, column - area.left) for row, column, _ in grid.stale_in(area, len(rows))}
    number = 0
    for row in file.package.stream(file.sheets[area.sheet], "row"):
        if (number := row_number(row, number)) >= area.top + len(rows):
            break
        for column, cell in cells(row) if number >= area.top else ():
            down, across = number - area.top, column - area.left
            if 0 <= across < len(rows[0]) and isinstance(value := rows[down][across], float):
                texts[down][across] = _formatted(calculation, value, file.number_format(cell))
    return _starred(rows, texts, lambda *place: throughout or place in stale)


def _starred(rows: Matrix, texts: list[list[str]], is_stale: Callable[[int, int], bool]) -> str:
    stars = [[is_stale(down, across) for across in range(len(row))] for down, row in enumerate(rows)]
    columns = list(map(any, zip(*stars, strict=True)))
    texts = [
        [
            shown + ("*" if star else " " * (padded and bool(shown)))
            for shown, star, padded in zip(*row, columns, strict=True)
        ]
        for row in zip(texts, stars, strict=True)
    ]
    return table(rows, texts) + "\n* May be stale: it was not calculated, or depends on a value that was not." * any(
        columns
    )


def _formatted(calculation: Calculation, number: float, code: str) -> str:
    if is_date_format(code) and isinstance(moment := from_serial(number, calculation.book.date1904), datetime):
        return moment.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    code = re.sub(r"[_*].|\[(?:[A-Za-z]+\d*)\]|;[^;]*@[^;]*$", "", code)  # padding, colours and the part for text
    code = re.sub(r"\\(.)", r'"\1"', code).replace("?", "")
    try:
        if code not in ("", "General"):
            return str(text(calculation.interpreter, number, code)).strip()
    except Unevaluable:
        pass
    return as_text(number)
