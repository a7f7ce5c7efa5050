"""Figures from FortisBC Inc.'s depreciation study at 31 December 2009, filed with the British Columbia Utilities
Commission. They are typed in, so that they are checked with no outside data."""

import numpy as np
import pytest
from support.cells import column_of

from xlsurvival import call

# Vintage, cost, theoretical reserve, allocated reserve, future accruals, remaining life and annual accrual.
ACCOUNT_350_10 = [
    [1940, 901_044.23, 685_875, 578_770, 322_274, 17.91, 17_994],
    [1962, 12_889.30, 7_323, 6_179, 6_710, 32.39, 207],
    [1984, 83_304.12, 26_946, 22_738, 60_566, 50.74, 1_194],
    [1992, 512_566.64, 115_430, 97_405, 415_162, 58.11, 7_144],
]
ACCOUNT_391_20 = [
    [1998, 2_933_838.00, 2_347_070, 2_127_246, 806_592, 1.00, 806_592],
    [2005, 1_405_882.45, 1_124_706, 1_019_367, 386_515, 1.00, 386_515],
    [2006, 4_222_324.07, 2_955_627, 2_678_806, 1_543_518, 1.50, 1_029_012],
    [2009, 2_768_964.77, 276_896, 250_962, 2_518_003, 4.50, 559_556],
]


@pytest.mark.parametrize(
    ("filed", "curve", "options"), [(ACCOUNT_350_10, "75-R3", ""), (ACCOUNT_391_20, "5-SQ", "min_remaining_life=1")]
)
def test_vintages_of_an_accrual_schedule(filed, curve, options):
    """Their own allocated reserves stand for the book reserve, which is shared in proportion."""
    vintage, cost, _, allocated, *_ = np.transpose(filed)
    ours = call("DEPR_SCHEDULE", vintage, cost, 2009, curve, 0, allocated.sum(), "Table", f"rounding=study; {options}")
    assert np.array(ours[1:]) == pytest.approx(np.array(filed), abs=1, rel=0)
    assert [row[5] for row in ours[1:]] == [row[5] for row in filed]


def test_the_first_rows_of_the_life_table_of_account_392_20():
    """One vintage, with transfers, is given the filing's exposures and retirements."""
    exposures = np.array([26_443_918, 24_636_909, 23_967_842, 19_485_777, 18_410_382, 17_592_744])
    retired = np.array([0, 0, 1_295_930, 0, 59_440, 0])
    rows = [(1980, exposures[0], "addition"), *((1980 + at, gone, "retirement") for at, gone in enumerate(retired))]
    rows += [(1980 + at, moved, "transfer") for at, moved in enumerate(np.diff(exposures) + retired[:-1])]

    def column(label):
        return column_of(call("RR_LIFETABLE", [1980] * len(rows), *zip(*rows, strict=True), label))[:6]

    assert (column("Age"), column("Exposures")) == ([0, 0.5, 1.5, 2.5, 3.5, 4.5], exposures.tolist())
    assert np.round(column("Retirement ratio"), 4).tolist() == [0, 0, 0.0541, 0, 0.0032, 0]
    assert np.round(column("Surviving"), 4).tolist() == [1, 1, 1, 0.9459, 0.9459, 0.9429]


def test_income_that_declines_as_in_handbook_582():
    assert call("PERCENT_GOOD", "20-SQ", 5, 0.1, 0, 0, 0.2) == pytest.approx(0.8487, abs=1e-4)


def test_californias_table_of_percent_good(shared_data):
    """The rate and the decline were fitted to the table."""
    life, age, published = np.loadtxt(shared_data / "percent_good_ah581.csv", delimiter=",", skiprows=1).T
    ours = call("PERCENT_GOOD", [f"{each:g}-R3" for each in life], age, 0.045, 0, 0, 0.1)
    gaps = np.abs(np.round(100 * np.ravel(ours)) - published)
    assert (len(gaps), np.sum(gaps == 0), np.sum(gaps <= 1)) == (465, 399, 464)
