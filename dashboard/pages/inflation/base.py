"""Base effect and momentum, looking back and a year ahead."""

import pandas as pd

from analytics.inflation.base_effects import annual_rate_paths, move_between, recent_pace
from analytics.series import formats
from dashboard.components.chart import chart
from dashboard.components.controls import choice, field, toolbar
from dashboard.components.states import notice
from dashboard.components.text import term
from dashboard.figures.style import ACCENT, CONTRAST, GREEN, INK, MUTED
from dashboard.figures.timeline import Line, timeline
from dashboard.pages.inflation import words
from dashboard.pages.inflation.reading import BASES, Reading
from dashboard.view import Content, View

# Over more than a year the base effect would be no more than the old rate itself.
LONGEST_SPAN = pd.DateOffset(months=12)
HALF_YEAR = pd.DateOffset(months=6)
_STYLES = {
    "yoy": (ACCENT, 2.5, "solid"),
    "flat": (MUTED, 2.0, "dot"),
    "recent": (CONTRAST, 2.0, "dash"),
    "chosen": (GREEN, 2.0, "dashdot"),
}


def split(reading: Reading, view: View) -> Content:
    frequency = reading.frequency
    table = reading.shown(reading.rates)[["base_effect", "momentum"]]
    table = table.assign(total=table["base_effect"] + table["momentum"])
    # More bars than this cannot be told apart.
    table = table.loc[table["total"].first_valid_index() :].iloc[-130:]
    lines = [
        Line("Momentum", table["momentum"], ACCENT, kind="bar"),
        Line("Base effect", table["base_effect"], "#e0a178", kind="bar"),
        Line("Change in the annual rate", table["total"], INK, 1.5),
    ]
    start = (
        reading.start if reading.start >= reading.end - LONGEST_SPAN else reading.end - HALF_YEAR
    )
    values = reading.rates["adjusted" if reading.adjusted_base else "index"]
    move = move_between(values, frequency, start, reading.end)
    return chart(
        view,
        "base",
        timeline(lines, frequency, narrow=view.narrow, height=340, decimals=2),
        table,
        title="Why the annual rate moved",
        subtitle=f"Percentage points from one {frequency.unit} to the next, on the "
        f"{'adjusted' if reading.adjusted_base else 'unadjusted'} index",
        frequency=frequency,
        last=reading.last,
        controls=toolbar(choice(view, "base", "Index", BASES)),
        below=move and notice(words.span(move, frequency), "plain"),
        note=[
            "The ",
            term("base effect"),
            " is the move that would have come had prices stood still. Choose a span of up to a "
            "year to have it split as a whole.",
        ],
        headings={"total": "Change in the annual rate"},
    )


def outlook(reading: Reading, view: View) -> Content:
    prices, frequency, pace = reading.prices, reading.frequency, view.number("pace")
    paths = annual_rate_paths(prices, pace)
    past = reading.rates["yoy"].loc[paths.index[0] - pd.DateOffset(years=2) :].dropna()
    past = reading.rates["yoy"].loc[past.index[0] :] if len(past) else past
    names = {
        "yoy": "Annual rate so far",
        "flat": "Flat prices",
        "recent": f"Recent pace, {formats.percent(recent_pace(prices))} a year",
        "chosen": f"Your pace, {formats.percent(pace)} a year",
    }
    table = pd.concat([past, paths], axis=1, sort=True).rename_axis("date")
    lines = [Line(names[name], values, *_STYLES[name]) for name, values in table.items()]
    return chart(
        view,
        "outlook",
        timeline(
            lines,
            frequency,
            narrow=view.narrow,
            height=340,
            suffix="%",
            reference=reading.target_line,
            zoomable=False,
        ),
        table,
        title="Where base effects lead next",
        subtitle="The annual rate in percent, if adjusted prices stay flat or keep a pace",
        frequency=frequency,
        last=reading.last,
        controls=toolbar(field(view, "pace", "Your pace, % a year", hint="2")),
        note="This is arithmetic and no forecast. The recent pace is that of the last three "
        "months, compounded. A gap is a price that was missing a year before.",
        headings=names,
    )
