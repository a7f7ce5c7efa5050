"""The workbook of Robison, Cohan and True, "Measure Lifetime Derived from a Field Study of Age at Replacement"."""

import numpy as np

from xlsurvival.templates.kit import Area, Book, Entry, Introduction, PrintedFigure, Template, against_the_paper, rules
from xlsurvival.templates.kit.charts import AGE, SURVIVING, YEARS, Axis, Series, amounts
from xlsurvival.templates.kit.formulas import Call, if_any, no_points, used
from xlsurvival.templates.kit.styles import COUNT, FOUR, ONE, PERCENT, TWO, WORDS, YEAR
from xlsurvival.templates.robison.groups import FIRST, GROUPS, POPULATION_YEARS, SECOND, SURVEY_YEAR, HeaterType

_UNITS, _YEARS, _AGES = 2_000, 150, 200
_SMALL = "[<0.0001]0.0E+00;0.0000"
_POINTS = {"Age": ONE, "Surviving": PERCENT, "Fitted surviving": PERCENT, "Log odds": TWO, "Fitted log odds": TWO}


def _lay_out(book: Book) -> None:
    introduction = Introduction(
        "Median life from the ages of units as they are replaced.",
        [
            'This workbook follows Robison, Cohan and True, "Measure Lifetime Derived from a Field Study of Age at '
            'Replacement". A few weeks of replacements give a survivor curve, once each unit is weighted for the '
            "growth of its population.",
            "The paper prints neither its 203 ages nor its populations. Those here are generated, and were chosen to "
            "resemble its Table 1. They are not field data.",
            "The paper's t-test often finds a difference where there is none. Quote the permutation test and the "
            "bootstrap limits, which stand beside the paper's.",
        ],
        [
            "On Ages, clear the shaded columns, paste the ages of one or two groups, name them and enter the year.",
            "On Figures 3 and 4, paste each group's population by year, or clear it to do without weights.",
            "Read the results on Table 1 and the curves on the figure sheets.",
        ],
        [
            ("First group's median life (years)", "First_median", TWO),
            ("Second group's median life (years)", SECOND.if_given("Second_median", '"no second group"'), TWO),
            ("Permutation p-value of the difference", SECOND.if_given("Permutation_p", '"no second group"'), "0.000"),
        ],
    )
    book.start_here(introduction)
    _ages(book)
    _populations(book)
    _results(book)
    _figures(book)
    _against_the_paper(book)
    book.mark(FIRST.has_sample_ages)


def _ages(book: Book) -> None:
    page = book.page(
        "Ages",
        "Ages at replacement",
        f"One row for each unit, up to {_UNITS:,} in a group.",
        [14, 9, 3, 14, 9, 3, 16, 14, 50],
        wide=False,
    )
    for group, ages, weights in zip(GROUPS, "AD", "BE", strict=True):
        entry = Entry(f"{group.key} group's ages", group.ages(), rules.NOT_NEGATIVE, name=f"{group.key}_ages")
        page.inputs(f"{ages}4", [entry], _UNITS)
        shown = group.weighting(used(f"{group.key}_ages"))
        formula = group.if_given(if_any(f"{group.key}_population", shown.pick()))
        page.columns(f"{weights}4", {"Weight": (formula, "0.000")}, _UNITS, fixed=True)
    page.left_over("The second group is", SECOND.has_sample_ages, FIRST.has_sample_ages)
    page.freeze(4)
    page.headers("G4", "Setting", "Value")
    page.input("G5", "First group", "First_name", FIRST.name, rules.TEXT)
    page.input("G6", "Second group", "Second_name", SECOND.name, rules.TEXT, hint="Its ages may be left empty.")
    page.input("G7", "Survey year", "Survey_year", SURVEY_YEAR, rules.YEAR, YEAR, "When the units were replaced.")
    hint = "Yes: years outside the population take the nearest."
    page.input("G8", "Extend", "Extend", "no", rules.YES_NO, hint=hint)
    page.define("Weight_options", "G8:H8")
    page.input("G9", "Confidence", "Confidence", 0.9, rules.SHARE, "0%", "Of all the limits.")
    rounding = rules.one_of(["nearest", "down", "up"])
    page.input("G10", "Rounding", "Rounding", "nearest", rounding, hint="Choose down for ages in completed years.")
    page.input("G11", "Resamples", "Resamples", 2000, rules.between(100, 100_000, whole=True), COUNT)
    hint = "Change it to see how much the resampling matters."
    page.input("G12", "Seed", "Seed", 1, rules.between(0, 1_000_000, whole=True), hint=hint)
    page.define("Options", "G9:H12")
    page.remark("G14:I26", "Study_notes_shown")


def _populations(book: Book) -> None:
    page = book.page(
        "Figures 3 and 4",
        "Populations and weights",
        "Units in service or, better, units installed, in any measure. Straight lines join the years.",
        [8, 12, 9, 3, 8, 12, 9, 3, *[11] * 7, 3, 9, 9],
    )
    sizes, weights = [], []
    for group, left, right, charted in zip(GROUPS, "AE", "CG", "QR", strict=True):
        entries = [
            Entry("Year", POPULATION_YEARS, rules.YEAR, YEAR, f"{group.key}_years"),
            Entry(f"{group.key} population", group.population, rules.POSITIVE, COUNT),
        ]
        table = page.inputs(f"{left}4", entries, _YEARS, f"{group.key}_population")
        years = f"{group.key}_years"
        given = used(years)
        # With the survey in the table's last year, every row has an age.
        weight = f'POPULATION_WEIGHTS(IF({given}="","",MAX({years})-{given}),MAX({years}),{group.key}_population)'
        weight = f"IF(COUNT({years})=0,NA(),{weight})"
        own = f"OR({group.has_sample_ages},COUNTA({group.key}_ages)=0)"
        page.left_over(f"The {group.key.lower()} population is", group.has_sample_population, own)
        column = page.columns(f"{right}4", {"Weight": (weight, "0.000")}, _YEARS, fixed=True)
        page.hide_gaps(column)
        # A series with no year at all would pull the charts' axis back to 0.
        plotted = f"IF(COUNT({years})=0,MIN(Survey_year,First_years,Second_years),IF(ISNUMBER({given}),{given},NA()))"
        helper = page.columns(f"{charted}4", {"Years charted": (plotted, YEAR)}, _YEARS, fixed=True)
        page.hide_gaps(helper)
        name, year = f"={_name_cell(group)}", helper.column("Years charted")
        sizes.append(Series(name, year, table.column(entries[1].header), "marked"))
        weights.append(Series(name, year, column.column("Weight"), "marked"))
    page.freeze(4)
    page.chart("I5:O19", "Figure 3. Population", YEARS, amounts("Population"), sizes)
    page.chart(
        "I20:O34", "Figure 4. Weighting factors", Axis("Year installed", YEAR), Axis("Weight", "0.0", 0), weights
    )


def _name_cell(group: HeaterType) -> str:
    return f"Ages!$H${5 + GROUPS.index(group)}"


def _results(book: Book) -> None:
    page = book.page(
        "Table 1",
        "Table 1. Summary of the measure life study",
        "Each group's median life in years, and whether the two differ.",
        [38, 13, 13, 62],
    )
    page.print_on_one_page()
    rows = {
        "Units": ("Units", COUNT, ""),
        "Median": ("Median life", TWO, "Where the fitted logistic curve crosses one half."),
        "Bootstrap lower": ("Lower limit, bootstrap", TWO, "From resampling the units. Quote these."),
        "Bootstrap upper": ("Upper limit, bootstrap", TWO, ""),
        "Lower": ("Lower limit, the paper's method", TWO, "Where the regression's prediction band crosses zero."),
        "Upper": ("Upper limit, the paper's method", TWO, ""),
        "Sample median": ("Sample median", TWO, "With no curve. Prefer it where the points stray from the line."),
        "Sample lower": ("Lower limit of the sample median", TWO, ""),
        "Sample upper": ("Upper limit of the sample median", TWO, ""),
        "Intercept": ("Intercept", FOUR, "Log odds of survival = intercept + slope × age."),
        "Slope": ("Slope", FOUR, ""),
        "R squared": ("R squared", FOUR, ""),
    }
    page.put("A4", "Result", "header", WORDS)
    for group, column in zip(GROUPS, "BC", strict=True):
        page.formula(f"{column}4", f'{group.key}_name&""', style="header")
        for row, (label, (title, number_format, remark)) in enumerate(rows.items(), 5):
            figure = group.fit().pick(label)
            figure = f'IFERROR({figure},"none")' if label.lower().endswith(("lower", "upper")) else figure
            page.put(f"A{row}", title, "label")
            page.formula(f"{column}{row}", group.if_given(figure), number_format, "result")
            page.define(f"{group.key}_{label.lower().replace(' ', '_')}", f"{column}{row}")
            page.put(f"D{row}", remark, "hint")
        page.formula(f"{column}17", group.if_given(group.fit(weighted=False).pick("Median")), TWO, "result")
    page.put("A17", "Median life without weights", "label")

    page.heading("A19", "Do the groups differ?")
    test = Call("LOGISTIC_COMPARE", "First_ages", "Second_ages", FIRST.weights, SECOND.weights, options="Options")
    tests = {
        "Difference": ("First median less second", TWO, None, ""),
        "Bootstrap lower": ("Lower limit, bootstrap", TWO, None, ""),
        "Bootstrap upper": ("Upper limit, bootstrap", TWO, None, ""),
        "Permutation p-value": ("Permutation p-value", FOUR, "Permutation_p", "Quote this one."),
        "Paper t": ("The paper's t statistic", TWO, None, ""),
        "Paper p-value": ("The paper's p-value", _SMALL, "Paper_p", "Far too small: the points are not independent."),
    }
    for row, (label, (title, number_format, name, remark)) in enumerate(tests.items(), 20):
        page.value(f"A{row}", title, SECOND.if_given(test.pick(label)), number_format, name)
        page.put(f"C{row}", remark, "hint")

    page.heading("A27", "Curves, for use in other functions")
    for row, group in enumerate(GROUPS, 28):
        page.formula(f"A{row}", f'{group.key}_name&""', style="label")
        page.formula(f"B{row}", group.if_given(group.fit().pick("Curve")), WORDS, "label")
        page.define(f"{group.key}_curve", f"B{row}")
    notes = SECOND.if_given(test.notes, FIRST.fit().notes)
    for group in GROUPS:
        weights = group.weighting()
        book.note(
            page, group.if_given(if_any(f"{group.key}_population", weights.notes)), f"{group.key.lower()} weights"
        )
        # A fault in the weights would reach the fit as a bare error value, with its reason lost.
        faulty = group.if_given(
            if_any(f"{group.key}_population", f"ISERROR({weights.pick('Notes')})", "FALSE"), "FALSE"
        )
        notes = f"IF({faulty},{weights.notes},{notes})"
    page.notes("A31:D35", f'IFERROR({notes},"")', "Study_notes")


def _figures(book: Book) -> None:
    widths = [11.0] * 14
    one = book.page("Figures 1, 2 and 6", "The first group's curve", "Weighted observations, and their fit.", widths)
    two = book.page(
        "Figures 5 and 7",
        "Weighting, and the two groups",
        "What the weights do to the second group, and the two groups side by side.",
        widths,
    )
    page = book.page(
        "Points",
        "The points of the figures",
        "Survival at an age counts the units older than that and, with rounding to the nearest, half of those at it.",
        [7, 10, 10, 10, 11, 2, 7, 12, 12, 2, 7, 10, 10, 2, 10, 14],
    )

    def table(at: str, heading: str, group: HeaterType, call: str, formats: dict[str, str], room: int) -> Area:
        page.formula(f"{at}4", f'{group.key}_name&"{heading}"', style="heading")
        if len(formats) != len(_POINTS) and "Surviving" in formats:
            call = f"FILTER({call},{{{','.join(str(int(label in formats)) for label in _POINTS)}}})"
        return page.spill(f"{at}6", group.if_given(call, no_points(formats)), formats, room + 1)

    shares = {"Age": ONE, "Replaced": PERCENT, "Fitted replaced": PERCENT}
    first = table("A", "", FIRST, FIRST.fit().pick("Points"), _POINTS, _UNITS)
    yearly = table("G", ", by year of age", FIRST, FIRST.fit().pick("Distribution"), shares, _AGES)
    second = table("K", "", SECOND, SECOND.fit().pick("Points"), dict(list(_POINTS.items())[:3]), _UNITS)
    raw = table("O", ", unweighted", SECOND, SECOND.fit(False).pick("Points"), dict(list(_POINTS.items())[:2]), _UNITS)
    page.freeze(6)

    def with_fit(area: Area, label: str, colour: int = 0, name: str = "Observed") -> list[Series]:
        age, fitted = area.column("Age"), area.column(f"Fitted {label.lower()}")
        return [
            Series(name, age, area.column(label), "points", colour),
            Series("Logistic fit", age, fitted, "line", colour, in_legend=name == "Observed"),
        ]

    one.chart("A4:G21", "Figure 1. Survivorship curve", AGE, SURVIVING, with_fit(first, "Surviving"))
    replaced = Axis("Share of all replacements", "0%", 0)
    one.chart("H4:N21", "Figure 2. Probability of failure in a given year", AGE, replaced, with_fit(yearly, "Replaced"))
    odds = Axis("Log odds of survival", "0")
    one.chart("A23:G40", "Figure 6. Logistic linear regression", AGE, odds, with_fit(first, "Log odds"))
    adjustment = [
        Series(name, area.column("Age"), area.column("Surviving"), "marked", colour)
        for name, area, colour in (("As observed", raw, 6), ("Weighted for population", second, 1))
    ]
    two.chart("A4:G24", "Figure 5. Effect of the population adjustment", AGE, SURVIVING, adjustment)
    both = [
        series
        for colour, (group, area) in enumerate(zip(GROUPS, (first, second), strict=True))
        for series in with_fit(area, "Surviving", colour, f"={_name_cell(group)}")
    ]
    two.chart("H4:N24", "Figure 7. Survivorship curves of both groups", AGE, SURVIVING, both)
    one.print_on_one_page()
    two.print_on_one_page()


def _against_the_paper(book: Book) -> None:
    fingerprint = [part for group in GROUPS for part in (group.has_sample_ages, group.has_sample_population)]
    fingerprint += [f"Survey_year={SURVEY_YEAR}", "Confidence=0.9", 'Rounding="nearest"']
    page = against_the_paper(book, [46, 11, 12, 10, 76], fingerprint, "the sheets hold the generated sample")
    page.print_on_one_page()
    page.heading("A6", "Table 1")
    caution = "The sample was chosen to give these figures. Agreement shows that it resembles the paper's, and no more."
    page.paragraph("A7:E7", caution, "remark")
    table = [
        PrintedFigure(f"{group.name}: {label}", printed, formula, decimals)
        for group in GROUPS
        for label, printed, formula, decimals in (
            ("units", group.units, f"{group.key}_units", 0),
            ("median life", group.median, f"{group.key}_median", 1),
            ("90% range, plus or minus", group.margin, f"({group.key}_upper-{group.key}_lower)/2", 1),
        )
    ]
    page.compare("A8", table)

    page.heading("A16", "In the text. For a misprinted formula, the grey figure is what it would give")
    survival = "CURVE_SURVIVAL(First_curve,First_median)"
    oldest = "'Figures 3 and 4'!G5"
    mean = float(np.mean(np.interp(range(1965, 1996), POPULATION_YEARS, SECOND.population)))
    misprints = [
        PrintedFigure(
            "Odds at the median, printed as .5/(1.5)",
            0.33,
            f"{survival}/(1-{survival})",
            2,
            1,
            "A minus sign is lost. The odds are 0.5 / (1 − 0.5), or one, as the text says.",
        ),
        PrintedFigure(
            "Log odds at the median, by α + β + age",
            round(14.3 / 2.8 - 1 / 2.8 + 14.3),
            "First_intercept+First_slope*First_median",
            0,
            0,
            "The second plus should be a times sign: α + β × age, which is zero at the median.",
        ),
        PrintedFigure(
            "Gas weight for 1965, as population over mean",
            SECOND.population[0] / mean,
            oldest,
            2,
            mean / SECOND.population[0],
            "The printed ratio is upside down. The text and Figure 5 need older units of a growing population to "
            "count more: mean over population.",
        ),
    ]
    page.compare("A17", misprints)
    page.put("A21", "The groups differ at the 99% level: p below", "label")
    page.put("B21", 0.01, "printed", TWO)
    page.formula("C21", "Paper_p", _SMALL)
    page.check("D21", "C21<B21")
    page.paragraph("E21", "By the paper's test. The permutation test on Table 1 is the sound one.", "remark")


TEMPLATE = Template(
    "robison",
    "Life from age at replacement",
    "Median life from a field study of replaced units, weighted for population growth (Robison, Cohan and True).",
    _lay_out,
    probe=("Rounding", "down"),
)
