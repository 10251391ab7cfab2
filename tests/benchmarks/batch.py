"""`deseason batch` on two cores beside release 0.2.0, as whole processes with empty caches."""

import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.release import both_trees, compared, deseason, environment, in_turns
from tests.references import FOLDER

WPI = FOLDER / "test-only/series/in_wpi_1993_94_monthly.csv"


def daily_series(path, count=100, years=4):
    """Random walks with their own weekday and annual patterns."""
    dates = pd.date_range("2015-01-01", periods=365 * years, name="date")
    random, angle = np.random.default_rng(0), 2 * np.pi * dates.day_of_year.to_numpy() / 365.25
    logs = {
        f"series_{number}": random.normal(0, 0.1, 7)[dates.day_of_week]
        + 0.1 * np.sin(angle + random.uniform(0, 6))
        + random.normal(0, 0.002, len(dates)).cumsum()
        + random.normal(0, 0.02, len(dates))
        for number in range(count)
    }
    (1000 * np.exp(pd.DataFrame(logs, dates))).round(1).to_csv(path)
    return path


def run(tree, source, *flags):
    with tempfile.TemporaryDirectory() as folder:
        words = ["batch", source, "-o", f"{folder}/out", "--workers", 2, "--workspace", folder]
        started = time.perf_counter()
        subprocess.run(
            deseason(*words, *flags), env=environment(tree), check=True, capture_output=True
        )
        return time.perf_counter() - started


def main():
    print("| Work | 0.2.0 | Today | Ratio |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder, both_trees() as trees:
        for tree in trees:
            run(tree, daily_series(Path(folder) / "warm.csv", count=2), "--calendar", "DE")
        cases = {
            "100 series of 4 years of days": (
                daily_series(Path(folder) / "d.csv"),
                "--calendar",
                "DE",
            )
        }
        if WPI.exists():
            pd.read_csv(WPI, index_col=0).iloc[:, :30].to_csv(Path(folder) / "m.csv")
            cases["30 monthly series of India's WPI"] = (Path(folder) / "m.csv",)
        for name, arguments in cases.items():
            compared(name, *in_turns([partial(run, tree, *arguments) for tree in trees], 2))


if __name__ == "__main__":
    main()
