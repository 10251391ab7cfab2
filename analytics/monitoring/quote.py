"""One quoted change. Every page, slide and message renders it, so that they cannot disagree."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.monitoring.display import Display
from analytics.monitoring.periods import Period, Periods, weather_taken_out
from analytics.series.frequency import Frequency
from analytics.signals.caveats import Caveat, caveats_on
from analytics.signals.changes import Change, assessed
from analytics.signals.reading import Signal, signal

_RECENT = {Frequency.MONTHLY: 36, Frequency.QUARTERLY: 20}
_UNKNOWN = Change(np.nan, np.nan, np.nan, np.nan, False)
_quotes: "WeakKeyDictionary[Adjustment, dict[tuple[Measure, Display], Quote]]" = WeakKeyDictionary()
_signals: WeakKeyDictionary[Adjustment, dict[bool, Signal]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Measure:
    """What the figures are of.

    A `flow` adds up over time, and a `rate` changes by points. A `derived` one is made from
    adjusted figures, and one that `looks_ahead` has no course to judge.
    """

    name: str = ""
    units: str = ""
    flow: bool = False
    rate: bool = False
    has_routes: bool = False
    derived: bool = False
    looks_ahead: bool = False


@dataclass(frozen=True, eq=False)
class Quote:
    """The adjusted change from the period `before` to that `after`; NaN if there is none before.

    Attributes:
        last: The date of the last observation.
        route: Of a total, `direct` or `indirect`; otherwise empty.
        taken_out: Of `season`, `calendar` and `weather`.
        signal: What can be said of the latest figures, unless the display ends before them.
        recent: The last levels, for a small chart. Empty unless it `is_plain`.
        poor: The finding of a poor verdict, and `late` the days by which data are overdue. An
            adjustment cannot tell these two, so the workspace adds them.
    """

    measure: Measure
    display: Display
    before: Period | None
    after: Period
    change: Change
    last: pd.Timestamp
    route: str
    taken_out: tuple[str, ...]
    signal: Signal | None
    caveats: tuple[Caveat, ...]
    recent: tuple[float, ...]
    poor: str = ""
    late: int = 0

    @property
    def is_plain(self) -> bool:
        """Whether it is the latest change as the Monitor has it."""
        return not (self.display.aggregated or self.display.lag or self.display.end)

    @property
    def is_of_average_length(self) -> bool:
        """Whether its levels are totals that were adjusted for the length of the period."""
        return self.display.totals and self.display.source is not Frequency.MONTHLY

    def change_of(self, figure: str) -> float:
        """That of another figure of the periods, such as `raw`, in the unit of `change`."""
        before, after = getattr(self.before, figure, np.nan), getattr(self.after, figure)
        if not self.change.percent:
            return float(after - before)
        return float(100 * (after / before - 1)) if before > 0 else np.nan


def quote(result: Adjustment, measure: Measure, display: Display | None = None) -> Quote:
    """The last change that the display shows. By default, the latest on the period before."""
    display = display or Display(result.frequency, result.frequency)
    # A zoom can end anywhere, so those are not kept.
    known = _quotes.setdefault(result, {}) if display.end is None else {}
    if (measure, display) not in known:
        known[measure, display] = _made(result, measure, display)
    return known[measure, display]


def _made(result: Adjustment, measure: Measure, display: Display) -> Quote:
    periods = Periods(result, display)
    if not len(dates := periods.quotable()):
        return quote(result, measure, replace(display, frequency=result.frequency, lag=None))
    if display.end is not None:
        shown = dates[dates.tz_localize(None) <= display.end]
        if 0 < len(shown) < len(dates):
            dates = shown
        else:
            display = replace(display, end=None)
    if measure.looks_ahead:
        # The next period to be published, which is the surest.
        dates = dates[dates <= result.history["share_in"].first_valid_index()]
    before, after = periods.compared(dates[-1])
    latest = None if display.end or measure.looks_ahead else _signal(result, measure.rate)
    route = ("indirect" if result.from_parts else "direct") * measure.has_routes
    last, causes = result.observed.last_valid_index(), () if measure.derived else _causes(result)
    found = Quote(measure, display, before, after, _UNKNOWN, last, route, causes, latest, (), ())
    if found.is_plain:
        found = replace(found, recent=_recent(result, after))
    if before is None or measure.looks_ahead:
        return found
    if latest and found.is_plain:
        caveats, points = latest.caveats, not latest.percent
    else:
        caveats, points = _caveats(result, display, before, after), measure.rate
    judged = assessed(result, before.weights, after.weights, display.totals, points)
    # The figure is the chart's own, which for totals also follows a change in the days open.
    size = replace(found, change=judged).change_of("level")
    shift = size - judged.change
    judged = replace(judged, change=size, lower=judged.lower + shift, upper=judged.upper + shift)
    return replace(found, change=judged, caveats=tuple(caveats))


def _signal(result: Adjustment, rate: bool) -> Signal:
    known = _signals.setdefault(result, {})
    if rate not in known:
        known[rate] = signal(result, rate=rate)
    return known[rate]


def _caveats(
    result: Adjustment, display: Display, before: Period, after: Period
) -> tuple[Caveat, ...]:
    first, second = (each.weights.index[[0, -1]] for each in (before, after))
    if display.lag in (None, "period"):
        return caveats_on(result, first[0], second[1])
    # Not of the year that lies between them.
    return tuple(dict.fromkeys([*caveats_on(result, *second), *caveats_on(result, *first)]))


def _causes(result: Adjustment) -> tuple[str, ...]:
    season, calendar = (result.history[name].nunique() > 1 for name in ("seasonal", "calendar"))
    calendar = calendar or (season and result.spec.calendar != "none")
    return (
        *["season"] * season,
        *["calendar"] * calendar,
        *["weather"] * weather_taken_out(result),
    )


def _recent(result: Adjustment, latest: Period) -> tuple[float, ...]:
    adjusted = result.history["adjusted"].loc[: latest.date]
    rows = 1
    if latest.length is not result.frequency:
        rows = int((adjusted.index > latest.date - pd.Timedelta(weeks=1)).sum())
    points = min(_RECENT.get(result.frequency, 52), len(adjusted) // rows)
    table = adjusted.to_numpy()[len(adjusted) - points * rows :].reshape(points, rows)
    return tuple(pd.DataFrame(table).mean(axis=1).dropna().tolist())
