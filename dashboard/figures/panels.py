"""Several series, one under the other, over the same dates."""

from collections.abc import Mapping

import pandas as pd

from analytics.series.frequency import Frequency
from dashboard.figures.style import INK, Figure, plain
from dashboard.figures.timeline import Line, timeline

PANEL_HEIGHT = 118
TITLE_HEIGHT = 34


def panels(
    table: pd.DataFrame,
    frequency: Frequency,
    *,
    narrow: bool = False,
    suffix: str = "",
    labels: Mapping[str, pd.Series] = {},
) -> Figure:
    """A panel for each column, titled with its name. `labels` name dates in some panels."""
    count, traces = len(table.columns), []
    parts = [
        timeline(
            [Line(name, values, width=1.3)],
            frequency,
            narrow=narrow,
            suffix=suffix,
            labels=labels.get(name),
        )
        for name, values in table.items()
    ]
    layout = parts[0]["layout"] | {"height": count * PANEL_HEIGHT + 40, "annotations": []}
    layout["margin"] = layout["margin"] | {"r": 12, "t": 0}
    layout["xaxis"] = layout["xaxis"] | {"anchor": f"y{count}"}
    for n, (name, part) in enumerate(zip(table.columns, parts, strict=True), start=1):
        axis = "" if n == 1 else str(n)
        bottom = 1 - n / count
        top = bottom + (1 - TITLE_HEIGHT / PANEL_HEIGHT) / count
        layout[f"yaxis{axis}"] = part["layout"]["yaxis"] | {"domain": [bottom, top], "nticks": 4}
        traces += [trace | {"yaxis": f"y{axis}"} for trace in part["data"]]
        layout["annotations"].append(
            {"text": plain(name), "showarrow": False, "font": {"color": INK, "weight": 600}}
            | {"xref": "paper", "x": 0, "xanchor": "left"}
            | {"yref": "paper", "y": top, "yanchor": "bottom"}
        )
    return {"data": traces, "layout": layout}
