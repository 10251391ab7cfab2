"""Checking and aligning what the user gives besides the series."""

import numpy as np
import pandas as pd

from analytics.adjustment.spec import Spec
from analytics.calendars.calendar import Calendar, country_calendar
from analytics.calendars.moving import changed
from analytics.errors import DeseasonError
from analytics.kernels.compiler import Array
from analytics.series.frequency import Frequency
from analytics.series.grid import regularize

# Of the weeks. The last of each year may be dated otherwise.
_NEARLY_ALL = 0.95
_DATED = ("date", "datetime", "datetime64")


def within_span(values: pd.Series, spec: Spec) -> pd.Series:
    days = pd.DatetimeIndex(values.index).tz_localize(None).normalize()
    inside = np.ones(len(days), dtype=bool)
    if spec.start:
        inside &= days >= pd.Timestamp(spec.start)
    if spec.end:
        inside &= days <= pd.Timestamp(spec.end)
    if values[inside].count() < 3:
        raise DeseasonError(
            f"The span from {spec.start or 'the start'} to {spec.end or 'the end'} holds "
            f"{values[inside].count()} values of a series that runs from {days[0]:%Y-%m-%d} to "
            f"{days[-1]:%Y-%m-%d}. Widen the span."
        )
    return values[inside].loc[values[inside].first_valid_index() :]


def calendar_for(spec: Spec, stamps: pd.DatetimeIndex, observed: int) -> Calendar:
    calendar = Calendar()
    if spec.calendar != "none":
        years = stamps[0].year, stamps[observed - 1].year, stamps[-1].year
        calendar = country_calendar(spec.calendar, tuple(spec.region_weights.items()), *years)
        # Data that are cut short keep the settings of the whole.
        near = (c for c in spec.holiday_changes if years[0] - 1 <= c.date.year <= years[-1] + 1)
        calendar = changed(calendar, ((c.date, c.to, c.name) for c in near))
    elif spec.holiday_changes:
        raise DeseasonError("Moving a holiday needs a calendar. Set one, or remove the move.")
    elif spec.region_weights:
        raise DeseasonError("Region weights need a country. Set the calendar, or remove them.")
    for event in spec.events:
        if any(holiday.name == event.name for holiday in calendar.holidays):
            raise DeseasonError(
                f"The calendar already has a day called {event.name!r}. Rename the event."
            )
        calendar = calendar.with_event(
            event.name, event.days, event.before, event.after, bool(event.spans)
        )
    return calendar


def aligned_regressors(
    regressors: pd.DataFrame | pd.Series | None,
    stamps: pd.DatetimeIndex,
    needed: np.ndarray,
    frequency: Frequency,
) -> dict[str, Array]:
    """Each regressor on the series' stamps. It must have a value wherever `needed` is true."""
    if regressors is None:
        return {}
    if not isinstance(regressors, pd.DataFrame | pd.Series):
        raise DeseasonError("The regressors must be a pandas DataFrame indexed by date.")
    frame = pd.DataFrame(regressors)
    if not frame.columns.is_unique:
        raise DeseasonError("Two regressors have the same name. Rename one.")
    aligned = {}
    for name, column in frame.items():
        values = _on_stamps(str(name), column, stamps, frequency)
        if (lacking := np.isnan(values) & needed).any():
            raise DeseasonError(
                f"The regressor {str(name)!r} has no value for {stamps[lacking][0]:%Y-%m-%d} "
                f"({lacking.sum()} periods in all). Give it one for every period of the series "
                "and of the horizon."
            )
        aligned[str(name)] = values
    return aligned


def _on_stamps(
    name: str, column: pd.Series, stamps: pd.DatetimeIndex, frequency: Frequency
) -> Array:
    try:
        grid = regularize(column)
    except DeseasonError as error:
        raise DeseasonError(f"The regressor {name!r} cannot be used. {error}") from None
    days = (Frequency.DAILY, Frequency.BUSINESS_DAILY)
    if grid.frequency in days and frequency in (Frequency.HOURLY, *days):
        return grid.values.reindex(stamps.tz_localize(None).normalize()).to_numpy()
    if grid.frequency is not frequency:
        raise DeseasonError(
            f"The regressor {name!r} is {grid.frequency} and the series is {frequency}. "
            "Give the regressor on the series' dates."
        )
    own = pd.DatetimeIndex(grid.values.index)
    if own.tz is None:
        stamps = stamps.tz_localize(None)
    elif stamps.tz is None:
        raise DeseasonError(
            f"The regressor {name!r} has a time zone and the series has none. Give both one."
        )
    return grid.values.reindex(stamps).to_numpy()


def check_weeks(series: pd.Series) -> None:
    """Weeks that start afresh each year fit no grid of seven days."""
    # Whatever is no dated series gets its own message later.
    if not isinstance(series, pd.Series) or series.index.inferred_type not in _DATED:
        return
    dates = pd.DatetimeIndex(series.dropna().index).dropna().sort_values()
    if len(dates) < 3 or (dates[1:] - dates[:-1]).median().days != 7:
        return
    on_one_weekday, in_one_place = (
        np.bincount(each).max() / len(dates) for each in (dates.day_of_week, dates.day_of_year % 7)
    )
    if in_one_place > _NEARLY_ALL > on_one_weekday:
        raise DeseasonError(
            "These weeks are counted from 1 January, so their weekday changes every year, and a "
            "year's last week does not have seven days. Give the data by day, by month, or in "
            "weeks that all start on the same weekday."
        )
