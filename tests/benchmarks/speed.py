"""Warm CPU time of each method on one core, beside statsmodels and the stored peers."""

import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings

import numpy as np
import pandas as pd

import analytics
from tests import references as ref


def seconds(work, runs=3):
    """The least of `runs` timings, after a first run that is not counted."""
    times = []
    for _ in range(runs + 1):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times[1:] or times)


def adjusting(series, runs=3, **settings):
    return seconds(lambda: analytics.adjust(series, **settings), runs)


def line(name, time, **peers):
    ratios = "".join(f"; {peer} {t:.3g} s, {t / time:.1f} times" for peer, t in peers.items())
    print(f"{name}: {time:.3f} s{ratios}", flush=True)


def truck():
    return ref.real("de_truck_toll_daily", "unadjusted").iloc[: 16 * 365 + 4]


def load():
    return ref.real("de_load_hourly", "grid_load_mwh")


def airline(peers):
    plain = {"method": "airline", "transform": "log", "outliers": "none"}
    gasoline, others = ref.bundled("us_gasoline_weekly"), {"JDemetra+": 0.081}
    if peers:
        from statsmodels.tsa.statespace.sarimax import SARIMAX

        model = SARIMAX(np.log(gasoline.to_numpy()), order=(0, 1, 1), seasonal_order=(0, 1, 1, 52))
        others["SARIMAX"] = seconds(lambda: model.fit(disp=False), 0)
    line("Airline, 1,355 weeks", adjusting(gasoline, 9, cycles=("year",), **plain), **others)
    holidays = ref.case("jdemetra", "w_us_gasoline_log_holidays_outliers_cvfloor")[1]
    search = plain | {"outliers": "auto", "cycles": ("year",)}
    line("With 11 holidays and outliers", adjusting(gasoline, 9, regressors=holidays, **search))
    line("With calendar US, all automatic", adjusting(gasoline, 9, method="airline", calendar="US"))
    births = ref.case("jdemetra", "d_fr_births_daily_log_sequential")[0]
    line("Airline, ten years of days", adjusting(births, cycles=("week", "year"), **plain))


def automatic(peers):
    for series, periods, robust in ((truck(), (7, 365), True), (load(), (24, 168), False)):
        others = {}
        if peers:
            from statsmodels.tsa.seasonal import MSTL

            model = MSTL(series.to_numpy(), periods=periods, stl_kwargs={"robust": robust})
            others["MSTL"] = seconds(model.fit, 0)
        for method in ("structural", "dsa"):
            time = adjusting(series, 2, calendar="DE", method=method)
            line(f"{method}, {len(series):,} values", time, **others)


def defaults():
    for name in ("pt_electricity_hourly", "us_births_daily", "us_gasoline_weekly"):
        line(f"Default, {name}", adjusting(ref.bundled(name), 2, calendar=name[:2]))
    taxes = ref.real("us_treasury_tax_deposits_bdaily", "total")
    line("Default, business days", adjusting(taxes, 2, calendar="US"))
    prices = ref.bundled("us_cpi_major_monthly").loc["1997":]
    for name, series in (
        ("months", prices),
        ("quarters", ref.bundled("au_accommodation_quarterly")),
    ):
        # X-13 is another process, so its time is not this one's CPU time.
        analytics.adjust(series)
        start = time.perf_counter()
        analytics.adjust(series, calendar="US")
        line(f"Default, {len(series)} {name} (wall)", time.perf_counter() - start)


def growth():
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
            times, peaks = [], []
            for part in (series.iloc[-short:], series):
                times.append(adjusting(part, 1, calendar="US", method=method))
                tracemalloc.start()
                analytics.adjust(part, calendar="US", method=method)
                peaks.append(tracemalloc.get_traced_memory()[1])
                tracemalloc.stop()
            print(
                f"{method}, {short:,} to {10 * short:,} ({rule}): "
                f"time × {times[1] / times[0]:.1f}, memory × {peaks[1] / peaks[0]:.1f}"
            )


def whole_process():
    def run(*arguments):
        """CPU seconds and peak megabytes of a second run."""
        script = (
            "import sys; from dashboard.cli import main; main(sys.argv[1:], standalone_mode=False);"
            "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
        )
        with tempfile.TemporaryDirectory() as folder:
            command = [
                sys.executable,
                "-c",
                script,
                "adjust",
                *arguments,
                "-o",
                f"{folder}/out.csv",
            ]
            for attempt in "12":
                before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
                fresh = [*command, "--workspace", f"{folder}/{attempt}"]
                done = subprocess.run(fresh, capture_output=True, check=True)
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, int(
            done.stdout
        ) / 1e3

    weekly = str(ref.ROOT / "data/us_gasoline_weekly.csv.gz")
    for flags in ((), ("--calendar", "US"), ("--method", "airline")):
        line(f"deseason adjust, weekly {' '.join(flags)}", run(weekly, *flags)[0])
    hourly = str(ref.FOLDER / "test-only/series/de_load_hourly.csv.gz")
    for method in ("structural", "dsa"):
        peak = run(hourly, "--column", "grid_load_mwh", "--calendar", "DE", "--method", method)[1]
        print(f"deseason adjust, 70,128 hours, {method}: {peak:.0f} MB at most")


def main():
    warnings.simplefilter("ignore")
    airline(peers=True)
    automatic(peers=True)
    defaults()
    growth()
    whole_process()


if __name__ == "__main__":
    main()
