"""The sheets of the depreciation workbook that lead from a ledger to a chosen curve."""

from xlsurvival.core.curves import IOWA_TYPES
from xlsurvival.templates.depreciation import sample, tables
from xlsurvival.templates.depreciation.settings import BANDS, FIT_SETTINGS, LEDGER_SETTINGS, options_of
from xlsurvival.templates.depreciation.workings import (
    AGED,
    LEDGER_ROWS,
    MOST_YEARS,
    SMOOTH,
    best_curve,
    from_ledger,
    numbers,
)
from xlsurvival.templates.kit import AGE, SURVIVING, Area, Book, Call, Entry, Series, Setting, holds, quoted, rules
from xlsurvival.templates.kit.styles import GENERAL, MONEY, PERCENT_TWO, YEAR, YEAR_OR_DATE


def lay_out(book: Book, account: sample.GeneratedAccount) -> Area:
    """Add the sheets, and return the life table."""
    _ledger(book, account)
    _roll_forward(book)
    _curve(book, table := _life_table(book))
    return table


def _ledger(book: Book, account: sample.GeneratedAccount) -> None:
    page = book.page(
        "Ledger",
        "Plant ledger",
        f"Your transactions by vintage and year, up to {LEDGER_ROWS:,} rows.",
        [10, 11, 15, 15, 3, 22, 20, 44],
        wide=False,
    )
    vintages, years, amounts, kinds = zip(*account.ledger, strict=True)
    kind = rules.one_of(["addition", "retirement", "transfer", "sale", "balance", "ending balance"], strict=False)
    entries = [
        Entry("Vintage", vintages, rules.YEAR, YEAR, "Vintages"),
        Entry("Year", years, rules.YEAR_OR_DATE, YEAR_OR_DATE, "Years"),
        Entry("Amount", amounts, rules.NUMBER, MONEY, "Amounts"),
        Entry("Kind", kinds, kind, GENERAL, "Kinds"),
    ]
    page.inputs("A4", entries, LEDGER_ROWS, "Ledger")
    page.freeze(4)
    settings = (
        Setting("Account", "Account", None, rules.TEXT, hint="Named in each sheet's title."),
        Setting("Records", "Records", "aged", rules.one_of(["aged", "unaged"]), hint="Unaged ignores this ledger."),
    )
    page.settings("F4", (*settings, *LEDGER_SETTINGS))
    book.mark(holds("Ledger", account.ledger), [page])
    page.remark("F18:H30", "Ledger_notes_shown")


def _roll_forward(book: Book) -> None:
    page = book.page(
        "Roll-forward",
        "Roll-forward",
        "The account year by year, to tie to the books, and each place where the ledger does not add up.",
        [9, 14, 14, 14, 15, 3, 9, 9, 16, 16, 16, 56],
    )
    page.freeze(4)
    formats = {"Year": YEAR} | dict.fromkeys(("Additions", "Retirements", "Other", "Balance"), MONEY)
    page.spill("A4", from_ledger("Activity"), formats, MOST_YEARS)
    formats = tables.DISCREPANCIES
    found, header = from_ledger("Discrepancies"), ",".join(map(quoted, formats))
    none = f'{{{header};"","","","","","None found."}}'
    page.spill("G4", f"IF(IFERROR(AND(ROWS({found})=1,ISNUMBER(Plant)),FALSE),{none},{found})", formats, MOST_YEARS)


def _life_table(book: Book) -> Area:
    page = book.page(
        "Life table",
        "Original life table",
        "Exposures and retirements by age. Surviving refers to the start of each interval.",
        [8, 15, 14, 12, 10, 11, 3, 18, 16, 32],
        wide=False,
    )
    page.freeze(4)
    page.settings("H4", BANDS)
    page.value("H11", "Vintages counted", from_ledger("Placement band"), GENERAL)
    page.value("H12", "Years counted", from_ledger("Experience band"), GENERAL)
    page.notes("H14:J25", from_ledger("Notes"), "Ledger_notes")
    simulated = "This table is simulated from your chosen curve, so it is no evidence for that curve."
    page.remark("H26:J28", f'IF({AGED},"","{simulated}")')
    return page.spill("A4", from_ledger("Table"), tables.LIFE_TABLE, MOST_YEARS)


def _curve(book: Book, table: Area) -> None:
    fitting = book.page(
        "Fit",
        "Statistical fit",
        "Every Iowa curve at the life that best fits the life table.",
        [7, 9, 9, 11, 30, 3, 15, 11, 30],
        wide=False,
    )
    fitting.print_on_one_page()
    fitting.settings("G4", FIT_SETTINGS)
    points = [numbers(table, header) for header in ("Age", "Surviving", "Exposures")]
    fit = Call("IOWA_FIT", *points, options=options_of(*FIT_SETTINGS))
    fitting.notes("G11:I22", fit.notes, "Fit_notes")
    ranks = fitting.spill("A4", fit.pick("Table"), tables.FIT, len(IOWA_TYPES), fixed=True)
    fitting.hide_gaps(ranks)

    page = book.page(
        "Curve",
        "Survivor curve",
        "The observed table beside the statistical best fit and your own choice.",
        [19, 26, 16, 2],
    )
    page.print_on_one_page()
    page.heading("A4", "Your choice")
    page.input("A5", "Type", "Chosen_type", "R2.5", rules.one_of(IOWA_TYPES))
    page.input("A6", "Average life", "Chosen_life", 40, rules.POSITIVE)
    page.input("A7", "Or another curve", "Other_curve", None, rules.TEXT, hint="Any curve text.")
    chosen = 'IF(Other_curve="",CURVE_IOWA(Chosen_type,Chosen_life),Other_curve)'
    page.value("A8", "Chosen curve", chosen, GENERAL, "Chosen_curve")
    alone = '"curves="&Chosen_type&";min_life="&Chosen_life&";max_life="&Chosen_life&'
    residual = Call("IOWA_FIT", *points, options=alone + options_of(*FIT_SETTINGS[:3])).pick("Best residual")
    page.value(
        "A9", "Residual measure", f'IF(Other_curve="",IFERROR({residual},""),"")', PERCENT_TWO, "Chosen_residual"
    )
    page.warning('ISNUMBER(FIND("~",Chosen_curve))', "This curve is an approximate stand-in.")
    page.heading("A11", "Statistical best fit")
    page.value("A12", "Curve", best_curve(ranks), GENERAL, "Best_fit")
    page.value("A13", "Residual measure", f'IF(Best_fit&""="none","",{ranks.cell("Residual measure")})', PERCENT_TWO)
    simulated = "With unaged records the points are simulated from your chosen type. Choose by the SPR sheet."
    page.remark("A15:C28", f'IF({AGED},Fit_notes_shown,"{simulated}")')
    series = [Series("Observed", table.column("Age"), table.column("Surviving"), "points")]
    series += [
        Series(
            f"={SMOOTH.cell(name, -2)}",
            SMOOTH.column("Age"),
            SMOOTH.column(name),
            "dashed" if at else "line",
            colour,
        )
        for at, (name, colour) in enumerate(zip(SMOOTH.headers[1:], (1, 2, 6), strict=True))
    ]
    page.chart("E4:L28", "Observed and smooth survivor curves", AGE, SURVIVING, series)
