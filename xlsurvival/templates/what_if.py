"""The what-if workbook: pick a curve and a life. It also shows each of the five headline functions at work."""

import numpy as np

from xlsurvival.core.curves import IOWA_TYPES, Weibull
from xlsurvival.templates import hiller
from xlsurvival.templates.kit import Book, Entry, Introduction, Page, Template, rules, units
from xlsurvival.templates.kit.charts import AGE, SURVIVING, YEARS, Axis, Series, amounts
from xlsurvival.templates.kit.formulas import Call, holds
from xlsurvival.templates.kit.styles import COUNT, GENERAL, ONE, PERCENT, PERCENT_TWO, TWO, YEAR, YEAR_OR_DATE
from xlsurvival.templates.oh import paper as oh_paper

_POINTS, _ROWS = 101, 500
_DOWNTIMES = "Repair_days/365.25", "Maintenance_days/365.25"
_LIFETABLE = Call("LIFETABLE", "Installed", "Removed", "Survey_date")
_STOCKFIT = Call("WEIBULL_STOCKFIT", "Shipments", "Stock")
_RETIRE = Call("CM_RETIRE", "Vintages", "Balances", "Experience_year", "Chosen_curve")


def _lay_out(book: Book) -> None:
    introduction = Introduction(
        "Pick a curve and a life, and watch survival, remaining life and maintenance follow.",
        [
            "The What if sheet answers for any Iowa curve. The three sheets after it show how a life is found from "
            "records or from stock, and what it means for a year's retirements. Each has a fuller template of its own."
        ],
        [
            "On What if, pick a curve type and an average life from the drop-downs, or type any life.",
            "Enter the age of your equipment, and how long a repair and a planned overhaul put it out of service.",
            "To try the other sheets, paste your data over their shaded cells.",
        ],
        [
            ("Chosen curve", "Chosen_curve", GENERAL),
            ("Remaining life, years (IOWA_RL)", "Remaining_life", TWO),
            ("Retiring in the next year (IOWA_RR)", "Retirement_rate", PERCENT_TWO),
            ("Best overhaul interval, years (PM_TAU_OPT)", "Best_interval", TWO),
            ("Median life from records (LIFETABLE)", "Median_life", TWO),
            ("Mean life from stock (WEIBULL_STOCKFIT)", "Fitted_mean", TWO),
            ("Units retired in the year (CM_RETIRE)", "Total_retired", ONE),
        ],
    )
    book.start_here(introduction)
    choices = _what_if(book)
    _records(book)
    _stock(book)
    _retirements(book)
    _charts(book, choices)


def _what_if(book: Book) -> Page:
    page = book.page("What if", "What if?", "Change a shaded cell, and everything follows.", [35, 15, 2, *[10] * 12])
    page.print_on_one_page()
    page.heading("A4", "Your choices")
    page.input("A5", "Curve type", "Curve_type", "R2.5", rules.one_of(IOWA_TYPES, strict=False))
    lives = rules.one_of([*range(5, 65, 5), 70, 75, 80, 90, 100], strict=False)
    page.input("A6", "Average life (years)", "Average_life", 30, lives)
    page.input("A7", "Age today (years)", "Age_today", 18, rules.NOT_NEGATIVE)
    page.input("A8", "Days out for a repair", "Repair_days", 60, rules.POSITIVE)
    page.input("A9", "Days out for a planned overhaul", "Maintenance_days", 10, rules.POSITIVE)

    page.heading("A11", "Survival")
    iowa = "Curve_type,Average_life,Age_today"
    page.value("A12", "Curve", "CURVE_IOWA(Curve_type,Average_life)", GENERAL, "Chosen_curve")
    page.value("A13", "Surviving at this age", f"IOWA_PS({iowa})", PERCENT, "Surviving")
    page.value("A14", "Retiring in the next year", f"IOWA_RR({iowa},1)", PERCENT_TWO, "Retirement_rate")
    page.value("A15", "Remaining life (years)", f"IOWA_RL({iowa})", TWO, "Remaining_life")
    page.value("A16", "Probable life (years)", "Age_today+Remaining_life", TWO)

    page.heading("A18", "Maintenance")
    best = Call("PM_TAU_OPT", "Chosen_curve", *_DOWNTIMES)
    page.value("A19", "Best overhaul interval (years)", best.pick(), TWO, "Best_interval")
    page.value("A20", "Availability at that interval", best.pick("Availability"), "0.000%", "Best_availability")
    unmaintained = Call("PM_AVAILABILITY", "Chosen_curve", '"run to failure"', *_DOWNTIMES).pick()
    page.value("A21", "Availability with no overhauls", unmaintained, "0.000%", "Unmaintained")
    page.value("A22", "Days of service gained a year", "(Best_availability-Unmaintained)*365.25", TWO)
    page.notes("A24:B27", best.notes, topic="maintenance")

    page.heading("A28", "How far this curve is verified")
    # MATCH would read the tilde of a stand-in as an escape.
    evidence = 'INDEX(IOWA_CURVES("Evidence"),MATCH(TRUE,IOWA_CURVES("Curve")&""=Curve_type,0))'
    page.notes(
        "A29:B34", f'IFERROR({evidence},"This is no Iowa type. Pick one from the list.")', "Curve_evidence", "the curve"
    )
    return page


def _records(book: Book) -> None:
    page = book.page(
        "From records",
        "A life from installation and removal dates",
        "LIFETABLE. It comes filled with the twenty units of Hiller's paper.",
        [12, 13, 3, 26, 12, 3, 8, 10, 10, 3, *[10] * 6],
    )
    page.inputs("A4", units.dates(hiller.INSTALLED, hiller.REMOVED), _ROWS * 10)
    page.input("D5", "Survey date", "Survey_date", 1995, rules.YEAR_OR_DATE, YEAR_OR_DATE)
    page.value("D6", "Median life (years)", _LIFETABLE.pick("Median life"), TWO, "Median_life")
    page.value("D7", "Mean age at replacement", _LIFETABLE.pick("Mean age at replacement"), TWO)
    page.notes("D9:E16", _LIFETABLE.notes)
    formats = {"Age": YEAR, "Entering": COUNT, "Survival": PERCENT}
    table = page.columns("G4", {label: (_LIFETABLE.pick(label), style) for label, style in formats.items()}, _ROWS)
    survival = Series("Survival", table.column("Age"), table.column("Survival"), "marked")
    page.chart("K5:P22", "Survival from the records", AGE, SURVIVING, [survival])
    page.freeze(4)


def _stock(book: Book) -> None:
    truth = Weibull(15, 2.4, 1)
    page = book.page(
        "From stock",
        "A life from shipments and stock",
        f"WEIBULL_STOCKFIT. It comes filled with a sample generated from {truth}.",
        [8, 12, 3, 8, 12, 3, 22, 12, 3, *[10] * 7],
    )
    years, surveys = np.arange(1970, 2021), range(1996, 2021, 2)
    shipped = np.round(40_000 + 900 * (years - 1970) + 6_000 * np.sin(years / 2), -2)
    stock = [round(shipped[years <= year] @ truth.survival(year - years[years <= year])) for year in surveys]
    shipments = [
        Entry("Year", list(years), rules.YEAR, YEAR),
        Entry("Shipped", list(shipped), rules.NOT_NEGATIVE, COUNT),
    ]
    page.inputs("A4", shipments, _ROWS, "Shipments")
    counts = [Entry("Year", surveys, rules.YEAR, YEAR), Entry("In stock", stock, rules.NOT_NEGATIVE, COUNT)]
    area = page.inputs("D4", counts, _ROWS, "Stock")
    book.mark(generated := holds("Shipments", [years, shipped]), [page])
    page.left_over("The stock is", holds("Stock", [surveys, stock]), generated)
    for row, label in enumerate(("Scale", "Shape", "Delay", "Mean", "Median"), 5):
        page.value(
            f"G{row}", f"{label} life" if row > 7 else label, _STOCKFIT.pick(label), TWO, f"Fitted_{label.lower()}"
        )
    page.notes("G11:H20", _STOCKFIT.notes)
    surveyed = Series("In stock", area.column("Year"), area.column("In stock"), "marked")
    page.chart("J5:P22", "Stock by survey year", YEARS, amounts("Units"), [surveyed])
    page.freeze(4)


def _retirements(book: Book) -> None:
    page = book.page(
        "Retirements",
        "A year's retirements by vintage",
        "CM_RETIRE with the curve chosen on What if. It comes filled with the plant of Oh, Rhee and Cho's paper.",
        [9, 14, 3, 9, 12, 14, 15, 3, 22, 12, *[10] * 4],
    )
    plant = [
        Entry("Vintage", oh_paper.VINTAGES, rules.YEAR, YEAR, "Vintages"),
        Entry("Balance", oh_paper.BALANCES, rules.NOT_NEGATIVE, COUNT, "Balances"),
    ]
    page.inputs("A4", plant, _ROWS)
    formats = {"Vintage": YEAR, "Retirement rate": PERCENT_TWO, "Retired": ONE, "Ending balance": ONE}
    table = page.columns("D4", {label: (_RETIRE.pick(label), style) for label, style in formats.items()}, _ROWS)
    page.input("I5", "Year of retirement", "Experience_year", 2008, rules.YEAR, YEAR)
    page.value("I6", "Total retired", _RETIRE.pick("Total retired"), ONE, "Total_retired")
    page.notes("I7:N9", _RETIRE.notes)
    retired = Series("Retired", table.column("Vintage"), table.column("Retired"), "bars")
    page.chart("I10:N26", "Retirements by vintage", Axis("Vintage", YEAR), amounts("Units retired"), [retired])
    page.freeze(4)


def _charts(book: Book, choices: Page) -> None:
    page = book.page(
        "Chart data",
        "Chart data",
        "The points behind the What if charts.",
        [10, 11, 11, 11, 11, 3, 22, 12],
        wide=False,
    )
    page.value("G5", "Last age", "CURVE_QUANTILE(Chosen_curve,0.9999)*1.02", ONE, "Last_age")
    best = page.value("G6", "Best interval", "IF(ISNUMBER(Best_interval),Best_interval,NA())", TWO)
    days_out = page.value("G7", "Days out a year at it", "(1-Best_availability)*365.25", TWO)
    age = page.filled("A4", {"Age": (lambda row: f"Last_age*{row}/{_POINTS - 1}", TWO)}, _POINTS).column("Age")
    # Very short intervals keep the unit out nearly all the time, and would flatten the rest of the chart.
    shortest = "MIN(Last_age/8,IF(ISNUMBER(Best_interval),Best_interval/2,Last_age))"
    availability = Call("PM_AVAILABILITY", "Chosen_curve", f"IF({age}>0,{age},Last_age)", *_DOWNTIMES).pick()
    columns = {
        "Surviving": (f"IOWA_PS(Curve_type,Average_life,{age})", PERCENT),
        "Remaining life": (f"IOWA_RL(Curve_type,Average_life,{age})", TWO),
        "Retirement rate": (f"IOWA_RR(Curve_type,Average_life,{age},1)", PERCENT),
        "Days out a year": (f"IF({age}>={shortest},(1-{availability})*365.25,NA())", TWO),
    }
    points = page.columns("B4", columns, _POINTS, fixed=True)
    page.hide_gaps(points)
    page.freeze(4)

    today = choices.reference("B7")
    charts = (
        ("D4:I18", "Surviving", "Survival", SURVIVING, "B13"),
        ("J4:O18", "Remaining life", "Remaining life", amounts("Years"), "B15"),
        ("D19:I34", "Retirement rate", "Retiring in the next year", Axis("Share of survivors", "0%", 0, 1), "B14"),
    )
    for over, header, title, axis, cell in charts:
        marked = Series("Today", today, choices.reference(cell), "spot")
        choices.chart(over, title, AGE, axis, [Series(title, age, points.column(header)), marked])
    series = [
        Series("Days out", age, points.column("Days out a year")),
        Series("Best interval", best, days_out, "spot"),
    ]
    interval = amounts("Overhaul interval (years)")
    choices.chart("J19:O34", "Time out of service", interval, Axis("Days a year", "0.0", 0), series)


TEMPLATE = Template(
    "what-if",
    "What if?",
    "Pick a curve and a life, and watch survival, remaining life and the best maintenance interval change.",
    _lay_out,
    probe=("Average_life", 45),
    oldest_excel=2016,
)
