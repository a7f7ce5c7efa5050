from datetime import date, timedelta

import numpy as np
import pytest

from xlsurvival import call
from xlsurvival.hosts.headless import calculate
from xlsurvival.templates import TEMPLATES

BOOK = TEMPLATES["hiller"].path


def test_the_papers_figures():
    calculation = calculate(BOOK)
    survival = [row[6] for row in calculation.rows("'Table 2'!A4#")[1:]]
    exact = [0.942857, 0.882028, 0.746331, 0.580480, 0.464384, 0.331703]
    assert [survival[age] for age in (5, 7, 8, 11, 13, 14)] == pytest.approx(exact, abs=5e-7)
    assert [value for _, value in calculation.rows("Headline")] == pytest.approx([20, 12.6932, 9.625], abs=1e-4)
    assert calculation.value("Checks_agreeing") == 2 + 17 + 20


def test_a_check_can_fail():
    assert calculate(BOOK, {"'Against the paper'!G19": 0.95}).value("Checks_differing") == 1


@pytest.mark.parametrize("size", [6, 3000])
def test_the_users_own_dates(size):
    random = np.random.default_rng(size)
    survey = date(2024, 12, 31)
    installed = [date(1975, 1, 1) + timedelta(int(day)) for day in random.integers(0, 9000, size)]
    removed = [day + timedelta(int(random.weibull(3) * 11_000)) for day in installed]
    removed = [day if day <= survey else None for day in removed]
    spare = [[None]] * 20
    changes = {"Installed": [[day] for day in installed] + spare, "Removed": [[day] for day in removed] + spare}
    calculation = calculate(BOOK, changes | {"Survey_date": survey, "Step": "month"})
    assert not calculation.failures
    assert calculation.rows("'Table 2'!A4#") == call(
        "LIFETABLE", installed, removed, survey, None, "Table", "step=month"
    )
    assert len(calculation.rows("'Table 1'!F5#")) == size
    assert calculation.value("Warnings") == calculation.value("Checks_differing") == 0
