import re
import shutil
import subprocess
import warnings
import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.plant import additions_of, columns_of, ledger_of, unaged
from support.studies import FEW, HEADER, write
from support.workbook_rules import faults
from typer.testing import CliRunner

from xlsurvival import call
from xlsurvival.cli import app
from xlsurvival.core.curves import Iowa
from xlsurvival.core.errors import InputError
from xlsurvival.sheet.reading.cells import Reading, as_cells
from xlsurvival.sheet.reading.kinds import Number
from xlsurvival.study import run_study
from xlsurvival.study.reading import ledger
from xlsurvival.study.reading.amounts import Amounts
from xlsurvival.study.report.workbook import tab_names

POLES, METERS = (
    [(name, v, y, round(amount * 100), kind) for v, y, amount, kind in ledger_of(curve, additions_of(2008, 2020), 2020)]
    for name, curve in (("364.10", Iowa("R3", 12)), ("370", Iowa("L1", 9)))
)


@pytest.fixture
def study(tmp_path):
    def run(rows, choices=None, options="", form=None, **settings):
        source = write(tmp_path / "ledger.csv", rows, **form or {}) if isinstance(rows, list) else rows
        choices = write(tmp_path / "choices.csv", choices) if isinstance(choices, list) else choices
        found = run_study(source, tmp_path / "out.xlsx", choices=choices, options=f"{FEW};{options}", **settings)
        run.notes, run.year = " ".join(found.notes), found.year
        return {account.name: account for account in found.accounts}

    return run


def figures(accounts):
    return {name: (account.problem, account.plant, str(account.curve)) for name, account in accounts.items()}


def plant(rows):
    return sum(amount if kind == "addition" else -amount for *_, amount, kind in rows)


CLEAN = {"364.10": ("", plant(POLES), "12-R3"), "370": ("", plant(METERS), "9-L1")}


def test_the_command_writes_a_summary_and_a_sheet_with_a_chart_for_each_account(tmp_path):
    source = write(tmp_path / "ledger.csv", [HEADER, *METERS, *POLES])
    choices = [
        ["Account", "Curve", "Net salvage", "Book reserve", "Present rate"],
        [364.1, "13-R2", "-20%", 600000, 0.08],
    ]
    arguments = [source, "-o", out := tmp_path / "study.xlsx", "--choices", write(tmp_path / "choices.csv", choices)]
    result = CliRunner().invoke(app, ["study", *map(str, arguments)])
    assert result.exit_code == 0, result.output
    assert "Studied 2 of 2 accounts at 31 December 2020" in result.output

    book = openpyxl.load_workbook(out)
    assert book.sheetnames == [
        "Summary",
        "Choices",
        "Rates",
        "Present and proposed",
        "Reserves",
        "Review",
        "Audit",
        "364.10",
        "370",
    ]
    assert [len(sheet._charts) for sheet in book] == [0] * 7 + [1, 1]
    assert not any(cell.data_type in "fe" for sheet in book for row in sheet.iter_rows() for cell in row)
    header, *rows = book["Summary"].iter_rows(4, 7, values_only=True)
    poles, meters, total = (dict(zip(header, row, strict=True)) for row in rows)
    survivors = columns_of(call("RR_LIFETABLE", *columns_of(POLES)[1:], "Survivors"))
    rate = call("DEPR_SCHEDULE", *survivors, 2020, "13-R2", -0.2, 600000, "Rate")
    assert (poles["Curve"], poles["Basis"], poles["Best fit"]) == ("13-R2", "Chosen", "12-R3")
    assert (poles["Rate"], poles["Change in accrual"]) == pytest.approx((rate, (rate - 0.08) * plant(POLES)))
    assert (meters["Curve"], meters["Basis"], meters["Rate"]) == ("9-L1", "Statistical best fit", pytest.approx(1 / 9))
    assert total["Annual accrual"] == pytest.approx(rate * plant(POLES) + plant(METERS) / 9)
    assert "not an analyst's choice" in book["370"]["A3"].value
    assert book["364.10"]["A3"].value is None


def test_the_choices_sheet_feeds_the_next_run_and_a_fit_stays_a_fit(study, tmp_path):
    choices = [
        ["Account", "Type", "Life", "Net salvage", "Procedure", "T-cut"],
        ["364.10", "R2", 13, "-250%", "elg", 9],
    ]
    first = study([HEADER, *POLES, *METERS], choices)
    second = study([HEADER, *POLES, *METERS], (tmp_path / "out.xlsx").rename(tmp_path / "first.xlsx"))
    for accounts in (first, second):
        assert [(str(each.curve), each.basis) for each in accounts.values()] == [
            ("13-R2", "Chosen"),
            ("9-L1", "Statistical best fit"),
        ]
        assert accounts["364.10"].fit.values["Last age"] == 8.5
    survivors = columns_of(call("RR_LIFETABLE", *columns_of(POLES)[1:], "Survivors"))
    rate = call("DEPR_SCHEDULE", *survivors, 2020, "13-R2", "-250%", None, "Rate", "procedure=ELG")
    assert second["364.10"].figure("Rate") == pytest.approx(rate)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ((2010, 2012, "12O", "retirement"), f'Row {len(POLES) + 3}, Amount: "12O" is not a number'),
        ((2010, 2012, "", "retirement"), "Amount: This cell is blank"),
        (("19B0", 2012, 5, "retirement"), 'Vintage: "19B0"'),
        ((2010, 20120, 5, "retirement"), "Year: "),
        ((2010, 2009, 5, "retirement"), "before the row's vintage"),
        ((2010, 2012, 5, "retirment"), 'Kind: "retirment" is not a known kind'),
        ((2010, 2012, 5, ""), "Kind: This cell is blank"),
        ((2010, 2012, 1, "234.00", "retirement"), "more fields than the header"),
        ((2010, 2012, 5000, "retirement"), "Vintage 2010 does not roll forward in 2012"),
        ((2010, 2912, 5, "retirement"), "rows for 2912"),
        ((2010, 2012, "1e999", "retirement"), "Amount: "),
        ((2011, 2011, 5, "addition"), "No curve could be fitted"),
    ],
)
def test_one_bad_account_is_reported_and_does_not_stop_the_rest(study, row, words):
    accounts = study([HEADER, *POLES, ("bad", 2010, 2010, 1000, "addition"), ("bad", *row), *METERS])
    bad = accounts.pop("bad")
    assert words in bad.problem
    assert bad.figure("Rate") is None
    assert (figures(accounts), study.year) == (CLEAN, 2020)


def test_a_failed_account_shows_in_the_exit_code_and_the_workbook(tmp_path):
    source = write(tmp_path / "ledger.csv", [HEADER, *POLES, ("bad", 2010, 2012, 50, "retirement")])
    result = CliRunner().invoke(app, ["study", str(source), "-o", str(out := tmp_path / "s.xlsx"), "--options", FEW])
    assert result.exit_code == 3
    assert "bad has no rate. Vintage 2010" in result.output
    book = openpyxl.load_workbook(out)
    assert "totals leave out the accounts with no rate: 1 of 2" in book["Summary"]["A3"].value
    assert any(str(cell.value).startswith("bad: Vintage 2010") for cell in book["Summary"]["A"])
    assert (2010, 2012, -50, 0, 50) in list(book["bad"].iter_rows(max_col=5, values_only=True))


@pytest.mark.parametrize(("year", "why"), [(2912, "a year that has not come"), (2025, "though all else ends in 2020")])
def test_one_mistyped_year_does_not_move_the_study_of_a_lone_account(study, year, why):
    rows = [HEADER, *POLES, ("364.10", 2018, year, 5, "retirement")]
    with pytest.raises(InputError, match=f"rows for {year}, of vintage 2018, {why}"):
        study(rows)
    assert study(rows, options="study_year=2020")["364.10"].plant == plant(POLES)


def test_an_account_named_only_on_its_first_row_is_refused(study):
    with pytest.raises(InputError, match="rows have no account"):
        study([HEADER, POLES[0], *(("", *row[1:]) for row in POLES[1:])], [["Account", "Curve"], ["364.10", "12-R3"]])


@pytest.mark.parametrize(
    ("header", "cells", "shares"),
    [
        ("Net Salvage Percent", ["(20)", 0.5], [-0.2, 0.005]),
        ("Net salvage (%)", [-0.2, "-150%"], [-0.2, -1.5]),
        ("Net salvage", [-1.5, 0], [-1.5, 0]),
        ("Present rate %", [2.3, 0.4], [0.023, 0.004]),
    ],
)
def test_a_header_that_says_percent_settles_the_unit(study, header, cells, shares):
    accounts = study([HEADER, *POLES, *METERS], [["Account", header], *zip(CLEAN, cells, strict=True)])
    assert [share for each in accounts.values() for share in each.choice.values.values()] == pytest.approx(shares)


@pytest.mark.parametrize(("rates", "doubted"), [([0.45, 0.3], True), ([0.2, 0.03], False), (["45%", "30%"], False)])
def test_present_rates_that_may_be_low_percents_earn_a_note(study, rates, doubted):
    study([HEADER, *POLES, *METERS], [["Account", "Present rate (%)"], *zip(CLEAN, rates, strict=True)])
    assert ("0.45 was read as 45%" in study.notes, "was read as" in study.notes) == (doubted, doubted)


def test_a_percent_that_may_be_a_fraction_is_refused_in_the_next_run_too(study, tmp_path):
    first = study([HEADER, *POLES, *METERS], [["Account", "Net Salvage %"], ["370", -1.5]])
    assert "may mean -1.5% or -150%" in first["370"].problem
    assert study([HEADER, *POLES, *METERS], (tmp_path / "out.xlsx").rename(tmp_path / "first.xlsx"))["370"].problem


def test_a_doubt_about_a_choice_is_printed_and_on_the_summary(tmp_path):
    source = write(tmp_path / "ledger.csv", [HEADER, *METERS])
    choices = write(tmp_path / "choices.csv", [["Account", "Book reserve"], ["370", "(100,000)"]])
    arguments = [source, "-o", out := tmp_path / "s.xlsx", "--choices", choices, "--options", FEW]
    (note,) = re.findall("Warning: (370: .*reserve.*)", CliRunner().invoke(app, ["study", *map(str, arguments)]).output)
    assert note in [cell.value for cell in openpyxl.load_workbook(out)["Summary"]["A"]]


def test_bad_choices_stop_only_their_account(study):
    choices = [["Account", "Curve", "Net salvage", "Salvge"], ["364.10", "", -20], ["371", "9-L1"], ["", "5-SQ"]]
    accounts = study([HEADER, *POLES, *METERS], choices)
    assert "row 2, Net salvage: " in accounts["364.10"].problem
    assert "-0.2" in accounts["364.10"].problem
    assert "not in the ledger" in accounts["371"].problem
    assert accounts["370"].figure("Rate") == pytest.approx(1 / 9)
    assert '"Salvge"' in study.notes
    assert "no account, such as row 4" in study.notes


@pytest.mark.parametrize("chunk", [7, 50_000])
def test_an_untidy_file_gives_the_same_study(study, monkeypatch, chunk):
    monkeypatch.setattr(ledger, "CHUNK_ROWS", chunk)
    header = ["Transaction Code", "Posting Date", "Remark", "AMOUNT (€)", "Acct. No.", "Year installed"]
    rows = [["Plant ledger"], [], header]
    for at, (name, vintage, year, amount, kind) in enumerate(POLES + METERS):
        text = f"{amount:,}".replace(",", ".") + ",00" * (at == len(POLES + METERS) - 1)
        code, text = ("01", text) if kind == "addition" else ("02", f"({text})")
        rows += [[code, f"01/02/{year}", "é", text, f" {name}\xa0", vintage]] + [[], header] * (at % 50 == 49)
    rows += [["", "", "", "999", "Total", ""], ["Source: the books"]]
    form = {"delimiter": ";", "encoding": "cp1252"}
    assert figures(study(rows, options="addition=1; retirement=2", form=form)) == CLEAN


@pytest.mark.parametrize(
    "units", [("", "-", "", "$", ""), ("no.", "year", "yyyy", "$000", "code"), ("", "", "", "x 1,000", "")]
)
def test_a_row_of_units_under_the_header_is_passed_over_with_a_note(study, units):
    assert figures(study([HEADER, units, *POLES, *METERS])) == CLEAN
    assert f'Row 2 was taken for units. Amounts stay as they stand ("{units[3]}")' in study.notes


@pytest.mark.parametrize("row", [("370", "", "", "n/a", "addition"), ("370", "", "", "1,000", "b/f")])
def test_a_faulty_first_record_is_not_taken_for_units(study, row):
    assert study([HEADER, row, *POLES, *METERS])["370"].problem.startswith("Row 2, ")


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("form", ["xls", "ods"])
def test_a_ledger_and_choices_as_libreoffice_saves_them(study, tmp_path, form):
    book = openpyxl.Workbook()
    dated = ((name, v, datetime(y, 12, 31), amount, kind) for name, v, y, amount, kind in POLES + METERS)
    for row in (
        ["Plant ledger"],
        [],
        HEADER,
        [None, "year", "date", "$"],
        *dated,
        ["Total", None, None, "=SUM(D5:D9)"],
    ):
        book.active.append(row)
    choices = book.create_sheet("Choices")
    for row in (["Account", "Net salvage"], [364.1, -0.2]):
        choices.append(row)
    choices["B2"].number_format = "0%"
    book.save(source := tmp_path / "ledger.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", form, "--outdir", tmp_path, source], check=True)
    accounts = study(saved := source.with_suffix(f".{form}"), saved)
    assert figures(accounts) == CLEAN
    assert accounts["364.10"].figure("Rate") == pytest.approx(1.2 / 12)


def test_long_tables_names_and_curves_are_printed_whole(study, tmp_path):
    rows = [("a", *row) for row in ledger_of(Iowa("R3", 90), additions_of(1901, 2020), 2020)]
    name, curve = "Distribution mains, steel and plastic, all pressures", "WEIBULL(scale=110.5, shape=2.39, delay=1)"
    account = study([HEADER, *rows], [["Account", "Name", "Curve"], ["a", name, curve]])["a"]
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    cells = list(book["a"].iter_rows(max_col=7, values_only=True))
    assert f"Curve: {curve}" in [row[0] for row in cells]
    schedule = cells[[row[0] for row in cells].index("Accrual schedule") :]
    assert [row[0] for row in schedule if isinstance(row[0], int)] == list(range(1901, 2021))
    assert sum(row[6] for row in schedule if isinstance(row[0], int)) == pytest.approx(account.figure("Total accrual"))
    pages = [0, *(each.id for each in book["a"].row_breaks.brk)]
    assert max(np.diff(pages)) <= 60
    assert all(cells[top + 1][0] in ("Band", "Age", "Vintage") for top in pages[1:])
    assert book["Summary"].column_dimensions["B"].width > len(name)


def test_accents_match_however_they_are_stored_and_a_code_page_is_owned_up_to(study):
    rows = [HEADER, *(("Cafe\u0301" if at % 2 else "Caf\xe9", *row[1:]) for at, row in enumerate(POLES))]
    assert figures(study(rows, [["Account", "Curve"], ["CAFE\u0301", "12-R3"]])) == {"Caf\xe9": CLEAN["364.10"]}
    rows, form = [HEADER, *(("Опоры", *row[1:]) for row in POLES)], {"encoding": "cp1251"}
    study(rows, form=dict(form))
    assert "--encoding" in study.notes
    assert list(study(rows, form=form, encoding="cp1251")) == ["Опоры"]


def test_a_separator_that_the_file_never_settles_is_refused(study):
    rows = [HEADER, *((*row[:3], f"{row[3]:,}".replace(",", "."), row[4]) for row in POLES)]
    with pytest.raises(InputError, match="may mark thousands or decimals"):
        study(rows)


@given(
    st.lists(
        st.one_of(
            st.from_regex(r"\(?\$?-?[0-9]{1,4}([., ][0-9]{1,3}){0,2}([eE][+-]?[0-9])?%?\)?", fullmatch=True),
            st.sampled_from(["-", "0", "0.00", "0,500", "x", 12.5, True]),
        ),
        min_size=1,
        max_size=8,
        unique_by=lambda cell: str(cell).translate(str.maketrans("12345678", "9" * 8)).replace("0", "9"),
    ),
    st.integers(0, 8),
)
def test_amounts_in_chunks_are_read_as_one_column_is(cells, cut):
    whole, amounts = Number(amount=True).read(as_cells(cells).flat(), Reading()), Amounts()
    forms, digits = map(np.concatenate, zip(amounts.split(cells[:cut]), amounts.split(cells[cut:]), strict=True))
    scale, problems = amounts.settle(Reading())
    assert [form in problems for form in forms] == whole.bad.tolist()
    assert (digits * scale[forms])[~whole.bad] == pytest.approx(whole.values[~whole.bad], rel=1e-14)


def test_a_workbook_with_a_sheet_for_each_account(study, tmp_path):
    book = openpyxl.Workbook()
    for rows in (POLES, METERS):
        sheet = book.create_sheet(rows[0][0])
        for row in [HEADER[1:], *((v, datetime(y, 3, 4), amount, kind) for _, v, y, amount, kind in rows)]:
            sheet.append(row)
    book.save(path := tmp_path / "ledger.xlsx")
    with pytest.raises(InputError, match=r"several sheets: 364\.10, 370"):
        study(path)
    assert figures(study(path, sheets=["364.10", "370"])) == CLEAN


def test_columns_are_never_guessed(study):
    with pytest.raises(InputError, match=r"ledger's account.*--account none"):
        study([["Konto", *HEADER[1:]], *POLES])
    with pytest.raises(InputError, match=r'Both "Cost" and "Units"'):
        study([[*HEADER[:3], "Cost", "Kind", "Units"], *POLES])
    with pytest.raises(InputError, match="no header row"):
        study(POLES)
    headers = {"account": "konto", "amount": "Year", "year": "When"}
    assert figures(study([["Konto", "Vintage", "When", "Year", "Kind"], *POLES, *METERS], headers=headers)) == CLEAN


def test_an_unaged_account_goes_by_simulation_and_computed_mortality(study):
    curve, additions = Iowa("R3", 12), additions_of(1990, 2020)
    aged = ledger_of(curve, additions, 2020)
    rows = [HEADER, *(("a", *row) for row in aged), *(("u", "", *row[1:]) for row in aged)]
    rows += [("u", "", 2020, unaged(aged)[2][-1], "ending balance")]
    accounts = study(rows, [["Account", "Book reserve"], ["a", 9000], ["u", 9000]])
    assert (accounts["u"].aged, str(accounts["u"].curve)) == (False, "12-R3")
    assert accounts["u"].figure("Rate") == pytest.approx(accounts["a"].figure("Rate"), rel=1e-6)


def test_an_unaged_account_that_opens_with_old_plant(study):
    curve, additions = Iowa("R3", 12), additions_of(1990, 2020)
    opening = [(v, 2015, a * float(curve.survival(2014.5 - v)), "balance") for v, a in additions.items() if v < 2015]
    later = [row for row in ledger_of(curve, additions, 2020) if row[1] >= 2015]
    rows = [HEADER, *((name, *row) for name in "au" for row in opening), *(("a", *row) for row in later)]
    rows += [(name, "", *row[1:]) for name in "ux" for row in later] + [("x", "", *row[1:]) for row in opening]
    assert "level additions since 1990" in study(rows)["u"].warnings[0]
    accounts = study(rows, [["Account", "Curve", "Reserve"], *([name, "12-R3", 9000] for name in "aux")])
    assert accounts["u"].figure("Rate") == pytest.approx(accounts["a"].figure("Rate"), rel=1e-6)
    assert "has no vintages, so the curve spread it" in accounts["x"].warnings[0]
    assert accounts["x"].figure("Total cost") == pytest.approx(accounts["a"].plant)


def test_balances_alone_give_a_schedule(study):
    rows = [HEADER, ("a", 2018, 2021, 1000, "balance"), ("a", 2020, 2021, 500, "balance")]
    account = study(rows, [["Account", "Curve"], ["a", "5-SQ"]])["a"]
    assert (study.year, list(account.schedule.columns["Remaining life"])) == (2020, [2.5, 4.5])


def test_salvage_in_the_ledger_is_shown_but_not_used(study):
    booked = [("364.10", "", 2020, 300, "salvage"), ("364.10", "", 2020, 900, "cost of removal")]
    account = study([HEADER, *POLES, *booked])["364.10"]
    retired = sum(row[3] for row in POLES if row[2::2] == (2020, "retirement"))
    assert account.salvage.values["Net salvage"] == pytest.approx(-600 / retired)
    assert account.figure("Rate") == pytest.approx(1 / 12)
    credited = study([HEADER, *POLES, ("364.10", "", 2020, -300, "salvage")])["364.10"]
    assert credited.salvage.values["Net salvage"] == pytest.approx(300 / retired)


def test_a_stand_in_curve_is_noted(study):
    account = study([HEADER, *POLES], [["Account", "Curve"], ["364.10", "12-~R5"]])["364.10"]
    assert any("stand-in" in note for note in account.notes)


def test_names_stay_text_and_make_sound_sheets(study, tmp_path):
    names = [
        "=1+1",
        "@SUM(A1)",
        "Summary",
        "a/b",
        "a:b",
        "O'Neil!A1",
        "(x), y",
        "<r>&</r>",
        "x" * 40,
        "x" * 41,
        "😀\x1b",
    ]
    rows = [(name, *row) for name in names for row in ledger_of(Iowa("SQ", 2), additions_of(2016, 2020), 2020)]
    study([HEADER, *rows], [["Account", "Name"], ["=1+1", '=HYPERLINK("x")'], ["a/b", "<r>&</r>"]])
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert {cell.value.strip() for (cell,) in book["Summary"]["A5:A15"]} == {*names[:-1], "😀?"}
    assert all(len(sheet._charts) == 1 for sheet in book.worksheets[-len(names) :])
    assert faults(tmp_path / "out.xlsx") == []
    with zipfile.ZipFile(tmp_path / "out.xlsx") as package:
        assert not any(b"<f>" in package.read(part) for part in package.namelist() if "worksheets/sheet" in part)


@given(st.lists(st.text(st.sampled_from("aAßẞİi' []:/\\?*(2)😀"), max_size=40) | st.just("HISTORY"), max_size=12))
def test_sheet_names_are_valid_and_distinct(accounts):
    names = tab_names(accounts)
    assert len({name.lower() for name in [*names, "Summary", "Choices", "History"]}) == len(accounts) + 3
    assert all(0 < len(name.encode("utf-16-le")) <= 62 and not set(name) & set("[]:*?/\\'") for name in names)


def test_a_failure_changes_no_file(study, tmp_path):
    study([HEADER, *POLES])
    earlier = (out := tmp_path / "out.xlsx").read_bytes()
    with pytest.raises(InputError, match="No account could be studied"):
        study([HEADER, ("a", 2020, 2020, 5, "what")])
    with pytest.raises(InputError, match="also an input"):
        study([HEADER, *POLES], out)
    with pytest.raises(InputError, match="is not an option"):
        study([HEADER, *POLES], options="procedur=ELG")
    assert out.read_bytes() == earlier
    assert sorted(path.name for path in tmp_path.iterdir()) == ["ledger.csv", "out.xlsx"]


def studied(folder, rows, choices=None):
    """The study, the Python warnings that it issued, and the text of its Summary's first column."""
    choices = choices and write(folder / "choices.csv", choices)
    with warnings.catch_warnings(record=True, action="always") as issued:
        found = run_study(
            write(folder / "ledger.csv", [HEADER, *rows]), folder / "out.xlsx", choices=choices, options=FEW
        )
    assert tuple(str(each.message) for each in issued) == found.warnings
    return found, [cell.value or "" for cell in openpyxl.load_workbook(folder / "out.xlsx")["Summary"]["A"]]


def test_warnings_come_first_and_apart_from_notes(tmp_path, recwarn):
    found, summary = studied(tmp_path, POLES + METERS, [["Account", "Curve"], ["364.10", "20-R3"], ["370", "9-L1 *"]])
    assert not found.warnings
    assert "Warnings" not in summary

    found, summary = studied(tmp_path, POLES + METERS, [["Account", "Curve"], ["364.10", "144-R3"], ["370", "9-L1 *"]])
    (warning,) = found.warnings
    assert warning.startswith("364.10: The chosen curve has a life of 144, but the account's records show 12.")
    assert summary[2] == "Read the 1 warning below before you use these figures."
    at = summary.index("Warnings")
    assert summary[at + 1 : at + 3] == [warning, "Notes"]
    assert any("footnote" in note for note in summary[at + 3 :])
    assert list(found.columns()["status"]) == ["Warning", ""]
    printed = CliRunner().invoke(
        app,
        [
            "study",
            *(str(tmp_path / "ledger.csv"), "--choices", str(tmp_path / "choices.csv")),
            "-o",
            str(tmp_path / "b.xlsx"),
        ],
    )
    assert printed.exit_code == 0
    assert f"Warning: {warning}" in printed.output
    assert not recwarn


def test_a_ledger_or_a_year_that_was_pasted_twice(tmp_path, monkeypatch):
    monkeypatch.setattr(ledger, "CHUNK_ROWS", 70)
    (warning,) = studied(tmp_path, POLES + METERS + METERS[::-1])[0].warnings
    assert warning.startswith("370: Every row has an exact copy")

    rows = [("376", *row) for row in ledger_of(Iowa("L1", 20), additions_of(1990, 2020), 2020)]
    assert not studied(tmp_path, rows)[0].warnings
    (warning,) = studied(tmp_path, rows + [row for row in rows if row[2] == 2019])[0].warnings
    assert warning.startswith("376: Every row of 2019 has an exact copy")


def test_a_row_for_each_unit_is_no_copy(tmp_path):
    for seed in range(20):
        lives = Iowa("R3", 12).quantile(np.random.default_rng(seed).random((25, 40)))
        rows = [("370", 1996 + at, 1996 + at, 40, "addition") for at in range(25)]
        ends = ((1996 + at, round(1996 + at + life)) for at in range(25) for life in lives[at])
        rows += [("370", vintage, year, 1, "retirement") for vintage, year in ends if year <= 2020]
        assert not studied(tmp_path, rows)[0].warnings
