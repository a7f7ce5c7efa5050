"""The calculator's chosen curve: its figures at one age, its charts and its table."""

from collections.abc import Callable
from functools import partial

from xlsurvival.native import iowa
from xlsurvival.templates.kit import AGE, SURVIVING, Area, Book, Page, Series, amounts, rules
from xlsurvival.templates.kit.native import TYPE_RULE, ChosenCurve, lay_out_workings
from xlsurvival.templates.kit.styles import GENERAL, ONE, PERCENT_TWO, TWO

CHOSEN = ChosenCurve("Curve_type", "Average_life")
_ROWS, _POINTS = 102, 51
# The rows of the workings: today's age, a year later, the ages of the table and one more, and those of the charts.
_TABLE, _CHART = 2, _ROWS + 3


def lay_out(book: Book) -> Callable[[], None]:
    """Add the sheets for the reader. What is returned adds their workings, and fills them in."""
    page = book.page(
        "Curve", "An Iowa curve", "Pick a type, a life and an age, and everything follows.", [32, 15, 2, *[10] * 10]
    )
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
    table = book.page("Curve table", "The curve's table", about, [12, 14, 24, 16, 16, 12], wide=False)
    return lambda: _fill_in(book, page, table)


def _fill_in(book: Book, page: Page, table_page: Page) -> None:
    def age(row: int) -> str:
        if row < _TABLE:
            return f"IF(AND(ISNUMBER(Age_today),Age_today>=0),Age_today{'+1' * row},NA())"
        return f"{max(row - _TABLE - 0.5, 0)}*Table_step" if row < _CHART else f"Last_age*{row - _CHART}/{_POINTS - 1}"

    about = "The chosen curve at today's age and a year later, then for its table and its charts."
    workings = lay_out_workings(book, "Curve workings", about, CHOSEN, age, _CHART + _POINTS, lives=True)
    today, later = (workings.cell("Surviving", row) for row in range(_TABLE))
    page.heading("A9", "At that age")
    page.value("A10", "Curve", f"IF(ISNUMBER(Last_age),{CHOSEN.text},NA())", GENERAL, "Chosen_curve")
    page.value("A11", "Surviving", today, PERCENT_TWO, "Surviving")
    page.value("A12", "Retiring in the next year", iowa.retirement_rate(today, later), PERCENT_TWO, "Retirement_rate")
    page.value("A13", "Remaining life (years)", workings.cell("Remaining life"), TWO, "Remaining_life")
    page.value("A14", "Probable life (years)", "Age_today+Remaining_life", TWO)
    last = f"IF(N(Average_life)>0,Average_life*{CHOSEN.about('Type_last_age')},NA())"
    page.value("A15", "Age at which the last unit retires", last, ONE, "Last_age")
    page.value("A16", "Step of the curve's table (years)", f"ROUNDUP(Last_age/{_ROWS - 2},0)", GENERAL, "Table_step")
    page.heading("A18", "How far this curve is verified")
    evidence = f'IFERROR({CHOSEN.about("Type_status")}&". "&{CHOSEN.about("Type_evidence")},"")'
    page.notes("A19:B25", evidence, "Curve_evidence", "the curve")

    points = workings.rows(_CHART, _POINTS)
    for over, header, axis, cell in (
        ("D4:M20", "Surviving", SURVIVING, "B11"),
        ("D21:M36", "Remaining life", amounts("Years"), "B13"),
    ):
        spot = Series("Today", page.reference("B7"), page.reference(cell), "spot")
        page.chart(over, header, AGE, axis, [Series(header, points.column("Age"), points.column(header)), spot])
    _lay_out_table(table_page, workings.rows(_TABLE, _ROWS + 1))


def _lay_out_table(page: Page, workings: Area) -> None:
    """It ends with the first age at which nothing survives."""

    def within(formula: Callable[[int], str]) -> Callable[[int], str]:
        return lambda row: f'IF({workings.cell("Age", row - 1)}>=Last_age,"",{formula(row)})' if row else formula(row)

    def rate(row: int) -> str:
        return iowa.retirement_rate(f"B{row + 5}", workings.cell("Surviving", row + 1))

    columns = {
        "Age": (within(partial(workings.cell, "Age")), ONE),
        "Surviving": (within(partial(workings.cell, "Surviving")), PERCENT_TWO),
        "Retiring by the next age": (within(rate), PERCENT_TWO),
        "Remaining life": (within(partial(workings.cell, "Remaining life")), TWO),
        "Probable life": (within(lambda row: f"A{row + 5}+D{row + 5}"), TWO),
    }
    page.subject = 'IFERROR(Chosen_curve,"")'
    page.book.define("Curve_table", page.filled("A4", columns, _ROWS).column("Age", "Probable life"))
    page.freeze(4)
