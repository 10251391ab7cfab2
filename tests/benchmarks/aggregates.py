"""Size and power of the distance test, and the time that comparisons take."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from analytics.aggregates.distance import METRICS, distance_test
from analytics.aggregates.run import compare
from tests.aggregates.simulated import airlines, write_labour_costs

SAMPLES, POWER_SAMPLES, REPLICATIONS = 1000, 300, 99
PAPER = [(0.598, 0.543), (0.539, 0.679), (0.387, 0.664)]
SAME = [(0.484, 0.66)] * 3
GROWING = np.linspace(1, 3, 193)
CASES = {
    "Size: three monthly series, 15 years": {"models": SAME},
    "Size: correlated at 0.6": {"models": SAME, "correlation": 0.6},
    "Size: deviations 1, 2 and 4": {"models": SAME, "scales": np.array([[1], [2], [4]])},
    "Size: growing variance, Student t(4)": {"models": SAME, "scales": GROWING, "tails": 4},
    "Size: smooth, with a steady season": {"models": [(-0.2, 0.9)] * 3},
    "Size: 6 years of months": {"models": SAME, "n": 72},
    "Size: eight quarterly series, 15 years": {"models": SAME[:1] * 8, "n": 60, "period": 4},
    "Power: the paper's three models": {"models": PAPER},
    "Power: theta 0.8, 0.4 and -0.2": {"models": [(0.8, 0.66), (0.4, 0.66), (-0.2, 0.66)]},
    "Power: seasonal theta 0.9, 0.6 and 0.1": {"models": [(0.48, 0.9), (0.48, 0.6), (0.48, 0.1)]},
    "Power: both differ": {"models": [(0.8, 0.1), (0.4, 0.6), (-0.2, 0.9)]},
    "Power: both differ, correlated at 0.6": {
        "models": [(0.8, 0.1), (0.4, 0.6), (-0.2, 0.9)],
        "correlation": 0.6,
    },
}


def rejections(case, samples=SAMPLES):
    """Percent rejected at a nominal 5%, by each metric."""
    rng, counts = np.random.default_rng(1), np.zeros(len(METRICS))
    for seed in range(samples):
        test = distance_test(airlines(rng, **case), case.get("period", 12), REPLICATIONS, seed)
        counts += [test.distances[metric].significant for metric in METRICS]
    return 100 * counts / samples


def whole_size():
    """With the choice of transform, the outlier search, and all 1,000 replications."""
    rng, dates = np.random.default_rng(2), pd.date_range("2005-01-01", periods=180, freq="MS")
    frames = (pd.DataFrame(500 + airlines(rng, SAME).T, dates) for _ in range(POWER_SAMPLES))
    tests = [compare(frame, method="airline").test for frame in frames]
    return 100 * np.mean([test.decisive.significant for test in tests])


def timed(label, run):
    wall, cpu = time.perf_counter(), sum(os.times()[:4])
    run()
    print(f"{label}: {time.perf_counter() - wall:.2f} s, {sum(os.times()[:4]) - cpu:.2f} s of CPU")


def timings():
    components = airlines(np.random.default_rng(0), PAPER)
    distance_test(components, 12, 10)
    timed("Distance test, three monthly components", lambda: distance_test(components, 12))
    for label, flags in (("", []), (", with revisions", ["--table", "revisions"])):
        with tempfile.TemporaryDirectory() as folder:
            write_labour_costs(Path(folder))
            command = [sys.executable, "-m", "dashboard", "compare", "lci", "--workspace", folder]
            timed(
                f"deseason compare, 78 quarterly series, empty cache{label}",
                lambda: subprocess.run([*command, *flags], check=True, capture_output=True),  # noqa: B023
            )


def main():
    timings()
    print(f"\n{SAMPLES} samples ({POWER_SAMPLES} for power) of {REPLICATIONS} replications")
    print(f"Percent rejected, by the distances {' and '.join(METRICS)}")
    for name, case in CASES.items():
        shares = rejections(case, SAMPLES if name.startswith("Size") else POWER_SAMPLES)
        print(f"{name:45}", *(f"{share:6.1f}" for share in shares), flush=True)
    print(f"Size of the whole comparison, {POWER_SAMPLES} samples: {whole_size():.1f}")


if __name__ == "__main__":
    main()
