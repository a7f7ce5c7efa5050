"""Data files in every ordinary form, and output that is whole or absent."""

import csv
import errno
import io
import os
from datetime import datetime

import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from support.raw_xlsx import formula, workbook

from xlsurvival import CellError
from xlsurvival.core.errors import InputError
from xlsurvival.hosts.files import TextFormat, atomic_output, detect_format, read_rows, sheet_names, write_csv

ROWS = [["Année", "Coût, €", "Note"], ["1990", "1,5", 'a "b"; c'], [], ["1991", "2,25", None]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@given(delimiter=st.sampled_from(",;\t|"), ending=st.sampled_from(["\n", "\r\n", "\r"]), declared=st.booleans())
def test_every_form_of_text_gives_the_same_rows(tmp_path, encoding, delimiter, ending, declared):
    text = io.StringIO()
    text.write(f"sep={delimiter}{ending}" * declared)
    csv.writer(text, delimiter=delimiter, lineterminator=ending).writerows(ROWS)
    (path := tmp_path / "data.csv").write_bytes(text.getvalue().encode(encoding))
    assert list(read_rows(path)) == ROWS
    form = detect_format(path)
    frame = pd.read_csv(path, encoding=form.encoding, sep=form.delimiter, skiprows=form.skip_lines)
    assert (list(frame), list(frame["Année"])) == (ROWS[0], [1990, 1991])


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("Plant; a title\n\na,b\n1,2\n3,4\n", ["3", "4"]),
        ("Plant, gas, 2020\na;b\n1,5;2,5\n3,5;4\n", ["3,5", "4"]),
        ("1,5;2\n3,5;4\n", ["3,5", "4"]),
        ("Age\n1,5\n2\n2,25\n", ["2,25"]),
        ("Title\nyear,units\n1990,5\n", ["1990", "5"]),
        ('a, b\n1, "2,5"\n\x1a', []),
        ('a,b\n1,12" pipe', ["1", '12" pipe']),
    ],
)
def test_the_delimiter_is_not_confused_by_titles_or_decimal_commas(tmp_path, text, last):
    (tmp_path / "data.csv").write_text(text)
    assert list(read_rows(tmp_path / "data.csv"))[-1] == last


def test_a_code_page_that_shows_only_late_and_one_that_is_named(tmp_path):
    (path := tmp_path / "data.csv").write_bytes(b"a,1\n" * 300_000 + "č,2\n".encode("cp1250"))
    assert detect_format(path) == TextFormat("cp1252", ",")
    path.write_bytes("č,2\n".encode("cp1250"))
    assert list(read_rows(path, encoding="cp1250")) == [["č", "2"]]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b'a,b\n1,"2\n3,4\n', "line 2: a quotation mark"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "neither a CSV file nor a workbook"),
        (b"<html><table>", "neither a CSV file nor a workbook"),
        (b"\xef\xbb\xbfa,\xe9\n", "is not utf-8-sig text"),
        (b"\n", "is empty"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "is damaged, has a password"),
        (workbook({"S": {"B2": formula("1+1", stored="")}}), "S!B2 of .* was never calculated"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused(tmp_path, content, said):
    (tmp_path / "data").write_bytes(content)
    with pytest.raises(InputError, match=said):
        list(read_rows(tmp_path / "data"))


def test_the_zeros_that_xlsxwriter_stores_for_formulas_are_not_data(tmp_path):
    def write(*results):
        with xlsxwriter.Workbook(tmp_path / "data.xlsx") as book:
            sheet = book.add_worksheet("S")
            for row, result in enumerate(results):
                sheet.write_formula(row, 0, "=B1", None, result)
        return tmp_path / "data.xlsx"

    with pytest.raises(InputError, match=r"S!A1 of .* was never calculated"):
        list(read_rows(write(0, 0)))
    assert list(read_rows(write(0, 5, 0))) == [[0], [5], [0]]


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_every_kind_of_workbook_gives_the_same_cells(tmp_path, request, kind):
    with xlsxwriter.Workbook(path := tmp_path / "data.xlsx", {"date_1904": True}) as book:
        hidden = book.add_worksheet("Old")
        book.add_worksheet("Notes").write("A1", "first")
        book.worksheets()[1].activate()
        hidden.hide()
        sheet = book.add_worksheet("Plant")
        sheet.write_row("B2", ["two  spaces", 1.5, 1.5, None, True])
        sheet.write_formula("A5", "=1/0", None, "#DIV/0!")
        sheet.write_datetime("B5", datetime(2001, 2, 3), book.add_format({"num_format": "d/m/yy"}))
    path = path if kind == "xlsx" else request.getfixturevalue("libreoffice")(path, kind)
    assert (sheet_names(path), next(read_rows(path))) == (["Old", "Notes", "Plant"], ["first"])
    second, fifth = [None, "two  spaces", 1.5, 1.5, None, True], [CellError("#DIV/0!"), datetime(2001, 2, 3)]
    assert list(read_rows(path, "plant")) == [[], second, [], [], fifth]
    with pytest.raises(InputError, match=r"no sheet Gone\. The workbook has: Old, Notes, Plant"):
        next(read_rows(path, "Gone"))


def test_text_in_a_csv_never_becomes_a_formula():
    write_csv(
        text := io.StringIO(), [["=1+1", "\t@x", "+A1", "-A1", "-", "a\r=b"], [-1.0, 0.1, True, CellError("#N/A")]]
    )
    assert text.getvalue() == "'=1+1,'\t@x,'+A1,'-A1,-,\"a\n=b\"\n-1,0.1,TRUE,#N/A\n"


@pytest.mark.parametrize(
    ("mishap", "raised", "said"),
    [(KeyboardInterrupt(), KeyboardInterrupt, None), (OSError(errno.ENOSPC, "Disk full"), InputError, "Disk full")],
)
def test_a_write_that_stops_leaves_the_earlier_output_whole(tmp_path, mishap, raised, said):
    (path := tmp_path / "out.xlsx").write_text("earlier")
    with pytest.raises(raised, match=said), atomic_output(path) as temporary:
        temporary.write_text("half")
        raise mishap
    assert [(one.name, one.read_text()) for one in tmp_path.iterdir()] == [("out.xlsx", "earlier")]


def test_a_file_that_excel_holds_open_gets_a_plain_message(tmp_path, monkeypatch):
    def refuse(source, target):  # as Windows does
        raise PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))

    (path := tmp_path / "out.xlsx").write_text("earlier")
    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(InputError, match="open in Excel"), atomic_output(path) as temporary:
        temporary.write_text("new")
    assert [(one.name, one.read_text()) for one in tmp_path.iterdir()] == [("out.xlsx", "earlier")]


@pytest.mark.skipif(os.name != "posix", reason="it needs links and modes")
def test_a_link_and_its_file_s_permissions_survive(tmp_path):
    (real := tmp_path / "real").write_text("earlier")
    real.chmod(0o640)
    (link := tmp_path / "link").symlink_to(real)
    with atomic_output(link) as temporary:
        temporary.write_text("new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (True, "new", 0o640)
