"""Calendar effects planted from the `holidays` package's dates, without the product's code."""

import datetime as dt
import warnings

import holidays
import numpy as np
import pandas as pd
from dateutil.easter import EASTER_ORTHODOX, EASTER_WESTERN, easter

import analytics


def planted_days(code, first, last):
    """By day: whether it is a day of rest, a holiday on a working day, or just before Easter."""
    days, years = pd.date_range(str(first), f"{last}-12-31"), range(first, last + 1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        listed = holidays.country_holidays(code, years=years)
    rest = np.array(
        [listed.is_weekend(day) and day not in listed.weekend_workdays for day in days.date]
    )
    table = pd.DataFrame({"rest": rest, "holiday": ~rest & np.isin(days.date, list(listed))}, days)
    for rite in (EASTER_WESTERN, EASTER_ORTHODOX):
        sundays = [easter(year, rite) for year in years]
        if any(all(day + dt.timedelta(k) in listed for day in sundays) for k in (-2, 0, 1)):
            run_up = [day - dt.timedelta(k) for day in sundays for k in range(1, 9)]
            table["easter"] = np.isin(days.date, run_up)
            break
    return table.astype(float)


def error_over_informed(code, rule):
    """The error given only the country, over that given the true regressors. `rule` is D or MS."""
    rng = np.random.default_rng(list(code.encode()))
    if rule == "D":
        causes, noise = planted_days(code, 2018, 2024), 0.01
        sizes = pd.Series({"rest": -0.25, "holiday": -0.3, "easter": 0.04})
    else:
        days, noise = planted_days(code, 2010, 2024), 0.005
        causes = days.drop(columns=["rest", "holiday"]).resample(rule).sum() / 8
        causes["working"] = (1 - days["rest"] - days["holiday"]).resample(rule).sum()
        sizes = pd.Series({"working": 0.02, "easter": 0.04})
    dates = causes.index
    truth = np.cumsum(rng.normal(0, noise / 10, len(dates))) + rng.normal(0, noise, len(dates))
    season = 0.1 * np.sin(2 * np.pi * dates.day_of_year.to_numpy() / 365.25)
    series = 100 * np.exp(truth + season + (causes - causes.mean()) @ sizes[causes.columns])
    ours, informed = (
        np.std(
            np.log(analytics.adjust(series, transform="log", **given).history["adjusted"]) - truth
        )
        for given in ({"calendar": code}, {"regressors": causes.loc[:, causes.std() > 0]})
    )
    return ours / informed
