"""What a page shows in place of a result: waiting, a refusal, a notice, nothing yet."""

import json
import logging
from collections.abc import Callable, Sequence
from typing import Any

from analytics.errors import DeseasonError
from analytics.workspace.base.running import Job, JobFailed, Pending
from dashboard.components.text import Tone, attributes
from dashboard.elements import html
from dashboard.figures.window import EmptySpan
from dashboard.view import Content, View

log = logging.getLogger(__name__)

# As many keys as fit in the address of one poll.
WATCHED_JOBS = 40


def guarded(view: View, render: Callable[[View], Content], cancel: bool = False) -> Content:
    """Draw a part of a page, or its progress or refusal, without holding up the rest."""
    try:
        return _without_refused(view, render)
    except Pending as pending:
        return waiting(view, pending.jobs, cancel=cancel)
    except DeseasonError as error:
        return problem(view, error)
    except Exception:
        log.exception("The page %r could not be drawn.", view.path)
        message = "Deseason met a fault of its own here. The server's log has the details."
        return problem(view, DeseasonError(message))


def _without_refused(view: View, render: Callable[[View], Content]) -> Content:
    """A part that fails for a typed date or number is drawn without it, so that its box stays."""
    start = len(view.entered)
    try:
        return render(view)
    except JobFailed:
        raise
    except DeseasonError as error:
        typed = list(dict.fromkeys(reversed(view.entered[start:])))
        reason = f"{error} The page is drawn without it."
        for names in [*([name] for name in typed), *[typed] * (len(typed) > 1)]:
            view.refused |= dict.fromkeys(names, reason)
            try:
                content = render(view)
            except DeseasonError:
                for name in names:
                    del view.refused[name]
                continue
            view.problems.append(error)
            return content if view.explained.issuperset(names) else [notice(reason, "bad"), content]
        raise


def waiting(view: View, jobs: Sequence[Job[Any]], label: str = "", cancel: bool = False) -> Content:
    """The progress of these jobs, of which some may be done already."""
    statuses = [job.status() for job in jobs]
    # With none pending, the last one ended just now: watching it has the page drawn again.
    left = [job for job, status in zip(jobs, statuses, strict=True) if status.pending] or jobs[-1:]
    share, detail = statuses[0].done, statuses[0].message
    if len(jobs) > 1:
        share, detail = 1 - len(left) / len(jobs), f"{len(jobs) - len(left)} of {len(jobs)} done"
    if cancel:
        view.cancellable.update(job.key for job in left)
    return html.Div(
        [
            html.Span(f"{label or left[0].label}…"),
            html.Progress(
                max="1",
                value=None if share is None else f"{share:.3f}",
                **attributes(aria_label="Progress"),
            ),
            html.Span(className="detail", **attributes(data_text=detail)),
            _job_button("cancel", "Cancel", left) if cancel else None,
            watch(view, left, alone=len(jobs) == 1),
        ],
        className="waiting",
        role="status",
    )


def watch(view: View, jobs: Sequence[Job[Any]], alone: bool = False) -> Content:
    """Shows nothing, and has the page drawn again when one of these jobs ends."""
    view.awaited.extend(jobs)
    keys = ",".join(job.key for job in jobs[:WATCHED_JOBS])
    return html.Span(hidden=True, **attributes(data_jobs=keys, data_alone=alone))


def again(text: str, done: float | None = None, button: Content = None) -> Content:
    """Progress of something that is no job. The page is drawn again until this is gone."""
    share = None if done is None else f"{done:.3f}"
    bar = html.Progress(max="1", value=share, **attributes(aria_label="Progress"))
    return html.Div(
        [html.Span(text), bar, button],
        className="waiting",
        role="status",
        **attributes(data_again=True),
    )


def problem(view: View, error: DeseasonError) -> Content:
    view.problems.append(error)
    if isinstance(error, JobFailed):
        again = _job_button("retry", "Try again", list(error.job.stopped()))
        if error.job.status().state == "cancelled":
            return notice([html.Span(str(error)), again], "plain")
        return notice([html.Span(str(error)), again], "bad")
    if isinstance(error, EmptySpan):
        everything = json.dumps({"range": "all", "from": None, "to": None})
        back = html.Button("Show all dates", className="button", **attributes(data_set=everything))
        return notice([html.Span(str(error)), back], "warning")
    return notice(str(error), "bad")


def notice(content: Content, tone: Tone = "info") -> Content:
    role = "alert" if tone == "bad" else "note"
    return html.Div(html.Div(content), className=f"notice {tone}", role=role)


def empty(*text: Content) -> Content:
    """Says why there is nothing here, and what would bring something."""
    return html.Div(list(text), className="empty")


def _job_button(action: str, label: str, jobs: Sequence[Job[Any]]) -> Content:
    values = json.dumps({"jobs": ",".join(job.key for job in jobs)})
    return html.Form(
        html.Button(label, type="submit", className="button"),
        className="form",
        **attributes(data_action=action, data_values=values),
    )
