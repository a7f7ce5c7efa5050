import zipfile

import numpy as np
import pytest

from xlsurvival import call
from xlsurvival.hosts.headless import calculate
from xlsurvival.templates import TEMPLATES

BOOK = TEMPLATES["nachlas"].path


def test_the_papers_table_2():
    calculation = calculate(BOOK)
    nominal, tau, best = zip(*calculation.rows("'Table 2'!C9:E15"), strict=True)
    assert nominal == pytest.approx(
        [0.9607510, 0.9203551, 0.9545132, 0.9158567, 0.9522182, 0.8106873, 0.8031038], abs=5e-8
    )
    assert tau == pytest.approx([510.655, 277.960, 453.376, 252.959, 428.286, 127.148, 126.653], abs=5e-4)
    assert best == pytest.approx(
        [0.9607510, 0.9301232, 0.9553094, 0.9270929, 0.9533234, 0.8868389, 0.8972642], abs=5e-8
    )
    counts = [calculation.value(f"Checks_{name}") for name in ("agreeing", "misprinted", "differing")]
    assert counts == [5, 17, 0]
    # Both simpler models are matched to the case's median.
    assert calculation.rows("'PH and ALT'!D10:D11") == [[pytest.approx(calculation.value("'PH and ALT'!D9"))]] * 2


def test_a_check_can_fail_and_a_stale_cycle_length_is_noticed():
    calculation = calculate(BOOK, {"'Against the paper'!B10": 0.95, "Log": [[0, 70, 20, 50], [1, 80, 25, 50]]})
    assert calculation.value("Checks_differing") == calculation.value("Warnings") == 1


def test_fewer_cases_and_a_year_of_hourly_readings_of_one_vintage():
    cases = [["Pump", 1, 2, None, None, 1, 2 * np.pi / 8760, 0], ["Fan", 1, 2, 1, 1e-5, 0, "-", 0]]
    hours = np.arange(8760.0)
    log = np.column_stack([hours, 20 + 10 * np.sin(hours * 2 * np.pi / 8760)]).tolist()
    changes = {"Cases": cases, "Curve": "20000-R2", "Policy": None, "Planned_cost": None, "Log": log}
    changes |= {"Measure_settings": [["Temperature", 20, 0.1]], "Effect_table_1": None, "Base_1": 2, "Base_2": None}
    calculation = calculate(BOOK, changes | {"Log_repeat": 8760})
    assert not calculation.failures
    assert calculation.value("Warnings") == calculation.value("Checks_differing") == 0
    taus = [call("PM_TAU_OPT", "20000-R2", 50, 10, [case[2:]]) for case in cases]
    assert [tau for (tau,) in calculation.rows("'Table 2'!D9:D11")] == [*taus, ""]
    # The log is the first case, read every hour.
    assert calculation.value("'Log plan'!B13") == pytest.approx(taus[0], abs=2)
    assert len(calculation.rows("Log!I5#")) == 8761


def test_more_cases_and_a_log_that_stops_short():
    cases = [[f"Unit {at}", 1, 1.25, 0, at / 10, 0, None, 0] for at in range(40)]
    calculation = calculate(BOOK, {"Cases": cases, "Log_repeat": None, "Chart_1_cases": [[40, 1, None, None]]})
    rates = 1.25 ** (np.arange(40) / 10)
    assert np.ravel(calculation.rows("'Table 2'!D9:D48")) == pytest.approx(510.655224 / rates)
    time, _, age = calculation.rows("'Figure data'!A411:C411")[0]
    assert age == pytest.approx(time * rates[-1])
    assert {problem.sheet for problem in calculation.failures} == {"Log plan"}
    assert "repeat" in calculation.value("Log_notes_1")


def test_cases_in_rows_that_were_inserted_are_not_dropped_in_silence(tmp_path):
    with zipfile.ZipFile(BOOK) as book, zipfile.ZipFile(longer := tmp_path / "longer.xlsx", "w") as copy:
        for part in book.namelist():
            copy.writestr(part, book.read(part).replace(b"$C$13:$H$52<", b"$C$13:$H$60<"))
    assert "after the first 40" in calculate(longer, {"'Table 1'!C55": 1.25}).value("'Table 2'!A3")
