"""The workbook of a study: its exhibits, review and audit, and the comparison of two sets of choices."""

import hashlib
import zipfile

import openpyxl
import pytest
from support.plant import additions_of, ledger_of
from support.studies import BALANCES, FEW, HEADER, by_name, own_tables, sheet_rows, study_of, table_of, utility, write
from support.workbook_rules import faults
from typer.testing import CliRunner

import xlsurvival
from xlsurvival.cli import app
from xlsurvival.core.curves import Iowa

OWN = own_tables(R5="~R5")
PROPOSED = """
    Account,Curve,Net salvage,Procedure,Book reserve
    364,52-R1,-35%,,
    353,55-R3,,ELG,60000000
    311,,-10%,,
    373,30-L1,,,"""
CAUSES = "Life and curve", "Net salvage", "Reserve", "Procedure"


@pytest.fixture(scope="module")
def filed(tmp_path_factory):
    """The generated utility's study, its workbook, and the folder of its files."""
    folder = tmp_path_factory.mktemp("filed")
    study = study_of(folder, *utility(), "company=R&D [Page] Power", curves=OWN, compare=PROPOSED)
    return study, openpyxl.load_workbook(folder / "out.xlsx"), folder


def rows_of(book, sheet):
    return list(book[sheet].values)


def test_every_page_has_the_company_and_the_date(filed):
    _, book, folder = filed
    with zipfile.ZipFile(folder / "out.xlsx") as package:
        sheets = [
            package.read(part).decode()
            for part in package.namelist()
            if "worksheets/sheet" in part and part.endswith(".xml")
        ]
    assert len(sheets) == len(book.worksheets)
    assert all(
        "&amp;L&amp;9 R&amp;&amp;D (Page) Power" in xml and "study at 31 December 2024<" in xml for xml in sheets
    )
    assert faults(folder / "out.xlsx") == []


@pytest.mark.parametrize("sheet", ["Rates", "Present and proposed", "Reserves", "Comparison", "Causes"])
def test_each_subtotal_and_the_total_foot(filed, sheet):
    study, book, _ = filed
    header, *rows = rows_of(book, sheet)[3:]
    money = [at for at, cell in enumerate(book[sheet][6]) if cell.number_format.startswith("#,##0;")]
    end = [row[0] for row in rows].index("Total depreciable plant")
    lines = [row for row in rows[:end] if row[0] and row[0][0].isdigit()]
    assert len(lines) == len(study.accounts) - 1 and len(money) > 2
    for function in ("Production", "Transmission", "Distribution", "General"):
        first, last = ([row[0] for row in rows].index(label) for label in (function, f"Total {function}"))
        for at in money:
            assert rows[last][at] == pytest.approx(sum(row[at] for row in rows[first + 1 : last])), header[at]
            assert rows[end][at] == pytest.approx(sum(row[at] for row in lines)), header[at]


def test_the_total_plant_is_the_ledgers(filed):
    _, book, _ = filed
    signs = {"addition": 1, "retirement": -1}
    plant = sum(signs.get(row[5], 0) * row[4] for row in utility()[0][1:])
    audit = rows_of(book, "Audit")
    tie = table_of(audit, [row[1] for row in audit].index("Opening plant"))["Total"]
    shown = (
        table_of(rows_of(book, "Rates"))["Total plant"]["Original cost"],
        table_of(rows_of(book, "Summary"))["Total"]["Plant"],
    )
    assert [
        *shown,
        tie["Plant by the ledger"],
        tie["Plant in the study"],
        tie["Additions"] + tie["Retirements"],
    ] == pytest.approx([plant] * 5, rel=1e-12)
    assert table_of(rows_of(book, "Reserves"))["Total Distribution"]["Book reserve"] == pytest.approx(98e6)


def test_the_audit_has_checksums_options_the_version_and_each_curves_evidence(filed):
    _, book, folder = filed
    audit = {row[0]: row[1] for row in rows_of(book, "Audit")}
    for role, name in (
        ("Ledger", "ledger"),
        ("Choices", "choices"),
        ("Proposed choices", "compare"),
        ("Own curves", "curves"),
    ):
        assert hashlib.sha256((folder / f"{name}.csv").read_bytes()).hexdigest() in audit[role]
    assert audit["Options given"] == "company=R&D [Page] Power"
    assert xlsurvival.__version__ in audit["Version"]
    assert [audit[name].partition(".")[0] for name in ("R1", "R1.5", "R3", "R5", "~R5")] == [
        "Unverified",
        "Half curve",
        "Published values",
        "Own table",
        "Stand-in",
    ]
    assert str(folder) not in str([rows_of(book, name) for name in book.sheetnames])


def test_a_stand_in_is_marked_wherever_it_appears(filed):
    _, book, folder = filed
    found = [
        (sheet.title, str(row))
        for sheet in book
        for row in sheet.values
        if "~R5" in str(row) and sheet.title != "Choices"
    ]
    assert {name for name, _ in found} == {
        "Summary",
        "Rates",
        "Present and proposed",
        "Reserves",
        "Comparison",
        "Review",
        "Audit",
        "353",
    }
    assert all("stand-in" in row.lower() for _, row in found)
    assert "(stand-in)" in book["353"]._charts[0].series[-1].tx.v
    files = [f"--{name}={folder / name}.csv" for name in ("choices", "curves", "compare")]
    printed = CliRunner().invoke(app, ["study", str(folder / "ledger.csv"), *files, "-o", str(folder / "again.xlsx")])
    assert "48-~R5     chosen, a stand-in" in printed.output
    total = table_of(rows_of(book, "Causes"))["Total depreciable plant"]
    assert (
        f"{total['Company accrual']:,.0f} on the choices, and {total['Proposed accrual']:,.0f} as proposed"
        in printed.output
    )


def test_an_accounts_sheet_has_its_chart_bands_life_table_salvage_and_schedule(filed):
    study, book, _ = filed
    headings = {row[0]: row[2] for row in rows_of(book, "364")}
    assert headings["Original life table"] == "Placement band 1945 to 2024, experience band 1945 to 2024"
    assert headings["Accrual schedule"] == "Curve 46-R1.5, net salvage -45.0%"
    assert {"Net salvage experienced", "Rolling, 2015 to 2024", "Shrinking, 1945 to 2024"} <= headings.keys()
    account = by_name(study)["364"]
    whole = next(row for row in account.bands.pick("Table") if row[:2] == ["Shrinking", 1945])
    assert (f"{whole[4]:g}-{whole[3]}", len(book["364"]._charts)) == (str(account.best_fit), 1)


def test_the_causes_add_up_to_the_difference_between_two_studies(filed, tmp_path):
    _, book, _ = filed
    ledger, choices = utility()
    for row in choices:
        changes = {
            "364": {4: "52-R1", 5: "-35%"},
            "353": {4: "55-R3", 7: 60e6},
            "311": {5: "-10%"},
            "373": {4: "30-L1"},
        }
        row += ["Procedure" if row[0] == "Account" else "ELG" * (row[0] == "353")]
        for at, cell in changes.get(row[0], {}).items():
            row[at] = cell
    choices += [["311", station, *[""] * 4, "-10%"] for station in ("North Station", "River Station")]
    proposed = study_of(tmp_path, ledger, choices, curves=OWN)
    causes = {name.partition("  ")[0]: row for name, row in table_of(rows_of(book, "Causes")).items()}
    for account in (each for each in proposed.accounts if each.name != "360"):
        row = causes[account.name]
        assert row["Proposed accrual"] == pytest.approx(account.figure("Total accrual"), rel=1e-12)
        assert row["Company accrual"] + sum(row[cause] for cause in CAUSES) == pytest.approx(
            row["Proposed accrual"], rel=1e-12
        )
    moved = {name: [bool(round(causes[name][cause])) for cause in CAUSES] for name in ("353", "368", "392")}
    assert moved == {"353": [True, False, True, True], "368": [False, False, True, False], "392": [False] * 4}


def test_a_proposal_that_gives_no_rate_or_names_no_account_is_a_warning(tmp_path):
    proposed = "Account,Curve\n364,55-R9\n346,50-R2"
    study = study_of(tmp_path, BALANCES, "Account,Curve\n364,50-R3", "study_year=2024", compare=proposed)
    assert '"346", which is not in the ledger' in study.warnings[0]
    assert "the comparison leaves it out. compare.csv, row 2" in study.warnings[1]


def test_the_review_has_the_largest_in_money_first(tmp_path):
    ledger = "Account,Vintage,Cost\nA,2020,1000\nB,2020,900000\nC,2020,50000\nD,2020,7\nE,2020,70"
    choices = "Account,Curve,Book reserve,Original cost\nA,10-SQ,-100,\nB,10-SQ,,900020\nC,10-SQ,-5000,"
    study_of(tmp_path, ledger, choices, "study_year=2024")
    review = [row[:2] for row in sheet_rows(tmp_path / "out.xlsx", "Review") if row[0] in list("ABCDE")]
    assert review == [
        ("E", 70),
        ("D", 7),
        ("C", pytest.approx(10_000)),
        ("A", pytest.approx(200)),
        ("B", pytest.approx(2)),
    ]


def test_the_range_of_the_accrual_is_wide_on_a_short_table_and_narrow_on_a_whole_one(tmp_path):
    rows = [
        (name, *row)
        for name, first in (("short", 2012), ("whole", 1950))
        for row in ledger_of(Iowa("R2", 40), additions_of(first, 2020), 2020)
    ]
    short, whole = study_of(tmp_path, [HEADER, *rows]).accounts
    ranks = short.fit.pick("Table")[1:]
    close = [1 / life for _, _, life, residual, _ in ranks if residual <= 1.25 * ranks[0][3] + 0.001]
    assert [accrual / short.plant for accrual, _ in short.accrual_range] == pytest.approx([min(close), max(close)])
    assert max(close) > 1.5 * min(close)
    assert [accrual / whole.plant for accrual, _ in whole.accrual_range] == pytest.approx([1 / 40] * 2)


def test_a_choices_sheet_of_format_1_serves_as_the_choices(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Summary"
    book.active.append(["Account", "Curve"])
    sheet = book.create_sheet("Choices")
    header = [
        "Account",
        "Name",
        "Curve",
        "Net salvage",
        "Book reserve",
        "Present rate",
        "Life",
        "Procedure",
        "Final year",
    ]
    for row in (
        ["Choices"],
        ["Fill in or change these, and save."],
        [],
        header,
        ["364", "Poles", "R3", -0.4, 1.1e6, 0.02, 50, "alg", None],
    ):
        sheet.append(row)
    book.save(old := tmp_path / "old.xlsx")
    study = study_of(tmp_path, BALANCES, old, "study_year=2024")
    assert (study.accounts[0].figure("Total accrual"), study.notes) == (pytest.approx(43_778.67, abs=0.005), ())
    released = (
        "Account, Name, Plant, Curve, Basis, Best fit, Net salvage, Book reserve, Theoretical reserve, "
        "Future accruals, Remaining life, Annual accrual, Rate, Present rate, Change in accrual, Status"
    )
    assert ", ".join(sheet_rows(tmp_path / "out.xlsx", "Summary")[3][:16]) == released
    assert list(sheet_rows(tmp_path / "out.xlsx", "Choices")[3][:6]) == header[:6]


def test_a_live_workbook_is_sound_stores_the_studys_values_and_serves_as_choices(filed, tmp_path):
    study, book, _ = filed
    study_of(tmp_path, *utility(), curves=OWN, live=True)
    live = tmp_path / "out.xlsx"
    assert faults(live) == []
    stored = table_of(sheet_rows(live, "Summary"))
    for name, row in list(table_of(rows_of(book, "Summary")).items())[: len(study.accounts) + 1]:
        assert [cell or None for cell in stored[name].values()] == [
            pytest.approx(cell, rel=1e-12) if isinstance(cell, float) else cell or None for cell in row.values()
        ]
    again = study_of(tmp_path, utility()[0], live, name="again.xlsx", curves=OWN)
    assert again.columns()["rate"] == study.columns()["rate"]
    assert not any("not used" in note for note in again.notes)


def test_names_stay_text_in_a_live_workbook(tmp_path):
    names = ["=1+1", 'a"b', "O'Neil!A1", "{x}#", "Types", "A1", "R1C1", "x" * 40]
    ledger = write(tmp_path / "ledger.csv", [["Account", "Vintage", "Cost"], *([name, 2000, 5] for name in names)])
    choices = [["Account", "Name", "Curve"], *([name, "=NOW()", '30-x"{y}'] for name in names)]
    study = study_of(
        tmp_path, ledger, choices, f"study_year=2024; {FEW}", live=True, curves=own_tables(**{'x"{y}': "L1"})
    )
    assert all(each.figure("Rate") for each in study.accounts)
    assert faults(tmp_path / "out.xlsx") == []
    assert {
        cell.data_type for row in openpyxl.load_workbook(tmp_path / "out.xlsx")["Summary"]["A5:B12"] for cell in row
    } == {"s"}


def test_recalc_gives_a_live_workbooks_own_figures_where_nothing_is_left_to_accrue(tmp_path):
    ledger = [["Account", "Vintage", "Cost"], *([name, 1990 + at, 1e5 / (at + 3)] for name in "ABC" for at in range(9))]
    choices = (
        "Account,Curve,Net salvage,Book reserve,Removal reserve\nA,50-R3,-13%,200000,10\nB,9-SQ,-13%\nC,50-R3,0,70000"
    )
    study_of(tmp_path, ledger, choices, "study_year=2024", live=True)
    done = CliRunner().invoke(app, ["recalc", str(tmp_path / "out.xlsx"), "-o", str(tmp_path / "again.xlsx")])
    assert done.exit_code == 0
    stored, again = (table_of(sheet_rows(tmp_path / name, "Summary")) for name in ("out.xlsx", "again.xlsx"))
    for name in "ABC":
        for label in ("Remaining life", "Rate", "Removal rate"):
            assert (again[name][label] or 0) == pytest.approx(stored[name][label] or 0, rel=1e-9), (name, label)
