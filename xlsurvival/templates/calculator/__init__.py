"""The Iowa curve calculator: plain formulas only, for a reader with no add-in.

Data are pasted on sheets that hold nothing else, and are read by their place in a named range. So no deleting,
inserting or sorting of their rows can break a formula.
"""

from xlsurvival.templates.calculator import comparison, curve, schedule
from xlsurvival.templates.kit import Book, Introduction, Template
from xlsurvival.templates.kit.native import lay_out_constants
from xlsurvival.templates.kit.styles import GENERAL, MONEY, PERCENT, PERCENT_TWO, TWO


def _lay_out(book: Book) -> None:
    introduction = Introduction(
        "Survival, remaining life and accruals on any Iowa curve, with nothing to install.",
        [
            "Every figure comes from the spreadsheet's own functions, so anyone who opens this file can change it and "
            "audit it. The sample vintages and life table are generated, and are nobody's real data.",
            "The constants of the curves were recalled by a language model and then checked, some against published "
            "figures and some only for consistency. The sheet Types gives the evidence for each. A type with a tilde, "
            "such as ~L4, is an approximate stand-in.",
        ],
        [
            "On Curve, pick a curve type, and enter an average life and an age.",
            "For an accrual, clear the sheet Vintages and paste your own. Then fill in the settings on Schedule.",
            "To weigh two curves, clear the sheet Observed and paste your life table. Then pick them on Compare.",
        ],
        [
            ("Chosen curve", "Chosen_curve", GENERAL),
            ("Surviving at the age given", "Surviving", PERCENT),
            ("Remaining life, years", "Remaining_life", TWO),
            ("Annual accrual on the vintages", "Annual_accrual", MONEY),
            ("Accrual rate", "Accrual_rate", PERCENT_TWO),
            ("Curve closer to the observed table", "Closer_curve", GENERAL),
        ],
    )
    book.start_here(introduction)
    # The sheets for the reader come first, and are filled in once their workings have a place.
    parts = curve.lay_out(book), schedule.lay_out(book), comparison.lay_out(book)
    for finish in parts:
        finish()
    lay_out_constants(book)


TEMPLATE = Template(
    "calculator",
    "Iowa curve calculator",
    "Any Iowa curve, a remaining-life schedule and two curves against a life table, with no add-in.",
    _lay_out,
    probe=("Average_life", 45),
    oldest_excel=2010,
    needs_addin=False,
)
