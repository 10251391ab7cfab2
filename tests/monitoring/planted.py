"""Series whose truth is known, and workspaces that hold them."""

import holidays
import numpy as np
import pandas as pd
import tomli_w

from dashboard import frame
from dashboard.view import View, Visitor
from tests.dashboard.client import text_of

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
    dates = pd.date_range(end=end, periods=round(365.25 * years), name="date")
    chance = np.random.default_rng(seed)
    week = WEEKDAYS[dates.day_of_week] * (1 - 0.5 * (dates >= shift_from) if shift_from else 1)
    closed = holidays.Germany(years=range(dates[0].year, dates[-1].year + 1))
    off = np.log(0.7) * dates.isin(pd.to_datetime(list(closed)))
    season = 0.1 * np.sin(2 * np.pi * dates.day_of_year / 365.25)
    trend = np.cumsum(chance.normal(0, noise / 10, len(dates)))
    logs = trend + week + season + off + chance.normal(0, noise, len(dates))
    return pd.Series(100 * np.exp(logs.to_numpy()), dates)


def monthly(years=10, seed=0, end="2021-12-01", noise=0.005):
    dates = pd.date_range(end=end, periods=12 * years, freq="MS", name="date")
    chance = np.random.default_rng(seed)
    trend = np.cumsum(chance.normal(0.002, noise, len(dates)))
    season = 0.1 * np.sin(2 * np.pi * dates.month.to_numpy() / 12)
    return pd.Series(100 * np.exp(trend + season + chance.normal(0, noise, len(dates))), dates)


def business_cycle(seed, shortest=1.5):
    """Daily logs: waves of `shortest` to eight years. One of a year would itself be a season."""
    days = pd.date_range("2014-01-01", "2021-12-31", name="date")
    chance, years = np.random.default_rng(seed), np.arange(len(days)) / 365.25
    lengths = np.geomspace(shortest, 8, 12)
    waves = [np.sin(2 * np.pi * (years / length + chance.random())) for length in lengths]
    return pd.Series(0.01 * np.sqrt(lengths) @ waves, days)


def driven_by(cycle, seed=0):
    """Seasonal series of three frequencies that follow the cycle, with ragged starts and ends."""
    months = cycle.resample("MS").mean()
    return {
        "trucks": (daily(4, seed) * np.exp(cycle)).dropna(),
        "power": (weekly(7, seed + 1) * np.exp(1.5 * cycle)).dropna()[:"2021-12-12"],
        "claims": (weekly(7, seed + 2) / np.exp(3 * cycle)).dropna(),
        "output": (monthly(7, seed + 3, noise=0.002) * np.exp(months)).dropna()[:"2021-10"],
    }


def catalogue(folder, composites=None, **series):
    """A catalogue of these entries. The `data` of each is written to its own file."""
    for id, entry in series.items():
        if (data := entry.pop("data", None)) is not None:
            data.rename("value").to_csv(folder / f"{id}.csv")
            entry["file"] = f"{id}.csv"
    tables = {"series": series, "composites": composites or {}}
    (folder / "catalogue.toml").write_text(tomli_w.dumps(tables), encoding="utf-8")
    return folder


def shown(workspace, page="", id=None, editor=True, **query):
    """All that a page says, once it has read every indicator."""
    for _ in range(100):
        view = View(workspace, Visitor("visitor", editor), page, id, query)
        if "more indicator" not in (text := text_of(frame.draw(view))):
            break
    assert "fault of its own" not in text
    return text
