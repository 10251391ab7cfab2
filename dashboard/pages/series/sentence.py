"""The dated sentences with which the Series page opens."""

import math
from dataclasses import replace

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.monitoring import amounts, wording
from analytics.monitoring.quote import Quote
from analytics.series import formats
from dashboard.components import quoted, route, verdict, weather
from dashboard.components.states import guarded
from dashboard.components.text import aside, lead, term
from dashboard.pages.series.display import gives_way, quote_on
from dashboard.view import Content, View

# The share of the largest holiday's effect from which another is named beside it.
_WORTH_NAMING = 0.2


def opening(view: View, result: Adjustment, quote: Quote) -> Content:
    said, poor = (
        quoted.stressed(wording.sentences(quote)),
        verdict.caveat(view, route.quoted(view).job()),
    )
    quoted.tell(view, "series", quote)
    if "weather" in quote.taken_out and quote.before:
        said.append(f" {weather.part_in(result, quote)}")
        beside = guarded(view, lambda view: _published(view, quote))
    else:
        beside = _contrast(result, quote)
    return [lead(*said, poor), beside, _no_percent(quote), quoted.warnings(view, quote)]


def _no_percent(quote: Quote) -> Content:
    if not gives_way(quote):
        return None
    chart = " The chart stays in percent, and its download also has the difference."
    return aside(
        "The change is given as a difference, since a percentage from a base near zero would "
        f"mislead.{chart * bool(quote.display.lag)}"
    )


def _published(view: View, quote: Quote) -> Content:
    """A reader who unticks the weather would otherwise find two figures for one thing."""
    plain = quote_on(replace(view, query={**view.query, "weather": ""}))
    moved = amounts.moved(plain, plain.change.change)
    if moved == amounts.moved(quote, quote.change_of("with_weather")):
        return None
    return aside(f"The published figure is {moved}: its season is estimated without temperatures.")


def _contrast(result: Adjustment, quote: Quote) -> Content:
    if quote.before is None:
        return None
    if pd.isna(quote.before.raw + quote.after.raw):
        return aside(
            "Some raw figures of these periods are missing, and were ", term("imputed"), "."
        )
    if pd.isna(raw := quote.change_of("raw")):
        return None
    said = ["The ", term("raw"), f" figure was {amounts.moved(quote, raw)}"]
    if amounts.moved(quote, raw) == amounts.moved(quote, quote.change.change):
        return aside(*said, " as well.")
    names = [] if quote.display.aggregated else _holidays(result, quote)
    including = f", which here include {formats.listing(names)}" if names else ""
    causes: list[Content] = []
    lengths = (each.weights.sum() for each in (quote.before, quote.after))
    if quote.is_of_average_length and not math.isclose(*lengths):
        causes = [
            f"the length of the {quote.after.length.unit}",
            " and from " * bool(quote.taken_out),
        ]
    if "season" in quote.taken_out:
        calendar = [" and ", term("calendar effect", "calendar")] * ("calendar" in quote.taken_out)
        causes += ["the usual effect of " + "the " * (not calendar), term("season"), *calendar]
    elif quote.taken_out:
        causes += ["the usual effect of the ", term("calendar effect", "calendar")]
    return aside(*said, ". The difference comes from " * bool(causes), *causes, f"{including}.")


def _holidays(result: Adjustment, quote: Quote) -> list[str]:
    """Those of the two compared periods that weigh most, if they would show in a rounded figure."""
    assert quote.before
    calendar = result.history["calendar"][~result.closed]
    compared = calendar.loc[quote.before.weights.index.union(quote.after.weights.index)]
    scale = 1 if result.transform == "log" else abs(quote.after.level)
    usual, sizes = calendar.median(), dict[str, float]()
    for date, label in result.labels[result.labels.index.isin(compared.index)].items():
        if (size := abs(compared[date] - usual)) > 0.001 * scale:
            sizes[label] = sizes.get(label, 0) + size
    chief = sorted(sizes, key=sizes.__getitem__)[-3:]
    labels = [n for n in sizes if n in chief and sizes[n] > _WORTH_NAMING * sizes[chief[-1]]]
    return list(
        dict.fromkeys(str(each) for label in labels for each in result.occasions_of(label))
    )[:3]
