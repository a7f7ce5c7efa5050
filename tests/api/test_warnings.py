"""A warning is issued to a Python caller, and kept on the result."""

import pickle
import warnings

import pandas as pd
import pytest

import xlsurvival as xs

STRAY = [8, 9, 9, 10, 10, 11, 11, 12, 13, 90]
SHIPPED = dict(zip(range(2013, 2021), [90, 95, 100, 98, 105, 110, 108, 115], strict=True))
BINS = [[2020, "0 to 1", 221], [2020, "2 to 3", 183], [2020, "4 to 5", 79], [2020, "6+", 11]]
MONEY = pd.Series(range(100, 110), name="Cost ($)")


@pytest.mark.parametrize(
    ("method", "words"),
    [
        (lambda: xs.life_fit(STRAY), "ages, row 10: 90"),
        (lambda: xs.rank_models(range(1, 11), quantity=MONEY), "counts units"),
        (lambda: xs.life_table(range(2010, 2022), [2022, 2023, 2024] * 4, 2024), "No unit is in service"),
        (lambda: xs.replacement_ages([2000, 2003, 2004] * 2, [2010, 2011, 2019] * 2, 2024), "pasted twice"),
        (lambda: xs.logistic_compare(range(5, 15), STRAY), "Second group: second_ages, row 10"),
        (lambda: xs.fit_scenarios(SHIPPED, age_bins=BINS, settings=xs.FitSettings(delay=1, shape=2)), "that shape"),
        (lambda: xs.retirement_forecast([2020], [5], 2024, xs.Weibull(3650, 2)), "taken as years"),
        (lambda: xs.best_cost(xs.Weibull(2.5, 1000), 5, 1), "look swapped"),
        (lambda: xs.price([2000, 2001, 2002] * 2, [1, 2, 3] * 2, [5] * 6), "pasted twice"),
    ],
)
def test_it_is_issued_at_the_callers_line_and_kept(method, words):
    with pytest.warns(xs.XlsurvivalWarning) as said:
        result = method()
    assert tuple(str(each.message) for each in said) == result.warnings == result.notes[: len(said)]
    assert {each.filename for each in said} == {__file__}
    assert any(words in each for each in result.warnings)
    assert f"Warning: {result.warnings[0]}" in repr(result)
    assert pickle.loads(pickle.dumps(result.notes))[0].wording == result.notes[0].wording


@pytest.mark.parametrize(
    "method",
    [
        lambda: xs.curve("WEIBULL(scale=12,345, shape=2)"),
        lambda: xs.percent_good("15-R3", [5], 0.5),
        lambda: xs.availability("40-R3", 30, 48, 6),
        lambda: xs.cost_rate("40-R3", 30, 1, 5),
    ],
)
def test_a_plain_number_or_curve_has_its_warning_issued(method):
    with pytest.warns(xs.XlsurvivalWarning) as said:
        method()
    assert [each.filename for each in said] == [__file__]


def test_notes_are_not_issued_and_call_never_warns():
    with warnings.catch_warnings(action="error"):
        fit = xs.life_fit([2, 3, 5, 8, "9+", "12+"])
        xs.cost_rate("40-R3", 30, 1, 5, minimal_repair=True)
        assert xs.call("LIFE_FIT", STRAY, result="Warnings")
    assert fit.notes
    assert fit.warnings == ()
    assert fit.curve.scale == pytest.approx(9.22078, abs=5e-6)


def test_what_a_cell_refuses_is_refused():
    with pytest.raises(xs.InputError, match="calendar year"):
        xs.percent_good("15-R3", 2019, 0.07)
    with pytest.raises(xs.InputError, match="belong to quantity"):
        xs.life_fit([3, 5, 8], [1, 1, 0], pd.Series([1, 2, 1], name="quantity"))
