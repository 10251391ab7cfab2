"""Revision policies: how much is estimated again when new data arrive (Ollech 2022)."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from analytics.adjustment.limits import check_size
from analytics.adjustment.notes import notes_but
from analytics.adjustment.response import Regressors, WithWeather, table_in
from analytics.adjustment.result import Adjustment
from analytics.adjustment.shared import turbulence
from analytics.adjustment.spec import Spec
from analytics.errors import DeseasonError
from analytics.monitoring.factors import (
    applied,
    factors_end,
    held_periods,
    new_base,
    on_dates,
    overlaid,
    rescaled,
)
from analytics.series import formats, weeks
from analytics.series.frequency import Frequency, infer_frequency
from analytics.series.grid import dated_like, extend
from analytics.signals.caveats import false_holidays

# A note lists the latest few days.
_LISTED = 5
RUN_OUT, REBASED = "The forecast factors ran out", "The series has been rebased"


@dataclass(frozen=True)
class Window:
    """A crisis, from its first day to its last; with no end while it lasts."""

    start: dt.date
    end: dt.date | None = None

    def __post_init__(self) -> None:
        if self.end is not None and self.end < self.start:
            raise DeseasonError(
                f"The crisis window ends before its start, {self.start}. Swap them."
            )

    def to_text(self) -> str:
        return f"{self.start}/{self.end or ''}"

    @classmethod
    def from_text(cls, text: str) -> Self:
        start, _, end = text.partition("/")
        try:
            return cls(dt.date.fromisoformat(start), dt.date.fromisoformat(end) if end else None)
        except ValueError:
            raise DeseasonError("A crisis window needs a first day, such as 2020-03-23.") from None

    def covers(self, dates: pd.Index, frequency: Frequency, week_label: str | None) -> np.ndarray:
        """The periods that hold any day of the window, or may, where a week's label is unknown."""
        first = last = pd.DatetimeIndex(dates).tz_localize(None).normalize()
        if frequency is Frequency.WEEKLY:
            first = weeks.first_day(first, week_label or "end")
            last = weeks.last_day(last, week_label or "start")
        elif frequency in (Frequency.MONTHLY, Frequency.QUARTERLY):
            last = first + pd.offsets.MonthEnd(12 // int(frequency.per_year))
        return (last >= pd.Timestamp(self.start)) & (first <= pd.Timestamp(self.end or "2200"))

    def __str__(self) -> str:
        return f"from {_day(self.start)}" + (f" to {_day(self.end)}" if self.end else "")


def concurrent(
    series: pd.Series, spec: Spec, regressors: Regressors = None, crises: Sequence[Window] = ()
) -> Adjustment:
    """Everything estimated afresh, but for the crises, which get factors from before them."""
    values, frequency = _gridded(series, spec)
    dates = extend(pd.DatetimeIndex(values.index), frequency, spec.horizon)
    spans = [
        (w, w.covers(dates, frequency, spec.week_label)) for w in sorted(crises, key=Window.to_text)
    ]
    spans = [(window, inside) for window, inside in spans if inside[: len(values)].any()]
    for window, inside in spans:
        # While it lasts, nothing is estimated again.
        if inside[len(values) - 1]:
            before = _before(values, dates, inside, window, spec, regressors, crises)
            return _declared(applied(before, values, spec.horizon), window)
    result = _adjust(series, spec, regressors)
    for window, inside in spans:
        # Factors of one series must all be ratios, or all differences.
        alike = spec.replace(transform=result.transform)
        end = int(np.flatnonzero(inside)[-1]) + 1
        before = _before(values, dates[:end], inside, window, alike, regressors, crises)
        result = _declared(
            overlaid(result, before, dates[inside].intersection(result.components.index)), window
        )
    return result


def with_forecast(
    series: pd.Series, spec: Spec, regressors: Regressors = None, crises: Sequence[Window] = ()
) -> Adjustment:
    """An estimate to hold on to, with factors for the coming year as far as regressors reach."""
    values, frequency = _gridded(series, spec)
    horizon = held_periods(frequency)
    if (table := table_in(regressors)) is not None:
        ahead = extend(pd.DatetimeIndex(values.index), frequency, horizon)[len(values) :]
        reach = table.dropna().index.tz_localize(None).max()
        horizon = int((ahead.tz_localize(None) <= reach).sum())
    return concurrent(series, spec.replace(horizon=horizon), regressors, crises)


def partial_concurrent(
    base: Adjustment,
    series: pd.Series,
    spec: Spec,
    regressors: Regressors = None,
    crises: Sequence[Window] = (),
) -> Adjustment:
    """The model of `base` with new parameters. Outliers are searched as `spec` says."""
    free = ("horizon", "start", "end", "outliers", "add_outliers", "drop_outliers", "nonnegative")
    model = base.spec.replace(**{name: getattr(spec, name) for name in free})
    since = _day(base.history.index[-1])
    # Zeros at closed times were there before, and do not enter the model.
    positive = series[series != 0] if (base.history["original"] == 0).any() else series
    if model.transform == "log" != spec.transform and positive.min() <= 0:
        note = f"The model chosen on {since} takes logs, which new values of zero or less forbid."
        return _noted(concurrent(series, spec, regressors, crises), f"{note} It is chosen afresh.")
    if isinstance(regressors, WithWeather):
        regressors = replace(regressors, response=base.weather)
    note = f"The model was chosen on the data to {since}; only its parameters are estimated again."
    return _noted(concurrent(series, model, regressors, crises), note)


def current(
    base: Adjustment,
    series: pd.Series,
    horizon: int = 0,
    regressors: Regressors = None,
    crises: Sequence[Window] = (),
) -> Adjustment:
    """The series with the factors of `base`, so that no earlier adjusted value changes."""
    values = _gridded(dated_like(series, base.history.index), base.spec.replace(horizon=horizon))[0]
    since = base.history.index
    notes = [f"The factors were estimated on the data to {_day(since[-1])}, and are held fixed."]
    if values.index[0] < since[0]:
        values = values.loc[since[0] :]
        notes.append(f"Data before {_day(since[0])} came later, and wait for the next estimate.")
    if (end := factors_end(base)) < values.index[-1]:
        notes.append(
            f"{RUN_OUT} on {_day(end)}. Later values use a longer forecast from the same old "
            "estimate, which is less reliable. Re-estimate."
        )
    if ratio := new_base(base, values):
        base = rescaled(base, ratio)
        notes.append(
            f"{REBASED}: its earlier values are {ratio:.4g} times what they were. The trend and "
            "the estimates in gaps are on the new base too. Review the factors."
        )
    base = lengthened(base, values.index[-1], horizon, regressors, crises)
    if len(unforeseen := values.dropna().index.difference(base.components.index)):
        if base.frequency is not Frequency.BUSINESS_DAILY or len(unforeseen) > len(values) / 8:
            raise DeseasonError(
                "The new data have dates that the forecast factors do not, such as other "
                "weekdays. Re-estimate on the Releases page."
            )
        notes.append(
            f"No weekday factor is held for days outside the usual week, such as "
            f"{_day(unforeseen[0])}, so none is taken out there."
        )
        base = on_dates(base, unforeseen)
    if isinstance(regressors, WithWeather):
        from analytics.adjustment.weather.removing import renewed

        base = renewed(base, regressors, values.index[-1])
    result = applied(base, values, horizon)
    foreseen = base.components.get("closed", pd.Series(0, since)).reindex(result.history.index) == 1
    if len(opened := result.observed[foreseen].dropna()):
        notes.append(
            f"The series is open when it used to be closed, first on {_day(opened.index[0])}. "
            "The held factors do not fit those times. Re-estimate."
        )
    # What the estimate has seen, it has dealt with.
    new = result.observed[result.observed != base.history["original"].reindex(result.history.index)]
    if base.transform == "log" and new.min() <= 0:
        notes.append("Some new values are zero or less, and the factors are ratios. Re-estimate.")
    return _noted(result, *notes, *_on_false_holidays(result, pd.DatetimeIndex(new.dropna().index)))


def _on_false_holidays(result: Adjustment, new: pd.DatetimeIndex) -> list[str]:
    if new.empty or not (wrong := sorted(false_holidays(result, new[0], new[-1]) & {*new.date})):
        return []
    days = [_day(pd.Timestamp(day)) for day in wrong[-_LISTED:]]
    days += [f"{len(wrong) - _LISTED} earlier"] * (len(wrong) > _LISTED)
    where = "in the week of" if result.frequency is Frequency.WEEKLY else "on"
    return [
        f"The calendar's usual effect did not show {where} {formats.listing(days)}, but the held "
        "factors take it out all the same. That distorts the figures there. Review the factors."
    ]


def lengthened(
    base: Adjustment,
    last: pd.Timestamp,
    beyond: int = 0,
    regressors: Regressors = None,
    crises: Sequence[Window] = (),
) -> Adjustment:
    """With factors forecast to `beyond` periods after that date. Those that it has stay."""
    original = base.history["original"]
    needed = beyond + (_steps(original, last) if last > original.index[-1] else 0)
    if needed <= base.spec.horizon:
        return base
    longer = concurrent(original, base.spec.restated().replace(horizon=needed), regressors, crises)
    more = longer.components[longer.components.index > base.components.index[-1]]
    more = more.reindex(columns=base.components.columns).fillna(_neutral_factors(base))
    spec = base.spec.replace(horizon=base.spec.horizon + len(more))
    table = pd.concat([base.components, more])
    return replace(
        base, components=table, labels=longer.labels, occasions=longer.occasions, spec=spec
    )


def begun(crises: Sequence[Window], series: pd.Series) -> tuple[Window, ...]:
    """The windows that these data reach into. Any later one gets forecast factors anyway."""
    last = series.dropna().index[-1:]
    frequency = infer_frequency(pd.DatetimeIndex(series.dropna().index))
    return tuple(w for w in crises if Window(w.start).covers(last, frequency, "start")[0])


def fits_grid(earlier: pd.Series, series: pd.Series) -> bool:
    """Whether the data are still those of an earlier estimate: on its clock, and overlapping."""
    if (earlier.index.tz is None) != (series.index.tz is None):
        return False
    series = dated_like(series, earlier.index)
    before, now = (infer_frequency(pd.DatetimeIndex(s.dropna().index)) for s in (earlier, series))
    alike = 0.6 < before.per_year / now.per_year < 1.6
    return alike and bool(earlier.index[:: len(earlier) // 20 + 1].isin(series.index).any())


def a_year_on(earlier: pd.Series, series: pd.Series) -> bool:
    return series.last_valid_index() >= earlier.last_valid_index() + pd.Timedelta(weeks=52)


def _gridded(series: pd.Series, spec: Spec) -> tuple[pd.Series, Frequency]:
    from analytics.adjustment.prepare.restating import gridded

    grid = gridded(series, spec)
    check_size(len(grid.values), grid.frequency, spec, 0)
    return grid.values, grid.frequency


def _adjust(series: pd.Series, spec: Spec, regressors: Regressors) -> Adjustment:
    from analytics.adjusting import adjust

    return adjust(series, spec, regressors=regressors)


def _before(
    values: pd.Series,
    dates: pd.Index,
    inside: np.ndarray,
    window: Window,
    spec: Spec,
    regressors: Regressors,
    crises: Sequence[Window],
) -> Adjustment:
    """The estimate from the data before the window, with factors for the rest of `dates`."""
    known = values.iloc[: int(inside.argmax())]
    known = known.loc[: known.last_valid_index()]
    earlier = [other for other in crises if other.start < window.start]
    try:
        ahead = spec.restated().replace(horizon=_steps(known, dates[-1]))
        before = concurrent(known, ahead, regressors, earlier)
        restating = {name: getattr(spec, name) for name in ("year_to_date", "combined", "links")}
        return on_dates(replace(before, spec=before.spec.replace(**restating)), dates[len(known) :])
    except DeseasonError as error:
        raise DeseasonError(
            f"The data before the crisis window {window} cannot be adjusted. {error}"
        ) from None


def _steps(values: pd.Series, last: pd.Timestamp) -> int:
    """The horizon that reaches from these values to that date."""
    dates = pd.DatetimeIndex(values.index)
    frequency = infer_frequency(dates[values.notna().to_numpy()])
    most = int((last - dates[-1]).total_seconds() / 86400 / 365 * 1.3 * frequency.per_year) + 7
    return int(extend(dates, frequency, most)[len(dates) :].searchsorted(last)) + 1


def _neutral_factors(result: Adjustment) -> dict[str, float]:
    neutral = float(result.transform == "log")
    return {f"seasonal_{cycle}": neutral for cycle in result.cycles} | {"closed": 0}


def _declared(result: Adjustment, window: Window) -> Adjustment:
    """With a note on the crisis, which takes the place of any turbulence found in it."""
    spans = tuple(
        (first, last)
        for first, last in result.turbulent
        if last < window.start or first > (window.end or dt.date.max)
    )
    others = notes_but("turbulence", result.notes)
    return _noted(
        replace(result, turbulent=spans, notes=(*turbulence.note_on(spans), *others)),
        f"The crisis {window} is adjusted with factors forecast from the data before it.",
    )


def _noted(result: Adjustment, *notes: str) -> Adjustment:
    return replace(result, notes=tuple(dict.fromkeys((*notes, *result.notes))))


def _day(date: dt.date) -> str:
    return f"{date.day} {date:%B %Y}"
