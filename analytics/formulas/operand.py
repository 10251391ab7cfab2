"""A series within a formula, with what is needed to bring it to another frequency."""

from dataclasses import dataclass, replace
from typing import Self

import pandas as pd

from analytics.series.frequency import Frequency
from analytics.series.temporal import How

# Easter or New Year shuts a market for up to this many business days. A longer run is a gap.
_HOLIDAY_RUN = 3


@dataclass(frozen=True, eq=False)
class Operand:
    """On its regular grid. With no `frequency` it is annual, and dated by each 1 January.

    What is `closed` has no value, and yet is no gap in a longer period.
    """

    title: str
    values: pd.Series
    closed: pd.Series
    frequency: Frequency | None
    how: How = "mean"
    week_label: str | None = None
    adjusted: bool = False

    @classmethod
    def raw(
        cls,
        title: str,
        values: pd.Series,
        frequency: Frequency | None,
        how: How = "mean",
        week_label: str | None = None,
    ) -> Self:
        if frequency is None:
            known = values.dropna()
            years = range(known.index[0].year, known.index[-1].year + 1)
            dates = pd.DatetimeIndex([f"{year}-01-01" for year in years])
            values = known.set_axis(known.index.year).reindex(years).set_axis(dates)
        empty = values.isna() & (frequency is Frequency.BUSINESS_DAILY)
        closed = empty & (empty.groupby((~empty).cumsum()).transform("sum") <= _HOLIDAY_RUN)
        return cls(title, values.rename(None), closed.rename(None), frequency, how, week_label)

    @property
    def dates(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.values.index)

    @property
    def per_year(self) -> float:
        return self.frequency.per_year if self.frequency else 1

    def on(self, dates: pd.Index) -> Self:
        closed = self.closed.reindex(dates, fill_value=False)
        return replace(self, values=self.values.reindex(dates), closed=closed)

    def dated(self, dates: pd.Index) -> Self:
        """The same rows under other dates."""
        return replace(self, values=self.values.set_axis(dates), closed=self.closed.set_axis(dates))
