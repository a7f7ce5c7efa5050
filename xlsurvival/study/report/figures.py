"""What the summary, the account's own sheet and the console each say of an account."""

from typing import Any

from xlsurvival.core.curves import Iowa, SurvivorCurve
from xlsurvival.study.accounts import Account
from xlsurvival.templates.kit.styles import GENERAL, MONEY, ONE, PERCENT, PERCENT_TWO, WORDS

FORMATS = {
    "Account": WORDS,
    "Name": WORDS,
    "Plant": MONEY,
    "Curve": GENERAL,
    "Basis": WORDS,
    "Best fit": GENERAL,
    "Net salvage": PERCENT,
    "Book reserve": MONEY,
    "Theoretical reserve": MONEY,
    "Future accruals": MONEY,
    "Remaining life": ONE,
    "Annual accrual": MONEY,
    "Rate": PERCENT_TWO,
    "Present rate": PERCENT_TWO,
    "Change in accrual": MONEY,
    "Status": WORDS,
}


def curve_label(curve: SurvivorCurve | None) -> str:
    """A curve's text, with a fitted life cut to a readable length."""
    return "" if curve is None else f"{curve.life:.6g}-{curve.name}" if isinstance(curve, Iowa) else curve.text


def figures(account: Account) -> dict[str, Any]:
    """A value, or None, for each label of `FORMATS`."""
    rate, present = account.figure("Rate"), account.settings.get("present_rate")
    status = "No rate" if account.problem else "Warning" if account.warnings else "See notes" if account.notes else ""
    return {
        "Account": account.name,
        "Name": account.choice.values.get("name"),
        "Plant": account.plant,
        "Curve": curve_label(account.curve),
        "Basis": account.basis,
        "Best fit": curve_label(account.best_fit),
        "Net salvage": account.settings.get("net_salvage", "none given") if account.schedule else None,
        "Book reserve": account.settings.get("book_reserve", "none given") if account.schedule else None,
        "Theoretical reserve": account.figure("Total theoretical reserve"),
        "Future accruals": account.figure("Total future accruals"),
        "Remaining life": account.figure("Composite remaining life"),
        "Annual accrual": account.figure("Total accrual"),
        "Rate": rate,
        "Present rate": present,
        "Change in accrual": None if rate is None or present is None else (rate - present) * account.plant,
        "Status": status,
    }
