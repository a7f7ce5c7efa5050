"""The peak memory of `xlsurvival study` on a ledger of 10 million rows."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import Row, duration, run_measured
from xlsurvival.core.curves import Iowa

ACCOUNTS, ROWS_EACH, FIRST, LAST = 100, 100_000, 1940, 2024
TYPES = ("L1", "S1", "R2", "R3")


def write_ledger(path: Path) -> dict[str, float]:
    """A row for each unit's addition and retirement, with dates and cents. Returns each account's plant."""
    rng, plant = np.random.default_rng(0), dict.fromkeys(map(str, range(300, 300 + ACCOUNTS)), 0.0)
    shares = np.linspace(0, 1, 2001)
    lives = [Iowa(name, 1).quantile(shares) for name in TYPES]
    with path.open("w") as stream:
        stream.write("Account,Vintage,Date,Amount,Kind\n")
        for _ in range(10):
            for number, name in enumerate(plant):
                size = ROWS_EACH // 10
                vintage, cost = rng.integers(FIRST, LAST + 1, size), np.round(rng.lognormal(7, 1.5, size), 2)
                ends = vintage + np.round(np.interp(rng.random(size), shares, lives[number % 4]) * (20 + number % 40))
                unit = np.repeat(np.arange(size), 1 + (ends <= LAST))[:size]
                retires = np.append(False, unit[1:] == unit[:-1])
                years, amounts = (
                    np.where(retires, ends[unit], vintage[unit]).astype(int),
                    cost[unit] * (1 - 2 * retires),
                )
                plant[name] += amounts.sum()
                columns = vintage[unit], years, rng.integers(1, 13, size), rng.integers(1, 29, size), amounts, retires
                stream.writelines(
                    f"{name},{placed},{year}-{month:02}-{day:02},{amount:.2f},{'retirement' if gone else 'addition'}\n"
                    for placed, year, month, day, amount, gone in zip(*(each.tolist() for each in columns), strict=True)
                )
    return plant


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        plant = write_ledger(ledger := Path(folder, "ledger.csv"))
        command = [sys.executable, "-m", "xlsurvival", "study", str(ledger), "-o", str(Path(folder, "study.xlsx"))]
        printed, seconds, peak = run_measured(command)
        size = ledger.stat().st_size
    lines = (line.split() for line in printed.splitlines())
    found = {line[0]: float(line[1].replace(",", "")) for line in lines if line and line[0] in plant}
    right = all(abs(found.get(name, np.inf) - total) <= 1 for name, total in plant.items())
    yield Row(
        f"`xlsurvival study`, {ACCOUNTS * ROWS_EACH:,} rows ({size / 1e6:.0f} MB) in {ACCOUNTS} accounts",
        duration(seconds),
        "",
        f"{peak / 1e6:.0f} MB at the peak" + ("" if right else ", but the plant is not the ledger's"),
        "under 1,000 MB",
        right and peak < 1e9,
    )
