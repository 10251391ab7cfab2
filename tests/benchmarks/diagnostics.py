"""How often the verdict errs, by simulation, and what it costs.

`python -m tests.benchmarks.diagnostics daily weekly` limits it to those frequencies.
"""

import sys
import time

import numpy as np

import analytics
from analytics.diagnostics.verdict import diagnose
from tests.diagnostics import simulated as sim

# The years, the runs for the tests alone, and those that need a real adjustment as well.
RUNS = {
    "hourly": [(3, 36, 18)],
    "daily": [(6, 72, 36)],
    "business-daily": [(6, 72, 36)],
    "weekly": [(10, 240, 96)],
    "monthly": [(20, 240, 48), (10, 240, 48)],
    "quarterly": [(25, 240, 48), (10, 240, 48)],
}


def one_run(frequency, years, seed, adjusting):
    rng, dates = np.random.default_rng(seed), sim.dates_of(frequency, years)
    trend, irregular = sim.background(dates, frequency, sim.NOISES[seed % len(sim.NOISES)], rng)
    labels, season = sim.holiday_labels(dates, frequency), sim.season(dates, frequency)
    plain = diagnose(sim.made_up(frequency, trend, irregular, labels=labels))
    outcome = {
        "Noise called seasonal": any(c["before"] for c in plain.evidence["seasonality"].values()),
        "Exact adjustment called poor": plain.verdict == "poor",
    }
    holiday = sim.holiday_effect(dates, frequency)
    if adjusting:
        raw = trend + irregular + season + (5 * holiday if len(labels) > 30 else 0)
        verdict = diagnose(analytics.adjust(raw, calendar="DE")).verdict
        outcome["Default method called poor"] = verdict == "poor"
    leftovers = {
        "Weekday caught": None if frequency == "weekly" else sim.weekday_effect(dates, frequency),
        "Annual caught": sim.annual_effect(dates, frequency, rng.random()),
        "Holiday caught": holiday,
    }
    for name, left in leftovers.items():
        if left is not None:
            flawed = sim.made_up(frequency, trend, irregular, season, left, labels)
            outcome[name] = diagnose(flawed).verdict != "good"
    return outcome


def seconds(frequency, years):
    dates = sim.dates_of(frequency, years)
    trend, irregular = sim.background(dates, frequency, "walk", np.random.default_rng(0))
    labels, season = sim.holiday_labels(dates, frequency), sim.season(dates, frequency)
    adjustment, times = sim.made_up(frequency, trend, irregular, season, labels=labels), []
    for _ in range(3):
        started = time.process_time()
        diagnose(adjustment)
        times.append(time.process_time() - started)
    return float(np.median(times))


def main(frequencies=tuple(RUNS)):
    columns = [
        "Noise called seasonal",
        "Exact adjustment called poor",
        "Default method called poor",
    ]
    columns += ["Weekday caught", "Annual caught", "Holiday caught"]
    print("| Frequency | Years | " + " | ".join(columns) + " |\n" + "| --- " * 8 + "|")
    for frequency, (years, runs, adjusted) in ((f, row) for f in frequencies for row in RUNS[f]):
        outcomes = [one_run(frequency, years, seed, seed < adjusted) for seed in range(runs)]
        found = [[outcome[name] for outcome in outcomes if name in outcome] for name in columns]
        cells = [f"{np.mean(hits):.1%} of {len(hits)}" if hits else "–" for hits in found]
        print(f"| {frequency} | {years} | " + " | ".join(cells) + " |", flush=True)
    print("\n| The verdict on | CPU seconds |\n| --- | --- |")
    for frequency, years in (("monthly", 20), ("daily", 16), ("hourly", 8)):
        if frequency in frequencies:
            print(f"| {years} years, {frequency} | {seconds(frequency, years):.2f} |")


if __name__ == "__main__":
    main(sys.argv[1:] or tuple(RUNS))
