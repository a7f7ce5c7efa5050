import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support.cells import assert_error, column_of
from support.lifetimes import simulated, units

from xlsurvival import call
from xlsurvival.core.curves import Weibull
from xlsurvival.core.lifetimes import Sample, kaplan_meier

# Entry age, time observed, whether it retired, and quantity. Small whole numbers make many ties.
RECORDS = st.lists(
    st.tuples(st.integers(0, 4), st.integers(1, 6), st.booleans(), st.integers(1, 3)), min_size=1, max_size=12
)


def columns(records):
    entry, span, retired, quantity = map(np.array, zip(*records, strict=True))
    return entry + span, retired, entry, quantity


def km(*records, result=None, options=None):
    return call("KAPLAN_MEIER", *records, result=result, options=options)


def test_a_small_table_with_ties():
    # A unit last seen at an age was at risk at that age.
    rows = km(*units("5+, 3, 9+, 1+, 5, 3, 7+"))
    assert rows[0] == ["Age", "At risk", "Retired", "Censored", "Survival", "Standard error", "Lower", "Upper"]
    assert [row[:4] for row in rows[1:]] == [[3, 6, 2, 0], [5, 4, 1, 2], [9, 1, 0, 1]]
    assert [row[4] for row in rows[1:]] == pytest.approx([2 / 3, 1 / 2, 1 / 2])
    assert rows[2][5] == pytest.approx(0.5 * np.sqrt(2 / (6 * 4) + 1 / (4 * 3)))


def test_it_agrees_with_scipy():
    age, retired, _ = simulated(Weibull(20, 2), 300, seed=1)
    age = age.round(0)
    table = kaplan_meier(Sample.from_ages(age, retired), confidence=0.9)
    theirs = stats.ecdf(stats.CensoredData.right_censored(age, ~retired)).sf
    assert table.survival == pytest.approx(theirs.evaluate(table.age), rel=1e-12)
    with warnings.catch_warnings(action="ignore"):  # scipy has no limits where survival is 0 or 1
        band = theirs.confidence_interval(0.9, method="log-log")
    assert table.lower[:-1] == pytest.approx(band.low.evaluate(table.age[:-1]), rel=1e-10)
    assert table.upper[:-1] == pytest.approx(band.high.evaluate(table.age[:-1]), rel=1e-10)
    assert list(table.to_frame())[-2:] == ["lower", "upper"]


@given(RECORDS)
def test_it_agrees_with_counting_the_risk_sets(records):
    age, retired, entry, quantity = columns(records)
    table = kaplan_meier(Sample.from_ages(age, retired, entry, quantity))
    at_risk = np.array([quantity[(entry < row) & (age >= row)].sum() for row in table.age])
    events = np.array([quantity[retired & (age == row)].sum() for row in table.age])
    assert table.at_risk.tolist() == at_risk.tolist()
    assert events.sum() == quantity[retired].sum()
    assert table.survival == pytest.approx(np.cumprod(1 - events / at_risk))


@given(RECORDS, st.sampled_from([1e-6, 0.1, 1 / 365.25, 1e9]), st.randoms())
def test_unit_order_and_repeated_rows_change_nothing(records, factor, random):
    age, retired, entry, quantity = columns(records)
    rows = np.repeat(np.arange(len(age)), quantity).tolist()
    random.shuffle(rows)
    first = kaplan_meier(Sample.from_ages(age, retired, entry, quantity)).to_frame()
    # Worked out in this way, equal ages come to differ in their last digit.
    ages = entry * factor + (age - entry) * factor
    second = kaplan_meier(Sample.from_ages(ages[rows], retired[rows], entry[rows] * factor)).to_frame()
    assert second.assign(age=second["age"] / factor).to_numpy() == pytest.approx(first.to_numpy(), rel=1e-12)


@given(RECORDS)
def test_fractions_of_the_quantities_give_the_same_survival(records):
    age, retired, entry, quantity = columns(records)
    whole, tenths = (kaplan_meier(Sample.from_ages(age, retired, entry, quantity * by)) for by in (1, 0.1))
    assert tenths.survival == pytest.approx(whole.survival, rel=1e-12, abs=0)


def test_fractional_quantities():
    records = [1, 2, 3], None, None, [0.5, 0.3, 0.2]
    assert column_of(km(*records, result="Survival")) == pytest.approx([0.5, 0.2, 0], rel=1e-14, abs=0)
    assert "not whole" in km(*records, result="Notes")


def test_a_row_that_ends_as_it_enters_was_never_at_risk():
    records = *units("4, 6, 9+"), [4, 0, 0]
    assert [km(*records, result="Survival", options=f"at={age}") for age in (4, 6)] == [1, 0.5]
    assert "never at risk" in km(*records, result="Notes")


def test_a_unit_is_not_at_risk_at_its_entry_age():
    assert column_of(km(*units("3, 5, 8+, 8+"), [0, 0, 3, 3], result="Survival"))[:2] == pytest.approx([1 / 2, 1 / 3])


@pytest.mark.parametrize("count", [2, 8, 10, 14, 98, 1000, 100_000])
def test_the_median_is_not_lost_to_rounding(count):
    assert km(np.arange(1, count + 1), result="Median") == count / 2


def test_limits_of_the_median_and_the_means():
    summary = dict(km(list(range(1, 11)), result="Summary"))
    # The limits of survival first reach one half at 0.9 (lower, 0.473) and at 0.2 (upper, 0.475).
    assert [summary[label] for label in ("Median lower", "Median upper", "Mean")] == pytest.approx([1, 8, 5.5])
    assert_error(km([1, 2], result="Median upper"), "#N/A")
    assert km(*units("2, 4, 10+, 10+"), result="Restricted mean") == pytest.approx(6.5)
    assert_error(km(*units("2, 4, 10+, 10+"), result="Mean"), "#N/A", "50% survive")


def test_a_retirement_at_age_zero_counts():
    assert column_of(km(*units("0, 0+, 2, 5"), result="Survival")) == pytest.approx([0.75, 0.375, 0])


def test_survival_is_not_read_beyond_the_records():
    assert_error(km(*units("2, 5+"), result="Survival", options="at=6"), "#N/A", "stop at age 5")
    assert km(*units("2, 5"), result="Survival", options="at=6") == 0


def test_no_retirements():
    assert column_of(km(*units("3+, 5+, 8+"), result="Survival")) == [1]
    assert_error(km(*units("3+, 5+, 8+"), result="Median"), "#N/A")


def test_an_early_collapse_is_refused_and_its_remedy_works():
    records = *units("0.5, 10, 12, 14, 20+"), [0, 5, 5, 5, 5]
    for result in ("Median", "Mean", "Curve"):
        assert_error(km(*records, result=result), "#NUM!", '"from=0.5"')
    assert km(*records, result="Median", options="from=0.5") == 12
    assert "between ages 0.5 and 5" in km(*records, result="Notes", options="from=0.5")
    assert km(*records, result="Notes", options="from=5") == ""


def test_a_late_start_is_noted():
    assert "before age 5" in km([10, 12], None, [5, 6], result="Notes")


@pytest.mark.parametrize("text", ["2, 3, 3, 7+, 8", "0, 4, 9"])
def test_the_curve_keeps_its_steps_in_other_functions(text):
    curve = km(*units(text), result="Curve")
    for age in (0, 1.9, 2, 2.5, 3, 7.99, 8):
        expected = km(*units(text), result="Survival", options=f"at={age}")
        assert call("CURVE_SURVIVAL", curve, age) == pytest.approx(expected)
    assert call("CURVE_STATS", curve, "Mean") == pytest.approx(km(*units(text), result="Mean"))


def test_headers_words_and_blank_entries():
    untidy = ["Age", 3, None, "5", 8, 8], ["Status", "Failed", None, "yes", "In service", "no"]
    assert km(*untidy, ["Entry", None, None, 0, 3, 3]) == km(*units("3, 5, 8+, 8+"), [0, 0, 3, 3])


@pytest.mark.parametrize(
    ("records", "words"),
    [
        ((["Age", 3, -2, 6],), ["ages, row 3", "-2"]),
        (([3, 4], [1, 2]), ["retired, row 2"]),
        (([3, 4], [1, None]), ["retired, row 2", "blank"]),
        ((["Age", 3, 4], None, ["Entry", 0, 5]), ["entry_ages, row 3", "above"]),
        (([3, 4], None, None, [0, 0]), ["No unit"]),
        (([3, 4], [1]), ["equal length"]),
    ],
)
@pytest.mark.parametrize("name", ["KAPLAN_MEIER", "LIFE_FIT"])
def test_bad_records_are_named(name, records, words):
    assert_error(call(name, *records), "#VALUE!", *words)
