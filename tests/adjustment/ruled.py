"""Series with a planted date rule. The days come from pandas and dateutil, not from the product."""

import holidays
import numpy as np
import pandas as pd
from dateutil.easter import EASTER_ORTHODOX, easter
from pandas.tseries.offsets import BDay, LastWeekOfMonth, WeekOfMonth

YEARS = range(2008, 2022)
MONTHS = pd.date_range("2008", "2022", freq="MS")


def _around(days, rng, low, high):
    first, length = rng.integers(low, high), rng.integers(1, 4)
    return [pd.DatetimeIndex(days) + pd.Timedelta(days=int(first + k)) for k in range(length)]


def _weekdays(rng):
    week, day = int(rng.integers(5)), int(rng.integers(7))
    offset = WeekOfMonth(week=week, weekday=day) if week < 4 else LastWeekOfMonth(weekday=day)
    return pd.date_range("2008", "2022", freq=offset)


def _listed(country, name):
    days = sorted(
        holidays.country_holidays(country, years=YEARS, language="en_US", observed=False).get_named(
            name, "exact"
        )
    )
    return [day for at, day in enumerate(days) if not at or (day - days[at - 1]).days > 9]


def _one_month(rng):
    days = _weekdays(rng)
    return _around(days[days.month == rng.integers(2, 12)], rng, 0, 3)


def _pay_day(rng):
    roll = BDay().rollback if rng.random() < 0.5 else BDay().rollforward
    return _around((MONTHS + pd.Timedelta(days=int(rng.integers(4, 27)))).map(roll), rng, 0, 1)


KINDS = {
    "Easter": lambda rng: _around([easter(year) for year in YEARS], rng, -45, 55),
    "Orthodox Easter": lambda rng: _around([easter(y, EASTER_ORTHODOX) for y in YEARS], rng, -9, 9),
    "Passover": lambda rng: _around(_listed("IL", "Pesach"), rng, -9, 12),
    "Chinese New Year": lambda rng: _around(
        _listed("CN", "Chinese New Year (Spring Festival)"), rng, -9, 9
    ),
    "A weekday of one month": _one_month,
    "A weekday of every month": lambda rng: _around(_weekdays(rng), rng, 0, 1),
    "A pay day that moves": _pay_day,
    "Days of the month": lambda rng: _around(MONTHS, rng, -4, 27),
}


def drawn(seed, kind=None, years=6, weekly=False, tails=None):
    """The raw series, its true adjusted one, and the planted effect as a regressor."""
    rng = np.random.default_rng(seed)
    days = pd.date_range(end="2019-12-28", periods=364 * years)
    effect = np.zeros(len(days))
    if kind:
        sign = rng.choice([1, 1, -1])
        for on in KINDS[kind](rng):
            effect += sign * rng.uniform(0.1, 0.4) * days.isin(on)
    season = 0.08 * np.sin(2 * np.pi * (days.day_of_year / 365.25 + rng.random()))
    factor = pd.Series(np.exp(effect + season + rng.normal(0, 0.08, 7)[days.day_of_week]), days)
    effect = pd.Series(effect, days)
    if weekly:
        factor, effect = (each.resample("W-SAT").mean() for each in (factor, effect))
    n = len(factor)
    noise = rng.standard_t(tails, n) if tails else rng.normal(size=n)
    level = rng.normal(0, 0.003 if weekly else 0.002, n).cumsum()
    truth = 1000 * np.exp(level + (0.008 if weekly else 0.015) * noise)
    return truth * factor / factor.mean(), pd.Series(truth, factor.index), effect.to_frame("rule")


def error(result, truth):
    return 100 * float(np.sqrt(np.mean((result.history["adjusted"] / truth - 1) ** 2)))
