"""Core measures and the heat map of items, and our adjustment beside the official one."""

import math
from typing import Any

import pandas as pd

from analytics.inflation.core import THRESHOLD, TRIM, item_rates, spans_for
from analytics.inflation.prices import times_a_year
from analytics.inflation.rates import annualised, change_gaps, rate_over
from analytics.series import formats
from analytics.workspace.base.running import Pending
from analytics.workspace.kinds.inflation import has_components, official_index
from dashboard.components.chart import chart
from dashboard.components.controls import choice, field, select, toolbar
from dashboard.components.states import empty, notice
from dashboard.components.text import term
from dashboard.figures.grids import heat_map
from dashboard.figures.style import CONTRAST, GREEN, INK, RAW
from dashboard.figures.timeline import Line, timeline
from dashboard.pages.inflation.components import items_of, last_priced, parts_of, progress
from dashboard.pages.inflation.reading import Reading
from dashboard.view import Content, View

HEAT_ROWS = 30
HEAT_COLUMNS = 120


def render(reading: Reading, view: View) -> Content:
    parts = parts_of(reading, view)
    try:
        items = items_of(parts, view)
    except Pending as pending:
        return progress(view, pending)
    basket, frequency = parts.basket, parts.basket.frequency
    spans = {str(months): formats.count(months, "month") for months in spans_for(frequency)}
    months = int(view.option("span", spans))
    trim = TRIM if (asked := view.number("trim")) is None else asked
    threshold = THRESHOLD if (asked := view.number("above")) is None else asked
    controls = toolbar(
        choice(view, "span", "Change over", spans),
        field(view, "trim", "Trim at each end, %", value=f"{trim:g}"),
        field(view, "above", "Threshold, % a year", value=f"{threshold:g}"),
    )
    if not 0 <= trim < 50:
        return [controls, notice("Trim between 0 and 49% at each end.", "bad")]
    measures = parts.core(items, months, trim, threshold, reading.annualise)
    whole = rate_over(parts.without((), items).adjusted, frequency, months)
    table = reading.shown(
        measures.assign(
            all_items=annualised(whole, times_a_year(months, frequency), reading.annualise)
        )
    )
    if not table["trimmed_mean"].count():
        return [controls, empty("The components do not cover this span. Choose later dates.")]
    units = f"Adjusted change over {spans[str(months)]}, in percent" + f", {reading.how}" * (
        months < 12
    )
    lines = [
        Line("All items", table["all_items"], RAW),
        Line("Weighted median", table["weighted_median"], CONTRAST, 2, "dash"),
        Line("Trimmed mean", table["trimmed_mean"], width=2.5),
    ]
    common: dict[str, Any] = {"frequency": frequency, "last": last_priced(parts)}
    return [
        controls,
        *(notice(note) for note in items.notes),
        chart(
            view,
            "core",
            timeline(
                lines,
                frequency,
                narrow=view.narrow,
                height=340,
                suffix="%",
                reference=reading.target_line,
            ),
            table.drop(columns="share_above"),
            title="The middle of the basket",
            subtitle=units,
            note=[
                "The ",
                term("trimmed mean"),
                " and the ",
                term("weighted median"),
                f" of {formats.count(basket.prices.shape[1], 'item')} that do not overlap.",
            ],
            **common,
        ),
        chart(
            view,
            "breadth",
            timeline(
                [Line("Share", table["share_above"])],
                frequency,
                narrow=view.narrow,
                height=260,
                suffix="%",
            ),
            table[["share_above"]],
            title=f"How much of the basket rises by more than {threshold:g}% a year",
            subtitle="In percent of spending",
            **common,
        ),
        _heat(reading, view, item_rates(basket, items.adjusted, months, reading.annualise), units),
    ]


def _heat(reading: Reading, view: View, rates: pd.DataFrame, units: str) -> Content:
    parts = parts_of(reading, view)
    sets = (
        {"largest": f"The {HEAT_ROWS} largest", "all": "All"}
        if rates.shape[1] > HEAT_ROWS
        else {"all": "All"}
    )
    sets |= {
        f"in:{name}": parts.titles[name] for name, items in parts.groups.items() if len(items) > 1
    }
    which = view.option("heat", sets)
    if which == "largest":
        rates = rates.loc[:, rates.columns.isin(parts.basket.shares().nlargest(HEAT_ROWS).index)]
    elif which != "all":
        rates = rates[list(parts.groups[which.removeprefix("in:")])]
    table = reading.shown(rates).iloc[-HEAT_COLUMNS:]
    centre = reading.target or 0
    figure = heat_map(
        table.rename(columns=parts.titles).T,
        narrow=view.narrow,
        suffix="%",
        centre=centre,
        row_height=18,
        saturation=0.9,
    )
    return chart(
        view,
        "items",
        figure,
        table,
        title="Each item over time",
        subtitle=f"{units}. White is {centre:g}%",
        frequency=parts.basket.frequency,
        last=last_priced(parts),
        controls=toolbar(select(view, "heat", "Items", sets)) if len(sets) > 1 else None,
        headings=parts.titles,
    )


def official(reading: Reading, view: View) -> Content:
    frequency, table = reading.adjustment.frequency, reading.adjustment.history
    levels = {
        "official": official_index(*view.past),
        "direct": table["adjusted"].where(table["original"].notna()),
    }
    status = None
    if has_components(view.workspace, view.entry):
        parts = parts_of(reading, view)
        try:
            levels["indirect"] = parts.without((), items_of(parts, view)).adjusted
        except Pending as pending:
            status = progress(view, pending)
    changes = reading.shown(100 * pd.DataFrame(levels, table.index).pct_change())
    if not changes["official"].count():
        return empty("The official series does not cover this span. Choose other dates.")
    styles = {
        "official": (INK, 2.5, "solid"),
        "direct": (CONTRAST, 1.5, "dash"),
        "indirect": (GREEN, 1.5, "dot"),
    }
    lines = [Line(name.capitalize(), values, *styles[name]) for name, values in changes.items()]
    gaps = formats.listing(
        f"{gap:.3f} points ({name})" for name, gap in change_gaps(changes).items()
    )
    return [
        chart(
            view,
            "official",
            timeline(lines, frequency, narrow=view.narrow, height=340, suffix="%"),
            changes,
            title="Our adjustment and the publisher's",
            subtitle=f"Adjusted change from the {frequency.unit} before, in percent",
            frequency=frequency,
            last=reading.last,
            below=notice(f"In this span ours differ by {gaps}, as a root mean square.", "plain"),
        ),
        status,
    ]


def published(reading: Reading, view: View) -> Content:
    """The publisher's own special aggregates, such as all items except energy."""
    parts = parts_of(reading, view)
    if parts.special is None:
        return empty("This basket came with no special aggregates.")
    rates = rate_over(parts.special, frequency := parts.basket.frequency, 12)
    names = {str(place): name for place, name in enumerate(rates)}
    # The broadest ones are those that leave something out of the whole.
    headline = rate_over(parts.headline, frequency, 12)
    closest = rates.sub(headline, axis=0).abs().mean().fillna(math.inf).to_numpy().argmin()
    name = names[view.option("special", names, str(closest))]
    table = reading.shown(
        pd.DataFrame({"headline": headline, "published": rates.iloc[:, [*rates].index(name)]})
    )
    lines = [Line("Headline", table["headline"], RAW), Line(name, table["published"], width=2.5)]
    return chart(
        view,
        "special",
        timeline(
            lines,
            frequency,
            narrow=view.narrow,
            height=340,
            suffix="%",
            reference=reading.target_line,
        ),
        table,
        title=name,
        subtitle="The annual rate of the publisher's own index, in percent",
        frequency=frequency,
        last=reading.last,
        controls=toolbar(select(view, "special", "Aggregate", names, str(closest))),
        headings={"published": name},
    )
