"""Finding what is new about the indicators, once each, for the digest and the feed."""

import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

import pandas as pd

from analytics.catalogue.entry import Entry
from analytics.errors import without_hints
from analytics.monitoring import wording
from analytics.series import formats
from analytics.signals.surprise import Surprise
from analytics.store.database import Unwritable
from analytics.workspace.base import running
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions.defining import entries
from analytics.workspace.kinds import graph
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.monitor import overview
from analytics.workspace.monitor.flags import flags_of
from analytics.workspace.monitor.overview import Row
from analytics.workspace.series import raw_data

# A workspace that has never looked, or an address that is new, starts with this much of the past.
RECENT = pd.Timedelta(days=1)
# The date of a surprise moves as weeks are counted back from newer data.
_SHIFT = pd.Timedelta(days=31)


class Item(NamedTuple):
    """`path` is that of the page to read on, below the dashboard's address."""

    id: int
    at: pd.Timestamp
    kind: str
    title: str
    text: str
    path: str


def gather(desk: Desk, patience: float = 0) -> None:
    """An indicator that is still being adjusted after `patience` seconds is left for next time."""
    deadline = time.monotonic() + patience
    while True:
        rows, unread = overview.rows(desk)
        if time.monotonic() >= deadline or not (unread or any(row.pending for row in rows)):
            break
        running.wait_for_change(desk, 0 if unread else 1)
    ready = [row for row in rows if not row.pending]
    if _untold(desk, ready):
        # Asked again, since another process may have found the same in between.
        with suppress(Unwritable), desk.store.writing():
            for found in _untold(desk, ready):
                desk.store.news.add(*found)


def items(desk: Desk, after: int = 0, most: int = -1) -> list[Item]:
    """The latest first, of the indicators that are listed now."""
    listed: dict[str, Entry] = {e.key: e for e in entries(desk).values() if e.listed}
    return [
        Item(
            news.id,
            pd.Timestamp(news.at),
            news.kind,
            entry.title,
            news.text,
            f"{news.page}/{entry.id}",
        )
        for news in desk.store.news.after(after, most)
        if (entry := listed.get(news.series))
    ]


def _untold(desk: Desk, rows: list[Row]) -> list[tuple[str, str, str, str, str]]:
    told = desk.store.news.states()
    return [
        (row.entry.key, kind, state, without_hints(text), page)
        for row in rows
        for kind, state, text, page in _news_of(desk, row, told)
        if told.get((row.entry.key, kind)) != state
    ]


def _news_of(
    desk: Desk, row: Row, told: Mapping[tuple[str, str], str]
) -> Iterator[tuple[str, str, str, str]]:
    """Each as its kind, its state, its text and its page."""
    entry, quote, now = row.entry, row.quote, overview.now()
    indicator = kind_of(entry)
    if not indicator.looks_ahead and not row.sample:
        yield from _data(row, told.get((entry.key, "data")), now)
    elif indicator.looks_ahead and quote:
        said = indicator.headline(quote)
        text = f"The {said.level_is} {said.last} is {said.level}"
        period, _, before = told.get((entry.key, "nowcast"), "").partition(": ")
        text += f", after {before}." if period == said.last else "."
        if row.published and (weak := indicator.caveat(row.published.result())):
            text += f" {weak}."
        text = " ".join([text, *(row.published.result().notes if row.published else ())])
        yield "nowcast", f"{said.last}: {said.level}", text, "series"
    flags = flags_of(row, now)
    if row.failure and not (
        entry.is_derived or (row.sample and row.failure.about.get("unreached"))
    ):
        # One outage is told once, however often the pull fails, and a later one again.
        sources = graph.series_behind(desk, entry)
        down = [s for s in sources if (last := raw_data.last_pull(desk, s)) and last.failed]
        state = str([(good := raw_data.last_good(desk, s)) and good.id for s in down])
        yield "failed", state, f"The pull failed. {row.failure.message}", "series"
    if row.problem:
        yield "problem", row.problem, f"It cannot be adjusted. {row.problem}", "series"
    for flag in (each for each in flags if each.kind == "surprise"):
        assert quote and quote.signal and quote.signal.surprise
        state = _surprise_state(quote.signal.surprise, told.get((entry.key, "surprise")))
        yield "surprise", state, f"A surprise: {flag.detail}", flag.page
    if due := [flag for flag in flags if flag.kind == "review"]:
        state = f"{[flag.text for flag in due]} since {row.decided_to}"
        yield "review", state, f"A review is due. {' '.join(f.detail for f in due)}", "releases"


def _surprise_state(found: Surprise, told: str | None) -> str:
    """What was told, if this is the same surprise. Earlier releases kept its date alone."""
    date, side = found.date.tz_localize(None), "above" if found.size > 0 else "below"
    if told:
        then, _, told_side = told.partition(", ")
        if told_side in (side, "") and abs(date - pd.Timestamp(then).tz_localize(None)) <= _SHIFT:
            return told
    return f"{date}, {side}"


def _data(row: Row, told: str | None, now: pd.Timestamp) -> Iterator[tuple[str, str, str, str]]:
    pulls = [
        pull
        for pull in row.changes
        if pull.kind != "sample" and (pull.id > int(told) if told else pull.at > now - RECENT)
    ]
    if not pulls:
        return
    added, revised = sum(pull.added for pull in pulls), sum(pull.revised for pull in pulls)
    counts = [formats.count(added, "new value")] * bool(added)
    counts += [formats.count(revised, "revised value")] * bool(revised)
    text = formats.listing(counts) + " in its inputs" * (not row.entry.is_observed) + "."
    if quote := row.qualified():
        text = " ".join([text, "".join(wording.sentences(quote, False)), *wording.warnings(quote)])
    yield "data", str(pulls[0].id), text, "series"
