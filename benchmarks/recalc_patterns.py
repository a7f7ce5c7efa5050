"""Usual patterns of formula whose time could grow with the square of their rows. Python's start is left out."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.books import PATTERNS, pattern_book, with_shared_formulas
from benchmarks.harness import Row, duration, measure
from xlsurvival.hosts.headless import recalculate

ROWS, TARGET = 20_000, 2.5


def _is_sound(book: Path) -> bool:
    done = recalculate(book, book.with_suffix(".copy.xlsx"))
    return len(done.outcomes) >= ROWS // 2 and not (done.failures or done.unevaluated)


def _doubled(work: str, half: Path, whole: Path) -> Row:
    times, sound = measure({"half": partial(_is_sound, half), "whole": partial(_is_sound, whole)}, budget=4)
    ratio, right = times["whole"] / times["half"], all(sound.values())
    return Row(
        f"`recalc`, {work}, {ROWS:,} rows",
        duration(times["whole"]),
        f"half as many: {duration(times['half'])}",
        f"{ratio:.2f} times the time" + ("" if right else ", but formulas fail"),
        f"at most {TARGET} times",
        right and ratio <= TARGET,
    )


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:

        def books(formulas: list[str]) -> list[Path]:
            return [pattern_book(Path(folder, f"{rows}.xlsx"), formulas, rows) for rows in (ROWS // 2, ROWS)]

        for work, formulas in PATTERNS.items():
            yield _doubled(work, *books(formulas))
        yield _doubled(
            "shared formulas", *map(with_shared_formulas, books(PATTERNS["chains"] + PATTERNS["running totals"]))
        )
