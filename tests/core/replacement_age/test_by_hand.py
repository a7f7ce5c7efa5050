"""Conventions of the logistic fit, on samples small enough to work by hand."""

import numpy as np
import pytest

from xlsurvival.core.replacement_age import ReplacedUnits, fit


def test_unequal_weights_widen_the_limits_of_the_sample_median():
    """Ages 1 to 100, each at weights 0.5 and 1.5, are worth 200² / 250 = 160 units. Survival falls by 0.01 a year."""
    sample = ReplacedUnits.of(np.repeat(np.arange(1, 101), 2), [0.5, 1.5] * 100)
    reach = 100 * 1.644854 * 0.5 / np.sqrt(160)
    assert fit(sample).sample_limits(0.9) == pytest.approx((50.5 - reach, 50.5 + reach))
