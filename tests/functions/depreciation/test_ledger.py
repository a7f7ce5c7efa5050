import csv
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.cells import assert_error, column_of
from support.plant import additions_of, columns_of, ledger_of

from xlsurvival import call
from xlsurvival.core.curves import Iowa
from xlsurvival.core.depreciation import observed_life_table, plant_ledger

# Worked on paper. Vintage 2018 opens with a balance; 2020 has a sale, and 2021 a transfer in.
SMALL = [
    (2018, 2020, 400, "balance"),
    (2018, 2020, 40, "retirement"),
    (2018, 2022, 90, "retirement"),
    (2020, 2020, 1000, "addition"),
    (2020, 2020, 10, "retirement"),
    (2020, 2021, 99, "retirement"),
    (2020, 2021, 91, "sale"),
    (2020, 2022, 200, "retirement"),
    (2021, 2021, 500, "addition"),
    (2021, 2021, 110, "transfer"),
    (2021, 2022, 61, "retirement"),
]
EXPOSURES = [1000 + 500, 990 + 610, 400 + 800, 360, 360, 0]
RETIREMENTS = [10, 99 + 61, 40 + 200, 0, 90, 0]


def table(rows, result=None, options=None):
    return call("RR_LIFETABLE", *columns_of(rows), result, options)


def column(rows, label, options=None):
    return column_of(table(rows, label, options))


def test_a_ledger_worked_on_paper():
    assert table(SMALL)[0] == ["Age", "Exposures", "Retirements", "Retirement ratio", "Survivor ratio", "Surviving"]
    assert column(SMALL, "Age") == [0, 0.5, 1.5, 2.5, 3.5, 4.5]
    assert column(SMALL, "Exposures") == EXPOSURES
    assert column(SMALL, "Retirements") == RETIREMENTS
    first = 149 / 150
    assert column(SMALL, "Surviving") == pytest.approx([1, first, first * 0.9, *[first * 0.72] * 2, first * 0.54])
    assert table(SMALL, "Notes") == ""
    assert table(SMALL, "Survivors") == [["Vintage", "Cost"], [2018, 270], [2020, 600], [2021, 549]]
    assert table(SMALL, "Activity")[1:] == [
        [2020, 1000, 50, 400, 1350],
        [2021, 500, 99, 19, 1770],
        [2022, 0, 351, 0, 1419],
    ]
    assert [table(SMALL, band) for band in ("Placement band", "Experience band")] == ["2018 to 2021", "2020 to 2022"]


def test_the_filed_life_table(shared_data):
    """FortisBC, account 392.20. One vintage, with transfers, is given the filing's exposures and retirements."""
    with (shared_data / "fortisbc_392_20_life_table.csv").open() as stream:
        filed = list(csv.DictReader(stream))
    exposures, retired = (np.array([float(row[name]) for row in filed]) for name in ("exposures", "retirements"))
    rows = [(1980, 1980, exposures[0], "addition")]
    rows += [(1980, 1980 + k, -amount, "retirement") for k, amount in enumerate(retired)]
    rows += [(1980, 1980 + k, moved, "transfer") for k, moved in enumerate(np.diff(exposures) + retired[:-1])]
    for printed, ours in zip(filed, table(rows)[1:], strict=False):
        assert ours[:3] == [float(printed[name]) for name in ("age", "exposures", "retirements")]
        assert [f"{ratio:.4f}" for ratio in ours[3:5]] == [printed["retirement_ratio"], printed["survivor_ratio"]]
        assert printed["pct_surviving"] in (f"{ours[5] * 100:.2f}", "")
    assert len(column(rows, "Age")) == len(filed) + 1


def test_bands():
    assert column(SMALL, "Exposures", "placement_from=2020; placement_to=2020") == [1000, 990, 800, 0]
    assert column(SMALL, "Exposures", "experience_from=2021; experience_to=2021") == [500, 990, 0, 360, 0]
    assert "No plant is exposed at age 1.5" in table(SMALL, "Notes", "experience_from=2021; experience_to=2021")
    assert "before age 1.5" in table(SMALL, "Notes", "placement_to=2018")
    assert_error(table(SMALL, None, "experience_from=2030"), "#NUM!", "2020 to 2022", "Widen")


def test_the_study_year_cuts_or_extends_the_ledger():
    assert table(SMALL, "Survivors", "study_year=2020") == [["Vintage", "Cost"], [2018, 360], [2020, 990]]
    assert column(SMALL, "Exposures", "study_year=2023")[2:] == [1200 + 549, 360 + 600, 360, 270, 0]
    assert "no rows for 2023" in table(SMALL, "Notes", "study_year=2023")
    assert column(SMALL, "Exposures", "experience_to=2030") == EXPOSURES
    assert "ends with the ledger" in table(SMALL, "Notes", "experience_to=2030")


@pytest.mark.parametrize("negative", [{"retirement"}, {"sale"}, {"retirement", "sale"}])
def test_either_sign(negative):
    rows = [(v, y, -amount if kind in negative else amount, kind) for v, y, amount, kind in SMALL]
    assert table(rows) == table(SMALL)


def test_a_reversal_is_not_a_retirement():
    rows = [*SMALL, (2018, 2021, -20, "retirement")]
    assert column(rows, "Retirements")[3] == -20
    assert column(rows, "Exposures")[4] == 380
    assert "reversals" in table(rows, "Notes")


def test_a_ledger_that_changes_its_sign_is_refused():
    rows = [(v, y, -amount if (kind, y) == ("retirement", 2022) else amount, kind) for v, y, amount, kind in SMALL]
    assert_error(table(rows), "#VALUE!", "both signs", "retirement_sign")
    assert column(rows, "Retirements", "retirement_sign=positive")[4] == -90


def test_own_codes():
    codes = {"addition": 10, "retirement": "020", "sale": "S", "transfer": "x-in", "balance": 0}
    rows = [(v, y, amount, codes[kind]) for v, y, amount, kind in SMALL] + [(None, 2022, 77, 90)]
    options = "addition=10, 11; retirement=20; sale=s; transfer=X-IN; balance=0; ignore=90"
    assert table(rows, None, options) == table(SMALL)
    assert_error(table(rows, None, options.replace("sale=s; ", "")), "#VALUE!", "kinds, row 7", '"S"')
    assert_error(table(rows, None, "addition=10; sale=10"), "#VALUE!", "two meanings")


def test_untidy_cells():
    rows = [
        ("Vintage", "Year", "Amount", "Kind"),
        *((str(v), y, f"${a:,}.00", f" {k.upper()}S") for v, y, a, k in SMALL),
    ]
    assert table([*rows, (None,) * 4, ("Total", None, 2601, None)]) == table(SMALL)


def test_year_end_balances():
    year_end = [(2018, 2019, 400, "balance"), *SMALL[1:], (2020, 2021, 800, "balance")]
    assert table(year_end, None, "year_end_balances=yes") == table(SMALL)
    assert table([(*row[:3], row[3].replace("balance", "ending balance")) for row in year_end]) == table(SMALL)
    assert_error(table(year_end), "#VALUE!", "Vintage 2020", "2021", "year_end_balances=yes")
    assert "year_end_balances=yes" in table(year_end[:-1], "Notes")


def test_closing_balances_add_no_year():
    assert table(
        [*SMALL, (2018, 2023, 270, "balance"), (2020, 2023, 600, "balance"), (2021, 2023, 549, "balance")]
    ) == (table(SMALL))


@pytest.mark.parametrize("left_out", [{"balance"}, {"balance", "addition"}])
def test_a_ledger_with_only_closing_balances_is_worked_back(left_out):
    closing = [(vintage, 2022, cost, "ending balance") for vintage, cost in table(SMALL, "Survivors")[1:]]
    rows = [row for row in SMALL if row[3] not in left_out] + closing
    assert table(rows, "Table") == table(SMALL)
    assert table(rows, "Activity") == table(SMALL, "Activity")
    assert "worked back" in table(rows, "Notes")


def test_a_ledger_that_does_not_roll_forward():
    rows = [*SMALL, (2020, 2022, 750, "balance"), (2018, 2021, 500, "retirement")]
    assert_error(table(rows), "#VALUE!", "Vintage 2018", "in 2021", "-140", "all 3")
    assert_error(table(rows, "Survivors"), "#VALUE!", "Vintage 2018")
    assert [row[:5] for row in table(rows, "Discrepancies")[1:]] == [
        [2018, 2021, -140, 0, 140],
        [2020, 2022, 800, 750, -50],
        [2018, 2022, -230, 0, 230],
    ]
    assert len(table(SMALL, "Discrepancies")) == 1


def test_a_tolerated_discrepancy_takes_the_stated_balance():
    rows = [*SMALL, (2020, 2022, 750, "balance")]
    assert_error(table(rows), "#VALUE!", "Vintage 2020", "2022", "800", "750")
    assert column(rows, "Exposures", "tolerance=50")[2] == 400 + 750
    assert "Vintage 2020" in table(rows, "Notes", "tolerance=50")


def test_a_vintage_missing_from_a_full_listing_is_reported():
    rows = [(year, year, 100, "addition") for year in range(2010, 2020)]
    rows += [(year, 2020, 100, "balance") for year in range(2011, 2020)]
    assert_error(table(rows), "#VALUE!", "Vintage 2010", "leave it out")


def test_retirements_that_were_not_kept_in_early_years_are_noticed():
    rows = ledger_of(Iowa("L1", 15), additions_of(1960, 2020), 2020)
    assert table(rows, "Notes") == ""
    late = [row for row in rows if row[3] == "addition" or row[1] >= 1995]
    assert "experience_from=1995" in table(late, "Notes")
    assert "No retirement is on record" not in table(late, "Notes", "experience_from=1995")


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ((2021, 2020, 5, "retirement"), ("years, row 12", "before the row's vintage")),
        ((None, 2021, 5, "retirement"), ("vintages, row 12", "SPR_FIT")),
        ((2020, 2021, 5, "retirment"), ("kinds, row 12", "retirment")),
        ((2020, 2021, 1e300, "addition"), ("amounts, row 12", "too large")),
        ((1500, 2999, 5, "addition"), ("limit", "mistyped")),
    ],
)
def test_bad_rows(row, words):
    assert_error(table([*SMALL, row]), "#VALUE!", *words)


def test_original_group():
    """Vintage 2020 keeps 0.99, 0.891 and 0.66825, net of its sale; 2021 keeps 1 and 0.9."""
    expected = [1, (990 + 500) / 1500, (891 + 450) / 1500, 0.66825]
    assert column(SMALL, "Surviving", "method=original group") == pytest.approx(expected)
    assert "Vintages 2018" in table(SMALL, "Notes", "method=original group")


def test_original_group_counts_a_vintage_that_has_wholly_retired():
    rows = [(2018, 2018, 100, "addition"), (2018, 2019, 100, "retirement"), (2019, 2019, 300, "addition")]
    rows += [(2019, 2022, 150, "retirement")]
    assert column(rows, "Surviving", "method=original-group") == [1, 1, 0.75, 0.75, 0.375]


def test_individual_unit():
    assert column(SMALL, "Surviving", "method=individual unit") == pytest.approx([1, 0.98, 0.66, 0.18, 0.18, 0])
    assert "understates" in table(SMALL, "Notes", "method=individual unit")


@pytest.mark.parametrize("method", ["retirement rate", "original group"])
def test_a_generated_ledger_gives_its_curve(method):
    curve = Iowa("R2", 18)
    ledger = plant_ledger(*columns_of(ledger_of(curve, additions_of(1970, 2020), 2020)))
    found = observed_life_table(ledger, method=method, placement=(1975, 2010))
    assert found.surviving == pytest.approx(curve.survival(found.age), abs=1e-10)
    assert found.surviving[-1] == 0
    assert found.realized_life == pytest.approx(18, abs=0.01)
    assert list(found.to_frame().columns)[:3] == ["age", "exposures", "retirements"]


@given(st.lists(st.tuples(st.integers(2000, 2008), st.integers(0, 14)), min_size=1, max_size=30), st.integers(0, 8))
def test_it_agrees_with_counting_units_one_by_one(units, opening):
    """Each unit is placed in a year and retires so many years later. The books open late, and close in 2010."""
    start = 2000 + opening
    units = [(vintage, vintage + life) for vintage, life in units if vintage + life >= start] + [(2010, 2020)]
    rows = [(v, max(v, start), 1, "addition" if v >= start else "balance") for v, _ in units]
    rows += [(v, end, 1, "retirement") for v, end in units if end <= 2010]
    random.Random(0).shuffle(rows)
    for k, (_, exposed, retired, *_) in enumerate(table(rows, "Table")[1:]):
        assert exposed == sum(start <= v + k <= min(end, 2010) for v, end in units)
        assert retired == sum(v + k == end <= 2010 for v, end in units)


def test_sales_of_both_signs_are_not_guessed_at():
    rows = [(2020, 2020, 1000, "addition"), (2020, 2021, 100, "sale"), (2020, 2022, -150, "transfer out")]
    assert_error(table(rows), "#VALUE!", "Sales and transfers out have both signs")


def test_a_balance_in_the_year_of_the_addition_does_not_count_the_plant_twice():
    rows = [2020] * 4, [2020, 2020, 2021, 2022], [1000, 1000, -100, -300], ["balance", "addition", *["retirement"] * 2]
    assert_error(call("RR_LIFETABLE", *rows), "#VALUE!", "Vintage 2020", "year_end_balances=yes")
    assert column_of(call("RR_LIFETABLE", *rows, "Surviving", "year_end_balances")) == pytest.approx([1, 1, 0.9, 0.6])


@pytest.mark.parametrize(
    ("kinds", "options"),
    [
        (["addition", "reimbursed retirement", "outlier"], None),
        ([9, "01", 7], "preset=numeric"),
        (["UADD", "URET", "SAGL"], "preset=powerplan"),
        ([9, 0, 1], "preset=numeric; outlier=1"),
    ],
)
def test_an_outlier_or_a_sale_leaves_service_but_is_no_retirement(kinds, options):
    ledger = [2000] * 3, [2000, 2005, 2010], [1000, -160, -500], kinds
    found = [call("RR_LIFETABLE", *ledger, label, options) for label in ("Balance", "Final surviving")]
    assert found == pytest.approx([340, 0.84])
