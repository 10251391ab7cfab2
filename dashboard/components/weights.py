"""Weights from a file or pasted lines, and how their names match those of the series."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from analytics.aggregates.structure import Weights
from analytics.aggregates.weights import as_weights
from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.sources.weight_lists import WeightList, weights_of
from analytics.workspace.editing import uploads
from dashboard.components import lists
from dashboard.components.controls import menu, select, toolbar
from dashboard.components.tables import pager, table
from dashboard.components.text import aside, attributes
from dashboard.elements import html
from dashboard.view import Content, Outcome, Submission, View

_LEFT_OUT = "none"


@dataclass(frozen=True, eq=False)
class Matched:
    """`rows` has the row of the list for each series that has one, and `titles` every series."""

    listed: WeightList
    rows: dict[str, int]
    titles: Mapping[str, str]

    @property
    def weights(self) -> Weights:
        if absent := [title for name, title in self.titles.items() if name not in self.rows]:
            raise DeseasonError(f"{absent[0]} has no weight. Choose its line in the table.")
        return as_weights(self.listed.of(self.rows))

    @property
    def year(self) -> int | None:
        """That which the heading of a single column of weights names."""
        found = re.search(r"\b(19|20)\d\d\b", str(self.listed.values.columns[0]))
        return int(found[0]) if found else None


def asking(view: View, example: str) -> Content:
    what = "other weights" if view.query.get("weights") else "the weights"
    label = "Or paste them: a name and a weight on each line, or a column for each year"
    return lists.asking(
        view, "receive_weights", "weights", what, label, example, "Match the weights"
    )


def receive(view: View, submission: Submission) -> Outcome:
    picks = {name: None for name in view.query if name.startswith(("match_", "under_"))}
    return Outcome(goto=view.here(weights=lists.receive(view, submission), **picks))


def matched(
    view: View, titles: Mapping[str, str], also: Mapping[str, Sequence[str]] = {}
) -> Matched:
    """By name, unless the address has the user's own pick."""
    if not (id := view.query.get("weights")):
        raise DeseasonError("There are no weights yet. Drop a file of them, or paste them.")
    cells, column = (
        uploads.cells(view.workspace, view.visitor.key, id),
        view.query.get("weights_column", ""),
    )
    key = ("weights", id, column, *titles.values(), *map(tuple, also.values()))
    if (known := view.workspace.memory.get(key)) is None:
        known = weights_of(cells, list(titles.values()), also, column)
        view.workspace.memory.put(key, known, 1_000_000)
    (listed, found), rows = known, {}
    offered = {str(row): row for row in range(len(listed.labels))}
    for place, (name, title) in enumerate(titles.items()):
        pick = view.query.get(f"match_{place}")
        if (row := offered.get(pick) if pick else found.get(title)) is not None:
            rows[name] = row
    return Matched(listed, rows, titles)


def matching(
    view: View,
    found: Matched,
    only: Sequence[str] | None = None,
    more: Mapping[str, Callable[[str], Content]] = {},
) -> Content:
    """Those without a weight first, or `only` these. `more` are further columns by their heads."""
    listed, rows, places = found.listed, found.rows, {n: at for at, n in enumerate(found.titles)}
    free = set(range(len(listed.labels))) - set(rows.values())
    latest = listed.values.ffill(axis=1).iloc[:, -1]
    names = sorted(found.titles, key=lambda name: name in rows) if only is None else only
    shown, pages = pager(view, "matches_page", len(names), 15)

    def picker(name: str) -> Content:
        own = [rows[name]] if name in rows else []
        options = {str(r): " ".join(listed.labels[r][:2]) for r in own}
        options |= {_LEFT_OUT: "None: leave it out"}
        nearest = listed.nearest(found.titles[name], free)
        options |= {str(r): " ".join(listed.labels[r][:2]) for r in nearest}
        key, label = f"match_{places[name]}", f"Weight of {found.titles[name]}"
        control = menu(key, options, str(own[0]) if own else _LEFT_OUT)
        words = html.Span(label, className="unseen")
        return html.Label([words, control], className="control", **attributes(data_sets=key))

    lines = [
        [
            found.titles[name],
            f"{latest[rows[name]]:,.6g}" if name in rows else "No weight",
            *(cell(name) for cell in more.values()),
            picker(name),
        ]
        for name in names[shown]
    ]
    years = listed.values.columns
    heading = f"Weight, {years[-1]}" if listed.yearly else "Weight"
    unused = [listed.labels[row][0] for row in sorted(free)]
    rest = [f"{len(unused) - 5:,} more"] * (len(unused) > 5)
    columns = {title: title for title in listed.others}
    return [
        toolbar(select(view, "weights_column", "The weights are in", columns, str(years[0])))
        if columns
        else None,
        table("How the names matched", ["Series", heading, *more, "Line of the weights"], lines),
        pages,
        aside(f"Weights that match no series: {formats.listing([*unused[:5], *rest])}.")
        if unused
        else None,
    ]
