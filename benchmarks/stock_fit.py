"""WEIBULL_STOCKFIT against a general global optimiser, on data of the size of Franco et al.'s."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import differential_evolution

import xlsurvival
from benchmarks.harness import Row, race
from xlsurvival.core.stock import AgeBins, YearSeries
from xlsurvival.core.stock.history import History
from xlsurvival.core.stock.surveys import Surveys
from xlsurvival.templates.franco.sample import sample

# Scale, shape and delay: a narrower box than our own search covers.
_BOUNDS = [(1, 100), (0.5, 10), (1, 30)]
_SEEDS = range(5)


def run() -> Iterator[Row]:
    """Ours is the whole call, from cells to the table with its limits. The peer only minimises a prepared objective."""
    shipments, bins = sample().shipments, sample().age_bins
    stock = [[year, 0.655 * units, 0.655 * error] for year, units, error in sample().stock]
    surveys = Surveys.of(YearSeries(*np.transpose(stock)), AgeBins(*np.array(bins, dtype=float).T))
    design = History.of(YearSeries(*np.transpose(shipments))).by_age(*surveys.bins) / surveys.standard_errors[:, None]
    target, ages = surveys.units / surveys.standard_errors, np.arange(design.shape[1], dtype=float)

    def weighted_error(parameters: np.ndarray) -> float:
        scale, shape, delay = parameters
        residuals = design @ np.exp(-((np.maximum(ages - delay, 0) / scale) ** shape)) - target
        return float(residuals @ residuals)

    def ours() -> float:
        table = dict(xlsurvival.call("WEIBULL_STOCKFIT", shipments, stock, bins))
        return weighted_error(np.array([table["Scale"], table["Shape"], table["Delay"]]))

    # The peer's time depends on its seed, so it is timed with the seed of the median number of evaluations.
    runs = {seed: differential_evolution(weighted_error, _BOUNDS, seed=seed) for seed in _SEEDS}
    usual = sorted(runs, key=lambda seed: runs[seed].nfev)[len(runs) // 2]
    least = min(found.fun for found in runs.values())
    yield race(
        "WEIBULL_STOCKFIT: 60 years of shipments, 24 totals and 25 age bins",
        ours,
        {"differential_evolution": lambda: differential_evolution(weighted_error, _BOUNDS, seed=usual).fun},
        agree=lambda our_error, _: our_error <= least * (1 + 1e-9),
        times_as_fast=10,
    )
