"""Studies of rows given in a test, and a small generated utility that has one of everything."""

import csv
import warnings

import numpy as np
import openpyxl
from support.plant import additions_of, ledger_of

from xlsurvival.core.curves import Iowa
from xlsurvival.study import run_study

FEW = "curves=R3, L1, SQ"
HEADER = ["Account", "Vintage", "Year", "Amount", "Kind"]
BALANCES = [
    ["Account", "Vintage", "Original Cost"],
    [364, 1970, 100000],
    [364, 1990, 400000],
    [364, 2010, 900000],
    [364, 2023, 600000],
]


def write(path, rows, **form):
    with path.open("w", newline="", encoding=form.pop("encoding", "utf-8")) as stream:
        csv.writer(stream, **form).writerows(rows)
    return path


def lines(text):
    """Rows from text with one on each line."""
    return list(csv.reader(line.strip() for line in text.strip().splitlines()))


def study_of(folder, ledger, choices=None, options="", name="out.xlsx", **more):
    """Each input is rows, text with a row on each line, or a path."""

    def path(role, given):
        given = lines(given) if isinstance(given, str) else given
        return write(folder / f"{role}.csv", given) if isinstance(given, list) else given

    more |= {role: path(role, more[role]) for role in ("compare", "curves") if role in more}
    with warnings.catch_warnings(action="ignore"):
        return run_study(
            path("ledger", ledger), folder / name, choices=path("choices", choices), options=options, **more
        )


def by_name(study):
    return {account.name: account for account in study.accounts}


def table_of(rows, top=3):
    """A sheet's rows below its header, by their first cell and then by header."""
    return {row[0]: dict(zip(rows[top], row, strict=False)) for row in rows[top + 1 :] if row[0]}


def sheet_rows(path, sheet):
    return list(openpyxl.load_workbook(path, data_only=True)[sheet].iter_rows(values_only=True))


def own_tables(**shapes):
    """A file of curves, tabulated at every second percent of life."""
    ages = np.arange(0, 402, 2)
    return [
        ["Percent of life", *shapes],
        *zip(ages, *(100 * Iowa(name).survival(ages) for name in shapes.values()), strict=True),
    ]


def _history(account, location, curve, first, seed):
    rng, rows = np.random.default_rng(seed), []
    for vintage, year, amount, kind in ledger_of(curve, additions_of(first, 2024, seed), 2024):
        rows.append(
            [
                account,
                location,
                vintage,
                year,
                round(amount * (900 if kind == "addition" else 900 * rng.uniform(0.6, 1.05)), 2),
                kind,
            ]
        )
    return rows


def utility():
    """A ledger and its choices."""
    ledger = [["Account", "Location", "Vintage", "Year", "Amount", "Kind"]]
    for seed, (account, location, curve, first) in enumerate(
        [
            ("311", "North Station", Iowa("R2", 80), 1975),
            ("311", "River Station", Iowa("R2", 80), 1998),
            ("312", "North Station", Iowa("R1", 50), 1975),
            ("312", "River Station", Iowa("R1", 50), 1998),
            ("353", "", Iowa("R3", 45), 1955),
            ("364", "", Iowa("R1.5", 42), 1945),
            ("368", "", Iowa("S1", 30), 1970),
            ("370", "", Iowa("L1", 16), 1990),
            ("391", "", Iowa("L2", 14), 2000),
            ("392", "", Iowa("L2", 9), 2005),
            ("397", "", Iowa("L2", 9), 2010),
        ]
    ):
        ledger += _history(account, location, curve, first, seed)
    ledger += [["373", "", "", *row[3:]] for row in _history("373", "", Iowa("R2", 22), 1980, 20)]
    ledger += [["364", "", 1940, 1990, -90_000, "addition"], ["360", "", 1960, 1960, 2_500_000, "addition"]]
    for year in range(2015, 2025):
        ledger += [
            ["364", "", "", year, 9_000 + 40 * year % 700, "salvage"],
            ["364", "", "", year, 310_000, "cost of removal"],
        ]
    choices = lines(
        """
        Account,Location,Name,Function,Curve,Salvage,Terminal salvage,Reserve,Final year,Pool,Present curve,Present rate
        ,North Station,,,,,-4%,,2035,,,
        ,River Station,,,,,-6%,,2058,,,
        ,,,Distribution,,,,"98,000,000",,,,
        311,,Structures,Production,85-R2,-25%,,"52,000,000",,account,90-R2,2.9%
        312,,Boiler plant,Production,55-R1,-20%,,"49,000,000",,account,55-R1,3.4%
        353,,Station equipment,Transmission,48-~R5,-10%,,"55,000,000",,,45-R3,2.2%
        360,,Land,Distribution,Non-depreciable,,,,,,,
        364,,Poles,Distribution,46-R1.5,-45%,,,,,42-R1.5,3.3%
        368,,Line transformers,Distribution,33-R5,-5%,,,,,30-S1,3.1%
        370,,Meters,Distribution,,,,,,,,5.5%
        373,,Street lighting,Distribution,25-R2,-15%,,,,,25-R2,4.4%
        391,,Office equipment,General,"WEIBULL(scale=18, shape=2.5)",0,,"9,000,000",,,,6.7%
        392,,Vehicles,General,11-L2,15%,,"14,000,000",,,10-L2,7.0%
        397,,Radios,General,Fully accrued,,,,,,,0%
        """
    )
    return ledger, choices
