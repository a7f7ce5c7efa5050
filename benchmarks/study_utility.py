"""The time of `xlsurvival study` on a generated utility of 60 accounts and 20 stations."""

import csv
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks import harness
from benchmarks.harness import Row, duration
from xlsurvival.core.curves import Iowa

ACCOUNTS, STATIONS, FIRST, LAST, TARGET = 60, 20, 1950, 2024, 30
TYPES = ("L1", "S1", "R2", "R3", "R1.5")
FUNCTIONS = ("Transmission", "Distribution", "General")


def write_utility(folder: Path, at_stations: int) -> float:
    """A ledger and its choices, in which the first so many accounts are kept at every station. Returns the plant."""
    rng, plant = np.random.default_rng(0), 0.0
    built, shares = rng.integers(1960, 2010, STATIONS), np.linspace(0, 1, 2001)
    lives = [Iowa(name, 1).quantile(shares) for name in TYPES]
    with (folder / "ledger.csv").open("w", newline="") as rows, (folder / "choices.csv").open("w", newline="") as table:
        ledger, choices = csv.writer(rows), csv.writer(table)
        ledger.writerow(["Account", "Location", "Vintage", "Year", "Amount", "Kind"])
        choices.writerow(["Account", "Location", "Function", "Curve", "Net salvage", "Book reserve", "Final year"])
        choices.writerows(["", f"Station {at + 1}", "", "", "", "", LAST + 5 + at] for at in range(STATIONS))
        held: dict[str, float] = {}
        for number in range(ACCOUNTS):
            account, life, kept = str(301 + number), 25 + number % 40, number < at_stations
            function = "Production" if kept else FUNCTIONS[number % 3]
            choices.writerow([account, "", function, f"{life}-{TYPES[number % 5]}", -0.05 * (number % 6), "", ""])
            for location, first in (
                [(f"Station {at + 1}", built[at]) for at in range(STATIONS)] if kept else [("", FIRST)]
            ):
                size = 300 if kept else 5_000
                vintage, cost = rng.integers(first, LAST + 1, size), np.round(rng.lognormal(9, 1, size), 2)
                ends = (vintage + np.round(np.interp(rng.random(size), shares, lives[number % 5]) * life)).astype(int)
                for placed, gone, amount in zip(vintage.tolist(), ends.tolist(), cost.tolist(), strict=True):
                    ledger.writerow([account, location, placed, placed, amount, "addition"])
                    if gone <= LAST:
                        ledger.writerow([account, location, placed, gone, -amount, "retirement"])
                plant += (left := cost[ends > LAST].sum())
                held[function] = held.get(function, 0.0) + left
        choices.writerows(["", "", function, "", "", round(0.4 * cost), ""] for function, cost in held.items())
    return plant


def _timed(work: str, at_stations: int, *flags: str) -> Row:
    with tempfile.TemporaryDirectory() as name:
        plant = write_utility(folder := Path(name), at_stations)
        files = [f"--choices={folder / 'choices.csv'}", f"--progress-file={folder / 'progress'}"]
        command = [sys.executable, "-m", "xlsurvival", "study", str(folder / "ledger.csv"), *files, *flags]
        start = harness.clock()
        done = subprocess.run([*command, "-o", str(folder / "study.xlsx")], capture_output=True, text=True)
        seconds, steps = harness.clock() - start, len((folder / "progress").read_text().splitlines())
    groups = [line.split("  ")[1:] for line in done.stdout.splitlines() if line[:3].isdigit()]
    found = sum(float(next(filter(None, cells)).replace(",", "")) for cells in groups)
    right = not done.returncode and abs(found - plant) < len(groups) < steps
    outcome = f"{len(groups):,} groups, {steps:,} reports of progress" + ("" if right else ", but the study is wrong")
    return Row(
        f"`xlsurvival study`, {work}", duration(seconds), "", outcome, f"under {TARGET} s", right and seconds < TARGET
    )


def run() -> Iterator[Row]:
    usual = f"{ACCOUNTS} accounts, 12 of them at each of {STATIONS} stations"
    yield _timed(usual, 12)
    yield _timed(
        f"all {ACCOUNTS} accounts at each of {STATIONS} stations, pooled by account", ACCOUNTS, "--options=pool=account"
    )
