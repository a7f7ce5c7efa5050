"""A depreciation study of every account in a ledger file, as a workbook that can be filed."""

from xlsurvival.hosts.progress import Progress
from xlsurvival.study.figures import curve_label
from xlsurvival.study.run import run_study

__all__ = ["Progress", "curve_label", "run_study"]
