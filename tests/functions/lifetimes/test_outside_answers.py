"""Field data whose answers were solved to 40 digits, and confirmed by other libraries."""

import json

import pandas as pd
import pytest
from support.cells import assert_error, column_of

from xlsurvival import call

FIELD_DATA = ["bearing_cage", "shock_absorber", "generator_fans", "power_transformer"]


@pytest.fixture(scope="module")
def expected(shared_data):
    return json.loads((shared_data / "expected.json").read_text())


def records(shared_data, name):
    rows = pd.read_csv(shared_data / f"{name}.csv")
    if "lower" in rows:
        return "LIFE_FIT_INTERVAL", rows["lower"], rows["upper"], None, rows["count"]
    return "LIFE_FIT", rows["time"], rows["event"], rows.get("entry"), rows["count"]


@pytest.mark.parametrize("model", ["weibull", "lognormal"])
@pytest.mark.parametrize("name", [*FIELD_DATA, "turbine_cracks_interval"])
def test_fits(shared_data, expected, name, model):
    fit = dict(call(*records(shared_data, name), options=f"model={model}"))
    assert fit["Units"] == expected[name]["units"]
    for key, value in expected[name][model].items():
        label = {"loglik": "Log-likelihood"}.get(key, key.removeprefix("se_").capitalize())
        assert fit[label + " standard error" * key.startswith("se_")] == pytest.approx(value, rel=1e-8), key


@pytest.mark.parametrize("name", FIELD_DATA)
def test_kaplan_meier(shared_data, expected, name):
    columns, answers = records(shared_data, name)[1:], expected[name]["km"]
    labels = {"S": "Survival", "greenwood_se": "Standard error", "loglog95_lower": "Lower", "loglog95_upper": "Upper"}
    for key, label in labels.items():
        found = [call("KAPLAN_MEIER", *columns, label, f"at={age}") for age in answers["ages"]]
        assert found == pytest.approx(answers[key], rel=1e-9)
    for key, label in {"plain95_lower": "Lower", "plain95_upper": "Upper"}.items():
        found = [call("KAPLAN_MEIER", *columns, label, f"at={age}; limits=plain") for age in answers["ages"]]
        assert found == pytest.approx(answers[key], rel=1e-9)
    assert call("KAPLAN_MEIER", *columns, "Retirements") == expected[name]["failures"]
    median = call("KAPLAN_MEIER", *columns, "Median")
    if answers["median"] is None:
        assert_error(median, "#N/A", "one half")
    else:
        assert median == answers["median"]


def test_the_weaning_table(shared_data, expected):
    rows, answers = pd.read_csv(shared_data / "lifetable_weaning.csv"), expected["lifetable_weaning"]
    labels = {"start": "Age", "at_risk": "At risk", "surv": "Survival", "se_surv": "Standard error", "hazard": "Hazard"}
    for key, label in labels.items():
        found = column_of(call("GROUPED_LIFETABLE", rows["start"], rows["events"], rows["withdrawn"], label))
        assert found == ["" if value is None else pytest.approx(value, rel=1e-9) for value in answers[key]]


def test_an_inspection_file_reads_the_same_as_text(shared_data):
    name, *columns = records(shared_data, "turbine_cracks_interval")
    texts = [None if column is None else [column.name, *map(str, column)] for column in columns]
    assert call(name, *texts) == call(name, *columns)
