"""What was released keeps working."""

import json

import pytest

from tools.release import RECORD, breaks, contract

RELEASED = {"F arguments": ["a", "b"], "F optional": ["b"], "F columns": ["X", "Y"], "F results": ["M", "N"]}


def test_no_released_name_is_gone_or_has_moved():
    released = json.loads(RECORD.read_text("utf-8"))
    assert released["IOWA_RR arguments"] == ["curve", "life", "age", "width"]
    assert released["xlsurvival.core.lifetimes.life_fit arguments"] == ["sample", "model"]
    assert breaks(released, contract(released)) == []


def test_a_python_name_that_is_gone_is_a_break():
    gone = {"xlsurvival.core.curves names": ["Iowa", "Kansas"], "xlsurvival.nowhere names": ["x"]}
    assert breaks(gone, contract(gone)) == list(gone)


@pytest.mark.parametrize(
    ("change", "broken"),
    [
        ({"F arguments": ["a", "b", "c"], "F optional": ["b", "c"]}, []),
        ({"F columns": ["X", "Y", "Z"], "F results": ["O", "N", "M"]}, []),
        ({"F arguments": ["a", "b", "c"]}, ["F arguments"]),
        ({"F arguments": ["b", "a"]}, ["F arguments"]),
        ({"F optional": []}, ["F optional"]),
        ({"F columns": ["X", "Z", "Y"]}, ["F columns"]),
        ({"F results": ["M"]}, ["F results"]),
    ],
)
def test_only_an_addition_at_the_end_is_no_break(change, broken):
    assert breaks(RELEASED, RELEASED | change) == broken
