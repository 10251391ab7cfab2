"""How an uploaded total is made: the form that changes it, and its actions."""

from typing import Any

from analytics.aggregates.structure import groups_from, names_in
from analytics.aggregates.weights import plain_weights
from analytics.catalogue.kinds import Total
from analytics.errors import DeseasonError
from analytics.workspace.editing import dropped_weights, uploads
from analytics.workspace.series.named_files import table_of
from dashboard.components.controls import toolbar
from dashboard.components.forms import dropzone, form, menu_input, text_input
from dashboard.components.text import aside
from dashboard.view import Action, Content, Outcome, Submission, View

_CHAINS = {"none": "Not chained", "december": "December link", "annual-overlap": "Annual overlap"}
_MOST_WEIGHT_BYTES = 2_000_000


def render(view: View) -> Content:
    given, columns = view.entry.total or Total(), list(table_of(view.workspace, view.entry))
    groups = "; ".join(f"{k} = {', '.join(v['components'])}" for k, v in given.parts.items())
    inputs = [
        text_input("components", "Components", ", ".join(given.components), hint="All"),
        text_input("groups", "Subtotals", groups, hint="goods = a, b; services = c, d"),
    ]
    if given.weights:
        inputs.append(menu_input("chain", "Chain", _CHAINS, given.chain or "none"))
    return [
        aside(f"The series are: {', '.join(columns)}. A minus sign before a name subtracts it."),
        toolbar(form("define_total", inputs, "Apply")),
        aside(
            "Weights are a file with one weight for each component, or one for each year, on any "
            "scale. With weights, the years can be chained. For volumes, drop the quarterly "
            "values at current prices."
        ),
        dropzone("weigh_total", f"Drop {'other ' if given.weights else ''}weights here"),
        form("weigh_total", [], "Remove the weights", {"remove": "1"}, "quiet")
        if given.weights
        else None,
    ]


def _define(view: View, submission: Submission) -> Outcome:
    fields, columns = submission.fields, _columns(view)
    groups = groups_from(fields.get("groups", "").split(";"), columns)
    components = names_in(fields.get("components", ""), [*columns, *groups])
    parts = {name: {"components": members} for name, members in groups.items()}
    return _redefined(view, components=components, parts=parts, chain=fields.get("chain"))


def _weigh(view: View, submission: Submission) -> Outcome:
    _columns(view)
    if submission.fields.get("remove"):
        return _redefined(view, weights=None, chain=None)
    file = submission.files.get("file")
    if file is None or len(data := file.read(_MOST_WEIGHT_BYTES + 1)) > _MOST_WEIGHT_BYTES:
        raise DeseasonError("Drop one file of weights, of up to 2 MB.")
    weights, chain, notes = dropped_weights.for_columns(view.workspace, view.entry, data)
    done = _redefined(view, weights=plain_weights(weights), chain=chain)
    return Outcome(" ".join(notes), done.goto)


def _columns(view: View) -> list[str]:
    if not (view.entry.home == "private" and view.entry.section == "aggregates"):
        raise DeseasonError("Only a total that you uploaded, and have not saved, can be changed.")
    return list(table_of(view.workspace, view.entry))


def _redefined(view: View, **options: Any) -> Outcome:
    kept = uploads.redefine(
        view.workspace, view.visitor.key, view.entry, view.visitor.editor, **options
    )
    return Outcome(goto=view.carrying(f"aggregates/{kept.id}", open="definition"))


ACTIONS = {
    "define_total": Action(_define, editor=False),
    "weigh_total": Action(_weigh, editor=False),
}
