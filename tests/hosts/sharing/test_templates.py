"""Every template, once shared, in IronCalc."""

import re

import pytest
from support.engines import IronCalc
from support.shared_templates import differences, needs_the_add_in

from xlsurvival.core.curves import Iowa
from xlsurvival.hosts.files.address import box_name, on_sheet
from xlsurvival.hosts.sharing import share
from xlsurvival.templates import TEMPLATES

# IronCalc 0.9 has no AGGREGATE and no INDEX(..):INDEX(..), and its ISNUMBER takes one cell of a range. Some templates'
# own formulas need those. In them only the formulas that sharing rewrote are compared, apart from these sheets.
GAPS = {
    "depreciation": ["Workings"],
    "franco": [],
    "hiller": ["Table 1"],
    "nachlas": [],
    "robison": ["Figures 3 and 4"],
    "self-check": [],
}


@pytest.mark.parametrize("template", TEMPLATES.values(), ids=TEMPLATES)
def test_it_has_no_call_to_the_add_in_and_shows_what_the_original_does(template, tmp_path):
    done = share(template.path, copy := tmp_path / "copy.xlsx")
    assert not needs_the_add_in(copy)
    assert bool(done.frozen) == template.needs_addin
    theirs, gaps = IronCalc(copy), GAPS.get(template.name)

    def value_at(sheet, *place):
        return theirs.rows(on_sheet(sheet, box_name(place * 2)))[0][0]

    def compared(formula):
        sheet = done.calculation.book.sheets[formula.area.sheet]
        return gaps is None or (formula.area.box[:2] in sheet.rewritten and sheet.name not in gaps)

    assert differences(done.calculation, value_at, compared)[:9] == []
    errors = [each for each in differences(done.calculation, value_at) if re.search(r": '#(?!N/A)", each)]
    assert {each.partition("!")[0] for each in errors} == ({"'Table 1'"} if template.name == "hiller" else set())


def test_the_what_if_follows_a_new_curve_and_lists_what_does_not(tmp_path):
    done = share(TEMPLATES["what-if"].path, copy := tmp_path / "copy.xlsx")
    theirs = IronCalc(copy, {"'What if'!B5": "~L4", "'What if'!B6": 22})
    curve = Iowa("~L4", 22)
    expected = ["22-~L4", curve.survival(18), curve.retirement_rate(18), curve.remaining_life(18)]
    assert [value for (value,) in theirs.rows("'What if'!B12:B15")] == pytest.approx(expected, abs=1e-9)
    assert theirs.rows("'What if'!B19") == [[pytest.approx(done.calculation.value("Best_interval"))]]
    assert ("'What if'!B19", "PM_TAU_OPT") in [each[:2] for each in done.frozen]
