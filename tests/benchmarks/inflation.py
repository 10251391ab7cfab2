"""The US CPI against the official adjustment, and how fast its page answers."""

import tempfile
import time

import numpy as np
import pandas as pd

import analytics
from analytics.inflation.rates import change_gaps
from analytics.workspace.facade import Workspace
from analytics.workspace.kinds import inflation
from dashboard import frame
from dashboard.view import View, Visitor


def gap(adjusted, official):
    changes = 100 * pd.concat([official, adjusted], axis=1, sort=True).pct_change()
    return change_gaps(changes["2015":]).iloc[0]


def redraw_seconds(workspace, excluded):
    query = {"open": "without", "exclude": excluded}
    started = time.process_time()
    frame.draw(View(workspace, Visitor("me", True), "inflation", "us_cpi", query))
    return time.process_time() - started


def main():
    with tempfile.TemporaryDirectory() as folder, Workspace(folder) as workspace:
        entry = workspace.entry("us_cpi")
        index, official = workspace.series(entry), inflation.official_index(workspace, entry)
        print("| Adjustment | Data from | RMS gap from 2015, points |\n| --- | --- | --- |")
        for year in ("1913", "1997", "2005"):
            adjusted = analytics.measure_inflation(index[year:]).rates["adjusted"]
            print(f"| Direct | {year} | {gap(adjusted, official):.4f} |", flush=True)
        parts = inflation.components_of(workspace, entry, index["2005":])
        started = time.monotonic()
        items = inflation.adjusted_items(workspace, entry, parts, {})
        seconds = time.monotonic() - started
        print(f"| Indirect | 2005 | {gap(parts.without((), items).adjusted, official):.4f} |")
        unadjusted = gap(index, official)
        print(f"| None | | {unadjusted:.4f} |")
        print(f"\nAdjusting {items.adjusted.shape[1]} items on one core: {seconds:.0f} s")
        redraw_seconds(workspace, "")
        times = [redraw_seconds(workspace, name) for name in parts.groups]
        print(f"Drawing the page without a component: {np.median(times):.2f} CPU seconds")


if __name__ == "__main__":
    main()
