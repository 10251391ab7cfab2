"""What the Series page shows for a nowcast: the figure, its record, and what moved it."""

import pandas as pd

from analytics.nowcasts.nowcast import RATE
from analytics.series import formats
from analytics.series.frequency import Frequency
from analytics.workspace.kinds import graph, nowcasts
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.monitor.quoting import quote_of
from dashboard.components import quoted
from dashboard.components.chart import chart, range_control
from dashboard.components.controls import select, toolbar
from dashboard.components.downloads import full_table_links
from dashboard.components.states import guarded, notice
from dashboard.components.tables import table
from dashboard.components.text import aside, lead
from dashboard.elements import html
from dashboard.figures.style import ACCENT, CONTRAST, INK, RAW
from dashboard.figures.timeline import Line, Marks, timeline
from dashboard.figures.window import within
from dashboard.view import Content, View

_BENCHMARKS = {Frequency.MONTHLY: "12 months", Frequency.QUARTERLY: "8 quarters"}


def links(view: View, frequency: Frequency) -> Content:
    """From a target's pages to its nowcasts, or for an editor to making one."""
    if frequency.per_year > 12 or view.query.get("release") or view.entry.home == "private":
        return None
    known = nowcasts.of_target(view.workspace, view.entry)
    found = [html.A(each.title, href=view.url(f"series/{each.id}")) for each in known]
    if not found and view.visitor.editor:
        href = view.url("upload", open="combine", make="nowcast", target=view.id)
        found = [html.A("Make a nowcast from faster indicators", href=href)]
    return [aside(f"What will the next {frequency.unit} bring? ", link) for link in found]


def render(view: View) -> Content:
    result = view.adjustment()
    every, frequency = result.history.rename(columns={"original": "nowcast"}), result.frequency
    estimates = every.dropna(subset="share_in")
    current = not (view.query.get("release") or view.query.get("as_of"))
    later = [
        f"{formats.period(date, frequency)}: {_figure(row)}, "
        f"with {row['share_in']:.0%} of its days in."
        for date, row in estimates[1:].iterrows()
    ]
    return [
        _sentence(estimates.index[0], estimates.iloc[0], frequency),
        quoted.warnings(view, quote_of(view.workspace, view.entry, result, current=current)),
        aside("Further ahead, and less sure. ", " ".join(later)) if later else None,
        [notice(note, "warning") for note in dict.fromkeys([*result.notes, *_rate(view)])],
        _record(view, every, estimates, frequency),
        # A release holds the figures and the record alone.
        None if view.query.get("release") else html.Div(guarded(view, _path)),
    ]


def _rate(view: View) -> list[str]:
    released = view.query.get("release")
    return [RATE] * (not released and kind_of(view.entry).inputs(view.workspace)[0].is_rate)


def _signed(value: float) -> str:
    return formats.percent(value, 2, signed=True)


def _figure(row: pd.Series) -> str:
    return f"{_signed(row['nowcast'])} (from {_signed(row['lower'])} to {_signed(row['upper'])})"


def _sentence(date: pd.Timestamp, row: pd.Series, frequency: Frequency) -> Content:
    share = "all its days" if row["share_in"] == 1 else f"{row['share_in']:.0%} of its days"
    plain = f"the mean of the last {_BENCHMARKS[frequency]}"
    errors = f"At this stage it has been off by {row['error']:.2f} points on average"
    if row["judged"] < nowcasts.SHORT_RECORD:
        judged: Content = html.Strong("It has too short a record to be trusted.")
    elif row["better"]:
        judged = f"{errors}, against {row['benchmark_error']:.2f} for {plain}."
    else:
        judged = [
            f"{errors}, which is ",
            html.Strong(f"no better than {plain}"),
            f" ({row['benchmark_error']:.2f}).",
        ]
    return lead(
        f"For {formats.period(date, frequency)}, with {share} in, the nowcast is ",
        html.Strong(_signed(row["nowcast"])),
        f" on the {frequency.unit} before, adjusted, with four chances in five of "
        f"{_signed(row['lower'])} to {_signed(row['upper'])}. ",
        judged,
    )


def _record(
    view: View, every: pd.DataFrame, estimates: pd.DataFrame, frequency: Frequency
) -> Content:
    shown = within(view, every[["actual", "nowcast", "benchmark", "lower", "upper"]], frequency)
    lines = [
        Line("Benchmark", shown["benchmark"], RAW, 1.5, "dot"),
        Line("Outcome", shown["actual"], INK, 1.5),
        Line("Nowcast", shown["nowcast"], ACCENT, 2, "5px,2px"),
    ]
    open_ = shown["nowcast"][shown.index.isin(estimates.index)]
    marks = [
        Marks("Not yet published", open_, ["Not yet published"] * len(open_), "circle", ACCENT)
    ]
    past = every.dropna(subset="actual")
    inside = past["actual"].between(past["lower"], past["upper"]).mean()
    return chart(
        view,
        "series",
        timeline(
            lines,
            frequency,
            narrow=view.narrow,
            suffix="%",
            band=shown[["lower", "upper"]],
            marks=marks,
        ),
        shown,
        title="The record",
        subtitle=f"Adjusted change on the {frequency.unit} before, in percent, with the 80% range",
        frequency=frequency,
        source=view.entry.source or _sources(view),
        last=f"{formats.period(past.index[-1], frequency)}, the last outcome" if len(past) else "",
        below=range_control(view, every.index, frequency),
        note=f"Each nowcast had its {frequency.unit}'s inputs, and no later data. Outcomes are "
        "adjusted with factors from the year before, so they differ a little from today's adjusted "
        "series. Later revisions of the raw data are not undone."
        + f" {inside:.0%} of the outcomes fell within the range."
        * bool(len(past)),
        headings={"actual": "Outcome"},
        downloads=[full_table_links(view)],
    )


def _sources(view: View) -> str:
    used = () if view.query.get("release") else graph.series_behind(view.workspace, view.entry)
    return ", ".join(dict.fromkeys(each.source for each in used if each.source))


def _path(view: View) -> Content:
    found = nowcasts.nowcast_job(*view.past, view.query.get("as_of")).result()
    periods = {
        f"{date:%Y-%m}": formats.period(date, found.frequency) for date in found.estimates.index
    }
    period = view.option("period", periods)
    path = found.path[found.path["period"].dt.strftime("%Y-%m") == period].dropna(subset="nowcast")
    if len(path) < 2:
        return aside(f"No input has a value for {periods[period]} yet.")
    steps = path.drop(columns="period").set_index("date")
    course = steps["nowcast"].groupby(level=0).last()
    moves = steps[1:].groupby("input", sort=False)["move"].sum()
    name = moves.abs().idxmax()
    rows = [
        [
            formats.day(date, short=True),
            source or "Before any value",
            _signed(value),
            formats.number(move, 2, True) if source else "",
        ]
        for date, source, value, move in steps[::-1][:30].itertuples()
    ]
    figure = timeline(
        [Line("Nowcast", course, CONTRAST)],
        Frequency.DAILY,
        narrow=view.narrow,
        height=240,
        suffix="%",
        zoomable=False,
    )
    figure["data"][0]["mode"] = "lines+markers"
    size = formats.number(moves[name], 2, True)
    most = f"{name} moved it most, by {size} points"
    return [
        chart(
            view,
            "path",
            figure,
            steps,
            title="How the nowcast moved as data came in",
            subtitle=f"{periods[period]}, in percent. "
            + (most if size.strip("0.") else "No input moved it"),
            controls=toolbar(select(view, "period", "Period", periods))
            if len(periods) > 1
            else None,
        ),
        table("What moved it", ["Value of", "Input", "Nowcast", "Move, in points"], rows, [2, 3]),
    ]
