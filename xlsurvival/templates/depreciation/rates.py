"""The sheets of the depreciation workbook that lead from a chosen curve to a rate."""

from xlsurvival.core.depreciation.lives import PROCEDURES
from xlsurvival.core.depreciation.schedule import TECHNIQUES
from xlsurvival.templates.depreciation import sample, tables
from xlsurvival.templates.depreciation.settings import SCHEDULE_SETTINGS, options_of
from xlsurvival.templates.depreciation.workings import AGED, MOST_YEARS, PLANT, RATIOS, SALVAGE, from_ledger, numbers
from xlsurvival.templates.kit import YEARS, Axis, Book, Call, Entry, Series, Setting, amounts, holds, if_any, rules
from xlsurvival.templates.kit.formulas import WARNS
from xlsurvival.templates.kit.styles import GENERAL, MONEY, ONE, PERCENT, PERCENT_TWO, YEAR

_RESERVE, _PRESENT_RATE, _FORECAST = 13_400_000, 0.0329, 20
_FRACTION = rules.between(-1.99, 0.99, message="Give a percent of cost, such as -20%. Below -199%, type it as text.")


def lay_out(book: Book, account: sample.GeneratedAccount, records: str) -> None:
    """Add the sheets. `records` is the condition that the sample's are in use."""
    _salvage(book, account, records)
    _schedule(book, records)
    _rates(book, records)


def _salvage(book: Book, account: sample.GeneratedAccount, records: str) -> None:
    page = book.page(
        "Salvage",
        "Net salvage",
        "Your history of salvage and removal, and the net salvage that you choose.",
        [8, 14, 13, 13, 3, 28, 12, 36],
    )
    headers = ("Year", "Retirements", "Salvage", "Removal")
    entries = [
        Entry(header, values, rules.NUMBER if at else rules.YEAR, MONEY if at else YEAR, f"Salvage_{header.lower()}")
        for at, (header, values) in enumerate(zip(headers, zip(*account.salvage, strict=True), strict=True))
    ]
    page.inputs("A4", entries, MOST_YEARS, "Salvage_history")
    page.freeze(4)
    page.input(
        "F5", "Chosen net salvage", "Chosen_salvage", -0.2, _FRACTION, PERCENT, "Negative where removal costs more."
    )
    page.input("F6", "Years in a moving average", "Window", 5, rules.between(1, 50, whole=True))
    for row, label in enumerate(("Gross salvage", "Cost of removal", "Net salvage", "Latest average"), 8):
        formula = if_any("Salvage_year", f'IFNA({SALVAGE.pick(label)},"")')
        page.value(f"F{row}", f"{label}, all years" if row < 11 else "Latest moving average", formula, PERCENT)
    page.notes("F29:H32", if_any("Salvage_year", SALVAGE.notes))
    page.left_over("The history is", generated := holds("Salvage_history", account.salvage), records)
    series = [
        Series(name, RATIOS.column("Year"), RATIOS.column(name), "line" if at else "points")
        for at, name in enumerate(RATIOS.headers[1:])
    ]
    page.chart("F13:H28", "Net salvage experienced", YEARS, Axis("Of the cost retired", "0%"), series)

    page = book.page(
        "Salvage table",
        "Net salvage by year",
        "Ratios are of the cost retired, and averages are ratios of sums.",
        [8, *[14] * 4, *[11] * 5],
    )
    page.freeze(4)
    book.mark(generated, book.pages[-2:])
    page.spill("A4", if_any("Salvage_year", SALVAGE.pick("Table")), tables.SALVAGE, MOST_YEARS)


def _accruals(options: str) -> Call:
    plant = (numbers(PLANT, header) for header in PLANT.headers)
    return Call("DEPR_SCHEDULE", *plant, "Last_year", "Chosen_curve", "Chosen_salvage", "Book_reserve", options=options)


def _schedule(book: Book, records: str) -> None:
    page = book.page(
        "Schedule",
        "Accrual schedule",
        "Reserve, remaining life and annual accrual of each vintage at 31 December of the study year.",
        [9, 14, 13, 13, 16, 11, 15, 3, 26, 16, 30],
    )
    page.freeze(4)
    reserve = Setting("Book reserve", "Book_reserve", _RESERVE, rules.NUMBER, MONEY, "Blank: the theoretical reserve.")
    page.settings("I4", (reserve, *SCHEDULE_SETTINGS))
    page.left_over("The book reserve is", f"Book_reserve={_RESERVE}", records)
    schedule = _accruals(options_of(*SCHEDULE_SETTINGS))
    page.value("I13", "Study year", from_ledger("Study year"), YEAR, "Last_year")
    page.value("I14", "Plant in service", from_ledger("Balance"), MONEY, "Plant")
    page.value("I15", "Curve", "Chosen_curve", GENERAL)
    page.value("I16", "Net salvage", 'IF(Chosen_salvage="",0,Chosen_salvage)', PERCENT, "Salvage_used")
    results = (
        ("Total theoretical reserve", MONEY, "Theoretical_reserve"),
        ("Reserve imbalance", MONEY, "Reserve_imbalance"),
        ("Total future accruals", MONEY, None),
        ("Composite remaining life", ONE, "Composite_life"),
        ("Total accrual", MONEY, "Proposed_accrual"),
        ("Rate", PERCENT_TWO, "Proposed_rate"),
    )
    for row, (label, number_format, name) in enumerate(results, 17):
        formula = schedule.pick(label)
        fully_accrued = f'IF(Proposed_accrual=0,"none",{formula})'
        page.value(f"I{row}", label, fully_accrued if name == "Composite_life" else formula, number_format, name)
    page.notes("I24:K36", schedule.notes, "Schedule_notes")
    page.spill("A4", schedule.pick("Table"), tables.SCHEDULE, MOST_YEARS)


def _rates(book: Book, records: str) -> None:
    page = book.page(
        "Rates",
        "Present and proposed rates",
        "What the study changes, what other methods would give, and the retirements to expect.",
        [26, 15, 15, 15, 3, 9, 17, 15, 15, 17],
    )
    page.print_on_one_page()
    page.headers("A4", "Parameter", "Present", "Proposed", "Change")
    page.input("A5", "Survivor curve", "Present_curve", "35-R3", rules.TEXT)
    page.input("A6", "Net salvage", "Present_salvage", -0.15, _FRACTION, PERCENT)
    page.input(
        "A7", "Rate", "Present_rate", _PRESENT_RATE, rules.between(0, 0.999, message="Give a percent."), PERCENT_TWO
    )
    page.value("A8", "Annual accrual", 'IF(ISNUMBER(Present_rate),Present_rate*Plant,"")', MONEY, "Present_accrual")
    page.formula("C5", "Chosen_curve", style="result")
    proposed = (("Salvage_used", PERCENT), ("Proposed_rate", PERCENT_TWO), ("Proposed_accrual", MONEY))
    for row, (formula, number_format) in enumerate(proposed, 6):
        page.formula(f"C{row}", formula, number_format, "result")
        page.formula(f"D{row}", f'IF(COUNT(B{row}:C{row})=2,C{row}-B{row},"")', number_format, "result")
    page.define("Accrual_change", "D8")
    page.left_over("The present rate is", f'AND(Present_rate={_PRESENT_RATE},Present_curve="35-R3")', records)
    page.warning("N(Present_rate)>=1", "The present rate is 100% or more. For 3% type 3%.")
    notes = f"IF({AGED},Ledger_notes_shown,SPR_notes_shown)&Schedule_notes_shown"
    page.warning(f'ISNUMBER(FIND("{WARNS}",{notes}))', "This result rests on one with a warning: see the sheet Notes.")
    page.put("A11", "The rate by each method", "heading")
    page.headers("A12", "Technique", *PROCEDURES)
    for row, technique in enumerate(TECHNIQUES[:2], 13):
        page.put(f"A{row}", technique.capitalize(), "label")
        for column, procedure in zip("BC", PROCEDURES, strict=True):
            options = options_of(*SCHEDULE_SETTINGS[3:], more=f"procedure={procedure};technique={technique}")
            page.formula(f"{column}{row}", _accruals(options).pick("Rate"), PERCENT_TWO, "result")

    options = options_of(SCHEDULE_SETTINGS[3], more="replace=yes")
    columns = (numbers(PLANT, header) for header in PLANT.headers)
    forecast = Call("RETIRE_FORECAST", *columns, "Last_year", "Chosen_curve", _FORECAST, options=options)
    formats = {"Year": YEAR} | dict.fromkeys(
        ("Opening balance", "Retirements", "Replacements", "Closing balance"), MONEY
    )
    page.put("F11", "Forecast, with like-for-like replacement at original cost", "heading")
    table = page.spill("F12", forecast.pick("Table"), formats, _FORECAST, fixed=True)
    page.hide_gaps(table)
    series = Series("Retirements", table.column("Year"), table.column("Retirements"), "marked")
    page.chart("A16:D32", "Retirements to expect", YEARS, amounts("Original cost"), [series])
