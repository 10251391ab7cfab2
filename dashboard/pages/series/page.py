"""The order of things on the Series page."""

from dashboard.components.chart import chart, range_control
from dashboard.figures.style import RAW
from dashboard.figures.timeline import Line, timeline
from dashboard.figures.window import within
from dashboard.view import Content, Page, View


def render(view: View) -> Content:
    raw = view.workspace.series(view.entry)
    frequency = view.workspace.frequency(view.entry)
    shown = within(view, raw, frequency)
    figure = timeline([Line("Raw", shown, RAW)], frequency, narrow=view.narrow)
    return [
        chart(
            view,
            "series",
            figure,
            shown.to_frame(),
            title=view.entry.title,
            subtitle=view.entry.units,
            frequency=frequency,
            below=range_control(view, raw.index, frequency),
        )
    ]


PAGE = Page("Series", render, applies=lambda workspace, entry: True)
