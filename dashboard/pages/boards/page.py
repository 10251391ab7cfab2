"""A board: the sentence on the whole, the small charts and the heat map. Or the list of boards."""

from contextlib import suppress

from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.workspace.boards import choices
from analytics.workspace.boards.choices import OWN, Board
from analytics.workspace.editing import briefings
from analytics.workspace.monitor import overview
from dashboard.components import controls
from dashboard.components.chart import range_control
from dashboard.components.downloads import download_menu, links
from dashboard.components.heat import heat_map
from dashboard.components.markup import markup
from dashboard.components.quoted import stressed
from dashboard.components.states import again, empty, guarded, notice, waiting
from dashboard.components.text import aside, attributes, lead
from dashboard.elements import html
from dashboard.pages.boards import cards, editing
from dashboard.pages.boards.listing import listing
from dashboard.pages.boards.showing import (
    MEASURES,
    PERIODS,
    ROUTES,
    Showing,
    board_of,
    route_of,
    showing,
)
from dashboard.view import Content, Page, View

_DELETED = "That board is not there any more. This is the choice that the address holds."


def render(view: View) -> Content:
    if not view.id:
        return _all(view)
    board = board_of(view)
    entries, missing = choices.members(view.workspace, board)
    choosing = view.query.get("editing") == "1" or not board.indicators
    found = showing(view, entries)
    gone = f"No longer in the catalogue, and left out: {formats.listing(missing)}."
    changed = view.query.get("pick") and board.id != OWN and not choosing
    return html.Div(
        [
            html.Div(
                [html.H1(board.title), _tools(view, board) if entries else None],
                className="board-head",
            ),
            html.Div(editing.panel(view, board, entries) if choosing else None),
            html.Div(notice("This link changes the saved board's choice.") if changed else None),
            html.Div(notice(_DELETED, "warning") if board.id == OWN != view.id else None),
            html.Div(notice(gone, "warning") if missing else None),
            html.Div(lead(*stressed(cards.sentence(found))) if found.tiles else None),
            html.Div(_progress(view, found)),
            html.Div(_unfetched(view, found)),
            html.Div(_controls(view, found) if found.tiles else None),
            markup(cards.grid(found)) if entries else empty("Tick some indicators."),
            html.Div(guarded(view, lambda view: _heat(view, found)) if found.tiles else None),
            aside(credit(found)) if entries else None,
        ],
        className="board",
    )


def from_briefing(view: View) -> str:
    """The address that a link to the Monitor's briefings of release 0.2.0 now stands for."""
    name, picked = view.query.get("name", ""), view.query.get("pick")
    with suppress(DeseasonError):
        return view.url(f"boards/{choices.titled(view.workspace, name).id}", pick=picked)
    return view.url(f"boards/{OWN}", title=name, pick=picked) if picked else view.url("boards")


def credit(found: Showing) -> str:
    sources = dict.fromkeys(filter(None, (item.row.entry.source for item in found.items)))
    said = "With season and calendar taken out by Deseason. A direction is that of three months."
    return said + f" Sources: {'; '.join(sources)}." * bool(sources)


def _all(view: View) -> Content:
    look = "In use" if briefings.has_template(view.workspace) else "None yet"
    return [
        html.H1("Boards"),
        lead(
            "A board is a choice of indicators on one screen, with its own link, table and slides."
        ),
        listing(view, overview.rows(view.workspace)[0]),
        html.P(
            html.A(
                "Make a board",
                href=view.url(f"boards/{OWN}", editing="1"),
                className="button primary",
            )
        ),
        controls.fold(view, "template", "Your office's template for slides", editing.template, look)
        if view.visitor.editor
        else None,
    ]


def _progress(view: View, found: Showing) -> Content:
    if found.unread:
        view.unfinished = True
        return again("Reading the indicators…")
    return waiting(view, found.awaited, "Adjusting the indicators") if found.awaited else None


def _unfetched(view: View, found: Showing) -> Content:
    if not (count := sum(not item.row.fetched for item in found.items)):
        return None
    said = f"No data have been fetched yet for {formats.count(count, 'indicator')}. "
    who = "Fetch them" if view.visitor.editor else "An editor can fetch them"
    return notice([said, html.A(f"{who} on the Monitor.", href=view.url(""))])


def _tools(view: View, board: Board) -> Content:
    own = {name: view.query.get(name) for name in ("pick", "title")}
    by, show = view.option("by", PERIODS), view.option("show", MEASURES)
    asked = own | {
        "by": by.removeprefix("own"),
        "show": show.removeprefix("level"),
        "route": route_of(view),
    }
    spans = {name: view.query.get(name) for name in ("range", "from", "to", "heat")}
    path = f"boards/{board.id}"
    others = [
        html.A("PowerPoint", href=view.url(f"{path}.pptx", **asked | spans), download=""),
        html.A("Feed", href=view.url(f"{path}.atom", **own), target="_blank"),
    ]
    menu = download_menu(
        links(
            "One table of all dates",
            lambda end, format: view.url(f"{path}.{end}", format=format, **asked),
        ),
        html.Div([html.Span("Slides and news", className="caption"), html.Div(others)]),
    )
    quality = html.A(
        "Quality", href=view.url("quality", of=f"board:{board.id}"), className="button"
    )
    printing = html.Button(
        "Print", type="button", className="button", **attributes(data_print=True)
    )
    return html.Div(
        [
            controls.button("Choose indicators", {"editing": "1"}),
            None if own["pick"] else quality,
            printing,
            menu,
        ],
        className="tools",
    )


def _controls(view: View, found: Showing) -> Content:
    routes = any(item.row.entry.has_routes for item in found.items)
    dates = cards.dates_of(found)
    return html.Div(
        [
            controls.toolbar(
                controls.select(view, "by", "Period", PERIODS),
                controls.choice(view, "show", "Show", MEASURES),
                controls.select(view, "route", "Totals", ROUTES) if routes else None,
                inline=True,
            ),
            range_control(view, dates, None) if len(dates) else None,
        ],
        className="board-controls",
    )


def _heat(view: View, found: Showing) -> Content:
    drawn, addresses = found.heat()
    periods = [
        controls.button(f"{unit.title()}s", {"heat": unit}, aria_pressed=drawn.by.unit == unit)
        for unit in ("week", "month")
    ]
    return heat_map(view, drawn, addresses, html.Div(periods, className="segments"))


PAGE = Page("Boards", render, actions=editing.ACTIONS)
