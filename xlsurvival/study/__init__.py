"""A depreciation study of every account in a ledger file, as a workbook of values."""

from xlsurvival.study.report.figures import curve_label
from xlsurvival.study.run import Progress, run_study

__all__ = ["Progress", "curve_label", "run_study"]
