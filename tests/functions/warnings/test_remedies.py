"""Each remedy that a message suggests is followed, and must lead to the truth that the data were made from."""

import re

import numpy as np
import pytest
from support import clean_data as clean
from support import stock
from support.cells import assert_error, error_of, heard, warned
from support.faulty_data import FAULTS

from xlsurvival import call
from xlsurvival.core.curves import Iowa, Weibull

TRUTH = Weibull(20, 3)


def suggested(message):
    """The first option that a message gives in full."""
    return re.search(r'"(\w+=[^"]+)"', message)[1]


def fleet(size=6000):
    random = np.random.default_rng(0)
    start = random.uniform(1975, 2025, size)
    return start.astype(int), (start + TRUTH.quantile(random.random(size))).astype(int)


def mean_life(installed, removed, survey, options=None):
    """By a fit, and the register's warnings."""
    register = "REGISTER_AGES", installed, removed, survey, None
    columns = [call(*register, label, options) for label in ("Age", "Retired", "Entry age")]
    return call("LIFE_FIT", *columns, None, "Mean"), call(*register, "Warnings", options)


def until(year, removed):
    return np.where(removed > year, np.nan, removed)


def test_adding_the_survivors():
    installed, removed = fleet()
    wrong, said = mean_life(installed[removed < 2025], removed[removed < 2025], 2024)
    assert "Add the units still in service" in said
    assert wrong < 0.95 * TRUTH.mean
    assert mean_life(installed, until(2024, removed), 2024) == (pytest.approx(TRUTH.mean, rel=0.015), "")


def test_saying_when_the_records_begin():
    installed, removed = fleet()
    register = installed[removed >= 2012], until(2024, removed[removed >= 2012]), 2024
    wrong, said = mean_life(*register)
    assert wrong > 1.08 * TRUTH.mean
    assert mean_life(*register, suggested(said)) == (pytest.approx(TRUTH.mean, rel=0.015), "")


def test_saying_when_they_stop():
    installed, removed = fleet()
    wrong, said = mean_life(installed, until(2016, removed), 2024)
    assert wrong > 1.1 * TRUTH.mean
    last = int(re.search(r"after (\d+)", said)[1])
    assert mean_life(installed, until(2016, removed), last, suggested(said)) == (
        pytest.approx(TRUTH.mean, rel=0.015),
        "",
    )


def test_deleting_the_rows_that_are_named_as_copies():
    for seed in range(12):
        _, original = clean.register(np.random.default_rng(seed))
        name, given = FAULTS["Rows pasted twice"][0](np.random.default_rng(seed))
        if run := re.search(r"rows (\d+) to (\d+) repeat", warned(name, **given)):
            kept = {key: given[key][: int(run[1]) - 1] + given[key][int(run[2]) :] for key in ("installed", "removed")}
            assert heard(name, **given | kept) == heard(name, **original)
            return
    pytest.fail("no block was named")


def test_a_fit_where_kaplan_meier_has_no_young_units_or_collapses():
    random = np.random.default_rng(0)
    life, entry = TRUTH.quantile(random.random(4000)), random.uniform(13, 22, 4000)
    records = life[life > entry], None, entry[life > entry]
    assert "LIFE_FIT" in warned("KAPLAN_MEIER", *records)
    assert call("KAPLAN_MEIER", *records, result="Median") > 1.08 * TRUTH.median
    assert heard("LIFE_FIT", *records, result="Median") == (pytest.approx(TRUTH.median, rel=0.04), ())

    life, entry = TRUTH.quantile(random.random(2000)), random.uniform(1.5, 4, 2000)
    records = [1, *life[life > entry]], None, [0, *entry[life > entry]], None
    later = suggested(warned("KAPLAN_MEIER", *records))
    assert heard("KAPLAN_MEIER", *records, "Median", later) == (pytest.approx(TRUTH.median, rel=0.03), ())


def test_the_sample_medians_limits_cover_what_the_bootstraps_miss():
    random, truth = np.random.default_rng(0), Weibull(16, 2)
    covered = {"Sample": 0, "Bootstrap": 0}
    for _ in range(100):
        fit = dict(call("LOGISTIC_LIFEFIT", truth.quantile(random.random(164)), options="resamples=200"))
        for kind in covered:
            covered[kind] += fit[f"{kind} lower"] < truth.median < fit[f"{kind} upper"]
    assert covered["Sample"] >= 85
    assert covered["Bootstrap"] < 65


def test_units_in_place_of_money_give_limits_that_cover():
    random, covered = np.random.default_rng(0), {"money": 0, "units": 0}
    for _ in range(300):
        ages, cost = TRUTH.quantile(random.random(40)), random.lognormal(8, 0.5, 40)
        for kind, quantity in (("money", cost), ("units", np.ones(40))):
            fit = dict(call("LIFE_FIT", ages, None, None, quantity))
            covered[kind] += fit["Mean lower"] < TRUTH.mean < fit["Mean upper"]
    assert covered["units"] >= 270
    assert covered["money"] < 30


def test_the_shape_that_a_refusal_suggests_comes_with_a_warning_and_its_way_out():
    shipped, truth = stock.shipments(), Weibull(14, 4.5, 1)
    totals, bins = stock.exact(shipped, stock.weibull(14, 4.5, 1))
    refusal = error_of(call("WEIBULL_STOCKFIT", shipped, totals[-2:])).message
    assert "hold only for that shape" in warned("WEIBULL_STOCKFIT", shipped, totals[-2:], options=suggested(refusal))
    means = [
        call("WEIBULL_STOCKFIT", shipped, totals[-2:], None, "Mean", f"delay=1; shape={shape}") for shape in (1.5, 8)
    ]
    assert min(means) < truth.mean < max(means)
    assert heard("WEIBULL_STOCKFIT", shipped, totals[-2:], bins, "Mean") == (pytest.approx(truth.mean), ())


def test_earlier_shipments_or_later_surveys():
    shipped, truth = stock.shipments(), Weibull(12, 2.5, 1)
    totals, _ = stock.exact(shipped, stock.weibull(12, 2.5, 1))
    assert "or drop early surveys" in warned("WEIBULL_STOCKFIT", shipped[18:], totals)
    for data in ((shipped, totals), (shipped[18:], totals[-8:])):
        assert heard("WEIBULL_STOCKFIT", *data, None, "Mean") == (pytest.approx(truth.mean, rel=0.01), ())


def life_of(rows, options=None):
    table = [
        call("RR_LIFETABLE", *zip(*rows, strict=True), label, options) for label in ("Age", "Surviving", "Exposures")
    ]
    return call("IOWA_FIT", *table, "Best life"), call("RR_LIFETABLE", *zip(*rows, strict=True), "Warnings", options)


def test_a_ledgers_bands_study_year_and_method():
    curve, rows = clean.account(np.random.default_rng(3))
    right = pytest.approx(curve.life, rel=0.04), ""
    wrong, said = life_of(rows, "method=individual unit")
    assert wrong < 0.9 * curve.life
    assert life_of(rows, suggested(said)) == right
    wrong, said = life_of(rows, "study_year=2042")
    assert wrong > 1.2 * curve.life
    assert '"study_year"' in said
    assert life_of(rows, "study_year=2024") == right


def test_retirements_that_were_not_kept_at_first():
    """What went before the records is missing from the additions too, as when they are worked back from the books."""
    curve, rows = clean.account(np.random.default_rng(3))
    kept = [row if row[1] > 2009 or row[3] == "addition" else (row[0], row[0], -row[2], "addition") for row in rows]
    wrong, said = life_of(kept)
    assert wrong > 1.08 * curve.life
    assert life_of(kept, suggested(said)) == (pytest.approx(curve.life, rel=0.04), "")


def test_a_tolerance_is_offered_only_for_a_gap_that_does_not_matter():
    def ledger(gap, options=None):
        kinds = ["addition", "addition", "retirement"]
        return heard(
            "RR_LIFETABLE", [2000, 2001, 2001], [2000, 2001, 2005], [1e6, 100, 100 + gap], kinds, "Balance", options
        )

    assert "tolerance" not in error_of(ledger(40_000)[0]).message
    assert "mend the ledger" in ledger(40_000, "tolerance=50000")[1][0]
    assert "tolerance" in error_of(ledger(50)[0]).message
    assert ledger(50, "tolerance=60") == (pytest.approx(1e6 - 50, rel=1e-4), ())


def test_an_unknown_kind_of_row_that_takes_plant_away():
    ledger = "RR_LIFETABLE", [2000] * 3, [2000, 2005, 2010], [1000, 160, 500], ["addition", "retirement", "storm"]
    advice = error_of(call(*ledger)).message
    assert '"sale=storm" if plant leaves without retiring, or "ignore=storm" only if none moves' in advice
    assert call(*ledger, "Balance", "sale=storm") == 340
    assert call(*ledger, "Final surviving", "sale=storm") == pytest.approx(0.84)


def test_the_running_product_of_survivor_ratios():
    ages = np.maximum(np.arange(40) - 0.5, 0)
    surviving = Iowa("L0", 25).survival(ages)
    ratios = np.append(1, surviving[1:] / surviving[:-1] * (1 - 0.008 * (-1) ** np.arange(39)).clip(0, 1.008)).clip(
        0, 1
    )
    assert "running product" in warned("IOWA_FIT", ages, ratios)
    assert heard("IOWA_FIT", ages, np.cumprod(ratios), None, "Best life") == (pytest.approx(25, rel=0.03), ())


@pytest.mark.parametrize(
    ("wrong", "pattern", "right"),
    [
        (("CURVE_EXPONENTIAL", 0.04), r"give ([\d.]+)\.", 25),
        (("CURVE_LOGNORMAL", 20, 0.4), r"give mu as ([\d.]+)\.", np.log(20)),
        (("CURVE_PH", "40-R3", 150), r"give ([\d.]+)\.", 1.5),
        (("PERCENT_GOOD", "15-R3", 5, 0.5), r"give ([\d.]+)\.", 0.005),
        (("PERCENT_GOOD", "15-R3", 5, 0.0007), r"give ([\d.]+)\.", 0.07),
        (("KAPLAN_MEIER", [1, 2], None, None, None, None, "confidence=0.05"), r"give ([\d.]+)\.", 0.95),
        (("DEPR_SCHEDULE", [2020], [5], 2024, "9-R3", 0.7), r"give (-[\d.]+)\.", -0.7),
        (("STOCK_ADJUST", [[2009, 5], [2010, 6]], [0.7]), r"give (-[\d.]+)\.", -0.3),
        (("CURVE_STATS", "WEIBULL(scale=12,345, shape=2)"), r"Write (\d+) or", 12345),
    ],
)
def test_a_figure_that_a_warning_gives(wrong, pattern, right):
    assert float(re.search(pattern, warned(*wrong))[1]) == pytest.approx(right, rel=1e-3)


def test_downtimes_in_the_curves_own_unit():
    assert "48/8766" in warned("PM_TAU_OPT", "40-R3", 48, 6)
    in_hours = call("PM_TAU_OPT", f"{40 * 8766}-R3", 48, 6, None, "Availability")
    assert heard("PM_TAU_OPT", "40-R3", 48 / 8766, 6 / 8766, None, "Availability") == (pytest.approx(in_hours), ())


def test_a_survivor_is_never_to_be_left_out():
    for ages in ([2, 3, "9 (running)"], [2, 3, "9*"]):
        assert "leave" not in error_of(call("LIFE_FIT", ages)).message
    assert_error(call("LIFE_FIT", [2, 3, 9], [1, 1, None]), "#VALUE!", "Fill it in.")
    assert "clear" not in error_of(call("LIFE_FIT", [2, 3, 9], [1, 1, None])).message


def test_amortization_as_a_square_curve():
    advice = error_of(call("DEPR_SCHEDULE", [2022], [700], 2024, "7 YEAR AMORTIZATIO")).message
    curve = re.search(r'curve "(\d+-SQ)"', advice)[1]
    assert call("DEPR_SCHEDULE", [2022], [700], 2024, curve, result="Total accrual", options=suggested(advice)) == 100
