"""The verdict on an adjustment, as a badge, and as a caveat beside a figure."""

from analytics.adjustment.result import Adjustment
from analytics.catalogue.entry import Entry
from analytics.workspace.base.diagnosing import submit_diagnosis
from analytics.workspace.base.running import Job, JobFailed, Pending
from dashboard.components import text
from dashboard.components.states import watch
from dashboard.elements import html
from dashboard.view import Content, View

TONES: dict[str, text.Tone] = {"good": "good", "uncertain": "warning", "poor": "bad"}


def badge(view: View, entry: Entry, job: Job[Adjustment]) -> Content:
    """Links to the evidence, and gives the weightiest reason on hover. It never waits."""
    if job.status().state in ("failed", "cancelled"):
        return None
    own = entry.id == view.id
    link = view.tab("diagnostics") if own else view.url(f"diagnostics/{entry.id}")
    judged = submit_diagnosis(view.workspace, job, background=not own)
    try:
        diagnosis = judged.result()
    except Pending:
        return html.Span([text.badge("Checking…", href=link), watch(view, [judged])])
    except JobFailed as failure:
        return text.badge("Not checked", href=link, title=str(failure))
    label = diagnosis.verdict.capitalize() + (" adjustment overall" if own else "")
    tip = f"{diagnosis.finding} This judges the whole history, not the latest figure."
    return text.badge(label, TONES[diagnosis.verdict], link, tip)


def caveat(view: View, job: Job[Adjustment]) -> Content:
    """To follow a sentence that quotes a figure; nothing unless the verdict is poor."""
    judged = submit_diagnosis(view.workspace, job)
    try:
        diagnosis = judged.result()
    except Pending:
        return watch(view, [judged])
    except JobFailed:
        return None
    if diagnosis.verdict != "poor":
        return None
    return html.Span(
        [
            html.Strong(" Quote this with care: the adjustment is poor. "),
            f"{diagnosis.finding} ",
            html.A("See what to try", href=view.tab("diagnostics")),
            ".",
        ],
        className="caveat",
    )
