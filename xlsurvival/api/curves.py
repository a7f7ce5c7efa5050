"""Curves and aging rates, from what a worksheet would be given."""

from typing import cast, get_args

from xlsurvival.api.arguments import heard, read
from xlsurvival.core.aging import Aging
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.sheet.arguments import Curve
from xlsurvival.sheet.reading.cells import Reading
from xlsurvival.sheet.tables.aging import AgingRate


def curve(text: object) -> SurvivorCurve:
    """A survivor curve: the share of units still in service, against age.

    Args:
        text: Curve text, such as "55-R2.5" or "WEIBULL(scale=28.5, shape=2.39)". Or a table of age and share
            surviving, whose points are joined by straight lines.

    Returns:
        The curve. Its `survival`, `density`, `hazard`, `remaining_life` and `retirement_rate` take one age or many, and
        `quantile` a share retired. It has a `mean`, a `median`, its `text`, and a life table from `to_frame()`.

    References:
        Oh, Rhee and Cho (2009), section 2.2, for the Iowa curves and their retirement rates. Franco et al. (2018),
        equations 1 to 4, for the Weibull curve.

    Examples:
        >>> import xlsurvival
        >>> print(f"{xlsurvival.curve('75-R3').remaining_life(17.5):.2f}")
        58.11
        >>> xlsurvival.curve({0: 1, 10: 0.5, 20: 0}).mean
        10.0
    """
    reading = Reading()
    found = text if isinstance(text, SurvivorCurve) else read(text, "curve", get_args(Curve)[1], reading)
    return cast(SurvivorCurve, heard(found, [*reading.notes, *reading.curve_notes], depth=4))


def aging(rates: object) -> Aging:
    """How fast a unit uses up its life, against the time since it was new.

    Args:
        rates: Six parameters (base, a, b, c, d, e) of the rate base ** (b * time ** a + c * sin(d * time) + e). Or a
            table of times and the rate from each, whose last rate may be "repeat" or "hold".

    Returns:
        The aging, for `with_aging`. Its `rate` and `age` take times, and its `time` takes equivalent ages.

    References:
        Nachlas and Cassady, equations 1, 5 and 18, and 29 to 32 for the six parameters.

    Examples:
        >>> import xlsurvival
        >>> print(f"{xlsurvival.aging([1.25, 0, 0, 7.5, 0.25, 0]).age(100):.2f}")
        183.77
        >>> print(xlsurvival.aging({0: 2, 8: 0.5, 16: 0, 24: "repeat"}).time(20))
        16.0
    """
    return rates if isinstance(rates, Aging) else read(rates, "aging", get_args(AgingRate)[1], Reading())
