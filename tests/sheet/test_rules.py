"""The rules that every function follows."""

import pytest
from support.cells import assert_error, column_of

from xlsurvival import CellError, Context, __version__, call
from xlsurvival.sheet import reasons, registry
from xlsurvival.sheet.arguments import Positive
from xlsurvival.sheet.report import Report

UNITS = [1990, 1990, 1991], [1993, 1995, 1999], 2000, None


def test_ranges_broadcast_as_in_excel():
    # O1 is a straight line to twice the life.
    assert call("IOWA_PS", "O1", [[10, 20]], [5, 10]) == [[0.75, 0.875], [0.5, 0.75]]
    assert column_of(call("IOWA_PS", ["O1", "SQ", "O1"], 10, [5, 5, 10])) == [0.75, 1, 0.5]
    assert column_of(call("IOWA_RR", "O1", 10, 0, [None, 1])) == pytest.approx([0.025, 0.05])
    assert call("IOWA_PS", [["O1"]], [[10]], [[5]]) == 0.75


def test_one_bad_element_spoils_only_its_own_cell():
    good, negative, text, error, blank, last = column_of(
        call("IOWA_PS", "O1", 10, [5, -1, "x", CellError("#N/A"), None, 10])
    )
    assert (good, blank, last) == (0.75, "", 0.5)
    assert_error(negative, "#VALUE!", "age, row 2", "0 or more")
    assert_error(text, "#VALUE!", "age, row 3")
    assert_error(error, "#VALUE!", "age, row 4", "#N/A")
    inside, beyond = column_of(call("IOWA_PS", [[0, 100], [50, 80]], 10, [5, 6]))
    assert inside == 0.8
    assert_error(beyond, "#N/A", "stops at age 5")


def test_a_blank_is_not_zero_and_a_short_range_is_not_repeated():
    assert_error(call("IOWA_PS", "O1", 10, None), "#VALUE!", "age", "blank")
    assert_error(call("IOWA_PS", "O1", [10, 10], [5, None])[1][0], "#VALUE!", "age, row 2", "blank")
    assert_error(call("IOWA_PS", "O1", [10, 10], [5, 5, 5])[2][0], "#N/A", "life", "equal length")


def test_result_picks_one_thing():
    assert call("LIFETABLE", *UNITS, " MEDIAN  life ") == 4.5
    assert call("LIFETABLE", *UNITS, "age") == [[age] for age in range(9)]
    assert call("LIFETABLE", *UNITS, "Summary")[0] == ["Median life", 4.5]
    assert call("LIFETABLE", *UNITS, "") == call("LIFETABLE", *UNITS, "all") == call("LIFETABLE", *UNITS)
    assert_error(call("LIFETABLE", *UNITS, "Mode"), "#VALUE!", "result", "Median life", "Survival")


@pytest.mark.parametrize(
    "options",
    [
        "step=2; confidence=0.9",
        " Step = 2 , CONFIDENCE=0,9;",
        "confidence=90%\nstep=2",
        [["Option", "Value"], ["Step", 2], [None, None], ["Confidence:", 0.9], ["observed from", None]],
        [["step", "confidence", "age"], [2, 0.9, None]],
        ["step=2", None, "confidence=0.9"],
    ],
)
def test_options(options):
    lower = call("LIFETABLE", *UNITS, "Lower", options)
    assert len(lower) == 5
    assert lower[2][0] > call("LIFETABLE", *UNITS, "Lower", "step=2")[2][0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("stepp=2", ["stepp", "observed_from"]),
        ("step", ["no value"]),
        ("step=week", ["step", "year, month, day"]),
        ("step=1; step=2", ["twice"]),
        ([["step", CellError("#REF!")]], ["#REF!"]),
        (5, ["not an option"]),
    ],
)
def test_faulty_options(options, words):
    assert_error(call("LIFETABLE", *UNITS, None, options), "#VALUE!", "options", *words)


def test_only_a_table_has_its_reason_beside_it():
    assert isinstance(call("LIFETABLE", [1990], [1980], 2000, None, "Survival"), CellError)
    ((error, reason),) = call("LIFETABLE", [1990], [1980], 2000)
    assert reason == error.message


def test_faulty_calls():
    assert_error(call("IOWA_XX"), "#NAME?", "XLS_FUNCTIONS")
    assert_error(call("IOWA_PS", "O1", 10, 5, 1), "#VALUE!", "IOWA_PS(curve, life, age)")
    assert_error(call("IOWA_PS", "O1", 10, 5, life=3), "#VALUE!", "twice")
    assert_error(call("IOWA_PS", "O1", 10, {"a": 1}), "#VALUE!", "age")
    assert_error(call("IOWA_TABLE", "O1", [10, 20]), "#VALUE!", "life", "one value")


def test_xls_why_lists_reasons_until_the_cell_is_mended():
    reasons.clear()
    here = Context("Sheet1!B2")
    call("IOWA_PS", "O1", -1, 5, context=here)
    call("IOWA_RL", "Q9", 10, 5)
    _, newest, oldest = call("XLS_WHY")
    assert newest[:3] == ["", "IOWA_RL", "#VALUE!"]
    assert oldest == ["Sheet1!B2", "IOWA_PS", "#VALUE!", "life: -1 cannot be used. Give a number that is above 0."]
    call("IOWA_PS", "O1", 10, 5, context=here)
    assert call("XLS_WHY", None, "Function") == [["IOWA_RL"]]


def test_long_notes_run_on_within_excels_limit():
    notes = ["One doubt. " * 20, "word " * 100]
    rows = Report(values={"Mean": 1.0}, notes=notes).pick("all")
    assert [row[0] for row in rows] == ["Mean", "Notes", "", ""]
    assert max(len(row[1]) for row in rows[1:]) <= 255
    assert " ".join(row[1] for row in rows[1:]).split() == " ".join(notes).split()


def test_help():
    assert call("XLS_VERSION") == __version__
    assert ["LIFETABLE"] in call("XLS_FUNCTIONS", None, "Name")
    assert column_of(call("XLS_FUNCTIONS", "iowa_rl", "Name")) == ["IOWA_RL", "curve", "life", "age"]
    assert set(column_of(call("XLS_FUNCTIONS", "life tables", "Category"))) >= {"Life tables"}
    assert_error(call("XLS_FUNCTIONS", "zzz"), "#VALUE!", "topic")


def test_an_open_bracket_does_not_swallow_the_options_after_it():
    assert_error(call("IOWA_TABLE", "R3", 5, None, "step=(2; half_year=no"), "#VALUE!", "never closed")


def test_options_given_as_the_result_are_told_where_they_belong():
    assert_error(call("LIFETABLE", *UNITS, "step=2"), "#VALUE!", "is an option", "Add a comma")


def test_a_table_of_codes_may_give_one_kind_in_several_rows():
    ledger = [2020] * 3, [2020, 2021, 2022], [1000, 100, 300], [10, 20, 21]
    codes = [["addition", 10], ["retirement", 20], ["retirement", 21]]
    assert column_of(call("RR_LIFETABLE", *ledger, "Surviving", codes)) == pytest.approx([1, 1, 0.9, 0.6])


def test_each_asset_of_a_fleet_gets_the_notes_on_its_own_input():
    first, second = column_of(call("PM_COST_OPT", ["40-~R5", "40-R3"], "5,000", 10, result="Notes"))
    assert ["stand-in" in first, "stand-in" in second, "thousands" in first, "thousands" in second] == [1, 0, 1, 1]
    rows = call("PM_COST_OPT", ["40-~R5", "40-R3"], "5,000", 10, result="all")
    assert [row[-1] for row in rows[1:]] == [first, second]


def test_a_result_that_needs_an_option_says_which():
    assert_error(call("LIFE_FIT", [2, 3, 5, 8], result="Survival"), "#N/A", "not given", "the option `at`")


def test_a_section_for_readers_of_the_code_stays_out_of_the_help(monkeypatch):
    monkeypatch.setattr(registry, "REGISTRY", {})

    @registry.worksheet_function(category="Help", example="=DOUBLED(2)")
    def DOUBLED(life: Positive) -> float:
        """Twice a life.

        It takes two forms:
        long, and short.

        Raises:
            InputError: Never.

        Args:
            life: In years.

        Returns:
            The life: doubled.

        Examples:
            >>> DOUBLED(2)
            4
        """

    (function,) = registry.REGISTRY.values()
    assert (function.description, function.details) == ("Twice a life.", "It takes two forms: long, and short.")
    assert [argument.description for argument in function.arguments] == ["In years."]
