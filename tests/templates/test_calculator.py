"""The calculator's plain formulas, against the functions that they stand in for."""

import zipfile

import numpy as np
import openpyxl
import pytest
from support.engines import IronCalc, code

import xlsurvival
from xlsurvival import call
from xlsurvival.core.curves import Iowa
from xlsurvival.hosts.headless import calculate
from xlsurvival.hosts.headless.signatures import is_ours
from xlsurvival.hosts.headless.syntax import functions_in
from xlsurvival.templates import TEMPLATES

PATH = TEMPLATES["calculator"].path


def test_its_formulas_are_plain_and_short_and_none_shows_an_error():
    book = openpyxl.load_workbook(PATH)
    formulas = [(sheet, cell) for sheet in book for cell in sheet._cells.values() if cell.data_type == "f"]
    assert all(isinstance(cell.value, str) for _, cell in formulas), "no array formula"
    assert not any(map(is_ours, {name for _, cell in formulas for name in functions_in(cell.value)}))
    figures = (cell for sheet, cell in formulas if sheet.title not in ("Start here", "Notes") and cell.row > 3)
    assert max(len(cell.value) for cell in figures) <= 240
    with zipfile.ZipFile(PATH) as package:
        assert not [name for name in package.namelist() if "metadata" in name or b' t="e"' in package.read(name)]


def test_it_has_the_what_ifs_names_and_answers():
    changes = {"Curve_type": " ~l3.5", "Average_life": 44, "Age_today": 31.25}
    ours, theirs = calculate(PATH, changes), calculate(TEMPLATES["what-if"].path, changes)
    for name in ("Chosen_curve", "Surviving", "Retirement_rate", "Remaining_life"):
        assert ours.value(name) == pytest.approx(theirs.value(name), abs=1e-9)
    assert ours.value("Curve_evidence").startswith("Stand-in")
    table = Iowa("~L3.5", 44).table(2)
    expected = np.column_stack(
        [table.age, table.surviving, table.retirement_rate, table.remaining_life, table.probable_life]
    )
    assert [row for row in ours.rows("Curve_table") if row[0] != ""] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "life", "salvage", "reserve"),
    [
        ("R3", 45, -0.3, None),
        ("R3", 45, -0.3, 0.97),  # a surplus that fills vintages
        ("S2", 22, 0.1, 0.5),  # a shortfall, with vintages at the end of their lives
        ("S2", 22, 0, 0.1),  # one that those have to bear too
        ("SQ", 15, 0, 1.2),
        ("~O4", 20, -0.1, 0.2),  # negative theoretical reserves
        ("SQ", 0.25, 0, 0.5),
    ],
)
def test_the_schedule_is_that_of_the_add_in(name, life, salvage, reserve):
    random = np.random.default_rng(4)
    vintages = random.permutation(np.arange(1960, 2021))[:55].tolist()
    costs = np.round(random.uniform(0, 9e5, 55) * (np.arange(55) != 3), 2).tolist()
    reserve = reserve and reserve * sum(costs) * (1 - salvage)
    changes = {
        "Curve_type": name,
        "Average_life": life,
        "Salvage_share": salvage,
        "Book_reserve": reserve,
        "Study_year": 2020,
    }
    gap = [None, None]
    found = calculate(
        PATH, changes | {"Vintages": vintages[:9] + gap + vintages[9:], "Costs": costs[:9] + gap + costs[9:]}
    )
    wanted = xlsurvival.depreciation_schedule(vintages, costs, 2020, Iowa(name, life), salvage, reserve)
    columns = "vintage cost age theoretical_reserve allocated_reserve future_accruals remaining_life annual_accrual"
    expected = np.column_stack([getattr(wanted, column) for column in columns.split()])
    assert [row for row in found.rows("Schedule_rows") if row[0] != ""] == pytest.approx(expected, rel=1e-9, abs=1e-5)
    assert found.value("Accrual_rate") == pytest.approx(wanted.rate, rel=1e-9)
    assert "generated" not in found.value("Schedule!A1")


def test_two_curves_are_measured_as_the_fit_measures_them():
    ages = [0, *np.arange(0.5, 30)]
    percents = (100 * Iowa("L1", 20).survival(ages)).round(1).tolist()
    changes = {"First_type": "L1", "First_life": 21, "Second_type": "R0.5", "Second_life": 20, "Oldest_age": 25}
    found = calculate(PATH, changes | {"Observed_ages": ages, "Observed_surviving": percents})
    for side, curve in (("First", Iowa("L1", 21)), ("Second", Iowa("R0.5", 20))):
        squares = ((100 * curve.survival(ages) - percents)[:26] ** 2).sum()
        assert found.value(f"{side}_squares") == pytest.approx(squares, rel=1e-9)
    column = lambda values: [[value] for value in values]  # noqa: E731
    options = "curves=L1; min_life=20.5; max_life=21.5; life_step=1; t_cut=25"
    fitted = call("IOWA_FIT", column(ages), column(percents), None, "Residual measure", options)
    assert found.value("First_residual") == pytest.approx(100 * np.ravel(fitted)[0], rel=1e-6)
    assert (found.value("Closer_curve"), found.value("Warnings")) == ("21-L1", 0)


@pytest.mark.parametrize(
    ("changes", "sheet", "words", "lost"),
    [
        ({"Curve_type": "L4"}, "Curve", "written ~L4", ["Remaining_life", "Chosen_curve", "Annual_accrual"]),
        ({"Average_life": "thirty"}, "Schedule", "life must be a number", ["Surviving", "Annual_accrual"]),
        ({"Age_today": None}, "Curve", "age must be a number", ["Remaining_life"]),
        ({"Vintages!A45": "Total", "Vintages!B45": 5e6}, "Vintages", "Row 45 cannot", ["Annual_accrual", "Total_cost"]),
        ({"Vintages!B9": "24,300"}, "Vintages", "Row 9 cannot", ["Accrual_rate", "Schedule!H12"]),
        ({"Vintages!A6": 45_000}, "Vintages", "Row 6 cannot", ["Accrual_rate"]),
        ({"Salvage_share": -20}, "Schedule", "such as -20%", ["Accrual_rate"]),
        ({"Book_reserve": 1900}, "Schedule", "costs' unit", []),
        ({"Vintages": [2001, 2002], "Costs": [3e6, 2e6]}, "Schedule", "still the sample's", []),
        ({"Vintages!A205": 1900}, "Vintages", "left out", []),
        ({"Observed!B7": None}, "Observed", "Row 7 cannot", ["Closer_curve"]),
        ({"Observed_ages": [0, 5, 9], "Observed_surviving": [0, 0.3, 0.9]}, "Observed", "rise with age", []),
        ({"Second_type": "R*"}, "Compare", "not known", ["Second_squares"]),
    ],
)
def test_bad_input_is_named_and_gives_no_number(changes, sheet, words, lost):
    found = calculate(PATH, changes)
    assert words in found.value("A3", sheet)
    assert found.value("A3", "Start here")
    assert [code(found.value(name)) for name in lost] == ["#N/A"] * len(lost)


def test_ironcalc_gives_the_same_figures():
    changes = {"Curve!B5": "L0.5", "Curve!B6": 41, "Compare!C6": "~R4.5"}
    theirs, ours = IronCalc(PATH, changes), calculate(PATH, changes)
    for cells in ("Curve!B10:B16", "Schedule!A12:H51", "Schedule!F5:F8", "Compare!B11:C15"):
        assert theirs.rows(cells) == [
            pytest.approx(row, abs=1e-5 if "Schedule" in cells else 1e-8) for row in ours.rows(cells)
        ]
