"""A quote on a page: its stressed words, what must be said beside it, and the longer changes."""

import pandas as pd

from analytics.monitoring import amounts, wording
from analytics.monitoring.quote import Quote
from analytics.series import formats
from analytics.series.frequency import Frequency
from analytics.workspace.monitor.overview import is_sample
from dashboard.components.downloads import about, download_menu, shown_links
from dashboard.components.tables import table
from dashboard.components.text import aside, badge
from dashboard.elements import html
from dashboard.view import Content, Said, View

_DATES = ["earlier_from", "earlier_to", "later_from", "later_to"]
_SPANS = {
    "week": "on the week before",
    "month": "4 weeks on the 4 before",
    "quarter": "13 weeks on the 13 before",
    "year": "4 weeks on a year earlier",
}


def stressed(pieces: list[str]) -> list[Content]:
    return [html.Strong(str(p)) if isinstance(p, wording.Stressed) else p for p in pieces if p]


def tell(view: View, chart: str, quote: Quote) -> None:
    """For the chart's slide, which has the name above the sentence, and its own verdict."""
    answer, detail = "".join(wording.answer(quote, named=False)), "".join(wording.detail(quote))
    view.said[chart] = Said(answer, detail, tuple(wording.warnings(quote)))


def warnings(view: View, quote: Quote) -> Content:
    said = [("Late", wording.overdue(quote.late))] * bool(quote.late)
    # The surprise of a sample is old news.
    surprise = wording.further_surprise(quote)
    if surprise and not is_sample(view.workspace, view.entry):
        said.append(("Surprise", surprise))
    items = [html.Li([badge(name, "warning"), " ", text]) for name, text in said]
    items += [html.Li([badge("Note"), " ", each.text]) for each in quote.caveats]
    return html.Ul(items, className="warnings") if items else None


def changes(view: View, quote: Quote) -> Content:
    """Always of the latest figures in the data's own units, whatever period the chart has."""
    if not (found := quote.signal) or found.changes.empty:
        return None
    source, measure = quote.display.source, quote.measure
    sizes = dict(zip(found.changes.index, found.changes.to_numpy().tolist(), strict=True))
    unit = "percent" if found.percent else "points" if measure.rate else measure.units or "units"
    if measure.flow and not found.percent:
        unit += f" per {source.unit}"

    def size(value: float, signed: bool = True) -> str:
        return amounts.size(quote, value, found.percent, signed)

    rows = [
        [
            [name.title(), html.Small(_compared(name, source))],
            html.Strong(size(change)),
            f"{size(lower)} to {size(upper)}" if pd.notna(lower) else formats.MISSING,
            f"±{size(usual, False)}" if pd.notna(usual) else formats.MISSING,
        ]
        for name, (change, lower, upper, usual) in sizes.items()
    ]
    last = (
        wording.data_to(quote, quote.last)
        if measure.derived
        else formats.period(quote.last, source)
    )
    subtitle = f"Adjusted, in {unit}, to {last}" + f", by the {quote.route} route" * bool(
        quote.route
    )
    dates = {name: map(_iso, [*before, *after]) for name, (before, after) in found.periods.items()}
    records = [[*row, unit, *dates[name]] for name, row in sizes.items()]
    shown = pd.DataFrame(records, found.changes.index, [*found.changes.columns, "unit", *_DATES])
    links = shown_links(view, "changes", shown, about(view.entry) | {"Units": subtitle})
    head = ["Span", "Change", "Once revised", "Usual size"]
    return html.Section(
        [
            html.Header(
                [html.Div([html.H2("Latest changes"), html.P(subtitle)]), download_menu(links)]
            ),
            table("Latest changes", head, rows, [1, 2, 3]),
            aside(
                "Nine revised changes in ten fall in the range. The usual size is the standard "
                "deviation of such changes in calm times, so steady growth is no part of it.",
            ),
        ],
        className="changes",
        id="chart-changes",
    )


def _iso(date: pd.Timestamp) -> str:
    return date.isoformat().removesuffix("T00:00:00")


def _compared(name: str, source: Frequency) -> str:
    """Nothing where the name says it all."""
    if source.per_year <= 12:
        return "3 months on the 3 before" * (name == "quarter" and source.per_year == 12)
    return _SPANS[name]
