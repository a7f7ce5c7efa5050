"""The trend in an account's life."""

from dataclasses import dataclass

from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.depreciation import PlantLedger, band_fits
from xlsurvival.core.depreciation.bands import SERIES
from xlsurvival.functions.depreciation.ledger import LedgerOptions
from xlsurvival.functions.depreciation.lives import IowaFitOptions
from xlsurvival.sheet.arguments import Result, YearCount
from xlsurvival.sheet.columns import SignedAmountColumn, TextColumn, YearColumn, YearOrBlankColumn
from xlsurvival.sheet.registry import worksheet_function
from xlsurvival.sheet.report import Report, idle, or_blank
from xlsurvival.sheet.tables.candidates import BandList


@dataclass(frozen=True)
class BandOptions(IowaFitOptions, LedgerOptions):
    """Settings of RR_BANDS: those of RR_LIFETABLE and IOWA_FIT, and its own.

    Attributes:
        bands: Any of rolling, shrinking and bands of your own, as in "rolling, 1995-2024". The first two by default.
        width: The years in a rolling band, and the fewest in a shrinking one. 10 by default.
        step: The years from one band to the next, counted back from the last year. 5 by default.
    """

    bands: BandList = SERIES
    width: YearCount | None = None
    step: YearCount | None = None


@worksheet_function(
    category="Depreciation",
    example="=RR_BANDS({2005;2005;2005;2005;2015;2015;2015;2015}, {2005;2009;2011;2013;2015;2020;2022;2024}, "
    '{900;200;400;300;800;150;350;250}, {"add";"retire";"retire";"retire";"add";"retire";"retire";"retire"})',
    remembered=True,
)
def RR_BANDS(
    vintages: YearOrBlankColumn,
    years: YearColumn,
    amounts: SignedAmountColumn,
    kinds: TextColumn,
    result: Result = None,
    options: BandOptions = BandOptions(),
) -> Report:
    """The best curve and life in rolling, shrinking and given bands of experience years, to show a trend in life.

    Each row is what IOWA_FIT gives on the band's RR_LIFETABLE, with its exposures. To compare lives on one shape, name
    it in the option curves.

    Args:
        vintages: The year in which each row's plant was placed.
        years: The year of each transaction.
        amounts: Its cost, or units, as for RR_LIFETABLE.
        kinds: Its kind, as for RR_LIFETABLE.

    Columns:
        Band: Rolling, Shrinking or Given.
        From: The band's first experience year.
        To: Its last.
        Type: The type of its best curve; empty if it has no retirements to fit.
        Life: That curve's average life.
        Residual measure: The root mean square difference in the share surviving, weighted as the fit is.
        Last surviving: The share surviving at the oldest age that was fitted.
        Remark: Says where the life means little, as on a short table, and if the curve is a stand-in.
    """
    return bands_report(options.ledger(vintages, years, amounts, kinds), options, None)


def bands_report(ledger: PlantLedger, options: BandOptions, own: dict[str, SurvivorCurve] | None) -> Report:
    """What RR_BANDS gives for a ledger."""
    spacing = {name: years for name in ("width", "step") if (years := getattr(options, name))}
    found = band_fits(ledger, options.bands, **spacing, **options.banding(), **options.fitting(own))
    columns = {"Band": found.band, "From": found.first_year, "To": found.last_year, "Type": found.type}
    figures = {"Life": found.life, "Residual measure": found.residual, "Last surviving": found.last_surviving}
    unused = [
        idle(name, "It is for rolling and shrinking bands.") for name in spacing if not {*SERIES} & {*options.bands}
    ]
    shown = columns | {label: or_blank(column) for label, column in figures.items()} | {"Remark": found.remark}
    return Report(columns=shown, notes=[*found.notes, *unused])
