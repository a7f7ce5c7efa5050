"""`xlsurvival eval`, and how the fields of a CSV file get their types."""

from datetime import date

import pytest
from support.raw_xlsx import column, formula, workbook

from xlsurvival import call
from xlsurvival.core import limits
from xlsurvival.core.errors import InputError
from xlsurvival.hosts.headless import evaluate


@pytest.fixture
def data(tmp_path):
    def write(content):
        (path := tmp_path / "data.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


def test_a_value_a_table_and_csv(command):
    assert command("eval", '=IOWA_PS("S0", 10, 10)') == (0, "0.5\n", "")
    table = '{"Age","Share";1,0.123456789;1234567.891,-2;"Notes","A long note runs on over its neighbours"}'
    assert command("eval", table)[1].splitlines() == [
        "       Age     Share",
        "         1  0.123457",
        "1234567.89        -2",
        "     Notes  A long note runs on over its neighbours",
    ]
    assert command("eval", '{"=A1",0.123456789}', "--csv") == (0, "'=A1,0.123456789\n", "")


def test_a_result_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "RESULT_CELLS", 5)
    with pytest.raises(InputError, match="6 result cells is past the limit"):
        evaluate("SEQUENCE(3,2)")


def test_the_cause_of_an_error_is_that_of_the_argument_named():
    message = evaluate("LIFETABLE(Installed,Removed,1995)")[0][0].message
    assert (message.startswith("installed"), "Its cause: Installed is" in message) == (True, True)


def test_failures(command):
    code, output, messages = command("eval", "=LIFETABLE({1990;1991},{1980;1992},1995)")
    assert (code, output) == (1, "")
    assert messages.startswith("Error: #VALUE! removed, row 1")
    assert command("eval", "=1/{1;0}") == (3, "      1\n#DIV/0!\n", "#DIV/0! It divides by zero or by a blank cell.\n")
    assert command("eval", "=A1", "--data", "gone.csv") == (1, "", "Error: gone.csv does not exist. Check its name.")


@pytest.mark.parametrize(
    "text",
    [
        "Installed,Removed,Units\n1980,1990,1500.5\n1982,Still in use,2\n1990,,3\n",
        "Heaters\n\nInstalled;Removed;Units\n1980;1990;1.500,5\n1982;-;2\n1990;;3\n",
        'Installed,Removed,Units\n1980,1990,"$1,500.50"\n1982,,$2\n1990',
    ],
)
def test_whole_columns_of_a_csv_file(data, text):
    path = data(text if text.endswith("\n") else text + ",,3")
    expected = call("LIFETABLE", [1980, 1982, 1990], [1990, None, None], 1995, [1500.5, 2, 3])
    assert evaluate("=LIFETABLE(A:A,B:B,1995,C:C)", path) == expected
    assert evaluate("=SUM(C:C)", path) == 1505.5


def test_a_decimal_mark_in_doubt_is_never_guessed(data, command):
    path = data("Year;Cost\n1990;1.500\n1991;2.250\n")
    code, _, messages = command("eval", "SUM(B:B)", "--data", path)
    assert (code, "--decimal" in messages) == (1, True)
    assert command("eval", "SUM(B:B)", "--data", path, "--decimal", ",")[1] == "3750\n"
    assert evaluate("SUM(B:B)", data("Rate;Cost\n0,5;1.500\n1;2.250\n")) == 3750
    assert evaluate("SUM(B:B)", data("Year,Cost\n1990,1.500\n1991,2.250\n")) == 3.75


def test_points_that_group_thousands_in_a_comma_separated_file_are_not_taken_for_decimals(data, command):
    path = data("Jahr,Kosten\n1985,1.000\n1995,2.500\n2005,300\n")
    for text in ("SUM(B:B)", 'DEPR_SCHEDULE(A:A,B:B,2024,"50-R2",,,"Total cost")'):
        code, _, messages = command("eval", text, "--data", path)
        assert (code, "--decimal" in messages) == (1, True)
        assert command("eval", text, "--data", path, "--decimal", ",")[:2] == (0, "3800\n")
    assert evaluate("SUM(B:B)", data("Year,Share\n1985,1.125\n1995,2\n")) == 3.125


@pytest.mark.parametrize("row", ["1985,1,000", "1985,$1,000.50", "1985,1000,5"])
def test_a_number_that_a_comma_has_split_is_refused(data, row):
    with pytest.raises(InputError, match="row 3 has more fields than the header"):
        evaluate("SUM(B:B)", data(f"Plant\nVintage,Cost\n{row}\n2005,300\n"))


@pytest.mark.parametrize(
    "text",
    ["Year,Cost\n1985,1000,checked\n1990,-700,,\n", "Plant, gas\nYear,2001,2002\n1985,,5\n1990,-1701,7\n"],
)
def test_other_long_rows_are_read(data, text):
    assert evaluate("SUM(B:B)", data(text)) == 300


def test_the_notes_of_a_picked_result_are_printed_once(command):
    arguments = [2020], [100], 2024, "50-R2", -1, None
    note = call("DEPR_SCHEDULE", *arguments, "Notes")
    text = 'DEPR_SCHEDULE({2020},{100},2024,"50-R2",-1,,"%s")'
    code, output, messages = command("eval", text % "Rate")
    assert "-100%" in note
    assert (code, float(output)) == (0, pytest.approx(call("DEPR_SCHEDULE", *arguments, "Rate")))
    assert messages == f"Note: {note}\n"
    assert [command("eval", text % label)[2] for label in ("Notes", "Summary")] == ["", ""]


def test_a_failure_names_the_other_sheets(data, command):
    path = data(workbook({"Cover": {"A1": "Study"}, "Units": column("A", [1, 3])}))
    assert command("eval", "AVERAGE(A:A)", "--data", path)[2].endswith("With --sheet, choose another: Units.")


def test_dates_are_read_by_the_whole_column(data):
    path = data("In,Out\n01/02/1905,03/04/1910\n25/02/1905,\n")
    assert evaluate("MONTH(MIN(A:A))", path) == 2
    assert "day-first or month-first" in evaluate("MIN(B:B)", path).message
    path = data("In,Out\n01/02/1905,1910-04-03\n25/02/1905,\n")
    expected = call("LIFETABLE", [date(1905, 2, 1), date(1905, 2, 25)], [date(1910, 4, 3), None], "1912-01-01")
    assert evaluate('LIFETABLE(A:A,B:B,"1912-01-01")', path) == expected


def test_an_error_in_a_csv_file_is_an_error(data):
    assert evaluate("SUM(A:A)", data("1\n#N/A\n")).code == "#N/A"


def test_a_workbook_as_data_is_recalculated_and_lends_its_names(data, command):
    sheets = {"One": column("A", [1, "=A1*2"]), "Two": column("A", [10, formula("FOO()", 20)])}
    path = data(workbook(sheets, {"Rate": "Two!$A$1"}))
    with pytest.warns(UserWarning, match="out of date, first in Two!A2"):
        assert evaluate("SUM(A:A)*Rate", path) == 30
    code, output, messages = command("eval", "SUM(A:A)+One!A2", "--data", path, "--sheet", "two")
    assert (code, output, "Two!A2" in messages) == (4, "32\n", True)
