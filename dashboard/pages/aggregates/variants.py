"""Other series of the same total: reconciled, calendar-adjusted, as published, chained anew."""

from typing import Any

from dashboard.components.controls import choice, select, switch, toolbar
from dashboard.components.downloads import about, shown_links
from dashboard.components.states import notice
from dashboard.components.text import term
from dashboard.figures.style import ACCENT, CONTRAST, GREEN
from dashboard.pages.aggregates.shown import STYLES, Shown
from dashboard.view import Content

_SPREADS = {"proportional": "In proportion", "variance": "By variance"}


def reconciled(shown: Shown) -> Content:
    view, found, system = shown.view, shown.found, shown.found.system
    spread: Any = view.option("spread", _SPREADS)
    values = found.reconciled(spread, view.query.get("benchmark") == "1")
    names = {name: shown.title(name) for name in system.order[:-1]} | {"=": "The total"}
    name = view.option("component", names)
    name = system.root if name == "=" else name
    rows = shown.within(
        values[[name]].set_axis(["reconciled"], axis=1).assign(adjusted=found.adjusted[name])
    )
    styles = {
        "adjusted": ("Indirect" if name in system.nodes else "Adjusted", CONTRAST, "5px,2px"),
        "reconciled": ("Reconciled", GREEN, "solid"),
    }
    negative = [n for n in system.leaves if values[n].min() < 0 <= found.adjusted[n].min()]
    everything = shown_links(
        view, "all-reconciled", found.named(values), about(view.entry), "All components and dates"
    )
    return [
        notice(f"Reconciling makes {shown.title(negative[0])} negative in places.", "warning")
        if negative
        else None,
        shown.chart(
            "reconciled",
            shown.lines(rows, styles, height=320),
            rows,
            title=f"{shown.title(name)}, reconciled",
            subtitle=shown.units,
            controls=toolbar(
                select(view, "component", "Component", names),
                choice(view, "spread", "Spread the discrepancy", _SPREADS),
                switch(view, "benchmark", "Keep raw annual totals (Denton)"),
            ),
            note=[
                "After ",
                term("reconciliation"),
                " the components add up to the direct total. By variance, the noisiest ones "
                "take most of the discrepancy.",
            ],
            downloads=[everything],
        ),
    ]


def calendar(shown: Shown) -> Content:
    found = shown.found
    rows = shown.within(found.table[["original"]].join(found.calendar[shown.routes]))
    year = found.system.rebased_to
    return shown.chart(
        "calendar",
        shown.lines(rows, STYLES, height=320),
        rows,
        title="Without calendar effects, with the season",
        subtitle=shown.units,
        note=f"Rebased, after aggregation, to the raw level of {year}." if year else None,
        headings={"original": "Raw"},
    )


def gap(shown: Shown) -> Content:
    rows = shown.within(shown.found.gap())
    return shown.chart(
        "gap",
        shown.lines(rows, {"gap": ("Gap", ACCENT, "solid")}, height=240),
        rows,
        title="The published total less the total of its raw components",
        subtitle=f"{shown.units}, not adjusted",
        note="Rounding, other weights or a missing component cause this. It is no part of the "
        "discrepancy, since both routes start from the components.",
        headings={"original": "From the components"},
    )


def linkings(shown: Shown) -> Content:
    rows, used = shown.within(shown.found.linkings()), shown.found.system.linking
    styles = {
        "modified_weights": ("Modified weights", ACCENT, "solid"),
        "unchain": ("Unchained and chained again", CONTRAST, "5px,2px"),
    }
    way = "unchains and chains again" if used == "unchain" else "uses the modified weights"
    return shown.chart(
        "linkings",
        shown.lines(rows, styles, height=320),
        rows,
        title="The indirect total, chained in two ways",
        subtitle=shown.units,
        note=[
            "Modified weights take the ",
            term("chain-linking", "links"),
            f" from the raw data, and the other way from the adjusted data. This page {way}.",
        ],
    )
