"""CPU time on one core, as ratios from one run: to release 0.2.0, and to statsmodels."""

import contextlib
import pickle
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from tests import references as ref
from tests.benchmarks.release import both_trees, compared, deseason, environment, in_turns

AIRLINE = {"method": "airline", "transform": "log", "outliers": "none", "cycles": ("year",)}


def seconds(work, runs=3):
    """The least of `runs` timings, after a first run that is not counted."""
    times = []
    for _ in range(runs + 1):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times[1:] or times)


@contextlib.contextmanager
def timer(tree):
    """Gives the seconds, or the peak megabytes, of an adjustment in a process of that tree."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("timer.py"))]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=environment(tree), **pipes) as process:

        def measure(series, settings, memory=False):
            pickle.dump((series, settings, memory), process.stdin)
            process.stdin.flush()
            return float(process.stdout.readline())

        yield measure


def truck():
    return ref.real("de_truck_toll_daily", "unadjusted").iloc[: 16 * 365 + 4]


def load():
    return ref.real("de_load_hourly", "grid_load_mwh")


def adjustments(timers):
    from statsmodels.tsa.seasonal import MSTL
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    gasoline = ref.bundled("us_gasoline_weekly")
    sarimax = SARIMAX(np.log(gasoline.to_numpy()), order=(0, 1, 1), seasonal_order=(0, 1, 1, 52))
    days = MSTL(truck().to_numpy(), periods=(7, 365), stl_kwargs={"robust": True})
    hours = MSTL(load().to_numpy(), periods=(24, 168))
    for name, series, settings, rounds, peer in (
        ("Airline, 1,355 weeks", gasoline, AIRLINE, 300, partial(sarimax.fit, disp=False)),
        ("Default, 16 years of days", truck(), {"calendar": "DE"}, 10, days.fit),
        ("Default, 8 years of hours", load(), {"calendar": "DE"}, 10, hours.fit),
        ("Default, 1,355 weeks", gasoline, {"calendar": "US"}, 8, None),
    ):
        old, new = in_turns([partial(each, series, settings) for each in timers], rounds)
        compared(name, old, new)
        compared("Its memory", *(each(series, settings, True) for each in timers), "MB")
        if peer:
            print(
                f"| statsmodels takes {seconds(peer, 0) / new:,.0f} times as long | | | |",
                flush=True,
            )


def growth(measure):
    """The same pattern at ten times the length, as no real series is that long."""
    rng = np.random.default_rng(0)
    for rule, short, methods in (
        ("W", 300, ("structural", "airline")),
        ("D", 1500, ("structural", "dsa", "airline")),
        ("h", 20_000, ("structural", "dsa")),
    ):
        dates = pd.date_range(end="2019-12-29", periods=10 * short, freq=rule)
        level = 5 + np.cumsum(rng.normal(0, 0.001, len(dates))) + rng.normal(0, 0.02, len(dates))
        season = (
            np.sin(dates.day_of_year / 58.1) - (dates.day_of_week > 4) - np.cos(dates.hour / 3.8)
        )
        series = pd.Series(np.exp(level + 0.2 * season.to_numpy()), dates)
        for method in methods:
            both = [
                (part, {"calendar": "US", "method": method}) for part in (series[-short:], series)
            ]
            times = in_turns([partial(measure, *each) for each in both], 3)
            peaks = [measure(*each, True) for each in both]
            print(
                f"{method}, {short:,} to {10 * short:,} ({rule}): "
                f"time × {times[1] / times[0]:.1f}, memory × {peaks[1] / peaks[0]:.1f}"
            )


def command(trees):
    """The README's, with a workspace whose cache is empty."""

    def run(tree):
        with tempfile.TemporaryDirectory() as folder:
            words = ["adjust", ref.ROOT / "data/us_births_daily.csv.gz", "--calendar", "US"]
            words += ["-o", f"{folder}/births.csv", "--workspace", folder]
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            subprocess.run(deseason(*words), env=environment(tree), capture_output=True, check=True)
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before

    compared("`deseason adjust`, whole process", *in_turns([partial(run, t) for t in trees], 6))


def main():
    warnings.simplefilter("ignore")
    print("| Work | 0.2.0 | Today | Ratio |\n| --- | --- | --- | --- |")
    with both_trees() as trees, timer(trees[0]) as old, timer(trees[1]) as new:
        adjustments([old, new])
        command(trees)
        growth(new)


if __name__ == "__main__":
    main()
