"""The constants of the Iowa curves, and how far each curve is verified.

The constants are model-recalled and then checked as `EVIDENCE` says. They are not a transcription of Winfrey's
Bulletin 125. In them x is (age as a percent of average life - 100) / 10.
"""

from typing import Literal, NamedTuple


class Pearson1(NamedTuple):
    """The frequency y0 (1 + (x - c) / a1) ** m1 (1 - (x - c) / a2) ** m2."""

    y0: float
    c: float
    a1: float
    m1: float
    a2: float
    m2: float


class Pearson2(NamedTuple):
    """The frequency y0 (1 - (x - c) ** 2 / a_squared) ** m, on one side of c or both."""

    y0: float
    c: float
    a_squared: float
    m: float
    side: Literal["left", "right", "both"] = "both"


class Power(NamedTuple):
    """The survival weight (1 - age / max_age) ** power, with age as a percent of average life."""

    weight: float
    max_age: float
    power: float


EQUATIONS: dict[str, tuple[Pearson1 | Pearson2 | Power, ...]] = {
    "L0": (
        Pearson2(6.24256418, -5.06, 24.60758105, 0.4411811, "left"),
        Pearson2(6.24256418, -5.06, 1569.183739, 7.75906308, "right"),
    ),
    "L1": (
        Pearson2(7.45095687, -4, 85.495, 4.77742941, "left"),
        Pearson2(7.45095687, -4, 697.8983268, 4.74147112, "right"),
    ),
    "L2": (
        Pearson1(6.2, 0.56632298, 10.56632298, 2.00691507, 18.11962398, 4.15639835),
        Pearson1(4.03141046, -1.98831766, 4.902582, 2.7336083, 12.07825433, 8.19831032),
    ),
    "L3": (
        Pearson1(6.12, 0.69997304, 9.94997304, 2.51767682, 13.35543784, 3.7216323),
        Pearson1(8.1972228, -1.22119072, 6.98766177, 10.15754029, 16.85048078, 25.90598437),
    ),
    "L5": (
        Pearson1(12.76925713, 0.088, 5.95, 4.7715, 10.75, 9.4275),
        Pearson1(16.28938438, -0.161, 4.0, 11.8, 5.7, 17.24),
    ),
    "R1": (
        Pearson1(4.889215, -2.1, 19.0820031, 2.16036988, 12.2, 1.02056945),
        Pearson1(2.459275, 2.03848, 9.25013197, 1.69374074, 6.76380495, 0.96968),
    ),
    "R2": (
        Pearson1(6.8946571, -0.47, 30.05448169, 9.16816044, 9.05171312, 2.06241419),
        Pearson1(3.3442811, 0.47, 91.604651, 100, 7.8, 7.6),
    ),
    "R3": (
        Pearson1(9.4035297069, -0.235, 17.6180137, 7.95, 7.185, 2.65),
        Pearson1(5.5945716839, 0.698, 17.31323077, 27.8, 6.252, 9.4),
    ),
    "R4": (
        Pearson1(15.20129316, -0.11, 17.926832, 14.0585086, 5.418011, 3.5511201),
        Pearson1(5.85667821, 0.7, 2.567837, 3.6687945, 3.4539875, 5.27997721),
    ),
    "S0": (Pearson2(6.95219904, 0, 100, 0.7485714),),
    "S1": (Pearson2(9.08025966, 0, 100, 1.8283997),),
    "S2": (Pearson2(11.91103882, 0, 100, 3.70009374),),
    "S3": (Pearson2(15.61048797, 0, 100, 6.9015918),),
    "S4": (Pearson2(22.32936082, 0, 81, 11.9353794),),
    "S5": (Pearson2(33.22051575, 0, 64, 21.4378217),),
    "S6": (Pearson2(52.47259169, 0, 49, 41.6341422),),
    "O1": (Power(1, 200, 1),),
    "~O2": (Power(0.67693963, 147.98121, 1), Power(0.32306037, 309, 1)),
    "~O3": (Power(0.15074085, 382, 1), Power(0.84925915, 382, 3.55587473)),
    "~O4": (Power(0.24801212, 440, 1), Power(0.75198788, 440, 6.282)),
}

# The mean of known curves, each drawn in toward its average life, or spread out from it, by a factor.
SQUEEZED = {"~L4": {"L3": 0.7005, "L5": 1.4275}, "~R5": {"R4": 0.6803}}

# Saved text may have a tilde on a curve that is known. That SC is another firm's name for O1 is model-recalled.
OTHER_NAMES = {"~L5": "L5", "SC": "O1"}

# Survival is the mean of the two neighbours'.
HALVES = {
    **{f"L{n}.5": (f"L{n}", f"L{n + 1}") for n in range(3)},
    "~L3.5": ("L3", "~L4"),
    "~L4.5": ("~L4", "L5"),
    "S-0.5": ("O1", "S0"),
    **{f"S{n}.5": (f"S{n}", f"S{n + 1}") for n in range(6)},
    "R0.5": ("O1", "R1"),
    **{f"R{n}.5": (f"R{n}", f"R{n + 1}") for n in range(1, 4)},
    "~R4.5": ("R4", "~R5"),
}

_RECALLED = "Constants model-recalled. "
_GROUPS = {
    "R3": (
        "Published values",
        _RECALLED + "Gives all 23 remaining lives of a filed 75-R3 schedule within 0.0051 years.",
    ),
    "S0 S1": (
        "Published values",
        _RECALLED + "Gives the retirement rates of Oh et al., Tables 2 and 3, within 0.0001.",
    ),
    "S3": (
        "Published values, coarsely",
        _RECALLED + "Gives the US Bureau of Economic Analysis's modified S-3 table within 0.15 points, "
        "with an inferred age offset.",
    ),
    "L0 L1 L2 L3 R2 R4": ("Area and mean", _RECALLED + "Area and mean both come to 100 within 0.007, untuned."),
    "L5": (
        "Area and mean",
        _RECALLED + "Area and mean come to 100.0000003 and 100.0013, untuned. The signs of its two offsets are those "
        "that put the mode left of the mean.",
    ),
    "S2 S4 S5 S6": ("Area", _RECALLED + "Area comes to 100 within 0.0001, untuned; the mean is 100 by symmetry."),
    "R1": (
        "Unverified",
        "Shape constants model-recalled. Its two amplitudes were solved from area and mean, so those prove nothing.",
    ),
    "O1": ("Definition", "Definition, model-recalled: a straight line to 200% of life."),
    "SQ": ("Definition", "Definition, model-recalled: everything retires at 100% of life."),
    "~L4": (
        "Stand-in",
        "Constants not known. The mean of L3 and L5, each brought to the geometric mean of their spreads; predicting "
        "six known curves in this way missed by 0.5 to 1.6 points of survival.",
    ),
    "~R5": (
        "Stand-in",
        "Constants not known. R4 drawn in toward its average life; predicting known curves from one neighbour in this "
        "way missed by 0.2 to 4.0 points of survival.",
    ),
    "~O2 ~O3 ~O4": (
        "Stand-in",
        "Constants not known. Made to meet a recalled starting frequency, a recalled maximum life and a mean of 100. "
        "Its error is unknown.",
    ),
}

# For each curve, a word or two for its standing, and the evidence.
EVIDENCE = {name: evidence for names, evidence in _GROUPS.items() for name in names.split()} | {
    name: (
        "Stand-in" if name.startswith("~") else "Half curve",
        f"Definition, model-recalled: the mean of the survival of {lower} and {upper}. As well verified as they are.",
    )
    for name, (lower, upper) in HALVES.items()
}
