"""Conventions of computed mortality, on accounts small enough to work by hand."""

from xlsurvival.core.curves import Iowa
from xlsurvival.core.mortality import retire


def test_plant_that_reaches_the_end_of_its_curve_within_the_year_has_not_outlived_it():
    """In 2025 the three vintages start at ages 5.5, 4.5 and 3.5."""
    found = retire([2019, 2020, 2021], [10, 20, 30], 2025, Iowa("SQ", 5))
    assert found.retired.tolist() == [10, 20, 0]
    assert found.notes == ("Plant of 2019 has outlived the curve, so all of it retires.",)
