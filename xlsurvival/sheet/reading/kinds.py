"""The kinds of value that a cell is read as. A kind reads a whole column at once, and knows nothing of layout."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlsurvival.core.checks import Floats, Mask
from xlsurvival.core.doubts import Caution
from xlsurvival.core.errors import XlsurvivalError
from xlsurvival.core.numerics.digits import listed
from xlsurvival.sheet.reading import words
from xlsurvival.sheet.reading.cells import CellError, Cells, Reading, shown
from xlsurvival.sheet.reading.headers import measures_size, short_unit
from xlsurvival.sheet.reading.numbers import read_numbers

# Why cells are at fault: a text in which {} stands for the cell, a text for each code, or one made from the value.
Fault: TypeAlias = str | Mapping[int, str] | Callable[[float], str]


_SURVIVOR_MARK = re.compile(r"\s*(?:(\d[^+]*?)\s*\+|(?:>=?|≥)\s*(\d.*?))\s*")
_EARLIEST_YEAR = 1800
_SERIALS = 25_569, 47_483  # 1970 to 2030


class Parsed:
    """A column as it is read: its values, and which cells are at fault and why. Blank cells are never at fault."""

    def __init__(self, cells: Cells, values: NDArray[Any]) -> None:
        self.cells = cells
        self.values = values
        self.blank = cells.blank
        self.bad = np.zeros(len(cells), dtype=bool)
        self._faults: list[tuple[Mask, Fault]] = []
        self.refuse_cells(
            {
                code: f"This cell holds the error {cell.code}. Mend that cell first."
                for code, cell in cells.distinct().items()
                if isinstance(cell, CellError)
            }
        )

    def refuse(self, faulty: Mask, problem: Fault) -> None:
        """Mark cells as bad. A cell's first fault is the one reported."""
        faulty = faulty & ~self.blank
        if faulty.any():
            self.bad |= faulty
            self._faults.append((faulty, problem))

    def refuse_cells(self, problems: Mapping[int, str]) -> None:
        """Mark cells as bad by their codes."""
        if problems:
            self.refuse(np.isin(self.cells.codes, list(problems)), problems)

    def problem(self, index: int) -> str:
        """Why a bad cell is bad."""
        problem = next(problem for faulty, problem in self._faults if faulty[index])
        problem = problem(self.values[index]) if callable(problem) else problem
        if isinstance(problem, str):
            return problem.replace("{}", shown(self.cells.cell(index)))
        return problem[int(self.cells.codes[index])]


class Kind(ABC):
    """One kind of value."""

    word = "text"
    numeric = False  # whether text in it that looks like a number shows a row to be data, not a heading

    @abstractmethod
    def read(self, cells: Cells, reading: Reading) -> Parsed:
        """Read a one-dimensional block."""

    def quick(self, cell: Any, reading: Reading) -> Any:
        """The value of a single cell that is plainly good, or None to have it read in full."""
        return None

    def knows(self, text: str) -> bool:
        """Whether a word is a value of this kind that no heading would be."""
        return False

    def objection(self, header: str, parsed: Parsed) -> str | None:
        """Why a column of records, each of them good, cannot be what is wanted. `header` may be empty."""
        return None

    def doubts(self, name: str, header: str, parsed: Parsed) -> list[str]:
        """Warnings on such a column, which may yet be what is wanted."""
        return []


def like_years(values: Floats) -> bool:
    """Whether there are several different values, and all could be recent calendar years."""
    within = len(values) and values.min() >= 1900 and values.max() <= 2100 and not np.any(values % 1)
    return bool(within) and len(np.unique(values)) > 2


def _like_old_years(values: Floats) -> bool:
    """The same, but for a few from the century before. Round figures, and those still to come, are likelier hours."""
    within = len(values) and values.min() >= _EARLIEST_YEAR and values.max() <= 2040
    recent = values[values >= 1900] if within else values[:0]
    return len(recent) >= 0.6 * len(values) and like_years(recent) and bool(np.any(values % 10))


def _sign_of_money(header: str, parsed: Parsed) -> str:
    """What shows that a column holds money or lengths, if anything does."""
    if measures_size(header):
        return f"its header is {shown(header)}"
    large = np.fmax.reduce(parsed.values) > 100 and np.any(parsed.values % 1 > 0)
    return "it holds large amounts with fractions" if large else ""


def by_code(cells: Cells, found: Mapping[int, float]) -> Floats:
    """The cells' numbers, with those `found` for other cells filled in."""
    if not found:
        return cells.numbers
    table = np.full(len(cells.others), np.nan)
    table[list(found)] = list(found.values())
    return np.where(cells.codes > 0, table[cells.codes], cells.numbers)


@dataclass(frozen=True)
class Number(Kind):
    """A number, which may be held as text.

    Attributes:
        minimum: The least value allowed.
        maximum: The greatest value allowed.
        above: Values must exceed this.
        below: Values must be less than this.
        whole: Only whole numbers are allowed.
        amount: It counts units or money, which settles how "1,234" is read.
        share: It is a fraction, so a value out of range is probably a percent. A share that has no natural limit
            on one side, such as net salvage, is given a plausible one; text with a percent sign may pass that.
        age: It is an age, so a column of calendar years is a mistake.
        counts: It must count units for the limits to hold, so money or a length earns a warning.
        survivor: The remedy for an age that is marked as a survivor's, as in "9+".
        doubt: Gives a warning on a value that is allowed but seldom meant, and otherwise nothing.
        words: Words that stand for values, in lower case.
    """

    minimum: float = -math.inf
    maximum: float = math.inf
    above: float = -math.inf
    below: float = math.inf
    whole: bool = False
    amount: bool = False
    share: bool = False
    age: bool = False
    words: Mapping[str, float] = field(default_factory=dict, hash=False)
    counts: bool = False
    survivor: str = "Such units count only in the ages of LIFE_FIT and KAPLAN_MEIER. Use one of those."
    doubt: Callable[[float], str] | None = None

    word = "number"
    numeric = True

    def _within(self, value: Any) -> Any:
        return (value >= self.minimum) & (value <= self.maximum) & (value > self.above) & (value < self.below)

    def quick(self, cell: Any, reading: Reading) -> float | None:
        if type(cell) in (float, int) and abs(cell) < 1e300 and self._within(cell) and not (self.whole and cell % 1):
            return None if self.doubt and self.doubt(cell) else int(cell) if self.whole else float(cell)
        return None

    def read(self, cells: Cells, reading: Reading) -> Parsed:
        if not (self.whole or self.doubt or cells.codes.any()) and self._within(cells.numbers).all():
            return Parsed(cells, cells.numbers)
        texts = {code: cell for code, cell in cells.distinct().items() if isinstance(cell, str)}
        named = {code: self.words[name] for code, text in texts.items() if (name := words.key(text)) in self.words}
        texts = {code: text for code, text in texts.items() if code not in named}
        numbers, note = read_numbers(list(texts.values()), amounts=self.amount, whole=self.whole)
        found = dict(zip(texts, numbers, strict=True))
        reading.notes += [note] if note else []
        values = by_code(cells, named | {code: value for code, value in found.items() if isinstance(value, float)})
        parsed = Parsed(cells, values)
        also = f" It may also be {listed(self.words)}." if self.words else ""
        marked = cells.saying(_SURVIVOR_MARK.fullmatch) & self.age
        parsed.refuse(marked, f"{{}} marks a unit still in service. {self.survivor}")
        parsed.refuse_cells({code: value + also for code, value in found.items() if isinstance(value, str)})
        free = np.isin(cells.codes, list(named))
        parsed.refuse(~np.isfinite(values) & ~free, "{} is not a number. Give a number." + also)
        if self.share and max(self.minimum, self.above) < -1:
            free |= cells.saying(lambda text: "%" in text) & (values < 0)
        parsed.refuse(~self._within(values) & ~free, self._out_of_range)
        if self.whole:
            parsed.refuse((values != np.floor(values)) & ~free, "{} is not a whole number. Give a whole number.")
        if self.doubt:  # a percent sign shows what is meant
            bare = values[~parsed.bad & ~parsed.blank & ~cells.saying(lambda text: "%" in text)]
            reading.notes += [Caution(note) for note in map(self.doubt, np.unique(bare).tolist()) if note][:1]
        return parsed

    def objection(self, header: str, parsed: Parsed) -> str | None:
        if self.age and (like_years(parsed.values) or _like_old_years(parsed.values)) and not short_unit(header):
            return 'These look like calendar years. Give ages or, if they are hours or cycles, head them "Hours".'
        return None

    def doubts(self, name: str, header: str, parsed: Parsed) -> list[str]:
        values = parsed.values
        if self.age and len(values) > 2 and not short_unit(header) and np.fmax.reduce(values) >= _EARLIEST_YEAR:
            years = values[(values >= _EARLIEST_YEAR) & (values <= 2100)]
            mostly = len(years) >= 0.7 * len(values) and np.nanmax(values) <= 2100
            if mostly and not np.any(years % 1) and len(np.unique(years)) > 2:
                return [Caution(f'{name}: most of these look like calendar years. Give ages, or head them "Hours".')]
            dates = np.nanmin(values) >= _SERIALS[0] and np.nanmax(values) <= _SERIALS[1] and not np.any(values % 1)
            if dates and len(values) > 4 and np.any(values % 10):
                return [Caution(f'{name}: these look like dates. Give ages, or head them "Hours" or "Miles".')]
        if self.counts and like_years(values):
            return [Caution(f"{name}: these look like calendar years. Give numbers of units, or leave this out.")]
        if self.counts and (sign := _sign_of_money(header, parsed)):
            note = (
                f"{name} counts units, but {sign}. The life is then weighted by it, and the errors and limits are far "
                "too narrow. For those, give the number of units in each row."
            )
            return [Caution(note)]
        return []

    def _out_of_range(self, value: float) -> str:
        bounds = (("above {:g}", self.above), ("{:g} or more", self.minimum))
        bounds += (("below {:g}", self.below), ("{:g} or less", self.maximum))  # type: ignore[assignment]
        allowed = " and ".join(text.format(bound) for text, bound in bounds if math.isfinite(bound))
        if not self.share:
            return f"{{}} cannot be used. Give a number that is {allowed}."
        percent = value if self._within(value / 100) else 20
        remedy = f"For {percent:g}% give {percent / 100:g}"
        if max(self.minimum, self.above) < -1:
            if value / 100 <= self.above:
                return f'{{}} is not a likely fraction ({allowed}). For {value:g}% give the text "{value:g}%".'
            lower = ' If a lower share is meant, give it as text, such as "-250%".' * bool(value < 0)
            return f"{{}} is not a likely fraction ({allowed}). {remedy}.{lower}"
        return f"{{}} is not a fraction that is {allowed}. {remedy}, or type the percent sign."


@dataclass(frozen=True)
class MarkedAge(Number):
    """Ages, of which one that was only reached is written "9+" or ">9". With `survivors`, the reading keeps which."""

    survivors: bool = True

    def read(self, cells: Cells, reading: Reading) -> Parsed:
        if not (marked := cells.saying(_SURVIVOR_MARK.fullmatch)).any():
            return super().read(cells, reading)
        found = (isinstance(cell, str) and _SURVIVOR_MARK.fullmatch(cell) for cell in cells.others)
        bare = [match[1] or match[2] if match else cell for match, cell in zip(found, cells.others, strict=True)]
        reading.survivors = marked if self.survivors else None
        return super().read(Cells(cells.numbers, cells.codes, bare), reading)


class Surviving(Number):
    """Shares surviving, as fractions or as percents. Text with a percent sign takes the scale of the rest."""

    def read(self, cells: Cells, reading: Reading) -> Parsed:
        parsed = super().read(cells, reading)
        signed = cells.saying(lambda text: "%" in text)
        if np.any(parsed.values[~signed] > 2):
            parsed.values = np.where(signed, parsed.values * 100, parsed.values)
        return parsed


class Flag(Kind):
    """Yes or no, in the usual words, or 1 or 0."""

    word = "yes or no"

    def knows(self, text: str) -> bool:
        return words.key(text) in ("yes", "no", "y", "n", "true", "false", "0", "1")

    def read(self, cells: Cells, reading: Reading) -> Parsed:
        names = {code: words.key(str(cell)) for code, cell in cells.distinct().items()}
        meanings = dict.fromkeys(words.YES | {"1", "1.0"}, 1.0) | dict.fromkeys(words.NO | {"0", "0.0"}, 0.0)
        # "F" is a failure beside S for suspended or C for censored, and false beside T.
        failure, false = not {"s", "c"}.isdisjoint(names.values()), "t" in names.values()
        if failure != false:
            meanings["f"] = float(failure)
        numbers = by_code(cells, {code: meanings[name] for code, name in names.items() if name in meanings})
        parsed = Parsed(cells, numbers == 1)
        parsed.refuse((numbers != 0) & (numbers != 1), "{} is not clearly yes or no. Give yes or no, or 1 or 0.")
        return parsed

    def objection(self, header: str, parsed: Parsed) -> str | None:
        """Under a header such as "In service?", a yes means the opposite of a retirement."""
        bare = all(self.knows(str(cell)) for cell in parsed.cells.distinct().values())
        if bare and words.asks_for_survivors(header):
            return (
                f"The header {shown(header)} suggests that yes or 1 marks a survivor, but here it marks a retirement. "
                "Give the opposite column or, if this one is right, select it without its header."
            )
        return None


@dataclass(frozen=True)
class Text(Kind):
    """Text, trimmed; a number is read as its digits. `parse` may turn it into something else, or raise."""

    parse: Callable[[str], Any] = str

    def quick(self, cell: Any, reading: Reading) -> Any:
        try:
            return self._value(cell, reading) if type(cell) is str else None
        except XlsurvivalError:
            return None

    def _value(self, text: str, reading: Reading) -> Any:
        return self.parse(words.tidy(text))

    def read(self, cells: Cells, reading: Reading) -> Parsed:
        numeric = ~np.isnan(cells.numbers)
        numbers, inverse = np.unique(cells.numbers[numeric], return_inverse=True)
        codes = cells.codes.copy()
        codes[numeric] = len(cells.others) + inverse
        texts = Cells(np.full(len(cells), np.nan), codes, cells.others + [f"{number:.15g}" for number in numbers])
        table = np.full(len(texts.others), None, dtype=object)
        problems = {}
        for code, cell in texts.distinct().items():
            try:
                table[code] = self._value(str(cell), reading)
            except XlsurvivalError as error:
                problems[code] = error.problem
        parsed = Parsed(texts, table[codes])
        parsed.refuse_cells(problems)
        return parsed


def choice(*names: str, **other_spellings: str) -> Text:
    """One of `names`, in any case. It is read as written in `names`."""
    known = {words.key(name): meaning for name, meaning in ({name: name for name in names} | other_spellings).items()}

    def parse(text: str) -> str:
        if words.key(text) not in known:
            raise XlsurvivalError(f"{shown(text)} is not known. Give {listed(names)}.")
        return known[words.key(text)]

    return Text(parse)
