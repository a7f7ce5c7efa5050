"""The workbook of Nachlas and Cassady, "A General Framework for Modeling Equipment Aging"."""

from functools import partial

from xlsurvival.templates.kit import Area, Book, Call, Entry, Introduction, Setting, Template, rules
from xlsurvival.templates.kit.formulas import without
from xlsurvival.templates.kit.styles import FOUR, GENERAL, ONE, PERCENT, TWO, WORDS
from xlsurvival.templates.nachlas import figures, log, paper
from xlsurvival.templates.nachlas.paper import BEST, CASES, CURVE, NOMINAL, TAILORED

_ROOM = 40


def _lay_out(book: Book) -> None:
    introduction = Introduction(
        "Equivalent age, and the maintenance interval that suits each unit's conditions.",
        [
            'This workbook follows Joel A. Nachlas and C. Richard Cassady, "A General Framework for Modeling Equipment '
            "Aging\", and comes filled with that paper's seven cases. A unit ages faster or slower than the clock, by "
            "its use, its surroundings and its vintage, and its best maintenance interval moves with that.",
            "The paper prints no logged conditions, so the day of readings on the sheet Log is generated.",
        ],
        [
            "On Table 1, enter the survivor curve under nominal conditions and the two downtimes, all in one unit of "
            "time. Clear the nominal policy to have it worked out.",
            "If your aging follows the paper's formula, paste your cases on Table 1. Read Table 2 and the figures.",
            "With logged conditions, paste them on Log and describe each measure on Sensitivities. Read Log plan.",
        ],
        [
            ("Best interval under nominal conditions", "Nominal_optimum", ONE),
            ("Availability with it", "PM_AVAILABILITY(Curve,Nominal_optimum,Repair_time,PM_time)", FOUR),
            ("Most that tailoring adds to availability", "Largest_gain", FOUR),
        ],
    )
    book.start_here(introduction)
    plans = _plans(book, _cases(book))
    figures.lay_out(book, _ROOM)
    paper.lay_out(book, plans)
    log.lay_out(book)


def _cases(book: Book) -> Area:
    page = book.page(
        "Table 1",
        "Table 1. Aging model parameters",
        f"The life, downtimes and up to {_ROOM} cases, each aging at base ^ (b × time ^ a + c × sin(d × time) + e).",
        [24, 30, 10, 10, 10, 10, 10, 10],
    )
    page.print_on_one_page()
    settings = (
        Setting("Survivor curve", "Curve", CURVE, rules.TEXT, hint='In equivalent age. Any curve, such as "55-R2.5".'),
        Setting("Repair time", "Repair_time", 50, rules.NOT_NEGATIVE, hint="Mean downtime after a failure."),
        Setting("PM time", "PM_time", 10, rules.POSITIVE, hint="Mean downtime for preventive maintenance."),
        Setting(
            "Nominal policy",
            "Policy",
            511,
            rules.POSITIVE,
            hint="The interval now in use. Blank: the best for nominal aging.",
        ),
        Setting(
            "Cost of a failure",
            "Failure_cost",
            8000,
            rules.NOT_NEGATIVE,
            hint="The paper has no costs: these are examples.",
        ),
        Setting(
            "Cost of PM", "Planned_cost", 1000, rules.POSITIVE, hint="Leave both blank to plan by availability alone."
        ),
    )
    page.settings("A4", settings)
    page.left_over("The nominal policy is", "Policy=511", f'Curve="{CURVE}"')
    names, vintages, *parameters = zip(*CASES, strict=True)
    dash = rules.NUMBER | {"error_type": "information", "error_message": "Give a number, or a dash where c is 0."}
    checks = (rules.POSITIVE, rules.NOT_NEGATIVE, rules.NUMBER, rules.NUMBER, dash, rules.NUMBER)
    entries = [
        Entry("Case", names, rules.TEXT, WORDS, "Case_names"),
        Entry("Vintage", vintages, rules.TEXT, name="Vintages"),
    ]
    entries += map(Entry, ("Base", *"abcde"), parameters, checks)
    area = page.inputs("A12", entries, _ROOM, "Cases")
    page.define("Parameters", f"C13:H{12 + _ROOM}")
    return area


def _plans(book: Book, cases: Area) -> Area:
    page = book.page(
        "Table 2",
        "Table 2. Preventive maintenance",
        "Availability (A) under one policy for all, and under the best policy for each case.",
        [24, 13, 11, 15, 11, 9, 12, 13, 11, 34, 34],
    )
    page.print_on_one_page()
    page.value("A4", "Best for nominal aging", "PM_TAU_OPT(Curve,Repair_time,PM_time)", ONE, "Nominal_optimum")
    page.value("A5", "Nominal policy", 'IF(Policy="",Nominal_optimum,Policy)', ONE, "Nominal_policy")
    page.value("A6", "Largest gain", f"MAX(F9:F{8 + _ROOM})", FOUR, "Largest_gain")
    plan = Call("PM_TAU_OPT", "Curve", "Repair_time", "PM_time", "<aging>")
    by_cost = Call("PM_COST_OPT", "Curve", "Failure_cost", "Planned_cost", "<aging>")
    columns = {
        "Case": ('INDEX(Case_names,<n>)&""', WORDS),
        "Vintage": ('INDEX(Vintages,<n>)&""', GENERAL),
        NOMINAL: ("PM_AVAILABILITY(Curve,Nominal_policy,Repair_time,PM_time,<aging>)", FOUR),
        TAILORED: (plan.pick(), ONE),
        BEST: ("PM_AVAILABILITY(Curve,D<row>,Repair_time,PM_time,<aging>)", FOUR),
        "Gain": ("E<row>-C<row>", FOUR),
        "Fails before PM": (plan.pick("Failures per cycle"), PERCENT),
        "Best policy by cost": (f'IF(Planned_cost="","",{by_cost.pick()})', ONE),
        "Cost rate": ('IF(Planned_cost="","",PM_COST(Curve,H<row>,Failure_cost,Planned_cost,<aging>))', TWO),
        "Notes": (without(plan.notes, "K<row>"), WORDS),
        "Warnings": (plan.warnings, WORDS),
    }

    def in_row(formula: str, row: int) -> str:
        formula = f'IF(COUNTA(<aging>)=0,"",{formula})'.replace("<aging>", "INDEX(Parameters,<n>,0)")
        return formula.replace("<n>", str(row + 1)).replace("<row>", str(row + 9))

    page.freeze(8)
    formulas = {header: (partial(in_row, formula), form) for header, (formula, form) in columns.items()}
    table = page.filled("A8", formulas, cases.height)
    planned = f"INDEX(Parameters,1,1):INDEX(Parameters,{_ROOM},6)"  # rows inserted on Table 1 add none here
    page.cut_short(f"COUNTA(Parameters)>COUNTA({planned})", f"Cases after the first {_ROOM} are left out.")
    book.note(page, Call("PM_TAU_OPT", "Curve", "Repair_time", "PM_time").notes, "nominal aging")
    costs = Call("PM_COST_OPT", "Curve", "Failure_cost", "Planned_cost")
    book.note(page, f'IF(Planned_cost="","",{costs.notes})', "costs")

    def first_of(header: str) -> str:
        first = f"MATCH(TRUE,LEN({table.column(header)})>0,0)"
        words = f'"Case "&{first}&": "&INDEX({table.column(header)},{first})&" Any more are in the column {header}."'
        return f'{{IFERROR({words},"")}}'

    book.note(page, first_of("Notes"), "the cases", first_of("Warnings"))
    return table


TEMPLATE = Template(
    "nachlas",
    "Equipment aging and maintenance",
    "Equivalent age from use, conditions and vintage, and the best maintenance interval (Nachlas and Cassady).",
    _lay_out,
    probe=("Repair_time", 80),
)
