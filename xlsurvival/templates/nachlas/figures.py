"""The charts of the aging workbook: the five figures, and equivalent age beside the two simpler models."""

from functools import partial

from xlsurvival.templates.kit import SURVIVING, Axis, Book, Page, Series, amounts, rules
from xlsurvival.templates.kit.area import a1
from xlsurvival.templates.kit.charts import Style
from xlsurvival.templates.kit.styles import FOUR, ONE, TWO, WORDS

_POINTS = 401
_MODELS = {
    "Equivalent age": "CURVE_AGED(Curve,INDEX(Parameters,Compared_case,0))",
    "Proportional hazards": "CURVE_PH(Curve,PH_used)",
    "Accelerated life": "CURVE_ALT(Curve,ALT_used)",
}
_TIME = amounts("Time")


def lay_out(book: Book, cases: int) -> None:
    """Add the sheets. `cases` is how many Table 1 has room for."""
    about = "The paper's five figures, and availability against the interval. Choose their cases on Figure data."
    figures = book.page("Figures 1 to 5", "Equivalent age and reliability", about, [11] * 14, wide=False)
    figures.print_on_one_page()
    case = rules.between(1, cases, whole=True)
    _figures(book, figures, _simpler_models(book, case), case)


def _simpler_models(book: Book, case: rules.Rule) -> Page:
    page = book.page(
        "PH and ALT",
        "Proportional hazards and accelerated life",
        "Equations 25 to 28. A constant factor can match a case's mean aging, but not its peaks.",
        [29, 11, 11, 13, 15, 13, 14],
    )
    page.print_on_one_page()
    page.input("A4", "Case to compare", "Compared_case", 2, case, hint="Its row on Table 1.")
    hint = "Blank: the one that matches the case's median."
    page.input("A5", "Proportional hazards factor", "PH_factor", None, rules.POSITIVE, hint=hint)
    page.input("A6", "Accelerated life factor", "ALT_factor", None, rules.POSITIVE, hint=hint)
    # No hazard factor can move a median into ages at which nothing fails.
    matching = "IFERROR(LN(0.5)/LN(CURVE_SURVIVAL(Curve,D9)),1)", "CURVE_QUANTILE(Curve,0.5)/D9"
    factors = (
        '""',
        *(f'IF({name}="",{match},{name})' for name, match in zip(("PH_factor", "ALT_factor"), matching, strict=True)),
    )
    page.filled("B8", {"Factor": (factors.__getitem__, TWO)}, 3)
    page.define("PH_used", "B10")
    page.define("ALT_used", "B11")
    page.put("A8", "Model", "header", WORDS)
    for row, label in enumerate(_MODELS, 9):
        page.put(f"A{row}", label, "label")
    curves = list(_MODELS.values())
    columns = {
        "Mean life": ('CURVE_STATS({},"Mean")', ONE),
        "Median life": ('CURVE_STATS({},"Median")', ONE),
        "Its best policy": ("PM_TAU_OPT({0},Repair_time,PM_time)", ONE),
        "A that it predicts": ("PM_AVAILABILITY({0},E{1},Repair_time,PM_time)", FOUR),
        "A that the case gets": (f"PM_AVAILABILITY({curves[0]},E{{1}},Repair_time,PM_time)", FOUR),
    }

    def in_row(formula: str, row: int) -> str:
        return formula.format(curves[row], row + 9)

    page.filled("C8", {header: (partial(in_row, formula), form) for header, (formula, form) in columns.items()}, 3)
    return page


def _figures(book: Book, figures: Page, simpler: Page, case: rules.Rule) -> None:
    page = book.page(
        "Figure data",
        "The points of the figures",
        "Above each column, choose its case by its row on Table 1. A blank leaves the line out.",
        [18, 11] + [11] * 22 + [12] * 3,
    )
    page.freeze(10, 2)
    page.worksheet.repeat_rows(6, 9)
    page.worksheet.repeat_columns(0, 1)
    page.print_across(2)
    hint = "Blank: chosen from the curve."
    page.input("A4", "Figures 1, 2 end", "Age_span", None, rules.POSITIVE, hint=hint)
    page.input("A5", "The others end", "Life_span", None, rules.POSITIVE, hint=hint)
    spans = {
        "Time, Figures 1 and 2": 'IF(Age_span="",CURVE_QUANTILE(Curve,0.5)/9,Age_span)',
        "Time, others": 'IF(Life_span="",CURVE_QUANTILE(Curve,0.5)*1.1,Life_span)',
    }
    # The first point lies just past 0, where a density may be infinite.
    steps = f"(SEQUENCE({_POINTS})-0.999)/{_POINTS - 1}"
    times = page.columns("A10", {name: (f"{span}*{steps}", TWO) for name, span in spans.items()}, _POINTS, fixed=True)
    early, late = map(times.column, spans)
    age, survival = f"EQUIV_AGE({{}},{early})", f"CURVE_SURVIVAL(Curve,{late},{{}})"
    density, share = f"CURVE_DENSITY(Curve,{late},{{}})", f"PM_AVAILABILITY(Curve,{late},Repair_time,PM_time,{{}})"
    # So short an interval has an availability near 0, which would flatten the rest of the chart.
    share = f"IF({late}<MAX({late})/10,NA(),{share})"
    equivalent = amounts("Equivalent age")
    charts = (
        ("Figure 1. Equivalent age", (1, 2, 4, 6), age, TWO, equivalent),
        ("Figure 2. Vintage and equivalent age", (4, 5, 6, 7), age, TWO, equivalent),
        ("Figure 3. Reliability", (1, 2, 4, 6), survival, FOUR, SURVIVING),
        ("Figure 4. Failure time density", (1, 2, 4, 6), density, "0.000000", amounts("Density")),
        ("Figure 5. Vintage and reliability", (6, 7), survival, FOUR, SURVIVING),
        ("Availability against the interval", (1, 2, 3), share, FOUR, Axis("Availability", "0.000")),
    )
    column = 2
    for number, (title, rows, formula, number_format, axis) in enumerate(charts):
        x, first, series = early if formula == age else late, column, []
        page.put(a1(6, column), title.partition(".")[0].partition(" against")[0], "heading")
        for _ in rows:
            choice, name = a1(7, column), a1(8, column)
            chosen = f"IF(N({choice})<1,FALSE,COUNTA(INDEX(Parameters,{choice},0))>0)"
            label = f'IF({chosen},INDEX(Case_names,{choice})&"-"&INDEX(Vintages,{choice}),"none")'
            points = f"IF({chosen},{formula.format(f'INDEX(Parameters,{choice},0)')},NA())"
            area = page.columns(a1(9, column), {axis.title: (points, number_format)}, _POINTS, fixed=True)
            page.hide_gaps(area)
            series.append(Series(f"={page.formula(name, label, style='result')}", x, area.column(axis.title)))
            column += 1
        page.entries(f"{a1(7, first)}:{a1(7, column - 1)}", f"Chart_{number + 1}_cases", rows, case)
        top, left = 3 + 19 * (number // 2), 7 * (number % 2)
        figures.chart(f"{a1(top, left)}:{a1(top + 17, left + 6)}", title, _TIME, axis, series)
    page.put("A8", "Row on Table 1", "label")
    page.put("A9", "Case", "label")

    page.put(a1(6, column), "PH and ALT", "heading")
    hazards = {name: (f"IFERROR(CURVE_HAZARD({curve},{late}/2),NA())", "0.000000") for name, curve in _MODELS.items()}
    area = page.columns(a1(9, column), {"Time": (f"{late}/2", TWO)} | hazards, _POINTS, fixed=True)
    page.hide_gaps(area)
    styles: tuple[Style, ...] = ("line", "dashed", "line")
    series = [
        Series(name, area.column("Time"), area.column(name), style) for name, style in zip(_MODELS, styles, strict=True)
    ]
    simpler.chart("A13:G32", "Failure rate under each model", _TIME, amounts("Failure rate"), series)
