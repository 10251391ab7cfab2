"""The settings panel. A draft of other settings is shown beside the current result."""

from dataclasses import replace

import pandas as pd

from analytics.adjustment.registry import METHODS, methods_for
from analytics.adjustment.result import Adjustment
from analytics.adjustment.setting import Row
from analytics.adjustment.spec import Spec
from analytics.adjustment.spec_fields import TRANSFORMS
from analytics.calendars.countries import countries, regions
from analytics.errors import DeseasonError
from analytics.series import formats, temporal
from analytics.series.frequency import Frequency
from analytics.workspace.base.running import Pending
from dashboard import settings
from dashboard.components import route
from dashboard.components.chart import chart
from dashboard.components.controls import (
    box,
    button,
    field,
    group,
    labelled,
    menu,
    tick,
    toggled,
    toolbar,
)
from dashboard.components.saving import save_form
from dashboard.components.states import empty, guarded
from dashboard.components.text import aside, facts, term
from dashboard.elements import html
from dashboard.figures.style import ACCENT, CONTRAST
from dashboard.figures.timeline import Line, timeline
from dashboard.figures.window import within
from dashboard.pages.series.declared_controls import declared_controls
from dashboard.pages.series.drafts import automatic, draft_box, draft_menu, draft_of, drafted
from dashboard.pages.series.nature import nature_controls
from dashboard.view import Content, View

_NEW_OUTLIER = ("new_date", "new_kind", "new_end")


def render(view: View) -> Content:
    if view.query.get("release"):
        return [aside("A release keeps the settings that it was made with."), _export(view)]
    draft, frequency = draft_of(view), view.frequency()
    try:
        spec = view.workspace.spec(view.entry, draft.overrides)
    except DeseasonError:
        # The preview gives the reason, and the boxes keep what was typed.
        spec = view.workspace.spec(view.entry)
    try:
        chosen: Spec | None = draft.adjustment().spec
    except (Pending, DeseasonError):
        chosen = None

    def declared(row: Row) -> list[Content]:
        return declared_controls(row, draft, spec, chosen, frequency)

    inputs = [
        toolbar(_method(spec, chosen, frequency), *declared("method")),
        _calendar(spec),
        _cycles(draft, spec, chosen, frequency),
        nature_controls(draft, spec, chosen, frequency),
        toolbar(*declared("span")),
        _outliers(view, spec, declared("outliers")),
    ]
    if spec.x13:
        inputs = [_spec_file(spec.x13), *inputs[-2:]]
    beside = [html.Div(guarded(view, part)) for part in (_decision, _preview, _export, _saving)]
    return html.Div([html.Div(inputs), html.Div(beside)], className="settings")


def drop_button(view: View, date: str) -> Content:
    """Drafts the settings without this outlier, and opens the panel."""
    spec = view.workspace.spec(view.entry, view.overrides)
    added = [settings.outlier_text(o) for o in spec.add_outliers if str(o.date) != date]
    dropped = [*(draft_of(view).items("drop") or map(str, spec.drop_outliers)), date]
    changes = {
        "try_drop": ",".join(dict.fromkeys(item for item in dropped if item != "none")),
        "try_add": (",".join(added) or "none") if len(added) < len(spec.add_outliers) else None,
        "open": ",".join(dict.fromkeys([*view.items("open"), "settings"])),
    }
    label = f"Try without the outlier of {date}"
    return button("Try without", {k: v for k, v in changes.items() if v}, "quiet", aria_label=label)


def _spec_file(text: str) -> Content:
    return html.Div(
        [
            aside("An X-13 spec file decides the method, the model and the calendar effects."),
            toolbar(button("Try without the spec file", {"try_x13": "auto"})),
            html.Pre(text),
        ]
    )


def _method(spec: Spec, chosen: Spec | None, frequency: Frequency) -> Content:
    methods = {name: METHODS[name].title for name in methods_for(frequency)}
    usual = methods.get(chosen.method) if chosen and spec.method == "auto" else None
    return draft_menu("method", "Method", automatic(usual) | methods, spec.method)


def _calendar(spec: Spec) -> Content:
    country = spec.calendar.partition("-")[0]
    parts = regions(country)
    return toolbar(
        draft_menu("calendar", "Holidays", {country: country} | countries(), country),
        draft_menu("calendar", "Region", parts, spec.calendar) if parts else None,
    )


def _cycles(draft: View, spec: Spec, chosen: Spec | None, frequency: Frequency) -> Content:
    tested = spec.cycles == "auto"
    used = [str(cycle) for cycle in frequency.periods if cycle in (chosen or spec).cycles]
    listed = ",".join(used) or "none"
    ticks = [tick("Automatic", tested, {"try_cycles": listed if tested else "auto"})] + [
        tick(formats.CYCLE_NAMES[c], c in used, {"try_cycles": toggled(used, c, "none")})
        for c in frequency.periods
    ]
    windows = [
        draft_box(
            draft,
            f"window_{cycle}",
            f"Window, in {cycle}s",
            "text",
            spec.windows.get(cycle),
            f"Automatic: {chosen.windows[cycle]}" if chosen and cycle in chosen.windows else "",
        )
        for cycle in frequency.periods
        if cycle in spec.windows or (chosen and cycle in chosen.windows)
    ]
    unused = aside("This method sets no ", term("window"), ": it finds how fast patterns change.")
    return html.Div(
        [
            toolbar(group("Cycles to take out", ticks, "ticks")),
            toolbar(*windows) if windows or not (chosen and used) else unused,
        ]
    )


def _outliers(view: View, spec: Spec, declared: list[Content]) -> Content:
    added = [settings.outlier_text(outlier) for outlier in spec.add_outliers]
    dropped = [str(date) for date in spec.drop_outliers]
    date, kind = view.query.get("new_date", ""), view.option("new_kind", formats.OUTLIER_KINDS)
    end = view.query.get("new_end", "") if kind == "RP" else None
    new = f"{kind}:{date}/{end}" if end else f"{kind}:{date}"
    add = {"try_add": ",".join(dict.fromkeys([*added, new]))}
    drop = {"try_drop": ",".join(dict.fromkeys([*dropped, date]))}
    listed = [
        tick(f"{word} {item}", True, {f"try_{name}": toggled(items, item, "none")})
        for word, name, items in (("Added", "add", added), ("Dropped", "drop", dropped))
        for item in items
    ]
    kinds = menu("new_kind", formats.OUTLIER_KINDS, kind)
    return html.Div(
        [
            toolbar(*declared),
            toolbar(
                labelled("Outlier's date", box("new_date", date, "date"), data_sets="new_date"),
                labelled("Kind", kinds, data_sets="new_kind"),
                None if end is None else field(view, "new_end", "The ramp's end", "date"),
                button("Add", add | dict.fromkeys(_NEW_OUTLIER), disabled=not date or end == ""),
                button("Drop", drop | dict.fromkeys(_NEW_OUTLIER), disabled=not date),
            ),
            toolbar(group("Your outliers", listed, "ticks")) if listed else None,
        ]
    )


def _decision(view: View) -> Content:
    changes = drafted(view)
    discard = {f"try_{name}": None for name in changes}
    return toolbar(
        button("Use these settings", {**discard, **changes}, "primary", disabled=not changes),
        button("Discard", discard, disabled=not changes),
    )


def _preview(view: View) -> Content:
    if not drafted(view):
        return [_choices(view.adjustment()), empty("Change a setting to preview it here.")]
    preview = draft_of(view).adjustment()
    lines = [Line("Preview", preview.history["adjusted"].dropna(), CONTRAST, 1.5, "5px,2px")]
    subtitle = ", ".join(filter(None, ["Adjusted", view.entry.units]))
    try:
        current = view.adjustment().history["adjusted"].dropna()
        lines.insert(0, Line("Current", current, ACCENT, 1.5))
        percent = temporal.suits_percent(current)
        gap = temporal.mean_gap(lines[1].values, current, percent)
        size = formats.percent(gap, 2) if percent else formats.number(gap)
        subtitle += f". On average the two are {size} apart"
    except DeseasonError:
        pass  # The draft may be the repair of settings that were refused.
    table = pd.concat({line.name.lower(): line.values for line in lines}, axis=1, sort=True)
    shown = within(view, table, preview.frequency)
    lines = [replace(line, values=shown[line.name.lower()]) for line in lines]
    card = chart(
        view,
        "preview",
        timeline(lines, preview.frequency, narrow=view.narrow, height=260),
        shown,
        title="Preview",
        subtitle=subtitle,
        frequency=preview.frequency,
        last=formats.period(preview.history.index[-1], preview.frequency),
        note=" ".join(preview.notes),
    )
    return [card, _choices(preview)]


def _choices(result: Adjustment) -> Content:
    spec = result.spec
    cycles = formats.listing(formats.CYCLE_NAMES[cycle].lower() for cycle in result.cycles)
    orders = [order for order in (spec.order, spec.seasonal_order) if order]
    estimates = [
        f"{name.replace('_', ' ')} {formats.number(value)}"
        for name, value in result.parameters.items()
    ]
    pairs: list[tuple[Content, Content]] = [
        ("Method", term(METHODS[result.method].title)),
        (term("transform", "Transform"), TRANSFORMS[result.transform]),
        (term("cycle", "Cycles"), cycles.capitalize() or "None"),
        (term("ARIMA"), "".join(map(str, orders))),
        ("Parameters", "; ".join(estimates)),
    ]
    return facts([(name, value) for name, value in pairs if value != ""])


def _saving(view: View) -> Content:
    return save_form(view) if view.visitor.editor else None


def _export(view: View) -> Content:
    if route.shown(view) == "indirect":
        return aside("Each part has its own settings here, so no one file of settings holds them.")
    draft = draft_of(view)
    link = html.A(
        "Export these settings as TOML",
        href=draft.carrying(f"download/{view.id}.toml"),
        download="",
        className="button",
    )
    return [
        toolbar(link, _spec_link(draft)),
        aside(
            "The file of settings holds every automatic choice, so ",
            html.Code("deseason adjust --spec"),
            " gives the same figures again. Settings used here live in this page's address, "
            "and change nothing for anyone else until an editor saves them.",
        ),
    ]


def _spec_link(draft: View) -> Content:
    try:
        if not draft.adjustment().is_of_x13:
            return None
    except (Pending, DeseasonError):
        return None
    address = draft.carrying(f"download/{draft.id}.spc")
    return html.A("Export as an X-13 spec file", href=address, download="", className="button")
