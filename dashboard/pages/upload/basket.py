"""A price index from a file of prices and a list of weights."""

from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.sources.table import Table
from analytics.sources.weight_lists import read_names
from analytics.workspace.editing import uploads
from analytics.workspace.kinds import baskets
from dashboard.components import lists, weights
from dashboard.components.controls import select, toolbar
from dashboard.components.forms import dropzone, form, text_input
from dashboard.components.states import guarded, notice, problem
from dashboard.components.text import aside, lead, section
from dashboard.elements import html
from dashboard.pages.upload import branches, corrections, fields
from dashboard.view import Content, Outcome, Submission, View

_NONE = "none"
# Points of the annual rate. Old weights leave less; items that overlap or are lacking, more.
_LARGE_GAP = 0.3


def invitation(view: View) -> Content:
    return [
        aside(
            "Start with the prices: an index for each item, and the published total if you have it."
        ),
        dropzone("upload_prices", "Drop the prices here, or click to choose"),
    ]


def render(view: View, table: Table) -> Content:
    asking = weights.asking(view, f"{table.frame.columns[-1]}; 12.5")
    if not view.query.get("weights"):
        count = f"{table.frame.shape[1]:,} {table.frequency} series"
        return [lead("The prices are ", html.Strong(count), ". Now give their weights."), asking]
    return [html.Div(guarded(view, lambda v: _matched(v, table))), section("Other weights", asking)]


def _draft(view: View, table: Table, found: weights.Matched) -> baskets.Draft:
    names = {str(n): name for n, name in enumerate(table.frame)} | {_NONE: ""}
    date = "" if view.query.get("shares_of") == _NONE else view.date("shares_of")
    headline = names.get(view.query.get("headline", ""))
    return baskets.draft(
        view.workspace,
        table.frame,
        found.listed,
        found.rows,
        headline,
        date,
        branches.corrections(view, found),
        _names(view, table),
    )


def _names(view: View, table: Table) -> dict[str, str]:
    id = view.query.get("names")
    return (
        read_names(uploads.cells(view.workspace, view.visitor.key, id), list(table.frame))
        if id
        else {}
    )


def receive_names(view: View, submission: Submission) -> Outcome:
    id = lists.receive(view, submission)
    return Outcome(goto=view.here(names=id))


def _found(view: View, table: Table) -> weights.Matched:
    return weights.matched(view, {name: name for name in table.frame}, table.other_names)


def _matched(view: View, table: Table) -> Content:
    found = _found(view, table)
    try:
        made = _draft(view, table, found)
    except DeseasonError as error:
        return [problem(view, error), branches.table(view, found, {}, {}, None), _naming()]
    known = made.basket.components
    parents = {name: item.parent for name, item in known.items() if not item.special}
    titles = {name: item.title or name for name, item in known.items()}
    items, special = parents.keys() - made.sums, len(known) - len(parents)
    lacking = [name for name in table.frame if name not in known and name != made.headline]
    inputs = [
        text_input("title", "Title", _title(made, found, _names(view, table))),
        text_input("group", "Group", "Prices"),
        fields.country_input(view),
    ]
    return [
        lead(
            html.Strong(formats.count(len(items), "item")),
            " have a price and a weight",
            f", and {len(lacking):,} without a weight will be left out." if lacking else ".",
            f" They make {len(made.parts.groups)} groups at the top level." * bool(made.sums),
            f" {formats.count(special, 'special aggregate')} will be kept apart." * bool(special),
            _fit(made),
        ),
        notice(
            "That is far. Check below that no item is lacking or holds others, and the date of the "
            "weights. The published rate stays right, but its contributions will leave much over.",
            "warning",
        )
        if (made.gap or 0) > _LARGE_GAP
        else None,
        _years_lacking(made, found),
        aside("The date of the weights is the one that fits best. Correct it if you know it.")
        if made.headline and not (found.listed.yearly or view.query.get("shares_of"))
        else None,
        _choices(view, table, made, found),
        html.Div(form("add_basket", inputs, "Make the price index"), className="panel"),
        section(
            "How the items matched", branches.table(view, found, parents, titles, made.headline)
        ),
        _naming(),
    ]


def _naming() -> Content:
    zone = dropzone(
        "receive_names", "If the items have only codes, drop a list of their names here"
    )
    return html.Div(zone, className="dropping")


def _title(made: baskets.Draft, found: weights.Matched, names: dict[str, str]) -> str:
    if made.headline in names:
        return names[made.headline]
    if made.headline in found.rows:
        return found.listed.title_of(made.headline, found.rows[made.headline])
    return made.headline or "Price index"


def _fit(made: baskets.Draft) -> str:
    if not made.headline:
        return " They are added up to make the index."
    if made.gap is None:
        return ""
    return f" Added up, they miss the published annual rate by {made.gap:.2f} points of late."


def _years_lacking(made: baskets.Draft, found: weights.Matched) -> Content:
    years = sorted({*made.prices.index.year} - {*found.listed.values.columns})
    if not (found.listed.yearly and years):
        return None
    named = formats.listing(map(str, years)) if len(years) < 5 else f"{len(years)} of the years"
    return notice(f"There are no weights for {named}, so the items are not added up then.")


def _choices(view: View, table: Table, made: baskets.Draft, found: weights.Matched) -> Content:
    names = {str(n): name for n, name in enumerate(table.frame)}
    headline = next((place for place, name in names.items() if name == made.headline), _NONE)
    ends = made.prices.index.to_series().groupby(made.prices.index.year).max()[::-1]
    frequency, date = made.parts.basket.frequency, made.basket.weights_date
    dates = {f"{end:%Y-%m-%d}": formats.period(end, frequency) for end in ends}
    dates = (
        {_NONE: "The base period of the indices"} | ({str(date): str(date)} if date else {}) | dates
    )
    return toolbar(
        select(
            view, "headline", "Published total", {_NONE: "None: add the items up"} | names, headline
        ),
        aside("Each year's weights are taken as shares at the end of the year before.")
        if found.listed.yearly
        else select(view, "shares_of", "The weights are shares in", dates, str(date or _NONE)),
    )


def add(view: View, submission: Submission, table: Table, source: str) -> Outcome:
    words = fields.words_of(submission) | {"source": source}
    words["calendar"] = fields.calendar_of(submission)
    made = _draft(view, table, _found(view, table))
    id = baskets.add(
        view.workspace, made, words, view.visitor.name, corrections.to_remember(view, table)
    )
    return Outcome("The price index is made.", view.url(f"inflation/{id}", open="components,core"))
