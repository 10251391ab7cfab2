"""Series with a known truth, and adjustments made up from them."""

import numpy as np
import pandas as pd
from dateutil.easter import easter
from scipy import signal

from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Spec
from analytics.diagnostics.positions import phase
from analytics.series.frequency import Frequency

RULES = {"hourly": "h", "daily": "D", "business-daily": "B", "weekly": "W-SUN"}
RULES |= {"monthly": "MS", "quarterly": "QS"}
YEARS = {"hourly": 3, "daily": 6, "business-daily": 6, "weekly": 10, "monthly": 20, "quarterly": 25}
NOISES = ("white", "walk", "autoregressive", "cycle", "shocks", "volatile")


def dates_of(frequency, years=None):
    rows = round((years or YEARS[frequency]) * Frequency(frequency).per_year)
    return pd.date_range(
        end="2019-12-31 23:00",
        periods=rows,
        freq=RULES[frequency],
        name="date",
        normalize=frequency != "hourly",
    )


def background(dates, frequency, kind, rng):
    """A trend and an irregular of standard deviation one, neither of them seasonal."""
    size, per_year = len(dates), Frequency(frequency).per_year
    irregular = rng.standard_normal(size)
    # The trend wanders by about one irregular standard deviation a year.
    trend = np.cumsum(rng.standard_normal(size) + 1 / np.sqrt(per_year)) / np.sqrt(per_year)
    if kind == "white":
        trend = np.zeros(size)
    elif kind == "walk":
        trend *= 2
    elif kind == "autoregressive":
        irregular = signal.lfilter([0.8], [1, -0.6], irregular)
    elif kind == "cycle":
        trend += 3 * np.sin(
            2 * np.pi * (np.arange(size) / per_year / rng.uniform(3, 8) + rng.random())
        )
    elif kind == "shocks":
        irregular = rng.standard_t(4, size) / np.sqrt(2)
        irregular[rng.integers(size)] += 30
        trend[rng.integers(size) :] -= 15
    elif kind == "volatile":
        irregular *= np.linspace(0.5, 1.4, size) * (
            1 + 0.3 * np.cos(2 * np.pi * dates.day_of_year.to_numpy() / 365)
        )
    return pd.Series(100 + trend, dates), pd.Series(irregular, dates)


def weekday_effect(dates, frequency):
    """Mondays one higher; for months and quarters, a working-day effect of that deviation."""
    if Frequency(frequency).per_year > 12:
        return (dates.day_of_week == 0).astype(float)
    starts = dates.to_numpy().astype("datetime64[M]")
    ends = starts + (1 if frequency == "monthly" else 3)
    working = np.busday_count(starts, ends) - 2.5 * np.busday_count(starts, ends, "Sat Sun")
    return (working - working.mean()) / working.std()


def annual_effect(dates, frequency, shift=0.0):
    """A wave with a standard deviation of one."""
    return np.sqrt(2) * np.sin(2 * np.pi * (phase(dates, Frequency(frequency), "year") + shift))


def holiday_labels(dates, frequency):
    """Germany's national holidays, or only Easter for months and quarters."""
    fixed = {"New Year": (1, 1), "Labour Day": (5, 1), "Unity Day": (10, 3), "Christmas": (12, 25)}
    moving = {"Good Friday": -2, "Easter Monday": 1, "Ascension": 39, "Whit Monday": 50}
    if Frequency(frequency).per_year <= 12:
        fixed, moving = {}, {"Easter": 0}
    days = {}
    for year in dates.year.unique():
        days |= {pd.Timestamp(year, *day): name for name, day in fixed.items()}
        days |= {pd.Timestamp(easter(year)) + pd.Timedelta(days=k): n for n, k in moving.items()}
    unit = {"weekly": "W-SUN", "monthly": "M", "quarterly": "Q"}.get(frequency, "D")
    names = pd.Series(days)
    names = names.groupby(names.index.to_period(unit)).agg("; ".join)
    return names.reindex(dates.to_period(unit)).set_axis(dates).dropna()


def holiday_effect(dates, frequency):
    """Holidays one lower; for months and quarters, an Easter effect with that deviation."""
    marked = pd.Series(dates.isin(holiday_labels(dates, frequency).index), dates).astype(float)
    if Frequency(frequency).per_year > 12:
        return -marked.to_numpy()
    centred = marked - marked.groupby(dates.month).transform("mean")
    return -(centred / centred.std()).to_numpy()


def season(dates, frequency):
    """A strong pattern in each of the frequency's cycles but the month."""
    pattern = 4 * annual_effect(dates, frequency) + 2 * np.cos(
        4 * np.pi * dates.day_of_year.to_numpy() / 365.25
    )
    if Frequency(frequency).per_year > 60:
        pattern += np.array([2, 3, 3, 2, 0, -4, -6])[dates.day_of_week]
    if frequency == "hourly":
        pattern += 6 * np.sin(2 * np.pi * dates.hour.to_numpy() / 24)
    return pattern - pattern.mean()


def made_up(frequency, trend, irregular, removed=0.0, left=0.0, labels=None, cycles=None):
    """The additive adjustment that took out `removed` and missed `left`."""
    frequency = Frequency(frequency)
    adjusted = trend + irregular + left
    table = pd.DataFrame(
        {
            "original": adjusted + removed,
            "adjusted": adjusted,
            "trend": trend,
            "factor": removed,
            "seasonal": removed,
            "calendar": 0.0,
            "outliers": 0.0,
            "irregular": irregular + left,
            "imputed": 0,
        }
    )
    cycles = tuple(frequency.periods) if cycles is None else cycles
    for cycle in cycles:
        table[f"seasonal_{cycle}"] = table["seasonal"] / len(cycles)
    return Adjustment(
        components=table,
        spec=Spec(
            method="dsa",
            transform="none",
            cycles=cycles,
            calendar="none" if labels is None else "DE",
        ),
        frequency=frequency,
        parameters={},
        loglik=None,
        effects=(),
        outliers=(),
        notes=(),
        labels=pd.Series([], pd.DatetimeIndex([]), dtype=str) if labels is None else labels,
        residuals=irregular,
        standard_error=None,
        statistics={},
    )
