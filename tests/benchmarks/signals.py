"""What was said of the latest figures of real series, against how they turned out."""

import time

import numpy as np
import pandas as pd

import analytics
from tests import references as ref
from tests.benchmarks.accuracy import show
from tests.signals.planted import around_a_flat_level, replayed, with_a_fall

CUTS = 16


def scored(raw, calendar, ends):
    final, rows = analytics.adjust(raw, calendar=calendar).history["adjusted"], []
    for place, end in enumerate(ends):
        started = time.process_time()
        ahead = 7 if raw.index.to_series().diff().median().days < 7 else 1
        result = analytics.adjust(raw[:end], calendar=calendar, horizon=ahead)
        adjusted = time.process_time()
        said = analytics.signal(result)
        row = {"time": (time.process_time() - adjusted) / (adjusted - started)}
        row |= replayed(said, raw, final)
        if place % 4 == 1:
            monthly = result.frequency.per_year <= 12
            periods = 1 if monthly else (1, 2, 1, 3)[place // 4]
            fallen = analytics.adjust(with_a_fall(raw[:end], said, periods), calendar=calendar)
            found = analytics.signal(fallen).surprise
            row["fall"] = found is not None and found.size < 0
            row["fall, first period" if periods == 1 else "fall, later"] = row["fall"]
        rows.append(row)
    return pd.DataFrame(rows, dtype=float)


def summary(tables):
    rows = pd.concat(tables)
    shares = (100 * rows.drop(columns=["error", "naive", "time"]).mean()).to_dict()
    ratios = pd.Series([each["error"].mean() / each["naive"].mean() for each in tables])
    return shares | {
        "error over last year's": ref.geometric_mean(ratios),
        "series with a smaller error": 100 * (ratios < 1).mean(),
        "time over adjusting, median": rows["time"].median(),
        "time over adjusting, worst series": max(each["time"].median() for each in tables),
    }


def corpus():
    """On the dates of the shared script replay.py."""
    for case, raw in ref.corpus().values():
        raw = raw.dropna()
        raw = raw[raw.index[-1] - pd.DateOffset(years=8) :]
        ends = [raw.index[-1] - pd.Timedelta(days=300 + 23 * n) for n in range(CUTS)]
        yield scored(raw, case.calendar, ends)


def months():
    """Every fifth month back from the end of 2018, against the figures of December 2019."""
    table = ref.table("test-only/monthly/raw.csv")["2000":"2019"]
    for case in pd.read_csv(ref.FOLDER / "test-only/monthly/cases.csv").itertuples():
        raw = table[case.name].dropna()
        yield scored(raw, case.calendar, raw.index[-13::-5][:CUTS])


def flat(seeds=100):
    rows = {}
    for frequency, persistence in [("daily", 0), ("daily", 0.6), ("weekly", 0), ("monthly", 0)]:
        series = (around_a_flat_level(frequency, 1000 + n, persistence) for n in range(seeds))
        said = [analytics.signal(analytics.adjust(each)).direction for each in series]
        rows[f"{frequency}, AR({persistence})"] = {
            "unclear": 100 * np.mean(np.equal(said, "unclear"))
        }
    show("Noise around a flat level, percent", rows)


def main():
    if ref.FOLDER.is_dir():
        fast, monthly = list(corpus()), list(months())
        parts = {"Corpus": fast, "tuned on": fast[::2], "held out": fast[1::2], "Monthly": monthly}
        table = pd.DataFrame({name: summary(part) for name, part in parts.items()})
        show("Replays, percent", table.T.to_dict())
    flat()


if __name__ == "__main__":
    main()
