"""A heat map on a page, with its table and its downloads."""

from collections.abc import Sequence

from dashboard.components.controls import button, toggled
from dashboard.components.downloads import download_menu, shown_links
from dashboard.components.markup import markup
from dashboard.components.states import empty
from dashboard.elements import html
from dashboard.figures.heat_map import MEANING, HeatMap
from dashboard.view import Content, View


def heat_map(view: View, found: HeatMap, links: Sequence[str], control: Content = None) -> Content:
    if found.table.empty:
        return empty("A heat map needs about a year of figures, to know what is usual.")
    tables = view.items("table")
    numbers = "heat" in tables
    modes = [
        button(
            text,
            {"table": toggled(tables, "heat")} if numbers != on else {},
            aria_pressed=numbers == on,
        )
        for text, on in (("Map", False), ("Table", True))
    ]
    menu = download_menu(shown_links(view, "heat", found.table, {"Units": MEANING}))
    heading = html.Div(
        [html.H2("Where growth is unusual"), html.P(f"{MEANING}, by {found.by.unit}")]
    )
    tools = html.Div([control, html.Div(modes, className="segments"), menu], className="tools")
    return html.Figure(
        [html.Figcaption([heading, tools]), markup(found.html(links, numbers))],
        className="chart heated",
        id="chart-heat",
    )
