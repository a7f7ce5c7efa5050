"""The input columns of a register of units, which three workbooks take."""

from collections.abc import Sequence
from typing import Any

from xlsurvival.templates.kit import Entry, rules
from xlsurvival.templates.kit.styles import YEAR_OR_DATE

PASTE_STEP = (
    "clear the shaded columns and paste your units, with years or dates. Leave the removal blank for a unit still "
    "in use."
)


def dates(installed: Sequence[Any], removed: Sequence[Any]) -> list[Entry]:
    """When each unit was installed and removed."""
    return [
        Entry("Installed", installed, rules.YEAR_OR_DATE, YEAR_OR_DATE, "Installed"),
        Entry("Removed", removed, rules.REMOVAL, YEAR_OR_DATE, "Removed"),
    ]


def register(names: Sequence[Any], installed: Sequence[Any], removed: Sequence[Any]) -> list[Entry]:
    """Those dates, between each unit's name and its quantity."""
    quantity = Entry("Quantity (optional)", (), rules.NOT_NEGATIVE, name="Quantity")
    return [Entry("Unit", names, rules.TEXT, name="Unit"), *dates(installed, removed), quantity]
