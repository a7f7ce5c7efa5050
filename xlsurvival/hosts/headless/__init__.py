"""Calculate workbooks and formulas with no office suite."""

from xlsurvival.hosts.headless.calculation import Calculation, calculate
from xlsurvival.hosts.headless.problems import Problem
from xlsurvival.hosts.headless.save import recalculate
from xlsurvival.hosts.headless.single import evaluate

__all__ = ["Calculation", "Problem", "calculate", "evaluate", "recalculate"]
