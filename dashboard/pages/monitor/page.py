"""What is new, what surprised, and what is stale."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import pandas as pd

from analytics.monitoring import ranking
from analytics.series import formats
from analytics.sources.wording import plain
from analytics.workspace.definitions import defining
from analytics.workspace.monitor import overview
from analytics.workspace.monitor.flags import KINDS, Flag, flags_of
from analytics.workspace.monitor.overview import Row, now
from dashboard.components import controls
from dashboard.components.downloads import download_menu, shown_links
from dashboard.components.forms import form
from dashboard.components.states import empty, notice, waiting, watch
from dashboard.components.tables import pager
from dashboard.components.text import aside, attributes, lead, term
from dashboard.elements import html
from dashboard.keeping import kept
from dashboard.pages.boards.listing import listing as boards
from dashboard.pages.monitor import digest, fetching
from dashboard.pages.monitor.listing import as_frame, group_of, listing
from dashboard.view import Content, Page, View

# The bundled indicators and examples fit on one page.
ROWS = 40
# More names than these would push the list itself off a phone's screen.
_NAMED = 3
_SORTS = {"matters": "What matters", "group": "Group", "flags": "Flags", "name": "Name"}
_SORTS |= {"change": "Largest change", "latest": "Latest data", "verdict": "Worst verdict"}
_SINCE = {"1": "Last day", "3": "Last 3 days", "7": "Last week", "31": "Last month"}
_NEWS = {
    "new": ("has new data", "have new data"),
    "revised": ("was revised", "were revised"),
    "surprise": ("surprised", "surprised"),
    "late": ("is late", "are late"),
    "review": ("needs its factors reviewed", "need their factors reviewed"),
    "failed": ("has a fault", "have a fault"),
}

Flags = dict[Row, list[Flag]]


def render(view: View) -> Content:
    every, unread = overview.rows(view.workspace)
    since = now() - pd.Timedelta(days=int(view.option("since", _SINCE, "3")))
    flags = {row: flags_of(row, since) for row in every if row.fetched}
    current = {row: found for row, found in flags.items() if not row.sample}
    unfetched = [row for row in every if not row.fetched]
    # Until something has come, the first thing to do is to fetch.
    first = bool(unfetched) and not current
    return [
        html.H1("Monitor"),
        html.Div(
            fetching.welcome(view, unfetched)
            if first
            else _opening(view, current, flags)
            if flags
            else None
        ),
        html.Div(boards(view, every, ready_only=True)),
        html.Div(fetching.state(view, every)),
        html.Div(kept(view, _departed)),
        html.Div(digest.failures(view)),
        html.Div(_progress(view, every, unread)),
        html.Div(_table(view, flags, None if first else fetching.button(view)) if flags else None),
        html.Div(fetching.unfetched(view, unfetched)),
        html.Div([fetching.regular(view), digest.section(view)]),
        None if every or unread else empty("The catalogue is empty. Start on the page Your data."),
    ]


def _opening(view: View, current: Flags, every: Flags) -> Content:
    flags = current or every
    counts = Counter(kind for found in flags.values() for kind in {flag.kind for flag in found})
    news = [f"{counts[k]} {words[counts[k] > 1]}" for k, words in _NEWS.items() if counts[k]]
    noun = "current indicator" if 0 < len(current) < len(every) else "indicator"
    today, indicators = f"On {formats.day(now())}", formats.count(len(flags), noun)
    if news:
        counted = html.Strong(formats.listing(news))
        return [
            lead(f"{today}, of {indicators}, ", counted, ".", _ways(flags)),
            _foremost(view, flags),
        ]
    if all(row.sample for row in flags):
        return lead(
            f"{today} there are {indicators}, all of them ",
            html.Strong("samples of history"),
            ". Open one to see it with season and calendar taken out.",
        )
    return lead(
        f"{today}, ", html.Strong("nothing is new or late"), f" among {indicators}.", _ways(flags)
    )


def _ways(flags: Flags) -> str:
    counts = Counter(row.quote.signal.direction for row in flags if row.quote and row.quote.signal)
    said = [
        f"{n} {'is' if n == 1 else 'are'} {way}"
        for way, n in (("rising", counts["rising"]), ("falling", counts["falling"]))
        if n
    ]
    return f" Over three months, {formats.listing(said)}." if said else ""


def _foremost(view: View, flags: Flags) -> Content:
    """Names those with the most pressing flags, and says why."""
    flagged = sorted(filter(flags.get, flags), key=_order("flags", flags))
    parts: list[Content] = []
    for row in flagged[:_NAMED]:
        flag = flags[row][0]
        link = html.A(row.entry.title, href=view.url(f"{flag.page}/{row.entry.id}"))
        why = flag.text + "." if flag.kind == "failed" else flag.detail
        parts.append(html.Li([link, f": {why}"]))
    return html.Ul(parts, className="foremost")


def _departed(view: View) -> Content:
    return [
        notice(
            [
                f"{entry.title} has left the catalogue, and its history is still in the store.",
                form("restore_entry", [], "Restore it", {"id": entry.id}, "", about=entry.id),
                form("remove_entry", [], "Dismiss", {"id": entry.id}, "quiet", about=entry.id),
            ],
            "warning",
        )
        for entry in (defining.departed(view.workspace)[:5] if view.visitor.editor else ())
    ]


def _progress(view: View, rows: list[Row], unread: int) -> Content:
    quotes = [row.next_step for row in rows if "quote" in row.jobs]
    pending = [job for row in rows for job in row.pending]
    if unread:
        # Watching a job that has ended has the page drawn again, which reads the next files.
        again = watch(view, [job for job in quotes if job not in pending][:1] or pending)
        return notice([f"Reading {formats.count(unread, 'more indicator')}…", again], "plain")
    if any("quote" not in row.results for row in rows if row.jobs):
        return waiting(view, quotes, "Adjusting the indicators")
    return watch(view, pending) if pending else None


def _table(view: View, flags: Flags, fetch: Content) -> Content:
    names = sorted({group_of(row) for row in flags})
    groups = {"": "All"} | dict(zip(names, names, strict=True))
    words, group = plain(view.query.get("q", "")).split(), view.option("group", groups)
    sort = view.option("sort", _SORTS)
    rows = [
        row
        for row in sorted(flags, key=lambda row: (row.sample, _order(sort, flags)(row)))
        if group in ("", group_of(row))
        and all(word in _searched(row) for word in words)
        and (flags[row] or view.query.get("flagged") != "1")
    ]
    shown, pages = pager(view, "page", len(rows), ROWS)
    tools = [
        fetch,
        html.A(
            "Quality", href=view.url("quality", of=group and f"group:{group}"), className="button"
        ),
        html.Button("Print", type="button", className="button", **attributes(data_print=True)),
        download_menu(
            shown_links(view, "indicators", as_frame(view, rows, flags), label="This list")
        ),
    ]
    return [
        controls.toolbar(
            controls.field(view, "q", "Search", "search", hint="Name, source or id"),
            controls.select(view, "group", "Group", groups) if len(names) > 1 else None,
            controls.select(view, "sort", "Sort by", _SORTS),
            controls.select(view, "since", "New in the", _SINCE, "3"),
            controls.switch(view, "flagged", "Only flagged"),
            html.Div(tools, className="tools pushed"),
        ),
        listing(view, rows[shown], flags, sort == "group" and len(names) > 1)
        if rows
        else empty("No indicator fits. Clear the search or the filters.", _elsewhere(view)),
        pages,
        aside(
            "Figures are ",
            term("adjusted"),
            " for season and calendar. The direction is that of three months. A change marked * "
            "is more than the usual ups and downs. A ",
            term("surprise"),
            " stays flagged for a month, while the level stays away.",
            f" Shown: {len(rows[shown])} of {len(flags)}." if len(rows[shown]) < len(flags) else "",
        ),
    ]


def _elsewhere(view: View) -> Content:
    link = html.A("Look for it at the providers", href=view.url("find", q=view.query.get("q")))
    return [" ", link] if view.visitor.editor and view.query.get("q") else None


def _searched(row: Row) -> str:
    entry = row.entry
    return plain(f"{entry.title} {entry.id} {entry.group} {entry.source} {entry.description}")


def _order(sort: str, flags: Flags) -> Callable[[Row], Any]:
    def key(row: Row) -> Any:
        quote = row.quote
        first: float | None = None
        if sort == "group":
            return not row.entry.group, group_of(row), row.entry.title.casefold()
        if sort in ("matters", "flags"):
            pressing = KINDS.index(flags[row][0].kind) if flags[row] else len(KINDS)
            rank = ranking.rank(said) if (said := row.qualified()) else ()
            return pressing * (sort == "flags"), not rank, rank, row.entry.title.casefold()
        if sort == "verdict" and row.diagnosis:
            first = ("poor", "uncertain", "good").index(row.diagnosis.verdict)
        elif sort == "change" and quote and quote.change.percent:
            first = -abs(quote.change.change)
        elif sort == "latest" and quote:
            first = -quote.last.timestamp()
        return first is None, first or 0, row.entry.title.casefold()

    return key


PAGE = Page("Monitor", render, actions=fetching.ACTIONS | digest.ACTIONS)
