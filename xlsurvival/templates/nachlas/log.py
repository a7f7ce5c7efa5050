"""The sheets of the aging workbook that take logged conditions: the general model of equations 1 to 4."""

import math

from xlsurvival.templates.kit import Book, Call, Entry, Series, amounts, holds, no_points, rules
from xlsurvival.templates.kit.styles import FOUR, GENERAL, ONE, PERCENT, TWO, WORDS

_READINGS, _MEASURES, _TABLE_ROWS = 9_000, 6, 40
_VINTAGES = (1, 2)
# A generated day: load in percent of the rating, temperature in degrees Celsius, and relative humidity in percent.
_HOURS = range(24)
_SAMPLE = (
    [95 if 7 <= hour < 15 else 80 if 15 <= hour < 22 else 45 for hour in _HOURS],
    [round(24 + 9 * math.sin((hour - 9) * math.pi / 12), 1) for hour in _HOURS],
    [round(60 - 15 * math.sin((hour - 9) * math.pi / 12)) for hour in _HOURS],
)
_TEMPERATURES, _EFFECTS = (0, 20, 30, 40), {1: (-2, 0, 2, 6), 2: (-1.5, 0, 1.5, 4.5)}


def _profile(vintage: int) -> Call:
    own = (f"{name}_{vintage}" for name in ("Sensitivities", "Base", "Vintage_effect", "Effect_table"))
    return Call("AGING_PROFILE", "Log_times", "Log_measures", "Nominal_values", *own, options="Log_options")


def _if_used(vintage: int, formula: str, otherwise: str = '""') -> str:
    return f'IF(Base_{vintage}="",{otherwise},{formula})'


def lay_out(book: Book) -> None:
    """Add the sheets. They use the curve, the downtimes and the nominal policy of Table 1."""
    rates = _log(book)
    _sensitivities(book)
    _plan(book, rates)
    book.mark(holds("Log", [_HOURS, *_SAMPLE]), book.pages[-3:])


def _log(book: Book) -> dict[str, list[Series]]:
    page = book.page(
        "Log",
        "Logged conditions",
        f'Up to {_READINGS:,} readings, from time 0, of up to {_MEASURES} measures. "off" means no aging.',
        [10] + [12] * _MEASURES + [3, 8, 10, 10, 11] * 2,
    )
    page.freeze(5)
    reading = rules.NUMBER | {"error_type": "information", "error_message": 'Give a number, or "off".'}
    entries = [Entry("Time", _HOURS, rules.NOT_NEGATIVE, name="Log_times")]
    entries += [
        Entry(f"Measure {at + 1}", _SAMPLE[at] if at < len(_SAMPLE) else (), reading) for at in range(_MEASURES)
    ]
    page.inputs("A5", entries, _READINGS, "Log")
    page.define("Log_measures", f"B6:G{5 + _READINGS}")
    beside = page.reference(f"H6:H{5 + _READINGS}")
    page.cut_short(f"COUNTA({beside})>0", f"Measures beyond the first {_MEASURES} are left out. Undo the paste.")
    formats = {"Time": GENERAL, "Exponent": TWO, "Aging rate": FOUR, "Equivalent age": TWO}
    series: dict[str, list[Series]] = {"Aging rate": [], "Equivalent age": []}
    for vintage, column in zip(_VINTAGES, "IN", strict=True):
        page.heading(f"{column}4", f"Vintage {vintage}")
        details = _if_used(vintage, _profile(vintage).pick("Details"), no_points(formats))
        area = page.spill(f"{column}5", details, formats, _READINGS, fixed=True)
        page.hide_gaps(area)
        for name, lines in series.items():
            lines.append(Series(f"Vintage {vintage}", area.column("Time"), area.column(name)))
    return series


def _sensitivities(book: Book) -> None:
    page = book.page(
        "Sensitivities",
        "How each measure ages each vintage",
        "A sensitivity is what one unit above nominal adds to the exponent. For an effect that is not linear, leave it "
        "blank and fill in the table.",
        [10, 22, 11, 12, 12, 3, 10, 10, 10, 3, 10, 10, 10],
    )
    page.print_on_one_page()
    page.heading("A4", "Measures")
    page.constants("A6", {"Measure": GENERAL}, [[at + 1] for at in range(_MEASURES)], "cell")
    slopes = {1: (0.06, None, 0.01), 2: (0.05, None, 0.005)}
    entries = [
        Entry("Name", ("Load (% of rating)", "Temperature (°C)", "Humidity (%)"), rules.TEXT, WORDS),
        Entry("Nominal value", (70, 20, 50), rules.NUMBER, name="Nominal_values"),
        *(
            Entry(f"Sensitivity, vintage {vintage}", slopes[vintage], rules.NUMBER, name=f"Sensitivities_{vintage}")
            for vintage in _VINTAGES
        ),
    ]
    page.inputs("B6", entries, _MEASURES, "Measure_settings")
    for vintage, column in zip(_VINTAGES, "GK", strict=True):
        page.heading(f"{column}4", f"Table for vintage {vintage}")
        entries = [
            Entry("Measure", [2] * len(_TEMPERATURES), rules.between(1, _MEASURES, whole=True)),
            Entry("Value", _TEMPERATURES, rules.NUMBER),
            Entry("Effect", _EFFECTS[vintage], rules.NUMBER),
        ]
        page.inputs(f"{column}6", entries, _TABLE_ROWS, f"Effect_table_{vintage}")


def _plan(book: Book, series: dict[str, list[Series]]) -> None:
    page = book.page(
        "Log plan",
        "Maintenance under the logged conditions",
        "The best interval of two vintages, with the curve and downtimes of Table 1. For one, clear the other's base.",
        [26, 16, 20, 3] + [11] * 7,
    )
    page.print_on_one_page()
    page.heading("A4", "After the log")
    page.input("A5", "Repeat", "Log_repeat", 24, rules.POSITIVE, hint="When it starts again")
    page.input("A6", "Hold", "Log_hold", "no", rules.YES_NO, hint="Last reading lasts")
    page.define("Log_options", "A5:B6")
    stretched = "AND(COUNT(Log_times)>1,(N(Log_repeat)-MAX(Log_times))*(COUNT(Log_times)-1)>3*MAX(Log_times))"
    page.warning(stretched, "The last reading lasts far longer than the others. Check Repeat.")
    labels = ["Base", "Vintage effect", "Mean aging rate", "A under nominal policy", "Optimal tailored policy"]
    labels += ["A under tailored policy", "Fails before PM", "Median life"]
    page.put("A8", "", "header")
    for row, label in enumerate(labels, 9):
        page.put(f"A{row}", label, "label")
    for vintage, column, base, effect in zip(_VINTAGES, "BC", (1.25, 1.2), (0, -0.8), strict=True):
        page.put(f"{column}8", f"Vintage {vintage}", "header")
        for row, name, value, rule in ((9, "Base", base, rules.POSITIVE), (10, "Vintage_effect", effect, rules.NUMBER)):
            page.entries(f"{column}{row}", f"{name}_{vintage}", [value], rule)
        profile = _profile(vintage)
        aging = profile.pick("Table")
        plan = Call("PM_TAU_OPT", "Curve", "Repair_time", "PM_time", aging)
        results = (
            (profile.pick("Mean rate"), FOUR),
            (f"PM_AVAILABILITY(Curve,Nominal_policy,Repair_time,PM_time,{aging})", FOUR),
            (plan.pick(), ONE),
            (f"PM_AVAILABILITY(Curve,{column}13,Repair_time,PM_time,{aging})", FOUR),
            (plan.pick("Failures per cycle"), PERCENT),
            (f"CURVE_QUANTILE(Curve,0.5,{aging})", ONE),
        )
        for row, (formula, number_format) in enumerate(results, 11):
            page.formula(f"{column}{row}", _if_used(vintage, formula), number_format, "result")
        top, rate = 13 + 5 * vintage, page.reference(f"{column}11")
        notes = _if_used(vintage, f"IF(ISERROR({rate}),{profile.notes},{plan.notes})")
        page.notes(f"A{top}:C{top + 4}", notes, f"Log_notes_{vintage}", f"vintage {vintage}")
    for (name, lines), over in zip(series.items(), ("E4:K19", "E21:K36"), strict=True):
        page.chart(over, f"{name} over the log", amounts("Time"), amounts(name), lines)
