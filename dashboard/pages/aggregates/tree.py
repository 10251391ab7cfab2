"""The tree of components, with what the comparison found for each total in it."""

from typing import Any

import pandas as pd

from analytics.adjustment.registry import METHODS
from analytics.series import formats
from dashboard.components.controls import toolbar
from dashboard.components.downloads import about, download_menu, shown_links
from dashboard.components.tables import pager, table
from dashboard.components.text import aside, section, term
from dashboard.elements import html
from dashboard.pages.aggregates.shown import Shown
from dashboard.view import Content


def tree(shown: Shown) -> Content:
    view, found = shown.view, shown.found.tree
    page, buttons = pager(view, "tree_page", len(found))
    head = [
        "Component",
        "Share",
        "Adjusted by",
        [term("discrepancy", "Discrepancy"), " in growth"],
        "Opposite directions",
        [term("incoherence", "Incoherent"), " if direct"],
    ]
    rows = [_cells(shown, row) for row in found.iloc[page].itertuples()]
    return section(
        "The components",
        table("Tree of components", head, rows, (1, 3, 4, 5)),
        buttons,
        toolbar(
            aside(
                "Shares are of the total above, over the last year. Incoherence is at 1 decimal, "
                "and in brackets at 3."
            ),
            download_menu(shown_links(view, "tree", found, about(view.entry))),
            inline=True,
        ),
    )


def _cells(shown: Shown, row: Any) -> list[Content]:
    view, name = shown.view, row.title
    if row.kind == "cross":
        name = f"{name}, split the other way"
    elif row.kind == "total" and row.depth:
        name = html.A(name, href=view.here(part=row.name, tree_page=None, component=None))
    elif shown.plan.recipes[row.name].published:
        name = html.A(name, href=view.url(f"series/{row.name}"))
    style = {"paddingLeft": f"{min(row.depth, 8) * (10 if view.narrow else 20)}px"}
    label = html.Div(name if row.kind == "series" else html.Strong(name), style=style)
    share = "" if pd.isna(row.share) else formats.percent(row.share)
    kind = "multiplicative" if row.transform == "log" else "additive"
    how = f"{METHODS[row.method].title}, {kind}" if row.seasonal else "No season found"
    if row.kind == "series":
        return [label, share, how, "", "", ""]
    size = row.growth_discrepancy
    incoherent = formats.percent(row.incoherent_direct_1)
    if pd.notna(row.incoherent_direct_3):
        incoherent += f" ({formats.percent(row.incoherent_direct_3)})"
    return [
        label,
        share,
        how,
        f"{formats.number(size, 3)} pt" if row.in_percent else formats.number(size),
        formats.percent(row.opposite_signs),
        incoherent,
    ]
