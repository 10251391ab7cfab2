"""Spectrum, autocorrelations, the irregular by date, and the days around a holiday."""

from typing import Any

import pandas as pd

from analytics.diagnostics import pictures
from analytics.series.frequency import Frequency
from dashboard.components.chart import chart
from dashboard.components.controls import choice, field, select, toolbar
from dashboard.components.states import empty
from dashboard.figures.grids import heat_map
from dashboard.figures.profiles import by_age, profile
from dashboard.figures.style import CONTRAST, RAW
from dashboard.figures.timeline import Line
from dashboard.pages.diagnostics.shared import deviation_units, last_period, picture
from dashboard.view import Content, View

_HEADINGS = {"original": "Raw"}
_HOLIDAY_SERIES = {"unseasonal": "Without season", "original": "Raw", "adjusted": "Adjusted"}
_GRAIN = {Frequency.WEEKLY: "week", Frequency.MONTHLY: "month", Frequency.QUARTERLY: "quarter"}


def spectrum(view: View) -> Content:
    result, power = view.adjustment(), picture(view, pictures.spectra)
    if power.isna().all(axis=None):
        return empty("The series never changes pace, so it has no spectrum.")
    cycles = pictures.cycle_frequencies(result)
    rules = {n * turns: "" for turns in cycles.values() for n in range(2, 7)}
    rules |= {turns: cycle.capitalize() for cycle, turns in cycles.items()}
    rules = {turns: name for turns, name in rules.items() if turns <= 1.05 * power.index[-1]}
    lines = [
        Line("Raw", power["original"], RAW, 1.5),
        Line("Adjusted", power["adjusted"], width=1.5),
    ]
    scale = {"type": "log", "dtick": 1, "tickformat": ","} if result.frequency.per_year > 12 else {}
    return chart(
        view,
        "spectrum",
        profile(lines, across="Cycles a year", xaxis={"hoverformat": ",.2f"} | scale, rules=rules),
        power,
        title="Spectrum before and after",
        subtitle="How strong each rhythm is in the changes of the series, in decibels",
        last=last_period(result),
        note="Seasonality shows as peaks on the dotted lines, at each cycle and its multiples. "
        "The adjusted series should have none there.",
        headings=_HEADINGS,
    )


def irregular(view: View) -> Content:
    result, values = view.adjustment(), picture(view, pictures.irregular_calendar)
    units, suffix = deviation_units(view)
    grain = _GRAIN.get(result.frequency, "day")
    grid = pictures.by_year(values, result.frequency)
    axis: dict[str, Any] = {
        "tickformat": "%b",
        "dtick": "M3" if view.narrow else "M1",
        "ticklabelmode": "period",
    }
    stamp = {"month": "%B", "quarter": "Q%q"}.get(grain, "%-d %B")
    if result.frequency.per_year <= 12:
        axis = {"tickformat": "%b" if grain == "month" else "Q%q", "tickvals": list(grid.columns)}
    figure = heat_map(
        grid,
        narrow=view.narrow,
        suffix=suffix,
        row_height=max(min(360 // len(grid), 36), 5),
        xaxis=axis,
        hover=f"%{{x|{stamp}}} %{{y}}",
    )
    return chart(
        view,
        "irregular",
        figure,
        values.to_frame(),
        title=f"The irregular, {grain} by {grain}",
        subtitle=f"With one-off outliers, in {units}",
        frequency=Frequency.DAILY if grain == "day" else result.frequency,
        last=last_period(result),
        note="Scattered colour is noise. A column of one colour, or the same spot each year, is "
        "season or a holiday that was missed.",
    )


def correlogram(view: View) -> Content:
    result = view.adjustment()
    table, limit = picture(view, pictures.correlogram)
    lines = [
        Line("Raw", table["original"], RAW, kind="bar"),
        Line("Adjusted", table["adjusted"], kind="bar"),
    ]
    if "residuals" in table:
        lines.append(Line("Residuals", table["residuals"], CONTRAST, 1.2))
    return chart(
        view,
        "autocorrelations",
        profile(lines, across=f"Lag in {result.frequency.unit}s", limit=limit),
        table,
        title="Autocorrelations",
        subtitle="Of the changes in the raw and the adjusted series, and of the model's residuals",
        last=last_period(result),
        note="Pure noise stays in the grey band at 19 lags out of 20. Positive bars at whole "
        "cycles are seasonality.",
        headings=_HEADINGS,
    )


def holiday(view: View) -> Content:
    result = view.adjustment()
    occasions = picture(view, pictures.occasions)
    names = {name: name for name in occasions} | {"date": "Any date"}
    name = view.option("holiday", names)
    column = view.option("holiday_series", _HOLIDAY_SERIES)
    stage = choice(view, "holiday_series", "Series", _HOLIDAY_SERIES)
    controls = [select(view, "holiday", "Holiday", names), stage]
    if name == "date":
        date = view.date("holiday_date") or result.history.index[-1].tz_localize(None)
        days, name = pictures.every_year(result, date), f"{date.day} {date:%B}"
        controls.insert(1, field(view, "holiday_date", "Date", "date", f"{date:%Y-%m-%d}"))
    else:
        days = occasions[name]
    table = pictures.around(result, days, column)
    grain = _GRAIN.get(result.frequency, "day")
    label = "%Y (%a %d %b)" if grain == "day" else "%Y (%d %b)"
    years = list(pd.DatetimeIndex(table.columns).strftime(label))
    units, suffix = deviation_units(view)
    axis = {"dtick": 2 if view.narrow and grain == "day" else 1, "tickangle": 0, "tick0": 0}
    across = f"{grain.capitalize()}s before and after"
    return chart(
        view,
        "holiday",
        profile(by_age(years, table), suffix=suffix, across=across, xaxis=axis, rules={0: ""}),
        table.set_axis(years, axis=1),
        title=f"Around {name}, year by year",
        subtitle=f"Against the trend, in {units}. Earlier years are grey",
        last=last_period(result),
        controls=toolbar(*controls),
        note="Without season, what shows is the holiday's own effect, and how it depends on the "
        "weekday. In the adjusted series the years should scatter around zero.",
    )
