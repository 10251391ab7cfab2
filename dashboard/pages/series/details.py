"""The folded sections of the Series page: components, effects, outliers and facts."""

import pandas as pd

from analytics.adjustment.result import Adjustment, Effect
from analytics.monitoring.display import without_closures
from analytics.series import formats
from analytics.series.frequency import Frequency
from dashboard.components.chart import chart
from dashboard.components.controls import switch, toolbar
from dashboard.components.downloads import about as download_facts
from dashboard.components.downloads import download_menu, shown_links
from dashboard.components.states import empty
from dashboard.components.tables import pager, table
from dashboard.components.text import aside, facts, term
from dashboard.elements import html
from dashboard.figures.panels import panels
from dashboard.figures.window import within
from dashboard.pages.series.panel import drop_button
from dashboard.view import Content, View


def components(view: View) -> Content:
    result = view.adjustment()
    names = {f"seasonal_{cycle}": formats.CYCLE_NAMES[cycle] for cycle in result.cycles}
    names["calendar"] = "Holidays and calendar"
    names |= {"weather": "The weather"} if result.weather else {}
    names |= {"outliers": "Outliers, which stay in", "irregular": "Noise, which stays in"}
    shown = within(
        view, without_closures(result.history, result.frequency)[list(names)], result.frequency
    )
    logs = result.transform == "log"
    shown = 100 * (shown - 1) if logs else shown
    figure = panels(
        shown.rename(columns=names),
        result.frequency,
        narrow=view.narrow,
        suffix="%" if logs else "",
        labels={names["calendar"]: result.labels},
    )
    return chart(
        view,
        "components",
        figure,
        shown,
        title="What moves the raw series around its trend",
        subtitle=f"{'Percent' if logs else _units(view)} above or below the trend; "
        "each panel has its own scale",
        frequency=result.frequency,
        last=formats.period(result.history.index[-1], result.frequency),
        headings=names,
    )


def effects(view: View) -> Content:
    result = view.adjustment()
    if not result.effects:
        return empty("No holiday or calendar effect was tested. Choose a calendar under Settings.")
    dropped = sum(not effect.kept for effect in result.effects)
    listed = [e for e in result.effects if e.kept or view.query.get("dropped") == "1"]
    page, buttons = pager(view, "effects_page", len(listed))
    rows = [[effect.name, *_sizes(effect, result), _fate(effect)] for effect in listed[page]]
    head = ["Effect", "Size", term("standard error", "Standard error"), "Taken out"]
    frame = pd.DataFrame(map(vars, listed), columns=list(vars(result.effects[0])))
    scale = "percent" if result.transform == "log" else view.entry.units or "the series' units"
    unit = "day" if result.frequency is Frequency.HOURLY else result.frequency.unit
    return [
        aside(f"Each size is against an ordinary {unit}, in {scale}.", _to_events(view, "days")),
        toolbar(
            switch(view, "dropped", f"Also show the {dropped} tested and dropped")
            if dropped
            else None,
            download_menu(shown_links(view, "effects", frame, download_facts(view.entry, result))),
            inline=True,
        ),
        table("Calendar effects", head, rows, numeric=(1, 2)) if rows else None,
        buttons,
    ]


def outliers(view: View) -> Content:
    result = view.adjustment()
    if not result.outliers:
        return empty("No outlier was found. You can try one under Settings.", _to_events(view))
    latest_first = sorted(result.outliers, key=lambda outlier: outlier.date, reverse=True)
    page, buttons = pager(view, "outliers_page", len(latest_first))
    dated = Frequency.DAILY if result.frequency is Frequency.HOURLY else result.frequency
    rows = [
        [
            " to ".join(
                formats.period(pd.Timestamp(d), dated) for d in (outlier.date, outlier.end) if d
            ),
            formats.OUTLIER_KINDS[outlier.kind],
            formats.effect(outlier.estimate, result.transform),
            formats.effect(outlier.standard_error, result.transform, signed=False),
            drop_button(view, outlier.date[:10]),
        ]
        for outlier in latest_first[page]
    ]
    head = ["Date", "Kind", "Size", term("standard error", "Standard error"), "Not unusual?"]
    return [
        aside(
            "An ",
            term("outlier"),
            " stays in the adjusted series, and cannot bend the season.",
            " A break in the season is taken out." * any(o.kind == "SO" for o in result.outliers),
            _to_events(view),
        ),
        table("Outliers", head, rows, numeric=(2, 3, 4)),
        buttons,
    ]


def about(view: View) -> Content:
    entry, frequency = view.entry, view.frequency()
    dates = view.observations().dropna().index
    span = " to ".join(formats.period(date, frequency) for date in (dates[0], dates[-1]))
    pairs = [
        ("What it measures", entry.description),
        ("Units", entry.units),
        ("Observations", f"{len(dates):,}, {frequency}, from {span}"),
        ("Source", entry.source),
        ("Terms of use", entry.terms),
        ("Id", entry.id),
    ]
    return facts([pair for pair in pairs if pair[1]])


def _to_events(view: View, kind: str = "once") -> Content:
    if not view.visitor.editor or view.entry.home not in ("store", "file"):
        return None
    words = "Add school holidays or other days" if kind == "days" else "Mark a strike or a crisis"
    return [" ", html.A(words, href=view.url(f"events/{view.id}", kind=kind))]


def _units(view: View) -> str:
    return f"In {view.entry.units}," if view.entry.units else "In the series' units,"


def _sizes(effect: Effect, result: Adjustment) -> list[str]:
    return [
        formats.effect(effect.estimate, result.transform),
        formats.effect(effect.standard_error, result.transform, signed=False),
    ]


def _fate(effect: Effect) -> str:
    return "Yes" if effect.kept else "No: too small to tell"
