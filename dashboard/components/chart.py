"""A chart with its title, source, table view and downloads."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from analytics.series.frequency import Frequency
from dashboard.components.controls import button, field, group, toggled, toolbar
from dashboard.components.downloads import (
    about,
    download_menu,
    file_stem,
    picture_buttons,
    shown_links,
    slide_link,
)
from dashboard.components.tables import frame_table
from dashboard.components.text import attributes
from dashboard.elements import element, html
from dashboard.figures.style import Figure
from dashboard.figures.traces import has_lines
from dashboard.figures.window import ranges_for, window
from dashboard.view import Content, Download, View

CONFIG: Any = {
    "displayModeBar": False,
    "showSendToCloud": False,
    "doubleClick": "autosize",
    "showTips": False,
    "responsive": True,
}
_BRIEFED = ("series", "aggregates", "inflation", "diagnostics", "releases", "compare")


def chart(
    view: View,
    name: str,
    figure: Figure,
    table: pd.DataFrame,
    *,
    title: str,
    subtitle: str,
    frequency: Frequency | None = None,
    source: str | None = None,
    last: str = "",
    controls: Content = None,
    below: Content = None,
    note: Content = None,
    headings: Mapping[str, str] = {},
    downloads: Sequence[Content] = (),
    of: Mapping[str, str] = {},
) -> Content:
    """One card. `name` is unique on the page, and `table` holds just what the figure draws.

    The subtitle states the units; `last` is the last observation, written out. The source is by
    default the indicator's. `of` has the `Title` and `Route` of figures that are not the page's.
    """
    facts = (about(view.entry) if view.id else {}) | {**of}
    source = facts.get("Source", "") if source is None else source
    credit = ". ".join(filter(None, [source and f"Source: {source}", last and f"Data to {last}"]))
    facts |= {"Chart": title, "Units": subtitle} | ({"Source": source} if source else {})
    # A picture or a workbook travels without the page's notices.
    if caveat := _caveat(view):
        facts["Version"] = caveat
    tables = view.items("table")
    as_table = name in tables
    flip = {"table": toggled(tables, name)}
    modes = [
        button("Chart", flip if as_table else {}, aria_pressed=not as_table),
        button("Table", {} if as_table else flip, aria_pressed=as_table),
    ]
    links = [shown_links(view, name, table, facts), None if as_table else picture_buttons()]
    # A form's preview is nothing to brief on.
    if view.page in _BRIEFED and has_lines(figure):
        view.downloads[name] = Download(table, facts, figure, last)
        links.append(slide_link(view, name))
    menu = download_menu(*downloads, *links)
    carried = ". ".join(filter(None, [credit, caveat]))
    return html.Figure(
        [
            html.Figcaption(
                [
                    html.Div([html.H2(title), html.P(subtitle)]),
                    html.Div([html.Div(modes, className="segments"), menu], className="tools"),
                ]
            ),
            html.Div(controls),
            frame_table(view, name, title, table, frequency, headings)
            if as_table
            else _graph(name, figure, f"{title}. {subtitle}. The Table button gives the numbers."),
            html.Div(below),
            html.Div([html.P(note) if note else None, html.P(credit)], className="credit"),
        ],
        className="chart",
        id=f"chart-{name}",
        **attributes(data_name=f"{file_stem(view)}-{name}", data_credit=carried),
    )


def range_control(view: View, dates: pd.Index, frequency: Frequency | None) -> Content:
    """Buttons and boxes for the span that `window` reads from the address."""
    start, end, preset = window(view, dates, frequency)
    buttons = [
        button(text, {"range": name, "from": None, "to": None}, aria_pressed=name == preset)
        for name, text in ranges_for(dates, frequency).items()
    ]
    boxes = [
        field(view, name, label, "date", value=f"{date:%Y-%m-%d}")
        for name, label, date in (("from", "From", start), ("to", "To", end))
    ]
    span = group("Span", buttons, "segments")
    return toolbar(span, html.Div(boxes, className="dates"), inline=True)


def _caveat(view: View) -> str:
    if release := view.query.get("release"):
        return f"Release {release}"
    said = [f"Data as of {as_of[:10]}"] if (as_of := view.query.get("as_of")) else []
    return ". ".join(said + ["Not the published settings"] * bool(view.overrides))


def _graph(name: str, figure: Figure, description: str) -> Content:
    layout = figure["layout"]
    zoomable = layout.get("meta", {}).get("zoomable")
    graph = element(
        "dash_core_components",
        "Graph",
        id={"zoomable": name} if zoomable else f"graph-{name}",
        figure=figure,
        config=CONFIG,
        style={"height": f"{layout['height']}px"},
    )
    return html.Div(graph, className="graph", role="img", **attributes(aria_label=description))
