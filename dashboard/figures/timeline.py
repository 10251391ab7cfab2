"""Lines and bars over time, labelled directly, with as many points as a screen can show."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, Literal

import numpy as np
import pandas as pd

from analytics.adjustment.result import Span
from analytics.series import formats
from analytics.series.frequency import Frequency
from dashboard.figures.style import (
    ACCENT,
    INK,
    MUTED,
    RAW,
    Figure,
    layout,
    numbers,
    plain,
    translucent,
)

MAX_POINTS, MAX_MARKS = 4000, 300
_HOVER_DATES = {
    Frequency.HOURLY: "%a %-d %b %Y, %H:%M",
    Frequency.MONTHLY: "%B %Y",
    Frequency.QUARTERLY: "Q%q %Y",
}


@dataclass(frozen=True)
class Line:
    """Bars are stacked. `dash` is "solid", "dash" or "dot", so that colour is not the only sign."""

    name: str
    values: pd.Series
    colour: str = ACCENT
    width: float = 2
    dash: str = "solid"
    kind: Literal["line", "bar"] = "line"


@dataclass(frozen=True)
class Marks:
    """Points singled out, with what hovering over each says."""

    name: str
    values: pd.Series
    texts: Sequence[str]
    symbol: str = "diamond"
    colour: str = INK

    def between(self, first: pd.Timestamp, last: pd.Timestamp) -> "Marks":
        """Of many, only the latest, which would otherwise hide the line."""
        if not self.texts:
            return self
        dates = self.values.index
        end = dates.searchsorted(last, side="right")
        rows = slice(max(dates.searchsorted(first), end - MAX_MARKS), end)
        return replace(self, values=self.values.iloc[rows], texts=self.texts[rows])


def timeline(
    lines: Sequence[Line],
    frequency: Frequency,
    *,
    narrow: bool = False,
    height: int = 420,
    suffix: str = "",
    decimals: int | None = None,
    band: pd.DataFrame | None = None,
    marks: Sequence[Marks] = (),
    labels: pd.Series | None = None,
    reference: tuple[float, str] | None = None,
    shaded: Sequence[Span] = (),
    zoomable: bool = True,
) -> Figure:
    """Later lines lie on top. Dragging over a zoomable figure sets `from` and `to`.

    `band` has `lower` and `upper`; `labels` name dates on hover; `reference` is a level to rule;
    `shaded` are spans of days that get a grey ground.
    """
    dates, frame = _side_by_side([line.values for line in lines])
    if len(rows := extremes(frame)) < len(dates):
        dates, frame = dates[rows], frame[rows]
    edges = None if band is None else _side_by_side([band["lower"], band["upper"]], dates)[1]
    low, high = _limits(frame, lines, edges, reference)
    x = numbers(dates)
    if decimals is None:
        decimals = 2 if suffix == "%" else formats.decimals_for(max(abs(low), abs(high)))
    hover = f"%{{y:,.{decimals}f}}{suffix}"
    traces = [] if edges is None else _band(dates, x, edges)
    traces += [_trace(line, x, frame[:, n], hover) for n, line in enumerate(lines)]
    traces += [_marks(group) for group in marks if len(group.values)]
    if labels is not None and len(labels):
        drawn = (dates.get_indexer(labels.index) >= 0) & (labels.to_numpy() != "")
        traces += [_hover_labels(labels[drawn], (low + high) / 2)] if drawn.any() else []

    height = min(height, 340) if narrow else height
    direct = not narrow and len(lines) <= 8 and all(line.kind == "line" for line in lines)
    names = _end_labels(lines, frame, low, high, height) if direct else []
    longest = max((len(row) for name in names for row in name["text"].split("<br>")), default=0)
    bars = any(line.kind == "bar" for line in lines)
    clock = dates.tz_localize(None)
    shape = layout(
        height,
        margin={"r": 18 + round(7.8 * longest)},
        showlegend=not direct and len(lines) > 1,
        hovermode="x unified",
        barmode="relative",
        bargap=0.15 if len(dates) < 150 else 0,
        dragmode="zoom" if zoomable and not narrow else False,
        annotations=names,
        meta={"zoomable": zoomable},
        xaxis={
            "type": "date",
            "fixedrange": not zoomable,
            "hoverformat": _HOVER_DATES.get(frequency, "%a %-d %b %Y"),
            **_ticks(frequency, dates, 5 if narrow else 10),
            "tickangle": 0,
            "spikecolor": MUTED,
            "spikethickness": -2,
            "spikedash": "dot",
            **({} if bars or len(dates) < 2 else {"range": [str(clock[0]), str(clock[-1])]}),
        },
        yaxis={"range": [low, high], "ticksuffix": suffix},
    )
    shape["shapes"] = [_ground(span) for span in shaded]
    if reference:
        _rule(shape, *reference)
    return {"data": traces, "layout": shape}


def _side_by_side(
    series: Sequence[pd.Series], dates: pd.DatetimeIndex | None = None
) -> tuple[pd.DatetimeIndex, np.ndarray]:
    """By default on all their dates. On so few rows, pandas' overhead would be most of the work."""
    if dates is None:
        joined = reduce(lambda a, b: a if a.equals(b) else a.union(b), (s.index for s in series))
        dates = pd.DatetimeIndex(joined if joined.is_monotonic_increasing else joined.sort_values())
    columns = [each if each.index.equals(dates) else each.reindex(dates) for each in series]
    return dates, np.column_stack([each.to_numpy(dtype=float) for each in columns])


def extremes(values: np.ndarray, limit: int = MAX_POINTS) -> np.ndarray:
    """About `limit` rows that keep both ends, and each column's highs and lows."""
    rows, columns = values.shape
    if rows <= limit:
        return np.arange(rows)
    size = -(-rows * 2 * min(columns, 3) // limit)
    padded = np.pad(values, ((0, -rows % size), (0, 0)), constant_values=np.nan)
    buckets = padded.reshape(-1, size, columns)
    starts = size * np.arange(len(buckets))[:, None]
    highs = np.where(np.isnan(buckets), -np.inf, buckets).argmax(axis=1) + starts
    lows = np.where(np.isnan(buckets), np.inf, buckets).argmin(axis=1) + starts
    return np.unique(np.concatenate([highs.ravel(), lows.ravel(), [0, rows - 1]]))


def _ticks(frequency: Frequency, dates: pd.DatetimeIndex, most: int) -> dict[str, Any]:
    """Over a few periods Plotly would label times within them."""
    steps: dict[Frequency, dict[str, Any]] = {
        Frequency.DAILY: {"dtick": 86_400_000},
        Frequency.BUSINESS_DAILY: {"dtick": 86_400_000},
        Frequency.MONTHLY: {"dtick": "M1", "tickformat": "%b %Y"},
        Frequency.QUARTERLY: {"dtick": "M3", "tickformat": "Q%q %Y"},
    }
    # By the span and not the count: a few dates years apart would get a tick for every day.
    periods = (dates[-1] - dates[0]).days * frequency.per_year / 365.25 if len(dates) else 0
    return {"nticks": most, **(steps.get(frequency, {}) if round(periods) < most else {})}


def _limits(
    frame: np.ndarray,
    lines: Sequence[Line],
    band: np.ndarray | None,
    reference: tuple[float, str] | None,
) -> tuple[float, float]:
    drawn = [frame.ravel()]
    if bars := [n for n, line in enumerate(lines) if line.kind == "bar"]:
        drawn += [np.nansum(side(frame[:, bars], 0), axis=1) for side in (np.maximum, np.minimum)]
    drawn += [] if band is None else [band.ravel()]
    values = np.concatenate([*drawn, reference[:1] if reference else []])
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    margin = 0.05 * (high - low) or 0.05 * abs(high) or 1
    return low - margin, high + margin


def _trace(line: Line, x: Any, values: np.ndarray, hover: str) -> dict[str, Any]:
    trace = {"name": plain(line.name), "x": x, "y": numbers(values)}
    if line.kind == "bar":
        return trace | {"type": "bar", "marker": {"color": line.colour}, "hovertemplate": hover}
    # A value between two gaps has no line to lie on.
    gaps = np.concatenate([[True], np.isnan(values), [True]])
    alone = ~gaps[1:-1] & gaps[:-2] & gaps[2:]
    dots = {"marker": {"size": numbers(4 * alone), "color": line.colour, "line": {"width": 0}}}
    return trace | {
        "type": "scatter",
        "mode": "lines+markers" if alone.any() else "lines",
        "line": {"color": line.colour, "width": line.width, "dash": line.dash},
        "hovertemplate": hover,
        **(dots if alone.any() else {}),
    }


def _band(dates: pd.DatetimeIndex, x: Any, edges: np.ndarray) -> list[dict[str, Any]]:
    edge: dict[str, Any] = {"type": "scatter", "mode": "lines", "x": x}
    edge |= {"line": {"width": 0}, "hoverinfo": "skip", "showlegend": False}
    fill = {"name": "Band", "fill": "tonexty", "fillcolor": translucent(ACCENT, 0.14)}
    lower, upper = (edge | {"y": numbers(side)} for side in edges.T)
    if not np.isnan(edges[:, 0]).any():
        return [lower, upper | fill]
    band = pd.DataFrame(edges, dates, ["lower", "upper"])
    known = band["lower"].notna()
    # Plotly would fill across a gap from the wrong corner, so each stretch is a shape of its own.
    rings = [
        pd.concat([part["lower"], part["upper"][::-1], part["lower"][:1] * np.nan])
        for _, part in band[known].groupby((~known).cumsum())
    ]
    outline = pd.concat(rings or [band["lower"]])
    shapes = {"x": numbers(outline.index), "y": numbers(outline), "fill": "toself"}
    return [lower, upper, edge | fill | shapes]


def _marks(marks: Marks) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": plain(marks.name),
        "x": numbers(marks.values.index),
        "y": numbers(marks.values),
        "text": [plain(text) for text in marks.texts],
        "marker": {"symbol": marks.symbol, "size": 8, "color": "#fff"}
        | {"line": {"color": marks.colour, "width": 1.5}},
        "hovertemplate": "%{text}<extra></extra>",
        "cliponaxis": False,
        "showlegend": False,
    }


def _hover_labels(labels: pd.Series, level: float) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "Calendar",
        "x": numbers(labels.index),
        "y": numbers(np.full(len(labels), level)),
        "text": [plain(text) for text in labels],
        "marker": {"size": 1, "color": "rgba(0,0,0,0)"},
        "hovertemplate": "<b>%{text}</b><extra></extra>",
        "showlegend": False,
    }


def _end_labels(
    lines: Sequence[Line], frame: np.ndarray, low: float, high: float, height: int
) -> list[dict[str, Any]]:
    """Each line's name beside its last value, moved up or down just enough not to collide."""
    known = [values[~np.isnan(values)] for values in frame.T]
    ends = [(float(v[-1]), line) for v, line in zip(known, lines, strict=True) if len(v)]
    ends.sort(key=lambda end: end[0])
    rows = 3 if len(ends) < 6 else 2
    texts = [textwrap.wrap(line.name, 20, max_lines=rows, placeholder="…") for _, line in ends]
    halves = [8.5 * len(text) / (height - 50) for text in texts]
    places, floor, ceiling = [(value - low) / (high - low) for value, _ in ends], 0.0, 1.0
    for n, half in enumerate(halves):
        places[n] = max(places[n], floor + half)
        floor = places[n] + half
    for n, half in reversed(list(enumerate(halves))):
        places[n] = min(places[n], ceiling - half)
        ceiling = places[n] - half
    anchor = {"xref": "paper", "yref": "paper", "x": 1, "xanchor": "left", "yanchor": "middle"}
    return [
        anchor
        | {"y": place, "xshift": 5, "showarrow": False, "align": "left"}
        | {"text": "<br>".join(map(plain, text))}
        | {"font": {"color": MUTED if line.colour == RAW else line.colour, "weight": 600}}
        for place, text, (_, line) in zip(places, texts, ends, strict=True)
    ]


def _ground(span: Span) -> dict[str, Any]:
    edges = {"x0": str(span[0]), "x1": f"{span[1]} 23:59", "yref": "paper", "y0": 0, "y1": 1}
    look = {"fillcolor": translucent(MUTED, 0.12), "line": {"width": 0}, "layer": "below"}
    return {"type": "rect", "name": "Turbulent"} | edges | look


def _rule(shape: dict[str, Any], level: float, name: str) -> None:
    label = {"text": plain(name), "textposition": "start", "font": {"size": 12, "color": MUTED}}
    shape["shapes"] += [
        {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": level, "y1": level}
        | {"line": {"color": MUTED, "width": 1, "dash": "dash"}, "label": label}
    ]
