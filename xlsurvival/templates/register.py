"""The workbook that takes a unit register to a survivor curve, a replacement age and a forecast."""

import random
from datetime import date, timedelta

from xlsurvival.core.curves import Weibull
from xlsurvival.core.lifetimes import MODELS
from xlsurvival.core.service_ages import DAYS_A_YEAR
from xlsurvival.templates.kit import Area, Book, Introduction, Page, Template, rules, units
from xlsurvival.templates.kit.charts import AGE, SURVIVING, YEARS, Series, amounts
from xlsurvival.templates.kit.formulas import Call, holds
from xlsurvival.templates.kit.styles import COUNT, GENERAL, MONEY, ONE, PERCENT, TWO, WORDS, YEAR, YEAR_OR_DATE

TRUTH = Weibull(scale=42, shape=3.2)
SURVEY, RECORDS_START = date(2024, 12, 31), date(2005, 1, 1)
_UNITS, _RETIREMENT_AGES, _YEARS = 10_000, 5_000, 100
_SHARES = dict.fromkeys(("Survival", "Lower", "Upper"), PERCENT)
_IN_YEARS = '"units_per_year=1;discount_rate="&Discount_rate'
_AGES = Call("REGISTER_AGES", "Installed", "Removed", "Survey_date", "Quantity", options="Register_options")


def sample_register(count: int = 250) -> list[tuple[date, date | None]]:
    """Generated units whose lives follow `TRUTH`, without those that were removed before the records start."""
    draw, first = random.Random(3).random, date(1965, 1, 1)
    found: list[tuple[date, date | None]] = []
    while len(found) < count:
        installed = first + timedelta(int((draw() + draw()) / 2 * (SURVEY - first).days))
        removed = installed + timedelta(int(TRUTH.quantile(draw()) * DAYS_A_YEAR))
        if removed >= RECORDS_START:
            found.append((installed, removed if removed <= SURVEY else None))
    return sorted(found, key=lambda unit: unit[0])


def _generated() -> str:
    return holds("Installed,Removed", sample_register())


def _on_the_register(name: str, options: str) -> Call:
    return Call(name, *map(_AGES.pick, ("Age", "Retired", "Entry age", "Quantity")), options=options)


def _lay_out(book: Book) -> None:
    introduction = Introduction(
        "From a register of units to a survivor curve, a replacement age and a forecast.",
        [
            "This workbook fits a survivor curve to the dates on which units were installed and removed, counting "
            "those still in service. From that curve it finds the age at which planned replacement costs least, and "
            "the retirements to expect in each coming year.",
            f"The sample register is generated, from a Weibull curve with a scale of {TRUTH.scale:g} years and a shape "
            f"of {TRUTH.shape:g}. Its costs are made up.",
        ],
        [
            f"On Register, {units.PASTE_STEP}",
            "Enter the survey date, and the date from which removals are on record. If units that went before that "
            "date are missing and you leave it blank, lives come out too long.",
            "On Fit, pick a model, and see that its curve follows the observed steps.",
            "On Replacement, enter your costs. Read the coming years on Forecast.",
        ],
        [
            ("Units in the register", "Units_observed", COUNT),
            ("Model", 'IF(Own_curve="",Fitted_model,"your own curve")', GENERAL),
            ("Median life (years)", 'CURVE_STATS(Curve_used,"Median")', ONE),
            ("Best replacement age (years)", "Best_age", ONE),
            ("Retirements expected next year (units)", "Retirements_next_year", ONE),
        ],
    )
    book.start_here(introduction)
    _register(book)
    fit = book.page(
        "Fit",
        "Fitted survivor curve",
        "The curve that makes the register most likely, over the survival that was observed.",
        [26, 15, 15, 15, 15, 12, *[11] * 7],
    )
    _replacement(book)
    _forecast(book)
    _fit(fit, *_tables(book))
    book.mark(_generated())


def _register(book: Book) -> None:
    page = book.page(
        "Register",
        "Unit register",
        f"Your units, up to {_UNITS:,} rows, and the dates of the study.",
        [12, 13, 13, 11, 3, 25, 13, 30],
        wide=False,
    )
    installed, removed = zip(*sample_register(), strict=True)
    names = [f"T-{number:04}" for number in range(1, len(installed) + 1)]
    page.inputs("A4", units.register(names, installed, removed), _UNITS)
    page.freeze(4)
    page.headers("F4", "Setting", "Value")
    moment = rules.YEAR_OR_DATE, YEAR_OR_DATE
    page.input("F5", "Survey date", "Survey_date", SURVEY, *moment, "When the register was drawn up.")
    page.input("F6", "Observed from", "Observed_from", RECORDS_START, *moment, "Blank if no removal is missing.")
    page.define("Register_options", "F6:G6")
    page.value("F8", "Units", f"SUM({_AGES.pick('Quantity')})", COUNT, "Units_observed")
    page.value("F9", "Still in service", f"SUM({_AGES.pick('In service')})", COUNT, "Units_in_service")
    page.value("F10", "Removed", "Units_observed-Units_in_service", COUNT)
    page.left_over("Observed from is", holds("Observed_from", [[RECORDS_START]]), _generated())
    page.notes("F12:H22", _AGES.notes, "Register_notes")


def _tables(book: Book) -> tuple[Area, Area, Area]:
    """The sheets of observed and fitted survival. Returns the steps, the fitted table and the user's own curve."""
    page = book.page(
        "Observed",
        "Observed survival",
        "The Kaplan-Meier table, which assumes no curve, and its steps for the chart.",
        [11] * 8 + [3, 11, 13],
        wide=False,
    )
    page.input("A4", "From", "Observed_after", None, rules.NOT_NEGATIVE, hint="An age, only if a note asks for one.")
    observed = _on_the_register("KAPLAN_MEIER", page.reference("A4:B4"))
    page.notes("A5:K7", observed.notes, "Observed_notes")
    formats = {"Age": TWO} | dict.fromkeys(("At risk", "Retired", "Censored"), COUNT)
    formats |= dict.fromkeys(("Survival", "Standard error", "Lower", "Upper"), PERCENT)
    page.spill("A9", observed.pick("Table"), formats, _RETIREMENT_AGES + 1)
    columns = {"Step age": (1, TWO), "Step survival": (2, PERCENT)}
    steps = {header: (f"INDEX({observed.pick('Curve')},0,{at})", form) for header, (at, form) in columns.items()}
    page.freeze(9)
    drawn = page.columns("J9", steps, 2 * _RETIREMENT_AGES + 3)

    page = book.page("Fitted", "Fitted survival", "The fitted curve and its confidence limits.", [15] * 6, wide=False)
    page.freeze(4)
    page.worksheet.fit_to_pages(1, 2)
    table = _on_the_register("LIFE_FIT", "Fit_options").pick("Survival table")
    fitted = page.spill("A4", table, {"Age": TWO} | _SHARES, 102)

    def own(row: int) -> str:
        age = fitted.cell("Age", row)
        return f'IF(AND(Own_curve<>"",ISNUMBER({age})),CURVE_SURVIVAL(Own_curve,{age}),NA())'

    return drawn, fitted, page.filled("E4", {"Your own curve": (own, PERCENT)}, fitted.height)


def _fit(page: Page, steps: Area, fitted: Area, own: Area) -> None:
    page.print_on_one_page()
    models = rules.one_of(MODELS, strict=False)
    page.input("A4", "Model", "Model", "weibull", models, hint="Or an Iowa type, such as R2.5.")
    page.input(
        "A5", "Delay", "Delay", None, rules.one_of([0, "free"], strict=False), hint="Weibull only: years, or free."
    )
    page.input("A6", "Confidence", "Confidence", 0.95, rules.SHARE, "0%", "Of the lower and upper limits.")
    page.define("Fit_options", "A4:B6")
    page.input("A7", "Your own curve", "Own_curve", None, rules.TEXT, hint="Optional, such as 45-R3.")
    fit = _on_the_register("LIFE_FIT", "Fit_options")
    page.value("A9", "Fitted model", fit.pick("Model"), GENERAL, "Fitted_model")
    page.put("A10", "Curve for the next sheets", "label")
    page.formula("B10", f'IF(Own_curve="",{fit.pick("Curve")},Own_curve)', WORDS)
    page.define("Curve_used", "B10")

    page.heading("A12", "Estimates")
    formats = {"Figure": WORDS} | dict.fromkeys(("Estimate", "Standard error", "Lower", "Upper"), TWO)
    page.hide_gaps(page.spill("A13", fit.pick("Estimates"), formats, 6, fixed=True))
    page.heading("A21", "Models from best to worst")
    figures = dict.fromkeys(("AIC above best", "Log-likelihood", "Mean", "Median"), ONE)
    formats = {"Model": WORDS, **figures, "Curve": WORDS}
    ranking = _on_the_register("LIFE_FIT", '"model=best"').pick("Ranking")
    page.spill("A22", ranking, formats, 6, fixed=True)
    page.paragraph("A29:E29", "Models within about 2 of the best suit the register about as well.", "remark")
    page.notes("A31:M33", fit.notes, "Fit_notes")
    page.remark("A34:M36", 'IF(LEN(Observed_notes)=0,"","On Observed: "&Observed_notes_shown)')
    age = fitted.column("Age")
    page.chart(
        "G4:M20",
        "Observed and fitted survival",
        AGE,
        SURVIVING,
        [
            Series("Observed", steps.column("Step age"), steps.column("Step survival"), colour=1),
            Series("Fitted", age, fitted.column("Survival"), colour=0),
            Series("Confidence limits", age, fitted.column("Lower"), "dashed", 3),
            Series("Upper limit", age, fitted.column("Upper"), "dashed", 3, in_legend=False),
            Series("Your own curve, if any", age, own.column("Your own curve"), colour=2),
        ],
    )


def _replacement(book: Book) -> None:
    page = book.page(
        "Replacement",
        "Best replacement age",
        "The age at which a planned replacement gives the lowest long-run cost, if every removal was a failure.",
        [37, 15, 12, 12, 12, 12, 3, 16, 13, 15],
    )
    page.print_on_one_page()
    page.input("A4", "Cost of a failure", "Failure_cost", 60_000, rules.POSITIVE, MONEY, "With the new unit.")
    page.input("A5", "Cost of a planned replacement", "Planned_cost", 12_000, rules.POSITIVE, MONEY)
    page.input("A6", "Discount rate", "Discount_rate", 0.04, rules.SHARE, PERCENT, "A year, net of inflation.")
    page.left_over("The pair of costs is", "AND(Failure_cost=60000,Planned_cost=12000)", _generated())
    costs = {"failure_cost": "Failure_cost", "planned_cost": "Planned_cost", "options": _IN_YEARS}
    plan = Call("PM_COST_OPT", "Curve_used", **costs)
    page.value("A8", "Best replacement age (years)", plan.pick("Tau"), ONE, "Best_age")
    page.value("A9", "Cost a unit a year, at that age", plan.pick("Cost rate"), MONEY, "Best_cost")
    page.value(
        "A10", "Cost a unit a year, run to failure", plan.pick("Run to failure cost rate"), MONEY, "Unplanned_cost"
    )
    page.value("A11", "Saving", plan.pick("Saving"), PERCENT, "Saving")
    overdue = f"IF(ISNUMBER(Best_age),SUM(({_AGES.pick('Age')}>=Best_age)*{_AGES.pick('In service')}),0)"
    page.value("A12", "Units in service past that age", overdue, COUNT, "Units_overdue")
    page.notes("C8:F12", plan.notes)
    page.value(
        "A14",
        "Youngest age charted",
        'MIN(CURVE_STATS(Curve_used,"Mean")/4,IF(ISNUMBER(Best_age),Best_age/2,1E+99))',
        ONE,
    )
    page.value("A15", "Oldest age charted", "MAX(CURVE_QUANTILE(Curve_used,0.99),N(Best_age)*1.2)", ONE)
    rows = 31
    ages = page.filled("H4", {"Replaced at age": (lambda row: f"$B$14+($B$15-$B$14)*{row}/{rows - 1}", ONE)}, rows)
    age = ages.column("Replaced at age")
    cost = page.columns(
        "I4", {"Cost a year": (Call("PM_COST", "Curve_used", age, **costs).pick(), MONEY)}, rows, fixed=True
    )
    level = page.filled("J4", {"Run to failure": (lambda _: "Unplanned_cost", MONEY)}, rows)
    page.chart(
        "A17:F35",
        "Cost against replacement age",
        amounts("Replacement age (years)"),
        amounts("Cost a unit a year"),
        [
            Series("Planned replacement", age, cost.column("Cost a year")),
            Series("Run to failure", age, level.column("Run to failure"), "dashed"),
        ],
    )


def _forecast(book: Book) -> None:
    page = book.page(
        "Forecast",
        "Retirement forecast",
        "Units expected to retire with no planned replacement, from the end of the survey's year.",
        [30, 13, 12, 12, 12, 12, 3, 9, 11, 13, 14, 11],
    )
    page.input("A5", "Years to forecast", "Horizon", 25, rules.between(2, _YEARS, whole=True))
    page.input("A6", "Replace", "Replace_units", "yes", rules.YES_NO, hint="Yes puts a new unit in place of each.")
    year = "IF(Survey_date<3000,INT(Survey_date),YEAR(Survey_date))"
    plant = _AGES.pick("Vintage"), _AGES.pick("In service")
    forecast = Call("RETIRE_FORECAST", *plant, year, "Curve_used", "Horizon", options=page.reference("A6:B6"))
    formats = {"Year": YEAR} | dict.fromkeys(("Opening balance", "Retirements", "Replacements", "Closing balance"), ONE)
    table = page.spill("H4", forecast.pick("Table"), formats, _YEARS + 1)
    page.freeze(4)
    page.value("A8", "Retirements next year", table.cell("Retirements"), ONE, "Retirements_next_year")
    page.value("A9", "Retirements in all the years", forecast.pick("Total retirements"), ONE)
    page.notes("A11:F14", forecast.notes)
    series = Series("Retirements", table.column("Year"), table.column("Retirements"), "bars", 1)
    page.chart("A15:F31", "Expected retirements", YEARS, amounts("Units"), [series])


TEMPLATE = Template(
    "register",
    "Unit register study",
    "A survivor curve, a replacement age and a forecast from a register of units.",
    _lay_out,
    probe=("Model", "lognormal"),
)
