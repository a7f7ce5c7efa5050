"""The formulas of a live workbook: from the Choices sheet, through each account's workings, to its rate."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

from xlsurvival.core.curves import Iowa
from xlsurvival.core.curves.tabulated import NamedTable
from xlsurvival.core.depreciation.lives import interim_share
from xlsurvival.core.depreciation.schedule import years_to_final
from xlsurvival.functions.depreciation.rates import ScheduleOptions
from xlsurvival.native import reserve, schedule
from xlsurvival.native.definition import literal, quoted
from xlsurvival.study.accounts import CHOSEN, FITTED, Account
from xlsurvival.study.figures import NO_RATE, NO_RESERVE, NONE_GIVEN, NOT_CHOSEN, STAND_IN, curve_text, figures
from xlsurvival.study.reading.curves import OWN
from xlsurvival.study.report.choices_sheet import ChoiceGrid, as_cell
from xlsurvival.study.report.summary import CHANGED
from xlsurvival.templates.kit import Area, Page
from xlsurvival.templates.kit.area import a1
from xlsurvival.templates.kit.canvas import Computed
from xlsurvival.templates.kit.native import OWN_EVIDENCE, ChosenCurve
from xlsurvival.templates.kit.styles import FOUR, GENERAL, ONE, TWO, WORDS, YEAR

_DEFAULTS = {each.name: each.default for each in fields(ScheduleOptions) if each.name != "slices"}
# The columns of choices that the formulas follow, and those of them that every live workbook offers.
FOLLOWED = "curve", "net_salvage", "interim_salvage", "present_rate", *_DEFAULTS, "book_reserve"
OFFERED = "final_year", "final_month", "procedure"
_OF_LIVES = "curve", *OFFERED, "min_remaining_life", "rounding"
_TOP, _LABELS, _TABLE = 5, 18, 22  # where the workings start, and the columns of their cells and of their table
_CURVE = ChosenCurve("{Type}", "{Life}")
_TYPED = 'SUBSTITUTE(MID({Curve},FIND("-",{Curve})+1,255),"' + OWN + '","")'
_NATIVE = {
    "Type": _TYPED,
    "Given_life": '_xlfn.NUMBERVALUE(LEFT({Curve},FIND("-",{Curve})-1),"."," ")',
    "Life": "IF({Sound},{Given_life},NA())",
    "First_term": _CURVE.about("Type_first_term"),
    "Last_term": f"{{First_term}}+{_CURVE.about('Type_terms')}-1",
    "Whole_area": schedule.WHOLE_AREA,
    "Evidence": _CURVE.about("Type_status"),
    "Label": f'{{Life}}&"-"&{_CURVE.about("Type_name")}&IF({{Evidence}}="{OWN_EVIDENCE[0]}","{OWN}","")',
    "Legend": '"In use: "&{Marked_curve}',
}
_CURVE_RULE = {
    "AND({Given_life}>0,{Given_life}<1E+6,{First_term}>0)": "Write the curve as 55-R2.5, with a type from Types."
}
_FIXED = "This curve, or slices, has no formula. Only a new run can change its life, final date, procedure or rounding."
_AS_RUN = "As in the run."
_UNAGED = "The vintages are still those that the run computed on its own curve. A new run would age them again. "
_DOUBTS = {
    'AND({Reserve}<>"",{Reserve_used}<0.01*{Theoretical_reserve})': "Check the sign and the unit of the book reserve. ",
    "{Reserve_used}>{Total_base}": "The book reserve is above the depreciable base. ",
    "SUMIF({REMAINING_LIFE},0,{BASE})>0.5*{Total_base}": "Most of the plant has outlived the curve. ",
    "{Salvage_used}>=0.6": "If removal costs that much, make the net salvage negative. ",
    'AND({Net_salvage}<>"",{Interim_salvage}<>"",OR({Terminal_salvage}<>"",{Horizon}=""))': (
        "Interim and terminal salvage stand before the net salvage. "
    ),
}
# For each label of `figures` that can move, its formula.
_FIGURES = {
    "Curve": "{Label}",
    "Marked curve": f'{{Label}}&IF({{Evidence}}="Stand-in","{STAND_IN}","")',
    "Curve evidence": "{Evidence}",
    "Basis": f'IF({{Is_chosen}},"{CHOSEN}","{FITTED}")',
    "Net salvage": f'IF({{Net_salvage}}&{{Interim_salvage}}&{{Terminal_salvage}}="","{NONE_GIVEN}",{{Salvage_used}})',
    "Salvage used": "{Salvage_used}",
    "Final date": 'IF({Final_year}="","",RIGHT("0"&{Final_month},2)&"-"&{Final_year})',
    "Book reserve": f'IF({{Reserve}}="","{NONE_GIVEN}",{{Reserve}})',
    "Reserve used": "{Side}*{Reserve_used}",
    "Theoretical reserve": "{Side}*{Theoretical_reserve}",
    "Surplus": "{Side}*{Surplus}",
    "Future accruals": "{Side}*SUM({FUTURE})",
    "Remaining life": "{Composite_life}",
    "Annual accrual": "{Side}*{Total_accrual}",
    "Rate": "{Total_accrual}/ABS({Plant})",
    "Life rate": "({Total_accrual}-{Removal_accrual})/ABS({Plant})",
    "Removal rate": "{Removal_accrual}/ABS({Plant})",
    "Present rate": "{Present_rate}",
    "Present accrual": 'IF({Present_rate}="","",{Present_rate}*{Plant})',
    "Change in accrual": 'IF({Present_rate}="","",{Side}*{Total_accrual}-{Present_rate}*{Plant})',
    "Remark": f'IF({{Is_chosen}},"","{NOT_CHOSEN}")&IF({{Reserve}}="","{NO_RESERVE}","")'
    '&IF({Equal_life},"ELG. ","")&IF({By_remaining_life},"",UPPER(LEFT({Technique}))&MID({Technique},2,99)&". ")',
}
_SHOWN = {"Theoretical": 2, "Allocated": 3, "Future": 4, "Remaining life": 5, "Accrual": 6}  # the schedule's columns


def _constant(value: Any) -> str:
    return '""' if value is None else quoted(value) if isinstance(value, str) else literal(value)


def _as_share(cell: str) -> str:
    """A bare number that is likelier a percent is refused, as the study would; text with a percent sign is read."""
    text = f'IF(RIGHT({cell})="%",_xlfn.NUMBERVALUE({cell},"."," "),NA())'
    return f'IF(ISNUMBER({cell}),IF(AND({cell}>-2,{cell}<1),{cell},NA()),IF({cell}="","",{text}))'


def _entered(formula: str, value: Any = None) -> Computed:
    return Computed(f"{{{formula[1:]}}}" if formula.startswith("=") else formula, value)


class LiveAccount:
    """One account's workings, to the right of what its sheet prints. Their places are known before it is laid out."""

    def __init__(
        self, account: Account, sheet: str, at: int, grid: ChoiceGrid, settings: Mapping[str, Any], book_reserve: str
    ) -> None:
        assert account.accruals and account.curve
        self._account, self._accruals, self._figures = account, account.accruals, figures(account)
        self.is_native = isinstance(account.curve, Iowa | NamedTable) and not account.settings.get("slices")
        defaults = _DEFAULTS | {"negative_accruals": account.settings.get("filed_accrual", 0) < 0} | dict(settings)
        fallback = account.best_fit if self.is_native or not account.chosen else None
        defaults["curve"] = curve_text(fallback) if fallback else None
        self._at_run = {name: as_cell(name, account.settings.get(name, defaults.get(name))) for name in FOLLOWED[:-1]}
        cells: dict[str, str] = {}
        for name in self._at_run:
            cells[name.capitalize()] = grid.chosen(at, name, _constant(as_cell(name, defaults.get(name))))
            if name.endswith("salvage"):
                cells[f"Given_{name}"], cells[name.capitalize()] = (
                    cells[name.capitalize()],
                    _as_share(f"{{Given_{name}}}"),
                )
        cells |= {"Reserve": book_reserve, "Study_year": literal(account.terms["study_year"])}
        cells |= {"Is_chosen": grid.chosen(at, "curve", '""') + '<>""', **self._verdicts(), **schedule.CELLS}
        fixed = {"Label": "{Curve}", "Evidence": quoted(self._figures["Curve evidence"])}
        cells |= _NATIVE if self.is_native else fixed
        self._cells = cells | {f"Shown_{label}".replace(" ", "_"): formula for label, formula in self._moving().items()}
        self._cells["Marked_curve"] = "{Shown_Marked_curve}"
        self._columns = {**schedule.LIVES, **schedule.MONEY} if self.is_native else schedule.MONEY
        headers = "Vintage", "Cost", "Age", *(() if self.is_native else list(schedule.LIVES)[-3:]), *self._columns
        self._table = Area(sheet, _TOP, _TABLE, len(self._accruals.cost), headers)
        self._places = {name: a1(row, _LABELS + 1, True) for row, name in enumerate(self._cells, _TOP)}
        self._prefix = self._table.cell("Cost").rpartition("!")[0] + "!"
        for header in headers:
            self._places[header.upper().replace(" ", "_")] = self._table.column(header).removeprefix(self._prefix)

    def _same(self, names: Sequence[str]) -> str:
        """The condition that these settings are still those of the run."""
        given = (f"{{Given_{name}}}" if name.endswith("salvage") else f"{{{name.capitalize()}}}" for name in names)
        return "AND(" + ",".join(f'{cell}&""={{Run_{name}}}&""' for cell, name in zip(given, names, strict=True)) + ")"

    def _verdicts(self) -> dict[str, str]:
        fault = '""'
        for rule, message in reversed(
            ((_CURVE_RULE if self.is_native else {self._same(_OF_LIVES): _FIXED}) | schedule.RULES).items()
        ):
            fault = f'IF(IFERROR({rule},FALSE),{fault},"{message}")'
        doubts = _DOUBTS | ({} if self._account.aged else {f"NOT({self._same(['curve'])})": _UNAGED})
        moved = f"ABS({{Side}}*{{Reserve_used}}-({literal(self._accruals.book_reserve)}))>0.01"
        unshared = "The book reserve is not a number, or is shared with an account that has no rate."
        return {
            "Fault": fault,
            "Sound": '{Fault}=""',
            "Changed": f"IFERROR(OR(NOT({self._same(list(self._at_run))}),{moved}),TRUE)",
            "Remark": (
                f'IF({{Sound}},IF(ISERROR({{Total_accrual}}),"{unshared}",IF({{Changed}},'
                + "&".join(f'IF({doubt},"{message}","")' for doubt, message in doubts.items())
                + ',"")),{Fault})'
            ),
        }

    def _moving(self) -> dict[str, str]:
        status = f'IF(ISERROR({{Total_accrual}}),"{NO_RATE}",IF({{Changed}},"{CHANGED}","{self._figures["Status"]}"))'
        return _FIGURES | {"Status": status}

    def cell(self, name: str, value: Any) -> Computed:
        """One of its single cells, for use on any sheet."""
        return Computed(self._prefix + self._places[name], value)

    def setting(self, name: str, value: Any) -> Computed:
        return self.cell(name.capitalize(), value)

    @property
    def figures(self) -> dict[str, Any]:
        """The account's figures, with a formula for each that can move."""
        moving = {
            label: self.cell(f"Shown_{label}".replace(" ", "_"), self._figures[label]) for label in self._moving()
        }
        return self._figures | moving

    @property
    def remark(self) -> Computed:
        """What the Choices sheet says beside the rate. Empty text could not be stored, and the sheet is read again."""
        said, changed = (self.cell(name, None).formula for name in ("Remark", "Changed"))
        return Computed(f'IF({said}<>"",{said},IF({changed},"{CHANGED}.","{_AS_RUN}"))', _AS_RUN)

    @property
    def legend(self) -> str:
        return f"={self.cell('Legend', None).formula}"

    def alarm(self, text: str) -> Computed:
        """The line under the title: `text` until a choice changes."""
        changed = '"The choices have changed. The notes and the fits are those of the run. "&'
        return Computed(f"IF({{Changed}},{changed}{{Remark}},{quoted(text)})".format_map(self._places), text)

    def caption(self, text: str) -> Computed:
        """The curve, the salvage and any final date, for the head of the schedule."""
        final = 'IF({Final_year}="","",", final date "&{Shown_Final_date})'
        formula = f'"Curve "&LEFT({{Marked_curve}},60)&", net salvage "&FIXED(100*{{Salvage_used}},1)&"%"&{final}'
        return Computed(formula.format_map(self._places), text)

    def surviving(self, age: str, value: float) -> Computed:
        """A point of the chart."""
        return _entered("=" + schedule.surviving(f"{age}/{self._places['Life']}"), value)

    def schedule(self, rows: Sequence[Sequence[Any]], totals: Sequence[Any]) -> list[list[Any]]:
        """The printed schedule's rows, and then its totals."""
        table, side = [list(row) for row in (*rows, totals)], self._places["Side"]
        for header, column in _SHOWN.items():
            place, signed = _TABLE + self._table.headers.index(header), header != "Remaining life"
            for at, row in enumerate(table[:-1]):
                row[column] = Computed(f"{side}*" * signed + a1(_TOP + at, place), row[column])
            if signed:
                table[-1][column] = Computed(f"{side}*SUM({self._places[header.upper()]})", totals[column])
        return table

    def lay_out(self, page: Page) -> None:
        """Write the workings."""
        page.put(a1(_TOP - 4, _LABELS), f"Workings of the schedule. {reserve.METHOD}", "subtitle")
        page.worksheet.set_column(_LABELS, _LABELS + 2, 26)
        page.worksheet.set_column(_TABLE, _TABLE + len(self._table.headers), 16)
        places, rows = dict(self._places), {name: row for row, name in enumerate(self._cells, _TOP)}
        page.constants(a1(_TOP - 1, _LABELS), {"Step": WORDS, "Now": GENERAL, "In the run": GENERAL}, [])
        for name, value in self._at_run.items():
            row = rows[f"Given_{name}" if name.endswith("salvage") else name.capitalize()]
            places[f"Run_{name}"] = a1(row, _LABELS + 2, True)
            page.put(a1(row, _LABELS + 2), value, "printed")
        for name, formula in self._cells.items():
            page.put(a1(rows[name], _LABELS), name.replace("_", " ").capitalize(), "label")
            stored = f"In use: {self._figures['Marked curve']}" if name == "Legend" else None
            page.put(a1(rows[name], _LABELS + 1), _entered(formula.format_map(places), stored))
        if self.is_native:
            ends = [self._prefix + places[name] for name in ("First_term", "Last_term")]
            for column, name in enumerate(schedule.TERMS, 1):
                page.book.define(self._prefix + name, ":".join(f"INDEX(Term_constants,{end},{column})" for end in ends))

        found, headers = self._accruals, self._table.headers
        given = [found.vintage, found.cost, found.age]
        if not self.is_native:
            terms = self._account.terms
            horizon = years_to_final(terms["study_year"], terms["final_year"], terms["final_month"])
            given += [
                found.remaining_life,
                found.average_life,
                found.cost * interim_share(terms["curve"], found.age, horizon),
            ]
        # Each column's formula is filled in once, with a gap for the number of its row.
        places |= {header.lower().replace(" ", "_"): a1(0, at)[:-1] + "#" for at, header in enumerate(headers, _TABLE)}
        formulas = [formula.format_map(places) for formula in self._columns.values()]
        table = (
            [*values, *(_entered(formula.replace("#", str(row))) for formula in formulas)]
            for row, values in enumerate(zip(*given, strict=True), _TOP + 1)
        )
        formats = {
            "Vintage": YEAR,
            "Age": ONE,
            "Final ratio": GENERAL,
            "Ending": GENERAL,
        }
        formats |= dict.fromkeys(
            ("Cost", "Interim", "Base", "Theoretical", "Weight", "Room", *list(schedule.MONEY)[-4:]), TWO
        )
        page.constants(a1(_TOP - 1, _TABLE), {header: formats.get(header, FOUR) for header in headers}, table, "cell")
