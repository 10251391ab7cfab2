"""The weather on the Series page: the switch, its part in the change, and the response."""

import numpy as np

from analytics.adjustment.result import Adjustment
from analytics.monitoring import amounts
from analytics.monitoring.periods import Period
from analytics.monitoring.quote import Quote
from analytics.series import formats
from analytics.workspace.series import regressors, releases, saved_settings
from dashboard.components import controls
from dashboard.components.chart import chart
from dashboard.components.states import empty
from dashboard.components.text import aside
from dashboard.elements import html
from dashboard.figures.style import ACCENT, MUTED, layout, numbers
from dashboard.view import Content, View

# The share of a period that needs temperatures, if nothing is to be said of the rest.
_COVERED = 0.9


def on_offer(view: View) -> bool:
    if release := view.query.get("release"):
        return releases.has_weather(view.workspace, view.entry, release)
    return bool(saved_settings.settings_of(view.workspace, view.entry).weather)


def switch(view: View) -> Content:
    if on_offer(view) or view.query.get("weather"):
        return controls.switch(view, "weather", "Also take out the weather")
    if (
        view.visitor.editor
        and view.entry.home in ("store", "file")
        and not view.query.get("release")
    ):
        return html.A(
            "Take out the weather…", href=view.url(f"weather/{view.id}"), className="button quiet"
        )
    return None


def part_in(result: Adjustment, quote: Quote) -> str:
    """Such as: With the weather left in it was up 4.1%, of which 3.2 points were the cold."""
    assert quote.before
    periods = quote.before, quote.after
    degrees, known = zip(*(_temperatures(result, each) for each in periods), strict=True)
    if lacking := [str(p) for p, share in zip(periods, known, strict=True) if not share]:
        return f"There are no temperatures for {' or '.join(lacking)}, so that weather is still in."
    partly = " Some of these days have no temperatures, so their weather is still in."
    partly *= bool(min(known) < _COVERED)
    change, percent = quote.change_of("with_weather"), quote.change.percent
    part = change - quote.change.change
    size = amounts.size(quote, part, percent).removesuffix("%")
    if percent and abs(change) >= 0.1:
        size = formats.number(abs(part), 1)
    if amounts.is_nil(size):
        return partly.strip() or "The weather made no difference to that."
    points, cause = percent or quote.measure.rate, _cause(*degrees)
    size += " points" if points else amounts.unit(quote, False, quote.display.totals)
    if 0 < part / (change or 1) <= 1:
        share = f", of which {size} {'were' if points else 'was'} {cause}"
    else:
        share = f": {cause} {'added' if part > 0 else 'took off'} {size}"
    return f"With the weather left in it was {amounts.moved(quote, change)}{share}.{partly}"


def _temperatures(result: Adjustment, period: Period) -> tuple[float, float]:
    """How far they were above normal, and the share of the period that has any."""
    if not result.weather:
        return np.nan, 1.0
    departures, known = result.weather.departures(period.weights.index.tz_localize(None))
    above, share = np.average([departures[:, 0], known], axis=1, weights=period.weights)
    return float(above), float(share)


def _cause(before: float, now: float) -> str:
    """What the later of two periods had against the earlier one, in a few words."""
    if np.isnan(now):
        return "the weather"
    if now < before:
        return "the cold" if now < 0 else "the end of a warm spell"
    return "the warmth" if now > 0 else "the end of a cold spell"


def credit(view: View) -> str:
    if view.query.get("release"):
        return "The temperatures are those that the release was made with."
    ids = dict(saved_settings.settings_of(view.workspace, view.entry).weather)
    sources = [regressors.series_named(view.workspace, id) for id in ids]
    terms = dict.fromkeys(f"{e.source} ({e.terms})" if e.terms else e.source for e in sources)
    titles = f"Weather: {formats.listing(e.title for e in sources)}"
    return ". ".join(filter(None, [titles, *terms])) + "."


def response(view: View) -> Content:
    variant = {name: view.query.get(name, "") for name in ("release", "as_of")} | {"weather": "1"}
    if not view.query.get("release"):
        variant["route"] = "direct"
    result = view.workspace.adjustment(view.entry, view.overrides, variant).result()
    if result.route == "indirect":
        return empty("Each part of this total has its own response.")
    return response_chart(view, result, credit(view))


def response_chart(view: View, result: Adjustment, note: str) -> Content:
    if not (result.weather and result.weather.matters):
        return empty(
            "Temperature explains nothing here beyond the season, so nothing is taken out."
        )
    curve, logs = result.weather.curve(), result.transform == "log"
    curve = 100 * np.expm1(curve) if logs else curve
    line = {"type": "scatter", "mode": "lines", "name": "Effect", "line": {"color": ACCENT}}
    line |= {"x": numbers(curve.index), "y": numbers(curve)}
    line["hovertemplate"] = "%{x:.1f}°: %{y:+,.3~g}" + "%" * logs + "<extra></extra>"
    shape = layout(
        260,
        xaxis={"type": "linear", "ticksuffix": "°", "fixedrange": True},
        yaxis={"ticksuffix": "%" * logs, "zeroline": True, "zerolinecolor": MUTED},
    )
    usual = f"{result.weather.temperature.median():.0f}°"
    return [
        aside(
            f"Temperature explains {result.weather.gain:.0%} of the short-run movement that season "
            "and calendar leave, judged on stretches that the estimate had not seen. Only the "
            "departure from normal weather is taken out, since the normal is season."
        ),
        chart(
            view,
            "response",
            {"data": [line], "layout": shape},
            curve.to_frame("percent" if logs else "change"),
            title="The response to temperature",
            subtitle=f"{'Percent' if logs else view.entry.units or 'Change'}, in a spell of that "
            f"temperature, against one of {usual}",
            note=note,
        ),
    ]
