"""The shapes of plant data, and what a ledger's codes, corrections and last year mean."""

from datetime import datetime

import numpy as np
import openpyxl
import pytest
from support.plant import additions_of, ledger_of, unaged
from support.studies import BALANCES, FEW, HEADER, by_name, lines, sheet_rows, study_of, table_of

from xlsurvival.core.curves import Iowa
from xlsurvival.core.errors import InputError
from xlsurvival.study.reading import ledger

R3 = "Account,Curve,Net salvage,Book reserve\n364,50-R3,-40%,1100000"
GROUPS = """
    AccountNumber,GroupNumber,CompanyNumber,TransactionCode,TransactionYear,InstallationYear,Amount,AdjustedTY
    31100,01,1,9,1980,1980,1000000,
    31100,02,1,9,2010,2010,3000000,
    31100,01,1,0,2000,1980,-50000,
    31100,01,1,0,2001,1980,50000,2000
    31100,01,1,7,2015,1980,-200000,0
    31100,02,1,0,2020,2010,-30000,
    31100,01,1,8,2024,1980,800000,
    31100,02,1,8,2024,2010,2970000,
"""
OUTLIER = [
    HEADER,
    ("A", 2000, 2000, 1000, "addition"),
    ("A", 2000, 2010, 100, "regular retirement"),
    ("A", 2000, 2012, 500, "outlier retirement"),
    ("A", 2000, 2014, 50, "reimbursed retirement"),
    ("A", 2000, 2024, 10, "regular retirement"),
]


def surviving(account):
    return dict(zip(account.table.columns["Age"], account.table.columns["Surviving"], strict=True))


def units(seed=0):
    """Each unit's year of installation, its year of retirement or None, and its cost."""
    rng = np.random.default_rng(seed)
    placed = rng.integers(1990, 2021, 600)
    ends = placed + np.round(Iowa("R3", 14).quantile(rng.random(600))).astype(int)
    return [
        (v, y if y <= 2020 else None, c)
        for v, y, c in zip(placed.tolist(), ends.tolist(), rng.integers(5, 900, 600).tolist(), strict=True)
    ]


@pytest.mark.parametrize("chunk", [97, 50_000])
@pytest.mark.parametrize(("form", "living"), [("{}", ""), ("{}-12-30", "Still in use"), ("12/13/{}", "12/31/9999")])
def test_a_register_gives_the_study_of_its_ledger(tmp_path, monkeypatch, chunk, form, living):
    monkeypatch.setattr(ledger, "CHUNK_ROWS", chunk)
    rows = [("A", v, v, cost, "addition") for v, _, cost in units()] + [
        ("A", v, y, cost, "retirement") for v, y, cost in units() if y
    ]
    (wanted,) = study_of(tmp_path, [HEADER, *rows], options=FEW).accounts
    register = [["Asset", "Account", "Type", "In-service date", "Retirement date", "Cost"]]
    register += [
        [f"T{at}", "A", "pole", form.format(v), form.format(y) if y else living, cost]
        for at, (v, y, cost) in enumerate(units())
    ]
    study = study_of(tmp_path, [*register, ["", "Total", "", "", "", 999]], options=FEW)
    (found,) = study.accounts
    assert (found.plant, surviving(found), found.figure("Rate")) == (
        wanted.plant,
        surviving(wanted),
        wanted.figure("Rate"),
    )
    assert (study.shape, study.warnings) == ("an asset register", ())
    assert 'These columns of ledger.csv were not used: "Asset", "Type".' in study.notes
    assert "read as an asset register" in sheet_rows(tmp_path / "out.xlsx", "Summary")[1][0]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("B,,2010,5", "Row 4, Installed: This cell is blank"),
        ("B,2012,2010,5", "Row 4, Retired: 2010 is before"),
        ("B,2012,soon,5", 'Row 4, Retired: "soon"'),
        ("B,2012,,", "Row 4, Cost: This cell is blank"),
    ],
)
def test_a_faulty_unit_stops_its_account_and_is_named(tmp_path, row, words):
    study = study_of(tmp_path, f"Account,Installed,Retired,Cost\nA,2000,2015,7\nB,2001,,9\n{row}")
    assert by_name(study)["B"].problem.startswith(words)


@pytest.mark.parametrize(("curve", "accrual"), [("50-R3", 43_778.67), ("55-R2.5", 37_990.85)])
def test_vintage_balances_take_their_curve_from_the_choices(tmp_path, curve, accrual):
    study = study_of(tmp_path, BALANCES, R3.replace("50-R3", curve), "study_year=2024")
    assert study.accounts[0].figure("Total accrual") == pytest.approx(accrual, abs=0.005)
    assert (study.shape, study.notes, study.accounts[0].notes) == ("vintage balances", (), [])
    dated = [[*row, "2024-12-31" if at else "As of"] for at, row in enumerate(BALANCES)]
    assert study_of(tmp_path, dated, R3.replace("50-R3", curve)).accounts[0].figure("Total accrual") == pytest.approx(
        accrual, abs=0.005
    )


def test_balances_need_their_year_and_all_their_vintages(tmp_path):
    with pytest.raises(InputError, match="Give the option study_year"):
        study_of(tmp_path, BALANCES, R3)
    early = [[*row, "2025-01-01" if at else "Balance date"] for at, row in enumerate(BALANCES)]
    assert "dated 2025-01-01, but the study is at 31 December 2025" in study_of(tmp_path, early, R3).warnings[0]
    with pytest.raises(InputError, match="Row 5, Vintage: 2023 is after the study year"):
        study_of(tmp_path, BALANCES, R3, "study_year=2022")
    with pytest.raises(InputError, match="Row 6, Vintage: This cell is blank"):
        study_of(tmp_path, [*BALANCES, [364, "", 2_000_000]], R3, "study_year=2024")


@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [
        ("Art", ["addition", "retirement", "addition", "addition"], "--kind and --year"),
        ("Gone", ["", "2015-03-04", "", ""], "--retired"),
        ("Year", [2000, 2001, 2015, 2024], "ledger's kind"),
    ],
)
def test_what_only_looks_like_balances_is_refused(tmp_path, header, cells, words):
    rows = [[*row, cell] for row, cell in zip(BALANCES, [header, *cells], strict=True)]
    with pytest.raises(InputError, match=words):
        study_of(tmp_path, rows, R3, "study_year=2024")


def test_a_filed_table_in_place_of_the_ledger_is_led_to_the_choices(tmp_path):
    with pytest.raises(InputError, match="Give it as --choices"):
        study_of(tmp_path, "Account,Survivor Curve,Original Cost\n364,50-R3,5")


def totals(first, columns):
    """Yearly totals, from `first` on, of an account that has had level additions since 1960."""
    years, added, ending = unaged(
        ledger_of(Iowa("R3", 20), dict.fromkeys(range(1960, 1995), 900) | additions_of(1995, 2020), 2020)
    )
    beginning = [0, *ending[:-1]]
    table = {
        "Year": years,
        "Balance Beginning of Year": beginning,
        "Additions": added,
        "Balance at End of Year": ending,
    }
    table["Retirements"] = np.array(beginning) + added - ending
    names = [list(table)[at] for at in columns]
    rows = [
        [name, *(round(table[each][at], 2) for each in names)]
        for at in range(first - 1960, 61)
        for name in ("A", "TOTAL Distribution")
    ]
    return [["Account", *names], *rows]


@pytest.mark.parametrize("columns", [(0, 1, 2, 4, 3), (0, 2, 3), (0, 1, 2, 3)])
@pytest.mark.parametrize(("first", "options"), [(1960, ""), (1995, "first_vintage=1960")])
def test_yearly_totals_give_the_curve_and_the_rate_of_the_aged_records(tmp_path, columns, first, options):
    aged = ledger_of(Iowa("R3", 20), dict.fromkeys(range(1960, 1995), 900) | additions_of(1995, 2020), 2020)
    choices = "Account,Book reserve\nA,9000"
    (wanted,) = study_of(tmp_path, [HEADER, *(("A", *row) for row in aged)], choices, FEW).accounts
    study = study_of(tmp_path, totals(first, columns), choices, f"{FEW}; {options}")
    (found,) = study.accounts
    assert (study.shape, str(found.curve), study.warnings) == ("yearly totals", "20-R3", ())
    assert (found.plant, found.figure("Rate")) == pytest.approx(
        (wanted.plant, wanted.figure("Rate")), rel=2e-3 if options else 1e-5
    )
    assert '"TOTAL Distribution" were left out as totals' in " ".join(study.notes)


def test_opening_plant_of_unknown_age_is_a_warning_on_a_fit_and_on_its_spread(tmp_path):
    (account,) = study_of(tmp_path, totals(2010, range(5)), options=FEW).accounts
    assert [' as "first_vintage"' in warning for warning in account.warnings] == [True, True]
    assert account.figure("Total cost") == pytest.approx(account.plant)


def test_yearly_totals_with_transfers_and_reversals_tie_to_their_last_balance(tmp_path):
    rows = lines(
        """
        Account,Year,Beginning balance,Additions,Retirements,Adjustments,Transfers,Ending balance
        A,2020,1000,100,50,,-20,1030
        A,2021,1030,-10,-5,3,,1028
        A,2022,1028,200,-,,72,1300
        A,2023,1300,,80,,,1220
        """
    )
    (account,) = study_of(tmp_path, rows, "Account,Curve\nA,30-R2").accounts
    assert (account.plant, account.figure("Total cost")) == pytest.approx((1220, 1220))
    rows[3][2] = "1128"
    assert (
        "The account does not roll forward in 2022"
        in study_of(tmp_path, rows, "Account,Curve\nA,30-R2").accounts[0].problem
    )


def test_a_ledger_is_preferred_to_the_balances_on_another_sheet(tmp_path):
    book = openpyxl.Workbook()
    for sheet, rows in ((book.active, BALANCES), (book.create_sheet("Data"), OUTLIER)):
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "both.xlsx")
    assert study_of(tmp_path, path).shape == "a transaction ledger"


def test_an_outlier_leaves_service_but_is_no_retirement(tmp_path):
    (account,) = study_of(tmp_path, OUTLIER).accounts
    assert account.plant == 340
    assert surviving(account)[24.5] == pytest.approx(0.9 * (350 / 400) * (340 / 350))
    study = study_of(tmp_path, OUTLIER, options="ignore=outlier retirement")
    assert "does not tie to the ledger" in study.warnings[0] and '"outlier=outlier retirement"' in study.warnings[0]


def test_the_usual_codes_groups_and_adjusted_years(tmp_path):
    study = study_of(tmp_path, GROUPS, "Account,Group,Curve\n31100,1,80-R2\n31100,2,70-R2")
    first, second = study.accounts
    assert [(each.name, each.plant, str(each.curve)) for each in study.accounts] == [
        ("31100, 01", 800_000, "80-R2"),
        ("31100, 02", 2_970_000, "70-R2"),
    ]
    assert (set(surviving(first).values()), min(surviving(second).values()), study.year) == ({1}, 0.99, 2024)
    assert '"preset=numeric"' in study.warnings[0]
    assert not study_of(tmp_path, GROUPS, "Account,Curve\n31100,80-R2", "preset=numeric").warnings
    with pytest.raises(InputError, match='"preset=numeric"'):
        study_of(tmp_path, [HEADER, ("A", 2000, 2000, 9, 1), ("A", 2000, 2005, 4, 2)])


def test_a_correction_belongs_to_its_adjusted_year_once_it_is_booked(tmp_path):
    rows = lines(
        """
        Account,Installation Year,Transaction Year,Adjusted Transaction Year,Amount,Kind
        A,2000,2000,,1000,addition
        A,2000,2005,,-200,retirement
        A,2000,2008,,800,ending balance
        A,2000,2010,2005,200,retirement
        A,2000,2015,,-400,retirement
        A,2000,2020,,-400,retirement
        """
    )
    (account,) = study_of(tmp_path, rows).accounts
    assert [surviving(account)[age] for age in (5.5, 14.5, 15.5)] == [1, 1, 0.6]
    assert study_of(tmp_path, rows, options="study_year=2009").accounts[0].plant == 800
    rows[4][3] = "2011"
    with pytest.raises(InputError, match="Row 5, Adjusted Transaction Year: 2011 is not between"):
        study_of(tmp_path, rows)


@pytest.mark.parametrize("options", ["", "tolerance=50000"])
def test_a_credit_vintage_counts_and_the_plant_ties(tmp_path, options):
    rows = [
        HEADER,
        *((364, vintage, 2024, cost, "ending balance") for _, vintage, cost in [*BALANCES[1:], (364, 1985, -40_000)]),
    ]
    (account,) = study_of(tmp_path, rows, R3, options).accounts
    assert account.plant == account.figure("Total cost") == 1_960_000
    assert account.figure("Total future accruals") == pytest.approx(1_960_000 * 1.4 - 1_100_000)
    assert "1985 are credits" in account.notes[0]
    audit = sheet_rows(tmp_path / "out.xlsx", "Audit")
    tie = table_of(audit, [row[1] for row in audit].index("Opening plant"))["364"]
    assert (tie["Plant by the ledger"], tie["Plant in the study"], tie["Difference"]) == (1_960_000, 1_960_000, 0)


@pytest.mark.parametrize("form", ["{:%Y-%m-%d}", "{:%m/%d/%Y}", "{:%d.%m.%Y}"])
def test_a_partial_last_year_is_a_warning_that_leads_to_the_last_whole_one(tmp_path, form):
    posted = [
        (2020, (2020, 6, 15), 1000),
        *((2020, (2021 + at, 8, 15), -cost) for at, cost in enumerate((100, 90, 81))),
        (2020, (2024, 12, 15), -73),
        (2025, (2025, 1, 14), 1),
    ]
    rows = [["Account", "Vintage", "Posting date", "Amount", "Kind"]]
    rows += [
        ["A", v, form.format(datetime(*day)), cost, "addition" if cost > 0 else "retirement"] for v, day, cost in posted
    ]
    choices = "Account,Curve,Net salvage,Book reserve\nA,8-R2,0,300"
    (warning,) = study_of(tmp_path, rows, choices).warnings
    assert "stops on 2025-01-14" in warning and '"study_year=2024"' in warning
    study = study_of(tmp_path, rows, choices, "study_year=2024")
    assert (round(study.accounts[0].figure("Rate"), 4), study.warnings) == (0.1258, ())


def test_a_year_that_stops_in_september_or_is_thin_is_partial_and_a_whole_one_is_not(tmp_path):
    rng = np.random.default_rng(0)
    rows = [
        ("A", v, y, round(amount, 2), kind)
        for v, y, amount, kind in ledger_of(Iowa("L1", 15), additions_of(1990, 2020), 2020)
    ]
    dated = [(*row[:2], f"{row[2]}-{rng.integers(1, 13):02}-{rng.integers(1, 29):02}", *row[3:]) for row in rows]
    stamped = [(*row[:2], f"{row[2]}-01-01", *row[3:]) for row in rows]
    cut = [row for row in dated if row[2] < "2020-10"]
    thin = [(*row[:3], row[3] / 20, row[4]) if row[2] == 2020 else row for row in rows]
    for given, partial in ((rows, False), (dated, False), (stamped, False), (cut, True), (thin, True)):
        assert ["partial year" in each for each in study_of(tmp_path, [HEADER, *given], options=FEW).warnings] == [
            True
        ] * partial


@pytest.mark.parametrize("name", ["register", "yearly_totals"])
def test_the_danish_wind_turbines(tmp_path, shared_data, name):
    path = shared_data / f"wind_turbine_{name}.csv"
    accounts = by_name(study_of(tmp_path, path, options="study_year=2021" * (name == "register")))
    plant = {"Household": 17_784.5, "Offshore": 2_305_600, "Onshore large": 4_550_382, "Onshore small": 147_073}
    assert {key: each.figure("Total cost") for key, each in accounts.items()} == pytest.approx(plant, rel=1e-12)
    if name == "register":
        printed = {
            "Onshore large": [0.95976, 0.94601, 0.86221, 0.83977],
            "Onshore small": [0.98376, 0.81226, 0.50672, 0.32786],
        }
        for key, shares in printed.items():
            assert [surviving(accounts[key])[age] for age in (10.5, 15.5, 20.5, 25.5)] == pytest.approx(
                shares, abs=5e-6
            )
        assert "2022 is a partial year" in study_of(tmp_path, path).warnings[0]
