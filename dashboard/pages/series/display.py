"""How the address asks for the series to be shown, and the change that this quotes."""

from contextlib import suppress
from dataclasses import replace
from typing import cast

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.monitoring.display import HOWS, Display
from analytics.monitoring.quote import Quote
from analytics.series import temporal
from analytics.series.frequency import Frequency
from analytics.workspace.monitor.quoting import quote_of
from dashboard.components import route
from dashboard.figures.window import EmptySpan, window
from dashboard.view import View


def display_of(view: View, source: Frequency, raw: pd.Series) -> Display:
    periods = periods_for(source)
    frequency = periods[view.option("by", periods)]
    how = cast(temporal.How, view.option("how", HOWS, view.entry.aggregation))
    show = view.option("show", measures_for(frequency))
    lag = None if show == "level" else cast(temporal.Lag, show)
    percent = temporal.suits_percent(raw) and not view.entry.is_rate
    return Display(source, frequency, how, lag, percent)


def quote_on(view: View, result: Adjustment | None = None) -> Quote:
    """What the Series page says at this address."""
    result = result or route.quoted(view).adjustment()
    display = Display(result.frequency, result.frequency)
    if not view.entry.is_derived:
        display = display_of(view, result.frequency, result.observed)
    return quote_to(view, result, display)


def quote_to(view: View, result: Adjustment, display: Display) -> Quote:
    """To the end of the span that the address asks for."""
    # The chart says what is wrong with a date.
    with suppress(EmptySpan):
        if view.query.get("to"):
            end = window(view, result.history.index, result.frequency).end
            display = replace(display, end=end if end < _last_time(result) else None)
    current = not (view.query.get("release") or view.query.get("as_of") or _cut_short(view, result))
    return quote_of(view.workspace, view.entry, result, display, current=current)


def gives_way(quote: Quote) -> bool:
    """Whether a difference is quoted of a series whose changes are otherwise in percent."""
    in_percent = quote.display.percent and not (quote.measure.derived or quote.measure.rate)
    return bool(in_percent and quote.before and not quote.change.percent)


def _cut_short(view: View, result: Adjustment) -> bool:
    """Whether the address sets an end that leaves later data out."""
    if not view.overrides.get("end"):
        return False
    return bool(view.observations().last_valid_index().date() > _last_time(result).date())


def _last_time(result: Adjustment) -> pd.Timestamp:
    return result.history.index[-1].tz_localize(None)


def periods_for(source: Frequency) -> dict[str, Frequency]:
    return {each.unit.split()[-1]: each for each in (source, *temporal.coarser(source))}


def measures_for(frequency: Frequency) -> dict[str, str]:
    names = {"period": "Change", "week": "On a week ago", "year": "On a year ago"}
    return {"level": "Level"} | {lag: names[lag] for lag in temporal.lags_for(frequency)}
