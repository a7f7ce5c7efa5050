"""Warnings. A result's `notes` are sentences, and those that say that a number is probably wrong are `Caution`s."""

import warnings
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core.numerics.digits import listed

_ROWS_NAMED = 6


class Caution(str):
    """A note that is a warning. It gives the cause, the rows and the remedy, in 255 characters if it can.

    Attributes:
        argument: The argument that its rows are in.
        rows: Their positions among the records, from 0. A worksheet turns them into the rows of the selection.
        wording: The text, with `<rows>` in their place.
    """

    argument = wording = ""
    rows: list[int] = []  # noqa: RUF012  (never changed)

    @classmethod
    def about(cls, argument: str, rows: ArrayLike, wording: str, along: str = "row") -> "Caution":
        """A warning that names some records."""
        positions = np.sort(rows).tolist()
        caution = cls(wording.replace("<rows>", rows_text(positions, along)))
        caution.argument, caution.rows, caution.wording = argument, positions, wording
        return caution


class XlsurvivalWarning(UserWarning):
    """A method gave an answer that is probably wrong. The result keeps the same words in its `warnings`.

    Examples:
        >>> import warnings, xlsurvival
        >>> with warnings.catch_warnings(record=True, action="always") as heard:
        ...     fit = xlsurvival.kaplan_meier([8, 9, 9, 10, 10, 11, 11, 12, 13, 90])
        >>> heard[0].category.__name__, str(heard[0].message) == fit.warnings[0]
        ('XlsurvivalWarning', True)
    """


def issue(cautions: Iterable[str], depth: int = 2) -> None:
    """Give each as a Python warning, at the line that called the caller, or `depth` calls up."""
    for caution in cautions:
        warnings.warn(str(caution), XlsurvivalWarning, stacklevel=depth + 1)


def rows_text(positions: Sequence[int], along: str = "row") -> str:
    """Positions from 0, in order, as a user counts them: "rows 3, 7 to 9 and 12"."""
    runs = np.split(np.add(positions, 1), np.flatnonzero(np.diff(positions) > 1) + 1)
    parts = [part for run in runs[:_ROWS_NAMED] for part in ([f"{run[0]} to {run[-1]}"] if len(run) > 2 else run)]
    more = sum(map(len, runs[_ROWS_NAMED:]))
    return f"{along}{'s' * (len(positions) > 1)} {listed([*parts, *[f'{more:,} more'] * bool(more)], 'and')}"


def graded(note: str, grave: object) -> str:
    """A warning if it is `grave`, and otherwise a note."""
    return Caution(note) if grave else str(note)


def reworded(note: str, change: Callable[[str], str]) -> str:
    """A note in other words, with its grade and its rows."""
    if not isinstance(note, Caution):
        return change(note)
    return Caution.about(note.argument, note.rows, change(note.wording)) if note.rows else Caution(change(note))


def prefixed(lead: str, note: str) -> str:
    """A note after the words that say what it is about."""
    return reworded(note, lambda text: lead + text)


def warnings_of(notes: Iterable[str]) -> tuple[Caution, ...]:
    """The warnings among some notes."""
    return tuple(note for note in notes if isinstance(note, Caution))


def gravest_first(notes: Iterable[str]) -> tuple[str, ...]:
    """Each note once, with the warnings first."""
    return tuple(sorted(dict.fromkeys(notes), key=lambda note: not isinstance(note, Caution)))


def with_grade(note: str) -> str:
    """A note as it is printed."""
    return f"{'Warning' if isinstance(note, Caution) else 'Note'}: {note}"
