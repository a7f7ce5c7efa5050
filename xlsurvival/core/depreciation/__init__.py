"""A depreciation study: from a plant ledger, through a survivor curve, to accrual rates."""

from xlsurvival.core.depreciation.bands import BandFits, band_fits
from xlsurvival.core.depreciation.comparing import AccrualComparison, compare_accruals
from xlsurvival.core.depreciation.curve_fit import IowaFit, iowa_fit
from xlsurvival.core.depreciation.forecast import RetirementForecast, retirement_forecast
from xlsurvival.core.depreciation.ledger import PlantLedger, plant_ledger
from xlsurvival.core.depreciation.lives import percent_good, vintage_remaining_life
from xlsurvival.core.depreciation.observed import ObservedLifeTable, observed_life_table
from xlsurvival.core.depreciation.salvage import SalvageHistory, salvage_history
from xlsurvival.core.depreciation.schedule import Schedule, depreciation_schedule
from xlsurvival.core.depreciation.search import Candidates
from xlsurvival.core.depreciation.unaged import SprFit, Turnover, spr_fit, turnover

__all__ = [
    "AccrualComparison",
    "BandFits",
    "Candidates",
    "IowaFit",
    "ObservedLifeTable",
    "PlantLedger",
    "RetirementForecast",
    "SalvageHistory",
    "Schedule",
    "SprFit",
    "Turnover",
    "band_fits",
    "compare_accruals",
    "depreciation_schedule",
    "iowa_fit",
    "observed_life_table",
    "percent_good",
    "plant_ledger",
    "retirement_forecast",
    "salvage_history",
    "spr_fit",
    "turnover",
    "vintage_remaining_life",
]
