"""Seeded workbooks of formulas that are filled down beside untidy data: blanks, text, booleans and errors."""

import random

from support.raw_xlsx import Raw, Tab, dynamic, formula, table, workbook

from xlsurvival.hosts.headless.syntax import moved

DATA, FORMULAS = "ABCD", "EFGHIJ"
ODD = [None, None, "", "a", "A", "b*", "5", "2024-01-31", True, False, 0, Raw(' t="e"><v>#N/A</v>'), "1,5", 1e308]
# {v} is a value, {c} a cell in or near the row, {R} a column of the data, {M} a range that moves, {G} one that grows.
FORMS = """
    {v}+{v}  {v}-{v}-{v}  {v}*{v}  {v}/{v}  ({v})^2  -{v}  {v}%  {v}&{v}  ({v}={v})  ({v}<{v})  ({v}>={v})  ({v}<>{v})
    IF({v},{v},{v})  IF({v}>{v},{v})  IF({c}="",,{v})  IFERROR({v},{v})  IFNA({v},{v})  CHOOSE({v},{v},{v})
    MAX({v},{v})  MIN({c},{v})  SUM({c},{c})  SUM({M})  AVERAGE({G})  COUNT({v},{M})  COUNTA({G})  MAX({R})
    AND({v},{v})  OR({c},{v})  NOT({v})
    ROUND({v},1)  ROUNDDOWN({v},{v})  ABS({v})  SQRT({v})  INT({v})  MOD({v},3)  STDEV({M})
    ISNUMBER({v})  ISBLANK({c})  ISERROR({v})  N({v})  LEFT({v},{v})  LEN({v})  TEXT({v},"0.0")  YEAR({v})  EDATE({v},1)
    VLOOKUP({v},$A$2:$D${n},3,FALSE)  VLOOKUP({v},$A:$D,2)  MATCH({v},{R},0)  MATCH({v},{G},0)  INDEX({R},{v})
    INDEX({R},MATCH({v},{R},0))  _xlfn.XLOOKUP({v},{R},{R},"none")  LOOKUP({v},$A$2:$A${n},{R})  RANK({v},{R})
    SUMIF({R},{v},{R})  COUNTIF({G},{v})  SUMIFS({R},{R},{v},{R},">"&{v})  COUNTIFS({R},"<>"&{v},{R},"<="&{v})
    SUMPRODUCT(({R}={v})*{R})  SUMPRODUCT(--({R}>{v}),--({v}<>{R}),{R})  SUMPRODUCT({G},{G})  SUM({R}*2)  SUM(C:C*1)
    SUMPRODUCT(({G}<={v})*{G}*{c})
    OFFSET({c},1,0)  ROW()  ROW({c})  Rate  Above  Costs  T[[#This Row],[b]]  SUM(T[c])  _xlfn.LET(x,{v},x&x)
    SUBTOTAL(9,{G})  IOWA_PS("R3",20,{v})  IOWA_RL("L1",{v},{c})  IOWA_RR("S1",9,{c},{c})  IOWA_PS("R1",30,B{r}*505)
    CURVE_SURVIVAL(CURVE_WEIBULL(B{r}+1,2),{v})  CURVE_STATS("10-R2","Median")  UNKNOWN({v})
""".replace("This Row", "This_Row").split()
NAMES = {"Rate": "S!$B$3", "Above": "S!$C1048576", "Costs": "S!$C$2:$C$9"}


class _Writer:
    def __init__(self, rng, column, last, circular):
        self.rng, self.last, self.own = rng, last, FORMULAS[column]
        self.earlier = DATA + FORMULAS[:column]
        self.above = DATA + FORMULAS if circular else self.earlier + self.own

    def __getitem__(self, key):
        pick = self.rng.choice
        if key == "v":
            return pick([self.expression, self.cell, self.cell, self.cell, self.constant])()
        return {
            "c": self.cell,
            "R": lambda: f"${(letter := pick(self.earlier))}$2:${letter}${self.last}",
            "M": lambda: pick(["A2:D2", f"{(letter := pick(self.earlier))}2:{letter}80", f"{letter}$5:{letter}2"]),
            "G": lambda: pick([f"{(letter := pick(self.earlier))}$2:{letter}2"] * 3 + [f"{self.own}$1:{self.own}1"]),
            "n": lambda: self.last,
            "r": lambda: 2,
        }[key]()

    def constant(self):
        return self.rng.choice(["0", "1", "2", "2.5", '""', '"a"', "TRUE", "#DIV/0!", "$B$2", "$D$3"])

    def cell(self):
        pick = self.rng.choice
        return pick([f"{pick(self.earlier)}2"] * 8 + [f"{pick(self.earlier)}3", f"{pick(self.above)}1"])

    def expression(self):
        return self.rng.choice(FORMS).replace("This_Row", "This Row").format_map(self)


def random_book(seed, circular=False):
    """The bytes of a workbook with a sheet S. With `circular`, a formula may read any column of the row above."""
    rng = random.Random(seed)
    last, odd = rng.choice([6, 12, 90, 150]), rng.choice([0, 0.03, 0.4])
    cells = dict(zip(["A1", "B1", "C1", "D1"], "abcd", strict=True))
    for row in range(2, last + 1):
        tidy = row, rng.randint(0, 4), round(rng.uniform(-5, 40), 2), rng.choice(["a", "B", "c"])
        for letter, value in zip(DATA, tidy, strict=True):
            if (value := rng.choice(ODD) if rng.random() < odd else value) is not None:
                cells[f"{letter}{row}"] = value
    for column, letter in enumerate(FORMULAS):
        writer = _Writer(rng, column, last, circular)
        while len(text := writer.expression()) > 300:
            pass
        kind = rng.choice(["plain", "plain", "shared", "dynamic"])
        for row in range(2, last + 1):
            address, own = f"{letter}{row}", moved(text, row - 2, 0)
            if kind == "shared":
                cells[address] = formula(text * (row == 2), attributes=f't="shared" si="{column}"')
            elif rng.random() > 0.02:
                cells[address] = dynamic(own, address) if kind == "dynamic" else formula(own)
    return workbook({"S": Tab(cells, hidden=(3,), tables=[table("T", f"A1:D{last - 1}", list("abcd"))])}, NAMES)
