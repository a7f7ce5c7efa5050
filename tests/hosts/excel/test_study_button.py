"""The ribbon's "Run a study": the VBA in its interpreter, and the real command in a process of its own."""

import re
import sys
import time
from pathlib import Path

import openpyxl
import pytest
from support.excel import CANCEL, NO, YES
from support.plant import write_ledger

from xlsurvival.core.curves import Iowa
from xlsurvival.hosts.excel import server, study
from xlsurvival.templates import TEMPLATES

CURVES = {"Poles": Iowa("R3", 12), "Meters": Iowa("L1", 9)}


def summary(path):
    return [cell for row in openpyxl.load_workbook(path)["Summary"].values for cell in row]


def test_a_study_shows_its_progress_and_opens_and_the_next_takes_its_choices(excel, folder):
    ledger = write_ledger(folder / "plant.csv", CURVES)
    assert excel.start_study(ledger) == []
    assert excel.application.status_bar == "xlsurvival: Starting. To stop, click Run a study."
    assert excel.call("IOWA_PS", "SQ", 10, 5) == 1.0, "cells calculate meanwhile"
    assert excel.wait_for_study() == []
    assert (excel.workbook.name, excel.application.status_bar) == ("plant study.xlsx", False)
    first = folder / "plant study.xlsx"
    assert {"12-R3", "9-L1"} <= set(summary(first))

    before = first.read_bytes()
    (choices := folder / "choices.csv").write_text("Account,Curve\nPoles,40-S2\n")
    assert excel.start_study(ledger, choices) + excel.wait_for_study() == []
    assert excel.workbook.name == "plant study 2.xlsx"
    assert "40-S2" in summary(folder / "plant study 2.xlsx")
    assert first.read_bytes() == before


def test_progress_is_the_last_whole_line_that_the_command_wrote(folder):
    job = study.Job(str(write_ledger(folder / "plant.csv", CURVES)), "", "")
    job._process.wait()
    steps = job._progress.read_text().splitlines()
    assert {"Reading the ledger, 0 rows", "Fitting curves, 1 of 2", "Writing the workbook, 3 of 3"} <= set(steps)
    job._progress.write_text("One\nTwo\nThr")
    job._process.poll = lambda: None
    assert job.news() == ("running", "Two", "")
    job.stop()


@pytest.mark.parametrize(
    ("name", "result"),
    [
        ("--help", "--help"),
        ("=1+1 & %TEMP% $(date) `id` O'Neil; Łódź 李 [2024]", "=1+1 & %TEMP% $(date) `id` O'Neil; Łódź 李 (2024)"),
        pytest.param(
            'a" --choices "b\nc',
            'a" --choices "b\nc',
            marks=pytest.mark.skipif(sys.platform == "win32", reason="no such name"),
        ),
    ],
)
def test_a_files_name_stays_text(excel, folder, name, result):
    ledger = write_ledger(folder / f"{name}.csv", {"Poles": CURVES["Poles"]})
    (choices := folder / f"{name}.txt").write_text("Account,Curve\nPoles,40-S2\n")
    assert excel.start_study(ledger, choices) + excel.wait_for_study() == []
    assert set(folder.iterdir()) == {ledger, choices, folder / f"{result} study.xlsx"}
    assert "40-S2" in summary(folder / f"{result} study.xlsx")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Account,Vintage,Year,Amount,Kind\n", ["The ledger has a header but no rows."]),
        ("Konto,Jahr\n1,2\n", ["--", "save the ledger as a workbook of one sheet"]),
        (None, ["plant.csv"]),
    ],
)
def test_a_failure_shows_its_reason_and_leaves_nothing(excel, folder, content, words):
    if content:
        (folder / "plant.csv").write_text(content)
    (message,) = excel.start_study(folder / "plant.csv") + excel.wait_for_study()
    assert message.startswith("There is no study.")
    assert [each for each in words if each not in message] == []
    assert "Traceback" not in message
    assert (len(list(folder.iterdir())), excel.application.status_bar) == (int(bool(content)), False)


def test_an_account_with_no_rate_is_told_and_the_study_still_opens(excel, folder):
    ledger = write_ledger(folder / "plant.csv", CURVES)
    ledger.write_text(ledger.read_text() + "Łódź,2010,2010,many,addition\n", encoding="utf-8")
    (message,) = excel.start_study(ledger) + excel.wait_for_study()
    assert "Łódź has no rate. Row " in message
    assert excel.workbook.name == "plant study.xlsx"


def test_a_second_click_offers_to_stop_and_then_nothing_is_left(excel, folder):
    ledger = write_ledger(folder / "plant.csv", dict.fromkeys(range(500), CURVES["Poles"]))
    excel.start_study(ledger)
    while not re.match(r"xlsurvival: Fitting curves, \d+ of 500\. To stop", excel.application.status_bar):
        time.sleep(0.05)
        assert (excel.tick(), len(excel.timers)) == ([], 1)
    process = server._studies[0]._process
    for answer in (NO, YES):
        assert process.poll() is None
        excel.answer_dialogs(answer)
        assert excel.click("XlsStudyClicked") == ["A study is running. Stop it?"]
    assert process.poll() is not None
    assert (excel.wait_for_study(), excel.application.status_bar, list(folder.iterdir())) == ([], False, [ledger])


@pytest.mark.parametrize("end", [lambda: server._studies[0]._process.kill(), lambda: server._studies.pop().stop()])
def test_a_study_or_a_server_that_dies_is_told(excel, folder, end):
    excel.start_study(write_ledger(folder / "plant.csv", CURVES))
    end()
    (message,) = excel.wait_for_study()
    assert "Python stopped before the study was finished" in message


@pytest.mark.parametrize(("files", "answers"), [([False], []), (["a.csv"], [CANCEL]), (["a.csv", False], [YES])])
def test_giving_up_at_any_question_starts_nothing(excel, files, answers):
    excel.files_to_pick = files.copy()
    excel.answer_dialogs(*answers)
    assert len(excel.click("XlsStudyClicked")) == len(answers)
    assert (excel.files_to_pick, excel.timers, server._studies) == ([], [], [])


def test_choices_that_are_not_saved_and_a_file_on_the_web_are_refused(excel, folder):
    excel.workbook.name, excel.workbook.saved = "First.xlsx", False
    (message,) = excel.start_study(folder / "plant.csv", folder / "first.xlsx")
    assert message.startswith("First.xlsx has changes that are not saved")
    (message,) = excel.start_study("https://example.com/plant.xlsx")
    assert "Save a copy on this computer" in message
    assert (excel.timers, server._studies) == ([], [])


def test_a_folder_that_cannot_take_the_study_gives_way_to_the_users_documents(excel, folder, monkeypatch):
    (deep := folder / ("d" * (215 - len(str(folder))))).mkdir()
    monkeypatch.setattr(excel, "documents", str(folder), raising=False)
    (message,) = excel.start_study(write_ledger(deep / "plant.csv", CURVES)) + excel.wait_for_study()
    assert message == f"The study is in {folder / 'plant study.xlsx'}\n\nNothing can be written in {deep}."
    assert Path(excel.workbook.path) == folder


def test_a_test_hands_on_no_timer_and_no_study_to_the_next(excel, folder):
    excel.run("ThisWorkbook.Workbook_Open")
    excel.open_as_user(TEMPLATES["what-if"].path, protected_view=True)
    excel.start_study(write_ledger(folder / "plant.csv", CURVES))
    assert sorted(excel.timers) == ["XlsBindWaiting", "XlsWatchStudy"]
    assert (excel.afresh().timers, server._studies) == ([], [])
