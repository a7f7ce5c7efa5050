"""The calculator's chosen curve: its figures at one age, its charts and its table."""

from collections.abc import Callable

from xlsurvival.native import iowa
from xlsurvival.templates.kit import AGE, SURVIVING, Book, Page, Series, amounts, rules
from xlsurvival.templates.kit.native import TYPE_RULE, ChosenCurve, lay_out_workings
from xlsurvival.templates.kit.styles import GENERAL, ONE, PERCENT_TWO, TWO

CHOSEN = ChosenCurve("Curve_type", "Average_life")
_ROWS = 102


def lay_out(book: Book) -> Callable[[], None]:
    """Add the sheets for the reader. What is returned adds their workings, and fills them in."""
    page = book.page("Curve", "An Iowa curve", "Change a shaded cell, and everything follows.", [32, 15, 2, *[10] * 10])
    page.print_on_one_page()
    page.heading("A4", "Your choices")
    page.input("A5", "Curve type", "Curve_type", "R2.5", TYPE_RULE)
    page.input("A6", "Average life (years)", "Average_life", 30, rules.POSITIVE)
    page.input("A7", "Age today (years)", "Age_today", 18, rules.NOT_NEGATIVE)
    CHOSEN.warn(page)
    page.warning("NOT(AND(ISNUMBER(Age_today),Age_today>=0))", "The age must be a number, 0 or more.")
    page.warning(
        "AND(N(Age_today)>1500,N(Age_today)>5*Average_life)", "The age looks like a year. Give the years since."
    )
    about = "The chosen curve from age 0 to its end. A step is a year, or more for a long life."
    table = book.page("Curve table", "The curve's table", about, [12, 14, 18, 16, 16, 3, 14, 10], wide=False)
    return lambda: _fill_in(book, page, table)


def _fill_in(book: Book, page: Page, table_page: Page) -> None:
    def age(row: int) -> str:
        if row >= _ROWS + 1:
            return f"IF(AND(ISNUMBER(Age_today),Age_today>=0),Age_today{'+1' * (row > _ROWS + 1)},NA())"
        return f"{row - 0.5}*Table_step" if row else "0*Table_step"

    about = "The chosen curve at the ages of its table, then at today's age and a year later."
    workings = lay_out_workings(book, "Curve workings", about, CHOSEN, age, _ROWS + 3, lives=True)
    today, later = (workings.cell("Surviving", _ROWS + row) for row in (1, 2))
    page.heading("A9", "At that age")
    page.value("A10", "Curve", f"IF(ISNUMBER(Last_age),{CHOSEN.text},NA())", GENERAL, "Chosen_curve")
    page.value("A11", "Surviving", today, PERCENT_TWO, "Surviving")
    page.value("A12", "Retiring in the next year", iowa.retirement_rate(today, later), PERCENT_TWO, "Retirement_rate")
    page.value("A13", "Remaining life (years)", workings.cell("Remaining life", _ROWS + 1), TWO, "Remaining_life")
    page.value("A14", "Probable life (years)", "Age_today+Remaining_life", TWO)
    last = f"IF(N(Average_life)>0,Average_life*{CHOSEN.about('Type_last_age')},NA())"
    page.value("A15", "Age at which the last unit retires", last, ONE, "Last_age")
    page.heading("A17", "How far this curve is verified")
    evidence = f'IFERROR({CHOSEN.about("Type_status")}&". "&{CHOSEN.about("Type_evidence")},"")'
    page.notes("A18:B24", evidence, "Curve_evidence", "the curve")

    table_page.subject = 'IFERROR(Chosen_curve,"")'
    table_page.value("G4", "Step (years)", f"ROUNDUP(Last_age/{_ROWS - 2},0)", GENERAL, "Table_step")

    def within(formula: Callable[[int], str]) -> Callable[[int], str]:
        """The table ends with the first age at which nothing survives."""
        return lambda row: f"IF({workings.cell('Age', row - 1)}>=Last_age,NA(),{formula(row)})" if row else formula(row)

    def rate(row: int) -> str:
        return iowa.retirement_rate(f"B{row + 5}", workings.cell("Surviving", row + 1))

    columns = {
        "Age": (within(lambda row: workings.cell("Age", row)), ONE),
        "Surviving": (within(lambda row: workings.cell("Surviving", row)), PERCENT_TWO),
        "Retiring by the next age": (rate, PERCENT_TWO),
        "Remaining life": (within(lambda row: workings.cell("Remaining life", row)), TWO),
        "Probable life": (lambda row: f"A{row + 5}+D{row + 5}", TWO),
    }
    table = table_page.filled("A4", columns, _ROWS)
    table_page.freeze(4)
    for over, header, axis, cell in (
        ("D4:M20", "Surviving", SURVIVING, "B11"),
        ("D21:M36", "Remaining life", amounts("Years"), "B13"),
    ):
        spot = Series("Today", page.reference("B7"), page.reference(cell), "spot")
        page.chart(over, header, AGE, axis, [Series(header, table.column("Age"), table.column(header)), spot])
