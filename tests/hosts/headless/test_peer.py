"""Excel's functions against LibreOffice's answers, in cases where that program follows Excel."""

import re
from itertools import islice, product

import pytest
import xlsxwriter

from xlsurvival import CellError
from xlsurvival.hosts.headless import calculate
from xlsurvival.hosts.headless.book import load
from xlsurvival.hosts.headless.signatures import FORMS, SIGNATURES
from xlsurvival.hosts.headless.syntax import functions_in

DATA = [
    [1, "a", 6, 10, 2.5, "x", -100, 43831],
    [2, "c", None, 20, 3.5, "Y", 30, 43900],
    [3, None, "text", 20, 1.5, "x", 40, 44000],
    [4, "b", 0, 40, 7, "z*", 50, 44200],
    [5.5, "Apple", 3, 55, 9, None, 20, 44500],
]
POOLS = {
    "n": [0, 1, -2.5, 0.3, 2.675, 7, 1234.5678],
    "x": [0.1, 0.3, 2.5, 30],
    "p": [0.001, 0.5, 0.975],
    "k": [1, 2, 3],
    "K": [10, 12, 40],
    "i": [0, 1, -1, 13, -14],
    "l": [0, 1],
    "b": [0, 1, 2, 3, 4],
    "r": [0.05, 0.004],
    "m": [1000, 5000],
    "d": [43831, 43890, 44255, 44227, 40000],
    "y": [1999, 2020],
    "t": ['"héllo Wörld"', '" o\'neil "', "1/3", "B1"],
    "s": ['"L"', '"l"', '"É"'],
    "v": ["A1", "B1", "B3", "J1", "NA()", '""'],
    "R": ["A1:A5", "A1:B5", "B1:B5", "J1:J2", "A:A", "D1:D5*1,E1:E5", "A1:A5,I1,7"],
    "c": ["A1:A5", "C1:C5", "LN(E1:E5)"],
    "C": ["D1:D5"],
    "N": ["A1:A5", "E1:E5"],
    "F": ["A1:A9", "B1:B9", "F1:F9"],
    "G": ["D1:D9"],
    "q": ["2", '">2"', '"<>a"', '"<>"', '""', '"="', '"a*"', '"z~*"', '"X"', '">=b"', '"<=2.5"', "I1"],
    "f": [f'"{code}"' for code in ("0", "0.00", "#,##0", "0.0%", "$#,##0.00", "0.0E+00", "0;(0)", '0.0 ""y""', "0.0,")],
    "g": [f'"{code}"' for code in ("yyyy", "yyyy-mm-dd", "d mmm yy", "mmmm d, yyyy", "dddd", "h:mm")],
    "u": ['"Y"', '"m"', '"D"', '"YM"', '"MD"'],
    "w": ["3", "3.5", "0", "99", '"x"'],
}
# One letter of POOLS for each argument, and the functions that take those.
CALLS = {
    "": "PI TRUE FALSE NA",
    "n": """ABS SIGN INT EVEN ODD ISEVEN ISODD SQRT LN LOG10 SIN COS TAN ASIN ACOS ATAN TANH DEGREES RADIANS GAMMA
        GAMMALN GAMMALN.PRECISE ERF ERFC NORMSDIST TRUNC LOG CEILING.MATH FLOOR.MATH FIXED NOT""",
    "x": "EXP SINH COSH FACT HOUR MINUTE SECOND",
    "ni": "TRUNC ROUND ROUNDUP ROUNDDOWN",
    "nx": "CEILING FLOOR POWER LOG ATAN2",
    "nxl": "CEILING.MATH FLOOR.MATH",
    "nk": "MOD QUOTIENT",
    "nkl": "FIXED",
    "xx": "MROUND ERF",
    "Kk": "COMBIN PERMUT",
    "d": "YEAR MONTH DAY WEEKDAY WEEKNUM ISOWEEKNUM",
    "dk": "WEEKDAY",
    "di": "EDATE EOMONTH WORKDAY",
    "dd": "DAYS DAYS360 YEARFRAC NETWORKDAYS",
    "ddb": "YEARFRAC",
    "ddl": "DAYS360",
    "ddu": "DATEDIF",
    "yii": "DATE",
    "kKK": "TIME",
    "rKn": "PV FV PMT",
    "rKnnl": "PV FV PMT",
    "rkKmnl": "IPMT PPMT",
    "rKmkKl": "CUMIPMT CUMPRINC",
    "rk": "EFFECT NOMINAL",
    "mxK": "SLN",
    "mxKk": "SYD DB DDB",
    "mxKkk": "DB DDB",
    "mxKpkkl": "VDB",
    "mxKkK": "VDB",
    "nnxl": "NORM.DIST NORMDIST",
    "p": "NORM.S.INV NORMSINV",
    "pkx": "NORM.INV NORMINV LOGNORM.INV LOGINV GAMMA.INV GAMMAINV BETA.INV",
    "pkkkK": "BETA.INV",
    "nl": "NORM.S.DIST",
    "xkx": "STANDARDIZE LOGNORMDIST",
    "xkxl": "LOGNORM.DIST WEIBULL.DIST WEIBULL GAMMA.DIST GAMMADIST",
    "xkl": "EXPON.DIST EXPONDIST POISSON POISSON.DIST T.DIST CHISQ.DIST",
    "pxxl": "BETA.DIST",
    "kkklpK": "BETA.DIST",
    "kKpl": "BINOM.DIST BINOMDIST",
    "xk": "T.DIST.2T T.DIST.RT CHISQ.DIST.RT CHIDIST",
    "xKk": "TDIST F.DIST.RT FDIST",
    "pk": "T.INV T.INV.2T TINV CHISQ.INV CHISQ.INV.RT CHIINV",
    "xkKl": "F.DIST",
    "pkK": "F.INV F.INV.RT FINV CONFIDENCE CONFIDENCE.NORM CONFIDENCE.T",
    "R": """SUM SUMSQ PRODUCT AVERAGE AVERAGEA MIN MAX MINA MAXA MEDIAN COUNT COUNTA AND OR XOR GEOMEAN HARMEAN STDEV
        STDEV.S STDEVP STDEV.P VAR VAR.S VARP VAR.P DEVSQ AVEDEV SKEW KURT CONCAT""",
    "C": "MODE MODE.SNGL ROWS COLUMNS TRANSPOSE UNIQUE ROW COLUMN",
    "Cc": "SUMPRODUCT SUMX2MY2 SUMX2PY2 CORREL PEARSON RSQ SLOPE INTERCEPT STEYX COVAR COVARIANCE.P COVARIANCE.S",
    "CN": "SUMXMY2 LINEST LOGEST TREND GROWTH SORTBY",
    "CNll": "LINEST",
    "nCc": "FORECAST FORECAST.LINEAR",
    "ck": "LARGE SMALL QUARTILE QUARTILE.INC QUARTILE.EXC",
    "cp": "PERCENTILE PERCENTILE.INC PERCENTILE.EXC TRIMMEAN",
    "rR": "NPV",
    "F": "COUNTBLANK",
    "Fq": "COUNTIF",
    "FqFq": "COUNTIFS",
    "FqG": "SUMIF AVERAGEIF",
    "GFq": "SUMIFS AVERAGEIFS MINIFS MAXIFS",
    "v": "ISBLANK ISNUMBER ISTEXT ISNONTEXT ISLOGICAL ISERROR ISERR ISNA ERROR.TYPE N T",
    "t": "LEN UPPER LOWER PROPER TRIM CLEAN CODE UNICODE LEFT RIGHT",
    "tk": "LEFT RIGHT REPT",
    "tt": "EXACT CONCATENATE",
    "tkk": "MID",
    "stk": "FIND SEARCH",
    "tss": "SUBSTITUTE",
    "tssk": "SUBSTITUTE",
    "tkks": "REPLACE",
    "K": "CHAR UNICHAR",
    "nf": "TEXT",
    "dg": "TEXT",
    "slF": "TEXTJOIN",
    "kKk": "ADDRESS",
    "kkxn": "SEQUENCE",
    "lnt": "IF",
    "knt": "CHOOSE",
    "lnlt": "IFS",
    "kknt": "SWITCH",
    "kC": "SUBTOTAL",
}
OTHERS = """
    MATCH(20,D1:D5) MATCH(25,D:D) MATCH("APP*",B1:B5,0) MATCH(3,{5,4,2},-1) MATCH(2,1/(A1:A5<4)) MATCH(1E+99,G1:G5)
    VLOOKUP(3.5,A1:D5,4) VLOOKUP("y",F1:G5,2,0) VLOOKUP(3,A1:D5,5,0) VLOOKUP(2,A1:E5,{4,5},0) HLOOKUP("a",A1:D5,2,0)
    LOOKUP(3.5,A1:A5,D1:D5) LOOKUP(3.5,A1:D5) LOOKUP(2,1/(F1:F5="x"),D1:D5) XMATCH(25,D1:D5,1) XMATCH(20,D1:D5,0,-1)
    XLOOKUP(9,A1:A5,D1:D5,"no") XLOOKUP(3,E1:E5,D1:D5,,-1) XLOOKUP("a*",B1:B5,D1:D5,,2,-1) XLOOKUP(2,A1:A5,D1:E5)
    FILTER(D1:E5,A1:A5>3) FILTER(D1:G1,{1,0,0,1}) FILTER(D1:D5,A1:A5>9,"no") SORT(D1:E5,2,-1) UNIQUE(D1:D5,,TRUE)
    SORT(D1:E1,1,1,TRUE) RANK(20,D:D) RANK.EQ(20,D1:D5,1) RANK.AVG(20,D1:D5) FREQUENCY(D1:D5,{15,40})
    IRR(G1:G5) IRR(G1:G9,0.3) XNPV(0.1,G1:G5,H1:H5) XIRR(G1:G5,H1:H5) XIRR(G1:G5,H1:H5,0.3) NPER(0.05,-100,900,10,1)
    RATE(10,-150,1000) RATE(10,-150,1000,50,1,0.2) MMULT(D1:E2,A1:A2) LINEST(G1:G5,D1:E5,,TRUE) TREND(D1:D5,A1:A5,{7;8})
    NETWORKDAYS(H1,H5,H2:H4) WORKDAY(H1,70,H2:H4) WEEKNUM(H2,2) VALUE("50%") HYPERLINK("x") AGGREGATE(9,6,J1:J2)
    AGGREGATE(14,6,D1:D5/(F1:F5="x"),1) INDEX(D1:E5,0,2) INDEX(A1:E1,4) SUM(A1:INDEX(A1:A5,3)) OFFSET(A1,1,3,2,2)
    SUM(INDIRECT("D!A1:"&"A3")) CHOOSE({1,2},A1:A2,D1:D2) (-8)^(1/3) SUM((A3,A4),1)
    NUMBERVALUE("1.234,5",",",".") NUMBERVALUE("1E-07",".",",") NUMBERVALUE("3%",".")
    DATEVALUE("2020-02-29") MIRR(G1:G5,0.1,0.12) IRR({-1000,400,500,500,-100})
    IFERROR(J1:J2,7) IFNA(J1,7) IFNA(NA(),7)
"""
# LibreOffice lacks these, or they vary. test_formulas.py and test_workbooks.py have them.
ELSEWHERE = """ISOMITTED TAKE DROP HSTACK VSTACK CHOOSECOLS CHOOSEROWS TOCOL TOROW TEXTBEFORE TEXTAFTER LET LAMBDA MAP
    BYROW BYCOL SCAN REDUCE SINGLE ANCHORARRAY ISREF RAND RANDBETWEEN NOW TODAY"""


def formulas():
    yield from OTHERS.split()
    for letters, names in CALLS.items():
        choices = list(product(*(POOLS[letter] for letter in letters)))
        for name in names.split():
            for arguments in islice(choices, 0, None, len(choices) // 60 * 6 + 1):
                yield f"{name}({','.join(map(str, arguments))})"


def test_every_function_that_is_evaluated_is_tested():
    tested = {name for formula in formulas() for name in functions_in(formula)}
    assert {*SIGNATURES, *FORMS} - tested == set(ELSEWHERE.split())


def test_libreoffice_gives_the_same_answers(libreoffice, tmp_path):
    texts = list(formulas())
    with xlsxwriter.Workbook(tmp_path / "peer.xlsx", {"use_future_functions": True}) as book:
        sheet, data = book.add_worksheet("F"), book.add_worksheet("D")
        for row, cells in enumerate(DATA):
            data.write_row(row, 0, cells)
        data.write_column("J1", ["=1/0", 2])
        for index, text in enumerate(texts):
            text = re.sub(r'(?<![\w.!:"])([A-J]\d*:[A-J]\d*|[A-J]\d+)(?![\w(."])', r"D!\1", text)
            tall = functions_in(text) & {"LINEST", "TREND", "GROWTH", "FILTER", "SORT", "SORTBY", "UNIQUE", "SEQUENCE"}
            sheet.write_array_formula(5 * index, 0, 5 * index + (4 if tall else 1), 2, f"{{={text}}}")
    ours, theirs = calculate(tmp_path / "peer.xlsx"), load(libreoffice(tmp_path / "peer.xlsx", "xlsx"))
    assert not ours.unevaluated
    differences = []
    for text, mine, peer in zip(
        texts, *(one.sheets["F"].formulas.values() for one in (ours.book, theirs)), strict=True
    ):
        for place, value in ours.outcomes[mine].values.items():
            other = peer.stored.get(place, "")
            if isinstance(value, CellError):
                same = isinstance(other, CellError)
            else:
                same = other == (value if isinstance(value, str) else pytest.approx(float(value), 1e-9, 1e-12))
            if not same:
                differences.append((text, value, other))
                break
    assert not differences, "\n".join(map(str, differences))
