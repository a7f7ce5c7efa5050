"""Two sets of choices on one account: the change in its accrual, by cause."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlsurvival.core.checks import Floats
from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.depreciation.schedule import Schedule, depreciation_schedule
from xlsurvival.core.doubts import prefixed
from xlsurvival.core.errors import InputError
from xlsurvival.core.frames import Framed

# In the order in which they are changed, each with the arguments of `depreciation_schedule` that it stands for. Those
# of the plant go with the curve, which ages an unaged account.
CAUSES = {
    "Life and curve": ("curve", "final_year", "final_month", "vintages", "costs"),
    "Net salvage": ("net_salvage", "terminal_salvage", "gross_salvage"),
    "Reserve": ("book_reserve", "removal_reserve", "negative_accruals"),
    "Procedure": ("procedure", "technique", "min_remaining_life", "true_up_years", "slices", "study_rounding"),
}


@dataclass(frozen=True)
class AccrualComparison(Framed):
    """A row for each cause: the `change` that it makes, and the `accrual` once it and those above it are changed."""

    cause: NDArray[np.object_]
    change: Floats
    accrual: Floats
    company: Schedule
    proposed: Schedule
    notes: tuple[str, ...]

    @property
    def total_change(self) -> float:
        return self.proposed.total_accrual - self.company.total_accrual


def compare_accruals(
    vintages: ArrayLike,
    costs: ArrayLike,
    study_year: int,
    company_curve: SurvivorCurve,
    proposed_curve: SurvivorCurve | None = None,
    company_salvage: float = 0.0,
    proposed_salvage: float | None = None,
    company_reserve: float | None = None,
    proposed_reserve: float | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    proposed_settings: Mapping[str, Any] | None = None,
) -> AccrualComparison:
    """Go from the company's accrual to the proposed one, a cause at a time. What is not proposed stays the company's.

    Args:
        vintages: The years in which the plant was placed.
        costs: The original cost that survives from each.
        study_year: The year of the study.
        company_curve: The company's survivor curve.
        proposed_curve: The proposed one.
        company_salvage: The company's net salvage, as a fraction of cost.
        proposed_salvage: The proposed one.
        company_reserve: The book reserve. By default, the theoretical reserve.
        proposed_reserve: The proposed one.
        settings: The company's keyword arguments of `depreciation_schedule`, such as {"procedure": "ELG"}.
        proposed_settings: Those that the proposal changes.

    Returns:
        The `change` by each `cause`, which add up to `total_change`; and the `company` and `proposed` schedules.

    References:
        Model-recalled practice in rebuttal testimony: see "Two sets of choices" in docs/depreciation.md.

    Examples:
        >>> import xlsurvival
        >>> found = xlsurvival.compare_accruals([2020], [1000], 2024, "10-SQ", "20-SQ", -0.2, -0.1)
        >>> found.change.round(6).tolist()
        [-60.0, -5.0, 0.0, 0.0]
    """
    known = {name for names in CAUSES.values() for name in names}
    for argument, given in (("settings", settings), ("proposed_settings", proposed_settings)):
        if strange := [name for name in given or {} if name not in known]:
            raise InputError(f"{strange[0]!r:.40} is no setting of a schedule. Leave it out.", argument)
    plant = {"vintages": vintages, "costs": costs, "study_year": study_year}
    company = plant | {"curve": company_curve, "net_salvage": company_salvage, "book_reserve": company_reserve}
    changes = {"curve": proposed_curve, "net_salvage": proposed_salvage, "book_reserve": proposed_reserve}
    company |= settings or {}
    proposed = company | {name: value for name, value in changes.items() if value is not None}
    return by_cause(company, proposed | dict(proposed_settings or {}))


def by_cause(company: Mapping[str, Any], proposed: Mapping[str, Any]) -> AccrualComparison:
    """The comparison of two whole sets of arguments of `depreciation_schedule`."""
    terms, steps = dict(company), [depreciation_schedule(**company)]
    for names in CAUSES.values():
        terms = {name: value for name, value in terms.items() if name not in names}
        terms |= {name: proposed[name] for name in names if name in proposed}
        steps.append(depreciation_schedule(**terms))
    first, last, accruals = steps[0], steps[-1], np.array([step.total_accrual for step in steps])
    notes = [note if note in last.notes else prefixed("Company: ", note) for note in first.notes]
    notes += [prefixed("Proposed: ", note) for note in last.notes if note not in first.notes]
    causes = np.array(list(CAUSES), dtype=object)
    return AccrualComparison(causes, np.diff(accruals), accruals[1:], first, last, tuple(notes))


def squared_differences(curve: SurvivorCurve, ages: Floats, surviving: Floats) -> float:
    """The sum of a curve's squared differences from an observed table, as fractions and with no weights."""
    return float(np.sum((curve.survival(ages) - surviving) ** 2))
