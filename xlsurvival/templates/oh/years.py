"""The sheets of the Oh workbook that follow section 3 of the paper: many years of computed mortality."""

import numpy as np

from xlsurvival.core.curves import Iowa
from xlsurvival.templates.kit import YEARS, Axis, Book, Entry, Page, Series, Setting, amounts, rules
from xlsurvival.templates.kit.formulas import Call, holds, if_any
from xlsurvival.templates.kit.styles import COUNT, GENERAL, MONEY, ONE, TWO, WORDS, YEAR

_YEARS, _VINTAGES, _ROWS, _LEDGER = 120, 200, 100, 10_000
_FIRST_VINTAGE, _FIRST_YEAR, _LAST_YEAR = 1980, 1995, 2008
_SPREAD, _ENTERED = "spread", "as entered"

_INITIAL = Call(
    "CM_INITIAL",
    "Opening_vintages",
    "Opening_balance",
    "MIN(Years)",
    "Opening_curve",
    "Opening_amounts",
    options="Opening_options",
)
_OPENING = (
    f'IF(Opening_rule="{_SPREAD}",{_INITIAL.pick("Table")},'
    f'IF((Opening_rule="{_ENTERED}")*(Opening_table<>""),Opening_table,""))'
)
_SIMULATION = Call(
    "CM_SIMULATE",
    *("Years", "Additions", "Segments", "Retirements", _OPENING, "Bands", "Adjustments", "Prices"),
    options="Simulation_options",
)


def _sample() -> tuple[list[int], list[int], list[int], int]:
    """Every vintage and its additions; each experience year's retirements; and the plant with which they open."""
    random = np.random.RandomState(2009)
    vintages = np.arange(_FIRST_VINTAGE, _LAST_YEAR + 1)
    additions = (150 * 1.06 ** (vintages - _FIRST_VINTAGE) * random.uniform(0.85, 1.15, len(vintages))).astype(int)
    placed = np.repeat(vintages, additions)
    ages = np.linspace(0, 24, 2401)
    gone = np.floor(placed + 0.5 + np.interp(random.uniform(size=len(placed)), Iowa("S0", 12).failure(ages), ages))
    retired = [int(np.sum(gone == year)) for year in range(_FIRST_YEAR, _LAST_YEAR + 1)]
    return vintages.tolist(), additions.tolist(), retired, int(np.sum((placed < _FIRST_YEAR) & (gone >= _FIRST_YEAR)))


def lay_out(book: Book) -> None:
    """Add the inputs of sections 3.1 to 3.5, and the simulation's results."""
    vintages, additions, retired, balance = _sample()
    before = _FIRST_YEAR - _FIRST_VINTAGE
    first, history = len(book.pages), (vintages[before:], additions[before:], retired)
    generated = holds("Years,Additions,Retirements", history)
    _opening(book, vintages[:before], additions[:before], balance, generated)
    _history(book, *history)
    _refinements(book, vintages, generated)
    _results(book)
    _aged_records(book)
    book.mark(generated, book.pages[first:])


def _opening(book: Book, vintages: list[int], additions: list[int], balance: int, generated: str) -> None:
    page = book.page(
        "3.1 Opening",
        "3.1 Beginning age distribution",
        "The plant with which many years of simulation begin.",
        [10, 15, 3, 10, 15, 3, 20, 14, 58],
    )
    entries = [
        Entry("Vintage", vintages, rules.YEAR, YEAR, "Opening_vintages"),
        Entry("Additions, or balance as entered", additions, rules.NOT_NEGATIVE, COUNT, "Opening_amounts"),
    ]
    page.inputs("A4", entries, _VINTAGES, "Opening_table")
    page.freeze(4)
    spread = f'Opening_rule="{_SPREAD}"'
    formats = {"Vintage": YEAR, "Balance": ONE}
    columns = {label: (f"IF({spread},{_INITIAL.pick(label)},NA())", form) for label, form in formats.items()}
    aged = page.columns("D4", columns, _VINTAGES + 2)
    ways = rules.one_of([_SPREAD, _ENTERED, "none"])
    settings = (
        Setting(
            "Opening plant is",
            "Opening_rule",
            _SPREAD,
            ways,
            hint="As entered: column B holds each vintage's known balance.",
        ),
        Setting(
            "Balance to spread",
            "Opening_balance",
            balance,
            rules.POSITIVE,
            COUNT,
            "Plant on 1 January of the first year of 3.2 History.",
        ),
        Setting("Curve", "Opening_curve", "S0", rules.TEXT, hint="For equal shares, clear this and column B."),
        Setting(
            "Share",
            "Opening_share",
            None,
            rules.SHARE,
            "0%",
            "Goes to the vintages, or the newer group. Any rest is lumped.",
        ),
        Setting(
            "Split",
            "Opening_split",
            None,
            rules.YEAR,
            YEAR,
            "For two equal-share groups: the first vintage of the newer.",
        ),
        Setting("Older share", "Opening_older_share", None, rules.SHARE, "0%", "Goes to the older group."),
        Setting(
            "Lump vintage",
            "Opening_lump_vintage",
            None,
            rules.YEAR,
            YEAR,
            "Takes the rest. Blank: the year before the earliest.",
        ),
    )
    page.settings("G4", settings)
    left = f"OR({holds('Opening_table', [vintages, additions])},AND({spread},Opening_balance={balance}))"
    page.left_over("The opening plant is", f'AND(Opening_rule<>"none",{left})', generated)
    page.value("G12", "Whole units", "Simulation_whole_units", GENERAL)
    page.put("I12", "As on 3.2 History.", "hint")
    page.define("Opening_options", "G8:H12")
    life = f'IF({spread},IFERROR({_INITIAL.pick("Average life")},"none"),"none")'
    page.value("G14", "Average life (years)", life, TWO, "Opening_life")
    page.notes("G15:I17", f'IF({spread},{_INITIAL.notes},"")', "Opening_notes")
    series = Series("Balance", aged.column("Vintage"), aged.column("Balance"), "bars")
    page.chart("G18:I34", "The balance spread by vintage", Axis("Vintage", YEAR), amounts("Plant"), [series])


def _history(book: Book, years: list[int], additions: list[int], retired: list[int]) -> None:
    page = book.page(
        "3.2 History",
        "3.2 Additions, retirements and curves",
        "Each year's totals, in units or money, and a curve for each segment of the years.",
        [10, 14, 14, 3, 11, 16, 3, 14, 9, 62],
    )
    forecast = rules.NOT_NEGATIVE | {"error_type": "information", "error_message": 'Give 0 or more, or "forecast".'}
    entries = [
        Entry("Year", years, rules.YEAR, YEAR, "Years"),
        Entry("Additions", additions, rules.NOT_NEGATIVE, COUNT, "Additions"),
        Entry("Retirements", retired, forecast, COUNT, "Retirements"),
    ]
    page.inputs("A4", entries, _YEARS)
    segments = [Entry("First year", [1900], rules.YEAR, YEAR), Entry("Curve", ["S0"], rules.TEXT)]
    page.inputs("E4", segments, _ROWS, "Segments")
    page.freeze(4)
    page.headers("H4", "Setting", "Value")
    page.input("H5", "Whole units", "Simulation_whole_units", "no", rules.YES_NO, hint="Rounding keeps every total.")
    page.define("Simulation_options", "H5:I5")
    advice = (
        "Each curve holds from its first year until the next row's. A type such as S0 is enough, since each year's "
        'life is solved. To look ahead, give the curve a life, as in 12-S0, and write "forecast" for the retirements.'
    )
    page.paragraph("H7:J10", advice, "remark")
    page.remark("H11:J20", "Simulation_notes_shown")


def _refinements(book: Book, vintages: list[int], generated: str) -> None:
    page = book.page(
        "3.3 to 3.5",
        "3.3 to 3.5 Bands, unit costs and adjustments",
        "Three optional tables. Clear what you do not need.",
        [13, 12, 12, 10, 3, 10, 12, 3, 9, 11, 11, 10, 10, 12],
        wide=False,
    )
    advice = {
        "A:D": (
            "3.3 Placement bands",
            "A band runs up to the next. Give all bands a share of the year's retirements, or none. Rows with a "
            "first year replace the earlier bands from then on.",
        ),
        "F:G": ("3.4 Unit costs", "One for every vintage, to have results in money."),
        "I:N": (
            "3.5 Adjustments",
            "A transfer out is negative. Give the vintage; or several rows with a vintage and a share each; or a "
            "curve such as 12-S0; or none, to spread it as the survivors are.",
        ),
    }
    for columns, (heading, text) in advice.items():
        page.heading(f"{columns[0]}4", heading)
        page.paragraph(f"{columns[0]}5:{columns[-1]}5", text, "remark")
    bands = [
        Entry("First vintage", (), rules.YEAR, YEAR),
        Entry("Curve", (), rules.TEXT),
        Entry("Share of retirements", (), rules.SHARE, "0%"),
        Entry("First year", (), rules.YEAR, YEAR),
    ]
    page.inputs("A7", bands, _ROWS, "Bands")
    costs = [round(92 * 1.04 ** (vintage - _LAST_YEAR)) for vintage in vintages]
    prices = [Entry("Vintage", vintages, rules.YEAR, YEAR), Entry("Unit cost", costs, rules.NOT_NEGATIVE, TWO)]
    page.inputs("F7", prices, _VINTAGES, "Prices")
    adjustments = [
        Entry("Year", (2001, 2005), rules.YEAR, YEAR),
        Entry("Amount", (25, 40), rules.NUMBER, COUNT),
        Entry("Kind", ("transfer", "sale"), rules.one_of(["transfer", "sale"])),
        Entry("Vintage", (1996,), rules.YEAR, YEAR),
        Entry("Share", (), rules.SHARE, "0%"),
        Entry("Curve", (), rules.TEXT),
    ]
    page.inputs("I7", adjustments, 5 * _ROWS, "Adjustments")
    page.left_over("The table of unit costs is", holds("Prices", [vintages, costs]), generated)
    page.left_over(
        "The table of adjustments is", holds("Adjustments", (each.values for each in adjustments)), generated
    )
    page.freeze(7)


def _results(book: Book) -> None:
    page = book.page(
        "Simulation",
        "The account year by year",
        "What sheets 3.1 to 3.5 give. A steady indicated life supports the curve; a drifting one does not.",
        [7, 13, 12, 12, 13, 13, 10, 13, 15, 3, 28, 14, 16],
    )
    formats = {"Year": YEAR} | dict.fromkeys(
        ("Balance", "Additions", "Retired", "Adjustments", "Ending balance"), COUNT
    )
    columns = {label: (_SIMULATION.pick(label), number_format) for label, number_format in formats.items()}
    columns["Indicated life"] = f"IFERROR({_SIMULATION.pick('Indicated life')},NA())", TWO
    for label in ("Retired in money", "Ending balance in money"):
        columns[label] = if_any("Prices", _SIMULATION.pick(label), "NA()"), MONEY
    years = page.columns("A4", columns, _YEARS + 1)
    page.freeze(4)
    life = f'IFERROR({_SIMULATION.pick("Average life")},"no one life")'
    page.value("K5", "Average life over all years", life, TWO, "Simulated_life")
    # A fault in the opening reaches the simulation as a bare error value, with its reason lost.
    fault = '"3.1 Opening: "&Opening_notes'
    notes = f"IF(ISERROR('3.1 Opening'!D5)*(Opening_rule=\"{_SPREAD}\"),{fault},{_SIMULATION.notes})"
    page.notes("K6:M10", notes, "Simulation_notes")
    series = Series("Indicated life", years.column("Year"), years.column("Indicated life"), "marked")
    page.chart("K11:M27", "The life that each year indicates", YEARS, amounts("Life (years)"), [series])


def _aged_records(book: Book) -> None:
    matrices = [f"{name} matrix{measure}" for measure in ("", " in money") for name in ("Retirement", "Survivor")]
    page = book.page(
        "Matrix",
        "Retirements or survivors by vintage",
        "Vintages run down and experience years across. Survivors are at 31 December.",
        [9, *[9] * _YEARS],
    )
    _chooser(page, "Matrix_shown", matrices)
    page.matrix("A6", _SIMULATION.pick_by("Matrix_shown"), (YEAR, ONE), (_VINTAGES + _YEARS // 2, _YEARS + 2))
    page.freeze(6, 1)

    page = book.page(
        "Ledger",
        "The aged ledger",
        "The simulated records, in the columns that RR_LIFETABLE and the depreciation workbook take.",
        [14, 14, 14, 14, 30],
        wide=False,
    )
    _chooser(page, "Ledger_shown", ["Ledger", "Ledger in money"])
    page.spill(
        "A6",
        _SIMULATION.pick_by("Ledger_shown"),
        {"Vintage": YEAR, "Year": YEAR, "Amount": TWO, "Kind": WORDS},
        _LEDGER,
    )
    page.freeze(6)


def _chooser(page: Page, name: str, labels: list[str]) -> None:
    page.paragraph("B4:D4", "", "input")
    page.input("A4", "Show", name, labels[0], rules.one_of(labels))
