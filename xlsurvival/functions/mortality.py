"""Computed mortality: aged plant records from unaged ones."""

from dataclasses import asdict, dataclass
from typing import Annotated, Any, Literal

from xlsurvival.core import mortality
from xlsurvival.core.checks import Floats
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.errors import NoAnswerError
from xlsurvival.core.mortality.bands import BandYear
from xlsurvival.core.mortality.matching import shape_of
from xlsurvival.sheet.arguments import Amount, OneYear, Result, Share, YesNo
from xlsurvival.sheet.columns import AmountColumn, SignedAmountColumn, YearColumn
from xlsurvival.sheet.reading.kinds import choice
from xlsurvival.sheet.reading.layouts import Single
from xlsurvival.sheet.reading.moments import YearAt
from xlsurvival.sheet.registry import worksheet_function
from xlsurvival.sheet.report import Report, labelled
from xlsurvival.sheet.tables.mortality import (
    Adjustments,
    Balances,
    Bands,
    CurveOrSegments,
    CurveOrType,
    PriceList,
    Recorded,
)

CATEGORY = "Computed mortality"


def _life(curve: SurvivorCurve | None, no_life: str) -> dict[str, Any]:
    if curve is None:
        return dict.fromkeys(("Average life", "Curve"), NoAnswerError(no_life))
    return {"Average life": lambda: curve.average_life, "Curve": curve}


@dataclass(frozen=True)
class RoundingOptions:
    """Settings of CM_RETIRE and CM_SIMULATE.

    Attributes:
        whole_units: Whether retirements are rounded to whole units, keeping their total. No by default.
    """

    whole_units: YesNo = False


@worksheet_function(
    category=CATEGORY,
    example="=CM_RETIRE({2000;2001;2002;2003;2004;2005;2006;2007;2008}, {120;140;160;210;285;360;510;635;810}, 2008, "
    '"S0", 117)',
    remembered=True,
)
def CM_RETIRE(
    vintages: YearColumn,
    balances: AmountColumn,
    year: OneYear,
    curve: CurveOrType,
    actual: Amount | None = None,
    unit_costs: AmountColumn | None = None,
    result: Result = None,
    options: RoundingOptions = RoundingOptions(),
) -> Report:
    """Age one year's retirements by vintage, with the curve's life solved to match the recorded total.

    Additions fall at mid-year, so the year's own vintage passes through ages 0 to 0.5, the one before through 0.5
    to 1.5, and so on. Rows keep the order given.

    Args:
        vintages: The year in which each balance was placed.
        balances: Plant in service on 1 January, in units or money. For the year's own vintage, its additions.
        year: The experience year.
        curve: Any curve, such as "10-S0", or two columns of age and survival. With actual, a type such as "S0" will do.
        actual: The year's recorded retirements, in the measure of the balances. Omit it to use the curve's own life.
        unit_costs: The cost of one unit of each vintage. It adds the columns in money.

    Columns:
        Vintage: As given.
        Balance: As given.
        Retirement rate: The share of the balance that the curve retires in the year.
        Retired: Balance times retirement rate.
        Ending balance: Plant in service on 31 December.
        Balance in money: Balance times unit cost.
        Retired in money: Retired times unit cost.
        Ending balance in money: Ending balance times unit cost.

    Results:
        Average life: The life that matches the actual total or, without one, the curve's own.
        Curve: The curve at that life, as text.
        Total balance: The sum of the balances.
        Total retired: The sum of the retirements.
        Total ending balance: The sum of the ending balances.
        Total balance in money: The sum of the balances in money.
        Total retired in money: The sum of the retirements in money.
        Total ending balance in money: The sum of the ending balances in money.
    """
    found = mortality.retire(vintages, balances, year, curve, actual, unit_costs, whole_units=options.whole_units)
    columns = labelled(found)
    totals = {
        f"Total {label.lower()}": column.sum()
        for label, column in columns.items()
        if label not in ("Vintage", "Retirement rate")
    }
    return Report(_life(found.curve, found.no_life) | totals, columns, notes=found.notes)


@dataclass(frozen=True)
class InitialOptions:
    """Settings of CM_INITIAL.

    Attributes:
        share: The share of the balance that goes to the vintages or, with a split, to the newer group. What the
            shares leave is lumped into one earlier vintage. By default nothing is left.
        split: The first vintage of the newer of two groups. One group by default.
        older_share: The share of the balance that goes to the older group. By default, all that the newer leaves.
        lump_vintage: The vintage of the lumped remainder. By default the one before the earliest.
        solve_life: Whether the curve's life is varied to match the balance. With no, the survivors at its own life
            are scaled to the balance. Yes by default.
        whole_units: Whether balances are rounded to whole units, keeping their total. No by default.
    """

    share: Share | None = None
    split: OneYear | None = None
    older_share: Share | None = None
    lump_vintage: OneYear | None = None
    solve_life: YesNo = True
    whole_units: YesNo = False


@worksheet_function(
    category=CATEGORY,
    example='=CM_INITIAL({2003;2004;2005;2006;2007}, 1900, 2008, "S0", {250;310;380;520;640})',
    remembered=True,
)
def CM_INITIAL(
    vintages: YearColumn,
    balance: Amount,
    year: Annotated[int, Single(YearAt(day="1 January"))],
    curve: CurveOrType | None = None,
    additions: AmountColumn | None = None,
    result: Result = None,
    options: InitialOptions = InitialOptions(),
) -> Report:
    """Spread an unaged balance over vintages: equally, in two groups, with a lumped remainder, or by a curve.

    Rows keep the order given, with any lumped remainder last. The table is what CM_SIMULATE takes as its opening.

    Args:
        vintages: The vintages to spread the balance over, all before the year.
        balance: Plant in service on 1 January of the year, in units or money.
        year: The first experience year.
        curve: Any curve; omit it for equal shares. With additions its life is solved, and a type such as "R2" will do.
        additions: The gross additions of each vintage. Without them, a curve takes additions to have been level.

    Columns:
        Vintage: As given, then the lumped vintage if there is one.
        Balance: The vintage's plant on 1 January.

    Results:
        Average life: The life at which the survivors of the additions match the balance, or else the curve's own.
        Curve: The curve at that life, as text.
    """
    found = mortality.age_balance(vintages, balance, year, curve, additions, **asdict(options))
    return Report(_life(found.curve, found.no_life), labelled(found), notes=found.notes)


def _matrix(plant: mortality.AgedPlant, cells: Floats) -> list[list[Any]]:
    """Vintages down and years across, blank before a vintage is placed."""
    rows = cells.astype(object)
    rows[plant.vintages[:, None] > plant.years] = ""
    return [["Vintage", *plant.years], *([vintage, *row] for vintage, row in zip(plant.vintages, rows, strict=True))]


def _aged_tables(plant: mortality.AgedPlant, measure: str) -> dict[str, Any]:
    return {
        f"Retirement matrix{measure}": lambda: _matrix(plant, plant.retired),
        f"Survivor matrix{measure}": lambda: _matrix(plant, plant.survivors),
        f"Survivors{measure}": {"Vintage": plant.vintages, "Balance": plant.survivors[:, -1]},
        f"Ledger{measure}": lambda: labelled(plant.ledger()),
    }


def _lives(bands: tuple[BandYear, ...]) -> list[list[Any]]:
    def life(band: BandYear) -> list[Any]:
        if band.doubt and not band.life > 0:
            return [NoAnswerError(band.doubt)] * 2
        return [band.life, shape_of(band.curve, band.life) if band.life > 0 else band.curve]

    header = ["Year", "First vintage", "Exposed", "Retired", "Average life", "Curve"]
    return [header, *([*band[:4], *life(band)] for band in bands)]


@worksheet_function(
    category=CATEGORY,
    example='=CM_SIMULATE({2008;2009;2010}, {810;760;900}, "S0", {61;104;139}, {2005,360;2006,510;2007,635})',
    remembered=True,
)
def CM_SIMULATE(
    years: YearColumn,
    additions: AmountColumn,
    curve: CurveOrSegments,
    retirements: Recorded | None = None,
    opening: Balances | None = None,
    bands: Bands = (),
    adjustments: Adjustments = (),
    unit_costs: PriceList | None = None,
    result: Result = None,
    options: RoundingOptions = RoundingOptions(),
) -> Report:
    """Age many years of retirements, and give the retirement and survivor matrices and an aged ledger.

    Each year is solved as by CM_RETIRE, and its survivors open the next. Transfers and sales take effect at the end
    of their year. Bands without shares keep their lives in proportion while all are stretched to the year's total.

    Args:
        years: The experience years, with none left out.
        additions: Each year's gross additions, in units or money.
        curve: Any curve or, with retirements, a type such as "R2". For segments, two columns: first year and curve.
        retirements: Each year's recorded total. Where this is omitted, or a cell says "forecast", the curve keeps
            its own life.
        opening: Two columns: vintage, and its plant on 1 January of the first year. CM_INITIAL makes them.
        bands: Placement bands, one a row: first vintage, curve (blank: the year's), [share of the year's
            retirements], [first year in which this set of bands holds].
        adjustments: One a row: year, amount (a transfer out is negative), "transfer" or "sale", [vintage], [share of
            the amount], [curve to spread it by]. With no vintage or curve it is spread as the survivors are.
        unit_costs: Two columns: vintage, and the cost of one unit. It adds the columns and tables in money.

    Columns:
        Year: The experience years, in order.
        Balance: Plant in service on 1 January.
        Additions: The year's additions.
        Retired: The year's retirements.
        Adjustments: Transfers in, less transfers out and sales.
        Ending balance: Plant in service on 31 December.
        Indicated life: The life that gives the year's retirements; of several bands, their composite life. It is
            #N/A where no single life does, as in a year with no retirements.
        Retired in money: The year's retirements, each at its vintage's unit cost.
        Ending balance in money: The survivors, each at its vintage's unit cost.

    Results:
        Average life: The one life that gives all the recorded retirements together, where there is one curve.
        Curve: The curve at that life, as text.

    Tables:
        Retirement matrix: Retirements, with vintages down and years across.
        Survivor matrix: Plant on 31 December, with vintages down and years across.
        Survivors: Vintage and Balance at the end of the last year.
        Ledger: Vintage, Year, Amount and Kind, as RR_LIFETABLE takes them.
        Lives: For each year and band: Year, First vintage, Exposed, Retired, Average life and Curve.
        Retirement matrix in money: The retirement matrix, priced.
        Survivor matrix in money: The survivor matrix, priced.
        Survivors in money: The last year's survivors, priced.
        Ledger in money: The ledger, priced.
    """
    run = mortality.simulate(years, additions, curve, retirements, opening, bands, adjustments, **asdict(options))
    columns = labelled(run)
    tables = _aged_tables(run.plant, "") | {"Lives": lambda: _lives(run.band_years)}
    if unit_costs is not None:
        money = run.plant.in_money(unit_costs)
        columns["Retired in money"] = money.retired.sum(axis=0)
        columns["Ending balance in money"] = money.survivors.sum(axis=0)
        tables |= _aged_tables(money, " in money")
    return Report(_life(run.curve, run.no_life), columns, tables, run.notes)


@dataclass(frozen=True)
class PriceOptions:
    """Settings of CM_PRICE.

    Attributes:
        to: The measure to convert to, money or units. Money by default.
        whole_units: Whether units are rounded to whole ones, keeping their total. No by default.
    """

    to: Annotated[Literal["money", "units"], Single(choice("money", "units", dollars="money"))] = "money"
    whole_units: YesNo = False


@worksheet_function(category=CATEGORY, example="=CM_PRICE({2000;2001;2002}, {14;12;12}, {63;73;75})")
def CM_PRICE(
    vintages: YearColumn,
    amounts: SignedAmountColumn,
    unit_costs: AmountColumn | None = None,
    price_list: PriceList | None = None,
    result: Result = None,
    options: PriceOptions = PriceOptions(),
) -> Report:
    """Convert units to money at each vintage's unit cost, or money back to units.

    Args:
        vintages: The vintage of each amount. They may repeat, as in a ledger.
        amounts: Units or, with the option "to=units", money.
        unit_costs: The unit cost in each row. Give this or the price list.
        price_list: Two columns: vintage, and the cost of one unit.

    Columns:
        Vintage: As given.
        Units: The amount in units.
        Unit cost: The cost of one unit.
        Money: The amount in money.

    Results:
        Total units: The sum of the units.
        Total money: The sum of the money.
        Average unit cost: Total money over total units.
    """
    found = mortality.price(vintages, amounts, unit_costs, price_list, **asdict(options))
    totals = {"Total units": found.units.sum(), "Total money": found.money.sum()}
    return Report(totals | {"Average unit cost": lambda: found.average_unit_cost}, labelled(found))
