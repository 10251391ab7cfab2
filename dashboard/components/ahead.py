"""On the Series page: what the coming periods should bring."""

from dash import html

from analytics.monitoring import moves
from analytics.series import formats
from analytics.series.frequency import Frequency
from dashboard.components.chart import chart
from dashboard.components.states import empty
from dashboard.components.tables import table
from dashboard.components.text import lead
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


def render(view: View) -> Content:
    frequency = view.adjustment().frequency
    result = view.adjustment(horizon=_AHEAD[frequency])
    ahead, percent = moves.expected_effects(result), result.transform == "log"
    if not ahead.any().any():
        return empty("No season or calendar effect is taken out of this series.")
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
            ahead,
            title="Expected effects of season and calendar",
            subtitle=f"{'Percent' if percent else view.entry.units or 'Amount'} above or below "
            "the adjusted level",
            frequency=frequency,
            last=formats.period(result.history.index[-1], frequency),
            headings=names,
        ),
        table("Coming holidays", ["Date", "Holiday", "Effect"], rows, [2]) if rows else None,
    ]


def _preposition(frequency: Frequency) -> str:
    if frequency is Frequency.WEEKLY:
        return " in the week of "
    return " on " if "week" in frequency.periods else " in "
