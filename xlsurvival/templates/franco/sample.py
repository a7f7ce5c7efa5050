"""What Franco et al. print, and sample data generated from it. The paper shows its own data only as figures."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from xlsurvival.core.curves import Weibull
from xlsurvival.core.stock import AgeBins, YearSeries, adjust_series, model_stock

# Table 1, and the adjustments of the shipments from the text: name, change, first year.
STOCK_CHANGES = (
    ("Boilers that serve several homes", -0.30, None),
    ("Commercial boilers in homes", -0.12, None),
    ("Homes with several boilers", 0.05, None),
    ("Boilers as secondary heating", 0.01, None),
    ("Mid-year survey to year's end", 0.003, None),
)
SHIPMENT_CHANGES = (("Makers outside the trade body", 0.07, 1980), ("Sold for commercial use", -0.07, None))
# Table 2: data, scale, shape, delay, mean, median.
PRINTED_FITS = (
    ("Pre 2000 survey data", 30.0, 2.14, 1.0, 27.6, 26.3),
    ("Post 2000 survey data", 29.1, 1.84, 1.0, 26.8, 24.8),
    ("Post 2005 survey data", 28.5, 2.06, 1.0, 26.3, 24.9),
    ("Total stock only", 25.4, 3.19, 1.0, 25.6, 25.4),
    ("Stock by age bin only", 24.6, 1.45, 1.0, 28.6, 24.6),
    ("All data", 28.5, 2.39, 1.0, 26.3, 25.5),
)
# Table 3: source, life or the two ends of its range, basis.
OTHER_ESTIMATES = (
    ("Appliance Magazine (2009)", 20, None, "Manufacturers' opinion"),
    ("ASHRAE (2015)", 24, 35, "By type of boiler"),
    ("AHRI (2015)", 25, None, "Contractors' opinion"),
    ("Lutz et al. (2011)", 25, None, "This method, on earlier data"),
    ("Franco et al. (2018)", 26, None, "This method"),
    ("RS Means (2018)", 30, None, "Opinion of contractors, engineers and building managers"),
)
TRUTH = Weibull(*PRINTED_FITS[-1][1:4])

_STOCK_YEARS = (*range(1974, 1982), *range(1983, 2014, 2))
_BIN_YEARS = (1990, 1993, 1997, 2001, 2005, 2009)
_ANSWERS = ("less than 2", "2 to 4", "5 to 9", "10 to 14", "15 to 19", "20 or more", "Don't know")


class GeneratedSurveys(NamedTuple):
    """Rows of cells. Shipments and stock are before their adjustments; the age bins are after."""

    shipments: list[list[Any]]
    stock: list[list[Any]]
    age_bins: list[list[Any]]
    responses: list[list[Any]]


def _factor(years: Any, changes: tuple[tuple[str, float, int | None], ...]) -> Any:
    _, sizes, first = zip(*changes, strict=True)
    return adjust_series(YearSeries(years, years), sizes, None, np.array(first, dtype=float)).factor


@cache
def sample() -> GeneratedSurveys:
    """Invented shipments in the paper's years, and the surveys that its curve for all data implies, with noise."""
    random = np.random.RandomState(1954)  # the one generator whose stream numpy never changes
    years = np.arange(1954, 2014)
    trend = (170_000 + 900 * (years - 1954)) / (1 + np.exp((1964 - years) / 2.3))
    shipped = np.round(
        trend * np.exp(random.normal(0, 0.07, len(years))) * (1 + 0.6 * np.isin(years, [1979, 1980])), -2
    )
    shipments = YearSeries(years, shipped * _factor(years, SHIPMENT_CHANGES))

    def surveyed(true: Any, share: float) -> Any:
        return np.round([true * (1 + random.normal(0, share, len(true))), true * share], -2).T.tolist()

    true = model_stock(shipments, TRUTH, YearSeries(_STOCK_YEARS, _STOCK_YEARS)).modeled
    stock = surveyed(true / _factor(_STOCK_YEARS, STOCK_CHANGES), 0.015)
    bins = [
        (year, first, last)
        for year in _BIN_YEARS
        for first, last in ((0, 4), (5, 9), *([(10, 19)] if year < 2009 else [(10, 14), (15, 19)]), (20, None))
    ]
    year, first, last = np.array(bins, dtype=float).T
    counts = surveyed(model_stock(shipments, TRUTH, age_bins=AgeBins(year, first, last, year)).modeled, 0.05)

    answers = random.choice(_ANSWERS, 80, p=[0.07, 0.11, 0.18, 0.17, 0.14, 0.25, 0.08]).tolist()
    weights = np.round(random.uniform(50_000, 110_000, len(answers)), -2).tolist()
    sharing = random.choice([0, 2, 6], len(answers), p=[0.7, 0.15, 0.15]).tolist()
    second = (random.uniform(size=len(answers)) < 0.05).tolist()
    return GeneratedSurveys(
        np.column_stack([years, shipped]).tolist(),
        [[year, *figures] for year, figures in zip(_STOCK_YEARS, stock, strict=True)],
        [[*ages, *figures] for ages, figures in zip(bins, counts, strict=True)],
        [
            [2009, answer, weight, homes or None, 2 if two else None]
            for answer, weight, homes, two in zip(answers, weights, sharing, second, strict=True)
        ],
    )
