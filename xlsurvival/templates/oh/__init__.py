"""The workbook of Oh, Rhee and Cho, "A Study on the Computed Mortality Method in Life Analysis"."""

from xlsurvival.core.curves import IOWA_TYPES
from xlsurvival.templates.kit import Area, Axis, Book, Entry, Introduction, Series, Template, amounts, rules
from xlsurvival.templates.kit.formulas import Call, holds, if_any
from xlsurvival.templates.kit.styles import COUNT, FOUR, MONEY, ONE, TWO, YEAR
from xlsurvival.templates.oh import paper, years
from xlsurvival.templates.oh.paper import BALANCES, UNIT_COSTS, VINTAGES

_ROOM = 200
_YEAR = "Vintages", "Balances", "Experience_year"
_VINTAGE = Axis("Vintage", YEAR)
_MATCHED = Call("CM_RETIRE", *_YEAR, 'First_life&"-"&First_type', "Actual", "Unit_costs", options="Options")


def _trial(which: str, actual: str | None = None) -> Call:
    return Call("CM_RETIRE", *_YEAR, f'{which}_life&"-"&{which}_type', actual)


def _priced(formula: str, otherwise: str = "NA()") -> str:
    return if_any("Unit_costs", formula, otherwise)


def _lay_out(book: Book) -> None:
    introduction = Introduction(
        "Retirements by vintage where only each year's total is on record.",
        [
            'This workbook follows Oh, Rhee and Cho, "A Study on the Computed Mortality Method in Life Analysis" '
            "(2009). A curve's life is varied until it retires the year's recorded total, which then has an age and "
            "a price.",
            "Tables 1 to 6 hold the paper's example of one year. The paper prints no data for the many years of its "
            "section 3, so those sheets come with a generated sample: units of a 12-S0 curve, retired at random. "
            "The two parts are independent.",
        ],
        [
            "For one year, paste your balances by vintage on Table 1, and enter the year, its retirements and a curve. "
            "Read the aged retirements on Table 4, and their cost on Tables 5 and 6.",
            "For many years, fill in 3.1 Opening and 3.2 History, and fill in or clear the tables of 3.3 to 3.5. "
            "Read Simulation, Matrix and Ledger.",
        ],
        [
            ("One year: matching life (years)", "First_solved_life", TWO),
            ("One year: plant at its end", _MATCHED.pick("Total ending balance"), COUNT),
            ("One year: retirements in money", _priced(_MATCHED.pick("Total retired in money"), '"no costs"'), MONEY),
            ("Many years: average life (years)", "Simulated_life", TWO),
        ],
    )
    book.start_here(introduction)
    _balances(book)
    trials = _trials(book)
    _survivors(book)
    _money(book)
    years.lay_out(book)
    paper.lay_out(book, *trials)


def _balances(book: Book) -> None:
    page = book.page(
        "Table 1",
        "Table 1. Beginning age distribution",
        "Plant on 1 January, in units or money. For the year's own vintage, give its additions.",
        [10, 15, 11, 3, 24, 14, 50],
    )
    entries = [
        Entry("Vintage", VINTAGES, rules.YEAR, YEAR, "Vintages"),
        Entry("Balance", BALANCES, rules.NOT_NEGATIVE, COUNT, "Balances"),
        Entry("Unit cost (optional)", UNIT_COSTS, rules.NOT_NEGATIVE, TWO, "Unit_costs"),
    ]
    page.inputs("A4", entries, _ROOM)
    page.left_over("The column of unit costs is", holds("Unit_costs", [UNIT_COSTS]), holds("Balances", [BALANCES]))
    page.freeze(4)
    page.headers("E4", "Setting", "Value")
    types = rules.one_of(IOWA_TYPES)
    page.input("E5", "Experience year", "Experience_year", 2008, rules.YEAR, YEAR)
    page.input("E6", "Actual retirements", "Actual", 117, rules.NOT_NEGATIVE, COUNT, "The year's recorded total.")
    page.input("E7", "Curve type", "First_type", "S0", types, hint="For Table 2 and Tables 4 to 6.")
    page.input("E8", "Trial life (years)", "First_life", 10, rules.POSITIVE, hint="Tables 4 to 6 solve their own life.")
    page.input("E9", "Second curve type", "Second_type", "S1", types, hint="For Table 3.")
    page.input("E10", "Second trial life (years)", "Second_life", 10, rules.POSITIVE)
    page.input("E11", "Whole units", "Whole_units", "yes", rules.YES_NO, hint="Choose no where balances are in money.")
    page.define("Options", "E11:F11")
    page.value("E13", "Total balance", _trial("First").pick("Total balance"), COUNT, "Total_balance")
    page.notes("E15:G20", _MATCHED.notes, "Year_notes")


def _trials(book: Book) -> list[Area]:
    page = book.page(
        "Tables 2 and 3",
        "Tables 2 and 3. Simulating retirements with two curves",
        "Each curve at its trial life, and the life at which it retires the actual total.",
        [9, 13, 12, 13, 3, 9, 13, 12, 13, 3, 24, 15, 15, 6],
    )
    formats = {"Vintage": YEAR, "Balance": COUNT, "Retirement rate": FOUR, "Retired": TWO}
    tables, series = [], []
    page.put("K6", "", "header")
    for row, label in enumerate(("Simulated retirements", "Actual retirements", "Matching life (years)"), 7):
        page.put(f"K{row}", label, "label")
    for number, which, left, column in ((2, "First", "A", "L"), (3, "Second", "F", "M")):
        trial, name = _trial(which), f'{which}_life&"-"&{which}_type'
        page.formula(f"{left}4", f'"Table {number}. Curve "&{name}', style="heading")
        table = page.columns(
            f"{left}6", {label: (trial.pick(label), form) for label, form in formats.items()}, _ROOM + 1
        )
        header = page.formula(f"{column}6", name, style="header")
        life = f'IFERROR({_trial(which, "Actual").pick("Average life")},"none")'
        results = {"total": (trial.pick("Total retired"), TWO), "actual": ("Actual", TWO), "solved_life": (life, FOUR)}
        for row, (result, (formula, form)) in enumerate(results.items(), 7):
            page.formula(f"{column}{row}", formula, form, "result")
            page.define(f"{which}_{result}", f"{column}{row}")
        tables.append(table)
        series.append(Series(f"={header}", table.column("Vintage"), table.column("Retirement rate"), "points"))
    page.freeze(6)
    page.notes("K10:N11", _trial("First", "Actual").notes, topic="first curve")
    page.notes("K12:N13", _trial("Second", "Actual").notes, topic="second curve")
    page.chart("K14:N30", "Retirement rates at the trial lives", _VINTAGE, Axis("Retired in the year", "0%", 0), series)
    return tables


def _survivors(book: Book) -> None:
    page = book.page(
        "Table 4",
        "Table 4. End-of-year survivors",
        "The actual retirements, aged by the first curve at its matching life. The paper's own start from a misprint.",
        [10, 15, 12, 14, 15, 3, 28, 17, 21],
    )
    formats = {"Vintage": YEAR, "Balance": ONE, "Retirement rate": FOUR, "Retired": ONE, "Ending balance": ONE}
    table = page.columns("A4", {label: (_MATCHED.pick(label), form) for label, form in formats.items()}, _ROOM + 1)
    page.freeze(4)
    page.value("G5", "Matching life (years)", "First_solved_life", FOUR)
    for row, label in enumerate(("Total balance", "Total retired", "Total ending balance"), 6):
        page.value(f"G{row}", label, _MATCHED.pick(label), ONE)
    page.remark("G9:I12", "Year_notes_shown")
    series = Series("Retired", table.column("Vintage"), table.column("Retired"), "bars", 1)
    page.chart("G13:I29", "Retirements by vintage", _VINTAGE, amounts("Retired"), [series])


def _money(book: Book) -> None:
    page = book.page(
        "Tables 5 and 6",
        "Tables 5 and 6. Retirements and survivors in money",
        "Table 4 priced at the unit costs of Table 1. Without unit costs this sheet is empty.",
        [9, 12, 11, 13, 3, 9, 13, 13, 14, 3, 31, 16],
    )
    page.heading("A4", "Table 5. Units retired to money")
    page.heading("F4", "Table 6. Survivors in money")

    def columns(formats: dict[str, str]) -> dict[str, tuple[str, str]]:
        costs = Call("CM_PRICE", "Vintages", "Balances", "Unit_costs")
        return {
            label: (_priced((costs if label == "Unit cost" else _MATCHED).pick(label)), number_format)
            for label, number_format in formats.items()
        }

    money = ("Balance in money", "Retired in money", "Ending balance in money")
    page.columns("A6", columns({"Vintage": YEAR, "Retired": ONE, "Unit cost": TWO, money[1]: MONEY}), _ROOM + 1)
    page.columns("F6", columns({"Vintage": YEAR} | dict.fromkeys(money, MONEY)), _ROOM + 1)
    page.freeze(6)
    for row, label in enumerate((f"Total {label.lower()}" for label in money), 7):
        page.value(f"K{row}", label, _priced(_MATCHED.pick(label), '""'), MONEY)


TEMPLATE = Template(
    "oh",
    "Computed mortality",
    "Aged retirements, their cost and an aged ledger from yearly totals (Oh, Rhee and Cho).",
    _lay_out,
    probe=("Actual", 140),
)
