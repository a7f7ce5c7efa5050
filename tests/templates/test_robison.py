import numpy as np
import pytest

from xlsurvival import call
from xlsurvival.hosts.headless import calculate
from xlsurvival.templates import TEMPLATES
from xlsurvival.templates.robison.groups import POPULATION_YEARS, SECOND

BOOK = TEMPLATES["robison"].path


def test_the_generated_sample_is_like_table_1_and_says_so():
    calculation = calculate(BOOK)
    for group, printed in (("First", [164, 14.3, 0.6]), ("Second", [39, 12.6, 2.1])):
        units, median, lower, upper = (calculation.value(f"{group}_{n}") for n in ("units", "median", "lower", "upper"))
        assert [units, median, (upper - lower) / 2] == pytest.approx(printed, abs=0.05)
    assert calculation.value("Paper_p") < 0.01 < calculation.value("Permutation_p")
    assert (calculation.value("Checks_agreeing"), calculation.value("Checks_misprinted")) == (7, 3)
    assert "generated" in calculation.value("'Table 1'!A1")


def test_a_check_can_fail():
    assert calculate(BOOK, {"'Against the paper'!B10": 15}).value("Checks_differing") == 1


@pytest.mark.parametrize("size", [12, 2000])
def test_the_users_own_groups(size):
    first, second = (20 * np.random.default_rng(size).weibull(3, (2, size))).round(1).tolist()
    population = [[year, 1.03 ** (year - 1960)] for year in range(1960, 2025)]
    changes = {"First_ages": first, "Second_ages": second[:-2], "Survey_year": 2024, "Resamples": 100}
    calculation = calculate(BOOK, changes | {"First_population": population, "Second_population": [None]})
    assert not calculation.failures
    assert calculation.value("Warnings") == calculation.value("Checks_differing") == 0
    weights = call("POPULATION_WEIGHTS", first, 2024, population)
    expected = dict(call("LOGISTIC_COMPARE", first, second[:-2], weights, options="resamples=100"))
    labels = "First median", "Second median", "Permutation p-value"
    assert [value for _, value in calculation.rows("Headline")] == [expected[label] for label in labels]
    assert calculation.rows("Points!A6#") == call("LOGISTIC_LIFEFIT", first, weights, "Points")
    assert len(calculation.rows("'Figures 3 and 4'!C5#")) == len(population)


def test_one_group_is_enough():
    calculation = calculate(BOOK, {"Second_ages": [None], "Second_population": [None]})
    assert not calculation.failures
    assert [value for _, value in calculation.rows("Headline")][1:] == ["no second group"] * 2
    # A series with no x at all would stretch the axis that it shares with the first group.
    assert (calculation.value("Points!K7"), calculation.value("'Figures 3 and 4'!R5")) == (0, 1965)
    assert calculation.value("Warnings") == 0


def test_a_population_that_is_too_short_is_explained():
    assert "outside the population's years" in calculate(BOOK, {"Survey_year": 2010}).value("Study_notes")


def test_a_population_held_as_text_still_weights_the_units():
    as_text = [[str(year), str(size)] for year, size in zip(POPULATION_YEARS, SECOND.population, strict=True)]
    assert calculate(BOOK, {"Second_population": as_text}).value("Second_median") == pytest.approx(12.6, abs=0.05)
