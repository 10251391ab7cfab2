"""Revisions under each policy; the review, the surprise flag and the composite; speed."""

import datetime as dt
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

import analytics
from analytics.monitoring import policies, revisions
from analytics.monitoring.composite import composite_index, growth_rates
from analytics.monitoring.policies import Window
from analytics.workspace.facade import Workspace
from analytics.workspace.monitor import refresh
from tests.monitoring import planted
from tests.references import FOLDER
from tests.workspace.office import Office

CRISIS = (Window(dt.date(2020, 3, 23), dt.date(2020, 8, 30)),)
SPEC = analytics.Spec(calendar="DE", transform="none")


def heading(*names):
    print(f"\n| {' | '.join(names)} |\n{'| --- ' * len(names)}|")


def row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def replay(series):
    """For each policy, what it would have published on each Sunday of 2020."""
    base = held = policies.with_forecast(series[:"2019-12-29"], SPEC, None, CRISIS)
    published = {"concurrent": [], "partial": [], "current": [], "controlled": []}
    for sunday in pd.date_range("2019-12-29", "2020-12-27", freq="7D"):
        data = series[:sunday]
        fresh = policies.concurrent(data, SPEC, None, CRISIS)
        if revisions.review(held, policies.current(held, data), fresh, CRISIS).warranted:
            held = policies.with_forecast(data, SPEC, None, CRISIS)
        fixed_model = policies.partial_concurrent(base, data, SPEC, None, CRISIS)
        results = (fresh, fixed_model, policies.current(base, data), policies.current(held, data))
        for weeks, result in zip(published.values(), results, strict=True):
            weeks.append(result.history["adjusted"])
    return published


def policy_table(shared):
    file = shared / "test-only" / "series" / "de_truck_toll_daily.csv"
    published = replay(analytics.read_series(file, "unadjusted"))
    heading(
        *("Policy", "Weeks that revise history", "Mean revision of the last 28 days"),
        *("Largest revision", "First figure against final", "April on February"),
    )
    for policy, weeks in published.items():
        steps = [(new - old).dropna().abs() for old, new in pairwise(weeks)]
        first = pd.concat([each.iloc[-7:] for each in weeks[1:]])
        row(
            policy,
            f"{sum(step.max() > 0.005 for step in steps)} of {len(steps)}",
            f"{np.mean([step.iloc[-28:].mean() for step in steps]):.2f}",
            f"{max(step.max() for step in steps):.1f}",
            f"{(first - published['concurrent'][-1]).abs().mean():.2f}",
            f"{weeks[-1]['2020-04'].mean() / weeks[-1]['2020-02'].mean() - 1:.1%}",
        )


def review_table(seeds=20):
    heading("Series", "New data", "Warranted, same pattern", "Warranted, changed pattern")
    for make, anchor, span, calendar in [
        (planted.daily, pd.Timestamp("2021-12-03"), "4 weeks", "DE"),
        (planted.weekly, pd.Timestamp("2021-06-27"), "26 weeks", "none"),
    ]:
        spec, counts = analytics.Spec(calendar=calendar), [0, 0]
        for seed in range(seeds):
            base = policies.with_forecast(make(seed=seed)[:anchor], spec)
            for changed in (False, True):
                data = make(seed=seed, shift_from=changed and anchor + pd.Timedelta(days=1))
                held, fresh = policies.current(base, data), analytics.adjust(data, spec)
                counts[changed] += revisions.review(base, held, fresh).warranted
        row(make.__name__, span, *(f"{count} of {seeds}" for count in counts))


def surprise_table(seeds=40):
    heading("Series", "Flagged, no shock", "Flagged, last value 8% up")
    for make, calendar in (
        (planted.daily, "DE"),
        (planted.weekly, "none"),
        (planted.monthly, "none"),
    ):
        counts = [0, 0]
        for seed in range(seeds):
            for shock in (False, True):
                data = make(seed=seed, end="2021-11-14")
                data.iloc[-1] *= 1 + 0.08 * shock
                found = analytics.signal(analytics.adjust(data, calendar=calendar))
                counts[shock] += found.surprise is not None
        row(make.__name__, *(f"{count} of {seeds}" for count in counts))


def composite_table(seeds=10):
    heading("Shortest wave of the planted cycle", "Median correlation", "Lowest")
    settings = {"trucks": {"calendar": "DE"}, "output": {}}
    for shortest in (1.5, 0.5):
        found = []
        for seed in range(seeds):
            cycle = planted.business_cycle(seed, shortest)
            inputs = {
                name: analytics.adjust(data, **settings.get(name, {"week_label": "end"}))
                for name, data in planted.driven_by(cycle, seed).items()
            }
            growth = growth_rates(inputs)
            found.append(composite_index(growth).index.corr(cycle.resample("W").mean().diff(13)))
        row(f"{shortest} years", f"{np.median(found):.3f}", f"{min(found):.3f}")


def monitor_table(count=500):
    def timed(name, workspace, **query):
        started = time.process_time()
        planted.shown(workspace, **query)
        row(name, f"{time.process_time() - started:.2f} s")

    with tempfile.TemporaryDirectory() as folder:
        entries = {
            f"s{n}": {"data": planted.weekly(4, n), "group": f"{n % 9}"} for n in range(count)
        }
        with Workspace(planted.catalogue(Path(folder), **entries)) as workspace:
            workspace.warm()
            planted.shown(workspace)
            heading(f"Monitor with {count} indicators", "CPU time")
            timed("A visit", workspace)
            timed("Search and sort", workspace, q="s1", sort="change")
            refresh.refresh(workspace, ["s1"])
            timed("A visit after one indicator is refreshed", workspace)
        with Workspace(folder) as workspace:
            timed("Reading every file again after a restart", workspace)


def refresh_table():
    heading("Refresh of a held total, from one file", "CPU time")
    spent = []
    for count in (20, 200):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            parts = pd.DataFrame({f"p{n}": planted.weekly(6, n) for n in range(count)})
            total = {"components": list(parts), "policy": "current", "method": "airline"}
            Office(folder).edit("all", "aggregates", file="parts.csv", **total)
            for rows in (-2, None):
                parts[:rows].to_csv(folder / "parts.csv")
                started = time.process_time()
                with Workspace(folder) as workspace:
                    refresh.refresh(workspace)
            spent.append(time.process_time() - started)
            row(f"{count} parts", f"{spent[-1]:.2f} s")
    row("Ten times the parts", f"{spent[1] / spent[0]:.1f} times the time")


def main():
    shared = FOLDER
    if shared.is_dir():
        policy_table(shared)
    review_table()
    surprise_table()
    composite_table()
    monitor_table()
    refresh_table()


if __name__ == "__main__":
    main()
