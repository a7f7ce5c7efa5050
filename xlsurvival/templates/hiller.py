"""The workbook of Hiller, "Determining Equipment Service Life"."""

from collections.abc import Callable

from xlsurvival.templates.kit import (
    Area,
    Book,
    Introduction,
    PrintedFigure,
    Setting,
    Template,
    against_the_paper,
    rules,
    units,
)
from xlsurvival.templates.kit.charts import AGE, SURVIVING, Axis, Series, amounts
from xlsurvival.templates.kit.formulas import Call, agrees, holds, used
from xlsurvival.templates.kit.styles import COUNT, GENERAL, ONE, PERCENT, TWO, YEAR_OR_DATE

IN_USE = "Still in use"
# Table 1: units 1001 to 1020.
INSTALLED = (
    *(1980, 1994, 1976, 1981, 1985, 1987, 1992, 1977, 1984, 1990),
    *(1978, 1980, 1983, 1979, 1981, 1988, 1980, 1987, 1979, 1983),
)
REMOVED = (
    *(IN_USE, IN_USE, 1983, IN_USE, IN_USE, IN_USE, IN_USE, 1988, 1989, IN_USE),
    *(1992, 1993, IN_USE, IN_USE, 1989, IN_USE, 1988, IN_USE, 1990, IN_USE),
)
# Table 1's last three columns: age at removal, greatest possible age, censoring age.
_PRINTED_AGES = (
    *((None, 15, 15), (None, 1, 1), (7, 19, None), (None, 14, 14), (None, 10, 10), (None, 8, 8), (None, 3, 3)),
    *((11, 18, None), (5, 11, None), (None, 5, 5), (14, 17, None), (13, 15, None), (None, 12, 12), (None, 16, 16)),
    *((8, 14, None), (None, 7, 7), (8, 15, None), (None, 8, 8), (11, 16, None), (None, 12, 12)),
)
# Table 2: age, removed, cumulative removed, censored, entering, conditional survival, survival.
PRINTED_TABLE = (
    (0, 0, None, 0, 20, None, None),
    (1, 0, 0, 1, 20, 1, 1),
    (2, 0, 0, 0, 19, 1, 1),
    (3, 0, 0, 1, 19, 1, 1),
    (4, 0, 0, 0, 18, 1, 1),
    (5, 1, 1, 1, 18, 0.94, 0.94),
    (6, 0, 1, 0, 16, 1, 0.94),
    (7, 1, 2, 1, 16, 0.94, 0.88),
    (8, 2, 4, 2, 14, 0.85, 0.75),
    (9, 0, 4, 0, 10, 1, 0.75),
    (10, 0, 4, 1, 10, 1, 0.75),
    (11, 2, 6, 0, 9, 0.78, 0.58),
    (12, 0, 6, 2, 7, 1, 0.58),
    (13, 1, 7, 0, 5, 0.8, 0.46),
    (14, 1, 8, 1, 4, 0.71, 0.33),
    (15, 0, 8, 1, 2, 1, 0.33),
    (16, 0, 8, 1, 1, 1, 0.33),
)

_UNITS, _AGES = 10_000, 1_300
_STUDY = {"installed": "Installed", "removed": "Removed", "survey_date": "Survey_date", "quantity": "Quantity"}
_COUNTS = dict.fromkeys(("Removed", "Cumulative removed", "Censored", "Entering"), COUNT)


def _call(name: str) -> Call:
    return Call(name, **_STUDY, options="Options")


def _lay_out(book: Book) -> None:
    summary = _call("LIFE_SUMMARY")
    introduction = Introduction(
        "Service life from a register of installations and removals.",
        [
            'This workbook follows Carl C. Hiller, "Determining Equipment Service Life" (ASHRAE), and comes filled '
            "with that paper's twenty units. Service life counts the units still in use. Age at replacement leaves "
            "them out, and so understates it."
        ],
        [
            f"On Table 1, {units.PASTE_STEP}",
            "Enter the survey date beside them. If removals were not recorded from the start, say from when.",
            "Read the life table on Table 2 and the curves on Figures 3 and 4.",
        ],
        [
            ("Units", summary.pick("Units"), COUNT),
            ("Median service life (years)", _or_beyond(summary.pick("Median life")), TWO),
            ("Mean age at replacement (years)", _or_beyond(summary.pick("Mean age at replacement")), TWO),
        ],
    )
    book.start_here(introduction)
    _register(book)
    table = _life_table(book)
    _classic_curves(book)
    _figures(book, table)
    _against_the_paper(book, table)


def _or_beyond(formula: str) -> str:
    return f'IFNA({formula},"beyond the data")'


def _register(book: Book) -> None:
    page = book.page(
        "Table 1",
        "Table 1. Installation and replacement data",
        f"Your units, up to {_UNITS:,} rows, and the settings of the study.",
        [12, 13, 13, 10, 11, 13, 11, 3, 20, 13, 44],
    )
    page.inputs("A4", units.register(range(1001, 1021), INSTALLED, REMOVED), _UNITS)
    # These columns only show the ages. The life table reads the register itself.
    start, end = used("Installed"), used("Removed", "Installed")

    def age(until: str, applies: str) -> tuple[str, str]:
        alike = f"ISNUMBER({start})*(({start}<3000)=({until}<3000))"
        return f'IF({applies}*{alike},({until}-{start})/IF({start}<3000,1,365.25),"")', ONE

    columns = {
        "Age at removal": age(end, f"ISNUMBER({end})"),
        "Greatest possible age": age("Survey_date", "1"),
        "Censoring age": age("Survey_date", f"(1-ISNUMBER({end}))"),
    }
    page.columns("E4", columns, _UNITS)
    page.freeze(4)

    moment, steps = (rules.YEAR_OR_DATE, YEAR_OR_DATE), rules.one_of(["year", "month", 2, 5], strict=False)
    ages, ends = rules.one_of(["whole", "mid-year"]), rules.one_of(["mid-year", "year-end"])
    settings = (
        Setting("Survey date", "Survey_date", 1995, *moment, "A year or a date, like the units'."),
        Setting("Observed from", "Observed_from", None, *moment, "Only if the records start later than the units."),
        Setting("Step", "Step", "year", steps, hint="A month needs dates."),
        Setting("Age", "Age_rule", "whole", ages, hint="With years only, mid-year is less biased."),
        Setting("Survey", "Survey_rule", "mid-year", ends, hint="With years only: when the records close."),
        Setting("Confidence", "Confidence", 0.95, rules.SHARE, "0%", "Of the lower and upper limits."),
    )
    page.settings("I4", settings)
    page.define("Options", "I6:J10")
    page.notes("I12:K17", _call("LIFE_SUMMARY").notes, "Study_notes")


def _life_table(book: Book) -> Area:
    page = book.page(
        "Table 2",
        "Table 2. Survival data",
        "The life table. A unit still in use counts as half a unit in its last row.",
        [9, 11, 12, 11, 11, 12, 11, 11, 11, 11],
        wide=False,
    )
    shares = dict.fromkeys(("Conditional survival", "Survival", "Standard error", "Lower", "Upper"), PERCENT)
    page.freeze(4)
    return page.spill("A4", _call("LIFETABLE").pick("Table"), {"Age": TWO} | _COUNTS | shares, _AGES)


def _figures(book: Book, table: Area) -> None:
    page = book.page(
        "Figures 3 and 4",
        "Service life and age at replacement",
        "The survivor curve, the ages of the replaced units, and the summary of the study.",
        [32, 16, 3, 12, 12, 12, 12, 12, 12, 12, 3, 9, 11, 10, 13],
    )
    summary = _call("LIFE_SUMMARY")
    page.heading("A4", "Summary")
    results = dict.fromkeys(("Units", "Removed", "Still in use"), COUNT)
    results |= dict.fromkeys(("Median life", "Median lower", "Median upper", "Mean life"), TWO)
    results |= dict.fromkeys(
        ("Mean age at replacement", "Median age at replacement", "Life over age at replacement"), TWO
    )
    for row, (label, number_format) in enumerate(results.items(), 5):
        page.value(
            f"A{row}", label, _or_beyond(summary.pick(label)), number_format, label.replace(" ", "_") + "_result"
        )
    page.remark("A16:B30", "Study_notes_shown")
    formats = {"Age": TWO, "Replaced": COUNT, "Share": PERCENT, "Cumulative share": PERCENT}
    replaced = page.spill("L4", _call("REPLACEMENT_AGES").pick("Table"), formats, _AGES)
    age = table.column("Age")
    page.chart(
        "D4:J20",
        "Figure 3. Survival curve",
        AGE,
        SURVIVING,
        [
            Series("Survival", age, table.column("Survival")),
            Series("Confidence limits", age, table.column("Lower"), "dashed", 3),
            Series("Upper limit", age, table.column("Upper"), "dashed", 3, in_legend=False),
        ],
    )
    series = Series("Replaced", replaced.column("Age"), replaced.column("Replaced"), "bars", 1)
    page.chart("D22:J37", "Figure 4. Age at replacement", AGE, amounts("Units replaced"), [series])


def _classic_curves(book: Book) -> None:
    page = book.page(
        "Figures 1 and 2",
        "The classic curves",
        "The paper sketches these with no data. Here they are drawn from a curve of your choice.",
        [14, 14, 16, 3, 12, 12, 12, 12, 12, 12, 12],
    )
    page.print_on_one_page()
    page.input("A4", "Curve", "Classic_curve", "15-S2", rules.TEXT)
    page.value("A5", "Median life", 'CURVE_STATS(Classic_curve,"Median")', TWO)
    ages = page.filled("A7", {"Age": (lambda row: f"CURVE_QUANTILE(Classic_curve,0.9999)*{row}/30", ONE)}, 31)
    age = ages.column("Age")
    columns = {
        "Surviving": (f"CURVE_SURVIVAL(Classic_curve,{age})", PERCENT),
        "Replaced a year": (f"CURVE_DENSITY(Classic_curve,{age})", PERCENT),
    }
    curve = page.columns("B7", columns, 31, fixed=True)
    surviving = Series("Surviving", age, curve.column("Surviving"))
    page.chart("E4:K20", "Figure 1. Classic survival curve", AGE, SURVIVING, [surviving])
    replaced = Series("Replaced", age, curve.column("Replaced a year"), colour=1)
    page.chart(
        "E22:K38", "Figure 2. Classic age at replacement curve", AGE, Axis("Replaced a year", PERCENT, 0), [replaced]
    )


def _copies(area: Area, formats: dict[str, str]) -> dict[str, tuple[Callable[[int], str], str]]:
    """Columns that repeat the numbers of a table."""

    def copy(header: str) -> Callable[[int], str]:
        return lambda row: f'IF(ISNUMBER({area.cell(header, row)}),{area.cell(header, row)},"")'

    return {header: (copy(header), number_format) for header, number_format in formats.items()}


def _against_the_paper(book: Book, table: Area) -> None:
    fingerprint = [holds("Installed,Removed", (INSTALLED, REMOVED)), "COUNTA(Quantity,Observed_from)=0"]
    fingerprint += ["Survey_date=1995", 'Step="year"', 'Age_rule="whole"', 'Survey_rule="mid-year"']
    page = against_the_paper(book, [30, 11, 12, 11, 11, 12, 11, 11, 11, 11, 11, 12, 11, 11], fingerprint)
    page.print_on_one_page()
    page.heading("A6", "In the text")
    texts = [
        PrintedFigure("Median life, approximately", 13, "Median_life_result", 0),
        PrintedFigure("Mean age at replacement", 9.6, "Mean_age_at_replacement_result", 1),
    ]
    page.compare("A7", texts)

    page.heading("A11", "Table 2")
    page.put("B12", "As printed", "subtitle")
    page.put("H12", "Computed", "subtitle")
    headers = {"Age": GENERAL} | _COUNTS | {"Conditional survival": "0.00", "Survival": "0.00"}
    printed = page.constants("A13", headers, PRINTED_TABLE)
    ours = {
        header: "0.0000" if number_format == "0.00" else COUNT for header, number_format in list(headers.items())[1:]
    }

    computed = page.filled("H13", _copies(table, ours), len(PRINTED_TABLE))
    page.put("N13", "Check", "header")
    for row, values in enumerate(PRINTED_TABLE):
        given = [header for header, value in zip(ours, values[1:], strict=True) if value is not None]
        conditions = (agrees(printed.cell(header, row), computed.cell(header, row), 2) for header in given)
        page.check(f"N{14 + row}", f"AND({','.join(conditions)})")
    page.paragraph("A31:N31", "The paper goes on to age 21 with rows that hold no units.", "remark")

    page.heading("A33", "Table 1")
    page.put("B34", "As printed", "subtitle")
    page.put("E34", "Computed", "subtitle")
    names = ("Age at removal", "Greatest possible age", "Censoring age")
    rows = [(unit, *ages) for unit, ages in enumerate(_PRINTED_AGES, 1001)]
    printed = page.constants("A35", dict.fromkeys(("Unit", *names), GENERAL), rows)
    register = Area("Table 1", 4, 4, _UNITS, names)
    computed = page.filled("E35", _copies(register, dict.fromkeys(names, GENERAL)), len(rows))
    page.put("H35", "Check", "header")
    for row in range(len(rows)):
        conditions = (f"N({printed.cell(name, row)})=N({computed.cell(name, row)})" for name in names)
        page.check(f"H{36 + row}", f"AND({','.join(conditions)})")


TEMPLATE = Template(
    "hiller",
    "Equipment service life",
    "A life table and median life from installation and removal dates (Hiller).",
    _lay_out,
    probe=("Survey_date", 1998),
    oldest_excel=2016,
)
