"""An adjustment as the tests see it: additive, with gaps left open and a yardstick for sizes."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analytics.adjustment.choose.moving_mean import DAYS_BEFORE, recovered
from analytics.adjustment.prepare.clock import Clock
from analytics.adjustment.result import Adjustment
from analytics.adjustment.shared.turbulence import within
from analytics.calendars.occasions import Occasion
from analytics.diagnostics.noise import spread
from analytics.series.frequency import Frequency

# Sizes, in standard deviations of the irregular, from which a leftover counts and is grave.
NOTABLE = 0.35
GRAVE = 0.7


@dataclass(frozen=True)
class Leftover:
    """Periods that lie off the rest of a series.

    Attributes:
        where: The periods, as a plural subject.
        gap: How far off they are, in logs under the log transform.
        size: The whole leftover in standard deviations of the irregular.
    """

    where: str
    gap: float
    size: float


@dataclass(frozen=True, eq=False)
class Subject:
    """`before` and `after` are the original and the adjusted series, in logs if so adjusted.

    Of a series that is `averaged` over seven days they are the single days, whose weekday pattern
    is unknown. A quarter starts `label_months` before its date.
    """

    before: pd.Series
    after: pd.Series
    irregular: pd.Series
    frequency: Frequency
    logs: bool
    level: float | None
    noise: float
    holidays: dict[Occasion, pd.DatetimeIndex]
    averaged: bool = False
    label_months: int = 0

    @classmethod
    def of(cls, adjustment: Adjustment, leave_out: np.ndarray | None = None) -> "Subject":
        marked = pd.Series(False if leave_out is None else leave_out, adjustment.history.index)
        adjustment = when_open(adjustment)
        table = adjustment.history.tz_localize(None)
        observed = table["original"].notna()
        left_out = within(table.index, adjustment.turbulent)
        left_out |= marked.reindex(adjustment.history.index, fill_value=False).to_numpy()
        if (observed & ~left_out).any():
            observed &= ~left_out
        table = table.loc[:, ["original", "adjusted", "irregular"]].where(observed)
        table = table.iloc[: np.flatnonzero(observed)[-1] + 1]
        recent = table["adjusted"].dropna().iloc[-int(adjustment.frequency.per_year) :]
        logs = adjustment.transform == "log"
        if logs:
            table = np.log(table.where(table > 0))
        if averaged := adjustment.spec.moving_mean in ("trailing", "centred"):
            # The tests need noise that is not smoothed, and holidays on their days.
            first = DAYS_BEFORE[adjustment.spec.moving_mean]
            days = table.apply(lambda means: recovered(means.to_numpy())[first:][: len(means)])
            table = days.where(table.notna())
        # A percentage says nothing about a series that comes near zero.
        steady = logs or recent.quantile(0.05) > 0.2 * recent.median() > 0
        return cls(
            before=table["original"],
            after=table["adjusted"],
            irregular=table["irregular"],
            frequency=adjustment.frequency,
            logs=logs,
            level=float(recent.median()) if steady else None,
            noise=_noise(table["adjusted"], table["irregular"]),
            holidays=holiday_dates(adjustment),
            averaged=averaged,
            label_months=2 * (adjustment.spec.quarter_label == "end"),
        )

    @property
    def dates(self) -> pd.DatetimeIndex:
        return self.after.index

    @property
    def years(self) -> float:
        days = (self.dates[-1] - self.dates[0]).days + max(365.25 / self.frequency.per_year, 1)
        return days / 365.25

    def last(self, years: float) -> "Subject":
        """The latest years, measured against their own irregular."""
        rows = int(np.ceil(len(self.after) * min(years / self.years, 1)))
        before, after, irregular = (
            s.iloc[-rows:] for s in (self.before, self.after, self.irregular)
        )
        noise = _noise(after, irregular)
        return replace(self, before=before, after=after, irregular=irregular, noise=noise)

    def by_day(self) -> "Subject":
        """Hourly data as the means of their nearly complete days; other data as they are.

        The irregular stays hourly, since that is the noise in which the reader sees a leftover.
        """
        if self.frequency is not Frequency.HOURLY:
            return self
        days = pd.concat([self.before, self.after], axis=1).resample("D")
        counts = days.count().replace(0, np.nan)
        usual = counts.groupby(counts.index.day_of_week).transform("median")
        means = days.mean().where(counts >= 0.8 * usual)
        return replace(
            self, before=means.iloc[:, 0], after=means.iloc[:, 1], frequency=Frequency.DAILY
        )

    def on_holiday(self) -> np.ndarray:
        listed = [dates.to_numpy("datetime64[D]") for dates in self.holidays.values()]
        days = self.dates.to_numpy("datetime64[D]")
        return np.isin(days, np.concatenate(listed)) if listed else np.zeros(len(days), dtype=bool)

    def percent(self, gap: float) -> float | None:
        if self.logs:
            return float(100 * np.expm1(gap))
        return None if self.level is None else 100 * gap / self.level

    def units(self, gap: float) -> float:
        """The gap in the series' units, at the level of the last year."""
        return float(np.expm1(gap) * (self.level or 0)) if self.logs else gap

    def amounts(self, gap: float) -> dict[str, float | None]:
        return {"units": self.units(gap), "percent": self.percent(gap)}

    def sizes(self, leftover: Leftover) -> dict[str, str | float | None]:
        return {
            "where": leftover.where,
            **self.amounts(leftover.gap),
            "irregular_sd": leftover.size,
        }


def when_open(adjustment: Adjustment) -> Adjustment:
    """Its history as the model saw it: on the same weekdays in every week, and empty if closed."""
    frequency, past = adjustment.frequency, adjustment.history
    if "closed" not in past and frequency is not Frequency.BUSINESS_DAILY:
        return adjustment
    past = past.assign(original=adjustment.observed)
    dates = pd.DatetimeIndex(past.index)
    if frequency in (Frequency.DAILY, Frequency.BUSINESS_DAILY):
        clock = Clock.of(dates, past["original"].notna().to_numpy(), frequency)
        dates, frequency = clock.dates, clock.frequency
    return replace(
        adjustment,
        components=past.reindex(dates),
        spec=adjustment.spec.replace(horizon=0),
        frequency=frequency,
        residuals=adjustment.residuals.reindex(dates),
    )


def _noise(adjusted: pd.Series, irregular: pd.Series) -> float:
    """Some methods leave almost nothing to the irregular; the changes then set the scale."""
    changes = spread(np.diff(adjusted)) / np.sqrt(2)
    rounding = 1e-9 * float(adjusted.abs().fillna(0).max()) or 1e-9
    return max(spread(irregular.to_numpy()), changes, rounding)


def holiday_dates(adjustment: Adjustment) -> dict[Occasion, pd.DatetimeIndex]:
    """The days, or longer periods, in which each named holiday or event falls."""
    labels, rows = adjustment.labels.dropna(), defaultdict(list)
    for row, label in enumerate(labels.tolist()):
        for occasion in adjustment.occasions_of(label):
            rows[occasion].append(row)
    days = pd.DatetimeIndex(labels.index).tz_localize(None).normalize().to_numpy()
    return {each: pd.DatetimeIndex(np.unique(days[own])) for each, own in rows.items()}


def size_of(pattern: np.ndarray) -> float:
    """How high a pattern reaches in its worst month or weekday.

    The quantile gives the height of a wave or of one weekday; the mean square covers a spike
    too narrow for it.
    """
    heights = np.abs(pattern - pattern.mean())
    return float(max(np.quantile(heights, 0.93), np.sqrt(2 * np.mean(heights**2))))
