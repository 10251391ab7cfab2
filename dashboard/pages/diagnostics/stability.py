"""Revision history and sliding spans, computed when the analyst asks for them."""

from collections.abc import Callable
from typing import Any

from analytics.series import formats
from analytics.workspace.base.diagnosing import replay, slide, stability_job
from analytics.workspace.base.running import Job
from analytics.workspace.series.regressors import regressors_of
from dashboard import evidence
from dashboard.components.chart import chart
from dashboard.components.controls import button, toggled
from dashboard.components.states import empty, guarded, notice
from dashboard.components.text import aside, section, term
from dashboard.elements import html
from dashboard.figures.style import CONTRAST
from dashboard.figures.timeline import Line, timeline
from dashboard.pages.diagnostics.shared import last_period, rows_table
from dashboard.view import Content, View


def render(view: View) -> Content:
    indirect = view.entry.has_routes and (
        (view.query.get("route") or view.workspace.route(view.entry)) == "indirect"
    )
    return [
        notice("These runs take the direct route.") if indirect else None,
        section("Revision history", html.Div(guarded(view, _revisions, cancel=True))),
        section("Sliding spans", html.Div(guarded(view, _spans, cancel=True))),
    ]


def _job(view: View, task: Callable[..., Any], label: str) -> Job[Any]:
    workspace, entry = view.workspace, view.entry
    return stability_job(
        workspace,
        task,
        label,
        adjustment=view.job(),
        spec=workspace.spec(entry, view.overrides),
        regressors=regressors_of(workspace, entry, view.observations()),
    )


def _offer(view: View, job: Job[Any], name: str, label: str, *text: Content) -> Content:
    """The button that starts the job, or None once it was started, here or by someone else."""
    if name in view.items("run") or job.status().state != "idle":
        return None
    return empty(
        html.P(list(text)), button(label, {"run": toggled(view.items("run"), name)}, "primary")
    )


def _revisions(view: View) -> Content:
    job = _job(view, replay, "Adjusting again with less data")
    why = ("How much would first estimates have been ", term("revision", "revised"), " later? ")
    wait = "This adjusts the series up to 53 times, and can take a minute or two."
    if offer := _offer(view, job, "revisions", "Compute the revision history", *why, wait):
        return offer
    history, result = job.result(), view.adjustment()
    frequency, final = result.frequency, history.summary.loc["latest"]
    level, growth = ("%", " points") if history.in_percent else (" units", " units")
    every = frequency.unit if history.step == 1 else formats.count(history.step, frequency.unit)
    bars = [Line("Revision", history.estimates["revision"], kind="bar")]
    suffix = "%" if history.in_percent else ""
    figure = timeline(
        bars, frequency, narrow=view.narrow, height=280, suffix=suffix, zoomable=False
    )
    return [
        aside(
            f"Estimated anew every {every}, the adjusted figure was later revised by "
            f"{final['level_mean_absolute']:,.2f}{level} on average, and its change from the "
            f"{frequency.unit} before by {final['growth_mean_absolute']:,.2f}{growth}."
        ),
        chart(
            view,
            "revisions",
            figure,
            history.estimates,
            title="From the first to the latest estimate",
            subtitle="The revision of each adjusted figure, in "
            + ("percent" if history.in_percent else view.entry.units or "units"),
            frequency=frequency,
            last=last_period(result),
        ),
        rows_table(
            "Revisions by horizon", evidence.revision_rows(history.report(), frequency.unit)
        ),
    ]


def _spans(view: View) -> Content:
    job = _job(view, slide, "Adjusting overlapping spans")
    why = ("Do four overlapping ", term("sliding spans", "spans"), " of the series agree?")
    if offer := _offer(view, job, "spans", "Compute sliding spans", *why):
        return offer
    spans, result = job.result(), view.adjustment()
    lines = [
        Line("Change", spans.ranges["change"], CONTRAST, 1, "dot"),
        Line("Level", spans.ranges["level"], width=1.5),
    ]
    figure = timeline(
        lines,
        result.frequency,
        narrow=view.narrow,
        height=320,
        suffix="%" if spans.in_percent else "",
        reference=(spans.limit, "Limit"),
        zoomable=False,
    )
    units = "percent, and points for changes" if spans.in_percent else view.entry.units or "units"
    return [
        aside(evidence.spans_sentence(spans.report(), result.frequency.unit)),
        chart(
            view,
            "spans",
            figure,
            spans.ranges,
            title="The widest gap between the spans",
            subtitle=f"In {units}",
            frequency=result.frequency,
            last=last_period(result),
            note="The spans: " + formats.listing(" to ".join(span) for span in spans.spans) + ".",
        ),
    ]
