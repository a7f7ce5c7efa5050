"""The calculator's remaining-life schedule: average life group, as `DEPR_SCHEDULE` computes it by default."""

from collections.abc import Callable
from functools import partial

import numpy as np

from xlsurvival.core.curves import Iowa
from xlsurvival.native import reserve
from xlsurvival.templates.calculator import pasted
from xlsurvival.templates.calculator.curve import CHOSEN
from xlsurvival.templates.kit import Area, Book, Entry, Page, holds, rules
from xlsurvival.templates.kit.area import a1
from xlsurvival.templates.kit.native import lay_out_workings
from xlsurvival.templates.kit.styles import FOUR, GENERAL, MONEY, ONE, PERCENT, PERCENT_TWO, TWO, YEAR

_ROOM, _STUDY_YEAR, _EARLIEST = 200, 2025, 1800
_RESERVE = 1_900_000
_TOP = 18  # the first row of the reserve's workings

# The workings of each vintage. A word in braces is the row's own cell of that column, and in capitals the whole column.
_WORKINGS = {
    "Vintage": ("", YEAR),
    "Cost": ("", MONEY),
    "Row is used": (
        pasted.verdict(
            "{vintage}",
            "{cost}",
            f"{{cost}}>=0,{{vintage}}=INT({{vintage}}),{{vintage}}>={_EARLIEST},{{vintage}}<=Study_year",
        ),
        GENERAL,
    ),
    "Remaining life": ("", TWO),
    "Base": ("IF({row_is_used}=1,{cost}*(1-Salvage_share),0)", MONEY),
    "Theoretical": ("IF({row_is_used}=1,{base}*(1-{remaining_life}/Average_life),0)", MONEY),
    "Ending": (f"IF({{row_is_used}}=1,{reserve.IS_ENDING},0)", GENERAL),
    **{
        header: (formula, MONEY if header in ("Weight", "Room") else FOUR)
        for header, formula in reserve.COLUMNS.items()
    },
    "Allocated": (reserve.ALLOCATED, MONEY),
    "Future": ("MAX({base}-{allocated},0)", MONEY),
    "Accrual": (
        f"IF({{row_is_used}}<>1,0,IF({reserve.IS_OVERDUE},{{future}},"
        "IF({remaining_life}>0,{future}/{remaining_life},0)))",
        MONEY,
    ),
}


def lay_out(book: Book) -> Callable[[], None]:
    """Add the sheets for the reader. What is returned adds their workings, and fills them in."""
    about = "Average life group and remaining life, on the curve chosen on Curve. Plant is placed at mid-year."
    page = book.page("Schedule", "Remaining-life schedule", about, [27, 15, 9, 15, 25, 15, 15, 14], wide=False)
    page.subject = 'IFERROR(Chosen_curve,"")'
    page.input("A5", "Study year (31 December)", "Study_year", _STUDY_YEAR, rules.YEAR, YEAR)
    salvage = rules.between(-1.999, 0.999, message="Give a share of cost, such as -20% where removal costs more.")
    page.input("A6", "Net salvage", "Salvage_share", -0.2, salvage, PERCENT)
    page.input("A7", "Book reserve (optional)", "Book_reserve", _RESERVE, rules.NUMBER, MONEY)

    about = "Paste the year in which plant was placed, and its original cost that survives. Leave out any total."
    data = book.page("Vintages", "Surviving plant by vintage", about, [12, 16, *[12] * 6], wide=False)
    years = np.arange(_STUDY_YEAR - 39, _STUDY_YEAR + 1)
    placed = 90_000 * 1.03 ** (years - years[0]) * (1 + 0.2 * np.sin(years))
    costs = np.round(placed * Iowa("R2.5", 30).survival(_STUDY_YEAR + 0.5 - years), -2)
    entries = [
        Entry("Vintage", list(years), rules.YEAR, YEAR, "Vintages"),
        Entry("Surviving cost", list(costs), rules.NOT_NEGATIVE, MONEY, "Costs"),
    ]
    data.inputs("A4", entries, _ROOM)
    data.freeze(4)
    book.mark(generated := holds("Costs", [costs]), [page, data])
    page.left_over("The book reserve is", f"Book_reserve={_RESERVE}", generated)
    return partial(_fill_in, book, page, data)


def _fill_in(book: Book, page: Page, data: Page) -> None:
    table = Area("Reserve workings", _TOP, 0, _ROOM, tuple(_WORKINGS))

    def age(row: int) -> str:
        return f'IF({table.cell("Row is used", row)}=1,Study_year+0.5-{table.cell("Vintage", row)},"")'

    lives = lay_out_workings(
        book, "Vintage workings", "The chosen curve at each vintage's age.", CHOSEN, age, _ROOM, lives=True
    )
    _lay_out_reserve(book, table, lives)
    remedy = f"Give a year from {_EARLIEST} to the study year, and a cost of 0 or more, both as numbers."
    sound = pasted.check(data, table, "Vintages", "Costs", remedy)

    settings = (
        "AND(ISNUMBER(Study_year),Salvage_share<1,Salvage_share>-2,OR(ISBLANK(Book_reserve),ISNUMBER(Book_reserve)))"
    )
    CHOSEN.warn(page)
    page.warning(f"NOT({sound})", "The sheet Vintages is empty, or has a row that cannot be used.")
    page.warning(
        f"NOT({settings})", "Give the year and the reserve as numbers, and net salvage as a share, such as -20%."
    )
    page.warning(
        "N(Salvage_share)>=0.6", "Net salvage brings back most of the cost. If removal costs that, make it negative."
    )
    odd = "OR(Book_reserve<0.01*Theoretical_reserve*(Book_reserve<>0),Book_reserve>1.5*Total_base)"
    page.warning(
        f"AND(ISNUMBER(Book_reserve),{odd})", "Check the book reserve's sign, and that it is in the costs' unit."
    )
    outlived = f"SUMIF({table.column('Remaining life')},0,{table.column('Cost')})"
    page.warning(f"{outlived}>0.1*Total_cost", "Over a tenth of the cost has outlived the curve. Check the life.")

    page.heading("A4", "Your settings")
    page.heading("E4", "Results")
    page.value("A8", "Inputs can be used", f"IFERROR(AND({sound},{settings}),FALSE)", GENERAL, "Schedule_is_sound")

    def total(header: str) -> str:
        return f"IF(Schedule_is_sound,SUM({table.column(header)}),NA())"

    page.value("E5", "Annual accrual", total("Accrual"), MONEY, "Annual_accrual")
    page.value("E6", "Accrual rate", "IF(Total_cost>0,Annual_accrual/Total_cost,NA())", PERCENT_TWO, "Accrual_rate")
    page.value(
        "E7", "Composite remaining life", 'IF(Annual_accrual>0,F11/Annual_accrual,"none")', TWO, "Composite_life"
    )
    page.value("E8", "Book less theoretical reserve", "IF(Schedule_is_sound,Surplus,NA())", MONEY, "Reserve_imbalance")

    sources = {
        "Vintage": (table, "Vintage", YEAR),
        "Surviving cost": (table, "Cost", MONEY),
        "Age": (lives, "Age", ONE),
        "Theoretical reserve": (table, "Theoretical", MONEY),
        "Allocated book reserve": (table, "Allocated", MONEY),
        "Future accruals": (table, "Future", MONEY),
        "Remaining life": (table, "Remaining life", TWO),
        "Annual accrual": (table, "Accrual", MONEY),
    }
    page.headers("A10", *sources)
    page.put("A10", "Vintage", "header")
    for column, (area, header, style) in enumerate(sources.values()):
        if style == MONEY:
            page.formula(a1(10, column), total(header), MONEY, "result")
        else:
            page.put(a1(10, column), None if column else "Total", "result")
        for row in range(_ROOM):
            value = area.cell(header, row)
            if header in ("Allocated", "Future", "Accrual"):  # a bad row would change its neighbours' shares
                value = f"IF(Schedule_is_sound,{value},NA())"
            page.formula(a1(11 + row, column), f'IF({table.cell("Row is used", row)}=1,{value},"")', style)
    book.define("Total_cost", page.reference("B11"))
    book.define("Schedule_rows", page.reference(f"A12:H{11 + _ROOM}"))
    page.freeze(11)


def _lay_out_reserve(book: Book, table: Area, lives: Area) -> None:
    about = "How the book reserve is shared among the vintages, and each one's accrual."
    page = book.page(table.sheet, table.sheet, about, [30, *[12] * 13])
    places = {header.lower().replace(" ", "_"): column for column, header in enumerate(table.headers)}
    whole = {key.upper(): f"{a1(_TOP, at, True)}:{a1(_TOP + _ROOM - 1, at, True)}" for key, at in places.items()}
    steps = {
        "Total_base": ("SUM({BASE})", MONEY),
        "Theoretical_reserve": ("SUM({THEORETICAL})", MONEY),
        "Reserve_used": ("IF(ISBLANK(Book_reserve),Theoretical_reserve,Book_reserve)", MONEY),
    }
    for name, formula in reserve.CELLS.items():
        steps[name] = (
            formula,
            GENERAL if name == "In_proportion" else FOUR if name.endswith(("level", "enough")) else MONEY,
        )
    whole |= {name: name for name in steps}
    for row, (name, (formula, style)) in enumerate(steps.items(), 4):
        page.value(f"A{row}", name.replace("_", " "), formula.format(**whole), style, name)
    page.paragraph("D4:K8", reserve.METHOD)

    def of_row(formula: str, row: int) -> str:
        return formula.format(**whole, **{key: a1(_TOP + row, at) for key, at in places.items()})

    columns: dict[str, tuple[Callable[[int], str], str]] = {
        header: (partial(of_row, formula), style) for header, (formula, style) in _WORKINGS.items()
    }
    columns["Vintage"], columns["Cost"] = (
        (partial(pasted.item, "Vintages"), YEAR),
        (partial(pasted.item, "Costs"), MONEY),
    )
    columns["Remaining life"] = partial(lives.cell, "Remaining life"), TWO
    page.filled(a1(_TOP - 1, 0), columns, _ROOM)
