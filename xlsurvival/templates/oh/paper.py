"""What Oh, Rhee and Cho print, and the sheet that checks it."""

from dataclasses import replace

from xlsurvival.templates.kit import Area, Book, Call, Page, PrintedFigure, against_the_paper, holds

# The paper's tables, column by column.
VINTAGES = tuple(range(2000, 2009))
BALANCES = (120, 140, 160, 210, 285, 360, 510, 635, 810)
S0_RATES = (0.1142, 0.0880, 0.0765, 0.0656, 0.0551, 0.0444, 0.0330, 0.0199, 0.0035)
S0_RETIRED = (14, 12, 12, 14, 16, 16, 17, 13, 3)
S1_RATES = (0.1171, 0.0960, 0.0766, 0.0586, 0.0421, 0.0271, 0.0142, 0.0046, 0.0002)
S1_RETIRED = (14, 13, 12, 12, 12, 10, 7, 3, 0)
ENDING = (106, 128, 148, 196, 269, 344, 493, 622, 807)
UNIT_COSTS = (63, 73, 75, 79, 85, 87, 92, 91, 92)
RETIRED_DOLLARS = (882, 876, 900, 1106, 1360, 1392, 1564, 1183, 276)
BALANCE_DOLLARS = (7560, 10220, 12000, 16590, 24225, 31320, 46920, 57785, 74520)
ENDING_DOLLARS = (6678, 9344, 11100, 15484, 22865, 29928, 45356, 56602, 74244)


def lay_out(book: Book, first: Area, second: Area) -> None:
    """Add the sheet. `first` and `second` are Tables 2 and 3 as computed."""
    dollar_years = sum(vintage * dollars for vintage, dollars in zip(VINTAGES, BALANCE_DOLLARS, strict=True))
    fingerprint = [holds("Vintages", [VINTAGES]), f"SUMPRODUCT(Vintages,Balances,Unit_costs)={dollar_years}"]
    fingerprint += ["Experience_year=2008", "Actual=117", 'First_type="S0"', 'Second_type="S1"']
    fingerprint += ["First_life=10", "Second_life=10"]
    page = against_the_paper(book, [36, 11, 14, 10, 62], fingerprint, wide=False)

    def by_vintage(what: str, printed: tuple[float, ...], formula: str, decimals: int = 0) -> list[PrintedFigure]:
        return [
            PrintedFigure(f"{what}, {vintage}", value, f"INDEX({formula},{row})", decimals)
            for row, (vintage, value) in enumerate(zip(VINTAGES, printed, strict=True), 1)
        ]

    rates = by_vintage("Rate", S0_RATES, first.column("Retirement rate"), 4)
    retired = by_vintage("Retired", S0_RETIRED, first.column("Retired"))
    why = "The printed rate is that of the next interval, ages 8.5 to 9.5."
    rates[0] = replace(rates[0], exact=0.1004, why=why)
    retired[0] = replace(retired[0], exact=12, why="It follows from the misprinted rate.")
    rates[3] = replace(rates[3], exact=0.0657, why="One out in the last place.")
    why = "The rounded rows give 115. A life of 9.875 retires 117."
    # Tables 4 to 6 start from Table 2's retirements as printed, with its misprint.
    printed = "{" + ";".join(map(str, S0_RETIRED)) + "}"
    balances, costs = (f"INDEX({name},1):INDEX({name},9)" for name in ("Balances", "Unit_costs"))
    left = f"{balances}-{printed}"

    def dollars(what: str, column: tuple[int, ...], total: int, units: str) -> list[PrintedFigure]:
        priced = Call("CM_PRICE", "INDEX(Vintages,1):INDEX(Vintages,9)", units, costs)
        rows = by_vintage(what, column, priced.pick("Money"))
        return [*rows, PrintedFigure(f"{what}, total", total, priced.pick("Total money"), 0)]

    ending = [
        PrintedFigure(f"Ending balance, {vintage}", value, f"INDEX(Balances,{row})-{gone}", 0)
        for row, (vintage, value, gone) in enumerate(zip(VINTAGES, ENDING, S0_RETIRED, strict=True), 1)
    ]
    sections = {
        "Table 1": [PrintedFigure("Total balance", 3230, "Total_balance", 0)],
        "Table 2": [*rates, *retired, PrintedFigure("Total simulated retirements", 117, "First_total", 0, 114, why)],
        "Table 3": [
            *by_vintage("Rate", S1_RATES, second.column("Retirement rate"), 4),
            *by_vintage("Retired", S1_RETIRED, second.column("Retired")),
            PrintedFigure("Total of the rounded rows", 83, _rounded_total(second), 0),
        ],
        "Table 4, from Table 2's retirements as printed": [
            *ending,
            PrintedFigure("Ending balance, total", 3113, f"Total_balance-SUM({printed})", 0),
        ],
        "Table 5, from the same": dollars("Dollars retired", RETIRED_DOLLARS, 9539, printed),
        "Table 6, from the same": [
            *dollars("Dollars on 1 January", BALANCE_DOLLARS, 281_140, balances),
            *dollars("Dollars on 31 December", ENDING_DOLLARS, 271_601, left),
        ],
    }
    _compare(page, sections)


def _rounded_total(table: Area) -> str:
    return f"SUMPRODUCT(INT(0.5+{table.cell('Retired')}:{table.cell('Retired', len(VINTAGES) - 1).partition('!')[2]}))"


def _compare(page: Page, sections: dict[str, list[PrintedFigure]]) -> None:
    row = 6
    for heading, comparisons in sections.items():
        page.heading(f"A{row}", heading)
        if heading.startswith("Table 4"):
            page.break_pages([row - 1])
        page.compare(f"A{row + 1}", comparisons)
        row += len(comparisons) + 3
