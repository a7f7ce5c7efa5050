"""Groups, the choices that bear on them, and a filing's own table as the choices."""

import pytest
from support.plant import additions_of, ledger_of
from support.studies import BALANCES, FEW, HEADER, by_name, lines, own_tables, sheet_rows, study_of, table_of

import xlsurvival
from xlsurvival.core.curves import Iowa
from xlsurvival.core.errors import InputError

NOW = "study_year=2024"
STATIONS = "Account,Location,Vintage,Cost\n311,Old Station,1980,1000000\n311,New Station,2010,3000000"
FILED = (
    "Account,Probable Retirement Date,Survivor Curve,Net Salvage Percent,Original Cost,Book Depreciation Reserve,"
    "Future Accruals,Annual Accrual Amount,Rate,Composite Remaining Life"
)
THREE = "Account,Vintage,Cost\n364,2020,1000\n365,2015,3000\n391,2022,500\n360,,700"


def accruals(study):
    return {each.name: each.figure("Total accrual") for each in study.accounts}


def history(curve, *keys, first=2000, seed=0):
    return [
        (*keys, v, y, round(amount * 100, 2), kind)
        for v, y, amount, kind in ledger_of(curve, additions_of(first, 2020, seed), 2020)
    ]


def test_each_station_has_its_own_final_date_and_reserve_and_the_choices_come_back_whole(tmp_path):
    choices = """
        Account,Location,Curve,Net salvage,Book reserve,Final year
        311,Old Station,100-R2.5,-5%,800000,2030
        311,New Station,100-R2.5,-5%,700000,2060"""
    wanted = pytest.approx({"311, New Station": 71_050, "311, Old Station": 45_871}, abs=0.5)
    assert accruals(study_of(tmp_path, STATIONS, choices, NOW)) == wanted
    again = study_of(tmp_path, STATIONS, tmp_path / "out.xlsx", NOW, name="again.xlsx")
    assert (accruals(again), again.notes) == (wanted, ())


def test_one_row_for_several_stations_is_remarked_and_its_final_year_is_a_warning(tmp_path):
    study = study_of(tmp_path, STATIONS, "Account,Curve,Book reserve\n311,100-SQ,590000", NOW)
    assert [each.reserve for each in study.accounts] == pytest.approx([590_000 * 435 / 880, 590_000 * 445 / 880])
    assert ("share its reserve" in study.notes[0], study.warnings) == (True, ())
    assert (
        "different years" in study_of(tmp_path, STATIONS, "Account,Curve,Final year\n311,100-SQ,2040", NOW).warnings[0]
    )
    merged = study_of(tmp_path, STATIONS, "Account,Curve\n311,100-SQ", NOW, headers={"location": "none"})
    assert (accruals(merged), merged.notes) == (
        {"311": 40_000},
        ('These columns of ledger.csv were not used: "Location".',),
    )


def test_a_narrower_row_overrides_a_wider_one(tmp_path):
    ledger = """
        Company,Account,Location,Group,Vintage,Cost
        E,311,Old,01,2000,100
        E,311,Old,02,2000,100
        E,312,Old,01,2000,100
        G,311,,,2000,100"""
    choices = """
        Company,Account,Location,Group,Curve,Net salvage
        E,,,,50-SQ,-10%
        ,,Old,,,-20%
        ,311,,,40-SQ,
        E,311,Old,2,,-60%"""
    wanted = {"E, 311, Old / 01": 1.2 / 0.4, "E, 311, Old / 02": 1.6 / 0.4, "E, 312": 1.2 / 0.5, "G, 311": 1 / 0.4}
    assert accruals(study_of(tmp_path, ledger, choices, NOW)) == pytest.approx(wanted)
    assert accruals(study_of(tmp_path, ledger, tmp_path / "out.xlsx", NOW, name="again.xlsx")) == pytest.approx(wanted)
    assert (
        '"Olde", which no account' in study_of(tmp_path, ledger, choices.replace(",,Old,", ",,Olde,"), NOW).warnings[0]
    )


def test_rows_for_locations_that_the_ledger_lacks_are_refused(tmp_path):
    study = study_of(tmp_path, BALANCES, "Account,Location,Curve\n364,East,40-R2\n364,West,50-R2", NOW)
    assert "Give the ledger a column of locations" in study.accounts[0].problem


def test_a_functions_reserve_is_shared_by_theoretical_reserves(tmp_path):
    choices = """
        Account,Function,Curve,Book reserve
        364,Distribution,10-SQ,
        365,Distribution,20-SQ,
        360,Distribution,Land,
        391,General,5-SQ,100
        ,Distribution plant,,1500"""
    accounts = by_name(study_of(tmp_path, THREE, choices, NOW))
    # Theoretical reserves of 450 and 1,425, of which 80% is on the books.
    assert {name: each.reserve for name, each in accounts.items()} == pytest.approx(
        {"360": 0, "364": 360, "365": 1140, "391": 100}
    )
    assert accounts["364"].figure("Total accrual") == pytest.approx(640 / 5.5)
    own = by_name(study_of(tmp_path, THREE, choices.replace("10-SQ,", "10-SQ,500"), NOW))
    assert (own["364"].reserve, own["365"].reserve) == (500, 1000)
    failed = by_name(study_of(tmp_path, THREE, choices.replace("10-SQ", "10-XQ"), NOW))
    assert "cannot be shared. 364 has no theoretical reserve" in failed["365"].problem
    assert failed["391"].figure("Rate") == pytest.approx(400 / 2.5 / 500)


def test_a_chart_of_accounts_gives_the_functions(tmp_path):
    choices = "Account,Function,Curve\n364,,10-SQ\n365,,20-SQ\n391,Common,5-SQ\n360,,Land"
    for chart, wanted in (("electric", ["Distribution"] * 3), ("gas", ["Storage", "Storage", "Transmission"])):
        study = study_of(tmp_path, THREE, choices, f"{NOW}; chart_of_accounts={chart}")
        assert list(study.columns()["function"]) == [*wanted, "Common"]


def test_pooled_groups_have_the_life_analysis_of_their_rows_together(tmp_path):
    rows = history(Iowa("R3", 10), "311", "East") + history(Iowa("R3", 16), "311", "West", first=1995, seed=1)
    ledger = [["Account", "Location", *HEADER[1:]], *rows, *history(Iowa("L1", 9), "312", "East")]
    assert [str(each.curve) for each in study_of(tmp_path, ledger, options=FEW).accounts] == ["10-R3", "16-R3", "9-L1"]
    whole, _ = study_of(tmp_path, ledger, options=FEW, headers={"location": "none"}).accounts
    for choices, options in ((None, "pool=account"), ("Account,Location,Pool\n311,East,steam\n311,West,Steam", "")):
        east, west, other = study_of(tmp_path, ledger, choices, f"{FEW}; {options}").accounts
        assert (east.curve, west.curve, str(other.curve)) == (whole.curve, whole.curve, "9-L1")
        assert west.table.columns["Exposures"] == pytest.approx(whole.table.columns["Exposures"])
        assert east.plant + west.plant == pytest.approx(whole.plant)
    differing = study_of(tmp_path, ledger, "Account,Location,T-cut\n311,East,9", f"{FEW}; pool=account")
    assert "fitted with different options" in differing.accounts[1].problem


@pytest.mark.parametrize(
    ("usual", "slip"),
    [("Meters", "Metres"), ("Meters", "Meter"), ("364.10", "346.10"), ("Street lights", "Street-lights")],
)
@pytest.mark.parametrize("whole_vintage", [True, False])
def test_a_mistyped_account_is_a_warning_with_both_spellings_and_the_true_plant(tmp_path, usual, slip, whole_vintage):
    rows = history(Iowa("L1", 9), usual)
    plant = sum(row[3] if row[4] == "addition" else -row[3] for row in rows)
    rows = [(slip, *row[1:]) if row[1] == 2015 and (whole_vintage or row[2] == 2019) else row for row in rows]
    study = study_of(tmp_path, [HEADER, *rows], [["Account", "Curve"], [usual, "9-L1"]], FEW)
    (warning,) = by_name(study)[usual].warnings
    assert f'"{usual}" and "{slip}"' in warning and f"hold {plant:,.0f}." in warning
    assert "tolerance" not in by_name(study)[slip].problem


def test_like_names_of_real_accounts_are_no_warning(tmp_path):
    names = (
        "364",
        "365",
        "346",
        "364.1",
        "Mains A",
        "Mains B",
        "Unit 1",
        "Unit 2",
        "Northside",
        "Southside",
        "Cars",
        "Vans",
    )
    assert not study_of(
        tmp_path, [HEADER, *(row for name in names for row in history(Iowa("L1", 9), name))], options=FEW
    ).warnings


@pytest.mark.parametrize(
    ("choices", "rate"),
    [
        ("Account,Curve,Net salvage,Book reserve,Gross salvage,Cost of removal\n364,50-R3,,1100000,5%,45%", 0.0219),
        ("Account,Curve,Book reserve,Salvage %,Removal %\n364,50-R3,1100000,0.5,(40.5)", 0.0219),
        (
            "Account,Probable Retirement Date,Survivor Curve,Net Salvage Percent,Book "
            'Reserve\n364,06-2036,50-R3,(40),"1,100,000"',
            0.0769,
        ),
        ("Account,Retirement date,Curve,Net salvage,Reserve\n364.00 POLES,6/30/2036 *,50-R3 *,-0.4,1100000", 0.0769),
    ],
)
def test_salvage_in_parts_and_a_filed_retirement_date_count(tmp_path, choices, rate):
    first = study_of(tmp_path, BALANCES, choices, NOW)
    again = study_of(tmp_path, BALANCES, tmp_path / "out.xlsx", NOW, name="again.xlsx")
    assert (round(first.accounts[0].figure("Rate"), 4), first.warnings) == (rate, ())
    assert again.columns() == first.columns()


def test_the_rate_is_split_and_salvage_parts_must_agree(tmp_path):
    choices = "Account,Curve,Net salvage,Gross salvage,Cost of removal\n364,50-R3,-40%,5%,45%"
    (account,) = study_of(tmp_path, BALANCES, choices, NOW).accounts
    assert (account.figure("Life rate"), account.figure("Removal rate")) == pytest.approx((0.95 / 50, 0.45 / 50))
    assert (
        "not the gross salvage less"
        in study_of(tmp_path, BALANCES, choices.replace("45%", "35%"), NOW).accounts[0].problem
    )


def test_interim_and_terminal_salvage_are_weighted(tmp_path):
    choices = "Account,Curve,Final year,Interim Net Salvage %,Terminal Net Salvage %\n311,50-O1,2030,(30),(2)"
    old = by_name(study_of(tmp_path, STATIONS, choices, NOW))["311, Old Station"]
    interim = 5.5 / (100 - 44.5)
    assert old.net_salvage == pytest.approx(-0.3 * interim - 0.02 * (1 - interim))
    alone = study_of(tmp_path, STATIONS, "Account,Curve,Final year,Terminal salvage\n311,50-O1,2030,-2%", NOW)
    assert "interim was taken as 0" in alone.accounts[0].warnings[0]


def test_a_reserve_in_thousands_is_a_warning(tmp_path):
    assert (
        "such as thousands"
        in study_of(tmp_path, BALANCES, "Account,Curve,Book reserve\n364,50-R3,1100", NOW).warnings[0]
    )


def test_a_filed_cost_and_accrual_are_checked(tmp_path):
    row = '364,,50-R3,(40),"2,600,000","1,100,000","1,700,000","42,000",2.10,40.5'
    cost, accrual = study_of(tmp_path, BALANCES, f"{FILED}\n{row}", NOW).warnings
    assert "a difference of -600,000" in cost and "a difference of 1,779" in accrual
    audit = [row[:4] for row in sheet_rows(tmp_path / "out.xlsx", "Audit") if row[0] == "364"][1:]
    wanted = [(2_600_000, 2e6), (1_700_000, 1_700_000), (42_000, 43_778.67), (0.021, 0.0218893), (40.5, 38.8317)]
    assert [row[1:3] for row in audit] == [pytest.approx(pair, rel=1e-5) for pair in wanted]
    right = row.replace("2,600", "2,000").replace("42,000", "43,776").replace("2.10", "2.19")
    assert not study_of(tmp_path, BALANCES, f"{FILED}\n{right}", NOW).warnings


def test_a_filed_table_with_headings_totals_land_and_a_negative_accrual(tmp_path):
    table = f"""
        Example Power
        {FILED.replace("Original Cost", '"Original Cost as of December 31, 2024"')}
        (1),(2),(3),(4),(5),(6),(7),(8),(9)=(8)/(5),(10)
        -,-,-,%,$,$,$,$,%,years
        DISTRIBUTION PLANT
        364.00 Poles,-,10-SQ,(2),"1,000",470,550,100,10.00,5.5
        365.00 Lines,-,20-SQ,0,"3,000","3,210",(210),(20),(0.67),10.5
        TOTAL DISTRIBUTION PLANT,,,,"4,000",,,80,2.00,
        GENERAL PLANT
        391.00 Furniture,,Fully accrued,0,500,500,0,0,-,-
        NONDEPRECIABLE PLANT
        360.00 Land,,,,700,,,,,
        301.00 Organization,,,,50,,,,,
        * Curves are interim ones
    """
    study = study_of(tmp_path, THREE, table, NOW)
    assert accruals(study) == pytest.approx({"360": 0, "364": 100, "365": -20, "391": 0, "301.00 Organization": 0})
    assert study.warnings == ()
    rates = table_of(sheet_rows(tmp_path / "out.xlsx", "Rates"))
    totals = {name: row["Original cost"] for name, row in rates.items() if name.startswith("Total")}
    assert list(totals.values()) == [4000, 500, 4500, 750, 5250]
    assert rates["Total Distribution plant"]["Rate"] == pytest.approx(0.02)
    assert table_of(sheet_rows(tmp_path / "out.xlsx", "Summary"))["Total"]["Rate"] == pytest.approx(80 / 4500)
    assert accruals(study_of(tmp_path, THREE, tmp_path / "out.xlsx", NOW, name="again.xlsx")) == accruals(study)


@pytest.mark.parametrize("stacked", [False, True])
def test_own_curves_are_fitted_and_chosen_by_name(tmp_path, stacked):
    header, *rows = tables = own_tables(**{"Iowa R5": "~R5", "O2": "~O2"})
    if stacked:
        tables = [["Curve", "Age %", "Surviving %"], *([header[at], row[0], row[at]] for at in (1, 2) for row in rows)]
    ledger = [HEADER, *history(Iowa("~R5", 12), "A"), *history(Iowa("L1", 9), "B")]
    choices = "Account,Type,Life\nB,O2,10"
    study = study_of(tmp_path, ledger, choices, curves=[["The firm's tables"], *tables])
    assert list(study.columns()["curve"]) == ["12-R5 (own)", "10-O2 (own)"]
    wanted = xlsurvival.vintage_remaining_life("10-~O2", 0.5)
    assert study.accounts[1].schedule.columns["Remaining life"][-1] == pytest.approx(wanted, rel=2e-3)
    assert (
        study_of(tmp_path, ledger, tmp_path / "out.xlsx", name="again.xlsx", curves=tables).columns() == study.columns()
    )
    for given in (choices, tmp_path / "out.xlsx"):
        assert "with --curves" in study_of(tmp_path, ledger, given, FEW, name="without.xlsx").accounts[1].problem


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Age,X\n0,100\n100,60\n150,70\n200,0", "row 4.*rises"),
        ("Age,X\n0,100\n20,50\n40,0", "average life is 20%"),
        ("Age,X\n0,100\n100,50", "stops above zero"),
        ("0,100\n200,0", "no name"),
        ("Age,X,X\n0,100,100\n200,0,0", "that of another"),
        ("nothing", "has no table"),
    ],
)
def test_a_faulty_file_of_curves_is_refused(tmp_path, table, words):
    with pytest.raises(InputError, match=words):
        study_of(tmp_path, BALANCES, options=NOW, curves=lines(table))
