"""The target's adjusted changes, as they could be measured when each came out."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.adjustment import run
from analytics.adjustment.prepare.restating import gridded
from analytics.adjustment.spec import Spec
from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency
from analytics.series.grid import off_calendar, usual_label

# In years. Factors need the first, and older data than the second hardly bear on them.
FIRST_YEARS, _MOST_YEARS = 4, 15


@dataclass(frozen=True, eq=False)
class Target:
    """`table` has changes in 100 times logs, from its first period to the last that is wanted.

    Its columns are `adjusted`, and `season`, which is that of the seasonal factor. `judged` is the
    first period whose factors had not seen it. Each period starts `back` months before its date.
    """

    table: pd.DataFrame
    frequency: Frequency
    published: pd.Timestamp
    judged: pd.Timestamp
    back: int = 0

    @property
    def starts(self) -> pd.DatetimeIndex:
        return self.table.index - pd.DateOffset(months=self.back)

    @property
    def months(self) -> int:
        return 12 // int(self.frequency.per_year)


def levels_of(series: pd.Series, spec: Spec) -> tuple[pd.Series, Frequency]:
    grid = gridded(series, spec)
    if grid.frequency not in (Frequency.MONTHLY, Frequency.QUARTERLY):
        raise DeseasonError(f"The target is {grid.frequency}. Choose a monthly or quarterly one.")
    values = grid.values.loc[: grid.values.last_valid_index()]
    if values.min() <= 0:
        raise DeseasonError(
            "The target has values of zero or less, so it has no change in percent. Choose the "
            "level or index behind it."
        )
    return values, grid.frequency


def in_real_time(
    values: pd.Series, frequency: Frequency, spec: Spec, since: pd.Timestamp, ahead: int
) -> Target:
    """Each year gets factors that were forecast at the end of the year before, as offices do."""
    step = pd.DateOffset(months=12 // int(frequency.per_year))
    dates = pd.date_range(values.index[0], periods=len(values) + ahead, freq=step, unit="us")
    values = values.reindex(dates := pd.DatetimeIndex(dates, freq=None, name="date"))
    back = 2 * ((spec.quarter_label or usual_label(dates)) == "end" and off_calendar(dates))
    enough = dates[0] + pd.DateOffset(years=FIRST_YEARS, months=-back, days=-1)
    first = max(enough.year + 1, since.year)
    if first > (published := values.last_valid_index()).year:
        raise DeseasonError(
            f"The target runs from {dates[0]:%B %Y} to {published:%B %Y}. A nowcast needs more "
            f"than {FIRST_YEARS} years of it, and inputs of the same years. Choose longer ones."
        )
    parts = []
    for year in range(first, published.year + 1):
        wanted = (dates.year <= year) | (year == published.year)
        table = _changes(values[wanted & (dates.year >= year - _MOST_YEARS)], year, spec)
        parts.append(table if year == first else table[table.index.year >= year])
    return Target(pd.concat(parts), frequency, published, dates[dates.year == first][0], back)


def _changes(values: pd.Series, year: int, spec: Spec) -> pd.DataFrame:
    past = values[values.index.year < year].dropna()
    # X-13 takes ten times as long as the built-in model, and a record needs dozens of estimates.
    method = "airline" if spec.method == "auto" else spec.method
    horizon = int((values.index > past.index[-1]).sum()) if len(past) else 0
    settings = {
        "method": method,
        "transform": "log",
        "horizon": horizon,
        "bounds": None,
        "start": None,
        "end": None,
    }
    try:
        factors = run.decompose(past, spec.restated().replace(**settings)).components
    except DeseasonError as error:
        raise DeseasonError(f"The target before {year} cannot be adjusted. {error}") from None
    logs = {"adjusted": values / factors["factor"], "season": factors["seasonal"]}
    return 100 * np.log(pd.DataFrame(logs).reindex(values.index)).diff()
