"""Downtimes and costs that are probably swapped, or in another unit than the curve."""

from collections.abc import Iterator

from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.curves.doubts import typical_life
from xlsurvival.core.doubts import Caution

_LONGEST_REPAIR = 0.25  # of the life
_LONGEST_YEARS = 100


def downtime_doubts(curve: SurvivorCurve, repair_time: float, pm_time: float) -> Iterator[str]:
    """The downtimes of a policy for availability."""
    if pm_time > repair_time > 0:
        yield Caution(
            f"Preventive maintenance ({pm_time:g}) takes longer than a repair ({repair_time:g}), so it can never pay. "
            "Check their order: the repair time comes first."
        )
    if repair_time > _LONGEST_REPAIR * (life := typical_life(curve)):
        yield Caution(
            f"A repair takes {repair_time:g}, against a life of {life:.4g}. Give both downtimes in the curve's own "
            "unit of time: for a curve in years, 48 hours is 48/8766."
        )


def cost_doubts(failure_cost: float, planned_cost: float) -> Iterator[str]:
    """The costs of a policy under which a failure renews the unit."""
    if planned_cost > failure_cost > 0:
        yield Caution(
            f"A planned replacement ({planned_cost:,.10g}) costs more than a failure ({failure_cost:,.10g}), so it can "
            "never pay. Give the failure's cost first, and count the replacement in it."
        )


def assumed_years(curve: SurvivorCurve) -> str:
    """What to say of a curve that is discounted as if in years, with no word that it is."""
    note = (
        f"The curve, with its life of {(life := typical_life(curve)):.4g}, is taken to be in years for discounting. "
        "If it is in months, give the option `units_per_year=12`; if in years, `units_per_year=1`."
    )
    return Caution(note) if life > _LONGEST_YEARS else note
