"""The seasonal pattern itself: weekly profiles through the year, and SI ratios."""

import calendar

import pandas as pd

from analytics.diagnostics import pictures
from analytics.series import formats
from analytics.series.frequency import Frequency
from dashboard.components.chart import chart
from dashboard.components.controls import choice, field, toolbar
from dashboard.components.text import term
from dashboard.figures.grids import heat_map
from dashboard.figures.profiles import DASHES, panels, profile
from dashboard.figures.style import CONTRAST, MUTED, PALETTE
from dashboard.figures.timeline import Line, Marks, timeline
from dashboard.pages.diagnostics.shared import deviation_units, last_period, picture
from dashboard.view import Content, View

# As many dots as a browser draws at once.
MOST_DOTS = 3000
_STAGES = {"original": "Raw", "adjusted": "Adjusted"}
_SI_NOTE = [
    "The dots are the ",
    term("SI ratio", "SI ratios"),
    ". The factor should run through their middle, without chasing single ones.",
]


def week_profiles(view: View) -> Content:
    result = view.adjustment()
    column = view.option("week_series", _STAGES)
    units, suffix = deviation_units(view)
    days = picture(view, pictures.week_profiles, column)
    lines = [
        Line(name[:3], days[name], PALETTE[n], dash=DASHES[n % 4]) for n, name in enumerate(days)
    ]
    subtitle = f"Against the mean of the surrounding week, without holidays, in {units}"
    weekdays = chart(
        view,
        "weekdays",
        profile(lines, suffix=suffix),
        days,
        title="Each weekday through the year",
        subtitle=subtitle,
        last=last_period(result),
        controls=toolbar(choice(view, "week_series", "Series", _STAGES)),
        note="A line that bends means that the weekday pattern depends on the season. After "
        "adjustment all should lie near zero.",
    )
    if result.frequency is not Frequency.HOURLY:
        return weekdays
    hours = picture(view, pictures.week_profiles, column, True)
    noons = [name for name in hours if name.endswith("12:00")]
    axis = {"tickvals": noons, "ticktext": [name[:3] for name in noons]}
    return [
        weekdays,
        chart(
            view,
            "hours",
            heat_map(hours, narrow=view.narrow, suffix=suffix, xaxis=axis, row_height=24),
            hours.T.rename_axis("hour"),
            title="Each hour of the week through the year",
            subtitle=subtitle,
            last=last_period(result),
        ),
    ]


def si_ratios(view: View) -> Content:
    result = view.adjustment()
    offered = [cycle for cycle in result.frequency.periods if cycle != "month"]
    cycles = {str(cycle): formats.CYCLE_NAMES[cycle] for cycle in offered}
    cycle = offered[list(cycles).index(view.option("si", cycles))]
    control = choice(view, "si", "Cycle", cycles) if len(cycles) > 1 else None
    if cycle == "year" and result.frequency.per_year > 12:
        return _across_years(view, control)
    table = pictures.si_ratios(result, cycle).dropna().iloc[-MOST_DOTS:].rename_axis("date")
    dates = pd.DatetimeIndex(table.index)
    if cycle == "day":
        panel, names = dates.hour, {hour: f"{hour}" * (hour % 3 == 0) for hour in range(24)}
    elif cycle == "week":
        panel = dates.day_of_week
        names = {day: calendar.day_abbr[day] for day in sorted(set(panel))}
    elif result.frequency is Frequency.QUARTERLY:
        panel, names = dates.quarter, {quarter: f"Q{quarter}" for quarter in range(1, 5)}
    else:
        panel, names = dates.month, {month: calendar.month_abbr[month] for month in range(1, 13)}
    units, suffix = deviation_units(view)
    first = formats.period(dates[0], result.frequency)
    return chart(
        view,
        "si",
        panels(
            table["seasonal"].rename("Factor"),
            table["si"].rename("SI ratio"),
            panel,
            names,
            suffix=suffix,
        ),
        table,
        title=f"SI ratios: {formats.CYCLE_NAMES[cycle].lower()}",
        subtitle=f"In {units}. Each panel runs from {first} to the latest data",
        frequency=result.frequency,
        last=last_period(result),
        controls=toolbar(control),
        note=_SI_NOTE,
        headings={"si": "SI ratio", "seasonal": "Factor"},
    )


def _across_years(view: View, control: Content) -> Content:
    result = view.adjustment()
    date = view.date("si_date") or result.history["original"].last_valid_index().tz_localize(None)
    table = pictures.annual_si_ratios(result, date).rename_axis("date")
    units, suffix = deviation_units(view)
    dots = {
        "si": ("SI ratio", "circle", MUTED),
        "si_nearer": ("Nearer week (52, 104, …)", "circle", MUTED),
        "si_farther": ("Farther week (53, 105, …)", "diamond", CONTRAST),
    }
    shown = {name: style for name, style in dots.items() if name in table}
    lines = [Line("Factor", table["seasonal"])]
    lines += [Line(text, table[name], colour, 0) for name, (text, _, colour) in shown.items()]
    marks = [
        Marks(text, table[name].dropna(), [""] * table[name].count(), symbol, colour)
        for name, (text, symbol, colour) in shown.items()
    ]
    weekly = result.frequency is Frequency.WEEKLY
    figure = timeline(
        lines, Frequency.DAILY, narrow=view.narrow, suffix=suffix, marks=marks, zoomable=False
    )
    return chart(
        view,
        "si",
        figure,
        table,
        title=f"SI ratios: {'the week of ' * weekly}{date.day} {date:%B} in each year",
        subtitle=f"In {units}"
        + ". A year is 52.18 weeks, so two weeks of each year inform the factor" * weekly,
        last=last_period(result),
        controls=toolbar(control, field(view, "si_date", "Date", "date", f"{date:%Y-%m-%d}")),
        note=_SI_NOTE,
        headings={name: style[0] for name, style in dots.items()} | {"seasonal": "Factor"},
    )
