"""Price indices whose trend and season are known."""

import numpy as np
import pandas as pd

from analytics.inflation.prices import Prices
from analytics.series.frequency import Frequency

RULES = {"daily": "D", "business-daily": "B", "weekly": "W-SAT", "monthly": "MS", "quarterly": "QS"}


def dates_of(frequency="monthly", years=8):
    rows = round(years * Frequency(frequency).per_year)
    return pd.date_range("2012-01-01", periods=rows, freq=RULES[frequency], name="date", unit="us")


def season(dates, size=0.02, peak=7):
    return 1 + size * np.cos(2 * np.pi * (dates.month.to_numpy() - peak) / 12)


def wandering(dates, seed=0, pace=0.03):
    """A random walk that rises by about `pace` a year."""
    step = (dates[-1] - dates[0]).days / 365.25 / len(dates)
    changes = np.random.default_rng(seed).normal(pace * step, 0.005 * np.sqrt(step), len(dates))
    return pd.Series(100 * np.exp(np.cumsum(changes)), dates)


def exact(adjusted, frequency="monthly", size=0.02):
    """Prices with a season, adjusted without error."""
    factors = pd.Series(season(adjusted.index, size), adjusted.index)
    return Prices(adjusted * factors, adjusted, 100 * factors, Frequency(frequency))


def items(frequency="monthly", years=8):
    """Only fruit has a season, and fuel rises fastest."""
    dates = dates_of(frequency, years)
    return pd.DataFrame(
        {
            "fruit": wandering(dates, 1) * season(dates, 0.08, peak=10),
            "bread": wandering(dates, 2),
            "fuel": wandering(dates, 3, 0.08),
            "rent": wandering(dates, 4, 0.02),
        }
    )


WEIGHTS = {"fruit": 10, "bread": 20, "fuel": 15, "rent": 55}
