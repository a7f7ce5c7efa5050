"""Whatever the plant and the choices, a study is written or refused in words, and its figures tie to its inputs."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.studies import FEW, sheet_rows, study_of, table_of
from support.workbook_rules import faults

UNITS = st.lists(
    st.tuples(
        st.sampled_from(["311", "364", "Meters"]),
        st.sampled_from(["", "North", "South"]),
        st.integers(1970, 2024),
        st.integers(0, 70),
        st.integers(1, 10**7) | st.integers(-500, -1),
    ),
    min_size=1,
    max_size=25,
)
COLUMNS = {
    "Curve": ["40-R2", "5-SQ", "60-~R5", "WEIBULL(scale=30, shape=0.8)", "Land", "Fully accrued", "40-R9"],
    "Net salvage": [-0.3, 0.1, "-150%"],
    "Terminal salvage": [-0.05],
    "Book reserve": [0, 5000, 10**9, -100],
    "Final year": [2020, 2025, 2060],
    "Procedure": ["ELG"],
    "Technique": ["whole life", "amortization"],
    "Negative accruals": ["yes"],
    "Pool": ["account", "all"],
    "Present rate": [0.03],
    "Function": ["Production"],
}
CHOICES = st.lists(
    st.tuples(
        st.sampled_from(["311", "364", "Meters", "", "999"]),
        st.sampled_from(["", "", "North"]),
        *(st.sampled_from(["", *cells]) for cells in COLUMNS.values()),
    ),
    max_size=5,
    unique_by=lambda row: row[:2],
).map(lambda rows: [["Account", "Location", *COLUMNS], *rows])


@settings(max_examples=30)
@given(UNITS, CHOICES, st.none() | CHOICES, st.booleans())
def test_the_plant_ties_and_the_choices_come_back(tmp_path_factory, units, choices, proposed, live):
    folder, options = tmp_path_factory.mktemp("any"), f"study_year=2024; {FEW}"
    rows = [
        (*unit[:3], unit[2] + unit[3] if unit[2] + unit[3] < 2025 and unit[4] > 0 else "", unit[4]) for unit in units
    ]
    register = [["Account", "Location", "Installed", "Retired", "Cost"], *rows, ("391", "", 2000, "", 7)]
    study = study_of(folder, register, choices, options, live=live, **({"compare": proposed} if proposed else {}))
    assert faults(folder / "out.xlsx") == []
    for each in study.accounts:
        assert each.problem or each.figure("Rate") is not None or not each.plant
    if not any(each.rows and each.plant is None for each in study.accounts):
        audit = sheet_rows(folder / "out.xlsx", "Audit")
        total = table_of(audit, [row[1] for row in audit].index("Opening plant"))["Total"]["Plant in the study"]
        assert total == pytest.approx(sum(row[4] for row in register[1:] if not row[3]), abs=1e-6)
    again = study_of(folder, register, folder / "out.xlsx", options, name="again.xlsx")
    assert again.columns()["rate"] == study.columns()["rate"]
