"""Simulated series whose components are known, and the identities of every result."""

import holidays
import numpy as np
import pandas as pd

RULES = {
    "hourly": "h",
    "daily": "D",
    "business-daily": "B",
    "weekly": "W-SAT",
    "monthly": "MS",
    "quarterly": "QS",
}
WEEK = np.array([4.0, 6, 6, 5, 3, -10, -14])
METHODS = {
    "hourly": ("structural", "dsa", "airline"),
    "daily": ("structural", "dsa", "airline"),
    "business-daily": ("structural", "dsa", "airline"),
    "weekly": ("structural", "airline"),
    "monthly": ("x11", "seats", "airline"),
    "quarterly": ("x11", "seats", "airline"),
}
YEARS = {
    "hourly": 0.3,
    "daily": 5,
    "business-daily": 5,
    "weekly": 9,
    "monthly": 12,
    "quarterly": 16,
}
CASES = [(frequency, method) for frequency, methods in METHODS.items() for method in methods]


def dates_of(frequency, years=None, end="2019-12-31"):
    start = pd.Timestamp(end) - pd.Timedelta(days=round(365.25 * (years or YEARS[frequency])) - 1)
    return pd.date_range(start, f"{end} 23:00", freq=RULES[frequency])


def plain(dates, seed=0, noise=1.0):
    """A slow trend near 100 and white noise: what a perfect adjustment gives."""
    rng, time = np.random.default_rng(seed), np.linspace(0, 1, len(dates))
    return pd.Series(100 + 8 * time + rng.normal(0, noise, len(dates)), dates)


def season(dates, frequency):
    turn = 2 * np.pi * dates.day_of_year.to_numpy() / 365.25
    values = np.zeros(len(dates))
    if (dates[-1] - dates[0]).days > 700:
        values += 8 * np.sin(turn) + 3 * np.cos(2 * turn)
    if frequency in ("hourly", "daily", "business-daily"):
        values += WEEK[dates.day_of_week]
    if frequency == "hourly":
        values -= 12 * np.cos(2 * np.pi * dates.hour.to_numpy() / 24)
    return pd.Series(values - values.mean(), dates)


def simulated(frequency, years=None, seed=0, end="2019-12-31"):
    """A seasonal series, and the same without its season."""
    dates = dates_of(frequency, years, end)
    truth = plain(dates, seed)
    return truth + season(dates, frequency), truth


def on_holidays(dates, country, named=None, **options):
    """1 on the country's holidays, or on those whose name holds `named`."""
    years = range(dates[0].year, dates[-1].year + 1)
    listed = holidays.country_holidays(country, years=years, language="en_US", **options)
    days = pd.to_datetime(listed.get_named(named) if named else list(listed))
    return pd.Series(1.0 * dates.tz_localize(None).normalize().isin(days), dates)


def spread(first, second):
    """The typical gap between two series, apart from a constant."""
    return float((first - second).std())


def effect(result, name):
    return next(e for e in result.effects if e.kept and name in e.name.split(" + "))


def assert_same_fit(first, second):
    """Two separate fits agree. Their last digits depend on the processor and on array layout."""
    first, second = (np.asarray(each, dtype=float) for each in (first, second))
    assert first.shape == second.shape
    np.testing.assert_allclose(first, second, rtol=1e-6, atol=1e-7 * np.nanmax(np.abs(second)))


def assert_identities(result):
    table, past = result.components, result.history[~result.closed]
    closed = result.history[result.closed]
    assert closed[["adjusted", "trend"]].isna().all(axis=None) and not closed["imputed"].any()
    join = np.multiply if result.transform == "log" else np.add
    size = 0 if result.transform == "log" else 1e-9 * past["original"].abs().max()

    def same(first, second):
        np.testing.assert_allclose(first, second, rtol=1e-9, atol=size)

    assert np.isfinite(past.drop(columns="original").to_numpy()).all()
    assert np.isfinite(table[["factor", "seasonal", "calendar"]].to_numpy()).all()
    assert (past["imputed"] == past["original"].isna()).all()
    seen = past[past["imputed"] == 0]
    same(join(seen["adjusted"], seen["factor"]), seen["original"])
    same(join(table["seasonal"], table["calendar"]), table["factor"])
    same(join(join(past["trend"], past["outliers"]), past["irregular"]), past["adjusted"])
    cycles = table.filter(like="seasonal_").to_numpy()
    same(join.reduce(cycles, axis=1), table["seasonal"])
