"""What became of each formula."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.book import Formula
from xlsurvival.hosts.headless.grid import Grid
from xlsurvival.hosts.headless.interpreter import CallMade
from xlsurvival.hosts.headless.shapes import Matrix, Region


@dataclass(slots=True)
class Evaluation:
    """What became of a formula: the `values` by row and column that now fill `area`.

    Attributes:
        kept: Why it was not evaluated, in which case the values are the stored ones.
        cut: How the answer of one of our functions was cut short by a formula that cannot spill.
        marked: The file must now mark it as a dynamic array.
        warnings: What our functions warned of, each after the function's name.
        made: Its calls of the functions that the book watches.
        stale: Why its result may be out of date, though it was evaluated.
    """

    area: Region
    values: dict[tuple[int, int], Scalar]
    kept: str = ""
    cut: str = ""
    marked: bool = False
    warnings: tuple[str, ...] = ()
    made: Sequence[CallMade] = ()
    stale: str = ""

    @property
    def rows(self) -> Matrix:
        top, left, bottom, right = self.area.box
        return [[self.values.get((row, at)) for at in range(left, right + 1)] for row in range(top, bottom + 1)]


class Outcomes(Mapping[Formula, Evaluation]):
    """In the order of calculation. Most formulas give one value and no more, and have None among the `entries`."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.entries: dict[Formula, Evaluation | None] = {}

    def __getitem__(self, formula: Formula) -> Evaluation:
        sheet, row, column, *_ = area = formula.area
        return self.entries[formula] or Evaluation(area, {(row, column): self._grid.columns[sheet][column][row]})

    def __iter__(self) -> Iterator[Formula]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    def notable(self) -> list[tuple[Formula, Evaluation]]:
        """Those that give more than one value, or an error, or have something else to be said of them."""
        return [(formula, outcome) for formula, outcome in self.entries.items() if outcome]
