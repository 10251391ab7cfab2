"""The tree of a basket that is being made, to search and to correct branch by branch."""

from collections.abc import Mapping

from analytics.inflation.tree.finding import ASIDE, TOP
from analytics.sources.wording import plain
from dashboard.components import weights
from dashboard.components.controls import field, menu, select, toolbar
from dashboard.components.text import attributes
from dashboard.elements import html
from dashboard.view import Content, View

_TOP, _ASIDE, _UNWEIGHTED = "top", "aside", "unweighted"
_FEW = 10


def corrections(view: View, found: weights.Matched) -> dict[str, str]:
    """The address names series by their places in the file."""
    names = {str(place): name for place, name in enumerate(found.titles)}
    targets = names | {_TOP: TOP, _ASIDE: ASIDE}
    picks = ((name, view.query.get(f"under_{place}", "")) for place, name in names.items())
    return {name: targets[pick] for name, pick in picks if pick in targets and name in found.rows}


def table(
    view: View,
    found: weights.Matched,
    parents: Mapping[str, str],
    titles: Mapping[str, str],
    headline: str | None,
) -> Content:
    """With no `parents`, no tree could be made, and each series stands at the top."""
    places = {name: str(place) for place, name in enumerate(found.titles)}
    latest = found.listed.values.ffill(axis=1).iloc[:, -1]
    chosen = corrections(view, found)
    parents = parents or {n: chosen.get(n, TOP) for n in found.rows if chosen.get(n) != ASIDE}
    groups = {places[name]: titles.get(name, name) for name in parents if name in parents.values()}
    # A few that lack a weight are most likely slips, and should be seen at once.
    unweighted = _TOP if len(found.titles) - len(found.rows) <= _FEW else _UNWEIGHTED

    def branch_of(name: str) -> str:
        if name not in parents:
            return _ASIDE if name in found.rows else unweighted
        return places[parents[name]] if parents[name] else _TOP

    def picker(name: str) -> Content:
        if name not in found.rows:
            return None
        heavier = [
            n for n in parents if n != name and latest[found.rows[n]] >= latest[found.rows[name]]
        ]
        options = {_TOP: "The total", _ASIDE: "Nothing: set it aside"}
        options |= {
            places[n]: titles.get(n, n)
            for n in dict.fromkeys([*heavier, parents.get(name) or name])
            if n != name
        }
        key, words = f"under_{places[name]}", html.Span(f"Group of {name}", className="unseen")
        control = menu(key, options, branch_of(name))
        return html.Label([words, control], className="control", **attributes(data_sets=key))

    others = [name for name in found.titles if name != headline]
    present = {branch_of(name) for name in others}
    branches = (
        {_TOP: "The top level"} | groups | {_ASIDE: "Set aside", _UNWEIGHTED: "Without a weight"}
    )
    branches = {key: text for key, text in branches.items() if key in present}
    words, branch = plain(view.query.get("find", "")).split(), view.option("branch", branches)
    shown = [
        name
        for name in others
        if (
            all(word in plain(f"{name} {titles.get(name, '')}") for word in words)
            if words
            else branch_of(name) == branch
        )
    ]
    more = (
        {"Name": lambda name: titles.get(name, "")}
        if any(t != n for n, t in titles.items())
        else {}
    )
    return [
        toolbar(
            select(view, "branch", "Branch", branches),
            field(view, "find", "Or search all", "search"),
        ),
        html.Div(
            weights.matching(view, found, shown, more | {"Part of": picker}), className="branches"
        ),
    ]
