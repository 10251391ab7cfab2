"""Holiday and trading-day effects that an adjustment has left behind."""

import calendar
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
import scipy
from dateutil.easter import easter

from analytics.calendars.occasions import Occasion
from analytics.diagnostics.noise import spread, without_shocks
from analytics.diagnostics.patterns import HarmonicFit
from analytics.diagnostics.seasonality import Seasonality
from analytics.diagnostics.subject import GRAVE, NOTABLE, Leftover, Subject, size_of
from analytics.series.frequency import Frequency

LEVEL = 0.005
# The ordinary scatter counts as this many observations of each holiday's own.
_PRIOR_OBSERVATIONS = 6
_NAMED_FROM_EASTER = {-2: "Good Friday", 0: "Easter Sunday", 1: "Easter Monday"}
_NAMED_FROM_EASTER |= {39: "Ascension Day", 50: "Whit Monday", 60: "Corpus Christi"}
# As in X-13's spectrum of what is left.
_RECENT_YEARS = 8
_ORDINALS = ("first", "second", "third", "fourth")

Kind = Literal["all holidays", "holiday", "recurring date", "trading days", "last day"]
# The sizes from which a leftover counts and is grave. One day a year must lie further off than
# a whole weekday or month to spoil a series.
_SIZES: dict[Kind, tuple[float, float]] = {
    "all holidays": (NOTABLE, GRAVE),
    "holiday": (GRAVE, 4),
    "recurring date": (1.5, 4),
    "trading days": (NOTABLE, GRAVE),
    "last day": (NOTABLE, GRAVE),
}


@dataclass(frozen=True)
class CalendarTest:
    """`p_value` allows for the number of tests of this kind."""

    kind: Kind
    name: str
    count: int
    leftover: Leftover
    p_value: float

    @property
    def found(self) -> bool:
        return self.p_value < LEVEL and self.leftover.size >= _SIZES[self.kind][0]

    @property
    def grave(self) -> bool:
        return self.leftover.size >= _SIZES[self.kind][1]


def examine_calendar(subject: Subject, seasonality: Seasonality) -> list[CalendarTest]:
    """Every holiday's test, and those of other recurring dates that stand out."""
    if seasonality.fit is None:
        return []
    if subject.frequency.per_year <= 12:
        return _by_regression(subject, seasonality.fit)
    daily = subject.by_day()
    values = daily.after.to_numpy() / daily.noise - seasonality.left
    holiday = daily.on_holiday()
    ordinary = ~holiday & np.isfinite(values)
    if ordinary.sum() < 20:
        return []
    gaps = _gaps_to_neighbours(values, ordinary)
    if (scatter := spread(gaps[ordinary])) < 1e-6:
        return []
    dates = daily.dates
    named = {name: np.flatnonzero(dates.isin(days)) for name, days in daily.holidays.items()}
    unnamed = {
        name: rows[ordinary[rows]] for name, rows in _recurring(dates, daily.frequency).items()
    }
    unit = "weeks" if daily.frequency is Frequency.WEEKLY else "days"

    def tests_of(kind: Kind, groups: Mapping[Any, np.ndarray], fewest: int) -> list[CalendarTest]:
        samples = {name: gaps[rows][np.isfinite(gaps[rows])] for name, rows in groups.items()}
        samples = {name: sample for name, sample in samples.items() if len(sample) >= fewest}
        tests = []
        for name, sample in samples.items():
            # Of the hundreds of dates, only those that could count are reported.
            if kind == "recurring date" and abs(sample.sum()) < _SIZES[kind][0] * len(sample):
                continue
            mean, p_value = _mean_test(sample, scatter)
            where = f"Values for {name}" if unit == "days" else f"Weeks with {name}"
            leftover = Leftover(where, mean * daily.noise, abs(mean))
            tests.append(
                CalendarTest(kind, str(name), len(sample), leftover, min(p_value * len(samples), 1))
            )
        return tests

    recurring, taken = [], np.zeros(len(dates), dtype=bool)
    for test in sorted(tests_of("recurring date", unnamed, 3), key=lambda t: -t.leftover.size):
        # The fourth Monday of a month is mostly its last one too.
        if test.found and taken[unnamed[test.name]].mean() < 0.5:
            taken[unnamed[test.name]] = True
            recurring.append(test)
    return [
        *tests_of("all holidays", {"holidays": np.flatnonzero(holiday)}, 4),
        *tests_of("holiday", named, 2),
        *recurring,
    ]


def _gaps_to_neighbours(values: np.ndarray, ordinary: np.ndarray) -> np.ndarray:
    """Each value less a weighted mean of the ordinary ones around it, as wide as predicts best."""
    calm = np.zeros(len(values))
    calm[ordinary] = without_shocks(values[ordinary])
    # Cutting shocks down moves the level after a shift, which must not show as a gap.
    moved = pd.Series(np.where(ordinary, values - calm, np.nan))
    moved = moved.dropna().rolling(5, center=True, min_periods=1).median().reindex(moved.index)
    shift = moved.ffill().bfill().to_numpy()
    distance = np.abs(np.arange(-30, 31))
    candidates = []
    for decay in (0.1, 0.4, 0.7, 0.85):
        kernel = np.where(distance, decay**distance, 0)
        total, weight = (np.convolve(part, kernel)[30:-30] for part in (calm, ordinary))
        candidates.append(values - shift - total / np.where(weight, weight, np.nan))
    return min(candidates, key=lambda gaps: spread(gaps[ordinary]))


def _mean_test(sample: np.ndarray, scatter: float) -> tuple[float, float]:
    """The mean and its p-value. Holidays are often more erratic than other days."""
    count, mean = len(sample), float(sample.mean())
    df = _PRIOR_OBSERVATIONS + count - 1
    variance = (_PRIOR_OBSERVATIONS * scatter**2 + np.sum((sample - mean) ** 2)) / df
    return mean, float(2 * scipy.special.stdtr(df, -abs(mean) / np.sqrt(variance / count)))


def _recurring(dates: pd.DatetimeIndex, frequency: Frequency) -> dict[str, np.ndarray]:
    """The rows of every date that could be a holiday which the calendar does not know."""
    years, rows = np.unique(dates.year, return_inverse=True)
    easters = np.array([easter(year) for year in years.tolist()], dtype="datetime64[D]")
    from_easter = (dates.to_numpy("datetime64[D]") - easters[rows]).astype(int)
    if frequency is Frequency.WEEKLY:
        # Whichever end labels a week, these are the two that can hold Easter Sunday.
        return {
            "a date in the seven days before Easter": np.flatnonzero(from_easter // 7 == -1),
            "a date in the seven days from Easter": np.flatnonzero(from_easter // 7 == 0),
        }
    month, day, weekday = dates.month.to_numpy(), dates.day.to_numpy(), dates.day_of_week.to_numpy()
    months, weekdays = list(calendar.month_name), list(calendar.day_name)
    groups = {name: np.flatnonzero(from_easter == k) for k, name in _NAMED_FROM_EASTER.items()}
    for key, rows in _rows_by(32 * month + day):
        groups[f"{key % 32} {months[key // 32]}"] = rows
    places = 7 * month + weekday
    for key, rows in _rows_by(5 * places + (day - 1) // 7):
        if key % 5 < len(_ORDINALS):
            groups[f"the {_ORDINALS[key % 5]} {weekdays[key // 5 % 7]} of {months[key // 35]}"] = (
                rows
            )
    last = np.flatnonzero(dates.days_in_month.to_numpy() - day < 7)
    for key, rows in _rows_by(places[last]):
        groups[f"the last {weekdays[key % 7]} of {months[key // 7]}"] = last[rows]
    return groups


def _rows_by(keys: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    return zip(distinct.tolist(), np.split(order, starts[1:]), strict=False)


def _by_regression(subject: Subject, fit: HarmonicFit) -> list[CalendarTest]:
    """Months and quarters: the mix of weekdays, and holidays that move between them."""
    dates, unit = subject.dates, subject.frequency.unit
    starts = dates.to_numpy().astype("datetime64[M]") - subject.label_months
    ends = starts + int(12 // subject.frequency.per_year)
    counts = np.column_stack(
        [np.busday_count(starts, ends, weekmask=mask) for mask in np.eye(7, dtype=int)]
    ).astype(float)
    working = counts[:, :5].sum(axis=1) - 2.5 * counts[:, 5:].sum(axis=1)
    moving = _moving_holidays(subject, starts, ends)
    beside = np.column_stack([counts, *moving.values()])
    fit = fit.without_gross_shocks(subject.after.to_numpy() / subject.noise, beside)
    tests = []
    spans = _spans(len(dates), int(subject.frequency.per_year))
    for name, columns in (
        ("working days", working[:, None]),
        ("the mix of weekdays", counts[:, :6] - counts[:, 6:]),
    ):
        by_span = []
        for span, weight in spans:
            effect = fit.effect_of(columns * span[:, None])
            worst = int(np.abs(effect.values).argmax())
            where = f"{unit.capitalize()}s with the weekdays of {_period_name(dates[worst], unit)}"
            gap = float(effect.values[worst] * subject.noise)
            leftover = Leftover(where, gap, size_of(effect.values[span]))
            p_value = min(2 * effect.test.p_value / weight, 1)
            by_span.append(CalendarTest("trading days", name, int(span.sum()), leftover, p_value))
        tests.append(min(by_span, key=lambda test: (not test.found, test.p_value)))

    last = np.eye(7)[pd.DatetimeIndex(ends.astype("datetime64[D]") - 1).day_of_week]
    effect = fit.effect_of(last[:, :6] - last[:, 6:])
    worst = int(np.abs(effect.values).argmax())
    where = f"{unit.capitalize()}s that end on a {calendar.day_name[int(last[worst].argmax())]}"
    leftover = Leftover(where, float(effect.values[worst] * subject.noise), size_of(effect.values))
    stock = CalendarTest(
        "last day", "the last weekday", len(dates), leftover, 2 * effect.test.p_value
    )
    # The last weekday says much about the mix of weekdays, so only the better reading counts.
    if stock.found and stock.p_value < min(test.p_value for test in tests):
        tests = [replace(test, p_value=1.0) for test in tests] + [stock]

    for occasion, marked in moving.items():
        effect = fit.effect_of(marked[:, None].astype(float))
        gap = float(effect.values[marked][0])
        leftover = Leftover(f"{unit.capitalize()}s with {occasion}", gap * subject.noise, abs(gap))
        p_value = min(len(moving) * effect.test.p_value, 1)
        tests.append(CalendarTest("holiday", str(occasion), int(marked.sum()), leftover, p_value))
    return tests


def _spans(periods: int, year: int) -> list[tuple[np.ndarray, float]]:
    """All periods, the recent years and those before them, each with its share of the level.

    A weekday pattern that has changed cancels over the whole series.
    """
    back = np.arange(periods)[::-1] // (_RECENT_YEARS * year)
    if periods < 1.5 * _RECENT_YEARS * year:
        return [(back >= 0, 1.0)]
    return [(back >= 0, 0.6), (back == 0, 0.2), (back == 1, 0.2)]


def _moving_holidays(
    subject: Subject, starts: np.ndarray, ends: np.ndarray
) -> dict[Occasion, np.ndarray]:
    dates = subject.dates
    sundays = np.array([easter(year) for year in dates.year], dtype="datetime64[D]")
    moving = {Occasion("Easter", is_easter=True): (starts <= sundays) & (sundays < ends)}
    for name, days in subject.holidays.items():
        marked = dates.isin(days)
        if not any(np.array_equal(marked, other) for other in moving.values()):
            moving[name] = marked
    # A holiday that always falls in the same month is part of the annual pattern.
    return {name: marked for name, marked in moving.items() if dates[marked].month.nunique() > 1}


def _period_name(date: pd.Timestamp, unit: str) -> str:
    return f"{date.month_name()} {date.year}" if unit == "month" else f"{date.year} Q{date.quarter}"
