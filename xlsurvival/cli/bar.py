"""A bar that shows on a terminal how far a long run is."""

import sys
import time
from types import TracebackType
from typing import Any, Self

from xlsurvival.hosts.progress import Progress

_SECONDS_BETWEEN_DRAWINGS = 0.1


class Bar(Progress):
    """It appears once the run has taken `patience` seconds, and leaves no trace. Off a terminal it shows nothing."""

    def __init__(self, patience: float = 0) -> None:
        self.stage, self.done = "", 0
        self.total: int | None = None
        self._due = time.monotonic() + patience if sys.stderr and sys.stderr.isatty() else float("inf")
        self._display: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if self._display:
            self._display.stop()

    @property
    def count(self) -> str:
        return f"{self.done:,} of {self.total:,}" if self.total else f"{self.done:,} rows"

    def begin(self, stage: str, total: int | None) -> None:
        self.stage, self.total, self.done = stage, total, 0
        if self._display:
            self._due = 0
        self.advance(0)

    def advance(self, steps: int) -> None:
        self.done += steps
        if (now := time.monotonic()) >= self._due:
            self._due = now + _SECONDS_BETWEEN_DRAWINGS
            self._draw()

    def _draw(self) -> None:
        from rich import progress as bars
        from rich.console import Console

        if not self._display:
            columns = "{task.description}", bars.BarColumn(), "{task.fields[count]}", bars.TimeElapsedColumn()
            self._display = bars.Progress(*columns, console=Console(stderr=True), transient=True)
            self._display.start()
        if [task.description for task in self._display.tasks] != [self.stage]:
            for task in self._display.task_ids:
                self._display.remove_task(task)
            self._display.add_task(self.stage, total=self.total, count="")
        self._display.update(self._display.task_ids[0], completed=self.done, count=self.count, refresh=True)
