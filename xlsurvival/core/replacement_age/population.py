"""Weights that undo the growth or decline of a population."""

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core.checks import Floats, column, one_value_each, require, same_length
from xlsurvival.core.errors import InputError
from xlsurvival.core.numerics.tolerances import VANISHING


def population_weights(
    ages: ArrayLike, survey_year: float, years: ArrayLike, population: ArrayLike, *, extend: bool = False
) -> Floats:
    """The mean population over the population in each unit's year of installation.

    Args:
        ages: Ages at replacement, in years.
        survey_year: The year of the replacements.
        years: Years, in any order. Straight lines join them, and the mean is over every year from first to last.
        population: The units in service, or the installations, of each year. Only proportions matter.
        extend: Years outside the table take the population of its nearest year, in place of being refused.

    Returns:
        The weight of each unit, for `logistic_fit`.

    References:
        Robison, Cohan and True, "Population Adjustment". The ratio is printed upside down there.

    Examples:
        >>> import xlsurvival
        >>> xlsurvival.population_weights([0, 20], 1990, [1970, 1990], [100, 300]).round(4).tolist()
        [0.6667, 2.0]
    """
    installed = survey_year - column(ages, "ages", minimum=0)
    given, size = column(years, "population.year"), column(population, "population.units")
    same_length(**{"population.year": given, "population.units": size})
    require(size > VANISHING * max(size.max(), 0), "population.units", "{:g} is no population. Give one above 0.", size)
    year, first = one_value_each(given, size, "population", "The year {:g} has two populations. Keep one.")
    if len(year) < 2:
        raise InputError("One year shows no growth. Give the population of at least two years.", "population")
    problem = (
        f"This unit dates from {{:.6g}}, outside the population's years {year[0]:g} to {year[-1]:g}. "
        "Add years to the population, or give the option `extend` to use the nearest."
    )
    require(extend | ((installed >= year[0]) & (installed <= year[-1])), "ages", problem, installed)
    size = size[first] / size.max()
    area = np.diff(year) @ (size[:-1] + size[1:]) / 2
    mean = (area + (size[0] + size[-1]) / 2) / (year[-1] - year[0] + 1)
    return np.asarray(mean / np.interp(installed, year, size))


def extension_notes(installed: Floats, years: Floats) -> list[str]:
    """A note on the units for which `extend` took the nearest year."""
    outside = np.count_nonzero((installed < years.min()) | (installed > years.max()))
    note = f"{outside:,} of the units date from outside the population's years, and take the nearest year's weight."
    return [note] if outside else []
