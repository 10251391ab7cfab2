"""Invented temperatures, and series with a known response to them."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter


def temperatures(years=6, seed=0, end="2023-12-31"):
    days = pd.date_range(end=end, periods=round(365.25 * years), name="date", unit="us")
    spells = lfilter([1], [1, -0.8], np.random.default_rng(seed).normal(0, 2, len(days)))
    return pd.Series(13 - 10 * np.cos(2 * np.pi * (days.day_of_year - 20) / 365.25) + spells, days)


def demand(temperature):
    """In logs: heating below 15 degrees, felt over three days, and cooling above 22."""
    felt = temperature.rolling(3, min_periods=1).mean()
    return 0.02 * (15 - felt).clip(lower=0) + 0.03 * (temperature - 22).clip(lower=0)


def departure(temperature):
    """`demand` less its mean for the day of the year in many other years."""
    usual = demand(temperatures(300, seed=99, end="2200-12-31"))
    usual = usual.groupby(usual.index.day_of_year).mean()
    return demand(temperature) - usual[temperature.index.day_of_year].to_numpy()


def economy(days, seed=0):
    chance = np.random.default_rng([seed, 1])
    logs = chance.normal(0, 0.001, len(days)).cumsum() + chance.normal(0, 0.01, len(days))
    return pd.Series(1000 * np.exp(logs), days)


def daily(temperature, seed=0):
    days = temperature.index
    return economy(days, seed) * np.exp(demand(temperature) - 0.1 * (days.day_of_week > 4))


def slope(found, truth):
    found, truth = found.align(truth, join="inner")
    return np.polyfit(truth, found, 1)[0]
