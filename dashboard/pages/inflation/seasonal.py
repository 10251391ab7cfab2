"""The seasonal factors of prices by year and by component."""

from calendar import month_abbr, month_name
from functools import partial

import pandas as pd

from analytics.inflation.prices import Prices
from analytics.inflation.seasonal import CLASSES, SUMMARY, factors_by_year
from analytics.series import formats
from analytics.workspace.base.running import Pending
from analytics.workspace.kinds.inflation import has_components
from dashboard.components.chart import chart
from dashboard.components.controls import select, toolbar
from dashboard.components.downloads import download_menu, shown_links
from dashboard.components.states import empty, guarded, notice
from dashboard.components.tables import pager, table
from dashboard.components.text import aside, facts, section
from dashboard.elements import html
from dashboard.figures.profiles import by_age, profile
from dashboard.figures.style import RAW
from dashboard.figures.timeline import Line
from dashboard.pages.inflation.components import items_of, last_priced, parts_of, progress
from dashboard.pages.inflation.reading import Reading
from dashboard.view import Content, View

_IN_FULL = dict(zip(month_abbr, month_name, strict=True))
_UNITS = "Seasonal factors: 100 is a price without season"


def render(reading: Reading, view: View) -> Content:
    sections = [_headline] + ([_components] if has_components(view.workspace, view.entry) else [])
    return [html.Div(guarded(view, partial(part, reading))) for part in sections]


def _headline(reading: Reading, view: View) -> Content:
    result = reading.adjustment
    if "year" not in result.cycles:
        return empty("No annual pattern was taken out of this index, so it has no factors to show.")
    years = factors_by_year(Prices.of(result).factors, result.frequency, reading.fiscal_start)
    usual, paths = years.loc["Average"], years.drop(columns=SUMMARY).iloc[:-1].T
    peak, trough = (_IN_FULL.get(usual[name], usual[name]) for name in ("peak_in", "trough_in"))
    units = "%" if result.transform == "log" else " index points"
    kept = sorted((e for e in result.effects if e.kept), key=lambda effect: -abs(effect.estimate))
    effects = [f"{e.name} ({formats.number(e.estimate, 2, True)}{units})" for e in kept[:5]]
    effects += [f"{len(kept) - 5} smaller ones"] * (len(kept) > 5)
    calendar = "Set a calendar on the Series page to have moving festivals estimated."
    if effects:
        calendar = f"Calendar effects, taken out as well: {formats.listing(effects)}."
    elif result.spec.calendar != "none":
        calendar = (
            f"No moving festival of the calendar {result.spec.calendar} shows in these prices."
        )
    return [
        chart(
            view,
            "factors",
            profile(by_age(list(paths), paths)),
            years,
            title=f"Prices peak in {peak} and are lowest in {trough}, "
            f"{usual['range']:.1f} points apart",
            subtitle=f"{_UNITS}. Earlier years are grey",
            last=reading.last,
            note=calendar,
        ),
        _summary(view, "years", "Year", years.iloc[::-1]),
    ]


def _summary(view: View, name: str, heading: str, rows: pd.DataFrame) -> Content:
    shown, buttons = pager(view, f"{name}_page", len(rows), 12)
    cells = [
        [
            label,
            f"{row.peak:.1f}",
            row.peak_in,
            f"{row.trough:.1f}",
            row.trough_in,
            f"{row.range:.1f}",
        ]
        for label, row in zip(rows.index[shown], rows.iloc[shown].itertuples(), strict=True)
    ]
    head = [heading, "Peak", "In", "Trough", "In", "Range"]
    return html.Div(
        [table(f"Seasonal peaks and troughs by {heading.lower()}", head, cells, (1, 3, 5)), buttons]
    )


def _components(reading: Reading, view: View) -> Content:
    parts = parts_of(reading, view)
    try:
        items = items_of(parts, view)
    except Pending as pending:
        return progress(view, pending)
    ranked = parts.seasonality(items, reading.fiscal_start)
    named = ranked.rename(index=parts.titles)
    classes = [
        (f"Range {name.lower()}", "; ".join(named.index[named["class"] == name]))
        for name in CLASSES.values()
        if (named["class"] == name).any()
    ]
    options = {name: parts.titles[name] for name in dict.fromkeys([*parts.groups, *ranked.index])}
    widest = next((name for name in ranked.index if name in parts.groups), None)
    left_out = view.option("season_without", options, widest)
    both = {
        name: factors_by_year(
            parts.without(names, items).factors, parts.basket.frequency, reading.fiscal_start
        )
        for name, names in (("with", ()), ("without", (left_out,)))
    }
    usual = {name: years.loc["Average"] for name, years in both.items()}
    lines = [
        Line("All items", usual["with"].drop(SUMMARY).astype(float), RAW, 2.5),
        Line("Without", usual["without"].drop(SUMMARY).astype(float), width=2.5),
    ]
    return [
        *(notice(note) for note in items.notes),
        chart(
            view,
            "season-without",
            profile(lines, height=300),
            both["with"].join(both["without"].add_suffix("_without")),
            title=f"Without {parts.titles[left_out].lower()} the range is "
            f"{usual['without']['range']:.1f} points, against {usual['with']['range']:.1f}",
            subtitle=f"{_UNITS}. The average year, built from the adjusted components",
            last=last_priced(parts),
            controls=toolbar(select(view, "season_without", "Leave out", options, widest)),
        ),
        section(
            "By component",
            aside("The average year of each group and item, the widest range first."),
            _summary(view, "ranges", "Component", named),
            download_menu(
                shown_links(view, "component-factors", named, label="Every component's factors")
            ),
            facts(classes),
        ),
    ]
