"""Making an indicator of each ticked column of a file."""

from analytics.aggregates.subtotals import sum_of_the_others
from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.sources.table import Table
from analytics.workspace.editing import series_search, uploads
from dashboard.components.controls import button, tick, toggled, toolbar
from dashboard.components.forms import form, text_input
from dashboard.components.text import aside
from dashboard.elements import html
from dashboard.pages.upload import corrections, fields
from dashboard.view import Content, Outcome, Submission, View

# Each is a check box, and a few hundred of those are all that draw at once.
MOST = 200


def _ticked(view: View, table: Table) -> list[str]:
    skipped = view.items("skip")
    return [name for n, name in enumerate(table.frame.columns[:MOST]) if str(n) not in skipped]


def _total(view: View, table: Table) -> str:
    """The ticked column that is the sum of the other ticked ones."""
    return sum_of_the_others(table.frame[_ticked(view, table)]) or ""


def render(view: View, table: Table, source: str) -> Content:
    skipped, names = view.items("skip"), list(table.frame.columns)
    boxes = [
        tick(name, str(n) not in skipped, {"skip": toggled(skipped, str(n))})
        for n, name in enumerate(names)
    ]
    inputs = [
        fields.country_input(view),
        fields.kind_input(source),
        text_input("group", "Group", hint="Such as Activity"),
        text_input("units", "Units", hint="Optional"),
    ]
    submit = f"Add {formats.count(len(_ticked(view, table)), 'indicator')}"
    total, apart = _total(view, table), bool(view.query.get("apart"))
    offer = (
        f"“{total}” is the sum of the others. Make it their total, to compare direct and indirect"
    )
    return [
        aside(
            "Each ticked column becomes an indicator that everybody can see, under its heading.",
            " Each is refreshed from the address." * bool(view.query.get("address")),
        ),
        toolbar(
            button("Tick all", {"skip": None}),
            button("Tick none", {"skip": ",".join(map(str, range(len(names))))}),
        ),
        toolbar(html.Div(boxes, className="ticks")),
        html.Div(
            toolbar(tick(offer, not apart, {"apart": None if apart else "1"})) if total else None
        ),
        form("add_columns", inputs, submit),
    ]


def add(view: View, submission: Submission, table: Table, source: str) -> Outcome:
    if not (names := _ticked(view, table)):
        raise DeseasonError("No column is ticked. Tick those that you want.")
    shared = {name: submission.fields.get(name, "").strip()[:200] for name in ("group", "units")}
    shared |= {"source": source, "calendar": fields.calendar_of(submission)}
    shared |= fields.kind_of(submission)
    total = "" if view.query.get("apart") else _total(view, table)
    frame = table.frame[[name for name in names if name != total]]
    keys, how = {}, corrections.to_remember(view, table)
    if address := view.query.get("address"):
        read, keys = (
            corrections.options_of(view),
            series_search.address_keys(address, view.visitor.reach),
        )
        keys |= {"timezone": read.pop("timezone", None), "read": read}
    uploads.save_columns(view.workspace, frame, shared, view.visitor.name, total, how, keys)
    message = f"Added {formats.count(len(names), 'indicator')}."
    return Outcome(message, view.url(group=shared["group"]))
