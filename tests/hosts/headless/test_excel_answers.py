"""Answers that Excel has stored in workbooks or gives in its help, and others of their kinds.

In formulas.json, `source` says which are only model-recalled.
"""

import json
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Decimal
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.raw_xlsx import column, workbook

from xlsurvival import CellError
from xlsurvival.hosts.headless import calculate, evaluate

CASES = json.loads(Path(__file__).with_name("formulas.json").read_text())
CELLS = column("A", [0, 10, 20]) | column("B", [0.1, 0.2, 0.3]) | column("C", [45000, 45657, 46000])
CELLS |= column("D", ["a", "m", "t"]) | column("E", ["31/12/2024", "2024-12-31", "x"]) | {"F1": True}


def calculated(formula, cells=CELLS):
    return calculate(workbook({"S": cells | {"Z9": formula}}))


def answer(formula, cells=CELLS):
    done = calculated(formula, cells)
    assert not done.unevaluated
    return value.code if isinstance(value := done.value("Z9"), CellError) else value


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["formula"])
def test_a_known_case(case):
    assert answer(case["formula"], case["cells"]) == pytest.approx(case["excel"])


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("LOOKUP(15,A1:C3,D1:D3)", "m"),
        ('LOOKUP(2.5,{1,2,3;9,9,9},{"a","b","c"})', "b"),
        ('LOOKUP(Y1,A1:A3,D1:D3)&HLOOKUP(Y1,{-1,1;"p","q"},2)&MATCH(Y1,{5,0,-5},-1)', "ap2"),
        ("VLOOKUP(Y1,A1:B3,2,FALSE)", "#N/A"),
        ("MATCH(Y1,D1:D3)", "#N/A"),
        ("MATCH(5,{9,5,5,1},-1)&MATCH(4,{9,5,5,1},-1)&MATCH(5,{9,5,7},-1)", "232"),
        ('_xlfn.SWITCH(0,Y1,"blank","other")&_xlfn.SWITCH(Y1,Y2,"blank")', "otherblank"),
        ("DATE(9999,12,32)", "#NUM!"),
        ("DATE(-1,1,1)", "#NUM!"),
        ("EDATE(2958465,1)", "#NUM!"),
        ("YEAR(2958466)", "#NUM!"),
        ("EOMONTH(31,-1)", "#NUM!"),
        ('DATE(1900,2,29)&"-"&DAY(60)&"-"&DAY(0)&"-"&DATE(1900,3,1)', "60-29-0-61"),
        ("EOMONTH(45000,F1)", "#VALUE!"),
        ("YEARFRAC(F1,400)", "#VALUE!"),
        ("MROUND(F1,1)", "#VALUE!"),
        ("YEAR(F1)", 1900),
        ('DATEDIF(DATE(2001,6,1),DATE(2002,8,15),"YD")', 75),
        ("DAYS360(DATE(2011,1,30),DATE(2011,12,31))", 330),
        ('TEXT(1.5,"0.#0#0")&" "&TEXT(1.2345,"0.#0#0")', "1.500 1.2345"),
        ('TEXT("X","@ ""kg""")&TEXT("X","0.0")&TEXT(TRUE,"0;0;0;(@)")&TEXT(-2,"0;(0);0;@")', "X kgX(TRUE)(2)"),
        ("SUMPRODUCT(A1:A3,1/0)", "#DIV/0!"),
        ("SUMXMY2(#REF!,A1:A3)", "#REF!"),
        ("SUMPRODUCT(SUBTOTAL(9,OFFSET(A1,0,0,{1;2;3})))", 40),
        ('SUMPRODUCT(SUMIF(INDIRECT({"A1:A2","A2:A3"}),">0"))', 40),
        ("CONCAT(T(OFFSET(D1,{2;0},0)))", "ta"),
        ('COUNTIF(C1:C3,"12/31/2024")&COUNTIF(C1:C3,">31/12/2024")&COUNTIF(C1:C3,"<>31 Dec 2024")', "112"),
        ('COUNTIFS(C1:C3,">=1/1/2024",C1:C3,"<2025/1/1")&COUNTIF(C1:C3,"<December 31, 2024 6:00 PM")', "12"),
        ('COUNTIF(E1:E3,"31/12/2024")', 2),
        ('DATEVALUE("12/31/2024 13:30")+("2024-12-31 06:00"-45657)', 45657.25),
        # The examples of Microsoft's help
        ("ROUND(VDB(2400,300,10*365,0,1),2)", 1.32),
        ("ROUND(VDB(2400,300,10*12,6,18),2)", 396.31),
        ("ROUND(VDB(2400,300,10*12,6,18,1.5),2)", 311.81),
        ("VDB(2400,300,10,0,0.875,1.5)", 315),
        ("ROUND(MIRR({-120000,39000,30000,21000,37000,46000},0.1,0.12),4)", 0.1261),
        ("ROUND(IRR({-70000,12000,15000},-0.1),4)", -0.4435),
        # All that can be depreciated is, and with no switch the balance only declines.
        ("VDB(1000,50,7,0,7,1.5)", 950),
        ("VDB(1000,0,5,0,5,,TRUE)", 1000 * (1 - 0.6**5)),
        ("VDB(1000,0,5,3,2)", "#NUM!"),
        ("MIRR({1,2},0.1,0.1)", "#DIV/0!"),
        # These flows are worth nothing at 10% and at 20%.
        ("IRR({-100,230,-132},0.08)", 0.1),
        ("IRR({-100,230,-132},0.22)", 0.2),
        ("XIRR({-100,230,-132},{36892,37257,37622},0.22)", 0.2),
        ("NPV(IRR({-20,5,5,-10,5}),{-20,5,5,-10,5})", 0),
    ],
)
def test_the_same_kind(formula, expected):
    assert answer(f"={formula}") == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    "formula",
    [
        'COUNTIF(C1:C3,"<=1/2/2024")',
        'COUNTIF(C1:C3,"<=12/31/24")',
        'COUNTIF(E1:E3,"<=12/31/2024")',
        '" 2024-01-10 "+1',
        "IRR({-100,230,-132},0.15)",
        "IRR({-100,100,-100})",
        "MIRR({-5,4},-1,0.2)",
        "SUMPRODUCT(OFFSET(A1,{0;1},0))",
        'TEXT("X","0;0;0;[Red]@")',
    ],
)
def test_what_could_be_read_two_ways_is_declined(formula):
    assert [each.cell for each in calculated(f"={formula}").unevaluated] == ["Z9"]


@given(st.integers(-(10**14), 10**14) | st.integers(-9999, 9999), st.integers(0, 12), st.integers(-3, 12))
def test_a_number_is_rounded_as_it_is_written(digits, decimals, places):
    number = Decimal(digits).scaleb(-decimals)
    found = evaluate(f"HSTACK(ROUND({number:f},{places}),ROUNDUP({number:f},{places}),ROUNDDOWN({number:f},{places}))")
    step = Decimal(1).scaleb(-places)
    assert found == [[float(number.quantize(step, way)) for way in (ROUND_HALF_UP, ROUND_UP, ROUND_DOWN)]]
