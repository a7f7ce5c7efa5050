"""A template: the code that lays it out, and the built workbook that ships."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xlsurvival.templates.kit.book import Book

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel carries the workbooks inside the package; a checkout keeps them beside it.
_FOLDER = _PACKAGE / "workbooks" if (_PACKAGE / "workbooks").is_dir() else _PACKAGE.parent / "workbooks"


@dataclass(frozen=True)
class Template:
    """One template workbook.

    Attributes:
        name: What `xlsurvival new` calls it, and its file's stem.
        title: Its heading.
        description: What it is for, in a line.
        lay_out: Fills a Book.
        probe: The name of an input, and another value for it that changes the results.
        oldest_excel: 2016, unless it uses a newer function, or calls ours in a formula of over 255 characters. The
            add-in cannot bind such a formula in an Excel that does not spill.
        needs_addin: Whether it calls our functions.
    """

    name: str
    title: str
    description: str
    lay_out: Callable[[Book], None]
    probe: tuple[str, Any] | None = None
    oldest_excel: int = 2021
    needs_addin: bool = True

    @property
    def path(self) -> Path:
        """The built workbook."""
        return _FOLDER / f"{self.name}.xlsx"

    def build(self, target: Path) -> None:
        """Lay the workbook out, and store the value of every formula."""
        from xlsurvival.hosts.headless import recalculate

        with tempfile.TemporaryDirectory() as folder:
            book = Book(draft := Path(folder, self.path.name), self.title)
            book.oldest_excel, book.needs_addin = self.oldest_excel, self.needs_addin
            self.lay_out(book)
            book.close()
            calculation = recalculate(draft, target, keep_room=True)
        faults = [f"{each.sheet}!{each.cell}: {each.reason}" for each in calculation.unevaluated]
        for spill in book.spills:
            result = calculation.results[spill.sheet][spill.cell]
            rows = result if isinstance(result, list) else [[result]]
            if len(rows) > spill.room or (spill.headers and tuple(rows[0]) != spill.headers):
                faults.append(f"{spill} gives {len(rows)} rows, starting {rows[0]}")
        if faults:
            raise ValueError(f"{self.name} is not sound:\n" + "\n".join(faults[:20]))
