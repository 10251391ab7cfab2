"""The menu of downloads."""

import hashlib
import re
from collections.abc import Callable, Mapping

import pandas as pd

import analytics
from analytics.adjustment.result import Adjustment
from analytics.catalogue.entry import Entry
from analytics.workspace.base.exports import FORMATS
from dashboard.components import route
from dashboard.components.text import attributes
from dashboard.elements import html
from dashboard.view import Content, Download, View


def about(entry: Entry, result: Adjustment | None = None) -> dict[str, str]:
    """Source and settings, for the formats that have a place for them."""
    facts = {"Title": entry.title, "Units": entry.units, "Source": entry.source}
    facts |= {"Terms": entry.terms, "Made with": f"Deseason {analytics.__version__}"}
    if result and entry.has_routes:
        facts["Route"] = result.route.capitalize()
    if result:
        facts |= {"Notes": "\n".join(result.notes), "Settings": result.spec.to_toml()}
    return {name: text for name, text in facts.items() if text}


def file_stem(view: View) -> str:
    """Figures that differ get names that differ. The published ones have the plainest."""
    query = view.query
    if not view.id or view.page == "boards":
        return view.id or view.page or "monitor"
    # The comparison's own tables hold both routes, unless one is asked for.
    way = query.get("route") if view.page == "aggregates" else route.shown(view)
    part = re.sub(r"[^A-Za-z0-9]+", "_", name := query.get("part", ""))[:40]
    tried = {name: value for name, value in view.overrides.items() if name != "horizon"}
    marks = [
        *(view.id, part if part == name else f"{part}_{_mark(name)}", way),
        query.get("weather") and "weather",
        query.get("as_of") and "as-of-" + re.sub(r"\D", "", query["as_of"])[:14],
        tried and f"trial-{_mark(repr(sorted(tried.items())))}",
    ]
    return "-".join(str(each) for each in marks if each)


def _mark(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:6]


def shown_links(
    view: View,
    name: str,
    table: pd.DataFrame,
    facts: Mapping[str, str] = {},
    label: str = "What is shown",
) -> Content:
    """Offer a table of this page for download, in every format."""
    view.downloads[name] = Download(table, facts)
    return links(
        label,
        lambda ending, format: view.url(
            f"download/shown/{name}.{ending}", at=view.here(), format=format
        ),
    )


def full_table_links(view: View) -> Content:
    """The indicator's whole table of components, with the settings of this address."""
    return links(
        "Full table: all dates and components",
        lambda ending, format: view.carrying(f"download/{view.id}.{ending}", format=format),
    )


def picture_buttons() -> Content:
    buttons = [
        html.Button(kind.upper(), type="button", **attributes(data_picture=kind))
        for kind in ("png", "svg")
    ]
    return _row("Picture", buttons)


def slide_link(view: View, name: str) -> Content:
    href = view.url(f"download/shown/{name}.pptx", at=view.here())
    return _row("Slide", [html.A("PowerPoint", href=href, download="")])


def download_menu(*rows: Content) -> Content:
    summary = html.Summary("Download", className="button")
    return html.Details([summary, html.Div(list(rows), className="sheet")], className="menu")


def links(label: str, address: Callable[[str, str | None], str]) -> Content:
    links = [
        html.A(
            text,
            href=address(ending, None if format == ending else format),
            download="",
            **attributes(aria_label=f"{label}, as {text}"),
        )
        for format, (text, ending, _) in FORMATS.items()
    ]
    return _row(label, links)


def _row(label: str, items: list[Content]) -> Content:
    return html.Div([html.Span(label, className="caption"), html.Div(items)])
