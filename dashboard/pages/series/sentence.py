"""The dated sentence with which the Series page opens."""

import pandas as pd
from dash import html

from analytics.adjustment.result import Adjustment
from analytics.series import temporal
from analytics.series.frequency import Frequency
from dashboard import formats
from dashboard.components import verdict
from dashboard.components.text import aside, lead, term
from dashboard.pages.series.display import Display
from dashboard.view import Content, View


def opening(view: View, result: Adjustment) -> Content:
    table = result.history[["original", "adjusted"]]
    display = Display.of(view, result.frequency, result.observed)
    frequency, end = result.frequency, result.observed.last_valid_index()
    if display.aggregated:
        levels = display.levels(table, result.spec.week_label, result.labels.index)
        if len(complete := levels.index[(levels["complete"] == 1) & levels["adjusted"].notna()]):
            table, frequency, end = levels, display.frequency, complete[-1]
    adjusted = temporal.latest_move(table["adjusted"], frequency, end)
    raw = temporal.latest_move(table["original"][table["adjusted"].notna()], frequency, end)
    starts = frequency is result.frequency and result.spec.week_label == "start"
    when, before = _span(adjusted, frequency, starts)
    sentence = [
        f"{when}, with season and calendar taken out, the figure ",
        "averaged " if adjusted.start < adjusted.end else "was ",
        html.Strong(_amount(view, adjusted, frequency)),
    ]
    if pd.notna(adjusted.previous):
        sentence += [", ", html.Strong(_moved(adjusted, display.percent)), f" on {before}"]
    names = _holidays(result, adjusted) if frequency is result.frequency else []
    return [
        lead(*sentence, ".", verdict.caveat(view, view.job())),
        _contrast(raw, adjusted, display.percent, names),
    ]


def _span(move: temporal.Move, frequency: Frequency, starts: bool) -> tuple[str, str]:
    if frequency in (Frequency.MONTHLY, Frequency.QUARTERLY):
        return f"In {formats.period(move.end, frequency)}", f"the {frequency.unit} before"
    edge = "from" if starts and frequency is Frequency.WEEKLY else "to"
    return f"In the week {edge} {formats.day(move.end)}", "the week before"


def _amount(view: View, move: temporal.Move, frequency: Frequency) -> str:
    units, figure = view.entry.units, formats.number(move.level)
    if any(sign in units for sign in ",=(") or units.lower().startswith("index"):
        return figure
    flow = move.start < move.end and view.entry.aggregation == "sum"
    rate = ("an hour" if frequency is Frequency.HOURLY else "a day") if flow else ""
    return " ".join(filter(None, [figure, units, rate]))


def _moved(move: temporal.Move, percent: bool) -> str:
    # A small share of a large total, such as of all jobs, can still be news.
    if percent and abs(move.percent) >= 0.005:
        size = formats.percent(abs(move.percent), 1 if abs(move.percent) >= 0.1 else 2)
    else:
        size = formats.number(abs(move.difference), formats.decimals_for(move.level))
    if not size.strip("0.,%"):
        return "unchanged"
    return f"{'up' if move.difference > 0 else 'down'} {size}"


def _holidays(result: Adjustment, move: temporal.Move) -> list[str]:
    """Those of the two compared spans whose effect would show in a rounded figure."""
    calendar = result.history["calendar"].loc[: move.end]
    calendar = calendar[~result.closed[: len(calendar)]]
    compared = calendar.iloc[-2 * int((calendar.index >= move.start).sum()) :]
    scale = 1 if result.transform == "log" else abs(move.level)
    felt = compared.index[(compared - calendar.median()).abs() > 0.001 * scale]
    labels = result.labels[result.labels.index.isin(felt)]
    return list(dict.fromkeys(name for label in labels for name in label.split("; ")))[:3]


def _contrast(raw: temporal.Move, move: temporal.Move, percent: bool, names: list[str]) -> Content:
    if pd.isna(move.previous):
        return None
    if raw.gaps:
        return aside(
            "Some raw figures of these periods are missing, and were ", term("imputed"), "."
        )
    said = ["The ", term("raw"), f" figure was {_moved(raw, percent)}"]
    if _moved(raw, percent) == _moved(move, percent):
        return aside(*said, " as well.")
    including = f", which here include {formats.listing(names)}" if names else ""
    usual = [term("season"), " and ", term("calendar effect", "calendar")]
    return aside(*said, ". The difference is the usual effect of ", *usual, f"{including}.")
