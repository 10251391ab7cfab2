"""The sentence and the report's three measures, then why the annual rate moved."""

import calendar
from functools import partial

import pandas as pd

from analytics.errors import DeseasonError, without_hints
from analytics.inflation.base_effects import move_between
from analytics.inflation.forms import AnnualRates
from analytics.inflation.prices import fiscal_years
from analytics.inflation.rates import ANNUALISED, rate_over
from analytics.series import formats
from analytics.series.frequency import Frequency
from analytics.workspace.kinds.inflation import has_components, is_price_index, published_total
from dashboard.components.chart import chart, range_control
from dashboard.components.controls import (
    choice,
    field,
    fold,
    other_settings,
    select,
    switch,
    toolbar,
)
from dashboard.components.states import guarded, notice
from dashboard.components.text import aside, figures, lead, term
from dashboard.elements import html
from dashboard.figures.style import GREEN, numbers
from dashboard.figures.timeline import Line, timeline
from dashboard.pages import nowcast
from dashboard.pages.inflation import base, components, core, measures, seasonal, words
from dashboard.pages.inflation.reading import FORMS, Reading, periods_on_offer, read, year_starts
from dashboard.view import Content, Page, View

BAR = "#9aa3ad"
_WHY_ITEMS = " to see what each item contributes, and measures of underlying inflation."


def _values(view: View) -> Content:
    return toolbar(select(view, "values", "The values are", FORMS))


def render(view: View) -> Content:
    try:
        reading = read(view)
    except AnnualRates as error:
        return [notice(without_hints(str(error)), "warning"), _values(view)]
    if not reading.shown(reading.rates)["index"].count():
        first = formats.period(reading.rates.index[0], reading.frequency)
        raise DeseasonError(
            f"There are no prices in that span. Choose dates from {first} to {reading.last}."
        )
    folds = [("measures", "Every measure", measures.render, "How volatile and how late each is")]
    if has_components(view.workspace, view.entry):
        folds += [
            ("components", "Components", components.contributions, "What drives the rate"),
            ("without", "Without some components", components.exclusion, "Such as food and energy"),
            ("core", "Underlying inflation", core.render, "Trimmed mean, median and breadth"),
        ]
    if any(item.special for item in reading.settings.components.values()):
        folds.append(("special", "Published core measures", core.published, "Special aggregates"))
    folds.append(
        ("seasonal", "Seasonality of prices", seasonal.render, "Peaks and troughs by year")
    )
    if reading.settings.official:
        folds.append(("official", "Against the official adjustment", core.official, ""))
    parts = [_opening, _trio] + (
        [base.split, base.outlook] if reading.rates["yoy"].count() > 1 else []
    )
    return [
        html.Div(other_settings(view)),
        html.Div(_values(view) if reading.notes or view.query.get("values") else None),
        html.Div(guarded(view, partial(parts[0], reading))),
        html.Div(nowcast.links(view, reading.adjustment.frequency)),
        *(html.Div(guarded(view, partial(part, reading))) for part in parts[1:]),
        *(
            fold(view, name, title, partial(part, reading), hint)
            for name, title, part, hint in folds
        ),
        aside(html.A("Add prices and weights", href=view.url("upload", open="basket")), _WHY_ITEMS)
        if view.visitor.editor and not has_components(view.workspace, view.entry)
        else None,
    ]


def _opening(reading: Reading, view: View) -> Content:
    frequency, rates = reading.frequency, reading.rates.loc[: reading.end]
    date = rates["index"].last_valid_index()
    move = move_between(rates["index"], frequency, end=date)
    notices = [notice(note) for note in reading.notes]
    if pd.isna(rate := rates.loc[date, "yoy"]):
        sentence = [
            f"There is no annual rate {words.when(date, frequency)}, since the price of a year "
            "before is not in the data."
        ]
    elif move is None:
        sentence = [*words.annual_rate(rate, date, frequency), "."]
    else:
        sentence = words.headline(move, frequency)
        if move.opposed(words.VISIBLE):
            misleads = words.misleads(move)
            notices.insert(0, notice(words.warning(move), "warning" if misleads else "info"))
    if (total := published_total(*view.past)) is not None and reading.by is None:
        theirs = rate_over(total, frequency, 12).get(date)
        text = "These are the components added up. The annual rate of the published total is"
        notices.append(notice(f"{text} {formats.percent(theirs)}.", "plain"))
    if "year" not in reading.adjustment.cycles:
        notices += [notice(note) for note in reading.adjustment.notes]
    latest, (column, short) = rates.loc[date], _short_run(frequency)

    def yearly(name: str) -> str:
        if pd.isna(latest[name]):
            return "A price that it needs is missing"
        return f"Adjusted; {formats.percent(latest[name])} {reading.how}"

    target = "" if reading.target is None else f"; the target is {reading.target:g}%"
    tiles = figures(
        (term("annual rate", "Annual rate"), formats.percent(rate), f"Unadjusted{target}"),
        (short, formats.percent(latest[column], 2, True), yearly(f"{column}_annualised")),
        (
            term("fixed base", _since(reading)),
            formats.percent(latest["fixed_base"], 2, True),
            yearly("fixed_base_annualised"),
        ),
    )
    return [lead(*sentence), *notices, tiles]


def _short_run(frequency: Frequency) -> tuple[str, str]:
    """The column and the name of the trio's second measure."""
    if frequency is Frequency.QUARTERLY:
        return "change", "Quarter on quarter"
    return "month" if frequency.per_year > 12 else "change", "Month on month"


def _since(reading: Reading) -> str:
    return f"Since the end of {calendar.month_name[(reading.fiscal_start - 2) % 12 + 1]}"


def _trio(reading: Reading, view: View) -> Content:
    frequency, (column, short) = reading.frequency, _short_run(reading.frequency)
    yearly = view.query.get("yearly") == "1"
    ending = "_annualised" * yearly
    names = {"yoy": "Annual rate", column + ending: short, f"fixed_base{ending}": _since(reading)}
    table = reading.shown(reading.rates)[["index", *names]]
    lines = [
        Line(short, table[column + ending], BAR, kind="bar"),
        Line(_since(reading), table[f"fixed_base{ending}"], GREEN, 1.5, "dash"),
        Line("Annual rate", table["yoy"], width=2.5),
    ]
    figure = timeline(
        lines, frequency, narrow=view.narrow, suffix="%", reference=reading.target_line
    )
    # The new start of each year is no fall, so the line breaks there.
    starts = fiscal_years(pd.DatetimeIndex(table.index), reading.fiscal_start).unique()[1:]
    breaks = pd.Series(float("nan"), starts - pd.Timedelta(hours=1))
    broken = pd.concat([lines[1].values, breaks]).sort_index()
    figure["data"][1] |= {"x": numbers(broken.index), "y": numbers(broken), "mode": "lines"}
    periods = periods_on_offer(reading.adjustment.frequency)
    target = "" if reading.target is None else f"{reading.target:g}"
    methods = {str(name): text.capitalize() for name, text in ANNUALISED.items()}
    controls = toolbar(
        select(view, "by", "Periods", periods, reading.by) if len(periods) > 1 else None,
        select(view, "fiscal", "Year starts in", year_starts(frequency), str(reading.fiscal_start)),
        field(view, "target", "Target, %", value=target, hint="None", empty="none"),
        choice(view, "annualise", "Annualise by", methods),
        switch(view, "yearly", "Draw annualised"),
    )
    return chart(
        view,
        "rates",
        figure,
        table,
        title="Three readings of inflation",
        subtitle="In percent. The annual rate is unadjusted; the other two are adjusted"
        + f" and {reading.how}" * yearly,
        frequency=frequency,
        last=reading.last,
        controls=controls,
        below=range_control(view, reading.rates.index, frequency),
        note=_gaps(table["index"], frequency),
        headings=names,
    )


def _gaps(index: pd.Series, frequency: Frequency) -> str:
    missing = index.index[index.isna()]
    if missing.empty:
        return ""
    if len(missing) > 3:
        names = formats.count(len(missing), frequency.unit)
    else:
        names = formats.listing(formats.period(date, frequency) for date in missing)
    verb = (
        "is missing, so the rates that need it"
        if len(missing) == 1
        else "are missing, so the rates that need them"
    )
    return f"{names} {verb} are missing too."


PAGE = Page("Inflation", render, applies=is_price_index)
