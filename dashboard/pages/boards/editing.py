"""Choosing a board's indicators. The choice lies in the address until an editor saves it."""

from analytics.catalogue.entry import Entry
from analytics.sources.wording import plain
from analytics.workspace.boards import choices
from analytics.workspace.boards.choices import OWN, Board
from analytics.workspace.editing import briefings
from analytics.workspace.kinds import publishing
from dashboard.components import controls
from dashboard.components.forms import dropzone, form, text_input
from dashboard.components.text import aside
from dashboard.elements import html
from dashboard.pages.boards.showing import board_of
from dashboard.view import Action, Content, Outcome, Submission, View

# More check boxes than these are hard to scan; the search finds the others.
_OFFERED = 120


def panel(view: View, board: Board, chosen: list[Entry]) -> Content:
    ids, words = [each.id for each in chosen], plain(view.query.get("find", "")).split()
    listed = publishing.on_offer(view.workspace)
    found = [e for e in listed if all(word in plain(f"{e.title} {e.group}") for word in words)]
    groups: dict[str, list[Entry]] = {}
    for entry in found[:_OFFERED]:
        groups.setdefault(entry.group or "Other", []).append(entry)
    search = controls.field(view, "find", "Find an indicator", "search", hint="Title or group")
    ticking = [
        controls.toolbar(search),
        *(_group(name, members, ids) for name, members in groups.items()),
        aside(f"Search to see the other {len(found) - _OFFERED:,}.") if found[_OFFERED:] else None,
    ]
    order = [html.H3("In this order"), html.Ol([_line(each, ids) for each in chosen])]
    return html.Section(
        [
            html.Div(_saving(view, board)),
            html.Div(
                [html.Div(ticking), html.Div(order if chosen else None)], className="choosing"
            ),
        ],
        className="panel board-editor",
    )


def _group(name: str, members: list[Entry], ids: list[str]) -> Content:
    own = [each.id for each in members]
    whole = {*own} <= {*ids}
    every = controls.toggled(ids, own[0], "none")
    every["others"] = own[1:]
    boxes = [
        controls.tick(e.title, e.id in ids, {"pick": controls.toggled(ids, e.id, "none")})
        for e in members
    ]
    head = controls.tick(html.Strong(name), whole, {"pick": every})
    return html.Div([head, html.Div(boxes, className="ticks")], className="tick-group")


def _line(entry: Entry, ids: list[str]) -> Content:
    def moved(by: int, sign: str, word: str) -> Content:
        order, place = controls.toggled(ids, entry.id), ids.index(entry.id) + by
        order["by"] = by
        label, outside = f"Move {entry.title} {word}", not 0 <= place < len(ids)
        return controls.button(sign, {"pick": order}, "quiet", aria_label=label, disabled=outside)

    return html.Li(
        [html.Span(entry.title), moved(-1, "↑", "up"), moved(1, "↓", "down")], key=entry.id
    )


def _saving(view: View, board: Board) -> Content:
    done = {"editing": None, "find": None}
    if not view.visitor.editor:
        title = controls.field(view, "title", "Name", value=board.title)
        return [
            controls.toolbar(
                title if board.id == OWN else None, controls.button("Done", done, "primary")
            ),
            aside("This choice lives in the page's address. Bookmark it, or send it on."),
        ]
    stored = board.home == "store"
    name = text_input(
        "title",
        "Name",
        board.title * (stored or "title" in view.query),
        hint="Such as Monday meeting",
    )
    sure = f"Delete the board {board.title}? Its indicators stay. Links to it stop working."
    return controls.toolbar(
        form("save_board", [name], "Save" if stored else "Save as a new board", about=board.id),
        controls.button("Close", done | ({} if board.id == OWN else {"pick": None}), "quiet"),
        form("delete_board", [], "Delete", kind="quiet", confirm=sure) if stored else None,
    )


def template(view: View) -> Content:
    sure = "Remove the template? To use it again, you need its file."
    return [
        aside("All slides from this Deseason take its fonts, colours, logo and footer."),
        dropzone("keep_template", "Drop a .pptx or .potx file here, or pick one", ".pptx,.potx"),
        form("keep_template", [], "Remove the template", kind="", confirm=sure)
        if briefings.has_template(view.workspace)
        else None,
    ]


def _save(view: View, submission: Submission) -> Outcome:
    board = board_of(view)
    ids = [each.id for each in choices.members(view.workspace, board)[0]]
    own = board.id if board.home == "store" else None
    saved = choices.save(view.workspace, submission.fields.get("title", ""), ids, own)
    return Outcome("The board is saved.", view.url(f"boards/{saved.id}"))


def _delete(view: View, submission: Submission) -> Outcome:
    board = choices.delete(view.workspace, view.id or "")
    choice = {"title": board.title, "pick": ",".join(board.indicators), "editing": "1"}
    return Outcome("Deleted. To undo that, save it again.", view.url(f"boards/{OWN}", **choice))


def _save_briefing(view: View, submission: Submission) -> Outcome:
    """As release 0.2.0 posts it: by the name that the address has, if it was saved before."""
    name = " ".join(submission.fields.get("name", "").split())
    same = (
        b.id
        for b in choices.boards(view.workspace).values()
        if b.title == name == view.query.get("name")
    )
    saved = choices.save(view.workspace, name, view.items("pick"), next(same, None))
    return Outcome(f"Saved as {saved.title}.", view.url(f"boards/{saved.id}"))


def _delete_briefing(view: View, submission: Submission) -> Outcome:
    board = choices.titled(view.workspace, submission.fields.get("name", ""))
    choices.delete(view.workspace, board.id)
    return Outcome("Deleted.", view.url("boards"))


def _keep_template(view: View, submission: Submission) -> Outcome:
    from dashboard.powerpoint.template import open_template

    content = file.read() if (file := submission.files.get("file")) else None
    open_template(content)
    briefings.keep_template(view.workspace, content)
    return Outcome("Slides now use this template." if content else "The template is removed.")


ACTIONS = {
    "save_board": Action(_save),
    "delete_board": Action(_delete),
    "save_briefing": Action(_save_briefing),
    "delete_briefing": Action(_delete_briefing),
    "keep_template": Action(_keep_template),
}
