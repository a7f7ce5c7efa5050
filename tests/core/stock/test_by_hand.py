"""Conventions of the stock fit, on surveys small enough to work by hand."""

import numpy as np
import pytest

from xlsurvival.core.stock import AgeBins, FitSettings, YearSeries, adjust_series, fit_stock


@pytest.mark.parametrize(("relative", "quantile"), [(True, 4.3027), (False, 1.96)])
def test_errors_that_come_from_the_residuals_take_students_t(relative, quantile):
    """Of 100 units, 79, 80 and 81 reach age 1: s = 1, on two degrees of freedom. The mean life is -1 / ln(share)."""
    bins = AgeBins([2001, 2002, 2003], [1] * 3, [1] * 3, [79, 80, 81], [1] * 3)
    settings = FitSettings(delay=0, shape=1, relative_errors=relative)
    fit = fit_stock(YearSeries(range(2000, 2004), [100] * 4), age_bins=bins, settings=settings)
    shares = 0.8 + np.array([-1, 0, 1]) * quantile * 0.01 / np.sqrt(3)
    assert [fit.mean_lower, fit.mean, fit.mean_upper] == pytest.approx(-1 / np.log(shares), rel=0.003)


def test_an_adjustment_covers_its_first_and_its_last_year():
    adjusted = adjust_series(YearSeries(range(2000, 2004), [100] * 4), [0.1], first_years=[2001], last_years=[2002])
    assert adjusted.units == pytest.approx([100, 110, 110, 100])
