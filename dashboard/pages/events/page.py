"""The order of things on the Events page, and what a proposal would do to the figures."""

import datetime as dt
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.calendars.rule_words import read, title
from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.workspace.base.running import Pending
from analytics.workspace.editing import appending, events, reviews, uploads
from analytics.workspace.editing.events import Proposal
from analytics.workspace.kinds import graph, publishing
from analytics.workspace.series import saved_settings
from dashboard.components import lists
from dashboard.components.chart import chart, range_control
from dashboard.components.controls import button, choice, select, toolbar
from dashboard.components.forms import dropzone, form, text_input
from dashboard.components.states import guarded, notice, problem, waiting
from dashboard.components.tables import table
from dashboard.components.text import aside, attributes, facts, lead, section
from dashboard.elements import html
from dashboard.figures.style import ACCENT, CONTRAST, RAW
from dashboard.figures.timeline import Line, timeline
from dashboard.figures.window import within
from dashboard.pages.events import proposals
from dashboard.pages.events.proposals import KINDS
from dashboard.pages.releases.comparison import size
from dashboard.view import Action, Content, Outcome, Page, Submission, View

_MEANINGS = {
    "once": "It stays in the adjusted figures, and cannot bend the season of other years.",
    "days": "Their effect is measured and taken out. List them for all years, and those to come.",
    "rule": "Their effect is measured and taken out, also in years to come. Count from Easter or "
    "another holiday, from a weekday of a month, or from a date: “3 days starting 23 days before "
    "Easter”, “the Friday after the fourth Thursday of November”, “the 15th of every month, or "
    "the working day before”.",
    "holiday": "Give the date that the calendar has, and on the next line the day on which the "
    "holiday fell. With no second date it is cancelled. Other years stay as they are.",
    "crisis": "Within it the season of before is used. Give only its first day while it lasts.",
    "regressor": "Its effect is measured and taken out. It needs a value for every period.",
}
_STALE = "You have changed your entry since this preview. Press “See the effect” again first."
_SPANS = 60
_DRAFT = dict.fromkeys(("file", "name", "indicator", "series", "remove", "edit", "rule", "dates"))


def render(view: View) -> Content:
    if view.workspace.route(view.entry) == "indirect":
        return _by_parts(view)
    wanted, tried, top = None, None, None
    try:
        if wanted := proposals.proposal(view):
            tried = events.trial(view.workspace, view.entry, wanted).result()
            top = _decision(view, wanted, tried)
    except Pending as pending:
        top = waiting(view, pending.jobs)
    except DeseasonError as error:
        top = [problem(view, error), button("Cancel", _DRAFT, "quiet")]
    return [
        lead("Tell the adjustment what you know. You see the effect before anything is saved."),
        html.Div(guarded(view, _known)),
        toolbar(choice(view, "kind", "Add", KINDS, also=_DRAFT)),
        html.Div(guarded(view, _asking)),
        html.Div(top),
        html.Div(guarded(view, lambda view: _chart(_around(view, wanted), tried))),
    ]


def _by_parts(view: View) -> Content:
    parts = [each for each in graph.series_behind(view.workspace, view.entry) if "/" not in each.id]
    links = [html.Li(html.A(each.title, href=view.url(f"events/{each.id}"))) for each in parts]
    crisis = html.A(
        "Declare a crisis for all parts", href=view.url(f"releases/{view.id}", open="policy")
    )
    outliers = html.A("Try an outlier in all parts", href=view.tab("series", open="settings"))
    return [
        lead("This indicator is published from its adjusted parts, so events belong to those."),
        html.Ul([*links, html.Li(crisis), None if parts else html.Li(outliers)]),
    ]


def _known(view: View) -> Content:
    rows = [
        [
            each.kind,
            html.A(each.name, href=view.url(f"series/{each.id}")) if each.id else each.name,
            each.dates,
            [
                button("Edit", _DRAFT | {"edit": each.token, "kind": each.form}, "quiet")
                if each.form
                else None,
                html.A("Add data", href=view.url(f"data/{each.id}"), className="button quiet")
                if each.id in view.workspace.entries() and appending.is_single(view.lookup(each.id))
                else None,
                button("Remove…", _DRAFT | {"remove": each.token}, "quiet"),
            ],
        ]
        for each in proposals.known(view)
    ]
    return rows and section("In use", table("In use", ["Kind", "What", "When", "Action"], rows))


def _asking(view: View) -> Content:
    kind, id = view.option("kind", KINDS), view.query.get("file", "")
    if kind == "regressor":
        others = {"": "Choose…"} | {
            e.id: e.title for e in events.candidates(view.workspace, view.entry)
        }
        controls = [select(view, "indicator", "An indicator", others)]
        if id and len(names := proposals.columns(view).columns) > 1:
            controls.append(
                select(view, "series", "Column", {str(n): c for n, c in enumerate(names)})
            )
        zone = dropzone(
            "receive_days", "Or drop a file of dates and values here, or click to choose"
        )
        return [aside(_MEANINGS[kind]), toolbar(*controls), zone]
    if kind == "rule":
        hint = "Such as the last Friday of every month"
        box = text_input("rule", "Rule", view.query.get("rule", ""), hint=hint)
        return [aside(_MEANINGS[kind]), form("receive_rule", [box], "See the effect")]
    text = uploads.pasted(view.workspace, view.visitor.key, id) or proposals.offered(view)
    name = view.query.get("name", "")
    with suppress(DeseasonError):
        if edited := proposals.chosen(view, "edit"):
            text, name = text or edited.as_typed, name or edited.name
    label = "Dates: type or paste them, or click the chart. Shift-click ends a span"
    inputs = [
        text_input("name", "Name", name, hint="Such as School holidays")
        if kind == "days"
        else None,
        text_input("name", "Which holiday", name, hint="Only if that day has several")
        if kind == "holiday"
        else None,
        text_input(
            "rows",
            label,
            text,
            "lines",
            "2026-05-27\n2026-05-28"
            if kind == "holiday"
            else "2024-03-18\n2024-07-15 to 2024-08-26",
        ),
    ]
    return [
        aside(_MEANINGS[kind]),
        html.Div(
            [
                form(
                    "receive_days",
                    inputs,
                    "See the effect",
                    about=kind + view.query.get("edit", ""),
                ),
                dropzone("receive_days", "Or drop a file of dates here, or click to choose"),
            ],
            className="picking",
        ),
    ]


def _decision(view: View, wanted: Proposal, tried: Adjustment) -> Content:
    workspace, entry = view.workspace, view.entry
    now, published = (
        saved_settings.settings_of(workspace, entry),
        events.published(workspace, entry),
    )
    if wanted.settings == now and wanted.upload is None:
        return notice("That is in use already.")
    said, old_notes = "There are no published figures to compare with.", list[str]()
    with suppress(DeseasonError):
        trial = events.trial(workspace, entry, wanted)
        change = reviews.revision_job(workspace, published, trial).result()
        (date, largest), old_notes = change.largest, [*published.result().notes]
        said = (
            f"The adjusted figures would move by {size(change.mean(), change)} on average, and by "
            f"at most {size(largest, change)} ({formats.period(date, tried.frequency)})."
        )
    held = " The held factors would be estimated again." * (
        now.held and wanted.settings.crises == now.crises
    )
    users = formats.listing(e.title for e in graph.users_of(workspace, entry, ["input"]))
    version = {"version": str(now.version)}
    submit = "Remove it" if view.query.get("remove") else "Save"
    return html.Div(
        [
            html.P(html.Strong(_what(view, wanted))),
            html.P(said + held),
            notice(f"It is part of {users}. Saving first shows what it would do there.")
            if users
            else None,
            facts([*_understood(wanted), *_measured(view, wanted, tried)]),
            *[notice(note) for note in tried.notes if note not in old_notes],
            form("save_events", [text_input("note", "Why", hint="Optional")], submit, version),
            button("Cancel", _DRAFT, "quiet"),
        ],
        className="panel",
        **attributes(data_stale="" if view.query.get("remove") else _STALE),
    )


def _what(view: View, wanted: Proposal) -> str:
    now = saved_settings.settings_of(view.workspace, view.entry)
    said = saved_settings.said_of(view.workspace, now, wanted.settings)
    if wanted.upload is not None:
        title = view.lookup(wanted.extends).title if wanted.extends else wanted.upload.name
        said = f"{'New data for' if wanted.extends else 'Added'} the regressor {title}"
    return f"Not saved yet: {said}."


def _understood(wanted: Proposal) -> list[tuple[Content, Content]]:
    spans = [formats.span(*span) for span in wanted.spans]
    more = [f"and {len(spans) - _SPANS:,} more"] * (len(spans) > _SPANS)
    return [("Dates, as understood", "; ".join([*spans[:_SPANS], *more]))] * bool(spans)


def _measured(view: View, wanted: Proposal, tried: Adjustment) -> list[tuple[Content, Content]]:
    now, new = saved_settings.settings_of(view.workspace, view.entry), wanted.settings
    added = [event for event in new.spec.events if event not in now.spec.events]
    names = {*new.regressors} - {*now.regressors}
    names |= set() if wanted.upload is None else {str(wanted.upload.name)}
    effects = {effect.name: effect for effect in tried.effects if effect.kept}
    pairs: list[tuple[Content, Content]] = []
    for effect in (effects[name] for name in names if name in effects):
        amount = formats.effect(effect.estimate, tried.transform)
        error = formats.effect(effect.standard_error, tried.transform, signed=False)
        pairs.append(("One unit more brings", f"{amount}, give or take {error}"))
    for event in added:
        first, last = (formats.day(pd.Timestamp(end(event.days))) for end in (min, max))
        listed = (
            f"{formats.count(len(event.days), 'day')}, from {first}. None is assumed after {last}"
        )
        faint = ". Their effect is too small to tell from noise"
        if event.name in effects:
            faint = (
                f". Their effect is {formats.effect(effects[event.name].estimate, tried.transform)}"
            )
        pairs.append((event.name, listed + faint))
    for name in (title(read(rule)) for rule in new.spec.rules if rule not in now.spec.rules):
        said = "Its effect is too small to tell from noise"
        if name in effects:
            said = f"Its effect is {formats.effect(effects[name].estimate, tried.transform)}"
        pairs.append((name, said))
    own = {o for o in new.spec.add_outliers if any(a <= o.date <= b for a, b in wanted.spans)}
    dates = {str(o.date) for o in own | ({*new.spec.add_outliers} - {*now.spec.add_outliers})}
    if sizes := [o.estimate for o in tried.outliers if o.date[:10] in dates and o.kind == "AO"]:
        mean = formats.effect(sum(sizes) / len(sizes), tried.transform)
        pairs.append(("The event", f"{mean} on average, in {formats.count(len(sizes), 'period')}"))
    return pairs + [("Crisis", str(w)) for w in new.crises if w not in now.crises]


def _around(view: View, wanted: Proposal | None) -> View:
    """The chart opens on the last of the event's own dates, unless a span was chosen."""
    last = view.observations().index[-1].date()
    spans = [span for span in (wanted.spans if wanted else ()) if span[0] <= last]
    if not spans or any(map(view.query.get, ("range", "from", "to"))):
        return view
    margin = dt.timedelta(max(30 * 365 / view.frequency().per_year, 7))
    ends = {"from": str(spans[-1][0] - margin), "to": str(spans[-1][1] + margin)}
    return replace(view, query={**view.query, **ends})


def _chart(view: View, tried: Adjustment | None) -> Content:
    frequency, columns = view.frequency(), {"raw": view.observations()}
    # The raw series is enough to pick dates on, and a proposal may be the repair of a refusal.
    with suppress(DeseasonError):
        columns["published"] = (
            events.published(view.workspace, view.entry).result().history["adjusted"]
        )
    if tried:
        columns["proposed"] = tried.history["adjusted"]
    whole = pd.concat(columns, axis=1, sort=True)
    shown = within(view, whole, frequency)
    styles = {"raw": (RAW, 1, "solid"), "published": (ACCENT, 1.5, "solid")}
    styles["proposed"] = (CONTRAST, 1.5, "5px,2px")
    lines = [Line(name.capitalize(), shown[name], *styles[name]) for name in shown]
    return chart(
        view,
        "events",
        timeline(lines, frequency, narrow=view.narrow, height=340),
        shown,
        title="Before and after" if tried else "Raw and adjusted",
        subtitle=view.entry.units or "In the series' units",
        frequency=frequency,
        last=formats.period(whole.index[-1], frequency),
        below=range_control(view, whole.index, frequency),
    )


def _receive(view: View, submission: Submission) -> Outcome:
    # After a dropped file the box is empty, and only the name is new.
    empty = not (submission.files or submission.fields.get("rows", "").strip())
    file = (empty and view.query.get("file")) or lists.receive(view, submission)
    given = {"file": file, "name": submission.fields.get("name")}
    return Outcome(goto=view.here(**_DRAFT | given | {"edit": view.query.get("edit")}))


def _receive_rule(view: View, submission: Submission) -> Outcome:
    if not (text := submission.fields.get("rule", "").strip()):
        raise DeseasonError("The rule is empty. Give one, such as the last Friday of every month.")
    return Outcome(goto=view.here(**_DRAFT | {"rule": text[:200]}))


def _save(view: View, submission: Submission) -> Outcome:
    if (wanted := proposals.proposal(view)) is None:
        raise DeseasonError("There is nothing to save. Reload the page.")
    seen, note = submission.fields.get("version", -1, type=int), submission.fields.get("note", "")
    events.save(view.workspace, view.entry, wanted, seen, view.visitor.name, note)
    return Outcome("Saved. It can be undone, on the page Changes.", view.here(**_DRAFT))


PAGE = Page(
    "Events",
    render,
    applies=lambda workspace, entry: (
        entry.home in ("store", "file") and publishing.is_adjustable(workspace, entry)
    ),
    actions={
        "receive_days": Action(_receive, overwrites=False),
        "receive_rule": Action(_receive_rule, overwrites=False),
        "save_events": Action(_save, preview="others"),
    },
    editor=True,
)
