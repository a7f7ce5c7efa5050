"""Iowa curves in plain formulas: the sheets of constants, and the workings that sum a curve's terms at given ages."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from xlsurvival.core.curves import IOWA_TYPES, Iowa
from xlsurvival.core.curves.iowa_constants import EVIDENCE
from xlsurvival.core.curves.tabulated import NamedTable
from xlsurvival.native import iowa
from xlsurvival.templates.kit import rules
from xlsurvival.templates.kit.area import Area, a1
from xlsurvival.templates.kit.book import Book
from xlsurvival.templates.kit.page import Page
from xlsurvival.templates.kit.styles import FOUR, GENERAL, TWO, WORDS

TYPE_RULE = rules.one_of(IOWA_TYPES, strict=False)
OWN_EVIDENCE = "Own table", "A table that the analyst supplied, with straight lines between its points."
_TERMS = max(len(iowa.terms(name)) for name in IOWA_TYPES)
_LABELS = [field.replace("_", " ").capitalize() for field in iowa.Term._fields]
_SIX = "0.000000"
_TOP = 6  # of the constants on a sheet of workings, counted from 0
_METHOD = (
    "Each curve is a sum of terms. With Ratio = age / average life and u = (High - MAX(Ratio, Start)) / (High - Low), "
    "a term's share surviving is Weight * BETA.DIST(u, Alpha, Beta) + Offset. Its area is (High - Ratio) * that share "
    "- Weight * (High - Low) * Alpha / (Alpha + Beta) * BETA.DIST(u, Alpha + 1, Beta) + Area offset. From End on, both "
    "are 0. Remaining life is the average life times the sum of the areas, over the sum of the shares."
)


@dataclass(frozen=True)
class ChosenCurve:
    """The cells in which a user gives an Iowa type and an average life."""

    kind: str
    life: str

    @property
    def _typed(self) -> str:
        return f"UPPER(TRIM({self.kind}))"

    @property
    def place(self) -> str:
        """Its row among the types, or 0. MATCH would take the tilde of a stand-in for an escape."""
        return f"SUMPRODUCT((Type_name={self._typed})*Type_number)"

    def about(self, column: str) -> str:
        """What the sheet Types says of it, or #N/A."""
        return f"INDEX({column},MATCH({self.place},Type_number,0))"

    @property
    def text(self) -> str:
        return f'{self.life}&"-"&{self._typed}'

    def warn(self, page: Page) -> None:
        """Say on a sheet why the curve cannot be used."""
        hint = "Pick one from the list. L4, R5 and O2 to O4 have only stand-ins, written ~L4."
        page.warning(f"{self.place}=0", f"A curve type is not known. {hint}")
        page.warning(f"N({self.life})<=0", "An average life must be a number above 0.")


def lay_out_constants(book: Book, tables: Sequence[NamedTable] = ()) -> None:
    """The sheets Types and Terms, which all workings read by name. A firm's table replaces the type of its name."""
    page = book.page("Types", "The Iowa types", "How far each curve is verified.", [8, 9, 9, 8, 11, 24, 145])
    types: list[list[object]] = []
    terms: list[list[object]] = []
    known = {name: (iowa.terms(name), EVIDENCE[name]) for name in IOWA_TYPES}
    known |= {table.name: (iowa.table_terms(table), OWN_EVIDENCE) for table in tables}
    for number, (name, (own, evidence)) in enumerate(known.items(), 1):
        last_age = Iowa(name, 1).max_age if evidence != OWN_EVIDENCE else own[-1].end
        types.append([name, number, len(terms) + 1, len(own), last_age, *evidence])
        terms += [[name, *term] for term in own]
    columns = {
        "Type": (WORDS, "Type_name"),
        "Number": (GENERAL, "Type_number"),
        "First term": (GENERAL, "Type_first_term"),
        "Terms": (GENERAL, "Type_terms"),
        "Last age, in lives": (FOUR, "Type_last_age"),
        "Status": (WORDS, "Type_status"),
        "Evidence": (WORDS, "Type_evidence"),
    }
    table = page.constants("A4", {header: style for header, (style, _) in columns.items()}, types, "cell")
    for header, (_, name) in columns.items():
        book.define(name, table.column(header))
    page.freeze(4)

    about = "The constants of every curve, with ages as multiples of the average life. Do not change them."
    page = book.page("Terms", "The terms of the Iowa curves", about, [8, *[15] * len(_LABELS)])
    page.paragraph("A4:J4", _METHOD)
    table = page.constants("A6", {"Type": WORDS} | dict.fromkeys(_LABELS, "0.0000000000"), terms, "cell")
    book.define("Term_constants", table.column(_LABELS[0], _LABELS[-1]))
    page.freeze(6)


def lay_out_workings(
    book: Book, name: str, about: str, curve: ChosenCurve, age: Callable[[int], str], rows: int, *, lives: bool
) -> Area:
    """A row for each age, and a column for each term. `age` gives a row's formula, which is "" where it has none.

    The table has the columns Age, Surviving and, with `lives`, Remaining life.
    """
    page = book.page(name, name, f"{about} The sheet Terms has the method.", [13, *[10] * (2 * _TERMS + 3)])
    page.value("A4", "Average life", f"IF(N({curve.life})>0,{curve.life},NA())", GENERAL)
    page.value("C4", "First", curve.about("Type_first_term"), GENERAL)
    page.value("E4", "Terms", curve.about("Type_terms"), GENERAL)
    life, top = "$B$4", _TOP + len(_LABELS) + 2
    held = []
    page.headers(a1(_TOP - 1, 0), "Term", "")
    for column in range(2, 2 + _TERMS):
        page.put(a1(_TOP - 1, column), column - 1, "header")
        letter, number = a1(0, column)[:-1], f"{a1(0, column)[:-1]}${_TOP}"
        for row, label in enumerate(_LABELS, _TOP):
            page.put(a1(row, 0), label, "label")
            constant = f"INDEX(Term_constants,$D$4+{number}-1,{row - _TOP + 1})"
            page.formula(a1(row, column), f"IF({number}>$F$4,0,{constant})", _SIX)
        held.append(iowa.Term(*(f"{letter}${row + 1}" for row in range(_TOP, _TOP + len(_LABELS)))))

    def cell(column: int, row: int) -> str:
        return a1(top + row, column)

    def ratio(row: int) -> str:
        return f"${cell(1, row)}"

    def if_aged(formula: Callable[[int], str]) -> Callable[[int], str]:
        return lambda row: f'IF(${cell(0, row)}="","",{formula(row)})'

    def total(first: int, row: int) -> str:
        return f"SUM({cell(first, row)}:{cell(first + _TERMS - 1, row)})"

    def share(at: int) -> Callable[[int], str]:
        return lambda row: iowa.surviving_term(ratio(row), held[at])

    def area(at: int) -> Callable[[int], str]:
        return lambda row: iowa.area_term(ratio(row), held[at], cell(2 + at, row))

    columns: dict[str, tuple[Callable[[int], str], str]] = {"Ratio": (lambda row: f"{cell(0, row)}/{life}", FOUR)}
    columns |= {f"Share {at + 1}": (share(at), _SIX) for at in range(_TERMS)}
    columns["Surviving"] = lambda row: iowa.surviving(total(2, row)), _SIX
    if lives:
        columns |= {f"Area {at + 1}": (area(at), _SIX) for at in range(_TERMS)}
        columns["Remaining life"] = (
            lambda row: iowa.remaining_life(life, total(3 + _TERMS, row), cell(2 + _TERMS, row)),
            FOUR,
        )
    guarded = {header: (if_aged(formula), style) for header, (formula, style) in columns.items()}
    return page.filled(a1(top - 1, 0), {"Age": (age, TWO)} | guarded, rows)
