"""The observed life table of a plant ledger."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

from xlsurvival.core.checks import Floats
from xlsurvival.core.depreciation import PlantLedger, observed_life_table, plant_ledger
from xlsurvival.core.depreciation.kinds import PRESETS
from xlsurvival.core.depreciation.ledger import SIGNS
from xlsurvival.core.depreciation.observed import METHODS
from xlsurvival.sheet.arguments import Amount, OneYear, Result, StudyYear, Words, YesNo
from xlsurvival.sheet.columns import SignedAmountColumn, TextColumn, YearColumn, YearOrBlankColumn
from xlsurvival.sheet.reading.kinds import choice
from xlsurvival.sheet.reading.layouts import Single
from xlsurvival.sheet.reading.options import listed_codes
from xlsurvival.sheet.registry import worksheet_function
from xlsurvival.sheet.report import Report, labelled

_KINDS = "addition", "retirement", "transfer", "sale", "balance", "ending_balance"
CODE_OPTIONS = *_KINDS, "salvage", "cost_of_removal", "ignore", "outlier"


@dataclass(frozen=True)
class LedgerOptions:
    """Settings of RR_LIFETABLE.

    Attributes:
        placement_from: The first vintage to count. By default the ledger's first.
        placement_to: The last vintage to count. By default the ledger's last.
        experience_from: The first year to count. By default the ledger's first.
        experience_to: The last year to count. By default the study year.
        study_year: The year through which the ledger is complete; later rows are left out. By default its last.
        method: "retirement rate" (the default), "original group" or "individual unit".
        year_end_balances: Yes if a balance row holds the plant at the end of its year. By default, at the start.
        retirement_sign: The sign of an ordinary retirement: positive, negative, or auto (the default).
        tolerance: The largest failure to roll forward that is only noted. By default a millionth of the plant.
        addition: The ledger's own codes for additions, separated by commas.
        retirement: Its codes for retirements.
        transfer: Its codes for transfers, acquisitions and adjustments, which are positive where they add plant.
        sale: Its codes for plant that leaves without retiring.
        balance: Its codes for balances.
        ending_balance: Its codes for balances that are always at the end of the year.
        salvage: Its codes for gross salvage, which a life table leaves out.
        cost_of_removal: Its codes for the cost of removal, which a life table leaves out.
        ignore: Its codes for any other rows to leave out.
        outlier: Its codes for retirements that leave service but do not count toward the life.
        preset: A usual set of codes, "numeric" or "powerplan". Your own are laid over it. None by default.
    """

    placement_from: OneYear | None = None
    placement_to: OneYear | None = None
    experience_from: OneYear | None = None
    experience_to: OneYear | None = None
    study_year: StudyYear | None = None
    method: Annotated[str, Single(choice(*METHODS, annual_rate=METHODS[0]))] = METHODS[0]
    year_end_balances: YesNo = False
    retirement_sign: Annotated[str, Single(choice(*SIGNS))] = "auto"
    tolerance: Amount | None = None
    addition: Words = ""
    retirement: Words = ""
    transfer: Words = ""
    sale: Words = ""
    balance: Words = ""
    ending_balance: Words = ""
    salvage: Words = ""
    cost_of_removal: Words = ""
    ignore: Words = ""
    outlier: Words = ""
    preset: Annotated[str, Single(choice(*PRESETS))] | None = None

    def codes(self) -> dict[object, str]:
        """The ledger's own codes, and what each means."""
        return listed_codes({kind: getattr(self, kind) for kind in CODE_OPTIONS})

    def banding(self) -> dict[str, Any]:
        """The arguments of `observed_life_table`."""
        experience = self.experience_from, self.experience_to
        return {"placement": (self.placement_from, self.placement_to), "experience": experience, "method": self.method}

    def ledger(
        self,
        vintages: Floats,
        years: Floats,
        amounts: Floats,
        kinds: Any,
        adjusted: Floats | None = None,
        *,
        any_gap: bool = False,
    ) -> PlantLedger:
        return plant_ledger(
            vintages,
            years,
            amounts,
            kinds,
            codes=self.codes(),
            study_year=self.study_year,
            year_end_balances=self.year_end_balances,
            retirement_sign=self.retirement_sign,
            tolerance=math.inf if any_gap else self.tolerance,
            preset=self.preset,
            adjusted_years=adjusted,
        )


@worksheet_function(
    category="Depreciation",
    example="=RR_LIFETABLE({2020;2020;2020;2021;2021;2021}, {2020;2022;2024;2021;2022;2024}, "
    '{1000;100;300;500;25;75}, {"addition";"retirement";"retirement";"addition";"retirement";"retirement"})',
)
def RR_LIFETABLE(
    vintages: YearOrBlankColumn,
    years: YearColumn,
    amounts: SignedAmountColumn,
    kinds: TextColumn,
    result: Result = None,
    options: LedgerOptions = LedgerOptions(),
) -> Report:
    """The observed life table of a plant ledger, by the retirement-rate method.

    Additions fall at mid-year, so ages run 0, 0.5, 1.5 and so on. The last row has no exposures: it holds the share
    that survives the last interval. A ledger that does not roll forward is refused, by vintage and year.

    Args:
        vintages: The year in which each row's plant was placed.
        years: The year of each transaction.
        amounts: Its cost, or units. Retirements and sales may have either sign; a transfer in is positive.
        kinds: addition, retirement, transfer, sale, outlier, balance (at the start of the year), ending balance, or
            your own codes as the options define them.

    Columns:
        Age: Age at the start of the interval.
        Exposures: Plant in service at that age.
        Retirements: Plant retired during the interval.
        Retirement ratio: Retirements over exposures, and 0 where there are no exposures.
        Survivor ratio: 1 less the retirement ratio.
        Surviving: Share surviving at the start of the interval.

    Results:
        Realized life: The area under the observed curve, which is the average life only if the curve reaches 0.
        Final surviving: The share surviving in the last row.
        Placement band: The vintages that were counted, as text.
        Experience band: The years that were counted, as text.
        Study year: The last year of the ledger, or the one that the options give.
        Balance: The plant of all vintages at the end of the study year.

    Tables:
        Curve: Age and Surviving as two columns, for any curve argument.
        Survivors: Vintage and Cost at the end of the study year, whatever the bands, for DEPR_SCHEDULE.
        Activity: Year, Additions, Retirements, Other (opening balances, transfers and sales) and Balance.
        Discrepancies: Each vintage and year in which the ledger does not roll forward.
    """
    ledger = options.ledger(vintages, years, amounts, kinds, any_gap=result == "Discrepancies")
    return ledger_report(ledger, result, options)


def ledger_report(ledger: PlantLedger, result: str | None, options: LedgerOptions) -> Report:
    """What RR_LIFETABLE gives for a ledger."""
    if result == "Discrepancies":
        rows = [[*each[:4], each.stated - each.rolled, each.problem] for each in ledger.discrepancies]
        return Report(
            tables={result: [["Vintage", "Year", "Rolled forward", "Stated", "Difference", "Problem"], *rows]}
        )
    survivors = dict(zip(("Vintage", "Cost"), ledger.survivors(), strict=True))
    tables = {"Survivors": survivors, "Activity": labelled(ledger)}
    books = Report({"Study year": ledger.year[-1], "Balance": ledger.balance[-1]}, {}, tables, ledger.notes)
    if result in (*books.values, *books.tables):
        return books
    table = observed_life_table(ledger, **options.banding())
    return Report(
        columns=labelled(table),
        values={
            "Realized life": table.realized_life,
            "Final surviving": table.surviving[-1],
            "Placement band": "{} to {}".format(*table.placement_band),
            "Experience band": "{} to {}".format(*table.experience_band),
            **books.values,
        },
        tables={"Curve": lambda: list(zip(table.age, table.surviving, strict=True))},
        notes=table.notes,
    )
