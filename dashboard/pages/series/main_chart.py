"""The raw series, the adjusted one and the trend, with the controls that restate them."""

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from analytics.adjustment.registry import METHODS, methods_for
from analytics.adjustment.result import Adjustment, Span
from analytics.monitoring.display import HOWS, Display
from analytics.monitoring.periods import weather_taken_out
from analytics.series import formats
from analytics.series.frequency import Frequency
from analytics.series.grid import regularize
from dashboard.components import controls, route, weather
from dashboard.components.chart import chart, range_control
from dashboard.components.downloads import full_table_links
from dashboard.components.states import guarded
from dashboard.components.text import term
from dashboard.figures.style import ACCENT, CONTRAST, GREEN, INK, RAW, Figure
from dashboard.figures.timeline import Line, Marks, timeline
from dashboard.figures.window import within
from dashboard.keeping import kept
from dashboard.pages.series.display import display_of, measures_for, periods_for
from dashboard.view import Content, View

_LAYERS = {"raw": "Raw", "trend": "Trend", "band": "95% band"}
_NAMES = {"original": "Raw", "lower": "Lower 95% limit", "upper": "Upper 95% limit"}


class _Whole(NamedTuple):
    """All of the chart that does not depend on the span."""

    table: pd.DataFrame
    names: dict[str, str]
    display: Display
    last: str
    marks: list[Marks]
    controls: Content
    layers: Content
    differences: pd.DataFrame | None


def main_chart(
    view: View, result: Adjustment | None, frequency: Frequency, differences: bool = False
) -> Content:
    """With no result yet, the raw series alone. Its table can have `differences` beside percent."""
    whole = kept(view, _whole, result, frequency, differences)
    display, names = whole.display, whole.names
    shown = within(view, whole.table, display.frequency)
    marks = [each.between(shown.index[0], shown.index[-1]) for each in whole.marks]
    figure = _figure(view, shown, names, display, marks, result)
    if (gaps := whole.differences) is not None:
        shown = shown.join(gaps.add_suffix("_difference"))
        names = names | {
            f"{n}_difference": f"{names.get(n, n.title())}, as a difference" for n in gaps
        }
    return chart(
        view,
        "series",
        figure,
        shown,
        title=view.entry.title,
        subtitle=display.describe(view.entry.units, view.entry.aggregation == "sum")
        + ". The weather is taken out too" * bool(result and weather_taken_out(result)),
        frequency=display.frequency,
        last=whole.last,
        controls=whole.controls,
        below=[range_control(view, whole.table.index, display.frequency), whole.layers],
        note=result
        and [*_note(shown, display, marks, result), result.weather and weather.credit(view)],
        headings=names,
        downloads=[kept(view, full_table_links)],
    )


def _whole(
    view: View, result: Adjustment | None, frequency: Frequency, differences: bool
) -> _Whole:
    if result:
        table = result.history[["original", "adjusted", "trend"]]
    else:
        zone = view.workspace.spec(view.entry).timezone
        table = regularize(view.workspace.series(view.entry), zone).values.to_frame("original")
    raw = result.observed if result else table["original"]
    display, last = (
        display_of(view, frequency, raw),
        formats.period(raw.last_valid_index(), frequency),
    )
    others: dict[str, tuple[str, pd.Series]] = {}
    pending = guarded(view, lambda view: others.update(_second_lines(view, result)))
    table = table.assign(**{name: values for name, (_, values) in others.items()})
    names = _NAMES | {name: label for name, (label, _) in others.items()}
    if result and (way := route.shown(view)):
        names["adjusted"] = "Indirect" if way == "indirect" else "Direct"
    elif result and others:
        names["adjusted"] = METHODS[result.method].title

    week_label = result.spec.week_label if result else None
    levels = display.levels(table, week_label, result.labels.index if result else pd.Index([]))
    table = display.measured(levels)
    band = result.band() if result and not display.aggregated and not display.lag else None
    layers = {name: text for name, text in _LAYERS.items() if name != "band" or band is not None}
    hidden = _hidden(view, display) if result else []
    if band is not None and "band" not in hidden:
        table = table.join(band)
    left_out = [{"raw": "original"}.get(name, name) for name in hidden if name in ("raw", "trend")]
    table, gaps = table.drop(columns=left_out), None
    if differences and display.lag:
        gaps = replace(display, percent=False).measured(levels.filter(["adjusted", "indirect"]))
    return _Whole(
        table,
        names,
        display,
        last,
        _marks(table, display, result) if result else [],
        [_controls(view, display, result), pending],
        _layer_controls(view, layers, hidden, result),
        gaps,
    )


def _second_lines(view: View, result: Adjustment | None) -> dict[str, tuple[str, pd.Series]]:
    """Other adjusted series to draw beside the first, each with its label."""
    lines = {}
    if result and "indirect" in result.history:
        lines["indirect"] = ("Indirect", result.history["indirect"])
    if result and (method := view.option("overlay", _overlays(result))):
        other = view.adjustment(method=method, x13=None)
        lines[f"adjusted_{method}"] = (METHODS[other.method].title, other.history["adjusted"])
    return lines


def _overlays(result: Adjustment) -> dict[str, str]:
    others = [method for method in methods_for(result.frequency) if method != result.method]
    return {"": "Nothing"} | {method: METHODS[method].title for method in others}


def _hidden(view: View, display: Display) -> list[str]:
    """The change of a trend is a flat line beside the others, so it starts hidden."""
    return view.items("hide") or (["trend"] if display.lag else [])


def _figure(
    view: View,
    shown: pd.DataFrame,
    names: dict[str, str],
    display: Display,
    marks: list[Marks],
    result: Adjustment | None,
) -> Figure:
    width = 1.3 if len(shown) > 800 else 2
    styles = {
        "original": (RAW, 0.7 * width, "solid"),
        "adjusted": (ACCENT, width, "solid"),
        "trend": (INK, 1.3, "5px,3px"),
        "indirect": (CONTRAST, width, "5px,2px"),
    }
    lines = [
        Line(
            names.get(name, name.title()), shown[name], *styles.get(name, (GREEN, width, "2px,2px"))
        )
        for name in shown.columns.drop(["lower", "upper", "complete"], errors="ignore")
    ]
    return timeline(
        lines,
        display.frequency,
        narrow=view.narrow,
        height=400,
        suffix="%" if display.lag and display.percent else "",
        band=shown[["lower", "upper"]] if "lower" in shown else None,
        marks=marks,
        shaded=_turbulent(shown, result) if result else (),
        labels=result.labels if result and not display.aggregated else None,
    )


def _turbulent(shown: pd.DataFrame, result: Adjustment) -> list[Span]:
    """The turbulent spans, as far as they lie in what is shown."""
    start, end = (shown.index[row].date() for row in (0, -1))
    return [(max(a, start), min(b, end)) for a, b in result.turbulent if a <= end and b >= start]


def _marks(shown: pd.DataFrame, display: Display, result: Adjustment) -> list[Marks]:
    adjusted = shown["adjusted"].dropna()
    if display.aggregated:
        partial = adjusted[shown["complete"] == 0]
        text = f"Incomplete {display.frequency.unit}: an estimate"
        return [Marks("Incomplete", partial, [text] * len(partial), "circle", ACCENT)]
    named = {
        date: f"{formats.OUTLIER_KINDS[outlier.kind]}: "
        + formats.effect(outlier.estimate, result.transform)
        for date, outlier in zip(_outlier_rows(result), result.outliers, strict=True)
    }
    unusual = adjusted[adjusted.index.isin(named)]
    imputed = adjusted[result.history["imputed"].reindex(adjusted.index) == 1]
    return [
        Marks("Outliers", unusual, [named[date] for date in unusual.index]),
        Marks("Imputed", imputed, ["Missing: an estimate"] * len(imputed), "circle", ACCENT),
    ]


def _outlier_rows(result: Adjustment) -> pd.Index:
    """Hourly outliers are found by the day, and marked at its noon."""
    dates = pd.DatetimeIndex(result.history.index)
    noon = " 12:00" if result.frequency is Frequency.HOURLY else ""
    stamps = pd.DatetimeIndex([outlier.date[:10] + noon for outlier in result.outliers])
    return dates[dates.tz_localize(None).searchsorted(stamps).clip(max=len(dates) - 1)]


def _controls(view: View, display: Display, result: Adjustment | None) -> Content:
    periods = {name: f"{name.title()}s" for name in periods_for(display.source)}
    return controls.toolbar(
        controls.choice(view, "show", "Show", measures_for(display.frequency)),
        controls.choice(view, "by", "Period", periods) if len(periods) > 1 else None,
        controls.select(view, "how", "As", HOWS, display.how) if display.aggregated else None,
        _method_control(view, display.source, result),
        route.control(view) if view.entry.has_routes else None,
        weather.switch(view),
    )


def _method_control(view: View, frequency: Frequency, result: Adjustment | None) -> Content:
    methods = methods_for(frequency)
    if len(methods) < 2 or view.query.get("release") or (result and result.spec.x13):
        return None
    published = view.workspace.spec(view.entry).method
    usual = methods[0] if published == "auto" else published
    if published == "auto" and result and not view.query.get("method"):
        # The default may have given way to another method.
        usual = next((method for method in methods if method == result.method), usual)
    current = view.option("method", methods, usual)
    buttons = [
        controls.button(
            METHODS[method].title,
            {"method": None if method == usual else method},
            aria_pressed=method == current,
        )
        for method in methods
    ]
    return controls.group("Method", buttons, "segments")


def _layer_controls(
    view: View,
    layers: dict[str, str],
    hidden: list[str],
    result: Adjustment | None,
) -> Content:
    if result is None:
        return None
    hidden = [name for name in hidden if name in _LAYERS]
    ticks = [
        controls.tick(text, name not in hidden, {"hide": controls.toggled(hidden, name, "none")})
        for name, text in layers.items()
    ]
    overlays = {} if view.query.get("release") else _overlays(result)
    return controls.toolbar(
        controls.group("Also draw", ticks, "ticks"),
        controls.select(view, "overlay", "Compare with", overlays) if len(overlays) > 1 else None,
        inline=True,
    )


def _note(
    shown: pd.DataFrame, display: Display, marks: list[Marks], result: Adjustment
) -> list[Content]:
    method = METHODS[result.method].title
    note = [term("adjusted", "Adjusted"), " by the ", term(method), " method"]
    drawn = [
        name for column, name in (("trend", "trend"), ("lower", "95% band")) if column in shown
    ]
    for joint, name in zip((", with its ", " and "), drawn, strict=False):
        note += [joint, term(name)]
    note.append(". ")
    if result.closed.any():
        note += ["Periods in which the series is ", term("closed"), " are left out. "]
    if _turbulent(shown, result):
        note += ["A grey ground marks a ", term("turbulent"), " time. "]
    marked = {group.name for group in marks if len(group.values)}
    if "Outliers" in marked:
        note += ["◇ marks an ", term("outlier"), ". "]
    if "Imputed" in marked:
        note += ["○ marks a missing value that was ", term("imputed"), ". "]
    if "Incomplete" in marked:
        note.append(f"○ marks an incomplete {display.frequency.unit}. ")
    if display.aggregated and display.how == "sum" and display.source is not Frequency.MONTHLY:
        note.append(f"Adjusted totals are for a {display.frequency.unit} of average length. ")
    if display.lag == "year" and display.frequency.per_year > 12:
        note.append("A year is taken as 52 weeks, which keeps the weekday. ")
    return note
