"""What the components contribute, and the index without some of them."""

import pandas as pd

from analytics.inflation.components import AdjustedItems, Components
from analytics.inflation.rates import rate_over, rate_table
from analytics.series import formats
from analytics.workspace.base.running import Pending
from analytics.workspace.kinds.inflation import adjusted_items, components_of
from dashboard.components.chart import chart
from dashboard.components.controls import button, choice, group, select, tick, toggled, toolbar
from dashboard.components.states import empty, notice, waiting
from dashboard.components.text import term
from dashboard.elements import html
from dashboard.figures.style import CONTRAST, INK, PALETTE, RAW
from dashboard.figures.timeline import Line, timeline
from dashboard.pages.inflation import words
from dashboard.pages.inflation.reading import Reading
from dashboard.view import Content, View

# As many stacked colours as can be told apart.
MOST_BARS = len(PALETTE)


def parts_of(reading: Reading, view: View) -> Components:
    return components_of(*view.past, reading.adjustment.history["original"])


def items_of(parts: Components, view: View) -> AdjustedItems:
    """Raises `Pending` until all are adjusted."""
    return adjusted_items(*view.past, parts, view.overrides)


def last_priced(parts: Components) -> str:
    """The components can end before the index does."""
    known = parts.basket.known
    return formats.period(known[known].index[-1], parts.basket.frequency)


def progress(view: View, pending: Pending) -> Content:
    return waiting(view, pending.jobs, "Adjusting every component")


def excluded(view: View, parts: Components) -> list[str]:
    return [name for name in parts.titles if _token(name) in view.items("exclude")]


def _token(name: str) -> str:
    """The address separates names by commas."""
    return name.replace(",", ";")


def contributions(reading: Reading, view: View) -> Content:
    parts = parts_of(reading, view)
    frequency = parts.basket.frequency
    spans = {"year": "A year", "period": f"One {frequency.unit}"}
    annual = view.option("over", spans) == "year"
    within = view.option("within", {"": ""} | _groups(parts))
    table, path = (
        reading.shown(parts.contributions(annual, within=within)),
        _path(view, parts, within),
    )
    members = table.columns[:-2]
    if not table[members].count().any():
        return [path, empty("The components do not cover this span. Choose later dates.")]
    whole = parts.titles.get(within, "Headline")
    names = parts.titles | {"residual": "Not explained", "headline": whole, "others": "Others"}
    latest = table[table["residual"].notna()].iloc[-1:]
    largest = latest[members].stack().dropna().abs().nlargest(3).index
    if len(members) > MOST_BARS:
        # Those that the sentence names have bars of their own.
        sizes = table[members].abs().mean().fillna(0)
        small = (
            sizes.drop([name for _, name in largest]).nsmallest(len(members) - MOST_BARS + 1).index
        )
        others = table[small].sum(axis=1, min_count=1)
        table = table.drop(columns=small)
        table.insert(MOST_BARS - 1, "others", others)
    colours = [*PALETTE[: table.shape[1] - 2], RAW]
    lines = [
        Line(names[name], table[name], colour, kind="bar")
        for name, colour in zip(table, colours, strict=False)
    ]
    lines.append(Line(whole, table["headline"], INK))
    said = (f"{names[key[1]]} ({formats.number(latest.at[key], 2, True)})" for key in largest)
    card = chart(
        view,
        "contributions",
        timeline(lines, frequency, narrow=view.narrow, decimals=2),
        table,
        title="Contributions to "
        + ("the annual rate" if annual else f"the change in each {frequency.unit}"),
        subtitle="Percentage points, unadjusted" + f", of what {whole} contributes" * bool(within),
        frequency=frequency,
        last=last_priced(parts),
        controls=[
            toolbar(choice(view, "over", "Change over", spans)),
            path,
            *(notice(note, "warning") for note in parts.notes_within(within)),
        ],
        below=notice(
            f"The largest {words.when(latest.index[0], frequency)}: {formats.listing(said)}.",
            "plain",
        )
        if len(latest)
        else None,
        note=[
            "The ",
            term("contribution", "contributions"),
            " add up to the headline. What is not explained comes from items that are left out, "
            "and from weights that differ from the publisher's own.",
        ],
        headings=names,
    )
    return [card, notice(" ".join(parts.notes[:5])) if parts.notes else None]


def _groups(parts: Components) -> dict[str, str]:
    """All that have members, each below its own group."""
    inner = [n for n in parts.levels.parents if n in parts.levels.members] if parts.levels else []
    names = dict.fromkeys(
        [*(n for n in parts.groups if n not in inner and parts.members(n)), *inner]
    )
    return {name: parts.titles[name] for name in names}


def _path(view: View, parts: Components, within: str) -> Content:
    """The way back up, and the groups to open next."""
    groups = _groups(parts)
    above = parts.levels.above(within) if parts.levels and within in parts.levels.parents else []
    steps = [
        button(
            parts.titles.get(name, "All items"),
            {"within": name or None},
            aria_pressed=name == within,
        )
        for name in ("", *above, within)[: None if within else 1]
    ]
    inside = {
        n: groups[n] for n in (parts.members(within) if within else parts.groups) if n in groups
    }
    opening = (
        select(view, "within", "Look inside", {within: "Choose…"} | inside) if inside else None
    )
    return toolbar(group("Level", steps, "segments") if within else None, opening)


def _fit(reading: Reading, parts: Components) -> str:
    """How far the basket can be trusted, which depends on the span."""
    worst = reading.shown(parts.contributions())["residual"].abs().max()
    if not worst >= words.VISIBLE:
        return ""
    return (
        f"In this span the weights miss the published annual rate by up to {worst:.1f} points, "
        "so the publisher's own index without these components can differ by about as much."
    )


def chooser(view: View, parts: Components) -> Content:
    """Check boxes for the groups, and for the items of one group at a time."""
    chosen = excluded(view, parts)
    tokens = [_token(name) for name in chosen]

    def boxes(shares: pd.Series) -> list[Content]:
        return [
            tick(
                f"{parts.titles[name]} ({share:.1f}%)",
                name in chosen,
                {"exclude": toggled(tokens, _token(name))},
            )
            for name, share in shares.items()
        ]

    larger = _groups(parts)
    opened = view.option("items_of", ["none", *larger])
    controls = [group("Leave out", boxes(parts.group_shares()), "ticks")]
    if larger:
        controls.append(select(view, "items_of", "Single items of", {"none": "No group"} | larger))
    if opened != "none":
        controls.append(
            group(
                "Leave out",
                boxes(parts.shares_of(parts.members(opened)).loc[lambda s: s > 0]),
                "ticks",
            )
        )
    if chosen:
        controls.append(button("Put all back", {"exclude": None}, "quiet"))
    return toolbar(*controls)


def exclusion(reading: Reading, view: View) -> Content:
    parts = parts_of(reading, view)
    chosen, controls = excluded(view, parts), chooser(view, parts)
    if not chosen:
        return [controls, empty("Tick the components to leave out.")]
    if len(parts.items_in(chosen)) == parts.basket.prices.shape[1]:
        return [controls, empty("Nothing is left of the basket. Put a component back.")]
    items, status = None, None
    try:
        items = items_of(parts, view)
        status = html.Div([notice(note) for note in items.notes])
    except Pending as pending:
        status = progress(view, pending)
    prices = parts.without(chosen, items)
    rates = rate_table(prices, reading.fiscal_start, reading.annualise)
    headline = rate_over(parts.headline, prices.frequency, 12)
    table = reading.shown(
        rates[["index", "adjusted", "yoy", "annualised_3m"]].assign(headline=headline)
    )
    if not table["index"].count():
        return [controls, empty("The components do not cover this span. Choose later dates.")]
    names = {"headline": "Headline", "annualised_3m": "Without, 3 months", "yoy": "Without, annual"}
    lines = [Line(names["headline"], table["headline"], RAW)]
    if items is not None:
        lines.append(Line(names["annualised_3m"], table["annualised_3m"], CONTRAST, 1.2, "dash"))
    lines.append(Line(names["yoy"], table["yoy"], width=2.5))
    left_out = formats.listing(parts.titles[name].lower() for name in chosen)
    if len(chosen) > 4:
        left_out = formats.count(len(chosen), "component")
    last, sentence = table["yoy"].last_valid_index(), None
    if last is not None:
        against = f", against {formats.percent(table.at[last, 'headline'])} for the whole basket."
        sentence = notice(
            [*words.annual_rate(table.at[last, "yoy"], last, prices.frequency), against], "plain"
        )
    return [
        controls,
        chart(
            view,
            "without",
            timeline(
                lines,
                prices.frequency,
                narrow=view.narrow,
                height=340,
                suffix="%",
                reference=reading.target_line,
            ),
            table,
            title=f"Without {left_out}",
            subtitle=f"The annual rate, and the adjusted rise over 3 months, {reading.how}",
            frequency=prices.frequency,
            last=last_priced(parts),
            below=sentence,
            note=_fit(reading, parts),
            headings=names,
        ),
        status,
    ]
