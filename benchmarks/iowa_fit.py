"""IOWA_FIT over all curves, against differential evolution on the same objective."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import differential_evolution

import xlsurvival
from benchmarks.harness import Row, race
from xlsurvival.core.checks import Floats
from xlsurvival.core.curves import IOWA_TYPES, Iowa
from xlsurvival.core.depreciation import Candidates, observed_life_table, plant_ledger
from xlsurvival.templates.depreciation.sample import account


def run() -> Iterator[Row]:
    table = observed_life_table(plant_ledger(*zip(*account().ledger, strict=True)))
    cells = [[[value] for value in column.tolist()] for column in (table.age, table.surviving, table.exposures)]
    weight = np.append(table.exposures[0], table.exposures[:-1])  # each point's is that of the interval before it
    weight /= weight.sum()
    age, surviving, weight = (column[weight > 0] for column in (table.age, table.surviving, weight))
    bounds = [np.log(Candidates().bounds(age))]

    def ours() -> dict[str, float]:
        return {row[1]: row[3] ** 2 for row in xlsurvival.call("IOWA_FIT", *cells, "Table")[1:]}

    def squares(log_life: Floats, shape: Iowa) -> Floats:
        return (shape.survival(age / np.exp(log_life[0])[..., None]) - surviving) ** 2 @ weight

    def evolve(**settings: object) -> dict[str, float]:
        fits = (
            differential_evolution(squares, bounds, args=(Iowa(name, 1),), seed=0, **settings) for name in IOWA_TYPES
        )
        return {name: fit.fun for name, fit in zip(IOWA_TYPES, fits, strict=True)}

    yield race(
        f"IOWA_FIT, {len(IOWA_TYPES)} curves on {len(age)} ages",
        ours,
        {
            "differential_evolution": evolve,
            "differential_evolution, vectorized": lambda: evolve(vectorized=True, updating="deferred"),
        },
        agree=lambda ours, theirs: all(ours[name] <= theirs[name] * (1 + 1e-9) for name in IOWA_TYPES),
        times_as_fast=10,
    )
