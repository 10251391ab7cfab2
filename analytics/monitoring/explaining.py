"""Why a raw figure moved: its change split into season, calendar and the underlying change."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.adjustment.prepare.inputs import aligned_regressors
from analytics.adjustment.result import Adjustment
from analytics.errors import DeseasonError
from analytics.monitoring.moves import CYCLE_PARTS, effects, mean_growth
from analytics.series import temporal
from analytics.series.frequency import Frequency

UNDERLYING, LENGTH = "Underlying change", "The length of the period"
OTHER_CALENDAR, TRADING_DAYS = "Other calendar effects", "Trading days"
WEATHER = "The weather"
YEAR_END, AROUND = "The turn of the year", "The days around"
# A quarter can hold a dozen holidays. The smaller ones are told together.
_MOST_NAMED = 4
_OWN_PARTS = {
    *(UNDERLYING, LENGTH, OTHER_CALENDAR, TRADING_DAYS, WEATHER, YEAR_END, "calendar"),
    *CYCLE_PARTS.values(),
}


@dataclass(frozen=True)
class Explanation:
    """`parts` add up to `change`: in percent of the first value, or else in the series' units."""

    change: float
    parts: dict[str, float]
    percent: bool

    def between_totals(self, before: float, after: float) -> "Explanation":
        """With the change of these adjusted totals, whose periods are of average length."""
        underlying = 100 * (after / before - 1) if self.percent else after - before
        parts = {name: size for name, size in self.parts.items() if name != UNDERLYING}
        if abs(rest := self.parts[UNDERLYING] - underlying) > 1e-9 * abs(underlying):
            parts[LENGTH] = parts.get(LENGTH, 0) + rest
        return Explanation(self.change, parts | {UNDERLYING: underlying}, self.percent)


def explain(
    result: Adjustment,
    start: pd.Timestamp | pd.Series,
    end: pd.Timestamp | pd.Series,
    regressors: pd.DataFrame | None = None,
    *,
    total: bool = False,
    points: bool = False,
    estimated: bool = False,
) -> Explanation:
    """Split the raw change between two dates, or two spans given as a weight for each date.

    Spans are compared by their means, or by their `total`. A rate changes by `points`. A span
    with no raw value at all is refused, unless it may be `estimated`.
    """
    logs, causes = result.transform == "log", _causes(result, regressors)
    spans = [
        pd.Series(1.0, [each]) if isinstance(each, pd.Timestamp) else each for each in (start, end)
    ]
    (raw, adjusted, first), (raw_to, adjusted_to, second) = (
        _span(result, causes, s, estimated) for s in spans
    )
    positive = min(raw, raw_to, adjusted, adjusted_to) > 0
    percent = not points and (logs or (temporal.suits_percent(result.observed) and positive))
    # Each side's effects are scaled so that the rest is just the change of the adjusted figures.
    if not percent:
        change, underlying = raw_to - raw, adjusted_to - adjusted
        sides = ((raw, adjusted), (raw_to, adjusted_to))
        scales = [a * _growth(r / a) if logs else 1.0 for r, a in sides]
    else:
        growth = adjusted_to / adjusted
        change, underlying = 100 * (raw_to / raw - 1), 100 * (growth - 1)
        scales = [100 * growth / raw, 100 / raw]
        if logs:
            scales = [100 * growth * _growth(raw_to / raw / growth)] * 2
    sizes = (scales[1] * second).sub(scales[0] * first, fill_value=0)
    holidays = sizes.drop(causes.columns, errors="ignore")
    minor = holidays.abs().sort_values(ascending=False).index[_MOST_NAMED:]
    order = [*causes.columns.drop("calendar"), *holidays.index.difference(minor)]
    parts = {name: float(sizes[name]) for name in order}
    parts[OTHER_CALENDAR] = parts.get(OTHER_CALENDAR, 0) + change - underlying - sum(parts.values())
    longer = spans[1].sum() / spans[0].sum() if total else 1.0
    parts[LENGTH] = (longer - 1) * raw_to * (100 / raw if percent else 1)
    least = 1e-12 * (100 if percent else abs(raw) or 1)
    parts = {name: size for name, size in parts.items() if abs(size) > least}
    scale = spans[0].sum() if total and not percent else 1
    parts = {name: float(size * scale) for name, size in (parts | {UNDERLYING: underlying}).items()}
    return Explanation(sum(parts.values()), parts, bool(percent))


def _growth(ratio: float) -> float:
    return float(mean_growth(np.log([ratio]))[0])


def _causes(result: Adjustment, regressors: pd.DataFrame | None) -> pd.DataFrame:
    """The cycles and the user's regressors by their names, and the rest of the `calendar`."""
    table = (
        effects(result)
        .iloc[: len(result.history)]
        .rename(columns=CYCLE_PARTS | {"weather": WEATHER})
    )
    dates, sizes = (
        pd.DatetimeIndex(table.index),
        {e.name: e.estimate for e in result.effects if e.kept},
    )
    for name, values in aligned_regressors(
        regressors, dates, np.zeros(len(dates), bool), result.frequency
    ).items():
        if name in sizes:
            slope = np.log1p(sizes[name] / 100) if result.transform == "log" else sizes[name]
            part = _apart(name, {*_OWN_PARTS, *map(_apart, result.labels), *table})
            table[part] = slope * np.nan_to_num(values - np.nanmedian(values))
            table["calendar"] -= table[part]
    # Calendar effects average zero, so an ordinary day has a small one that is no cause of change.
    return table.assign(calendar=table["calendar"] - table["calendar"].median())


def _apart(name: str, taken: set[str] = _OWN_PARTS) -> str:
    """In quotes, if another part has this name."""
    return _apart(f"“{name}”", taken) if name in taken else name


def _span(
    result: Adjustment, causes: pd.DataFrame, weights: pd.Series, estimated: bool
) -> tuple[float, float, pd.Series]:
    """The raw and the adjusted mean, and what each cause puts between them."""
    rows, logs = result.history.loc[weights.index], result.transform == "log"
    raw, adjusted, date = rows["original"], rows["adjusted"], rows.index[0]
    if adjusted.isna().any():
        raise DeseasonError(f"The series is closed on {date:%Y-%m-%d}. Choose another date.")
    if raw.isna().all() and not estimated:
        raise DeseasonError(f"There is no raw value on {date:%Y-%m-%d}. Choose another date.")
    raw = raw.fillna(adjusted * rows["factor"] if logs else adjusted + rows["factor"])
    weights = weights / weights.sum()
    means = float(weights @ raw), float(weights @ adjusted)
    if logs and min(means) <= 0:
        raise DeseasonError("A value of zero or less has no change in percent. Choose other dates.")
    if logs:
        # By logarithmic means, the parts of each day's ratio add up to the ratio of the means.
        ratios = np.log(rows["factor"].to_numpy()), np.log([means[0] / means[1]])
        weights = weights * adjusted * mean_growth(ratios[0]) / (means[1] * mean_growth(ratios[1]))
    shares = causes.loc[weights.index].mul(weights, axis=0)
    days = shares.index.normalize() if result.frequency is Frequency.HOURLY else shares.index
    names = {day: _calendar_name(result, day) for day in days.unique()}
    named = shares.pop("calendar").groupby(days.map(names)).sum()
    return *means, pd.concat([shares.sum(), named])


def _calendar_name(result: Adjustment, date: pd.Timestamp) -> str:
    holidays = result.labels.get(date)
    if result.frequency in (Frequency.MONTHLY, Frequency.QUARTERLY):
        return f"{TRADING_DAYS} and {holidays}" if holidays else TRADING_DAYS
    if holidays:
        return _apart(holidays)
    if not (1, 3) < (date.month, date.day) < (12, 26):
        return YEAR_END
    days = np.abs((result.labels.index - date) / pd.Timedelta(days=1))
    if days.size and days.min() <= (7 if result.frequency is Frequency.WEEKLY else 3):
        return f"{AROUND} {result.labels.iloc[days.argmin()]}"
    return OTHER_CALENDAR
