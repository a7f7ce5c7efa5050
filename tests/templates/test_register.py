import numpy as np
import pytest

from xlsurvival import call
from xlsurvival.core.curves import Weibull
from xlsurvival.core.lifetimes import Sample, life_fit, register_ages
from xlsurvival.hosts.headless import calculate
from xlsurvival.templates import TEMPLATES
from xlsurvival.templates.register import TRUTH

BOOK = TEMPLATES["register"].path


def test_the_sample_gives_back_the_curve_it_was_drawn_from():
    calculation = calculate(BOOK)
    estimates = {label: limits for label, _, _, *limits in calculation.rows("Fit!A13#")[1:]}
    for label, truth in {"Shape": TRUTH.shape, "Scale": TRUTH.scale, "Median": TRUTH.median}.items():
        assert estimates[label][0] < truth < estimates[label][1]
    costs = [cost for (cost,) in calculation.rows("Replacement!I5#")]
    assert calculation.value("Best_cost") <= min(costs) < 1.01 * calculation.value("Best_cost")


@pytest.mark.parametrize(("size", "model"), [(14, "lognormal"), (4000, "weibull")])
def test_the_users_own_years_and_quantities(size, model):
    random = np.random.default_rng(size)
    installed, quantity = random.integers(1995, 2021, size).astype(float), random.integers(1, 5, size).astype(float)
    removed = installed + np.round(Weibull(14, 2.5).quantile(random.random(size)))
    removed[removed > 2020] = np.nan
    marked = ["Still in use" if np.isnan(year) else year for year in removed.tolist()]
    changes = {"Installed": installed.tolist(), "Removed": marked, "Quantity": quantity.tolist(), "Model": model}
    calculation = calculate(
        BOOK, changes | {"Survey_date": 2020, "Observed_from": None, "Horizon": 60, "Planned_cost": 9000}
    )
    assert not calculation.failures
    assert calculation.value("Warnings") == 0

    units = register_ages(installed, removed, 2020, quantity)
    curve = life_fit(Sample.from_ages(units.age, units.retired, None, quantity), model).curve
    assert calculation.value("Curve_used") == curve.text
    best = call("PM_COST_OPT", curve.text, 60_000, 9000, options="discount_rate=0.04")
    assert calculation.value("Best_age") == best
    age, in_service = units.age[~units.retired], quantity[~units.retired]
    assert calculation.value("Units_overdue") == in_service[age >= best].sum()
    # Units put in during the year may add a retirement or two of their own.
    next_year = in_service @ curve.retirement_rate(age, 1)
    assert calculation.value("Retirements_next_year") == pytest.approx(next_year, rel=0.002)
    assert [row[0] for row in calculation.rows("Forecast!H4#")[1:]] == list(range(2021, 2081))
    assert calculation.rows("Observed!J10#")[-1] == [units.age.max()]


def test_a_curve_of_ones_own_and_costs_that_favour_running_to_failure():
    calculation = calculate(BOOK, {"Own_curve": "45-R3", "Planned_cost": 60_000})
    assert not calculation.failures
    headline = [value for _, value in calculation.rows("Headline")]
    assert headline[1:4] == ["your own curve", call("CURVE_STATS", "45-R3", "Median"), "run to failure"]
    assert calculation.value("Fitted!E45") == call("CURVE_SURVIVAL", "45-R3", calculation.value("Fitted!A45"))


@pytest.mark.parametrize(
    ("changes", "words"), [({"Observed_from": None}, "observed_from"), ({"Register!C7": 3000}, "removed, row 3")]
)
def test_a_doubtful_or_faulty_register_raises_a_warning_with_the_reason(changes, words):
    calculation = calculate(BOOK, changes)
    assert calculation.value("Warnings") >= 1
    assert words in calculation.value("Register_notes")
