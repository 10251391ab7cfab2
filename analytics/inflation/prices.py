"""A price index beside its adjusted form, and the prices of earlier dates."""

from dataclasses import dataclass
from typing import Literal, TypeVar, get_args

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency, open_weekdays

Dated = TypeVar("Dated", pd.Series, pd.DataFrame)
By = Literal["month", "month-end", "quarter", "quarter-end"]

# Some offices print this where a price was not collected.
NO_QUOTE = 9999.9
# Daily indices skip holidays, so a mean of days needs only most of them.
DAILY_COVERAGE = 0.8


@dataclass(frozen=True, eq=False)
class Prices:
    """Series on one regular grid.

    Attributes:
        adjusted: Holds estimates where `index` is missing.
        factors: The season as an index around 100, without calendar effects.
    """

    index: pd.Series
    adjusted: pd.Series
    factors: pd.Series
    frequency: Frequency

    @classmethod
    def of(cls, adjustment: Adjustment) -> "Prices":
        table = adjustment.history
        ratio = table["seasonal"]
        if adjustment.transform == "none":
            ratio = 1 + ratio / table["adjusted"]
        return cls(table["original"], table["adjusted"], 100 * ratio, adjustment.frequency)

    def __post_init__(self) -> None:
        if self.frequency is Frequency.HOURLY:
            raise DeseasonError(
                "Inflation is measured on daily to quarterly indices. Average the hours to days."
            )

    @property
    def observed(self) -> pd.Series:
        """The adjusted index without its estimates, so that no rate rests on a guess."""
        return self.adjusted.where(self.index.notna() & (self.adjusted > 0))

    def by(self, period: By | None) -> "Prices":
        """As months or quarters: their means, or their last values."""
        if period is None:
            return self
        if period not in get_args(By):
            raise DeseasonError(f"There is no period {period!r}. Use {', '.join(get_args(By))}.")
        to = Frequency.MONTHLY if period.startswith("month") else Frequency.QUARTERLY
        if to is self.frequency:
            return self
        if to.per_year > self.frequency.per_year:
            raise DeseasonError("A quarterly index has no months. Leave it by quarter.")
        both = pd.DataFrame(
            {"index": self.index, "adjusted": self.observed, "factors": self.factors}
        )
        both = coarsened(both, self.frequency, to, at_end=period.endswith("end"))
        if not both["index"].count():
            raise DeseasonError(f"No {to.unit} of the index is complete. Give a longer series.")
        both = both.loc[both["index"].first_valid_index() : both["index"].last_valid_index()]
        return Prices(both["index"], both["adjusted"], both["factors"], to)


def quoted(values: Dated) -> tuple[Dated, list[str]]:
    """The prices with zeros, as of goods out of season, made missing; and notes that say so."""
    if (values < 0).any(axis=None):
        raise DeseasonError(
            "The series has negative values, so it is no price index. Give the index itself, "
            "not its rate of change."
        )
    # In an index that has risen into the thousands, the mark could be a price.
    others = values.mask(values == NO_QUOTE).max()
    gaps = {"zero": values == 0, str(NO_QUOTE): (values == NO_QUOTE) & ~(others > 2000)}
    notes = [
        f"Values of {name} are treated as missing prices ({count:,} of them)."
        for name, gap in gaps.items()
        if (count := int(gap.to_numpy().sum()))
    ]
    for gap in gaps.values():
        values = values.mask(gap)
    return values, notes


def coarsened(
    table: pd.DataFrame, frequency: Frequency, to: Frequency, at_end: bool
) -> pd.DataFrame:
    """A week counts to the month of its date. A period with a gap or a part has no value."""
    dates, rule = pd.DatetimeIndex(table.index), to.unit[0].upper()
    first, last = dates[0].to_period(rule).start_time, dates[-1].to_period(rule).end_time
    whole = pd.date_range(first, last, freq="MS" if frequency is Frequency.MONTHLY else "D")
    if frequency is not Frequency.MONTHLY:
        weekly = frequency is Frequency.WEEKLY
        whole = whole[
            whole.day_of_week.isin([dates[0].day_of_week] if weekly else open_weekdays(dates))
        ]
    daily = frequency.per_year > 60
    table = (table.ffill(limit=3) if daily and at_end else table).reindex(whole)
    periods = table.groupby(whole.to_period(rule).to_timestamp().as_unit("us").rename("date"))
    if at_end:
        return periods.last(skipna=False)
    coverage = periods.count().div(periods.size(), axis=0)
    return periods.mean().where(coverage >= (DAILY_COVERAGE if daily else 1))


def periods_in(months: int, frequency: Frequency) -> int:
    """Of weekly to quarterly data: a month is 4 weeks, a quarter 13 and a year 52."""
    return round(months * int(frequency.per_year) / 12)


def times_a_year(months: int, frequency: Frequency) -> float:
    """How often that span fits a year: a month of 4 weeks does 13 times."""
    return 52 / periods_in(months, frequency) if frequency is Frequency.WEEKLY else 12 / months


def months_before(values: Dated, frequency: Frequency, months: int) -> Dated:
    """The value that many months before each date of the grid; missing if that one is.

    Daily data go back to the same date, or to the last open day before it.
    """
    if frequency.per_year < 60:
        return values.shift(periods_in(months, frequency))
    return at(values, pd.DatetimeIndex(values.index) - pd.DateOffset(months=months))


def at(values: Dated, dates: pd.DatetimeIndex) -> Dated:
    """For each row, the value of the grid's last date on or before the given one."""
    return values.reindex(dates, method="ffill").set_axis(values.index)


def fiscal_years(dates: pd.DatetimeIndex, start: int) -> pd.DatetimeIndex:
    """The first day of the year, beginning in month `start`, that holds each date."""
    if start not in range(1, 13):
        raise DeseasonError(f"A year cannot start in month {start!r}. Give 1 to 12.")
    years = dates.year - (dates.month < start)
    return pd.DatetimeIndex(pd.to_datetime({"year": years, "month": start, "day": 1}))
