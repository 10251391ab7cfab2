"""On the Series page: what the coming periods should bring."""

import math

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.monitoring import moves
from analytics.series import formats
from analytics.series.frequency import Frequency
from analytics.signals.reading import signal
from dashboard.components.chart import chart
from dashboard.components.states import empty
from dashboard.components.tables import table
from dashboard.components.text import aside, lead
from dashboard.elements import html
from dashboard.figures.style import (
    ACCENT,
    CONTRAST,
    GREEN,
    INK,
    MUTED,
    PALETTE,
    RAW,
)
from dashboard.figures.timeline import Line, timeline
from dashboard.view import Content, View

_AHEAD = {Frequency.HOURLY: 336, Frequency.DAILY: 56, Frequency.BUSINESS_DAILY: 40}
_AHEAD |= {Frequency.WEEKLY: 13, Frequency.MONTHLY: 12, Frequency.QUARTERLY: 4}
_COLOURS = {"seasonal_day": GREEN, "seasonal_week": RAW, "seasonal_month": MUTED}
_COLOURS |= {"seasonal_year": ACCENT, "calendar": CONTRAST, "weather": PALETTE[3]}
_HEADINGS = {"original": "Expected raw figure", "lower": "From", "upper": "To"}


def render(view: View) -> Content:
    frequency = view.adjustment().frequency
    result = view.adjustment(horizon=_AHEAD[frequency])
    found = signal(result)
    figures, surprised = found.expected, found.surprise is not None
    return [_figures(view, result, figures, surprised), _effects(view, result, figures)]


def _figures(view: View, result: Adjustment, figures: pd.DataFrame, surprised: bool) -> Content:
    frequency, coming = result.frequency, figures.dropna()
    if coming.empty:
        return empty("No figure can be foreseen: the series is too short, or closed for a while.")
    # No more digits than the range bears out.
    width = coming["upper"].iloc[0] - coming["lower"].iloc[0]
    decimals = 1 - math.floor(math.log10(width or 1))
    value, low, high = (
        formats.number(round(each, decimals), min(max(decimals, 0), 6)) for each in coming.iloc[0]
    )
    when = _preposition(frequency) + formats.period(coming.index[0], frequency)
    past = result.observed.iloc[-max(len(figures), 26) :]
    shown = pd.concat([past.to_frame("observed"), figures])
    lines = [Line("Observed", past, RAW, 1.6), Line("Expected", figures["original"], dash="dot")]
    return [
        lead(
            "Expect a raw figure of about ",
            html.Strong(value),
            f"{when}. The sudden move may last or be undone, so allow for {low} to {high}."
            if surprised
            else f"{when}: four times in five it lies between {low} and {high}.",
        ),
        chart(
            view,
            "expected",
            timeline(
                lines,
                frequency,
                narrow=view.narrow,
                height=320,
                band=figures[["lower", "upper"]],
                labels=result.labels,
                zoomable=False,
            ),
            shown,
            title="Raw figures to expect",
            subtitle=f"In {view.entry.units or 'its own units'}, with "
            + ("a range over the old level and the new" if surprised else "the 80% range"),
            frequency=frequency,
            last=formats.period(result.history.index[-1], frequency),
            note="The recent adjusted level is carried on, and season and calendar are put back. "
            "News that is not yet in the data is not foreseen.",
            headings={"observed": "Observed"} | _HEADINGS,
        ),
    ]


def _effects(view: View, result: Adjustment, figures: pd.DataFrame) -> Content:
    frequency, percent = result.frequency, result.transform == "log"
    if not (ahead := moves.expected_effects(result)).any().any():
        return aside("No season or calendar effect is taken out of this series.")
    names = moves.CYCLE_PARTS | {"calendar": "Holidays and calendar", "total": "Total"}
    names["weather"] = "The weather, as forecast"
    causes = [c for c in _COLOURS if c in ahead and ahead[c].any()]
    bars = [Line(names[c], ahead[c], _COLOURS[c], kind="bar") for c in causes]
    labels = result.labels[result.labels.index.isin(ahead.index)]
    figure = timeline(
        [*bars, Line("Total", ahead["total"], INK, 1.3)],
        frequency,
        narrow=view.narrow,
        height=320,
        suffix="%" if percent else "",
        labels=labels,
        zoomable=False,
    )
    high, low = (
        f"{formats.period(date, frequency)} "
        f"({formats.effect(ahead['total'][date], result.transform)})"
        for date in (ahead["total"].idxmax(), ahead["total"].idxmin())
    )
    days = ahead.loc[labels.index].groupby([labels.index.normalize(), labels]).mean()
    unit = Frequency.DAILY if frequency is Frequency.HOURLY else frequency
    rows = [
        [formats.period(date, unit), name, formats.effect(size, result.transform)]
        for (date, name), size in days["calendar"].items()
    ]
    return [
        lead(
            "Season and calendar alone should put the raw figure ",
            html.Strong(f"highest{_preposition(frequency)}{high}"),
            " and ",
            html.Strong(f"lowest{_preposition(frequency)}{low}"),
            ".",
        ),
        chart(
            view,
            "ahead",
            figure,
            ahead.join(figures),
            title="Expected effects of season and calendar",
            subtitle=f"{'Percent' if percent else view.entry.units or 'Amount'} above or below "
            "the adjusted level",
            frequency=frequency,
            last=formats.period(result.history.index[-1], frequency),
            headings=names | _HEADINGS,
        ),
        table("Coming holidays", ["Date", "Holiday", "Effect"], rows, [2]) if rows else None,
    ]


def _preposition(frequency: Frequency) -> str:
    if frequency is Frequency.WEEKLY:
        return " in the week of "
    return " on " if "week" in frequency.periods else " in "
