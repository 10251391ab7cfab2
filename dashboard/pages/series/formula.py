"""What a formula is computed from, and the discrepancy between its routes."""

from analytics.adjustment.result import Adjustment
from analytics.formulas.syntax import renamed, spelt
from analytics.series import formats
from analytics.workspace.kinds import operands
from dashboard.components.chart import chart
from dashboard.components.text import aside, term
from dashboard.elements import html
from dashboard.figures.timeline import Line, timeline
from dashboard.figures.window import within
from dashboard.pages.series.display import display_of
from dashboard.view import Content, View


def below_chart(view: View, result: Adjustment | None) -> Content:
    workspace, entry = view.past
    if not (entry.formula and result):
        return None
    named = operands.named(workspace, entry)
    text = renamed(entry.formula.expression, {id: each.id for id, each in named.items()})
    said: list[Content] = ["Computed as ", html.Code(text)]
    for each in named.values():
        link = html.A(each.title, href=view.url(f"series/{each.id}"))
        said += ["; ", html.Code(spelt(each.id)), " is ", link]
    return [aside(*said, "."), _discrepancy(view, result) if result.route == "both" else None]


def _discrepancy(view: View, result: Adjustment) -> Content:
    """In the periods and the measure of the chart above it."""
    display, both = display_of(view, result.frequency, result.observed), result.history
    levels = display.levels(
        both[["original", "adjusted", "indirect"]], result.spec.week_label, result.labels.index
    )
    table = display.measured(levels)
    gaps = (table["adjusted"] - table["indirect"]).to_frame("discrepancy")
    shown, frequency = within(view, gaps, display.frequency), display.frequency
    units = "percentage points" if display.lag and display.percent else view.entry.units
    return chart(
        view,
        "discrepancy",
        timeline(
            [Line("Discrepancy", shown["discrepancy"])], frequency, narrow=view.narrow, height=200
        ),
        shown,
        title="Discrepancy",
        subtitle=", ".join(filter(None, ["Direct less indirect", units])),
        frequency=frequency,
        last=formats.period(both.index[-1], result.frequency),
        note=[
            "The ",
            term("discrepancy"),
            f" averages {gaps['discrepancy'].abs().mean():,.3g} either way, over all dates.",
        ],
    )
