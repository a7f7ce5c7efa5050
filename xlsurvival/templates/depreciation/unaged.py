"""The sheets of the depreciation workbook for records that give no vintage for their retirements."""

from xlsurvival.core.curves import IOWA_TYPES
from xlsurvival.templates.depreciation import sample, tables
from xlsurvival.templates.depreciation.settings import FIT_SETTINGS, SPR_SETTINGS, options_of
from xlsurvival.templates.depreciation.workings import (
    AGED,
    BALANCES,
    LEDGER_ROWS,
    MOST_YEARS,
    SIMULATED,
    TOTALS,
    best_curve,
    numbers,
)
from xlsurvival.templates.kit import YEARS, Axis, Book, Call, Entry, Series, holds, if_any, quoted, rules
from xlsurvival.templates.kit.styles import COUNT, GENERAL, MONEY, ONE, YEAR


def lay_out(book: Book, account: sample.GeneratedAccount) -> None:
    """Add the yearly totals, the simulated plant record and computed mortality."""
    _unaged(book, account)
    _computed_mortality(book)


def _unaged(book: Book, account: sample.GeneratedAccount) -> None:
    page = book.page(
        "Unaged",
        "Unaged records",
        "Yearly totals since the account began, with transfers in as additions.",
        [8, 14, 14, 3, 17, 13, 50],
        wide=False,
    )
    years, additions, retirements = zip(*account.history, strict=True)
    entries = [
        Entry("Year", years, rules.YEAR, YEAR, "Unaged_years"),
        Entry("Additions", additions, rules.NOT_NEGATIVE, MONEY, "Unaged_additions"),
        Entry("Retirements", retirements, rules.NOT_NEGATIVE, MONEY, "Unaged_retirements"),
    ]
    page.inputs("A4", entries, MOST_YEARS, "Unaged_history")
    page.freeze(4)
    page.settings("E4", SPR_SETTINGS)
    history = [numbers(BALANCES, header) for header in BALANCES.headers]
    fit = Call("SPR_FIT", *history, options=options_of(*SPR_SETTINGS, *FIT_SETTINGS[3:]))
    turnover = Call("TURNOVER_LIFE", *history).pick("Turnover life")
    page.value("E10", "Turnover period", if_any("Unaged_years", f'IFNA({turnover},"none")'), ONE, "Turnover")
    notes = f"IF(ISNUMBER({BALANCES.cell('Year')}),{fit.notes},{TOTALS.notes})"
    page.notes("E30:G38", if_any("Unaged_years", notes), "SPR_notes")

    results = book.page(
        "SPR",
        "Unaged records: the simulated plant record",
        "Every Iowa curve at the life that best simulates the tested years, and the best one's simulation.",
        [7, 9, 9, 14, 11, 17, 27, 3, 8, 14, 14, 13],
        wide=False,
    )
    results.freeze(4)
    ranks = results.spill("A4", if_any("Unaged_years", fit.pick("Table")), tables.SPR, len(IOWA_TYPES), fixed=True)
    results.hide_gaps(ranks)
    tested = results.spill("I4", if_any("Unaged_years", fit.pick("Simulated")), tables.SIMULATED, MOST_YEARS)
    page.value("E9", "Best fit", best_curve(ranks), GENERAL, "Best_simulation")
    series = [
        Series("Actual", tested.column("Year"), tested.column("Actual"), "points"),
        Series("Simulated by the best fit", tested.column("Year"), tested.column("Simulated")),
    ]
    page.chart("E12:G29", "Actual and simulated", YEARS, Axis("Balances or retirements", COUNT), series)
    book.mark(holds("Unaged_history", account.history), [page, results])


def _computed_mortality(book: Book) -> None:
    page = book.page(
        SIMULATED.sheet,
        "Unaged records: computed mortality",
        "Each year's retirements, aged by your chosen curve type. With unaged records, the study runs on this ledger.",
        [10, 10, 14, 15, 50],
        wide=False,
    )
    run = Call("CM_SIMULATE", "Unaged_years", "Unaged_additions", "Chosen_curve", "Unaged_retirements")
    idle = "Not in use. Set Records to unaged on the Ledger sheet."
    notes = book.note(page, f'IF({AGED},"",{run.notes})').shown
    page.remark("A4:E8", f'IF({AGED},"{idle}",{notes})')
    page.freeze(SIMULATED.top)
    header = ",".join(map(quoted, SIMULATED.headers))
    formats = dict(zip(SIMULATED.headers, (YEAR, YEAR, MONEY, GENERAL), strict=True))
    page.spill(f"A{SIMULATED.top}", f'IF({AGED},{{{header};"","","",""}},{run.pick("Ledger")})', formats, LEDGER_ROWS)
