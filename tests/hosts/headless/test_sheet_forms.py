"""A sheet reads the same, and is written back sound, however its XML is spelt."""

import re

import openpyxl
import pytest
from support.raw_xlsx import MAIN, pack, unpack, workbook

from xlsurvival.core.errors import InputError
from xlsurvival.hosts.files import sheet_text
from xlsurvival.hosts.headless import calculate, recalculate

SHEET = f"""<?xml version="1.0" encoding="UTF-8"?>
<worksheet xmlns="{MAIN}" xmlns:ac="urn:ac"><dimension ref="A1:C4"/><sheetData><row r="1" spans="1:3" ac:dy="0.2">\
<c r="A1"><v>2</v></c><c r="B1" t="inlineStr"><is><t>é &amp;lt; &#x3c;</t></is></c>\
<c r="C1" t="str"><f>IF(A1&lt;3,B1&amp;"&gt;",0)</f><v>old</v></c></row>\
<row r="2" hidden="1"><c r="A2"><v>5</v></c><c r="B2" t="inlineStr"><is><r><t>ri</t></r><r><t>ch</t></r></is></c>\
<c r="C2"/></row><row r="3"/>\
<row r="4"><c r="A4"><f>SUBTOTAL(109,A1:A3)</f><v/></c><c r="B4" cm="1"><f t="array" ref="B4">B2&amp;{{1;2}}</f></c>\
</row></sheetData></worksheet>"""
EXPECTED = [[2, "é &lt; <", "é &lt; <>"], [5, "rich", None], [None] * 3, [2, "rich1", None], [None, "rich2", None]]
FORMS = {
    "usual": lambda text: text,
    "indented": lambda text: re.sub(r"(?<=>)(?=<(?:row|c|f|v|is|/c|/row)\b)", "\r\n  ", text),
    "rows on lines": lambda text: text.replace("<row", "\n<row"),
    "prefixed": lambda text: re.sub(r"<(/?)(?=\w)", r"<\1x:", text).replace("xmlns=", "xmlns:x="),
    "single quotes": lambda text: re.sub(r'(\w)="([^"]*)"', r"\1='\2'", text),
    "address last": lambda text: re.sub(r'<c (r="\w+") (t="\w+")', r"<c \2 \1", text),
    "no addresses": lambda text: re.sub(r' r="\w+"', "", text),
    "a comment": lambda text: text.replace('<c r="C2"/>', '<!-- <c r="C2"><v>9</v></c> -->'),
    "a comment before": lambda text: text.replace("<dimension", "<!-- <sheetData> --><dimension"),
    "CDATA": lambda text: text.replace("<v>5</v>", "<v><![CDATA[5]]></v>"),
    "UTF-16": lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16"),
    "Latin-1": lambda text: text.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
}


def book(sheet):
    return pack(unpack(workbook({"S": {}})) | {"xl/worksheets/0.xml": sheet})


@pytest.mark.parametrize("piece", [1, 500_000])
@pytest.mark.parametrize("form", FORMS)
def test_any_form(tmp_path, monkeypatch, form, piece):
    monkeypatch.setattr(sheet_text, "_PIECE", piece)
    (tmp_path / "in.xlsx").write_bytes(book(FORMS[form](SHEET)))
    done = recalculate(tmp_path / "in.xlsx", copy := tmp_path / "copy.xlsx")
    assert done.book.sheets["S"].untidy == (form not in ("usual", "rows on lines", "byte-order mark"))
    sheet = openpyxl.load_workbook(copy, data_only=True).active
    assert done.rows("A1:C5") == [list(row) for row in sheet.values] == calculate(copy).rows("A1:C5") == EXPECTED
    assert sheet.row_dimensions[2].hidden and b"ac:dy=" in unpack(copy)["xl/worksheets/0.xml"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("<v>2</v></c>", "<v>2</v>"),
        ("<v>2</v>", "<v>two</v>"),
        ('</row><row r="3"/>', '<row r="3"/>'),
        ('<row r="3"/>', '<row r="2"/>'),
        ('r="A2"', 'r="XFE2"'),
        ('r="A4"', 'r="A0"'),
        ("&amp;lt;", "&nbsp;"),
        ("&amp;lt;", "& "),
        ("</sheetData></worksheet>", ""),
    ],
)
def test_damage_is_refused(old, new):
    with pytest.raises(InputError, match="is damaged"):
        calculate(book(SHEET.replace(old, new)))
