"""Lifetime from the ages of units as they are replaced: the method of Robison, Cohan and True."""

from xlsurvival.core.replacement_age.comparing import LogisticComparison, compare
from xlsurvival.core.replacement_age.fitting import LogisticFit, fit
from xlsurvival.core.replacement_age.population import population_weights
from xlsurvival.core.replacement_age.sample import ReplacedUnits, Rounding

__all__ = ["LogisticComparison", "LogisticFit", "ReplacedUnits", "Rounding", "compare", "fit", "population_weights"]
