"""The search for date rules: planted rules, false finds, and real series a year ahead."""

import os
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

from analytics import adjust
from analytics.adjustment.methods.structural import rule_fit
from tests.adjustment.ruled import KINDS, drawn, error

RECENT = Path(os.environ.get("DESEASON_REFERENCE_DATA", "../shared")) / "test-only/recent"
REAL = (
    ("in_upi_value_daily", "value", "IN"),
    ("us_state_claims_weekly", "new_york", "US-NY"),
    ("us_walmart_weekly", "value", "US"),
)


def without_search(*given, **settings):
    def plain(problem, design_of):
        design = design_of(problem)
        return design, design.fitted(problem.y[:, None])

    with patch.object(rule_fit, "fitted_with_rules", plain):
        return adjust(*given, **settings)


def planted(draws=3):
    for weekly in (False, True):
        for number, kind in enumerate(KINDS):
            errors, found = [], 0
            for seed in range(100 * number, 100 * number + draws):
                raw, truth, rule = drawn(seed, kind, 9 if weekly else 6, weekly)
                fits = [
                    adjust(raw, calendar="US"),
                    *(without_search(raw, calendar="US", regressors=r) for r in (None, rule)),
                ]
                errors.append([error(each, truth) for each in fits])
                found += bool(fits[0].spec.rules)
            means = "error {:.2f}, without the search {:.2f}, told the rule {:.2f}".format(
                *np.mean(errors, axis=0)
            )
            print(
                f"{kind}, {'weeks' if weekly else 'days'}: found in {found} of {draws},",
                means,
                flush=True,
            )


def false_finds(count=200):
    """Half are weekly, half have heavy tails, and they last 3 to 7 years."""
    found = 0
    for seed in range(count):
        raw = drawn(5000 + seed, None, 3 + seed % 5, seed % 2 == 1, 3 if seed % 4 < 2 else None)[0]
        found += bool(adjust(raw, calendar=("US", "DE", "IN")[seed % 3]).spec.rules)
    print(f"A rule is found in {found} of {count} series without one", flush=True)


def seconds():
    for name, raw in (
        ("days", drawn(1, years=12)[0]),
        ("weeks", drawn(1, years=12, weekly=True)[0]),
    ):
        times = np.zeros((5, 2))
        for at in np.ndindex(times.shape):
            start = time.process_time()
            (adjust, without_search)[at[1]](raw, calendar="US")
            times[at] = time.process_time() - start
        print(f"Time over that without the search, {name}: {np.divide(*times.min(axis=0)):.2f}")


def year_ahead():
    """The last year's mean gap to its 91-day median, in percent, with forecast factors."""
    for name, column, calendar in REAL:
        raw = pd.read_csv(RECENT / f"{name}.csv", index_col=0, parse_dates=True)[column]
        year, quarter = (365, 91) if name.endswith("daily") else (52, 13)
        # The shortest series keeps the two years that an annual pattern needs.
        ahead, gaps = min(year, len(raw) - 2 * year - 2), []
        for fit in (without_search, adjust):
            result = fit(raw[:-ahead], calendar=calendar, horizon=ahead)
            factor = result.components["factor"][-ahead:]
            adjusted = raw[-ahead:] / factor if result.transform == "log" else raw[-ahead:] - factor
            median = adjusted.rolling(quarter, center=True, min_periods=quarter // 2).median()
            gaps.append(100 * (adjusted - median).abs().mean() / median.mean())
        print(f"{name}: {gaps[0]:.2f} without, {gaps[1]:.2f} with {result.spec.rules}", flush=True)


def main():
    planted()
    false_finds()
    seconds()
    if RECENT.exists():
        year_ahead()


if __name__ == "__main__":
    main()
