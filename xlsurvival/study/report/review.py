"""The sheet Review: what to look into before filing, the largest in money first."""

from xlsurvival.core.doubts import warnings_of
from xlsurvival.study.accounts import Account
from xlsurvival.study.figures import marked
from xlsurvival.study.report.pages import REVIEW, Flow, add_page, widths_of
from xlsurvival.study.result import Study
from xlsurvival.templates.kit import Book
from xlsurvival.templates.kit.area import a1
from xlsurvival.templates.kit.styles import GENERAL, MONEY, WORDS

_WHOLE, _PAGE_ROWS = "The whole study", 38
_RANGE = {"Account": WORDS, "Spread": MONEY, "Annual accrual": MONEY, "Curve": GENERAL}
_RANGE |= {"Lowest accrual": MONEY, "Its curve": GENERAL, "Highest accrual": MONEY, "Its curve ": GENERAL}


def lay_out(book: Book, study: Study) -> None:
    """Add the sheet: accounts with no rate, warnings, and how much the data leave open."""
    first = max(widths_of(["Account"], [[account.name] for account in study.accounts])[0], 22)
    about = "What to look into before filing, the largest in money first."
    flow = Flow(add_page(book, study, REVIEW, "Review", about, [first, *[18] * 7]), 2, 7, _PAGE_ROWS)
    if failed := sorted((each for each in study.accounts if each.problem), key=lambda each: -_size(each)):
        _header(flow, "Accounts with no rate", "Plant", "Reason")
        for account in failed:
            flow.entry([(account.name, WORDS), (account.plant, MONEY)], account.problem, "lined failure")

    accruals = {account: abs(account.figure("Total accrual") or 0.0) for account in study.accounts}
    warnings: list[tuple[float, str, str]] = [
        (sum(accruals.values()), _WHOLE, warning) for warning in warnings_of(study.notes)
    ]
    warnings += [
        (account.stakes.get(warning, accrual), account.name, warning)
        for account, accrual in accruals.items()
        for warning in account.warnings
    ]
    if warnings:
        _header(flow, "Warnings", "Accrual at stake", "Warning")
    else:
        flow.heading("There are no warnings")
    for stake, name, warning in sorted(warnings, key=lambda each: -each[0]):
        flow.entry([(name, WORDS), (stake, MONEY)], warning)

    ranges = []
    for account in (each for each in study.accounts if each.accrual_range):
        (low, longest), (high, shortest) = account.accrual_range
        ends = low, marked(longest), high, marked(shortest)
        ranges.append([account.name, high - low, account.figure("Total accrual"), marked(account.curve), *ends])
    if ranges:
        about = "The accrual on each curve that fits about as well as the best, with all else held."
        flow.table("How much the data decide", _RANGE, [list(_RANGE), *sorted(ranges, key=lambda row: -row[1])], about)  # type: ignore[operator]

    lacking = {
        'The pages have no company. Give its name as the option "company=...".': not study.company,
        "There are no subtotals by function. Give the choices a column Function, or give the option "
        '"chart_of_accounts=electric" or "gas".': not any(each.group.function for each in study.accounts),
    }
    if notes := [*(note for note in study.notes if note not in study.warnings), *filter(lacking.get, lacking)]:
        flow.heading("Notes on the whole study")
    for note in notes:
        flow.paragraph(note, "notes")
    flow.close()


def _size(account: Account) -> float:
    """Its plant or, where that is not known, its largest sum of rows."""
    rows = account.rows
    return abs(account.plant or (float(abs(rows.amount).max(initial=0)) if rows else 0.0))


def _header(flow: Flow, title: str, money: str, text: str) -> None:
    flow.heading(title)
    formats = {"Account": WORDS, money: MONEY, text: WORDS} | {
        " " * blank: WORDS for blank in range(1, flow.last_column - 1)
    }
    flow.page.constants(a1(flow.row, 0), formats, [])
    flow.row += 1
