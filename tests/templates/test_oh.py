import numpy as np
import pytest
from support import oh

from xlsurvival import call
from xlsurvival.core.curves import Iowa
from xlsurvival.hosts.headless import calculate
from xlsurvival.templates import TEMPLATES

BOOK = TEMPLATES["oh"].path


def test_the_papers_figures():
    calculation = calculate(BOOK)
    assert np.ravel(calculation.rows("'Tables 2 and 3'!C7#")) == pytest.approx([0.1004, *oh.S0_RATES[1:]], abs=1e-4)
    assert np.ravel(calculation.rows("'Tables 2 and 3'!H7#")) == pytest.approx(oh.S1_RATES, abs=1e-4)
    lives = [calculation.value(f"{which}_solved_life") for which in ("First", "Second")]
    assert lives == pytest.approx([9.874993, 8.753498], abs=5e-7)
    assert (calculation.value("Checks_agreeing"), calculation.value("Checks_misprinted")) == (75, 4)
    # The generated years come from a life of 12.
    assert [calculation.value("Opening_life"), calculation.value("Simulated_life")] == pytest.approx([12, 12], abs=0.2)


def test_a_check_can_fail():
    assert calculate(BOOK, {"'Against the paper'!B13": 0.09}).value("Checks_differing") == 1


@pytest.mark.parametrize("size", [3, 90])
def test_the_users_own_account_in_money(size):
    years = np.arange(2024 - size, 2024)
    additions = 1000.5 * 1.03 ** np.arange(size)
    left = additions[:, None] * np.triu(Iowa("R2", 30).survival(np.maximum(years - years[:, None] + 0.5, 0)))
    retired = additions - np.diff(left.sum(axis=0), prepend=0)
    one_year = {"Vintages": years, "Balances": [*left[:-1, -2], additions[-1]], "Unit_costs": [None]}
    one_year |= {"Experience_year": 2023, "Actual": retired[-1], "First_type": "R2", "Whole_units": "no"}
    many = {"Years": years, "Additions": additions, "Retirements": retired, "Segments": [[1900, "R2"]]}
    many |= {"Opening_rule": "none", "Prices": [None], "Adjustments": [None], "Matrix_shown": "Survivor matrix"}
    calculation = calculate(BOOK, {name: np.asarray(cells).tolist() for name, cells in (one_year | many).items()})
    assert not calculation.failures
    assert calculation.value("Warnings") == calculation.value("Checks_differing") == 0
    assert [value for _, value in calculation.rows("Headline")] == pytest.approx(
        [30, left[:, -1].sum(), "no costs", 30]
    )
    assert [row[-1] for row in calculation.rows("Matrix!A6#")[1:]] == pytest.approx(left[:, -1], abs=1e-6)


def test_known_balances_bands_and_whole_units():
    history = {"Years": [2008, 2009], "Additions": [810, 700], "Retirements": [117, 0]}
    opening = [list(row) for row in zip(oh.VINTAGES[:-1], oh.BALANCES[:-1], strict=True)]
    bands, sale = [[2000, "R1", 0.6], [2005, "L1", 0.4]], [[2009, 30, "sale"]]
    changes = {"Opening_rule": "as entered", "Opening_table": opening, "Bands": bands, "Adjustments": sale}
    calculation = calculate(BOOK, history | changes | {"Prices": [None], "Simulation_whole_units": "yes"})
    assert not calculation.failures
    arguments = [2008, 2009], [810, 700], "S0", [117, 0], opening, bands, sale
    assert calculation.rows("Ledger!A6#") == call("CM_SIMULATE", *arguments, result="Ledger", options="whole_units")
    assert "In 2009: Nothing retires" in calculation.value("Simulation_notes")


def test_a_fault_is_explained_beside_the_results():
    calculation = calculate(BOOK, {"Opening_balance": 1e6, "Actual": 5000})
    assert "ever added" in calculation.value("Simulation_notes")
    assert "more than the 3,230" in calculation.value("Year_notes")


def test_a_pasted_total_row_is_not_counted_twice():
    assert calculate(BOOK, {"'Table 1'!A14": [["Total", 3230]]}).value("Total_balance") == 3230
