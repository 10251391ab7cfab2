"""Series whose truth is known."""

import numpy as np
import pandas as pd

WEEKDAYS = np.array([0.1, 0.12, 0.11, 0.1, 0.05, -0.18, -0.3])


def weekly(years=8, seed=0, end="2021-12-26", noise=0.01, shift_from=None):
    """From `shift_from` on, the season comes six weeks later."""
    dates = pd.date_range(end=end, periods=round(52.18 * years), freq="7D", name="date")
    chance, phase = np.random.default_rng(seed), dates.day_of_year.to_numpy() / 365.25
    if shift_from:
        phase = phase - 6 / 52 * (dates >= shift_from)
    trend = np.cumsum(chance.normal(0.001, noise / 4, len(dates)))
    season = 0.15 * np.sin(2 * np.pi * phase) + 0.08 * np.cos(12 * np.pi * phase)
    return pd.Series(100 * np.exp(trend + season + chance.normal(0, noise, len(dates))), dates)


def daily(years=4, seed=0, end="2021-12-31", noise=0.01, shift_from=None):
    """German holidays take 30% off. From `shift_from` on, weekends dip half as much."""
    import holidays

    dates = pd.date_range(end=end, periods=round(365.25 * years), name="date")
    chance = np.random.default_rng(seed)
    week = WEEKDAYS[dates.day_of_week] * (1 - 0.5 * (dates >= shift_from) if shift_from else 1)
    closed = holidays.Germany(years=range(dates[0].year, dates[-1].year + 1))
    off = np.log(0.7) * dates.isin(pd.to_datetime(list(closed)))
    season = 0.1 * np.sin(2 * np.pi * dates.day_of_year / 365.25)
    trend = np.cumsum(chance.normal(0, noise / 10, len(dates)))
    logs = trend + week + season + off + chance.normal(0, noise, len(dates))
    return pd.Series(100 * np.exp(logs.to_numpy()), dates)
