"""A distribution as bars, with named values marked on it."""

import pandas as pd

from dashboard.figures.style import ACCENT, MUTED, RAW, Figure, layout, numbers, plain


def histogram(
    counts: pd.Series, observed: tuple[float, str], limit: tuple[float, str], across: str
) -> Figure:
    """`counts` are by the middle of each bar. Bars beyond the `limit` are darker."""
    bars = {"type": "bar", "name": "Simulations", "x": numbers(counts.index), "y": numbers(counts)}
    bars |= {
        "marker": {"color": [MUTED if middle > limit[0] else RAW for middle in counts.index]},
        "hovertemplate": "%{y} simulations near %{x:.3~g}<extra></extra>",
    }
    shapes, names = [], []
    for (place, name), colour, dash, top in (
        (observed, ACCENT, "solid", 1),
        (limit, MUTED, "dash", 0.86),
    ):
        shapes.append(
            {"type": "line", "yref": "paper", "y0": 0, "y1": top, "x0": place, "x1": place}
            | {"line": {"color": colour, "width": 2 if colour == ACCENT else 1, "dash": dash}}
        )
        side = "right" if place > 0.6 * counts.index[-1] else "left"
        names.append(
            {"x": place, "xanchor": side, "yref": "paper", "y": top, "yanchor": "top"}
            | {"text": plain(name), "showarrow": False, "xshift": -3 if side == "right" else 3}
            | {"font": {"color": colour, "weight": 600}, "bgcolor": "rgba(255,255,255,0.85)"}
        )
    shape = layout(
        280,
        bargap=0.06,
        shapes=shapes,
        annotations=names,
        xaxis={"title": {"text": across, "font": {"size": 13}}},
        yaxis={"range": [0, 1.3 * float(counts.max())]},
    )
    return {"data": [bars], "layout": shape}
