"""What a reader must know of the data on any page of an indicator."""

import pandas as pd

from analytics.catalogue.entry import Entry
from analytics.series import formats
from analytics.series.formats import when
from analytics.series.frequency import Frequency
from analytics.sources.providers.query import ADJUSTED
from analytics.workspace.definitions import defining
from analytics.workspace.editing import appending, new_weights, reviews, uploads
from analytics.workspace.kinds import graph, publishing
from analytics.workspace.monitor.overview import is_sample
from analytics.workspace.monitor.refresh import Pull
from analytics.workspace.series import raw_data, regressors, releases, saved_settings
from analytics.workspace.series.named_files import KEPT_DAYS
from dashboard.components.controls import button
from dashboard.components.forms import form, menu_input, text_input
from dashboard.components.states import notice
from dashboard.components.text import aside
from dashboard.elements import html
from dashboard.view import Content, View


def notices(view: View) -> Content:
    workspace, entry = view.workspace, view.entry
    if name := view.query.get("release"):
        release = releases.release_named(workspace, entry, name)
        note = f" “{release.note}”" if release.note else ""
        text = f"This is release {release.id}, frozen on {when(release.at)}.{note}"
        return notice([text, button("Show the current figures", {"release": None}, "quiet")])
    if as_of := view.query.get("as_of"):
        text = f"These figures rest on the data and settings as they stood on {as_of[:10]}."
        return notice([text, button("Show the current figures", {"as_of": None}, "quiet")])
    if entry.home == "private":
        return _private(view)
    sources = graph.series_behind(workspace, entry)
    pulls = [(source, raw_data.last_pull(workspace, source)) for source in sources]
    failed = [(source, last) for source, last in pulls if last and last.failed]
    failures = [_failure(view, source, last) for source, last in failed]
    sample = is_sample(workspace, entry) and publishing.has_data(workspace, entry)
    if sample and all(last.about.get("unreached") for _, last in failed):
        return aside("A sample of history that comes with Deseason, not current figures.")
    notes = raw_data.reading_notes(workspace, entry) if entry.is_observed else ""
    twice = (
        notice(f"{ADJUSTED} Quote its raw values, not these.", "warning")
        if raw_data.adjusted_already(workspace, entry)
        else None
    )
    notes = notes.replace(ADJUSTED, "").strip()
    return [
        *failures[:3],
        _standing(view),
        _below(view),
        awaited(view),
        twice,
        aside(notes) if notes else None,
    ]


def awaited(view: View, series: pd.Series | None = None) -> Content:
    """What the latest values wait for, or what those of this longer `series` would besides."""
    said = _waits(view, None)
    if series is not None:
        said = [each for each in _waits(view, series) if each not in said]
    return [
        notice(
            [
                text,
                html.A(words, href=href, className="button quiet") if view.visitor.editor else None,
            ],
            "warning",
        )
        for text, words, href in said
    ]


def _waits(view: View, series: pd.Series | None) -> list[tuple[str, str, str]]:
    """Each with the words and address of its remedy."""
    workspace, entry, said = view.workspace, view.entry, []
    if year := new_weights.lacking_year(workspace, entry):
        text = f"The parts are not added up for {year} until that year has weights."
        said.append((text, "Give the weights", view.url(f"edit/{entry.id}", open="weights")))
    settings = saved_settings.settings_of(workspace, entry)
    if entry.is_observed and "end" not in view.overrides and (end := settings.spec.end):
        series = view.observations() if series is None else series
        if series.dropna().index[-1].date() > end:
            text = (
                f"Values after {formats.period(pd.Timestamp(end), Frequency.DAILY)} are not "
                "adjusted, because the span in the published settings ends there."
            )
            href = view.url(f"series/{entry.id}", open="settings")
            said.append((text, "Change the span", href))
    if entry.is_observed and settings.regressors:
        series = view.observations() if series is None else series
        for id, part in regressors.lagging(workspace, entry, series).items():
            other, last = regressors.series_named(workspace, id), part.index[-1]
            text = (
                f"Values after {formats.period(last, view.frequency())} are not adjusted until "
                f"the regressor {other.title} has them too."
            )
            page = "data" if appending.is_single(other) else "series"
            said.append((text, "Bring it up to date", view.url(f"{page}/{other.id}")))
    return said


def _standing(view: View) -> Content:
    """Where the definition in force is not what the catalogue file says."""
    entry = view.entry
    if entry.home == "gone" or defining.is_put_away(view.workspace, entry):
        back = form("restore_entry", [], "Restore it", {"id": entry.id}, kind="")
        left = entry.id in (each.id for each in defining.departed(view.workspace))
        state = "has left the catalogue" if left else "is archived"
        text = f"This indicator {state}. Its history is kept."
        return notice([text, back if view.visitor.editor else None], "warning")
    if not entry.waiting or entry.waiting.declined or view.page == "releases":
        return None
    text = "An edit of this indicator is waiting for a decision. These figures are without it."
    link = html.A(
        "Review the edit", href=view.url(f"releases/{entry.id}"), className="button quiet"
    )
    return notice([text, link], "warning")


def _below(view: View) -> Content:
    """What has happened to the indicators that it rests on."""
    workspace, entry = view.workspace, view.entry
    said = [
        notice(f"{each.title} has left the catalogue, and its last data are used here.", "warning")
        for each in graph.rests_on(workspace, entry)
        if each.home == "gone" and "/" not in each.key
    ]
    if view.page != "releases" and (changed := reviews.undecided_below(workspace, entry)):
        names = formats.listing(each.title for each in changed[:5])
        text = f"These figures are held, and are without the latest changes to {names}."
        link = html.A("Review", href=view.url(f"releases/{entry.id}"), className="button quiet")
        said.append(notice([text, link], "warning"))
    return said[:4]


def _failure(view: View, entry: Entry, last: Pull) -> Content:
    # A column of a total's file is refreshed with its total.
    id, good = entry.id.partition("/")[0], raw_data.last_good(view.workspace, entry)
    of = "" if entry.id == view.id else f" of {entry.column if id != entry.id else entry.title}"
    kept = f" The page keeps the last good data, of {when(good.at)}." if good else ""
    parts = [html.Span(f"The pull{of} on {when(last.at)} failed. {last.message}{kept}")]
    if view.visitor.editor:
        parts.append(form("refresh", [], "Try again", {"id": id}, kind=""))
        if last.kind == "suspect":
            sure = "Replace the stored series with whatever the source sends now?"
            values = {"id": id, "force": "1"}
            parts.append(form("refresh", [], "Accept the new data", values, "", sure))
        if not good and entry.home == "store":
            parts.append(form("remove_entry", [], "Remove", {"id": id}, kind=""))
    return notice(parts, "warning")


def _private(view: View) -> Content:
    text = f"Only this browser can see this upload, for {KEPT_DAYS} days."
    if not view.visitor.editor:
        return notice(text, "plain")
    if view.query.get("keeping") != "1":
        return notice([text, button("Save to the catalogue", {"keeping": "1"}, "quiet")], "plain")
    known = uploads.updatable(view.workspace) if view.entry.is_observed else []
    targets = {"": "A new indicator"} | {each.id: f"New data for {each.title}" for each in known}
    screening = {
        "": "Hold back data that look wrong",
        "1": "Replace the data, as I have checked them",
    }
    inputs = [
        menu_input("target", "Save as", targets) if known else None,
        menu_input("force", "New data", screening) if known else None,
        text_input("title", "Title", view.entry.title),
        text_input("group", "Group", hint="Such as Activity"),
        text_input("source", "Source", view.entry.source),
    ]
    return html.Div(
        [
            aside("Everybody who can open this Deseason will see it."),
            form("save_upload", inputs, "Save"),
        ],
        className="panel",
    )
