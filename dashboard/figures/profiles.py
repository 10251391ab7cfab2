"""Lines, bars and dots over an axis that is not time: frequencies, lags, months of the year."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from analytics.series import formats
from dashboard.figures.style import (
    ACCENT,
    CONTRAST,
    GREEN,
    GRID,
    MUTED,
    RAW,
    Figure,
    layout,
    numbers,
    plain,
)
from dashboard.figures.timeline import Line

DASHES = ("solid", "dash", "dot", "dashdot")


def profile(
    lines: Sequence[Line],
    *,
    suffix: str = "",
    height: int = 340,
    across: str = "",
    xaxis: dict[str, Any] | None = None,
    rules: Mapping[float, str] = {},
    limit: float | None = None,
) -> Figure:
    """`across` names the axis, `rules` are named vertical lines, `limit` shades around zero."""
    size = max(float(line.values.abs().max()) for line in lines)
    hover = f"%{{y:,.{max(formats.decimals_for(size) - 1, 0)}f}}{suffix}"
    traces = [
        {"name": plain(line.name), "x": line.values.index.tolist(), "y": numbers(line.values)}
        | {"hovertemplate": hover, "showlegend": len(lines) <= 8 or line.colour != RAW}
        | (
            {"type": "bar", "marker": {"color": line.colour}}
            if line.kind == "bar"
            else {"type": "scatter", "mode": "lines"}
            | {"line": {"color": line.colour, "width": line.width, "dash": line.dash}}
        )
        for line in lines
    ]
    shapes: list[dict[str, Any]] = [
        {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "x0": place, "x1": place}
        | {"layer": "below", "line": {"color": MUTED if name else GRID, "width": 1, "dash": "dot"}}
        for place, name in rules.items()
    ]
    if limit:
        band = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": -limit, "y1": limit}
        shapes.append(band | {"fillcolor": GRID, "layer": "below", "line": {"width": 0}})
    logs = (xaxis or {}).get("type") == "log"
    names = [
        {"x": float(np.log10(place)) if logs else place, "yref": "paper", "y": 1}
        | {"text": plain(name), "showarrow": False, "yanchor": "top", "bgcolor": "#fff"}
        for place, name in rules.items()
        if name
    ]
    shape = layout(
        height,
        showlegend=len(lines) > 1,
        hovermode="x unified",
        barmode="overlay",
        shapes=shapes,
        annotations=names,
        xaxis={"spikecolor": MUTED, "spikethickness": -2, "spikedash": "dot"}
        | {"title": {"text": across, "font": {"size": 13}}}
        | (xaxis or {}),
        yaxis={"ticksuffix": suffix},
    )
    return {"data": traces, "layout": shape}


def panels(
    line: pd.Series,
    dots: pd.Series,
    panel: pd.Index,
    names: Mapping[int, str],
    *,
    suffix: str = "",
) -> Figure:
    """A small chart over time for each season, side by side on one scale.

    `panel` gives each date's season, and `names` each season's label in order.
    """
    dates = pd.DatetimeIndex(line.index)
    time = (dates - dates[0]) / max(dates[-1] - dates[0], pd.Timedelta(days=1))
    places = pd.Index(list(names)).get_indexer(panel) + 0.84 * time.to_numpy() - 0.42
    order = np.argsort(places)
    breaks = np.flatnonzero(np.diff(np.round(places[order]))) + 1
    decimals = max(formats.decimals_for(line.abs().max() or 1) - 1, 0)
    hover = f"%{{text}}: %{{y:,.{decimals}f}}{suffix}"
    stamps = np.asarray(dates.strftime("%Y-%m-%d"))
    traces: list[dict[str, Any]] = [
        {"type": "scatter", "mode": "markers", "name": str(dots.name), "hovertemplate": hover}
        | {"x": numbers(places), "y": numbers(dots), "text": stamps.tolist()}
        | {"marker": {"color": "#9aa3ad" if len(line) < 600 else RAW, "size": 4}}
    ]
    traces.append(
        {"type": "scatter", "mode": "lines", "name": str(line.name), "hovertemplate": hover}
        | {"x": numbers(np.insert(places[order], breaks, np.nan))}
        | {"y": numbers(np.insert(line.to_numpy()[order], breaks, np.nan))}
        | {"text": np.insert(stamps[order], breaks, "").tolist()}
        | {"line": {"color": ACCENT, "width": 2}}
    )
    xaxis = {"tickvals": list(range(len(names))), "ticktext": list(names.values())}
    shape = layout(340, showlegend=True, xaxis=xaxis, yaxis={"ticksuffix": suffix})
    return {"data": traces, "layout": shape}


def by_age(names: Sequence[Any], table: pd.DataFrame) -> list[Line]:
    """A line for each column: old ones grey, the last few in colour, the latest the boldest."""
    recent = [(GREEN, 1.5, "dot"), (CONTRAST, 1.5, "dash"), (ACCENT, 2.5, "solid")]
    styles = ([(RAW, 1.0, "solid")] * len(names) + recent)[-len(names) :]
    return [
        Line(str(name), table.iloc[:, n], *style)
        for n, (name, style) in enumerate(zip(names, styles, strict=True))
    ]
