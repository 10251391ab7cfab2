"""A board as one table, as slides and as a feed; and a board or a chart for another site."""

from dataclasses import replace

from flask import Blueprint, Response

from analytics.errors import DeseasonError
from analytics.monitoring import wording
from analytics.monitoring.tables import Asked
from analytics.version import VERSION
from analytics.workspace.boards import choices
from analytics.workspace.boards.wide import wide_table
from analytics.workspace.definitions.defining import by_any_name
from analytics.workspace.kinds import publishing
from dashboard.addresses import view_of
from dashboard.pages.boards import cards
from dashboard.pages.boards.page import credit
from dashboard.pages.boards.showing import board_of, showing
from dashboard.routes.downloads import SLIDES, as_file, attachment, once_computed
from dashboard.routes.feed import feed_of
from dashboard.templating import rendered
from dashboard.view import Download

# An embedded page has no scripts, so it asks for itself again.
_REFRESH_SECONDS, _BUSY_SECONDS = 300, 3
routes = Blueprint("boards", __name__)


@routes.get("/boards/<id>.<ending>")
def download(id: str, ending: str) -> Response:
    view = view_of("boards", id)
    board = board_of(view)
    entries, missing = choices.members(view.workspace, board)
    if missing and board.home == "link":
        view.lookup(missing[0])
    if ending == "atom":
        return feed_of(board.title, view.here(), {each.id for each in entries})
    if ending == "pptx":
        from dashboard.briefing import board_slides

        content, _ = once_computed(lambda: board_slides(view, board))
        return attachment(content, f"{id}.pptx", SLIDES)
    asked, route = Asked.of(view.query), view.query.get("route", "").removeprefix("published")
    if route not in ("", "direct", "indirect") or asked.show == "week":
        raise DeseasonError(
            "A board's route is direct or indirect, and it shows level, period or year."
        )
    table, notes = once_computed(lambda: wide_table(view.workspace, entries, asked, route))
    # A workbook that reads this table must not lose a column.
    table = table.reindex(columns=[*table.columns, *missing])
    notes |= dict.fromkeys(missing, "No longer in the catalogue.")
    about = {"Board title": board.title, "Made with": f"Deseason {VERSION}"}
    name = "-".join(filter(None, [id, asked.by, asked.how, asked.show, route]))
    return as_file(Download(table, about | notes), name, ending)


@routes.get("/embed/<id>")
def embed(id: str) -> str:
    """Plain HTML with no form and no script, so that a frame around it can change nothing."""
    view = view_of("boards", id)
    if (entry := by_any_name(view.workspace).get(id)) and not view.query.get("pick"):
        if publishing.is_annual(view.workspace, entry):
            raise DeseasonError(f"{entry.title} is annual, and has no adjusted figures to show.")
        found = showing(view, [entry])
        title, href = entry.title, found.link(entry)
        said = [p for tile in found.tiles for p in wording.sentences(tile.quote, named=False)]
        said *= not entry.nowcast
    else:
        board = board_of(view)
        found = showing(view, choices.members(view.workspace, board)[0])
        title, href, said = board.title, replace(view, id=board.id).here(), cards.sentence(found)
    return rendered(
        "embed",
        title=title,
        href=href,
        heading=len(found.items) > 1,
        sentence="".join(said),
        tiles=cards.grid(found),
        credit=credit(found),
        root=view.root,
        seconds=_BUSY_SECONDS if found.awaited or found.unread else _REFRESH_SECONDS,
    )
