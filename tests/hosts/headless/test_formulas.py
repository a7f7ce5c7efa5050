"""Excel's rules, one formula at a time. Where LibreOffice agrees with Excel, see test_peer.py instead."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xlsurvival import CellError
from xlsurvival.core.errors import InputError
from xlsurvival.hosts.headless import evaluate
from xlsurvival.hosts.headless.signatures import FORMS, SIGNATURES

DATA = [[1, "a", True, 10], [2, "5", None, 20], [3, None, "text", 20], [4, "b", 0, 40]]


def plain(result):
    if isinstance(result, list):
        return list(map(plain, result))
    return result.code if isinstance(result, CellError) else str(result).upper() if isinstance(result, bool) else result


@pytest.mark.parametrize(
    ("formula", "answer"),
    [
        ("0.1+0.2=0.3", "TRUE"),
        ("1.333+1.225-1.333-1.225", 0),
        ("1*(0.5-0.4-0.1)", 0.5 - 0.4 - 0.1),
        ('(0.1+0.2)&" "&1/3&" "&1E+21&" "&0.00001&" "&-0', "0.3 0.333333333333333 1E+21 0.00001 0"),
        ("-2^2+2^3^2+2*-3%", 4 + 64 - 0.06),
        ("0^0", "#NUM!"),
        ('{"5",5,TRUE}=5', [["FALSE", "TRUE", "FALSE"]]),
        ('AND("a"="A","5">100,TRUE>"z",Z9=0,Z9="",Z9=FALSE)', "TRUE"),
        ('"50%"+TRUE+"2020-01-01"', 43832.5),
        ('""+1', "#VALUE!"),
        ("Z9", 0),
        ("A1:A3+A1:A2", [[2], [4], ["#N/A"]]),
        ("ISNUMBER(A1:B1)", [["TRUE", "FALSE"]]),
        ("ROUND(A1:A2/3,{1,2})", [[0.3, 0.33], [0.7, 0.67]]),
        ("SUM(A1:C4)+SUM(B2)+SUM({TRUE})", 10),
        ('SUM("5",TRUE)', 6),
        ("COUNT(1/0,1)", 1),
        ("AVERAGE(IF(A1:A5<9,A1:A5))", 2),
        ("SUMPRODUCT(A1:A4>1)", 0),
        ("SUMPRODUCT(A1:A2,{1,2})", "#VALUE!"),
        ("SUMPRODUCT((A:A>2)*ROW(A:A),D:D)", 220),
        ('SUMPRODUCT(--(XFC1:XFD1=""))+SUMPRODUCT(--(1:1=""))', 2 + 16380),
        ('COUNTIFS(A:A,"<>1",C:C,"")', 1048576 - 3),
        ('COUNTIF(B1:B4,{5,"*","?","<>a",">a"})', [[1, 3, 3, 3, 1]]),
        ('SUMIF(A1:A4,">2",D1)', 60),
        ("MATCH(C2,C1:C4,0)", "#N/A"),
        ("MATCH(1E-13,{0,1},0)", "#N/A"),
        ('MATCH(1E+99,{3,1,"a",2})', 4),
        ("VLOOKUP(2.5,A1:D4,4,)", "#N/A"),
        ("INDEX(A1:D4,2)", "#REF!"),
        ("SUM(XLOOKUP(2,A:A,D:D):XLOOKUP(4,A:A,D:D))", 80),
        ('TEXTJOIN("-",,B1:B4,1/4)', "a-5-b-0.25"),
        ('TEXT(12200000,"0.00E+00")&" "&TEXT(0.285,"0.0%")', "1.22E+07 28.5%"),
        ("MODE(2,2,1,1)", 2),
        ("CHISQ.DIST.RT(2*LN(4),2.9)", pytest.approx(0.25)),
        ("IRR({-2,1})", pytest.approx(-0.5)),
        ("ROUND(DB(1000000,100000,6,7,7),2)", 15845.10),
        ('SEARCH("~d","My dear")', 4),
        ("FREQUENCY(D1:D4,{40,15})", [[3], [1], [0]]),
        ('UNIQUE({"a";"A";1;"1";TRUE})', [["a"], [1], ["1"], ["TRUE"]]),
        ("SORT({2,1;1,2;2,0},{1,2},{-1,1})", [[2, 0], [2, 1], [1, 2]]),
        ("TAKE({1,2;3,4},9,-1)", [[2], [4]]),
        ("DROP({1,2;3,4},,1)", [[2], [4]]),
        ("DROP({1,2;3,4},2)", "#CALC!"),
        ("HSTACK({1;2},3)", [[1, 3], [2, "#N/A"]]),
        ("VSTACK({1,2},3)", [[1, 2], [3, "#N/A"]]),
        ("CHOOSEROWS(CHOOSECOLS({1,2;3,4},-1),{2,1})", [[4], [2]]),
        ("TOROW(TOCOL({1,2;3,#N/A},2,TRUE))", [[1, 3, 2]]),
        ('TEXTBEFORE("a-b-c","-",2)&TEXTAFTER("a-b-c","-",-1)', "a-bc"),
        ("LET(x,2,y,x+1,LAMBDA(z,z*y)(x))", 6),
        ("LAMBDA(x,[y],IF(ISOMITTED(y),x,x+y))(2)&LAMBDA(x,[y],IF(ISOMITTED(y),x,x+y))(2,3)", "25"),
        ("LAMBDA(_xlpm.x,_xlop.y,_xlop.z,_xlfn.ISOMITTED(_xlpm.y)&_xlfn.ISOMITTED(_xlpm.z))(1,,3)", "TRUEFALSE"),
        ("LAMBDA(x,[y],ISOMITTED(y))(1,Z99)", "FALSE"),
        (
            "LAMBDA([y],LAMBDA([z],ISOMITTED(z))(y)&LET(y,1,ISOMITTED(y))&MAP(1,LAMBDA(y,ISOMITTED(y))))()",
            "TRUEFALSEFALSE",
        ),
        ("ERROR.TYPE(LAMBDA(x,y,x)(1))&ERROR.TYPE(LAMBDA(x,[y],x)(1,2,3))", "33"),
        ("MAP(A1:A2,D1:D2,LAMBDA(a,b,a*b))", [[10], [40]]),
        ("BYROW({1,2;3,4},LAMBDA(r,SUM(r)))+BYCOL({1,2;3,4},LAMBDA(c,MAX(c)))", [[6, 7], [10, 11]]),
        ("SCAN(1,{2,3,4},LAMBDA(a,b,a*b))-REDUCE(0,A1:A2,LAMBDA(a,b,a+b))", [[-1, 3, 21]]),
        ("AND(RAND()<1,RANDBETWEEN(3,3)=3,ISREF(A1),NOW()>=TODAY(),TODAY()>45000)", "TRUE"),
    ],
)
def test_answer(formula, answer):
    assert plain(evaluate(formula, DATA)) == answer


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ("MATCH(3,{2,4,1,7})", "not sorted"),
        ('TEXT(0.5,"# ?/?")', "number format"),
        ('COUNTIF(A1:A4,">1/2/2020")', "regional settings"),
        ('COUNTIF(A1:A4,"1/2/2020")', "regional settings"),
        ('INDIRECT("R1C1",FALSE)', "R1C1"),
        ("SEQUENCE(100000,100000)", "past the limit"),
        ("IRR({-100,230,-132},0.15)", "several rates"),
        ("POISSON.DIST(1E6,1E6,TRUE)", "argument 2 of POISSON"),
        ("CUMIPMT(0.1,30,8000,1.5,10,1)", "argument 4 of CUMIPMT"),
        ("LARGE(A1:A4,1.5)", "argument 2 of LARGE"),
        ('AND("TRUE")', "argument 1 of AND"),
        ('NORM.S.DIST(1,"TRUE")', "without the quotes"),
        ("XMATCH(20,D1:D4,0,2)", "binary search"),
        ('TEXT(1/3,"General")', "number format"),
        ("SUM(1;2)", "commas"),
        ("VLOOKUP(1,2)", "2 arguments"),
        ("(" * 5000 + "1", "too deeply"),
    ],
)
def test_the_engine_declines_where_it_cannot_be_sure(formula, reason):
    with pytest.raises(InputError, match=reason):
        evaluate(formula, DATA)


def test_text_that_looks_like_a_cell_is_not_read_as_a_blank():
    with pytest.raises(InputError, match='write "R3"'):
        evaluate("=IOWA_RL(R3,75,17.5)")
    with pytest.raises(InputError, match=r"Name a file with --data\.$"):
        evaluate("=LIFETABLE(A:A,B:B,1995)")
    assert 'write "S0"' in evaluate("=IOWA_RL(S0,75,17.5)").message


ARGUMENTS = st.sampled_from(
    [
        *("", "0", "1", "-1", "2", "2.5", "1E+308", "-1E+308", "1E-300", '""', '"a"', '"*"', "TRUE", "#N/A", "Z9"),
        *("A1:A4", "A1:D4", "A1:D1", "(A1,B2)", "{1,2}", '{1;"a"}', "x", "LAMBDA(x,x)", "LAMBDA(x,y,x)"),
    ]
)


@settings(max_examples=15)
@given(st.lists(ARGUMENTS, max_size=6))
def test_no_arguments_make_an_excel_function_raise(arguments):
    for name in [*SIGNATURES, *FORMS]:
        try:
            result = evaluate(f"{name}({','.join(arguments)})", DATA)
        except InputError:
            continue
        cells = [cell for row in result for cell in row] if isinstance(result, list) else [result]
        assert all(isinstance(cell, float | str | bool | CellError) and cell == cell for cell in cells), name


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*"A1:$!'\"[](){},;#@%^&<=+-. é", "SUM(", "A1", "T[", "#REF!", "1E999"]), max_size=12))
def test_no_text_makes_the_parser_raise(pieces):
    try:
        result = evaluate("".join(pieces), DATA)
    except InputError as error:
        result = str(error)
    assert isinstance(result, float | str | bool | CellError | list)
