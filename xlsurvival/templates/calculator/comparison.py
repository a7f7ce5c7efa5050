"""The calculator's two curves against an observed life table."""

from collections.abc import Callable
from functools import partial

import numpy as np

from xlsurvival.core.curves import Iowa
from xlsurvival.templates.calculator import pasted
from xlsurvival.templates.kit import AGE, SURVIVING, Area, Book, Entry, Page, Series, holds, rules
from xlsurvival.templates.kit.native import TYPE_RULE, ChosenCurve, lay_out_workings
from xlsurvival.templates.kit.styles import FOUR, GENERAL, ONE, PERCENT_TWO, TWO

_ROOM, _POINTS = 150, 61
_CURVES = {"First": ("R2.5", 30), "Second": ("S1", 34)}
_TOP = 8  # the first row of the table of differences
_HEADERS = (
    "Age",
    "As pasted",
    "Row is used",
    "Age drawn",
    "Share drawn",
    *_CURVES,
    *(f"{name}, squared" for name in _CURVES),
)


def lay_out(book: Book) -> Callable[[], None]:
    """Add the sheets for the reader. What is returned adds their workings, and fills them in."""
    about = "Which of two curves lies closer to the table on the sheet Observed. Every age counts alike."
    page = book.page("Compare", "Two curves against a life table", about, [32, 17, 17, 2, *[10] * 9])
    page.print_on_one_page()
    page.headers("A5", "Your choices", *(f"{name} curve" for name in _CURVES))
    page.put("A6", "Curve type", "label")
    page.put("A7", "Average life (years)", "label")
    for column, (name, (kind, life)) in zip("BC", _CURVES.items(), strict=True):
        page.entries(f"{column}6", f"{name}_type", [kind], TYPE_RULE)
        page.entries(f"{column}7", f"{name}_life", [life], rules.POSITIVE)
    page.input("A8", "Oldest age to count (optional)", "Oldest_age", None, rules.POSITIVE)

    about = "Paste each age, and the share that survives at it: as 0.95, 95% or 95."
    data = book.page("Observed", "Observed life table", about, [12, 14, *[12] * 6], wide=False)
    ages = np.append(0, np.arange(0.5, 45))
    rates = Iowa("R2", 31).retirement_rate(ages[:-1]) * (1 + 0.35 * np.sin(2.3 * ages[:-1]))
    surviving = np.round(np.append(1, np.cumprod(1 - rates)), 4)
    entries = [
        Entry("Age", list(ages), rules.NOT_NEGATIVE, ONE, "Observed_ages"),
        Entry("Surviving", list(surviving), rules.between(0, 100), GENERAL, "Observed_surviving"),
    ]
    data.inputs("A4", entries, _ROOM)
    data.freeze(4)
    book.mark(holds("Observed_surviving", [surviving]), [page, data])
    return partial(_fill_in, book, page, data)


def _fill_in(book: Book, page: Page, data: Page) -> None:
    about = "Each curve at the observed ages, and its squared difference from the table, in percentage points."
    sheet = book.page("Differences", "Differences", about, [24, *[12] * 8], wide=False)
    table = Area(sheet.name, _TOP, 0, _ROOM, _HEADERS)

    def age(row: int) -> str:
        if row >= _ROOM:
            return f"Chart_end*{row - _ROOM}/{_POINTS - 1}"
        return f'IF({table.cell("Row is used", row)}=1,{table.cell("Age", row)},"")'

    curves = {name: ChosenCurve(f"{name}_type", f"{name}_life") for name in _CURVES}
    about = "One curve of Compare at the observed ages, then at those of the chart."
    workings = {
        name: lay_out_workings(book, f"{name} curve workings", about, curve, age, _ROOM + _POINTS, lives=False)
        for name, curve in curves.items()
    }
    _lay_out_differences(sheet, table, curves, workings)
    sound = pasted.check(
        data, table, "Observed_ages", "Observed_surviving", "Give an age, and a share up to 100%, as numbers."
    )
    observed, drawn = table.column("Share drawn"), table.column("Age drawn")
    rising = f"SLOPE({table.column('As pasted')},{table.column('Age')})>0"
    data.warning(rising, "The shares rise with age. Give the share that survives, not the share retired.")
    data.warning("MAX(Observed_surviving)<0.5*Full_share", "No share reaches 50%. Give the share that survives.")
    data.warning("MIN(Observed_ages)>1500", "The ages look like years. Give the years since the plant was placed.")
    page.warning(f"NOT({sound})", "The sheet Observed is empty, or has a row that cannot be used.")
    limited = "OR(ISBLANK(Oldest_age),N(Oldest_age)>0)"
    page.warning(f"NOT({limited})", "The oldest age must be a number above 0, or blank.")

    page.headers("A10", "Results", *(f"{name} curve" for name in _CURVES))
    labels = (
        "Curve",
        "Ages counted",
        "Sum of squared differences",
        "Residual measure (points)",
        "Evidence for the curve",
    )
    for row, label in enumerate(labels, 11):
        page.put(f"A{row}", label, "label")
    series = [Series("Observed", drawn, observed, "points", 7)]
    for column, (name, curve) in zip("BC", curves.items(), strict=True):
        curve.warn(page)
        squares = table.column(f"{name}, squared")
        results = {
            "curve": (curve.text, GENERAL),
            "ages": (f"COUNT({squares})", GENERAL),
            "squares": (f"IF(AND({sound},{limited},{column}12>0),SUM({squares}),NA())", TWO),
            "residual": (f"SQRT({column}13/{column}12)", TWO),
            "status": (curve.about("Type_status"), GENERAL),
        }
        for row, (result, (formula, style)) in enumerate(results.items(), 11):
            book.define(f"{name}_{result}", page.formula(f"{column}{row}", formula, style, "result"))
        line = workings[name].rows(_ROOM, _POINTS)
        series.append(
            Series(
                f"={page.reference(f'{column}11')}",
                line.column("Age"),
                line.column("Surviving"),
                colour=len(series) - 1,
            )
        )
    closer = 'IF(First_squares=Second_squares,"neither",IF(First_squares<Second_squares,First_curve,Second_curve))'
    page.value("A17", "Closer to the table", closer, GENERAL, "Closer_curve")
    page.paragraph(
        "A19:C24",
        "Differences are in percentage points. The residual measure is the root of their mean square. The oldest ages "
        "of a table rest on little plant, and are often left out.",
        "remark",
    )
    page.chart("E5:M27", "Observed and chosen curves", AGE, SURVIVING, series)


def _lay_out_differences(page: Page, table: Area, curves: dict[str, ChosenCurve], workings: dict[str, Area]) -> None:
    page.value(
        "A4", "100% is pasted as", f'IF(COUNTIF({table.column("As pasted")},">2")>0,100,1)', GENERAL, "Full_share"
    )
    ends = ",".join(f"{curve.life}*{curve.about('Type_last_age')}" for curve in curves.values())
    page.value("A5", "The longer curve ends at", f"MAX({ends})", ONE, "Longer_end")
    page.value("A6", "The chart ends at", "MIN(Longer_end,2.5*MAX(First_life,Second_life))", ONE, "Chart_end")

    def if_used(formula: str, otherwise: str) -> Callable[[int], str]:
        return lambda row: f"IF(C{{row}}=1,{formula},{otherwise})".format(row=_TOP + row + 1)

    def drawn(formula: str, column: str, start: int) -> Callable[[int], str]:
        """A chart would draw empty text as 0, so a row that is not used repeats the point before it."""
        return lambda row: if_used(formula, f"{column}{_TOP + row}" if row else str(start))(row)

    def sound(row: int) -> str:
        age, share = f"A{_TOP + row + 1}", f"B{_TOP + row + 1}"
        return pasted.verdict(age, share, f"{age}>=0,{share}>=0,{share}<=Full_share")

    def on_curve(name: str, row: int) -> str:
        return workings[name].cell("Surviving", row)

    columns: dict[str, tuple[Callable[[int], str], str]] = {
        "Age": (partial(pasted.item, "Observed_ages"), ONE),
        "As pasted": (partial(pasted.item, "Observed_surviving"), GENERAL),
        "Row is used": (sound, GENERAL),
        "Age drawn": (drawn("A{row}", "D", 0), ONE),
        "Share drawn": (drawn("B{row}/Full_share", "E", 1), PERCENT_TWO),
    }
    columns |= {name: (partial(on_curve, name), PERCENT_TWO) for name in curves}
    for name, column in zip(curves, "FG", strict=True):
        squared = f'IF(OR(ISBLANK(Oldest_age),A{{row}}<=Oldest_age),(100*({column}{{row}}-E{{row}}))^2,"")'
        columns[f"{name}, squared"] = if_used(squared, '""'), FOUR
    page.filled(f"A{_TOP}", columns, _ROOM)
