"""The total by each route, the discrepancy between them, and what the components contribute."""

from analytics.aggregates.measures import largest_columns
from dashboard import formats
from dashboard.components import route
from dashboard.components.chart import range_control
from dashboard.components.controls import choice, toolbar
from dashboard.components.downloads import full_table_links
from dashboard.components.states import empty
from dashboard.components.tables import pager, table
from dashboard.components.text import aside, term
from dashboard.figures.style import CONTRAST, INK, MUTED
from dashboard.figures.timeline import Line, Marks, timeline
from dashboard.pages.aggregates.shown import STYLES, Shown
from dashboard.view import Content

_MEASURES = {"level": "Level", "period": "Change"}
_MOST_BARS = 8


def main_chart(shown: Shown) -> Content:
    view, found, changes = shown.view, shown.found, _as_change(shown)
    # Raw changes are so large that the two adjusted ones could not be told apart beside them.
    columns = shown.routes if changes else ["original", *shown.routes]
    both = ["discrepancy"] if len(shown.routes) == 2 else []
    rows = shown.within((found.growth() if changes else found.table)[[*columns, *both]])
    suffix = "%" if changes and found.percent else ""
    # The full table is of the whole aggregate, by the route that the address names.
    whole = found.system.root == "" and view.query.get("route") in route.ROUTES
    return shown.chart(
        "routes",
        shown.lines(rows, STYLES, suffix=suffix, height=380),
        rows,
        title=shown.title(found.system.root),
        subtitle=shown.growth_units if changes else f"{shown.units}, {shown.frequency}",
        controls=toolbar(route.control(view, "both"), choice(view, "show", "Show", _MEASURES)),
        below=range_control(view, found.table.index, shown.frequency),
        note=[
            term("direct", "Direct"),
            " adjusts the total itself. ",
            term("indirect", "Indirect"),
            f" is made from {len(found.system.leaves)} adjusted components.",
        ],
        headings={"original": "Raw"},
        downloads=[full_table_links(view)] if whole else [],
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
    found = shown.found
    rows = shown.within(found.contributions())
    drawn = largest_columns(rows, _MOST_BARS, "(all others)")
    total = found.growth()["indirect"].reindex(rows.index)
    names = {name: shown.title(name) for name in (*rows, *drawn)}
    figure = shown.bars(
        drawn.rename(columns=names),
        Line("Indirect total", total, INK, 1.5 if len(rows) < 150 else 0.7),
        height=380,
        decimals=2 if found.percent else None,
    )
    label = "indirect_total" if "indirect" in rows else "indirect"
    return shown.chart(
        "contributions",
        figure,
        rows.assign(**{label: total}),
        title="What each component adds to growth",
        subtitle=f"{shown.points}, adjusted, on the {shown.frequency.unit} before",
        note=["The ", term("contribution", "contributions"), " add up to the indirect total."],
        headings=names,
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
