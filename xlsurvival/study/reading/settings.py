"""The options of a study: those of the functions that it calls, and its own."""

from collections.abc import Mapping
from dataclasses import fields
from functools import cache
from typing import Any, TypeVar

from xlsurvival.core.doubts import reworded
from xlsurvival.core.errors import InputError
from xlsurvival.functions.depreciation.bands import BandOptions
from xlsurvival.functions.depreciation.ledger import CODE_OPTIONS
from xlsurvival.functions.depreciation.lives import SprOptions
from xlsurvival.functions.depreciation.rates import ScheduleOptions
from xlsurvival.sheet.reading.cells import Reading, as_cells
from xlsurvival.sheet.reading.kinds import Text, choice
from xlsurvival.sheet.reading.layouts import Single
from xlsurvival.sheet.reading.options import read_options
from xlsurvival.sheet.registry import REGISTRY, OptionSet
from xlsurvival.sheet.spelling import spelled
from xlsurvival.study.reading.groups import CHARTS, account_name

# A study fits as filings do, and so not quite as IOWA_FIT does by default.
DEFAULTS = {"min_exposure": 0.01, "weighted": False, "stand_ins": False, "life_step": 1.0, "band_step": 10}
BY_ACCOUNT, ALONE = "account", "none"
# These cannot differ from one account to another.
WHOLE_STUDY = *CODE_OPTIONS, "preset", "study_year", "year_end_balances", "company", "chart_of_accounts"
OWN_ONLY = "removal_reserve"  # and this is an amount, which cannot hold for several
_RENAMED: dict[type, dict[str, str]] = {
    SprOptions: {"method": "spr_method", "from_": "spr_from", "to": "spr_to", "interval": "spr_interval"},
    BandOptions: {"width": "band_width", "step": "band_step"},
}
_OWN = {
    "company": Single(Text(account_name)),
    "pool": Single(choice(BY_ACCOUNT, ALONE, accounts=BY_ACCOUNT, yes=BY_ACCOUNT, no=ALONE)),
    "chart_of_accounts": Single(choice(*CHARTS)),
}
_Options = TypeVar("_Options")


@cache
def option_layouts() -> dict[str, Single]:
    """How each option is read, by its name in a study."""
    sets = [each.layout for name in ("RR_BANDS", "SPR_FIT", "DEPR_SCHEDULE") for each in REGISTRY[name].arguments]
    return {
        _RENAMED.get(options.build, {}).get(name, name): layout  # type: ignore[call-overload]
        for options in sets
        if isinstance(options, OptionSet)
        for name, layout in options.layouts.items()
    } | _OWN


def read_settings(text: str) -> dict[str, Any]:
    """The options in text such as "procedure=ELG; t_cut=60"."""
    settings = read_options(as_cells(text), option_layouts(), Reading()) if text.strip() else {}
    if OWN_ONLY in settings:
        raise InputError("Each account has its own. Give it as a column of the choices.", f"options.{OWN_ONLY}")
    return settings


def worded(message: str) -> str:
    """A message with the names that its options have in a study."""
    return reworded(
        spelled(message),
        lambda text: text.replace('option "from"', 'option "spr_from"').replace('"step"', '"band_step"'),
    )


def options_for(kind: type[_Options], settings: Mapping[str, Any]) -> _Options:
    """One function's options, out of the study's settings."""
    given = DEFAULTS | dict(settings)
    # A setting for the whole study applies to the accounts that can take it.
    if kind is ScheduleOptions:
        given["slices"] = given.get("slices", False) and given.get("procedure") == "ELG"
        given["true_up_years"] = (
            given.get("true_up_years") if given.get("technique", "remaining life") != "remaining life" else None
        )
    names = {each.name: _RENAMED.get(kind, {}).get(each.name, each.name) for each in fields(kind)}  # type: ignore[arg-type]
    return kind(**{name: given[source] for name, source in names.items() if source in given})
