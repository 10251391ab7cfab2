"""The lines and bars of a figure as numbers again, for a chart in another program."""

import base64
import html
from typing import Any

import numpy as np
import pandas as pd

from dashboard.figures.style import RAW, Figure
from dashboard.figures.timeline import Line


def has_lines(figure: Figure) -> bool:
    """Whether it is lines or bars on one pair of axes, with no numbers that mean only a place."""
    traces, across = figure["data"], figure["layout"].get("xaxis", {})
    timed = across.get("type") == "date"
    return (
        any(map(_is_line, traces))
        and not any("yaxis" in trace or trace.get("orientation") == "h" for trace in traces)
        and (timed or all(isinstance(trace.get("x"), list) for trace in traces))
        and across.get("type") != "log"
    )


def lines_of(figure: Figure) -> list[Line]:
    """The edges of a band become thin lines, and ringed estimates a line of no width."""
    across, lines = figure["layout"]["xaxis"], []
    labels = dict(zip(across.get("tickvals", []), across.get("ticktext", []), strict=False))
    edges = iter(("Lower limit", "Upper limit"))
    for trace in figure["data"]:
        ringed = trace.get("marker", {}).get("symbol") == "circle"
        if not (ringed or _is_line(trace)):
            continue
        places = _values(trace["x"])
        if across.get("type") == "date":
            places = pd.to_datetime(places, unit="ms")
        elif set(places) <= set(labels):
            places = [labels[place] for place in places]
        values, name = pd.Series(_values(trace["y"]), places), as_typed(trace.get("name", ""))
        if ringed:
            lines.append(Line(name, values, trace["marker"]["line"]["color"], 0))
        elif trace["type"] == "bar":
            colour = trace["marker"]["color"]
            lines.append(Line(name, values, colour if isinstance(colour, str) else RAW, kind="bar"))
        elif not (look := trace["line"])["width"]:
            lines.append(Line(next(edges), values, "#8ea7c8", 1, "dot"))
        else:
            lines.append(
                Line(name, values, look["color"], look["width"], look.get("dash", "solid"))
            )
    return lines


def as_typed(text: str) -> str:
    """Undoes `plain`."""
    return html.unescape(text).replace("\u200b", "")


def _is_line(trace: dict[str, Any]) -> bool:
    return trace["type"] == "bar" or (
        "lines" in trace.get("mode", "") and trace.get("fill") != "toself"
    )


def _values(values: Any) -> Any:
    return np.frombuffer(base64.b64decode(values["bdata"])) if isinstance(values, dict) else values
