"""The colours and the layout that all figures share."""

import base64
import html
from typing import Any

import numpy as np
import pandas as pd

Figure = dict[str, Any]

INK = "#1c2733"
MUTED = "#5b6673"
GRID = "#e4e7eb"
ACCENT = "#1d4f91"
RAW = "#c3c9d1"
CONTRAST = "#b8480f"
GREEN = "#1f7a5a"
PALETTE = (ACCENT, CONTRAST, GREEN, "#6d3e91", "#8f6b00", "#a62a5c", "#00778a", MUTED)
DIVERGING = [[0, ACCENT], [0.5, "#f7f7f5"], [1, CONTRAST]]
FONT = "Lato, -apple-system, 'Segoe UI', Helvetica, Arial, sans-serif"


def layout(height: int = 320, **changes: Any) -> dict[str, Any]:
    """The house layout. Nested dictionaries are merged, as in `layout(yaxis={"type": "log"})`."""
    axis = {"automargin": True, "fixedrange": True, "title": {"standoff": 8}}
    base = {
        "height": height,
        "margin": {"l": 8, "r": 12, "t": 12, "b": 8},
        "font": {"family": FONT, "size": 13, "color": MUTED},
        "paper_bgcolor": "#fff",
        "plot_bgcolor": "#fff",
        "colorway": PALETTE,
        "showlegend": False,
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "dragmode": False,
        "hoverlabel": {
            "bgcolor": "#fff",
            "bordercolor": RAW,
            "namelength": -1,
            "font": {"family": FONT, "size": 13, "color": INK},
        },
        "xaxis": axis
        | {"showgrid": False, "zeroline": False, "linecolor": RAW}
        | {"ticks": "outside", "tickcolor": RAW},
        "yaxis": axis
        | {"gridcolor": GRID, "griddash": "3px,3px", "zerolinecolor": "#9aa3ad", "nticks": 7}
        | {"ticklabelstandoff": 6, "separatethousands": True, "exponentformat": "none"},
    }
    return _merged(base, changes)


def plain(text: str) -> str:
    """A user's text for a figure, in which Plotly would read tags and `%{` as its own."""
    return html.escape(" ".join(text.split()), quote=False).replace("%{", "%\u200b{")


def numbers(values: Any) -> dict[str, str]:
    """Numbers or dates in Plotly's binary form. Times are on the series' own clock."""
    if isinstance(values, pd.DatetimeIndex):
        values = values.tz_localize(None).as_unit("ms").asi8
    data = np.asarray(values, dtype="<f8").tobytes()
    return {"dtype": "f8", "bdata": base64.b64encode(data).decode()}


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    nested = {
        name: _merged(base[name], value)
        for name, value in changes.items()
        if isinstance(value, dict) and isinstance(base.get(name), dict)
    }
    return base | changes | nested
