"""The grid of small charts, and the sentence on the whole."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import pandas as pd
from markupsafe import Markup

from analytics.monitoring import amounts, wording
from analytics.monitoring.quote import Quote
from analytics.monitoring.wording import Stressed
from analytics.series import formats
from analytics.workspace.boards.tiles import Tile
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.monitor.overview import now
from dashboard.figures.small import small_chart
from dashboard.figures.window import Window, window
from dashboard.pages.boards.showing import Item, Showing
from dashboard.templating import rendered

_NAMED = 3


@dataclass
class Card:
    """`marks` are badges, with their text, tone and detail. A group's first has its `heading`."""

    title: str
    href: str
    heading: str
    lacking: str
    units: str = ""
    direction: str = ""
    since: str = ""
    change: str = ""
    change_is: str = ""
    last: str = ""
    chart: Markup | None = None
    marks: list[tuple[str, str, str]] = field(default_factory=list)


def dates_of(found: Showing) -> pd.DatetimeIndex:
    """The first and the last of all the charts."""
    ends = [date for tile in found.tiles for date in _ends(tile)]
    return pd.DatetimeIndex([min(ends), max(ends)] if ends else [])


@lru_cache(maxsize=1000)
def _ends(tile: Tile) -> tuple[pd.Timestamp, ...]:
    return tuple(tile.values.index[[0, -1]]) if len(tile.values) else ()


def grid(found: Showing) -> Markup:
    span = window(found.view, dates, None) if len(dates := dates_of(found)) else None
    groups: dict[str, list[Item]] = {}
    for item in found.items:
        groups.setdefault(item.row.entry.group or "Other", []).append(item)
    cards = [
        _card(found, item, span, name * (len(groups) > 1 and not place))
        for name, items in groups.items()
        for place, item in enumerate(items)
    ]
    size = (
        "one"
        if len(cards) == 1
        else "few"
        if len(cards) <= 4
        else "some"
        if len(cards) <= 24
        else "many"
    )
    return rendered("tiles", cards=cards, size=size)


def _card(found: Showing, item: Item, span: Window | None, heading: str) -> Card:
    row, entry = item.row, item.row.entry
    card = Card(entry.title, found.link(entry), heading, item.lacking)
    card.marks = [(f.text, f.tone, f.detail) for f in item.flags if f.kind != "revised"]
    if not (item.tile and span):
        return card
    quote, kind = item.tile.quote, kind_of(entry)
    card.units, said = _units(quote), kind.headline(quote)
    card.chart = _chart(item.tile, span.start, span.end, f"{entry.title}. {card.units}")
    card.lacking, card.last = "No figures in this span.", f"To {said.last}"
    if kind.looks_ahead:
        card.change, card.change_is, card.last = said.level, f"{said.level_is} {said.last}", ""
        weak = kind.caveat(row.published.result()) if row.published else ""
        card.marks += [(weak, "warning", "")] * bool(weak)
    elif quote.before:
        change = quote.change
        card.change = amounts.size(quote, change.change, change.percent, True)
        unit = amounts.unit(quote, change.percent, quote.display.totals)
        card.change_is = f"{unit} on {wording.compared_with(quote)}"
        if wording.judgement(quote):
            card.change_is += ", within the usual" if change.is_usual else ", more than usual"
        card.last = card.last if quote.is_plain else wording.when(quote, opening=True)
    if quote.signal:
        card.direction, card.since = quote.signal.direction, wording.since(quote, short=True)
    card.marks += [("Turned", "info", "It went the other way before.")] * item.tile.turned
    if row.diagnosis and row.diagnosis.verdict == "poor":
        card.marks.insert(0, ("Poorly adjusted", "bad", row.diagnosis.finding))
    card.marks += [(c.code.capitalize(), "plain", c.text) for c in quote.caveats[:2]]
    card.marks += [("Sample", "plain", "Bundled history, not current figures.")] * row.sample
    return card


def _units(quote: Quote) -> str:
    display, measure = quote.display, quote.measure
    text = display.describe(measure.units, measure.flow)
    text += ", 7-day mean" * ("week" in display.frequency.periods)
    return text + f", {quote.route} route" * bool(quote.route)


@lru_cache(maxsize=1000)
def _chart(tile: Tile, start: pd.Timestamp, end: pd.Timestamp, label: str) -> Markup | None:
    if not (values := tile.values.loc[start:end]).count():
        return None
    display = tile.quote.display
    suffix = "%" * bool(display.lag and display.percent)
    return small_chart(
        values, start, end, label, suffix, bool(display.lag or tile.quote.measure.derived)
    )


def ways(quotes: Iterable[Quote | None]) -> list[str]:
    """Such as "over three months, 5 of 12 are rising and 2 falling", in pieces."""
    counts = Counter(quote.signal.direction for quote in quotes if quote and quote.signal)
    if not (total := counts.total()):
        return []
    rising, falling = counts["rising"], counts["falling"]
    verb = "is" if rising <= 1 else "are"
    said = f"{rising or 'none'} of {total} {verb} rising and {falling or 'none'} falling"
    if falling and not rising:
        said = f"{falling} of {total} {'is' if falling == 1 else 'are'} falling and none rising"
    if total == 1:
        said = "its one direction is " + counts.most_common()[0][0]
    return ["over three months, ", Stressed(said)]


def sentence(found: Showing) -> list[str]:
    """Samples and stale data count only where there is nothing else."""
    shown = [item for item in found.items if item.tile]
    items = [item for item in shown if item.is_current] or shown
    if not (counted := ways(item.tile.quote for item in items if item.tile)):
        return ["A direction is given for the latest figures only." * bool(shown)]
    current = items[0].is_current
    opening = f"On {formats.day(now())}" if current else "No data are current. Where each ends"
    said = [f"{opening}, ", *counted, "."]

    def flagged(kind: str) -> list[Item]:
        return [item for item in items if any(flag.kind == kind for flag in item.flags)]

    turned = [item for item in items if item.tile and item.tile.turned]
    for way, words in (("rising", "Turned up"), ("falling", "Turned down")):
        own = [
            i
            for i in turned
            if i.tile and i.tile.quote.signal and i.tile.quote.signal.direction == way
        ]
        said += _named(words, own)
    said += _named("Surprised", flagged("surprise")) + _named("New data", flagged("new"))
    said += [" Nothing is new."] * (current and not flagged("new"))
    late, old = len(flagged("late")) * current, len(shown) - len(items)
    said += [f" The data of {late} are late."] * bool(late)
    return said + [f" Not counted: {old} without current data."] * bool(old)


def _named(what: str, items: Sequence[Item]) -> list[str]:
    titles = [item.row.entry.title for item in items]
    titles = (
        titles
        if len(titles) <= _NAMED
        else [*titles[: _NAMED - 1], f"{len(titles) - _NAMED + 1} more"]
    )
    return (
        [f" {what}: {'; '.join(titles[:-1])}{' and ' * (len(titles) > 1)}{titles[-1]}."]
        if titles
        else []
    )
