"""The table of indicators."""

from itertools import groupby
from urllib import parse

import numpy as np
import pandas as pd
from dash import html

from analytics.monitoring.quote import Quote
from analytics.series import formats
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.monitor.flags import Flag
from analytics.workspace.monitor.overview import Row
from dashboard.components import verdict
from dashboard.components.text import attributes, badge
from dashboard.figures.style import ACCENT
from dashboard.pages.monitor import briefings
from dashboard.view import Content, View

_HEAD = ("Indicator", "Latest, adjusted", "Change", "Recent course", "Data to", "Verdict", "Flags")
_CELLS = ("name", "number latest", "number change", "spark", "date", "verdict", "flags")
EXAMPLES = "Examples"


def group_of(row: Row) -> str:
    return EXAMPLES if row.sample else row.entry.group or "Other"


def listing(view: View, rows: list[Row], flags: dict[Row, list[Flag]], grouped: bool) -> Content:
    head = [
        html.Th(text, scope="col", className=kind) for text, kind in zip(_HEAD, _CELLS, strict=True)
    ]
    bodies = []
    for name, members in groupby(rows, group_of if grouped else lambda row: EXAMPLES * row.sample):
        title = html.Tr(html.Th(name, scope="rowgroup", colSpan=len(head)), className="group")
        lines = [_line(view, row, flags[row]) for row in members]
        bodies.append(html.Tbody([title, *lines] if name else lines))
    return html.Div(
        html.Table([html.Thead(html.Tr(head)), *bodies]),
        className="table monitor",
        role="group",
        **attributes(aria_label="Indicators"),
    )


def as_frame(rows: list[Row], flags: dict[Row, list[Flag]]) -> pd.DataFrame:
    """What the table shows, to download."""
    records = []
    for row in rows:
        record = {"id": row.entry.id, "title": row.entry.title, "units": row.entry.units}
        figures: dict[str, object] = {}
        if quote := row.quote:
            figures = {"latest": quote.after.level, "change": quote.change.change}
            unit = "percent" if quote.change.percent else "difference"
            figures["change_is"] = f"{unit} on the {quote.after.length.unit}"
            figures["data_to"] = quote.last.isoformat().removesuffix("T00:00:00")
        texts = [flag.text for flag in flags[row]] + ["Sample"] * row.sample
        judged = {"verdict": row.diagnosis and row.diagnosis.verdict, "flags": "; ".join(texts)}
        records.append(record | figures | judged)
    return pd.DataFrame(records)


def _line(view: View, row: Row, flags: list[Flag]) -> Content:
    entry, quote = row.entry, row.quote
    name = [html.A(entry.title, href=view.url(f"series/{entry.id}")), html.Small(entry.units)]
    name[0] = briefings.tickable(view, entry, name[0])
    badges = [badge(f.text, f.tone, view.url(f"{f.page}/{entry.id}"), f.detail) for f in flags]
    if row.sample:
        badges.append(badge("Sample", title="Bundled history, not current figures."))
    figures: list[Content] = [None if row.problem else "…", None, None, None]
    if quote:
        indicator = kind_of(entry)
        said = indicator.headline(quote)
        level = [said.level, html.Small(said.level_is) if said.level_is else None]
        change = [said.change, html.Small(said.change_is)] if said.change else None
        figures = [level, change, _sparkline(quote), said.last]
        if indicator.looks_ahead and row.published:
            figures[1] = html.Small(indicator.caveat(row.published.result()))
        if row.diagnosis and row.diagnosis.verdict == "poor":
            caveat = html.Small("Poorly adjusted", className="caveat", title=row.diagnosis.finding)
            figures[1] = [figures[1], caveat]
    judged = (
        verdict.badge(view, entry, row.published)
        if row.published and "diagnosis" in row.jobs
        else None
    )
    cells = zip([*figures, judged, badges], _CELLS[1:], strict=True)
    return html.Tr(
        [html.Th(name, scope="row", className="name")]
        + [html.Td(cell, className=kind) for cell, kind in cells],
        key=entry.id,
    )


def _sparkline(quote: Quote) -> Content:
    values = np.array(quote.recent)
    xs = np.linspace(2, 116, len(values))
    ys = 26 - 23 * (values - values.min()) / (np.ptp(values) or 1)
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True))
    svg = (
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 120 29'>"
        f"<polyline points='{points}' fill='none' stroke='{ACCENT}' stroke-width='1.3' "
        f"stroke-linejoin='round'/><circle cx='{xs[-1]:.1f}' cy='{ys[-1]:.1f}' r='2.3' "
        f"fill='{ACCENT}'/></svg>"
    )
    span = formats.count(len(values), quote.after.length.unit)
    text = f"Last {span}: between {formats.number(values.min())} and {formats.number(values.max())}"
    return html.Img(
        src="data:image/svg+xml," + parse.quote(svg, safe=" ,='/:"), alt=text, title=text
    )
