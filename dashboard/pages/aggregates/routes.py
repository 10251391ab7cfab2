"""The total by each route, the discrepancy between them, and what the components contribute."""

from dataclasses import replace

from analytics.aggregates.measures import largest_columns
from analytics.series import formats
from analytics.series.frequency import Frequency
from analytics.series.temporal import coarser
from dashboard.components import route
from dashboard.components.chart import chart, range_control
from dashboard.components.controls import choice, select, toolbar
from dashboard.components.downloads import full_table_links
from dashboard.components.states import empty
from dashboard.components.tables import pager, table
from dashboard.components.text import aside, term
from dashboard.figures.style import CONTRAST, INK, MUTED, PALETTE
from dashboard.figures.timeline import Line, Marks, timeline
from dashboard.figures.window import within
from dashboard.pages.aggregates.shown import STYLES, Shown
from dashboard.view import Content

_MEASURES = {"level": "Level", "period": "Change"}
_MOST_BARS = len(PALETTE)
# Hour by hour or day by day, contributions are mostly noise.
_USUAL = {Frequency.HOURLY: "day", Frequency.DAILY: "month", Frequency.BUSINESS_DAILY: "month"}


def main_chart(shown: Shown) -> Content:
    view, found, changes = shown.view, shown.found, _as_change(shown)
    # Raw changes are so large that the two adjusted ones could not be told apart beside them.
    columns = shown.routes if changes else ["original", *shown.routes]
    both = ["discrepancy"] if len(shown.routes) == 2 else []
    rows = shown.within((found.growth() if changes else found.table)[[*columns, *both]])
    suffix = "%" if changes and found.percent else ""
    # The full table is of the whole aggregate, and by the route shown here.
    routed = replace(
        view, query={**view.query, "route": view.option("route", route.ROUTES, "both")}
    )
    return shown.chart(
        "routes",
        shown.lines(rows, STYLES, suffix=suffix, height=380),
        rows,
        title=shown.title(found.system.root),
        subtitle=shown.growth_units if changes else f"{shown.units}, {shown.frequency}",
        controls=toolbar(
            route.control(view, "both"),
            choice(view, "show", "Show", _MEASURES),
            select(view, "part", "Total", shown.totals) if len(shown.totals) > 1 else None,
        ),
        below=range_control(view, found.table.index, shown.frequency),
        note=[
            term("direct", "Direct"),
            " adjusts the total itself. ",
            term("indirect", "Indirect"),
            f" is made from {len(found.system.leaves)} adjusted components.",
        ],
        headings={"original": "Raw"},
        of=shown.of("both" if both else shown.routes[0]),
        downloads=[] if found.system.root else [full_table_links(routed)],
    )


def discrepancy(shown: Shown) -> Content:
    found, changes, growth = shown.found, _as_change(shown), shown.found.growth()
    rows = (growth if changes else found.table)[["discrepancy"]]
    rows = shown.within(rows.assign(opposite_signs=growth["opposite_signs"]))
    opposite = rows["discrepancy"][rows["opposite_signs"] == 1]
    crowded = len(opposite) > 150
    text = ["The routes move in opposite directions"] * len(opposite)
    figure = timeline(
        [
            Line(
                "Discrepancy",
                rows["discrepancy"],
                MUTED,
                1,
                kind="line" if len(rows) > 400 else "bar",
            )
        ],
        shown.frequency,
        narrow=shown.view.narrow,
        height=200,
        marks=[] if crowded else [Marks("Opposite", opposite, text, colour=CONTRAST)],
    )
    # The same dates lie under those of the main chart.
    clock = rows.index.tz_localize(None)
    half = (clock[-1] - clock[0]) / max(2 * len(clock) - 2, 1)
    if len(clock) > 1:
        figure["layout"]["xaxis"]["range"] = [
            f"{end:%Y-%m-%d %H:%M}" for end in (clock[0] - half, clock[-1] + half)
        ]
    figure["layout"]["annotations"] = []
    figure["layout"]["margin"]["r"] = 16 if shown.view.narrow else 75
    unit = shown.frequency.unit
    marked = f"◇ marks a {unit} in which one rises and the other falls.".replace(
        "a hour", "an hour"
    )
    return shown.chart(
        "discrepancy",
        figure,
        rows,
        title="Where they differ",
        subtitle=f"{shown.points if changes else shown.units}, direct less indirect",
        note=marked if len(opposite) and not crowded else None,
    )


def contributions(shown: Shown) -> Content:
    view, found, own = shown.view, shown.found, shown.frequency
    periods = {each.unit.split()[-1]: each for each in (own, *coarser(own))}
    # Too few of the longer periods would leave nothing to draw.
    years = len(found.table) / own.per_year
    periods = {name: each for name, each in periods.items() if years * each.per_year > 4}
    usual = next(name for name in (_USUAL.get(own), *periods) if name in periods)
    by = periods[view.option("per", periods, usual)]
    rows = within(view, found.contributions(by), by)
    drawn, total = largest_columns(rows, _MOST_BARS, "(all others)"), rows.sum(axis=1)
    names = {name: shown.title(name) for name in (*rows, *drawn)}
    lines = [
        Line(names[name], drawn[name], colour, kind="bar")
        for name, colour in zip(drawn, PALETTE, strict=False)
    ]
    lines.append(Line("Indirect total", total, INK, 1.5 if len(rows) < 150 else 0.7))
    buttons = {name: f"{name.title()}s" for name in periods}
    return chart(
        view,
        "contributions",
        timeline(lines, by, narrow=view.narrow, height=380, decimals=2 if found.percent else None),
        rows.assign(**{"indirect_total" if "indirect" in rows else "indirect": total}),
        title="What each component adds to growth",
        subtitle=f"{shown.points}, adjusted, on the {by.unit} before",
        frequency=by,
        last=shown.last,
        controls=toolbar(choice(view, "per", "Period", buttons, usual))
        if periods.keys() - {usual}
        else None,
        note=["The ", term("contribution", "contributions"), " add up to the indirect total."],
        headings=names,
        of=shown.of("indirect"),
    )


def opposite_periods(shown: Shown) -> Content:
    growth, unit = shown.found.growth(), shown.frequency.unit
    periods = growth[growth["opposite_signs"] == 1].iloc[::-1]
    if periods.empty:
        return empty(f"In every {unit}, the two rise together or fall together.")
    page, buttons = pager(shown.view, "opposite_page", len(periods), 12)
    rows = [
        [formats.period(date, shown.frequency), *(shown.size(rate, "%", True) for rate in rates)]
        for date, *rates in periods[["direct", "indirect"]].iloc[page].itertuples()
    ]
    return [
        aside(f"{shown.growth_units}, the latest first."),
        table("Opposite directions", [unit.capitalize(), "Direct", "Indirect"], rows, (1, 2)),
        buttons,
    ]


def _as_change(shown: Shown) -> bool:
    return shown.view.option("show", _MEASURES) == "period"
