"""The boards that there are, each with how its indicators stand."""

from collections.abc import Sequence

from analytics.series import formats
from analytics.workspace.boards import choices
from analytics.workspace.monitor.overview import Row
from dashboard.components.quoted import stressed
from dashboard.components.text import attributes
from dashboard.elements import html
from dashboard.pages.boards.cards import ways
from dashboard.view import Content, View


def listing(view: View, rows: Sequence[Row], ready_only: bool = False) -> Content:
    """A board is ready once most of its indicators have current figures."""
    current, links = {row.entry.key: row for row in rows if row.quote and not row.sample}, []
    for board in choices.boards(view.workspace).values():
        entries = choices.members(view.workspace, board)[0]
        quotes = [current[each.key].quote for each in entries if each.key in current]
        if ready_only and 2 * len(quotes) <= len(entries):
            continue
        signs = [
            html.Span(className=f"way {quote.signal.direction}", title=quote.measure.name)
            for quote in quotes
            if quote and quote.signal
        ]
        said = stressed(ways(quotes)[1:]) or formats.count(len(entries), "indicator")
        parts = [html.H3(board.title), html.P(said), html.P(signs, **attributes(aria_hidden=True))]
        links.append(html.A(parts, href=view.url(f"boards/{board.id}")))
    return html.Nav(links, className="boards", **attributes(aria_label="Boards")) if links else None
