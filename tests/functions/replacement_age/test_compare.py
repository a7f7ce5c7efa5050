from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from xlsurvival import call
from xlsurvival.core.replacement_age import ReplacedUnits, fit

FIRST, SECOND = [9.5, 12, 13, 15.5, 17, 22], [4, 7, 10, 12.5]


def compared(first=FIRST, second=SECOND, **named):
    return dict(call("LOGISTIC_COMPARE", first, second, **named))


def test_the_papers_test_is_a_regression_with_a_dummy():
    points = [np.array(call("LOGISTIC_LIFEFIT", ages, result="Points")[1:]) for ages in (FIRST, SECOND)]
    age, log_odds = np.concatenate(points)[:, [0, 3]].T
    design = np.column_stack([np.ones(10), age, np.arange(10) < 6])
    coefficients, (squares,), *_ = np.linalg.lstsq(design, log_odds, rcond=None)
    t = coefficients[2] / np.sqrt(squares / 7 * np.linalg.inv(design.T @ design)[2, 2])
    found = compared()
    assert [found["Paper t"], found["Paper p-value"]] == pytest.approx([t, 2 * stats.t.sf(t, 7)])
    assert found["Degrees of freedom"] == 7
    # With no ties and no weights the log odds are symmetric, so the fitted median is the mean age.
    assert found["Difference"] == pytest.approx(np.mean(FIRST) - np.mean(SECOND))


def test_the_permutation_test_agrees_with_counting_every_deal():
    def distance(second):
        one, other = fit(ReplacedUnits.of(sorted({*FIRST, *SECOND} - set(second)))), fit(ReplacedUnits.of(second))
        return abs(one.median - other.median) / np.hypot(one.standard_error, other.standard_error)

    exact = np.mean(np.array([distance(deal) for deal in combinations(FIRST + SECOND, 4)]) >= distance(SECOND) - 1e-9)
    assert compared(options="resamples=40000")["Permutation p-value"] == pytest.approx(exact, abs=0.004)


def test_swapping_the_groups_and_comparing_a_group_with_itself():
    found, swapped = compared(), compared(SECOND, FIRST)
    assert swapped["Permutation p-value"] == found["Permutation p-value"]
    assert swapped["Paper t"] == pytest.approx(-found["Paper t"])
    same = compared(FIRST, FIRST)
    assert (same["Difference"], same["Permutation p-value"], same["Paper p-value"]) == (0, 1, 1)
    assert same["Bootstrap lower"] == -same["Bootstrap upper"] < 0


def test_each_group_has_its_own_weights_whose_scale_does_not_matter():
    weights = np.array([0.5, 0.7, 1.1, 1.9])
    found = compared(second_weights=weights)
    assert found["Second median"] == call("LOGISTIC_LIFEFIT", SECOND, weights, "Median")
    assert compared(second_weights=weights / 8) == found


def test_errors_and_notes_name_the_group():
    assert "second_ages, row 2" in call("LOGISTIC_COMPARE", FIRST, [4, -7, 9])[0][1]
    assert "second_ages: A line needs" in call("LOGISTIC_COMPARE", FIRST, [4, 4, 9])[0][1]
    assert "Second group: With only 4 units" in call("LOGISTIC_COMPARE", FIRST, SECOND, result="Notes")
