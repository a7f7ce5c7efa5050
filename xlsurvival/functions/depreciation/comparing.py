"""The company's accrual against a proposed one."""

from dataclasses import dataclass
from typing import Any

from xlsurvival.core.depreciation import compare_accruals
from xlsurvival.core.depreciation.comparing import squared_differences
from xlsurvival.functions.depreciation.rates import FinalYear, Month, Procedure, ScheduleOptions, Technique, TrueUp
from xlsurvival.sheet.arguments import Curve, NetSalvage, Result, SignedAmount, StudyYear
from xlsurvival.sheet.columns import SignedAmountColumn, YearColumn
from xlsurvival.sheet.registry import worksheet_function
from xlsurvival.sheet.report import Report, idle, labelled
from xlsurvival.sheet.tables.candidates import ObservedPoints


@dataclass(frozen=True)
class CompareOptions(ScheduleOptions):
    """Settings of DEPR_COMPARE. Those of DEPR_SCHEDULE hold for both sides, unless one of these is given.

    Attributes:
        proposed_procedure: The proposal's procedure.
        proposed_technique: Its technique.
        proposed_final_year: Its final year.
        proposed_final_month: Its final month.
        proposed_terminal_salvage: Its terminal net salvage.
        proposed_true_up_years: Its years for the reserve imbalance.
    """

    proposed_procedure: Procedure | None = None
    proposed_technique: Technique | None = None
    proposed_final_year: FinalYear | None = None
    proposed_final_month: Month | None = None
    proposed_terminal_salvage: NetSalvage | None = None
    proposed_true_up_years: TrueUp | None = None

    def changes(self) -> dict[str, Any]:
        """What the proposal changes. A setting of the company's that its method cannot take goes with the method."""
        dropped: dict[str, Any] = {"slices": False} if self.proposed_procedure == "ALG" else {}
        dropped |= {"true_up_years": None} if self.proposed_technique == "remaining life" else {}
        given = {name: value for name, value in vars(self).items() if name.startswith("proposed_")}
        return dropped | {name.removeprefix("proposed_"): value for name, value in given.items() if value is not None}


@worksheet_function(
    category="Depreciation",
    example='=DEPR_COMPARE({1985;2005;2023}, {120000;510000;295000}, 2024, "50-R3", "55-R2.5", -0.4, -0.3, 350000)',
)
def DEPR_COMPARE(
    vintages: YearColumn,
    costs: SignedAmountColumn,
    study_year: StudyYear,
    company_curve: Curve,
    proposed_curve: Curve | None = None,
    company_salvage: NetSalvage = 0.0,
    proposed_salvage: NetSalvage | None = None,
    company_reserve: SignedAmount | None = None,
    proposed_reserve: SignedAmount | None = None,
    result: Result = None,
    options: CompareOptions = CompareOptions(),
    observed: ObservedPoints | None = None,
) -> Report:
    """The change from the company's accrual to a proposed one, by cause: life and curve, salvage, reserve, procedure.

    The choices are changed one after another in that order, so the causes add up to the whole.

    Args:
        vintages: The years in which the plant was placed.
        costs: The original cost that survives from each.
        study_year: The year at whose end the study stands.
        company_curve: The company's survivor curve, such as "50-R3".
        proposed_curve: The proposed curve. By default the company's.
        company_salvage: The company's net salvage, as a fraction of cost. 0 by default.
        proposed_salvage: The proposed net salvage. By default the company's.
        company_reserve: The book reserve. By default, the theoretical reserve.
        proposed_reserve: The proposed book reserve. By default the company's.
        observed: The observed life table, as two columns of age and survival, cut where you would cut it.

    Columns:
        Cause: Life and curve (with the final year), Net salvage, Reserve, and Procedure (with the technique).
        Change: The change in the annual accrual by that cause.
        Accrual: The annual accrual once it, and those above it, are changed.

    Results:
        Company accrual: The annual accrual on the company's choices.
        Proposed accrual: That on the proposed ones.
        Total change: Proposed less company.
        Company rate: The company's accrual over the total cost.
        Proposed rate: The proposed accrual over it.
        Company squares: The sum of the company curve's squared differences from the observed table, in fractions.
        Proposed squares: That of the proposed curve.
    """
    choices = company_curve, proposed_curve, company_salvage, proposed_salvage, company_reserve, proposed_reserve
    found = compare_accruals(
        vintages, costs, study_year, *choices, settings=options.keywords(), proposed_settings=options.changes()
    )
    values = {
        "Company accrual": found.company.total_accrual,
        "Proposed accrual": found.proposed.total_accrual,
        "Total change": found.total_change,
        "Company rate": found.company.rate,
        "Proposed rate": found.proposed.rate,
    }
    if observed:
        values["Company squares"] = squared_differences(company_curve, *observed)
        values["Proposed squares"] = squared_differences(proposed_curve or company_curve, *observed)
    split = {"gross_salvage": options.gross_salvage, "removal_reserve": options.removal_reserve}
    unused = [idle(name, "It only splits a rate, in DEPR_SCHEDULE.") for name, given in split.items() if given]
    return Report(values, labelled(found), notes=[*found.notes, *unused])
