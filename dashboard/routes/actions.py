"""The one door through which a browser changes anything."""

import logging
import time
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace

from flask import Blueprint, Response, jsonify, request

from analytics.errors import DeseasonError, without_hints
from analytics.workspace.base import running
from analytics.workspace.base.running import Pending
from analytics.workspace.editing import editions, previews
from dashboard import frame
from dashboard.addresses import view_at
from dashboard.pages import pages
from dashboard.view import Action, Outcome, Submission, View

log = logging.getLogger(__name__)
_PREVIEW_SECONDS = 20
routes = Blueprint("actions", __name__)


@routes.post("/action/<name>")
def act(name: str) -> Response | tuple[Response, int]:
    view = view_at(request.args.get("at", ""))
    if (action := _actions().get(name)) is None:
        return jsonify(error="There is no such action. Reload the page."), 404
    if action.editor and not view.visitor.editor:
        return jsonify(error="Only editors may do this. Sign in as an editor."), 403
    try:
        submission = Submission(request.form, request.files)
        with _in_turn(action, view):
            shown = request.args.get("previewed") if action.preview else None
            state = None if shown is None else previews.state(view.workspace)
            if shown != state and (asked := _preview(action, view, submission)):
                return jsonify(preview=asked, state=state)
            outcome = action.run(view, submission)
    except editions.Conflict as error:
        return jsonify(error=without_hints(str(error)), overtaken=True)
    except Pending:
        return jsonify(error="The figures are still being computed. Try again in a moment.")
    except DeseasonError as error:
        return jsonify(error=without_hints(str(error)))
    if action.editor:
        log.info("%s did %s at %r", view.visitor.name or "An editor", name, view.path)
    return jsonify(message=without_hints(outcome.message), goto=outcome.goto)


def _in_turn(action: Action, view: View) -> AbstractContextManager[None]:
    """A browser sends the `version` that its form was drawn from."""
    if not (action.editor and action.overwrites and (seen := request.args.get("version"))):
        return nullcontext()
    return editions.unchanged_since(view.workspace, frame.indicator_of(view), seen)


def _preview(action: Action, view: View, submission: Submission) -> list[list[str]]:
    """What the editor has yet to see: a title and an effect for each indicator that would move.

    A browser asks for it with `previewed`, which is the state that it last showed one for.
    """
    found = previews.effects(
        view.workspace, lambda desk: action.run(replace(view, workspace=desk), submission)
    )
    deadline, said = time.monotonic() + _PREVIEW_SECONDS, []
    matters = False
    for each in found:
        if action.preview == "all" or not each.changed or each.waits:
            try:
                text = each.in_words(max(deadline - time.monotonic(), 0))
                matters |= each.matters()
            except Pending:
                matters = True
                text = "It may move. That is still being worked out: cancel, and ask again soon."
            said += [[each.entry.title, without_hints(text)]] * bool(text)
    return said * matters


def _cancel(view: View, submission: Submission) -> Outcome:
    """Only a job that the visitor's page offers to cancel."""
    frame.draw(view)
    for key in view.cancellable.intersection(submission.fields.get("jobs", "").split(",")):
        running.cancel(view.workspace, key)
    return Outcome()


def _retry(view: View, submission: Submission) -> Outcome:
    for key in submission.fields.get("jobs", "").split(",")[:1000]:
        running.retry(view.workspace, key)
    return Outcome()


def _actions() -> dict[str, Action]:
    own = {"cancel": Action(_cancel, editor=False), "retry": Action(_retry, editor=False)}
    return own | {name: act for page in pages().values() for name, act in page.actions.items()}
