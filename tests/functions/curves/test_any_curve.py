"""The CURVE_ functions, and curves that are made from others."""

import math

import numpy as np
import pytest
from scipy import stats

from xlsurvival import call
from xlsurvival.core.aging import AgingFormula, AgingProfile
from xlsurvival.core.curves import Iowa, ProportionalHazards, Weibull, with_aging
from xlsurvival.sheet.reading.curve_text import parse_curve

TABLE = "TABLE(0=1; 5=0.9; 12=0.2; 20=0)"
BASES = ["10-R2.5", "10-SQ", "WEIBULL(scale=10, shape=0.7, delay=2)", "LOGISTIC(location=8, scale=4)", TABLE]
AGINGS = [[[1.25, 0.6, 0.2, 7.5, 2, 0]], [[1.25, 0, 0, 7.5, 2, -1]], [[0, 2], [1, 0], [1.5, 0.5], [3, "repeat"]]]


@pytest.mark.parametrize(
    ("builder", "peer"),
    [
        (("CURVE_WEIBULL", 28.5, 2.39, 1), stats.weibull_min(2.39, 1, 28.5)),
        (("CURVE_WEIBULL", 1e-6, 0.3), stats.weibull_min(0.3, 0, 1e-6)),
        (("CURVE_WEIBULL", 0.01, 3, 1000), stats.weibull_min(3, 1000, 0.01)),
        (("CURVE_LOGNORMAL", 3, 2), stats.lognorm(2, 0, math.exp(3))),
        (("CURVE_EXPONENTIAL", 25), stats.expon(0, 25)),
        (("CURVE_GOMPERTZ", 12, 0.02), stats.gompertz(0.02, 0, 12)),
        (("CURVE_LOGISTIC", 100, 3), stats.logistic(100, 3)),
    ],
)
def test_the_families_against_scipy(builder, peer):
    curve, age = call(*builder), peer.ppf(0.3)
    expected = [peer.mean(), peer.median(), peer.std(), *peer.ppf([0.1, 0.25, 0.75])]
    assert [value for _, value in call("CURVE_STATS", curve)[:6]] == pytest.approx(expected, rel=1e-7, abs=0)
    assert call("CURVE_STATS", curve, "Maximum life") == "no limit"
    found = [call(name, curve, age) for name in ("CURVE_SURVIVAL", "CURVE_DENSITY", "CURVE_HAZARD")]
    assert found == pytest.approx([0.7, peer.pdf(age), peer.pdf(age) / 0.7])
    assert call("CURVE_QUANTILE", curve, 0.3) == pytest.approx(age)


def test_the_figures_of_square_uniform_and_cut_off_curves():
    header, square, uniform, cut = call(
        "CURVE_STATS", [call("CURVE_IOWA", "SQ", 5), "TABLE(0=1; 12=0)", "TABLE(0=1; 6=0.4)"]
    )
    assert header[:3] == ["Mean", "Median", "Standard deviation"]
    assert square[:7] == pytest.approx([5, 5, 0, 5, 5, 5, 5], abs=1e-6)
    assert uniform[:7] == pytest.approx([6, 6, math.sqrt(12), 1.2, 3, 9, 12])
    assert cut[1] == pytest.approx(5)
    assert [cut[at].code for at in (0, 2, 5, 6)] == ["#N/A"] * 4


@pytest.mark.parametrize(
    "base", [*BASES, "GOMPERTZ(scale=5, shape=0.1)", "EXPONENTIAL(scale=9)", "AGED(10-L2, 0=1; 3=2; 5=repeat)"]
)
def test_equations_25_to_28(base):
    ages, curve = np.array([0, 2.5, 4, 6]), parse_curve(base)
    proportional, accelerated = (parse_curve(call(name, base, 1.5)) for name in ("CURVE_PH", "CURVE_ALT"))
    assert proportional.survival(ages) == pytest.approx(curve.survival(ages) ** 1.5)
    assert proportional.hazard(ages) == pytest.approx(1.5 * curve.hazard(ages))
    assert accelerated.survival(ages) == pytest.approx(curve.survival(1.5 * ages))
    assert accelerated.hazard(ages) == pytest.approx(1.5 * curve.hazard(1.5 * ages))


@pytest.mark.parametrize("shape", [0.2, 1, 3, 200])
def test_numerical_areas_meet_the_closed_form_far_into_the_tail(shape):
    numerical, exact = ProportionalHazards(Weibull(10, shape), 3), Weibull(10 * 3 ** (-1 / shape), shape)
    ages = exact.scale * np.array([0, 1e-12, 0.01, 1, 30, 400]) ** (1 / shape)
    assert numerical.remaining_life(ages) == pytest.approx(exact.remaining_life(ages), rel=1e-9, abs=0)
    assert numerical.area_to(ages) == pytest.approx(exact.area_to(ages), rel=1e-10, abs=0)
    assert numerical.quantile([1e-9, 0.5]) == pytest.approx(exact.quantile([1e-9, 0.5]), rel=1e-12, abs=0)


def test_a_uniform_life_under_proportional_hazards_is_a_beta():
    curve = call("CURVE_PH", [[0, 1], [1, 0]], 0.3)
    assert [value for _, value in call("CURVE_STATS", curve)[:3]] == pytest.approx(
        [(peer := stats.beta(1, 0.3)).mean(), peer.median(), peer.std()]
    )


@pytest.mark.parametrize("aging", AGINGS)
@pytest.mark.parametrize("base", BASES)
def test_an_aged_curve_against_lives_drawn_from_its_base(base, aging):
    """Equation 18, at evenly spaced shares in place of random ones."""
    shares = np.arange(0.5, 4000) / 4000
    fine = np.linspace(0, 400, 40_001) if "WEIBULL" in base else np.linspace(0, 90, 20_001)
    clock = parse_curve(call("CURVE_AGED", base, aging)).aging.age(fine)
    ages = np.interp(
        shares, (failure := parse_curve(base).failure(grid := clock[-1] * np.linspace(0, 1, 4001) ** 8)), grid
    )
    assert failure[-1] > shares[-1]
    ages = np.full(4000, 10.0) if base == "10-SQ" else ages
    lives = np.interp(ages, clock, fine)
    text = call("CURVE_AGED", base, aging)
    assert call("CURVE_STATS", text, "Mean") == pytest.approx(lives.mean(), rel=2e-3)
    assert call("CURVE_STATS", text, "Standard deviation") == pytest.approx(lives.std(), rel=1e-2, abs=1e-5)
    assert call("CURVE_QUANTILE", base, 0.4, aging) == pytest.approx(np.quantile(lives, 0.4), rel=2e-3)
    assert call("CURVE_REMAINING_LIFE", base, 2.2, aging) == pytest.approx(lives[lives > 2.2].mean() - 2.2, rel=4e-3)
    before, after = np.ravel(call("CURVE_SURVIVAL", base, [3.7 - 1e-5, 3.7 + 1e-5], aging))
    assert call("CURVE_DENSITY", base, 3.7, aging) == pytest.approx((before - after) / 2e-5, rel=1e-5)
    assert parse_curve(text).text == text


def test_a_daily_cycle_over_decades_matches_the_sum_over_its_steps():
    curve, rates = Weibull(40 * 8760, 2), np.array([2.5, 0.25, 1.0])
    aged = with_aging(curve, AgingProfile.from_log([0, 8, 16], rates, 24, "repeat"))
    steps = np.tile(rates, 80_000)
    areas = np.diff(curve.area_to(np.append(0, np.cumsum(8 * steps)))) / steps
    assert aged.mean == pytest.approx(areas.sum(), rel=1e-9)
    assert aged.area_to(8 * 50_000) == pytest.approx(areas[:50_000].sum(), rel=1e-9)


def test_a_log_need_only_reach_the_end_of_the_curve():
    log = [[0, 2], [4, 1], [30, None]]
    assert call("CURVE_STATS", call("CURVE_AGED", "10-SQ", log), "Mean") == pytest.approx(6)
    assert call("CURVE_SURVIVAL", "10-SQ", [5.99, 6, 99], log) == [[1], [0], [0]]
    for error in (call("CURVE_REMAINING_LIFE", "40-R2", 1, log), call("CURVE_QUANTILE", "40-R2", 0.5, log)):
        assert (error.code, error.message[:30]) == ("#N/A", "aging: The log ends at time 30")


def test_units_that_stop_aging_last_for_ever():
    curve = with_aging(Iowa("SQ", 10), AgingFormula(math.e, 1, -0.5))
    assert (curve.mean, curve.median) == (math.inf, math.inf)
    assert curve.area_to(1e6) == pytest.approx(1e6)


@pytest.mark.parametrize(
    ("written", "text"),
    [
        ("ph( Iowa 55 r2,5 ; Factor = 1,5 )", "PH(55-R2.5, factor=1.5)"),
        ("PH(55-R2,5,factor=1,5)", "PH(55-R2.5, factor=1.5)"),
        ("PH(PH(55-R2, factor=2), factor=3)", "PH(55-R2, factor=6)"),
        ("PH(WEIBULL(scale=10, shape=2), factor=4)", "WEIBULL(scale=5, shape=2, delay=0)"),
        (f"PH(AGED({TABLE}, 0=1; 2=3; 4=HOLD), factor=2)", f"AGED(PH({TABLE}, factor=2), 0=1; 2=3; 4=hold)"),
        ("AGED(55-R2, base=2, e=1)", "27.5-R2"),
    ],
)
def test_nested_text(written, text):
    assert parse_curve(written).text == text


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("PH(55-R2)", "needs a curve and"),
        ("PH(R2, factor=2)", "no life"),
        ("PH(55-R2, factor=0)", "In PH, factor"),
        ("PH(" * 500 + "55-R2" + ", factor=2)" * 500, "nested"),
        ("AGED(55-R2, base=2, c=1)", "needs its d"),
        ("AGED(55-R2, 0=1; 5=2)", "closes with"),
        ("AGED(AGED(55-R2, 0=1; 5=end), 0=1; 5=end)", "already has an aging"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_nested_text(written, words):
    assert words in call("CURVE_SURVIVAL", written, 1).message


def test_a_stand_in_is_noted_inside_another_curve():
    assert "stand-in" in call("CURVE_STATS", "PH(10-~R5, factor=2)", "Notes")
