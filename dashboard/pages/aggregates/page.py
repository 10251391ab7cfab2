"""The advice first, then both routes and the components, then the evidence, folded."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from analytics.aggregates.structure import ROOT
from analytics.series import formats
from analytics.series.frequency import Frequency
from analytics.workspace.base.comparing import Plan
from analytics.workspace.base.running import results
from analytics.workspace.boards.tiles import heat_job
from analytics.workspace.kinds import aggregates
from dashboard.components.controls import button, fold, other_settings
from dashboard.components.heat import heat_map
from dashboard.components.states import guarded, notice
from dashboard.components.text import figures, term
from dashboard.elements import html
from dashboard.figures.heat_map import HeatMap
from dashboard.figures.window import end_of
from dashboard.keeping import kept
from dashboard.pages.aggregates import advice, definition, evidence, routes, tree, variants
from dashboard.pages.aggregates.shown import Shown
from dashboard.view import Content, Page, View

if TYPE_CHECKING:
    from analytics.aggregates.comparison import Comparison

Part = Callable[[Shown], Content]
_MOST_NOTES = 4
_NO_RELEASE = (
    "A release holds no components, so these are worked out again from the data of its time."
)


def render(view: View) -> Content:
    hint = "Subtotals, differences, weights and chain-linking"
    return [
        html.Div(other_settings(view)),
        html.Div(notice(_NO_RELEASE) if view.query.get("release") else None),
        html.Div(guarded(view, _comparison)),
        fold(view, "definition", "How the total is made", definition.render, hint)
        if view.entry.home == "private"
        else None,
    ]


def _compared(view: View) -> tuple[Plan, "Comparison", dict[str, str]]:
    whole = aggregates.plan(*view.past, view.overrides, view.query.get("as_of"))
    totals = {name: whole.system.titles[name] for name in reversed(whole.system.totals)}
    plan = whole.below(view.option("part", totals, ROOT))
    return plan, plan.comparison().result(), totals


def _opening(view: View) -> Content:
    return advice.opening(Shown(view, *kept(view, _compared)))


def _comparison(view: View) -> Content:
    shown = Shown(view, *kept(view, _compared))

    def drawn(part: Part) -> Content:
        return html.Div(guarded(view, lambda _: part(shown)))

    def folded(name: str, title: str, part: Part, hint: str) -> Content:
        return fold(view, name, title, lambda _: part(shown), hint)

    return [
        html.Div(guarded(view, lambda view: kept(view, _opening))),
        drawn(routes.main_chart),
        drawn(routes.discrepancy),
        drawn(_notes),
        drawn(routes.contributions),
        drawn(tree.tree),
        *(folded(*each) for each in _folds(shown)),
    ]


def _findings(shown: Shown) -> Content:
    found, advised, unit = shown.found, shown.found.recommendation, shown.frequency.unit
    opposite, sizes = found.scores["opposite_signs"], found.scores["discrepancy"]
    return [
        html.P(" ".join([advised.sentence, *advised.reasons]).replace("p = ", "p\u00a0=\u00a0")),
        figures(
            (
                ["Usual ", term("discrepancy")],
                shown.size(sizes["growth"]["mean_absolute"], " pt"),
                f"In growth; {shown.size(sizes['level']['mean_absolute'], '%')} in level",
            ),
            (
                "Opposite directions",
                formats.percent(opposite["percent"]),
                f"{opposite['count']:,} of {formats.count(len(found.table) - 1, unit)}",
            ),
        ),
        evidence.scorecard(shown),
    ]


def _heat(shown: Shown) -> Content:
    view, system = shown.view, shown.found.system
    by = Frequency.WEEKLY if shown.frequency.per_year > 12 else Frequency.MONTHLY
    rate, parts = view.entry.is_rate, {name: shown.plan.part(name) for name in system.leaves}
    found = results({name: heat_job(view.workspace, job, by, rate) for name, job in parts.items()})
    rows = [(system.titles[name], table["heat"]) for name, table in found.items()]
    return heat_map(view, HeatMap(rows, by, end_of(view)), [""] * len(rows))


def _notes(shown: Shown) -> Content:
    notes = shown.found.notes
    if not notes:
        return None
    everything = shown.view.query.get("notes") == "all" or len(notes) <= _MOST_NOTES + 1
    items = [html.Li(note) for note in (notes if everything else notes[:_MOST_NOTES])]
    more = None if everything else button(f"Show all {len(notes)} notes", {"notes": "all"}, "quiet")
    return notice([html.Ul(items, className="notes"), more], "plain")


def _folds(shown: Shown) -> list[tuple[str, str, Part, str]]:
    scores = shown.found.scores
    opposite = formats.count(scores["opposite_signs"]["count"], shown.frequency.unit)
    folds: list[tuple[str, str, Part, str]] = [
        ("findings", "The evidence for the advice", _findings, "Findings and scorecard"),
        ("heat", "Heat map of the parts", _heat, "Where growth is unusual, and since when"),
        ("distance", "The distance test", evidence.distance, "Whether they differ beyond chance"),
        (
            "reconciled",
            "Reconciled",
            variants.reconciled,
            "Components that add up to the direct total",
        ),
        ("opposite", "Opposite directions", routes.opposite_periods, opposite),
        ("revisions", "Revisions", evidence.revisions, "Which route holds steadier"),
        ("calendar", "Calendar-adjusted", variants.calendar, "With the season left in"),
    ]
    if gap := scores["gap"]:
        size = f"{shown.size(gap['mean_absolute'], '%')} from the raw components, on average"
        hint = size if gap["largest"] else "Equal to the total of the raw components"
        folds.append(("gap", "The published total", variants.gap, hint))
    if shown.found.system.chained:
        folds.append(("linkings", "Chain-linking", variants.linkings, "Both ways of doing it"))
    return [*folds, ("models", "Models", evidence.models, "What the distance test compares")]


PAGE = Page(
    "Direct or indirect",
    render,
    applies=lambda workspace, entry: entry.section == "aggregates",
    actions=definition.ACTIONS,
)
