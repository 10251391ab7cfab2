"""On the Series page: why the raw figure moved."""

import textwrap
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from analytics.errors import DeseasonError
from analytics.monitoring import amounts, explaining, moves
from analytics.monitoring.explaining import UNDERLYING, Explanation
from analytics.monitoring.periods import Period, Periods, from_to
from analytics.monitoring.quote import Quote
from analytics.series import formats
from analytics.series.frequency import Frequency
from analytics.workspace.series.regressors import regressors_of
from dashboard.components import ahead, route
from dashboard.components.chart import chart
from dashboard.components.controls import button, field, fold, group, toolbar
from dashboard.components.text import aside, lead
from dashboard.elements import html
from dashboard.figures.style import (
    ACCENT,
    INK,
    MUTED,
    RAW,
    Figure,
    layout,
    plain,
)
from dashboard.view import Content, View


def sections(view: View, quote: Quote) -> list[Content]:
    hint = "Season, holidays or a real change"
    why = fold(view, "why", "Why did it move?", lambda view: _why(view, quote), hint)
    if view.query.get("release"):
        return [why]
    return [why, fold(view, "ahead", "What to expect", ahead.render, "Season and holidays to come")]


def _why(view: View, quote: Quote) -> Content:
    result = route.quoted(view).adjustment()
    periods = Periods(result, quote.display)
    before, after = _asked(view, periods, quote)
    own = (before, after) != (quote.before, quote.after)
    regressors, rate = (
        regressors_of(view.workspace, view.entry, result.observed),
        quote.measure.rate,
    )
    found = explaining.explain(
        result,
        before.weights,
        after.weights,
        regressors,
        total=quote.display.totals,
        points=rate if own else not quote.change.percent,
        estimated=not own,
    )
    if quote.display.totals:
        found = found.between_totals(before.level, after.level)
    when = from_to(before, after)
    gaps = [str(each) for each in (before, after) if pd.isna(each.raw)]
    unit = "Percent" if found.percent else view.entry.units or "Change"
    if quote.display.totals and not (found.percent or quote.measure.flow):
        unit = f"Sum of the {result.frequency} values"
    shown = pd.Series({**found.parts, "Raw change": found.change}).rename_axis("part")
    return [
        _sentence(
            found, when, amounts.unit(replace(quote, after=after), False, quote.display.totals)
        ),
        aside(f"Estimates stand in for what is missing of {formats.listing(gaps)}.")
        if gaps
        else None,
        chart(
            view,
            "why",
            _waterfall(found, view.narrow),
            shown.to_frame("percent" if found.percent else "change"),
            title="The raw change and its parts",
            subtitle=f"{unit}, {when}" + f", by the {quote.route} route" * bool(quote.route),
            last=formats.period(quote.last, result.frequency),
            controls=_date_controls(view, periods, before, after),
        ),
    ]


def _asked(view: View, periods: Periods, quote: Quote) -> tuple[Period, Period]:
    """The quoted periods, or else those of the chart that hold the reader's own dates."""
    start, end = view.date("why_from"), view.date("why_to")
    if quote.before and not (start or end):
        return quote.before, quote.after
    after = periods.holding(end) if end else periods.at(quote.after.date)
    return periods.holding(start) if start else periods.previous(after), after


def _date_controls(view: View, periods: Periods, before: Period, after: Period) -> Content:
    frequency, kind, pattern = periods.display.frequency, "date", "%Y-%m-%d"
    if frequency is Frequency.HOURLY:
        kind, pattern = "text", "%Y-%m-%d %H:%M"
    # The week that stands for a day or an hour cannot be given by a date.
    single = after.length is frequency
    last = after if single else periods.at(after.date)
    earlier = {f"The {frequency.unit}": periods.previous(last).date}
    if "week" in frequency.periods:
        earlier["A week"] = after.date - pd.DateOffset(weeks=1)
    earlier["A year"] = after.date - pd.DateOffset(years=1)
    buttons = [
        button(
            f"{name} before",
            {"why_from": f"{date:{pattern}}"},
            aria_pressed=single and date == before.date,
        )
        for name, date in earlier.items()
        if date >= periods.levels.index[0] and _has_figure(periods, date)
    ]
    return toolbar(
        field(view, "why_from", "From", kind, f"{before.date:{pattern}}" * single),
        field(view, "why_to", "To", kind, f"{after.date:{pattern}}" * single),
        group("Start from", buttons, "segments"),
    )


def _has_figure(periods: Periods, date: pd.Timestamp) -> bool:
    """A holiday of business days has none."""
    with suppress(DeseasonError):
        return bool(pd.notna(periods.holding(date.tz_localize(None)).level))
    return False


def _size(value: float, found: Explanation, signed: bool = True) -> str:
    largest = max(map(abs, found.parts.values()))
    decimals = 1 if largest >= 1 else 2
    if not found.percent:
        # At most two decimals, unless the parts are too small to show in them.
        four_digits = formats.decimals_for(largest)
        decimals = min(four_digits, 2) if largest >= 0.01 else max(four_digits - 2, 0)
    return formats.number(value, decimals, signed)


def _sentence(found: Explanation, when: str, unit: str) -> Content:
    sign, points = ("%", " points") if found.percent else (unit, unit)
    size = _size(abs(found.change), found, signed=False)
    moved = f"{'rose' if found.change > 0 else 'fell'} {size}{sign}"
    usual = {
        n: v for n, v in found.parts.items() if n != UNDERLYING and _size(v, found).strip("0.")
    }
    causes = [
        f"{_in_a_sentence(name)} {_size(usual[name], found)}"
        for name in sorted(usual, key=lambda name: -abs(usual[name]))
    ]
    listed, kind = formats.listing(causes), "usual " * (explaining.WEATHER not in usual) + "effects"
    return lead(
        f"{when[0].upper()}{when[1:]} the raw figure ",
        html.Strong(moved if size.strip("0.") else "did not change"),
        f". The {kind}{', in points,' * found.percent} were {listed}. That leaves "
        if causes
        else ". Season and calendar had no part in that, which leaves ",
        html.Strong(f"an underlying change of {_size(found.parts[UNDERLYING], found)}{points}"),
        ".",
    )


def _in_a_sentence(name: str) -> str:
    if name in moves.CYCLE_PARTS.values():
        return f"the {name.lower()}"
    plain_words = (
        explaining.OTHER_CALENDAR,
        explaining.TRADING_DAYS,
        explaining.YEAR_END,
        explaining.AROUND,
        explaining.LENGTH,
        explaining.WEATHER,
    )
    return name[0].lower() + name[1:] if name.startswith(plain_words) else name


def _waterfall(found: Explanation, narrow: bool) -> Figure:
    names, sizes = [*found.parts, "Raw change"], [*found.parts.values(), found.change]
    bases = [*pd.Series(sizes[:-1]).cumsum().shift(fill_value=0.0), 0.0]
    ends = [0.0, *(base + size for base, size in zip(bases, sizes, strict=True))]
    margin = (max(ends) - min(ends) or 1) * (0.3 if narrow else 0.1)
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": ["<br>".join(map(plain, textwrap.wrap(name, 14 if narrow else 36))) for name in names],
        "x": sizes,
        "base": bases,
        "text": [_size(size, found) for size in sizes],
        "textposition": "outside",
        "textfont": {"color": INK},
        "marker": {"color": [RAW] * (len(names) - 2) + [ACCENT, MUTED]},
        "hoverinfo": "skip",
    }
    shape = layout(
        50 + 46 * len(names),
        bargap=0.35,
        xaxis={
            "zeroline": True,
            "zerolinecolor": MUTED,
            "range": [min(ends) - margin, max(ends) + margin],
        }
        | {"ticksuffix": "%" if found.percent else ""},
        yaxis={"type": "category", "autorange": "reversed", "showgrid": False, "dtick": 1},
    )
    return {"data": [bars], "layout": shape}
