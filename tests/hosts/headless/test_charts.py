"""The points that a chart has stored."""

import pytest
from lxml import etree
from support.raw_xlsx import column, formula, pack, unpack, workbook

from xlsurvival.hosts.headless import recalculate

CHART = "xl/charts/chart1.xml"
MONTHS, AMOUNTS = ["Jan-24", "Feb-24", "Mar-24"], ["1.0", "2.00", "3.000"]
CELLS = column("A", [45292, 45323, formula("A2+29", 45352.00000000001)]) | column("B", [1, formula("B1*2", 2), 3])


def series(kind, source, points):
    listed = "".join(f'<pt idx="{at}" formatCode="0.0"><v>{text}</v></pt>' for at, text in enumerate(points))
    return f'<{kind}Ref><f>{source}</f><{kind}Cache><ptCount val="{len(points)}"/>{listed}</{kind}Cache></{kind}Ref>'


def copied(folder, content, changes):
    names = {"Fixed": "S!$B$1:$B$3", "Moving": "OFFSET(S!$B$1,S!$D$1,0,3)"}
    parts = unpack(workbook({"S": CELLS}, names)) | {CHART: f'<chart xmlns="c">{content}</chart>'.encode()}
    entry = f'<Override PartName="/{CHART}" ContentType="application/vnd.drawingml.chart+xml"/></Types>'
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(b"</Types>", entry.encode())
    (folder / "in.xlsx").write_bytes(pack(parts))
    recalculate(folder / "in.xlsx", folder / "out.xlsx", changes=changes)
    return parts[CHART], unpack(folder / "out.xlsx")[CHART]


@pytest.mark.parametrize(
    "source", ["S!$B$1:$B$3", "[0]!Fixed", "(S!$B$1,S!$B$2:$B$3)", "[1]S!$B$1:$B$3", "S!$B$1:$B$9"]
)
def test_a_chart_whose_cells_did_not_change_stays_as_it_was(tmp_path, source):
    before, after = copied(tmp_path, series("str", "S!$A$1:$A$3", MONTHS) + series("num", source, AMOUNTS), {"F1": 1})
    assert after == before


@pytest.mark.parametrize(
    ("source", "points", "changes", "expected"),
    [
        ("S!$B$1:$B$3", AMOUNTS, {"B1": 5}, ["5", "10", "3.000"]),
        ("(S!$B$1,S!$B$2:$B$3)", AMOUNTS, {"B3": None}, ["1.0", "2.00"]),
        ("[0]!Moving", AMOUNTS, {"D1": 1}, ["2", "3"]),
        ("S!$B$1:$B$3", AMOUNTS[1:], {"B3": 9}, ["1", "2", "9"]),
        ("S!$B$1:$B$5", [*AMOUNTS, "0", "0"], {}, AMOUNTS),
        ("S!$B$1:$B$3", [], {}, ["1", "2", "3"]),
    ],
)
def test_only_the_points_of_changed_cells_are_set_anew(tmp_path, source, points, changes, expected):
    _, after = copied(tmp_path, series("str", "S!$A$1:$A$3", MONTHS) + series("num", source, points), changes)
    assert [point.text for point in etree.fromstring(after).iter("{*}v")] == MONTHS + expected
