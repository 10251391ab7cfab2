"""An indicator's quote as cells of the Monitor."""

from urllib import parse

import numpy as np
import pandas as pd

from analytics.monitoring import amounts, wording
from analytics.monitoring.quote import Quote
from analytics.series import formats
from dashboard.elements import html
from dashboard.figures.style import ACCENT
from dashboard.view import Content

SPANS = ("week", "month", "quarter", "year")


def direction(quote: Quote) -> Content:
    if not quote.signal:
        return None
    way, since = quote.signal.direction, wording.since(quote, short=True)
    return [html.Span(way.title(), className=f"way {way}"), html.Small(since) if since else None]


def change(quote: Quote, span: str) -> Content:
    if not quote.signal or span not in quote.signal.changes.index:
        return None
    found = quote.signal.change(span)
    text = amounts.size(quote, found.change, found.percent, signed=True)
    unit = amounts.unit(quote, found.percent)
    figure: Content = text
    if pd.notna(found.usual):
        title = f"The usual size is {amounts.size(quote, found.usual, found.percent)}{unit}."
        figure = (
            html.Span(text, title=title)
            if found.is_usual
            else html.Strong(text, title=title, className="unusual")
        )
    return [figure, html.Small(unit.strip())] if unit else figure


def sparkline(quote: Quote) -> Content:
    values = np.array(quote.recent)
    xs = np.linspace(2, 76, len(values))
    ys = 26 - 23 * (values - values.min()) / (np.ptp(values) or 1)
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True))
    svg = (
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 80 29'>"
        f"<polyline points='{points}' fill='none' stroke='{ACCENT}' stroke-width='1.3' "
        f"stroke-linejoin='round'/><circle cx='{xs[-1]:.1f}' cy='{ys[-1]:.1f}' r='2.3' "
        f"fill='{ACCENT}'/></svg>"
    )
    span = formats.count(len(values), quote.after.length.unit)
    text = f"Last {span}: between {formats.number(values.min())} and {formats.number(values.max())}"
    return html.Img(
        src="data:image/svg+xml," + parse.quote(svg, safe=" ,='/:"), alt=text, title=text
    )
