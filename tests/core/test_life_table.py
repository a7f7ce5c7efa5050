"""Each convention of the life table, on a register small enough to work by hand."""

from datetime import date

import pytest

from xlsurvival.core.life_table import life_table, replacement_ages
from xlsurvival.core.service_ages import service_ages


def test_a_survivor_that_enters_in_its_last_row_counts_for_half_of_what_was_watched():
    """Rows of two years, of which the second is on record: 4 survivors count 1/4 each, and the removed unit 1/2."""
    units = service_ages([1998, 1998], [None, 2000], 2000, [4, 1], observed_from=2000)
    assert life_table(units, step=2).survival == pytest.approx([1, 1 - 1 / 1.5])


def test_the_first_day_of_the_records_was_watched():
    """One of two units is removed on that day."""
    first_day = date(2020, 1, 3)
    units = service_ages([date(2020, 1, 1)] * 2, [first_day, None], date(2020, 1, 4), observed_from=first_day)
    assert life_table(units, step=1 / 365.25, unit="day").survival == pytest.approx([1, 1, 0.5, 0.5])


def test_the_half_year_is_six_months_in_any_unit():
    table = life_table(service_ages([2000], [2001], 2005), unit="month", mid_year=True)
    assert table.age == pytest.approx([6, 18])


def test_at_a_year_end_a_survivor_counts_for_the_part_of_its_row_that_it_lived():
    """In the row of ages 3 and 4: two survivors of age 3 count 1/2 each, one of age 4 counts 1, and one is removed."""
    units = service_ages([2001, 2000, 2000], [None, None, 2004], 2004, [2, 1, 1])
    assert life_table(units, step=2, year_end=True).survival == pytest.approx([1, 1, 2 / 3])


def test_the_spread_of_replacement_ages_is_that_of_a_whole_population():
    assert replacement_ages(service_ages([2000, 2000], [2005, 2007], 2010)).standard_deviation == pytest.approx(1)


@pytest.mark.parametrize(("old", "noted"), [(24, False), (26, True)])
def test_ten_missing_removals_earn_a_note(old, noted):
    """40 of 100 new units go in their first year, so the old ones imply 9.6 or 10.4 removals before any on record."""
    installed = [1990] * old + [2000] * 100
    units = service_ages(installed, [2000] + [None] * (old - 1) + [2001] * 40 + [None] * 60, 2012)
    assert any("No removal is on record before 2000" in note for note in life_table(units).notes) == noted
