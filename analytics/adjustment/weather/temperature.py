"""The temperatures that a user gives, checked and put on the series' own clock."""

import datetime as dt

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError
from analytics.models.robust import median_scale

# Weather is still much the same after this long, so a straight line may close such a gap.
_BRIDGED = {"D": 2, "h": 6}
# In median distances from the median. Real extremes reach about 7, and a code like -999 more.
_IMPOSSIBLE = 15
# The rest are in standard deviations of the same half month. Real weather repeats a value only
# near its normal, and stays far off for a week at most. The floor in degrees spares the tropics.
_SEASONS = 24
_STUCK, _LONE_ZERO_Z = {4: 3.5, 10: 1.0}, 5.0
_FAR_DAYS, _FAR_Z, _FAR_DEGREES = 14, 3.5, 12


def on_clock(given: object, zone: dt.tzinfo | None, hourly: bool) -> tuple[pd.Series, list[str]]:
    """By the hour where they and the series are hourly, and else by the day. Gaps are NaN."""
    if isinstance(given, pd.DataFrame) and given.shape[1] == 1:
        given = given.iloc[:, 0]
    if not isinstance(given, pd.Series) or not isinstance(given.index, pd.DatetimeIndex):
        raise DeseasonError("The weather must be one series of temperatures, indexed by date.")
    values = pd.to_numeric(given, errors="coerce").astype(float)
    values, notes = values[np.isfinite(values) & values.index.notna()].sort_index(), []
    if values.nunique() < 3:
        raise DeseasonError("The weather has no temperatures that vary. Choose another column.")
    distance = (values - values.median()).abs()
    if (odd := distance > _IMPOSSIBLE * (distance.median() or distance.mean())).any():
        notes.append(
            f"Temperatures such as {values[odd].iloc[0]:g} cannot be, and count as missing."
        )
        values = values[~odd]
    step = values.index.unique().to_series().diff().median()
    if step > pd.Timedelta(hours=25):
        raise DeseasonError(
            f"The temperatures are {step.days} days apart. Give them for each day or hour, also "
            "for a weekly or monthly series."
        )
    by_hour, own = step < pd.Timedelta(hours=23), values.index.tz
    if by_hour and own and zone:
        values = values.tz_convert(zone)
        if str(own) != str(zone):
            notes.append(f"Temperatures are moved from the time zone {own} to {zone}.")
    elif by_hour and own:
        notes.append(
            f"Temperatures are in the time zone {own}, and the series is taken to be so too."
        )
    elif by_hour and zone:
        notes.append(f"Temperatures have no time zone, and are taken to be in that of {zone}.")
    values = _plausible(values.tz_localize(None), notes)
    if by_hour:
        values = _bridged(values.resample("h").mean(), "h", notes)
    if not (by_hour and hourly):
        days = values.resample("D")
        # The mean of a morning is not that of its day.
        values = _bridged(days.mean().where(days.count() >= (20 if by_hour else 1)), "D", notes)
    values = values.set_axis(values.index.as_unit("us").rename("date")).rename(None)
    return values, notes


def _plausible(values: pd.Series, notes: list[str]) -> pd.Series:
    """Without the days that are stuck at a code such as 0, or that are in another unit."""
    days = values.resample("D").mean().dropna()
    season = days.index.day_of_year * _SEASONS // 367
    departure = (days - days.groupby(season).transform("median")).abs()
    z = departure / departure.groupby(season).transform(median_scale)
    run = days.groupby((days.diff() != 0).cumsum())
    length, size = run.transform("size"), z.groupby(run.ngroup()).transform("median")
    stuck = (days == 0) & (z > _LONE_ZERO_Z)
    for fewest, least in _STUCK.items():
        stuck |= (length >= fewest) & (size > least)
    far = (z > _FAR_Z) & (departure > _FAR_DEGREES)
    weeks = far.rolling(_FAR_DAYS).mean() >= 0.9
    far &= weeks[::-1].rolling(_FAR_DAYS, min_periods=1).max()[::-1] > 0
    if not (odd := days.index[stuck | far]).empty:
        first, last = (f"{day.day} {day:%B %Y}" for day in odd[[0, -1]])
        notes.append(
            f"Temperatures on {len(odd):,} days from {first} to {last} cannot be right for the "
            "season, and count as missing. Look for zeros, or for another unit."
        )
    return values[~values.index.normalize().isin(odd)]


def _bridged(values: pd.Series, unit: str, notes: list[str]) -> pd.Series:
    gaps = values.isna()
    short = gaps & (gaps.groupby((~gaps).cumsum()).transform("sum") <= _BRIDGED[unit])
    filled = values.where(~short, values.interpolate(limit_area="inside"))
    # Single hours are skipped by the clocks, or by a station that reports every few hours.
    if unit == "D" and (count := int((short & filled.notna()).sum())):
        notes.append(f"Temperatures are missing on {count:,} single days, and are interpolated.")
    return filled


def lacking(dates: pd.DatetimeIndex, covered: np.ndarray, observed: int) -> list[str]:
    """Notes on the periods that get normal weather, for want of the real one."""
    notes, past = [], dates[:observed][covered[:observed] < 1]
    if len(past):
        first, last = (f"{day.day} {day:%B %Y}" for day in past[[0, -1]])
        span = f"dated {first}" if first == last else f"between {first} and {last}"
        notes.append(
            f"Temperatures are missing for {len(past):,} of the periods, wholly or in part, "
            f"{span}. Normal weather is assumed there, so the real weather stays in."
        )
    if len(ahead := dates[observed:][covered[observed:] < 1]):
        day = f"{ahead[0].day} {ahead[0]:%B %Y}"
        notes.append(
            f"Temperatures do not cover the horizon: from {day} normal weather is assumed."
        )
    return notes
