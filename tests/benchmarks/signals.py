"""What was said of the latest figures of real series, against how they turned out."""

import time
from dataclasses import replace

import numpy as np
import pandas as pd

import analytics
from tests import references as ref
from tests.benchmarks.accuracy import show
from tests.signals.planted import around_a_flat_level, replayed, with_a_fall

CUTS = 16


def falls(raw, calendar, result, said, place):
    """Whether a planted fall is flagged, also if it were to pass the adjustment whole."""

    def flagged(adjustment):
        found = analytics.signal(adjustment).surprise
        return found is not None and found.size < 0

    lengths = {"first period": 1}
    if place % 2 and result.frequency.per_year > 12:
        lengths["later"] = 2 + place // 2 % 2
    row, table = {}, result.components
    for name, periods in lengths.items():
        fallen = with_a_fall(raw, said, periods)
        row[f"fall, {name}"] = flagged(analytics.adjust(fallen, calendar=calendar))
    whole = table.assign(adjusted=with_a_fall(table["adjusted"], said))
    return row | {"fall, whole": flagged(replace(result, components=whole))}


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
        row |= falls(raw[:end], calendar, result, said, place)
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


def cut_off(days_back):
    for case, raw in ref.corpus().values():
        raw = raw.dropna()
        raw = raw[raw.index[-1] - pd.DateOffset(years=8) :]
        yield raw, case.calendar, [raw.index[-1] - pd.Timedelta(days=n) for n in days_back]


def corpus():
    """On the dates of the shared script replay.py."""
    return [scored(*each) for each in cut_off(range(300, 300 + 23 * CUTS, 23))]


def later_dates():
    """No limit was set on these. They are too recent for any score that needs revised figures."""
    rows = []
    for raw, calendar, ends in cut_off(range(12, 300, 18)):
        for place, end in enumerate(ends):
            result = analytics.adjust(raw[:end], calendar=calendar)
            said = analytics.signal(result)
            row = {"surprises": said.surprise is not None}
            rows.append(row | falls(raw[:end], calendar, result, said, place))
    shares = 100 * pd.DataFrame(rows, dtype=float).mean()
    show("The last ten months, percent", {"Corpus": shares.to_dict()})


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
        fast, monthly = corpus(), list(months())
        parts = {"Corpus": fast, "tuned on": fast[::2], "held out": fast[1::2], "Monthly": monthly}
        table = pd.DataFrame({name: summary(part) for name, part in parts.items()})
        show("Replays, percent", table.T.to_dict())
        later_dates()
    flat()


if __name__ == "__main__":
    main()
