"""Every measure of the report, with its volatility, its lag, its merit and its fault."""

from analytics.inflation.measures import compare_measures, measures_for
from analytics.series import formats
from dashboard.components.chart import chart
from dashboard.components.controls import tick, toggled
from dashboard.components.downloads import download_menu, shown_links
from dashboard.components.tables import table
from dashboard.components.text import aside, facts
from dashboard.figures.profiles import DASHES
from dashboard.figures.style import PALETTE
from dashboard.figures.timeline import Line, timeline
from dashboard.pages.inflation.reading import Reading
from dashboard.view import Content, View


def render(reading: Reading, view: View) -> Content:
    measures = measures_for(reading.prices)
    drawn = [name for name in view.items("measures") if name in measures] or [
        "yoy",
        "annualised_6m",
    ]
    shown = reading.shown(reading.rates)
    lines = [
        Line(measures[name].title, shown[name], PALETTE[n % len(PALETTE)], 2, DASHES[n % 4])
        for n, name in enumerate(drawn)
    ]
    comparison = compare_measures(reading.prices, reading.rates.loc[: reading.end])
    rows = [
        [
            tick(measure.title, name in drawn, {"measures": toggled(drawn, name)}),
            formats.percent(found.latest, 2),
            formats.number(found.volatility, 2),
            formats.number(found.age, 1),
            formats.number(found.lag, 1, True),
            f"{measure.merit}. {measure.fault}.",
        ]
        for (name, measure), found in zip(measures.items(), comparison.itertuples(), strict=True)
    ]
    head = ["Measure", "Latest", "Volatility", "Age", "Lag", "Merit and fault"]
    turns = formats.count(
        int(comparison.loc["yoy", "turns"]), "peak or trough", "peaks and troughs"
    )
    # On a phone the words go under the table.
    kept = len(head) - view.narrow
    merits = [
        (measure.title, row[-1]) for measure, row in zip(measures.values(), rows, strict=True)
    ]
    return [
        chart(
            view,
            "measures",
            timeline(
                lines,
                reading.frequency,
                narrow=view.narrow,
                height=340,
                suffix="%",
                reference=reading.target_line,
            ),
            shown[drawn],
            title="The measures side by side",
            subtitle=f"In percent, where so named {reading.how}. Tick others below",
            frequency=reading.frequency,
            last=reading.last,
            headings={name: measure.title for name, measure in measures.items()},
        ),
        table("Measures of inflation", head[:kept], [row[:kept] for row in rows], (1, 2, 3, 4)),
        aside(
            "Volatility is the standard deviation over the whole series, in points. Age is how "
            "many months back the middle of the measured span lies. Lag is how many months after "
            f"the annual rate the measure turned, at the median of {turns}; a minus is earlier. "
            "All but the annual rates use the adjusted index."
        ),
        facts(merits) if view.narrow else None,
        download_menu(
            shown_links(view, "all-measures", reading.rates, label="Every measure and date"),
            shown_links(view, "comparison", comparison, label="This table"),
        ),
    ]
