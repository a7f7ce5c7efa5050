"""A workbook in the making."""

from collections.abc import Sequence
from pathlib import Path

from xlsurvival.templates.kit.draft import Draft
from xlsurvival.templates.kit.page import Page
from xlsurvival.templates.kit.start import Introduction, lay_out_notes, lay_out_start


class Book(Draft):
    """A workbook and its sheets."""

    def __init__(self, path: Path, title: str) -> None:
        super().__init__(path, title)
        self.pages: list[Page] = []
        self._introduction: Introduction | None = None

    def page(self, name: str, title: str, about: str, widths: Sequence[float], *, wide: bool = True) -> Page:
        """Add a sheet, with its title in A1 and one line `about` it in A2, which the contents repeat.

        `widths` are those of its first columns, and `wide` prints it in landscape.
        """
        self.pages.append(Page(self, name, title, about, widths, wide))
        return self.pages[-1]

    def start_here(self, introduction: Introduction) -> None:
        """Add the first sheet, which makes the workbook a template. It is filled in when the book is closed."""
        self.page("Start here", self.title, introduction.about, [42, 20, 74], wide=False)
        self._introduction = introduction

    def mark(self, condition: str, pages: Sequence[Page] | None = None) -> None:
        """Have titles say "generated sample" while a condition holds; by default, all that are not yet marked."""
        for page in pages or self.pages:
            page.sample = page.sample or condition

    def close(self) -> None:
        """Write the file. Its formulas have no stored values yet."""
        if self._introduction:
            lay_out_notes(self.page)
            lay_out_start(self.pages, self._introduction)
        for page in self.pages:
            page.finish(live_title=self._introduction is not None)
        self.workbook.close()
