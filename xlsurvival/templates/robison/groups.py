"""The two groups of the Robison workbook: their generated samples, and the formulas that fit each."""

from typing import NamedTuple

import numpy as np

from xlsurvival.templates.kit import Call, holds, if_any

SURVEY_YEAR = 1995
POPULATION_YEARS = range(1965, 1996, 5)


class HeaterType(NamedTuple):
    """A row of the paper's Table 1, and how a sample like it is generated. `key` begins the group's names."""

    key: str
    name: str
    units: int
    median: float
    margin: float
    scale: float
    seed: int
    population: tuple[int, ...]

    def ages(self) -> list[int]:
        """Whole-year ages from a logistic curve, each seen in proportion to its vintage's population."""
        ages = np.arange(1, 31)
        seen = np.interp(SURVEY_YEAR - ages, POPULATION_YEARS, self.population)
        seen /= np.cosh((ages - self.median) / self.scale / 2) ** 2
        return list(np.random.RandomState(self.seed).choice(ages, self.units, p=seen / seen.sum()).tolist())

    @property
    def has_sample_ages(self) -> str:
        return holds(f"{self.key}_ages", [self.ages()])

    @property
    def has_sample_population(self) -> str:
        return holds(f"{self.key}_population", [POPULATION_YEARS, self.population])

    def weighting(self, ages: str | None = None) -> Call:
        population = f"{self.key}_population"
        return Call(
            "POPULATION_WEIGHTS", ages or f"{self.key}_ages", "Survey_year", population, options="Weight_options"
        )

    @property
    def weights(self) -> str:
        """The units' weights or, with no population, a blank for each."""
        return if_any(f"{self.key}_population", self.weighting().pick(), f'IF({self.key}_ages="","","")')

    def fit(self, weighted: bool = True) -> Call:
        return Call("LOGISTIC_LIFEFIT", f"{self.key}_ages", self.weights if weighted else None, options="Options")

    def if_given(self, formula: str, otherwise: str = '""') -> str:
        """The second group may be left empty."""
        return formula if self.key == "First" else if_any(f"{self.key}_ages", formula, otherwise)


# The seeds were picked from many, as ones whose samples give Table 1's figures.
FIRST = HeaterType("First", "Electric", 164, 14.3, 0.6, 2.8, 44, (330, 352, 368, 372, 365, 352, 338))
SECOND = HeaterType("Second", "Gas", 39, 12.6, 2.1, 3.0, 1334, (55, 68, 86, 110, 140, 190, 260))
GROUPS = FIRST, SECOND
