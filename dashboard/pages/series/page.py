"""The order of things on the Series page."""

from analytics.adjustment.result import Adjustment
from analytics.errors import DeseasonError
from analytics.monitoring.quote import Quote
from analytics.series import formats
from analytics.series.frequency import Frequency
from analytics.workspace.base.running import Pending
from analytics.workspace.kinds import publishing
from dashboard.components import annual, quoted, route, weather, why
from dashboard.components.controls import fold, other_settings
from dashboard.components.states import guarded, notice, problem, waiting
from dashboard.components.text import lead
from dashboard.elements import html
from dashboard.keeping import kept
from dashboard.pages import nowcast
from dashboard.pages.series import composite, details, formula, panel
from dashboard.pages.series.display import gives_way, quote_on
from dashboard.pages.series.main_chart import main_chart
from dashboard.pages.series.sentence import opening
from dashboard.view import Content, Page, View

# The kinds that draw this tab in their own way, by their sections of the catalogue.
OWN_TABS = {"composites": composite.render, "nowcasts": nowcast.render}


def render(view: View) -> Content:
    if own := OWN_TABS.get(view.entry.section):
        return own(view)
    # Without data there is nothing to show; without a result there is still the raw series.
    if not (frequency := kept(view, _frequency)):
        series, units = view.observations(), f" Its units are {view.entry.units}."
        said = lead(
            "It has ", html.Strong(annual.span(series)), ".", units * bool(view.entry.units)
        )
        return [said, annual.values(view, series)]
    result: Adjustment | None = None
    quote: Quote | None = None
    try:
        result = view.adjustment()
        quote, top = kept(view, _said, result)
    except Pending as pending:
        top = waiting(view, pending.jobs)
    except DeseasonError as error:
        top = problem(view, error)
    differences = bool(quote and gives_way(quote))
    return [
        html.Div(other_settings(view)),
        html.Div(top, className="opening"),
        html.Div(guarded(view, lambda view: main_chart(view, result, frequency, differences))),
        html.Div(guarded(view, lambda view: formula.below_chart(view, result))),
        html.Div(_notes(result)),
        html.Div(quoted.changes(view, quote) if quote else None),
        html.Div(kept(view, nowcast.links, frequency)),
        html.Div(_folds(view, result, quote)),
    ]


def _frequency(view: View) -> Frequency | None:
    return None if publishing.is_annual(view.workspace, view.entry) else view.frequency()


def _said(view: View, result: Adjustment) -> tuple[Quote, Content]:
    spoken_of = route.quoted(view).adjustment() if result.route == "both" else result
    quote = quote_on(view, spoken_of)
    return quote, opening(view, spoken_of, quote)


def _notes(result: Adjustment | None) -> Content:
    if not result or not result.notes:
        return None
    return notice(html.Ul([html.Li(note) for note in result.notes], className="notes"), "plain")


def _folds(view: View, result: Adjustment | None, quote: Quote | None) -> Content:
    always = [
        fold(view, "settings", "Settings", panel.render, "Try another method, calendar or span"),
        fold(view, "about", "About this series", details.about),
    ]
    if result is None:
        return always
    taken = sum(effect.kept for effect in result.effects)
    effects = f"{formats.count(taken, 'effect')} taken out" if taken else "Nothing taken out"
    found = len(result.outliers)
    outliers = f"{formats.count(found, 'outlier')} left in" if found else "None found"
    modelled = [
        fold(view, "effects", "Holidays and calendar", details.effects, effects),
        fold(view, "outliers", "Unusual events", details.outliers, outliers),
    ]
    return [
        why.sections(view, quote) if quote else None,
        fold(view, "response", "Weather", weather.response, "The response to temperature")
        if weather.on_offer(view)
        else None,
        fold(view, "components", "Components", details.components, "What was taken out"),
        # A sum of adjusted parts has no model, and so no effects or outliers, of its own.
        None if route.shown(view) == "indirect" else modelled,
        *always,
    ]


PAGE = Page("Series", render, applies=lambda workspace, entry: True)
