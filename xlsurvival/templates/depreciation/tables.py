"""The columns and number formats of a depreciation study's tables, in the template and in the `study` command."""

from xlsurvival.templates.kit.styles import FOUR, GENERAL, MONEY, ONE, PERCENT, PERCENT_TWO, TWO, WORDS, YEAR

LIFE_TABLE = {"Age": ONE, "Exposures": MONEY, "Retirements": MONEY, "Retirement ratio": FOUR, "Survivor ratio": FOUR}
LIFE_TABLE["Surviving"] = PERCENT_TWO
SCHEDULE = {"Vintage": YEAR} | dict.fromkeys(("Cost", "Theoretical reserve", "Allocated reserve"), MONEY)
SCHEDULE |= {"Future accruals": MONEY, "Remaining life": TWO, "Annual accrual": MONEY}
_RANKS = {"Rank": YEAR, "Type": GENERAL, "Life": ONE}
FIT = _RANKS | {"Residual measure": PERCENT_TWO, "Remark": WORDS}
SPR = _RANKS | {"Conformance index": ONE, "Index of variation": ONE, "Retirement experience index": PERCENT}
SPR["Remark"] = WORDS
SALVAGE = {"Year": YEAR} | dict.fromkeys(("Retirements", "Salvage", "Removal", "Net amount"), MONEY)
SALVAGE |= dict.fromkeys(("Salvage ratio", "Removal ratio", "Net ratio", "Moving average", "Average since"), PERCENT)
SIMULATED = {"Year": YEAR} | dict.fromkeys(("Actual", "Simulated", "Difference"), MONEY)
DISCREPANCIES = {"Vintage": YEAR, "Year": YEAR} | dict.fromkeys(("Rolled forward", "Stated", "Difference"), TWO)
DISCREPANCIES["Problem"] = WORDS
