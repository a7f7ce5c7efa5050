"""The options that the depreciation workbook offers. A label is its option's name, as people write it."""

import re

from xlsurvival.core.depreciation.ledger import SIGNS
from xlsurvival.core.depreciation.lives import PROCEDURES
from xlsurvival.core.depreciation.observed import METHODS
from xlsurvival.core.depreciation.schedule import TECHNIQUES
from xlsurvival.core.depreciation.unaged import SPR_METHODS
from xlsurvival.templates.kit import Setting, rules
from xlsurvival.templates.kit.styles import PERCENT, YEAR

LEDGER_SETTINGS = (
    Setting("Study year", "Study_year", None, rules.YEAR, YEAR, "Blank: the ledger's last year."),
    Setting("Year-end balances", "Year_end_balances", "no", rules.YES_NO, hint="No: balances are at 1 January."),
    Setting(
        "Retirement sign", "Retirement_sign", "auto", rules.one_of(SIGNS), hint="Auto takes the sign of their sum."
    ),
    Setting("Tolerance", "Tolerance", None, rules.NOT_NEGATIVE, hint="A failure to roll forward that you accept."),
    Setting("Addition codes", "Addition_codes", None, rules.TEXT, hint="Your own codes, separated by commas."),
    Setting("Retirement codes", "Retirement_codes", None, rules.TEXT),
    Setting("Transfer codes", "Transfer_codes", None, rules.TEXT, hint="Positive where they add plant."),
    Setting("Sale codes", "Sale_codes", None, rules.TEXT),
    Setting("Balance codes", "Balance_codes", None, rules.TEXT),
    Setting("Ignore codes", "Ignore_codes", None, rules.TEXT, hint="Rows to leave out."),
)
BANDS = (
    Setting("Placement from", "Placement_from", None, rules.YEAR, YEAR, "The vintages to count. Blank: all."),
    Setting("Placement to", "Placement_to", None, rules.YEAR, YEAR),
    Setting("Experience from", "Experience_from", None, rules.YEAR, YEAR, "The years to count. Blank: all."),
    Setting("Experience to", "Experience_to", None, rules.YEAR, YEAR),
    Setting("Method", "Life_method", METHODS[0], rules.one_of(METHODS)),
)
FIT_SETTINGS = (
    Setting("T-cut", "T_cut", None, rules.POSITIVE, hint="The oldest age to fit."),
    Setting("Min exposure", "Min_exposure", 0.01, rules.SHARE, PERCENT, "Of the largest; cuts the tail."),
    Setting("Weighted", "Weighted", "no", rules.YES_NO, hint="By exposures."),
    Setting("Stand-ins", "Stand_ins", "no", rules.YES_NO, hint="Approximate curves, marked ~."),
    Setting("Life step", "Life_step", 1, rules.POSITIVE, hint="Blank: lives are not rounded."),
)
SPR_SETTINGS = (
    Setting("Method", "SPR_method", SPR_METHODS[0], rules.one_of(SPR_METHODS)),
    Setting("From", "Test_from", None, rules.YEAR, YEAR, "The years to test. Blank: all."),
    Setting("To", "Test_to", None, rules.YEAR, YEAR),
)
SCHEDULE_SETTINGS = (
    Setting("Procedure", "Procedure", "ALG", rules.one_of(PROCEDURES), hint="Average or equal life group."),
    Setting("Technique", "Technique", TECHNIQUES[0], rules.one_of(TECHNIQUES)),
    Setting("True-up years", "True_up_years", None, rules.POSITIVE, hint="Not for remaining life."),
    Setting("Final year", "Final_year", None, rules.YEAR, YEAR, "For life-span property."),
    Setting("Min remaining life", "Min_remaining_life", None, rules.NOT_NEGATIVE),
    Setting("Rounding", "Rounding", "none", rules.one_of(["none", "study"]), hint="Study: as filings round."),
)


def options_of(*settings: Setting, more: str = "") -> str:
    """Formula text that joins settings into an `options` argument."""
    names = (re.sub("[ -]", "_", setting.label.lower().removesuffix(" codes")) for setting in settings)
    return "&".join(f'"{more * (not at)};{name}="&{settings[at].name}' for at, name in enumerate(names))
