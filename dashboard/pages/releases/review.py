"""The factors in use against a new estimate, and the analyst's decision."""

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.monitoring.revisions import (
    LEAST_GAIN,
    LEAST_GAP,
    NOTICEABLE_PERCENT,
    Review,
    against_forecast,
    same_period,
)
from analytics.series import formats
from analytics.series.formats import when
from analytics.workspace.editing import reviews
from analytics.workspace.series import saved_settings
from dashboard.components.chart import chart
from dashboard.components.controls import choice, toolbar
from dashboard.components.forms import form
from dashboard.components.states import notice
from dashboard.components.text import aside, figures, section, term
from dashboard.elements import html
from dashboard.figures.style import ACCENT, CONTRAST, MUTED
from dashboard.figures.timeline import Line, Marks, timeline
from dashboard.pages.releases.comparison import size
from dashboard.view import Content, Outcome, Submission, View

_NAMES = {"forecast": "Forecast, in use", "estimated": "Re-estimated", "raw": "Raw"}
_TITLE = "Is it time to re-estimate?"


def render(view: View) -> Content:
    workspace, entry = view.workspace, view.entry
    # A waiting edit is decided first, and brings new factors if it is accepted.
    undecided = entry.waiting and not entry.waiting.declined
    if undecided or not saved_settings.settings_of(workspace, entry).forecasts:
        return None
    if not (job := reviews.review_job(workspace, entry)):
        return _loadings(view)
    state, review = reviews.state_of(workspace, entry), job.result()
    published = workspace.adjustment(entry).result()
    since = formats.period(reviews.estimated_to(workspace, entry), published.frequency)
    below = _changed_below(view)
    if not (review.compared or review.revision.mean() or review.warranted or below):
        said = (
            f"No. The factors were estimated on the data to {since}, and would come out the same."
        )
        return section(_TITLE, notice(said, "good"), _last_decision(view))
    return section(
        _TITLE,
        below or _verdict(review, since),
        _figures(review, published),
        _chart(view, review, published),
        _buttons(view, "factors", state, review.warranted or bool(below)),
        _last_decision(view),
    )


def _loadings(view: View) -> Content:
    workspace, entry = view.workspace, view.entry
    state, held = reviews.state_of(workspace, entry), workspace.adjustment(entry)
    change = reviews.revision_job(
        workspace, held, reviews.fresh_job(workspace, entry), True
    ).result()
    since, below = formats.day(reviews.estimated_to(workspace, entry)), _changed_below(view)
    said = f"The loadings were estimated on the data to {since}"
    if not (change.moved or below):
        return section(_TITLE, notice(f"No. {said}, and would come out the same.", "good"))
    date, largest = change.largest
    return section(
        _TITLE,
        below,
        html.P(
            f"{said}. New ones would revise {formats.count(change.moved, 'week')}, by "
            f"{size(change.mean(), change)} on average and by at most {size(largest, change)} "
            f"({formats.day(date)})."
        ),
        _buttons(view, "loadings", state, bool(below)),
        _last_decision(view),
    )


def _changed_below(view: View) -> Content:
    if not (changed := reviews.changed_below(view.workspace, view.entry)):
        return None
    names = formats.listing(each.title for each in changed[:5])
    said = f"The held figures are without the latest changes to {names}. "
    return notice([html.Strong(said), "Accepting brings them in."], "warning")


def _buttons(view: View, what: str, state: str, advised: bool) -> Content:
    choices = ((f"Accept the new {what}", "1", advised), (f"Keep the {what}", "", not advised))
    buttons = [
        form("decide", [], label, {"accept": accept, "state": state}, "primary" * first)
        for label, accept, first in choices
    ]
    return html.Div(buttons, className="toolbar") if view.visitor.editor else None


def _verdict(review: Review, since: str) -> Content:
    if review.ran_out:
        reason = f"The factors forecast from the data to {since} have run out."
    elif review.rebased:
        reason = "The publisher has rebased the series since the factors were estimated."
    elif review.turbulent:
        reason = (
            f"The data after {since} are unlike any earlier year. If that is a crisis, declare it; "
            "if the season has changed, re-estimate now and again later."
        )
    elif review.warranted:
        reason = f"New factors fit the data after {since} clearly better than the forecast ones."
    elif review.gain > LEAST_GAIN:
        reason = (
            f"New factors fit the data after {since} better, having seen them, but differ from the "
            "forecast ones by little against the series' noise."
        )
    elif review.compared:
        reason = (
            f"The factors forecast from the data to {since} still fit about as well as new ones."
        )
    else:
        reason = f"There are no new data after {since} to judge by, outside a crisis."
    answer = "Re-estimating is warranted. " if review.warranted else "Re-estimating is not needed. "
    return notice([html.Strong(answer), reason], "warning" if review.warranted else "good")


def _figures(review: Review, published: Adjustment) -> Content:
    change, unit = review.revision, published.frequency.unit
    date, largest = change.largest
    return figures(
        (
            "Closer to the raw factors",
            formats.percent(100 * review.gain, 0) if review.compared else formats.MISSING,
            f"on {formats.count(review.compared, 'new ' + unit)}; over {LEAST_GAIN:.0%} counts",
        ),
        (
            "Change in the factors",
            formats.number(review.gap, 1) if review.compared else formats.MISSING,
            f"times the usual noise; over {LEAST_GAP} counts",
        ),
        (
            "History it would revise",
            formats.count(change.noticeable, unit),
            f"of {len(change.table):,}, by over {NOTICEABLE_PERCENT}%"
            + f"; {change.dropped:,} would be dropped" * bool(change.dropped),
        ),
        (
            "Mean revision",
            size(change.mean(), change),
            f"at most {size(largest, change)}, {formats.period(date, published.frequency, True)}",
        ),
    )


def _chart(view: View, review: Review, published: Adjustment) -> Content:
    frequency, logs = published.frequency, published.transform == "log"
    spans = {"latest": "Latest data", "gaps": "Differences"}
    spans |= {c: f"Same {frequency.unit} of each {c}" for c in frequency.periods if c != "month"}
    span = view.option("factors", spans)
    if span in ("latest", "gaps"):
        cycle = round(frequency.periods.get("week", frequency.per_year / 4))
        shown = review.factors.iloc[-min(max(review.compared, 2 * cycle, 8), 2000) :]
        shown = against_forecast(shown) if span == "gaps" else shown
    else:
        period = next(length for name, length in frequency.periods.items() if name == span)
        shown = same_period(review.factors, period).iloc[-40:]
    raw = pd.Series(shown["raw"]).dropna()
    lines = [
        Line(_NAMES["raw"], shown["raw"], MUTED, 0.4),
        Line(_NAMES["forecast"], shown["forecast"], ACCENT),
        Line(_NAMES["estimated"], shown["estimated"], CONTRAST, dash="5px,2px"),
    ]
    dots = [Marks("Raw factors", raw, [""] * len(raw), "circle", MUTED)] if len(raw) <= 120 else []
    what = (
        "Difference from the factors in use" if span == "gaps" else "Effect of season and calendar"
    )
    return chart(
        view,
        "factors",
        timeline(
            lines,
            frequency,
            narrow=view.narrow,
            height=340,
            suffix="%" * logs,
            marks=dots,
            zoomable=False,
        ),
        shown,
        title="Forecast, re-estimated and raw factors",
        subtitle=", ".join(filter(None, [what, "percent" if logs else view.entry.units])),
        frequency=frequency,
        last=formats.period(shown.index[-1], frequency),
        controls=toolbar(choice(view, "factors", "Show", spans)),
        note=["A ", term("raw factor"), " still holds the noise: look for which line it follows."],
        headings=_NAMES,
    )


def _last_decision(view: View) -> Content:
    for last in reviews.decisions(view.workspace, view.entry)[:1]:
        what = "New factors were accepted" if last.accepted else "The factors were kept"
        return aside(f"{what} on {when(last.at)}{f' by {last.author}' if last.author else ''}.")
    return None


def decide(view: View, submission: Submission) -> Outcome:
    accept, state = bool(submission.fields.get("accept")), submission.fields.get("state", "")
    edit = bool(submission.fields.get("edit"))
    reviews.decide(view.workspace, view.entry, accept, state, view.visitor.name, edit=edit)
    return Outcome("The new factors are in use." if accept else "The factors stay as they are.")
