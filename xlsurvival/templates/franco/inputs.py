"""The sheets of the Franco workbook that take the user's data, and the formulas that carry it to the others."""

from collections.abc import Mapping, Sequence
from typing import Any

from xlsurvival.templates.franco.sample import SHIPMENT_CHANGES, STOCK_CHANGES, sample
from xlsurvival.templates.kit import Book, Call, Entry, Setting, holds, if_any, rules
from xlsurvival.templates.kit.rules import Rule
from xlsurvival.templates.kit.styles import GENERAL, PERCENT, WORDS, YEAR

SHIPMENT_YEARS, STOCK_YEARS, BINS = 300, 200, 2_000
# Counts may be in units or in millions.
UNITS = "[>=100]#,##0;[<=-100]-#,##0;0.00"
_ADJUSTMENTS, _RESPONSES = 100, 20_000
_CHANGE = rules.between(-0.999, 0.999, message="Give a change between -100% and 100%.")
_AGE = rules.between(0, 1000, whole=True) | {
    "error_type": "information",
    "error_message": 'This takes a whole age, or a label such as "2 to 4" or "20+".',
}


def adjustment(series: str, prefix: str) -> Call:
    """The call that applies one of the two chains of Table 1."""
    return Call("STOCK_ADJUST", series, *(f"{prefix}_{part}" for part in ("changes", "reasons", "from", "to")))


def papers_changes(prefix: str) -> str:
    """The condition that one of the two chains is still the paper's."""
    changes = STOCK_CHANGES if prefix == "Stock" else SHIPMENT_CHANGES
    return f"ABS(SUMSQ({prefix}_changes)-{sum(change**2 for _, change, _ in changes):.6f})<1E-9"


def adjusted_shipments() -> str:
    return adjustment("Shipments", "Shipment").pick("Table")


def adjusted_stock() -> str:
    return if_any("Stock", adjustment("Stock", "Stock").pick("Table"))


def model(curve: str = "Fitted_curve", **surveys: str) -> Call:
    """The stock that a curve implies, beside any surveys."""
    return Call("STOCK_MODEL", adjusted_shipments(), curve, **surveys, options='"age="&Age_rule')


def _entries(rows: Sequence[Sequence[Any]], columns: Mapping[str, tuple[Rule, str, str | None]]) -> list[Entry]:
    return [Entry(header, [row[at] for row in rows], *kind) for at, (header, kind) in enumerate(columns.items())]


def data_page(book: Book) -> None:
    page = book.page(
        "Data",
        "Shipments and surveys",
        "Yearly shipments, and the total stock, the stock by age, or both. Count all in the same units.",
        [8, 13, 3, 8, 13, 15, 3, 8, 17, 10, 13, 15],
        wide=False,
    )
    data = sample()
    year, units = {"Year": (rules.YEAR, YEAR, None)}, {"Units": (rules.NOT_NEGATIVE, UNITS, None)}
    error = {"Standard error": (rules.POSITIVE, UNITS, None)}
    ages = {"First age, or label": (_AGE, GENERAL, None), "Last age": (_AGE, GENERAL, None)}
    same = []
    for at, title, name, rows, columns, room in (
        ("A", "Shipments", "Shipments", data.shipments, year | units, SHIPMENT_YEARS),
        ("D", "Total stock", "Stock", data.stock, year | units | error, STOCK_YEARS),
        ("H", "Stock by age", "Age_bins", data.age_bins, year | ages | units | error, BINS),
    ):
        page.heading(f"{at}6", title)
        page.inputs(f"{at}7", _entries(rows, columns), room, name)
        same.append(holds(name, rows))
    page.freeze(7)
    kinds = f'IF(AND({",".join(same)}),"generated sample",IF(OR({",".join(same)}),"partly sample","your own"))'
    page.put("A4", "These data are:", "heading")
    page.formula("D4", kinds, WORDS, "heading")
    page.define("Data_source", "D4")
    page.warning('Data_source="partly sample"', "Some of the generated sample remains. Clear or replace it.")


def settings_page(book: Book) -> None:
    page = book.page("Settings", "Settings", "How to fit. The defaults are the paper's.", [14, 12, 78], wide=False)
    page.print_on_one_page()
    ages, errors = rules.one_of(["whole", "mid-year"]), rules.one_of(["absolute", "relative"])
    settings = (
        Setting(
            "From", "First_survey", None, rules.YEAR, hint="First survey year of the main fit. Blank for the earliest."
        ),
        Setting("To", "Last_survey", None, rules.YEAR, hint="Its last survey year. Blank for the latest."),
        Setting("Delay", "Fixed_delay", None, rules.NOT_NEGATIVE, hint="Fixes the delay. Blank to fit it."),
        Setting("Shape", "Fixed_shape", None, rules.between(0.2, 50), hint="Fixes the shape. Blank to fit it."),
        Setting("Min delay", "Min_delay", 1, rules.NOT_NEGATIVE, hint="The least delay allowed, in years."),
        Setting("Age", "Age_rule", "whole", ages, hint="Mid-year adds half a year to every age."),
        Setting("Errors", "Error_rule", "absolute", errors, hint="Relative takes the standard errors only as weights."),
        Setting("Confidence", "Confidence", 0.95, rules.SHARE, "0%", "Of the lower and upper limits."),
        Setting(
            "Split", "Split_year", 2000, rules.YEAR, hint="Table 2 fits the surveys before this year, then the rest."
        ),
        Setting("Recent", "Recent_year", 2005, rules.YEAR, hint="Table 2 also fits the surveys after this year."),
    )
    page.settings("A4", settings)
    page.define("Fit_options", "A5:B12")
    page.define("Scenario_options", "A7:B14")


def adjustments_page(book: Book) -> None:
    page = book.page(
        "Table 1",
        "Table 1. Data gaps and adjustments",
        "Each change multiplies the units on Data in its years (blank for all). The age bins are used as they stand.",
        [34, 10, 9, 9, 3, 34, 10, 9, 9],
    )
    for (left, right), title, series, prefix, changes in (
        ("AD", "Total stock", "Stock", "Stock", STOCK_CHANGES),
        ("FI", "Shipments", "Shipments", "Shipment", SHIPMENT_CHANGES),
    ):
        call = adjustment(series, prefix)
        page.heading(f"{left}4", title)
        overall = if_any(series, call.pick("Overall change"), "0")
        page.value(f"{left}5", "Overall change", overall, PERCENT, f"{prefix}_overall_change")
        page.notes(f"{left}6:{right}8", if_any(series, call.notes), f"{prefix}_notes", title.lower())
        own = f'AND(Data_source<>"generated sample",COUNTA({series})>0,{papers_changes(prefix)})'
        page.warning(own, f"The changes to the {title.lower()} are the paper's, for boilers. Clear or replace them.")
        columns = {
            "Adjustment": (rules.TEXT, WORDS, f"{prefix}_reasons"),
            "Change": (_CHANGE, PERCENT, f"{prefix}_changes"),
            "From": (rules.YEAR, YEAR, f"{prefix}_from"),
            "To": (rules.YEAR, YEAR, f"{prefix}_to"),
        }
        page.inputs(f"{left}10", _entries([(*row, None) for row in changes], columns), _ADJUSTMENTS)


def responses_page(book: Book) -> None:
    page = book.page(
        "Responses",
        "From survey responses to age bins",
        "Optional. Paste the bins made here into Data, as values.",
        [8, 15, 11, 9, 9, 3, 9, 3, 8, 9, 9, 12, 15],
        wide=False,
    )
    columns = {
        "Year": (rules.YEAR, YEAR, "Response_years"),
        "Age reported": (rules.TEXT, GENERAL, "Response_ages"),
        "Weight": (rules.NOT_NEGATIVE, UNITS, "Response_weights"),
        "Homes sharing": (rules.between(1, 100_000), GENERAL, "Response_sharing"),
        "Units in home": (rules.NOT_NEGATIVE, GENERAL, "Response_quantity"),
    }
    page.input(
        "B4", "Scale", "Scale_to_stock", "yes", rules.YES_NO, hint="Scales each year to the adjusted total stock."
    )
    page.inputs("A9", _entries(sample().responses, columns), _RESPONSES)
    page.inputs("G9", [Entry("Bins start at", (0, 5, 10, 15, 20), _AGE, name="Bin_starts")], 200)
    stock = f'IF(Scale_to_stock="yes",{adjusted_stock()},"")'
    call = Call("STOCK_BINS", *(name for *_, name in columns.values()), stock, "Bin_starts")
    formats = {"Year": YEAR, "First age": GENERAL, "Last age": GENERAL, "Units": UNITS, "Standard error": UNITS}
    # The sample's responses belong to the sample's stock, so other data without responses leave this empty.
    book.mark(generated := holds("Response_weights", [[row[2] for row in sample().responses]]), [page])
    unused = f'OR(COUNTA(Response_years)=0,AND(Data_source<>"generated sample",{generated}))'
    page.notes("A5:M8", f'IF({unused},"",{call.notes})')
    page.spill("I9", f'IF({unused},"",{call.pick("Table")})', formats, BINS)
    page.freeze(9)
