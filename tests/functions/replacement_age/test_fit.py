import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from xlsurvival import CellError, call
from xlsurvival.core.replacement_age import ReplacedUnits, fit

AGES = [9, 4, 12, 9, 15, 12, 12, 20]
# Worked by counting: the units older than each age and half of those at it, out of 8.
AGE, SURVIVING = np.array([4, 9, 12, 15, 20]), np.array([7.5, 6, 3.5, 1.5, 0.5]) / 8
LOG_ODDS = np.log(SURVIVING / (1 - SURVIVING))
POPULATION = [["Year", "Units"], [1990, 400], [1970, 100], [1980, 200]]


def summary(*arguments, **named):
    return dict(call("LOGISTIC_LIFEFIT", *arguments, **named))


def test_the_regression_is_ordinary_least_squares():
    line, found = stats.linregress(AGE, LOG_ODDS), summary(AGES)
    assert [found[label] for label in ("Intercept", "Slope", "R squared", "Median")] == pytest.approx(
        [line.intercept, line.slope, line.rvalue**2, -line.intercept / line.slope]
    )
    assert (found["Units"], found["Regression points"], found["Sample median"]) == (8, 5, pytest.approx(11.4))
    assert call("CURVE_SURVIVAL", found["Curve"], found["Median"]) == pytest.approx(0.5)
    header, *rows = call("LOGISTIC_LIFEFIT", AGES, result="Points")
    assert header == ["Age", "Surviving", "Fitted surviving", "Log odds", "Fitted log odds"]
    fitted = line.intercept + line.slope * AGE
    assert pytest.approx(np.array([AGE, SURVIVING, stats.logistic.cdf(fitted), LOG_ODDS, fitted])) == np.array(rows).T


@pytest.mark.parametrize("confidence", [0.9, 0.99])
def test_the_papers_limits_solved_iteratively_as_it_says(confidence):
    line, z = stats.linregress(AGE, LOG_ODDS), stats.norm.ppf(0.5 + confidence / 2)
    s2 = np.sum((LOG_ODDS - line.intercept - line.slope * AGE) ** 2) / 3

    def edge(age, side):
        error = np.sqrt(s2 * (1 + 1 / 5 + (age - AGE.mean()) ** 2 / np.sum((AGE - AGE.mean()) ** 2)))
        return line.intercept + line.slope * age + side * z * error

    found = summary(AGES, options=f"confidence={confidence}")
    assert [found["Lower"], found["Upper"]] == pytest.approx(
        [optimize.brentq(edge, 0, 40, (side,)) for side in (-1, 1)]
    )


@pytest.mark.parametrize(("rounding", "edge"), [("up", 0), ("down", 1)])
def test_an_exact_logistic_table_gives_back_its_curve(rounding, edge):
    ages = np.arange(31)
    shares = np.diff(stats.logistic.cdf(ages[:-1] + edge, 14.3, 2.5), prepend=0, append=1)
    found = summary(ages, shares, options=f"rounding={rounding}")
    assert [found["Median"], found["Slope"], found["Lower"], found["Upper"]] == pytest.approx([14.3, -0.4, 14.3, 14.3])
    _, *rows = call("LOGISTIC_LIFEFIT", ages, shares, "Distribution", f"rounding={rounding}")
    assert pytest.approx(np.array([ages, shares, shares])[:, :-1]) == np.array(rows)[:-1].T


def test_a_step_rounds_the_ages():
    exact = [8.5, 4.49, 12.2, 9.4, 15, 11.7, 12, 20.1]
    assert summary(exact, options="step=1") == summary(AGES)


def test_the_standard_error_is_the_delta_methods():
    ages, weights = np.array(AGES, dtype=float), np.linspace(0.5, 2, 8)
    nudged = [fit(ReplacedUnits.of(ages, weights * (1 + 1e-6 * unit))).median for unit in np.eye(8)]
    found = fit(ReplacedUnits.of(ages, weights))
    assert found.standard_error == pytest.approx(np.linalg.norm(np.subtract(nudged, found.median)) / 1e-6, rel=1e-4)


def test_the_seed_fixes_the_bootstrap():
    limits = [summary(AGES, options=options)["Bootstrap lower"] for options in (None, "seed=1", "seed=2")]
    assert limits[0] == limits[1] != limits[2]


@given(st.dictionaries(st.integers(0, 60), st.integers(1, 5), min_size=5, max_size=15), st.randoms())
def test_counts_are_repeated_rows_in_any_order_and_unit(tally, random):
    rows = [age for age, count in tally.items() for _ in range(count)]
    random.shuffle(rows)
    options = "resamples=50"
    expected = summary(list(tally), list(tally.values()), options=options)
    assert summary(rows, options=options) == expected
    in_months = summary(12 * np.array(rows), [0.3] * len(rows), options=options)
    for label in ("Median", "Bootstrap upper", "Standard error"):
        assert in_months[label] == pytest.approx(12 * expected[label])


def test_what_weights_mean_can_be_said():
    weights = [2, 1, 1, 2, 3, 1, 1, 0]
    assert summary(AGES, weights)["Units"] == 11
    assert "counts=no" in summary(AGES, weights)["Notes"]
    assert summary(AGES, weights, options="counts=no")["Units"] == 7
    assert summary(AGES, weights, options="counts=no")["Median"] == pytest.approx(summary(AGES, weights)["Median"])


def test_doubts_are_noted():
    def notes(ages):
        return call("LOGISTIC_LIFEFIT", ages, result="Notes")

    shares = (np.arange(200) + 0.5) / 200
    assert notes(stats.logistic.ppf(shares, 20, 2)) == ""
    assert "steer the line" in notes(np.repeat(stats.logistic.ppf(shares, 20, 2).round(), 3))
    assert "only 8 units" in notes(AGES)
    assert "stray ages" in notes([*stats.logistic.ppf(shares, 20, 2), 120])
    assert "skewed" in notes(stats.expon.ppf(shares, 0, 10))
    assert "at age 0" in notes(stats.expon.ppf(shares, 0, 10))


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (([5, -1, 7],), "#VALUE!", "ages, row 2: -1"),
        (([5, 5, 7, 7],), "#NUM!", "at least 3 different ages"),
        ((AGES, [1, 1]), "#VALUE!", "equal length"),
        ((AGES, [0] * 8), "#VALUE!", "All the weights are 0"),
        ((AGES, [1.5] * 8, None, "counts"), "#VALUE!", "weights, row 1: 1.5 is not a whole number"),
        ((AGES, None, None, "confidence=90"), "#VALUE!", "For 90% give 0.9"),
    ],
)
def test_bad_input(arguments, code, words):
    [[error, reason]] = call("LOGISTIC_LIFEFIT", *arguments)
    assert (error.code, words in reason) == (code, True), reason


def test_limits_that_cannot_be_had_spoil_only_their_own_cells():
    many = summary(np.linspace(1, 30, 20_000))
    assert many["Median"] == pytest.approx(15.5)
    assert "step=1" in many["Bootstrap lower"].message
    assert "too few" in summary(AGES, options="resamples=5")["Bootstrap lower"].message
    assert summary([1, 2, 40], options="confidence=0.999999")["Lower"].code == "#NUM!"


def test_population_weights():
    mean = np.interp(range(1970, 1991), [1970, 1980, 1990], [100, 200, 400]).mean()
    weights = call("POPULATION_WEIGHTS", [0, 20, 10, 2.5], 1990, POPULATION)
    assert np.ravel(weights) == pytest.approx(mean / np.array([400, 100, 200, 350]))
    _, *rows, notes = call("POPULATION_WEIGHTS", [[25, 20]], 1990, POPULATION, "all", "extend")
    assert rows == [[25, 1965, *weights[1]], [20, 1970, *weights[1]]]
    assert "1 of the units date from outside" in notes[1]


def test_weights_line_up_with_a_selection_that_has_a_header_and_blanks():
    selection = ["Age", *AGES[:3], None, *AGES[3:], None]
    weights = call("POPULATION_WEIGHTS", selection, 1990, POPULATION)
    assert [row for row, (weight,) in enumerate(weights) if weight == ""] == [0, 4, 10]
    assert summary(selection, weights) == summary(AGES, call("POPULATION_WEIGHTS", AGES, 1990, POPULATION))


@pytest.mark.parametrize(
    ("ages", "population", "words"),
    [
        (["Age", 5, 21], POPULATION, "ages, row 3: This unit dates from 1969"),
        (["Age", 5, CellError("#REF!")], POPULATION, "ages, row 3: This cell holds the error"),
        ([5], [*POPULATION, [1980, 5]], "population, row 5: The year 1980 has two"),
        ([5], [[1980, 5], [1990, 0]], "population, row 2, units"),
        ([0], [[1990, 5]], "at least two years"),
    ],
)
def test_bad_population(ages, population, words):
    assert words in call("POPULATION_WEIGHTS", ages, 1990, population).message
