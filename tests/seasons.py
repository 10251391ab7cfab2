"""Series with a realistic annual pattern and a known truth, and crises to plant in real ones."""

import holidays
import numpy as np
import pandas as pd
from scipy.signal import lfilter

# What is not seasonal, and whether the season drifts.
KINDS = ("walk", "drifting", "steady", "weather")
WEEK = np.array([3.0, 4, 4, 3, 2, -6, -10])


def drawn(kind, rule, years, seed):
    """A daily (`D`) or weekly (`W`) series near 100 with German holidays, and its truth."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    dates = pd.date_range("2008-01-07", periods=7 * round(52.18 * years))
    n, numbers = len(dates), np.repeat(np.arange(1, 21), 2)

    def noise(size, *decays):
        values = rng.normal(0, size, n)
        for decay in decays:
            values = lfilter([1], [1, -decay], values)
        return values

    truth = {
        "walk": noise(0.4, 1) + noise(0.3),
        "drifting": noise(0.08, 1) + noise(2),
        "steady": noise(0.02, 1) + noise(2),
        "weather": noise(0.001, 1, 0.997) + noise(1.2, 0.8) + noise(1),
    }[kind]
    pace = {"walk": 0.001, "drifting": 0.006, "steady": 0, "weather": 0.003}[kind]
    sizes = (rng.normal(0, 1, 40) + np.cumsum(rng.normal(0, pace, (n, 40)), axis=0)) / numbers**1.2
    turns = np.arange(n)[:, None] / 365.25 * numbers + np.tile([0, 0.25], 20)
    season = 5 * (sizes * np.cos(2 * np.pi * turns)).sum(axis=1)
    off = dates.isin(pd.to_datetime(list(holidays.Germany(years=set(dates.year)))))
    off = off & (dates.day_of_week < 5)
    raw = truth + season + WEEK[dates.day_of_week] - 12 * (off - off.mean())
    table = 100 - truth.min() + pd.DataFrame({"raw": raw, "truth": truth}, dates)
    table = table if rule == "D" else table.resample("W").mean()
    return table["raw"], table["truth"]


def crisis(dates, start, floor=0.15, years=3):
    """A factor that falls to `floor` within a month from `start`, and is back at 1 in `years`."""
    since = (dates - pd.Timestamp(start)).days.to_numpy() / 365.25
    return pd.Series(np.interp(since, [0, 1 / 12, years], [1, floor, 1]), dates)


def moved_by_crisis(adjust, series, start):
    """The most, in percent, that it moves an adjusted month: within it, and from a year after."""
    path = crisis(series.index, start)
    calm, hit = (adjust(values).history["adjusted"] for values in (series, series * path))
    ratio = hit.resample("MS").mean() / (calm * path).resample("MS").mean()
    moved, end = 100 * (ratio - 1).abs(), pd.Timestamp(start) + pd.DateOffset(years=3)
    return moved[start:end].max(), moved[end + pd.DateOffset(years=1) :].max()


def coverage(result, truth):
    band = result.band()
    return truth.between(band["lower"], band["upper"]).mean()
