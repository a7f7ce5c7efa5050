"""The Workings sheet of the depreciation workbook, and the formulas by which other sheets read the records in use."""

from xlsurvival.templates.depreciation import tables
from xlsurvival.templates.depreciation.settings import BANDS, LEDGER_SETTINGS, options_of
from xlsurvival.templates.kit import Area, Book, Call, if_any
from xlsurvival.templates.kit.styles import MONEY, ONE, PERCENT, YEAR

LEDGER_ROWS, MOST_YEARS = 10_000, 250
AGED = 'Records="aged"'
_POINTS = 81


def numbers(table: Area, header: str, first: str | None = None) -> str:
    """A spilled column as an argument: its spare cells, and rows with no number in the `first` column, are blank."""
    return f'IF(ISNUMBER({table.column(first or header)}),{table.column(header)},"")'


# Tables of the last two sheets, which earlier ones read.
_WORKINGS = "Workings"
PLANT = Area(_WORKINGS, 5, 0, MOST_YEARS, ("Vintage", "Cost"))
BALANCES = Area(_WORKINGS, 5, 3, MOST_YEARS, ("Year", "Additions", "Ending balance"))
SMOOTH = Area(_WORKINGS, 5, 7, _POINTS, ("Age", "Chosen", "Best fit", "Present"))
RATIOS = Area(_WORKINGS, 5, 12, MOST_YEARS, ("Year", "Net ratio", "Moving average"))
SIMULATED = Area("Computed mortality", 10, 0, LEDGER_ROWS, ("Vintage", "Year", "Amount", "Kind"))

# Balances do not depend on the curve.
TOTALS = Call("CM_SIMULATE", "Unaged_years", "Unaged_additions", '"O1"', "Unaged_retirements")
SALVAGE = Call(
    "NET_SALVAGE",
    *(f"Salvage_{name}" for name in ("year", "retirements", "salvage", "removal")),
    options='"window="&Window',
)
_LEDGERS = (
    Call("RR_LIFETABLE", "Vintages", "Years", "Amounts", "Kinds", options=options_of(*LEDGER_SETTINGS, *BANDS)),
    Call(
        "RR_LIFETABLE",
        *(numbers(SIMULATED, header, "Vintage") for header in SIMULATED.headers),
        options=options_of(LEDGER_SETTINGS[0], *BANDS),
    ),
)


def from_ledger(label: str) -> str:
    """A result of RR_LIFETABLE, for whichever ledger is in use."""
    return "IF({},{},{})".format(AGED, *(call.notes if label == "Notes" else call.pick(label) for call in _LEDGERS))


def best_curve(ranks: Area) -> str:
    """The first of a table of ranked curves, as curve text."""
    return f'IFERROR(CURVE_IOWA({ranks.cell("Type")},ROUND({ranks.cell("Life")},2)),"none")'


def lay_out(book: Book, table: Area) -> None:
    """Add the sheet. `table` is the life table."""
    page = book.page(
        _WORKINGS,
        "Workings",
        "The surviving plant, the unaged balances and the points of the charts. There is nothing to enter here.",
        [8, 14, 3, 8, 14, 15, 3, 8, 17, 17, 17, 3, 8, 11, 15],
    )
    page.freeze(5)
    page.spill("A5", from_ledger("Survivors"), {"Vintage": YEAR, "Cost": MONEY}, MOST_YEARS)
    formats = zip(BALANCES.headers, (YEAR, MONEY, MONEY), strict=True)
    totals = {name: (if_any("Unaged_years", TOTALS.pick(name)), look) for name, look in formats}
    page.columns("D5", totals, MOST_YEARS)

    age, oldest = SMOOTH.column("Age"), f"IFERROR(AGGREGATE(4,6,{table.column('Age')}),0)"
    lines = {"Age": (f"(SEQUENCE({_POINTS})-1)/{_POINTS - 1}*MAX(CURVE_QUANTILE(Chosen_curve,0.99),{oldest})", ONE)}
    for name, column, curve in zip(
        SMOOTH.headers[1:], "IJK", ("Chosen_curve", "Best_fit", "Present_curve"), strict=True
    ):
        page.formula(f"{column}4", f'"{name}: "&IF(LEN({curve})=0,"none",{curve})')
        lines[name] = f'IFERROR(CURVE_SURVIVAL({curve}&"",{age}),NA())', PERCENT
    page.hide_gaps(page.columns("H5", lines, _POINTS, fixed=True))
    # A chart would plot an empty ratio as 0.
    picks = {name: SALVAGE.pick(name) for name in RATIOS.headers}
    gaps = {
        name: (if_any("Salvage_year", f"IF(ISNUMBER({pick}),{pick},NA())", "NA()"), tables.SALVAGE[name])
        for name, pick in picks.items()
    }
    page.hide_gaps(page.columns("M5", gaps, MOST_YEARS, fixed=True))
