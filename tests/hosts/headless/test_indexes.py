"""What is answered from an index, against a plain look at every row."""

import math
import operator
import random
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.raw_xlsx import Raw, column, dynamic, workbook

from xlsurvival import CellError
from xlsurvival.hosts.headless import calculate, indexes, series
from xlsurvival.hosts.headless.signatures import SHORTCUTS
from xlsurvival.hosts.headless.totals import Totals, digest_of

ROWS = 220
ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@given(st.lists(st.floats(-1e300, 1e300) | st.sampled_from([None, "a", 0.1]), min_size=1), st.randoms())
def test_any_stretch_has_its_exact_sum_and_its_extremes(cells, rng):
    cells *= 40
    totals = Totals(lambda start, stop: digest_of(cells[start:stop]))
    for _ in range(8):
        start, stop = sorted(rng.randint(0, len(cells)) for _ in "ab")
        numbers, found = [cell for cell in cells[start:stop] if type(cell) is float], totals.between(start, stop)
        assert (found.total, found.numbers) == (float(sum(map(Fraction, numbers))), len(numbers))
        assert [edge(found.extremes, default=0) for edge in (min, max)] == [
            edge(numbers, default=0) for edge in (min, max)
        ]


def meets(cell, symbol, wanted):
    if symbol in ORDERS:
        return type(cell) is type(wanted) and ORDERS[symbol](cell, wanted)
    return (cell == wanted) == (symbol == "=")


def ledger(rng):
    """Groups, years and amounts, with gaps."""
    pools = [["x", "y", "z", None], [*range(2000, 2012), None, "none"], [0.1, 2.5, -7.0, 1e9, None, "free"]]
    return [[float(cell) if type(cell) is int else cell for cell in rng.choices(pool, k=ROWS)] for pool in pools]


WINDOWS = {
    "fixed": lambda row: (1, ROWS),
    "growing": lambda row: (1, row),
    "shrinking": lambda row: (row, ROWS),
    "sliding": lambda row: (row, row + 70),
}


@pytest.mark.parametrize("window", WINDOWS)
@pytest.mark.parametrize("chained", [False, True], ids=["settled", "still being calculated"])
@pytest.mark.parametrize("seed", range(3))
def test_criteria_and_look_ups(window, chained, seed):
    rng = random.Random(seed)
    _, years, amounts = data = ledger(rng)
    cells = {
        place: value
        for letter, values in zip("ABC", data, strict=True)
        for place, value in column(letter, values).items()
    }
    for row in range(2, ROWS + 1) if chained and window == "growing" else ():  # each amount waits for the row above
        cells[f"C{row}"] = (
            f"=IF(ISERROR(E{row - 1}),0,{amounts[row - 1] if type(amounts[row - 1]) is float else chr(34) * 2})"
        )
    for row in range(1, ROWS + 1, 50) if chained and window != "growing" else ():
        cells[f"B{row}"], years[row - 1] = f"=2003+{row % 7}", 2003.0 + row % 7
    expected = []
    for row in range(1, ROWS + 1):
        top, bottom = WINDOWS[window](row)
        a, b, c = (f"{letter}{top}:{letter}{bottom}" for letter in "ABC")
        tests = [(0, rng.choice(["=", "=", "<>"]), rng.choice("xyq"))][: rng.randint(0, 1)]
        tests += [
            (1, rng.choice([*ORDERS, "=", "<>"]), float(rng.randint(1999, 2012))) for _ in range(rng.randint(1, 2))
        ]
        written = ",".join(f'{(a, b)[at]},"{symbol}{wanted}"' for at, symbol, wanted in tests)
        rows = list(zip(*([*values, *[None] * 70][top - 1 : bottom] for values in data), strict=True))
        chosen = [line[2] for line in rows if all(meets(line[at], *test) for at, *test in tests)]
        numbers, year = [cell for cell in chosen if type(cell) is float], tests[-1][2]
        cells |= {f"E{row}": f"=SUMIFS({c},{written})", f"F{row}": f"=COUNTIFS({written})"}
        cells |= {f"G{row}": f"=_xlfn.MAXIFS({c},{written})", f"H{row}": f"=IFERROR(MATCH({year},{b},0),0)"}
        cells |= {f"I{row}": f"=SUM({c})", f"J{row}": f"=SUMPRODUCT({b},{c})", f"K{row}": f"=SUBTOTAL(9,{c})"}
        products = [line[1] * line[2] for line in rows if type(line[1]) is float is type(line[2])]
        place = next((at for at, line in enumerate(rows, 1) if line[1] == year), 0)
        total = math.fsum(line[2] for line in rows if type(line[2]) is float)
        expected.append(
            [math.fsum(numbers), len(chosen), max(numbers, default=0), place, total, math.fsum(products), total]
        )
    assert calculate(workbook({"S": cells})).rows(f"E1:K{ROWS}") == expected


PICKING = [
    "SUMPRODUCT(($A$1:$A$99{s}D{r})*$C$1:$C$99)",
    "SUMPRODUCT(--(D{r}{s}$A$1:$A$99),--($B$1:$B$99>=D{r}),--($B$1:$B$99<2009),$C$1:$C$99)",
    'SUMPRODUCT(($A$1:$A$99&""{s}D{r}&"")*($B$1:$B$99<>2003)*2,$C$1:$C$99,$C$1:$C$99)',
    "SUMPRODUCT(($A$1:$B$99{s}D{r})*1)",
    "SUMPRODUCT($A$1:$A$99{s}D{r})",
    "SUMPRODUCT(--($A$1:$A$99{s}D{r}),$C$1:$C$98)",
    "SUMPRODUCT(($A$1:$A{e}{s}D{r})*$C$1:$C{e}*B{r}/4)",
    "SUMPRODUCT(B{r}:B{e}*C{r}:C{e}+$D$6,--(B{r}:B{e}{s}2005))",
    "SUMPRODUCT((LEN($A$1:$A$99){s}{r}/4)*$C$1:$C$99*D{r})",
    "SUMPRODUCT((B:B{s}D{r})*1,C:C)",
    "SUM(($B$1:$B$99+1{s}D{r})*($A$1:$A$99=Wanted))",
]


@pytest.mark.parametrize("seed", range(8))
def test_a_sum_of_products_that_picks_rows(seed, monkeypatch):
    rng = random.Random(seed)
    odd = [None, "", "X", True, False, 0, 2003, 0.3, 0.1 + 0.2, "2003"] + [Raw(' t="e"><v>#N/A</v>')] * (seed == 0)
    amounts = [0.1, 2.5, -7, None] + ["free"] * (seed == 1)
    cells = column("A", rng.choices([*odd, "x"], k=99)) | column("C", rng.choices(amounts, k=99))
    cells |= column("B", rng.choices([*range(2000, 2012), None], k=99)) | column("D", [*odd, "x", "zz", 2005.5])
    for letter, form in zip("EFGHIJKLMNO", PICKING, strict=True):
        for row in range(1, 15):
            text = form.format(r=row, e=80 + row, s=rng.choice(["=", "<>", *ORDERS]))
            cells[f"{letter}{row}"] = dynamic(text, f"{letter}{row}")
    source = workbook({"S": cells}, {"Wanted": "S!$D$3"})

    def results():
        return [
            [cell.code if isinstance(cell, CellError) else round(cell, 6) for cell in row]
            for row in calculate(source).rows("E1:O14")
        ]

    quick = results()
    for name in list(SHORTCUTS):
        monkeypatch.delitem(SHORTCUTS, name)
    assert quick == results()


@pytest.mark.parametrize(
    "text",
    [
        "=SUMIF($A$1:A{r},A{r},$B$1:B{r})",
        "=COUNTIF(C$1:C{p},A{r})+A{r}",
        "=VLOOKUP(A{r},A{r}:B2000,2,FALSE)",
        "=SUMPRODUCT(($A$1:$A$2000=A{r})*$B$1:$B$2000*B{r})",
        "=SUMPRODUCT(($A$1:A{r}=A{r})*$B$1:B{r})",
    ],
)
def test_the_cells_that_are_indexed_grow_about_as_the_rows_do(text, monkeypatch):
    """Every row indexing its own range would come to two million cells."""
    sizes, start = [], series.Vector.__init__
    monkeypatch.setattr(
        series.Vector, "__init__", lambda self, cells, *rest: sizes.append(len(cells)) or start(self, cells, *rest)
    )
    cells = column("A", [row % 9 for row in range(2000)]) | column("B", range(2000))
    done = calculate(workbook({"S": cells | column("C", [text.format(r=row, p=row - 1) for row in range(2, 2001)], 2)}))
    assert not done.failures and 2000 < sum(sizes) < 60_000


def test_indexes_that_outgrow_their_room_are_dropped_and_the_answers_stay(monkeypatch):
    cells = column("A", range(1, 301)) | column("B", [f"=MATCH({row},A$1:A{row})" for row in range(1, 301)])
    monkeypatch.setattr(indexes, "_LEAST_ROOM", 0)
    done = calculate(workbook({"S": cells}))
    assert done.rows("B1:B300") == done.rows("A1:A300")
    assert (
        sum(len(one.cells) for one in done.interpreter.indexes._kept.values() if isinstance(one, series.Vector)) < 3000
    )
