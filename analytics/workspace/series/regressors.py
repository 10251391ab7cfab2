"""What else drives an indicator: a file of regressors, other series, and temperatures."""

from collections.abc import Iterable, Sequence

import pandas as pd

from analytics.catalogue.entry import Entry
from analytics.catalogue.kinds import makeups
from analytics.errors import DeseasonError
from analytics.series import temporal
from analytics.series.frequency import Frequency
from analytics.series.grid import regularize
from analytics.workspace.base.desk import Desk
from analytics.workspace.base.stored import as_decided, entry_of
from analytics.workspace.series import raw_data
from analytics.workspace.series.named_files import named_table
from analytics.workspace.series.saved_settings import settings_of

# The mean of fewer of a period's values may not stand for it.
_LEAST_COVERAGE = 0.8


def temperature_of(
    desk: Desk, places: Iterable[tuple[str, float]], as_of: str | None = None
) -> pd.Series:
    return weighted(
        [(raw_data.observations(desk, series_named(desk, id), as_of), w) for id, w in places]
    )


def weighted(places: Sequence[tuple[pd.Series, float]]) -> pd.Series:
    """Missing where any place is, since the others' mean would be warmer or colder for that."""
    if len({series.index.tz is None for series, _ in places}) > 1:
        raise DeseasonError(
            "Some of the temperatures have a time zone, and some none. Take like ones."
        )
    total = sum(weight for _, weight in places)
    parts = [series * (weight / total) for series, weight in places]
    return pd.concat(parts, axis=1, sort=True).sum(axis=1, skipna=False).dropna()


def series_named(desk: Desk, id: str) -> Entry:
    definitions = desk.store.definitions
    key = definitions.keys().get(id, "?")
    row = definitions.latest(desk.then, key).get(key)
    if row is None or not makeups()[row.section].observed:
        raise DeseasonError(f"There is no series {id!r}. Remove it under Events or Weather.")
    return entry_of(row)


def regressors_of(
    desk: Desk, entry: Entry, series: pd.Series, ids: Sequence[str] | None = None
) -> pd.DataFrame | None:
    """For this series of the indicator. `ids` are by default the saved ones."""
    entry = as_decided(desk, entry)
    file = entry.regressors
    table = named_table(desk, entry, file) if isinstance(file, str) else None
    for id in settings_of(desk, entry).regressors if ids is None else ids:
        # Named by id, since a title may change while a policy holds the effect.
        table = joined(table, id, raw_data.observations(desk, series_named(desk, id)), series)
    return table


def lagging(desk: Desk, entry: Entry, series: pd.Series) -> dict[str, pd.Series]:
    """For each regressor that ends before this series, by its id, the part that it covers."""
    days, found = pd.DatetimeIndex(series.index).tz_localize(None), {}
    for id in settings_of(desk, entry).regressors:
        values = joined(None, id, raw_data.observations(desk, series_named(desk, id)), series)
        last = values[id].dropna().index.tz_localize(None).max()
        by_hour = (values.index.hour > 0).any()
        part = series[(days if by_hour else days.normalize()) <= last]
        if 0 < part.count() < series.count():
            found[id] = part
    return found


def covered(desk: Desk, entry: Entry, series: pd.Series) -> pd.Series:
    """New values wait for those of the regressors, and the earlier ones stay published."""
    return min(lagging(desk, entry, series).values(), key=len, default=series)


def joined(
    table: pd.DataFrame | None, name: str, values: pd.Series, series: pd.Series
) -> pd.DataFrame:
    """With one more column. A finer one counts by its mean over each of the series' periods."""
    given, wanted = regularize(values), regularize(series)
    values, frequency = given.values, wanted.frequency
    by_day = frequency in (Frequency.WEEKLY, Frequency.BUSINESS_DAILY)
    if (to := Frequency.DAILY if by_day else frequency) in temporal.coarser(given.frequency):
        means = temporal.aggregate(values, given.frequency, to)
        values = means["value"].where(means["coverage"] >= _LEAST_COVERAGE)
    if frequency is Frequency.WEEKLY and given.frequency.per_year > frequency.per_year:
        values = _weekly(values, wanted.values)
    return pd.concat([table, values.rename(name)], axis=1, sort=True)


def _weekly(daily: pd.Series, series: pd.Series) -> pd.Series:
    """A Sunday or a Monday may name either end of its week, so the closer fit decides."""
    weekday = series.index[-1].day_of_week
    ending = daily.asfreq("D").rolling(7, min_periods=4).mean()
    starting = ending.shift(-6, freq="D")
    means = [each[each.index.day_of_week == weekday] for each in (ending, starting)]
    fits = [abs(each.diff().corr(series.diff())) for each in means]
    return means[int(weekday in (0, 6) and fits[1] > fits[0])]
