import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlsurvival.core.curves import IOWA_TYPES, Gompertz, Iowa, Logistic, Lognormal, Tabulated, Weibull
from xlsurvival.core.errors import InputError
from xlsurvival.sheet.reading.curve_text import parse_curve, parse_type

SPELLINGS = {
    "55-R2.5": [
        "R2.5-55",
        "Iowa 55 r2.5",
        "55R2.5",
        " 55 – R 2,5 ",
        "55\u00a0R2.5",
        "55—r2.5",
        "Iowa R2.5 55",
        "55-R-2.5",
    ],
    "5-SQ": ["5-SQUARE", "5 sq", "SQ-5", "5 year square"],
    "30-S-0.5": ["S-0.5 30", "30-S−0,5", "30 S-.5", "S-0.5-30"],
    "30-S0.5": ["30-S0.5", "S0.5-30", "30 S.5"],
    "9.875-S0": ["9,875-S0", "S0 9,875", "9.875-S0.0"],
    "40-~R5": ["~R5-40", "40 ~ r5"],
    "WEIBULL(scale=28.5, shape=2.39, delay=1)": [
        "weibull( Shape = 2.39 , SCALE=28.5 , delay=1 )",
        "WEIBULL(scale=28,5, shape=2,39, delay=1)",
        "WEIBULL(scale=28,5;shape=2,39;delay=1)",
        "WEIBULL(scale=2.85E+1,shape=2,39,delay=1)",
    ],
    "LOGISTIC(location=14.3, scale=2)": ["Logistic(median=14.3, scale=2)"],
    "TABLE(0=1; 2.5=0.5; 9=0)": ["table(2,5=50; 9=0)"],
}


@pytest.mark.parametrize(("text", "spelling"), [(text, each) for text, all_ in SPELLINGS.items() for each in all_])
def test_spellings(text, spelling):
    assert parse_curve(spelling).text == text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("R2.5", "no life"),
        ("55-R7", "not a known Iowa curve"),
        ("55-R2.25", "not a known curve"),
        ("R255", "not a known curve"),
        ("-55-R2", "not a known curve"),
        ("0-R2", "above 0"),
        ("55-~R2", "needs no stand-in"),
        ("WEIBULL(28.5, 2.39)", "lacks a name"),
        ("WEIBULL(scale=28.5)", "needs its shape"),
        ("WEIBULL(scale=1, shape=2, shape=3)", "given twice"),
        ("WEIBULL(scale=-1, shape=2)", "scale"),
        ("WEIBULL(scale=1,000.5, shape=2)", "in place of a number"),
        ("WEIBULL(scale=, shape=2)", "in place of a number"),
        ("GAMMA(shape=2)", "not a known family"),
    ],
)
def test_faults(text, words):
    with pytest.raises(InputError, match=words):
        parse_curve(text)


def test_a_type_may_not_bring_a_second_life():
    with pytest.raises(InputError, match="life of its own"):
        parse_type("55-R2.5")


sizes = st.floats(1e-12, 1e18)
curves = st.one_of(
    st.builds(Iowa, st.sampled_from(IOWA_TYPES), sizes),
    st.builds(Weibull, sizes, sizes, sizes),
    st.builds(Logistic, st.floats(-1e9, 1e9), sizes),
    st.builds(Lognormal, st.floats(-50, 50), sizes),
    st.builds(Gompertz, sizes, sizes),
)


@given(curves)
def test_text_reads_back_exactly(curve):
    assert parse_curve(curve.text) == curve


def test_a_tables_text_reads_back_exactly():
    table = Tabulated.from_points([1 / 3, 7], [2 / 3, 0.1])
    assert parse_curve(table.text).text == table.text


@pytest.mark.parametrize(
    "text",
    [
        "WEIBULL(scale=1,000, shape=2)",
        "WEIBULL(scale=27,718, shape=3.16)",
        "12,500-R2",
        "TABLE(0=1; 1,000=0)",
        "AGED(55-R2, 0=2; 1,000=1; 8,760=repeat)",
    ],
)
def test_a_comma_of_thousands_is_never_read_as_a_decimal_one(text):
    with pytest.raises(InputError, match=r"could be \d{4,5} or"):
        parse_curve(text)


def test_three_decimals_after_a_comma_are_still_decimals():
    assert parse_curve("9,875-R2.5") == Iowa("R2.5", 9.875)
    assert parse_curve("WEIBULL(scale=27,718; shape=3,16)") == Weibull(27.718, 3.16)
