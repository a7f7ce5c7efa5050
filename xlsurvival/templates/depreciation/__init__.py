"""The workbook of a depreciation study of one account: from its ledger to its proposed rate."""

from xlsurvival.templates.depreciation import aged, rates, sample, unaged, workings
from xlsurvival.templates.kit import Book, Introduction, Template, holds
from xlsurvival.templates.kit.styles import GENERAL, MONEY, PERCENT, PERCENT_TWO


def _lay_out(book: Book) -> None:
    introduction = Introduction(
        "One account, from its plant ledger to its proposed depreciation rate.",
        [
            "The ledger gives a life table, and the life table a ranking of Iowa curves. You choose the curve and the "
            "net salvage; the schedule and the rate follow. Where retirements are not on record by vintage, the "
            "simulated plant record ranks the curves and computed mortality ages the plant.",
            f"The sample account is generated from a {sample.CURVE} curve, and is nobody's real plant. "
            "=IOWA_CURVES() says how far each Iowa curve is verified.",
        ],
        [
            "On Ledger, clear the shaded columns and paste your transactions. Or, for unaged records, set Records to "
            "unaged there, and paste yearly totals on Unaged.",
            "Check Roll-forward, set the bands on Life table, and choose your curve beside the chart on Curve.",
            "On Salvage, paste your history or clear it, and choose the net salvage.",
            "Enter the book reserve on Schedule, and the present parameters on Rates.",
        ],
        [
            ("Plant in service", "Plant", MONEY),
            ("Statistical best fit", 'IFERROR(IF(Records="aged",Best_fit,Best_simulation),"none")', GENERAL),
            ("Chosen curve", "Chosen_curve", GENERAL),
            ("Chosen net salvage", "Salvage_used", PERCENT),
            ("Proposed annual accrual", "Proposed_accrual", MONEY),
            ("Proposed rate", "Proposed_rate", PERCENT_TWO),
        ],
    )
    book.start_here(introduction)
    account = sample.account()
    ledger, history = holds("Ledger", account.ledger), holds("Unaged_history", account.history)
    records = f"IF({workings.AGED},{ledger},{history})"
    table = aged.lay_out(book, account)
    rates.lay_out(book, account, records)
    unaged.lay_out(book, account)
    workings.lay_out(book, table)
    book.mark(records)
    for page in book.pages:
        page.subject = "Account"


TEMPLATE = Template(
    "depreciation",
    "Depreciation study",
    "One account, from its plant ledger to its life table, survivor curve, net salvage and proposed rate.",
    _lay_out,
    probe=("Chosen_life", 42),
)
