"""What Nachlas and Cassady print, and the sheet that checks it."""

from xlsurvival.templates.kit import Area, Book, PrintedFigure, against_the_paper, holds

# Table 1: case, vintage, base, a, b, c, d, e.
CASES = (
    ("I", 1, 1.25, 0, 0, 0, "–", 0),
    ("II", 1, 1.25, 0, 0, 7.5, 0.25, 0),
    ("II", 2, 1.20, 0, 0, 6.0, 0.25, -0.8),
    ("III", 1, 1.25, 0, 0.20, 7.5, 0.25, 0),
    ("III", 2, 1.20, 0, 0.25, 6.0, 0.25, -0.8),
    ("IV", 1, 1.25, 0.6, 0.20, 7.5, 0.25, 0),
    ("IV", 2, 1.20, 0.7, 0.25, 6.0, 0.25, -0.8),
)
# Table 2's three figures, each as printed and as an independent solution of the paper's equations gives it.
_TABLE_2 = (
    ((0.9608, 0.9607510), (511, 510.655), (0.9608, 0.9607510)),
    ((0.9206, 0.9203551), (300, 277.960), (0.9306, 0.9301232)),
    ((0.9546, 0.9545132), (453, 453.376), (0.9556, 0.9553094)),
    ((0.9161, 0.9158567), (300, 252.959), (0.9274, 0.9270929)),
    ((0.9523, 0.9522182), (453, 428.286), (0.9536, 0.9533234)),
    ((0.7439, 0.8106873), (152, 127.148), (0.8826, 0.8868389)),
    ((0.6754, 0.8031038), (126, 126.653), (0.8957, 0.8972642)),
)
CURVE = "WEIBULL(scale=1000, shape=2)"
NOMINAL, TAILORED, BEST = "A under nominal policy", "Optimal tailored policy", "A under tailored policy"


def lay_out(book: Book, plans: Area) -> None:
    """Add the sheet. `plans` is Table 2 as computed."""
    fingerprint = [holds("Parameters", (case[2:] for case in CASES)), f'Curve="{CURVE}"']
    page = against_the_paper(book, [44, 10, 11, 11, 78], [*fingerprint, "Repair_time=50", "PM_time=10", "Policy=511"])
    page.print_on_one_page()
    page.paragraph(
        "A6:E6",
        "Only Case I of the printed Table 2 follows from Table 1 and equation 32. Each other figure is checked against "
        "a separate solution of the paper's equations. Equation 34 is printed without a factor t in its integrals: "
        "uptime is the area under the reliability curve up to the interval.",
    )
    comparisons = [PrintedFigure("Optimal policy for nominal aging, in the text", 511, "Nominal_optimum", 0)]
    for at, (header, decimals) in enumerate(((NOMINAL, 4), (TAILORED, 0), (BEST, 4))):
        for row, (case, figures) in enumerate(zip(CASES, _TABLE_2, strict=True)):
            printed, exact = figures[at]
            same = round(exact, decimals) == printed
            why = "" if same else _why(header, printed, exact)
            label = f"{case[0]}-{case[1]}: {header}"
            comparisons.append(
                PrintedFigure(label, printed, plans.cell(header, row), decimals, None if same else exact, why)
            )
    page.compare("A8", comparisons)


def _why(header: str, printed: float, exact: float) -> str:
    if header != TAILORED:
        side = "high" if printed > exact else "low"
        return f"Printed {abs(printed - exact):.4f} too {side}: it does not follow from Table 1 and equation 32."
    if abs(printed - exact) < 1:
        return "The same peak, printed a little under it."
    return "Availability has a peak every 25.1 time units. The printed policy is near a lower one."
