"""The benchmarks must be able to miss. Nothing here is timed: the clock is one that the jobs move themselves."""

import pytest

from benchmarks import __main__ as runner
from benchmarks import harness, scaling
from benchmarks.scaling_cases import CASES


@pytest.fixture
def job(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(harness, "clock", lambda: now[0])

    def taking(seconds, answer=1.0):
        def run():
            now[0] += seconds
            return answer

        return run

    return taking


def test_the_fastest_peer_counts(job):
    def met(**target):
        return harness.race("", job(1), {"slow": job(50), "quick": job(8)}, agree=harness.close(1e-6), **target).met

    assert [met(times_as_fast=8), met(times_as_fast=10), met(at_most=0.2), met(at_most=0.1)] == [True, False] * 2


def test_a_different_answer_is_a_miss(job):
    row = harness.race("", job(1), {"peer": job(50, 1.1)}, agree=harness.close(1e-6), times_as_fast=10)
    assert not row.met
    assert "differs" in row.outcome


def test_a_run_is_written_between_the_markers_and_a_miss_fails_it(monkeypatch, tmp_path):
    (page := tmp_path / "page.md").write_text(runner.PAGE.read_text(encoding="utf-8") + "After\n", encoding="utf-8")
    monkeypatch.setattr(runner, "PAGE", page)
    monkeypatch.setattr(runner, "available", lambda: ["absent"])
    monkeypatch.setattr("sys.argv", ["benchmarks", "--write"])
    assert runner.main() == 1
    text = page.read_text(encoding="utf-8")
    assert text.count("**missed**") == 1
    assert text.startswith("# Benchmarks")
    assert text.endswith(f"{runner.END}\nAfter\n")


def test_every_table_function_has_a_scaling_case():
    assert not scaling.without_a_case()


@pytest.mark.parametrize("case", [case for case in CASES if not case.options], ids=lambda case: case.function)
def test_each_scaling_case_has_an_answer(case):
    assert scaling.failure(scaling.job(case, min(case.size, 200))()) is None
