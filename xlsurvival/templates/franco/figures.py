"""The five figures of the Franco workbook."""

from collections.abc import Callable

from xlsurvival.templates.franco import inputs
from xlsurvival.templates.kit import AGE, SURVIVING, YEARS, Area, Axis, Book, Call, Page, Series, amounts, if_any, rules
from xlsurvival.templates.kit.styles import COUNT, GENERAL, ONE, PERCENT, YEAR

_RETIRING = Axis("Retiring a year", PERCENT, 0)
_POINTS, _SURVEYS_SHOWN = 41, 8


def lay_out(book: Book) -> None:
    """Add the sheets of Figures 1 to 4."""
    _weibull_curves(book)
    _series(book)
    _age_shares(book)


def fitted_curves(page: Page) -> None:
    """Figure 5, and its points."""
    last = "MIN(CURVE_QUANTILE(Fitted_curve,0.999),4*Fitted_median)"
    ages = page.columns("N5", {"Age": (f"{last}*(SEQUENCE({_POINTS})-1)/{_POINTS - 1}", ONE)}, _POINTS, fixed=True)
    age = ages.column("Age")
    columns = {
        "Surviving": (f"CURVE_SURVIVAL(Fitted_curve,{age})", PERCENT),
        "Retiring a year": (f"IFERROR(CURVE_DENSITY(Fitted_curve,{age}),NA())", "0.00%"),
    }
    curve = page.columns("O5", columns, _POINTS, fixed=True)
    retiring = Series("Retiring", age, curve.column("Retiring a year"), colour=1)
    page.chart("G5:L24", "Figure 5. Lifetime distribution", AGE, _RETIRING, [retiring])
    page.chart("G26:L46", "Figure 5. Survival", AGE, SURVIVING, [Series("Surviving", age, curve.column("Surviving"))])


def _weibull_curves(book: Book) -> None:
    about = "The paper draws the family with several scales and shapes. Here they are yours to choose."
    page = book.page("Figure 1", "Figure 1. Weibull distributions", about, [7, *[12] * 8, 3, *[13] * 6])
    page.print_on_one_page()
    for column, header, values, rule in (
        ("A", "Scale", (20, 20, 20, 30), rules.POSITIVE),
        ("B", "Shape", (1, 2, 4, 2), rules.POSITIVE),
        ("C", "Delay", (1, 1, 1, 1), rules.NOT_NEGATIVE),
    ):
        page.put(f"{column}4", header, "header")
        page.entries(f"{column}5:{column}8", f"Example_{header.lower()}s", values, rule)
    names = [page.formula(f"D{row}", f'"Scale "&A{row}&", shape "&B{row}', style="hint") for row in range(5, 9)]
    ages = page.filled("A10", {"Age": (lambda row: f"2*MAX(Example_scales)*{row}/{_POINTS - 1}", ONE)}, _POINTS)
    age = ages.column("Age")
    for at, over, title, axis, function in (
        ("B10", "K4:P26", "Figure 1. Probability density", _RETIRING, "CURVE_DENSITY"),
        ("F10", "K28:P51", "Figure 1. Survival", SURVIVING, "CURVE_SURVIVAL"),
    ):
        columns = {
            f"{axis.title.split()[0]} {row - 4}": (
                f"IFERROR({function}(CURVE_WEIBULL(A{row},B{row},C{row}),{age}),NA())",
                PERCENT,
            )
            for row in range(5, 9)
        }
        table = page.columns(at, columns, _POINTS, fixed=True)
        series = [Series(f"={name}", age, table.column(header)) for name, header in zip(names, columns, strict=True)]
        page.chart(over, title, AGE, axis, series)


def _series(book: Book) -> None:
    about = "Total stock and shipments, before and after the adjustments of Table 1."
    widths = [*[11] * 6, 3, 7, 12, 12, 3, 7, 12, 12, 3, 7, 12]
    page = book.page("Figures 2 and 4", "Total stock and shipments", about, widths)

    def both(at: str, title: str, series: str, prefix: str, room: int) -> Area:
        before, after = Call("STOCK_ADJUST", series), inputs.adjustment(series, prefix)
        picks = {"Year": before.pick("Year"), "Unadjusted": before.pick("Units"), "Adjusted": after.pick("Units")}
        page.put(f"{at}4", title, "heading")
        columns = {name: (if_any(series, pick, "NA()"), inputs.UNITS) for name, pick in picks.items()}
        # A series with no year at all would pull the chart's axis back to 0.
        columns["Year"] = if_any(series, picks["Year"], "MIN(INDEX(Shipments,0,1))"), YEAR
        return page.columns(f"{at}5", columns, room + 1)

    stock = both("H", "Total stock", "Stock", "Stock", inputs.STOCK_YEARS)
    shipments = both("L", "Shipments", "Shipments", "Shipment", inputs.SHIPMENT_YEARS)
    page.put("P4", "Fitted curve", "heading")
    # A year left out of the shipments ends this line, though the fit may not need that year.
    columns = {"Year": YEAR, "Modeled": inputs.UNITS}
    picks = {name: (f"IFERROR({inputs.model().pick(name)},NA())", look) for name, look in columns.items()}
    modeled = page.columns("P5", picks, inputs.SHIPMENT_YEARS + 1)
    page.freeze(5)

    def points(table: Area) -> list[Series]:
        looks = {"Unadjusted": 3, "Adjusted": 0}
        return [Series(name, table.column("Year"), table.column(name), "points", at) for name, at in looks.items()]

    line = Series("Modeled", modeled.column("Year"), modeled.column("Modeled"), colour=1)
    page.chart("A6:F22", "Figure 2. Total stock", YEARS, amounts("Units in use"), [*points(stock), line])
    page.chart("A23:F38", "Figure 4. Shipments", YEARS, amounts("Units shipped"), points(shipments))


def _age_shares(book: Book) -> None:
    about = f"The age bins of up to {_SURVEYS_SHOWN} surveys, as shares of each survey's stock."
    page = book.page("Figure 3", "Figure 3. Age distribution", about, [21, *[11] * 5, 3, 8, 11, 10, 11], wide=False)
    page.input("A5", "First survey shown", "First_shown", None, rules.YEAR, YEAR, "Blank for the earliest.")
    page.put("A6", "Groups start at age", "label")
    page.put("B6", 0)
    page.entries("C6:E6", "Older_groups", (5, 10, 20), rules.between(1, 1000, whole=True))
    page.define("Age_groups", "B6:E6")

    # Only the surveys' own figures are taken from the model, so any curve will do.
    bins = inputs.model('"10-SQ"', age_bins="Age_bins")
    grouped = Call("STOCK_BINS", *map(bins.pick, ("Year", "Age bin", "Observed")), bins="Age_groups")
    formats = {"Year": YEAR, "Age bin": GENERAL, "Share": PERCENT, "Responses": COUNT}
    shares = page.spill("H5", if_any("Age_bins", grouped.pick("Shares"), "NA()"), formats, inputs.BINS)
    page.worksheet.set_column("K:K", None, None, {"hidden": True})
    years = shares.column("Year")

    def survey(row: int) -> str:
        after = f"A{8 + row}" if row else "N(First_shown)-1"
        return f'{{IFERROR(SMALL(IF(ISNUMBER({years}),IF({years}>{after},{years})),1),"")}}'

    def share(column: str) -> Callable[[int], str]:
        labels, parts = shares.column("Age bin"), shares.column("Share")
        total = f'SUM(IF(ISNUMBER({years}),IF(({years}=$A#)*({labels}&""={column}$8),{parts})))'
        return lambda row: f"{{IF(ISNUMBER($A#),{total},NA())}}".replace("#", str(9 + row))

    columns = {"Survey": (survey, YEAR)} | {column: (share(column), PERCENT) for column in "BCDE"}
    matrix = page.filled("A8", columns, _SURVEYS_SHOWN)
    for column, following in zip("BCD", "CDE", strict=True):
        label = f'{column}6&IF({following}6-{column}6>1," to "&({following}6-1),"")'
        page.formula(f"{column}8", label, style="header")
    page.formula("E8", 'E6&"+"', style="header")
    series = [
        Series(f"={matrix.cell(name, -1)}", matrix.column("Survey"), matrix.column(name), "stacked") for name in "BCDE"
    ]
    page.chart("A19:F36", "Figure 3. Stock by age", Axis("Survey year"), Axis("Share of stock", "0%", 0, 1), series)
    short = 'SUMIF(B9:E16,">=0")<COUNT(A9:A16)-1E-9'
    spans = f'IF({short},"A bin that spans two groups is not drawn. Start the groups where bins do. ","")'
    later = (
        f'IF(ISNUMBER(A16),IF(COUNTIF({years},">"&A16)>0,"Later surveys are not drawn. Choose the first shown.",""),"")'
    )
    page.remark("A17:F18", f"{spans}&{later}")
