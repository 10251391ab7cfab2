"""The throughput of `deseason batch` with one worker and with two, as whole processes."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from tests.references import FOLDER

WPI = FOLDER / "test-only/series/in_wpi_1993_94_monthly.csv"


def daily_series(path, count=200, years=4):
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


def cpu_seconds():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def run(source, workers, *flags):
    """The summary, the seconds and the CPU seconds of a run with an empty cache."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "dashboard", "batch", str(source), "-o", f"{folder}/out"]
        command += ["--workers", str(workers), "--workspace", folder, *flags]
        started, before = time.perf_counter(), cpu_seconds()
        subprocess.run(command, check=True, capture_output=True)
        seconds, used = time.perf_counter() - started, cpu_seconds() - before
        return pd.read_csv(f"{folder}/out/summary.csv"), seconds, used


def main():
    print("| Series | Failed | One worker | Two workers | Ratio |\n| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        run(daily_series(Path(folder) / "warm.csv", count=1), 1, "--calendar", "DE")
        cases = {"daily, 4 years": (daily_series(Path(folder) / "daily.csv"), "--calendar", "DE")}
        if WPI.exists():
            cases["monthly, India's WPI"] = (WPI,)
        for name, (source, *flags) in cases.items():
            runs = [run(source, workers, *flags) for workers in (1, 2)]
            (summary, one, _), (_, two, _) = runs
            rates = [
                f"{seconds:.0f} s, {len(summary) / seconds:.1f} a second, {used:.0f} s of CPU"
                for _, seconds, used in runs
            ]
            failed = (summary["status"] == "failed").sum()
            print(
                f"| {len(summary)} {name} | {failed} | {' | '.join(rates)} | {one / two:.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
