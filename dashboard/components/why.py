"""On the Series page: why the raw figure moved."""

import textwrap
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd
from dash import html

from analytics.adjustment.result import Adjustment
from analytics.monitoring import explaining, moves
from analytics.monitoring.explaining import UNDERLYING, Explanation
from analytics.series import formats
from analytics.series.frequency import Frequency
from analytics.workspace.series.regressors import regressors_of
from dashboard.components import ahead
from dashboard.components.chart import chart
from dashboard.components.controls import button, field, fold, group, toolbar
from dashboard.components.text import lead
from dashboard.figures.style import (
    ACCENT,
    INK,
    MUTED,
    RAW,
    Figure,
    layout,
    plain,
)
from dashboard.view import Content, View


class Compared(NamedTuple):
    """Two periods as a weight for each of their dates, and as words."""

    spans: tuple[pd.Series, pd.Series]
    words: tuple[str, str]
    total: bool = False


def sections(view: View, quoted: Callable[[], Compared | None]) -> list[Content]:
    """`quoted` gives the periods that the page's opening sentence compares, if not single ones."""
    why = fold(
        view,
        "why",
        "Why did it move?",
        lambda view: _why(view, quoted()),
        "Season, holidays or a real change",
    )
    if view.query.get("release"):
        return [why]
    return [why, fold(view, "ahead", "What to expect", ahead.render, "Season and holidays to come")]


def _why(view: View, quoted: Compared | None) -> Content:
    result = view.adjustment()
    dates = result.observed.dropna().index
    end = moves.period_holding(result, time) if (time := view.date("why_to")) else dates[-1]
    start = dates[max(dates.searchsorted(end) - 1, 0)]
    if time := view.date("why_from"):
        start = moves.period_holding(result, time)
    if not quoted or view.query.get("why_from") or view.query.get("why_to"):
        days = pd.Series(1.0, [start]), pd.Series(1.0, [end])
        quoted = Compared(days, (_date(start, result), _date(end, result)))
    regressors, rate = (
        regressors_of(view.workspace, view.entry, result.observed),
        view.entry.is_rate,
    )
    found = explaining.explain(result, *quoted.spans, regressors, total=quoted.total, points=rate)
    when = "{} to {}".format(*quoted.words)
    unit = "Percent" if found.percent else view.entry.units or "Change"
    shown = pd.Series({**found.parts, "Raw change": found.change}).rename_axis("part")
    return [
        _sentence(found, when, rate),
        chart(
            view,
            "why",
            _waterfall(found, view.narrow),
            shown.to_frame("percent" if found.percent else "change"),
            title="The raw change and its parts",
            subtitle=f"{unit}, from {when}",
            last=formats.period(dates[-1], result.frequency),
            controls=_date_controls(view, result, start, end, len(quoted.spans[1]) == 1),
        ),
    ]


def _date_controls(
    view: View, result: Adjustment, start: pd.Timestamp, end: pd.Timestamp, single: bool
) -> Content:
    kind, pattern = "date", "%Y-%m-%d"
    if result.frequency is Frequency.HOURLY:
        kind, pattern = "text", "%Y-%m-%d %H:%M"
    lags = {"A week": pd.DateOffset(weeks=1)} if "week" in result.frequency.periods else {}
    lags["A year"] = pd.DateOffset(years=1)
    dates = result.history.index[~result.closed]
    before = dates[max(dates.searchsorted(end) - 1, 0)]
    earlier = {f"The {result.frequency.unit}": before} | {n: end - lag for n, lag in lags.items()}
    buttons = [
        button(
            f"{name} before",
            {"why_from": f"{date:{pattern}}"},
            aria_pressed=single and date == start,
        )
        for name, date in earlier.items()
        if date >= result.history.index[0]
    ]
    return toolbar(
        field(view, "why_from", "From", kind, f"{start:{pattern}}" * single),
        field(view, "why_to", "To", kind, f"{end:{pattern}}" * single),
        group("Start from", buttons, "segments"),
    )


def _date(date: pd.Timestamp, result: Adjustment) -> str:
    weekday = f"{date:%A} " if "week" in result.frequency.periods else ""
    return weekday + formats.period(date, result.frequency)


def _size(value: float, found: Explanation, signed: bool = True) -> str:
    largest = max(map(abs, found.parts.values()))
    decimals = (1 if largest >= 1 else 2) if found.percent else formats.decimals_for(largest)
    return formats.number(value, decimals, signed)


def _sentence(found: Explanation, when: str, rate: bool) -> Content:
    sign, points = ("%", " points") if found.percent else (" points" * rate,) * 2
    size = _size(abs(found.change), found, signed=False)
    moved = f"{'rose' if found.change > 0 else 'fell'} {size}{sign}"
    usual = {
        n: v for n, v in found.parts.items() if n != UNDERLYING and _size(v, found).strip("0.")
    }
    causes = [
        f"{_in_a_sentence(name)} {_size(usual[name], found)}"
        for name in sorted(usual, key=lambda name: -abs(usual[name]))
    ]
    listed, kind = formats.listing(causes), "usual " * (explaining.WEATHER not in usual) + "effects"
    return lead(
        f"From {when} the raw figure ",
        html.Strong(moved if size.strip("0.") else "did not change"),
        f". The {kind}{', in points,' * found.percent} were {listed}. That leaves "
        if causes
        else ". Season and calendar had no part in that, which leaves ",
        html.Strong(f"an underlying change of {_size(found.parts[UNDERLYING], found)}{points}"),
        ".",
    )


def _in_a_sentence(name: str) -> str:
    if name in moves.CYCLE_PARTS.values():
        return f"the {name.lower()}"
    plain_words = (
        explaining.OTHER_CALENDAR,
        explaining.TRADING_DAYS,
        explaining.YEAR_END,
        explaining.AROUND,
        explaining.LENGTH,
        explaining.WEATHER,
    )
    return name[0].lower() + name[1:] if name.startswith(plain_words) else name


def _waterfall(found: Explanation, narrow: bool) -> Figure:
    names, sizes = [*found.parts, "Raw change"], [*found.parts.values(), found.change]
    bases = [*pd.Series(sizes[:-1]).cumsum().shift(fill_value=0.0), 0.0]
    ends = [0.0, *(base + size for base, size in zip(bases, sizes, strict=True))]
    margin = (max(ends) - min(ends) or 1) * (0.3 if narrow else 0.1)
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": ["<br>".join(map(plain, textwrap.wrap(name, 14 if narrow else 36))) for name in names],
        "x": sizes,
        "base": bases,
        "text": [_size(size, found) for size in sizes],
        "textposition": "outside",
        "textfont": {"color": INK},
        "marker": {"color": [RAW] * (len(names) - 2) + [ACCENT, MUTED]},
        "hoverinfo": "skip",
    }
    shape = layout(
        50 + 46 * len(names),
        bargap=0.35,
        xaxis={
            "zeroline": True,
            "zerolinecolor": MUTED,
            "range": [min(ends) - margin, max(ends) + margin],
        }
        | {"ticksuffix": "%" if found.percent else ""},
        yaxis={"type": "category", "autorange": "reversed", "showgrid": False, "dtick": 1},
    )
    return {"data": [bars], "layout": shape}
