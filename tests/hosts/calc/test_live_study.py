"""A live study, in a real Calc that does not have our extension, against the study itself."""

import numpy as np
import openpyxl
import pytest
from support.studies import own_tables, study_of, table_of, utility

from xlsurvival.core.curves import IOWA_TYPES
from xlsurvival.study.figures import figures

pytestmark = pytest.mark.xdist_group("live study")
OWN = own_tables(R5="~R5", Mine="L1")
FIGURES = "Net salvage", "Book reserve", "Theoretical reserve", "Future accruals", "Remaining life", "Annual accrual"
FIGURES += "Rate", "Life rate", "Removal rate", "Change in accrual", "Curve", "Basis", "Curve evidence"


@pytest.fixture
def calc(plain_calc):
    return plain_calc


def assert_equal(calc, study, names=None):
    """The summary and each printed schedule, as Calc now has them. Money is held to 1e-9 of the account's plant."""
    sheets = calc.sheets()
    summary = table_of(sheets["Summary"])
    for account in (each for each in study.accounts if names is None or each.name in names):
        for label in FIGURES:
            wanted, found = figures(account)[label], summary[account.name][label]
            scale = abs(account.plant) if label.endswith(("reserve", "accruals", "accrual")) else 1
            close = pytest.approx(wanted, rel=1e-9, abs=1e-12 * scale) if isinstance(wanted, float) else wanted or ""
            assert found == close, (account.name, label, account.choice.values)
        if account.schedule:
            cells = [row[:7] for row in sheets[account.name]]
            start = [row[0] for row in cells].index("Accrual schedule")
            printed = [row for row in cells[start:] if isinstance(row[0], float)]
            wanted = np.array(account.schedule.pick("Table")[1:])
            assert np.array(printed) == pytest.approx(wanted, rel=1e-9, abs=1e-12 * abs(account.plant) + 1e-9), (
                account.name
            )
    return sheets


def change(calc, path, changes):
    """Type into the Choices sheet, in Calc and in a copy, which is returned. Each key is a row's scope and a header."""
    sheet, typed = openpyxl.load_workbook(path)["Choices"], {}
    headers = [cell.value for cell in sheet[4]]
    scope = [at for at, header in enumerate(headers) if header in ("Account", "Location", "Function")]
    rows = {
        ", ".join(row[at].value for at in scope[: 2 if row[0].value else 3] if row[at].value): row
        for row in sheet.iter_rows(5)
    }
    for (name, header), value in changes.items():
        cell = rows[name][headers.index(header)]
        cell.value = typed[f"Choices!{cell.coordinate}"] = value
    calc.type(typed)
    plain = openpyxl.Workbook()
    for row in sheet.iter_rows(4, values_only=True):
        plain.active.append([None if str(cell).startswith("=") else cell for cell in row])
    plain.save(changed := path.with_name("changed.xlsx"))
    return changed


def test_a_utility_equals_the_study_before_and_after_its_choices_change(calc, tmp_path):
    ledger, choices = utility()
    study = study_of(tmp_path, ledger, choices, curves=OWN, live=True)
    calc.open_copy(tmp_path / "out.xlsx", tmp_path)
    calc.recalculate()
    sheets = assert_equal(calc, study)
    assert "changed" not in sheets["Summary"][2][0]
    assert not [cell for rows in sheets.values() for row in rows for cell in row if str(cell).startswith(("#", "Err:"))]

    calc.open_copy(tmp_path / "out.xlsx", tmp_path)  # as a recipient would: only what depends on a change is calculated
    changes = {
        ("364", "Curve"): "52.5-L1",
        ("364", "Net salvage"): "-250%",
        ("353", "Curve"): "60-Mine",
        ("370", "Curve"): "20-S2",
    }
    changes |= {
        ("North Station", "Final year"): 2041,
        ("311, River Station", "Book reserve"): 9e6,
        ("392", "Procedure"): "ELG",
    }
    changes |= {("Distribution", "Book reserve"): 150e6, ("391", "Net salvage"): -0.1, ("312", "Curve"): "40-O1"}
    again = study_of(tmp_path, ledger, change(calc, tmp_path / "out.xlsx", changes), name="again.xlsx", curves=OWN)
    sheets = assert_equal(calc, again)
    assert "Choices have changed" in sheets["Summary"][2][0]
    stored = openpyxl.load_workbook(tmp_path / "again.xlsx")
    for name in ("Summary", "Rates", "Present and proposed", "Reserves"):
        totals = {key: row for key, row in table_of(list(stored[name].values)).items() if key.startswith("Total")}
        for key, row in totals.items():
            wanted = {header: cell for header, cell in row.items() if isinstance(cell, float | int)}
            assert {header: table_of(sheets[name])[key][header] for header in wanted} == pytest.approx(wanted, rel=1e-9)
        assert totals


def random_choices(rng, name, cost):
    life_span, whole = rng.random() < 0.4, rng.choice(["remaining life"] * 4 + ["whole life", "amortization"])
    return {
        "Curve": f"{rng.choice([12, 27.5, 40, 55, 110])}-{name}",
        "Net salvage": round(rng.uniform(-0.9, 0.3), 3),
        "Book reserve": round(cost * rng.choice([0.02, 0.3, 0.5, 0.9, 2.2])) if rng.random() < 0.85 else None,
        "Final year": int(rng.integers(2025, 2070)) if life_span else None,
        "Final month": int(rng.integers(1, 13)) if life_span else None,
        "Terminal salvage": -0.07 if life_span and rng.random() < 0.5 else None,
        "Procedure": str(rng.choice(["ALG", "ELG"])),
        "Technique": str(whole),
        "True up years": 5 if rng.random() < 0.5 else None,
        "Min remaining life": int(rng.choice([0, 0, 1])),
        "Rounding": str(rng.choice(["none", "none", "study"])),
        "Negative accruals": str(rng.choice(["yes", "no"])),
        "Gross salvage": 0.35,
        "Removal reserve": round(0.05 * cost) if rng.random() < 0.3 else None,
    }


@pytest.mark.parametrize("seed", [0, 1])
def test_every_curve_under_random_methods_with_credits(calc, tmp_path, seed):
    rng, names = np.random.default_rng(seed), [*IOWA_TYPES, "R5", "Mine"]
    ledger, costs = [["Account", "Vintage", "Cost"]], []
    for number in range(len(names)):
        vintages = [2024, *rng.choice(np.arange(1950, 2024), 9, replace=False).tolist()]
        amounts = (
            np.round(rng.lognormal(11, 1, 10)) * rng.choice([1, 1, 1, 1, -0.2], 10) * (-1 if number % 10 == 9 else 1)
        )
        ledger += [[f"A{number}", *row] for row in zip(vintages, amounts, strict=True)]
        costs.append(amounts.sum())
    first, second = (
        [random_choices(rng, *each) for each in zip(rng.permutation(names), costs, strict=True)] for _ in range(2)
    )
    choices = [["Account", *first[0]], *([f"A{number}", *row.values()] for number, row in enumerate(first))]
    study = study_of(tmp_path, ledger, choices, "study_year=2024", curves=OWN, live=True)
    calc.open_copy(tmp_path / "out.xlsx", tmp_path)
    calc.recalculate()
    assert_equal(calc, study)
    changes = {(f"A{number}", header): value for number, row in enumerate(second) for header, value in row.items()}
    changed = change(calc, tmp_path / "out.xlsx", changes)
    assert_equal(calc, study_of(tmp_path, ledger, changed, "study_year=2024", name="again.xlsx", curves=OWN))


@pytest.mark.parametrize(
    ("name", "header", "value", "remark"),
    [
        ("353", "Curve", "45-R9", "Write the curve as"),
        ("353", "Curve", "45,5-R2", "Write the curve as"),
        ("353", "Net salvage", -20, "as a share of cost"),
        ("353", "Final year", 2020, "final year after"),
        ("353", "Procedure", "EGL", "ALG or ELG"),
        ("353", "Book reserve", "lots", "not a number"),
        ("391", "Curve", "20-R2", "Only a new run"),
    ],
)
def test_a_choice_that_cannot_be_used_gives_no_rate_and_says_why(
    calc, live_utility, tmp_path, name, header, value, remark
):
    calc.open_copy(live_utility, tmp_path)
    change(calc, live_utility, {(name, header): value})
    summary, row = calc.rows("Summary!A1:V25"), table_of(calc.rows("Choices!A1:Z30"))[name]
    assert (row["Live rate"][0], remark in row["Live remark"]) == ("#", True)
    assert table_of(summary)[name]["Status"] == "No rate"
    assert table_of(summary)["Total"]["Annual accrual"][0] == "#"
    assert summary[2][0].startswith("A choice cannot be used")


def test_a_new_curve_for_an_unaged_account_says_that_its_vintages_stay(calc, live_utility, tmp_path):
    calc.open_copy(live_utility, tmp_path)
    change(calc, live_utility, {("373", "Curve"): "30-R2"})
    assert "vintages are still those" in table_of(calc.rows("Choices!A1:Z30"))["373"]["Live remark"]


@pytest.fixture(scope="module")
def live_utility(tmp_path_factory):
    study_of(folder := tmp_path_factory.mktemp("live"), *utility(), curves=OWN, live=True)
    return folder / "out.xlsx"
