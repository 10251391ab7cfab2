"""From dated rows to a frame: time zones, period labels and repeated dates."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency, infer_frequency
from analytics.series.grid import off_calendar
from analytics.series.zones import zone_named
from analytics.sources.options import Ambiguous
from analytics.sources.wording import plain

_HEADER_ZONES = {
    r"cet ?/ ?cest|mez ?/ ?mesz": "Europe/Berlin",
    r"eet ?/ ?eest": "Europe/Athens",
    r"wet ?/ ?west": "Europe/Lisbon",
    r"(utc|gmt)(?![a-z]| ?[-+/])": "UTC",
}
# One zone for each common set of clock changes.
_COMMON_ZONES = """
UTC Europe/Berlin Europe/London Europe/Athens America/New_York America/Chicago America/Denver
America/Los_Angeles America/Halifax America/Sao_Paulo America/Santiago America/Mexico_City
Australia/Sydney Australia/Adelaide Pacific/Auckland Asia/Kolkata
"""
_ZONE_EXAMPLE = "Europe/Berlin (or the zone of the data)"


def frequency_of(dates: pd.DatetimeIndex) -> Frequency | None:
    with suppress(DeseasonError):
        return infer_frequency(dates.unique()[:50_000])
    return None


def dated_index(
    stamps: np.ndarray,
    offsets: np.ndarray,
    groups: np.ndarray,
    observed: np.ndarray,
    header: str,
    timezone: str | None,
    notes: list[str],
    has_days: bool,
) -> pd.DatetimeIndex:
    """The label of each row: a day, or an instant where the zone is known. NaT drops a row.

    A quarter keeps its date if the file `has_days`. One that a month names is a calendar quarter.
    """
    clock = pd.DatetimeIndex(stamps.astype("M8[us]"), name="date")
    frequency = frequency_of(clock[observed])
    timed = np.ptp(stamps.view("int64") % 86400) > 0
    instants = None
    if not np.isnan(offsets[observed]).any():
        instants = (clock - pd.to_timedelta(offsets, unit="s")).tz_localize("UTC")
    if frequency is Frequency.HOURLY or (frequency is None and timed):
        if instants is not None:
            return instants.tz_convert(zone_named(timezone or _zone_of(instants, clock, notes)))
        stated = _stated_zone(plain(header), clock, groups)
        if stated is None and timezone is None:
            return clock
        zoned = _localized(clock, groups, observed, stated or timezone or "", notes)
        return zoned.tz_convert(zone_named(timezone)) if timezone and zoned.tz else zoned
    if instants is not None and not np.nanmax(np.abs(offsets)) and (clock.hour > 0).any():
        if timezone:
            clock = instants.tz_convert(zone_named(timezone)).tz_localize(None)
        elif (clock.hour >= 21).any() and np.isin(clock.hour, (21, 22, 23, 0)).all():
            raise Ambiguous(
                f"Dates like {clock[clock.hour >= 21][0]:%Y-%m-%d %H:%M} UTC are midnight in "
                "another time zone, where they fall on the next day.",
                "timezone",
                _ZONE_EXAMPLE,
            )
    if frequency is Frequency.QUARTERLY and off_calendar(clock[observed]):
        if has_days:
            return clock.normalize()
        notes.append(f"{clock[observed][0]:%B %Y} is taken for the calendar quarter that holds it.")
    if frequency in (Frequency.MONTHLY, Frequency.QUARTERLY):
        period = "M" if frequency is Frequency.MONTHLY else "Q"
        return clock.to_period(period).to_timestamp().as_unit("us")
    return clock.normalize()


def _stated_zone(header: str, clock: pd.DatetimeIndex, groups: np.ndarray) -> str | None:
    if fixed := re.search(r"(?:utc|gmt) ?([-+](?:0?\d|1[0-2]))(?::00)?(?![\d:])", header):
        # Some headers give the winter's offset of a clock that repeats and skips an hour.
        repeats = pd.DataFrame({"group": groups, "clock": clock}).duplicated().any()
        absent = pd.date_range(clock.min(), clock.max(), freq="h").difference(clock)
        skips = ((absent.day_of_week == 6) & absent.hour.isin((1, 2, 3))).sum() == len(absent) > 0
        return None if repeats or skips else f"Etc/GMT{-int(fixed[1]):+d}"
    return next((zone for mark, zone in _HEADER_ZONES.items() if re.search(mark, header)), None)


def periods_an_hour(numbers: np.ndarray) -> int | None:
    """What the highest number of a day shows: hours, half-hours or quarter-hours."""
    highest = np.nanmax(numbers, initial=0)
    return 1 if highest <= 25 else next((n for n in (2, 4) if 23 * n <= highest <= 25 * n), None)


def counted_hours(
    stamps: np.ndarray, numbers: np.ndarray, timezone: str | None, notes: list[str]
) -> np.ndarray:
    """Power markets count a day's hours through a change of the clocks, to 23 or to 25.

    Others number them by the clock. A day with rows missing follows the file's complete ones.
    """
    if np.isnan(numbers).any():
        return stamps
    each = periods_an_hour(numbers) or 1
    elapsed = pd.to_timedelta((numbers - 1) / each, unit="h")
    days = pd.DatetimeIndex(stamps) - elapsed
    hours = pd.Series(numbers).groupby(days)
    last, count = (hours.transform(how).to_numpy() / each for how in ("max", "nunique"))
    if timezone is None and (last == 25).any():
        cause = f"{days[last == 25][0]:%Y-%m-%d} has 25 hours, and no time zone is given."
        raise Ambiguous(cause, "timezone", _ZONE_EXAMPLE)
    if timezone is None:
        if (short := (last == 23) & (count == 23) & (days < days.max())).any():
            notes.append(
                f"{days[short][0]:%Y-%m-%d} has 23 hours. If the clocks went forward, give the "
                "time zone, or that day's times are an hour early."
            )
        return stamps
    midnights, next_midnights = (
        each.tz_localize(zone_named(timezone), ambiguous="NaT", nonexistent="NaT")
        for each in (days, days + pd.Timedelta(days=1))
    )
    length = np.asarray((next_midnights - midnights) / pd.Timedelta(hours=1))
    changed, short = np.isin(length, (23, 25)), length == 23
    through = ((last == 25) & (length == 25)) | (short & (last == 23) & (count == 23))
    by_clock = short & (last == 24)
    if through.any() and not by_clock.any():
        through = changed
    elif changed.any() and not through.any() and not by_clock.any():
        notes.append(
            f"The clocks change on {days[changed][0]:%Y-%m-%d}, and the file does not show how it "
            "numbers that day's hours. They are read by the clock, and may be an hour out."
        )
    clock = (midnights + elapsed).tz_localize(None)
    return np.where(through, clock.to_numpy().astype(stamps.dtype), stamps)


def hour_starts(
    stamps: np.ndarray, seconds: np.ndarray, header: str, notes: list[str]
) -> np.ndarray:
    """Stamps that mark the end of their interval, moved to its start."""
    ends = (seconds == 86400).any() and not (seconds == 0).any()
    if not ends and not re.search(r"(?<![a-z])(end|ending|ende|bis|fin)(?![a-z])", plain(header)):
        return stamps
    steps = np.diff(np.unique(stamps))
    step = np.median(steps) if len(steps) else None
    if step is None or step > np.timedelta64(1, "h"):
        return stamps
    notes.append("The times mark the end of each interval; rows are dated by its start.")
    return stamps - step


def _zone_of(instants: pd.DatetimeIndex, clock: pd.DatetimeIndex, notes: list[str]) -> str:
    """A zone whose clock shows the times of the file, since daily cycles follow the clock."""
    every = slice(None, None, len(clock) // 20_000 + 1)
    instants, clock = instants[every].dropna(), clock[every][instants[every].notna()]
    hours = (clock[0] - instants[0].tz_localize(None)) / pd.Timedelta(hours=1)
    fixed = [f"Etc/GMT{-hours:+.0f}"] if hours and hours % 1 == 0 and -12 <= hours <= 14 else []
    for zone in (*fixed, *_COMMON_ZONES.split()):
        if (instants.tz_convert(zone_named(zone)).tz_localize(None) == clock).all():
            return zone
    notes.append("The offsets fit no common time zone, so the times are given in UTC.")
    return "UTC"


def _localized(
    clock: pd.DatetimeIndex, groups: np.ndarray, observed: np.ndarray, zone: str, notes: list[str]
) -> pd.DatetimeIndex:
    steps = np.diff(clock.to_numpy().view("int64"))
    newest_first = (steps < 0).sum() > (steps > 0).sum()
    rows = pd.DataFrame({"group": groups, "clock": clock})
    summer = ~rows.duplicated(keep="last" if newest_first else "first").to_numpy()
    zoned = clock.tz_localize(zone_named(zone), ambiguous=summer, nonexistent="NaT")
    if (skipped := zoned.isna() & observed).any():
        notes.append(
            f"The file has a value at {clock[skipped][0]:%Y-%m-%d %H:%M}, an hour that the clocks "
            f"of {zone} skipped. The times are kept as they are written, without a zone."
        )
        return clock
    return zoned


def without_repeats(
    frame: pd.DataFrame, groups: np.ndarray, rule: str | None, notes: list[str]
) -> tuple[pd.DataFrame, np.ndarray]:
    """One row for each date of each group."""
    if frame.index.is_unique:
        return frame, groups
    repeated = (
        pd.DataFrame({"group": groups, "date": frame.index}).duplicated(keep=False).to_numpy()
    )
    if not repeated.any():
        return frame, groups
    rows = frame[repeated].groupby([groups[repeated], frame.index[repeated]])
    low, high = rows.min(), rows.max()
    conflicts = (low < high).any(axis=1)
    if rule is None and conflicts.any():
        first = int(conflicts.to_numpy().argmax())
        column = int((low < high).iloc[first].to_numpy().argmax())
        dates = pd.DatetimeIndex(conflicts.index[conflicts].get_level_values(1))
        raise _conflict(dates, low.iloc[first, column], high.iloc[first, column])
    merged = rows.sum(min_count=1) if rule == "sum" else rows.agg(rule or "first")
    notes.append(
        f"{len(merged)} dates occur more than once; the {rule} of their values is taken."
        if rule
        else f"{len(merged)} dates occur more than once with the same value, and count once."
    )
    return (
        pd.concat([frame[~repeated], merged.droplevel(0)]),
        np.r_[groups[~repeated], merged.index.get_level_values(0)],
    )


def _conflict(dates: pd.DatetimeIndex, low: float, high: float) -> Ambiguous:
    stamp = f"{dates[0]:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
    days = dates.normalize().unique()
    small_hours = ((dates.hour >= 1) & (dates.hour <= 3) & (dates.day_of_week == 6)).all()
    if dates.tz is None and small_hours and len(days) == days.year.nunique():
        cause = (
            f"The hour {stamp} occurs twice, as when the clocks go back, and no time zone is given."
        )
        return Ambiguous(cause, "timezone", _ZONE_EXAMPLE)
    cause = f"The date {stamp} occurs more than once, with the values {low:.12g} and {high:.12g}"
    cause += f", and {len(dates) - 1} more dates conflict too." if len(dates) > 1 else "."
    return Ambiguous(cause, "duplicates", "first", "last", "mean", "sum")
