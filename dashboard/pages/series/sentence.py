"""The dated sentence with which the Series page opens."""

from dataclasses import replace

import pandas as pd
from dash import html

from analytics.adjustment.result import Adjustment
from analytics.aggregates.indirect import restored
from analytics.series import formats, temporal
from analytics.series.frequency import Frequency
from dashboard.components import verdict, weather
from dashboard.components.states import guarded
from dashboard.components.text import aside, lead, term
from dashboard.components.why import Compared
from dashboard.pages.series.display import Display
from dashboard.view import Content, View

# The share of the largest holiday's effect from which another is named beside it.
_WORTH_NAMING = 0.2


def _shown(view: View, result: Adjustment) -> tuple[Display, pd.DataFrame, Frequency, pd.Timestamp]:
    """With the table, its frequency and its last complete period."""
    table = result.history[["original", "adjusted"]]
    if weather.taken_out(result):
        table = table.assign(with_weather=restored(result, "weather"))
        table["with_weather"] = table["with_weather"].mask(table["adjusted"].isna())
    display = Display.of(view, result.frequency, result.observed)
    if display.aggregated:
        levels = display.levels(table, result.spec.week_label, result.labels.index)
        if len(complete := levels.index[(levels["complete"] == 1) & levels["adjusted"].notna()]):
            return display, levels, display.frequency, complete[-1]
    return display, table, result.frequency, result.observed.last_valid_index()


def compared(view: View, result: Adjustment) -> Compared | None:
    """The two periods of the opening sentence, unless they are single rows."""
    display, _, frequency, end = _shown(view, result)
    dates = result.history.index[~result.closed]
    if frequency is not result.frequency:
        rule = {Frequency.WEEKLY: "W-SUN"}.get(frequency, frequency.unit[0].upper())
        spans = [
            temporal.shares_in(
                dates, result.frequency, end.to_period(rule) - back, result.spec.week_label
            )
            for back in (1, 0)
        ]
        if display.how == "last":
            spans = [pd.Series(1.0, span.index[-1:]) for span in spans]
        ends = [(end.to_period(rule) - back).end_time for back in (1, 0)]
        total = display.how == "sum"
    elif "week" not in frequency.periods:
        return None
    else:
        frequency, ends, total = Frequency.WEEKLY, [end - pd.Timedelta(weeks=1), end], False
        spans = [
            pd.Series(1.0, dates[(dates > last - pd.Timedelta(weeks=1)) & (dates <= last)])
            for last in ends
        ]
    if not len(spans[0]):
        return None
    words = "the week to " * (frequency is Frequency.WEEKLY)
    first, second = (words + formats.period(each, frequency) for each in ends)
    return Compared((spans[0], spans[1]), (first, second), total)


def opening(view: View, result: Adjustment) -> Content:
    display, table, frequency, end = _shown(view, result)
    adjusted = temporal.latest_move(table["adjusted"], frequency, end)
    raw = temporal.latest_move(table["original"][table["adjusted"].notna()], frequency, end)
    starts = frequency is result.frequency and result.spec.week_label == "start"
    when, before = _span(adjusted, frequency, starts)
    calendar = result.spec.calendar != "none" or result.history["calendar"].nunique() > 1
    causes = ["season", *["calendar"] * calendar, *["weather"] * ("with_weather" in table)]
    taken = formats.listing(causes) if len(causes) > 1 else "the season"
    sentence = [
        f"{when}, with {taken} taken out, the figure ",
        "averaged " if adjusted.start < adjusted.end else "was ",
        html.Strong(_amount(view, adjusted, frequency)),
    ]
    unit = "%" if display.percent else " points" * view.entry.is_rate
    if pd.notna(adjusted.previous):
        sentence += [", ", html.Strong(_moved(adjusted, unit)), f" on {before}"]
    if "with_weather" in table and pd.notna(adjusted.previous):
        whole = temporal.latest_move(table["with_weather"], frequency, end)
        said = _weather_part(view, result, whole, adjusted, unit)
        published = guarded(view, lambda view: _published(view, _moved(whole, unit), unit))
        return [lead(*sentence, ". ", said, verdict.caveat(view, view.job())), published]
    names = _holidays(result, adjusted) if frequency is result.frequency else []
    return [
        lead(*sentence, ".", verdict.caveat(view, view.job())),
        _contrast(raw, adjusted, unit, names, calendar),
    ]


def _published(view: View, left_in: str, unit: str) -> Content:
    """A reader who unticks the weather would otherwise find two figures for one thing."""
    plain = replace(view, query={**view.query, "weather": ""})
    _, table, frequency, end = _shown(plain, plain.adjustment())
    if (moved := _moved(temporal.latest_move(table["adjusted"], frequency, end), unit)) == left_in:
        return None
    return aside(f"The published figure is {moved}: its season is estimated without temperatures.")


def _weather_part(
    view: View, result: Adjustment, whole: temporal.Move, rest: temporal.Move, unit: str
) -> str:
    """Such as: With the weather left in it was up 4.1%, of which 3.2 points were the cold."""
    if unit == "%":
        change, part = whole.percent, whole.percent - rest.percent
        size = formats.number(abs(part), 1 if abs(change) >= 0.1 else 2)
    else:
        change, part = whole.difference, whole.difference - rest.difference
        size = formats.number(abs(part), 2 if unit else formats.decimals_for(whole.level))
    if not size.strip("0.,"):
        return "The weather made no difference to that."
    dates = result.observed.dropna().index
    quoted = compared(view, result)
    spans = quoted.spans if quoted else (pd.Series(1.0, dates[-2:-1]), pd.Series(1.0, dates[-1:]))
    cause, size = weather.cause(result, spans), size + " points" * bool(unit)
    if 0 < part / (change or 1) <= 1:
        share = f", of which {size} {'were' if unit else 'was'} {cause}"
    else:
        share = f": {cause} {'added' if part > 0 else 'took off'} {size}"
    return f"With the weather left in it was {_moved(whole, unit)}{share}."


def _span(move: temporal.Move, frequency: Frequency, starts: bool) -> tuple[str, str]:
    if frequency in (Frequency.MONTHLY, Frequency.QUARTERLY):
        return f"In {formats.period(move.end, frequency)}", f"the {frequency.unit} before"
    edge = "from" if starts and frequency is Frequency.WEEKLY else "to"
    return f"In the week {edge} {formats.day(move.end)}", "the week before"


def _amount(view: View, move: temporal.Move, frequency: Frequency) -> str:
    units, figure = view.entry.units, formats.number(move.level)
    if any(sign in units for sign in ",=(") or units.lower().startswith("index"):
        return figure
    if units == "%":
        return f"{figure}%"
    flow = move.start < move.end and view.entry.aggregation == "sum"
    rate = ("an hour" if frequency is Frequency.HOURLY else "a day") if flow else ""
    return " ".join(filter(None, [figure, units, rate]))


def _moved(move: temporal.Move, unit: str) -> str:
    # A small share of a large total, such as of all jobs, can still be news.
    if unit == "%" and abs(move.percent) >= 0.005:
        size = formats.percent(abs(move.percent), 1 if abs(move.percent) >= 0.1 else 2)
    else:
        unit = unit.strip("%")
        size = formats.number(abs(move.difference), 2 if unit else formats.decimals_for(move.level))
    if not size.strip("0.,%"):
        return "unchanged"
    return f"{'up' if move.difference > 0 else 'down'} {size.removesuffix('%')}{unit}"


def _holidays(result: Adjustment, move: temporal.Move) -> list[str]:
    """Those of the two compared spans that weigh most, if they would show in a rounded figure."""
    calendar = result.history["calendar"].loc[: move.end]
    calendar = calendar[~result.closed[: len(calendar)]]
    compared = calendar.iloc[-2 * int((calendar.index >= move.start).sum()) :]
    scale = 1 if result.transform == "log" else abs(move.level)
    usual, sizes = calendar.median(), dict[str, float]()
    for date, label in result.labels[result.labels.index >= compared.index[0]].items():
        if (size := abs(compared.get(date, usual) - usual)) > 0.001 * scale:
            sizes[label] = sizes.get(label, 0) + size
    chief = sorted(sizes, key=sizes.__getitem__)[-3:]
    labels = [n for n in sizes if n in chief and sizes[n] > _WORTH_NAMING * sizes[chief[-1]]]
    return list(
        dict.fromkeys(str(each) for label in labels for each in result.occasions_of(label))
    )[:3]


def _contrast(
    raw: temporal.Move, move: temporal.Move, unit: str, names: list[str], calendar: bool
) -> Content:
    if pd.isna(move.previous):
        return None
    if raw.gaps:
        return aside(
            "Some raw figures of these periods are missing, and were ", term("imputed"), "."
        )
    said = ["The ", term("raw"), f" figure was {_moved(raw, unit)}"]
    if _moved(raw, unit) == _moved(move, unit):
        return aside(*said, " as well.")
    including = f", which here include {formats.listing(names)}" if names else ""
    usual = ["the ", term("season")]
    if calendar:
        usual = [term("season"), " and ", term("calendar effect", "calendar")]
    return aside(*said, ". The difference is the usual effect of ", *usual, f"{including}.")
