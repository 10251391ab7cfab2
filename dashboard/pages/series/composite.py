"""What the Series page shows for a composite index: the index and what drives it."""

import pandas as pd

from analytics.monitoring import wording
from analytics.monitoring.composite import WEAK, Composite
from analytics.monitoring.quote import Quote
from analytics.series import formats
from analytics.series.frequency import Frequency
from analytics.workspace.kinds import composites
from dashboard.components import quoted
from dashboard.components.chart import chart, range_control
from dashboard.components.downloads import full_table_links
from dashboard.components.states import notice
from dashboard.components.tables import table
from dashboard.components.text import aside, lead, section, term
from dashboard.figures.style import INK, PALETTE, translucent
from dashboard.figures.timeline import Line, timeline
from dashboard.figures.window import within
from dashboard.pages.series.display import quote_on
from dashboard.view import Content, View

WEEKLY = Frequency.WEEKLY


def render(view: View) -> Content:
    index = view.adjustment().history["original"].rename(composites.INDEX)
    quote = quote_on(view, view.adjustment())
    # A release holds the index alone.
    if view.query.get("release"):
        return [
            _sentence(quote, None),
            _chart(view, quote, index, pd.DataFrame(index=index.index)),
            quoted.changes(view, quote),
        ]
    variant = {"as_of": view.query.get("as_of", "")}
    composite = composites.composite_job(*view.past, variant).result()
    unfetched = composites.CompositeIndex(view.entry).unfetched(view.workspace)
    lacking = [*composite.missing(), *(f"{each.title} (not fetched)" for each in unfetched)]
    parts = composite.contributions
    if composite.constant:
        parts = parts.assign(**{composites.CONSTANT: composite.constant})
    return [
        _sentence(quote, composite),
        quoted.warnings(view, quote),
        notice(f"The latest week is estimated without: {'; '.join(lacking)}.", "warning")
        if lacking
        else None,
        notice(WEAK, "warning") if composite.weak else None,
        _chart(view, quote, index, parts),
        quoted.changes(view, quote),
        _inputs(composite),
    ]


def _sentence(quote: Quote, composite: Composite | None) -> Content:
    said = quoted.stressed(wording.sentences(quote))
    if composite:
        latest = composite.contributions.loc[quote.after.date].dropna()
        name = latest.abs().idxmax()
        said.append(
            f" The largest part, {formats.number(latest[name], 2, True)}, came from {name}."
        )
    return lead(*said)


def _chart(view: View, quote: Quote, index: pd.Series, parts: pd.DataFrame) -> Content:
    shown = within(view, pd.concat([index, parts], axis=1), WEEKLY)
    bars = [
        Line(name, shown[name], translucent(PALETTE[n % len(PALETTE)], 0.6), kind="bar")
        for n, name in enumerate(parts)
    ]
    return chart(
        view,
        "series",
        timeline(
            [*bars, Line("Index", shown[composites.INDEX], INK, 1.6)],
            WEEKLY,
            narrow=view.narrow,
            decimals=2,
        ),
        shown,
        title=view.entry.title,
        subtitle=f"Weekly index{' and contributions' * bool(bars)}, {view.entry.units}".rstrip(
            ", "
        ),
        frequency=WEEKLY,
        last=wording.data_to(quote, index.index[-1]),
        below=range_control(view, index.index, WEEKLY),
        note=["The first ", term("principal component"), " of the inputs' growth over 13 weeks."],
        downloads=[full_table_links(view)],
    )


def _inputs(composite: Composite) -> Content:
    rows = [
        [
            name,
            formats.number(composite.loadings[name], 2, signed=True),
            formats.number(values.iloc[-1], 2, signed=True),
            formats.day(values.last_valid_index(), short=True),
        ]
        for name, values in composite.contributions.items()
    ]
    fit = "" if composite.fit is None else f" It accounts for {composite.fit:.0%} of the target's."
    weeks = formats.count(composite.extreme, "week")
    calm = f" {weeks} in and around extreme episodes have no say in that." * bool(composite.extreme)
    return section(
        "Inputs",
        aside(f"The index holds {composite.explained:.0%} of the inputs' variance.{fit}{calm}"),
        table(
            "Inputs",
            ["Indicator", term("loading", "Loading"), "Latest contribution", "Last week"],
            rows,
            [1, 2],
        ),
    )
